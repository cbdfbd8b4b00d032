//! Dropping atoms and rules, under egds. The egds all stay.

use crate::analysis::Reasoner;
use crate::analysis::minimize::{Minimized, MinimizedQuery, prune, prune_query};
use crate::budget::Budget;
use crate::logic::{Egd, OmqWithEgds, Ontology, Rule, Ucq};

impl Reasoner {
    /// The query with the variables merged that the egds equate, and what is left of that.
    pub fn minimize_query_with_egds(&self, omq: &OmqWithEgds, budget: &Budget) -> (Ucq, MinimizedQuery) {
        if let Some(omq) = omq.as_tgds() {
            return ((*omq.query).clone(), self.minimize_query(&omq, budget));
        }
        let query = self.merged_query(omq, budget);
        let contains = |left, right| self.compare(&omq.with_query(left), &omq.with_query(right), false, budget).holds();
        let pruned = prune_query(&query, budget, contains);
        (query, pruned)
    }

    /// Minimises the rules that the query or an egd depends on; the others go without a test.
    pub fn minimize_rules_with_egds(&self, omq: &OmqWithEgds, budget: &Budget) -> Minimized<Rule> {
        if let Some(omq) = omq.as_tgds() {
            return self.minimize_rules(&omq, budget);
        }
        let read = omq.query.atoms().chain(omq.theory.egds().iter().flat_map(Egd::body)).map(|atom| atom.pred);
        prune(omq.theory.without_egds().relevant(read), budget, |rest, _| {
            let fewer = omq.with_theory(omq.theory.with_ontology(Ontology::new(rest.to_vec(), Vec::new())));
            self.compare(omq, &fewer, false, budget).holds()
        })
    }
}
