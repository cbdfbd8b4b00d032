//! An ontology as its author wrote it: the axioms of an import, and each other rule or constraint as itself.

use std::sync::Arc;

use crate::logic::{Dependency, Map, Ontology, OrderedSet, Pred, Set};

/// How a statement is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wording {
    /// The text of an [`Axiom`](crate::logic::Axiom).
    Axiom(Arc<str>),
    /// The rule, or the constraint, at this place of the ontology, from 0.
    Rule(usize),
    Constraint(usize),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub wording: Wording,
    pub parts: Vec<Dependency>,
}

impl Statement {
    /// Its predicates, helpers aside. The first is what it is about.
    pub fn preds(&self) -> OrderedSet<Pred> {
        self.parts
            .iter()
            .flat_map(Dependency::atoms)
            .map(|atom| atom.pred)
            .filter(|pred| !pred.is_helper())
            .collect()
    }
}

pub struct Statements {
    pub all: Vec<Statement>,
    /// For each dependency, the place of the first statement that has it.
    sources: Map<Dependency, usize>,
}

impl Statements {
    pub fn of(ontology: &Ontology) -> Statements {
        let (mut statements, mut texts) = (
            Statements {
                all: Vec::new(),
                sources: Map::default(),
            },
            Set::default(),
        );
        for axiom in ontology
            .notes
            .axioms
            .iter()
            .filter(|axiom| texts.insert(&axiom.text))
        {
            statements.push(Wording::Axiom(axiom.text.clone()), axiom.parts.clone());
        }
        let definitions: Set<&Dependency> = ontology.notes.definitions.iter().collect();
        for (at, dependency) in ontology.dependencies().enumerate() {
            if !statements.sources.contains_key(&dependency) && !definitions.contains(&dependency) {
                let wording = at
                    .checked_sub(ontology.rules().len())
                    .map_or(Wording::Rule(at), Wording::Constraint);
                statements.push(wording, vec![dependency]);
            }
        }
        statements
    }

    fn push(&mut self, wording: Wording, parts: Vec<Dependency>) {
        parts
            .iter()
            .for_each(|part| _ = self.sources.entry(part.clone()).or_insert(self.all.len()));
        self.all.push(Statement { wording, parts });
    }

    /// `None` for the definition of a helper.
    pub fn source(&self, part: &Dependency) -> Option<usize> {
        self.sources.get(part).copied()
    }

    /// The statements that `other` lacks. An axiom counts by its text, and anything else by what it says.
    pub fn only_here<'s>(&'s self, other: &'s Statements) -> impl Iterator<Item = &'s Statement> {
        let text = |statement: &'s Statement| {
            if let Wording::Axiom(text) = &statement.wording {
                Some(text)
            } else {
                None
            }
        };
        let texts: Set<&Arc<str>> = other.all.iter().filter_map(text).collect();
        self.all
            .iter()
            .filter(move |statement| match text(statement) {
                Some(text) if !texts.is_empty() => !texts.contains(text),
                _ => statement
                    .parts
                    .iter()
                    .any(|part| other.source(part).is_none()),
            })
    }
}
