//! The verdict of a `diff`, and its reason.

use super::request::{Gate, Request, Reviewed, Titled};
use crate::commands::kit::*;
use crate::logic::OrderedMap;
use crate::reason::{Change, Direction, Subject};

const ASSERTIONS_DIFFER: &str = "the consequences of the assertions differ";

/// The imports that were not found. What they say may have changed, so the versions are not known to be the same.
#[derive(Serialize)]
struct Unread {
    missing_imports: Vec<String>,
}

impl View for Unread {
    fn view(&self, page: &mut Page, _: &Names) {
        if self.missing_imports.is_empty() {
            return;
        }
        page.heading("Imports that were not found, and are not compared");
        let iris = self.missing_imports.iter();
        page.tree(iris.map(|iri| (0, Line::logic(format!("<{iri}>")))));
    }
}

/// How the answers of the subjects change. `changes` has those that do not stay the same.
pub fn of_answers(titled: &Titled, changes: &OrderedMap<Subject, Change>) -> Vec<String> {
    let compared = counted(titled.edit.preds.len() + titled.edit.queries.len(), "query");
    let changed = changed_queries(changes);
    let mut reason = match changed {
        0 => format!("no change in the answers of {compared}"),
        _ => format!(
            "the answers differ for {} of {compared}",
            thousands(changed)
        ),
    };
    let undecided = changes
        .keys()
        .filter(|&&subject| subject != Subject::Violations)
        .count()
        - changed;
    if undecided > 0 {
        reason += &format!(", {} undecided", thousands(undecided));
    }
    let violations = changes.get(&Subject::Violations).map(|change| {
        if change.is_proven() {
            "the violations differ"
        } else {
            "whether the violations differ is undecided"
        }
    });
    [reason]
        .into_iter()
        .chain(violations.map(str::to_owned))
        .collect()
}

fn changed_queries(changes: &OrderedMap<Subject, Change>) -> usize {
    changes
        .iter()
        .filter(|(subject, change)| **subject != Subject::Violations && change.is_proven())
        .count()
}

/// A report that starts with the verdict.
pub fn verdict(
    titled: &Titled,
    changes: &OrderedMap<Subject, Change>,
    is_same: Option<bool>,
    mut reasons: Vec<String>,
) -> Report {
    let missing_imports = titled.missing_imports.clone();
    if !missing_imports.is_empty() {
        reasons.push(format!(
            "{} not found",
            counted(missing_imports.len(), "import")
        ));
    }
    let reason = joined(reasons, "; ");
    let (verdict, style, word) = match is_same {
        Some(true) if missing_imports.is_empty() => (Verdict::Yes, Style::Good, "same"),
        Some(false) => (Verdict::No, Style::Bad, "changed"),
        _ => (Verdict::Unknown, Style::Unsure, "undecided"),
    };
    let report = Report::default().text(Line::styled(style, word).and(format!(": {reason}")));
    let report = report.counting(
        changed_queries(changes),
        changes.values().all(|change| change.is_decided()),
    );
    report
        .deciding(verdict, Some(reason))
        .and(Unread { missing_imports })
}

/// `3 classes newly unsatisfiable`, unless there are none.
fn some(count: usize, noun: &str, what: &str) -> Option<String> {
    (count > 0).then(|| format!("{} {what}", counted(count, noun)))
}

fn incoherence(Reviewed { titled, review }: &Reviewed) -> Vec<String> {
    let is_broken = review.status.is_inconsistent == [Some(false), Some(true)];
    let reasons = [
        is_broken.then(|| format!("{} is inconsistent", titled.versions[1])),
        some(
            review.taxonomy.unsatisfiable[1].len(),
            "class",
            "newly unsatisfiable",
        ),
        some(
            review.status.emptied.len(),
            "property",
            "newly unsatisfiable",
        ),
    ];
    reasons.into_iter().flatten().collect()
}

