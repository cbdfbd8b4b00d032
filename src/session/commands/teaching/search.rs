//! `search`: a block of statements over a range of seeds, until one breaks an `expect`.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use super::{Command, random};
use crate::budget::Stop;
use crate::error::{Error, Result, Source};
use crate::report::{Verdict, counted, thousands};
use crate::session::trial::{Ending, Trial, Tried};
use crate::session::{Context, Frame, Session, Settings};
use crate::syntax::Args;
use crate::syntax::split::statements;
use crate::syntax::token::identifier;

pub const SEARCH: Command = Command {
    name: "search",
    usage: &["search FIRST..LAST { STATEMENTS }"],
    summary: "hunt for a counterexample among random objects",
    details: "The block runs once for each seed, on every core, each time on a copy of the session. Its `random` statements \
        draw with that seed, an `assume` that fails sets the seed aside, and an `expect` that fails is a counterexample.\n\n\
        \"No\" gives the least such seed. Its objects are shrunk until no rule, atom or fact can go, and are left in the \
        session. \"Yes\" is about these seeds only. Each command in the block has 200,000 units of work, or those of `set work`; a \
        seed that needs more is counted as undecided. The timeout is for the whole search.",
    example: "search 1..500 {\n  random ontology G guarded\n  expect sticky classify G\n}",
    run: search,
};

const TRIAL_STEPS: u64 = 200_000;
/// What the main thread has, so that a block that runs there runs on a worker.
const STACK: usize = 8 << 20;

/// What the workers share. They take the seeds in order, and finish all below one that ends the search.
#[derive(Default)]
struct Tally {
    next: AtomicU64,
    /// The least seed that is not to be tried: past the range, or one that broke an `expect` or gave an error.
    end: AtomicU64,
    held: AtomicU64,
    set_aside: AtomicU64,
    undecided: AtomicU64,
}

impl Tally {
    fn tried(&self) -> u64 {
        self.held.load(Relaxed) + self.set_aside.load(Relaxed) + self.undecided.load(Relaxed)
    }
}

struct Hunt<'a> {
    source: &'a Source,
    block: &'a str,
    frame: Frame,
    /// Those of each command in the block.
    settings: Settings,
}

impl Hunt<'_> {
    fn attempt(&self, session: &Session, trial: Trial) -> Result<Tried> {
        session.attempt(self.source, self.block, &self.frame, trial)
    }

    /// A worker rebuilds the session from `saved`, to have a symbol table that no other thread locks.
    fn work(&self, mut session: Session, saved: &Source, tally: &Tally) -> Result<()> {
        session.replay(saved, &saved.text, &mut Frame::default(), &mut drop)?;
        *session.settings_mut() = self.settings;
        loop {
            let seed = tally.next.fetch_add(1, Relaxed);
            if seed >= tally.end.load(Relaxed) {
                return Ok(());
            }
            let ending = self.attempt(&session, Trial { seed, ..Trial::default() }).map(|tried| tried.trial.ending);
            match ending {
                _ if session.monitor.is_interrupted() => return Ok(()),
                Ok(None) => tally.held.fetch_add(1, Relaxed),
                Ok(Some(Ending::SetAside)) => tally.set_aside.fetch_add(1, Relaxed),
                Ok(Some(Ending::Undecided)) => tally.undecided.fetch_add(1, Relaxed),
                Ok(Some(Ending::Broken(_))) | Err(_) => tally.end.fetch_min(seed, Relaxed),
            };
        }
    }

    /// Tries the seeds on every core. Returns why it stopped, if the time ran out.
    fn sweep(&self, cx: &Context<'_>, tally: &Tally) -> Result<Option<Stop>> {
        let saved = Source::new("<session>", cx.session.saved_within(cx.clock.clone())?);
        let (monitor, main) = (Session::new().monitor, thread::current());
        thread::scope(|scope| {
            let spawn = |_| {
                let session = Session { monitor: monitor.clone(), ..Session::new() };
                thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || {
                    let result = self.work(session, &saved, tally);
                    main.unpark();
                    result
                })
            };
            let workers: Vec<_> = (0..rayon::current_num_threads()).flat_map(spawn).collect();
            if workers.is_empty() {
                return Err(Error::new("the system refuses to start a thread"));
            }
            let (mut stop, mut shown) = (None, 0);
            while stop.is_none() && !workers.iter().all(|worker| worker.is_finished()) {
                thread::park_timeout(Duration::from_millis(5));
                let tried = tally.tried();
                stop = cx.clock.spend((tried - shown) as usize).and_then(|()| cx.clock.poll()).err();
                shown = tried;
            }
            monitor.interrupt();
            let results =
                workers.into_iter().map(|worker| worker.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
            let result: Result<()> = results.collect::<Vec<_>>().into_iter().collect();
            match stop {
                Some(Stop::Interrupt) => Err(Stop::Interrupt.into()),
                Some(stop) => Ok(Some(stop)),
                None => result.map(|()| None),
            }
        })
    }

    /// Drops parts of the drawn objects for as long as the same `expect` breaks. False if the time ran out first.
    fn shrink(&self, cx: &Context<'_>, session: &Session, best: &mut Tried) -> bool {
        let place = |tried: &Tried| match &tried.trial.ending {
            Some(Ending::Broken(error)) => error.place().cloned(),
            _ => None,
        };
        loop {
            let mut shrunk = false;
            for object in 0..best.trial.drawn.len() {
                let mut part = 0;
                while part < best.trial.drawn[object].1.parts() {
                    if cx.clock.poll().is_err() {
                        return false;
                    }
                    let candidate = best.trial.drawn[object].1.without(part).and_then(|smaller| {
                        let mut trial = Trial { ending: None, ..best.trial.clone() };
                        trial.drawn[object].1 = smaller;
                        self.attempt(session, trial).ok().filter(|tried| place(tried) == place(best))
                    });
                    match candidate {
                        Some(tried) => (*best, shrunk) = (tried, true),
                        None => part += 1,
                    }
                }
            }
            if !shrunk {
                return true;
            }
        }
    }

    /// Runs the seed that ended the sweep again, in the user's session, and reports its error or its counterexample.
    fn examine(&self, cx: &mut Context<'_>, seed: u64) -> Result<()> {
        cx.budget.phase("shrinking");
        let (mut session, settings) = (cx.session.clone(), cx.state().settings);
        *session.settings_mut() = Settings { timeout: settings.timeout, ..self.settings };
        let mut best = self
            .attempt(&session, Trial { seed, ..Trial::default() })
            .map_err(|error| error.hint(format!("this happened at seed {seed}")))?;
        let sizes = |tried: &Tried| tried.trial.drawn.values().map(|(_, drawn)| drawn.parts()).sum::<usize>();
        let before = sizes(&best);
        let minimal = matches!(best.trial.ending, Some(Ending::Broken(_))) && self.shrink(cx, &session, &mut best);
        if cx.session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        let Some(Ending::Broken(error)) = &best.trial.ending else {
            cx.out.decide(
                Verdict::Unknown,
                format!("seed {seed} broke an `expect`, but ran out of budget when run again"),
            );
            return Ok(());
        };
        let earlier = std::mem::replace(&mut cx.session.state, best.session.state.clone());
        cx.adopt(&earlier);
        Arc::make_mut(&mut cx.session.state).settings = settings;
        cx.out.decide(Verdict::No, format!("at seed {seed}, {}", error.message()));
        cx.out.field("seed", seed);
        cx.out.field("minimal", minimal);
        let cut = if minimal { "" } else { ", until the time ran out" };
        cx.out.heading(format!("The counterexample, shrunk from {} to {}{cut}", counted(before, "part"), sizes(&best)));
        best.trial.drawn.values().for_each(|(name, drawn)| random::report(cx, name, drawn));
        cx.out.note("These objects are in the session, to ask about or to `save`.");
        Ok(())
    }
}

