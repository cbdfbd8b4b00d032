//! The classes, properties, datatypes and individuals of the old version.

use std::sync::Arc;

use super::Commit;
use crate::logic::{Concept, ConstKind, Formula, Notes, Pred, Set, SymbolTable, Term};
use crate::methods::tableau::Sentence;
use crate::reason::{Direction, Knowledge};

pub struct OldNames {
    pub preds: Set<Pred>,
    datatypes: Set<Arc<str>>,
    /// The individuals that only the new version has.
    pub newcomers: Set<Term>,
}

fn formulas(notes: &Notes) -> impl Iterator<Item = &Formula> {
    notes.formulas.values().flat_map(|all| all.iter())
}

fn terms(Knowledge { theory, facts }: &Knowledge) -> impl Iterator<Item = Term> {
    let notes = &theory.without_egds().notes;
    let asserted = notes.assertions.iter().flat_map(|fact| &fact.args);
    let noted = asserted.chain(&notes.individuals).copied();
    let in_formulas = formulas(notes).flat_map(Formula::terms);
    theory
        .constants()
        .chain(facts.terms())
        .chain(noted)
        .chain(in_formulas)
}

impl OldNames {
    pub fn of(commit: &Commit, table: &SymbolTable) -> OldNames {
        let [old, new] = commit.opponents(Direction::Gains);
        let notes = &commit.edit.old.notes;
        let is_own = |pred: &Pred| !pred.is_helper() || !notes.has_axioms();
        let preds = old.theory.preds().iter().copied().chain(old.facts.preds());
        let mut datatypes = Set::default();
        for formula in formulas(notes) {
            if let Formula::Datatype(iri, _) = formula {
                datatypes.insert(iri.clone());
            }
            for concept in formula.concepts() {
                if let Concept::Datatype(iri, _) = concept {
                    datatypes.insert(iri.clone());
                }
            }
        }
        // Only in OWL is a constant a name that a version may lack.
        let is_name = |term: &Term| {
            commit.edit.new.notes.has_open_names
                && term.is_const()
                && table.text(*term).0 == ConstKind::Iri
        };
        let known = Set::from_iter(terms(&old));
        OldNames {
            preds: preds
                .filter(is_own)
                .chain([Pred::THING, Pred::NAMED])
                .collect(),
            datatypes,
            newcomers: terms(&new)
                .filter(|term| !known.contains(term))
                .filter(is_name)
                .collect(),
        }
    }

    /// Whether a term is a new individual.
    pub fn lacks(&self, term: Term) -> bool {
        self.newcomers.contains(&term)
    }

    /// Whether a sentence is over the old names. A datatype counts only where it is defined.
    pub fn suffice_for(&self, sentence: &Sentence) -> bool {
        if let Sentence::Formula(Formula::Datatype(iri, _)) = sentence {
            return self.datatypes.contains(iri);
        }
        let is_old = |pred: &Pred| {
            self.preds.contains(pred)
                && (!pred.is_helper() || [Pred::THING, Pred::NAMED].contains(pred))
        };
        sentence.preds().iter().all(is_old)
            && !sentence.terms().into_iter().any(|term| self.lacks(term))
    }
}
