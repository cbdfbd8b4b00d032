//! One containment question, and each method's turn at it.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use super::argument::{Argument, Containment, Mapping, Refutation};
use super::referee::Referee;
use super::renaming;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::disjunct_into;
use crate::logic::{Cq, Omq, OmqWithEgds, Pred, Rule, Ucq};
use crate::methods::guarded::table::{Decision, Pruning};
use crate::methods::guess::Witnesses;
use crate::methods::rewrite;
use crate::reason::Reasoner;
use crate::reason::difference::{Claimed, OneLoss};
use crate::reason::entail::Claim;
use crate::reason::oracle::feeding;
use crate::reason::plan::{Method, Pair, RightForm};
use crate::reason::standing::{Profile, Standing};
use crate::reason::turns::{Share, equally, take_turns};
use crate::reason::verdict::{Unknown, Verdict};
use crate::reason::witness::Example;

/// What a method found, before any witness is shrunk and checked.
pub enum Finding {
    Proof(Argument),
    Counterexample(Example),
}

pub struct Question<'a> {
    reasoner: &'a Reasoner,
    sides: [OmqWithEgds; 2],
    consistent: bool,
    referee: Referee<'a>,
    /// The two sides, where tgds stand for the egds that can change an answer.
    left: Omq,
    right: Omq,
    /// The Boolean OMQs that are true on the databases that violate a constraint, if those do not count.
    violations: Vec<Omq>,
    profiles: [Profile; 2],
    /// Whether a database that tells `left` from `right` may still not count.
    is_restricted: bool,
    /// Whether the table has found such a database without the violations, and now needs them.
    needs_violations: bool,
    claims: Option<OneLoss>,
    guess: Option<Box<Witnesses>>,
    budget: &'a Budget,
}

impl<'a> Question<'a> {
    pub fn new(
        reasoner: &'a Reasoner,
        sides: [&OmqWithEgds; 2],
        consistent: bool,
        budget: &'a Budget,
    ) -> Limited<Self> {
        // Choosing the methods takes several passes over the rules.
        budget.poll()?;
        let mut sides = sides.map(|side| side.clone().with_names());
        if sides[1].schema.contains(&Pred::NAMED) {
            sides[0].schema = sides[1].schema.clone();
        }
        sides[1].schema = sides[0].schema.clone();
        let left = reasoner.simulation(&sides[0], budget)?.pruned();
        let right = reasoner.simulation(&sides[1], budget)?.pruned();
        let violations = sides.iter().map(|side| side.without_egds().violation());
        let violations = Vec::from_iter(
            violations
                .filter(|omq| consistent && !omq.query.disjuncts().is_empty())
                .map(|omq| omq.pruned()),
        );
        let rights = [std::slice::from_ref(&right), &violations].concat();
        Ok(Question {
            reasoner,
            consistent,
            referee: Referee::new(reasoner, sides.clone(), consistent),
            profiles: [
                reasoner.profile(&left, budget)?,
                reasoner.joint_profile(&rights, budget)?,
            ],
            is_restricted: !violations.is_empty()
                || sides.iter().any(|side| !side.live_egds().is_empty()),
            needs_violations: false,
            claims: None,
            guess: None,
            sides,
            left,
            right,
            violations,
            budget,
        })
    }

    fn trial(&self, disjunct: &Cq) -> Limited<Option<Example>> {
        self.referee
            .trial(Example::new(disjunct.freeze()), self.budget)
    }

    /// By the theorem of Chandra and Merlin.
    fn homomorphisms(&self) -> Limited<Finding> {
        let mut mappings = Vec::new();
        for to in self.left.query.disjuncts() {
            let Some((from, images)) = disjunct_into(&self.right.query, to, self.budget)? else {
                return Ok(Finding::Counterexample(Example::new(to.freeze())));
            };
            mappings.push(Mapping {
                from: from.clone(),
                to: to.clone(),
                images,
            });
        }
        Ok(Finding::Proof(Argument::Homomorphisms(mappings)))
    }

