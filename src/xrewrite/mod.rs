//! The xrewrite layer.
