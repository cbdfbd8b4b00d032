//! How an edit changes the classes of the individuals.

use super::Commit;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, OrderedSet, Pred};
use crate::reason::{Direction, Reasoner};
use crate::review::hierarchy::is_class;

/// By direction, facts that the rules of one version alone derive from its assertions. They are those of the classes,
/// and of the other predicates for which no compared query answers.
pub fn inferred(reasoner: &Reasoner, commit: &Commit, budget: &Budget) -> Limited<[Vec<Atom>; 2]> {
    let edit = &commit.edit;
    let is_covered = commit.facts[0]
        .preds()
        .all(|pred| edit.schema.contains(&pred));
    let preds: OrderedSet<Pred> = edit.old.preds().union(edit.new.preds()).copied().collect();
    let is_open = |pred: &Pred| {
        !(pred.is_helper() || is_class(*pred) || is_covered && edit.old.preds().contains(pred))
    };
    let open: Vec<Pred> = preds.into_iter().filter(is_open).collect();
    let mut entailed = <[OrderedSet<Atom>; 2]>::default();
    for (at, version) in edit.theories(Direction::Loses).iter().enumerate() {
        let deriver = reasoner.deriver(version, &commit.facts[at].preds().collect(), Vec::new());
        let derived = deriver.derive(&commit.facts[at], is_class, budget)?;
        entailed[at].extend(derived.facts.facts());
        if !open.is_empty() {
            entailed[at].extend(
                reasoner
                    .entailed_facts(version, &open, &commit.facts[at], budget)?
                    .facts(),
            );
        }
    }
    let is_shown = |fact: &&Atom| {
        let is_stated = commit.facts.iter().any(|facts| facts.contains(fact));
        fact.args.iter().all(|term| term.is_const()) && commit.cares_about(fact.pred) && !is_stated
    };
    Ok([0, 1].map(|at| {
        entailed[at]
            .difference(&entailed[1 - at])
            .filter(is_shown)
            .cloned()
            .collect()
    }))
}
