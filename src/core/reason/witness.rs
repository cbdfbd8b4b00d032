//! Witnesses: databases that are shrunk, given names, and checked again before anyone sees them.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Goal, Oracle};
use super::plan::Strategy;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Map, OrderedSet, Pred, Set, Term, Tuple};
use crate::methods::guarded::table::Expansion;

/// An expansion with more bags than this is no longer read in its own order.
const HUGE: usize = 64;

/// A database with an answer on it. Its nulls stand for fresh constants.
#[derive(Clone, Debug)]
pub struct Example {
    pub facts: Vec<Atom>,
    pub answer: Tuple,
    /// The proof tree that it was read off, if there was one.
    pub expansion: Option<Expansion>,
    /// Whether the method that found it has shown that the answer needs every fact.
    pub is_minimal: bool,
}

impl Example {
    pub fn new((facts, answer): (Vec<Atom>, Tuple)) -> Example {
        let mut example = Example {
            facts,
            answer,
            expansion: None,
            is_minimal: false,
        };
        example.facts.retain(|fact| fact.pred != Pred::NAMED);
        example
    }

    pub fn database(&self) -> Instance {
        self.facts.iter().cloned().collect()
    }

    /// Drops each fact that `oracle` does not need for the answer. If the budget ends first, some stay.
    pub fn shrink(&mut self, oracle: &Oracle, budget: &Budget) -> Limited<()> {
        if self.is_minimal {
            return Ok(());
        }
        budget.phase("shrinking the witness");
        // A huge example often has the answer on a small start of it, which costs little to try.
        let count = self.facts.len();
        for size in (4..)
            .map(|power| 1 << power)
            .take_while(|size| 4 * size <= count)
        {
            if oracle.holds(
                &self.facts[..size].iter().cloned().collect(),
                &self.answer,
                budget,
            )? {
                self.facts.truncate(size);
                break;
            }
        }
        // A proof drops most idle facts at once, but finding one can take a far larger chase than the answer does.
        let turn = allowances::IDLE_FACTS.of(self.facts.len());
        if let Some(Some(explanation)) = budget.turn(turn, || {
            oracle.explain(&self.database(), &self.answer, budget)
        })? {
            let used: Set<&Atom> = explanation.proof.leaves().collect();
            self.facts.retain(|fact| used.contains(fact));
        }
        for at in (0..self.facts.len()).rev() {
            budget.spend(self.facts.len() / 64)?;
            let rest = self
                .facts
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != at)
                .map(|(_, fact)| fact.clone())
                .collect();
            if oracle.holds(&rest, &self.answer, budget)? {
                self.facts.remove(at);
            }
        }
        Ok(())
    }
}

impl From<Expansion> for Example {
    fn from(expansion: Expansion) -> Example {
        let mut bags: Vec<_> = expansion.bags.iter().zip(expansion.depths()).collect();
        // The facts of a huge one come nearest first, so that its start is a fair sample.
        if bags.len() > HUGE {
            bags.sort_by_key(|&(_, depth)| depth);
        }
        let facts: OrderedSet<Atom> = bags
            .iter()
            .flat_map(|(bag, _)| bag.facts.iter().cloned())
            .collect();
        let example = Example::new((facts.into_iter().collect(), expansion.root().args.clone()));
        Example {
            expansion: Some(expansion),
            ..example
        }
    }
}

/// A database of constants on which one OMQ gives an answer and some others do not.
#[derive(Clone, Debug)]
pub struct Witness {
    pub database: Instance,
    pub answer: Tuple,
    /// Whether no fact can be left out. It is false only if shrinking took too long.
    pub minimal: bool,
    /// The counterexample before it was shrunk, with the same names.
    pub expansion: Option<Expansion>,
    /// The strategy that confirmed it.
    pub checked_by: Strategy,
}

/// A bag of a tree decomposition, with the facts that are placed in it.
#[derive(Clone, Debug)]
pub struct WitnessBag {
    pub depth: usize,
    pub terms: OrderedSet<Term>,
    pub facts: Vec<Atom>,
}

/// The tree decomposition of a witness, in preorder.
#[derive(Clone, Debug)]
pub struct WitnessTree {
    pub bags: Vec<WitnessBag>,
    /// Whether every bag but the first is guarded.
    pub is_c_tree: bool,
}

