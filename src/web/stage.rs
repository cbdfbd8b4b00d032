//! A chase or a trace as the page keeps it in sight while it is stepped. All of it comes from ordinary commands.

use serde_json::{Value, json};

use super::offers::{Offer, RowOffers, Site, Spot};
use super::shown::Part;
use crate::error::{Error, Result};
use crate::report::{Block, Line, Outcome, Table, counted};
use crate::session::Session;

/// The facts that are listed.
const MAX_FACTS: usize = 200;
/// The seconds for each of the commands behind it.
const TIMEOUT: f64 = 2.0;

pub fn stage(session: &Session, name: &str) -> Result<Value> {
    let entry = session
        .state
        .get(name)
        .filter(|entry| ["chase", "trace"].contains(&entry.value.kind()));
    let value = &entry
        .ok_or_else(|| Error::new(format!("there is no chase or trace called {name} here")))?
        .value;
    let ask = |statement: &str| -> Result<Outcome> {
        let mut aside = session.clone();
        aside.settings_mut().timeout = Some(TIMEOUT);
        aside.settings_mut().rows = Some(MAX_FACTS);
        aside
            .internal(statement.to_owned(), &mut drop)?
            .ok_or_else(|| Error::new("there is nothing to show"))
    };
    // The stage has its own title and buttons, so it needs only the tables.
    let tables = |statement: String| -> Result<Vec<Part>> {
        let outcome = ask(&statement)?;
        let mut blocks = outcome.blocks();
        blocks.retain(|block| match block {
            Block::Text(Line(pieces)) => pieces
                .first()
                .is_some_and(|(_, text)| text.starts_with('…')),
            block => matches!(block, Block::Table(_)),
        });
        Ok(Site::new(&statement, outcome.command(), session, session).parts(blocks))
    };
    let (drawing, sections) = match value.as_database() {
        Some(facts) => {
            let names = session.names();
            let keys = Vec::from_iter(facts.facts().take(MAX_FACTS).map(|fact| names.fact(&fact)));
            let title = match facts.len() - keys.len() {
                0 => "Facts".to_owned(),
                rest => format!("Facts, without {}", counted(rest, "further one")),
            };
            let table = Table {
                header: Vec::new(),
                rows: keys.iter().map(|key| vec![Line::logic(key)]).collect(),
            };
            let facts = Part::rows(
                &table,
                Some(RowOffers {
                    label: "Why",
                    lead: format!("why {name} "),
                    keys,
                }),
            );
            let triggers = tables(format!("triggers {name}"))?;
            (
                format!("draw {name} instance"),
                vec![
                    ("Active triggers".to_owned(), triggers),
                    (title, vec![facts]),
                ],
            )
        }
        None => (
            format!("draw {name}"),
            vec![("CQs".to_owned(), tables(format!("show {name}"))?)],
        ),
    };
    let pictures = ask(&drawing)?.blocks();
    let graph = pictures.iter().find_map(|block| {
        if let Block::Picture { picture, .. } = block {
            picture.graph()
        } else {
            None
        }
    });
    let goes_on = !ask(&format!("show {name}"))?.is_complete();
    let has_begun = ask(&format!("show {name} steps"))?
        .blocks()
        .iter()
        .any(|it| matches!(it, Block::Table(_) | Block::Tree(_)));
    let offers = [
        Offer::new(
            "Back",
            has_begun.then(|| format!("back {name}")),
            Spot::After,
        ),
        Offer::new("Step", goes_on.then(|| format!("step {name}")), Spot::After),
        Offer::new(
            "10 steps",
            goes_on.then(|| format!("step {name} 10")),
            Spot::After,
        ),
    ];
    Ok(
        json!({ "title": value.title(name), "graph": graph, "offers": offers, "sections": sections }),
    )
}
