//! Seeded tests that play the methods against each other. They are one program beside the crate, so that the crate is
//! compiled once.

mod automata;
mod chase;
mod classify;
mod constructions;
mod engine;
mod ground;
mod guess;
mod proof;
mod reason;
mod structure;
mod tableau;
mod termination;
mod written;
mod xrewrite;

/// How many seeds a test takes. `OMQ_SEEDS` multiplies them, for a longer hunt.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("OMQ_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
