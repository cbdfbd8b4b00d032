//! Join trees and C-trees, by removing ears.

use smallvec::SmallVec;

use super::decomposition::{bag_of, bags_under, holds_all};
use super::{Bag, Decomposition, Forest};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Map, Set, Term};

/// A join tree of some sets of terms, rooted at the first, or the terms that lie on or between their cycles.
///
/// A set is an ear if the terms that it shares with the others all lie in one of them, which becomes its parent.
pub(super) fn join_tree(edges: &[Bag], budget: &Budget) -> Limited<Result<Forest, Bag>> {
    // For each term, the sets that have it, the first last; and how many of them are left.
    let mut users = Map::<Term, (SmallVec<[usize; 2]>, usize)>::default();
    for (at, edge) in edges.iter().enumerate().rev() {
        budget.spend(edge.len())?;
        for &term in edge {
            let (sets, left) = users.entry(term).or_default();
            sets.push(at);
            *left += 1;
        }
    }
    let root: Set<Term> = edges[0].iter().copied().collect();
    let mut parents: Vec<Option<usize>> = vec![None; edges.len()];
    let mut todo: Vec<usize> = (1..edges.len()).collect();
    while let Some(at) = todo.pop() {
        budget.spend(1 + edges[at].len())?;
        if at == 0 || parents[at].is_some() {
            continue;
        }
        let shared: Bag = edges[at]
            .iter()
            .copied()
            .filter(|term| users[term].1 > 1)
            .collect();
        if shared.iter().all(|term| root.contains(term)) {
            parents[at] = Some(0);
        } else if let Some(rarest) = shared.iter().min_by_key(|term| users[term].1) {
            for &other in users[rarest]
                .0
                .iter()
                .rev()
                .filter(|&&other| other != at && other != 0)
            {
                budget.tick()?;
                if parents[other].is_none() && holds_all(&edges[other], &shared) {
                    parents[at] = Some(other);
                    break;
                }
            }
        }
        for term in shared.iter().filter(|_| parents[at].is_some()) {
            let Some((sets, left)) = users.get_mut(term) else {
                continue;
            };
            *left -= 1;
            while sets.last().is_some_and(|&set| parents[set].is_some()) {
                sets.pop();
            }
            todo.extend(sets.last().filter(|_| *left == 1));
        }
    }
    let stuck = (1..edges.len())
        .filter(|&at| parents[at].is_none())
        .flat_map(|at| &edges[at]);
    let cyclic = bag_of(stuck.copied().filter(|term| users[term].1 > 1));
    Ok(if cyclic.is_empty() {
        Ok(Forest::new(parents))
    } else {
        Err(cyclic)
    })
}

/// A decomposition whose root is `core` and whose other bags are guarded, or the terms on a cycle that prevents it.
pub fn c_tree(
    instance: &Instance,
    core: &[Term],
    budget: &Budget,
) -> Limited<Result<Decomposition, Bag>> {
    let bags = bags_under(
        bag_of(core.iter().copied()),
        instance.facts().map(|fact| fact.args),
        budget,
    )?;
    Ok(match join_tree(&bags, budget)? {
        Ok(tree) => Ok(Decomposition { tree, bags }.contracted(true, budget)?),
        Err(cyclic) => Err(cyclic),
    })
}

/// The terms that are left when no ear is: a core that makes the instance a C-tree.
pub fn cyclic_part(instance: &Instance, budget: &Budget) -> Limited<Bag> {
    Ok(c_tree(instance, &[], budget)?.err().unwrap_or_default())
}
