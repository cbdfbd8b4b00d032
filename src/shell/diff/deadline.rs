//! One timeout for all the parts of `omq diff`.

use std::time::{Duration, Instant};

/// The time by which all work must end, if there is one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(seconds: Option<f64>) -> Deadline {
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Deadline(time.and_then(|time| Instant::now().checked_add(time)))
    }

    pub fn left(self) -> Option<Duration> {
        Some(self.0?.saturating_duration_since(Instant::now()))
    }
}
