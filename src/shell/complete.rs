//! What Tab offers: commands, their keywords, names, predicates, paths and signs.

use std::fs;

use rustyline::completion::Pair;

use crate::budget::Budget;
use crate::error::Source;
use crate::formats::file::Files;
use crate::report::{Style, Terminal};
use crate::session::Session;
use crate::syntax::quoted;
use crate::syntax::split::{Lexeme, lexemes, statements};
use crate::syntax::token::is_word_char;

/// Up to this many commands are listed with their summaries.
const MAX_SUMMARIES: usize = 16;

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
    ("Sigma", "Σ"),
    ("sigma", "σ"),
    ("Gamma", "Γ"),
    ("phi", "φ"),
    ("psi", "ψ"),
];

fn pair(display: &str, replacement: String) -> Pair {
    Pair { display: Terminal::PLAIN.paint(Style::Plain, display), replacement }
}

/// The statement that the end of `text` is in; empty if a new one starts there.
pub fn open_statement(text: &str) -> &str {
    let Some(last) = statements(text).last() else { return "" };
    let start = last.text.as_ptr() as usize - text.as_ptr() as usize;
    if last.finished && text[start + last.text.len()..].contains([';', '\n']) { "" } else { &text[start..] }
}

/// The offset in `before`, the text up to the cursor, from which each of the candidates replaces it.
pub fn candidates(session: &Session, before: &str) -> (usize, Vec<Pair>) {
    match lexemes(before).last() {
        Some((Lexeme::BrokenString, token)) if token.starts_with('"') => return paths(before, &token[1..]),
        Some((Lexeme::Comment | Lexeme::BrokenString, _)) => return (0, Vec::new()),
        _ => {}
    }
    let head = before.trim_end_matches(is_word_char);
    let word = &before[head.len()..];
    if head.ends_with('\\') {
        let exact = SIGNS.iter().any(|&(name, _)| name == word);
        let signs = SIGNS.iter().filter(|&&(name, _)| if exact { name == word } else { name.starts_with(word) });
        return (head.len() - 1, signs.map(|(name, sign)| pair(&format!("\\{name} {sign}"), (*sign).into())).collect());
    }
    let statement = open_statement(head);
    if word.is_empty() && !statement.is_empty() && head.trim_end_matches([' ', '\t']).ends_with('\n') {
        // Tab at the start of a further line indents it, as pasted text expects.
        return (head.len(), vec![pair("", "  ".into())]);
    }
    let found = session.completions(statement, word);
    let is_short = found.len() <= MAX_SUMMARIES;
    let pairs = found.into_iter().map(|(text, summary)| match summary {
        Some(summary) if is_short => pair(&format!("{text:13}{summary}"), format!("{text} ")),
        Some(_) => pair(&text, format!("{text} ")),
        None => pair(&text, text.clone()),
    });
    (head.len(), pairs.collect())
}

/// The files whose path starts with `typed`, the inside of an open string at the end of `before`.
fn paths(before: &str, typed: &str) -> (usize, Vec<Pair>) {
    let (folder, stem) = typed.split_at(typed.rfind('/').map_or(0, |at| at + 1));
    let folder =
        Files::new(Budget::unlimited()).resolve(&Source::new("", ""), if folder.is_empty() { "." } else { folder });
    let mut found: Vec<Pair> = (fs::read_dir(folder).into_iter().flatten().flatten())
        .filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let wanted = name.starts_with(stem) && (!name.starts_with('.') || !stem.is_empty());
            let literal = wanted.then(|| quoted(&name))?;
            Some(match entry.path().is_dir() {
                true => pair(&format!("{name}/"), format!("{}/", &literal[1..literal.len() - 1])),
                false => pair(&name, literal[1..].to_owned()),
            })
        })
        .collect();
    found.sort_by(|a, b| a.display.cmp(&b.display));
    (before.len() - stem.len(), found)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn completed(before: &str) -> Vec<String> {
        let mut session = Session::new();
        session.run("example first; ontology Zoo { Penguin(x) -> Bird(x). }; chase Run = (O, D)").unwrap();
        let (start, found) = candidates(&session, before);
        found.into_iter().map(|pair| format!("{}{}", &before[..start], pair.replacement)).collect()
    }

    #[test]
    fn each_place_offers_what_fits_there() {
        for (before, after) in [
            ("list; und", "list; undo "),
            ("expect 2 sho", "expect 2 show "),
            ("show Z", "show Zoo"),
            ("show Zoo ab", "show Zoo about"),
            ("show Zoo about Pe", "show Zoo about Penguin"),
            ("query z(x) :- Bi", "query z(x) :- Bird"),
            ("ontology E = O without ba", "ontology E = O without back"),
            ("ontology E {\n", "ontology E {\n  "),
            ("ontology E { A(x) -> \\ex", "ontology E { A(x) -> ∃"),
            ("ontology E { A(x) \\to", "ontology E { A(x) →"),
            ("export sql Q sq", "export sql Q sqlite"),
            ("eval Q D by r", "eval Q D by rewriting"),
            ("latex classify O ma", "latex classify O marking"),
            ("contain (S, O, q) u ta", "contain (S, O, q) u table"),
            ("set ti", "set timeout"),
            ("random ontology G non", "random ontology G non_recursive"),
            ("triggers ", "triggers Run"),
            ("expect ye", "expect yes"),
            ("why Q", "why Q"),
            ("show Zoo om", "show Zoo omitted"),
            ("example fir", "example first"),
            ("load \"prel", "load \"prelude/"),
            ("load \"prelude/first.", "load \"prelude/first.omq\""),
        ] {
            assert_eq!(completed(before), [after]);
        }
        for before in ["list # sho", "accepts ", "set work ", "contain Q u as "] {
            assert!(completed(before).is_empty(), "{before}");
        }
        assert!(completed("why ").contains(&"why Q".to_owned()));
    }
}
