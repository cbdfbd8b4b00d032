//! The classes that one theory derives on many small databases, by one oracle whose types they all share.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Consequences, Goal, Oracle};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, Proof};
use crate::logic::{
    Atom, Dependency, OmqWithEgds, Ontology, OrderedSet, Pred, Rule, Schema, Tgd, Theory, Ucq,
    productive,
};

/// What is entailed on one database.
pub struct Derived {
    pub facts: Instance,
    pub is_inconsistent: bool,
}

pub struct Deriver {
    ontology: Arc<Ontology>,
    /// Of the ontology's rules under their own numbers, then a rule for each constraint, and then one for each test.
    oracle: Oracle,
    /// The heads of the constraints' rules, and of the tests'.
    falsum: Pred,
    pub goals: Vec<Pred>,
}

impl Reasoner {
    /// A deriver for databases over `schema`. The fewer rules those can fire, the sooner it is set up.
    /// Each of `tests` gets a goal: a predicate without places that holds where the test has a match.
    pub fn deriver(&self, theory: &Arc<Theory>, schema: &Schema, tests: Vec<Vec<Atom>>) -> Deriver {
        let query = Arc::new(Ucq::new(0, Vec::new()));
        let omq = OmqWithEgds {
            schema: Arc::new(schema.clone()),
            theory: theory.clone(),
            query,
        }
        .with_names();
        let ontology = theory.without_egds();
        let mut helpers = self.helpers([&omq.without_egds()]);
        let falsum = helpers.fresh("false", 0);
        let goals: Vec<Pred> = tests.iter().map(|_| helpers.fresh("goal", 0)).collect();
        let violations = ontology
            .constraints()
            .iter()
            .map(|constraint| (constraint.body.body().to_vec(), falsum));
        let more = violations.chain(tests.into_iter().zip(goals.iter().copied()));
        let more = more.map(|(body, head)| Rule::new(Tgd::new(body, vec![Atom::new(head, [])])));
        let whole = Arc::new(Ontology::new(
            ontology.rules().iter().cloned().chain(more).collect(),
            Vec::new(),
        ));
        let mut live = productive(whole.rules(), &omq.schema);
        live.sort_unstable();
        let live = Vec::from_iter(live.into_iter().map(|at| whole.rules()[at].clone()));
        let rules = Ontology::relevant_among(
            &live,
            whole
                .preds()
                .iter()
                .copied()
                .filter(|pred| pred.arity() <= 1),
        );
        let omq = omq.with_theory(theory.with_ontology(whole));
        let oracle = self.oracle_with(&omq, rules, self.helpers([&omq.without_egds()]));
        Deriver {
            ontology: ontology.clone(),
            oracle: oracle.with_unnamed_nulls(),
            falsum,
            goals,
        }
    }
}

impl Deriver {
    /// How many rules can fire.
    pub fn rules(&self) -> usize {
        self.oracle.rules().len()
    }

    /// The facts on the terms of `database`, for the `wanted` predicates. None of those has two places or more.
    pub fn derive(
        &self,
        database: &Instance,
        wanted: impl Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Limited<Derived> {
        self.derive_some(database.clone(), wanted, budget)
            .map_err(|(_, stop)| stop)
    }

    /// As [`Deriver::derive`], but a spent budget leaves the facts that were found.
    pub fn derive_some(
        &self,
        database: Instance,
        wanted: impl Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Result<Derived, (Derived, Stop)> {
        let wanted = |pred| pred == self.falsum || wanted(pred);
        match self
            .oracle
            .ask(&Arc::new(database), Goal::Facts(&wanted), budget)
        {
            Ok(all) => Ok(self.derived(all)),
            Err(partial) => match self.derived(partial.lower) {
                some if some.is_inconsistent => Ok(some),
                some => Err((some, partial.stop)),
            },
        }
    }

    fn derived(&self, known: Consequences) -> Derived {
        let mut facts = known.found.facts;
        let is_violated = facts.count(self.falsum) > 0;
        if is_violated {
            facts = facts.restricted(|pred| pred != self.falsum);
        }
        for (&null, &image) in &known.images {
            let classes =
                Vec::from_iter(facts.preds().filter(|&pred| {
                    pred.arity() == 1 && facts.contains(&Atom::new(pred, [image]))
                }));
            for class in classes {
                facts.insert(&Atom::new(class, [null]));
            }
        }
        Derived {
            facts,
            is_inconsistent: is_violated || known.violation.is_some(),
        }
    }

    /// The rules and constraints that one derivation uses, in the order in which they fire.
    /// It derives `fact`, or without one a violation. `None` if there is no such derivation.
    pub fn grounds(
        &mut self,
        database: &Instance,
        fact: Option<&Atom>,
        budget: &Budget,
    ) -> Limited<Option<Vec<Dependency>>> {
        let goal = fact.cloned().unwrap_or(Atom::new(self.falsum, []));
        self.oracle.retarget(goal.pred);
        let found = self.oracle.decide(
            &Arc::new(database.clone()),
            Goal::Derivation(&goal.args),
            budget,
        )?;
        Ok(found.proof().map(|proof| used(proof, &self.ontology)))
    }
}

/// The dependencies of `ontology` that a proof uses, each after those that its premises need.
/// A rule whose number is past the last stands for a constraint.
pub fn used(proof: &Proof, ontology: &Ontology) -> Vec<Dependency> {
    let (mut order, mut is_met) = (OrderedSet::default(), vec![false; proof.steps.len()]);
    let mut stack = Vec::from_iter(proof.roots.iter().map(|&root| (root, false)));
    while let Some((at, is_ready)) = stack.pop() {
        if is_ready {
            order.extend(
                proof.steps[at]
                    .rule
                    .as_ref()
                    .and_then(|rule| rule.number.checked_sub(1)),
            );
        } else if !std::mem::replace(&mut is_met[at], true) {
            stack.push((at, true));
            stack.extend(
                proof.steps[at]
                    .premises
                    .iter()
                    .rev()
                    .map(|&premise| (premise, false)),
            );
        }
    }
    let dependency = |at: usize| match at.checked_sub(ontology.rules().len()) {
        None => Some(Dependency::Tgd(ontology.rules()[at].tgd.clone())),
        Some(at) => ontology
            .constraints()
            .get(at)
            .map(|constraint| Dependency::Constraint(constraint.body.clone())),
    };
    order.into_iter().filter_map(dependency).collect()
}
