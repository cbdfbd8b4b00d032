//! From an RDF graph to axioms, by OWL's mapping. A missing declaration or type is no obstacle.

use std::cell::Cell;

use oxrdf::Term;

use super::graph::{Graph, Vertex};
use super::nesting::MAX_DEPTH;
use crate::budget::{Budget, Limited};
use crate::error::{Error, Result};
use crate::formats::owl::document::{Document, Sort};
use crate::formats::owl::model::{
    Argument, Axiom, Bound, Characteristic, Class, Node, Role, RuleAtom, Text,
};
use crate::formats::owl::vocabulary::OWL;
use crate::ids::stable_hash;
use crate::logic::Map;

const CARDINALITIES: [(&str, Bound); 6] = [
    ("minCardinality", Bound::Min),
    ("minQualifiedCardinality", Bound::Min),
    ("maxCardinality", Bound::Max),
    ("maxQualifiedCardinality", Bound::Max),
    ("cardinality", Bound::Exactly),
    ("qualifiedCardinality", Bound::Exactly),
];

fn annotates(word: &str) -> bool {
    matches!(
        word,
        "label"
            | "comment"
            | "seeAlso"
            | "isDefinedBy"
            | "deprecated"
            | "versionInfo"
            | "versionIRI"
    ) || matches!(
        word,
        "priorVersion" | "backwardCompatibleWith" | "incompatibleWith"
    )
}

/// Whether a property makes its subject a class expression or a data range.
fn constructs(word: &str) -> bool {
    matches!(
        word,
        "intersectionOf" | "unionOf" | "oneOf" | "complementOf" | "datatypeComplementOf"
    ) || matches!(
        word,
        "someValuesFrom" | "allValuesFrom" | "hasValue" | "hasSelf" | "onDatatype"
    ) || CARDINALITIES
        .iter()
        .any(|(cardinality, _)| *cardinality == word)
}

/// Whether a property says nothing alone, and is read with the structure that its subject is.
fn is_part(word: &str) -> bool {
    matches!(
        word,
        "first"
            | "rest"
            | "onProperty"
            | "onProperties"
            | "onClass"
            | "onDataRange"
            | "withRestrictions"
    ) || matches!(
        word,
        "sourceIndividual" | "assertionProperty" | "targetIndividual" | "targetValue"
    ) || matches!(
        word,
        "annotatedSource" | "annotatedProperty" | "annotatedTarget"
    ) || matches!(
        word,
        "body" | "head" | "argument1" | "argument2" | "arguments" | "builtin"
    ) || matches!(word, "classPredicate" | "propertyPredicate" | "dataRange")
        || matches!(
            word,
            "minInclusive"
                | "maxInclusive"
                | "minExclusive"
                | "maxExclusive"
                | "pattern"
                | "langRange"
        )
        || matches!(
            word,
            "length" | "minLength" | "maxLength" | "totalDigits" | "fractionDigits"
        )
}

/// What a vertex is, by its own triples and the declarations of all files.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Individual,
    /// A class, a datatype, a rule or the ontology.
    Entity,
    Property,
    AnnotationProperty,
    /// A blank node that is part of an axiom.
    Structure,
    /// A blank node that annotates an axiom.
    Annotation,
    /// A blank node that is the value of annotations, and of nothing else.
    Note,
}

