//! One run of a `search` block, on one seed.

use std::sync::Arc;

use super::{Frame, Session};
use crate::error::{Error, Result, Source};
use crate::generate::Drawn;
use crate::logic::OrderedMap;

/// Why a trial ended before its block did.
#[derive(Clone)]
pub enum Ending {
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
    pub ending: Option<Ending>,
}

/// What a trial left behind.
pub struct Tried {
    pub trial: Trial,
    pub session: Session,
}

impl Frame {
    /// Ends the trial, if this is one, and says whether it is.
    pub fn end_trial(&mut self, ending: Ending) -> bool {
        let Some(trial) = &mut self.trial else { return false };
        trial.ending.get_or_insert(ending);
        self.ended = true;
        true
    }
}

impl Session {
    /// Runs `block`, a slice of `source`, on a copy of the session.
    pub(super) fn attempt(&self, source: &Source, block: &str, files: &Frame, trial: Trial) -> Result<Tried> {
        // With a cache of its own, what a trial can do within its steps does not depend on the trials before it.
        let mut session = Session { cache: Arc::default(), history: Vec::new(), ..self.clone() };
        let mut frame = Frame { files: files.files.clone(), searching: true, trial: Some(trial), ..Frame::default() };
        session.replay(source, block, &mut frame, &mut drop)?;
        Ok(Tried { trial: frame.trial.unwrap_or_default(), session })
    }
}
