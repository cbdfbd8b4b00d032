//! What an editor of statements needs: colours, completion, and when a statement is finished.

mod complete;
mod styles;
pub mod typing;

pub use styles::styles;
