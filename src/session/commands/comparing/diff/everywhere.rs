//! `diff` over all databases, with a witness for each change.

use super::{Change, Edit, Subject, conclude};
use crate::analysis::{Containment, Losses, Witness, rules_only_in};
use crate::budget::{Budget, Stop};
use crate::engine::Proof;
use crate::error::Result;
use crate::logic::{Omq, Pred, Set};
use crate::report::{Line, listed};
use crate::session::Context;
use crate::session::commands::comparing::witness::{EXTRA, witness_json};

/// The two directions: answers that the old version has alone, and those that the new one has alone.
const DIRECTIONS: [Change; 2] = [Change::Loses, Change::Gains];

/// One line of the report: a direction in which one query changes.
struct Row {
    subject: Subject,
    change: Change,
    evidence: Option<(Witness, Proof)>,
}

/// Both containments of a query with itself under the other version. Each has a turn, so that one that is undecidable
/// leaves time for the rest; `last` lifts that limit.
fn compare(cx: &Context<'_>, subject: &Subject, omqs: &[Omq; 2], last: bool, rows: &mut Vec<Row>) -> Change {
    let (reasoner, mut changes) = (cx.reasoner(), [None; 2]);
    for (at, change) in DIRECTIONS.into_iter().enumerate() {
        if omqs[at].query.disjuncts().is_empty() {
            changes[at] = Some(false);
            continue;
        }
        let ask = || Ok(reasoner.contain(&omqs[at], &omqs[1 - at], &cx.budget));
        let result = cx.budget.turn(if last { u64::MAX } else { 5 * EXTRA }, ask).ok().flatten();
        changes[at] = result.as_ref().and_then(Containment::holds).map(|holds| !holds);
        if let Some(Containment::No(_, witness)) = result {
            let explanation =
                reasoner.explain(&omqs[at], &witness.database, &witness.answer, &cx.budget).ok().flatten();
            let evidence = Some((*witness, explanation.map(|explanation| explanation.proof).unwrap_or_default()));
            rows.push(Row { subject: subject.clone(), change, evidence });
        }
    }
    if changes.contains(&None) {
        rows.push(Row { subject: subject.clone(), change: Change::Unknown, evidence: None });
    }
    Change::of(changes[0], changes[1])
}

/// The rows of the predicates, as far as they are shown, and how many there are in all.
fn predicate_rows(
    cx: &Context<'_>,
    preds: &[(Pred, Change)],
    losses: &mut [Losses; 2],
    budget: &Budget,
) -> (Vec<Row>, usize) {
    let (names, reasoner) = (cx.names(), cx.reasoner());
    let undecided = preds.iter().filter(|(_, change)| *change == Change::Unknown).map(|&(pred, _)| (pred, None));
    let directed = preds.iter().flat_map(|&(pred, _)| [(pred, Some(0)), (pred, Some(1))]);
    let all: Vec<_> = directed
        .filter(|&(pred, at)| at.is_some_and(|at: usize| losses[at].is_lost(pred) == Some(true)))
        .chain(undecided)
        .collect();
    let row = |&(pred, direction): &(Pred, Option<usize>)| Row {
        subject: Subject::Predicate(names.pred(pred)),
        change: direction.map_or(Change::Unknown, |at| DIRECTIONS[at]),
        evidence: direction.and_then(|at| losses[at].witness(&reasoner, pred, budget).ok()?),
    };
    (cx.out.shown(all.iter().map(row)), all.len())
}

