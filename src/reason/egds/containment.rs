//! Containment on the databases that have a model under the egds of each side.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Claim, Goal, Merger, frozen};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Cq, Dependency, Egd, Omq, OmqWithEgds, Term, Ucq};
use crate::methods::rewrite;
use crate::reason::question::FIRST_TURN;
use crate::reason::witness::Example;
use crate::reason::{
    Argument, Containment, Cover, Method, Reasoner, Undecided, Witness, take_turns,
};

/// How the right side fares on a CQ that is read as a database.
pub enum Chased {
    /// It answers, on the CQ as the egds leave it.
    Answers(Cq, Cover),
    /// The egds of the right side equate two constants.
    Fails([Term; 2]),
    /// The egds of the left side are needed, or a constraint is violated.
    Otherwise,
}

enum Finding {
    Proof(Argument),
    Witness(Witness),
}

/// What one CQ over the data schema shows.
enum Trial {
    Covered,
    Refutes(Box<Witness>),
    /// It is not covered, and yet no witness.
    Neither,
}

struct Question<'a> {
    reasoner: &'a Reasoner,
    sides: [&'a OmqWithEgds; 2],
    /// Whether a database that violates a constraint does not count.
    consistent: bool,
    budget: &'a Budget,
}

impl Question<'_> {
    /// Whether a side has `answer`, or else has no model, and the chase that shows it.
    fn ask(
        &self,
        side: &OmqWithEgds,
        database: &Arc<Instance>,
        answer: Option<&[Term]>,
    ) -> Limited<(bool, Merger<'_>)> {
        let constraints = side
            .theory
            .without_egds()
            .constraints()
            .iter()
            .filter(|_| self.consistent);
        let goal = Goal {
            answer: answer.map(|answer| (side.query.clone(), answer.into())),
            excuses: constraints
                .map(|constraint| constraint.body.clone())
                .collect(),
            ..Goal::default()
        };
        let mut merger = Merger::new(self.reasoner, &side.theory, database, self.budget)?;
        Ok((merger.decide(&goal)?, merger))
    }

    /// `cq` with the variables merged that either side equates, unless the right side answers on it or it has no model.
    fn uncovered(&self, cq: &Cq) -> Limited<Option<Cq>> {
        let ([left, right], mut cq) = (self.sides, cq.clone());
        loop {
            let (database, answer) = frozen(&cq);
            let (is_covered, merger) = self.ask(right, &database, Some(&answer))?;
            cq = merger.merged(&cq);
            if is_covered || Arc::ptr_eq(&left.theory, &right.theory) {
                return Ok((!is_covered).then_some(cq));
            }
            let (is_covered, merger) = self.ask(left, &frozen(&cq).0, None)?;
            let merged = merger.merged(&cq);
            if is_covered || merged.var_count() == cq.var_count() {
                return Ok((!is_covered).then_some(cq));
            }
            cq = merged;
        }
    }

    /// Whether a database of constants has a model on each side, and only the left has the answer.
    fn separates(&self, example: &Example) -> Limited<bool> {
        let ([left, right], database) = (self.sides, Arc::new(example.database()));
        Ok(self.ask(left, &database, Some(&example.answer))?.0
            && !self.ask(left, &database, None)?.0
            && !self.ask(right, &database, Some(&example.answer))?.0)
    }

    fn trial(&self, cq: &Cq) -> Limited<Trial> {
        let Some(cq) = self.uncovered(cq)? else {
            return Ok(Trial::Covered);
        };
        let constants = self
            .sides
            .iter()
            .flat_map(|side| side.theory.constants().chain(side.query.constants()));
        let mut example = self
            .reasoner
            .named_avoiding(Example::new(cq.freeze()), constants.chain(cq.terms()));
        if !self.separates(&example)? {
            return Ok(Trial::Neither);
        }
        let mut minimal = true;
        for at in (0..example.facts.len()).rev() {
            let mut smaller = example.clone();
            smaller.facts.remove(at);
            match self.budget.turn(FIRST_TURN, || self.separates(&smaller))? {
                Some(true) => example = smaller,
                found => minimal &= found.is_some(),
            }
        }
        let (database, answer) = (example.database(), example.answer);
        Ok(Trial::Refutes(Box::new(Witness {
            database,
            answer,
            minimal,
            expansion: None,
            checked_by: "the chase",
        })))
    }

    /// The right side entails the dependencies that the left query rests on, and answers on each of its disjuncts.
    fn entailment(&self) -> Limited<Option<Finding>> {
        let [left, right] = self.sides;
        if !Arc::ptr_eq(&left.theory, &right.theory) {
            let egds = left.theory.live_egds(&left.schema);
            let read = left
                .query
                .atoms()
                .chain(egds.iter().flat_map(Egd::body))
                .map(|atom| atom.pred);
            let rules = left.theory.without_egds().relevant(read).into_iter();
            let claims = rules
                .map(|rule| Claim::Dependency(Dependency::Tgd(rule.tgd)))
                .chain(egds.into_iter().map(Claim::Egd));
            let premises = Arc::new(
                right.theory.with_ontology(
                    right
                        .theory
                        .without_egds()
                        .filtered(|_| true, |_| self.consistent),
                ),
            );
            let found = self.reasoner.implication(
                &premises,
                &Instance::default(),
                &Vec::from_iter(claims),
                self.budget,
            );
            if found.refuted.is_some() {
                return Ok(None);
            }
            found.stop.map_or(Ok(()), Err)?;
        }
        for cq in left.query.disjuncts() {
            let (database, answer) = frozen(cq);
            if !self.ask(right, &database, Some(&answer))?.0 {
                return Ok(None);
            }
        }
        Ok(Some(Finding::Proof(Argument::Chased {
            cqs: (*left.query).clone(),
            is_rewriting: false,
        })))
    }

    /// Tries each database on which the left side has an answer, the smallest first.
    fn search(&self, left: &Omq, turn: u64) -> Limited<Option<Finding>> {
        self.budget.phase("searching for a counterexample");
        let (mut covered, mut postponed, mut is_exhaustive) = (Vec::new(), false, true);
        let witness = rewrite::search(left, self.budget, |cq| {
            match self.budget.turn(turn / 4, || self.trial(cq))? {
                Some(Trial::Refutes(witness)) => return Ok(ControlFlow::Break(*witness)),
                Some(Trial::Covered) => covered.push(cq.clone()),
                Some(Trial::Neither) => is_exhaustive = false,
                None => postponed = true,
            }
            Ok(ControlFlow::Continue(()))
        })?;
        match witness {
            Some(witness) => Ok(Some(Finding::Witness(witness))),
            None if postponed => Err(Stop::Steps),
            None if !is_exhaustive => Ok(None),
            None => {
                let cqs = rewrite::with_answer_names(
                    &left.query,
                    rewrite::minimal(covered, self.budget)?,
                );
                Ok(Some(Finding::Proof(Argument::Chased {
                    cqs,
                    is_rewriting: true,
                })))
            }
        }
    }

    /// Compares the OMQs in which tgds stand for the egds.
    fn simulated(&self, left: &Omq) -> Limited<Option<Finding>> {
        let right = self.reasoner.simulation(self.sides[1], self.budget)?;
        match self.reasoner.contain(left, &right, self.budget) {
            Containment::Yes(..) => Ok(Some(Finding::Proof(Argument::Simulated))),
            Containment::Unknown(_, stop) => stop.map_or(Ok(None), Err),
            Containment::No(_, witness) => {
                let example =
                    Example::new((witness.database.facts().collect(), witness.answer.clone()));
                Ok(self
                    .separates(&example)?
                    .then_some(Finding::Witness(*witness)))
            }
        }
    }
}

