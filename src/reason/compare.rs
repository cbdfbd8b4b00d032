//! Containment as users ask it: of plain queries, of OMQs with tgds, or of OMQs with egds too.

use super::question::FIRST_TURN;
use super::witness::Example;
use super::{Argument, Containment, Method, Reasoner, Undecided};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::disjunct_into;
use crate::logic::{Cq, Omq, OmqWithEgds, Term};

/// A homomorphism from a disjunct of the right query to one of the left.
pub struct Mapping {
    pub from: Cq,
    pub to: Cq,
    /// The image of each variable.
    pub images: Vec<Term>,
}

impl Reasoner {
    /// Containment of two unions under no rule that matters, by the theorem of Chandra and Merlin.
    fn contain_plain(&self, left: &Omq, right: &Omq, budget: &Budget) -> Limited<Containment> {
        let (mut mappings, method) = (Vec::new(), Method::Homomorphism);
        for to in left.pruned().query.disjuncts() {
            let Some((from, images)) = disjunct_into(&right.query, to, budget)? else {
                let (mut giver, other) = (self.evaluator(left), self.evaluator(right));
                let witness =
                    self.witness(Example::new(to.freeze()), &mut giver, &mut [other], budget)?;
                return Ok(Containment::No(
                    method,
                    Box::new(witness.ok_or(Stop::Steps)?),
                ));
            };
            mappings.push(Mapping {
                from: from.clone(),
                to: to.clone(),
                images,
            });
        }
        Ok(Containment::Yes(method, Argument::Homomorphisms(mappings)))
    }

    /// Whether every answer of `left` is one of `right`, on every database that has a model under the egds of each.
    /// With `consistent`, one that violates a constraint does not count either.
    pub fn compare(
        &self,
        left: &OmqWithEgds,
        right: &OmqWithEgds,
        consistent: bool,
        budget: &Budget,
    ) -> Containment {
        let Some((from, to)) = left.as_tgds().zip(right.as_tgds()) else {
            return self.contain_with_egds([left, right], consistent, budget);
        };
        if consistent
            && [&from, &to]
                .iter()
                .any(|omq| !omq.ontology.constraints().is_empty())
        {
            self.contain_consistent(&from, &to, budget)
        } else if from.relevant_rules().is_empty() && to.relevant_rules().is_empty() {
            let undecided = Undecided {
                tried: vec![Method::Homomorphism],
                standing: None,
            };
            self.contain_plain(&from, &to, budget)
                .unwrap_or_else(|stop| Containment::Unknown(undecided, Some(stop)))
        } else {
            self.contain(&from, &to, budget)
        }
    }

    /// Containment each way; a direction is `None` if the other was refuted before it had a verdict.
    /// They take turns, so that an undecidable direction does not hide a "no".
    pub fn equivalent(
        &self,
        left: &OmqWithEgds,
        right: &OmqWithEgds,
        consistent: bool,
        budget: &Budget,
    ) -> [Option<Containment>; 2] {
        let (mut results, mut steps) = ([None, None], 100 * FIRST_TURN);
        loop {
            for (at, (from, to)) in [(left, right), (right, left)].into_iter().enumerate() {
                let holds =
                    |result: &Option<Containment>| result.as_ref().and_then(Containment::holds);
                if holds(&results[at]).is_some() {
                    continue;
                }
                let turn = if holds(&results[1 - at]).is_some() {
                    u64::MAX
                } else {
                    steps
                };
                results[at] = budget
                    .turn(turn, || Ok(self.compare(from, to, consistent, budget)))
                    .ok()
                    .flatten();
                let turn_ended = matches!(
                    results[at],
                    Some(Containment::Unknown(_, Some(Stop::Steps)))
                ) && budget.tick().is_ok();
                if holds(&results[at]) != Some(true) && !turn_ended
                    || results.iter().all(|result| holds(result) == Some(true))
                {
                    return results;
                }
            }
            steps = steps.saturating_mul(4);
        }
    }
}
