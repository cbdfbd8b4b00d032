//! What Tab offers, as the line editor wants it.

use std::fs;

use rustyline::completion::Pair;

use crate::budget::Budget;
use crate::commands::editing::typing::Candidate;
use crate::error::Source;
use crate::formats::file::Files;
use crate::report::{Style, Terminal};
use crate::session::Session;

/// Up to this many commands are listed with their summaries.
const MAX_SUMMARIES: usize = 16;

/// The offset in `before`, the text up to the cursor, from which each of the candidates replaces it.
pub fn candidates(session: &Session, before: &str) -> (usize, Vec<Pair>) {
    let (start, found) = session.candidates(before, entries);
    let is_short = found.len() <= MAX_SUMMARIES;
    let pair = |Candidate {
                    label,
                    text,
                    summary,
                }| {
        let label = summary
            .filter(|_| is_short)
            .map(|summary| format!("{label:13}{summary}"))
            .unwrap_or(label);
        Pair {
            display: Terminal::PLAIN.paint(Style::Plain, &label),
            replacement: text,
        }
    };
    (start, found.into_iter().map(pair).collect())
}

fn entries(folder: &str) -> Vec<(String, bool)> {
    let folder = Files::new(Budget::unlimited()).resolve(&Source::new("", ""), folder);
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir())))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn completed(before: &str) -> Vec<String> {
        let mut session = Session::new();
        session
            .run("example first; ontology Zoo { Penguin(x) -> Bird(x). }; chase Run = (O, D)")
            .unwrap();
        let (start, found) = candidates(&session, before);
        found
            .into_iter()
            .map(|pair| format!("{}{}", &before[..start], pair.replacement))
            .collect()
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
