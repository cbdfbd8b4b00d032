//! Bounds on a JSON-LD text, whose parser recurses on nested objects and on terms that are defined by other terms.

use super::nesting::{MAX_DEPTH, too_deep};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::tokens::{Quotes, tokens};

pub fn check_limits(source: &Source, budget: &Budget) -> Result<()> {
    let mut depth = 0usize;
    for token in tokens(&source.text, Quotes::Double) {
        budget.tick()?;
        match token {
            "{" | "[" if depth == MAX_DEPTH => {
                return Err(source.error(token, too_deep("brackets")));
            }
            "{" | "[" => depth += 1,
            "}" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}
