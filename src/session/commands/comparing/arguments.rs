//! Showing why a containment holds.

use super::witness::EXTRA;
use crate::analysis::Argument;
use crate::budget::Limited;
use crate::guarded::table::{Certificate, Flaw};
use crate::logic::{Atom, Cq, Term, Ucq};
use crate::report::{Line, Style, counted, listed, thousands};
use crate::session::{Context, Resolved};
use crate::syntax::{Names, rule_tag};

/// The argument in one sentence. `consistent` says that inconsistent databases were left aside.
pub fn reason(argument: &Argument, consistent: bool) -> String {
    let excused = consistent && !matches!(argument, Argument::Entailment { .. });
    sentence(argument) + if excused { ", unless that violates a constraint" } else { "" }
}

fn sentence(argument: &Argument) -> String {
    match argument {
        Argument::Entailment { renamed, .. } if !renamed.is_empty() => {
 "with its private predicates renamed, the right side entails the rules and the query of the left".into()
}
 Argument::Entailment { extra, .. } if extra.is_empty() => {
            "the right side has every rule that the left query depends on, and under its rules the left query implies the right".into()
        }
        Argument::Entailment { .. } => {
            "the right side's rules entail those that the left query depends on, and under them the left query implies the right".into()
        }
        Argument::Disjuncts(ucq) if ucq.disjuncts().len() == 1 => "the left side rewrites to one CQ, and the right side answers on it".into(),
        Argument::Disjuncts(ucq) => {
            format!("the left side rewrites to {}, and the right side answers on each", counted(ucq.disjuncts().len(), "CQ"))
        }
        Argument::Table(..) => "the right side answers on every proof tree of the left side".into(),
    }
}

/// For each disjunct that is shown, the rules by which the right side answers on it, and the facts that it matches.
fn derivations(cx: &mut Context<'_>, title: &str, ucq: &Ucq, left: &Resolved, right: &Resolved) {
    let (names, budget) = (cx.names(), cx.budget.clone());
    let mut evaluator = cx.reasoner().evaluator(&right.omq.over(ucq.preds()));
    let mut row = |cq: &Cq| -> Limited<Vec<Line>> {
        let (facts, answer) = cq.freeze();
        let mut vars = cq.names().spelled(cq.var_count());
        let Some(explanation) = evaluator.explain(&facts.into_iter().collect(), &answer, &budget)? else {
            return Ok(vec![Line::logic(names.cq(&left.query_name, cq)), "".into(), "it violates a constraint".into()]);
        };
        // The disjunct's variables keep their names, and the chase's nulls are numbered from 1.
        let mut nulls = crate::logic::OrderedSet::default();
        let mut spell = |term: Term| match term.is_null() && term.index() >= cq.var_count() {
            true => Term::var(cq.var_count() + nulls.insert_full(term).0),
            false => term.thawed(),
        };
        let matched: Vec<Atom> =
            explanation.proof.roots.iter().map(|&root| explanation.proof.steps[root].fact.map(&mut spell)).collect();
        vars.extend((1..=nulls.len()).map(|number| format!("_:{number}")));
        let rules = Some(listed(explanation.proof.rules().iter().map(rule_tag))).filter(|rules| !rules.is_empty());
        Ok(vec![
            Line::logic(names.cq(&left.query_name, cq)),
            rules.unwrap_or("none".into()).into(),
            Line::logic(names.atoms(&matched, &vars)),
        ])
    };
    let rows = ucq.disjuncts().iter().map_while(|cq| budget.turn(EXTRA, || row(cq)).ok().flatten());
    cx.out.table(&[title, "right's rules", "right's match"], ucq.disjuncts().len(), rows);
}

