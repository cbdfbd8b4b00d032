//! What the page needs to know of a text before it is run. Its places are in UTF-16 units.

use serde_json::{Value, json};

use crate::budget::Budget;
use crate::commands::editing::styles;
use crate::commands::play::{Secret, staged, steps};
use crate::commands::{self, Statement};
use crate::error::Source;
use crate::report::{Line, Style};
use crate::syntax::script::Passage;
use crate::syntax::split;

/// The open statements of one text after which the statements start afresh.
const MAX_OPEN: usize = 20;

pub fn units(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.encode_utf16().count()
    }
}

/// Gives the start and the end of slices of `text`, which must come in order.
fn places(text: &str) -> impl FnMut(&str) -> [usize; 2] {
    let (mut bytes, mut at) = (0, 0);
    move |slice| {
        let offset = slice.as_ptr() as usize - text.as_ptr() as usize;
        let start = at + units(&text[bytes..offset]);
        (bytes, at) = (offset + slice.len(), start + units(slice));
        [start, at]
    }
}

/// The offset of the first line within a statement that starts as another statement would.
fn next_command(statement: &str) -> Option<usize> {
    let mut starts = statement.match_indices('\n').map(|(at, _)| at + 1);
    starts.find(|&at| {
        let rest = &statement[at..];
        let word = &rest[..rest
            .find(|c: char| !c.is_ascii_lowercase())
            .unwrap_or(rest.len())];
        let stands_alone = rest[word.len()..]
            .chars()
            .next()
            .is_none_or(char::is_whitespace);
        !word.is_empty() && stands_alone && commands::find(word).is_some()
    })
}

/// Where a statement that was left open runs into the next: by a bracket, or by a sign that asks for more.
fn overrun(text: &str) -> Option<usize> {
    split::statements(text).find_map(|statement| {
        let at = next_command(statement.text)?;
        let head = &statement.text[..at];
        let is_in_block = head.matches('{').count() > head.matches('}').count();
        let is_faulty = || {
            let source = Source::new("", statement.text);
            Statement::parse(&source, &source.text, Budget::unlimited()).is_err()
        };
        let start = statement.text.as_ptr() as usize - text.as_ptr() as usize;
        (!statement.finished || (!is_in_block && is_faulty())).then_some(start + at)
    })
}

/// The text, cut after each statement that was left open. A file would end with that fault, but a worksheet goes on.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while pieces.len() < MAX_OPEN
        && let Some(at) = overrun(text)
    {
        pieces.push(&text[..at]);
        text = &text[at..];
    }
    pieces.push(text);
    pieces
}

pub fn statements(text: &str) -> impl Iterator<Item = &str> {
    let all = pieces(text).into_iter().flat_map(split::statements);
    all.map(|statement| statement.text)
}

pub fn outline(text: &str) -> Value {
    let mut place = places(text);
    statements(text)
        .map(|statement| json!(place(statement)))
        .collect()
}

pub fn colours(text: &str) -> Value {
    let mut place = places(text);
    let colour = |(style, token): (Option<Style>, &str)| {
        let name = match style.filter(|&style| style != Style::Plain)? {
            Style::Faint if !token.starts_with('[') => "comment".to_owned(),
            style => format!("{style:?}").to_lowercase(),
        };
        let [from, to] = place(token);
        Some(json!([from, to, name]))
    };
    styles(text).filter_map(colour).collect()
}

/// The passages of each step. They have the statements of [`outline`], in order.
pub fn slides(text: &str) -> Value {
    let (source, mut numbers) = (Source::new("", text), 0..);
    let mut passage = |passage: Passage<'_>| {
        let (passage, secret) = staged(&source, passage);
        json!({
            "narration": Vec::from_iter(passage.narration().iter().map(|paragraph| Line::prose(paragraph).html())),
            "shown": passage.shown,
            "statement": passage.statement.and_then(|_| numbers.next()),
            "isHeld": secret != Secret::Nothing,
        })
    };
    pieces(&source.text)
        .into_iter()
        .flat_map(steps)
        .map(|step| Value::from_iter(step.into_iter().map(&mut passage)))
        .collect()
}
