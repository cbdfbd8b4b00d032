//! What Tab offers: commands, their keywords, names, predicates, paths and signs.

use std::collections::BTreeSet;
use std::fs;

use rustyline::completion::Pair;

use super::forms::Fitting;
use crate::error::Source;
use crate::report::{Style, Terminal};
use crate::session::commands::{self, Command};
use crate::session::{Session, prelude};
use crate::syntax::split::{Lexeme, lexemes, statements};
use crate::syntax::token::{is_identifier, is_word_char};
use crate::syntax::{Names, quoted};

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
    let words: Vec<&str> = lexemes(statement).filter(|&(lexeme, _)| lexeme == Lexeme::Word).map(|(_, w)| w).collect();
    let named = |word: &&str| commands::all().find(|command| command.name == *word);
    let command = match words[..] {
        ["help"] if word.starts_with("sy") => return (head.len(), vec![pair("syntax", "syntax".into())]),
        [] | ["help"] => return (head.len(), command_names(word)),
        ["expect" | "assume", ref rest @ ..] if !rest.is_empty() => match rest.iter().find_map(named) {
            None => return (head.len(), command_names(word)),
            found => found,
        },
        [outer @ ("latex" | "draw"), ref rest @ ..] => rest.iter().find_map(named).or(named(&outer)),
        _ => words.first().and_then(named),
    };
    let mut options: BTreeSet<String> = match words[..] {
        ["example"] => prelude::examples().into_iter().map(|example| example.name).collect(),
        ["lesson"] => prelude::LESSONS.iter().map(|lesson| lesson.name.to_owned()).collect(),
        _ => operands(session, command, statement, &words, word),
    };
    options.retain(|option| option.starts_with(word));
    (head.len(), options.into_iter().map(|option| pair(&option, option.clone())).collect())
}

fn command_names(word: &str) -> Vec<Pair> {
    let mut found: Vec<&Command> = commands::all().filter(|command| command.name.starts_with(word)).collect();
    found.sort_by_key(|command| command.name);
    let display = |command: &Command| match found.len() {
        ..=MAX_SUMMARIES => format!("{:13}{}", command.name, command.summary),
        _ => command.name.to_owned(),
    };
    found.iter().map(|command| pair(&display(command), format!("{} ", command.name))).collect()
}

/// Names and keywords, or predicates where atoms are being written or no name fits.
fn operands(
    session: &Session,
    command: Option<&Command>,
    statement: &str,
    words: &[&str],
    word: &str,
) -> BTreeSet<String> {
    let state = &session.state;
    let in_atoms = statement.matches('{').count() > statement.matches('}').count()
        || (statement.contains(":-") && !statement.contains('}'));
    let (mut options, mut wants_pred) = (BTreeSet::new(), in_atoms || words.contains(&"without"));
    if !in_atoms {
        let after = command.map_or(&[][..], |command| {
            &words[words.iter().position(|word| *word == command.name).map_or(0, |at| at + 1)..]
        });
        let Fitting { keywords, kinds, predicates } =
            command.map(|command| Fitting::after(command, after)).unwrap_or_default();
        let named =
            state.entries.iter().filter(|(_, entry)| kinds.contains(&entry.value.kind()) || kinds.contains(&"any"));
        options.extend(named.map(|(name, _)| name.to_string()));
        options.extend(
            state
                .witness
                .iter()
                .filter(|_| kinds.contains(&"database") || kinds.contains(&"any"))
                .map(|_| "witness".to_owned()),
        );
        let in_tuple = statement.matches('(').count() > statement.matches(')').count();
        options.extend(keywords.into_iter().filter(|_| !in_tuple).map(String::from));
        wants_pred |= predicates && (kinds.is_empty() || words.last() == Some(&"about"));
        if !word.is_empty() && !kinds.is_empty() && !options.iter().any(|option| option.starts_with(word)) {
            options.extend(
                state.entries.keys().map(|name| name.to_string()).chain(["none", "without", "only"].map(String::from)),
            );
        }
    }
    if wants_pred || (!word.is_empty() && !options.iter().any(|option| option.starts_with(word))) {
        let names = Names::within(&session.symbols, state.clone());
        let preds = state.entries.values().flat_map(|entry| entry.preds()).filter(|pred| !pred.is_helper());
        options.extend(preds.map(|&pred| names.pred(pred)));
        options
            .extend(["exists", "false", "true"].into_iter().filter(|_| in_atoms && !word.is_empty()).map(String::from));
    }
    if words.contains(&"without") {
        let ontologies = state.entries.values().filter_map(|entry| entry.downcast::<crate::logic::Ontology>());
        for ontology in ontologies {
            let labels = ontology.rules().iter().filter_map(|rule| rule.label.as_deref());
            options.extend(labels.filter(|label| is_identifier(label)).map(String::from));
        }
    }
    options
}

/// The files whose path starts with `typed`, the inside of an open string at the end of `before`.
fn paths(before: &str, typed: &str) -> (usize, Vec<Pair>) {
    let (folder, stem) = typed.split_at(typed.rfind('/').map_or(0, |at| at + 1));
    let folder = Source::new("", "").resolve(if folder.is_empty() { "." } else { folder });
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
            ("set ti", "set timeout"),
            ("export sql Q sq", "export sql Q sqlite"),
            ("eval Q D by r", "eval Q D by rewriting"),
            ("random ontology G non", "random ontology G non_recursive"),
            ("triggers ", "triggers Run"),
            ("expect ye", "expect yes"),
            ("why Q", "why Q"),
            ("show Zoo om", "show Zoo omitted"),
            ("latex classify O ma", "latex classify O marking"),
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
