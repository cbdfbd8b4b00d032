//! The verdict of a `diff`, and its reason.

use super::request::{Reviewed, Titled};
use crate::commands::kit::*;
use crate::logic::OrderedMap;
use crate::reason::{Change, Subject};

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

/// A report that starts with the verdict. `changes` has the subjects that do not stay the same, and `more` further reasons.
pub fn verdict(
    titled: &Titled,
    changes: &OrderedMap<Subject, Change>,
    is_same: Option<bool>,
    more: Vec<String>,
) -> Report {
    let queries = || {
        changes
            .iter()
            .filter(|(subject, _)| **subject != Subject::Violations)
            .map(|(_, change)| change)
    };
    let changed = queries().filter(|change| change.is_proven()).count();
    let compared = counted(titled.edit.preds.len() + titled.edit.queries.len(), "query");
    let mut reason = match changed {
        0 => format!("no change in the answers of {compared}"),
        _ => format!(
            "the answers differ for {} of {compared}",
            thousands(changed)
        ),
    };
    if queries().count() > changed {
        reason += &format!(", {} undecided", thousands(queries().count() - changed));
    }
    let violations = changes
        .get(&Subject::Violations)
        .map(|change| match change.is_proven() {
            true => "the violations differ".to_owned(),
            false => "whether the violations differ is undecided".to_owned(),
        });
    let missing_imports = titled.missing_imports.clone();
    let mut reasons = Vec::from_iter([reason].into_iter().chain(violations).chain(more));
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
    let report = report.counting(changed, changes.values().all(|change| change.is_decided()));
    report
        .deciding(verdict, Some(reason))
        .and(Unread { missing_imports })
}

pub fn of_review(Reviewed { titled, review }: &Reviewed, is_strict: bool) -> Report {
    let (taxonomy, mut more) = (&review.taxonomy, Vec::new());
    let mut count = |count: usize, noun: &str, what: &str| {
        more.extend((count > 0).then(|| format!("{} {what}", counted(count, noun))))
    };
    count(
        taxonomy.unsatisfiable[1].len(),
        "class",
        "newly unsatisfiable",
    );
    count(taxonomy.pairs[0].len(), "subsumption", "lost");
    count(taxonomy.pairs[1].len(), "subsumption", "gained");
    count(
        review.left_out.iter().map(Vec::len).sum(),
        "changed axiom",
        "left out",
    );
    more.extend(
        review
            .assertions
            .differ()
            .then(|| "the consequences of the assertions differ".to_owned()),
    );
    let is_same = match (review.is_same(&titled.edit), review.causes.is_equivalent) {
        (Some(false), _) => Some(false),
        (is_same, Some(true)) => is_same,
        (is_same, is_equivalent) => {
            let relation = if is_equivalent.is_some() {
                "are not"
            } else {
                "may not be"
            };
            more.push(format!("the versions {relation} equivalent"));
            if is_strict { is_equivalent } else { is_same }
        }
    };
    verdict(titled, &review.answers.changes, is_same, more)
}
