//! Running the block of a `search`: once for a seed, on a copy of the session.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::allowances;
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result, Source};
use crate::generate::{Drawn, Fate, Sweep, shrink, sweep};
use crate::session::trial::{Trial, TrialEnding};
use crate::session::{Context, Frame, Session, Settings, State};

pub struct Counterexample {
    /// The `expect` that fails on it.
    pub broken: Error,
    /// How many parts its objects had before they were shrunk.
    pub parts: usize,
    /// Whether no further part can go.
    pub minimal: bool,
    pub drawn: Vec<(String, Drawn)>,
    /// The session as the block leaves it.
    pub state: Arc<State>,
}

/// A block, and the session that each trial starts from.
pub struct Hunt<'a> {
    source: &'a Source,
    block: &'a str,
    frame: Frame,
    session: Session,
    /// Those of each command in the block.
    settings: Settings,
}

impl<'a> Hunt<'a> {
    pub fn new(cx: &Context<'a>, block: &'a str) -> Hunt<'a> {
        let settings = Settings {
            work: cx.state().settings.work.or(Some(allowances::TRIAL)),
            ..cx.state().settings
        };
        let frame = Frame {
            files: cx.frame.files.clone(),
            searching: true,
            ..Frame::default()
        };
        Hunt {
            source: cx.source,
            block,
            frame,
            session: cx.session.clone(),
            settings,
        }
    }

    /// Runs the block on a copy of `session`, and returns the trial and the state that it leaves.
    fn attempt(
        &self,
        session: &Session,
        timeout: Option<f64>,
        trial: Trial,
    ) -> Result<(Trial, Arc<State>)> {
        let mut session = Session {
            history: Vec::new(),
            ..session.clone()
        };
        *session.settings_mut() = Settings {
            timeout,
            ..self.settings
        };
        let mut frame = Frame {
            trial: Some(trial),
            ..self.frame.clone()
        };
        session.replay(self.source, self.block, &mut frame, &mut drop)?;
        Ok((frame.trial.unwrap_or_default(), session.state))
    }

    pub fn sweep(&self, seeds: RangeInclusive<u64>, clock: &Budget) -> Result<Sweep> {
        clock.phase("searching");
        let saved = Source::new("<session>", self.session.saved_within(clock.clone())?);
        sweep(seeds, clock, || {
            // A worker rebuilds the session, to have a symbol table that no other thread locks.
            let mut session = Session {
                monitor: self.session.monitor.child(),
                ..Session::new()
            };
            session.replay(&saved, &saved.text, &mut Frame::default(), &mut drop)?;
            Ok(move |seed, clock: &Budget| {
                let timeout = clock.time_left().map(|time| time.as_secs_f64());
                match self
                    .attempt(
                        &session,
                        timeout,
                        Trial {
                            seed,
                            ..Trial::default()
                        },
                    )
                    .map(|(trial, _)| trial.ending)
                {
                    Ok(None) => Fate::Held,
                    Ok(Some(TrialEnding::SetAside)) => Fate::SetAside,
                    Ok(Some(TrialEnding::Undecided)) => Fate::Undecided,
                    Ok(Some(TrialEnding::Broken(_))) | Err(_) => Fate::Decisive,
                }
            })
        })
    }

    /// Runs a decisive seed again, for its error or its counterexample; `None` if it now runs out of budget.
    pub fn examine(&self, seed: u64, clock: &Budget) -> Result<Option<Counterexample>> {
        clock.phase("shrinking");
        let attempt = |trial| self.attempt(&self.session, self.settings.timeout, trial);
        let first = attempt(Trial {
            seed,
            ..Trial::default()
        });
        let (mut best, mut state) =
            first.map_err(|error| error.hint(format!("this happened at seed {seed}")))?;
        let (parts, place) = (
            best.objects().iter().map(Drawn::parts).sum(),
            best.broken().map(|error| error.place().cloned()),
        );
        let minimal = place.is_some()
            && shrink(best.objects(), clock, |object, smaller| {
                let mut trial = Trial {
                    ending: None,
                    ..best.clone()
                };
                trial.drawn[object].1 = smaller;
                let is_same = |(trial, _): &(Trial, _)| {
                    trial.broken().map(|error| error.place().cloned()) == place
                };
                (best, state) = attempt(trial).ok().filter(is_same)?;
                Some(best.objects())
            });
        if self.session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        let broken = best.broken().cloned();
        Ok(broken.map(|broken| Counterexample {
            broken,
            parts,
            minimal,
            drawn: best.drawn.into_values().collect(),
            state,
        }))
    }
}
