//! The questions under egds. They are exact when the chase of the rules that the egds depend on ends.
//!
//! Once that chase has ended, no other rule can make an egd fire. What is left is a question about tgds alone, on the
//! facts of that chase, and every method for tgds applies. While it goes on, its facts give some of the answers, and
//! a finite model that keeps the egds gives an upper bound.

mod answers;
mod containment;
mod implication;
mod minimize;
mod simulation;

use std::sync::Arc;

pub use answers::{Consistency, Solution, Why};
pub use containment::Chased;
pub use implication::{Claim, Implication};

use super::{Explanation, Reasoner};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet, find_answer};
use crate::logic::{Atom, Cq, Egd, Map, Omq, Ontology, Pred, Set, Term, Theory, Tuple, Ucq};
use crate::methods::chase::{Chase, Start, Step, Variant};

/// Steps in the first turn of the chase, besides those for the size of the database.
const FIRST_TURN: u64 = 20_000;

/// An egd that equates two constants.
#[derive(Clone)]
pub struct Clash {
    pub egd: Egd,
    pub constants: [Term; 2],
    /// Of the facts that its body matches.
    pub proof: Proof,
}

/// Where a turn of the chase has led.
enum Stage {
    Failed,
    /// No egd will fire any more.
    Settled(Arc<Instance>),
    Open(Arc<Instance>),
}

/// What is to be shown about the terms of a database. Any one of its parts will do.
#[derive(Default)]
struct Goal {
    answer: Option<(Arc<Ucq>, Tuple)>,
    /// That the terms of each pair are equal, unless there is no pair.
    equal: Vec<[Term; 2]>,
    /// Boolean queries, such as the violation of a constraint.
    excuses: Vec<Cq>,
}

impl Goal {
    /// Whether it has equalities, and the chase has made them all true.
    fn is_equated(&self, chase: &Chase) -> bool {
        !self.equal.is_empty()
            && self
                .equal
                .iter()
                .all(|sides| chase.image(sides[0]) == chase.image(sides[1]))
    }

    /// The parts that are queries, each with the answer that it should have in `chase`.
    fn queries(&self, chase: &Chase) -> Vec<(Arc<Ucq>, Tuple)> {
        let image = |(query, answer): &(Arc<Ucq>, Tuple)| {
            (
                query.clone(),
                answer.iter().map(|&it| chase.image(it)).collect(),
            )
        };
        let excuses = (!self.excuses.is_empty())
            .then(|| (Arc::new(Ucq::new(0, self.excuses.clone())), Tuple::new()));
        self.answer.iter().map(image).chain(excuses).collect()
    }
}

/// The chase of the rules that the egds depend on, a turn at a time.
struct Merger<'a> {
    reasoner: &'a Reasoner,
    theory: Arc<Theory>,
    /// Those that can fire on this database.
    egds: Vec<Egd>,
    /// The numbers of the rules that are chased.
    chased: Set<usize>,
    chase: Chase,
    /// The steps of the latest turn, and how many turns there have been.
    steps: u64,
    turns: usize,
    budget: &'a Budget,
}

impl<'a> Merger<'a> {
    fn new(
        reasoner: &'a Reasoner,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        budget.spend(theory.len())?;
        let egds = theory.live_egds(&database.preds().collect());
        let rules = theory
            .without_egds()
            .relevant(egds.iter().flat_map(Egd::body).map(|atom| atom.pred));
        let start = Start {
            datalog_first: true,
            ..Start::new(theory.clone(), database.clone(), Variant::Restricted)
        };
        Ok(Merger {
            reasoner,
            theory: theory.clone(),
            egds,
            chased: rules.iter().map(|rule| rule.number).collect(),
            steps: FIRST_TURN + 200 * (database.len() + rules.len()) as u64,
            chase: Chase::among(start, rules),
            turns: 0,
            budget,
        })
    }

    fn turn(&mut self) -> Limited<Stage> {
        self.budget.phase("chasing");
        self.steps = self
            .steps
            .saturating_mul(if self.turns == 0 { 1 } else { 4 });
        self.turns += 1;
        let Merger { chase, budget, .. } = self;
        let ended = budget
            .turn(self.steps, || chase.run_to(usize::MAX, budget))?
            .is_some();
        let stage = if ended { Stage::Settled } else { Stage::Open };
        Ok(if chase.has_failed() {
            Stage::Failed
        } else {
            stage(Arc::new(chase.instance().into_owned()))
        })
    }

    /// The rules that are not chased, and the constraints.
    fn rest(&self) -> Arc<Ontology> {
        let ontology = self.theory.without_egds();
        let rules = ontology
            .rules()
            .iter()
            .filter(|rule| !self.chased.contains(&rule.number));
        Arc::new(Ontology::new(
            rules.cloned().collect(),
            ontology.constraints().to_vec(),
        ))
    }

    /// A query under the tgds alone.
    fn omq(&self, query: &Arc<Ucq>) -> Omq {
        Omq {
            schema: Arc::default(),
            ontology: self.theory.without_egds().clone(),
            query: query.clone(),
        }
    }