fn kind(graph: &Graph, vertex: Vertex, document: &Document) -> Kind {
    let typed = |types: &[&str]| graph.types(vertex).any(|word| types.contains(&word));
    let builds = |&(predicate, _): &(Vertex, Vertex)| {
        let word = graph.word(predicate);
        !matches!(word, "" | "type" | "sameAs" | "differentFrom" | "value") && !annotates(word)
    };
    if typed(&["Ontology"]) {
        return Kind::Entity;
    }
    let Some(iri) = graph.iri(vertex).map(Text::from) else {
        return if typed(&["Axiom", "Annotation"]) {
            Kind::Annotation
        } else if graph.edges(vertex).iter().any(builds) {
            Kind::Structure
        } else {
            Kind::Individual
        };
    };
    let is = |sort| document.is_declared(sort, &iri);
    if is(Sort::ObjectProperty) || is(Sort::DataProperty) {
        Kind::Property
    } else if is(Sort::AnnotationProperty) {
        Kind::AnnotationProperty
    } else if is(Sort::Class) || is(Sort::Datatype) || typed(&["Property", "Imp"]) {
        Kind::Entity
    } else {
        Kind::Individual
    }
}

/// Whether a triple with this predicate annotates a subject of the kind `subject`.
fn is_annotation(graph: &Graph, kinds: &[Kind], subject: Kind, predicate: Vertex) -> bool {
    match (graph.word(predicate), kinds[predicate]) {
        ("" | "value", Kind::AnnotationProperty) => true,
        // An undeclared property annotates a class or a property, and is an assertion about anything else.
        ("" | "value", Kind::Individual) => subject != Kind::Individual,
        ("domain" | "range" | "subPropertyOf" | "equivalentProperty" | "inverseOf", _) => {
            subject == Kind::AnnotationProperty
        }
        (word, _) => annotates(word),
    }
}

/// Finds the notes. What an undeclared property says of one is an annotation too, as in `skos:note [ rdf:value "text" ]`.
fn mark_notes(graph: &Graph, kinds: &mut [Kind], budget: &Budget) -> Limited<()> {
    // For each vertex, the triples that have it as their object and are not known to annotate.
    let mut uses = vec![0usize; kinds.len()];
    for &(_, object) in graph.vertices().flat_map(|subject| graph.edges(subject)) {
        uses[object] += 1;
    }
    let mut values = Vec::new();
    for subject in graph.vertices() {
        budget.spend(1 + graph.edges(subject).len())?;
        for &(predicate, object) in graph.edges(subject) {
            if is_annotation(graph, kinds, kinds[subject], predicate) {
                values.push(object);
            }
        }
    }
    while let Some(value) = values.pop() {
        budget.tick()?;
        uses[value] -= 1;
        if uses[value] == 0 && graph.is_blank(value) && kinds[value] == Kind::Individual {
            kinds[value] = Kind::Note;
            for &(predicate, object) in graph.edges(value) {
                let annotates = |kind| is_annotation(graph, kinds, kind, predicate);
                if annotates(Kind::Note) && !annotates(Kind::Individual) {
                    values.push(object);
                }
            }
        }
    }
    Ok(())
}

/// A label for each anonymous individual. It follows from what is said of it, so an edit elsewhere leaves it alone.
fn blank_labels(graph: &Graph, kinds: &[Kind], budget: &Budget) -> Limited<Map<Vertex, String>> {
    let mut labels = Map::default();
    let mut counts = Map::<u64, usize>::default();
    for vertex in graph.vertices().filter(|&it| graph.is_blank(it)) {
        if !matches!(kinds[vertex], Kind::Structure | Kind::Annotation) {
            budget.spend(1 + graph.edges(vertex).len())?;
            let hash = stable_hash(graph.outline(vertex).bytes()) >> 40;
            let count = counts.entry(hash).or_default();
            *count += 1;
            labels.insert(vertex, format!("b{hash:06x}_{count}"));
        }
    }
    Ok(labels)
}

struct Reader<'a> {
    graph: &'a Graph,
    kinds: Vec<Kind>,
    labels: Map<Vertex, String>,
    document: &'a mut Document,
    budget: &'a Budget,
    /// How many more parts the expressions may have. A shared blank node counts each time that it is used.
    room: Cell<usize>,
}

