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
