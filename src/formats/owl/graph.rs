//! An RDF graph with numbered nodes, indexed by subject.

use std::cell::Cell;
use std::io::Read;

use oxrdf::{NamedNode, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};

use super::MAX_DEPTH;
use super::vocabulary::builtin;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::scanner::from_position;
use crate::formats::worker::checkpoint;
use crate::logic::{OrderedSet, local_name};

/// The base of a file that states none. It is the same for all, so that a moved or edited copy has the same names.
const BASE: &str = "file:///ontology";
/// The most members of a class or property list.
const MAX_LIST: usize = 10_000;

pub type Node = usize;

#[derive(Default)]
pub struct Graph {
    /// In order of first occurrence, which does not depend on the random names of blank nodes.
    nodes: OrderedSet<Term>,
    /// For each subject, its predicates and objects.
    edges: Vec<Vec<(Node, Node)>>,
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
        checkpoint();
        let rest = &self.text[self.given.get()..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let length = rest.iter().position(|&byte| self.by_line && byte == b'\n').map_or(rest.len(), |at| at + 1);
        buffer[..length].copy_from_slice(&rest[..length]);
        self.given.set(self.given.get() + length);
        Ok(length)
    }
}

impl Graph {
    /// Parses `text`, which has the lines of `source`.
    pub fn parse(source: &Source, text: &str, format: RdfFormat, budget: &Budget) -> Result<Graph> {
        let given = Cell::new(0);
        let parser = RdfParser::from_format(format).with_base_iri(BASE).expect("the base is an IRI");
        let mut graph = Graph::default();
        for quad in
            parser.for_reader(Feed { by_line: format == RdfFormat::RdfXml, text: text.as_bytes(), given: &given })
        {
            budget.poll()?;
            let quad = quad.map_err(|error| {
                let read = &text.as_bytes()[..given.get().saturating_sub(1)];
                let (line, column) = match &error {
                    RdfParseError::Syntax(error) => error.location().map(|at| (at.start.line, at.start.column)),
                    RdfParseError::Io(_) => None,
                }
                .unwrap_or((read.iter().filter(|&&byte| byte == b'\n').count() as u64, 0));
                let cause = error.to_string();
                let cause =
                    cause.strip_prefix("Parser error").and_then(|c| c.split_once(": ")).map_or(&*cause, |c| c.1);
                let span = from_position(&source.text, line as usize, column as usize);
                source.error(span, format!("this is not valid {}: {}", format.name(), brief(cause)))
            })?;
            let triple = [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| graph.node(term));
            graph.edges[triple[0]].push((triple[1], triple[2]));
        }
        for edges in &mut graph.edges {
            edges.sort_unstable();
            edges.dedup();
        }
        Ok(graph)
    }

    fn node(&mut self, term: Term) -> Node {
        let node = self.nodes.insert_full(term).0;
        self.edges.resize_with(self.nodes.len(), Vec::new);
        node
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.nodes.len()
    }

    pub fn term(&self, node: Node) -> &Term {
        &self.nodes[node]
    }

    pub fn iri(&self, node: Node) -> Option<&str> {
        if let Term::NamedNode(iri) = &self.nodes[node] { Some(NamedNode::as_str(iri)) } else { None }
    }

    pub fn is_blank(&self, node: Node) -> bool {
        self.nodes[node].is_blank_node()
    }

    /// The local name of a node of the built-in vocabulary; empty for any other.
    /// Every search through the graph asks for it, so it is a [`checkpoint`].
    pub fn word(&self, node: Node) -> &str {
        checkpoint();
        self.iri(node).and_then(builtin).unwrap_or("")
    }

    pub fn edges(&self, subject: Node) -> &[(Node, Node)] {
        &self.edges[subject]
    }

    pub fn objects<'a>(&'a self, subject: Node, word: &'a str) -> impl Iterator<Item = Node> + 'a {
        self.edges[subject].iter().filter(move |&&(p, _)| self.word(p) == word).map(|&(_, object)| object)
    }

    /// The built-in types of a node.
    pub fn types(&self, subject: Node) -> impl Iterator<Item = &str> {
        self.objects(subject, "type").map(|class| self.word(class)).filter(|word| !word.is_empty())
    }

    /// The object of a subject that has exactly one for `word`.
    fn only(&self, subject: Node, word: &str) -> Option<Node> {
        let mut objects = self.objects(subject, word);
        objects.next().filter(|_| objects.next().is_none())
    }

    pub fn is_cell(&self, node: Node) -> bool {
        self.objects(node, "first").next().is_some()
    }

    /// The members of a list, unless it ends early, forks or loops.
    pub fn list(&self, mut cell: Node) -> Option<Vec<Node>> {
        let mut members = Vec::new();
        while self.word(cell) != "nil" {
            members.push(self.only(cell, "first").filter(|_| members.len() < self.nodes.len())?);
            cell = self.only(cell, "rest")?;
        }
        Some(members)
    }

    /// A triple in a few words.
    pub fn describe(&self, triple: [Node; 3]) -> String {
        let shown = triple.map(|node| match &self.nodes[node] {
            Term::NamedNode(iri) => local_name(iri.as_str()).to_owned(),
            Term::BlankNode(_) => "[…]".to_owned(),
            literal => literal.to_string(),
        });
        brief(&shown.join(" "))
    }

    /// Refuses expressions that are too deep, too long or too large once their shared parts are copied.
    /// Only the blank nodes that `is_expression` accepts are followed.
    pub fn check_expressions(&self, is_expression: impl Fn(Node) -> bool, budget: &Budget) -> Result<()> {
        let past = |limit: String| Err(Error::new(format!("a class expression {limit}, which is the limit")));
        let mut left = 20 * self.nodes.len() + (1 << 20);
        for root in self.nodes().filter(|&node| !self.is_cell(node) && (!self.is_blank(node) || is_expression(node))) {
            let mut stack = vec![(root, 0, 0)];
            while let Some((node, depth, length)) = stack.pop() {
                budget.tick()?;
                left -= 1;
                if depth > MAX_DEPTH {
                    return past(format!("holds itself, or nests more than {MAX_DEPTH} deep"));
                } else if length > MAX_LIST {
                    return past(format!("has a list of more than {MAX_LIST} members"));
                } else if left == 0 {
                    return past("shares its parts so that they grow more than twentyfold".to_owned());
                }
                for &(predicate, object) in self.edges(node).iter().filter(|&&(_, object)| is_expression(object)) {
                    match self.word(predicate) {
                        "rest" => stack.push((object, depth, length + 1)),
                        "first" => stack.push((object, depth + usize::from(self.is_cell(object)), 0)),
                        "subClassOf" | "equivalentClass" | "disjointWith" if depth > 0 => {}
                        _ => stack.push((object, depth + 1, 0)),
                    }
                }
            }
        }
        Ok(())
    }
}
