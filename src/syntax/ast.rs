//! The syntax tree. A span is the slice of the source that a node was read from.

use std::borrow::Cow;

use super::description::Axiom;
use super::shorthand::Shorthand;
use crate::logic::ConstKind;

#[derive(Clone, Debug)]
pub enum TermKind<'a> {
    /// A bare identifier: a variable in rules and queries, a constant in facts.
    Bare,
    /// `?x`.
    Variable,
    /// A variable that `exists` binds, with the number of that binding in its rule, from 1.
    Bound(usize),
    /// `!y`. The span is without the mark.
    Existential,
    /// `_:1`.
    Null,
    Constant(ConstKind, Cow<'a, str>),
}

#[derive(Clone, Debug)]
pub struct Term<'a> {
    pub span: &'a str,
    pub kind: TermKind<'a>,
}

impl<'a> Term<'a> {
    /// Its spelling, without the `?` of a variable.
    pub fn name(&self) -> &'a str {
        self.span.trim_start_matches('?')
    }

    /// What tells a variable from the others of its rule: its name, and its binding or 0.
    pub fn key(&self) -> (&'a str, usize) {
        match self.kind {
            TermKind::Bound(binding) => (self.name(), binding),
            _ => (self.name(), 0),
        }
    }

    /// Whether it is a variable that no `exists` binds, if it stands in a rule or a query.
    pub fn is_free(&self) -> bool {
        matches!(
            self.kind,
            TermKind::Bare | TermKind::Variable | TermKind::Existential
        )
    }
}

/// `P`, `<iri>` or `$helper`, perhaps with `/arity`.
#[derive(Clone, Debug)]
pub struct Pred<'a> {
    pub span: &'a str,
    pub name: Cow<'a, str>,
    pub helper: bool,
    pub arity: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Atom<'a> {
    pub span: &'a str,
    pub pred: Pred<'a>,
    pub args: Vec<Term<'a>>,
}

pub type Equality<'a> = [Term<'a>; 2];

#[derive(Clone, Debug)]
pub struct Rule<'a> {
    pub label: Option<Cow<'a, str>>,
    /// The variables after `forall`.
    pub forall: Vec<Term<'a>>,
    pub body: Vec<Atom<'a>>,
    /// The variables after `exists` or `!`, if there are any.
    pub exists: Option<Vec<Term<'a>>>,
    /// `None` for `false`.
    pub head: Option<Vec<Atom<'a>>>,
    /// Those of the head, which make an egd.
    pub equalities: Vec<Equality<'a>>,
    pub arrow: &'a str,
}

/// An item of an ontology's block.
#[derive(Clone, Debug)]
pub enum Clause<'a> {
    Rule(Rule<'a>),
    Shorthand(Box<Shorthand<'a>>),
    Axiom(Box<Axiom<'a>>),
    /// `word "key" "text"`: a [`Note`](crate::logic::Note) of an import.
    Note {
        span: &'a str,
        key: Cow<'a, str>,
        text: Cow<'a, str>,
    },
}

impl<'a> Clause<'a> {
    pub fn as_axiom(&self) -> Option<&Axiom<'a>> {
        if let Clause::Axiom(axiom) = self {
            Some(axiom)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug)]
pub struct Disjunct<'a> {
    pub head: Vec<Term<'a>>,
    pub span: &'a str,
    /// `None` for `false`.
    pub body: Option<Vec<Atom<'a>>>,
}

/// At least one disjunct.
#[derive(Clone, Debug)]
pub struct Query<'a> {
    pub name: &'a str,
    pub disjuncts: Vec<Disjunct<'a>>,
    /// False for `?- ATOMS`, whose head is made from its body.
    pub is_head_written: bool,
}

/// What follows `without`: a rule's number or label, the number of a constraint or an egd, or a predicate.
#[derive(Clone, Debug)]
pub enum Item<'a> {
    Number(&'a str),
    Constraint(&'a str),
    Egd(&'a str),
    Name(Pred<'a>),
}

impl<'a> Item<'a> {
    pub fn span(&self) -> &'a str {
        let (Item::Number(span)
        | Item::Constraint(span)
        | Item::Egd(span)
        | Item::Name(Pred { span, .. })) = self;
        span
    }
}

/// An object given by name, or written out.
#[derive(Clone, Debug)]
pub enum Operand<'a, Literal> {
    Name(&'a str),
    Literal(Literal),
    /// `of X`: the predicates of an object.
    Of(&'a str),
    /// `freeze q`: the body of a query, as a database.
    Frozen(Box<QueryExpr<'a>>),
}

#[derive(Clone, Debug)]
pub enum Operation<'a, Literal> {
    Join(Operand<'a, Literal>),
    Without(Vec<Item<'a>>),
    /// `without { ... }`: what is written out there.
    Except(Literal),
    /// `only S`: the facts over a schema.
    Only(Operand<'a, Vec<Pred<'a>>>),
}

/// An operand with operations, applied left to right.
#[derive(Clone, Debug)]
pub struct Expr<'a, Literal> {
    pub span: &'a str,
    pub first: Operand<'a, Literal>,
    pub operations: Vec<Operation<'a, Literal>>,
}

impl<'a, Literal> Expr<'a, Literal> {
    pub fn named(name: &'a str) -> Self {
        Expr {
            span: name,
            first: Operand::Name(name),
            operations: Vec::new(),
        }
    }

    /// The name, if that is all there is.
    pub fn as_name(&self) -> Option<&'a str> {
        match self.first {
            Operand::Name(name) if self.operations.is_empty() => Some(name),
            _ => None,
        }
    }
}

pub type SchemaExpr<'a> = Expr<'a, Vec<Pred<'a>>>;
pub type OntologyExpr<'a> = Expr<'a, Vec<Clause<'a>>>;
pub type DatabaseExpr<'a> = Expr<'a, Vec<Atom<'a>>>;

#[derive(Clone, Debug)]
pub enum QueryExpr<'a> {
    Name(&'a str),
    Literal(Query<'a>),
}

#[derive(Clone, Debug)]
pub struct Triple<'a> {
    /// `None` for `*`.
    pub schema: Option<SchemaExpr<'a>>,
    pub ontology: OntologyExpr<'a>,
    pub query: QueryExpr<'a>,
}

#[derive(Clone, Debug)]
pub enum OmqKind<'a> {
    /// The name of an OMQ or of a query, or a query written out.
    Alone(QueryExpr<'a>),
    Triple(Box<Triple<'a>>),
}

#[derive(Clone, Debug)]
pub struct OmqExpr<'a> {
    pub span: &'a str,
    pub kind: OmqKind<'a>,
}

impl<'a> OmqExpr<'a> {
    /// `(*, ontology, query)`.
    pub fn open(span: &'a str, ontology: OntologyExpr<'a>, query: QueryExpr<'a>) -> Self {
        OmqExpr {
            span,
            kind: OmqKind::Triple(Box::new(Triple {
                schema: None,
                ontology,
                query,
            })),
        }
    }
}
