//! Axioms of description logic, such as `A ⊑ ∃R.B`: reading them, looking up their names, and printing rules as axioms.
//!
//! What an axiom means as rules is decided where OWL is translated.

mod parse;
mod print;
mod sorts;

use std::borrow::Cow;

pub(super) use parse::axiom;

/// A name, or its inverse. `P` is a name as written, or a predicate.
#[derive(Clone, Debug)]
pub struct Role<P> {
    pub name: P,
    pub inverse: bool,
}

/// `T` is a term as written, or a constant. It nests only as deep as brackets may.
#[derive(Clone, Debug)]
pub enum Concept<P, T> {
    Top,
    Bottom,
    /// As written, it may still turn out to be a role.
    Name(Role<P>),
    OneOf(Vec<T>),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    Some(Role<P>, Box<Self>),
    Only(Role<P>, Box<Self>),
    /// `≥n R.C`, and `≤n R.C`.
    AtLeast(u64, Role<P>, Box<Self>),
    AtMost(u64, Role<P>, Box<Self>),
    /// `∃R.Self`.
    Loop(Role<P>),
}

/// What an axiom says, once its names are sorted into classes and roles.
pub enum Meaning<P, T> {
    Subclass(Concept<P, T>, Concept<P, T>),
    /// A plain inclusion is a chain of one.
    Subrole(Vec<Role<P>>, Role<P>),
    SameClass(Concept<P, T>, Concept<P, T>),
    SameRole(Role<P>, Role<P>),
    DisjointRoles(Role<P>, Role<P>),
}

type Written<'a> = Concept<super::ast::Pred<'a>, super::ast::Term<'a>>;

/// `left ⊑ right` or `left ≡ right`, as written.
#[derive(Clone, Debug)]
pub struct Axiom<'a> {
    pub span: &'a str,
    pub label: Option<Cow<'a, str>>,
    /// Several make a chain of roles.
    left: Vec<Written<'a>>,
    right: Written<'a>,
    is_equivalence: bool,
}
