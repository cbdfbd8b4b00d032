//! Syntax colours, for what is typed and for what a file shows.

use crate::commands::editing::styles;
use crate::report::{Line, Style, Terminal};
use crate::syntax::script::Passage;

pub const PROMPT: &str = "omq> ";
/// Lines of one statement that are echoed.
const MAX_ECHO: usize = 40;

/// `text` in colour, as wide as it was.
pub fn highlighted(terminal: Terminal, text: &str) -> String {
    let paint = |(style, token): (Option<Style>, &str)| match style {
        Some(style) => terminal.paint(style, token.trim_end_matches('\r')),
        None => token
            .chars()
            .filter(|&c| !c.is_control() || c == '\n' || c == '\t')
            .collect(),
    };
    styles(text).map(paint).collect()
}

/// A passage as it would look at the prompt, under its narration.
pub fn passage(terminal: Terminal, passage: &Passage<'_>) -> String {
    let bar = terminal.paint(Style::Keyword, "▌");
    let paragraphs = passage.narration().into_iter().map(|paragraph| {
        format!(
            "{bar} {}\n",
            terminal.wrapped(&Line::prose(&paragraph), 2, &format!("{bar} "))
        )
    });
    let mut out = paragraphs.collect::<Vec<_>>().join(&format!("{bar}\n"));
    if passage.statement.is_some() {
        let mut lines = passage.shown.lines();
        let shown: Vec<String> = lines
            .by_ref()
            .take(MAX_ECHO)
            .map(crate::error::brief)
            .collect();
        let text = highlighted(terminal, &shown.join("\n"))
            + if lines.next().is_some() { "\n…" } else { "" };
        let gap = if out.is_empty() { "" } else { "\n" };
        out += &format!(
            "{gap}{}{}\n",
            terminal.paint(Style::Good, PROMPT),
            text.replace('\n', "\n     ")
        );
    }
    out
}
