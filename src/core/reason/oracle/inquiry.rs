//! One goal on one database: its bounds, and the turn of each strategy at them.

use std::sync::Arc;

use super::evaluator::Evaluator;
use super::explanation::Explanation;
use super::goal::{Found, Goal, find};
use super::tgds::{Compiled, Tgds};
use crate::budget::{Budget, Limited};
use crate::engine::{Clash, Fixpoint, Instance, RuleSet, answers};
use crate::logic::{Atom, Cq, Map, OrderedSet, Pred, Set, Term, Theory, Tuple, Ucq, all_full};
use crate::methods::guess::{Countermodels, Doubts};
use crate::methods::rewrite::derive_backward;
use crate::reason::Reasoner;
use crate::reason::plan::{self, Extent, Strategy};
use crate::reason::turns::Share;

/// A stopped inquiry that has found this much reads no more off its chase, which would take an index on it all.
const MUCH: usize = 100_000;
/// The most facts of a model that is kept as evidence.
const SMALL_MODEL: usize = 10_000;
/// The most facts of a database for which a model is guessed.
const MOST_GUESSED: usize = 10_000;

/// What an inquiry takes from its oracle.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub reasoner: &'a Reasoner,
    pub theory: &'a Arc<Theory>,
    pub database: &'a Arc<Instance>,
    /// The only strategy for tgds, if there is to be one.
    pub only: Option<Strategy>,
    /// Whether merges remember their causes.
    pub keeps_proofs: bool,
}

/// A chase that goes on from turn to turn.
struct Chase<'a> {
    run: Fixpoint<'a>,
    /// The rules that an earlier question has chased to the end.
    finished: Set<usize>,
    /// The size at which a single answer is next looked for.
    next_look: usize,
}

/// A search for finite models that goes on from turn to turn, as long as the egds merge no more of the database.
struct Guess {
    search: Countermodels,
    is_merged: bool,
    images: Map<Term, Term>,
}

pub struct Inquiry<'a> {
    setting: Setting<'a>,
    evaluator: &'a Evaluator,
    goal: Goal<'a>,
    /// The nulls below this number are the database's. It is only known for [`Goal::Facts`].
    first_invented: usize,
    /// The database, or what the merging has made of it so far, and the tgds that are still to be applied to that.
    facts: Arc<Instance>,
    tgds: &'a Tgds,
    merging: Option<Fixpoint<'a>>,
    chase: Option<Chase<'a>>,
    /// How many finite models have been tried.
    models: usize,
    guess: Option<Box<Guess>>,
    /// The strategies that have not left.
    pub plan: Vec<(Strategy, Share)>,
    /// Whether no egd can fire any more.
    pub is_merged: bool,
    /// What follows lies between these.
    pub lower: Found,
    pub upper: Option<Found>,
    /// The strategy that made the bounds meet, or found the one answer or a clash.
    pub winner: Option<Strategy>,
    pub clash: Option<Clash>,
    pub explanation: Option<Explanation>,
    /// A finite model of the rules that matter, which has no more than the lower bound.
    pub model: Option<Instance>,
}

impl<'a> Inquiry<'a> {
    /// An inquiry that has no plan yet.
    pub fn new(setting: Setting<'a>, evaluator: &'a Evaluator, goal: Goal<'a>) -> Self {
        let is_for_facts = goal.extent() == Extent::Facts;
        Inquiry {
            setting,
            evaluator,
            goal,
            first_invented: if is_for_facts {
                setting.database.next_null()
            } else {
                0
            },
            facts: setting.database.clone(),
            tgds: &evaluator.tgds,
            merging: None,
            chase: None,
            models: 0,
            guess: None,
            plan: Vec::new(),
            is_merged: evaluator.merges.is_none(),
            lower: Found::new(goal, &evaluator.tgds.omq.query),
            upper: None,
            winner: None,
            clash: None,
            explanation: None,
            model: None,
        }
    }

