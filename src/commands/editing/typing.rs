//! Help with typing: when a statement is finished, and what Tab offers.

use serde::Serialize;

use crate::session::Session;
use crate::syntax::quoted;
use crate::syntax::split::{Lexeme, lexemes, statements};
use crate::syntax::token::is_word_char;

const SIGNS: &[(&str, &str)] = &[
    ("exists", "∃"),
    ("to", "→"),
    ("rightarrow", "→"),
    ("leftarrow", "←"),
    ("and", "∧"),
    ("wedge", "∧"),
    ("or", "∨"),
    ("vee", "∨"),
    ("top", "⊤"),
    ("bot", "⊥"),
    ("forall", "∀"),
    ("neg", "¬"),
    ("sqsubseteq", "⊑"),
    ("equiv", "≡"),
    ("sqcap", "⊓"),
    ("sqcup", "⊔"),
    ("circ", "∘"),
    ("inverse", "⁻"),
    ("Sigma", "Σ"),
    ("sigma", "σ"),
    ("Gamma", "Γ"),
    ("phi", "φ"),
    ("psi", "ψ"),
];

/// A command, a keyword, a name, a predicate, a path or a sign.
#[derive(Serialize)]
pub struct Candidate {
    pub label: String,
    /// What is put in.
    pub text: String,
    /// A command has one.
    pub summary: Option<&'static str>,
}

fn candidate(label: String, text: String) -> Candidate {
    Candidate {
        label,
        text,
        summary: None,
    }
}

/// Whether Enter should start a further line. Outside a block, an empty line ends any statement.
pub fn is_unfinished(text: &str) -> bool {
    statements(text).last().is_some_and(|last| {
        let in_block = last.text.matches('{').count() > last.text.matches('}').count();
        !last.finished && (in_block || !text.trim_end_matches([' ', '\r']).ends_with('\n'))
    })
}

/// The statement that the end of `text` is in; empty if a new one starts there.
pub fn open_statement(text: &str) -> &str {
    let Some(last) = statements(text).last() else {
        return "";
    };
    let start = last.text.as_ptr() as usize - text.as_ptr() as usize;
    if last.finished && text[start + last.text.len()..].contains([';', '\n']) {
        ""
    } else {
        &text[start..]
    }
}

impl Session {
    /// The offset in `before`, the text up to the cursor, from which each of the candidates replaces it.
    /// `entries` gives the names in a folder, and says which are folders.
    pub(crate) fn candidates(
        &self,
        before: &str,
        entries: impl Fn(&str) -> Vec<(String, bool)>,
    ) -> (usize, Vec<Candidate>) {
        match lexemes(before).last() {
            Some((Lexeme::BrokenString, token)) if token.starts_with('"') => {
                let (folder, stem) = token[1..].split_at(token.rfind('/').unwrap_or(0));
                return (
                    before.len() - stem.len(),
                    paths(entries(if folder.is_empty() { "." } else { folder }), stem),
                );
            }
            Some((Lexeme::Comment | Lexeme::BrokenString, _)) => return (0, Vec::new()),
            _ => {}
        }
        let head = before.trim_end_matches(is_word_char);
        let word = &before[head.len()..];
        if head.ends_with('\\') {
            let exact = SIGNS.iter().any(|&(name, _)| name == word);
            let signs = SIGNS.iter().filter(|&&(name, _)| {
                if exact {
                    name == word
                } else {
                    name.starts_with(word)
                }
            });
            return (
                head.len() - 1,
                signs
                    .map(|(name, sign)| candidate(format!("\\{name} {sign}"), (*sign).into()))
                    .collect(),
            );
        }
        let statement = open_statement(head);
        if word.is_empty()
            && !statement.is_empty()
            && head.trim_end_matches([' ', '\t']).ends_with('\n')
        {
            // Tab at the start of a further line indents it, as pasted text expects.
            return (head.len(), vec![candidate(String::new(), "  ".into())]);
        }
        let found = self
            .completions(statement, word)
            .into_iter()
            .map(|(label, summary)| {
                let text = if summary.is_some() {
                    format!("{label} ")
                } else {
                    label.clone()
                };
                Candidate {
                    label,
                    text,
                    summary,
                }
            });
        (head.len(), found.collect())
    }
}

/// The entries of a folder that start with `stem`, as the rest of a string.
fn paths(entries: Vec<(String, bool)>, stem: &str) -> Vec<Candidate> {
    let is_wanted =
        |name: &str| name.starts_with(stem) && (!name.starts_with('.') || !stem.is_empty());
    let found = entries
        .into_iter()
        .filter(|(name, _)| is_wanted(name))
        .map(|(name, is_folder)| {
            let literal = quoted(&name);
            match is_folder {
                true => candidate(
                    format!("{name}/"),
                    format!("{}/", &literal[1..literal.len() - 1]),
                ),
                false => candidate(name, literal[1..].to_owned()),
            }
        });
    let mut found = Vec::from_iter(found);
    found.sort_by(|a, b| a.label.cmp(&b.label));
    found
}