impl Witness {
    /// The bags of the proof tree that it came from, cut to what is left of it, unless that is only one.
    /// A bag within its parent is merged into it.
    pub fn decomposition(&self) -> Option<WitnessTree> {
        let (domain, mut placed) = (self.database.domain(), OrderedSet::default());
        let (mut bags, mut merged_into): (Vec<WitnessBag>, Vec<usize>) = Default::default();
        for bag in &self.expansion.as_ref()?.bags {
            let terms: OrderedSet<Term> = bag
                .terms
                .iter()
                .copied()
                .filter(|term| domain.contains(term))
                .collect();
            let facts = bag
                .facts
                .iter()
                .filter(|fact| self.database.contains(fact) && placed.insert(*fact))
                .cloned();
            match bag.parent.map(|parent| merged_into[parent]) {
                Some(parent) if terms.is_subset(&bags[parent].terms) => {
                    bags[parent].facts.extend(facts);
                    merged_into.push(parent);
                }
                parent => {
                    merged_into.push(bags.len());
                    let depth = parent.map_or(0, |parent| bags[parent].depth + 1);
                    bags.push(WitnessBag {
                        depth,
                        terms,
                        facts: facts.collect(),
                    });
                }
            }
        }
        let is_guarded = |bag: &WitnessBag| {
            let guards = |fact: &Atom| bag.terms.iter().all(|&term| fact.has(term));
            bag.facts.iter().any(guards) || self.database.facts().any(|fact| guards(&fact))
        };
        (bags.len() > 1).then(|| WitnessTree {
            is_c_tree: bags[1..].iter().all(is_guarded),
            bags,
        })
    }
}

impl Reasoner {
    /// The example with a constant, which is none of `taken`, for each null.
    pub fn named(&self, mut example: Example, taken: impl Iterator<Item = Term>) -> Example {
        let in_example = example.facts.iter().flat_map(|fact| &fact.args).copied();
        let taken = Vec::from_iter(taken.chain(in_example).filter(|term| term.is_const()));
        let mut fresh = self.symbols.fresh_constants(taken);
        let mut names = Map::default();
        let mut name = |term: &mut Term| {
            if term.is_null() {
                *term = *names
                    .entry(*term)
                    .or_insert_with(|| fresh.next().unwrap_or(*term));
            }
        };
        example
            .answer
            .iter_mut()
            .chain(example.facts.iter_mut().flat_map(|fact| &mut fact.args))
            .for_each(&mut name);
        for bag in example
            .expansion
            .iter_mut()
            .flat_map(|expansion| &mut expansion.bags)
        {
            let atoms = bag
                .facts
                .iter_mut()
                .chain([&mut bag.atom])
                .flat_map(|fact| &mut fact.args);
            atoms.chain(&mut bag.terms).for_each(&mut name);
        }
        example
    }

    /// Shrinks and names an example, and confirms that `giver` has its answer and none of `others` does.
    /// `None` if that check fails.
    pub(super) fn witness(
        &self,
        mut example: Example,
        giver: &Oracle,
        others: &[&Oracle],
        budget: &Budget,
    ) -> Limited<Option<Witness>> {
        let steps = allowances::SHRINKING.max(4 * budget.spent());
        let shrunk = budget.turn(steps, || example.shrink(giver, budget));
        let grace = budget.grace();
        let (minimal, budget) = match shrunk {
            Ok(finished) => (finished.is_some(), budget),
            Err(Stop::Time) => (false, &grace),
            Err(stop) => return Err(stop),
        };
        let example = self.named(
            example,
            others
                .iter()
                .chain([&giver])
                .flat_map(|oracle| oracle.constants()),
        );
        let database = Arc::new(example.database());
        budget.phase("checking the witness");
        let ask = |oracle: &Oracle| oracle.decide(&database, Goal::Answer(&example.answer), budget);
        let given = ask(giver)?;
        let mut is_confirmed = given.holds() && given.violation.is_none();
        let mut checked_by = given.strategy;
        for other in others.iter().rev() {
            let lacking = ask(other)?;
            is_confirmed &= !lacking.holds();
            checked_by = lacking.strategy;
        }
        Ok(is_confirmed.then(|| Witness {
            database: Arc::unwrap_or_clone(database),
            answer: example.answer,
            minimal,
            expansion: example.expansion,
            checked_by,
        }))
    }
}
