//! Long work beside Python: its other threads go on, and Ctrl-C stops the work.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use omq::Interrupter;
use pyo3::prelude::*;

/// The time between two looks for a signal.
const TICK: Duration = Duration::from_millis(50);
/// As large as the stack of the command's main thread. That of a Python thread may be far smaller.
const STACK: usize = 8 << 20;

/// Does `work` on a thread of its own. If a signal handler raises meanwhile, that is the result once the work has stopped.
pub fn beside<T: Send>(
    py: Python<'_>,
    interrupter: &Interrupter,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker =
                thread::Builder::new()
                    .stack_size(STACK)
                    .spawn_scoped(scope, move || {
                        let _running = running;
                        work()
                    })?;
            let mut signals = Ok(());
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                signals = signals.and_then(|()| Python::attach(|py| py.check_signals()));
                if signals.is_err() {
                    interrupter.interrupt();
                }
            }
            let result = worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            signals.map(|()| result)
        })
    })
}
