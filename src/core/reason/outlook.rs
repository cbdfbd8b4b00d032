//! What each question can promise under some rules, in the words that `classify` gives.

use crate::methods::classify::Classes;
use crate::methods::regular::Fit;

/// The first case that applies.
fn first(cases: &[(bool, &'static str)], otherwise: &'static str) -> &'static str {
    cases
        .iter()
        .find(|case| case.0)
        .map_or(otherwise, |case| case.1)
}

/// Each question with its promise. `ends` is whether the chase is sure to end.
pub fn outlook(classes: Classes, fit: &Fit, ends: bool) -> [(&'static str, &'static str); 4] {
    let decided = classes.rewritable() || fit.is_regular();
    let chase = [(
        ends,
        "the restricted and the Skolem chase end on every database",
    )];
    let eval = [(decided || ends || fit.is_exact(), "exact")];
    let rewrite = [
        (classes.rewritable(), "ends on every query"),
        (
            fit.is_regular(),
            "ends, with a rewriting or the proof that there is none",
        ),
    ];
    let contain = [
        (
            decided,
            "exact against regular, non-recursive and sticky OMQs, on either side",
        ),
        (
            classes.full || fit.is_exact(),
            "exact on the left of a regular, non-recursive or sticky OMQ, and on the right of a linear, non-recursive or \
             sticky one",
        ),
        (
            ends,
            "exact on the right of a linear, non-recursive or sticky OMQ; otherwise it may say unknown",
        ),
    ];
    [
        ("chase", first(&chase, "may go on for ever")),
        (
            "eval",
            first(
                &eval,
                "sound; exact where the chase or the rewriting ends, or a finite model shows it",
            ),
        ),
        (
            "rewrite",
            first(
                &rewrite,
                "may find no end, since a query need not have a UCQ rewriting",
            ),
        ),
        (
            "contain",
            first(
                &contain,
                "looks for a proof and for a counterexample, and may say unknown",
            ),
        ),
    ]
}
