//! Certain answers.

use std::fmt;
use std::sync::Arc;

use super::{Reasoner, all_full, all_guarded, all_linear, always_rewritable, take_turns};
use crate::budget::{Budget, Limited, Stop};
use crate::classify::chase_ends;
use crate::engine::{Fixpoint, Instance, Relation, RuleSet, answers};
use crate::guarded::types::Types;
use crate::logic::{Omq, Program, Rule, Term, Ucq};
use crate::rewrite;

/// Up to this many facts, the types that occur are fewer than those that a saturation covers.
const SMALL_DATABASE: usize = 500;
/// A stopped evaluation that has this many answers looks for no more.
const MANY_ANSWERS: usize = 100_000;

/// A way to evaluate an OMQ. Each is exact when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Chase,
    Rewriting,
    /// For guarded rules.
    Saturation,
    /// For guarded rules.
    Types,
}

impl Strategy {
    /// Each strategy with the word that asks for it.
    pub const WORDS: [(&'static str, Strategy); 4] = [
        ("chase", Strategy::Chase),
        ("rewriting", Strategy::Rewriting),
        ("saturation", Strategy::Saturation),
        ("types", Strategy::Types),
    ];

    pub fn needs_guards(self) -> bool {
        matches!(self, Strategy::Saturation | Strategy::Types)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Strategy::Chase => "the chase",
            Strategy::Rewriting => "rewriting",
            Strategy::Saturation => "saturation into Datalog",
            Strategy::Types => "the chase with one subtree per type",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Evaluation {
    /// Sound, and all of them unless there is a `stop`.
    pub answers: Arc<Relation>,
    pub stop: Option<Stop>,
    /// The strategy that finished, or else the first that was tried.
    pub strategy: Strategy,
    /// How many rules the query depends on, on this database.
    pub rules: usize,
}

/// The strategies worth a turn, the likeliest first.
fn strategies(rules: &[Rule], facts: usize, budget: &Budget) -> Limited<&'static [Strategy]> {
    use Strategy::{Chase, Rewriting, Saturation, Types};
    let small = facts <= SMALL_DATABASE;
    Ok(if all_full(rules) {
        &[Chase]
    } else if all_linear(rules) {
        if small { &[Rewriting, Types] } else { &[Rewriting, Saturation] }
    } else if all_guarded(rules) {
        if small { &[Types, Saturation] } else { &[Saturation, Types] }
    } else if always_rewritable(rules) && chase_ends(rules, budget)?.is_none() {
        &[Rewriting, Chase]
    } else {
        &[Chase, Rewriting]
    })
}

fn collect(query: &Ucq, instance: &Instance, out: &mut Relation, budget: &Budget) -> Limited<()> {
    query.disjuncts().iter().try_for_each(|cq| answers(cq, instance, Term::is_const, out, budget))
}

fn run(program: Program, database: &Instance, out: &mut Relation, budget: &Budget) -> Limited<()> {
    budget.phase("evaluating");
    let rules = RuleSet::new(program.rules);
    let mut run = Fixpoint::new(&rules, database.clone());
    run.run(budget)?;
    collect(&program.goal, run.instance(), out, budget)
}

impl Reasoner {
    /// The certain answers.
    pub fn evaluate(&self, omq: &Omq, database: &Arc<Instance>, budget: &Budget) -> Evaluation {
        self.evaluate_by(None, omq, database, budget)
    }

    /// As [`Reasoner::evaluate`], by a given strategy if there is one. The rules must suit it.
    pub fn evaluate_by(
        &self,
        strategy: Option<Strategy>,
        omq: &Omq,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Evaluation {
        let omq = omq.over(database.preds());
        let (rules, facts) = (omq.relevant_rules(), database.len());
        let mut found = Relation::new(omq.query.arity());
        // The largest unfinished chase, whose answers are sound.
        let mut partial = None;
        let candidates =
            strategy.map_or_else(|| strategies(&rules, facts, budget).map(<[_]>::to_vec), |only| Ok(vec![only]));
        let first = candidates.as_ref().map_or(Strategy::Chase, |candidates| candidates[0]);
        let result = candidates.and_then(|candidates| {
            take_turns(&candidates, 4_000_000 + 400 * facts as u64, budget, |strategy, _| {
                match strategy {
                    Strategy::Chase => self.chase(&omq, &rules, database, &mut partial, &mut found, budget),
                    Strategy::Rewriting => {
                        run(rewrite::program(&omq, &mut self.helpers([&omq]), budget)?, database, &mut found, budget)
                    }
                    Strategy::Saturation => {
                        run(self.saturate(&omq, &rules, budget)?.program, database, &mut found, budget)
                    }
                    Strategy::Types => Types::new(rules.clone(), omq.query.disjuncts(), self.helpers([&omq]))
                        .answers(database, &mut found, budget),
                }?;
                Ok(Some(()))
            })
        });
        let mut stop = result.err();
        // To add to many answers would first take an index on them all.
        if stop.is_some() && found.len() < MANY_ANSWERS {
            let _ = collect(&omq.query, partial.as_ref().unwrap_or(database), &mut found, &budget.grace());
            stop = stop.filter(|_| found.arity() > 0 || found.is_empty());
        }
        let strategy = result.ok().flatten().map_or(first, |(strategy, ())| strategy);
        Evaluation { answers: Arc::new(found), stop, strategy, rules: rules.len() }
    }

    /// Goes on from where the last query on this database left the chase.
    fn chase(
        &self,
        omq: &Omq,
        rules: &[Rule],
        database: &Arc<Instance>,
        partial: &mut Option<Instance>,
        found: &mut Relation,
        budget: &Budget,
    ) -> Limited<()> {
        budget.phase("chasing");
        let mut chased = self.cache.take_chased(&omq.ontology, database);
        let open = RuleSet::new(rules.iter().filter(|rule| !chased.finished.contains(&rule.number)).cloned().collect());
        let mut run = Fixpoint::new(&open, std::mem::take(&mut chased.instance));
        let mut looked_at = 0;
        let ended = loop {
            match run.round(budget) {
                Ok(false) if omq.query.arity() == 0 && run.size() > 2 * looked_at => {
                    looked_at = run.size();
                    collect(&omq.query, run.instance(), found, budget)?;
                    if !found.is_empty() {
                        return Ok(());
                    }
                }
                Ok(false) => {}
                ended => break ended,
            }
        };
        if let Err(stop) = ended {
            *partial = Some(run.into_instance());
            return Err(stop);
        }
        chased.instance = run.into_instance();
        chased.finished.extend(rules.iter().map(|rule| rule.number));
        let collected = collect(&omq.query, &chased.instance, found, budget);
        self.cache.keep_chased(chased);
        collected
    }
}
