//! What goes with a verdict, so that a report only has to show it. Each extra is left out if it takes too long.

use std::sync::Arc;

use super::argument::Argument;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::logic::{Atom, Cq, Omq, OmqWithEgds, Ontology, OrderedSet, Rule, Term, Ucq};
use crate::methods::classify::{Classes, witness_bound};
use crate::reason::Reasoner;
use crate::reason::oracle::{Explanation, Goal, Oracle, Violation};
use crate::reason::witness::Witness;

/// An OMQ as the paper's results see it: by the rules that its query depends on.
pub struct Classified {
    /// How many rules those are, and how many the ontology has.
    pub rules: [usize; 2],
    /// `None` if an egd can fire, since the paper's results are for tgds.
    pub classes: Option<Classes>,
    /// The paper's bound on the facts of a least witness, with this OMQ on the left.
    pub bound: Option<String>,
}

impl Classified {
    pub fn of(whole: &OmqWithEgds) -> Classified {
        let omq = whole.without_egds();
        let cut = Omq {
            ontology: Arc::new(Ontology::new(omq.relevant_rules(), Vec::new())),
            ..omq.clone()
        };
        let classes = whole
            .live_egds()
            .is_empty()
            .then(|| Classes::of(cut.ontology.rules()));
        let bound = classes
            .and_then(|classes| witness_bound(&cut, classes))
            .map(|bound| bound.to_string());
        Classified {
            rules: [&cut, &omq].map(|omq| omq.ontology.rules().len()),
            classes,
            bound,
        }
    }
}

/// How an OMQ answers on a CQ that is read as a database.
pub struct Cover {
    /// The CQ as the egds leave it.
    pub merged: Cq,
    pub rules: Vec<Rule>,
    /// The numbers of the egds that merge the chase's nulls.
    pub egds: Vec<usize>,
    /// The facts that its query matches, over the variables of `merged` and then one for each of the chase's nulls.
    pub matched: Vec<Atom>,
    pub nulls: usize,
}

/// Why a CQ is no counterexample.
pub enum Coverage {
    Answers(Cover),
    /// The egds of the right side equate two constants.
    Clash([Term; 2]),
    /// It takes the egds of the left side, or it violates a constraint.
    Otherwise,
}

impl Cover {
    fn of(merged: Cq, found: &Explanation) -> Cover {
        let mut nulls = OrderedSet::default();
        let mut thaw = |term: Term| {
            let is_invented = term.is_null() && term.index() >= merged.var_count();
            if is_invented {
                Term::var(merged.var_count() + nulls.insert_full(term).0)
            } else {
                term.thawed()
            }
        };
        let matched = found
            .proof
            .conclusions()
            .map(|fact| fact.map(&mut thaw))
            .collect();
        Cover {
            merged,
            rules: found.proof.rules(),
            egds: found.proof.egds(),
            matched,
            nulls: nulls.len(),
        }
    }
}

fn coverage(oracle: &Oracle, cq: &Cq, budget: &Budget) -> Limited<Coverage> {
    let (facts, answer) = cq.freeze();
    let known = oracle.decide(
        &Arc::new(facts.into_iter().collect()),
        Goal::Derivation(&answer),
        budget,
    )?;
    Ok(match (known.violation, known.explanation) {
        (Some(Violation::Clash(clash)), _) => Coverage::Clash(clash.constants),
        // On the merged CQ the variables stay as they are.
        (_, Some(_)) if !known.images.is_empty() => {
            coverage(oracle, &cq.merged(&known.images), budget)?
        }
        (_, Some(found)) => Coverage::Answers(Cover::of(cq.clone(), &found)),
        (_, None) => budget.poll().map(|()| Coverage::Otherwise)?,
    })
}

impl Reasoner {
    /// A derivation of a witness's answer, if that takes a rule.
    pub fn derivation(
        &self,
        omq: impl Into<OmqWithEgds>,
        witness: &Witness,
        budget: &Budget,
    ) -> Option<Proof> {
        let explain = || self.explain(omq, &witness.database, &witness.answer, budget);
        let proof = budget
            .extra(allowances::EVIDENCE.of(0) / 4, explain)
            .flatten()?
            .proof;
        (proof.leaves().count() < proof.steps.len()).then_some(proof)
    }

    /// Whether a containment is known to hold only because its left side never has an answer.
    pub fn is_vacuous(&self, left: &OmqWithEgds, argument: &Argument, budget: &Budget) -> bool {
        match argument {
            Argument::Disjuncts(ucq) => ucq.disjuncts().is_empty(),
            Argument::Homomorphisms(mappings) => mappings.is_empty(),
            Argument::Critical => true,
            _ => {
                budget.extra(allowances::EVIDENCE.of(0), || {
                    self.is_satisfiable(left, budget)
                }) == Some(false)
            }
        }
    }

    /// How `right` fares on each disjunct in turn.
    pub fn coverages<'q>(
        &self,
        ucq: &'q Ucq,
        right: &OmqWithEgds,
        budget: &'q Budget,
    ) -> impl Iterator<Item = Coverage> + use<'q> {
        let oracle = self.oracle(OmqWithEgds {
            schema: Arc::new(ucq.preds()),
            ..right.clone()
        });
        ucq.disjuncts().iter().map_while(move |cq| {
            budget.extra(allowances::EVIDENCE.of(0), || coverage(&oracle, cq, budget))
        })
    }
}
