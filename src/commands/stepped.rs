//! A chase or a trace, for a front end that keeps it in sight while it is stepped.

use std::ops::ControlFlow;

use super::chasing::{ListTriggers, NamedTrace, triggers};
use crate::budget::Budget;
use crate::commands::drawing;
use crate::commands::kit::*;
use crate::methods::chase::{Active, Bookmark};
use crate::session::State;

pub enum Stepped {
    Chase(Arc<Bookmark>),
    Trace(Arc<NamedTrace>),
}

impl Stepped {
    pub fn named(state: &State, name: &str) -> Option<Stepped> {
        let entry = state.get(name)?;
        let chase = entry.downcast().map(Stepped::Chase);
        chase.or_else(|| entry.downcast().map(Stepped::Trace))
    }

    pub fn value(&self) -> &dyn Value {
        match self {
            Stepped::Chase(chase) => &**chase,
            Stepped::Trace(named) => &**named,
        }
    }

    pub fn has_begun(&self) -> bool {
        match self {
            Stepped::Chase(chase) => chase.steps > 0,
            Stepped::Trace(named) => !named.trace.steps().is_empty(),
        }
    }

    pub fn is_complete(&self) -> bool {
        match self {
            Stepped::Chase(chase) => chase.is_complete,
            Stepped::Trace(named) => named.trace.is_complete(),
        }
    }

    /// The instance of a chase, or the derivation graph of a trace.
    pub fn picture(&self, cx: &Context<'_>, name: &str) -> Result<Picture> {
        match self {
            Stepped::Chase(chase) => drawing::instance(cx, name, &chase.instance(), drawing::NODES),
            Stepped::Trace(named) => drawing::derivation(cx, name, named, drawing::NODES),
        }
    }

    /// The active triggers of a chase, or the CQs of a trace.
    pub fn listing(&self, cx: &mut Context<'_>, name: &str) -> Result<Report> {
        match self {
            Stepped::Chase(_) => triggers(cx, &ListTriggers { name, span: name }),
            Stepped::Trace(named) => named.clone().show(name, cx, &mut Selection::default()),
        }
    }
}

/// What tells a trigger from the others of its chase, at any step.
#[derive(PartialEq)]
enum Identity {
    Tgd(usize, Vec<Term>),
    Egd(usize, Vec<Term>),
}

impl From<Active<'_>> for Identity {
    fn from(active: Active<'_>) -> Identity {
        match active {
            Active::Tgd(it) => {
                Identity::Tgd(it.rule.number, it.binding[it.rule.universals()].to_vec())
            }
            Active::Egd(it) => Identity::Egd(it.egd.number, it.binding.to_vec()),
        }
    }
}

/// The first active trigger that passes a test, with its number.
fn find(
    chase: &Bookmark,
    budget: &Budget,
    test: impl Fn(usize, &Identity) -> bool,
) -> Limited<Option<(usize, Identity)>> {
    let mut number = 0;
    let mut found = None;
    let visit = |active: Active<'_>| {
        number += 1;
        let identity = Identity::from(active);
        if !test(number, &identity) {
            return ControlFlow::Continue(());
        }
        found = Some((number, identity));
        ControlFlow::Break(())
    };
    let (_, run) = chase.present(budget, |chase| chase.each_active(budget, visit))?;
    run.map(|()| found)
}

/// The number that a trigger of `earlier` has in `later`, unless it is not active there.
pub fn renumbered(
    number: usize,
    earlier: &Bookmark,
    later: &Bookmark,
    budget: &Budget,
) -> Limited<Option<usize>> {
    let Some((_, wanted)) = find(earlier, budget, |at, _| at == number)? else {
        return Ok(None);
    };
    let found = find(later, budget, |_, other| *other == wanted)?;
    Ok(found.map(|(number, _)| number))
}
