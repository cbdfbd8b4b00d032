//! The prunings in force while a table is filled.

use super::left::Left;
use super::watched::Watched;
use crate::logic::{Pred, PredSet};

/// What the table is filled under.
#[derive(Clone)]
pub struct Assumptions {
    /// The predicates that the right side may fail to derive.
    pub lost: PredSet,
    pub watched: Watched,
    /// Whether to leave a branch as soon as an entry is within its facts.
    pub abandon: bool,
}

impl Assumptions {
    /// A predicate that has rules and is not lost is *assumed*: it holds wherever it is called.
    pub(super) fn is_assumed(&self, pred: Pred, left: &Left) -> bool {
        !self.lost.contains(pred) && !left.rules_for(pred).is_empty()
    }

    /// Whether a call is answered by the fact itself and nothing else. An assumed data predicate is not expanded.
    pub(super) fn is_leaf(&self, pred: Pred, left: &Left) -> bool {
        left.is_data(pred) && (!self.lost.contains(pred) || left.rules_for(pred).is_empty())
    }
}
