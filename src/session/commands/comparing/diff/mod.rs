//! `diff`: what an edit to an ontology changes.

mod everywhere;
mod on_data;

use std::sync::Arc;

use serde_json::Value as Json;

use crate::analysis::{Change, Direction, Edit, Subject, rules_only_in};
use crate::error::Result;
use crate::logic::{Constraint, Pred, Ucq};
use crate::report::{Line, Style, Verdict, counted, thousands};
use crate::session::Context;
use crate::syntax::{Args, Names};

/// A proven change counts even if the other direction is undecided.
fn word(change: Change) -> &'static str {
    match (change.loses, change.gains) {
        (Some(true), Some(true)) => "both",
        (Some(true), _) => "loses",
        (_, Some(true)) => "gains",
        (Some(false), Some(false)) => "same",
        _ => "unknown",
    }
}

fn direction_word(direction: Direction) -> &'static str {
    ["loses", "gains"][direction as usize]
}

/// How the subjects of an edit are called.
#[derive(Clone)]
struct Titles {
    names: Names,
    queries: Vec<Arc<str>>,
}

impl Titles {
    fn name(&self, subject: Subject) -> String {
        match subject {
            Subject::Predicate(pred) => self.names.pred(pred),
            Subject::Query(at) => self.queries[at].to_string(),
            Subject::Violations => String::new(),
        }
    }

    fn text(&self, subject: Subject) -> String {
        match subject {
            Subject::Predicate(_) => self.name(subject),
            Subject::Query(_) => format!("query {}", self.name(subject)),
            Subject::Violations => "violations".to_owned(),
        }
    }

    /// A JSON object that starts with a subject's kind and its name.
    fn json<const N: usize>(&self, subject: Subject, more: [(&str, Json); N]) -> Json {
        let kind = match subject {
            Subject::Predicate(_) => "predicate",
            Subject::Query(_) => "query",
            Subject::Violations => "violations",
        };
        [("kind", kind.into()), ("name", self.name(subject).into())].into_iter().chain(more).collect()
    }
}

fn report_rules(cx: &mut Context<'_>, edit: &Edit) {
    let (names, mut rows, mut total) = (&cx.names(), Vec::new(), 0);
    for (sign, style, keys, one, other) in [
        ("-", Style::Bad, ["removed", "removed_constraints"], &edit.old, &edit.new),
        ("+", Style::Good, ["added", "added_constraints"], &edit.new, &edit.old),
    ] {
        let rules = rules_only_in(one, other);
        let others: crate::logic::Set<_> = other.constraints().iter().map(|constraint| &constraint.body).collect();
        let constraints = (1..).zip(one.constraints()).filter(|(_, constraint)| !others.contains(&constraint.body));
        let constraints: Vec<(usize, &Constraint)> = constraints.collect();
        cx.out.field(keys[0], Vec::from_iter(rules.iter().map(|rule| rule.number)));
        cx.out.field(keys[1], Vec::from_iter(constraints.iter().map(|&(number, _)| number)));
        total += rules.len() + constraints.len();
        let rules = rules.into_iter().map(|rule| (rule.number.to_string(), names.rule(rule)));
        let constraints =
            constraints.into_iter().map(|(number, constraint)| (format!("!{number}"), names.constraint(constraint)));
        rows.push(
            rules
                .chain(constraints)
                .map(move |(number, text)| vec![Line::styled(style, format!("{sign}{number}")), Line::logic(text)]),
        );
    }
    if total == 0 {
        cx.out.note("The two have the same rules and constraints.");
    }
    cx.out.table(&["#", "rule that differs"], total, rows.into_iter().flatten());
}

