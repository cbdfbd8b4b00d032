//! Axioms that are typed in a session, translated as those of a file are.

use super::axioms::Translator;
use super::document::Document;
use super::formulas::Anonymous;
use super::lowering::Lowering;
use super::model::{Axiom, Bound, Class, Node, Role, Value};
use super::recurrence::Recurrence;
use super::rules::Rules;
use crate::budget::{Budget, Limited};
use crate::formats::terms;
use crate::logic::{Dependency, Notes, Pred, SymbolTable, Term};
use crate::syntax::description::{self, Concept, Meaning};

/// What some axioms say as rules, and in the notes what they say beyond that.
#[derive(Default)]
pub struct Translation {
    /// For each axiom, the dependencies that it is the first to need.
    pub dependencies: Vec<Vec<Dependency>>,
    pub notes: Notes,
}

fn role(role: &description::Role<Pred>, table: &SymbolTable) -> Role {
    Role {
        iri: table.name(role.name).into(),
        inverse: role.inverse,
    }
}

fn individual(constant: Term, table: &SymbolTable) -> Node {
    match table.text(constant) {
        (kind, text) if kind == terms::iri_kind(text) => Node::Named(text.into()),
        (kind, text) => Node::Literal {
            value: Value(kind, text.into()),
            datatype: "".into(),
        },
    }
}

fn class(concept: &Concept<Pred, Term>, table: &SymbolTable) -> Class {
    let all = |parts: &[Concept<Pred, Term>]| parts.iter().map(|part| class(part, table)).collect();
    let builtin = |name: &str| Class::Named(format!("http://www.w3.org/2002/07/owl#{name}").into());
    match concept {
        Concept::Top => builtin("Thing"),
        Concept::Bottom => builtin("Nothing"),
        Concept::Name(class) => Class::Named(table.name(class.name).into()),
        Concept::OneOf(members) => Class::OneOf(
            members
                .iter()
                .map(|&member| individual(member, table))
                .collect(),
        ),
        Concept::Not(inner) => Class::Not(class(inner, table).into()),
        Concept::And(parts) => Class::And(all(parts)),
        Concept::Or(parts) => Class::Or(all(parts)),
        Concept::Some(along, filler) => {
            Class::Some(role(along, table), class(filler, table).into())
        }
        Concept::Only(along, filler) => {
            Class::Only(role(along, table), class(filler, table).into())
        }
        Concept::AtLeast(count, along, filler) => Class::Count(
            Bound::Min,
            *count,
            role(along, table),
            Some(class(filler, table).into()),
        ),
        Concept::AtMost(count, along, filler) => Class::Count(
            Bound::Max,
            *count,
            role(along, table),
            Some(class(filler, table).into()),
        ),
        Concept::Loop(along) => Class::HasSelf(role(along, table)),
    }
}

fn axiom(meaning: &Meaning<Pred, Term>, table: &SymbolTable) -> Axiom {
    let (class, role) = (|concept| class(concept, table), |along| role(along, table));
    match meaning {
        Meaning::Subclass(sub, sup) => Axiom::SubClass {
            sub: class(sub),
            sup: class(sup),
        },
        Meaning::SameClass(one, other) => Axiom::EquivalentClasses(vec![class(one), class(other)]),
        Meaning::Subrole(chain, sup) => Axiom::SubProperty {
            chain: chain.iter().map(role).collect(),
            sup: role(sup),
        },
        Meaning::SameRole(one, other) => Axiom::EquivalentProperties(vec![role(one), role(other)]),
        Meaning::DisjointRoles(one, other) => {
            Axiom::DisjointProperties(vec![role(one), role(other)])
        }
    }
}

/// The axioms keep their order, and so do their rules.
pub fn translate_typed(
    typed: &[Meaning<Pred, Term>],
    table: &mut SymbolTable,
    budget: &Budget,
) -> Limited<Translation> {
    let axioms = Vec::from_iter(typed.iter().map(|meaning| axiom(meaning, table)));
    let (mut lowering, mut recurrence) = (Lowering::default(), Recurrence::default());
    for axiom in &axioms {
        budget.tick()?;
        recurrence.scan(axiom, &mut lowering);
    }
    let mut translator = Translator::new(Rules::new(table, recurrence, budget), lowering);
    let mut made = Translation::default();
    for axiom in &axioms {
        let known = translator.rules.all.len();
        translator.add(axiom, &Anonymous::of(&[]), &mut made.notes)?;
        made.dependencies
            .push(translator.rules.all.iter().skip(known).cloned().collect());
    }
    translator.declare(&Document::default(), &mut made.notes);
    made.notes.definitions = translator.rules.definitions.into_iter().collect();
    Ok(made)
}
