//! The guarded layer.
