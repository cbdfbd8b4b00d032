//! A chase as a named object.

use std::ops::ControlFlow;

use super::steps::{Firing, Steps, Tableau, Triggers};
use super::{BackChase, Begin, Fire, ListTriggers, RunChase, StepChase, status};
use crate::commands::kit::*;
use crate::methods::chase::{Active, Bookmark, Start, Stride, Variant};
use crate::methods::termination::{self, Kind};
use crate::session::state::Entry;

/// After more steps than this, no tableau is shown unasked.
const SHORT: usize = 1_000;

/// The steps that `step all` takes in a chase that is known to be endless.
const SAMPLE: usize = 10;

/// The options that start such a chase.
fn options(start: &Start) -> String {
    format!(
        "{}{}",
        start.variant,
        if start.datalog_first {
            " datalog first"
        } else {
            ""
        }
    )
}

impl Value for Bookmark {
    fn kind(&self) -> &'static str {
        "chase"
    }

    fn summary(&self) -> String {
        let ending = [
            (self.has_failed, ", failed"),
            (self.is_complete, ", complete"),
        ]
        .into_iter()
        .find(|it| it.0);
        format!(
            "{}, {}{}",
            options(&self.start),
            totals(self),
            ending.map_or("", |it| it.1)
        )
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.start.theory.vocabulary().and(&*self.start.database)
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let Start {
            theory, database, ..
        } = &self.start;
        let report = match asked.word(&["steps", "tableau"]) {
            Some("steps") => Report::of(Steps::from(&self, 0)),
            part => {
                let wanted = asked.about(
                    cx,
                    &theory
                        .preds()
                        .iter()
                        .copied()
                        .chain(database.preds())
                        .collect(),
                )?;
                let (shown, is_asked) = (self.instance().restricted(&wanted), part.is_some());
                let report = match is_asked || !theory.headings().is_empty() {
                    true => {
                        let rows = self.history().tableau_after(self.steps).restricted(&wanted);
                        Report::shown(Tableau {
                            rows,
                            theory: theory.clone(),
                            is_asked,
                        })
                        .recording(cx.facts(&shown))
                    }
                    false => Report::of(cx.facts(&shown)),
                };
                report
                    .counting(shown.len(), true)
                    .recording(Steps::from(&self, 0))
            }
        };
        Ok(report.complete(self.is_complete).titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let (theory, database) = (
            saver.theory(&self.start.theory),
            saver.database(&self.start.database),
        );
        let (mut text, mut done) = (
            format!(
                "chase {name} = ({theory}, {database}) {}",
                options(&self.start)
            ),
            0,
        );
        for choice in self.choices() {
            if choice.step > done {
                text += &format!("\nstep {name} {}", choice.step - done);
            }
            text += &format!("\nfire {name} {}", choice.trigger + 1);
            done = choice.step + 1;
        }
        match self.steps - done {
            _ if self.is_complete => format!("{text}\nstep {name} all"),
            0 => text,
            rest => format!("{text}\nstep {name} {rest}"),
        }
    }

    fn as_database(&self) -> Option<Instance> {
        Some(self.instance())
    }
}

fn totals(chase: &Bookmark) -> String {
    format!(
        "{}, {}",
        counted(chase.steps, "step"),
        counted(chase.facts, "fact")
    )
}

fn has_tableau(cx: &Context<'_>, chase: &Bookmark) -> bool {
    !chase.start.theory.headings().is_empty()
        && chase.steps <= SHORT
        && chase.facts <= cx.rows
        && !cx.frame.saved
}

/// The steps from `first` on, and where they have led.
fn progress(cx: &Context<'_>, chase: &Bookmark, stop: Option<Stop>, first: usize) -> Report {
    let (theory, mut report) = (&chase.start.theory, Report::of(Steps::from(chase, first)));
    if has_tableau(cx, chase) {
        let rows = chase.history().tableau_after(chase.steps);
        report = report.showing(Tableau {
            rows,
            theory: theory.clone(),
            is_asked: false,
        });
    }
    let status = match chase.has_failed {
        true => {
            let failed = Line::styled(Style::Bad, "failed")
                .and(": two constants clash, so there is no model");
            Report::default()
                .text(Line::from(totals(chase) + "; ").and(failed))
                .complete(true)
        }
        false => status(
            totals(chase),
            chase.is_complete.then_some("no trigger is active"),
            stop,
        ),
    };
    report.counting(chase.facts, stop.is_none()).then(status)
}

/// Keeps a chase that has taken the steps from `first` on.
fn finish(
    cx: &mut Context<'_>,
    name: &str,
    (chase, stop): (Bookmark, Option<Stop>),
    first: usize,
) -> Report {
    let report = progress(cx, &chase, stop, first);
    cx.update(name, Arc::new(chase));
    report
}

/// Goes on by `stride`. A replay has no budget, and the search for the next step may be what spent the original's.
fn advance(
    cx: &Context<'_>,
    chase: &Bookmark,
    stride: Stride,
) -> Limited<(Bookmark, Option<Stop>)> {
    chase.forward(stride, !cx.frame.saved, &cx.budget)
}

fn is_endless(cx: &Context<'_>, chase: &Bookmark) -> bool {
    let kind = match chase.start.variant {
        Variant::Restricted => Kind::Restricted,
        Variant::Oblivious => Kind::Oblivious,
        Variant::Skolem => Kind::Skolem,
        Variant::Core => return false,
    };
    !chase.is_complete
        && termination::is_endless(
            &chase.start.theory,
            &chase.start.database,
            kind,
            cx.symbols(),
            &cx.clock,
        )
}