fn seeds(args: &mut Args<'_>) -> Result<RangeInclusive<u64>> {
    let first = args.count("a range of seeds, such as 1..1000")?;
    args.require("`..`")?;
    let expected = args.expected("a last seed, from the first one to 10^18");
    let last =
        args.optional_count().map(|last| last as u64).filter(|last| (first as u64..=10u64.pow(18)).contains(last));
    Ok(first as u64..=last.ok_or(expected)?)
}

fn check_block(cx: &Context<'_>, block: &str) -> Result<()> {
    let words: Vec<&str> = statements(block).filter_map(|statement| Some(identifier(statement.text).ok()?.1)).collect();
    match words.contains(&"expect") {
        _ if cx.frame.searching || words.contains(&"search") => Err(Error::new("one search cannot stand in another")),
        true => Ok(()),
        false => Err(Error::new("this block has no `expect`, so no seed could break it")),
    }
}

fn search<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (seeds, block) = (seeds(args)?, args.statements()?);
    args.end()?;
    check_block(cx, block)?;
    cx.budget.phase("searching");
    let settings = cx.state().settings;
    let settings = Settings { timeout: None, work: settings.work.or(Some(TRIAL_STEPS)), ..settings };
    let hunt = Hunt { source: cx.source, block, frame: cx.frame.clone(), settings };
    let tally = Tally { next: (*seeds.start()).into(), end: (seeds.end() + 1).into(), ..Tally::default() };
    let stop = hunt.sweep(cx, &tally)?;
    let end = tally.end.load(Relaxed);
    if seeds.contains(&end) {
        return hunt.examine(cx, end);
    }
    let [held, set_aside, undecided] =
        [&tally.held, &tally.set_aside, &tally.undecided].map(|count| count.load(Relaxed));
    let found = format!("no counterexample in {}", counted(tally.tried() as usize, "seed"));
    match stop {
        Some(stop) => cx.out.decide(Verdict::Unknown, format!("{found}, and {stop}")),
        None if undecided > 0 => cx.out.decide(Verdict::Unknown, format!("{found}, but some were not decided")),
        None if held == 0 => cx.out.decide(Verdict::Unknown, "no seed met the assumptions"),
        None => cx.out.decide(Verdict::Yes, format!("{found}, which is evidence and no proof")),
    }
    for (label, key, count) in
        [("held", "held", held), ("set aside", "set_aside", set_aside), ("undecided", "undecided", undecided)]
    {
        cx.out.entry(label, thousands(count));
        cx.out.field(key, count);
    }
    Ok(())
}
