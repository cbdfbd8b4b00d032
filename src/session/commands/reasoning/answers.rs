//! `eval`, and `why` for an answer.

use std::sync::Arc;

use serde_json::Value as Json;

use super::constraints::warn_of_violations;
use crate::analysis::{Explanation, Strategy};
use crate::engine::Relation;
use crate::error::Result;
use crate::formats::sorted_rows;
use crate::logic::{Cq, Term};
use crate::report::{Line, Style, Verdict, counted};
use crate::session::{Context, Resolved};
use crate::syntax::{Args, Names};

fn report_answers(cx: &mut Context<'_>, query: &Resolved, answers: &Arc<Relation>) {
    let names = cx.names();
    if let Some(cq) = query.omq.query.disjuncts().first().filter(|_| answers.arity() > 0) {
        let vars = cq.names().spelled(cq.var_count());
        let header: Vec<String> = cq.head().iter().map(|&term| names.term_in(term, &vars)).collect();
        let rows = sorted_rows(&names, answers, cx.out.rows);
        let terms = rows.iter().flat_map(|row| row.iter().copied()).collect::<Vec<_>>();
        let rows = rows.into_iter().map(|row| row.iter().map(|&term| names.term(term).into()).collect());
        cx.out.table(&header.iter().map(String::as_str).collect::<Vec<_>>(), answers.len(), rows);
        cx.report_labels([], terms);
    }
    let answers = answers.clone();
    cx.out.deferred_field("answers", move || {
        let row = |row: &[Term]| row.iter().map(|&term| names.value(term)).collect::<Json>();
        sorted_rows(&names, &answers, usize::MAX).into_iter().map(row).collect()
    });
}

fn strategy(args: &mut Args<'_>) -> Result<Option<Strategy>> {
    if !args.keyword("by") {
        return Ok(None);
    }
    let found = Strategy::WORDS.into_iter().find(|(word, _)| args.keyword(word));
    found
        .map(|(_, strategy)| Some(strategy))
        .ok_or_else(|| args.expected("`chase`, `rewriting`, `saturation` or `types`"))
}

pub fn eval<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, database) = (args.omq()?, args.database()?);
    let (counted_first, strategy) = (args.keyword("count"), strategy(args)?);
    let count_only = counted_first || args.keyword("count");
    args.end()?;
    let (query, facts) = cx.omq_on(&omq, &database)?;
    if strategy.is_some_and(Strategy::needs_guards) {
        cx.require_guarded(omq.span, &query.omq.relevant_rules(), "this method")?;
    }
    let evaluation = cx.reasoner().evaluate_by(strategy, &query.omq, &facts, &cx.budget);
    let (answers, complete) = (&evaluation.answers, evaluation.stop.is_none());
    cx.out.heading(format!("{} on {}", query.title, cx.operand_label(database.span)));
    let summary = match (answers.arity(), answers.len()) {
        (0, 0) if complete => "false".to_owned(),
        (0, 0) => "not found to be true".to_owned(),
        (0, _) => "true".to_owned(),
        (_, count) => counted(count, "answer"),
    };
    let method = match evaluation.rules {
        0 => ", by matching alone: no rule applies".to_owned(),
        rules => format!(", by {} on {}", evaluation.strategy, counted(rules, "relevant rule")),
    };
    cx.out.count(answers.len(), complete);
    if !count_only {
        report_answers(cx, &query, answers);
    }
    cx.out.text(Line::styled(Style::Strong, summary).and(Line::faint(method)));
    cx.out.field("method", evaluation.strategy.to_string());
    cx.out.field("omq", query.title);
    match evaluation.stop {
        Some(stop) => {
            cx.out.text(Line::styled(Style::Unsure, "incomplete").and(format!(": there may be more, but {stop}")));
            cx.out.finding.verdict = Some(Verdict::Unknown);
        }
        None => {
            cx.out.finding.answers = Some(answers.clone());
            cx.out.finding.verdict = (answers.arity() == 0).then(|| (!answers.is_empty()).into());
            warn_of_violations(cx, &query.omq, &facts);
        }
    }
    cx.note_left_out([&*query.omq.ontology]);
    Ok(())
}

/// `x ↦ a, y ↦ _:1`.
pub fn match_text(names: &Names, cq: &Cq, explanation: &Explanation) -> String {
    let vars = cq.names().spelled(cq.var_count());
    vars.iter()
        .zip(&explanation.binding)
        .map(|(var, &term)| format!("{var} ↦ {}", names.term(term)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// `why OMQ DATABASE [ANSWER]`.
pub fn why_answer<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, database) = (args.omq()?, args.database()?);
    let span = args.rest();
    let written = if args.at_end() { Vec::new() } else { args.tuple()? };
    args.end()?;
    let (query, facts) = cx.omq_on(&omq, &database)?;
    let answer = written.iter().map(|term| cx.checker.ground_term(term)).collect::<Result<Vec<_>>>()?;
    let arity = query.omq.query.arity();
    if answer.len() != arity {
        let error = cx
            .error(span, format!("an answer of {} has {}, not {}", query.title, counted(arity, "term"), answer.len()));
        return Err(error.hint("give the answer after the database, as in `why Q D (a, b)`"));
    }
    let names = cx.names();
    let subject = if arity == 0 { "the query is".to_owned() } else { format!("{} is", names.tuple(&answer)) };
    let predicate = if arity == 0 { "entailed" } else { "an answer" };
    cx.out.heading(format!("{} on {}", query.title, cx.operand_label(database.span)));
    let constants = answer.iter().all(|term| term.is_const());
    match if constants { cx.reasoner().explain(&query.omq, &facts, &answer, &cx.budget)? } else { None } {
        None => cx.out.decide(Verdict::No, format!("{subject} not {predicate}")),
        Some(explanation) => {
            let cq = &query.omq.query.disjuncts()[explanation.disjunct];
            cx.out.decide(Verdict::Yes, format!("{subject} {predicate}"));
            cx.out.entry("query", Line::logic(names.cq(&query.query_name, cq)));
            if cq.var_count() > 0 {
                cx.out.entry("match", Line::logic(match_text(&names, cq, &explanation)));
            }
            cx.report_proof(&explanation.proof);
            cx.out.field("rules", explanation.proof.rules().iter().map(|rule| rule.number).collect::<Vec<_>>());
        }
    }
    Ok(())
}
