//! The limit on nesting, which bounds all recursion on axioms.

/// How deeply elements, brackets and class expressions may nest.
pub const MAX_DEPTH: usize = 256;

pub fn too_deep(what: &str) -> String {
    format!("{what} nest more than {MAX_DEPTH} deep, which is the limit")
}
