//! Proofs of containment: showing one, writing its file, and checking a file.

mod argument;
mod cases;
mod chain;
pub mod export;
mod formulas;
mod shown;
mod verify;

pub use shown::{Comparison, Depth};
pub use verify::verify;
