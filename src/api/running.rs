//! Running the session language from a program.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::budget::Monitor;
use crate::commands::syntax_errors;
use crate::error::{Error, Result, Source};
use crate::report::Outcome;
use crate::session::{Event, Frame, Session};
use crate::syntax::split::statements;

/// Stops what a session is doing, from another thread.
///
/// ```
/// use std::sync::mpsc;
/// use std::time::Duration;
///
/// let mut session = omq::Session::new();
/// let (interrupter, (running, ended)) = (session.interrupter(), mpsc::channel::<()>());
/// std::thread::spawn(move || {
///     while ended.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
///         interrupter.interrupt();
///     }
/// });
/// let error = session.run("search 1..999999999999 { expect 0 list }").unwrap_err();
/// assert_eq!(error.kind(), omq::ErrorKind::Interrupted);
/// # drop(running);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<Monitor>);

impl Interrupter {
    /// Asks the running statement or question to stop. It has no effect on later ones.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

/// The outcomes of some statements, each of which runs when its outcome is asked for. See [`Session::outcomes`].
pub struct Outcomes<'s> {
    session: &'s mut Session,
    source: Source,
    /// The bytes of the source that have been run.
    done: usize,
    frame: Frame,
    /// What the latest statement has reported, and is not handed out yet. A `load` reports many.
    pending: VecDeque<Result<Outcome>>,
    warnings: Vec<Error>,
}

impl Iterator for Outcomes<'_> {
    type Item = Result<Outcome>;

    fn next(&mut self) -> Option<Result<Outcome>> {
        while self.pending.is_empty() && !self.frame.ended {
            let statement = statements(&self.source.text[self.done..]).next()?.text;
            self.done = self.source.offset(statement) + statement.len();
            let result =
                self.session
                    .replay(
                        &self.source,
                        statement,
                        &mut self.frame,
                        &mut |event| match event {
                            Event::Warning(warning) => self.warnings.push(warning),
                            Event::Outcome(mut outcome) => {
                                outcome.warnings = std::mem::take(&mut self.warnings);
                                self.pending.push_back(Ok(*outcome));
                            }
                        },
                    );
            self.frame.ended |= result.is_err();
            self.pending.extend(result.err().map(Err));
        }
        self.pending.pop_front()
    }
}

impl Session {
    /// Runs the statements of `text` and returns their outcomes. Warnings are in [`Outcome::warnings`].
    ///
    /// # Errors
    ///
    /// Stops at the first statement that fails. That statement changes nothing; the earlier ones stand.
    pub fn run(&mut self, text: &str) -> Result<Vec<Outcome>> {
        self.outcomes(text).collect()
    }

    /// As [`Session::run`], one outcome at a time, so that an error loses none before it. An error is the last item.
    ///
    /// ```
    /// let mut session = omq::Session::new();
    /// let mut outcomes = session.outcomes("database Pets { Cat(tom). }\nshow Pts");
    /// assert_eq!(outcomes.next().unwrap()?.command(), "database");
    ///
    /// let error = outcomes.next().unwrap().unwrap_err();
    /// assert_eq!(error.place().map(|place| (place.line, place.column)), Some((2, 6)));
    /// assert_eq!(error.hints(), ["did you mean `Pets`?"]);
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn outcomes(&mut self, text: &str) -> Outcomes<'_> {
        self.monitor.reset();
        let (source, frame) = (Source::new("<input>", text), Frame::default());
        Outcomes {
            session: self,
            source,
            done: 0,
            frame,
            pending: VecDeque::new(),
            warnings: Vec::new(),
        }
    }

    /// The error of each statement of `text` that does not parse. Nothing is run, and no name is looked up.
    ///
    /// ```
    /// assert_eq!(omq::Session::check("eval Q\neval Q D\ncontain Q,").len(), 2);
    /// ```
    pub fn check(text: &str) -> Vec<Error> {
        syntax_errors(&Source::new("<input>", text)).collect()
    }

    /// A handle that stops this session and its clones.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.monitor.clone())
    }
}
