//! A linear recursion that carries one term along, such as `T(x,y), E(y,z) -> T(x,z)`.
//!
//! A fact gives only facts with the same term at that place, the *pivot*. So the facts fall into groups that are closed
//! side by side.

use crate::engine::Relation;
use crate::logic::{OrderedSet, Tgd};

/// With fewer terms at the pivot, a closure is too small to gain from being cut.
pub const LEAST_TERMS: usize = 256;
/// The number of groups. Each runs all the rounds of the recursion, so many would cost more than they save.
const GROUPS: usize = 4;

/// The pivot of a full rule, if it has one.
pub fn pivot(rule: &Tgd) -> Option<usize> {
    let [head] = rule.head() else { return None };
    let mut recursive = rule.body().iter().filter(|atom| atom.pred == head.pred);
    let (Some(atom), None) = (recursive.next(), recursive.next()) else {
        return None;
    };
    let is_carried = |&at: &usize| head.args[at].is_var() && head.args[at] == atom.args[at];
    (0..head.args.len())
        .find(is_carried)
        .filter(|_| rule.is_full())
}

/// The rows in groups, such that those with one term at `pivot` are in the same. `None` if they are too few.
pub fn groups(relation: &Relation, pivot: usize) -> Option<Vec<Relation>> {
    let terms = OrderedSet::from_iter(relation.rows().map(|row| row[pivot]));
    if terms.len() < LEAST_TERMS {
        return None;
    }
    let mut groups = vec![Relation::new(relation.arity()); GROUPS];
    for row in relation.rows() {
        groups[terms.get_index_of(&row[pivot])? % GROUPS].push_new(row);
    }
    Some(groups)
}
