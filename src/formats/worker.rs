//! Running work that knows no budget: another crate's parser, which may recurse or panic, or a read that may block.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::budget::{Budget, Monitor};
use crate::error::{Error, Result};

/// Address space, of which only the part in use costs memory.
const STACK: usize = 128 << 20;
const POLL: Duration = Duration::from_millis(10);

/// Runs `work` on a thread of its own, and waits for as long as `budget` allows.
/// After that the thread is left behind, and the budget that it was given is interrupted.
pub fn supervise<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (monitor, (sender, receiver)) = (Arc::<Monitor>::default(), mpsc::channel());
    let inner = Budget::new(None, None, None, monitor.clone());
    let spawned = std::thread::Builder::new().stack_size(STACK).spawn(move || drop(sender.send(work(&inner))));
    spawned.map_err(|error| Error::new(format!("cannot start a thread: {}", super::file::cause(&error))))?;
    let waiting = budget.clone();
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return result,
            Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::new("the parser failed on this input")),
            Err(mpsc::RecvTimeoutError::Timeout) => waiting.poll().inspect_err(|_| monitor.interrupt())?,
        }
    }
}
