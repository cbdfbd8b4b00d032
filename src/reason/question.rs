//! One containment question: the choice of methods, and each method's turn at it.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::standing::Profile;
use super::table::RightForm;
use super::witness::Example;
use super::{
    Argument, Containment, Evaluator, Method, Reasoner, Standing, Undecided, Witness, renaming,
    take_turns,
};
use crate::budget::{Budget, Limited};
use crate::logic::{Cq, Omq, Rule, Ucq};
use crate::methods::guarded::table::{Decision, Pruning};
use crate::methods::regular::Fit;
use crate::methods::rewrite;

/// Steps in the first turn of each method.
pub(super) const FIRST_TURN: u64 = 400_000;

/// What a method found, before any witness is shrunk and checked.
pub(super) enum Finding {
    Proof(Argument),
    Counterexample(Example),
}

/// A method, with the form in which the table takes the right side.
#[derive(Clone, Copy)]
enum Attempt {
    Entailment,
    Disjuncts,
    Table(RightForm),
    Search,
}

impl Attempt {
    fn method(self) -> Method {
        match self {
            Attempt::Entailment => Method::Entailment,
            Attempt::Disjuncts => Method::Disjuncts,
            Attempt::Table(_) => Method::Table,
            Attempt::Search => Method::Search,
        }
    }
}

/// "`left` is contained in the union of `rights`", where a Boolean OMQ on the right gives every answer.
pub(super) struct Question<'a> {
    reasoner: &'a Reasoner,
    left: Omq,
    rights: Vec<Omq>,
    profile: Profile,
    evaluators: Option<Vec<Evaluator>>,
    budget: &'a Budget,
}

impl<'a> Question<'a> {
    pub fn new(
        reasoner: &'a Reasoner,
        left: &Omq,
        rights: &[&Omq],
        budget: &'a Budget,
    ) -> Limited<Self> {
        // Choosing the methods takes several passes over the rules.
        budget.poll()?;
        let (left, rights) = (
            left.pruned(),
            rights.iter().map(|right| right.pruned()).collect(),
        );
        Ok(Question {
            profile: reasoner.profile(&left, budget)?,
            reasoner,
            left,
            rights,
            evaluators: None,
            budget,
        })
    }

