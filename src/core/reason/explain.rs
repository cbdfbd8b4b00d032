//! Why a tuple is an answer, and how far a match gets if it is not.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Explanation, Goal, Oracle, Violation};
use super::plan::Strategy;
use super::verdict::Verdict;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Clash, Instance, Proof};
use crate::logic::{Atom, Cq, Map, OmqWithEgds, Pred, Set, Term, Ucq};

/// From this many facts on, a proof is first looked for near the answer.
const LARGE: usize = 2_000;
/// How many facts of a relation each term brings into a neighbourhood, try by try.
const WIDTHS: [usize; 3] = [8, 128, 2_048];
/// The most layers of a neighbourhood.
const DEPTH: usize = 8;

/// Some facts of a database that are near some terms.
struct Neighbourhood {
    facts: Instance,
    terms: Set<Term>,
    /// The terms whose facts come next.
    border: Set<Term>,
    width: usize,
}

impl Neighbourhood {
    fn add(&mut self, pred: Pred, row: &[Term], border: &mut Set<Term>) {
        if self.facts.relation_mut(pred).insert(row) {
            border.extend(row.iter().filter(|&&term| self.terms.insert(term)));
        }
    }

    /// Adds a layer, in one pass and with no index. A proof need not be connected, so each relation gives its start too.
    fn grow(&mut self, database: &Instance, budget: &Budget) -> Limited<()> {
        let mut next = Set::default();
        for (pred, relation) in database.relations() {
            budget.spend(1 + relation.terms().len() / 8)?;
            let mut taken = Map::<(usize, Term), usize>::default();
            for (at, row) in relation.rows().enumerate() {
                let mut near = row
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|(_, term)| self.border.contains(term));
                let has_room = |place| {
                    let taken = taken.entry(place).or_default();
                    *taken += 1;
                    *taken <= self.width
                };
                if near.any(has_room) || at < self.width {
                    self.add(pred, row, &mut next);
                }
            }
        }
        self.border = next;
        Ok(())
    }
}

/// A derivation among the facts near `answer`, where each term brings in `width` facts of each relation.
fn explain_nearby(
    oracle: &Oracle,
    database: &Instance,
    answer: &[Term],
    width: usize,
    budget: &Budget,
) -> Limited<Option<Explanation>> {
    let read = oracle.reads();
    let relevant = database.restricted(|pred| read.contains(&pred));
    let seeds: Set<Term> = answer
        .iter()
        .copied()
        .chain(oracle.query().constants())
        .collect();
    let mut near = Neighbourhood {
        facts: Instance::default(),
        terms: seeds.clone(),
        border: seeds,
        width,
    };
    for _ in 0..DEPTH {
        near.grow(&relevant, budget)?;
        if near.facts.len() > database.len() / 16 {
            break;
        }
        let steps = allowances::NEAR_DERIVATION.of(near.facts.len() + oracle.rules().len());
        if let Some(Some(found)) =
            budget.turn(steps, || oracle.explain(&near.facts, answer, budget))?
        {
            return Ok(Some(
                found.with_nulls_from(near.facts.next_null(), database.next_null()),
            ));
        } else if near.border.is_empty() {
            break;
        }
    }
    Ok(None)
}

/// How far one disjunct gets towards a tuple that is no answer.
pub struct Miss {
    pub disjunct: usize,
    /// Its atoms that hold together, by their places, with the facts that they match. No other can join them.
    pub matched: Vec<(usize, Atom)>,
    /// The values of its variables in that match, or `None` if its head does not fit the tuple.
    pub binding: Option<Vec<Term>>,
}

/// Why a tuple is a certain answer.
pub enum Support {
    Derivation(Explanation),
    /// There is no model.
    Clash(Box<Clash>),
    /// A strategy that gives no derivation has shown it, and the budget did not last for another.
    Unexplained,
}

impl Support {
    pub fn into_proof(self) -> Option<Proof> {
        match self {
            Support::Derivation(found) => Some(found.proof),
            Support::Clash(clash) => Some(clash.proof),
            Support::Unexplained => None,
        }
    }
}

