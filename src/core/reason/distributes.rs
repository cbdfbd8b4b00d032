//! Distribution over components: whether each answer on a database is an answer on one of its components.

use std::ops::ControlFlow;

use super::Reasoner;
use super::oracle::Oracle;
use super::rewritable::Rewritability;
use super::turns::{equally, take_turns};
use super::witness::{Example, Witness};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Map, Omq, Rule, Term, Tuple, Ucq, components};
use crate::methods::rewrite;

pub enum Distribution {
    /// The query and the bodies of the rules are connected, and no rule joins two components.
    ByConnection,
    /// One component gives the answer of each disjunct of a rewriting, which has this many.
    ByRewriting(usize),
    /// For each disjunct of the query, a component that is contained in the OMQ; `None` if it is unsatisfiable.
    ByComponents(Vec<Option<Cq>>),
    /// A database with an answer that none of its components has.
    No(Box<Witness>),
    /// Whether there is a method that would end, and the budget that ran out.
    Unknown(bool, Stop),
}

#[derive(Clone, Copy)]
enum Approach {
    Rewriting,
    Components,
    Search,
}

/// The maximal connected parts of a database. A fact without terms is one by itself.
pub fn database_components(database: &Instance) -> Vec<Instance> {
    let facts: Vec<Atom> = database.facts().collect();
    components(&facts, |_| true)
        .into_iter()
        .map(|group| group.into_iter().map(|at| facts[at].clone()).collect())
        .collect()
}

