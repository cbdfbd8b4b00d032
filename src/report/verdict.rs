//! Yes, no or unknown.

use std::fmt;

use serde::Serialize;

use super::Style;

/// The answer to a yes-or-no question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Proved.
    Yes,
    /// Refuted.
    No,
    /// Not decided within the budget.
    Unknown,
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Verdict {
        if holds { Verdict::Yes } else { Verdict::No }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Verdict {
    pub(crate) fn style(self) -> Style {
        match self {
            Verdict::Yes => Style::Good,
            Verdict::No => Style::Bad,
            Verdict::Unknown => Style::Unsure,
        }
    }
}
