//! Whether a tgd follows from an ontology: the head must hold on the frozen body.

use std::sync::Arc;

use super::witness::Example;
use super::{Evaluator, Reasoner, Witness};
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Omq, Ontology, Rule, Tgd};

/// The body of `tgd` as an OMQ without rules, and its head as an OMQ under `ontology`.
fn as_omqs(ontology: &Arc<Ontology>, tgd: &Tgd) -> (Omq, Omq) {
    let (body, head) = tgd.sides();
    let body = Omq::new(tgd.body().iter().map(|atom| atom.pred).collect(), Ontology::default(), body);
    let head = Omq { ontology: ontology.clone(), ..body.with_query(head) };
    (body, head)
}

/// Which of some tgds follow; `None` where the budget did not reach.
pub struct Entailment {
    pub follows: Vec<Option<bool>>,
    pub stop: Option<Stop>,
}

impl Reasoner {
    /// The tgds take turns, so that one whose chase never ends does not hide another that fails.
    pub fn entails_each(&self, ontology: &Arc<Ontology>, claims: &[Rule], budget: &Budget) -> Entailment {
        budget.phase("checking tgds");
        let (mut follows, mut steps) = (vec![None; claims.len()], 1_000_000u64);
        loop {
            for (claim, known) in claims.iter().zip(&mut follows).filter(|(_, known)| known.is_none()) {
                match budget.turn(steps, || self.entails(ontology, claim, budget)) {
                    Ok(result) => *known = result,
                    Err(stop) => return Entailment { follows, stop: Some(stop) },
                }
            }
            if follows.contains(&Some(false)) || !follows.contains(&None) {
                return Entailment { follows, stop: None };
            }
            steps = steps.saturating_mul(4);
        }
    }

    pub fn entails(&self, ontology: &Arc<Ontology>, tgd: &Tgd, budget: &Budget) -> Limited<bool> {
        if ontology.has(tgd) {
            return Ok(true);
        }
        let (body, head) = as_omqs(ontology, tgd);
        let (facts, answer) = body.query.disjuncts()[0].freeze();
        let rules = head.relevant_rules();
        budget.spend(8 * rules.len())?;
        // Finding that few rules can fire may have taken a pass over many.
        budget.poll()?;
        Evaluator::new(&head, rules, self.helpers([&head])).holds(&facts.into_iter().collect(), &answer, budget)
    }

    /// For a tgd that does not follow: its body on fresh constants, with the values of its frontier.
    pub fn refute(&self, ontology: &Arc<Ontology>, tgd: &Tgd, budget: &Budget) -> Limited<Option<Witness>> {
        let (body, head) = as_omqs(ontology, tgd);
        self.witness(
            Example::new(tgd.sides().0.freeze()),
            &mut self.evaluator(&body),
            &mut [self.evaluator(&head)],
            budget,
        )
    }
}
