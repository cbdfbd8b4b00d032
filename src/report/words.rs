//! Numbers and lists as a sentence has them.

pub use crate::error::thousands;

/// `1 rule`, `2 rules`, `3 queries`.
pub fn counted(count: usize, noun: &str) -> String {
    let noun = match noun
        .strip_suffix('y')
        .filter(|stem| !stem.ends_with(['a', 'e']))
    {
        _ if count == 1 => noun.to_owned(),
        Some(stem) => format!("{stem}ies"),
        None if noun.ends_with("ch") || noun.ends_with('s') => format!("{noun}es"),
        None => format!("{noun}s"),
    };
    format!("{} {noun}", thousands(count))
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

/// The first few items joined by commas, and how many more there are.
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = items.into_iter();
    let shown = joined(items.by_ref().take(8), ", ");
    // Counting the items one by one would spell each out.
    let more = match items.size_hint() {
        (least, Some(most)) if least == most => most,
        _ => items.count(),
    };
    match more {
        0 => shown,
        more => format!("{shown} and {} more", thousands(more)),
    }
}
