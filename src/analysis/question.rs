//! One containment question: the choice of methods, and each method's turn at it.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::witness::Example;
use super::{
    Argument, Containment, Evaluator, Method, Reasoner, all_guarded, always_rewritable, has_program, take_turns,
};
use crate::budget::{Budget, Limited};
use crate::guarded::table::{self, Decision, Pruning};
use crate::logic::{Cq, Omq, Rule};
use crate::rewrite;

/// Steps in the first turn of each method.
pub(super) const FIRST_TURN: u64 = 400_000;

/// What a method found, before any witness is shrunk and checked.
pub(super) enum Finding {
    Proof(Argument),
    Counterexample(Example),
}

/// "`left` is contained in the union of `rights`", where a Boolean OMQ on the right gives every answer.
pub(super) struct Question<'a> {
    reasoner: &'a Reasoner,
    left: &'a Omq,
    rights: &'a [&'a Omq],
    left_rules: Vec<Rule>,
    evaluators: Option<Vec<Evaluator>>,
    budget: &'a Budget,
}

impl<'a> Question<'a> {
    pub fn new(reasoner: &'a Reasoner, left: &'a Omq, rights: &'a [&'a Omq], budget: &'a Budget) -> Self {
        Question { reasoner, left, rights, left_rules: left.relevant_rules(), evaluators: None, budget }
    }

    fn evaluators(&mut self) -> &mut [Evaluator] {
        self.evaluators.get_or_insert_with(|| self.rights.iter().map(|right| self.reasoner.evaluator(right)).collect())
    }

    fn right_answers(&mut self, disjunct: &Cq) -> Limited<bool> {
        let ((facts, answer), budget) = (disjunct.freeze(), self.budget);
        let database = facts.into_iter().collect();
        for evaluator in self.evaluators() {
            if evaluator.holds(&database, &answer, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn entailment(&mut self) -> Limited<Option<Finding>> {
        self.budget.phase("comparing the rules");
        let right = self.rights[0];
        let extra: Vec<Rule> = self.left_rules.iter().filter(|rule| !right.ontology.has(rule)).cloned().collect();
        for rule in &extra {
            if !self.reasoner.entails(&right.ontology, rule, self.budget)? {
                return Ok(None);
            }
        }
        if self.left.query != right.query {
            // A frozen query may have atoms outside the data schema.
            let mut evaluator = self.reasoner.evaluator(&right.over(self.left.query.preds()));
            for (facts, answer) in self.left.query.disjuncts().iter().map(Cq::freeze) {
                if !evaluator.holds(&facts.into_iter().collect(), &answer, self.budget)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Finding::Proof(Argument::Entailment(extra))))
    }

    fn disjuncts(&mut self) -> Limited<Option<Finding>> {
        let rewriting = rewrite::rewrite_fully(self.left, self.budget)?;
        self.budget.phase("checking disjuncts");
        for disjunct in rewriting.disjuncts() {
            if !self.right_answers(disjunct)? {
                return Ok(Some(Finding::Counterexample(Example::new(disjunct.freeze()))));
            }
        }
        Ok(Some(Finding::Proof(Argument::Disjuncts(rewriting))))
    }

    /// The right side gets only a share of the turn for each disjunct, so that an endless chase on one hides no other.
    fn search(&mut self, turn: u64) -> Limited<Option<Finding>> {
        let (left, budget) = (self.left, self.budget);
        budget.phase("searching for a counterexample");
        let (mut answered, mut postponed) = (Vec::new(), Vec::new());
        let mut refuted = rewrite::search(left, budget, |disjunct| {
            match budget.turn(turn / 16, || self.right_answers(disjunct))? {
                Some(false) => return Ok(ControlFlow::Break(disjunct.clone())),
                Some(true) => answered.push(disjunct.clone()),
                None => postponed.push(disjunct.clone()),
            }
            Ok(ControlFlow::Continue(()))
        })?;
        while refuted.is_none()
            && let Some(disjunct) = postponed.pop()
        {
            if self.right_answers(&disjunct)? { answered.push(disjunct) } else { refuted = Some(disjunct) }
        }
        Ok(Some(match refuted {
            Some(disjunct) => Finding::Counterexample(Example::new(disjunct.freeze())),
            None => Finding::Proof(Argument::Disjuncts(rewrite::with_answer_names(
                &left.query,
                rewrite::minimal(answered, budget)?,
            ))),
        }))
    }

    pub fn table(&mut self, prunings: &[Pruning]) -> Limited<Finding> {
        let sides = self.reasoner.sides(self.left, &self.left_rules, self.rights, self.budget)?;
        Ok(match table::decide(sides, prunings, self.budget)? {
            Decision::Contained(certificate, effort) => Finding::Proof(Argument::Table(certificate, effort)),
            Decision::Counterexample(expansion) => Finding::Counterexample(Rc::unwrap_or_clone(expansion).into()),
        })
    }

    /// The methods for this pair, in the order of their turns.
    fn plan(&self) -> Vec<Method> {
        use Method::{Disjuncts, Entailment, Search, Table};
        let right_is_guarded = || self.rights.iter().all(|right| all_guarded(&right.relevant_rules()));
        match (always_rewritable(&self.left_rules), self.left_has_program()) {
            // The table wins where there are too many disjuncts to list.
            (true, true) => vec![Entailment, Disjuncts, Table, Search],
            (true, false) => vec![Entailment, Disjuncts, Search],
            // The table is exact once the right side is guarded, or rewritten.
            (false, true) if right_is_guarded() => vec![Entailment, Table],
            (false, true) => vec![Entailment, Table, Search],
            (false, false) => vec![Entailment, Search, Disjuncts],
        }
    }

    /// Whether the table applies.
    pub fn left_has_program(&self) -> bool {
        has_program(&self.left_rules)
    }

    fn find(&mut self, plan: &[Method]) -> Limited<Option<(Method, Finding)>> {
        let steps = FIRST_TURN + 100 * self.left_rules.len() as u64;
        take_turns(plan, steps, self.budget, |method, turn| match method {
            Method::Entailment => self.entailment(),
            Method::Disjuncts => self.disjuncts(),
            Method::Table => self.table(&[Pruning::DOWNWARD, Pruning::UPWARD]).map(Some),
            Method::Search => self.search(turn),
        })
    }

    /// Runs `plan`, and turns what it finds into a verdict.
    pub fn answer_by(mut self, plan: Vec<Method>) -> Containment {
        let result = self.find(&plan).and_then(|found| match found {
            None => Ok(None),
            Some((method, Finding::Proof(argument))) => Ok(Some(Containment::Yes(method, argument))),
            Some((method, Finding::Counterexample(example))) => {
                let (reasoner, budget) = (self.reasoner, self.budget);
                let mut left =
                    Evaluator::new(self.left, std::mem::take(&mut self.left_rules), reasoner.helpers([self.left]));
                let witness = reasoner.witness(example, &mut left, self.evaluators(), budget)?;
                Ok(witness.map(|witness| Containment::No(method, Box::new(witness))))
            }
        });
        match result {
            Ok(Some(containment)) => containment,
            Ok(None) => Containment::Unknown(plan, None),
            Err(stop) => Containment::Unknown(plan, Some(stop)),
        }
    }

    pub fn answer(self) -> Containment {
        let plan = self.plan();
        self.answer_by(plan)
    }
}
