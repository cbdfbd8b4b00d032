//! The least sets of atoms on a few names from which the rules give a query.

use fixedbitset::FixedBitSet;

use crate::budget::{Budget, Limited};

/// The minimal subsets of `0..size` on which a monotone test holds.
///
/// A set that the known ones do not explain avoids some minimal hitting set of them. So it is enough to test
/// the complement of each hitting set, and to shrink any that passes.
pub fn minimal_sets(
    size: usize,
    mut holds: impl FnMut(&FixedBitSet) -> Limited<bool>,
    budget: &Budget,
) -> Limited<Vec<FixedBitSet>> {
    let mut found = Vec::new();
    // The hitting sets whose complement is still to be tested, and those whose complement fails.
    let (mut open, mut closed) = (vec![FixedBitSet::with_capacity(size)], Vec::new());
    while let Some(hitting) = open.last() {
        let mut set = hitting.clone();
        set.toggle_range(..);
        if !holds(&set)? {
            closed.extend(open.pop());
            continue;
        }
        for item in set.clone().ones() {
            set.remove(item);
            if !holds(&set)? {
                set.insert(item);
            }
        }
        let (missed, hit): (Vec<_>, Vec<_>) = open
            .into_iter()
            .partition(|hitting| hitting.is_disjoint(&set));
        open = hit;
        for (hitting, item) in missed
            .iter()
            .flat_map(|hitting| set.ones().map(move |item| (hitting, item)))
        {
            let mut larger = hitting.clone();
            larger.insert(item);
            budget.spend(1 + open.len() + closed.len())?;
            if !open
                .iter()
                .chain(&closed)
                .any(|other| other.is_subset(&larger))
            {
                open.push(larger);
            }
        }
        found.push(set);
    }
    found.sort_by_key(|set| (set.count_ones(..), set.ones().collect::<Vec<_>>()));
    Ok(found)
}

/// Calls `visit` on each tuple of `length` numbers below `base`, in lexicographic order.
pub(super) fn each_tuple(
    length: usize,
    base: usize,
    budget: &Budget,
    mut visit: impl FnMut(&[usize]) -> Limited<()>,
) -> Limited<()> {
    let mut tuple = vec![0; length];
    if base == 0 && length > 0 {
        return Ok(());
    }
    loop {
        budget.spend(1 + length)?;
        visit(&tuple)?;
        let Some(last) = tuple.iter().rposition(|&digit| digit + 1 < base) else {
            return Ok(());
        };
        tuple[last] += 1;
        tuple[last + 1..].fill(0);
    }
}
