//! The *critical* database has every fact over an OMQ's constants and one more. Each database maps into it, so the OMQ
//! has an answer somewhere just if it has one there.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Omq, OrderedSet, Pred, Rule, Term};
use crate::reason::Reasoner;
use crate::reason::oracle::Goal;
use crate::reason::witness::Example;

impl Reasoner {
    /// The critical database with an answer, if it has one. `rules` are those that the query depends on.
    pub(super) fn critical_example(
        &self,
        omq: &Omq,
        rules: &[Rule],
        budget: &Budget,
    ) -> Limited<Option<Example>> {
        let mut terms: OrderedSet<Term> = rules
            .iter()
            .flat_map(|rule| rule.constants())
            .chain(omq.query.constants())
            .collect();
        terms.extend(
            self.symbols
                .fresh_constants(Vec::from_iter(omq.constants()))
                .take(1),
        );
        let read: OrderedSet<Pred> = rules
            .iter()
            .flat_map(|rule| rule.body())
            .chain(omq.query.atoms())
            .map(|atom| atom.pred)
            .collect();
        let mut facts = Vec::new();
        for fact in read
            .intersection(&*omq.schema)
            .flat_map(|&pred| Atom::all_over(pred, &terms))
        {
            budget.spend(8 + fact.args.len() / 16)?;
            facts.push(fact);
        }
        let database = Arc::new(facts.iter().cloned().collect());
        let (known, stop) = match self.oracle(omq).ask(&database, Goal::Answers, budget) {
            Ok(all) => (all, None),
            Err(partial) => (partial.lower, Some(partial.stop)),
        };
        match known.found.answers.rows().next() {
            Some(answer) => Ok(Some(Example::new((facts, answer.into())))),
            None => stop.map_or(Ok(None), Err),
        }
    }
}
