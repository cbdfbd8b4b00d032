//! `classify`: the classes, the steps that decide them, and what follows.

use super::reasons::{Reasons, Row, atom_text, spelled};
use crate::commands::kit::*;
use crate::logic::{OrderedMap, Pred};
use crate::methods::classify::{
    Cause, Classes, Mark, Marking, Positions, PredicateGraph, containment_complexity,
};
use crate::methods::regular::Fit;
use crate::reason::outlook;

commands! {
    /// say which classes the rules are in, why, and what follows
    ///
    /// It gives a reason for each of the paper's classes: linear, guarded, non-recursive, sticky and full. It names the
    /// wider ones that hold: lossless, frontier-guarded, regular, weakly guarded, weakly sticky, warded and shy. And it
    /// tries four criteria under which the Skolem and the restricted chase end on every database. Negative constraints
    /// play no part.
    ///
    /// `details` gives every reason, and what each command can promise. `guards`, `marking` and `strata` show each
    /// rule's guard, the marking procedure round by round, and the strata.
    ///
    ///     classify O
    ///     classify O + { R(x,y), R(y,z) -> R(x,z). } marking
    "classify" {
        Classify(rules: RULES) [guards, marking, strata] => classify;
    }
}

/// Up to this many rules, `details` includes the guards, the marking and the strata.
const FEW: usize = 12;
/// The paper's classes are the first so many.
const PAPER: usize = 5;

/// `linear, sticky, guarded`.
pub fn members(classes: Classes) -> String {
    let members = joined(
        classes
            .members()
            .map(|class| class.to_string())
            .chain(classes.full.then(|| "full".into())),
        ", ",
    );
    if members.is_empty() {
        "in none of the paper's classes".to_owned()
    } else {
        members
    }
}

#[derive(Serialize)]
struct Memberships {
    classes: OrderedMap<&'static str, Option<bool>>,
    reasons: OrderedMap<&'static str, String>,
}

