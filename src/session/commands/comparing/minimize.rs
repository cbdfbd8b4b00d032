//! `minimize`.

use std::sync::Arc;

use crate::budget::Stop;
use crate::error::Result;
use crate::logic::{Ontology, Rule, Ucq};
use crate::report::{Line, counted, listed};
use crate::session::{Context, Resolved};
use crate::syntax::{Args, rule_tag};

/// Records the size of the result, and says which removals were not decided.
fn conclude(cx: &mut Context<'_>, count: usize, undecided: Vec<String>, stop: Option<Stop>) {
    cx.out.count(count, undecided.is_empty());
    if !undecided.is_empty() {
        let cause = stop.map_or(String::new(), |stop| format!("; {stop}"));
        cx.out.incomplete("", format!("these stay, but may be to spare: {}{cause}", listed(undecided)));
    }
}

fn query(cx: &mut Context<'_>, query: &Resolved, alias: Option<&str>) -> Result<()> {
    let (result, names) = (cx.reasoner().minimize_query(&query.omq, &cx.budget), cx.names());
    let name = alias.unwrap_or(&query.query_name);
    let (mut dropped, mut undecided) = (Vec::new(), Vec::new());
    for (cq, atoms) in query.omq.query.disjuncts().iter().zip(&result.atoms) {
        let vars = cq.names().spelled(cq.var_count());
        dropped.extend(atoms.dropped.iter().map(|atom| names.atom(atom, &vars)));
        undecided.extend(atoms.undecided.iter().map(|atom| names.atom(atom, &vars)));
    }
    undecided.extend(result.disjuncts.undecided.iter().map(|cq| format!("the disjunct {}", names.body(cq))));
    let stop = result.atoms.iter().find_map(|atoms| atoms.stop).or(result.disjuncts.stop);
    let ucq = Ucq::new(query.omq.query.arity(), result.disjuncts.kept);
    cx.out.heading(format!("Minimal query for {}", query.title));
    cx.report_ucq(name, &ucq, true);
    let disjuncts = result.disjuncts.dropped.iter().map(|cq| names.cq(&query.query_name, cq)).collect();
    for (label, dropped) in [("atoms dropped", dropped), ("disjuncts dropped", disjuncts)] {
        cx.out.entry(label, if dropped.is_empty() { "none".into() } else { Line::logic(listed(dropped)) });
    }

    cx.out.field("atoms", ucq.atoms().count());
    conclude(cx, ucq.disjuncts().len(), undecided, stop);
    alias.map_or(Ok(()), |name| cx.define(name, Arc::new(ucq)))
}

fn ontology(cx: &mut Context<'_>, query: &Resolved, alias: Option<&str>) -> Result<()> {
    let (result, names, whole) =
        (cx.reasoner().minimize_rules(&query.omq, &cx.budget), cx.names(), &query.omq.ontology);
    cx.out.heading(format!("Minimal ontology for {}: {}", query.title, counted(result.kept.len(), "rule")));
    let row = |rule: &Rule| vec![rule.number.into(), Line::logic(names.rule(rule))];
    cx.out.table(&["#", "rule"], result.kept.len(), result.kept.iter().map(row));
    cx.out.entry(
        "out of the query's reach",
        counted(whole.rules().len() - result.kept.len() - result.dropped.len(), "rule"),
    );
    cx.out.entry(
        "to spare",
        if result.dropped.is_empty() {
            "none".to_owned()
        } else {
            listed(result.dropped.iter().map(|rule| format!("rule {}", rule_tag(rule))))
        },
    );
    cx.out.field("rules", result.kept.iter().map(|rule| rule.number).collect::<Vec<_>>());
    conclude(
        cx,
        result.kept.len(),
        result.undecided.iter().map(|rule| format!("rule {}", rule.number)).collect(),
        result.stop,
    );
    let is_kept = |at: usize| result.kept.binary_search_by_key(&(at + 1), |rule| rule.number).is_ok();
    alias.map_or(Ok(()), |name| cx.define(name, Arc::<Ontology>::new(whole.filtered(is_kept, |_| true))))
}

pub fn minimize<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let part = args.choice(&["query", "ontology"]);
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let resolved = cx.omq(&omq)?;
    if part == Some("ontology") { ontology(cx, &resolved, alias) } else { query(cx, &resolved, alias) }?;
    cx.report_subject(&resolved);
    Ok(())
}
