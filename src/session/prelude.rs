//! The examples that are compiled in.

/// Each example's name and text.
pub const EXAMPLES: &[(&str, &str)] = &[("first", include_str!("../../prelude/first.omq"))];
