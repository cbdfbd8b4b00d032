//! The OBO flat file format, with the meaning that its version 1.4 gives it in OWL.

use std::cell::RefCell;

use super::functional;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief, closest};
use crate::formats::charge::charged;
use crate::formats::owl::document::{Document, Sort};
use crate::formats::owl::model::{Axiom, Bound, Characteristic, Class, Node, Role, Text};
use crate::formats::owl::vocabulary::{LABEL, STANDARD_PREFIXES};
use crate::logic::{Map, OrderedMap, Set};

const OBO: &str = "http://purl.obolibrary.org/obo/";

const HEADER_TAGS: &str = "format-version data-version date saved-by auto-generated-by import subsetdef \
    synonymtypedef default-namespace namespace-id-rule idspace remark ontology owl-axioms";
/// The tags of a stanza that can make an axiom, and `id`. Any other annotates.
const LOGICAL_TAGS: [&str; 20] = [
    "is_a",
    "relationship",
    "equivalent_to",
    "disjoint_from",
    "intersection_of",
    "union_of",
    "instance_of",
    "domain",
    "range",
    "inverse_of",
    "transitive_over",
    "holds_over_chain",
    "equivalent_to_chain",
    "is_transitive",
    "is_symmetric",
    "is_asymmetric",
    "is_reflexive",
    "is_functional",
    "is_inverse_functional",
    "id",
];
/// The common tags that annotate, of which none is a slip for one of those.
const ANNOTATION_TAGS: [&str; 18] = [
    "name",
    "def",
    "synonym",
    "xref",
    "subset",
    "comment",
    "namespace",
    "alt_id",
    "property_value",
    "is_obsolete",
    "created_by",
    "creation_date",
    "replaced_by",
    "consider",
    "is_class_level",
    "is_metadata_tag",
    "is_anti_symmetric",
    "disjoint_over",
];

/// Whether a text that starts with `tag:` is an OBO file. Its header may have any tags, in any order.
pub fn starts_a_header(tag: &str, text: &str) -> bool {
    let is_telling = |line: &str| {
        let starts = ["format-version:", "[Term]", "[Typedef]", "[Instance]"];
        starts.iter().any(|start| line.starts_with(start))
    };
    HEADER_TAGS.split(' ').any(|known| known == tag) || (tag != "_" && text.lines().any(is_telling))
}

/// Whether a tag says something logical, or is so like one which does that it may be a slip.
fn may_be_logical(tag: &str) -> bool {
    LOGICAL_TAGS.contains(&tag)
        || (!ANNOTATION_TAGS.contains(&tag) && closest(tag, LOGICAL_TAGS).is_some())
}

/// `tag: value {qualifiers} ! comment`.
struct Clause<'a> {
    line: &'a str,
    tag: &'a str,
    /// With the qualifiers and the comment.
    rest: &'a str,
}

/// `text` up to the first `stop` that neither a backslash nor, if `quoted`, a pair of quotes hides, and what follows.
fn split_at(text: &str, stop: char, quoted: bool) -> (&str, &str) {
    let (mut is_escaped, mut is_quoted) = (false, false);
    let found = text.split_once(|c| {
        let is_plain = !std::mem::replace(&mut is_escaped, false);
        is_escaped = is_plain && c == '\\';
        is_quoted ^= quoted && is_plain && c == '"';
        is_plain && !is_quoted && c == stop
    });
    found.unwrap_or((text, ""))
}

fn unescaped(text: &str) -> String {
    let mut chars = text.chars();
    let next = || match chars.next()? {
        '\\' => chars.next().map(|c| match c {
            'n' => '\n',
            't' => '\t',
            'W' => ' ',
            other => other,
        }),
        c => Some(c),
    };
    std::iter::from_fn(next).collect()
}

impl<'a> Clause<'a> {
    /// The value, and the qualifiers with their closing brace.
    fn parts(&self) -> (&'a str, &'a str) {
        let (value, qualifiers) = split_at(split_at(self.rest, '!', true).0, '{', true);
        (value.trim(), qualifiers)
    }

    fn words(&self) -> Vec<&'a str> {
        self.parts().0.split_whitespace().collect()
    }

    /// The value as free text, in which braces that hold no qualifier stay.
    fn text(&self) -> String {
        let whole = split_at(self.rest, '!', false).0.trim();
        let (value, qualifiers) = split_at(whole, '{', false);
        unescaped(if qualifiers.contains('=') && qualifiers.ends_with('}') {
            value.trim()
        } else {
            whole
        })
    }

    fn qualifier(&self, wanted: &str) -> Option<&'a str> {
        let mut rest = split_at(self.parts().1, '}', true).0;
        while !rest.is_empty() {
            let qualifier;
            (qualifier, rest) = split_at(rest, ',', true);
            if let Some((_, value)) = qualifier
                .split_once('=')
                .filter(|(key, _)| key.trim() == wanted)
            {
                return Some(value.trim().trim_matches('"'));
            }
        }
        None
    }
}