/// Takes in what the reading of other files depends on: the declarations, the imports and the ontology's names.
pub fn read_declarations(graph: &Graph, document: &mut Document, budget: &Budget) -> Limited<()> {
    for subject in graph.vertices() {
        for &(predicate, object) in graph.edges(subject) {
            budget.tick()?;
            match (graph.iri(subject), graph.word(predicate), graph.iri(object)) {
                (_, "imports", Some(iri)) => document.imports.push(iri.to_owned()),
                (_, "versionIRI", Some(iri)) => _ = document.names.insert(iri.to_owned()),
                (Some(iri), "type", _) if graph.word(object) == "Ontology" => {
                    document.names.insert(iri.to_owned());
                }
                (Some(iri), "type", _) if let Some(sort) = declared_by(graph.word(object)) => {
                    document.declare(sort, iri);
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// The sort that a built-in type declares its members to be.
fn declared_by(class: &str) -> Option<Sort> {
    Some(match class {
        "Class" => Sort::Class,
        "Datatype" | "DataRange" => Sort::Datatype,
        "ObjectProperty" => Sort::ObjectProperty,
        "DatatypeProperty" => Sort::DataProperty,
        "AnnotationProperty" | "OntologyProperty" => Sort::AnnotationProperty,
        "NamedIndividual" | "Thing" => Sort::Individual,
        _ => return None,
    })
}

/// Whether a built-in type makes no axiom of its own.
fn is_marker(class: &str) -> bool {
    const MARKERS: &str = "Ontology Property List Resource Restriction DeprecatedClass DeprecatedProperty \
        AllDisjointClasses AllDisjointProperties AllDifferent Axiom Annotation AtomList Variable Builtin";
    declared_by(class).is_some()
        || class.ends_with("Atom")
        || MARKERS.split(' ').any(|it| it == class)
}

/// Takes in all else, once `document` has the declarations of all files.
pub fn read_axioms(graph: &Graph, document: &mut Document, budget: &Budget) -> Result<()> {
    let mut kinds = Vec::from_iter(graph.vertices().map(|vertex| kind(graph, vertex, document)));
    mark_notes(graph, &mut kinds, budget)?;
    let room = Cell::new(20 * graph.vertices().len() + (1 << 20));
    let mut reader = Reader {
        graph,
        labels: blank_labels(graph, &kinds, budget)?,
        kinds,
        document,
        budget,
        room,
    };
    for subject in graph.vertices() {
        for &(predicate, object) in graph.edges(subject) {
            budget.tick()?;
            reader.triple([subject, predicate, object])?;
        }
    }
    Ok(())
}

fn past(limit: &str) -> Error {
    Error::new(format!("a class expression {limit}, which is the limit"))
}

impl Reader<'_> {
    fn triple(&mut self, triple @ [subject, predicate, object]: [Vertex; 3]) -> Result<()> {
        let (graph, kind) = (self.graph, self.kinds[subject]);
        let word = graph.word(predicate);
        let is_annotation = is_annotation(graph, &self.kinds, kind, predicate);
        match (word, graph.iri(subject), graph.term(object)) {
            _ if kind == Kind::Annotation || is_part(word) => {}
            ("versionIRI" | "imports", _, Term::NamedNode(_)) => {}
            (_, Some(iri), Term::Literal(value)) if is_annotation => {
                self.document.annotate(
                    iri,
                    graph.iri(predicate).unwrap_or(""),
                    value.value(),
                    value.language(),
                );
            }
            _ if is_annotation => self.document.annotations += 1,
            ("type", ..) if is_marker(graph.word(object)) => {}
            (_, None, _) if constructs(word) => {}
            ("inverseOf", None, _) => {}
            _ => match self.axiom(triple)? {
                Some(axiom) => self.document.axioms.push(axiom),
                None => self.document.unread.push(graph.describe(triple)),
            },
        }
        Ok(())
    }

    /// `None` if the triple is no OWL.
    fn axiom(&self, [subject, predicate, object]: [Vertex; 3]) -> Result<Option<Axiom>> {
        let graph = self.graph;
        let class = |vertex| self.class(vertex, 0);
        let classes = |list| self.list(list, |member| class(member).map(Some));
        let roles = |list| self.list(list, |member| Ok(self.role(member)));
        let nodes = |list| self.list(list, |member| Ok(self.node(member)));
        let both_roles = || Some(vec![self.role(subject)?, self.role(object)?]);
        let both_nodes = || Some(vec![self.node(subject)?, self.node(object)?]);
        let is = |wanted| graph.types(subject).any(|word| word == wanted);
        Ok(match graph.word(predicate) {
            "subClassOf" => Some(Axiom::SubClass {
                sub: class(subject)?,
                sup: class(object)?,
            }),
            "equivalentClass" => Some(Axiom::EquivalentClasses(vec![
                class(subject)?,
                class(object)?,
            ])),
            "disjointWith" => Some(Axiom::DisjointClasses(vec![
                class(subject)?,
                class(object)?,
            ])),
            "disjointUnionOf" => classes(object)?
                .zip(Some(class(subject)?))
                .map(|(p, c)| Axiom::DisjointUnion(c, p)),
            "members" if is("AllDisjointClasses") => classes(object)?.map(Axiom::DisjointClasses),
            "members" if is("AllDisjointProperties") => {
                roles(object)?.map(Axiom::DisjointProperties)
            }
            "members" | "distinctMembers" if is("AllDifferent") => {
                nodes(object)?.map(Axiom::Different)
            }
            "subPropertyOf" => {
                (self.role(subject).zip(self.role(object))).map(|(sub, sup)| Axiom::SubProperty {
                    chain: vec![sub],
                    sup,
                })
            }
            "propertyChainAxiom" => (roles(object)?
                .filter(|chain| !chain.is_empty())
                .zip(self.role(subject)))
            .map(|(chain, sup)| Axiom::SubProperty { chain, sup }),
            "equivalentProperty" => both_roles().map(Axiom::EquivalentProperties),
            "propertyDisjointWith" => both_roles().map(Axiom::DisjointProperties),
            "inverseOf" => self
                .role(subject)
                .zip(self.role(object))
                .map(|(one, other)| Axiom::Inverse(one, other)),
            "domain" => self
                .role(subject)
                .zip(Some(class(object)?))
                .map(|(role, class)| Axiom::Domain(role, class)),
            "range" => self
                .role(subject)
                .zip(Some(class(object)?))
                .map(|(role, class)| Axiom::Range(role, class)),
            "hasKey" => roles(object)?
                .zip(Some(class(subject)?))
                .map(|(roles, class)| Axiom::Key(class, roles)),
            "sameAs" => both_nodes().map(Axiom::Same),
            "differentFrom" => both_nodes().map(Axiom::Different),
            "type" => self.typed(subject, object)?,
            // OWL 1 lets a named class be an expression itself.
            word if constructs(word) => (self
                .construct(subject, word, object, 0)?
                .zip(Some(class(subject)?)))
            .map(|(expression, named)| Axiom::EquivalentClasses(vec![named, expression])),
            _ => self
                .edge([subject, predicate, object])
                .map(|(role, from, to)| Axiom::Edge(role, from, to)),
        })
    }

    fn edge(&self, [subject, predicate, object]: [Vertex; 3]) -> Option<(Role, Node, Node)> {
        Some((
            self.role(predicate)?,
            self.node(subject)?,
            self.node(object)?,
        ))
    }

    /// The axiom that `subject` has the type `class`.
    fn typed(&self, subject: Vertex, class: Vertex) -> Result<Option<Axiom>> {
        let (word, part) = (self.graph.word(class), |word| {
            self.graph.only(subject, word)
        });
        if let Some(characteristic) = word
            .strip_suffix("Property")
            .and_then(Characteristic::called)
        {
            return Ok(self
                .role(subject)
                .map(|role| Axiom::Has(characteristic, role)));
        }
        Ok(match word {
            "Imp" => {
                let atoms = |word| {
                    part(word).map_or(Ok(None), |list| self.list(list, |atom| self.atom(atom)))
                };
                atoms("body")?
                    .zip(atoms("head")?)
                    .map(|(body, head)| Axiom::Rule { body, head })
            }
            "NegativePropertyAssertion" => {
                let target = part("targetIndividual").or(part("targetValue"));
                let triple = || {
                    Some([
                        part("sourceIndividual")?,
                        part("assertionProperty")?,
                        target?,
                    ])
                };
                triple()
                    .and_then(|triple| self.edge(triple))
                    .map(|(role, from, to)| Axiom::NoEdge(role, from, to))
            }
            _ => self
                .node(subject)
                .zip(Some(self.class(class, 0)?))
                .map(|(node, class)| Axiom::Member(class, node)),
        })
    }

    fn spend(&self, parts: usize) -> Result<()> {
        self.budget.spend(parts)?;
        let left = self.room.get().checked_sub(parts);
        self.room.set(
            left.ok_or_else(|| past("shares its parts so that they grow more than twentyfold"))?,
        );
        Ok(())
    }

    /// `None` if the list is malformed, or `item` refuses a member.
    fn list<T>(
        &self,
        list: Vertex,
        item: impl Fn(Vertex) -> Result<Option<T>>,
    ) -> Result<Option<Vec<T>>> {
        let members = self.graph.list(list);
        self.spend(members.as_ref().map_or_else(|&walked| walked, Vec::len))?;
        members.map_or(Ok(None), |members| members.into_iter().map(item).collect())
    }

    fn node(&self, vertex: Vertex) -> Option<Node> {
        match self.graph.term(vertex) {
            Term::NamedNode(iri) => Some(Node::Named(iri.as_str().into())),
            Term::Literal(it) => Some(Node::literal(
                it.value(),
                it.language(),
                Some(it.datatype().as_str()),
            )),
            _ => self
                .labels
                .get(&vertex)
                .map(|label| self.document.blank(label)),
        }
    }

    fn role(&self, mut vertex: Vertex) -> Option<Role> {
        for inversions in 0..MAX_DEPTH {
            if let Some(iri) = self.graph.iri(vertex) {
                return Some(Role {
                    iri: iri.into(),
                    inverse: inversions % 2 == 1,
                });
            }
            vertex = self.graph.only(vertex, "inverseOf")?;
        }
        None
    }

    /// A blank node with several constructors is their intersection.
    fn class(&self, vertex: Vertex, depth: usize) -> Result<Class> {
        let graph = self.graph;
        if let Some(iri) = graph.iri(vertex) {
            return Ok(Class::Named(iri.into()));
        } else if depth == MAX_DEPTH {
            return Err(past(&format!(
                "holds itself, or nests more than {MAX_DEPTH} deep"
            )));
        }
        self.spend(1 + graph.edges(vertex).len())?;
        let unread = || Class::Unread(graph.outline(vertex).into());
        let mut parts = Vec::new();
        for &(predicate, object) in graph
            .edges(vertex)
            .iter()
            .filter(|edge| constructs(graph.word(edge.0)))
        {
            parts.push(
                self.construct(vertex, graph.word(predicate), object, depth + 1)?
                    .unwrap_or_else(unread),
            );
        }
        Ok(if parts.len() > 1 {
            Class::And(parts)
        } else {
            parts.pop().unwrap_or_else(unread)
        })
    }

    /// The expression that the constructor `word` makes of `owner`.
    fn construct(
        &self,
        owner: Vertex,
        word: &str,
        object: Vertex,
        depth: usize,
    ) -> Result<Option<Class>> {
        let graph = self.graph;
        let inner = |vertex| self.class(vertex, depth).map(Box::new);
        let parts = || self.list(object, |member| self.class(member, depth).map(Some));
        let text = if let Term::Literal(literal) = graph.term(object) {
            literal.value().trim()
        } else {
            ""
        };
        Ok(
            match (
                word,
                graph
                    .only(owner, "onProperty")
                    .and_then(|property| self.role(property)),
            ) {
                ("intersectionOf", _) => parts()?.map(Class::And),
                ("unionOf", _) => parts()?.map(Class::Or),
                ("oneOf", _) => self
                    .list(object, |member| Ok(self.node(member)))?
                    .map(Class::OneOf),
                ("complementOf" | "datatypeComplementOf", _) => Some(Class::Not(inner(object)?)),
                ("onDatatype", _) => {
                    let facet = |cell| {
                        let &(facet, value) = graph
                            .edges(cell)
                            .iter()
                            .find(|edge| is_part(graph.word(edge.0)))?;
                        Some((graph.iri(facet)?.into(), self.node(value)?))
                    };
                    let list = graph.only(owner, "withRestrictions");
                    let facets =
                        list.map_or(Ok(None), |list| self.list(list, |cell| Ok(facet(cell))))?;
                    graph
                        .iri(object)
                        .zip(facets)
                        .map(|(datatype, facets)| Class::Restricted(datatype.into(), facets))
                }
                (_, None) => None,
                ("someValuesFrom", Some(role)) => Some(Class::Some(role, inner(object)?)),
                ("allValuesFrom", Some(role)) => Some(Class::Only(role, inner(object)?)),
                ("hasValue", Some(role)) => {
                    self.node(object).map(|value| Class::HasValue(role, value))
                }
                ("hasSelf", Some(role)) => {
                    matches!(text, "true" | "1").then_some(Class::HasSelf(role))
                }
                (_, Some(role)) => {
                    let bound = CARDINALITIES
                        .iter()
                        .find(|(cardinality, _)| *cardinality == word);
                    let filler = graph
                        .only(owner, "onClass")
                        .or(graph.only(owner, "onDataRange"))
                        .map(inner)
                        .transpose()?;
                    bound
                        .zip(text.parse().ok())
                        .map(|(&(_, bound), count)| Class::Count(bound, count, role, filler))
                }
            },
        )
    }

    fn argument(&self, vertex: Vertex) -> Option<Argument> {
        match self.graph.types(vertex).any(|word| word == "Variable") {
            true => Some(Argument::Variable(
                self.graph
                    .iri(vertex)
                    .map_or(format!("v{vertex}").into(), Into::into),
            )),
            false => self.node(vertex).map(Argument::Node),
        }
    }

    fn atom(&self, atom: Vertex) -> Result<Option<RuleAtom>> {
        let part = |word| self.graph.only(atom, word);
        let [first, second] = ["argument1", "argument2"].map(|word| self.argument(part(word)?));
        if let Some(class) = part("classPredicate").or(part("dataRange")) {
            let class = self.class(class, 0)?;
            return Ok(first.map(|member| RuleAtom::Member(class, member)));
        } else if let (Some(builtin), Some(list)) = (part("builtin"), part("arguments")) {
            let arguments = self.list(list, |argument| Ok(self.argument(argument)))?;
            return Ok(self
                .graph
                .iri(builtin)
                .zip(arguments)
                .map(|(iri, all)| RuleAtom::Test(iri.into(), all)));
        }
        let Some((from, to)) = first.zip(second) else {
            return Ok(None);
        };
        let test = match self.graph.types(atom).next() {
            Some("SameIndividualAtom") => "sameAs",
            Some("DifferentIndividualsAtom") => "differentFrom",
            _ => {
                return Ok(part("propertyPredicate")
                    .and_then(|p| self.role(p))
                    .map(|p| RuleAtom::Edge(p, from, to)));
            }
        };
        Ok(Some(RuleAtom::Test(
            [OWL, test].concat().into(),
            vec![from, to],
        )))
    }
}