    /// Those of `rules` that the right side lacks, if it entails them, and its query follows from `query` under it.
    fn entailed(&self, rules: &[Rule], query: &Ucq) -> Limited<Option<Vec<Rule>>> {
        let right = &self.sides[1];
        let extra = Vec::from_iter(
            rules
                .iter()
                .filter(|rule| !right.theory.without_egds().has(rule))
                .cloned(),
        );
        for rule in &extra {
            if !self.reasoner.follows(
                &right.theory,
                &Claim::from(rule),
                self.consistent,
                self.budget,
            )? {
                return Ok(None);
            }
        }
        if *query != *self.right.query {
            // A frozen query may have atoms outside the data schema, and its variables may be nulls.
            let oracle = self
                .reasoner
                .oracle(OmqWithEgds {
                    schema: Arc::new(query.preds()),
                    ..right.clone()
                })
                .with_unnamed_nulls();
            let oracle = if self.consistent {
                oracle.with_constraints()
            } else {
                oracle
            };
            for (facts, answer) in query.disjuncts().iter().map(Cq::freeze) {
                if !oracle.holds(&facts.into_iter().collect(), &answer, self.budget)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(extra))
    }

    /// Reads the left's private predicates as those of the right that play the same part, and else as they are.
    fn entailment(&self) -> Limited<Option<Finding>> {
        self.budget.phase("comparing the rules");
        let proof = |extra, renamed| Finding::Proof(Argument::Entailment { extra, renamed });
        let [left, right] = &self.sides;
        let rules = &self.profiles[0].rules;
        if !Arc::ptr_eq(&self.left.ontology, left.theory.without_egds()) {
            // The left's egds can change an answer, so they must follow too, with the rules that they depend on.
            let (plain, egds) = (left.without_egds(), left.live_egds());
            let rules = [plain.relevant_rules(), feeding(&plain, &egds)].concat();
            for egd in egds
                .into_iter()
                .filter(|_| !Arc::ptr_eq(&left.theory, &right.theory))
            {
                if !self.reasoner.follows(
                    &right.theory,
                    &Claim::Egd(egd),
                    self.consistent,
                    self.budget,
                )? {
                    return Ok(None);
                }
            }
            return Ok(self
                .entailed(&rules, &self.left.query)?
                .map(|extra| proof(extra, Vec::new())));
        }
        let find = || {
            renaming::find(
                &self.left,
                rules,
                &right.without_egds(),
                self.reasoner,
                self.budget,
            )
        };
        if let Some(renaming) = self.budget.turn(allowances::RENAMING, find)?.flatten()
            && let Some(extra) =
                self.entailed(&renaming.rules(rules), &renaming.query(&self.left.query))?
        {
            return Ok(Some(proof(extra, renaming.pairs())));
        }
        Ok(self
            .entailed(rules, &self.left.query)?
            .map(|extra| proof(extra, Vec::new())))
    }

    fn disjuncts(&self) -> Limited<Finding> {
        let rewriting = rewrite::rewrite_fully(&self.left, self.budget)?;
        self.budget.phase("checking disjuncts");
        for disjunct in rewriting.disjuncts() {
            if let Some(example) = self.trial(disjunct)? {
                return Ok(Finding::Counterexample(example));
            }
        }
        Ok(Finding::Proof(Argument::Disjuncts(rewriting)))
    }

    /// The right side gets only a share of the turn for each disjunct, so that an endless chase on one hides no other.
    fn search(&self, turn: u64) -> Limited<Finding> {
        let left = self.satisfiable_part(turn / allowances::FOR_DEAD_DISJUNCTS)?;
        let budget = self.budget;
        budget.phase("searching for a counterexample");
        let mut answered = Vec::new();
        let mut postponed = Vec::new();
        let mut refuted = rewrite::search(&left, budget, |disjunct| {
            match budget.turn(turn / allowances::FOR_AN_EXPANSION, || self.trial(disjunct))? {
                Some(Some(example)) => return Ok(ControlFlow::Break(example)),
                Some(None) => answered.push(disjunct.clone()),
                None => postponed.push(disjunct.clone()),
            }
            Ok(ControlFlow::Continue(()))
        })?;
        while refuted.is_none()
            && let Some(disjunct) = postponed.pop()
        {
            refuted = self.trial(&disjunct)?;
            answered.push(disjunct);
        }
        if let Some(example) = refuted {
            return Ok(Finding::Counterexample(example));
        }
        let rewriting =
            rewrite::with_answer_names(&left.query, rewrite::minimal(answered, budget)?);
        Ok(Finding::Proof(Argument::Disjuncts(
            rewriting.without_names(),
        )))
    }

    /// The left side without the disjuncts that `steps` show to have no answer. Their expansions may have no end.
    fn satisfiable_part(&self, steps: u64) -> Limited<Omq> {
        let profile = &self.profiles[0];
        if profile.has_program() || profile.rewritable || self.is_right_empty() {
            return Ok(self.left.clone());
        }
        let query = &self.left.query;
        let steps = steps.min(allowances::DEAD_DISJUNCTS) / query.disjuncts().len().max(1) as u64;
        let mut live = Vec::new();
        for cq in query.disjuncts() {
            let ask = || {
                self.reasoner
                    .is_satisfiable(self.left.with_query(cq.clone()), self.budget)
            };
            if self.budget.turn(steps, ask)? != Some(false) {
                live.push(cq.clone());
            }
        }
        Ok(self.left.with_query(Ucq::new(query.arity(), live)))
    }

    fn is_right_empty(&self) -> bool {
        self.sides[1].query.disjuncts().is_empty()
    }

    /// `None` if the right side has rules that the table cannot follow, and it needed them.
    pub fn table(&self, form: RightForm, prunings: &[Pruning]) -> Limited<Option<Finding>> {
        let violations = if self.needs_violations {
            &self.violations[..]
        } else {
            &[]
        };
        let rights = [std::slice::from_ref(&self.right), violations].concat();
        let table =
            self.reasoner
                .table(&self.left, &self.profiles[0], &rights, form, self.budget)?;
        Ok(match table.decide(prunings, self.budget)? {
            Decision::Contained(table, effort) => {
                Some(Finding::Proof(Argument::Table(table, effort)))
            }
            Decision::Counterexample(expansion) => Some(Finding::Counterexample(
                Rc::unwrap_or_clone(expansion).into(),
            )),
            Decision::Doubtful => None,
        })
    }

    /// The table without the violations is far cheaper on large ontologies, and mostly settles the question too.
    fn tables(&mut self, form: RightForm, turn: u64) -> Limited<Option<Finding>> {
        self.needs_violations |= turn > allowances::WITHOUT_CONSTRAINTS;
        // The encoding of such a right side derives too little, so its counterexample may be none.
        let is_understated = form == RightForm::Encoded && !self.profiles[1].fit.is_exact();
        loop {
            let found = self.table(form, &[Pruning::DOWNWARD, Pruning::UPWARD])?;
            let found = if is_understated || self.is_restricted {
                self.tried(found)?
            } else {
                found
            };
            if found.is_some()
                || self.violations.is_empty()
                || std::mem::replace(&mut self.needs_violations, true)
            {
                return Ok(found);
            }
        }
    }

    /// The finding, unless it is a database that does not tell the sides apart even when it is shrunk.
    fn tried(&self, finding: Option<Finding>) -> Limited<Option<Finding>> {
        let Some(Finding::Counterexample(mut example)) = finding else {
            return Ok(finding);
        };
        example.shrink(&self.reasoner.oracle(&self.left), self.budget)?;
        Ok(self
            .referee
            .trial(example, self.budget)?
            .map(Finding::Counterexample))
    }

    fn claims(&mut self, turn: u64) -> Limited<Option<Finding>> {
        let search = match &mut self.claims {
            Some(search) => search,
            missing => missing.insert(OneLoss::new(
                self.reasoner,
                &self.left,
                &self.right,
                self.budget,
            )?),
        };
        match search.run(
            self.reasoner,
            turn / allowances::AIM_FOR_ONE_LOSS,
            self.budget,
        )? {
            Claimed::Kept => Ok(Some(Finding::Proof(Argument::Claims))),
            Claimed::Lost(example) => self.tried(Some(Finding::Counterexample(example))),
            Claimed::Undecided => Ok(None),
        }
    }

    fn critical(&self) -> Limited<Option<Finding>> {
        let found =
            self.reasoner
                .critical_example(&self.left, &self.profiles[0].rules, self.budget)?;
        let finding =
            Some(found.map_or(Finding::Proof(Argument::Critical), Finding::Counterexample));
        if self.is_restricted {
            self.tried(finding)
        } else {
            Ok(finding)
        }
    }

    fn guess(&mut self) -> Limited<Option<Finding>> {
        self.budget.phase("guessing a witness");
        let search = match &mut self.guess {
            Some(search) => search,
            missing => {
                let rules = self.profiles.iter().map(|profile| profile.rules.len());
                self.budget.spend(8 * rules.sum::<usize>())?;
                let sides = self.sides.each_ref();
                missing.insert(Box::new(Witnesses::new(&self.left, sides, self.consistent)))
            }
        };
        Ok(search.find(self.budget)?.map(|found| {
            Finding::Counterexample(Example {
                is_minimal: found.is_minimal,
                ..Example::new((found.facts, found.answer))
            })
        }))
    }

    /// One turn of a method. `None` if it can do no more.
    fn attempt(&mut self, method: Method, turn: u64) -> Limited<Option<Finding>> {
        match method {
            Method::Homomorphism => self.homomorphisms().map(Some),
            Method::Entailment => self.entailment(),
            Method::Disjuncts => self.disjuncts().map(Some),
            Method::Table(form) => self.tables(form, turn),
            Method::Claims => self.claims(turn),
            Method::Search => self.search(turn).map(Some),
            Method::Critical => self.critical(),
            Method::Guess => self.guess(),
        }
    }

    fn pair(&self) -> Pair<'_> {
        Pair {
            left: &self.profiles[0],
            right: &self.profiles[1],
            is_right_empty: self.is_right_empty(),
            is_restricted: self.is_restricted,
            is_atomic: OneLoss::applies(&self.left, &self.right),
        }
    }

