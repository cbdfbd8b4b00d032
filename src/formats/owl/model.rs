//! The axioms of OWL 2, as every syntax is read into them.
//!
//! A class expression and a data range are one type, as are an object and a data property.
//! The order of variants and fields is that in which axioms are translated, so rule numbers depend on it.

use std::rc::Rc;

use super::vocabulary::{XSD_STRING, builtin};
use crate::formats::terms;
use crate::logic::ConstKind;

pub type Text = Rc<str>;

/// A property, or its inverse.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Role {
    pub iri: Text,
    pub inverse: bool,
}

impl Role {
    pub fn named(iri: impl Into<Text>) -> Role {
        Role {
            iri: iri.into(),
            inverse: false,
        }
    }

    pub fn inverted(self) -> Role {
        Role {
            inverse: !self.inverse,
            ..self
        }
    }

    /// Whether it holds of no pair.
    pub fn is_empty(&self) -> bool {
        matches!(
            builtin(&self.iri),
            Some("bottomObjectProperty" | "bottomDataProperty")
        )
    }

    /// Whether it holds of each two individuals.
    pub fn is_universal(&self) -> bool {
        builtin(&self.iri) == Some("topObjectProperty")
    }

    /// Whether it is a built-in property whose meaning no rule gives.
    pub fn is_beyond(&self) -> bool {
        builtin(&self.iri).is_some() && !self.is_empty() && !self.is_universal()
    }
}

/// The constant for a named individual or a literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub ConstKind, pub Text);

/// What a class can have as a member.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Blank(Text),
    Named(Text),
    Literal { value: Value, datatype: Text },
}

impl Node {
    pub fn literal(text: &str, language: Option<&str>, datatype: Option<&str>) -> Node {
        let datatype = datatype.unwrap_or(XSD_STRING);
        let (kind, text) = terms::owl_value(text, language, datatype);
        Node::Literal {
            value: Value(kind, text.into()),
            datatype: datatype.into(),
        }
    }

    /// `None` for an anonymous individual.
    pub fn value(&self) -> Option<Value> {
        match self {
            Node::Blank(_) => None,
            Node::Named(iri) => Some(Value(terms::iri_kind(iri), iri.clone())),
            Node::Literal { value, .. } => Some(value.clone()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bound {
    Min,
    Max,
    Exactly,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    Named(Text),
    And(Vec<Class>),
    Or(Vec<Class>),
    Not(Box<Class>),
    OneOf(Vec<Node>),
    Some(Role, Box<Class>),
    Only(Role, Box<Class>),
    HasValue(Role, Node),
    HasSelf(Role),
    Count(Bound, u64, Role, Option<Box<Class>>),
    /// A datatype with its facets, each as its IRI and its value.
    Restricted(Text, Vec<(Text, Node)>),
    /// Something that stands where a class belongs, in a few words.
    Unread(Text),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Characteristic {
    Functional,
    InverseFunctional,
    Reflexive,
    Irreflexive,
    Symmetric,
    Asymmetric,
    Transitive,
}

impl Characteristic {
    /// The characteristic that Manchester syntax calls `word`. The other syntaxes add an ending to that.
    pub fn called(word: &str) -> Option<Characteristic> {
        use Characteristic::*;
        let all = [
            Functional,
            InverseFunctional,
            Reflexive,
            Irreflexive,
            Symmetric,
            Asymmetric,
            Transitive,
        ];
        all.into_iter()
            .find(|characteristic| format!("{characteristic:?}") == word)
    }
}

/// A term of a SWRL rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Argument {
    Variable(Text),
    Node(Node),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RuleAtom {
    Member(Class, Argument),
    Edge(Role, Argument, Argument),
    /// An equality, an inequality or a built-in, by its IRI.
    Test(Text, Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Axiom {
    SubClass {
        sup: Class,
        sub: Class,
    },
    EquivalentClasses(Vec<Class>),
    DisjointClasses(Vec<Class>),
    DisjointUnion(Class, Vec<Class>),
    /// The chain is not empty. A plain inclusion is a chain of one.
    SubProperty {
        sup: Role,
        chain: Vec<Role>,
    },
    EquivalentProperties(Vec<Role>),
    DisjointProperties(Vec<Role>),
    Inverse(Role, Role),
    Domain(Role, Class),
    Range(Role, Class),
    Has(Characteristic, Role),
    Key(Class, Vec<Role>),
    Same(Vec<Node>),
    Different(Vec<Node>),
    Member(Class, Node),
    Edge(Role, Node, Node),
    NoEdge(Role, Node, Node),
    Rule {
        head: Vec<RuleAtom>,
        body: Vec<RuleAtom>,
    },
}

impl Axiom {
    /// The first property of an axiom that is about properties.
    pub fn property(&self) -> Option<&Role> {
        match self {
            Axiom::SubProperty { sup: role, .. }
            | Axiom::Inverse(role, _)
            | Axiom::Has(_, role) => Some(role),
            Axiom::Domain(role, _) | Axiom::Range(role, _) => Some(role),
            Axiom::EquivalentProperties(roles) | Axiom::DisjointProperties(roles) => roles.first(),
            _ => None,
        }
    }
}