    fn clash(&self) -> Option<Clash> {
        let Step::Failed(equation, constants) =
            self.chase.step_at(self.chase.steps().checked_sub(1)?)
        else {
            return None;
        };
        Some(Clash {
            egd: equation.egd.clone(),
            constants,
            proof: self.chase.proof(equation.premises()),
        })
    }

    /// A finite model of `instance`, of the egds and of the rules that they and `preds` depend on, if one try finds it.
    fn model(
        &self,
        instance: &Instance,
        preds: impl Iterator<Item = Pred>,
    ) -> Limited<Option<Instance>> {
        let read = self.egds.iter().flat_map(Egd::body).map(|atom| atom.pred);
        let (rules, budget) = (
            RuleSet::new(self.theory.without_egds().relevant(preds.chain(read))),
            self.budget,
        );
        budget.phase("looking for a finite model");
        let attempt = || {
            let mut run = Fixpoint::new(&rules, instance.clone()).folded(self.turns);
            run.run(budget)?;
            let start = Start::new(
                self.theory.clone(),
                Arc::new(run.into_instance()),
                Variant::Restricted,
            );
            let is_broken = Chase::among(start.clone(), Vec::new()).seek(budget)?;
            Ok((!is_broken).then(|| Arc::unwrap_or_clone(start.database)))
        };
        Ok(budget.turn(4 * self.steps, attempt)?.flatten())
    }

    fn entails(
        &self,
        instance: &Instance,
        queries: &[(Arc<Ucq>, Tuple)],
        rules: &Arc<Ontology>,
    ) -> Limited<bool> {
        for (query, answer) in queries {
            let omq = Omq {
                ontology: rules.clone(),
                ..self.omq(query)
            };
            if self.reasoner.holds(&omq, instance, answer, self.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some model of `instance` is found in which none of `queries` has its answer.
    fn refutes(&self, instance: &Instance, queries: &[(Arc<Ucq>, Tuple)]) -> Limited<bool> {
        let preds = queries.iter().flat_map(|(query, _)| query.preds());
        let Some(model) = self.model(instance, preds)? else {
            return Ok(false);
        };
        for (query, answer) in queries {
            for cq in query.disjuncts() {
                if self
                    .budget
                    .turn(self.steps, || find_answer(cq, &model, answer, self.budget))?
                    != Some(None)
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether the goal holds in every model. It does if there is none.
    fn decide(&mut self, goal: &Goal) -> Limited<bool> {
        loop {
            let (stage, chase) = (self.turn()?, &self.chase);
            if goal.is_equated(chase) {
                return Ok(true);
            }
            let queries = goal.queries(chase);
            match stage {
                Stage::Failed => return Ok(true),
                Stage::Settled(instance) => return self.entails(&instance, &queries, &self.rest()),
                Stage::Open(instance) => {
                    let prove = || self.entails(&instance, &queries, self.theory.without_egds());
                    if self.budget.turn(4 * self.steps, prove)? == Some(true) {
                        return Ok(true);
                    } else if self.refutes(&instance, &queries)? {
                        return Ok(false);
                    }
                }
            }
        }
    }

    /// Why the facts so far give `answer`, down to the database.
    fn explain(&self, query: &Arc<Ucq>, answer: &[Term]) -> Limited<Option<Explanation>> {
        let instance = self.chase.instance();
        let Some(found) =
            self.reasoner
                .explain(&self.omq(query), &instance, answer, self.budget)?
        else {
            return Ok(None);
        };
        // The proof's own nulls may have the numbers of some that were replaced.
        let found = found.with_nulls_from(instance.next_null(), self.chase.next_null());
        let steps: Map<&Atom, _> = found
            .proof
            .steps
            .iter()
            .map(|step| (&step.fact, step))
            .collect();
        let origin = |fact: &Atom| match self.chase.has_had(fact, usize::MAX) {
            true => self.chase.origin(fact),
            false => found.proof.origin(steps.get(fact)?),
        };
        let proof = Proof::trace_causes(
            found
                .proof
                .roots
                .iter()
                .map(|&root| found.proof.steps[root].fact.clone()),
            origin,
        );
        Ok(Some(Explanation { proof, ..found }))
    }

    /// What the merges so far make of `cq`, whose frozen body is the database.
    fn merged(&self, cq: &Cq) -> Cq {
        let mut first = Map::default();
        let image = |var: usize| match self.chase.image(Term::null(var)) {
            constant if constant.is_const() => constant,
            null => *first.entry(null).or_insert(Term::var(var)),
        };
        let images: Vec<Term> = (0..cq.var_count()).map(image).collect();
        cq.substitute(|term| term.under(&images))
    }
}

/// The canonical database of a CQ, and its answer.
fn frozen(cq: &Cq) -> (Arc<Instance>, Tuple) {
    let (facts, answer) = cq.freeze();
    (Arc::new(facts.into_iter().collect()), answer)
}
