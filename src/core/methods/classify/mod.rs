//! The syntactic classes of a set of tgds, the criteria under which its chase ends, and what the paper
//! derives from them.

mod complexity;
mod dependencies;
mod edges;
mod graph;
mod marking;
mod positions;
mod predicates;
mod termination;

pub use complexity::{Class, PLAIN_CONTAINMENT, containment_complexity, witness_bound};
pub use dependencies::{dependency_cycle, dependency_levels};
pub use edges::{position_edges, predicate_edges, rule_edges};
pub use graph::{Edge, Graph};
pub use marking::{Cause, Mark, Marking};
pub use positions::{Meeting, Position, Positions};
pub use predicates::PredicateGraph;
pub use termination::{Termination, chase_ends, cyclic_term};

use crate::logic::{Rule, Term, Tgd, all_full, all_guarded, all_linear};

/// The paper's classes that a set of tgds belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classes {
    pub linear: bool,
    pub guarded: bool,
    pub non_recursive: bool,
    pub sticky: bool,
    pub full: bool,
}

impl Classes {
    /// Takes time about linear in the size of the rules.
    pub fn of(rules: &[Rule]) -> Classes {
        let linear = all_linear(rules);
        Classes {
            linear,
            guarded: linear || all_guarded(rules),
            non_recursive: PredicateGraph::new(rules).is_acyclic(),
            sticky: marking::is_sticky(rules),
            full: all_full(rules),
        }
    }

    /// Whether every OMQ over such rules has a UCQ rewriting.
    pub fn rewritable(self) -> bool {
        self.linear || self.non_recursive || self.sticky
    }
}

/// Whether every head atom keeps every variable of the body, so that nothing is ever marked.
pub fn is_lossless(tgd: &Tgd) -> bool {
    tgd.head()
        .iter()
        .all(|atom| tgd.universals().all(|var| atom.has(Term::var(var))))
}

/// Whether one body atom holds all the variables that reach the head.
pub fn is_frontier_guarded(tgd: &Tgd) -> bool {
    tgd.body().is_empty() || tgd.atom_holding(&tgd.frontier()).is_some()
}
