//! Checking that XML is well-formed and within bounds, and expanding its entities.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};

use super::nesting::{MAX_DEPTH, too_deep};
use crate::budget::Budget;
use crate::error::{Result, Source, brief};
use crate::formats::terms::RDF;
use crate::logic::Map;

/// The longest value of an entity, in bytes.
const MAX_ENTITY: usize = 4096;
/// Entities may add this many times the size of the file, and a mebibyte.
const MAX_GROWTH: usize = 20;
/// The most attributes of an element. The RDF/XML parser compares each two, and cannot be stopped in between.
const MAX_ATTRIBUTES: usize = 10_000;

struct Entities<'a> {
    source: &'a Source,
    /// `None` for an external one.
    values: Map<&'a str, Option<String>>,
    /// The bytes that all values together may still take.
    room: usize,
}

impl<'a> Entities<'a> {
    /// Reads the `<!ENTITY name "value">` of a document type. A value may use the entities above it.
    fn declare(&mut self, mut rest: &'a str) -> Result<()> {
        while let Some((_, after)) = rest.split_once("<!") {
            rest = after;
            if rest.starts_with("--") {
                rest = rest.split_once("-->").map_or("", |(_, after)| after);
            }
            let Some(declaration) = rest.strip_prefix("ENTITY").map(str::trim_start) else {
                continue;
            };
            let (name, value) = declaration
                .split_once(char::is_whitespace)
                .unwrap_or((declaration, ""));
            let value = value.trim_start();
            let quote = value
                .chars()
                .next()
                .filter(|quote| matches!(quote, '"' | '\''));
            let Some((value, after)) = quote.and_then(|quote| value[1..].split_once(quote)) else {
                self.values.entry(name).or_insert(None);
                continue;
            };
            let mut expanded = String::new();
            self.expand(value, &mut expanded, 0, MAX_ENTITY)?;
            if expanded.contains('<') {
                return Err(self
                    .source
                    .error(name, "an entity that holds markup is not supported"));
            }
            let expanded = expanded
                .replace('"', "&quot;")
                .replace('\'', "&apos;")
                .replace('\n', " ");
            self.room = self.room.checked_sub(expanded.len()).ok_or_else(|| {
                self.source.error(
                    name,
                    "XML entities expand more than twentyfold, which is the limit",
                )
            })?;
            self.values.entry(name).or_insert(Some(expanded));
            rest = after;
        }
        Ok(())
    }

    /// Appends `text` to `out`. With the bytes `before` it, that may grow to `limit`.
    fn expand(&self, text: &'a str, out: &mut String, before: usize, limit: usize) -> Result<()> {
        let mut rest = text;
        while let Some(at) = rest.find('&').filter(|_| before + out.len() <= limit) {
            let Some(length) = rest[at + 1..]
                .find([';', '&', ' ', '\n'])
                .filter(|&n| rest[at + 1 + n..].starts_with(';'))
            else {
                return Err(self
                    .source
                    .error(&rest[at..=at], "a `&` in XML is written `&amp;`"));
            };
            let (reference, name) = (&rest[at..at + length + 2], &rest[at + 1..at + 1 + length]);
            let fault = |fault: &str| {
                self.source
                    .error(reference, format!("the entity `{}` {fault}", brief(name)))
            };
            out.push_str(&rest[..at]);
            out.push_str(match self.values.get(name) {
                _ if name.starts_with('#')
                    || matches!(name, "amp" | "lt" | "gt" | "quot" | "apos") =>
                {
                    reference
                }
                Some(Some(value)) => value,
                Some(None) => return Err(fault("is external, and those are never read")),
                None => return Err(fault("is not declared above")),
            });
            rest = &rest[at + reference.len()..];
        }
        out.push_str(rest);
        if before + out.len() > limit {
            return Err(self.source.error(
                text,
                format!("XML entities expand to more than {limit} bytes, which is the limit"),
            ));
        }
        Ok(())
    }
}

/// The RDF/XML parser refuses an empty XML literal, so the tag at the end of `out` gets its datatype instead.
fn type_empty_literal(out: &mut String, tag: usize) {
    let Some(at) = out[tag..].find("parseType").map(|at| tag + at) else {
        return;
    };
    let value = out[at + "parseType".len()..].trim_start_matches([' ', '=']);
    if let Some(rest) = value
        .strip_prefix("\"Literal\"")
        .or(value.strip_prefix("'Literal'"))
    {
        let end = out.len() - rest.len();
        out.replace_range(at..end, &format!("datatype='{RDF}XMLLiteral'"));
    }
}

/// The events of a document that is well-formed and within bounds.
pub struct Events<'a> {
    source: &'a Source,
    text: &'a str,
    reader: quick_xml::Reader<&'a [u8]>,
    entities: Entities<'a>,
    /// The bytes that text with entities has expanded to, and the most that it may.
    expanded: usize,
    limit: usize,
    /// The start tags that are not closed yet.
    open: Vec<&'a str>,
    /// Known from the root on.
    is_rdf: Option<bool>,
}

