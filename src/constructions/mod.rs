//! The constructions layer.
