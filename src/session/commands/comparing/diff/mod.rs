//! `diff`: what an edit to an ontology changes.

mod everywhere;
mod on_data;

use std::sync::Arc;

use serde_json::Value as Json;

use crate::analysis::rules_only_in;
use crate::error::Result;
use crate::logic::{Constraint, Omq, Ontology, Pred, Schema, Ucq};
use crate::report::{Line, Style, Verdict, counted, thousands};
use crate::session::Context;
use crate::syntax::Args;

/// How the answers of one query change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Same,
    Loses,
    Gains,
    Both,
    Unknown,
}

impl Change {
    /// `None` is a direction that is not decided.
    fn of(loses: Option<bool>, gains: Option<bool>) -> Change {
        match (loses, gains) {
            (Some(false), Some(false)) => Change::Same,
            (Some(true), Some(false)) => Change::Loses,
            (Some(false), Some(true)) => Change::Gains,
            (Some(true), Some(true)) => Change::Both,
            _ => Change::Unknown,
        }
    }

    fn word(self) -> &'static str {
        ["same", "loses", "gains", "both", "unknown"][self as usize]
    }

    fn line(self) -> Line {
        let style = match self {
            Change::Same => Style::Good,
            Change::Unknown => Style::Unsure,
            _ => Style::Bad,
        };
        Line::styled(style, self.word())
    }
}

/// What is compared under the two versions.
#[derive(Clone)]
enum Subject {
    /// The atomic query of a predicate, as it is typed.
    Predicate(String),
    Query(Arc<str>),
    /// Whether a constraint is violated.
    Violations,
}

impl Subject {
    fn text(&self) -> String {
        match self {
            Subject::Predicate(name) => name.clone(),
            Subject::Query(name) => format!("query {name}"),
            Subject::Violations => "violations".to_owned(),
        }
    }

    /// A JSON object that starts with its kind and its name.
    fn json<const N: usize>(&self, more: [(&str, Json); N]) -> Json {
        let (kind, name) = match self {
            Subject::Predicate(name) => ("predicate", &**name),
            Subject::Query(name) => ("query", &**name),
            Subject::Violations => ("violations", ""),
        };
        [("kind", kind.into()), ("name", name.into())].into_iter().chain(more).collect()
    }
}

/// Two versions of an ontology, and what is compared under them.
struct Edit {
    old: Arc<Ontology>,
    new: Arc<Ontology>,
    schema: Arc<Schema>,
    preds: Vec<Pred>,
    /// The named queries that share a predicate with either version.
    queries: Vec<(Arc<str>, Arc<Ucq>)>,
}

impl Edit {
    /// A query under the old version and under the new.
    fn omqs(&self, old: Arc<Ucq>, new: Arc<Ucq>) -> [Omq; 2] {
        [(&self.old, old), (&self.new, new)].map(|(ontology, query)| Omq {
            schema: self.schema.clone(),
            ontology: ontology.clone(),
            query,
        })
    }

    fn violations(&self) -> [Omq; 2] {
        self.omqs(Arc::new(self.old.violation()), Arc::new(self.new.violation()))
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
fn conclude(
    cx: &mut Context<'_>,
    edit: &Edit,
    preds: &[(Pred, Change)],
    queries: &[Change],
    violations: Change,
    scope: &str,
) {
    let names = cx.names();
    let differing = |(name, change): (String, Change)| (change != Change::Same).then(|| (name, change.word().into()));
    let changes = preds.iter().map(|&(pred, change)| (names.pred(pred), change)).filter_map(differing);
    cx.out.field("changes", changes.collect::<serde_json::Map<_, _>>());
    let named =
        edit.queries.iter().zip(queries).map(|((name, _), &change)| (name.to_string(), change)).filter_map(differing);
    cx.out.field("queries", named.collect::<serde_json::Map<_, _>>());
    cx.out.field("violations", violations.word());
    let all = || preds.iter().map(|&(_, change)| change).chain(queries.iter().copied());
    let (unknown, compared) =
        (all().filter(|&change| change == Change::Unknown).count(), edit.preds.len() + queries.len());
    let changed = all().filter(|&change| change != Change::Same).count() - unknown;
    let inconsistency = match violations {
        Change::Same => "",
        Change::Unknown => "; whether the violations differ is undecided",
        _ => "; the violations differ",
    };
    let verdict = match (changed, unknown, violations) {
        (0, 0, Change::Same) => Verdict::Yes,
        (0, _, Change::Same | Change::Unknown) => Verdict::Unknown,
        _ => Verdict::No,
    };
    let undecided = if unknown > 0 { format!(", {unknown} undecided") } else { String::new() };
    let (style, word) = match verdict {
        Verdict::Yes => (Style::Good, "same"),
        Verdict::No => (Style::Bad, "changed"),
        _ => (Style::Unsure, "undecided"),
    };
    let reason = match (changed, counted(compared, "query")) {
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
    cx.out.field("complete", unknown == 0 && violations != Change::Unknown);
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
    let edit = Edit { old, new, schema, preds, queries };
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
        return everywhere::report(cx, &edit, &format!("{compared}, on databases over {over}"));
    };
    let mut database = cx.database(&on)?;
    cx.check_arities(on.span, edit.old.preds().iter().copied().chain(database.preds()))?;
    if over.is_some() {
        database = Arc::new(database.restricted(|pred| edit.schema.contains(&pred)));
    }
    on_data::report(cx, &edit, &database, &format!("{compared}, on {}", cx.operand_label(on.span)))
}