/// The header has no heading.
#[derive(Default)]
struct Stanza<'a> {
    heading: &'a str,
    clauses: Vec<Clause<'a>>,
}

impl<'a> Stanza<'a> {
    fn values(&self, tag: &'static str) -> impl Iterator<Item = &'a str> {
        self.clauses
            .iter()
            .filter(move |clause| clause.tag == tag)
            .map(|clause| clause.parts().0)
    }

    fn has(&self, flag: &'static str) -> bool {
        self.values(flag).any(|value| value == "true")
    }
}

fn stanzas<'a>(source: &'a Source, budget: &Budget) -> Result<Vec<Stanza<'a>>> {
    let (mut stanzas, mut open) = (Vec::new(), Stanza::default());
    for line in source
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['!', '#']))
    {
        budget.tick()?;
        if line.starts_with('[') {
            let heading = split_at(line, '!', false).0.trim();
            stanzas.push(std::mem::replace(
                &mut open,
                Stanza {
                    heading,
                    clauses: Vec::new(),
                },
            ));
        } else {
            let (tag, rest) = line
                .split_once(':')
                .ok_or_else(|| invalid(source, line, "expected `tag: value`"))?;
            open.clauses.push(Clause {
                line,
                tag: tag.trim(),
                rest,
            });
        }
    }
    stanzas.push(open);
    Ok(merged(stanzas))
}

