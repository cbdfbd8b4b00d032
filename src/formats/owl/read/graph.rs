//! An RDF graph with numbered vertices, indexed by subject.

use std::cell::Cell;
use std::io::Read;

use oxiri::Iri;
use oxrdf::{NamedNode, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};

use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::owl::vocabulary::{BASE, builtin};
use crate::formats::scanner::from_position;
use crate::formats::terms::is_absolute;
use crate::logic::{OrderedSet, local_name};

pub type Vertex = usize;

#[derive(Default)]
pub struct Graph {
    /// In order of first occurrence, which does not depend on the random names of blank nodes.
    vertices: OrderedSet<Term>,
    /// For each subject, its predicates and objects.
    edges: Vec<Vec<(Vertex, Vertex)>>,
    /// The local name of each vertex of the built-in vocabulary.
    words: Vec<Option<Box<str>>>,
}

/// Hands a text to a parser, and counts the bytes given.
struct Feed<'a> {
    /// For the RDF/XML parser, whose errors have no place but its progress. Turtle's rescans a long string at each read.
    by_line: bool,
    text: &'a [u8],
    given: &'a Cell<usize>,
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let rest = &self.text[self.given.get()..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let length = rest
            .iter()
            .position(|&byte| self.by_line && byte == b'\n')
            .map_or(rest.len(), |at| at + 1);
        buffer[..length].copy_from_slice(&rest[..length]);
        self.given.set(self.given.get() + length);
        Ok(length)
    }
}

impl Graph {
    /// Parses `text`, which has the lines of `source`.
    pub fn parse(source: &Source, text: &str, format: RdfFormat, budget: &Budget) -> Result<Graph> {
        let is_json = matches!(format, RdfFormat::JsonLd { .. });
        let given = Cell::new(0usize);
        let mut parser = RdfParser::from_format(format)
            .with_base_iri(BASE)
            .expect("the base is an IRI");
        // The strict parsers refuse a malformed language tag, or drop its triple. A lenient one checks no IRI either.
        let is_lenient = format != RdfFormat::Turtle;
        if is_lenient {
            parser = parser.lenient();
        }
        let invalid = |position: Option<(u64, u64)>, cause: &str| {
            let read = &text.as_bytes()[..given.get().saturating_sub(1)];
            let lines = read.iter().filter(|&&byte| byte == b'\n').count();
            let (line, column) = position.unwrap_or((lines as u64, 0));
            let span = from_position(&source.text, line as usize, column as usize);
            let message = format!("this is not valid {}: {}", format.name(), brief(cause));
            source.error(span, message)
        };
        let mut graph = Graph::default();
        for quad in parser.for_reader(Feed {
            by_line: format == RdfFormat::RdfXml,
            text: text.as_bytes(),
            given: &given,
        }) {
            budget.spend(8)?;
            let quad = quad.map_err(|error| {
                let start = match &error {
                    RdfParseError::Syntax(error) => error.location().map(|at| at.start),
                    RdfParseError::Io(_) => None,
                };
                let cause = error.to_string();
                let placed = cause
                    .strip_prefix("Parser error")
                    .and_then(|it| it.split_once(": "));
                invalid(
                    start.map(|at| (at.line, at.column)),
                    placed.map_or(&cause, |it| it.1),
                )
            })?;
            // In JSON-LD, a key that is no IRI says nothing.
            if is_json && !is_absolute(quad.predicate.as_str()) {
                continue;
            }
            let known = graph.vertices.len();
            let triple = [quad.subject.into(), quad.predicate.into(), quad.object]
                .map(|term| graph.vertex(term));
            let unchecked = (known..graph.vertices.len()).filter(|_| is_lenient);
            for iri in unchecked.filter_map(|vertex| graph.iri(vertex)) {
                if let Err(fault) = Iri::parse(iri) {
                    let cause = format!("<{}> is no IRI: {fault}", brief(iri));
                    return Err(if is_json {
                        Error::new(format!("in {}, {cause}", source.name))
                    } else {
                        invalid(None, &cause)
                    });
                }
            }
            graph.edges[triple[0]].push((triple[1], triple[2]));
        }
        if is_json && graph.vertices.is_empty() {
            let error = Error::new(format!(
                "{} is JSON, but as JSON-LD it says nothing",
                source.name
            ));
            return Err(
                error.hint("a key counts only if it is an IRI, or the `@context` gives it one")
            );
        }
        for edges in &mut graph.edges {
            edges.sort_unstable();
            edges.dedup();
        }
        Ok(graph)
    }

