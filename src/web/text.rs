//! What the page needs to know of a text before it is run. Its places are in UTF-16 units.

use serde_json::{Value, json};

use crate::commands::editing::styles;
use crate::commands::play::{Secret, staged, steps};
use crate::error::Source;
use crate::report::{Line, Style};
use crate::syntax::script::Passage;
use crate::syntax::split::statements;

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

pub fn outline(text: &str) -> Value {
    let mut place = places(text);
    statements(text)
        .map(|statement| json!(place(statement.text)))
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
    steps(&source.text)
        .into_iter()
        .map(|step| Value::from_iter(step.into_iter().map(&mut passage)))
        .collect()
}