pub fn report(cx: &mut Context<'_>, argument: &Argument, left: &Resolved, right: &Resolved) {
    let names = cx.names();
    match argument {
        Argument::Entailment { extra, renamed } => {
            let pairs =
                renamed.iter().map(|&(from, to)| vec![Line::logic(names.pred(from)), Line::logic(names.pred(to))]);
            cx.out.table(&["predicate of the left", "read as"], renamed.len(), pairs);
            let rows = extra.iter().map(|rule| vec![rule.number.into(), Line::logic(names.rule(rule))]);
            cx.out.table(&["#", "rule of the left that the right entails"], extra.len(), rows);
            if left.omq.query != right.omq.query && renamed.is_empty() {
                derivations(cx, "left query", &left.omq.query, left, right);
            }
        }
        Argument::Disjuncts(ucq) => derivations(cx, "disjunct of the left", ucq, left, right),
        Argument::Table(certificate, effort) => {
            let sides = &certificate.sides;
            let (left_rules, right_rules) = (sides.left.rules.rules().len(), sides.right_rules.all().count());
            let right_rules = if sides.is_right_full() { thousands(right_rules) } else { counted(right_rules, "rule") };
            cx.out.entry(
                "programs",
                format!("{} on the left, {right_rules} on the right", counted(left_rules, "full rule")),
            );
            let explored = [(effort.keys, "key"), (effort.entries, "entry"), (effort.restarts, "restart")]
                .map(|(count, noun)| counted(count, noun));
            cx.out.entry("explored", explored.join(", "));
            if !sides.reaches_goal() {
                cx.out.entry("cone", "the right side derives every full rule that the left query depends on");
            }
            cx.out.field("statistics", serde_json::json!({"keys": effort.keys, "in_cone": sides.reaches_goal()}));
        }
    }
}

fn set_text(names: &Names, facts: &[Atom]) -> String {
    let mut texts: Vec<String> = facts.iter().map(|fact| names.fact(fact)).collect();
    texts.sort();
    format!("{{{}}}", texts.join(", "))
}

/// Prints the final table, and what its helper predicates stand for.
pub fn report_table(cx: &mut Context<'_>, certificate: &Certificate) {
    let names = cx.names();
    let rows = certificate.rows.iter().map(|((call, given), entries)| {
        let entries = entries.iter().map(|entry| set_text(&names, entry)).collect::<Vec<_>>().join(" or ");
        vec![Line::logic(names.fact(call)), Line::logic(set_text(&names, given)), Line::logic(entries)]
    });
    cx.out.table(&["call of the left", "given", "the right derives at least"], certificate.rows.len(), rows);
    if certificate.rows.is_empty() {
        cx.out.note("The table has no keys: the right side derives every body atom of the left's goal.");
    }
    let shown: crate::logic::Set<_> =
        certificate.rows.values().take(cx.out.rows).flatten().flatten().map(|fact| fact.pred).collect();
    cx.report_parts(&certificate.sides.right.parts, |pred| shown.contains(&pred));
}

/// What the checker takes as given.
fn trusted(certificate: &Certificate) -> String {
    let mut trusted = Vec::from_iter(certificate.is_encoded.then(|| "the encoding of paths and bodies".to_owned()));
    match certificate.sides.is_right_full() {
        true => trusted.push("the two saturations".to_owned()),
        false => trusted.extend(["the left saturation", "the type evaluator"].map(str::to_owned)),
    }
    if certificate.idle > 0 {
        trusted.push(format!(
            "that no loss needs {} to fire on the database",
            counted(certificate.idle, "unchanged rule")
        ));
    }
    trusted.join(", and ")
}

/// Has the checker confirm a table; false if it finds a flaw.
pub fn report_check(cx: &mut Context<'_>, certificate: &Certificate) -> bool {
    let (style, text, passed) = match certificate.check(&cx.budget) {
        Ok(Ok(branches)) => (
            Style::Good,
            format!("confirmed on {}; the checker trusts {}", counted(branches, "branch"), trusted(certificate)),
            Some(true),
        ),
        Ok(Err(flaw)) => {
            let place = match &flaw {
                Flaw::MissingKey(call) | Flaw::UncoveredBranch(call) | Flaw::FalseAssumption(call) => {
                    format!(", at {}", cx.names().fact(call))
                }
                Flaw::GoalNotMet => String::new(),
            };
            (Style::Bad, format!("rejected: {flaw}{place}"), Some(false))
        }
        Err(stop) => (Style::Unsure, format!("unfinished: {stop}"), None),
    };
    cx.out.entry("certificate", Line::styled(style, text));
    cx.out.field("checked", passed);
    passed != Some(false)
}