/// The stanzas of one kind and one `id` are one frame, so all its `intersection_of` make one definition.
fn merged(stanzas: Vec<Stanza<'_>>) -> Vec<Stanza<'_>> {
    let mut frames = OrderedMap::<_, Stanza<'_>>::default();
    for stanza in stanzas {
        let key = (stanza.heading, stanza.values("id").next());
        match frames.get_mut(&key) {
            Some(frame) => frame.clauses.extend(stanza.clauses),
            None => _ = frames.insert(key, stanza),
        }
    }
    frames.into_values().collect()
}

fn invalid(source: &Source, span: &str, cause: &str) -> Error {
    source.error(span, format!("this is not valid OBO: {cause}"))
}

struct Reader<'a, 'd> {
    source: &'a Source,
    budget: &'a Budget,
    document: &'d mut Document,
    ontology: &'a str,
    idspaces: Map<&'a str, &'a str>,
    /// The relations such as `part_of` whose cross-reference is their real identifier.
    shorthands: Map<&'a str, &'a str>,
    /// The relations that annotate, and those that relate a class to a class as an individual.
    metadata: Set<&'a str>,
    class_level: Set<&'a str>,
    /// The IRI of each id that has been met.
    iris: RefCell<Map<Box<str>, Text>>,
}

pub fn read(source: &Source, document: &mut Document, budget: &Budget) -> Result<()> {
    let stanzas = stanzas(source, budget)?;
    let ontology = stanzas[0].values("ontology").next().unwrap_or("TEMP");
    let (idspaces, (shorthands, metadata, class_level)) =
        (STANDARD_PREFIXES.into_iter().collect(), Default::default());
    let mut reader = Reader {
        source,
        budget,
        document,
        ontology,
        idspaces,
        shorthands,
        metadata,
        class_level,
        iris: RefCell::default(),
    };
    stanzas[0]
        .clauses
        .iter()
        .try_for_each(|clause| reader.header(clause))?;
    stanzas
        .iter()
        .filter(|stanza| stanza.heading == "[Typedef]")
        .for_each(|stanza| reader.preview(stanza));
    stanzas[1..]
        .iter()
        .try_for_each(|stanza| reader.stanza(stanza))
}

impl<'a> Reader<'a, '_> {
    fn header(&mut self, clause: &Clause<'a>) -> Result<()> {
        let ontology_iri = |id: &str| {
            if id.contains([':', '.']) {
                unescaped(id)
            } else {
                format!("{OBO}{id}.owl")
            }
        };
        match (clause.tag, &clause.words()[..]) {
            ("ontology", [id]) => drop(self.document.names.insert(ontology_iri(id))),
            ("import", [id]) => self.document.imports.push(ontology_iri(id)),
            ("idspace", [prefix, namespace, ..]) => drop(self.idspaces.insert(prefix, namespace)),
            ("owl-axioms", _) => {
                let axioms = Source::new(
                    format!("the owl-axioms of {}", self.source.name),
                    unescaped(clause.rest),
                );
                functional::read(&axioms, self.document, self.budget)?;
            }
            (tag, _) if tag.starts_with("treat-xrefs") || tag == "import" => {
                self.unread("the header", clause)
            }
            _ => self.document.annotations += 1,
        }
        Ok(())
    }

    /// Notes what other stanzas must know of a relation.
    fn preview(&mut self, stanza: &Stanza<'a>) {
        let Some(id) = stanza.values("id").next() else {
            return;
        };
        let xrefs = stanza
            .values("xref")
            .filter_map(|xref| xref.split_whitespace().next());
        let best = xrefs.min_by_key(|xref| (!xref.starts_with("BFO:"), !xref.starts_with("RO:")));
        self.shorthands.extend(
            best.filter(|xref| !id.contains(':') && xref.contains(':'))
                .map(|xref| (id, xref)),
        );
        self.metadata
            .extend(stanza.has("is_metadata_tag").then_some(id));
        self.class_level
            .extend(stanza.has("is_class_level").then_some(id));
    }

    fn iri(&self, id: &str) -> Text {
        let mut iris = self.iris.borrow_mut();
        let iri = iris.get(id).cloned().unwrap_or_else(|| {
            let iri = self.expanded(id);
            iris.insert(id.into(), iri.clone());
            iri
        });
        // A long namespace makes each name long. The next look at the budget sees the charge.
        let _ = charged(self.budget, &iri);
        iri
    }

    fn expanded(&self, id: &str) -> Text {
        let id = unescaped(self.shorthands.get(id).unwrap_or(&id));
        let iri = match id.split_once(':') {
            Some(("http" | "https" | "ftp" | "urn", _)) => id,
            Some((prefix, local)) => match self.idspaces.get(prefix) {
                Some(namespace) => [namespace, local].concat(),
                None if local.contains('_') => format!("{OBO}{prefix}#_{local}"),
                None => format!("{OBO}{prefix}_{local}"),
            },
            None => format!("{OBO}{}#{id}", self.ontology),
        };
        iri.into()
    }

    fn class(&self, id: &str) -> Class {
        Class::Named(self.iri(id))
    }

    fn role(&self, id: &str) -> Role {
        Role::named(self.iri(id))
    }

    fn unread(&mut self, id: &str, clause: &Clause<'_>) {
        self.document.unread.push(brief(&format!(
            "{id}: {}: {}",
            clause.tag,
            clause.parts().0
        )));
    }

    fn stanza(&mut self, stanza: &Stanza<'a>) -> Result<()> {
        let missing = || invalid(self.source, stanza.heading, "this stanza has no `id`");
        let id = stanza.values("id").next().ok_or_else(missing)?;
        let sort = match stanza.heading {
            "[Term]" => Sort::Class,
            "[Typedef]" if self.metadata.contains(id) => Sort::AnnotationProperty,
            "[Typedef]" => Sort::ObjectProperty,
            "[Instance]" => Sort::Individual,
            other => {
                return Err(invalid(
                    self.source,
                    other,
                    "expected `[Term]`, `[Typedef]` or `[Instance]`",
                ));
            }
        };
        let iri = self.iri(id);
        self.document.declare(sort, iri.clone());
        let (mut conjuncts, mut disjuncts) = (Vec::new(), Vec::new());
        for clause in &stanza.clauses {
            self.budget.tick()?;
            let annotates = sort == Sort::AnnotationProperty
                || (sort == Sort::ObjectProperty && clause.tag == "relationship")
                || !may_be_logical(clause.tag);
            if annotates && clause.tag != "name" {
                self.document.annotations += 1;
                continue;
            }
            match (sort, clause.tag, &clause.words()[..]) {
                (_, "id", [other]) if *other == id => {}
                (_, "id", _) => {
                    return Err(invalid(
                        self.source,
                        clause.line,
                        "a stanza has one `id`, of one word",
                    ));
                }
                (_, "name", _) => self.document.annotate(&iri, LABEL, &clause.text(), None),
                (_, "relationship", [relation, _]) if self.metadata.contains(relation) => {
                    self.document.annotations += 1
                }
                (Sort::ObjectProperty, _, ["false"]) => {}
                (Sort::Class, "intersection_of", _) => conjuncts.push(self.target(clause)),
                (Sort::Class, "union_of", _) => disjuncts.push(self.target(clause)),
                _ => {
                    let axiom = match sort {
                        Sort::Class => self.term_axiom(id, clause),
                        Sort::Individual => self.instance_axiom(id, clause),
                        _ => self.relation_axiom(id, clause),
                    };
                    match axiom {
                        Some(axiom) => self.document.axioms.push(axiom),
                        None => self.unread(id, clause),
                    }
                }
            }
        }
        for (parts, join) in [
            (conjuncts, Class::And as fn(_) -> _),
            (disjuncts, Class::Or),
        ] {
            if !parts.is_empty() {
                self.document
                    .axioms
                    .push(Axiom::EquivalentClasses(vec![self.class(id), join(parts)]));
            }
        }
        Ok(())
    }

    /// The class that a clause names, as `ID` or as `RELATION ID`.
    fn target(&self, clause: &Clause<'a>) -> Class {
        let unread = || Class::Unread(brief(clause.parts().0).into());
        let (relation, id) = match clause.words()[..] {
            [id] if clause.tag != "relationship" => return self.class(id),
            [relation, id] if matches!(clause.tag, "relationship" | "intersection_of") => {
                (relation, id)
            }
            _ => return unread(),
        };
        let (role, filler) = (self.role(relation), Box::new(self.class(id)));
        let mut parts = Vec::new();
        for (key, bound) in [
            ("cardinality", Bound::Exactly),
            ("minCardinality", Bound::Min),
            ("maxCardinality", Bound::Max),
        ] {
            let counted = |count| Class::Count(bound, count, role.clone(), Some(filler.clone()));
            parts.extend(
                clause
                    .qualifier(key)
                    .map(|count| count.parse().map_or_else(|_| unread(), counted)),
            );
        }
        if clause.qualifier("all_only") == Some("true") {
            parts.push(Class::Only(role.clone(), filler.clone()));
        }
        if parts.is_empty() && self.class_level.contains(relation) {
            parts.push(Class::HasValue(role, Node::Named(self.iri(id))));
        } else if parts.is_empty() || clause.qualifier("all_some") == Some("true") {
            parts.push(Class::Some(role, filler));
        }
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Class::And(parts)
        }
    }

    fn term_axiom(&self, id: &str, clause: &Clause<'a>) -> Option<Axiom> {
        // These qualifiers narrow the subject of the clause.
        let this = match (
            clause.qualifier("gci_relation"),
            clause.qualifier("gci_filler"),
        ) {
            (None, None) => self.class(id),
            (relation, filler) => Class::And(vec![
                self.class(id),
                Class::Some(self.role(relation?), self.class(filler?).into()),
            ]),
        };
        Some(match clause.tag {
            "is_a" | "relationship" => Axiom::SubClass {
                sub: this,
                sup: self.target(clause),
            },
            "equivalent_to" => Axiom::EquivalentClasses(vec![this, self.target(clause)]),
            "disjoint_from" => Axiom::DisjointClasses(vec![this, self.target(clause)]),
            _ => return None,
        })
    }

    fn relation_axiom(&self, id: &str, clause: &Clause<'a>) -> Option<Axiom> {
        let this = self.role(id);
        let characteristic = match (clause.tag, &clause.words()[..]) {
            ("is_a", [sup]) => {
                return Some(Axiom::SubProperty {
                    chain: vec![this],
                    sup: self.role(sup),
                });
            }
            ("domain", [class]) => return Some(Axiom::Domain(this, self.class(class))),
            ("range", [class]) => return Some(Axiom::Range(this, self.class(class))),
            ("inverse_of", [other]) => return Some(Axiom::Inverse(this, self.role(other))),
            ("equivalent_to", [other]) => {
                return Some(Axiom::EquivalentProperties(vec![this, self.role(other)]));
            }
            ("disjoint_from", [other]) => {
                return Some(Axiom::DisjointProperties(vec![this, self.role(other)]));
            }
            ("transitive_over", [other]) => {
                return Some(Axiom::SubProperty {
                    chain: vec![this.clone(), self.role(other)],
                    sup: this,
                });
            }
            ("holds_over_chain" | "equivalent_to_chain", chain @ [_, _, ..]) => {
                return Some(Axiom::SubProperty {
                    chain: chain.iter().map(|id| self.role(id)).collect(),
                    sup: this,
                });
            }
            ("is_transitive", ["true"]) => Characteristic::Transitive,
            ("is_symmetric", ["true"]) => Characteristic::Symmetric,
            ("is_asymmetric", ["true"]) => Characteristic::Asymmetric,
            ("is_reflexive", ["true"]) => Characteristic::Reflexive,
            ("is_functional", ["true"]) => Characteristic::Functional,
            ("is_inverse_functional", ["true"]) => Characteristic::InverseFunctional,
            _ => return None,
        };
        Some(Axiom::Has(characteristic, this))
    }

    fn instance_axiom(&self, id: &str, clause: &Clause<'a>) -> Option<Axiom> {
        let node = |id: &str| Node::Named(self.iri(id));
        match (clause.tag, &clause.words()[..]) {
            ("instance_of", [class]) => Some(Axiom::Member(self.class(class), node(id))),
            ("relationship", [relation, other]) => {
                Some(Axiom::Edge(self.role(relation), node(id), node(other)))
            }
            _ => None,
        }
    }
}
