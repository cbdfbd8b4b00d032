//! What a command has to say, tagged by meaning, and its rendering.

mod document;
mod outcome;
mod terminal;

pub use document::{Block, Line, Style, Table, counted, listed, thousands};
pub use outcome::{Cutoff, Finding, Outcome, Verdict};
pub use terminal::Terminal;
