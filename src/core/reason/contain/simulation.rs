//! Tgds that do the work of egds.
//!
//! A helper `Same(n, t)` says that an egd equates a null with a term, and other rules copy each fact about the one to
//! the other. On a database of constants that has a model, the answers are then those under the egds.
//! An egd that can only compare constants gives no rule at all.

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Omq, OmqWithEgds, Ontology, Rule, Term, Tgd};
use crate::methods::classify::Positions;
use crate::reason::Reasoner;

impl Reasoner {
    /// An OMQ without egds that has the same answers on each database of constants that has a model.
    pub(super) fn simulation(&self, omq: &OmqWithEgds, budget: &Budget) -> Limited<Omq> {
        if let Some(plain) = omq.setting_egds_aside() {
            return Ok(plain);
        }
        let (plain, egds) = (omq.without_egds(), omq.theory.live_egds(&omq.schema));
        let (rules, preds) = (
            plain.ontology.rules(),
            Vec::from_iter(plain.ontology.preds().iter().copied()),
        );
        // A rule without a head shows which variables of its body can be nulls.
        let bodies = egds
            .iter()
            .map(|egd| egd.body().to_vec())
            .chain(preds.iter().map(|&pred| vec![Atom::generic(pred)]));
        let probed = Vec::from_iter(
            rules
                .iter()
                .cloned()
                .chain(bodies.map(|body| Rule::new(Tgd::new(body, Vec::new())))),
        );
        let nullable = Positions::new(&probed).nullable(budget)?;
        let (of_egds, of_preds) = nullable[rules.len()..].split_at(egds.len());
        let (same, mut added) = (self.helpers([&plain]).fresh("same", 2), Vec::new());
        for (egd, nullable) in egds.iter().zip(of_egds) {
            let pairs = egd
                .equalities()
                .iter()
                .flat_map(|&[left, right]| [[left, right], [right, left]]);
            let pairs = pairs.filter(|[null, by]| {
                null != by && null.as_var().is_some_and(|var| nullable.contains(&var))
            });
            added.extend(
                pairs.map(|pair| Tgd::new(egd.body().to_vec(), vec![Atom::new(same, pair)])),
            );
        }
        if added.is_empty() {
            return Ok(plain);
        }
        for (&pred, places) in preds.iter().zip(of_preds) {
            for &place in places {
                budget.spend(pred.arity())?;
                let (fact, by) = (Atom::generic(pred), Term::var(pred.arity()));
                let copy = fact.map(|term| if term == Term::var(place) { by } else { term });
                added.push(Tgd::new(
                    vec![fact, Atom::new(same, [Term::var(place), by])],
                    vec![copy],
                ));
            }
        }
        let rules = rules
            .iter()
            .cloned()
            .chain(added.into_iter().map(Rule::new));
        Ok(Omq {
            ontology: Ontology::new(rules.collect(), Vec::new()).into(),
            ..plain
        })
    }
}
