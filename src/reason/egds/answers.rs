//! Certain answers and consistency under egds.

use std::sync::Arc;

use super::{Clash, Goal, Merger, Stage};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, Proof, Relation};
use crate::logic::{Omq, OmqWithEgds, Ontology, Term, Theory, Ucq};
use crate::reason::evaluate::{Evaluation, collect};
use crate::reason::{Explanation, Reasoner, Strategy};

/// Facts that follow from a database, with the tgds and constraints that are still to be applied to them.
#[derive(Clone)]
pub struct Solution {
    pub ontology: Arc<Ontology>,
    pub facts: Arc<Instance>,
    /// How many rules the chase has applied to the end.
    chased: usize,
    /// Whether no egd can add to what follows from these.
    pub is_settled: bool,
}

pub enum Consistency {
    Consistent,
    /// The places of the violated constraints, from 0, and how the first is violated.
    Violated(Vec<usize>, Proof),
    Failed(Box<Clash>),
}

/// Why a tuple is a certain answer, or is none.
pub enum Why {
    Answer(Explanation),
    /// The facts that follow from the database, in which it has no match.
    NoAnswer(Arc<Instance>),
    NoModel(Box<Clash>),
}

impl Merger<'_> {
    fn solution(&self, facts: Arc<Instance>, is_settled: bool) -> Solution {
        let (ontology, chased) = if is_settled {
            (self.rest(), self.chased.len())
        } else {
            (self.theory.without_egds().clone(), 0)
        };
        Solution {
            ontology,
            facts,
            chased,
            is_settled,
        }
    }

    fn failure(&self) -> Box<Clash> {
        Box::new(self.clash().expect("the chase has failed"))
    }
}

impl Solution {
    fn evaluate(
        &self,
        reasoner: &Reasoner,
        by: Option<Strategy>,
        query: &Arc<Ucq>,
        budget: &Budget,
    ) -> Evaluation {
        let omq = Omq {
            schema: Arc::default(),
            ontology: self.ontology.clone(),
            query: query.clone(),
        };
        let found = reasoner.evaluate_by(by, &omq, &self.facts, budget);
        let strategy = if found.rules == 0 && self.chased > 0 {
            Strategy::Chase
        } else {
            found.strategy
        };
        Evaluation {
            rules: found.rules + self.chased,
            strategy,
            ..found
        }
    }
}

impl Reasoner {
    /// The solution that takes no chase: if no egd can fire, or the last question had this very database.
    fn known_solution(&self, theory: &Arc<Theory>, database: &Arc<Instance>) -> Option<Solution> {
        if theory.live_egds(&database.preds().collect()).is_empty() {
            let ontology = theory.without_egds().clone();
            return Some(Solution {
                ontology,
                facts: database.clone(),
                chased: 0,
                is_settled: true,
            });
        }
        self.cache.solution(theory, database)
    }

