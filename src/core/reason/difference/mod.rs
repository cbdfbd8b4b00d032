//! What an edit to an ontology changes: the containments of many queries at once, or the rows on one database.

mod climb;
mod edit;
mod everywhere;
mod losses;
mod on_data;
mod one_loss;
mod stand_ins;
mod versions;

use edit::reach;
pub use edit::{Change, Direction, Edit, Subject, constraints_only_in, rules_only_in};
pub use everywhere::{Difference, Evidence};
pub(super) use one_loss::{Claimed, OneLoss};
