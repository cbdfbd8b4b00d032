//! The chase layer.
