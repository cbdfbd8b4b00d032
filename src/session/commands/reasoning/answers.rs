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
        let rows = sorted_rows(&names, answers, cx.out.rows, || cx.clock.poll().is_err());
        let mut terms = Vec::new();
        let cells = rows.into_iter().map(|row| {
            terms.extend(row);
            row.iter().map(|&term| names.term(term).into()).collect()
        });
        cx.out.table(&header.iter().map(String::as_str).collect::<Vec<_>>(), answers.len(), cells);
        cx.report_labels([], terms);
    }
    let answers = answers.clone();
    cx.out.list("answers", answers.len(), move |items| {
        let row = |row: &[Term]| row.iter().map(|&term| names.value(term)).collect::<Json>();
        let rows = sorted_rows(&names, &answers, usize::MAX, || items.cutoff.is_late());
        items.extend(rows.into_iter().map(row));
    });
}

fn read_strategy(args: &mut Args<'_>) -> Result<Option<Strategy>> {
    if args.option(&[&["by"]])?.is_none() {
        return Ok(None);
    }
    let found = Strategy::WORDS.into_iter().find(|(word, _)| args.keyword(word));
    found
        .map(|(_, strategy)| Some(strategy))
        .ok_or_else(|| args.expected("`chase`, `rewriting`, `saturation`, `types` or `models`"))
}

pub fn eval<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, database) = (args.omq()?, args.database()?);
    let (mut count_only, mut strategy) = ([false], None);
    args.options("`count` or `by`", |args| {
        Ok(args.flag(["count"], &mut count_only) || read_strategy(args)?.map(|found| strategy = Some(found)).is_some())
    })?;
    let (query, facts) = cx.omq_on(&omq, &database)?;
    if strategy.is_some_and(Strategy::needs_encoding) {
        cx.require_regular(omq.span, &query.omq.relevant_rules(), "this method")?;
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
    if count_only == [false] {
        report_answers(cx, &query, answers);
    }
    cx.out.text(Line::styled(Style::Strong, summary).and(Line::faint(method)));
    let word =
        Strategy::WORDS.into_iter().filter(|&(_, strategy)| strategy == evaluation.strategy).map(|(word, _)| word);
    cx.out.field("methods", Vec::from_iter(word));

    match evaluation.stop {
        Some(stop) => {
            cx.out.incomplete("", format!("there may be more, but {stop}"));
        }
        None => {
            cx.out.finding.answers = Some(answers.clone());
            cx.out.finding.verdict = (answers.arity() == 0).then(|| (!answers.is_empty()).into());
            if let Some(verdict) = cx.out.finding.verdict {
                cx.out.field("verdict", verdict.to_string());
            }
            warn_of_violations(cx, &query.omq, &facts);
        }
    }
    cx.report_subject(&query);
    Ok(())
}

/// `x ↦ a, y ↦ _:1`.
fn match_text(names: &Names, cq: &Cq, explanation: &Explanation) -> String {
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
    let (query, facts) = cx.omq_on(&omq, &database)?;
    let (answer, arity) = (cx.required_answer(args, &query.omq)?, query.omq.query.arity());
    args.end()?;
    let names = cx.names();
    let subject = if arity == 0 { "the query is".to_owned() } else { format!("{} is", names.tuple(&answer)) };
    let predicate = if arity == 0 { "entailed" } else { "an answer" };
    cx.out.heading(format!("{} on {}", query.title, cx.operand_label(database.span)));
    match cx.reasoner().explain(&query.omq, &facts, &answer, &cx.budget)? {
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
    cx.report_subject(&query);
    Ok(())
}
