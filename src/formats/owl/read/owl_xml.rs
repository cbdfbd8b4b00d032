//! OWL/XML, read into a tree for each axiom.

use std::borrow::Cow;

use oxiri::Iri;
use quick_xml::events::{BytesStart, Event};

use super::lexer::Literal;
use super::structural::{self, Fault, Item, Tree};
use crate::budget::Budget;
use crate::error::{Result, Source, brief};
use crate::formats::owl::document::Document;
use crate::formats::owl::vocabulary::{BASE, STANDARD_PREFIXES};
use crate::formats::scanner::from_position;
use crate::formats::terms::is_absolute;
use crate::logic::Map;

/// An element that is not closed yet.
#[derive(Default)]
struct Element<'a> {
    span: &'a str,
    /// Without its prefix.
    name: &'a str,
    attributes: Vec<(String, String)>,
    text: String,
    children: Vec<Tree<'a>>,
}

impl<'a> Element<'a> {
    fn new(span: &'a str, tag: &BytesStart<'_>) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let key = String::from_utf8_lossy(attribute.key.local_name().as_ref()).into_owned();
            attributes.push((key, attribute.unescape_value()?.into_owned()));
        }
        let end = 1 + tag.name().as_ref().len();
        let name = &span[end - tag.local_name().as_ref().len()..end];
        Ok(Element {
            span,
            name,
            attributes,
            ..Element::default()
        })
    }

    fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(other, _)| other == key)
            .map(|(_, value)| &**value)
    }
}

struct Reader<'a, 'd> {
    document: &'d mut Document,
    prefixes: Map<String, String>,
    /// The root first.
    open: Vec<Element<'a>>,
}

/// Reads `text`, which is well-formed, has no entities of its own, and has the lines of `source`.
pub fn read(source: &Source, text: &str, document: &mut Document, budget: &Budget) -> Result<()> {
    let prefixes = STANDARD_PREFIXES
        .iter()
        .map(|&(name, iri)| (name.to_owned(), iri.to_owned()))
        .collect();
    let (mut reader, mut events) = (
        Reader {
            document,
            prefixes,
            open: Vec::new(),
        },
        quick_xml::Reader::from_str(text),
    );
    loop {
        let start = events.buffer_position() as usize;
        let event = events.read_event();
        let span = &text[start..events.buffer_position() as usize];
        budget.spend(1 + span.len() / 64)?;
        let fault = match event.and_then(|event| reader.event(span, event)) {
            Ok(Ok(true)) => continue,
            Ok(Ok(false)) => return Ok(()),
            Ok(Err(fault)) => fault,
            Err(error) => Fault {
                span,
                cause: brief(&error.to_string()),
            },
        };
        let before = &text[..fault.span.as_ptr() as usize - text.as_ptr() as usize];
        let column = before
            .rsplit('\n')
            .next()
            .map_or(0, |line| line.chars().count());
        let span = from_position(&source.text, before.matches('\n').count(), column);
        return Err(source.error(span, format!("this is not valid OWL: {}", fault.cause)));
    }
}

