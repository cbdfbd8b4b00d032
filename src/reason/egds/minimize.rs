//! Dropping atoms and rules, under egds. The egds all stay.

use crate::budget::Budget;
use crate::engine::Instance;
use crate::logic::{Dependency, Egd, OmqWithEgds, Ontology, Rule, Set, Ucq};
use crate::reason::minimize::{Minimized, MinimizedQuery, prune, prune_query};
use crate::reason::{Claim, Reasoner};

impl Reasoner {
    /// The query with the variables merged that the egds equate, and what is left of that.
    pub fn minimize_query_with_egds(
        &self,
        omq: &OmqWithEgds,
        budget: &Budget,
    ) -> (Ucq, MinimizedQuery) {
        if let Some(omq) = omq.as_tgds() {
            return ((*omq.query).clone(), self.minimize_query(&omq, budget));
        }
        let query = self.merged_query(omq, budget);
        let contains = |left, right| {
            self.compare(&omq.with_query(left), &omq.with_query(right), false, budget)
                .holds()
        };
        let pruned = prune_query(&query, budget, contains);
        (query, pruned)
    }

    /// Minimises the rules that the query or an egd depends on; the others go without a test.
    ///
    /// Containment sees only the databases that have a model on both sides. So that no database gains a model, a rule
    /// that an egd depends on goes only if the others entail it.
    pub fn minimize_rules_with_egds(&self, omq: &OmqWithEgds, budget: &Budget) -> Minimized<Rule> {
        if let Some(omq) = omq.as_tgds() {
            return self.minimize_rules(&omq, budget);
        }
        let (rules, read) = (omq.theory.without_egds(), || {
            omq.theory.egds().iter().flat_map(Egd::body)
        });
        let feeding: Set<usize> = rules
            .relevant(read().map(|atom| atom.pred))
            .iter()
            .map(|rule| rule.number)
            .collect();
        prune(
            rules.relevant(omq.query.atoms().chain(read()).map(|atom| atom.pred)),
            budget,
            |rest, rule| {
                let fewer = omq.with_theory(
                    omq.theory
                        .with_ontology(Ontology::new(rest.to_vec(), Vec::new())),
                );
                if !feeding.contains(&rule.number) {
                    return self.compare(omq, &fewer, false, budget).holds();
                }
                let claim = Claim::Dependency(Dependency::Tgd(rule.tgd.clone()));
                self.implication(&fewer.theory, &Instance::default(), &[claim], budget)
                    .follows[0]
            },
        )
    }
}
