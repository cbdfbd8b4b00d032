//! `diff ... on D`: the rows that an edit takes and gives on one database.

use std::sync::Arc;

use serde_json::Value as Json;

use super::{Change, Edit, Subject, conclude};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation};
use crate::error::Result;
use crate::formats::sorted_rows;
use crate::logic::{Omq, Term};
use crate::report::Line;
use crate::session::Context;

/// The rows that one query loses, and those that it gains.
struct Rows {
    subject: Subject,
    only: [Relation; 2],
}

impl Rows {
    fn new(subject: Subject, arity: usize, sides: [Option<&Relation>; 2], budget: &Budget) -> Limited<Rows> {
        let mut only = [Relation::new(arity), Relation::new(arity)];
        for at in [0, 1] {
            for row in sides[at].into_iter().flat_map(Relation::rows) {
                budget.tick()?;
                if !sides[1 - at].is_some_and(|other| other.contains(row)) {
                    only[at].insert(row);
                }
            }
        }
        Ok(Rows { subject, only })
    }

    fn change(&self) -> Change {
        Change::of(Some(!self.only[0].is_empty()), Some(!self.only[1].is_empty()))
    }
}

fn compare(cx: &Context<'_>, subject: Subject, omqs: &[Omq; 2], database: &Arc<Instance>) -> Limited<Rows> {
    let [old, new] = omqs.each_ref().map(|omq| cx.reasoner().evaluate(omq, database, &cx.budget));
    old.stop.or(new.stop).map_or(Ok(()), Err)?;
    Rows::new(subject, omqs[0].query.arity(), [Some(&old.answers), Some(&new.answers)], &cx.budget)
}

/// Lists the rows that are lost, and then those that are gained.
fn report_rows(cx: &mut Context<'_>, all: &Arc<[Rows]>) {
    let (names, clock, most) = (&cx.names(), &cx.clock, cx.out.rows);
    let total = |at: usize| all.iter().map(|rows| rows.only[at].len()).sum::<usize>();
    let lines = [(0, Change::Loses), (1, Change::Gains)].into_iter().flat_map(|(at, change)| {
        all.iter().flat_map(move |rows| {
            let line = move |row: &[Term]| vec![change.line(), Line::logic(rows.subject.text() + &names.tuple(row))];
            sorted_rows(names, &rows.only[at], most, || clock.poll().is_err()).into_iter().map(line)
        })
    });
    cx.out.table(&["change", "row"], total(0) + total(1), lines);
    for (at, key) in ["lost", "gained"].into_iter().enumerate() {
        let (names, all) = (names.clone(), all.clone());
        cx.out.list(key, total(at), move |items| {
            let (names, cutoff) = (&names, items.cutoff);
            items.extend(all.iter().flat_map(|rows| {
                let values = |row: &[Term]| {
                    rows.subject.json([("answer", Json::from_iter(row.iter().map(|&term| names.value(term))))])
                };
                sorted_rows(names, &rows.only[at], usize::MAX, || cutoff.is_late()).into_iter().map(values)
            }));
        });
    }
}

pub fn report(cx: &mut Context<'_>, edit: &Edit, database: &Arc<Instance>, scope: &str) -> Result<()> {
    let (names, reasoner) = (cx.names(), cx.reasoner());
    let affected = reasoner.affected(&edit.old, &edit.new, &edit.preds);
    let old = reasoner.entailed_facts(&edit.old, &affected, database, &cx.budget)?;
    let new = reasoner.entailed_facts(&edit.new, &affected, database, &cx.budget)?;
    let of_preds = affected.iter().map(|&pred| {
        Rows::new(
            Subject::Predicate(names.pred(pred)),
            pred.arity(),
            [old.relation(pred), new.relation(pred)],
            &cx.budget,
        )
    });
    let mut all: Vec<Rows> = of_preds.collect::<Limited<_>>()?;
    for (name, query) in &edit.queries {
        all.push(compare(cx, Subject::Query(name.clone()), &edit.omqs(query.clone(), query.clone()), database)?);
    }
    let (violations, all) =
        (compare(cx, Subject::Violations, &edit.violations(), database)?.change(), Arc::<[Rows]>::from(all));
    report_rows(cx, &all);
    match violations {
        Change::Loses => cx.out.text("The database was inconsistent, and no longer is."),
        Change::Gains => cx.out.text("The database becomes inconsistent."),
        _ => {}
    }
    let changes: Vec<Change> = all.iter().map(Rows::change).collect();
    let preds: Vec<_> = affected.iter().copied().zip(changes.iter().copied()).collect();
    conclude(cx, edit, &preds, &changes[preds.len()..], violations, scope);
    Ok(())
}