fn one_component_answers(
    oracle: &Oracle,
    database: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<bool> {
    for component in database_components(database) {
        if oracle.holds(&component, answer, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_connected(atoms: &[Atom]) -> bool {
    components(atoms, |_| true).len() == 1
}

/// Whether the chase of a database is the chases of its components side by side. A connected body matches within
/// one of them, and its head stays there unless it brings in a constant.
fn keeps_components_apart(rules: &[Rule]) -> bool {
    let is_held =
        |rule: &Rule, term: Term| term.is_var() || rule.body().iter().any(|atom| atom.has(term));
    let head_is_held = |rule: &Rule| {
        rule.head()
            .iter()
            .flat_map(|atom| &atom.args)
            .all(|&term| is_held(rule, term))
    };
    rules
        .iter()
        .all(|rule| is_connected(rule.body()) && head_is_held(rule))
}

/// Without constants and 0-ary atoms, any databases can be put side by side, as the paper's test needs.
fn is_plain(rules: &[Rule], query: &Ucq) -> bool {
    let plain = |atom: &Atom| !atom.args.is_empty() && atom.args.iter().all(|term| term.is_var());
    rules
        .iter()
        .flat_map(|rule| rule.atoms())
        .chain(query.atoms())
        .all(plain)
        && query.constants().next().is_none()
}

/// The disjoint union of witnesses for the components of `cq`, each with the variables that its answer is for.
fn side_by_side(cq: &Cq, witnesses: Vec<(Tuple, Witness)>) -> Example {
    let (mut facts, mut values, mut nulls) = (Vec::new(), Map::default(), Map::default());
    for (at, (vars, witness)) in witnesses.into_iter().enumerate() {
        let mut rename = |term: Term| {
            let next = Term::null(nulls.len());
            *nulls.entry((at, term)).or_insert(next)
        };
        facts.extend(witness.database.facts().map(|fact| fact.map(&mut rename)));
        values.extend(vars.into_iter().zip(witness.answer.into_iter().map(rename)));
    }
    Example::new((facts, cq.head().iter().map(|var| values[var]).collect()))
}

impl Reasoner {
    /// The test of Proposition 27, for one disjunct: a component that has every answer variable and is contained in the OMQ.
    fn sufficient_component(
        &self,
        omq: &Omq,
        cq: &Cq,
        budget: &Budget,
    ) -> Limited<Result<Option<Cq>, Example>> {
        let mut witnesses = Vec::new();
        let mut sufficient = None;
        for group in components(cq.body(), Term::is_var) {
            budget.poll()?;
            let atoms: Vec<Atom> = group.into_iter().map(|at| cq.body()[at].clone()).collect();
            let head: Tuple = cq
                .head()
                .iter()
                .copied()
                .filter(|&var| atoms.iter().any(|atom| atom.has(var)))
                .collect();
            let component = Cq::named(head.clone(), atoms, cq.names());
            let alone = omq.with_query(component.clone());
            let Some(witness) = self.satisfy(&alone, budget)? else {
                return Ok(Ok(None));
            };
            if head.len() < cq.head().len() || sufficient.is_some() {
                witnesses.push((head, witness));
            } else if let Some(refutation) = self.contain(&alone, omq, budget).refutation()? {
                witnesses.push((head, refutation.witness));
            } else {
                sufficient = Some(component);
            }
        }
        Ok(if sufficient.is_some() {
            Ok(sufficient)
        } else {
            Err(side_by_side(cq, witnesses))
        })
    }

    fn distribution_by(
        &self,
        method: Approach,
        omq: &Omq,
        oracle: &Oracle,
        budget: &Budget,
    ) -> Limited<Option<Result<Distribution, Example>>> {
        let mut count = 0;
        let mut visit = |cq: &Cq| {
            let example = Example::new(cq.freeze());
            count += 1;
            let served =
                one_component_answers(oracle, &example.database(), &example.answer, budget)?;
            Ok(if served {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(example)
            })
        };
        let refuted = match method {
            Approach::Search => rewrite::search(omq, budget, visit)?,
            Approach::Rewriting => {
                let ucq: Ucq = match self.rewritable(omq, budget) {
                    Rewritability::Yes(ucq) => ucq,
                    Rewritability::No(..) => return Ok(None),
                    Rewritability::Unknown { stop, .. } => return Err(stop),
                };
                ucq.disjuncts()
                    .iter()
                    .find_map(|cq| visit(cq).map(ControlFlow::break_value).transpose())
                    .transpose()?
            }
            Approach::Components => {
                let found = omq
                    .query
                    .disjuncts()
                    .iter()
                    .map(|cq| self.sufficient_component(omq, cq, budget));
                return Ok(Some(
                    found
                        .collect::<Limited<Result<_, _>>>()?
                        .map(Distribution::ByComponents),
                ));
            }
        };
        Ok(Some(
            refuted.map_or(Ok(Distribution::ByRewriting(count)), Err),
        ))
    }

    pub fn distributes(&self, omq: &Omq, budget: &Budget) -> Distribution {
        let profile = match self.profile(omq, budget) {
            Ok(profile) => profile,
            Err(stop) => return Distribution::Unknown(true, stop),
        };
        let (rules, apart) = (&profile.rules, keeps_components_apart(&profile.rules));
        if apart
            && omq
                .query
                .disjuncts()
                .iter()
                .all(|cq| is_connected(cq.body()))
        {
            return Distribution::ByConnection;
        }
        let testable = apart && is_plain(rules, &omq.query);
        let methods: &[Approach] = match (testable, profile.fit.is_regular()) {
            (true, true) => &[Approach::Components],
            (true, false) => &[Approach::Rewriting, Approach::Components, Approach::Search],
            (false, _) => &[Approach::Rewriting, Approach::Search],
        };
        let oracle = self.oracle_with(omq, rules.clone(), self.helpers([omq]));
        let result = take_turns(
            equally(methods.iter().copied()),
            allowances::DISTRIBUTION,
            budget,
            |method, _| self.distribution_by(method, omq, &oracle, budget),
        );
        let checked = result.and_then(|found| match found {
            Some((_, Err(example))) => {
                // No part of the database has a component that answers either, so shrinking keeps it a witness.
                let witness = self
                    .witness(example, &oracle, &[], budget)?
                    .ok_or(Stop::Steps)?;
                let served =
                    one_component_answers(&oracle, &witness.database, &witness.answer, budget)?;
                if served {
                    Err(Stop::Steps)
                } else {
                    Ok(Distribution::No(Box::new(witness)))
                }
            }
            Some((_, Ok(distribution))) => Ok(distribution),
            None => Err(Stop::Steps),
        });
        checked.unwrap_or_else(|stop| {
            Distribution::Unknown(
                profile.rewritable || (testable && profile.fit.is_regular()),
                stop,
            )
        })
    }
}
