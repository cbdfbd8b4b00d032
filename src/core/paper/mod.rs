//! The paper's own objects, built to be looked at: XRewrite, squids and trees, automata, and the reductions.

pub mod automata;
pub mod constructions;
pub mod structure;
pub mod xrewrite;
