//! What the terminal is like.

use std::env;

use terminal_size::{Height, Width};

/// The columns and rows of a terminal that does not state its size.
const DEFAULT_SIZE: (usize, usize) = (80, 24);

/// Whether the terminal takes no escape sequences.
pub fn is_dumb() -> bool {
    env::var("TERM").is_ok_and(|term| ["dumb", "cons25", "emacs"].contains(&&*term))
}

/// The terminal's present columns and rows.
pub fn size() -> (usize, usize) {
    terminal_size::terminal_size().map_or(DEFAULT_SIZE, |(Width(columns), Height(rows))| {
        (columns.into(), rows.into())
    })
}
