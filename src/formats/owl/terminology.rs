//! The triples about classes and properties, brought into the one shape that horned-owl accepts, and read by it.

use std::fmt::Write;
use std::sync::Arc;

use horned_owl::io::rdf::reader::{self, IncompleteParse, Term as Read};
use horned_owl::io::{ParserConfiguration, RDFParserConfiguration};
use horned_owl::model::{AnnotatedComponent, Build, Import};
use oxrdfio::RdfFormat;

use super::Text;
use super::document::Document;
use super::graph::{Graph, Node};
use super::lists::{GROUP, operands};
use super::rdf::Sort;
use super::vocabulary::{BLANK, OWL, RDF, RDF_TYPE, RDFS, among};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::worker::checkpoint;
use crate::logic::local_name;

const BOOLEANS: &str = "intersectionOf unionOf oneOf complementOf";
const RESTRICTIONS: &str = "onProperty someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange cardinality \
    minCardinality maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality";
/// Types that say nothing which the translation needs.
const IDLE_TYPES: &str = "Ontology Property List AtomList AnnotationProperty OntologyProperty NamedIndividual Thing \
    Resource Restriction DeprecatedClass DeprecatedProperty";

pub struct Terminology<'a> {
    graph: &'a Graph,
    sorts: &'a [Sort],
    /// What horned-owl is to read, as N-Triples.
    triples: String,
    imports: Vec<&'a str>,
    unread: Vec<String>,
}

/// Adds the axioms that `triples` make to `document`.
pub fn read(source: &Source, triples: &str, build: Build<Text>, document: &mut Document) -> Result<()> {
    let mut common = ParserConfiguration::new(build);
    common.lax = true;
    let config = RDFParserConfiguration { common, format: Some(RdfFormat::NTriples) };
    let (ontology, rest) =
        reader::read::<Text, Arc<AnnotatedComponent<Text>>, _, _>(&mut triples.as_bytes(), config)
            .map_err(|error| Error::new(format!("{} is not valid OWL: {}", source.name, brief(&error.to_string()))))?;
    document.axioms.extend(ontology.into_iter().map(|annotated| annotated.component));
    document.unread.extend(unread(&rest));
    Ok(())
}

/// The statements that horned-owl could not use. A part of an expression is none: the axiom that needs it is.
fn unread(rest: &IncompleteParse<Text>) -> impl Iterator<Item = String> {
    let word = |term: &Read<Text>| match term {
        Read::OWL(word) => local_name(word.as_ref()).to_owned(),
        Read::RDF(word) => local_name(word.as_ref()).to_owned(),
        Read::RDFS(word) => local_name(word.as_ref()).to_owned(),
        Read::SWRL(word) => local_name(word.as_ref()).to_owned(),
        Read::FacetTerm(word) => local_name(word.as_ref()).to_owned(),
        Read::Iri(iri) => local_name(iri).to_owned(),
        Read::BNode(_) => "[…]".to_owned(),
        Read::Literal(literal) => format!("{:?}", literal.literal()),
    };
    let is_part = move |[_, predicate, object]: &[Read<Text>; 3]| match &*word(predicate) {
        "type" => among(&word(object), "Class Restriction Datatype"),
        predicate => [BOOLEANS, RESTRICTIONS, "first rest"].iter().any(|words| among(predicate, words)),
    };
    let blank = rest.bnode.iter().filter_map(move |triples| triples.iter().find(|triple| !is_part(triple)));
    let triples = rest.simple.iter().map(|triple| triple.triple()).chain(blank);
    triples.map(move |triple| brief(&triple.each_ref().map(word).join(" ")))
}

impl<'a> Terminology<'a> {
    pub fn new(graph: &'a Graph, sorts: &'a [Sort]) -> Self {
        Terminology { graph, sorts, triples: String::new(), imports: Vec::new(), unread: Vec::new() }
    }

    /// The triples for [`read`]. What is not among them goes to `document`.
    pub fn finish(self, document: &mut Document) -> String {
        let build = Build::new();
        document.axioms.extend(self.imports.into_iter().map(|iri| Import(build.iri(iri)).into()));
        document.unread.extend(self.unread);
        self.triples
    }

    fn spelled(&self, node: Node) -> String {
        match self.sorts[node] {
            _ if !self.graph.is_blank(node) => self.graph.term(node).to_string(),
            Sort::Structure => format!("_:n{node}"),
            _ => format!("<{BLANK}{node}>"),
        }
    }

    fn pass(&mut self, subject: &str, predicate: &str, object: &str) {
        checkpoint();
        let _ = writeln!(self.triples, "{subject} <{predicate}> {object} .");
    }

    fn declare(&mut self, subject: &str, class: &str) {
        let namespace = if class == "Datatype" { RDFS } else { OWL };
        self.pass(subject, RDF_TYPE, &format!("<{namespace}{class}>"));
    }

    /// Passes on that `word` holds between each two of `members`.
    pub fn pairwise(&mut self, members: &[Node], word: &str, budget: &Budget) -> Result<()> {
        for (at, &first) in members.iter().enumerate() {
            budget.spend(members.len())?;
            members[at + 1..].iter().for_each(|&second| self.relate(first, word, second));
        }
        Ok(())
    }

