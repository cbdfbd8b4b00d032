//! From an RDF graph to axioms. horned-owl reads the terminology.
//! Assertions and annotations are taken directly: it would lose those about blank nodes.

use horned_owl::model::{
    Annotation, AnnotationAssertion, Build, ClassAssertion, Component, DataPropertyAssertion, Individual, Literal,
    ObjectPropertyAssertion,
};
use oxrdf::Term;
use oxrdfio::RdfFormat;

use super::Text;
use super::document::Document;
use super::graph::{Graph, Node};
use super::lists::{disjointness, spare_cells};
use super::terminology::{self, Terminology};
use super::vocabulary::{BLANK, LABEL, RDF_TYPE, among};
use crate::budget::Budget;
use crate::error::{Result, Source};

const ANNOTATIONS: &str = "label comment seeAlso isDefinedBy versionInfo versionIRI deprecated priorVersion \
    backwardCompatibleWith incompatibleWith";

/// What a node is, as far as its own triples tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Individual,
    /// A class, a datatype or the ontology.
    Entity,
    Property,
    AnnotationProperty,
    /// A blank node that is part of an axiom.
    Structure,
    /// A blank node that annotates an axiom, or says that individuals differ, which constants always do.
    Idle,
}

fn sort(graph: &Graph, node: Node) -> Sort {
    let typed = |types: &str| graph.types(node).any(|word| among(word, types));
    let builds = |&(predicate, _): &(Node, Node)| {
        let word = graph.word(predicate);
        !word.is_empty() && !among(word, "type sameAs differentFrom value") && !among(word, ANNOTATIONS)
    };
    match graph.is_blank(node) {
        true if typed("Axiom Annotation AllDifferent") => Sort::Idle,
        _ if typed("Ontology") => Sort::Entity,
        true if graph.edges(node).iter().any(builds) => Sort::Structure,
        false if typed("ObjectProperty DatatypeProperty") => Sort::Property,
        false if typed("AnnotationProperty OntologyProperty") => Sort::AnnotationProperty,
        false if typed("Class Datatype Property") => Sort::Entity,
        _ => Sort::Individual,
    }
}

struct Sorter<'a> {
    graph: &'a Graph,
    sorts: &'a [Sort],
    spare_cells: Vec<bool>,
    build: Build<Text>,
    document: Document,
    terminology: Terminology<'a>,
    budget: &'a Budget,
}

pub fn read(source: &Source, text: &str, format: RdfFormat, budget: &Budget) -> Result<Document> {
    let graph = Graph::parse(source, text, format, budget)?;
    let sorts: Vec<Sort> = graph.nodes().map(|node| sort(&graph, node)).collect();
    graph.check_expressions(|node| sorts[node] == Sort::Structure, budget)?;
    let (document, terminology) = (Document::default(), Terminology::new(&graph, &sorts));
    let spare_cells = spare_cells(&graph, |node| sorts[node] == Sort::Idle);
    let mut sorter =
        Sorter { graph: &graph, sorts: &sorts, spare_cells, build: Build::new(), document, terminology, budget };
    graph.nodes().try_for_each(|subject| sorter.subject(subject))?;
    let Sorter { build, mut document, terminology, .. } = sorter;
    let triples = terminology.finish(&mut document);
    drop(graph);
    terminology::read(source, &triples, build, &mut document)?;
    document.unread.sort_unstable();
    Ok(document)
}

impl Sorter<'_> {
    fn individual(&self, node: Node) -> Individual<Text> {
        match self.graph.iri(node) {
            Some(iri) => self.build.named_individual(iri).into(),
            None => self.build.named_individual(format!("{BLANK}{node}")).into(),
        }
    }

    fn literal(&self, literal: &oxrdf::Literal) -> Literal<Text> {
        let (text, datatype) = (literal.value().to_owned(), literal.datatype());
        match literal.language() {
            Some(language) => Literal::Language { literal: text, lang: language.to_owned() },
            None if datatype == oxrdf::vocab::xsd::STRING => Literal::Simple { literal: text },
            None => Literal::Datatype { literal: text, datatype_iri: self.build.iri(datatype.as_str()) },
        }
    }

    fn subject(&mut self, subject: Node) -> Result<()> {
        let (graph, sort) = (self.graph, self.sorts[subject]);
        let disjointness = disjointness(graph, subject);
        let is_datatype = graph.types(subject).any(|word| among(word, "Datatype DataRange"));
        for &(predicate, object) in graph.edges(subject).iter().filter(|_| sort != Sort::Idle) {
            self.budget.tick()?;
            let (triple, word) = ([subject, predicate, object], graph.word(predicate));
            match (word, disjointness) {
                ("first" | "rest", _) if self.spare_cells[subject] => continue,
                ("type", Some(_)) if graph.word(object).starts_with("AllDisjoint") => continue,
                ("members", Some(relation)) => {
                    match graph.list(object) {
                        Some(members) => self.terminology.pairwise(&members, relation, self.budget)?,
                        None => self.document.unread.push(graph.describe(triple)),
                    }
                    continue;
                }
                _ => {}
            }
            // An undeclared property annotates a class or a property, and is an assertion about anything else.
            let annotates = match self.sorts[predicate] {
                Sort::AnnotationProperty => among(word, ANNOTATIONS) || word.is_empty(),
                Sort::Individual if word.is_empty() => sort != Sort::Individual,
                _ => among(word, ANNOTATIONS),
            };
            let is_schema = among(word, "domain range subPropertyOf equivalentProperty inverseOf");
            if annotates || (sort == Sort::AnnotationProperty && (is_schema || word == "type")) {
                self.annotation(triple);
            } else if word.is_empty()
                || (word == "type" && graph.iri(object).is_some() && graph.word(object).is_empty())
            {
                self.assertion(triple);
            } else {
                self.terminology.add(triple, is_datatype);
            }
        }
        Ok(())
    }

    fn annotation(&mut self, [subject, predicate, object]: [Node; 3]) {
        match (self.graph.iri(subject), self.graph.word(predicate), self.graph.term(object)) {
            (Some(iri), "label", Term::Literal(label)) => {
                let (ap, av) = (self.build.annotation_property(LABEL), self.literal(label).into());
                let ann = Annotation { ap, av, ann: Default::default() };
                self.document.axioms.push(AnnotationAssertion { subject: self.build.iri(iri).into(), ann }.into());
            }
            (_, "type", _) => {}
            _ => self.document.annotations += 1,
        }
    }

    fn assertion(&mut self, triple @ [subject, predicate, object]: [Node; 3]) {
        if [subject, object].iter().any(|&node| self.sorts[node] == Sort::Structure) {
            return self.document.unread.push(self.graph.describe(triple));
        }
        let (from, property) = (self.individual(subject), self.graph.iri(predicate).unwrap_or(""));
        let axiom: Component<Text> = match self.graph.term(object) {
            Term::NamedNode(class) if property == RDF_TYPE => {
                ClassAssertion { ce: self.build.class(class.as_str()).into(), i: from }.into()
            }
            Term::Literal(value) => {
                DataPropertyAssertion { dp: self.build.data_property(property), from, to: self.literal(value) }.into()
            }
            _ => {
                let ope = self.build.object_property(property).into();
                ObjectPropertyAssertion { ope, from, to: self.individual(object) }.into()
            }
        };
        self.document.axioms.push(axiom);
    }
}