/// What a reviewer acts on, the gravest first.
fn findings(reviewed: &Reviewed) -> Vec<String> {
    let Reviewed { titled, review } = reviewed;
    let (taxonomy, status) = (&review.taxonomy, &review.status);
    let relations = |direction| {
        review
            .relations
            .iter()
            .flatten()
            .filter(|it| it.direction == direction)
            .map(|it| 1 + it.inherited)
            .sum()
    };
    let [old, new] = &titled.versions;
    let others = [
        (status.is_inconsistent == [Some(true), Some(false)])
            .then(|| format!("{new} is no longer inconsistent")),
        some(
            taxonomy.merged.iter().map(Vec::len).sum(),
            "class",
            "newly equivalent",
        ),
        some(
            taxonomy.unsatisfiable[0].len(),
            "class",
            "newly satisfiable",
        ),
        some(taxonomy.pairs[0].len(), "subsumption", "lost"),
        some(taxonomy.pairs[1].len(), "subsumption", "gained"),
        some(relations(Direction::Loses), "relation", "lost"),
        some(relations(Direction::Gains), "relation", "gained"),
        some(
            status.retyped.len(),
            "property",
            "changed between data and object",
        ),
        some(
            status.unentailed[0],
            "statement",
            &format!("not entailed by {new}"),
        ),
        some(
            status.unentailed[1],
            "statement",
            &format!("not entailed by {old}"),
        ),
        status
            .consequence
            .as_ref()
            .map(|_| "what is added says more about the old names".to_owned()),
    ];
    incoherence(reviewed)
        .into_iter()
        .chain(others.into_iter().flatten())
        .collect()
}

/// The verdict on some kinds of change alone, with its reasons.
fn gated(reviewed: &Reviewed, gates: &[Gate]) -> (Option<bool>, Vec<String>) {
    let review = &reviewed.review;
    let mut reasons = Vec::new();
    // Without a model, all classes are equivalent.
    if gates.contains(&Gate::Incoherence)
        || review.status.is_inconsistent == [Some(false), Some(true)]
    {
        reasons.extend(incoherence(reviewed));
    }
    if gates.contains(&Gate::Equivalence) {
        reasons.extend(some(
            review.inferred_equivalences(),
            "equivalence",
            "newly inferred",
        ));
    }
    let kinds = joined(gates.iter().map(|gate| gate.word()), " or ");
    if !reasons.is_empty() {
        (Some(false), reasons)
    } else if review.are_classes_settled() {
        (
            Some(true),
            vec![format!("no new {kinds}; other changes do not count")],
        )
    } else {
        (None, vec![format!("a new {kinds} is not ruled out")])
    }
}

pub fn of_review(reviewed: &Reviewed, request: &Request, is_strict: bool) -> Report {
    let Reviewed { titled, review } = reviewed;
    let changes = &review.answers.changes;
    if !request.gates.is_empty() {
        let (is_same, reasons) = gated(reviewed, &request.gates);
        return verdict(titled, changes, is_same, reasons);
    }
    let is_equivalent = review.causes.is_equivalent;
    let mut reasons = findings(reviewed);
    match review.is_same {
        _ if request.is_narrow() => {
            reasons = of_answers(titled, changes)
                .into_iter()
                .chain(incoherence(reviewed))
                .collect();
            reasons.extend(
                review
                    .do_assertions_differ()
                    .then(|| ASSERTIONS_DIFFER.to_owned()),
            );
        }
        Some(true) if is_equivalent == Some(true) && review.causes.is_partial => {
            reasons = vec!["nothing changes within the namespace".to_owned()]
        }
        Some(true) if is_equivalent == Some(true) => {
            reasons = vec!["the versions are equivalent".to_owned()]
        }
        Some(true) => reasons.insert(
            0,
            "what is added says nothing new about the old names".to_owned(),
        ),
        Some(false) if reasons.is_empty() && review.do_assertions_differ() => {
            reasons = vec![ASSERTIONS_DIFFER.to_owned()]
        }
        Some(false) if reasons.is_empty() => reasons = of_answers(titled, changes),
        Some(false) => {}
        None => reasons.insert(
            0,
            "no change was found, and no proof that there is none".to_owned(),
        ),
    }
    let mut is_same = review.is_same;
    if is_same != Some(false) && is_equivalent != Some(true) && (is_strict || request.is_narrow()) {
        let relation = if is_equivalent.is_some() {
            "are not"
        } else {
            "may not be"
        };
        reasons.push(format!("the versions {relation} equivalent"));
        is_same = if is_strict { is_equivalent } else { is_same };
    }
    verdict(titled, changes, is_same, reasons)
}
