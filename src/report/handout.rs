//! A replayed session, as a handout shows it.

use super::{Block, Line};

pub enum HandoutPart {
    /// A paragraph of the file's comments.
    Narration(Line),
    /// Statements, as they were typed.
    Typed(String),
    Report(Vec<Block>),
}

pub struct Handout {
    pub title: String,
    pub parts: Vec<HandoutPart>,
}
