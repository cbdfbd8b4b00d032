//! `rewrite` and `rewritable`.

use std::sync::Arc;

use crate::analysis::{Reasoner, Rewritability, Witness};
use crate::budget::Stop;
use crate::error::Result;
use crate::guarded::pump::Pump;
use crate::logic::{Atom, Rule, Term, Ucq};
use crate::report::{Line, Style, Verdict, counted};
use crate::session::commands::comparing::witness_json;
use crate::session::{Context, Resolved};
use crate::syntax::Args;

fn read<'a>(
    cx: &mut Context<'a>,
    args: &mut Args<'a>,
    listed: bool,
) -> Result<(Resolved, Option<&'a str>, Rewritability)> {
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let query = cx.omq(&omq)?;
    let ask = if listed || alias.is_some() { Reasoner::rewritable } else { Reasoner::has_rewriting };
    let result = ask(&cx.reasoner(), &query.omq, &cx.budget);
    Ok((query, alias, result))
}

fn report_rewriting(cx: &mut Context<'_>, query: &Resolved, alias: Option<&str>, ucq: Ucq) -> Result<()> {
    cx.report_ucq(alias.unwrap_or(&query.query_name), &ucq, true);
    alias.map_or(Ok(()), |name| cx.define(name, Arc::new(ucq)))
}

fn report_pump(cx: &mut Context<'_>, pump: &Pump, databases: &[Witness]) {
    let names = cx.names();
    let piece = |facts: &[Atom], joint: &str, terms: &[Term]| {
        let facts = if facts.is_empty() { Line::faint("no facts") } else { Line::logic(names.facts(facts)) };
        facts.and(Line::faint(if terms.is_empty() {
            String::new()
        } else {
            format!("  {joint} {}", names.tuple(terms))
        }))
    };
    cx.out.entry("context", piece(&pump.context, "", &[]));
    cx.out.entry("segment", piece(&pump.segment, "hangs from", &pump.upper));
    cx.out.entry("base", piece(&pump.base, "hangs from", &pump.lower));
    let row = |(at, witness): (usize, &Witness)| {
        let facts: Vec<Atom> = witness.database.facts().collect();
        vec![
            (at + 1).into(),
            facts.len().into(),
            Line::logic(names.tuple(&witness.answer)),
            Line::logic(names.facts(&facts)),
        ]
    };
    cx.out.table(&["segments", "facts", "answer", "database"], databases.len(), databases.iter().enumerate().map(row));
    cx.out.note("Each database was evaluated: it gives the answer, and does not once any fact is left out.");
    cx.out.field("pumped", databases.iter().map(|witness| witness_json(&names, witness)).collect::<Vec<_>>());
    if let Some(largest) = databases.last() {
        cx.set_witness(largest.database.clone());
        cx.note_witness(None, "the last of them");
    }
}

const PUMPS: &str = "a segment can be repeated to give ever larger databases that need all their facts for an answer";

fn why_undecided(obstacle: Option<&Rule>, stop: Stop) -> String {
    match obstacle {
        Some(rule) => {
            format!("rule {} is not regular, so we cannot tell whether a rewriting exists, and {stop}", rule.number)
        }
        None => stop.to_string(),
    }
}

pub fn rewrite<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (query, alias, result) = read(cx, args, true)?;
    match result {
        Rewritability::Yes(ucq) => {
            cx.out.heading(format!("Minimal rewriting of {}: {}", query.title, counted(ucq.disjuncts().len(), "CQ")));
            report_rewriting(cx, &query, alias, ucq)?;
        }
        Rewritability::No(pump, databases) => {
            cx.out.heading(format!("Rewriting of {}", query.title));
            cx.out.text(Line::styled(Style::Bad, "there is none").and(format!(": {PUMPS}")));
            report_pump(cx, &pump, &databases);
            cx.out.note("`saturate` gives a Datalog program instead.");
            cx.out.count(0, false);
            cx.out.field("ucq", Vec::<String>::new());
            cx.out.field("verdict", "no");
            cx.out.field("reason", PUMPS);
            cx.out.finding.verdict = Some(Verdict::No);
        }
        Rewritability::Unknown { partial, stop, obstacle, .. } => {
            cx.out.heading(format!("Part of the rewriting of {}", query.title));
            cx.report_ucq(&query.query_name, &partial, false);
            cx.out.incomplete("", why_undecided(obstacle.as_ref(), stop));
        }
    }
    cx.report_subject(&query);
    Ok(())
}

pub fn rewritable<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (query, alias, result) = read(cx, args, false)?;
    cx.out.heading(format!("Is {} UCQ rewritable?", query.title));
    match result {
        Rewritability::Yes(ucq) => {
            cx.out.decide(Verdict::Yes, format!("its minimal rewriting has {}", counted(ucq.disjuncts().len(), "CQ")));
            report_rewriting(cx, &query, alias, ucq)?;
        }
        Rewritability::No(pump, databases) => {
            cx.out.decide(Verdict::No, PUMPS);
            report_pump(cx, &pump, &databases);
        }
        Rewritability::Unknown { exists: true, stop, .. } if alias.is_none() && stop != Stop::Interrupt => {
            cx.out.decide(Verdict::Yes, "its rules are linear, non-recursive or sticky, and all such OMQs are");
            cx.out.note("The rewriting is too large to list here; `rewrite` spends the whole budget on it.");
        }
        Rewritability::Unknown { stop, obstacle, .. } => {
            cx.out.decide(Verdict::Unknown, why_undecided(obstacle.as_ref(), stop))
        }
    }
    cx.report_subject(&query);
    Ok(())
}
