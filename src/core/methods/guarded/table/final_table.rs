//! The table once a search has ended without a counterexample.

use super::sides::Sides;
use crate::logic::{Atom, OrderedMap};

/// Each key, a call with its given facts, and its entries. Sets of facts are sorted.
pub type Rows = OrderedMap<(Atom, Vec<Atom>), Vec<Vec<Atom>>>;

pub struct FinalTable {
    pub sides: Sides,
    pub rows: Rows,
}