impl Reasoner {
    pub(in crate::reason) fn contain_with_egds(
        &self,
        sides: [&OmqWithEgds; 2],
        consistent: bool,
        budget: &Budget,
    ) -> Containment {
        let question = Question {
            reasoner: self,
            sides,
            consistent,
            budget,
        };
        let tried = [Method::Chase, Method::Search, Method::Simulation];
        let found = self.simulation(sides[0], budget).and_then(|left| {
            take_turns(
                &tried,
                4 * FIRST_TURN,
                budget,
                |method, turn| match method {
                    Method::Chase => question.entailment(),
                    Method::Search => question.search(&left, turn),
                    _ => question.simulated(&left),
                },
            )
        });
        match found {
            Ok(Some((method, Finding::Proof(argument)))) => Containment::Yes(method, argument),
            Ok(Some((method, Finding::Witness(witness)))) => {
                Containment::No(method, Box::new(witness))
            }
            open => Containment::Unknown(
                Undecided {
                    tried: tried.into(),
                    standing: None,
                },
                open.err(),
            ),
        }
    }

    /// How `right` fares on a CQ, as far as a short look shows.
    pub fn chased(&self, cq: &Cq, right: &OmqWithEgds, budget: &Budget) -> Option<Chased> {
        let look = || {
            let (database, answer) = frozen(cq);
            let mut merger = Merger::new(self, &right.theory, &database, budget)?;
            let holds = merger.decide(&Goal {
                answer: Some((right.query.clone(), answer)),
                ..Goal::default()
            })?;
            if let Some(clash) = merger.clash() {
                return Ok(Chased::Fails(clash.constants));
            } else if !holds {
                return Ok(Chased::Otherwise);
            }
            // On the merged CQ the variables stay as they are.
            let merged = merger.merged(cq);
            let (database, answer) = frozen(&merged);
            let mut merger = Merger::new(self, &right.theory, &database, budget)?;
            merger.decide(&Goal {
                answer: Some((right.query.clone(), answer.clone())),
                ..Goal::default()
            })?;
            let answer = Vec::from_iter(answer.iter().map(|&term| merger.chase.image(term)));
            let found = merger.explain(&right.query, &answer)?;
            Ok(found.map_or(Chased::Otherwise, |found| {
                Chased::Answers(merged.clone(), Cover::of(&merged, &found))
            }))
        };
        budget.turn(50 * FIRST_TURN, look).ok()?
    }

    /// An equivalent union, in which the variables that the egds equate are one. A short look decides how many those are.
    pub(in crate::reason) fn merged_query(&self, omq: &OmqWithEgds, budget: &Budget) -> Ucq {
        let merged = |cq: &Cq| {
            let mut merger = Merger::new(self, &omq.theory, &frozen(cq).0, budget).ok()?;
            merger.steps = merger.steps.max(FIRST_TURN);
            merger.turn().ok().map(|_| merger.merged(cq))
        };
        let cqs = omq
            .query
            .disjuncts()
            .iter()
            .map(|cq| merged(cq).unwrap_or_else(|| cq.clone()));
        Ucq::new(omq.query.arity(), cqs.collect())
    }
}
