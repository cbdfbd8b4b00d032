//! Syntax colours, for what is typed and for what a file shows.

use crate::report::{Line, Style, Terminal};
use crate::session::commands;
use crate::syntax::script::Passage;
use crate::syntax::split::{Lexeme, lexemes};

pub const PROMPT: &str = "omq> ";
/// Lines of one statement that are echoed.
const MAX_ECHO: usize = 40;

const KEYWORDS: &[&str] = &["exists", "true", "false", "none", "without", "only", "of", "as"];
const CONNECTIVES: &[&str] = &["->", ":-", "|", "→", "←", "∃", "∧", "∨", "⊤", "⊥"];

/// `text` in colour, as wide as it was.
pub fn highlighted(terminal: Terminal, text: &str) -> String {
    let mut out = String::new();
    let (mut depth, mut wants_command) = (0usize, true);
    let mut tokens = lexemes(text).peekable();
    while let Some((lexeme, token)) = tokens.next() {
        let style = match lexeme {
            Lexeme::Newline | Lexeme::Space => {
                wants_command |= lexeme == Lexeme::Newline && depth == 0;
                out.extend(token.chars().filter(|&c| !c.is_control() || c == '\n' || c == '\t'));
                continue;
            }
            Lexeme::Comment | Lexeme::Label => Style::Faint,
            Lexeme::String => Style::Constant,
            Lexeme::BrokenString => Style::Bad,
            Lexeme::Iri => Style::Logic,
            Lexeme::Word if tokens.peek().is_some_and(|&(_, next)| next == "(" || next == "/") => Style::Logic,
            Lexeme::Word if wants_command && commands::all().any(|command| command.name == token) => {
                wants_command = token == "expect" || token == "assume";
                Style::Strong
            }
            Lexeme::Word if token.starts_with(|c: char| c.is_ascii_digit()) => Style::Constant,
            Lexeme::Word if KEYWORDS.contains(&token) => Style::Keyword,
            Lexeme::Sign if CONNECTIVES.contains(&token) => Style::Keyword,
            Lexeme::Word | Lexeme::Sign => Style::Plain,
        };
        match token {
            "(" | "{" => depth += 1,
            ")" | "}" => depth = depth.saturating_sub(1),
            ";" => wants_command = true,
            _ => {}
        }
        out += &terminal.paint(style, token.trim_end_matches('\r'));
    }
    out
}

/// A passage as it would look at the prompt, under its narration.
pub fn passage(terminal: Terminal, passage: &Passage<'_>) -> String {
    let bar = terminal.paint(Style::Keyword, "▌");
    let paragraphs = passage
        .narration()
        .into_iter()
        .map(|paragraph| format!("{bar} {}\n", terminal.wrapped(&Line::prose(&paragraph), 2, &format!("{bar} "))));
    let mut out = paragraphs.collect::<Vec<_>>().join(&format!("{bar}\n"));
    if passage.statement.is_some() {
        let mut lines = passage.shown.lines();
        let shown: Vec<String> = lines.by_ref().take(MAX_ECHO).map(crate::error::brief).collect();
        let text = highlighted(terminal, &shown.join("\n")) + if lines.next().is_some() { "\n…" } else { "" };
        let gap = if out.is_empty() { "" } else { "\n" };
        out += &format!("{gap}{}{}\n", terminal.paint(Style::Good, PROMPT), text.replace('\n', "\n     "));
    }
    out
}
