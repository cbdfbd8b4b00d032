//! Whether a tgd follows from an ontology: the head must hold on the frozen body.

use std::sync::Arc;

use super::Reasoner;
use super::witness::Example;
use crate::budget::{Budget, Limited};
use crate::logic::{Omq, Ontology, Tgd};

/// The body of `tgd` as an OMQ without rules, and its head as an OMQ under `ontology`.
fn as_omqs(ontology: &Arc<Ontology>, tgd: &Tgd) -> (Omq, Omq) {
    let (body, head) = tgd.sides();
    let body = Omq::new(tgd.body().iter().map(|atom| atom.pred).collect(), Ontology::default(), body);
    let head = Omq { ontology: ontology.clone(), ..body.with_query(head) };
    (body, head)
}

/// Whether `ontology` has this very tgd, up to the names of variables.
pub fn has_tgd(ontology: &Ontology, tgd: &Tgd) -> bool {
    ontology.rules_for(tgd.head()[0].pred).any(|rule| *rule.tgd == *tgd)
}

impl Reasoner {
    pub fn entails(&self, ontology: &Arc<Ontology>, tgd: &Tgd, budget: &Budget) -> Limited<bool> {
        if has_tgd(ontology, tgd) {
            return Ok(true);
        }
        budget.spend(ontology.rules().len())?;
        let (facts, answer) = tgd.sides().0.freeze();
        self.evaluator(&as_omqs(ontology, tgd).1).holds(&facts.into_iter().collect(), &answer, budget)
    }

    /// For a tgd that does not follow: its body on fresh constants, with the values of its frontier.
    pub fn refute(&self, ontology: &Arc<Ontology>, tgd: &Tgd, budget: &Budget) -> Limited<Option<super::Witness>> {
        let (body, head) = as_omqs(ontology, tgd);
        self.witness(
            Example::new(tgd.sides().0.freeze()),
            &mut self.evaluator(&body),
            &mut [self.evaluator(&head)],
            budget,
        )
    }
}