    /// Passes on an axiom between two terms. horned-owl must know the kind of two properties, and that they agree.
    fn relate(&mut self, first: Node, word: &str, second: Node) {
        let (subject, object) = (self.spelled(first), self.spelled(second));
        if word != "disjointWith" && self.sorts[first] != Sort::Property && self.sorts[second] != Sort::Property {
            for node in [first, second].into_iter().filter(|&node| self.graph.iri(node).is_some()) {
                self.declare(&self.spelled(node), "ObjectProperty");
            }
        }
        self.pass(&subject, &format!("{OWL}{word}"), &object);
    }

    /// Passes on that `owner` is the operator `word` applied to `operands`.
    fn apply(&mut self, owner: &str, word: &str, operands: &[String]) {
        let cell = |at: usize| if at < operands.len() { format!("{owner}c{at}") } else { format!("<{RDF}nil>") };
        self.pass(owner, &format!("{OWL}{word}"), &cell(0));
        for (at, operand) in operands.iter().enumerate() {
            self.pass(&cell(at), &format!("{RDF}first"), operand);
            self.pass(&cell(at), &format!("{RDF}rest"), &cell(at + 1));
        }
    }

    /// As [`Self::apply`] for a class, with a blank node for each group of a long list.
    fn apply_to_classes(&mut self, owner: &str, word: &str, members: &[Node]) {
        if members.len() <= GROUP {
            return self.apply(owner, word, &Vec::from_iter(members.iter().map(|&member| self.spelled(member))));
        }
        let mut groups = Vec::new();
        for members in members.chunks(GROUP) {
            let group = format!("{owner}g{}", groups.len());
            self.declare(&group, "Class");
            self.apply_to_classes(&group, word, members);
            groups.push(group);
        }
        self.apply(owner, if word == "oneOf" { "unionOf" } else { word }, &groups);
    }

    /// As [`Self::apply`] for a data range. Whether horned-owl reads a blank operand depends on the order of a hash
    /// table, so each is passed as a datatype of which nothing is known.
    fn apply_to_ranges(&mut self, owner: &str, word: &str, members: &[Node]) {
        let named =
            |&node: &Node| if self.graph.is_blank(node) { format!("<{BLANK}{node}>") } else { self.spelled(node) };
        self.apply(owner, word, &Vec::from_iter(members.iter().map(named)));
    }

    /// Passes on a triple of the built-in vocabulary. `is_datatype` is about its subject.
    pub fn add(&mut self, triple @ [subject, predicate, object]: [Node; 3], is_datatype: bool) {
        let graph = self.graph;
        let (word, class, is_named) = (graph.word(predicate), graph.word(object), !graph.is_blank(subject));
        let is_property =
            |node| graph.iri(node).is_some() || graph.objects(node, "inverseOf").any(|node| graph.iri(node).is_some());
        let mut owner = self.spelled(subject);
        match word {
            "type" if among(class, IDLE_TYPES) => return,
            "type" if among(class, "Datatype DataRange") => return self.declare(&owner, "Datatype"),
            "type" if among(class, "Class ObjectProperty") && !is_named => return,
            "type" if class == "Class" => return self.declare(&owner, class),
            "imports" => {
                return self.imports.extend(graph.iri(object));
            }
            "differentFrom" => return,
            "equivalentProperty" | "propertyDisjointWith" if is_property(subject) && is_property(object) => {
                return self.relate(subject, word, object);
            }
            "propertyChainAxiom" if graph.list(object).is_some_and(|chain| chain.into_iter().all(is_property)) => {}
            "equivalentProperty" | "propertyDisjointWith" | "propertyChainAxiom" => {
                return self.unread.push(graph.describe(triple));
            }
            _ if is_named && among(word, RESTRICTIONS) && graph.objects(subject, "onProperty").next().is_none() => {
                return self.unread.push(graph.describe(triple));
            }
            "equivalentClass" if is_named && !is_datatype => self.declare(&owner, "Class"),
            _ if among(word, BOOLEANS) || among(word, RESTRICTIONS) => {
                let is_boolean = among(word, BOOLEANS);
                // OWL 1 lets a named class be an expression itself.
                if is_named {
                    let part =
                        format!("_:n{subject}{}", if is_boolean { format!("x{object}{word}") } else { String::new() });
                    if is_boolean || word == "onProperty" {
                        self.declare(&owner, if is_datatype { "Datatype" } else { "Class" });
                        self.pass(&owner, &format!("{OWL}equivalentClass"), &part);
                    }
                    owner = part;
                }
                match word {
                    "onProperty" => self.declare(&owner, "Restriction"),
                    _ if is_boolean && !is_datatype => self.declare(&owner, "Class"),
                    _ if is_boolean && is_named => self.declare(&owner, "Datatype"),
                    "hasValue" if graph.term(object).is_literal() => {
                        for property in graph.objects(subject, "onProperty").filter(|&node| !graph.is_blank(node)) {
                            self.declare(&self.spelled(property), "DatatypeProperty");
                        }
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        match operands(graph, word, object) {
            Some(members) if is_datatype => self.apply_to_ranges(&owner, word, &members),
            Some(members) => self.apply_to_classes(&owner, word, &members),
            None => self.pass(&owner, graph.iri(predicate).unwrap_or(""), &self.spelled(object)),
        }
    }
}
