//! The structure layer.
