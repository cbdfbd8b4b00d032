//! A chase or a trace as the page keeps it in sight while it is stepped.

use serde_json::{Value, json};

use super::offers::{Offer, Spot};
use super::parts::{Part, RowOffers};
use crate::commands::stepped::{Stepped, renumbered};
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::report::{Block, Line, Report, Table, counted};
use crate::session::Session;

/// The rows of a listing.
const MAX_ROWS: usize = 200;
/// The seconds for the picture and the listing.
const TIMEOUT: f64 = 4.0;

fn stepped(session: &Session, name: &str) -> Result<Stepped> {
    Stepped::named(&session.state, name)
        .ok_or_else(|| Error::new(format!("there is no chase or trace called {name} here")))
}

/// A heading that says how much its listing leaves out.
fn heading(title: &str, total: usize, shown: usize) -> String {
    match total.saturating_sub(shown) {
        0 => title.to_owned(),
        rest => format!("{title}, without {}", counted(rest, "further one")),
    }
}

fn facts(session: &Session, name: &str, facts: &Instance) -> (String, Vec<Part>) {
    let names = session.names();
    let keys = Vec::from_iter(facts.facts().take(MAX_ROWS).map(|fact| names.fact(&fact)));
    let title = heading("Facts", facts.len(), keys.len());
    let table = Table {
        header: Vec::new(),
        rows: keys.iter().map(|key| vec![Line::logic(key)]).collect(),
    };
    let offers = RowOffers::new("Why", format!("why {name} "), keys);
    (title, vec![Part::rows(&table, Some(offers))])
}

pub fn stage(session: &Session, name: &str) -> Result<Value> {
    let stepped = stepped(session, name)?;
    let mut aside = session.clone();
    aside.settings_mut().timeout = Some(TIMEOUT);
    aside.settings_mut().rows = Some(MAX_ROWS);
    let mut graph = None;
    let listing = aside.call("show", &mut drop, |cx| -> Result<Report> {
        graph = stepped.picture(cx, name)?.graph();
        stepped.listing(cx, name)
    })?;
    let table = listing.blocks().into_iter().find_map(|block| match block {
        Block::Table(table) => Some(table),
        _ => None,
    });
    let shown = table.as_ref().map_or(0, |table| table.rows.len());
    let rows = |offers: fn(&str, &Table) -> RowOffers| {
        Vec::from_iter(
            table
                .iter()
                .map(|it| Part::rows(it, Some(offers(name, it)))),
        )
    };
    let mut sections = match &stepped {
        Stepped::Chase(chase) => {
            let total = listing.report().summary.count.unwrap_or(0);
            let title = heading("Active triggers", total, shown);
            vec![
                (title, rows(RowOffers::firing)),
                facts(session, name, &chase.instance()),
            ]
        }
        Stepped::Trace(named) => {
            let title = heading("CQs", named.trace.cqs().len(), shown);
            vec![(title, rows(RowOffers::explaining))]
        }
    };
    if let Some(reason) = listing.reason() {
        sections[0].1.push(Part::text(Line::faint(reason)));
    }
    let goes_on = !stepped.is_complete();
    let offer = |label, is_possible: bool, statement: String| {
        Offer::new(label, is_possible.then_some(statement), Spot::After)
    };
    let offers = [
        offer("Back", stepped.has_begun(), format!("back {name}")),
        offer("Step", goes_on, format!("step {name}")),
        offer("10 steps", goes_on, format!("step {name} 10")),
    ];
    let title = stepped.value().title(name);
    Ok(json!({ "title": title, "graph": graph, "offers": offers, "sections": sections }))
}

/// The statement that fires, in `session`, the trigger which has this number in `listed`.
pub fn firing(listed: &Session, session: &Session, name: &str, number: usize) -> Result<String> {
    let (Stepped::Chase(earlier), Stepped::Chase(later)) =
        (stepped(listed, name)?, stepped(session, name)?)
    else {
        return Err(Error::new(format!("{name} is no chase")));
    };
    let budget = session.state.settings.budget(session.monitor.clone());
    match renumbered(number, &earlier, &later, &budget)? {
        Some(now) => Ok(format!("fire {name} {now}")),
        None => Err(Error::new(format!(
            "trigger {number} of this list is no longer active"
        ))),
    }
}
