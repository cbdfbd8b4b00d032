//! `diff` over all databases, with a witness for each change.

use super::{Titles, conclude, direction_word, word};
use crate::analysis::{Direction, Edit, Evidence, Subject};
use crate::budget::Stop;
use crate::error::Result;
use crate::report::{Line, Style, listed};
use crate::session::Context;
use crate::session::commands::comparing::witness::witness_json;

/// One line of the report: a direction in which one subject changes, or with `None` that something is undecided.
struct Row {
    subject: Subject,
    direction: Option<Direction>,
    evidence: Option<Evidence>,
}

fn report_rows(cx: &mut Context<'_>, edit: &Edit, titles: &Titles, rows: &[Row], total: usize) {
    let names = cx.names();
    let cells = |row: &Row| {
        let change = row
            .direction
            .map_or(Line::styled(Style::Unsure, "unknown"), |at| Line::styled(Style::Bad, direction_word(at)));
        let mut cells = vec![Line::logic(titles.text(row.subject)), change, "".into(), "".into()];
        if let Some(Evidence { witness, blamed, .. }) = &row.evidence {
            let facts =
                Some(listed(witness.database.facts().map(|fact| names.fact(&fact)))).filter(|facts| !facts.is_empty());
            let answer = if witness.answer.is_empty() {
                "on ".to_owned()
            } else {
                format!("{} on ", names.tuple(&witness.answer))
            };
            let sign = if row.direction == Some(Direction::Loses) { "-" } else { "+" };
            cells[2] = Line::from(answer).and(facts.map_or("the empty database".into(), Line::logic));
            cells[3] = listed(blamed.iter().map(|number| format!("{sign}{number}"))).into();
        }
        cells
    };
    cx.out.table(&["query", "change", "witness", "by rule"], total, rows.iter().map(cells));
    let witnesses = rows.iter().filter_map(|row| {
        let evidence = row.evidence.as_ref()?;
        Some(titles.json(
            row.subject,
            [
                ("change", direction_word(row.direction?).into()),
                ("witness", witness_json(&names, &evidence.witness)),
                ("rules", evidence.blamed.clone().into()),
            ],
        ))
    });
    cx.out.field("witnesses", witnesses.collect::<Vec<_>>());
    if let Some(Evidence { witness, proof, .. }) = rows.iter().find_map(|row| row.evidence.as_ref()) {
        cx.set_witness(witness.database.clone());
        if edit.preds.len() + edit.queries.len() == 1 {
            cx.report_proof(proof);
        }
        cx.note_witness(None, "the first of these databases");
    }
}

pub fn report(cx: &mut Context<'_>, edit: &Edit, titles: &Titles, scope: &str) -> Result<()> {
    let mut difference = cx.reasoner().difference(edit, &cx.budget);
    if difference.stop == Some(Stop::Interrupt) {
        return Err(Stop::Interrupt.into());
    }
    let changes: Vec<_> = edit.subjects().map(|subject| (subject, difference.change(subject))).collect();
    let proven = changes.iter().flat_map(|&(subject, change)| {
        Direction::BOTH
            .into_iter()
            .filter(move |&at| change.towards(at) == Some(true))
            .map(move |at| (subject, Some(at)))
    });
    let undecided = changes.iter().filter(|(_, change)| !change.is_decided()).map(|&(subject, _)| (subject, None));
    let all: Vec<(Subject, Option<Direction>)> = proven.chain(undecided).collect();
    let budget = if difference.stop.is_some() { cx.budget.grace() } else { cx.budget.clone() };
    let rows = cx.out.shown(all.iter().map(|&(subject, direction)| {
        let evidence = direction.and_then(|at| difference.evidence(subject, at, &budget).ok()?);
        Row { subject, direction, evidence }
    }));
    report_rows(cx, edit, titles, &rows, all.len());
    match word(difference.change(Subject::Violations)) {
        "loses" => cx.out.text("Fewer databases are inconsistent."),
        "gains" => cx.out.text("More databases are inconsistent."),
        "both" => cx.out.text("Some databases become inconsistent, and others consistent."),
        _ => {}
    }
    if let Some(stop) = difference.stop.filter(|_| changes.iter().any(|(_, change)| !change.is_decided())) {
        cx.out.note(format!("Some are undecided, since {stop}."));
    }
    conclude(cx, edit, titles, &changes, scope);
    Ok(())
}
