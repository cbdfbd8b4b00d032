//! Running work that knows no budget: another crate's parser, which may recurse or panic, or a read that may block.

use std::cell::OnceCell;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::budget::{Budget, Monitor};
use crate::error::{Error, Result};

/// Address space, of which only the part in use costs memory.
const STACK: usize = 128 << 20;
const POLL: Duration = Duration::from_millis(10);

thread_local! {
    /// On a supervised thread, what tells it that nobody waits any more.
    static SUPERVISOR: OnceCell<Arc<Monitor>> = const { OnceCell::new() };
}

/// Ends a supervised thread that nobody waits for, by unwinding it without a message. Elsewhere it does nothing.
/// It is for code that another crate calls, and that has no way to return an error.
#[inline]
pub fn checkpoint() {
    if SUPERVISOR.with(|monitor| monitor.get().is_some_and(|monitor| monitor.is_interrupted())) {
        std::panic::resume_unwind(Box::new(()));
    }
}

/// Runs `work` on a thread of its own, and waits for as long as `budget` allows.
/// After that the thread ends at its next [`checkpoint`], or its next look at the budget that it was given.
pub fn supervise<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (monitor, (sender, receiver)) = (Arc::<Monitor>::default(), mpsc::channel());
    let watched = monitor.clone();
    let spawned = std::thread::Builder::new().stack_size(STACK).spawn(move || {
        SUPERVISOR.with(|monitor| _ = monitor.set(watched.clone()));
        drop(sender.send(work(&Budget::new(None, None, None, watched))));
    });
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Stop;

    #[test]
    fn work_that_nobody_waits_for_ends_at_a_checkpoint() {
        let (alive, watcher) = mpsc::channel::<()>();
        let stopped = supervise(&Budget::new(None, None, Some(0), Arc::default()), move |_| -> Result<()> {
            let _alive = alive;
            loop {
                checkpoint();
            }
        });
        assert_eq!(stopped.unwrap_err().stop(), Some(Stop::Steps));
        assert!(watcher.recv().is_err());
    }
}