/// Gives the JSON fields and the verdict: yes for the same, no for changed.
fn conclude(cx: &mut Context<'_>, edit: &Edit, titles: &Titles, changes: &[(Subject, Change)], scope: &str) {
    let words = |wanted: fn(&Subject) -> bool| {
        let differing = changes.iter().filter(|(subject, change)| wanted(subject) && *change != Change::SAME);
        differing
            .map(|&(subject, change)| (titles.name(subject), word(change).into()))
            .collect::<serde_json::Map<_, _>>()
    };
    cx.out.field("changes", words(|subject| matches!(subject, Subject::Predicate(_))));
    cx.out.field("queries", words(|subject| matches!(subject, Subject::Query(_))));
    let violations =
        changes.iter().find(|(subject, _)| *subject == Subject::Violations).map_or(Change::SAME, |at| at.1);
    cx.out.field("violations", word(violations));
    let all = || changes.iter().filter(|(subject, _)| *subject != Subject::Violations).map(|&(_, change)| change);
    let (changed, unknown) = (all().filter(|at| at.is_proven()).count(), all().filter(|at| !at.is_decided()).count());
    let (compared, complete) = (edit.preds.len() + edit.queries.len(), unknown == 0 && violations.is_decided());
    let inconsistency = match word(violations) {
        "same" => "",
        "unknown" => "; whether the violations differ is undecided",
        _ => "; the violations differ",
    };
    let verdict = match (changed > 0 || violations.is_proven(), complete) {
        (true, _) => Verdict::No,
        (false, true) => Verdict::Yes,
        (false, false) => Verdict::Unknown,
    };
    let undecided = if unknown > 0 { format!(", {unknown} undecided") } else { String::new() };
    let (style, word) = match verdict {
        Verdict::Yes => (Style::Good, "same"),
        Verdict::No => (Style::Bad, "changed"),
        _ => (Style::Unsure, "undecided"),
    };
    let reason = match (changed, counted(compared, "query")) {
        (0, compared) if unknown > 0 => {
            format!("no change was found in the answers of {compared}{undecided}{inconsistency}")
        }
        (0, compared) => format!("no change in the answers of {compared}{undecided}{inconsistency}"),
        (_, compared) => {
            format!("the answers differ for {} of {compared}{undecided}{inconsistency}", thousands(changed))
        }
    };
    cx.out.text(Line::styled(style, word).and(format!(": {reason}")));
    cx.out.note(format!("This compares only {scope}."));
    cx.out.field("verdict", verdict.to_string());
    cx.out.field("reason", reason);
    cx.out.field("count", changed);
    cx.out.field("complete", complete);
    (cx.out.finding.verdict, cx.out.finding.count) = (Some(verdict), (unknown == 0).then_some(changed));
    cx.note_left_out([&*edit.old, &*edit.new]);
}

pub fn diff<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (first, second) = (args.ontology()?, args.ontology()?);
    let (mut over, mut on, mut about) = (None, None, None);
    while let Some(word) = args.option(&[&["over"], &["on"], &["about"]])? {
        match word {
            "over" => over = Some(args.schema()?),
            "on" => on = Some(args.database()?),
            _ => about = Some(args.pred()?),
        }
    }
    args.end()?;
    let (old, new) = (cx.ontology(&first)?, cx.ontology(&second)?);
    let mut preds: Vec<Pred> = old.preds().iter().copied().filter(|pred| !pred.is_helper()).collect();
    let declared = over.as_ref().map(|schema| cx.schema(schema)).transpose()?;
    let schema = declared.unwrap_or_else(|| Arc::new(preds.iter().copied().collect()));
    [&old, &new]
        .iter()
        .try_for_each(|ontology| cx.check_arities(second.span, schema.iter().chain(ontology.preds()).copied()))?;
    let named = cx.state().entries.iter().filter_map(|(name, entry)| Some((name.clone(), entry.downcast::<Ucq>()?)));
    let shares =
        |query: &Ucq| query.atoms().any(|atom| old.preds().contains(&atom.pred) || new.preds().contains(&atom.pred));
    let mut queries: Vec<_> = named.filter(|(_, query)| shares(query)).collect();
    if let Some(written) = &about {
        queries.retain(|(name, _)| **name == *written.span);
        preds = cx
            .preds_matching(written, old.preds())
            .or_else(|error| if queries.is_empty() { Err(error) } else { Ok(Vec::new()) })?;
    }
    let (names, queries) = queries.into_iter().unzip();
    let (edit, titles) = (Edit { old, new, schema, preds, queries }, Titles { names: cx.names(), queries: names });
    let (old_label, new_label) = (cx.operand_label(first.span), cx.operand_label(second.span));
    let compared = match about {
        Some(name) if edit.preds.is_empty() => format!("the query {}", name.span),
        Some(pred) => format!("the atomic query of {}", pred.span),
        None => format!("the atomic query of each predicate of {old_label}, and the named queries"),
    };
    cx.out.heading(format!("From {old_label} to {new_label}"));
    report_rules(cx, &edit);
    let Some(on) = on else {
        let over = over.map_or(format!("the predicates of {old_label}"), |schema| cx.operand_label(schema.span));
        return everywhere::report(cx, &edit, &titles, &format!("{compared}, on databases over {over}"));
    };
    let mut database = cx.database(&on)?;
    cx.check_arities(on.span, edit.old.preds().iter().copied().chain(database.preds()))?;
    if over.is_some() {
        database = Arc::new(database.restricted(|pred| edit.schema.contains(&pred)));
    }
    on_data::report(cx, &edit, &titles, &database, &format!("{compared}, on {}", cx.operand_label(on.span)))
}
