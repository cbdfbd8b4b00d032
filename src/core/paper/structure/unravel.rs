//! Guarded unravelling.

use petgraph::unionfind::UnionFind;

use super::decomposition::{bag_of, bags_under, holds_all};
use super::{Bag, Decomposition, FactIndex, Forest};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Map, OrderedMap, Set, Term};

/// A C-tree that maps into the instance that it was made from.
pub struct Unravelling {
    pub instance: Instance,
    pub decomposition: Decomposition,
    /// The original of each copy. The terms of the root are their own.
    pub originals: OrderedMap<Term, Term>,
    /// Whether more depth would add nothing.
    pub complete: bool,
}

/// For each term, the positions of the sets that have it.
type Users = Map<Term, Vec<usize>>;

/// The sets of terms of the facts, but for those within another.
fn maximal_guarded_sets(instance: &Instance, budget: &Budget) -> Limited<(Vec<Bag>, Users)> {
    let mut candidates = bags_under(Bag::new(), instance.facts().map(|fact| fact.args), budget)?;
    candidates.sort_by_key(|bag| std::cmp::Reverse(bag.len()));
    let (mut sets, mut users) = (Vec::<Bag>::new(), Users::default());
    for bag in candidates.into_iter().filter(|bag| !bag.is_empty()) {
        let rivals = bag
            .iter()
            .map(|term| users.get(term).map_or(&[][..], Vec::as_slice))
            .min_by_key(|sets| sets.len());
        budget.spend(1 + rivals.map_or(0, <[_]>::len))?;
        if !rivals
            .into_iter()
            .flatten()
            .any(|&at| holds_all(&sets[at], &bag))
        {
            bag.iter()
                .for_each(|&term| users.entry(term).or_default().push(sets.len()));
            sets.push(bag);
        }
    }
    Ok((sets, users))
}

/// The children of the root: the sets that leave the core, and one set of each component that does not meet it.
fn first_sets(sets: &[Bag], users: &Users, core: &Set<Term>) -> Vec<usize> {
    let mut components = UnionFind::new(sets.len());
    for pair in users.values().flat_map(|sets| sets.windows(2)) {
        components.union(pair[0], pair[1]);
    }
    let mut reached: Set<usize> = core
        .iter()
        .filter_map(|term| users.get(term))
        .map(|sets| components.find_mut(sets[0]))
        .collect();
    let is_first = |&at: &usize| match sets[at].iter().filter(|term| core.contains(term)).count() {
        0 => reached.insert(components.find_mut(at)),
        shared => shared < sets[at].len(),
    };
    (0..sets.len()).filter(is_first).collect()
}

/// Unravels around `core` to `depth`, with `copy` naming each new copy of a term. If there would be more than
/// `limit` bags, it gives the first depth at which there are, and how many at least.
///
/// A child is a maximal guarded set that meets the terms new in its parent, and shares all that it can with it.
/// The paper's unravelling has more branches, each of which maps into these when the depth is unbounded.
pub fn unravel(
    instance: &Instance,
    core: &[Term],
    depth: usize,
    limit: usize,
    mut copy: impl FnMut(Term) -> Term,
    budget: &Budget,
) -> Limited<Result<Unravelling, (usize, usize)>> {
    let (sets, users) = maximal_guarded_sets(instance, budget)?;
    let root = bag_of(core.iter().copied());
    let in_root: Set<Term> = root.iter().copied().collect();
    // Each node after the root: its parent and its set.
    let mut nodes: Vec<(usize, usize)> = Vec::new();
    let mut level: Vec<_> = first_sets(&sets, &users, &in_root)
        .into_iter()
        .map(|set| (0, set))
        .collect();
    for reached in 1..=depth {
        if level.is_empty() {
            break;
        }
        let first = nodes.len();
        nodes.append(&mut level);
        if nodes.len() >= limit {
            return Ok(Err((reached, nodes.len() + 1)));
        }
        for (at, &(parent, set)) in nodes.iter().enumerate().skip(first) {
            let is_new = |term: &&Term| {
                if parent == 0 {
                    !in_root.contains(term)
                } else {
                    !sets[nodes[parent - 1].1].contains(term)
                }
            };
            let mut next: Vec<usize> = sets[set]
                .iter()
                .filter(is_new)
                .flat_map(|term| &users[term])
                .copied()
                .collect();
            budget.spend(1 + next.len())?;
            next.sort_unstable();
            next.dedup();
            level.extend(
                next.into_iter()
                    .filter(|&next| next != set)
                    .map(|next| (at + 1, next)),
            );
            if level.len() > limit {
                break;
            }
        }
    }
    let index = FactIndex::new(instance, budget)?;
    let mut made: Instance = index.induced(&root, true).into_iter().cloned().collect();
    let (mut bags, mut originals) = (vec![root], OrderedMap::default());
    for &(parent, set) in &nodes {
        budget.spend(sets[set].len())?;
        let kept = |term: Term| match parent {
            0 => in_root.contains(&term).then_some(term),
            _ => sets[nodes[parent - 1].1]
                .iter()
                .position(|&other| other == term)
                .map(|at| bags[parent][at]),
        };
        let bag: Bag = sets[set]
            .iter()
            .map(|&term| kept(term).unwrap_or_else(|| copy(term)))
            .collect();
        let images: Map<Term, Term> = sets[set].iter().copied().zip(bag.iter().copied()).collect();
        originals.extend(
            bag.iter()
                .copied()
                .zip(sets[set].iter().copied())
                .filter(|(copy, original)| copy != original),
        );
        for fact in index.induced(&sets[set], false) {
            made.insert(&fact.map(|term| images[&term]));
        }
        bags.push(bag);
    }
    let tree = Forest::new(
        [None]
            .into_iter()
            .chain(nodes.iter().map(|&(parent, _)| Some(parent)))
            .collect(),
    );
    Ok(Ok(Unravelling {
        instance: made,
        decomposition: Decomposition { tree, bags },
        originals,
        complete: level.is_empty(),
    }))
}
