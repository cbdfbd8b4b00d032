//! A report as Markdown, for a comment on a pull request. No text in it can become markup, a link or a mention.

use std::fmt::Write;

use super::{Block, Line, Style, Table, counted, thousands};
use crate::error::is_hidden;

/// The most bytes of a comment. GitHub takes 65,536 characters, and a job may add a mark of its own.
const MAX_BYTES: usize = 65_000;
/// The characters that a line keeps in a report that is too long.
const MAX_LINE: usize = 500;

fn visible(text: &str) -> String {
    text.replace(is_hidden, " ")
}

fn plain(text: &str) -> String {
    let mut out = String::new();
    for c in visible(text).chars() {
        match c {
            // A forge finds mentions, issues, links and emoji after it has read the escapes, so these get a gap.
            '@' | '#' => _ = write!(out, "\\{c}&#8203;"),
            '/' if out.ends_with(':') => out.push_str("&#8203;/"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' | '!' => {
                out.extend(['\\', c])
            }
            _ => out.push(c),
        }
    }
    out
}

/// More backticks than `text` has in a row, and at least `least`.
fn fence(text: &str, least: usize) -> String {
    "`".repeat(least.max(1 + text.split(|c| c != '`').map(str::len).max().unwrap_or(0)))
}

fn inline(line: &Line) -> String {
    let piece = |(style, text): (Style, &str)| match style {
        Style::Logic | Style::Constant | Style::Keyword => {
            let (fence, gap) = (fence(text, 1), if text.contains('`') { " " } else { "" });
            format!("{fence}{gap}{}{gap}{fence}", visible(text))
        }
        Style::Strong | Style::Good | Style::Bad | Style::Unsure if text == text.trim() => {
            format!("**{}**", plain(text))
        }
        _ => plain(text),
    };
    let text: String = line.typeset().map(piece).collect();
    // At the start of a line these would begin a list or underline a heading.
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    match &text.as_bytes()[digits..] {
        [b'-' | b'+' | b'=', ..] if digits == 0 => format!("\\{text}"),
        [b'.' | b')', ..] if digits > 0 => format!("{}\\{}", &text[..digits], &text[digits..]),
        _ => text,
    }
}

fn table(Table { header, rows }: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    // A bar ends a cell even inside backticks.
    let cell = |cell: &Line| inline(cell).replace("\\|", "|").replace('|', "\\|");
    let head = line(header.iter().map(|title| plain(title)).collect())
        + &line(vec!["---".to_owned(); header.len()]);
    rows.iter().fold(head, |text, row| {
        text + &line(row.iter().map(cell).collect())
    })
}

fn markdown(blocks: &[Block]) -> String {
    let block = |block: &Block| match block {
        Block::Heading(text) => format!("### {}\n", plain(text)),
        Block::Text(line) => inline(line) + "\n",
        Block::Code(lines) => {
            let text: String = lines.iter().map(|line| visible(line) + "\n").collect();
            format!("{0}\n{text}{0}\n", fence(&text, 3))
        }
        Block::Fields(entries) => entries
            .iter()
            .map(|(key, line)| format!("- {}: {}\n", plain(key), inline(line)))
            .collect(),
        Block::Table(it) => table(it),
        Block::Tree(nodes) => nodes
            .iter()
            .map(|(depth, line)| format!("{}- {}\n", "  ".repeat(*depth), inline(line)))
            .collect(),
        Block::Picture { .. } => String::new(),
    };
    Vec::from_iter(blocks.iter().map(block).filter(|text| !text.is_empty())).join("\n")
}

/// Cuts a line to [`MAX_LINE`] characters. True if it was longer.
fn shorten(line: &mut Line) -> bool {
    let mut room = MAX_LINE;
    for (at, (_, text)) in line.0.iter_mut().enumerate() {
        if let Some((end, _)) = text.char_indices().nth(room) {
            text.replace_range(end.., "…");
            line.0.truncate(at + 1);
            return true;
        }
        room -= text.chars().count();
    }
    false
}

/// Keeps at most `most` rows of a listing, and returns how many it had besides.
fn keep_rows(block: &mut Block, most: usize) -> usize {
    fn keep<T>(rows: &mut Vec<T>, most: usize) -> usize {
        rows.drain(most.min(rows.len())..).len()
    }
    match block {
        Block::Tree(nodes) => keep(nodes, most),
        Block::Table(table) => keep(&mut table.rows, most),
        Block::Code(lines) => keep(lines, most),
        Block::Fields(entries) => keep(entries, most),
        _ => 0,
    }
}

/// A report as a comment. If it is too long for one, its long lines and its longest listings are cut, and it says so.
pub fn comment(mut blocks: Vec<Block>) -> String {
    let mut text = markdown(&blocks);
    if text.len() <= MAX_BYTES {
        return text;
    }
    let mut shortened = 0;
    for block in &mut blocks {
        let lines = match block {
            Block::Text(line) => vec![line],
            Block::Tree(nodes) => nodes.iter_mut().map(|(_, line)| line).collect(),
            Block::Fields(entries) => entries.iter_mut().map(|(_, line)| line).collect(),
            Block::Table(table) => table.rows.iter_mut().flatten().collect(),
            _ => Vec::new(),
        };
        shortened += lines.into_iter().map(shorten).filter(|&it| it).count();
    }
    let mut dropped = 0;
    // No row takes fewer than 4 bytes.
    let mut most = MAX_BYTES / 4;
    loop {
        dropped += blocks
            .iter_mut()
            .map(|it| keep_rows(it, most))
            .sum::<usize>();
        let mut cuts = Vec::new();
        if shortened > 0 {
            cuts.push(format!(
                "{} after {MAX_LINE} characters",
                counted(shortened, "line")
            ));
        }
        if dropped > 0 {
            let rows = counted(dropped, "row");
            cuts.push(format!(
                "{rows} after the first {} of a section",
                thousands(most)
            ));
        }
        text = format!(
            "{}\n**Cut to fit a comment:** {}. Without `--markdown`, nothing is cut for its size.\n",
            markdown(&blocks),
            cuts.join(", and ")
        );
        if text.len() <= MAX_BYTES || most == 0 {
            return text;
        }
        most = most * 3 / 4;
    }
}
