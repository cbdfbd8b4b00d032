//! When the rules of an ontology are not all that its classes depend on.

use std::sync::Arc;

use crate::allowances;
use crate::budget::Budget;
use crate::logic::{Ontology, Pred, Schema, Theory};
use crate::reason::{Deriver, Knowledge, Reasoner};

/// An ontology with the assertions that were imported with it.
pub fn with_own_facts(theory: &Arc<Theory>) -> Knowledge {
    let facts = theory.without_egds().notes.assertions.iter().cloned();
    Knowledge {
        theory: theory.clone(),
        facts: Arc::new(facts.collect()),
    }
}

impl Reasoner {
    /// A deriver for the members of some classes. Those have no name, so it does without the rules for named individuals.
    pub(super) fn class_deriver(&self, theory: &Arc<Theory>, classes: &Schema) -> Deriver {
        if !theory.mentions(Pred::NAMED) {
            return self.deriver(theory, classes, Vec::new());
        }
        let all = theory.without_egds().dependencies();
        let general = all.filter(|it| it.body().iter().all(|atom| atom.pred != Pred::NAMED));
        let theory = theory.with_ontology(Ontology::of_dependencies(general));
        self.deriver(&Arc::new(theory), classes, Vec::new())
    }

    /// Whether more may follow about classes than the rules give without the facts.
    /// Facts matter if a rule can reach them from any individual, or if they are inconsistent.
    pub fn needs_search(&self, Knowledge { theory, facts }: &Knowledge, budget: &Budget) -> bool {
        let ontology = theory.without_egds();
        let can_reach_facts = || {
            ontology.constants().next().is_some()
                || ontology.preds().iter().any(|pred| pred.arity() == 0)
        };
        let is_consistent = || {
            budget
                .extra(allowances::REVIEW_PART.of(facts.len()), || {
                    self.violated(theory, facts, budget)
                })
                .is_some_and(|violated| violated.is_empty())
        };
        ontology.notes.exceeds_rules()
            || theory.mentions(Pred::NAMED) && can_reach_facts()
            || ontology.notes.has_open_names
                && !facts.is_empty()
                && (can_reach_facts() || !is_consistent())
    }
}
