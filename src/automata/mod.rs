//! The automata layer.
