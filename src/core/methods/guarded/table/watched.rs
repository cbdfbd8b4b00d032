//! The facts that cross an interface: down into a key, and up into an entry.

use super::left::{Child, Instantiation};
use super::sides::Sides;
use crate::budget::{Budget, Limited};
use crate::logic::{Pred, PredSet};
use crate::methods::guarded::bag::is_local;
use crate::methods::guarded::cover;
use crate::methods::guarded::ground::Fact;

/// The predicates whose facts cross an interface, besides the call's own atom and the facts of the query.
/// Leaving others out understates what the right side derives, so a "yes" stays sound.
#[derive(Clone, Debug, Default)]
pub struct Watched {
    pub all: bool,
    pub up: PredSet,
    pub down: PredSet,
}

impl Watched {
    /// A fact that no rule reads is of no use below.
    pub(super) fn passes_down(&self, pred: Pred, sides: &Sides) -> bool {
        if self.all {
            sides.right.ground.index.reads(pred)
        } else {
            self.down.contains(pred)
        }
    }

    /// The facts of a bag that a child is given, in the child's names, sorted.
    pub(super) fn given(&self, child: &Child, facts: &[Fact], sides: &mut Sides) -> Vec<Fact> {
        let atoms = facts.iter().map(|&fact| sides.atom(fact));
        let watched = atoms.filter(|atom| self.passes_down(atom.pred, sides));
        let given: Vec<_> = watched
            .filter_map(|atom| child.interface.down(atom))
            .collect();
        let mut given: Vec<Fact> = given.into_iter().map(|atom| sides.number(atom)).collect();
        given.sort_unstable();
        given
    }

    /// The facts of a bag that cross its interface, of `shared` terms, upwards.
    pub(super) fn outgoing(
        &self,
        facts: &[Fact],
        call: Fact,
        shared: usize,
        sides: &Sides,
    ) -> Vec<Fact> {
        let crosses = |fact: &Fact| {
            let atom = sides.atom(*fact);
            let is_watched =
                self.all || self.up.contains(atom.pred) || sides.right.parts.uses(atom.pred);
            *fact == call || (is_watched && !atom.args.iter().any(|&term| is_local(term, shared)))
        };
        facts.iter().copied().filter(crosses).collect()
    }

    /// The entry of a finished bag: its outgoing facts, and the partial matches that arise when its own terms are
    /// forgotten.
    pub(super) fn entry(
        &self,
        bag: &Instantiation,
        facts: &[Fact],
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<Vec<Fact>> {
        let call = sides.number(bag.call.clone());
        let mut entry = self.outgoing(facts, call, bag.shared, sides);
        if sides.right.parts.has_existentials() && bag.width > bag.shared {
            let matchable = sides.matchable(facts);
            for (part, _) in cover::forget(&mut sides.right.parts, &matchable, bag.shared, budget)?
            {
                entry.push(sides.number(part));
            }
            entry.sort_unstable();
            entry.dedup();
        }
        Ok(entry)
    }
}
