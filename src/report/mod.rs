//! What a command has to say, tagged by meaning, and its rendering.

mod document;
mod handout;
mod html;
mod latex;
mod outcome;
mod picture;
mod terminal;

pub use document::{Block, Line, Style, Table, counted, listed, thousands};
pub use handout::{Handout, Part};
pub use latex::fragment;
pub use outcome::{Cutoff, Finding, Outcome, Verdict};
pub use picture::{Look, Node, Picture, Sketch, Stroke};
pub use terminal::Terminal;
