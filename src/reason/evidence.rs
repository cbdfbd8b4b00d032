//! What goes with a verdict, so that a report only has to show it. Each extra is left out if it takes too long.

use std::sync::Arc;

use super::{Argument, Explanation, Reasoner, Why, Witness};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Proof};
use crate::logic::{Atom, Cq, Omq, OmqWithEgds, Ontology, OrderedSet, Rule, Term, Ucq};
use crate::methods::classify::{Classes, witness_bound};

/// The steps for each extra.
const EXTRA: u64 = 20_000_000;

/// An OMQ as the paper's results see it: by the rules that its query depends on.
pub struct Profile {
    /// How many rules those are, and how many the ontology has.
    pub rules: [usize; 2],
    pub classes: Classes,
    /// The paper's bound on the facts of a least witness, with this OMQ on the left.
    pub bound: Option<String>,
}

impl Profile {
    pub fn of(omq: &Omq) -> Profile {
        let cut = Omq {
            ontology: Arc::new(Ontology::new(omq.relevant_rules(), Vec::new())),
            ..omq.clone()
        };
        let classes = Classes::of(cut.ontology.rules());
        let bound = witness_bound(&cut, classes).map(|bound| bound.to_string());
        Profile {
            rules: [&cut, omq].map(|omq| omq.ontology.rules().len()),
            classes,
            bound,
        }
    }
}

/// How an OMQ answers on a CQ that is read as a database.
pub struct Cover {
    pub rules: Vec<Rule>,
    /// The numbers of the egds that merge the chase's nulls.
    pub egds: Vec<usize>,
    /// The facts that its query matches, over the CQ's variables and then one for each of the chase's nulls.
    pub matched: Vec<Atom>,
    pub nulls: usize,
}

impl Cover {
    pub(super) fn of(cq: &Cq, found: &Explanation) -> Cover {
        let mut nulls = OrderedSet::default();
        let mut thaw = |term: Term| match term.is_null() && term.index() >= cq.var_count() {
            true => Term::var(cq.var_count() + nulls.insert_full(term).0),
            false => term.thawed(),
        };
        let matched = found
            .proof
            .roots
            .iter()
            .map(|&root| found.proof.steps[root].fact.map(&mut thaw))
            .collect();
        Cover {
            rules: found.proof.rules(),
            egds: found.proof.egds(),
            matched,
            nulls: nulls.len(),
        }
    }
}

impl Reasoner {
    /// A derivation of an answer, if that takes a rule.
    pub fn derivation(&self, omq: &Omq, witness: &Witness, budget: &Budget) -> Option<Proof> {
        let explain = || self.explain(omq, &witness.database, &witness.answer, budget);
        Some(budget.turn(EXTRA / 4, explain).ok()???.proof)
            .filter(|proof| !proof.rules().is_empty())
    }

    pub fn derivation_with_egds(
        &self,
        omq: &OmqWithEgds,
        witness: &Witness,
        budget: &Budget,
    ) -> Option<Proof> {
        let explain = || {
            self.explain_with_egds(
                omq,
                &Arc::new(witness.database.clone()),
                &witness.answer,
                budget,
            )
        };
        let Why::Answer(Explanation { proof, .. }) = budget.turn(EXTRA / 4, explain).ok()?? else {
            return None;
        };
        (proof.leaves().count() < proof.steps.len()).then_some(proof)
    }

    /// As [`Reasoner::violated`], on the side: it never outlasts the work before it by much.
    pub fn violated_if_quick(
        &self,
        ontology: &Arc<Ontology>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Option<Vec<usize>> {
        budget
            .turn(EXTRA + 4 * budget.spent(), || {
                self.violated(ontology, database, budget)
            })
            .ok()?
    }

    /// Whether a containment is known to hold only because its left side never has an answer.
    pub fn is_vacuous(&self, left: &Omq, argument: &Argument, budget: &Budget) -> bool {
        match argument {
            Argument::Disjuncts(ucq) => ucq.disjuncts().is_empty(),
            Argument::Homomorphisms(mappings) => mappings.is_empty(),
            Argument::Chased { .. } | Argument::Simulated => false,
            _ => budget.turn(EXTRA, || self.is_satisfiable(left, budget)) == Ok(Some(false)),
        }
    }

    /// How `right` answers on each disjunct in turn. One that has no cover violates a constraint.
    pub fn covers<'q>(
        &self,
        ucq: &'q Ucq,
        right: &Omq,
        budget: &'q Budget,
    ) -> impl Iterator<Item = Option<Cover>> + use<'q> {
        let mut evaluator = self.evaluator(&right.over(ucq.preds()));
        let mut cover = move |cq: &Cq| -> Limited<Option<Cover>> {
            let (facts, answer) = cq.freeze();
            Ok(evaluator
                .explain(&facts.into_iter().collect(), &answer, budget)?
                .map(|found| Cover::of(cq, &found)))
        };
        ucq.disjuncts()
            .iter()
            .map_while(move |cq| budget.turn(EXTRA, || cover(cq)).ok()?)
    }
}