impl<'a> Reader<'a, '_> {
    /// Takes in one event; false at the end of the text.
    fn event(
        &mut self,
        span: &'a str,
        event: Event<'_>,
    ) -> Result<Result<bool, Fault<'a>>, quick_xml::Error> {
        match (&event, self.open.last_mut()) {
            (Event::Start(tag) | Event::Empty(tag), _) => self.open.push(Element::new(span, tag)?),
            (Event::Text(text), Some(element)) => element
                .text
                .push_str(&text.unescape()?.replace("\r\n", "\n")),
            (Event::CData(text), Some(element)) => {
                element.text.push_str(&text.decode()?.replace("\r\n", "\n"))
            }
            _ => {}
        }
        Ok(match event {
            Event::Empty(_) | Event::End(_) => self.close().map(|()| true),
            event => Ok(event != Event::Eof),
        })
    }

    /// `iri` against the `xml:base` in force. Without one, the ontology's own IRI is the base.
    fn resolved(&self, iri: &str) -> Cow<'a, str> {
        if is_absolute(iri) {
            return iri.to_owned().into();
        }
        let first = self
            .open
            .first()
            .and_then(|root| root.attribute("ontologyIRI"))
            .unwrap_or(BASE);
        let steps = self
            .open
            .iter()
            .filter_map(|element| element.attribute("base"))
            .chain([iri]);
        steps
            .fold(Iri::parse_unchecked(first.to_owned()), |base, step| {
                base.resolve_unchecked(step)
            })
            .into_inner()
            .into()
    }

    fn expanded(&self, span: &'a str, name: &str) -> Result<Cow<'a, str>, Fault<'a>> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let undeclared = || Fault {
            span,
            cause: format!("the prefix `{}:` is not declared", brief(prefix)),
        };
        Ok([self.prefixes.get(prefix).ok_or_else(undeclared)?, local]
            .concat()
            .into())
    }

    /// The operand that an element gives in an attribute, or as its text.
    fn own_operand(&self, element: &Element<'a>) -> Result<Option<Item<'a>>, Fault<'a>> {
        let owned = |key| {
            element
                .attribute(key)
                .map(|value| Cow::from(value.to_owned()))
        };
        Ok(match element.name {
            "IRI" | "Import" => Some(Item::Iri(self.resolved(element.text.trim()))),
            "AbbreviatedIRI" => Some(Item::Iri(self.expanded(element.span, element.text.trim())?)),
            "AnonymousIndividual" => owned("nodeID").map(Item::Blank),
            "Literal" => {
                let language = owned("lang").filter(|language| !language.is_empty());
                let datatype = element
                    .attribute("datatypeIRI")
                    .map(|iri| self.resolved(iri));
                // Here `rdf:PlainLiteral` is the type of a plain string, whose text has no `@` for a language.
                let datatype = datatype.filter(|iri| !iri.ends_with("-ns#PlainLiteral"));
                Some(Item::Literal(Literal {
                    text: element.text.clone().into(),
                    language,
                    datatype,
                }))
            }
            _ => match (
                element.attribute("IRI").or(element.attribute("facet")),
                element.attribute("abbreviatedIRI"),
            ) {
                (Some(iri), _) => Some(Item::Iri(self.resolved(iri))),
                (_, Some(name)) => Some(Item::Iri(self.expanded(element.span, name)?)),
                _ => owned("cardinality").map(Item::Number),
            },
        })
    }

    fn close(&mut self) -> Result<(), Fault<'a>> {
        let own = self
            .open
            .last()
            .map(|element| self.own_operand(element))
            .transpose()?
            .flatten();
        let Some(mut element) = self.open.pop() else {
            return Ok(());
        };
        let span = element.span;
        let item = match (element.name, own) {
            _ if self.open.is_empty() => {
                let names = ["ontologyIRI", "versionIRI"]
                    .into_iter()
                    .filter_map(|key| element.attribute(key));
                self.document.names.extend(names.map(str::to_owned));
                return Ok(());
            }
            ("Prefix", Some(Item::Iri(iri))) => {
                self.prefixes.insert(
                    element.attribute("name").unwrap_or("").to_owned(),
                    iri.into_owned(),
                );
                return Ok(());
            }
            ("IRI" | "AbbreviatedIRI" | "AnonymousIndividual" | "Literal", Some(item)) => item,
            (name, own) => {
                element
                    .children
                    .splice(..0, own.map(|item| Tree { span, item }));
                Item::Apply(name, element.children)
            }
        };
        match &mut self.open[..] {
            [_, .., parent] => parent.children.push(Tree { span, item }),
            _ => structural::add(&Tree { span, item }, self.document)?,
        }
        Ok(())
    }
}
