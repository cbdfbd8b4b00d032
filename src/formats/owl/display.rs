//! Axioms in Manchester syntax, with every IRI in full. Two axioms that differ only in order have one text.

use std::fmt::{self, Display, Formatter};

use super::model::{Argument, Axiom, Bound, Class, Node, Role, RuleAtom, Value};
use crate::formats::terms;
use crate::logic::{ConstKind, local_name};

/// Some items, with a separator between them.
struct Joined<T>(Vec<T>, &'static str);

fn listed<T>(items: impl IntoIterator<Item = T>, separator: &'static str) -> Joined<T> {
    Joined(items.into_iter().collect(), separator)
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>, separator: &'static str) -> Joined<T> {
    let mut joined = listed(items, separator);
    joined.0.sort();
    joined
}

impl<T: Display> Display for Joined<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut items = self.0.iter().enumerate();
        items.try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { self.1 }))
    }
}

/// A class inside another, in parentheses unless it is one word.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Operand<'a>(&'a Class);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Class::Named(_) | Class::OneOf(_) | Class::Restricted(..) | Class::Unread(_) => {
                self.0.fmt(f)
            }
            class => write!(f, "({class})"),
        }
    }
}

impl Display for Role {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}<{}>",
            if self.inverse { "inverse " } else { "" },
            self.iri
        )
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Node::Blank(label) => write!(f, "_:{label}"),
            Node::Named(iri) => write!(f, "<{iri}>"),
            Node::Literal {
                value: Value(kind, text),
                ..
            } => match (kind, terms::lexical(*kind, text)) {
                (ConstKind::Tagged, (text, language)) => write!(f, "{text:?}@{language}"),
                (ConstKind::Typed, (text, datatype)) => write!(f, "{text:?}^^<{datatype}>"),
                _ if terms::spells_a_value(text) => f.write_str(text),
                _ => write!(f, "{text:?}"),
            },
        }
    }
}

impl Display for Class {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Class::Named(iri) => write!(f, "<{iri}>"),
            Class::And(parts) => sorted(parts.iter().map(Operand), " and ").fmt(f),
            Class::Or(parts) => sorted(parts.iter().map(Operand), " or ").fmt(f),
            Class::Not(inner) => write!(f, "not {}", Operand(inner)),
            Class::OneOf(members) => write!(f, "{{{}}}", sorted(members, ", ")),
            Class::Some(role, filler) => write!(f, "{role} some {}", Operand(filler)),
            Class::Only(role, filler) => write!(f, "{role} only {}", Operand(filler)),
            Class::HasValue(role, value) => write!(f, "{role} value {value}"),
            Class::HasSelf(role) => write!(f, "{role} Self"),
            Class::Count(bound, count, role, filler) => {
                let word = match bound {
                    Bound::Min => "min",
                    Bound::Max => "max",
                    Bound::Exactly => "exactly",
                };
                write!(f, "{role} {word} {count}")?;
                filler
                    .iter()
                    .try_for_each(|filler| write!(f, " {}", Operand(filler)))
            }
            Class::Restricted(datatype, facets) => {
                let facets = facets
                    .iter()
                    .map(|(facet, value)| format!("{} {value}", local_name(facet)));
                write!(f, "<{datatype}>[{}]", sorted(facets, ", "))
            }
            Class::Unread(words) => write!(f, "[{words}]"),
        }
    }
}

impl Display for Argument {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Argument::Variable(iri) => write!(f, "?{}", local_name(iri)),
            Argument::Node(node) => node.fmt(f),
        }
    }
}

impl Display for RuleAtom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            RuleAtom::Member(class, member) => write!(f, "{}({member})", Operand(class)),
            RuleAtom::Edge(role, from, to) => write!(f, "{role}({from}, {to})"),
            RuleAtom::Test(iri, arguments) => write!(f, "<{iri}>({})", listed(arguments, ", ")),
        }
    }
}

/// `a between b` for two items, and `all: a, b, c` for any other number.
fn mutual<T: Display + Ord>(
    f: &mut Formatter<'_>,
    items: &[T],
    between: &'static str,
    all: &str,
) -> fmt::Result {
    if items.len() == 2 {
        sorted(items, between).fmt(f)
    } else {
        write!(f, "{all}: {}", sorted(items, ", "))
    }
}

impl Display for Axiom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Axiom::SubClass { sup, sub } => write!(f, "{sub} SubClassOf {sup}"),
            Axiom::EquivalentClasses(classes) => {
                mutual(f, classes, " EquivalentTo ", "EquivalentClasses")
            }
            Axiom::DisjointClasses(classes) => {
                mutual(f, classes, " DisjointWith ", "DisjointClasses")
            }
            Axiom::DisjointUnion(whole, parts) => {
                write!(f, "{whole} DisjointUnionOf {}", sorted(parts, ", "))
            }
            Axiom::SubProperty { sup, chain } => {
                write!(f, "{} SubPropertyOf {sup}", listed(chain, " o "))
            }
            Axiom::EquivalentProperties(roles) => {
                mutual(f, roles, " EquivalentTo ", "EquivalentProperties")
            }
            Axiom::DisjointProperties(roles) => {
                mutual(f, roles, " DisjointWith ", "DisjointProperties")
            }
            Axiom::Inverse(one, other) => sorted([one, other], " InverseOf ").fmt(f),
            Axiom::Domain(role, class) => write!(f, "{role} Domain {class}"),
            Axiom::Range(role, class) => write!(f, "{role} Range {class}"),
            Axiom::Has(characteristic, role) => write!(f, "{characteristic:?}: {role}"),
            Axiom::Key(class, roles) => write!(f, "{class} HasKey {}", sorted(roles, ", ")),
            Axiom::Same(nodes) => mutual(f, nodes, " SameAs ", "SameIndividual"),
            Axiom::Different(nodes) => mutual(f, nodes, " DifferentFrom ", "DifferentIndividuals"),
            Axiom::Member(class, node) => write!(f, "{node} Type {class}"),
            Axiom::Edge(role, from, to) => write!(f, "{from} {role} {to}"),
            Axiom::NoEdge(role, from, to) => write!(f, "not ({from} {role} {to})"),
            Axiom::Rule { head, body } => {
                write!(f, "{} -> {}", sorted(body, ", "), sorted(head, ", "))
            }
        }
    }
}