fn report_rows(cx: &mut Context<'_>, edit: &Edit, rows: &[Row], total: usize) {
    let names = cx.names();
    let numbers = |one, other| rules_only_in(one, other).into_iter().map(|rule| rule.number).collect::<Set<usize>>();
    let (removed, added) = (numbers(&edit.old, &edit.new), numbers(&edit.new, &edit.old));
    let blamed = |row: &Row, proof: &Proof| -> Vec<usize> {
        let changed = if row.change == Change::Loses { &removed } else { &added };
        proof.rules().iter().map(|rule| rule.number).filter(|number| changed.contains(number)).collect()
    };
    let cells = |row: &Row| {
        let mut cells = vec![Line::logic(row.subject.text()), row.change.line(), "".into(), "".into()];
        if let Some((witness, proof)) = &row.evidence {
            let facts =
                Some(listed(witness.database.facts().map(|fact| names.fact(&fact)))).filter(|facts| !facts.is_empty());
            let answer = if witness.answer.is_empty() {
                "on ".to_owned()
            } else {
                format!("{} on ", names.tuple(&witness.answer))
            };
            let sign = if row.change == Change::Loses { "-" } else { "+" };
            cells[2] = Line::from(answer).and(facts.map_or("the empty database".into(), Line::logic));
            cells[3] = listed(blamed(row, proof).into_iter().map(|number| format!("{sign}{number}"))).into();
        }
        cells
    };
    cx.out.table(&["query", "change", "witness", "by rule"], total, rows.iter().map(cells));
    let witnesses = rows.iter().filter_map(|row| {
        let (witness, proof) = row.evidence.as_ref()?;
        Some(row.subject.json([
            ("change", row.change.word().into()),
            ("witness", witness_json(&names, witness)),
            ("rules", blamed(row, proof).into()),
        ]))
    });
    cx.out.field("witnesses", witnesses.collect::<Vec<_>>());
    if let Some((witness, proof)) = rows.iter().find_map(|row| row.evidence.as_ref()) {
        cx.set_witness(witness.database.clone());
        if edit.preds.len() + edit.queries.len() == 1 {
            cx.report_proof(proof);
        }
        cx.note_witness(None, "the first of these databases");
    }
}

pub fn report(cx: &mut Context<'_>, edit: &Edit, scope: &str) -> Result<()> {
    let named = edit
        .queries
        .iter()
        .map(|(name, query)| (Subject::Query(name.clone()), edit.omqs(query.clone(), query.clone())));
    let subjects: Vec<_> = named.chain([(Subject::Violations, edit.violations())]).collect();
    let ask = |cx: &Context<'_>, (subject, omqs): &(Subject, [Omq; 2]), last| {
        let mut rows = Vec::new();
        (compare(cx, subject, omqs, last, &mut rows), rows)
    };
    let mut answers: Vec<_> = subjects.iter().map(|subject| ask(cx, subject, false)).collect();
    let mut losses = cx.reasoner().differences(&edit.old, &edit.new, &edit.schema, &edit.preds, &cx.budget);
    for (subject, answer) in subjects.iter().zip(&mut answers).filter(|(_, answer)| answer.0 == Change::Unknown) {
        if cx.budget.tick().is_ok() {
            *answer = ask(cx, subject, true);
        }
    }
    let stop = cx.budget.tick().err().or(losses[0].stop).or(losses[1].stop);
    if stop == Some(Stop::Interrupt) {
        return Err(Stop::Interrupt.into());
    }
    let preds: Vec<_> =
        edit.preds.iter().map(|&pred| (pred, Change::of(losses[0].is_lost(pred), losses[1].is_lost(pred)))).collect();
    let budget = if stop.is_some() { cx.budget.grace() } else { cx.budget.clone() };
    let (of_preds, total) = predicate_rows(cx, &preds, &mut losses, &budget);
    let (mut changes, rows): (Vec<Change>, Vec<Vec<Row>>) = answers.into_iter().unzip();
    let mut rows: Vec<Row> = rows.into_iter().flatten().collect();
    let total = total + rows.len();
    rows.extend(of_preds);
    report_rows(cx, edit, &rows, total);
    let violations = changes.pop().unwrap_or(Change::Same);
    match violations {
        Change::Loses => cx.out.text("Fewer databases are inconsistent."),
        Change::Gains => cx.out.text("More databases are inconsistent."),
        Change::Both => cx.out.text("Some databases become inconsistent, and others consistent."),
        Change::Same | Change::Unknown => {}
    }
    if let Some(stop) = stop.filter(|_| {
        preds
            .iter()
            .map(|(_, change)| change)
            .chain(&changes)
            .chain([&violations])
            .any(|&change| change == Change::Unknown)
    }) {
        cx.out.note(format!("Some are undecided, since {stop}."));
    }
    conclude(cx, edit, &preds, &changes, violations, scope);
    Ok(())
}
