//! The methods of reasoning. Each knows one kind of rules, and none chooses among the others.

pub mod chase;
pub mod claims;
pub mod classify;
pub mod guarded;
pub mod guess;
pub mod regular;
pub mod rewrite;
pub mod tableau;
pub mod termination;
