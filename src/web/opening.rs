//! The statements that bring a user's files into a worksheet.

use std::path::Path;

use serde_json::{Value, json};

use crate::error::Result;
use crate::formats::file::Files;
use crate::session::Session;
use crate::session::versions::{self, Format};
use crate::syntax::quoted;
use crate::syntax::split::{Lexeme, lexemes};
use crate::syntax::token::{is_word_char, string};

/// A longer session file is loaded, and stays out of the editor.
const MAX_EDITED: usize = 1 << 20;

/// The path by which `sheet` already reads the file, if it has one and no other.
fn named_in(sheet: &str, name: &str) -> Option<String> {
    let tokens = Vec::from_iter(lexemes(sheet).filter(|&(lexeme, _)| lexeme != Lexeme::Space));
    let read = tokens
        .windows(2)
        .filter(|pair| pair[1].0 == Lexeme::String && !["save", "to"].contains(&pair[0].1));
    let mut paths = read.filter_map(|pair| Some(string(pair[1].1).ok()?.1.into_owned()));
    let first = paths.find(|path| Path::new(path).ends_with(name))?;
    paths
        .all(|path| path == first || !Path::new(&path).ends_with(name))
        .then_some(first)
}

/// `family-tree.csv` as `Family_tree`.
fn object_name(name: &str) -> String {
    let stem = name
        .split('.')
        .next()
        .unwrap_or("")
        .replace(|c| !is_word_char(c), "_");
    let mut letters = stem.chars();
    match letters.next() {
        Some(first) if first.is_alphabetic() => first.to_uppercase().chain(letters).collect(),
        _ => format!("File{stem}"),
    }
}

/// A session's `text`, or else the `path` under which to keep the file and the `statement` that reads it.
/// The file is on the session's host.
pub fn opening(session: &Session, name: &str, sheet: &str) -> Result<Value> {
    if let Some(path) = named_in(sheet, name) {
        return Ok(json!({ "path": path }));
    }
    let (path, file, object) = (Path::new(name), quoted(name), object_name(name));
    let files = Files::new(session.state.settings.budget(session.monitor.clone()));
    let format = match &*versions::extension(path) {
        _ if name.starts_with("catalog-v001.") => return Ok(json!({ "path": name })),
        "csv" | "tsv" => "csv",
        "rq" | "sparql" => "sparql",
        _ if name.to_lowercase().ends_with(".omq.txt") => "omq",
        _ => Format::of(path, &files)?.word(),
    };
    let statement = match format {
        "omq" => {
            let text = files.read(path)?.text;
            if text.len() <= MAX_EDITED {
                return Ok(json!({ "text": text, "warnings": [] }));
            }
            format!("load {file}")
        }
        "csv" => format!("import csv {file} as {object} into Data"),
        _ => format!("import {format} {file} as {object}"),
    };
    Ok(
        json!({ "path": name, "statement": statement, "isOntology": !["csv", "sparql"].contains(&format) }),
    )
}

pub fn comparing([old, new]: &[String; 2]) -> String {
    format!(
        "import versions {} {}\n{}\n",
        quoted(old),
        quoted(new),
        versions::DIFF
    )
}
