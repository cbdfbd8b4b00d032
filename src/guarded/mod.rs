//! Guarded OMQs: two evaluators, and containment. `docs/guarded.md` explains the methods.

mod bag;
mod cover;
mod index;
mod parts;
pub mod pump;
pub mod saturation;
pub mod table;
pub mod types;

pub use parts::Parts;