    /// The certain answers, with the facts that they were read from; or why there is no model.
    pub fn evaluate_with_egds(
        &self,
        by: Option<Strategy>,
        OmqWithEgds { theory, query, .. }: &OmqWithEgds,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Result<(Evaluation, Solution), Box<Clash>> {
        if let Some(solution) = self.known_solution(theory, database) {
            return Ok((solution.evaluate(self, by, query, budget), solution));
        }
        let ontology = theory.without_egds().clone();
        let mut partial = Solution {
            ontology,
            facts: database.clone(),
            chased: 0,
            is_settled: false,
        };
        let mut found = Relation::new(query.arity());
        let mut search = || -> Limited<Option<Result<Solution, Box<Clash>>>> {
            let (mut merger, mut possible) = (
                Merger::new(self, theory, database, budget)?,
                None::<Relation>,
            );
            loop {
                partial = match merger.turn()? {
                    Stage::Failed => return Ok(Some(Err(merger.failure()))),
                    Stage::Settled(facts) => return Ok(Some(Ok(merger.solution(facts, true)))),
                    Stage::Open(facts) => merger.solution(facts, false),
                };
                let some = budget.turn(4 * merger.steps, || {
                    Ok(partial.evaluate(self, None, query, budget))
                })?;
                some.iter()
                    .flat_map(|some| some.answers.rows())
                    .for_each(|row| _ = found.insert(row));
                if let Some(model) = merger.model(&partial.facts, query.preds().into_iter())? {
                    let (mut all, mut kept) =
                        (Relation::new(query.arity()), Relation::new(query.arity()));
                    if budget
                        .turn(4 * merger.steps, || {
                            collect(query, &model, &mut all, budget)
                        })?
                        .is_some()
                    {
                        let is_possible = |row: &&[Term]| {
                            possible
                                .as_ref()
                                .is_none_or(|earlier| earlier.contains(row))
                        };
                        all.rows()
                            .filter(is_possible)
                            .for_each(|row| kept.push_new(row));
                        possible = Some(kept);
                    }
                }
                let is_true = query.arity() == 0 && !found.is_empty();
                if possible
                    .as_ref()
                    .is_some_and(|possible| possible.len() == found.len())
                    || (is_true && merger.turns > 2)
                {
                    partial.is_settled = possible.is_some();
                    return Ok(None);
                }
            }
        };
        let stop = match search() {
            Ok(Some(solution)) => {
                let solution = solution?;
                self.cache.keep_solution(theory, database, solution.clone());
                return Ok((solution.evaluate(self, by, query, budget), solution));
            }
            Ok(None) => None,
            Err(stop) => {
                let _ = collect(query, database, &mut found, &budget.grace());
                Some(stop).filter(|_| query.arity() > 0 || found.is_empty())
            }
        };
        let (strategy, rules) = (Strategy::Models, partial.ontology.rules().len());
        Ok((
            Evaluation {
                answers: Arc::new(found),
                stop,
                strategy,
                rules,
            },
            partial,
        ))
    }

    /// What is left to do once no egd can fire any more, or why there is no model. It takes a chase that ends.
    pub fn solve(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Result<Solution, Box<Clash>>> {
        if let Some(solution) = self.known_solution(theory, database) {
            return Ok(Ok(solution));
        }
        let mut merger = Merger::new(self, theory, database, budget)?;
        merger.steps = u64::MAX;
        match merger.turn()? {
            Stage::Failed => Ok(Err(merger.failure())),
            Stage::Settled(facts) => Ok(Ok(merger.solution(facts, true))),
            Stage::Open(_) => Err(Stop::Steps),
        }
    }

    /// Whether the database has a model that keeps the egds and the constraints.
    pub fn consistency(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Consistency> {
        let ontology = theory.without_egds();
        let (merger, facts) = match theory.live_egds(&database.preds().collect()).is_empty() {
            true => (None, database.clone()),
            false => {
                let mut merger = Merger::new(self, theory, database, budget)?;
                if !merger.decide(&Goal {
                    excuses: ontology.violation().disjuncts().to_vec(),
                    ..Goal::default()
                })? {
                    return Ok(Consistency::Consistent);
                } else if merger.chase.has_failed() {
                    return Ok(Consistency::Failed(merger.failure()));
                }
                let facts = Arc::new(merger.chase.instance().into_owned());
                (Some(merger), facts)
            }
        };
        let places = self.violated(ontology, &facts, budget)?;
        let Some(&first) = places.first() else {
            return Ok(Consistency::Consistent);
        };
        let query = Arc::new(ontology.constraints()[first].body.clone().into());
        let found = match merger {
            Some(merger) => merger.explain(&query, &[]),
            None => self.explain(
                &Omq {
                    schema: Arc::default(),
                    ontology: ontology.clone(),
                    query,
                },
                &facts,
                &[],
                budget,
            ),
        };
        Ok(Consistency::Violated(
            places,
            found
                .ok()
                .flatten()
                .map(|found| found.proof)
                .unwrap_or_default(),
        ))
    }

    /// An explanation that goes through merges.
    pub fn explain_with_egds(
        &self,
        OmqWithEgds { theory, query, .. }: &OmqWithEgds,
        database: &Arc<Instance>,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Why> {
        if theory.live_egds(&database.preds().collect()).is_empty() {
            let omq = Omq {
                schema: Arc::default(),
                ontology: theory.without_egds().clone(),
                query: query.clone(),
            };
            let found = self.explain(&omq, database, answer, budget)?;
            return Ok(found.map_or_else(|| Why::NoAnswer(database.clone()), Why::Answer));
        }
        let mut merger = Merger::new(self, theory, database, budget)?;
        let holds = merger.decide(&Goal {
            answer: Some((query.clone(), answer.into())),
            ..Goal::default()
        })?;
        if merger.chase.has_failed() {
            return Ok(Why::NoModel(merger.failure()));
        }
        let found = if holds {
            merger.explain(query, answer)?
        } else {
            None
        };
        Ok(found.map_or_else(
            || Why::NoAnswer(Arc::new(merger.chase.instance().into_owned())),
            Why::Answer,
        ))
    }
}
