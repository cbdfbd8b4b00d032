//! UCQ rewritability (Theorem 29). An OMQ has a rewriting just when its subset-minimal databases are bounded in size.
//! Under regular rules those have tree decompositions with finitely many states, so an unbounded family has a pump.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::Reasoner;
use super::oracle::Oracle;
use super::standing::{Profile, always_rewritable};
use super::turns::{equally, take_turns};
use super::witness::{Example, Witness};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::RuleSet;
use crate::logic::{Atom, Cq, Helpers, Map, Omq, Program, Rule, Term, Ucq};
use crate::methods::guarded::Parts;
use crate::methods::guarded::pump::{self, Pump};
use crate::methods::guarded::table::{self, Decision, Expansion, Left, Pruning, Sides};
use crate::methods::regular::Local;
use crate::methods::rewrite::{self, Rewriting};

/// How many of a pump's databases are built and checked.
const SHOWN: usize = 3;
/// How many disjuncts are looked for once the budget is spent.
const SAMPLE: usize = 20;
/// How many times an early try goes round a cycle.
const ROUNDS: [usize; 3] = [2, 4, 9];

pub enum Rewritability {
    Yes(Ucq),
    /// The pump on constants, and its first databases, each checked to have no fact to spare.
    No(Box<Pump>, Vec<Witness>),
    Unknown {
        /// Some disjuncts that any rewriting would have to cover.
        partial: Ucq,
        stop: Stop,
        /// Whether the rules are in a class whose OMQs all have a rewriting.
        exists: bool,
        /// A rule that keeps any method from being complete here.
        obstacle: Option<Rule>,
    },
}

#[derive(Clone, Copy)]
enum Approach {
    /// Proves only.
    Rewriting,
    Growth,
}

/// The loop that adds a least counterexample to a union until the union contains the OMQ, or the counterexample pumps.
struct Growth<'a> {
    reasoner: &'a Reasoner,
    omq: &'a Omq,
    program: Program,
    helpers: Helpers,
    /// The saturated rules with their tentacles. Only regular rules have pumps.
    local: Option<(RuleSet, Parts)>,
    oracle: Oracle,
    union: Vec<Cq>,
    /// How many round trips have been tried.
    trips: usize,
}

impl<'a> Growth<'a> {
    /// The OMQ has a program.
    fn new(
        reasoner: &'a Reasoner,
        omq: &'a Omq,
        profile: &Profile,
        budget: &Budget,
    ) -> Limited<Self> {
        let mut helpers = reasoner.helpers([omq]);
        let oracle = reasoner.oracle_with(omq, profile.rules.clone(), helpers.clone());
        let (mut program, mut local) = (
            Program {
                rules: profile.rules.clone(),
                goal: (*omq.query).clone(),
            },
            None,
        );
        if profile.fit.is_regular() || !profile.full {
            let saturated = reasoner.saturate(omq, &profile.rules, budget)?;
            helpers = saturated.parts.helpers.clone();
            local = profile.fit.is_regular().then(|| {
                (
                    RuleSet::new(saturated.full.rules().to_vec()),
                    saturated.parts,
                )
            });
            program = if profile.full {
                program
            } else {
                saturated.program
            };
        }
        let program = program.without_names();
        Ok(Growth {
            reasoner,
            omq,
            program,
            helpers,
            local,
            oracle,
            union: Vec::new(),
            trips: 0,
        })
    }

    /// Shrinks an expansion to a disjunct for the union, or to a refutation if it pumps.
    fn absorb(
        &mut self,
        expansion: Expansion,
        budget: &Budget,
    ) -> Limited<Result<Cq, Rewritability>> {
        let mut example = Example::from(expansion);
        example.shrink(&self.oracle, budget)?;
        if let (Some((rules, parts)), Some(expansion)) = (&self.local, &example.expansion)
            && let Some(pump) = pump::find(expansion, &example.facts, rules, parts, budget)?
            && let Some(refutation) = self.confirm(pump, budget)?
        {
            return Ok(Err(refutation));
        }
        Ok(Ok(Cq::thaw(&example.answer, example.facts)))
    }

    /// Checks that the first databases of a pump give the answer and need every fact.
    fn confirm(&mut self, pump: Pump, budget: &Budget) -> Limited<Option<Rewritability>> {
        let mut databases = Vec::new();
        for facts in (1..=SHOWN).map(|copies| pump.database(copies)) {
            let size = facts.len();
            match self.reasoner.witness(
                Example::new((facts, pump.answer.clone())),
                &self.oracle,
                &[],
                budget,
            )? {
                Some(witness) if witness.minimal && witness.database.len() == size => {
                    databases.push(witness)
                }
                _ => return Ok(None),
            }
        }
        let facts = [&pump.context[..], &pump.segment, &pump.base].concat();
        let named = self.reasoner.named(
            Example::new((facts, pump.answer.clone())),
            self.omq.constants(),
        );
        let names: Map<_, _> = [&pump.context, &pump.segment, &pump.base]
            .into_iter()
            .flatten()
            .zip(&named.facts)
            .flat_map(|(fact, named)| fact.args.iter().copied().zip(named.args.iter().copied()))
            .collect();
        let rename = |facts: &[Atom]| {
            facts
                .iter()
                .map(|fact| fact.map(|term| names[&term]))
                .collect()
        };
        let interface = |terms: &[Term]| {
            terms
                .iter()
                .filter_map(|term| names.get(term).copied())
                .collect()
        };
        let (context, segment, base) = (
            rename(&pump.context),
            rename(&pump.segment),
            rename(&pump.base),
        );
        let pump = Pump {
            answer: named.answer,
            context,
            segment,
            base,
            upper: interface(&pump.upper),
            lower: interface(&pump.lower),
        };
        Ok(Some(Rewritability::No(Box::new(pump), databases)))
    }