    fn query(&self) -> &'a Ucq {
        &self.tgds.omq.query
    }

    /// How many rules it rests on.
    pub fn rules(&self) -> usize {
        self.evaluator.tgds.rules.len()
    }

    pub fn make_plan(&mut self, budget: &Budget) -> Limited<()> {
        let has_no_answer =
            self.query().disjuncts().is_empty() && self.goal.extent() != Extent::Facts;
        let plan = match self.setting.only {
            _ if has_no_answer => Vec::new(),
            Some(strategy) => plan::only(strategy),
            None => self.tgds.plan(self.goal.extent(), &self.facts, budget)?,
        };
        self.plan = if self.is_merged {
            plan
        } else {
            plan::while_merging(plan)
        };
        if self.plan.is_empty() {
            self.winner = Some(Strategy::Chase);
        }
        Ok(())
    }

    pub fn first_turn(&self) -> u64 {
        plan::first_turn(
            &self.plan,
            self.goal.extent(),
            self.facts.len(),
            self.rules(),
        )
    }

    pub fn share(&self, strategy: Strategy) -> Option<Share> {
        let planned = self.plan.iter().find(|planned| planned.0 == strategy);
        planned
            .filter(|_| self.winner.is_none())
            .map(|planned| planned.1)
    }

    /// What the egds have made of a term.
    fn image(&self, term: Term) -> Term {
        self.merging.as_ref().map_or(term, |run| run.image(term))
    }

    /// The nulls of the database that have been replaced.
    pub fn images(&self) -> Map<Term, Term> {
        let terms = self
            .merging
            .iter()
            .flat_map(|_| self.setting.database.terms());
        terms
            .map(|term| (term, self.image(term)))
            .filter(|(term, image)| term != image)
            .collect()
    }

    /// The one tuple that is asked about, as the egds have left it.
    fn tuple(&self) -> Option<Tuple> {
        Some(
            self.goal
                .tuple(self.query())?
                .iter()
                .map(|&term| self.image(term))
                .collect(),
        )
    }

    /// Whether the one tuple that is asked about is known to be an answer.
    pub fn has_tuple(&self) -> bool {
        self.goal.tuple(self.query()).is_some() && !self.lower.answers.is_empty()
    }

    fn wants_derivation(&self) -> bool {
        matches!(self.goal, Goal::Derivation(_))
    }

    fn is_known(&self, term: Term) -> bool {
        term.is_const() || term.index() < self.first_invented
    }

    /// Adds to `found` what `instance` has of the goal, where `query` gives the answers.
    fn read(
        &self,
        query: &Ucq,
        instance: &Instance,
        found: &mut Found,
        budget: &Budget,
    ) -> Limited<()> {
        match (self.goal, self.tuple()) {
            (Goal::Facts(wanted), _) => found.add_facts(
                instance.restricted(wanted),
                |term| self.is_known(term),
                budget,
            ),
            (_, None) => found.add_answers(query, instance, budget),
            (_, Some(tuple)) => {
                if find(query, instance, &tuple, budget)?.is_some() {
                    found.answers.insert(&[]);
                }
                Ok(())
            }
        }
    }

    /// Raises the lower bound by an instance that follows from the database.
    fn raise(&mut self, query: &Ucq, instance: &Instance, budget: &Budget) -> Limited<()> {
        let empty = Found::new(self.goal, query);
        let mut lower = std::mem::replace(&mut self.lower, empty);
        let read = self.read(query, instance, &mut lower, budget);
        self.lower = lower;
        read
    }

    /// Raises the lower bound by the unfinished chase, or else by the facts at hand.
    pub fn read_off_chase(&mut self, budget: &Budget) -> Limited<()> {
        if self.lower.len() >= MUCH {
            return Ok(());
        }
        let instance = self
            .chase
            .as_ref()
            .map_or(&*self.facts, |chase| chase.run.instance())
            .clone();
        self.raise(self.query(), &instance, budget)
    }

    fn accept(&mut self, explanation: Option<Explanation>) {
        let Some(explanation) = explanation else {
            return;
        };
        self.lower.answers.insert(&[]);
        self.explanation = Some(match &self.merging {
            Some(run) => explanation.after(&self.facts, run),
            None => explanation,
        });
    }

    fn keep_model(&mut self, model: &Instance) {
        self.model = (model.len() <= SMALL_MODEL).then(|| model.clone());
    }

    /// One turn of a strategy.
    pub fn work(&mut self, strategy: Strategy, budget: &Budget) -> Limited<()> {
        let is_exact = match strategy {
            Strategy::Merging => return self.merge(budget),
            Strategy::Tableau => unreachable!("the tableau is in no plan of one inquiry"),
            Strategy::Chase => self.chase(budget)?,
            Strategy::Types => self.types(budget)?,
            Strategy::Rewriting => self.rewrite(budget)?,
            Strategy::Saturation => self.saturate(budget)?,
            Strategy::Models => self.close_in(budget)?,
            Strategy::Guess => self.guess(budget)?,
        };
        let do_bounds_meet = self
            .upper
            .as_ref()
            .is_some_and(|upper| upper.len() == self.lower.len());
        let is_over = if self.has_tuple() {
            !self.wants_derivation() || self.explanation.is_some()
        } else {
            is_exact && self.is_merged || do_bounds_meet
        };
        if is_over {
            self.winner = Some(strategy);
            if self.goal.extent() == Extent::OneAnswer && self.setting.only.is_none() {
                self.tgds.prefer(strategy);
            }
        } else if self.is_merged {
            self.plan.retain(|planned| planned.0 != strategy);
        }
        Ok(())
    }

    /// Chases the egds and the rules that they depend on. The other strategies go on from what that reaches.
    fn merge(&mut self, budget: &Budget) -> Limited<()> {
        budget.phase("chasing");
        let Setting {
            reasoner,
            theory,
            database,
            keeps_proofs,
            ..
        } = self.setting;
        let merges = self
            .evaluator
            .merges
            .as_ref()
            .expect("merging is planned only for egds");
        // Only then do neither the causes of the merges matter, nor what the database's nulls become.
        let is_plain = self.goal.extent() == Extent::AllAnswers && !keeps_proofs;
        self.chase = None;
        let egds = merges.rules.egds().len();
        if let Some(facts) = reasoner
            .cache
            .merged(theory, egds, database)
            .filter(|_| is_plain)
        {
            self.facts = facts;
        } else {
            let run = self
                .merging
                .get_or_insert_with(|| start(&merges.rules, database, keeps_proofs));
            let ended = run.run(budget);
            self.clash = run.clash();
            if self.clash.is_some() {
                self.winner = Some(Strategy::Merging);
                return Ok(());
            }
            self.facts = Arc::new(run.current());
            self.lower.facts = self
                .lower
                .facts
                .facts()
                .map(|fact| fact.map(|term| run.image(term)))
                .collect();
            ended?;
            if is_plain {
                self.merging = None;
                reasoner
                    .cache
                    .keep_merged(theory, egds, database, self.facts.clone());
            }
        }
        self.is_merged = true;
        self.tgds = &merges.rest;
        self.make_plan(budget)
    }

    /// Runs until the end, or until the one tuple shows. True in the first case.
    fn run_looking(
        &self,
        run: &mut Fixpoint<'_>,
        next_look: &mut usize,
        budget: &Budget,
    ) -> Limited<bool> {
        let tuple = self.tuple();
        while !run.round(budget)? {
            // To look only after the instance has grown by a part keeps a long thin chase linear.
            if let Some(tuple) = tuple.as_ref().filter(|_| run.size() >= *next_look) {
                *next_look = run.size() + run.size() / 4;
                if find(self.query(), run.instance(), tuple, budget)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Goes on from the last turn, or from where the last query on this database left the chase.
    fn chase(&mut self, budget: &Budget) -> Limited<bool> {
        budget.phase("chasing");
        let cache = &self.setting.reasoner.cache;
        let ontology = &self.tgds.omq.ontology;
        let is_shared = self.goal.extent() == Extent::AllAnswers && self.is_merged;
        let mut chase = self.chase.take().unwrap_or_else(|| {
            let earlier = is_shared
                .then(|| cache.take_chased(ontology, &self.facts))
                .flatten();
            let (instance, finished) =
                earlier.unwrap_or_else(|| ((*self.facts).clone(), Set::default()));
            let run = Fixpoint::new(self.tgds.indexed(), instance)
                .skipping(|rule| finished.contains(&rule.number));
            let run = if self.wants_derivation() {
                run.with_proofs()
            } else {
                run
            };
            Chase {
                run,
                finished,
                next_look: 0,
            }
        });
        let looked = self.run_looking(&mut chase.run, &mut chase.next_look, budget);
        let has_ended = match looked
            .and_then(|has_ended| self.read_off(&chase.run, budget).map(|()| has_ended))
        {
            Ok(has_ended) => has_ended,
            Err(stop) => {
                self.chase = Some(Chase {
                    next_look: 0,
                    ..chase
                });
                return Err(stop);
            }
        };
        if has_ended && self.is_merged {
            self.keep_model(chase.run.instance());
        }
        if has_ended && is_shared {
            chase
                .finished
                .extend(self.tgds.rules.iter().map(|rule| rule.number));
            cache.keep_chased(
                ontology,
                &self.facts,
                chase.run.into_instance(),
                chase.finished,
            );
        }
        Ok(has_ended)
    }

    fn read_off(&mut self, run: &Fixpoint<'_>, budget: &Budget) -> Limited<()> {
        let Some(tuple) = self.tuple().filter(|_| self.wants_derivation()) else {
            return self.raise(self.query(), run.instance(), budget);
        };
        let found = Explanation::among(
            self.query(),
            run.instance(),
            &tuple,
            |facts| run.proof(facts),
            budget,
        )?;
        self.accept(found);
        Ok(())
    }

    fn types(&mut self, budget: &Budget) -> Limited<bool> {
        let tgds = self.tgds;
        if let Some(tuple) = self.tuple().filter(|_| self.wants_derivation()) {
            self.accept(tgds.explain_by_types(&self.facts, &tuple, budget)?);
            return Ok(tgds.types(budget)?.1.is_exact());
        }
        let (mut types, fit) = tgds.types(budget)?;
        match (self.goal, self.tuple()) {
            (Goal::Facts(wanted), _) => {
                let root = types.chase(&self.facts, budget)?;
                let mut facts = std::mem::take(&mut self.lower.facts);
                let is_known = |fact: &Atom| fact.args.iter().all(|&term| self.is_known(term));
                facts.extend(types.facts(&root, wanted).filter(is_known));
                self.lower.facts = facts;
                return Ok(fit.is_exact() && !tgds.complex().iter().any(|&pred| wanted(pred)));
            }
            (_, None) => types.answers(&self.facts, &mut self.lower.answers, budget)?,
            (_, Some(tuple)) => {
                if types.holds(&self.facts, &tuple, budget)? {
                    self.lower.answers.insert(&[]);
                }
            }
        }
        Ok(fit.is_exact())
    }

    fn closure(&self, rules: &RuleSet, budget: &Budget) -> Limited<Instance> {
        budget.phase("evaluating");
        let mut run = Fixpoint::new(rules, (*self.facts).clone());
        run.run(budget)?;
        Ok(run.into_instance())
    }

    fn run(&mut self, program: &Compiled, budget: &Budget) -> Limited<bool> {
        let closure = self.closure(&program.rules, budget)?;
        self.raise(&program.goal, &closure, budget)?;
        Ok(program.is_exact)
    }

    /// The wanted predicates that a rule gives.
    fn derivable(&self, wanted: &dyn Fn(Pred) -> bool) -> Vec<Pred> {
        let heads = self
            .tgds
            .rules
            .iter()
            .flat_map(|rule| rule.head())
            .map(|atom| atom.pred);
        OrderedSet::from_iter(heads.filter(|&pred| wanted(pred)))
            .into_iter()
            .collect()
    }

    fn rewrite(&mut self, budget: &Budget) -> Limited<bool> {
        if let Goal::Facts(wanted) = self.goal {
            return self.rewrite_each(wanted, budget);
        }
        if !self.has_tuple() {
            let program = self.tgds.rewriting(budget)?;
            // A program derives all the facts of its helpers. Where those are wide, a union finds one tuple far sooner.
            let tgds = self.tgds;
            if self.tuple().is_some()
                && program.is_wide()
                && let Some(union) = tgds.small_union(budget)?
            {
                self.raise(union, &self.facts.clone(), budget)?;
            } else {
                self.run(&program, budget)?;
            }
        }
        if let Some(tuple) = self
            .tuple()
            .filter(|_| self.has_tuple() && self.wants_derivation())
            && let Some(proof) =
                derive_backward(self.query(), &self.tgds.rules, &self.facts, &tuple, budget)?
        {
            self.accept(Explanation::within(self.query(), &proof, &tuple, budget)?);
        }
        Ok(true)
    }

    /// Rewrites the atomic query of each predicate of which more may follow than is known.
    fn rewrite_each(&mut self, wanted: &dyn Fn(Pred) -> bool, budget: &Budget) -> Limited<bool> {
        self.read_off_chase(budget)?;
        for pred in self.derivable(wanted) {
            if self
                .upper
                .as_ref()
                .is_some_and(|upper| upper.facts.count(pred) == self.lower.facts.count(pred))
            {
                continue;
            }
            let program = self
                .tgds
                .rewriting_of(Arc::new(Cq::atomic(pred).into()), budget)?;
            let closure = self.closure(&program.rules, budget)?;
            let first_invented = self.first_invented;
            let is_known = |term: Term| term.is_const() || term.index() < first_invented;
            for cq in program.goal.disjuncts() {
                answers(
                    cq,
                    &closure,
                    is_known,
                    self.lower.facts.relation_mut(pred),
                    budget,
                )?;
            }
        }
        Ok(true)
    }

    fn saturate(&mut self, budget: &Budget) -> Limited<bool> {
        let reasoner = self.setting.reasoner;
        let Goal::Facts(wanted) = self.goal else {
            return self.run(&*self.tgds.saturation(reasoner, budget)?, budget);
        };
        let made = reasoner.facts_program(
            &self.tgds.omq,
            &self.tgds.rules,
            &self.derivable(wanted),
            budget,
        )?;
        let program = Compiled {
            rules: RuleSet::new(made.rules),
            goal: Ucq::new(0, Vec::new()),
            is_exact: made.is_exact,
        };
        self.run(&program, budget)
    }

    /// Whether a model could still bring the bounds closer.
    fn has_gap(&self) -> bool {
        let upper = self.upper.as_ref();
        !self.has_tuple() && upper.is_none_or(|upper| upper.len() > self.lower.len())
    }

    /// Lowers the upper bound by a model.
    fn lower_upper(&mut self, model: &Instance, budget: &Budget) -> Limited<()> {
        let mut found = Found::new(self.goal, self.query());
        self.read(self.query(), model, &mut found, budget)?;
        if found.len() == self.lower.len() {
            self.keep_model(model);
        }
        self.upper.iter().for_each(|earlier| found.narrow(earlier));
        self.upper = Some(found);
        Ok(())
    }

    /// What lies between the bounds.
    fn doubts(&self) -> Doubts {
        match (self.tuple(), &self.upper) {
            (Some(tuple), _) => Doubts::Answers(vec![tuple]),
            (_, None) => Doubts::None,
            (_, Some(upper)) if self.goal.extent() == Extent::Facts => {
                let facts = upper.facts.facts();
                Doubts::Facts(facts.filter(|it| !self.lower.facts.contains(it)).collect())
            }
            (_, Some(upper)) => {
                let rows = upper
                    .answers
                    .rows()
                    .filter(|it| !self.lower.answers.contains(it));
                Doubts::Answers(rows.map(Tuple::from).collect())
            }
        }
    }

    fn countermodels(&self) -> Countermodels {
        let query = self.tgds.omq.query.clone();
        let Some(merges) = self.evaluator.merges.as_ref().filter(|_| !self.is_merged) else {
            let facts = self.facts.clone();
            return Countermodels::new(&self.tgds.rules, Vec::new(), Vec::new(), facts, query);
        };
        let facts = self.setting.database.facts();
        let facts = Arc::new(
            facts
                .map(|fact| fact.map(|term| self.image(term)))
                .collect(),
        );
        let egds = merges.rules.egds().to_vec();
        Countermodels::new(&self.tgds.rules, egds, Vec::new(), facts, query)
    }

    /// Guesses models that each lack something between the bounds. It is never exact by itself.
    fn guess(&mut self, budget: &Budget) -> Limited<bool> {
        // The only model that full rules need is their chase.
        let is_needless = self.is_merged && all_full(&self.tgds.rules);
        let facts = self.setting.database.len();
        if is_needless || facts > MOST_GUESSED {
            return Ok(false);
        }
        budget.phase("guessing a finite model");
        self.read_off_chase(budget)?;
        let images = self.images();
        self.guess
            .take_if(|it| it.is_merged != self.is_merged || it.images != images);
        if self.guess.is_none() {
            budget.spend(8 * (facts + self.rules()))?;
            self.guess = Some(Box::new(Guess {
                search: self.countermodels(),
                is_merged: self.is_merged,
                images,
            }));
        }
        while self.has_gap() {
            let doubts = self.doubts();
            let found = self.guess.as_mut().map(|it| it.search.find(doubts, budget));
            let Some(model) = found.transpose()?.flatten() else {
                break;
            };
            self.lower_upper(&model, budget)?;
        }
        Ok(false)
    }

    /// Builds ever finer finite models, until they leave no more than the lower bound. It is never exact by itself.
    fn close_in(&mut self, budget: &Budget) -> Limited<bool> {
        budget.phase("looking for a finite model");
        self.read_off_chase(budget)?;
        let rules = if self.is_merged {
            self.tgds.indexed()
        } else {
            self.evaluator.indexed()
        };
        while self.has_gap() {
            budget.spend(rules.rules().len())?;
            let mut run = Fixpoint::new(rules, (*self.facts).clone()).folded(self.models + 1);
            if self.run_looking(&mut run, &mut 0, budget)? && self.keeps_terms_apart(&run) {
                self.lower_upper(&run.into_instance(), budget)?;
            }
            self.models += 1;
        }
        Ok(false)
    }

    /// Whether a folded run has met no clash, and has merged no null of the database that need not be merged.
    fn keeps_terms_apart(&self, run: &Fixpoint<'_>) -> bool {
        let stays = |term: Term| run.image(term) == term;
        self.is_merged
            || run.clash().is_none()
                && self
                    .setting
                    .database
                    .terms()
                    .all(|term| stays(self.image(term)))
    }
}

fn start<'a>(rules: &'a RuleSet, database: &Instance, keeps_proofs: bool) -> Fixpoint<'a> {
    let run = Fixpoint::new(rules, database.clone());
    if keeps_proofs { run.with_proofs() } else { run }
}
