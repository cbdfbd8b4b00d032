//! Regular ontologies: transitivity, chains and frontier-guarded rules, encoded for the methods of `guarded`.
//!
//! Chain rules are a grammar, and in a regular ontology the paths that entail a predicate are the words of a finite
//! automaton. The encoding drops the chains, and has each other rule follow the automata with helper predicates.
//! `docs/methods/regular.md` explains the class and the method.

mod automaton;
mod chain;
mod cyclic;
mod domains;
mod encode;
mod fit;
mod grammar;
mod local;
mod nfa;
mod paths;
mod replay;
mod shape;

pub use automaton::{Automata, State};
pub use chain::{Letter, is_chain};
pub use encode::{Encoding, encode};
pub use fit::Fit;
pub use grammar::{Grammar, complex_predicates};
pub use local::Local;
pub use replay::replay;
