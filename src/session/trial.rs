//! One run of the block of a `search`, for one seed.

use super::Frame;
use crate::error::Error;
use crate::generate::Drawn;
use crate::logic::OrderedMap;

/// Why a trial ended before its block did.
#[derive(Clone)]
pub enum TrialEnding {
    /// An `assume` did not hold.
    SetAside,
    /// A budget ran out, so the seed shows nothing either way.
    Undecided,
    /// An `expect` did not hold.
    Broken(Error),
}

#[derive(Clone, Default)]
pub struct Trial {
    pub seed: u64,
    /// The object of each `random` statement and its name, by the statement's offset. One that is here is not drawn.
    pub drawn: OrderedMap<usize, (String, Drawn)>,
    pub ending: Option<TrialEnding>,
}

impl Trial {
    pub fn broken(&self) -> Option<&Error> {
        if let Some(TrialEnding::Broken(error)) = &self.ending {
            Some(error)
        } else {
            None
        }
    }

    pub fn objects(&self) -> Vec<Drawn> {
        self.drawn
            .values()
            .map(|(_, drawn)| drawn.clone())
            .collect()
    }
}

impl Frame {
    /// Ends the trial, if this is one, and says whether it is.
    pub fn end_trial(&mut self, ending: TrialEnding) -> bool {
        let Some(trial) = &mut self.trial else {
            return false;
        };
        trial.ending.get_or_insert(ending);
        self.ended = true;
        true
    }
}
