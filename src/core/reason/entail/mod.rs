//! Whether a rule follows from a theory: its head must hold on its frozen body, in every model that there is.

mod claim;
mod evidence;
mod judge;
mod together;

pub use claim::{Claim, Knowledge};
pub use evidence::{Entailment, Failure};
