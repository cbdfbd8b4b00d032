//! A least set of statements from which something follows, by the search for models.

use super::locality::{Locality, Rest};
use super::{Statement, Wording};
use crate::budget::{Budget, Limited};
use crate::methods::tableau::{Axioms, Found, Sentence, Tableau, exact_facts};
use crate::reason::{Knowledge, Reasoner};

/// A claim that follows from some knowledge.
pub struct Explainer<'a> {
    pub reasoner: &'a Reasoner,
    pub knowledge: &'a Knowledge,
    pub claim: Sentence,
    pub budget: &'a Budget,
}

impl Explainer<'_> {
    /// Whether the claim follows from these statements, with the egds.
    fn suffice(&self, statements: &[&Statement]) -> Limited<bool> {
        let notes = &self.knowledge.theory.without_egds().notes;
        let mut axioms = Axioms::like(notes);
        axioms.egds = self.knowledge.theory.egds().to_vec();
        for statement in statements {
            match &statement.wording {
                Wording::Fact(fact) => axioms.facts.push(fact.clone()),
                _ => statement
                    .sentences()
                    .into_iter()
                    .for_each(|sentence| axioms.add(sentence)),
            }
        }
        axioms.define_helpers(notes);
        self.budget.spend(1000)?;
        let mut tableau = Tableau::new(
            &axioms,
            std::slice::from_ref(&self.claim),
            &[],
            &self.reasoner.symbols,
            self.budget,
        )?;
        Ok(tableau.counterexample(0, self.budget)? == Found::NoModel)
    }

    /// Those of `candidates` that are needed besides `kept`, given that all together suffice and `kept` alone does not.
    /// Halving finds a few among many with few searches.
    fn needed<'s>(
        &self,
        kept: &[&'s Statement],
        candidates: &[&'s Statement],
    ) -> Limited<Vec<&'s Statement>> {
        if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let (early, late) = candidates.split_at(candidates.len() / 2);
        let unless_enough = |kept: Vec<&'s Statement>, more| {
            if self.suffice(&kept)? {
                Ok(Vec::new())
            } else {
                self.needed(&kept, more)
            }
        };
        let of_late = unless_enough([kept, early].concat(), late)?;
        let of_early = if of_late.is_empty() {
            self.needed(kept, early)?
        } else {
            unless_enough([kept, &of_late].concat(), early)?
        };
        Ok([of_early, of_late].concat())
    }

    /// Some of `statements`, and of the facts if those are needed, of which none can be spared.
    pub fn least(&self, statements: &[Statement]) -> Limited<Vec<Statement>> {
        self.budget.phase("explaining");
        let start = || Locality::new(self.claim.preds(), Rest::Empty);
        let notes = &self.knowledge.theory.without_egds().notes;
        let facts = exact_facts(
            self.knowledge.facts.facts(),
            notes,
            &self.reasoner.symbols.read(),
        );
        let facts = Vec::from_iter(facts.into_iter().map(Statement::of_fact));
        let mut candidates = start().module(statements, self.budget)?.statements;
        if !facts.is_empty() && !self.suffice(&candidates)? {
            candidates = start()
                .module(statements.iter().chain(&facts), self.budget)?
                .statements;
        }
        let needed = if self.suffice(&[])? {
            Vec::new()
        } else {
            self.needed(&[], &candidates)?
        };
        Ok(needed.into_iter().cloned().collect())
    }
}
