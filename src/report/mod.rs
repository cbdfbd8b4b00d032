//! What a command has to say, tagged by meaning, and its rendering.

mod cutoff;
mod diagnostic;
mod document;
mod escape;
mod handout;
mod html;
mod json;
mod latex;
mod legend;
mod markdown;
mod mathematics;
mod objects;
mod outcome;
mod page;
mod picture;
mod results;
mod terminal;
mod theorem;
mod verdict;
mod words;

pub use cutoff::Cutoff;
pub use document::{Block, Line, Style, Table};
pub use handout::{Handout, HandoutPart};
pub use json::{List, Spelling, json_text};
pub use latex::{fragment, missing_glyphs};
pub use legend::Legend;
pub use markdown::comment;
pub use outcome::Outcome;
pub use page::Page;
pub(crate) use page::row;
pub use picture::{Look, Node, Picture, Sketch, Stroke};
pub use results::{Finding, Report, View};
pub use terminal::Terminal;
pub use theorem::{Theorem, theorems};
pub use verdict::Verdict;
pub use words::{counted, joined, listed, thousands};
