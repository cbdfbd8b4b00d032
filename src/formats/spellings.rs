//! Distinct names for our symbols in another language.

use std::hash::Hash;

use crate::logic::{Map, OrderedMap, Set};

/// No two keys get names that are equal, even regardless of case.
pub struct Spellings<K> {
    given: OrderedMap<K, String>,
    taken: Set<String>,
    /// The last suffix tried for each wish.
    suffixes: Map<String, usize>,
}

impl<K: Hash + Eq> Spellings<K> {
    pub fn avoiding<S: AsRef<str>>(reserved: impl IntoIterator<Item = S>) -> Self {
        let taken = reserved
            .into_iter()
            .map(|name| name.as_ref().to_lowercase())
            .collect();
        Spellings {
            given: OrderedMap::default(),
            taken,
            suffixes: Map::default(),
        }
    }

    /// The name of `key`: at first its `wish`, with `_2`, `_3`, ... if that is taken.
    pub fn get(&mut self, key: K, wish: impl FnOnce() -> String) -> &str {
        self.given.entry(key).or_insert_with(|| {
            let wish = wish();
            let mut name = wish.clone();
            while !self.taken.insert(name.to_lowercase()) {
                let suffix = self.suffixes.entry(wish.to_lowercase()).or_insert(1);
                *suffix += 1;
                name = format!("{wish}_{suffix}");
            }
            name
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &str)> {
        self.given.iter().map(|(key, name)| (key, name.as_str()))
    }
}

/// `name` in ASCII letters, digits and `_`, starting in lower case, as Prolog's kin want it.
pub fn lower_word(name: &str) -> String {
    let mut word: String = name
        .chars()
        .take(60)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .collect();
    if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
        word.insert(0, 'n');
    }
    word[..1].make_ascii_lowercase();
    word
}

/// A user's text made fit for a comment that ends with its line. Spark would expand `${`, and join lines at a `\`.
pub fn comment(text: &str) -> String {
    let text = text
        .replace(
            |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
            " ",
        )
        .replace("${", "$ {");
    if text.ends_with('\\') {
        text + "."
    } else {
        text
    }
}
