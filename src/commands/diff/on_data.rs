//! `diff ... on D`: the rows that an edit takes and gives on one database.

use super::fields::{self, direction_word};
use super::request::Titled;
use super::summary;
use crate::commands::kit::*;
use crate::formats::sorted_rows;
use crate::logic::{OrderedMap, Set, Tuple};
use crate::reason::{Change, Direction, Subject};

#[derive(Serialize)]
struct Row {
    kind: &'static str,
    name: String,
    answer: Vec<String>,
}

#[derive(Serialize)]
struct Rows {
    lost: List<(Subject, Tuple), Row>,
    gained: List<(Subject, Tuple), Row>,
    removed_egds: List<Egd, usize>,
    added_egds: List<Egd, usize>,
    #[serde(skip)]
    titled: Arc<Titled>,
}

impl View for Rows {
    fn view(&self, page: &mut Page, names: &Names) {
        let (edit, rules) = (&self.titled.edit, fields::rules(&self.titled.edit));
        let mut differing = Vec::new();
        for (sign, version, rules, constraints) in [
            ("-", &edit.old, rules.removed, rules.removed_constraints),
            ("+", &edit.new, rules.added, rules.added_constraints),
        ] {
            differing.extend(
                rules
                    .into_iter()
                    .map(|it| (format!("{sign}{it}"), names.rule(&version.rules()[it - 1]))),
            );
            let constraint = |it: usize| {
                (
                    format!("{sign}!{it}"),
                    names.constraint(&version.constraints()[it - 1]),
                )
            };
            differing.extend(constraints.into_iter().map(constraint));
        }
        for (sign, egds) in [("-", &self.removed_egds), ("+", &self.added_egds)] {
            differing.extend(
                egds.iter()
                    .map(|egd| (format!("{sign}={}", egd.number), names.egd(egd))),
            );
        }
        page.table_of(&["#", "rule that differs"], differing, |(number, text)| {
            row![number, Line::logic(text)]
        });
        let rows = Direction::BOTH
            .into_iter()
            .zip([&self.lost, &self.gained])
            .flat_map(|(direction, rows)| {
                rows.iter().map(move |(subject, row)| {
                    let text = match self.titled.subject(names, *subject) {
                        ("query", name) => format!("query {name}"),
                        (_, name) => name,
                    };
                    row![
                        Line::styled(Style::Bad, direction_word(direction)),
                        Line::logic(text + &names.tuple(row))
                    ]
                })
            });
        page.table(
            &["change", "row"],
            self.lost.len() + self.gained.len(),
            rows,
        );
    }
}

/// With `is_restricted`, the facts outside the edit's schema are left out.
pub fn report<'a>(
    cx: &mut Context<'a>,
    mut titled: Titled,
    versions: &[Arc<Theory>; 2],
    on: &ast::DatabaseExpr<'a>,
    is_restricted: bool,
) -> Result<Report> {
    let (mut database, edit) = (cx.database(on)?, &mut titled.edit);
    cx.check_arities(
        on.span,
        versions[0].preds().iter().copied().chain(database.preds()),
    )?;
    if is_restricted {
        database = Arc::new(database.restricted(|pred| edit.schema.contains(&pred)));
    }
    [edit.old, edit.new] = [&edit.old, &edit.new].map(|version| version.covering(database.preds()));
    let difference = cx.reasoner().difference_on(edit, &database, &cx.budget)?;
    let all = difference.rows;
    let (names, titled) = (cx.names(), Arc::new(titled));
    let [removed_egds, added_egds] = [0, 1].map(|at| {
        let theirs: Set<_> = versions[1 - at].egds().iter().map(Egd::meaning).collect();
        let own = versions[at]
            .egds()
            .iter()
            .filter(|egd| !theirs.contains(&egd.meaning()));
        cx.list(own.cloned().collect(), |_, egd: &Egd| egd.number)
    });
    let changes = all
        .iter()
        .map(|rows| (rows.subject, rows.change()))
        .filter(|(_, change)| *change != Change::SAME);
    let changes: OrderedMap<Subject, Change> = changes.collect();
    let [lost, gained] = Direction::BOTH.map(|direction| {
        let rows = all
            .iter()
            .filter(|rows| rows.subject != Subject::Violations)
            .flat_map(|rows| {
                let sorted =
                    sorted_rows(&names, &rows.only[direction as usize], usize::MAX, || {
                        cx.clock.poll().is_err()
                    });
                sorted
                    .into_iter()
                    .map(|row| (rows.subject, Tuple::from_slice(row)))
            });
        let titled = titled.clone();
        cx.list(rows.collect(), move |names, (subject, row)| {
            let (kind, name) = titled.subject(names, *subject);
            Row {
                kind,
                name,
                answer: row.iter().map(|&term| names.value(term)).collect(),
            }
        })
    });
    let failed = joined(
        titled
            .versions
            .iter()
            .zip(difference.has_clash)
            .filter(|it| it.1)
            .map(|it| it.0),
        " and of ",
    );
    let report = match failed.is_empty() {
        true => summary::verdict(
            &titled,
            &changes,
            Some(changes.is_empty()),
            summary::of_answers(&titled, &changes),
        ),
        false => {
            let (same, word) = (
                changes.is_empty(),
                if changes.is_empty() {
                    "unchanged"
                } else {
                    "changed"
                },
            );
            let reason =
                format!("an egd of {failed} equates two constants, so no rows are compared");
            let line = Line::styled(if same { Style::Good } else { Style::Bad }, word)
                .and(format!(": {reason}"));
            Report::default()
                .text(line)
                .deciding(same.into(), Some(reason))
        }
    };
    let report = report
        .recording(fields::changes(&names, &titled, &changes))
        .and(Rows {
            lost,
            gained,
            removed_egds,
            added_egds,
            titled,
        });
    Ok(
        match changes.get(&Subject::Violations).map(|change| change.loses) {
            Some(Some(true)) => report.text("The database was inconsistent, and no longer is."),
            Some(_) => report.text("The database becomes inconsistent."),
            None => report,
        },
    )
}
