//! Bounds on a JSON-LD text, whose parser recurses on nested objects and on terms that are defined by other terms.

use std::borrow::Cow;

use super::nesting::{MAX_DEPTH, too_deep};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::tokens::{Quotes, tokens};
use crate::logic::Set;

/// The longest chain of terms that are each defined by the next, times the nesting of their contexts.
const MAX_CHAIN: usize = 100;

/// The terms of a context and of those within it.
struct Context<'a> {
    span: &'a str,
    /// Each term with a text of its definition, which may be another term or start with one.
    uses: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    nesting: usize,
}

impl Context<'_> {
    fn check(&self, source: &Source, budget: &Budget) -> Result<()> {
        let mut links = Vec::new();
        for (term, text) in &self.uses {
            let prefix = text.split_once(':').map(|(prefix, _)| prefix);
            let used = [Some(&**text), prefix].into_iter().flatten();
            links.extend(used.filter(|used| used != term).map(|used| (&**term, used)));
        }
        // Each round takes the last link off every chain.
        for _ in 0..MAX_CHAIN / self.nesting {
            budget.spend(links.len())?;
            let defined = Set::from_iter(links.iter().map(|&(term, _)| term));
            links.retain(|(_, used)| defined.contains(used));
            if links.is_empty() {
                return Ok(());
            }
        }
        let message = format!(
            "the terms of this context define one another in a cycle, or more than {MAX_CHAIN} deep, which is the limit"
        );
        Err(source.error(self.span, message))
    }
}

/// The text of a string in quotes.
fn unquoted(token: &str) -> Cow<'_, str> {
    if token.contains('\\') {
        serde_json::from_str::<String>(token)
            .unwrap_or_default()
            .into()
    } else {
        token.trim_matches('"').into()
    }
}

pub fn check_limits(source: &Source, budget: &Budget) -> Result<()> {
    // For each open bracket, the key whose value is being read in it.
    let mut keys: Vec<Cow<'_, str>> = Vec::new();
    // The outermost context that is being read, with the number of brackets around it.
    let mut open: Option<(usize, Context<'_>)> = None;
    let mut tokens = tokens(&source.text, Quotes::Double).peekable();
    while let Some(token) = tokens.next() {
        budget.tick()?;
        match token {
            "{" | "[" if keys.len() == MAX_DEPTH => {
                return Err(source.error(token, too_deep("brackets")));
            }
            "{" | "[" => keys.push("@".into()),
            "}" | "]" => _ = keys.pop(),
            _ if token.starts_with('"') => {
                let text = unquoted(token);
                let is_key = tokens.peek() == Some(&":");
                if let Some(key) = keys.last_mut().filter(|_| is_key) {
                    key.clone_from(&text);
                }
                if is_key && text == "@context" {
                    let fresh = Context {
                        span: token,
                        uses: Vec::new(),
                        nesting: 1,
                    };
                    let (_, context) = open.get_or_insert((keys.len(), fresh));
                    let nesting = keys.iter().filter(|key| *key == "@context").count();
                    context.nesting = context.nesting.max(nesting);
                } else if let Some((around, context)) = &mut open {
                    let term = keys.iter().skip(*around).rfind(|key| !key.starts_with('@'));
                    context.uses.extend(term.map(|term| (term.clone(), text)));
                }
            }
            _ => {}
        }
        let has_ended = |(around, _): &mut (usize, _)| {
            keys.len() < *around || (keys.len() == *around && token == ",")
        };
        if let Some((_, context)) = open.take_if(has_ended) {
            context.check(source, budget)?;
        }
    }
    open.map_or(Ok(()), |(_, context)| context.check(source, budget))
}
