//! The three outcomes of a question, each with its evidence.

use super::plan::Method;
use super::standing::Standing;
use crate::budget::{Limited, Stop};
use crate::logic::Set;

#[derive(Clone, Debug)]
pub enum Verdict<Yes, No> {
    Yes(Yes),
    No(No),
    Unknown(Unknown),
}

/// Why a question has no verdict.
#[derive(Clone, Debug, Default)]
pub struct Unknown {
    /// The budget that ended the methods, unless all gave up.
    pub stop: Option<Stop>,
    /// For a containment: the methods, and what is known about such pairs if the budget reached that far.
    pub tried: Vec<Method>,
    pub standing: Option<Standing>,
}

impl<Yes, No> From<Stop> for Verdict<Yes, No> {
    fn from(stop: Stop) -> Self {
        Verdict::unknown(Some(stop))
    }
}

impl<No> Verdict<(), (usize, No)> {
    /// Whether all of some things hold. A "no" is the first that fails, with its place.
    pub fn of_all(each: impl IntoIterator<Item = Verdict<(), No>>) -> Self {
        each.into_iter()
            .enumerate()
            .fold(Verdict::Yes(()), |all, (at, next)| match (all, next) {
                (all @ Verdict::No(_), _) | (all, Verdict::Yes(())) => all,
                (_, Verdict::No(evidence)) => Verdict::No((at, evidence)),
                (all, open) => Verdict::unknown(all.stop().or(open.stop())),
            })
    }
}

impl<Yes, No> Verdict<Yes, No> {
    pub fn unknown(stop: Option<Stop>) -> Self {
        Verdict::Unknown(Unknown {
            stop,
            ..Unknown::default()
        })
    }

    /// `None` if undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Verdict::Yes(_) => Some(true),
            Verdict::No(_) => Some(false),
            Verdict::Unknown(_) => None,
        }
    }

    pub fn map_no<Other>(self, f: impl FnOnce(No) -> Other) -> Verdict<Yes, Other> {
        match self {
            Verdict::Yes(evidence) => Verdict::Yes(evidence),
            Verdict::No(evidence) => Verdict::No(f(evidence)),
            Verdict::Unknown(unknown) => Verdict::Unknown(unknown),
        }
    }

    /// The budget that left it undecided.
    pub fn stop(&self) -> Option<Stop> {
        match self {
            Verdict::Unknown(unknown) => unknown.stop,
            _ => None,
        }
    }

    /// The evidence of a "no", nothing for a "yes", and otherwise the budget that ran out.
    pub fn refutation(self) -> Limited<Option<No>> {
        match self {
            Verdict::Yes(_) => Ok(None),
            Verdict::No(evidence) => Ok(Some(evidence)),
            Verdict::Unknown(unknown) => Err(unknown.stop.unwrap_or(Stop::Steps)),
        }
    }
}

/// Whether all of some things hold, given whether each does.
pub fn all_hold(each: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let each: Set<Option<bool>> = each.into_iter().collect();
    if each.contains(&Some(false)) {
        Some(false)
    } else {
        (!each.contains(&None)).then_some(true)
    }
}
