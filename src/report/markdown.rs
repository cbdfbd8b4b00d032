//! A report as Markdown, for a comment on a pull request. No text in it can become markup, a link or a mention.

use std::fmt::Write;

use super::{Block, Line, Style, Table};
use crate::error::is_hidden;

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

pub fn markdown(blocks: &[Block]) -> String {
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
