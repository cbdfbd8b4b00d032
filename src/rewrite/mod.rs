//! The rewrite layer.
