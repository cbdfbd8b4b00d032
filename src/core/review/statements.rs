//! An ontology as its author wrote it: the axioms of an import, and each other rule or constraint as itself.

use std::sync::Arc;

use crate::logic::{Atom, Dependency, Formula, Map, Ontology, OrderedSet, Pred, Set, Term, Tgd};
use crate::methods::tableau::{Sentence, is_whole};

/// How a statement is shown.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Wording {
    /// The text of an [`Axiom`](crate::logic::Axiom).
    Axiom(Arc<str>),
    /// The rule, or the constraint, at this place of the ontology, from 0.
    Rule(usize),
    Constraint(usize),
    /// An assertion.
    Fact(Atom),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub wording: Wording,
    pub parts: Vec<Dependency>,
    /// What it says, if the parts do not say that plainly.
    pub formulas: Arc<[Formula]>,
}

impl Statement {
    pub fn of_fact(fact: Atom) -> Statement {
        let parts = vec![Dependency::Tgd(
            Tgd::new(Vec::new(), vec![fact.map(Term::thawed)]).into(),
        )];
        Statement {
            wording: Wording::Fact(fact),
            parts,
            formulas: Arc::default(),
        }
    }

    /// All that it says.
    pub fn sentences(&self) -> Vec<Sentence> {
        let are_parts_needed = self.formulas.is_empty() || !is_whole(&self.formulas);
        let parts = self
            .parts
            .iter()
            .filter(|_| are_parts_needed)
            .cloned()
            .map(Sentence::Dependency);
        self.formulas
            .iter()
            .cloned()
            .map(Sentence::Formula)
            .chain(parts)
            .collect()
    }

    /// Its predicates, helpers aside. The first is what it is about.
    pub fn preds(&self) -> OrderedSet<Pred> {
        self.parts
            .iter()
            .flat_map(Dependency::atoms)
            .map(|atom| atom.pred)
            .chain(self.formulas.iter().flat_map(Formula::preds))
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
            let formulas = ontology
                .notes
                .formulas
                .get(&axiom.text)
                .cloned()
                .unwrap_or_default();
            statements.push(
                Wording::Axiom(axiom.text.clone()),
                axiom.parts.clone(),
                formulas,
            );
        }
        for (text, formulas) in ontology
            .notes
            .formulas
            .iter()
            .filter(|(text, _)| !texts.contains(text))
        {
            statements.push(Wording::Axiom(text.clone()), Vec::new(), formulas.clone());
        }
        let definitions: Set<&Dependency> = ontology.notes.definitions.iter().collect();
        for (at, dependency) in ontology.dependencies().enumerate() {
            if !statements.sources.contains_key(&dependency) && !definitions.contains(&dependency) {
                let wording = at
                    .checked_sub(ontology.rules().len())
                    .map_or(Wording::Rule(at), Wording::Constraint);
                statements.push(wording, vec![dependency], Arc::default());
            }
        }
        statements
    }

    fn push(&mut self, wording: Wording, parts: Vec<Dependency>, formulas: Arc<[Formula]>) {
        parts
            .iter()
            .for_each(|part| _ = self.sources.entry(part.clone()).or_insert(self.all.len()));
        self.all.push(Statement {
            wording,
            parts,
            formulas,
        });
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
        let texts = Set::from_iter(other.all.iter().filter_map(text));
        self.all
            .iter()
            .filter(move |statement| match text(statement) {
                Some(text) if !texts.is_empty() => !texts.contains(text),
                _ => {
                    !statement.formulas.is_empty()
                        || statement
                            .parts
                            .iter()
                            .any(|part| other.source(part).is_none())
                }
            })
    }
}
