//! Checking that XML is well-formed and within bounds, and expanding its entities.

use quick_xml::events::Event;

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

/// A document without declaration, document type or entities of its own. Every line keeps its number.
pub struct Plain {
    pub text: String,
    /// Whether it is RDF/XML, and not OWL/XML.
    pub is_rdf: bool,
}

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
            self.expand(value, &mut expanded, MAX_ENTITY)?;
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

    /// Appends `text` to `out`, which may grow to `limit` bytes.
    fn expand(&self, text: &'a str, out: &mut String, limit: usize) -> Result<()> {
        let mut rest = text;
        while let Some(at) = rest.find('&').filter(|_| out.len() <= limit) {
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
        if out.len() > limit {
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

pub fn prepare(source: &Source, budget: &Budget) -> Result<Plain> {
    let text = source.text.trim_start_matches('\u{feff}');
    let limit = text
        .len()
        .saturating_mul(1 + MAX_GROWTH)
        .saturating_add(1 << 20);
    let from = |at: u64| text.get(at as usize..).unwrap_or(&text[text.len()..]);
    let mut reader = quick_xml::Reader::from_str(text);
    let mut entities = Entities {
        source,
        values: Map::default(),
        room: limit,
    };
    let (mut out, mut open, mut is_rdf) = (String::with_capacity(text.len()), Vec::new(), None);
    // Where the last start tag is in `out`.
    let mut last_tag = 0..0;
    loop {
        budget.tick()?;
        let start = from(reader.buffer_position());
        let event = reader
            .read_event()
            .map_err(|error| source.error(start, format!("this is not XML: {error}")))?;
        let span = &start[..start.len() - from(reader.buffer_position()).len()];
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if open.len() == MAX_DEPTH {
                    return Err(source.error(span, too_deep("elements")));
                }
                if span.len() > MAX_ATTRIBUTES
                    && tag
                        .attributes()
                        .with_checks(false)
                        .nth(MAX_ATTRIBUTES)
                        .is_some()
                {
                    let message = format!(
                        "this element has more than {MAX_ATTRIBUTES} attributes, which is the limit"
                    );
                    return Err(source.error(span, message));
                }
                if open.is_empty() {
                    let about = tag
                        .attributes()
                        .with_checks(false)
                        .flatten()
                        .any(|a| a.key.local_name().as_ref() == b"about");
                    is_rdf = Some(match tag.local_name().as_ref() {
                        _ if is_rdf.is_some() => {
                            return Err(source.error(span, "an XML file has one root element"));
                        }
                        b"RDF" => true,
                        _ if about => true,
                        b"Ontology" if span.contains("owl") => false,
                        _ => {
                            return Err(source.error(
                                span,
                                "expected `<rdf:RDF>` or OWL's `<Ontology>` as the root",
                            ));
                        }
                    });
                }
                open.extend(matches!(event, Event::Start(_)).then_some(span));
                last_tag.start = out.len();
                entities.expand(span, &mut out, limit)?;
                last_tag.end = out.len();
                if matches!(event, Event::Empty(_)) {
                    type_empty_literal(&mut out, last_tag.start);
                }
            }
            Event::End(_) => {
                if last_tag.end == out.len() {
                    type_empty_literal(&mut out, last_tag.start);
                }
                open.pop();
                out.push_str(span);
            }
            Event::Text(_) if open.is_empty() && !span.trim().is_empty() => {
                return Err(source.error(span.trim(), "this text is outside the root element"));
            }
            Event::Text(_) => entities.expand(span, &mut out, limit)?,
            Event::CData(_) => out.push_str(span),
            Event::Eof => break,
            Event::DocType(_) | Event::Decl(_) | Event::PI(_) | Event::Comment(_) => {
                if matches!(event, Event::DocType(_)) {
                    entities.declare(span)?;
                }
                out.extend(span.matches('\n'));
            }
        }
    }
    match (open.last(), is_rdf) {
        (Some(span), _) => {
            Err(source.error(span, "this element is never closed: the file is cut short"))
        }
        (None, None) => {
            Err(source.error(text, "this XML has no root element: the file is cut short"))
        }
        (None, Some(is_rdf)) => Ok(Plain { text: out, is_rdf }),
    }
}
