//! Telling the four syntaxes apart, and reading any of them into one list of axioms.

use horned_owl::error::{HornedError, Location};
use horned_owl::io::{ParserConfiguration, ofn, owx};
use horned_owl::model::{Build, Component};
use horned_owl::ontology::set::SetOntology;
use oxrdfio::RdfFormat;

use super::{MAX_DEPTH, Text, rdf, xml};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::scanner::{from_position, too_deep, word_length};

#[derive(Default)]
pub struct Document {
    /// Sorted, since RDF has no order: every syntax gives the rules the same numbers.
    pub axioms: Vec<Component<Text>>,
    /// The triples that make no axiom.
    pub unread: Vec<String>,
    /// How many annotations were met and not kept.
    pub annotations: usize,
}

/// `<?xml`, `<!DOCTYPE` or a tag with attributes; Turtle may start with an IRI in `< >`.
fn is_xml(text: &str) -> bool {
    let Some(tag) = text.strip_prefix('<') else { return false };
    let (name, after) = tag.split_at(word_length(tag, |byte| matches!(byte, b':' | b'-' | b'.')));
    tag.starts_with(['?', '!']) || after.starts_with(char::is_whitespace) || matches!(name, "html" | "rdf:RDF")
}

pub fn read(source: &Source, budget: &Budget) -> Result<Document> {
    let mut lines = source.text.lines().map(str::trim);
    let Some(first) = lines.find(|line| !line.is_empty() && !line.starts_with('#')) else {
        return Err(Error::new(format!("{} is empty", source.name)));
    };
    let start = &source.text[source.offset(first)..];
    let (word, after) = start.split_at(word_length(start, |byte| byte == b'-'));
    let refuse = |syntax: &str| {
        let error = source.error(first, format!("this is {syntax}, which is not supported"));
        Err(error.hint("save the ontology as RDF/XML, Turtle, OWL/XML or functional syntax"))
    };
    let config = || ParserConfiguration::new(Build::<Text>::new());
    let mut document = match (word, after.trim_start().chars().next()) {
        _ if is_xml(start) => match xml::prepare(source, budget)? {
            xml::Plain { text, is_rdf: true } => rdf::read(source, &text, RdfFormat::RdfXml, budget)?,
            xml::Plain { text, .. } => listed(owx::reader::read(&mut text.as_bytes(), config()), source, &text, 0)?,
        },
        ("Prefix" | "Ontology", _) if after.starts_with(':') => return refuse("Manchester syntax"),
        ("format-version", _) => return refuse("the OBO format"),
        ("", Some('{')) => return refuse("JSON"),
        ("Prefix" | "Ontology", Some('(')) => {
            if let Some(span) = too_deep(start, MAX_DEPTH, 1) {
                return Err(source.error(span, format!("brackets nest more than {MAX_DEPTH} deep, which is the limit")));
            }
            listed(ofn::reader::read(&mut start.as_bytes(), config()), source, &source.text, source.offset(start))?
        }
        _ => rdf::read(source, &source.text, RdfFormat::Turtle, budget)?,
    };
    document.axioms.sort_unstable();
    document.axioms.dedup();
    Ok(document)
}

/// The axioms that horned-owl read from `text` at `offset`, or its error at the same line of the source.
fn listed<P>(
    read: Result<(SetOntology<Text>, P), HornedError>,
    source: &Source,
    text: &str,
    offset: usize,
) -> Result<Document> {
    let (cause, location) = match read {
        Ok((ontology, _)) => {
            let axioms = ontology.into_iter().map(|annotated| annotated.component).collect();
            return Ok(Document { axioms, ..Document::default() });
        }
        Err(HornedError::ParserError(cause, location)) => (cause.to_string(), location),
        Err(HornedError::ValidityError(cause, location)) => (cause, location),
        Err(other) => (other.to_string(), Location::Unknown),
    };
    // The functional parser draws its own picture of the line, with the cause below it.
    let cause = cause.rsplit_once("\n  ").map_or(&*cause, |(_, last)| last.trim_start_matches([' ', '=']));
    let message = format!("this is not valid OWL: {}", brief(cause));
    let position = match location {
        Location::BytePosition(position) => position,
        Location::ByteSpan(span) => span.start,
        Location::Unknown => return Err(Error::new(format!("in {}, {message}", source.name))),
    };
    let before = text.get(..offset + position as usize).unwrap_or(text);
    let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
    Err(source.error(from_position(&source.text, before.matches('\n').count(), column), message))
}
