//! Why the checker refuses a proof, and where.

use std::fmt;

use crate::budget::Stop;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The proof is wrong, in this place and for this reason.
    Flaw(String),
    /// The budget was spent first.
    Stopped(Stop),
}

pub type Checked<T> = Result<T, Refusal>;

impl Refusal {
    pub(super) fn flaw(reason: &str) -> Refusal {
        Refusal::Flaw(reason.to_owned())
    }

    pub(super) fn within(self, place: impl fmt::Display) -> Refusal {
        match self {
            Refusal::Flaw(reason) => Refusal::Flaw(format!("{place}: {reason}")),
            stopped => stopped,
        }
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

pub(super) fn require(holds: bool, otherwise: &str) -> Checked<()> {
    if holds {
        Ok(())
    } else {
        Err(Refusal::flaw(otherwise))
    }
}

/// What an obligation is about. A `rule` is one of the program before the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A claim holds of a fact of the database.
    Data { claim: usize },
    /// A rule keeps a claim true or, without one, the right side has its head.
    Rule { rule: usize, claim: Option<usize> },
    /// The context of a rule has an atom of its head.
    Head { rule: usize },
    /// The context of a rule is closed under a rule of the next program.
    Closure { rule: usize, under: usize },
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Origin::Data { claim } => write!(f, "claim {claim} on the data"),
            Origin::Rule { rule, claim: None } => write!(f, "rule {rule}"),
            Origin::Rule {
                rule,
                claim: Some(claim),
            } => write!(f, "claim {claim} under rule {rule}"),
            Origin::Head { rule } => write!(f, "the head of rule {rule}"),
            Origin::Closure { rule, under } => {
                write!(f, "the context of rule {rule} under rule {under}")
            }
        }
    }
}
