//! `diff ... on D`: the rows that an edit takes and gives on one database.

use std::sync::Arc;

use serde_json::Value as Json;

use super::{Change, Edit, conclude};
use crate::budget::Limited;
use crate::engine::{Instance, Relation};
use crate::error::Result;
use crate::formats::sorted_rows;
use crate::logic::{Omq, Term};
use crate::report::Line;
use crate::session::Context;

/// The rows that one query loses, and those that it gains.
struct Rows {
    name: String,
    only: [Relation; 2],
}

impl Rows {
    fn new(name: String, arity: usize, sides: [Option<&Relation>; 2]) -> Rows {
        let only = [0, 1].map(|at| {
            let mut only = Relation::new(arity);
            let rows = sides[at].into_iter().flat_map(Relation::rows);
            rows.filter(|row| !sides[1 - at].is_some_and(|other| other.contains(row)))
                .for_each(|row| _ = only.insert(row));
            only
        });
        Rows { name, only }
    }

    fn change(&self) -> Change {
        Change::of(Some(!self.only[0].is_empty()), Some(!self.only[1].is_empty()))
    }
}

fn compare(cx: &Context<'_>, name: &str, omqs: &[Omq; 2], database: &Arc<Instance>) -> Limited<Rows> {
    let [old, new] = omqs.each_ref().map(|omq| cx.reasoner().evaluate(omq, database, &cx.budget));
    old.stop.or(new.stop).map_or(Ok(()), Err)?;
    Ok(Rows::new(name.to_owned(), omqs[0].query.arity(), [Some(&old.answers), Some(&new.answers)]))
}

pub fn report(cx: &mut Context<'_>, edit: &Edit, database: &Arc<Instance>, scope: &str) -> Result<()> {
    let (names, reasoner) = (cx.names(), cx.reasoner());
    let affected = reasoner.affected(&edit.old, &edit.new, &edit.preds);
    let old = reasoner.entailed_facts(&edit.old, &affected, database, &cx.budget)?;
    let new = reasoner.entailed_facts(&edit.new, &affected, database, &cx.budget)?;
    let of_preds = affected
        .iter()
        .map(|&pred| Rows::new(names.pred(pred), pred.arity(), [old.relation(pred), new.relation(pred)]));
    let mut all: Vec<Rows> = of_preds.collect();
    for (name, query) in &edit.queries {
        all.push(compare(cx, name, &edit.omqs(query.clone(), query.clone()), database)?);
    }
    let violations = compare(cx, "", &edit.violations(), database)?.change();
    let directed = |at: usize| all.iter().map(move |rows| (rows, &rows.only[at], [Change::Loses, Change::Gains][at]));
    let groups = || directed(0).chain(directed(1)).filter(|(_, only, _)| !only.is_empty());
    let shown = cx.out.rows;
    let lines = groups().flat_map(|(rows, only, change)| {
        let line = |row: &[Term]| vec![change.line(), Line::logic(rows.name.clone() + &names.tuple(row))];
        sorted_rows(&names, only, shown).into_iter().map(line).collect::<Vec<_>>()
    });
    cx.out.table(&["change", "row"], groups().map(|(_, only, _)| only.len()).sum(), lines);
    for (key, at) in [("lost", 0), ("gained", 1)] {
        let row = |name: &str, row: &[Term]| {
            [name.to_owned()].into_iter().chain(row.iter().map(|&term| names.value(term))).collect::<Json>()
        };
        let rows = directed(at).flat_map(|(rows, only, _)| {
            sorted_rows(&names, only, usize::MAX).into_iter().map(move |found| row(&rows.name, found))
        });
        cx.out.field(key, rows.collect::<Json>());
    }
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