/// A chase before its first step.
fn begin<'a>(
    cx: &mut Context<'a>,
    input: &KnowledgeBase<'a>,
    variant: Option<Variant>,
    datalog_first: bool,
) -> Result<Bookmark> {
    let (theory, database) = cx.knowledge_base_with_egds(&input.ontology, &input.database)?;
    if theory.counts().constraints > 0 {
        cx.remark("Negative constraints play no part in a chase; `consistent` checks them.");
    }
    let start = Start::new(theory, database, variant.unwrap_or(Variant::Restricted));
    Ok(Bookmark::new(
        Start {
            datalog_first,
            ..start
        }
        .into(),
    ))
}

pub fn start<'a>(cx: &mut Context<'a>, it: &Begin<'a>) -> Result<Report> {
    let chase = begin(cx, &it.input, it.variant, it.datalog_first)?;
    cx.define(it.name, Arc::new(chase))
        .map(|()| Report::default())
}

pub fn run<'a>(cx: &mut Context<'a>, it: &RunChase<'a>) -> Result<Report> {
    let chase = begin(cx, &it.input, it.variant, it.datalog_first)?;
    cx.budget.phase("chasing");
    let is_endless = is_endless(cx, &chase);
    let (chase, stop) = advance(
        cx,
        &chase,
        Stride::Steps(if is_endless { SAMPLE } else { usize::MAX }),
    )?;
    let mut report = progress(cx, &chase, stop, 0);
    if chase.is_complete && !chase.has_failed {
        let facts = cx.facts(&chase.instance());
        report = if has_tableau(cx, &chase) {
            report.recording(facts)
        } else {
            report.and(facts)
        };
    }
    match it.alias {
        Some(name) => cx.define(name, Arc::new(chase))?,
        None => {
            let state = cx.state_mut();
            state.unnamed_chase = Some(Entry::new(Arc::new(chase), None, state.next_stamp()));
        }
    }
    Ok(report.unless(
        is_endless.then_some("this chase never ends, so it stops here; `terminates` shows why"),
    ))
}

pub fn step(cx: &mut Context<'_>, it: &StepChase<'_>) -> Result<Report> {
    let mut chase = Arc::unwrap_or_clone(cx.get::<Bookmark>(it.name, "chase")?);
    cx.budget.phase("chasing");
    if cx.state().settings.work.is_some() {
        // What fits in a budget of work must not depend on the steps that were taken back.
        chase = chase.caught_up(&cx.clock)?;
    }
    let is_all = matches!(
        it.stride,
        Stride::Steps(usize::MAX) | Stride::Rounds(usize::MAX)
    );
    // A budget of work ends at the same step everywhere, and one of time does not. A search must not go on from a sample.
    let runs_on = cx.state().settings.work.is_some() || cx.frame.saved || cx.frame.trial.is_some();
    if is_all && !runs_on && is_endless(cx, &chase) {
        let after = advance(cx, &chase, Stride::Steps(SAMPLE))?;
        let why = format!(
            "this chase never ends, so it stops here; `step {} 1000` goes on, and `terminates` shows why",
            it.name
        );
        return Ok(finish(cx, it.name, after, chase.steps).unless(Some(why)));
    }
    let after = advance(cx, &chase, it.stride)?;
    Ok(finish(cx, it.name, after, chase.steps))
}

pub fn back(cx: &mut Context<'_>, it: &BackChase<'_>) -> Result<Report> {
    let chase = cx.get::<Bookmark>(it.name, "chase")?;
    let earlier = chase.back(it.stride, &cx.budget)?;
    let earlier = if earlier.steps == chase.steps {
        advance(cx, &earlier, Stride::Steps(0))?
    } else {
        (earlier, None)
    };
    let kept = earlier.0.steps;
    let report =
        Report::default().note(format!("took back {}", counted(chase.steps - kept, "step")));
    Ok(report.then(finish(cx, it.name, earlier, kept)))
}

pub fn fire(cx: &mut Context<'_>, &Fire { name, number, .. }: &Fire<'_>) -> Result<Report> {
    let chase = cx.get::<Bookmark>(name, "chase")?;
    let (after, has_fired) = chase.present(&cx.budget, |chase| {
        chase.fire(number.wrapping_sub(1), &cx.budget)
    })?;
    if !has_fired? {
        let error = cx.error(number.span, "there is no such active trigger");
        return Err(error.hint(format!("`triggers {name}` lists them")));
    }
    let after = advance(cx, &after, Stride::Steps(0))?;
    Ok(finish(cx, name, after, chase.steps))
}

pub fn triggers(
    cx: &mut Context<'_>,
    &ListTriggers { name, .. }: &ListTriggers<'_>,
) -> Result<Report> {
    let (chase, mut first, mut count) = (cx.get::<Bookmark>(name, "chase")?, Vec::new(), 0);
    let list = |active: Active<'_>| {
        count += 1;
        first.extend((count <= cx.rows).then(|| Firing::from(active)));
        ControlFlow::Continue(())
    };
    let (present, run) = chase.present(&cx.budget, |chase| chase.each_active(&cx.budget, list))?;
    let total = match (run, counted(count, "active trigger")) {
        (Err(_), active) => format!("at least {active}"),
        _ if present.has_failed => "no trigger is active: the chase has failed".to_owned(),
        _ if present.is_complete => "no trigger is active: the chase is complete".to_owned(),
        _ if count == 0 => "no trigger is active: the next step takes the core".to_owned(),
        (_, active) => format!("{active}; `fire {name} NUMBER` fires one"),
    };
    Ok(Report::shown(Triggers { count, first })
        .text(total)
        .counting(count, true)
        .unless(run.err()))
}
