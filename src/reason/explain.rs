//! Why a tuple is an answer, and how far a match gets if it is not.

use std::sync::Arc;

use super::{Explanation, Reasoner};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Map, Omq, Pred, Set, Term, Ucq};

/// From this many facts on, a proof is first looked for near the answer.
const LARGE: usize = 2_000;
/// How many facts of a relation each term brings into a neighbourhood, try by try.
const WIDTHS: [usize; 3] = [8, 128, 2_048];
/// The most layers of a neighbourhood.
const DEPTH: usize = 8;
/// The steps for a look at how far a match gets, besides those for the size of the database.
const FOR_A_MISS: u64 = 20_000_000;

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

/// How far one disjunct gets towards a tuple that is no answer.
pub struct Miss {
    pub disjunct: usize,
    /// Its atoms that hold together, by their places, with the facts that they match. No other can join them.
    pub matched: Vec<(usize, Atom)>,
    /// The values of its variables in that match, or `None` if its head does not fit the tuple.
    pub binding: Option<Vec<Term>>,
}

impl Reasoner {
    /// Why `answer` is entailed, in terms of the OMQ's own rules; `None` if it is not.
    pub fn explain(
        &self,
        omq: &Omq,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let omq = omq.over(database.preds());
        let mut evaluator = self.evaluator(&omq);
        if database.len() < LARGE || answer.iter().any(|term| term.is_null()) {
            return evaluator.explain(database, answer, budget);
        }
        let rules = omq.relevant_rules();
        let read: Set<Pred> = omq
            .query
            .atoms()
            .chain(rules.iter().flat_map(|rule| rule.body()))
            .map(|it| it.pred)
            .collect();
        let (relevant, most) = (
            database.restricted(|pred| read.contains(&pred)),
            database.len() / 16,
        );
        let seeds: Set<Term> = answer
            .iter()
            .copied()
            .chain(omq.query.constants())
            .collect();
        for width in WIDTHS {
            let mut near = Neighbourhood {
                facts: Instance::default(),
                terms: seeds.clone(),
                border: seeds.clone(),
                width,
            };
            for _ in 0..DEPTH {
                near.grow(&relevant, budget)?;
                let steps = 100_000 + 1_000 * (near.facts.len() + rules.len()) as u64;
                if near.facts.len() > most {
                    break;
                } else if let Some(Some(found)) =
                    budget.turn(steps, || evaluator.explain(&near.facts, answer, budget))?
                {
                    return Ok(Some(
                        found.with_nulls_from(near.facts.next_null(), database.next_null()),
                    ));
                } else if near.border.is_empty() {
                    break;
                }
            }
            // To tell that there is no proof costs far less than to keep track of all that there are.
            if width == WIDTHS[0] && !self.has_answer(&omq, &relevant, answer, budget)? {
                return Ok(None);
            }
        }
        evaluator.explain(database, answer, budget)
    }

    /// Whether a tuple of constants is an answer, by the methods for large databases.
    fn has_answer(
        &self,
        omq: &Omq,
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
        let found = self.evaluate(&omq.with_query(query), &Arc::new(database.clone()), budget);
        found.stop.map_or(Ok(!found.answers.is_empty()), Err)
    }

    fn miss(
        &self,
        omq: &Omq,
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
        omq: &Omq,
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
        let _ = budget.turn(FOR_A_MISS + 20 * database.len() as u64, look);
        misses.sort_by_key(|miss| {
            (
                miss.binding.is_none(),
                cqs[miss.disjunct].body().len() - miss.matched.len(),
            )
        });
        misses
    }
}
