//! Certain answers, and whether a database has a model.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Goal, Violation};
use super::plan::{Scope, Strategy};
use super::verdict::Verdict;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Clash, Instance, Proof, Relation};
use crate::logic::{OmqWithEgds, Theory, Ucq};

#[derive(Clone, Debug)]
pub struct Evaluation {
    /// Sound, and all of them unless there is a `stop`.
    pub answers: Arc<Relation>,
    pub stop: Option<Stop>,
    /// The strategy that finished, or else the first that was tried.
    pub strategy: Strategy,
    /// How many rules the query depends on, on this database.
    pub rules: usize,
    /// Whether the egds are known to leave a model. A Boolean query can be true before that is known.
    pub is_checked: bool,
    /// A small finite model of those rules that has no other answer, if a strategy built one.
    pub model: Option<Instance>,
    /// Whether the axioms that are no rules were heeded.
    pub is_whole: bool,
    /// Whether those leave no model. The answers are then those of the rules.
    pub is_inconsistent: bool,
}

/// Why a database has no model.
pub enum Inconsistency {
    Clash(Box<Clash>),
    /// The places of the violated constraints, from 0, and how the first is violated.
    Constraints(Vec<usize>, Proof),
    /// It takes axioms that are no rules to show it.
    Axioms,
}

impl Reasoner {
    /// The certain answers, or the clash that leaves no model. Constraints play no part.
    pub fn evaluate(
        &self,
        omq: impl Into<OmqWithEgds>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Result<Evaluation, Box<Clash>> {
        self.evaluate_by(None, omq, database, budget)
    }

    /// As [`Reasoner::evaluate`], by a given strategy if there is one.
    pub fn evaluate_by(
        &self,
        strategy: Option<Strategy>,
        omq: impl Into<OmqWithEgds>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Result<Evaluation, Box<Clash>> {
        let omq = omq.into();
        let mut oracle = self
            .oracle_on(&omq.theory, &omq.query, database)
            .with_axioms();
        if self.cache.is_checked(&omq.theory, database) {
            oracle = oracle.unchecked();
        }
        let (known, stop) = match oracle.ask_by(strategy, database, Goal::Answers, budget) {
            Ok(all) => (all, None),
            Err(partial) => (partial.lower, Some(partial.stop)),
        };
        if let Some(Violation::Clash(clash)) = known.violation {
            return Err(clash);
        }
        if stop.is_none() && known.is_checked && known.violation.is_none() {
            self.cache.keep_checked(&omq.theory, database);
        }
        Ok(Evaluation {
            is_whole: strategy.is_none() && oracle.scope() == Some(Scope::Axioms),
            is_inconsistent: matches!(known.violation, Some(Violation::Axioms)),
            answers: Arc::new(known.found.answers),
            stop,
            strategy: known.strategy,
            rules: known.rules,
            is_checked: known.is_checked,
            model: known.model,
        })
    }

    /// Whether the database has a model that keeps the egds and the constraints.
    pub fn consistency(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Verdict<(), Inconsistency> {
        match self.inconsistency(theory, database, budget) {
            Ok(None) => Verdict::Yes(()),
            Ok(Some(cause)) => Verdict::No(cause),
            Err(stop) => stop.into(),
        }
    }

    fn inconsistency(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Option<Inconsistency>> {
        let oracle = self
            .oracle_on(theory, &Arc::new(Ucq::new(0, Vec::new())), database)
            .with_constraints()
            .with_axioms();
        Ok(
            match oracle.decide(database, Goal::Answers, budget)?.violation {
                None => None,
                Some(Violation::Axioms) => Some(Inconsistency::Axioms),
                Some(Violation::Clash(clash)) => {
                    // To keep track of every cause is worth it only once there is a clash to explain.
                    let traced = oracle
                        .ask(database, Goal::Derivation(&[]), budget)
                        .ok()
                        .and_then(|found| found.violation);
                    Some(Inconsistency::Clash(match traced {
                        Some(Violation::Clash(traced)) => traced,
                        _ => clash,
                    }))
                }
                Some(Violation::Constraint) => {
                    let places = self.violated(theory, database, budget)?;
                    let first = places.first().ok_or(Stop::Steps)?;
                    let body = theory.without_egds().constraints()[*first].body.clone();
                    let omq = OmqWithEgds {
                        schema: Arc::default(),
                        theory: theory.clone(),
                        query: Arc::new(body.into()),
                    };
                    let found = self.explain(omq, database, &[], budget).unwrap_or_default();
                    Some(Inconsistency::Constraints(
                        places,
                        found.map(|found| found.proof).unwrap_or_default(),
                    ))
                }
            },
        )
    }

    /// The places, from 0, of the constraints that a database violates, if its egds leave it a model.
    /// A budget that ends after the first leaves some out.
    pub fn violated(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Vec<usize>> {
        let constraints = theory.without_egds().constraints();
        // Halving finds a few violations among many constraints with few evaluations.
        let mut ranges = Vec::from_iter((!constraints.is_empty()).then_some(0..constraints.len()));
        let mut places = Vec::new();
        while let Some(range) = ranges.pop() {
            let bodies = constraints[range.clone()]
                .iter()
                .map(|constraint| constraint.body.clone());
            let oracle = self
                .oracle_on(theory, &Arc::new(Ucq::new(0, bodies.collect())), database)
                .unchecked();
            let middle = range.start + range.len() / 2;
            match oracle.ask(database, Goal::Answers, budget) {
                Err(_) if !places.is_empty() => break,
                Err(partial) => return Err(partial.stop),
                Ok(found) if !found.holds() => {}
                Ok(_) if range.len() == 1 => places.push(range.start),
                Ok(_) => ranges.extend([middle..range.end, range.start..middle]),
            }
        }
        Ok(places)
    }

    /// As [`Reasoner::violated`], on the side: it never outlasts the work before it by much.
    pub fn violated_if_quick(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Option<Vec<usize>> {
        let steps = allowances::EVIDENCE.of(0) + 4 * budget.spent();
        budget.extra(steps, || self.violated(theory, database, budget))
    }
}
