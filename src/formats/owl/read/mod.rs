//! Telling the syntaxes apart, and reading any of them into a [`Document`].

mod functional;
mod graph;
mod lexer;
mod manchester;
mod obo;
mod owl_xml;
mod rdf;
mod structural;
mod xml;

use oxrdfio::{JsonLdProfileSet, RdfFormat};

use super::document::Document;
use crate::budget::Budget;
use crate::error::{Error, Result, Source};
use crate::formats::scanner::word_length;

/// How deeply elements, brackets and class expressions may nest. It bounds all recursion on axioms.
const MAX_DEPTH: usize = 256;

fn too_deep(what: &str) -> String {
    format!("{what} nest more than {MAX_DEPTH} deep, which is the limit")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// RDF/XML or OWL/XML.
    Xml,
    Functional,
    Manchester,
    Obo,
    JsonLd,
    /// Also any text that starts like no other.
    Turtle,
}

/// `<?xml`, `<!DOCTYPE` or a tag with attributes; Turtle may start with an IRI in `< >`.
fn is_xml(text: &str) -> bool {
    let Some(tag) = text.strip_prefix('<') else {
        return false;
    };
    let (name, after) = tag.split_at(word_length(tag, |byte| matches!(byte, b':' | b'-' | b'.')));
    tag.starts_with(['?', '!'])
        || after.starts_with(char::is_whitespace)
        || matches!(name, "html" | "rdf:RDF")
}

impl Syntax {
    /// By how a text starts; `None` if it holds only comments.
    pub fn of(source: &Source) -> Option<Syntax> {
        let mut lines = source.text.lines().map(str::trim);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(['#', '!']))?;
        let start = &source.text[source.offset(first)..];
        let (word, after) = start.split_at(word_length(start, |byte| matches!(byte, b'-' | b'_')));
        Some(match (word, after.trim_start().chars().next()) {
            _ if is_xml(start) => Syntax::Xml,
            ("Prefix" | "Ontology" | "Class", _) if after.starts_with(':') => Syntax::Manchester,
            ("Prefix" | "Ontology", Some('(')) => Syntax::Functional,
            (_, Some(':')) if obo::is_header_tag(word) => Syntax::Obo,
            _ if ["[Term]", "[Typedef]", "[Instance]"]
                .iter()
                .any(|stanza| start.starts_with(stanza)) =>
            {
                Syntax::Obo
            }
            ("", Some('{')) => Syntax::JsonLd,
            ("", Some('[')) if after[1..].trim_start().starts_with('{') => Syntax::JsonLd,
            _ => Syntax::Turtle,
        })
    }
}

/// Adds what one file says to `document`.
pub fn read(source: &Source, document: &mut Document, budget: &Budget) -> Result<()> {
    let start = source.text.trim_start();
    for (sign, what) in [
        ("```", "a Markdown fence"),
        ("//", "a comment in `//`"),
        ("/*", "a comment in `/*`"),
    ] {
        if start.starts_with(sign) {
            return Err(source
                .error(
                    &start[..sign.len()],
                    format!("no syntax of OWL allows {what}"),
                )
                .hint("remove it"));
        }
    }
    let mut rdf = |text: &str, format| rdf::read(source, text, format, document, budget);
    match Syntax::of(source) {
        None => document
            .warnings
            .push(Error::new(format!("{} is empty", source.name))),
        Some(Syntax::Turtle) => rdf(&source.text, RdfFormat::Turtle)?,
        Some(Syntax::JsonLd) => rdf(
            &source.text,
            RdfFormat::JsonLd {
                profile: JsonLdProfileSet::empty(),
            },
        )?,
        Some(Syntax::Xml) => match xml::prepare(source, budget)? {
            xml::Plain { text, is_rdf: true } => rdf(&text, RdfFormat::RdfXml)?,
            xml::Plain { text, .. } => owl_xml::read(source, &text, document, budget)?,
        },
        Some(Syntax::Functional) => functional::read(source, document, budget)?,
        Some(Syntax::Manchester) => manchester::read(source, document, budget)?,
        Some(Syntax::Obo) => obo::read(source, document, budget)?,
    }
    document.files += 1;
    Ok(())
}
