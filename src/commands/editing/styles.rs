//! Syntax colours, apart from any medium.

use crate::commands;
use crate::report::Style;
use crate::syntax::split::{Lexeme, lexemes};

const KEYWORDS: &[&str] = &[
    "exists", "forall", "true", "false", "none", "without", "only", "of", "as",
];
const CONNECTIVES: &[&str] = &[
    "->", ":-", "|", "→", "←", "∃", "∧", "∨", "⊤", "⊥", "∀", "<-", "=>", "⊑", "≡", "⊓", "⊔", "∘",
];

/// The pieces of `text`, which together spell it. White space has no style.
pub fn styles(text: &str) -> impl Iterator<Item = (Option<Style>, &str)> {
    let (mut depth, mut wants_command) = (0usize, true);
    let mut tokens = lexemes(text).peekable();
    std::iter::from_fn(move || {
        let (lexeme, token) = tokens.next()?;
        let style = match lexeme {
            Lexeme::Newline | Lexeme::Space => {
                wants_command |= lexeme == Lexeme::Newline && depth == 0;
                return Some((None, token));
            }
            Lexeme::Comment | Lexeme::Label => Style::Faint,
            Lexeme::String => Style::Constant,
            Lexeme::BrokenString => Style::Bad,
            Lexeme::Iri => Style::Logic,
            Lexeme::Word
                if tokens
                    .peek()
                    .is_some_and(|&(_, next)| next == "(" || next == "/") =>
            {
                Style::Logic
            }
            Lexeme::Word
                if wants_command && commands::all().any(|command| command.name == token) =>
            {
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
        Some((Some(style), token))
    })
}
