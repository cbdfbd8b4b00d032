//! The report of `classify`: the classes, the steps that decide them, and what follows.

use std::sync::Arc;

use super::reasons::{Reasons, Row, spelled};
use crate::classify::{Cause, Classes, Marking, Positions, PredicateGraph, containment_complexity};
use crate::error::Result;
use crate::logic::Ontology;
use crate::regular::Fit;
use crate::report::{Line, Style, listed};
use crate::session::named_omq::OmqDefinition;
use crate::session::{Context, Value};
use crate::syntax::Args;

/// Up to this many rules, the details come unasked.
const FEW: usize = 12;

/// `linear, sticky, guarded`.
pub fn members(classes: Classes) -> String {
    let members: Vec<String> =
        classes.members().map(|class| class.to_string()).chain(classes.full.then(|| "full".into())).collect();
    if members.is_empty() { "in none of the paper's classes".to_owned() } else { members.join(", ") }
}

impl Reasons<'_> {
    fn report_guards(&self, cx: &mut Context<'_>) {
        cx.out.heading("Guards");
        let rows = self.rules.iter().map(|rule| {
            let guard = match rule.guard() {
                Some(at) => Line::logic(self.atom(rule, &rule.body()[at])),
                None if rule.body().is_empty() => Line::faint("a fact needs none"),
                None => Line::styled(Style::Bad, "none")
                    .and(format!(": no atom has all of {}", spelled(rule, rule.universals()))),
            };
            vec![rule.number.into(), Line::logic(self.names.rule(rule)), guard]
        });
        cx.out.table(&["#", "rule", "guard"], self.rules.len(), rows);
    }

    fn report_marking(&self, cx: &mut Context<'_>) {
        cx.out.heading("Marking");
        let rows = self.marking.marks().iter().map(|mark| {
            let rule = &self.rules[mark.rule];
            let cause = match mark.cause {
                Cause::Dropped { head } => {
                    format!("it is not in the head atom {}", self.atom(rule, &rule.head()[head]))
                }
                Cause::Inherited { head, rule: other, body } => {
                    let other = &self.rules[other];
                    let (head, body) = (self.atom(rule, &rule.head()[head]), self.atom(other, &other.body()[body]));
                    format!("its place in {head} is marked in {body}, in the body of rule {}", other.number)
                }
            };
            vec![(mark.round + 1).into(), rule.number.into(), Line::logic(spelled(rule, [mark.var])), cause.into()]
        });
        cx.out.table(&["round", "rule", "marks", "because"], self.marking.marks().len(), rows);
        match self.marking.marked_joins().next() {
            Some(join) => cx.out.text(format!("Not sticky: {}.", self.join(join))),
            None if self.marking.marks().is_empty() => cx.out.text("Sticky: no variable is marked."),
            None => cx.out.text("Sticky: each marked variable occurs once in its body."),
        }
    }

    fn report_strata(&self, cx: &mut Context<'_>) {
        if let Some(strata) = self.graph.strata() {
            cx.out.heading("Strata");
            let all = cx.out.rows == usize::MAX;
            let rows = strata.iter().enumerate().map(|(level, preds)| {
                let preds = preds.iter().map(|&pred| self.names.pred(pred));
                vec![level.into(), Line::logic(if all { preds.collect::<Vec<_>>().join(", ") } else { listed(preds) })]
            });
            cx.out.table(&["stratum", "predicates"], strata.len(), rows);
        }
    }
}

fn title(key: &str) -> String {
    match key {
        "non_recursive" | "frontier_guarded" | "model_faithful_acyclic" => key.replacen('_', "-", 1).replace('_', " "),
        _ => key.replace('_', " "),
    }
}

fn report_rows(cx: &mut Context<'_>, header: &str, rows: &[Row]) {
    let cells = rows.iter().map(|row| {
        let holds = row.holds.map_or(Line::styled(Style::Unsure, "unknown"), Line::flag);
        vec![title(row.key).into(), holds, row.reason.clone().into()]
    });
    cx.out.table(&[header, "holds", "why"], rows.len(), cells);
}