    fn evaluators(&mut self) -> &mut [Evaluator] {
        self.evaluators.get_or_insert_with(|| {
            self.rights
                .iter()
                .map(|right| self.reasoner.evaluator(right))
                .collect()
        })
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

    /// Those of `rules` that the right side lacks, if it entails them, and its query follows from `query` under it.
    fn entailed(&self, rules: &[Rule], query: &Ucq) -> Limited<Option<Vec<Rule>>> {
        let right = &self.rights[0];
        let extra: Vec<Rule> = rules
            .iter()
            .filter(|rule| !right.ontology.has(rule))
            .cloned()
            .collect();
        for rule in &extra {
            if !self.reasoner.entails(&right.ontology, rule, self.budget)? {
                return Ok(None);
            }
        }
        if *query != *right.query {
            // A frozen query may have atoms outside the data schema.
            let mut evaluator = self.reasoner.evaluator(&right.over(query.preds()));
            for (facts, answer) in query.disjuncts().iter().map(Cq::freeze) {
                if !evaluator.holds(&facts.into_iter().collect(), &answer, self.budget)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(extra))
    }

    /// Reads the left's private predicates as those of the right that play the same part, and else as they are.
    fn entailment(&mut self) -> Limited<Option<Finding>> {
        self.budget.phase("comparing the rules");
        let (left, right) = (&self.left, &self.rights[0]);
        let proof = |extra, renamed| Finding::Proof(Argument::Entailment { extra, renamed });
        let found = self.budget.turn(FIRST_TURN / 4, || {
            renaming::find(left, &self.profile.rules, right, self.reasoner, self.budget)
        })?;
        if let Some(renaming) = found.flatten()
            && let Some(extra) = self.entailed(
                &renaming.rules(&self.profile.rules),
                &renaming.query(&left.query),
            )?
        {
            return Ok(Some(proof(extra, renaming.pairs())));
        }
        Ok(self
            .entailed(&self.profile.rules, &left.query)?
            .map(|extra| proof(extra, Vec::new())))
    }

    fn disjuncts(&mut self) -> Limited<Option<Finding>> {
        let rewriting = rewrite::rewrite_fully(&self.left, self.budget)?;
        self.budget.phase("checking disjuncts");
        for disjunct in rewriting.disjuncts() {
            if !self.right_answers(disjunct)? {
                return Ok(Some(Finding::Counterexample(Example::new(
                    disjunct.freeze(),
                ))));
            }
        }
        Ok(Some(Finding::Proof(Argument::Disjuncts(rewriting))))
    }

    /// The right side gets only a share of the turn for each disjunct, so that an endless chase on one hides no other.
    fn search(&mut self, turn: u64) -> Limited<Option<Finding>> {
        let (left, budget) = (&self.satisfiable_part(turn / 4)?, self.budget);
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
            if self.right_answers(&disjunct)? {
                answered.push(disjunct)
            } else {
                refuted = Some(disjunct)
            }
        }
        Ok(Some(match refuted {
            Some(disjunct) => Finding::Counterexample(Example::new(disjunct.freeze())),
            None => Finding::Proof(Argument::Disjuncts(rewrite::with_answer_names(
                &left.query,
                rewrite::minimal(answered, budget)?,
            ))),
        }))
    }

    /// The left side without the disjuncts that `steps` show to have no answer. Their expansions may have no end.
    fn satisfiable_part(&self, steps: u64) -> Limited<Omq> {
        let (query, mut live) = (&self.left.query, Vec::new());
        if self.profile.has_program() || self.profile.rewritable {
            return Ok(self.left.clone());
        }
        for cq in query.disjuncts() {
            let ask = || {
                self.reasoner
                    .is_satisfiable(&self.left.with_query(cq.clone()), self.budget)
            };
            let found = self.budget.turn(
                steps.min(16 * FIRST_TURN) / query.disjuncts().len() as u64,
                ask,
            )?;
            live.extend((found != Some(false)).then(|| cq.clone()));
        }
        Ok(self.left.with_query(Ucq::new(query.arity(), live)))
    }

    /// `None` if the right side has rules that the table cannot follow, and it needed them.
    pub fn table(&mut self, form: RightForm, prunings: &[Pruning]) -> Limited<Option<Finding>> {
        let (table, is_encoded) =
            self.reasoner
                .table(&self.left, &self.profile, &self.rights, form, self.budget)?;
        Ok(match table.decide(prunings, self.budget)? {
            Decision::Contained(mut certificate, effort) => {
                certificate.is_encoded = is_encoded;
                Some(Finding::Proof(Argument::Table(certificate, effort)))
            }
            Decision::Counterexample(expansion) => Some(Finding::Counterexample(
                Rc::unwrap_or_clone(expansion).into(),
            )),
            Decision::Doubtful => None,
        })
    }

    /// The attempts at this pair, in the order of their turns.
    fn plan(&self, right: &Profile) -> Vec<Attempt> {
        let (left, is_guarded) = (&self.profile, |profile: &Profile| {
            matches!(profile.fit, Fit::Guarded)
        });
        let rewrites_right = !is_guarded(right) && (right.rewritable || !right.fit.is_regular());
        let candidates = [
            (true, Attempt::Entailment),
            (left.rewritable, Attempt::Disjuncts),
            // The table wins where there are too many disjuncts to list.
            (left.has_program(), Attempt::Table(RightForm::Encoded)),
            (
                left.has_program() && rewrites_right,
                Attempt::Table(RightForm::Rewritten),
            ),
            (
                left.rewritable || !is_guarded(left) || !is_guarded(right),
                Attempt::Search,
            ),
            (!left.rewritable && !left.has_program(), Attempt::Disjuncts),
        ];
        candidates
            .into_iter()
            .filter_map(|(applies, attempt)| applies.then_some(attempt))
            .collect()
    }

    /// Whether the table applies.
    pub fn left_has_program(&self) -> bool {
        self.profile.has_program()
    }

    /// Shrinks and re-checks a counterexample. `None` if the right side answers on it after all.
    fn confirm(&mut self, example: Example) -> Limited<Option<Witness>> {
        let (reasoner, budget) = (self.reasoner, self.budget);
        let mut left = Evaluator::new(
            &self.left,
            self.profile.rules.clone(),
            reasoner.helpers([&self.left]),
        );
        reasoner.witness(example, &mut left, self.evaluators(), budget)
    }

    fn attempt(
        &mut self,
        attempt: Attempt,
        turn: u64,
        right: &Profile,
    ) -> Limited<Option<Finding>> {
        let found = match attempt {
            Attempt::Entailment => self.entailment(),
            Attempt::Disjuncts => self.disjuncts(),
            Attempt::Table(form) => self.table(form, &[Pruning::DOWNWARD, Pruning::UPWARD]),
            Attempt::Search => self.search(turn),
        }?;
        // The encoding of such a right side derives too little, so its counterexample may be none.
        if let (Attempt::Table(RightForm::Encoded), Some(Finding::Counterexample(example))) =
            (attempt, &found)
            && !right.fit.is_exact()
            && self.right_answers(&Cq::thaw(&example.answer, example.facts.clone()))?
        {
            return Ok(None);
        }
        Ok(found)
    }

    /// Runs the attempts of the methods that `allows` accepts, and turns what they find into a verdict.
    fn answer_within(mut self, allows: impl Fn(Method) -> bool) -> Containment {
        let right = match self.reasoner.joint_profile(&self.rights, self.budget) {
            Ok(right) => right,
            Err(stop) => return stop.into(),
        };
        let plan: Vec<Attempt> = self
            .plan(&right)
            .into_iter()
            .filter(|attempt| allows(attempt.method()))
            .collect();
        let steps = FIRST_TURN + 100 * self.profile.rules.len() as u64;
        let found = take_turns(&plan, steps, self.budget, |attempt, turn| {
            self.attempt(attempt, turn, &right)
        });
        let verdict = found.and_then(|found| match found {
            None => Ok(None),
            Some((attempt, Finding::Proof(argument))) => {
                Ok(Some(Containment::Yes(attempt.method(), argument)))
            }
            Some((attempt, Finding::Counterexample(example))) => Ok(self
                .confirm(example)?
                .map(|witness| Containment::No(attempt.method(), Box::new(witness)))),
        });
        let (stop, mut tried) = (
            verdict.as_ref().err().copied(),
            Vec::from_iter(plan.iter().map(|at| at.method())),
        );
        tried.dedup();
        let standing = Some(Standing::of(&self.profile, &right));
        verdict
            .ok()
            .flatten()
            .unwrap_or(Containment::Unknown(Undecided { tried, standing }, stop))
    }

    pub fn answer_by(self, method: Method) -> Containment {
        self.answer_within(|other| other == method)
    }

    pub fn answer(self) -> Containment {
        self.answer_within(|_| true)
    }
}
