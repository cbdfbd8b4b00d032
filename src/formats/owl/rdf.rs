//! From an RDF graph to axioms. horned-owl reads the terminology, once that is in the one shape it accepts.
//! Assertions and annotations are taken directly: it would lose those about blank nodes.

use std::fmt::Write;

use horned_owl::io::rdf::reader::{self, IncompleteParse, Term as Read};
use horned_owl::io::{ParserConfiguration, RDFParserConfiguration};
use horned_owl::model::{
    Annotation, AnnotationAssertion, ArcAnnotatedComponent, Build, ClassAssertion, Component, DataPropertyAssertion,
    Import, Individual, Literal, ObjectPropertyAssertion,
};
use oxrdf::Term;
use oxrdfio::RdfFormat;

use super::Text;
use super::document::Document;
use super::graph::{Graph, Node};
use super::vocabulary::{BLANK, LABEL, OWL, RDF_TYPE, RDFS};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::logic::local_name;

const ANNOTATIONS: &str = "label comment seeAlso isDefinedBy versionInfo versionIRI deprecated priorVersion \
    backwardCompatibleWith incompatibleWith";
const BOOLEANS: &str = "intersectionOf unionOf oneOf complementOf";
const RESTRICTIONS: &str = "onProperty someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange cardinality \
    minCardinality maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality";
/// Types that say nothing which the translation needs.
const IDLE_TYPES: &str = "Ontology Property List AtomList AnnotationProperty OntologyProperty NamedIndividual Thing \
    Resource Restriction DeprecatedClass DeprecatedProperty";

fn among(word: &str, words: &str) -> bool {
    !word.is_empty() && words.split(' ').any(|other| other == word)
}

/// What a node is, as far as its own triples tell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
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
    sorts: Vec<Sort>,
    build: Build<Text>,
    document: Document,
    /// What horned-owl is to read, as N-Triples.
    terminology: String,
    budget: &'a Budget,
}

pub fn read(source: &Source, text: &str, format: RdfFormat, budget: &Budget) -> Result<Document> {
    let graph = Graph::parse(source, text, format, budget)?;
    let sorts: Vec<Sort> = graph.nodes().map(|node| sort(&graph, node)).collect();
    graph.check_expressions(|node| sorts[node] == Sort::Structure, budget)?;
    let (document, terminology) = Default::default();
    let mut sorter = Sorter { graph: &graph, sorts, build: Build::new(), document, terminology, budget };
    graph.nodes().try_for_each(|subject| sorter.subject(subject))?;
    let Sorter { build, mut document, terminology, .. } = sorter;
    drop(graph);
    let mut common = ParserConfiguration::new(build);
    common.lax = true;
    let config = RDFParserConfiguration { common, format: Some(RdfFormat::NTriples) };
    let (ontology, rest) = reader::read::<Text, ArcAnnotatedComponent, _, _>(&mut terminology.as_bytes(), config)
        .map_err(|error| Error::new(format!("{} is not valid OWL: {}", source.name, brief(&error.to_string()))))?;
    document.axioms.extend(ontology.into_iter().map(|annotated| annotated.component));
    document.unread.extend(unread(&rest));
    document.unread.sort_unstable();
    Ok(document)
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

impl Sorter<'_> {
    fn spelled(&self, node: Node) -> String {
        match self.sorts[node] {
            _ if !self.graph.is_blank(node) => self.graph.term(node).to_string(),
            Sort::Structure => format!("_:n{node}"),
            _ => format!("<{BLANK}{node}>"),
        }
    }

    fn pass(&mut self, subject: &str, predicate: &str, object: &str) {
        let _ = writeln!(self.terminology, "{subject} <{predicate}> {object} .");
    }

    fn declare(&mut self, subject: &str, class: &str) {
        let namespace = if class == "Datatype" { RDFS } else { OWL };
        self.pass(subject, RDF_TYPE, &format!("<{namespace}{class}>"));
    }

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
        let disjoint = graph.types(subject).find(|word| among(word, "AllDisjointClasses AllDisjointProperties"));
        if let Some(kind) = disjoint
            && let Some(members) = graph.objects(subject, "members").next().and_then(|list| graph.list(list))
        {
            return self.pairwise(
                &members,
                if kind == "AllDisjointClasses" { "disjointWith" } else { "propertyDisjointWith" },
            );
        }
        let is_datatype = graph.types(subject).any(|word| among(word, "Datatype DataRange"));
        for &(predicate, object) in graph.edges(subject).iter().filter(|_| sort != Sort::Idle) {
            self.budget.tick()?;
            let (triple, word) = ([subject, predicate, object], graph.word(predicate));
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
                self.terminological(triple, is_datatype);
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

    fn pairwise(&mut self, members: &[Node], word: &str) -> Result<()> {
        for (at, &first) in members.iter().enumerate() {
            self.budget.spend(members.len())?;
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

    fn terminological(&mut self, triple @ [subject, predicate, object]: [Node; 3], is_datatype: bool) {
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
                return self.document.axioms.extend(graph.iri(object).map(|iri| Import(self.build.iri(iri)).into()));
            }
            "differentFrom" => return,
            "equivalentProperty" | "propertyDisjointWith" if is_property(subject) && is_property(object) => {
                return self.relate(subject, word, object);
            }
            "propertyChainAxiom" if graph.list(object).is_some_and(|chain| chain.into_iter().all(is_property)) => {}
            "equivalentProperty" | "propertyDisjointWith" | "propertyChainAxiom" => {
                return self.document.unread.push(graph.describe(triple));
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
        self.pass(&owner, graph.iri(predicate).unwrap_or(""), &self.spelled(object));
    }
}
