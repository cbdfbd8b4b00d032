//! `diff ... on D`: the rows that an edit takes and gives on one database.

use std::sync::Arc;

use serde_json::Value as Json;

use super::{Titles, conclude, direction_word, word};
use crate::analysis::{DataDifference, Direction, Edit};
use crate::engine::Instance;
use crate::error::Result;
use crate::formats::sorted_rows;
use crate::logic::Term;
use crate::report::{Line, Style};
use crate::session::Context;

/// Lists the rows that are lost, and then those that are gained.
fn report_rows(cx: &mut Context<'_>, titles: &Titles, all: &Arc<[DataDifference]>) {
    let (names, clock, most) = (&cx.names(), &cx.clock, cx.out.rows);
    let total = |at: usize| all.iter().map(|rows| rows.only[at].len()).sum::<usize>();
    let lines = Direction::BOTH.into_iter().enumerate().flat_map(|(at, change)| {
        all.iter().flat_map(move |rows| {
            let line = move |row: &[Term]| {
                vec![
                    Line::styled(Style::Bad, direction_word(change)),
                    Line::logic(titles.text(rows.subject) + &names.tuple(row)),
                ]
            };
            sorted_rows(names, &rows.only[at], most, || clock.poll().is_err()).into_iter().map(line)
        })
    });
    cx.out.table(&["change", "row"], total(0) + total(1), lines);
    for (at, key) in ["lost", "gained"].into_iter().enumerate() {
        let (titles, all) = (titles.clone(), all.clone());
        cx.out.list(key, total(at), move |items| {
            let (names, cutoff) = (&titles.names, items.cutoff);
            items.extend(all.iter().flat_map(|rows| {
                let values = |row: &[Term]| {
                    titles.json(rows.subject, [("answer", Json::from_iter(row.iter().map(|&term| names.value(term))))])
                };
                sorted_rows(names, &rows.only[at], usize::MAX, || cutoff.is_late()).into_iter().map(values)
            }));
        });
    }
}

pub fn report(cx: &mut Context<'_>, edit: &Edit, titles: &Titles, database: &Arc<Instance>, scope: &str) -> Result<()> {
    let mut all = cx.reasoner().difference_on(edit, database, &cx.budget)?;
    let changes: Vec<_> = all.iter().map(|rows| (rows.subject, rows.change())).collect();
    let violations = all.pop().map(|rows| word(rows.change()));
    report_rows(cx, titles, &all.into());
    match violations {
        Some("loses") => cx.out.text("The database was inconsistent, and no longer is."),
        Some("gains") => cx.out.text("The database becomes inconsistent."),
        _ => {}
    }
    conclude(cx, edit, titles, &changes, scope);
    Ok(())
}