fn report_meaning(cx: &mut Context<'_>, classes: Classes, fit: &Fit, ends: bool) {
    cx.out.heading("What this means");
    let (rewritable, decided) = (classes.rewritable(), classes.rewritable() || fit.is_regular());
    let pick =
        |cases: &[(bool, &'static str)], otherwise| cases.iter().find(|case| case.0).map_or(otherwise, |case| case.1);
    let chase = [(ends, "the restricted and the Skolem chase end on every database")];
    cx.out.entry("chase", pick(&chase, "may go on for ever"));
    cx.out.entry(
        "eval",
        pick(
            &[(decided || ends || fit.is_exact(), "exact")],
            "sound; exact where the chase or the rewriting ends, or a finite model shows it",
        ),
    );
    let rewrite = [
        (rewritable, "ends on every query"),
        (fit.is_regular(), "ends, with a rewriting or the proof that there is none"),
    ];
    cx.out.entry("rewrite", pick(&rewrite, "may find no end, since a query need not have a UCQ rewriting"));
    let contain = [
        (decided, "exact against regular, non-recursive and sticky OMQs, on either side"),
        (
            classes.full || fit.is_exact(),
            "exact on the left of a regular, non-recursive or sticky OMQ, and on the right of a linear, non-recursive or \
             sticky one",
        ),
        (ends, "exact on the right of a linear, non-recursive or sticky OMQ; otherwise it may say unknown"),
    ];
    cx.out.entry("contain", pick(&contain, "looks for a proof and for a counterexample, and may say unknown"));
    let statement = containment_complexity(classes, classes);
    cx.out.entry("complexity", statement.clone());
    cx.out.field("complexity", statement);
    cx.out.field("chase_ends", ends);
}

/// An ontology, or that of an OMQ, with how it was written.
pub fn operand<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(String, Arc<Ontology>)> {
    let entry = args.peek_name().and_then(|name| cx.state().get(name));
    if args.rest().starts_with('(') || entry.is_some_and(|entry| entry.downcast::<OmqDefinition>().is_some()) {
        let resolved = cx.omq(&args.omq()?)?;
        return Ok((resolved.title, resolved.omq.ontology));
    }
    let expr = args.ontology()?;
    Ok((cx.operand_label(expr.span), cx.ontology(&expr)?))
}

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (name, ontology) = operand(cx, args)?;
    let mut asked = [false; 3];
    args.options("`guards`, `marking` or `strata`", |args| Ok(args.flag(["guards", "marking", "strata"], &mut asked)))?;
    let rules = ontology.rules();
    let classes = Classes::of(rules);
    let graph = cx.budget.poll().map(|()| PredicateGraph::new(rules))?;
    let marking = cx.budget.poll().map(|()| Marking::new(rules))?;
    let positions = cx.budget.poll().map(|()| Positions::new(rules))?;
    let reasons = Reasons { rules, names: cx.names(), graph, marking, positions };
    let fit = Fit::of(rules, &cx.budget)?;
    let (rows, criteria) = (reasons.classes(&fit, &cx.budget)?, reasons.termination(&cx.budget)?);
    let all = || rows.iter().chain(&criteria);
    cx.out.finding.classes = all().filter_map(|row| Some((row.key, row.holds?))).collect();
    cx.out.field("classes", all().map(|row| (row.key, row.holds)).collect::<serde_json::Value>());
    cx.out.field("reasons", all().map(|row| (row.key, row.reason.clone())).collect::<serde_json::Value>());

    cx.out.heading(format!("{name} ({}): {}", ontology.summary(), members(classes)));
    let whole = asked == [false; 3];
    let [guards, marking, strata] = if whole { [(1..=FEW).contains(&rules.len()); 3] } else { asked };
    if whole {
        report_rows(cx, "class", &rows);
    }
    if guards {
        reasons.report_guards(cx);
    }
    if marking {
        reasons.report_marking(cx);
    }
    if strata {
        reasons.report_strata(cx);
    }
    if !whole {
        if let Some(cycle) = rows.iter().find(|row| strata && row.key == "non_recursive" && !classes.non_recursive) {
            cx.out.text(format!("There are no strata: {}.", cycle.reason));
        }
        return Ok(());
    }
    if rules.len() > FEW {
        cx.out.note("`guards`, `marking` or `strata` at the end of the command shows those details.");
    }
    cx.out.heading("Is the chase sure to end?");
    report_rows(cx, "criterion", &criteria);
    report_meaning(cx, classes, &fit, criteria.iter().any(|row| row.holds == Some(true)));
    Ok(())
}
