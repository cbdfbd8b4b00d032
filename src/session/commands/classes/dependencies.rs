//! The dependency graphs as tables of edges.

use serde_json::json;

use crate::classify::{Edge, Position, position_edges, predicate_edges, rule_edges};
use crate::error::Result;
use crate::logic::OrderedSet;
use crate::report::{Line, counted};
use crate::session::Context;
use crate::syntax::{Args, Names};

/// `R[2]`.
pub fn position_text(names: &Names, Position(pred, place): Position) -> String {
    format!("{}[{}]", names.pred(pred), place + 1)
}

fn report<N: Copy + Send + Sync + 'static>(
    cx: &mut Context<'_>,
    edges: OrderedSet<Edge<N>>,
    text: impl Fn(N) -> String + Send + Sync + 'static,
) {
    let rows = edges.iter().map(|edge| {
        let rule = Line::from(edge.rule + 1).and(if edge.special { ", with a new null" } else { "" });
        vec![Line::logic(text(edge.from)), Line::logic(text(edge.to)), rule]
    });
    cx.out.table(&["from", "to", "by rule"], edges.len(), rows);
    cx.out.text(counted(edges.len(), "edge"));
    cx.out.count(edges.len(), true);
    cx.out.list("edges", edges.len(), move |items| {
        let record =
            |e: &Edge<N>| json!({"from": text(e.from), "to": text(e.to), "rule": e.rule + 1, "special": e.special});
        items.extend(edges.iter().map(record));
    });
}

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (_, ontology) = super::classify::operand(cx, args)?;
    let kind = args.choice(&["predicates", "positions", "rules"]);
    args.end()?;
    let names = cx.names();
    match kind {
        Some("positions") => {
            report(cx, position_edges(ontology.rules(), &cx.budget)?, move |at| position_text(&names, at))
        }
        Some("rules") => report(cx, rule_edges(ontology.rules(), &cx.budget)?, |at| (at + 1).to_string()),
        _ => report(cx, predicate_edges(ontology.rules(), &cx.budget)?, move |pred| names.pred(pred)),
    }
    Ok(())
}
