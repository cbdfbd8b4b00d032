//! The prunings in force while a table is filled.

use super::sides::Sides;
use crate::logic::{Pred, PredSet};

/// The predicates whose facts cross an interface, besides the call's own atom and the facts of the query.
/// Leaving others out understates what the right side derives, so a "yes" stays sound.
#[derive(Clone, Debug, Default)]
pub struct Watched {
    pub all: bool,
    pub up: PredSet,
    pub down: PredSet,
}

impl Watched {
    pub fn passes_up(&self, pred: Pred) -> bool {
        self.all || self.up.contains(pred)
    }

    /// A fact that no rule reads is of no use below.
    pub fn passes_down(&self, pred: Pred, sides: &Sides) -> bool {
        if self.all { !sides.right.using(pred).is_empty() } else { self.down.contains(pred) }
    }
}

/// What the table is filled under.
#[derive(Clone)]
pub struct Assumptions {
    /// The predicates that the right side may fail to derive. Any other that has rules is *assumed*: it holds
    /// wherever it is called, and if it is a data predicate it is not expanded.
    pub lost: PredSet,
    pub watched: Watched,
    /// Whether to leave a branch as soon as an entry is within its facts.
    pub abandon: bool,
}
