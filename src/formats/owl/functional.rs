//! Functional syntax, read a run of axioms at a time: horned-owl cannot be stopped while it builds the syntax tree of
//! a text, and that tree is many times the text's size.

use horned_owl::io::{ParserConfiguration, ofn};
use horned_owl::model::Build;

use super::document::{Document, invalid};
use super::{MAX_DEPTH, Text};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::tokens::{Quotes, tokens};

/// A run ends with the first axiom that makes it this long, and as long as the header that is read with it.
const RUN_BYTES: usize = 64 << 10;

/// Where the header ends, after `Ontology(`, and where each run but the last ends.
fn cuts(source: &Source, budget: &Budget) -> Result<Vec<usize>> {
    let (mut cuts, mut depth, mut previous, mut is_inside) = (Vec::new(), 0usize, "", false);
    for token in tokens(&source.text, Quotes::Double) {
        budget.tick()?;
        let end = source.offset(token) + token.len();
        match token {
            "(" if depth == MAX_DEPTH => {
                return Err(
                    source.error(token, format!("brackets nest more than {MAX_DEPTH} deep, which is the limit"))
                );
            }
            "(" => {
                if depth == 0 && previous == "Ontology" && cuts.is_empty() {
                    cuts.push(end);
                    is_inside = true;
                }
                depth += 1;
            }
            ")" => {
                depth = depth.saturating_sub(1);
                is_inside &= depth > 0;
                if is_inside && depth == 1 && end - cuts[cuts.len() - 1] >= RUN_BYTES.max(cuts[0]) {
                    cuts.push(end);
                }
            }
            _ => {}
        }
        previous = token;
    }
    Ok(cuts)
}

/// Reads the document whose first token is at the offset `start`.
pub fn read(source: &Source, start: usize, budget: &Budget) -> Result<Document> {
    let (text, cuts) = (&source.text, cuts(source, budget)?);
    let (build, mut document) = (Build::<Text>::new(), Document::default());
    let mut from = cuts.first().copied().unwrap_or(start).max(start);
    let header = &text[start..from];
    for &to in cuts.iter().skip(1).chain([&usize::MAX]) {
        budget.poll()?;
        let run =
            text.get(from..to).map_or_else(|| [header, &text[from..]].concat(), |run| [header, run, ")"].concat());
        let place = |at: usize| at.checked_sub(header.len()).map_or(start + at, |inside| from + inside);
        let read = ofn::reader::read(&mut run.as_bytes(), ParserConfiguration::new(&build));
        document.add(read.map_err(|error| invalid(error, source, text, place))?.0);
        from = to;
    }
    Ok(document)
}
