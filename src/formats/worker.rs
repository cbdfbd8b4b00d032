//! Waiting for work that may block, such as a read from a pipe.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::budget::Budget;
use crate::error::{Error, Result};

const POLL: Duration = Duration::from_millis(10);

/// Hands `work` to the host, and waits for as long as `budget` allows.
pub fn supervise<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (own, waiting, (sender, receiver)) = (budget.clone(), budget.clone(), mpsc::channel());
    let started = budget
        .host()
        .detach(Box::new(move || drop(sender.send(work(&own)))));
    started.map_err(|error| {
        Error::new(format!(
            "cannot start a thread: {}",
            super::text::cause(&error)
        ))
    })?;
    loop {
        // A host without threads has done the work, and may have no clock to wait by.
        match receiver.try_recv().or_else(|_| receiver.recv_timeout(POLL)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new("the work ended without a result"));
            }
            Err(RecvTimeoutError::Timeout) => waiting.poll()?,
        }
    }
}
