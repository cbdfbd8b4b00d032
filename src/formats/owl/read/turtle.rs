//! Language tags that the OWL API writes in Turtle, and that its grammar or BCP 47 does not allow.

use std::borrow::Cow;

use crate::budget::{Budget, Limited};
use crate::error::Source;
use crate::formats::scanner::word_length;
use crate::formats::terms::language_tag;
use crate::formats::tokens::{Quotes, tokens};
use crate::logic::Set;

/// The tag after the `@` that `text` starts with.
fn tag(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('@')?;
    let tag = &rest[..word_length(rest, |byte| byte == b'-')];
    (!tag.is_empty()).then_some(tag)
}

/// The text of `source` with a well-formed tag for each other one.
pub fn with_mended_tags<'a>(source: &'a Source, budget: &Budget) -> Limited<Cow<'a, str>> {
    let text = &source.text;
    // This also finds what only looks like a tag, in a string or a comment. It spares most files the second pass.
    let signs = text.match_indices('@').map(|(at, _)| text.split_at(at));
    let after_quotes = signs.filter(|(before, _)| before.ends_with(['"', '\'']));
    let mut malformed = Set::from_iter(after_quotes.filter_map(|(_, rest)| tag(rest)));
    malformed.retain(|&tag| language_tag(tag) != tag);
    if malformed.is_empty() {
        return Ok(text.into());
    }
    let mut out = String::with_capacity(text.len());
    let mut copied = 0;
    for token in tokens(text, Quotes::Turtle) {
        budget.tick()?;
        let end = source.offset(token) + token.len();
        if token.starts_with(['"', '\''])
            && let Some(tag) = tag(&text[end..]).filter(|tag| malformed.contains(tag))
        {
            out.extend([&text[copied..=end], &language_tag(tag)]);
            copied = end + 1 + tag.len();
        }
    }
    out.push_str(&text[copied..]);
    Ok(out.into())
}