/// Some classes or criteria, under the title of their column.
struct Rows(&'static str, Vec<Row>);

impl View for Rows {
    fn view(&self, page: &mut Page, _: &Names) {
        page.table_of(&[self.0, "holds", "why"], &self.1, |it| {
            row![
                it.name(),
                it.holds
                    .map_or(Line::styled(Style::Unsure, "unknown"), Line::flag),
                &*it.reason
            ]
        });
    }
}

/// The wider classes by name alone, and whether the chase is sure to end.
struct Digest {
    wider: Vec<Row>,
    chase: String,
}

impl View for Digest {
    fn view(&self, page: &mut Page, _: &Names) {
        for (label, holds) in [
            ("also", Some(true)),
            ("not", Some(false)),
            ("unknown", None),
        ] {
            let names = joined(
                self.wider
                    .iter()
                    .filter(|row| row.holds == holds)
                    .map(Row::name),
                ", ",
            );
            if !names.is_empty() {
                page.entry(label, names);
            }
        }
        page.entry("chase", Line::prose(&self.chase));
        page.note("`details` at the end of the command gives every reason, and what follows.");
    }
}

struct Guards(Arc<Ontology>);

impl View for Guards {
    fn view(&self, page: &mut Page, names: &Names) {
        page.heading("Guards");
        page.table_of(&["#", "rule", "guard"], self.0.rules(), |rule| {
            let guard = match rule.guard() {
                Some(at) => Line::logic(atom_text(names, rule, &rule.body()[at])),
                None if rule.body().is_empty() => Line::faint("a fact needs none"),
                None => Line::styled(Style::Bad, "none").and(format!(
                    ": no atom has all of {}",
                    spelled(rule, rule.universals())
                )),
            };
            row![rule.number, Line::logic(names.rule(rule)), guard]
        });
    }
}

/// The marks in order, and the join that makes the rules not sticky, if there is one.
struct Marks(Arc<Ontology>, Vec<Mark>, Option<String>);

impl View for Marks {
    fn view(&self, page: &mut Page, names: &Names) {
        let rules = self.0.rules();
        page.heading("Marking");
        page.table_of(&["round", "rule", "marks", "because"], &self.1, |mark| {
            let (rule, in_head) = (&rules[mark.rule], |at: usize| {
                atom_text(names, &rules[mark.rule], &rules[mark.rule].head()[at])
            });
            let cause = match mark.cause {
                Cause::Dropped { head } => format!("it is not in the head atom {}", in_head(head)),
                Cause::Inherited {
                    head,
                    rule: other,
                    body,
                } => {
                    let body = atom_text(names, &rules[other], &rules[other].body()[body]);
                    format!(
                        "its place in {} is marked in {body}, in the body of rule {}",
                        in_head(head),
                        rules[other].number
                    )
                }
            };
            row![
                mark.round + 1,
                rule.number,
                Line::logic(spelled(rule, [mark.var])),
                cause
            ]
        });
        page.text(match &self.2 {
            Some(join) => format!("Not sticky: {join}."),
            None if self.1.is_empty() => "Sticky: no variable is marked.".to_owned(),
            None => "Sticky: each marked variable occurs once in its body.".to_owned(),
        });
    }
}

struct Strata(Vec<Vec<Pred>>);

impl View for Strata {
    fn view(&self, page: &mut Page, names: &Names) {
        let all = page.rows == usize::MAX;
        page.heading("Strata");
        page.table_of(
            &["stratum", "predicates"],
            self.0.iter().enumerate(),
            |(level, preds)| {
                let preds = preds.iter().map(|&pred| names.pred(pred));
                row![
                    level,
                    Line::logic(if all {
                        joined(preds, ", ")
                    } else {
                        listed(preds)
                    })
                ]
            },
        );
    }
}

#[derive(Serialize)]
struct Meaning {
    complexity: String,
    chase_ends: bool,
    #[serde(skip)]
    outlook: [(&'static str, &'static str); 4],
}

impl View for Meaning {
    fn view(&self, page: &mut Page, _: &Names) {
        page.heading("What this means");
        self.outlook
            .iter()
            .for_each(|&(question, promise)| page.entry(question, promise));
        page.entry("complexity", &*self.complexity);
    }
}

fn classify<'a>(cx: &mut Context<'a>, it: &Classify<'a>) -> Result<Report> {
    let (name, theory) = cx.rules_with_egds(&it.rules)?;
    let (ontology, has_egds) = (cx.leaving_egds(&theory), theory.as_tgds().is_none());
    let (rules, classes) = (ontology.rules(), Classes::of(ontology.rules()));
    let graph = cx.budget.poll().map(|()| PredicateGraph::new(rules))?;
    let marking = cx.budget.poll().map(|()| Marking::new(rules))?;
    let positions = cx.budget.poll().map(|()| Positions::new(rules))?;
    let (reasons, fit) = (
        Reasons {
            rules,
            names: cx.names(),
            graph,
            marking,
            positions,
        },
        Fit::of(rules, &cx.budget)?,
    );
    let (mut rows, criteria) = (
        reasons.classes(&fit, &cx.budget)?,
        reasons.termination(&cx.budget)?,
    );
    let all = || rows.iter().chain(&criteria);
    let mut report = Report::default().recording(Memberships {
        classes: all().map(|row| (row.key, row.holds)).collect(),
        reasons: all().map(|row| (row.key, row.reason.clone())).collect(),
    });
    report.finding.classes = all()
        .filter_map(|row| Some((row.key, row.holds?)))
        .collect();
    let fault = |key| {
        rows.iter()
            .find(|row| row.key == key && row.holds == Some(false))
            .map(|row| row.reason.clone())
    };
    let whole = !(it.guards || it.marking || it.strata);
    let shows = |asked| asked || (whole && cx.details && (1..=FEW).contains(&rules.len()));
    let details = [
        shows(it.guards).then(|| Report::shown(Guards(ontology.clone()))),
        shows(it.marking).then(|| {
            Report::shown(Marks(
                ontology.clone(),
                reasons.marking.marks().to_vec(),
                fault("sticky"),
            ))
        }),
        shows(it.strata)
            .then(|| reasons.graph.strata())
            .flatten()
            .map(|strata| Report::shown(Strata(strata))),
        fault("non_recursive")
            .filter(|_| it.strata)
            .map(|cycle| Report::default().text(format!("There are no strata: {cycle}."))),
        (whole && cx.details && rules.len() > FEW).then(|| {
            Report::default()
                .note("`guards`, `marking` or `strata` at the end of the command shows those.")
        }),
    ];
    let details = details
        .into_iter()
        .flatten()
        .fold(Report::default(), Report::then);
    report = report.titled(format!(
        "{name} ({}): {}",
        Theory::of(ontology.clone()).summary(),
        members(classes)
    ));
    if !whole {
        return Ok(report.then(details));
    }
    // Only the first criterion, weak acyclicity, is known to survive the merges of egds.
    let criterion = criteria
        .iter()
        .take(if has_egds { 1 } else { criteria.len() })
        .find(|row| row.holds == Some(true));
    let (complexity, chase_ends) = (
        containment_complexity(classes, classes),
        criterion.is_some(),
    );
    let meaning = Meaning {
        complexity,
        chase_ends,
        outlook: outlook(classes, &fit, chase_ends),
    };
    if cx.details {
        let criteria =
            Report::shown(Rows("criterion", criteria)).titled("Is the chase sure to end?");
        let report = report
            .showing(Rows("class", rows))
            .then(details)
            .then(criteria);
        return Ok(if has_egds {
            report.recording(meaning)
        } else {
            report.and(meaning)
        });
    }
    let chase = match criterion {
        Some(row) if row.key == "acyclic_dependencies" => {
            "ends on every database: no rule can trigger itself".to_owned()
        }
        Some(row) => format!("ends on every database: the rules are {}", row.name()),
        None => format!(
            "may go on for ever; not weakly acyclic: {}. `terminates` looks closer",
            criteria[0].reason
        ),
    };
    let wider = rows.split_off(PAPER);
    Ok(report
        .showing(Rows("class", rows))
        .showing(Digest { wider, chase })
        .recording(meaning))
}