impl Reasoner {
    /// Whether `answer` is entailed, and why. A "no" has a finite model of the rules that matter, if one was built.
    pub fn why(
        &self,
        omq: impl Into<OmqWithEgds>,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Verdict<Support, Option<Instance>> {
        self.why_in(&omq.into(), database, answer, budget)
            .unwrap_or_else(Verdict::from)
    }

    /// A derivation of `answer` by the OMQ's own rules; `None` if it is not entailed, or only for want of a model.
    pub fn explain(
        &self,
        omq: impl Into<OmqWithEgds>,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        match self.why_in(&omq.into(), database, answer, budget)? {
            Verdict::Yes(Support::Derivation(found)) => Ok(Some(found)),
            _ => budget.poll().map(|()| None),
        }
    }

    fn why_in(
        &self,
        omq: &OmqWithEgds,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Verdict<Support, Option<Instance>>> {
        let oracle = self.oracle_on(&omq.theory, &omq.query, database);
        let mut is_entailed = false;
        if database.len() >= LARGE && answer.iter().all(|term| term.is_const()) {
            for width in WIDTHS {
                if let Some(found) = explain_nearby(&oracle, database, answer, width, budget)? {
                    return Ok(Verdict::Yes(Support::Derivation(found)));
                }
                // To tell that there is no proof costs far less than to keep track of all that there are.
                is_entailed = is_entailed || self.has_answer(omq, database, answer, budget)?;
                if !is_entailed {
                    return Ok(Verdict::No(None));
                }
            }
        }
        let database = Arc::new(database.clone());
        let found = match oracle.ask(&database, Goal::Derivation(answer), budget) {
            Ok(found) => found,
            Err(partial) if is_entailed && partial.stop != Stop::Interrupt => {
                return Ok(Verdict::Yes(Support::Unexplained));
            }
            Err(partial) => return Err(partial.stop),
        };
        Ok(match (found.holds(), found.violation, found.explanation) {
            (false, ..) => Verdict::No(
                found
                    .model
                    .or_else(|| self.countermodel(omq, &database, answer, budget)),
            ),
            (_, Some(Violation::Clash(clash)), _) => Verdict::Yes(Support::Clash(clash)),
            (.., explanation) => {
                Verdict::Yes(explanation.map_or(Support::Unexplained, Support::Derivation))
            }
        })
    }

    /// A finite model of the rules that matter in which `answer` is none, if a short look at a small database finds one.
    pub fn countermodel(
        &self,
        omq: &OmqWithEgds,
        database: &Arc<Instance>,
        answer: &[Term],
        budget: &Budget,
    ) -> Option<Instance> {
        if database.len() >= LARGE {
            return None;
        }
        let oracle = self
            .oracle_on(&omq.theory, &omq.query, database)
            .unchecked();
        let look = || {
            oracle
                .ask_by(
                    Some(Strategy::Models),
                    database,
                    Goal::Answer(answer),
                    budget,
                )
                .map_err(|partial| partial.stop)
        };
        budget
            .extra(allowances::SHOWN_CHASE, look)
            .filter(|known| !known.holds())?
            .model
    }

    /// Whether a tuple of constants is an answer. With the tuple in the query, the methods look at fewer facts.
    fn has_answer(
        &self,
        omq: &OmqWithEgds,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let bound = |cq: &Cq| {
            let binding = cq.bind_head(answer)?;
            let bound = cq.substitute(|term| {
                if cq.is_existential(term) {
                    term
                } else {
                    term.under(&binding)
                }
            });
            Some(Cq::new([], bound.body().to_vec()))
        };
        let query = Ucq::new(0, omq.query.disjuncts().iter().filter_map(bound).collect());
        self.holds(omq.with_query(query), database, &[], budget)
    }

    fn miss(
        &self,
        omq: &OmqWithEgds,
        disjunct: usize,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Miss> {
        let cq = &omq.query.disjuncts()[disjunct];
        let Some(given) = cq.bind_head(answer) else {
            return Ok(Miss {
                disjunct,
                matched: Vec::new(),
                binding: None,
            });
        };
        let (mut kept, mut facts) = (Vec::new(), Vec::new());
        for at in cq.outwards() {
            kept.push(at);
            budget.spend(kept.len())?;
            let atoms = Vec::from_iter(kept.iter().map(|&at| cq.body()[at].clone()));
            let vars = Vec::from_iter(
                crate::logic::variables(&atoms)
                    .into_iter()
                    .filter(|&var| var < cq.answer_vars()),
            );
            let part = omq.with_query(Cq::new(vars.iter().map(|&var| Term::var(var)), atoms));
            match self.explain(
                &part,
                database,
                &Vec::from_iter(vars.iter().map(|&var| given[var])),
                budget,
            )? {
                Some(found) => {
                    facts = found
                        .proof
                        .roots
                        .iter()
                        .map(|&root| found.proof.steps[root].fact.clone())
                        .collect()
                }
                None => _ = kept.pop(),
            }
        }
        let (mut binding, mut matched) = (given, Vec::from_iter(kept.into_iter().zip(facts)));
        matched
            .iter()
            .for_each(|(at, fact)| _ = cq.body()[*at].bind(&fact.args, &mut binding));
        matched.sort_unstable();
        Ok(Miss {
            disjunct,
            matched,
            binding: Some(binding),
        })
    }

    /// How far the disjuncts get towards a tuple that is no answer, the nearest first, as far as a short look shows.
    pub fn misses(
        &self,
        omq: &OmqWithEgds,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Vec<Miss> {
        let (cqs, mut misses) = (omq.query.disjuncts(), Vec::new());
        let look = || {
            (0..cqs.len()).try_for_each(|at| {
                self.miss(omq, at, database, answer, budget)
                    .map(|it| misses.push(it))
            })
        };
        budget.extra(allowances::EVIDENCE.of(database.len()), look);
        misses.sort_by_key(|miss| {
            (
                miss.binding.is_none(),
                cqs[miss.disjunct].body().len() - miss.matched.len(),
            )
        });
        misses
    }
}