impl<'a> Events<'a> {
    pub fn new(source: &'a Source) -> Self {
        let text = source.text.trim_start_matches('\u{feff}');
        let limit = text.len().saturating_mul(1 + MAX_GROWTH);
        let limit = limit.saturating_add(1 << 20);
        Events {
            source,
            text,
            reader: quick_xml::Reader::from_str(text),
            entities: Entities {
                source,
                values: Map::default(),
                room: limit,
            },
            expanded: 0,
            limit,
            open: Vec::new(),
            is_rdf: None,
        }
    }

    fn rest(&self) -> &'a str {
        let rest = self.text.get(self.reader.buffer_position() as usize..);
        rest.unwrap_or(&self.text[self.text.len()..])
    }

    /// The next event with its text, or `None` at the end.
    #[inline]
    pub fn next(&mut self, budget: &Budget) -> Result<Option<(&'a str, Event<'a>)>> {
        let (source, start) = (self.source, self.rest());
        let event = self.reader.read_event();
        let event =
            event.map_err(|error| source.error(start, format!("this is not XML: {error}")))?;
        let span = &start[..start.len() - self.rest().len()];
        budget.spend(1 + span.len() / 64)?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                self.check(span, tag)?;
                self.open
                    .extend(matches!(event, Event::Start(_)).then_some(span));
            }
            Event::End(_) => _ = self.open.pop(),
            Event::Text(_) if self.open.is_empty() && !span.trim().is_empty() => {
                return Err(source.error(span.trim(), "this text is outside the root element"));
            }
            Event::DocType(_) => self.entities.declare(span)?,
            Event::Eof => return self.end().map(|()| None),
            _ => {}
        }
        Ok(Some((span, event)))
    }

    fn check(&mut self, span: &'a str, tag: &BytesStart<'_>) -> Result<()> {
        let fault = |message: &str| Err(self.source.error(span, message));
        let attributes = || tag.attributes().with_checks(false).clone();
        if self.open.len() == MAX_DEPTH {
            return fault(&too_deep("elements"));
        } else if span.len() > MAX_ATTRIBUTES && attributes().nth(MAX_ATTRIBUTES).is_some() {
            return fault(&format!(
                "this element has more than {MAX_ATTRIBUTES} attributes, which is the limit"
            ));
        } else if !self.open.is_empty() {
            return Ok(());
        }
        let mut keys = attributes().flatten().map(|it| it.key.local_name());
        self.is_rdf = Some(match tag.local_name().as_ref() {
            _ if self.is_rdf.is_some() => return fault("an XML file has one root element"),
            b"RDF" => true,
            _ if keys.any(|key| key.as_ref() == b"about") => true,
            b"Ontology" if span.contains("owl") => false,
            _ => return fault("expected `<rdf:RDF>` or OWL's `<Ontology>` as the root"),
        });
        Ok(())
    }

    fn end(&self) -> Result<()> {
        let (span, fault) = match (self.open.last(), self.is_rdf) {
            (Some(&span), _) => (span, "this element is never closed"),
            (None, None) => (self.text, "this XML has no root element"),
            (None, Some(_)) => return Ok(()),
        };
        Err(self
            .source
            .error(span, format!("{fault}: the file is cut short")))
    }

    /// What a text or the value of an attribute stands for.
    #[inline]
    pub fn unescaped(&mut self, text: &'a str) -> Result<Cow<'a, str>> {
        if !text.contains('&') {
            return Ok(text.into());
        }
        let mut out = String::new();
        self.entities
            .expand(text, &mut out, self.expanded, self.limit)?;
        self.expanded += out.len();
        match quick_xml::escape::unescape(&out) {
            Ok(plain) => Ok(plain.into_owned().into()),
            Err(error) => {
                let cause = brief(&error.to_string());
                Err(self.source.error(text, format!("this is not XML: {cause}")))
            }
        }
    }
}

/// Whether a document is RDF/XML, and not OWL/XML.
pub fn is_rdf(source: &Source, budget: &Budget) -> Result<bool> {
    let mut events = Events::new(source);
    while events.is_rdf.is_none() && events.next(budget)?.is_some() {}
    Ok(events.is_rdf == Some(true))
}

/// The document without declaration, document type or entities of its own. Every line keeps its number.
pub fn plain(source: &Source, budget: &Budget) -> Result<String> {
    let mut events = Events::new(source);
    let mut out = String::with_capacity(source.text.len());
    // Where the last start tag is in `out`.
    let mut last_tag = 0..0;
    while let Some((span, event)) = events.next(budget)? {
        match event {
            Event::Start(_) | Event::Empty(_) => {
                last_tag.start = out.len();
                events.entities.expand(span, &mut out, 0, events.limit)?;
                last_tag.end = out.len();
                if matches!(event, Event::Empty(_)) {
                    type_empty_literal(&mut out, last_tag.start);
                }
            }
            Event::End(_) => {
                if last_tag.end == out.len() {
                    type_empty_literal(&mut out, last_tag.start);
                }
                out.push_str(span);
            }
            Event::Text(_) => events.entities.expand(span, &mut out, 0, events.limit)?,
            Event::CData(_) => out.push_str(span),
            _ => out.extend(span.matches('\n')),
        }
    }
    Ok(out)
}
