//! Telling the syntaxes apart, and reading any of them into a [`Document`].

mod functional;
mod graph;
mod json_ld;
mod lexer;
mod manchester;
mod nesting;
mod obo;
mod owl_xml;
mod rdf;
mod structural;
mod turtle;
mod xml;

use oxrdfio::{JsonLdProfileSet, RdfFormat};

use self::graph::Graph;
use super::document::Document;
use crate::budget::Budget;
use crate::error::{Error, Result, Source};
use crate::formats::scanner::word_length;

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
            _ if after.starts_with(':') && manchester::may_start_with(word) => Syntax::Manchester,
            ("Prefix" | "Ontology", Some('(')) => Syntax::Functional,
            (_, Some(':')) if obo::starts_a_header(word, start) => Syntax::Obo,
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

/// The files of one ontology, as far as they have been read.
#[derive(Default)]
pub struct Reading {
    pub document: Document,
    /// What a triple means depends on the declarations of all files, so each graph waits for those, with its file's number.
    graphs: Vec<(usize, Graph)>,
}

impl Reading {
    /// Takes in a file. Its names and imports are in the document at once.
    pub fn add(&mut self, source: &Source, budget: &Budget) -> Result<()> {
        if let Some(graph) = read(source, &mut self.document, budget)? {
            rdf::read_declarations(&graph, &mut self.document, budget)?;
            self.graphs.push((self.document.files, graph));
        }
        self.document.files += 1;
        Ok(())
    }

    pub fn finish(mut self, budget: &Budget) -> Result<Document> {
        let files = self.document.files;
        for (number, graph) in self.graphs {
            self.document.files = number;
            rdf::read_axioms(&graph, &mut self.document, budget)?;
        }
        self.document.files = files;
        Ok(self.document)
    }
}

/// Adds what one file says to `document`, or returns its graph if it is RDF.
fn read(source: &Source, document: &mut Document, budget: &Budget) -> Result<Option<Graph>> {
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
    let rdf = |text: &str, format| Graph::parse(source, text, format, budget).map(Some);
    match Syntax::of(source) {
        None => document
            .warnings
            .push(Error::new(format!("{} is empty", source.name))),
        Some(Syntax::Turtle) => {
            return rdf(
                &turtle::with_mended_tags(source, budget)?,
                RdfFormat::Turtle,
            );
        }
        Some(Syntax::JsonLd) => {
            json_ld::check_limits(source, budget)?;
            let profile = JsonLdProfileSet::empty();
            return rdf(&source.text, RdfFormat::JsonLd { profile });
        }
        Some(Syntax::Xml) if xml::is_rdf(source, budget)? => {
            return rdf(&xml::plain(source, budget)?, RdfFormat::RdfXml);
        }
        Some(Syntax::Xml) => owl_xml::read(source, document, budget)?,
        Some(Syntax::Functional) => functional::read(source, document, budget)?,
        Some(Syntax::Manchester) => manchester::read(source, document, budget)?,
        Some(Syntax::Obo) => obo::read(source, document, budget)?,
    }
    Ok(None)
}