    /// Goes on from where the last turn stopped.
    fn run(&mut self, budget: &Budget) -> Limited<Rewritability> {
        let cycles = Left::new(
            &self.program,
            self.omq.schema.clone(),
            &mut self.helpers.clone(),
            budget,
        )?;
        let hops = if self.local.is_some() {
            cycles.growing_hops()
        } else {
            Vec::new()
        };
        loop {
            budget.phase("looking for a pump");
            // A few round trips go with each counterexample, so that a "no" need not wait for every small disjunct.
            for trip in self.trips..(self.trips + 8).min(hops.len() * ROUNDS.len()) {
                if let Some(expansion) =
                    cycles.round_trip(hops[trip % hops.len()], ROUNDS[trip / hops.len()], budget)?
                    && let Err(refutation) = self.absorb(expansion, budget)?
                {
                    return Ok(refutation);
                }
                self.trips += 1;
            }
            let mut helpers = self.helpers.clone();
            let left = Left::new(&self.program, self.omq.schema.clone(), &mut helpers, budget)?;
            let sides = Sides::new(
                left,
                Local::default(),
                Parts::new(&self.union, helpers),
                budget,
            )?;
            let Decision::Counterexample(expansion) =
                table::decide(sides, &[Pruning::DOWNWARD], budget)?
            else {
                return Ok(Rewritability::Yes(rewrite::with_answer_names(
                    &self.omq.query,
                    self.union.clone(),
                )));
            };
            match self.absorb(Rc::unwrap_or_clone(expansion), budget)? {
                Ok(disjunct) => {
                    self.union = rewrite::minimal([&self.union[..], &[disjunct]].concat(), budget)?
                }
                Err(refutation) => return Ok(refutation),
            }
        }
    }
}

impl Reasoner {
    /// As [`Reasoner::rewritable`], but a rewriting that is sure to exist is listed only if that is quick.
    pub fn has_rewriting(&self, omq: &Omq, budget: &Budget) -> Rewritability {
        let steps = if always_rewritable(&omq.pruned().relevant_rules()) {
            allowances::LISTING
        } else {
            u64::MAX
        };
        budget
            .turn(steps, || Ok(self.rewritable(omq, budget)))
            .ok()
            .flatten()
            .expect("the work reports its own stop")
    }

    /// Exact for regular rules, and for the classes that always have a rewriting. Elsewhere it can only say yes.
    pub fn rewritable(&self, omq: &Omq, budget: &Budget) -> Rewritability {
        let omq = &omq.pruned();
        let profile = match self.profile(omq, budget) {
            Ok(profile) => profile,
            Err(stop) => {
                let partial = Ucq::new(omq.query.arity(), Vec::new());
                return Rewritability::Unknown {
                    partial,
                    stop,
                    exists: false,
                    obstacle: None,
                };
            }
        };
        let grows = profile.has_program() && !profile.rewritable;
        let methods: &[Approach] = if grows {
            &[Approach::Rewriting, Approach::Growth]
        } else {
            &[Approach::Rewriting]
        };
        let (mut growth, mut partial) = (None, Ucq::new(omq.query.arity(), Vec::new()));
        let result = take_turns(
            equally(methods.iter().copied()),
            allowances::REWRITABILITY,
            budget,
            |method, _| match method {
                Approach::Rewriting => {
                    let Rewriting { ucq, stop } = rewrite::rewrite(omq, budget);
                    let Some(stop) = stop else {
                        return Ok(Some(Rewritability::Yes(ucq)));
                    };
                    partial = ucq;
                    Err(stop)
                }
                Approach::Growth => {
                    let growth = match &mut growth {
                        Some(growth) => growth,
                        None => growth.insert(Growth::new(self, omq, &profile, budget)?),
                    };
                    growth.run(budget).map(Some)
                }
            },
        );
        match result {
            Ok(Some((_, rewritability))) => rewritability,
            stopped => Rewritability::Unknown {
                partial: self.found_so_far(omq, partial, growth.map(|growth| growth.union), budget),
                stop: stopped.err().unwrap_or(Stop::Steps),
                exists: profile.rewritable,
                obstacle: profile
                    .fit
                    .irregular()
                    .first()
                    .filter(|_| !profile.rewritable)
                    .cloned(),
            },
        }
    }

    /// The disjuncts that an unfinished rewriting can show. It undoes the rules layer by layer, and may have none over
    /// the data schema yet, so the smallest ones are looked for too.
    fn found_so_far(
        &self,
        omq: &Omq,
        rewritten: Ucq,
        grown: Option<Vec<Cq>>,
        budget: &Budget,
    ) -> Ucq {
        let (mut found, grace) = (
            [rewritten.disjuncts(), &grown.unwrap_or_default()].concat(),
            budget.grace(),
        );
        if found.is_empty() {
            let keep = |cq: &Cq| {
                found.push(cq.clone());
                Ok(if found.len() < SAMPLE {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            };
            let _ = grace.turn(allowances::SAMPLE, || rewrite::search(omq, &grace, keep));
        }
        rewrite::with_answer_names(
            &omq.query,
            rewrite::minimal(found.clone(), &grace).unwrap_or(found),
        )
    }
}
