//! Telling the four syntaxes apart, and reading any of them into one list of axioms.

use horned_owl::error::{HornedError, Location};
use horned_owl::io::{ParserConfiguration, owx};
use horned_owl::model::{Build, Component};
use horned_owl::ontology::set::SetOntology;
use oxrdfio::RdfFormat;

use super::{Text, functional, rdf, xml};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::scanner::{from_position, word_length};

#[derive(Default)]
pub struct Document {
    /// Sorted, since RDF has no order: every syntax gives the rules the same numbers.
    pub axioms: Vec<Component<Text>>,
    /// The triples that make no axiom.
    pub unread: Vec<String>,
    /// How many annotations were met and not kept.
    pub annotations: usize,
}

impl Document {
    pub fn add(&mut self, ontology: SetOntology<Text>) {
        self.axioms.extend(ontology.into_iter().map(|annotated| annotated.component));
    }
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
    let mut document = match (word, after.trim_start().chars().next()) {
        _ if is_xml(start) => match xml::prepare(source, budget)? {
            xml::Plain { text, is_rdf: true } => rdf::read(source, &text, RdfFormat::RdfXml, budget)?,
            xml::Plain { text, .. } => {
                let read = owx::reader::read(&mut text.as_bytes(), ParserConfiguration::new(Build::<Text>::new()));
                let mut document = Document::default();
                document.add(read.map_err(|error| invalid(error, source, &text, |at| at))?.0);
                document
            }
        },
        ("Prefix" | "Ontology", _) if after.starts_with(':') => return refuse("Manchester syntax"),
        ("format-version", _) => return refuse("the OBO format"),
        ("", Some('{')) => return refuse("JSON"),
        ("Prefix" | "Ontology", Some('(')) => functional::read(source, source.offset(start), budget)?,
        _ => rdf::read(source, &source.text, RdfFormat::Turtle, budget)?,
    };
    document.axioms.sort_unstable();
    document.axioms.dedup();
    Ok(document)
}

/// An error of horned-owl at its line of the source. `text` has the same lines, and `place` gives offsets in it.
pub fn invalid(error: HornedError, source: &Source, text: &str, place: impl Fn(usize) -> usize) -> Error {
    let (cause, location) = match error {
        HornedError::ParserError(cause, location) => (cause.to_string(), location),
        HornedError::ValidityError(cause, location) => (cause, location),
        other => (other.to_string(), Location::Unknown),
    };
    // The functional parser draws its own picture of the line, with the cause below it.
    let cause = cause.rsplit_once("\n  ").map_or(&*cause, |(_, last)| last.trim_start_matches([' ', '=']));
    let message = format!("this is not valid OWL: {}", brief(cause));
    let position = match location {
        Location::BytePosition(position) => position,
        Location::ByteSpan(span) => span.start,
        Location::Unknown => return Error::new(format!("in {}, {message}", source.name)),
    };
    let before = text.get(..place(position as usize)).unwrap_or(text);
    let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
    source.error(from_position(&source.text, before.matches('\n').count(), column), message)
}
