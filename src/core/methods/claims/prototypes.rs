//! Prototypes, which let similar branches share their outputs.
//!
//! Hundreds of branches say "is part of some organ", and nearly all that their nulls give back is the same. The
//! prototype of a branch has its role, and those consequences of its concepts that many branches have. It follows
//! from the branch, so the clause from one to the other changes nothing, and a context can start from its prototype's.

use super::normal::{Clause, Normal};
use super::program::ByConcept;
use super::vocabulary::{Concept, Meaning, Vocabulary, conjunction};
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedSet};

/// Each further prototype keeps the concepts that this many times more branches have.
const RATIO: usize = 6;

/// Gives the branches their prototypes, in both sides.
pub fn add_prototypes(
    sides: &mut [Normal; 2],
    words: &mut Vocabulary,
    budget: &Budget,
) -> Limited<()> {
    let mut implied = ByConcept::default();
    for clause in sides[0].clauses.intersection(&sides[1].clauses) {
        if clause.body.len() == 1 && words.can_be_stated(clause.head) {
            implied.list(clause.body[0]).push(clause.head);
        }
    }
    let (mut closures, mut counts) = (Vec::new(), Map::<Concept, usize>::default());
    for (branch, (role, below)) in words
        .concepts()
        .filter_map(|it| Some((it, words.neighbour(it)?)))
    {
        let (mut closure, mut next) = (OrderedSet::from_iter(below.iter().copied()), 0);
        while let Some(&concept) = closure.get_index(next) {
            budget.spend(1 + implied.get(concept).len())?;
            closure.extend(implied.get(concept));
            *counts.entry(concept).or_default() += 1;
            next += 1;
        }
        closures.push((branch, role, conjunction(closure)));
    }
    for (mut branch, role, mut kept) in closures {
        let mut least = RATIO;
        while !kept.is_empty() && words.prototype(branch).is_none() {
            let before = kept.len();
            kept.retain(|concept| counts[concept] >= least && words.can_be_stated(*concept));
            if kept.len() < before {
                let prototype = words.concept(Meaning::Branch(role, kept.clone()));
                words.set_prototype(branch, prototype);
                let clause = Clause {
                    body: conjunction([branch]),
                    head: prototype,
                };
                sides
                    .iter_mut()
                    .for_each(|side| _ = side.clauses.insert(clause.clone()));
                branch = prototype;
            }
            least = least.saturating_mul(RATIO);
        }
    }
    Ok(())
}