    fn race(&mut self, plan: Vec<(Method, Share)>) -> Limited<Option<(Method, Finding)>> {
        let first = allowances::CONTAINMENT.of(self.profiles[0].rules.len());
        take_turns(plan, first, self.budget, |it, turn| self.attempt(it, turn))
    }

    /// A database that tells the sides apart, if there is one.
    pub fn counterexample(mut self) -> Limited<Option<Example>> {
        match self.race(self.pair().methods())? {
            Some((_, Finding::Counterexample(example))) => Ok(Some(example)),
            Some((_, Finding::Proof(_))) => Ok(None),
            None => Err(Stop::Steps),
        }
    }

    /// The verdict of the plan, or of one method in each of its forms.
    pub fn answer(mut self, only: Option<Method>) -> Containment {
        let plan = match only {
            None => self.pair().methods(),
            Some(Method::Table(_)) => self.pair().tables(),
            Some(method) => equally([method]).collect(),
        };
        let stop = match self.race(plan.clone()) {
            Ok(Some((method, Finding::Proof(argument)))) => {
                return Verdict::Yes((method, argument));
            }
            Ok(Some((method, Finding::Counterexample(example)))) => match self
                .referee
                .confirm(example, self.budget)
            {
                Ok(Some(witness)) => return Verdict::No(Box::new(Refutation { method, witness })),
                unconfirmed => unconfirmed.err(),
            },
            open => open.err(),
        };
        let mut tried = Vec::from_iter(plan.into_iter().map(|(method, _)| method));
        tried.dedup_by_key(|method| method.word());
        let has_egds = self.sides.iter().any(|side| !side.live_egds().is_empty());
        let standing = (!has_egds).then(|| Standing::of(&self.profiles[0], &self.profiles[1]));
        Verdict::Unknown(Unknown {
            stop,
            tried,
            standing,
        })
    }
}
