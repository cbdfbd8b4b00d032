//! The progress line of a long command, and Ctrl-C.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use crate::budget::Monitor;
use crate::report::{Style, Terminal, thousands};

/// A command that is quicker than this shows no progress.
const QUIET: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
/// Ctrl-C ends the process if an earlier one has gone unheeded for this long.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Activity {
    started: Option<Instant>,
    interrupted: Option<Instant>,
    /// The line, while it is on the screen.
    line: Option<ProgressBar>,
}

#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Activity>>);

/// A command runs for as long as this lives.
pub struct Running<'a>(&'a Progress);

impl Progress {
    /// Starts to watch `monitor`. The line is drawn only if there is a `terminal` for it.
    pub fn start(monitor: Arc<Monitor>, terminal: Option<Terminal>, at_prompt: bool) -> Progress {
        let progress = Progress::default();
        let (shared, interrupted) = (progress.clone(), monitor.clone());
        // Without a handler or a thread, Ctrl-C ends the process and no line is drawn: commands still run.
        let _ = ctrlc::set_handler(move || shared.interrupt(&interrupted, at_prompt));
        if let Some(terminal) = terminal {
            let shared = progress.clone();
            let _ = thread::Builder::new().spawn(move || {
                loop {
                    thread::sleep(REDRAW);
                    shared.draw(&monitor, terminal);
                }
            });
        }
        progress
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn interrupt(&self, monitor: &Monitor, at_prompt: bool) {
        monitor.interrupt();
        if at_prompt {
            let mut activity = self.activity();
            if activity.started.is_none()
                || activity
                    .interrupted
                    .get_or_insert_with(Instant::now)
                    .elapsed()
                    < PATIENCE
            {
                return;
            }
        } else {
            // A run has nothing to keep. It gets a moment to say where it stopped.
            thread::sleep(QUIET);
        }
        std::process::exit(Status::Interrupted as i32);
    }

    fn draw(&self, monitor: &Monitor, terminal: Terminal) {
        let mut activity = self.activity();
        let Some(elapsed) = activity
            .started
            .map(|started| started.elapsed())
            .filter(|&time| time > QUIET)
        else {
            return;
        };
        let (phase, steps) = monitor.progress();
        let line = format!(
            "{}: {:.1} s, {} units of work ({})",
            if phase.is_empty() { "working" } else { phase },
            elapsed.as_secs_f64(),
            thousands(steps),
            if activity.interrupted.is_some() {
                "stopping"
            } else {
                "Ctrl-C stops"
            }
        );
        let line: String = line
            .chars()
            .take(super::screen::size().0.saturating_sub(1))
            .collect();
        let plain = ProgressStyle::with_template("{msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = activity
            .line
            .get_or_insert_with(|| ProgressBar::no_length().with_style(plain));
        bar.set_message(terminal.paint(Style::Faint, &line));
    }

    /// Takes the line off the screen, and keeps it off while the guard lives.
    pub fn hide(&self) -> MutexGuard<'_, Activity> {
        let mut activity = self.activity();
        activity.line.take().inspect(ProgressBar::finish_and_clear);
        activity
    }

    pub fn running(&self) -> Running<'_> {
        *self.hide() = Activity {
            started: Some(Instant::now()),
            ..Activity::default()
        };
        Running(self)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        *self.0.hide() = Activity::default();
    }
}
