//! The implication problem: whether a tgd, an egd or a constraint follows from a theory.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Goal, Merger, frozen};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, find_answer};
use crate::logic::{Cq, Dependency, Egd, Set, Term, Theory};
use crate::methods::chase::{Chase, Start, Variant};
use crate::reason::witness::Example;
use crate::reason::{Reasoner, Witness};

/// The steps that each claim gets at first.
const FIRST_TURN: u64 = 2_000_000;
/// The most steps of a chase that is shown as evidence, and the units of work for finding it.
const SHOWN: (usize, u64) = (200, 1_000_000);

#[derive(Clone, Debug)]
pub enum Claim {
    Dependency(Dependency),
    Egd(Egd),
}

impl Claim {
    /// Its body, with the terms that its head speaks of as the answer. They are the first of its variables.
    pub fn body(&self) -> Cq {
        match self {
            Claim::Dependency(Dependency::Tgd(tgd)) => tgd.sides().0,
            Claim::Dependency(Dependency::Constraint(body)) => body.clone(),
            Claim::Egd(egd) => egd.sides(),
        }
    }

    /// What it asks of the `answer` of its body.
    fn goal(&self, answer: &[Term], theory: &Theory) -> Goal {
        let goal = Goal {
            excuses: theory.without_egds().violation().disjuncts().to_vec(),
            ..Goal::default()
        };
        match self {
            Claim::Dependency(Dependency::Tgd(tgd)) => Goal {
                answer: Some((Arc::new(tgd.sides().1.into()), answer.into())),
                ..goal
            },
            Claim::Dependency(Dependency::Constraint(_)) => goal,
            Claim::Egd(_) => Goal {
                equal: answer.as_chunks().0.to_vec(),
                ..goal
            },
        }
    }

    /// Every dependency of a theory: the tgds, the constraints, and the egds.
    pub fn all(theory: &Theory) -> impl Iterator<Item = Claim> + '_ {
        theory
            .without_egds()
            .dependencies()
            .map(Claim::Dependency)
            .chain(theory.egds().iter().cloned().map(Claim::Egd))
    }
}

/// Whether each of some claims follows.
pub struct Implication {
    pub follows: Vec<Option<bool>>,
    /// The first that does not, by its place. Its body holds on the witness, which has a model that lacks its head.
    pub refuted: Option<(usize, Witness)>,
    pub stop: Option<Stop>,
}

impl Reasoner {
    /// The body of a claim that does not follow, with the variables merged that the premises equate.
    pub(super) fn counter_body(
        &self,
        premises: &Arc<Theory>,
        facts: &Instance,
        claim: &Claim,
        budget: &Budget,
    ) -> Limited<Option<Cq>> {
        let body = claim.body();
        let (database, answer) = frozen(&body);
        let mut merger = Merger::new(self, premises, &Arc::new(database.joined(facts)), budget)?;
        Ok((!merger.decide(&claim.goal(&answer, premises))?).then(|| merger.merged(&body)))
    }

    /// A counter-body with constants for its variables, if the claim still fails on it.
    fn confirmed(
        &self,
        premises: &Arc<Theory>,
        facts: &Instance,
        claim: &Claim,
        body: &Cq,
        budget: &Budget,
    ) -> Limited<Option<Witness>> {
        let heads = if let Claim::Dependency(it) = claim {
            it.head()
        } else {
            &[]
        };
        let taken = premises
            .constants()
            .chain(facts.terms())
            .chain(heads.iter().flat_map(|atom| atom.args.clone()));
        let taken: Set<Term> = taken.chain(body.terms()).collect();
        // A variable gives its name to its constant if it can, so that the witness reads like the rule.
        let vars = body.names().spelled(body.var_count());
        let name = |(var, name): (usize, &String)| match self
            .symbols
            .constant(name.trim_start_matches('?'))
        {
            constant if taken.contains(&constant) => Term::null(var),
            constant => constant,
        };
        let names = Vec::from_iter(vars.iter().enumerate().map(name));
        let example = self.named_avoiding(
            Example::new(body.substitute(|term| term.under(&names)).freeze()),
            taken.into_iter(),
        );
        let database = example.database();
        let mut merger = Merger::new(self, premises, &Arc::new(database.joined(facts)), budget)?;
        Ok(
            (!merger.decide(&claim.goal(&example.answer, premises))?).then(|| Witness {
                database,
                answer: example.answer,
                minimal: false,
                expansion: None,
                checked_by: "the chase",
            }),
        )
    }

    /// Judges claims by the chase of their bodies, with `facts`. They take turns, until one is refuted.
    pub fn implication(
        &self,
        premises: &Arc<Theory>,
        facts: &Instance,
        claims: &[Claim],
        budget: &Budget,
    ) -> Implication {
        let stated: Set<_> = premises.egds().iter().map(Egd::meaning).collect();
        let is_stated = |claim: &Claim| match claim {
            Claim::Dependency(Dependency::Tgd(tgd)) => premises.without_egds().has(tgd),
            Claim::Dependency(Dependency::Constraint(_)) => false,
            Claim::Egd(egd) => stated.contains(&egd.meaning()),
        };
        let mut follows =
            Vec::from_iter(claims.iter().map(|claim| is_stated(claim).then_some(true)));
        let (mut refuted, mut steps) = (
            None,
            FIRST_TURN + 1_000 * (facts.len() + premises.len()) as u64,
        );
        let mut judge = || {
            while refuted.is_none() && follows.contains(&None) {
                for (at, claim) in claims.iter().enumerate() {
                    let attempt = || match self.counter_body(premises, facts, claim, budget)? {
                        Some(body) if refuted.is_none() => {
                            refuted = Some((
                                at,
                                self.confirmed(premises, facts, claim, &body, budget)?
                                    .ok_or(Stop::Steps)?,
                            ));
                            Ok(false)
                        }
                        found => Ok(found.is_none()),
                    };
                    if follows[at].is_none() {
                        follows[at] = budget.turn(steps, attempt)?;
                    }
                }
                steps = steps.saturating_mul(4);
            }
            Ok(())
        };
        let stop = judge().err();
        Implication {
            follows,
            refuted,
            stop,
        }
    }

    /// The chase of a claim's frozen body until it shows the claim or ends, if it does so soon.
    /// The null with the number of a variable of [`Claim::body`] stands for it.
    pub fn tableau(&self, premises: &Arc<Theory>, claim: &Claim, budget: &Budget) -> Option<Chase> {
        let (database, answer) = frozen(&claim.body());
        let goal = claim.goal(&answer, premises);
        let mut chase = Chase::from(Start::new(premises.clone(), database, Variant::Restricted));
        let mut look = || {
            let mut is_shown = goal.is_equated(&chase);
            for (query, answer) in goal.queries(&chase) {
                for cq in query.disjuncts() {
                    is_shown |= find_answer(cq, &chase.instance(), &answer, budget)?.is_some();
                }
            }
            Ok(if is_shown || !chase.step(budget)? {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        };
        let run = || {
            (0..SHOWN.0)
                .map(|_| look())
                .find(|looked| !matches!(looked, Ok(ControlFlow::Continue(()))))
                .transpose()
        };
        budget.turn(SHOWN.1, run).ok()??.map(|_| chase)
    }
}
