//! What a command has to say, tagged by meaning, and its rendering.

mod cutoff;
mod document;
mod handout;
mod html;
mod json;
mod latex;
mod outcome;
mod picture;
mod terminal;

pub use cutoff::Cutoff;
pub use document::{Block, Line, Style, Table, counted, listed, thousands};
pub use handout::{Handout, Part};
pub use json::Items;
pub use latex::fragment;
pub use outcome::{Finding, Outcome, Verdict};
pub use picture::{Look, Node, Picture, Sketch, Stroke};
pub use terminal::Terminal;
