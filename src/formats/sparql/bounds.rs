//! What a query must keep to before spargebra reads it: that parser recurses, copies names, and cannot be stopped.

use crate::error::{Error, Result, Source};
use crate::formats::tokens::{Quotes, tokens};
use crate::logic::MAX_ARGUMENTS;
use crate::logic::Set;

const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 64;
/// The levels that a parenthesis counts as: the parser takes time exponential in the nesting of expressions.
const PARENTHESIS: usize = 8;
/// The most `/` in the paths of a query: the parser recurses at each, and copies a path for each object.
const MAX_STEPS: usize = 10_000;
/// The most for the number of tokens times the longest: any token may cost a copy of a prefix or a subject.
const MAX_COPIES: usize = 256 << 20;

pub fn check(source: &Source) -> Result<()> {
    if source.text.len() > MAX_BYTES {
        return Err(Error::new(format!(
            "{} is larger than 1 MiB, which is the limit for a query",
            source.name
        )));
    }
    let (mut depth, mut parentheses) = (0usize, 0usize);
    let (mut steps, mut path) = (0, 0);
    let (mut count, mut longest) = (0usize, "");
    let (mut variables, mut previous) = (Set::default(), "");
    for token in tokens(&source.text, Quotes::Turtle) {
        match token {
            "(" => parentheses += 1,
            ")" => parentheses = parentheses.saturating_sub(1),
            // The parser also recurses at `!` and `<<`. No UCQ has either, so their levels need never be closed.
            "[" | "{" | "!" | "<<" => depth += 1,
            "]" => depth = depth.saturating_sub(1),
            "}" => (depth, path) = (depth.saturating_sub(1), 0),
            "/" => (steps, path) = (steps + 1, path + 1),
            "," => steps += path,
            "." | ";" => path = 0,
            // In an expression, what looks like an IRI may be two comparisons.
            _ if parentheses > 0 && token.starts_with('<') => {
                let (open, deepest) =
                    token
                        .bytes()
                        .fold((0usize, 0), |(open, deepest), byte| match byte {
                            b'(' | b'!' => (open + 1, deepest.max(open + 1)),
                            b')' => (open.saturating_sub(1), deepest),
                            _ => (open, deepest),
                        });
                parentheses += if deepest > 1 { deepest } else { open };
            }
            _ => {}
        }
        if depth + PARENTHESIS * parentheses > MAX_DEPTH {
            let message = format!("brackets nest more than {MAX_DEPTH} deep, which is the limit");
            return Err(source.error(token, message).hint(format!(
                "a `(` counts as {PARENTHESIS}, and each `!` or `<<` as one"
            )));
        }
        if steps > MAX_STEPS {
            return Err(source.error(
                token,
                format!("the paths have more than {MAX_STEPS} steps, which is the limit"),
            ));
        }
        // Each may be an answer variable, and the parser takes time quadratic in their number.
        if matches!(previous, "?" | "$")
            && variables.insert(token)
            && variables.len() > MAX_ARGUMENTS
        {
            return Err(source.error(
                token,
                format!("the query has more than {MAX_ARGUMENTS} variables, which is the limit"),
            ));
        }
        previous = token;
        count += 1;
        longest = if token.len() > longest.len() {
            token
        } else {
            longest
        };
    }
    if count.saturating_mul(longest.len()) > MAX_COPIES {
        let most = MAX_COPIES / count;
        return Err(source.error(
            longest,
            format!(
                "this is longer than {most} bytes, which is the limit in a query of {count} tokens"
            ),
        ));
    }
    Ok(())
}
