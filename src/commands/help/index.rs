//! Looking up words in the two pages of the manual that are compiled in: the glossary, and the results of the paper.

use crate::commands::kit::*;

const GLOSSARY: &str = include_str!("../../../docs/glossary.md");
const PAPER: &str = include_str!("../../../docs/paper.md");

/// The kinds of things that the paper numbers.
const KINDS: [&str; 10] = [
    "proposition",
    "lemma",
    "theorem",
    "corollary",
    "claim",
    "definition",
    "example",
    "algorithm",
    "table",
    "section",
];

/// The rows of a page's tables, without their headers.
fn rows(page: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    let next_lines = page.lines().skip(1).chain([""]);
    let lines = page
        .lines()
        .zip(next_lines)
        .filter(|(_, next)| !next.starts_with("|-"));
    lines.filter_map(|(line, _)| {
        Some(
            line.strip_prefix("| ")?
                .strip_suffix(" |")?
                .split(" | ")
                .collect(),
        )
    })
}

/// The kind that a word in lower case names: `lemmas`, `prop` or `thm`.
fn kind(word: &str) -> Option<&'static str> {
    let stem = if word == "thm" {
        "theorem"
    } else {
        word.trim_end_matches('s')
    };
    KINDS
        .into_iter()
        .find(|kind| stem.len() >= 3 && kind.starts_with(stem))
}

/// What a text cites, as in `Corollary 7, Lemmas 50 to 52, 54`.
fn citations(text: &str) -> Vec<(&'static str, usize)> {
    let (mut cited, mut current, mut previous) = (Vec::new(), None, "");
    let text = text.to_lowercase();
    for word in text
        .split([' ', ',', '(', ')'])
        .filter(|word| !word.is_empty())
    {
        let word = word.split('.').next().unwrap_or(word);
        match (word.parse::<u8>().map(usize::from), current) {
            (Ok(last), Some(kind)) => {
                let first = cited
                    .last()
                    .filter(|_| previous == "to")
                    .map_or(last, |&(_, before)| before + 1);
                cited.extend((first..=last).map(|number| (kind, number)));
            }
            _ if word == "to" => {}
            _ => current = kind(word),
        }
        previous = word;
    }
    cited
}

/// The rows of the two pages that are about some words.
pub struct Articles {
    terms: Vec<Vec<&'static str>>,
    results: Vec<Vec<&'static str>>,
}

impl Articles {
    /// `phrase` is in lower case.
    pub fn about(phrase: &str) -> Articles {
        let plain = |text: &str| text.to_lowercase().replace(['-', '_'], " ");
        let singular = plain(
            phrase
                .strip_suffix('s')
                .filter(|stem| stem.len() > 1)
                .unwrap_or(phrase),
        );
        let starts_a_word =
            |text: &str| format!(" {}", plain(text)).contains(&format!(" {singular}"));
        let asked = citations(phrase);
        let is_cited =
            |row: &Vec<&str>| citations(row[0]).iter().any(|cited| asked.contains(cited));
        Articles {
            terms: rows(GLOSSARY).filter(|row| starts_a_word(row[0])).collect(),
            results: rows(PAPER).filter(is_cited).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.results.is_empty()
    }
}

impl View for Articles {
    fn view(&self, page: &mut Page, _: &Names) {
        for row in &self.terms {
            let [term, meaning, commands] = row[..] else {
                continue;
            };
            page.heading(term);
            page.text(Line::prose(&format!("{meaning} See {commands}.")));
        }
        for row in &self.results {
            let (title, text) = match row[..] {
                [result, about, commands, _test] => {
                    (format!("{result}: {about}"), format!("See {commands}."))
                }
                [place, printed, here] => (
                    format!("{place}: where omq differs"),
                    format!("Paper: {printed}. Here: {here}."),
                ),
                [device, instead] => (
                    device.to_owned(),
                    format!("This has no command. In its place: {instead}."),
                ),
                _ => continue,
            };
            page.heading(title);
            page.text(Line::prose(&text.replace("\\|", "|")));
        }
    }
}