    fn vertex(&mut self, term: Term) -> Vertex {
        let (vertex, is_new) = self.vertices.insert_full(term);
        if is_new {
            self.edges.push(Vec::new());
            self.words
                .push(self.iri(vertex).and_then(builtin).map(Into::into));
        }
        vertex
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.vertices.len()
    }

    pub fn term(&self, vertex: Vertex) -> &Term {
        &self.vertices[vertex]
    }

    pub fn iri(&self, vertex: Vertex) -> Option<&str> {
        if let Term::NamedNode(iri) = &self.vertices[vertex] {
            Some(NamedNode::as_str(iri))
        } else {
            None
        }
    }

    pub fn is_blank(&self, vertex: Vertex) -> bool {
        self.vertices[vertex].is_blank_node()
    }

    /// The local name of a vertex of the built-in vocabulary; empty for any other.
    pub fn word(&self, vertex: Vertex) -> &str {
        self.words[vertex].as_deref().unwrap_or("")
    }

    pub fn edges(&self, subject: Vertex) -> &[(Vertex, Vertex)] {
        &self.edges[subject]
    }

    pub fn objects<'a>(
        &'a self,
        subject: Vertex,
        word: &'a str,
    ) -> impl Iterator<Item = Vertex> + 'a {
        self.edges[subject]
            .iter()
            .filter(move |&&(p, _)| self.word(p) == word)
            .map(|&(_, object)| object)
    }

    /// The built-in types of a vertex.
    pub fn types(&self, subject: Vertex) -> impl Iterator<Item = &str> {
        self.objects(subject, "type")
            .map(|class| self.word(class))
            .filter(|word| !word.is_empty())
    }

    /// The object of a subject that has exactly one for `word`.
    pub fn only(&self, subject: Vertex, word: &str) -> Option<Vertex> {
        let mut objects = self.objects(subject, word);
        objects.next().filter(|_| objects.next().is_none())
    }

    /// The members of a list. If it ends early, forks or loops, the number of cells that it took to see that.
    pub fn list(&self, mut cell: Vertex) -> Result<Vec<Vertex>, usize> {
        let mut members = Vec::new();
        while self.word(cell) != "nil" {
            members.push(
                self.only(cell, "first")
                    .filter(|_| members.len() < self.vertices.len())
                    .ok_or(members.len())?,
            );
            cell = self.only(cell, "rest").ok_or(members.len())?;
        }
        Ok(members)
    }

    fn shown(&self, vertex: Vertex) -> String {
        match &self.vertices[vertex] {
            Term::NamedNode(iri) => local_name(iri.as_str()).to_owned(),
            Term::BlankNode(_) => "[…]".to_owned(),
            literal => brief(&literal.to_string()),
        }
    }

    /// What is said of a vertex, in a few words.
    pub fn outline(&self, vertex: Vertex) -> String {
        let said = |&(predicate, object): &(Vertex, Vertex)| {
            format!("{} {}", self.shown(predicate), self.shown(object))
        };
        let mut edges: Vec<String> = self.edges(vertex).iter().map(said).collect();
        edges.sort_unstable();
        if edges.is_empty() {
            self.shown(vertex)
        } else {
            brief(&edges.join("; "))
        }
    }

    /// A triple in a few words.
    pub fn describe(&self, triple: [Vertex; 3]) -> String {
        brief(&triple.map(|vertex| self.shown(vertex)).join(" "))
    }
}
