//! Certain answers.

use std::fmt;
use std::sync::Arc;

use super::{Reasoner, all_full, all_guarded, all_linear, always_rewritable, take_turns};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Fixpoint, Instance, Relation, RuleSet, answers};
use crate::logic::{Omq, Ontology, Program, Rule, Term, Ucq};
use crate::methods::classify::chase_ends;
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::Types;
use crate::methods::regular::{Fit, complex_predicates, encode};
use crate::methods::rewrite;

/// Up to this many facts, the types that occur are fewer than those that a saturation covers.
const SMALL_DATABASE: usize = 500;
/// Steps in the first turn of each strategy, besides those for the size of the input.
const FIRST_TURN: u64 = 400_000;
/// A stopped evaluation that has this many answers looks for no more.
const MANY_ANSWERS: usize = 100_000;

/// A way to evaluate an OMQ. Each is exact when it has the last word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Chase,
    Rewriting,
    /// For regular rules. Under others it gives some of the answers.
    Saturation,
    /// The same.
    Types,
    /// Finite models, until one has no answer but those that are derived.
    Models,
}

impl Strategy {
    /// Each strategy with the word that asks for it.
    pub const WORDS: [(&'static str, Strategy); 5] = [
        ("chase", Strategy::Chase),
        ("rewriting", Strategy::Rewriting),
        ("saturation", Strategy::Saturation),
        ("types", Strategy::Types),
        ("models", Strategy::Models),
    ];

    pub fn needs_encoding(self) -> bool {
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
            Strategy::Models => "the chase and a finite model",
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

/// What the strategies have found so far: the answers lie between `found` and `possible`.
struct Bounds {
    found: Relation,
    /// The largest unfinished chase, whose answers are sound.
    partial: Option<Instance>,
    /// The answers in every finite model that was built, and how many those are.
    possible: Option<Relation>,
    models: usize,
}

pub(super) fn collect(
    query: &Ucq,
    instance: &Instance,
    out: &mut Relation,
    budget: &Budget,
) -> Limited<()> {
    query
        .disjuncts()
        .iter()
        .try_for_each(|cq| answers(cq, instance, Term::is_const, out, budget))
}

fn run(program: Program, database: &Instance, out: &mut Relation, budget: &Budget) -> Limited<()> {
    budget.phase("evaluating");
    let rules = RuleSet::new(program.rules);
    let mut run = Fixpoint::new(&rules, database.clone());
    run.run(budget)?;
    collect(&program.goal, run.instance(), out, budget)
}

/// Whether the square of the facts that feed some chain is over ten times the database.
fn may_have_large_closure(rules: &[Rule], database: &Instance) -> bool {
    let mut feeders = complex_predicates(rules);
    if feeders.is_empty() {
        return false;
    }
    let feeding = Ontology::relevant_among(rules, feeders.iter().copied());
    feeders.extend(
        feeding
            .iter()
            .flat_map(|rule| rule.body())
            .map(|atom| atom.pred),
    );
    feeders
        .into_iter()
        .map(|pred| database.count(pred))
        .sum::<usize>()
        .saturating_pow(2)
        > 10 * database.len()
}

impl Bounds {
    /// Builds ever finer finite models, until they leave no answer but those that were found.
    fn close_in(
        &mut self,
        query: &Ucq,
        rules: &[Rule],
        database: &Instance,
        budget: &Budget,
    ) -> Limited<()> {
        budget.phase("looking for a finite model");
        collect(
            query,
            self.partial.as_ref().unwrap_or(database),
            &mut self.found,
            budget,
        )?;
        let rules = RuleSet::new(rules.to_vec());
        while self
            .possible
            .as_ref()
            .is_none_or(|possible| possible.len() > self.found.len())
        {
            let mut model = Fixpoint::new(&rules, database.clone()).folded(self.models + 1);
            model.run(budget)?;
            let (mut answers, mut possible) =
                (Relation::new(query.arity()), Relation::new(query.arity()));
            collect(query, model.instance(), &mut answers, budget)?;
            let kept = answers.rows().filter(|row| {
                self.possible
                    .as_ref()
                    .is_none_or(|earlier| earlier.contains(row))
            });
            kept.for_each(|row| _ = possible.insert(row));
            (self.possible, self.models) = (Some(possible), self.models + 1);
        }
        Ok(())
    }
}

impl Reasoner {
    /// The strategies worth a turn, the likeliest first.
    fn strategies(
        &self,
        omq: &Omq,
        rules: &[Rule],
        database: &Instance,
        budget: &Budget,
    ) -> Limited<&'static [Strategy]> {
        use Strategy::{Chase, Models, Rewriting, Saturation, Types};
        let facts = database.len();
        let small = facts <= SMALL_DATABASE;
        // The chase would build the closure of a chain, where guarded helpers only walk along it.
        let walks = || -> Limited<bool> {
            let encoding = || encode(rules, omq.query.disjuncts(), &self.helpers([omq]), budget);
            let is_worth_it = !small && may_have_large_closure(rules, database);
            Ok(is_worth_it
                && budget
                    .turn(100 * facts as u64, encoding)?
                    .is_some_and(|found| found.rules.is_guarded()))
        };
        Ok(if all_full(rules) {
            if walks()? {
                &[Saturation, Chase]
            } else {
                &[Chase]
            }
        } else if all_linear(rules) {
            if small {
                &[Rewriting, Types]
            } else {
                &[Rewriting, Saturation]
            }
        } else if all_guarded(rules) {
            if small {
                &[Types, Saturation]
            } else {
                &[Saturation, Types]
            }
        } else if walks()? {
            &[Saturation, Chase, Types]
        } else if chase_ends(rules, budget)?.is_some() {
            &[Chase, Rewriting, Types]
        } else if Fit::of(rules, budget)?.is_exact() {
            if small {
                &[Types, Chase, Saturation, Rewriting]
            } else {
                &[Saturation, Chase, Types, Rewriting]
            }
        } else if always_rewritable(rules) {
            &[Rewriting, Chase, Models]
        } else {
            &[Chase, Types, Models, Rewriting]
        })
    }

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
        let mut bounds = Bounds {
            found: Relation::new(omq.query.arity()),
            partial: None,
            possible: None,
            models: 0,
        };
        let candidates = match strategy {
            Some(Strategy::Models) => Ok(vec![Strategy::Chase, Strategy::Models]),
            Some(only) => Ok(vec![only]),
            None => self
                .strategies(&omq, &rules, database, budget)
                .map(<[_]>::to_vec),
        };
        let first = candidates
            .as_ref()
            .map_or(Strategy::Chase, |candidates| candidates[0]);
        let result = candidates.and_then(|candidates| {
            // Finite models come after a chase that may have no end, and should not wait long for it.
            let least = if candidates.contains(&Strategy::Models) {
                FIRST_TURN / 16
            } else {
                FIRST_TURN
            };
            let steps = least + 400 * (facts + rules.len()) as u64;
            take_turns(&candidates, steps, budget, |strategy, _| {
                Ok(self
                    .evaluate_once(strategy, &omq, &rules, database, &mut bounds, budget)?
                    .then_some(()))
            })
        });
        let (
            Bounds {
                mut found, partial, ..
            },
            result,
        ) = (bounds, result.and_then(|ended| ended.ok_or(Stop::Steps)));
        let mut stop = result.err();
        // To add to many answers would first take an index on them all.
        if stop.is_some() && found.len() < MANY_ANSWERS {
            let _ = collect(
                &omq.query,
                partial.as_ref().unwrap_or(database),
                &mut found,
                &budget.grace(),
            );
            stop = stop.filter(|_| found.arity() > 0 || found.is_empty());
        }
        let strategy = result.ok().map_or(first, |(strategy, ())| strategy);
        Evaluation {
            answers: Arc::new(found),
            stop,
            strategy,
            rules: rules.len(),
        }
    }

    /// Adds what one strategy finds to the bounds. True if the answers are then complete.
    fn evaluate_once(
        &self,
        strategy: Strategy,
        omq: &Omq,
        rules: &[Rule],
        database: &Arc<Instance>,
        bounds: &mut Bounds,
        budget: &Budget,
    ) -> Limited<bool> {
        let (found, mut helpers) = (&mut bounds.found, self.helpers([omq]));
        match strategy {
            Strategy::Chase => {
                self.chase(omq, rules, database, &mut bounds.partial, found, budget)?
            }
            Strategy::Rewriting => run(
                rewrite::program(omq, &mut helpers, budget)?,
                database,
                found,
                budget,
            )?,
            Strategy::Saturation => {
                let saturated = self.saturate(omq, rules, budget)?;
                return run(saturated.program, database, found, budget)
                    .map(|()| saturated.fit.is_exact());
            }
            Strategy::Types => {
                let encoding = encode(rules, omq.query.disjuncts(), &helpers, budget)?;
                Types::new(&encoding.rules, Parts::new(&encoding.query, helpers))
                    .answers(database, found, budget)?;
                return Ok(encoding.fit.is_exact());
            }
            Strategy::Models => bounds.close_in(&omq.query, rules, database, budget)?,
        }
        Ok(true)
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
        let open = RuleSet::new(
            rules
                .iter()
                .filter(|rule| !chased.finished.contains(&rule.number))
                .cloned()
                .collect(),
        );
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
