//! The sections of a review, from its causes down to what it leaves open.
//!
//! Each cause has a number, by which the later sections refer to it. The one with the most effects is the first.

use std::cmp::Reverse;

use super::request::Reviewed;
use crate::commands::hierarchy::{equivalents, worded};
use crate::commands::kit::*;
use crate::error::Wording;
use crate::logic::{OrderedMap, Pred, Set};
use crate::reason::{Direction, Subject};
use crate::report::Legend;
use crate::review::{self, Cause, Fate, Relation, Review, Shown, Statement};

pub struct Sections(pub Arc<Reviewed>);

/// A line, and the lines under it.
type Entry = (Line, Vec<Line>);

struct Writer<'a> {
    reviewed: &'a Reviewed,
    review: &'a Review,
    legend: Legend<'a>,
    /// The places of the causes, in the order of their numbers.
    ranked: Vec<usize>,
    /// The statements that the new version has alone, and the assertions that differ.
    added: Set<review::Wording>,
}

fn sign(direction: Direction) -> Line {
    match direction {
        Direction::Loses => Line::styled(Style::Bad, "-").and(" "),
        Direction::Gains => Line::styled(Style::Good, "+").and(" "),
    }
}

/// A faint remark on `count` things, unless there are none.
fn aside(count: usize, text: impl FnOnce(usize) -> String) -> Line {
    if count == 0 {
        Line::default()
    } else {
        Line::faint(format!("  {}", text(count)))
    }
}

/// Writes a section, unless it is empty. No entry takes so many rows that the others go unseen.
fn section(page: &mut Page, title: &str, entries: Vec<Entry>) {
    section_within(page, title, page.rows, entries.len().clamp(1, 4), entries);
}

/// A section of at most `rows` rows, of which an entry takes at most one in `parts`.
fn section_within(page: &mut Page, title: &str, rows: usize, parts: usize, entries: Vec<Entry>) {
    if entries.is_empty() {
        return;
    }
    page.heading(title);
    let (total, most) = (entries.len(), (rows / parts).max(3) - 1);
    let (mut nodes, mut shown, mut is_cut) = (Vec::new(), 0, false);
    for (line, mut below) in entries {
        if below.len() > most {
            let more = below.split_off(most - 1).len();
            below.push(Line::faint(format!("and {} more", thousands(more))));
            is_cut = true;
        }
        if shown > 0 && nodes.len() + below.len() >= rows {
            break;
        }
        nodes.extend(
            [(0, line)]
                .into_iter()
                .chain(below.into_iter().map(|line| (1, line))),
        );
        shown += 1;
    }
    page.tree(nodes);
    if is_cut || shown < total {
        let rest = match total - shown {
            0 => "… some entries are cut short".to_owned(),
            more => format!("… {}", counted(more, "more entry")),
        };
        page.advise(&rest, Remedy::AllRows);
    }
}

impl View for Sections {
    fn view(&self, page: &mut Page, names: &Names) {
        let Reviewed { titled, review } = &*self.0;
        let legend = Legend::new(names, [&*titled.edit.new, &*titled.edit.old]);
        let writer = Writer {
            reviewed: &self.0,
            review,
            legend,
            ranked: ranked(review),
            added: added(review),
        };
        let noun = if titled.edit.old.notes.has_axioms() || titled.edit.new.notes.has_axioms() {
            "Axioms"
        } else {
            "Rules"
        };
        if review.causes.is_partial {
            page.note("What differs and cannot bear on the namespace is not shown.");
        } else if review.causes.all.is_empty() && review.status.retyped.is_empty() {
            let what = if noun == "Axioms" {
                "axioms"
            } else {
                "rules and constraints"
            };
            page.note(format!("The two have the same {what}."));
        }
        let each = |preds: &[Pred]| {
            Vec::from_iter(preds.iter().map(|&pred| (writer.legend.full(pred), vec![])))
        };
        section(page, "Consistency", writer.consistency());
        section(
            page,
            "Classes that become unsatisfiable",
            writer.collapses(),
        );
        section(
            page,
            "Properties that become unsatisfiable",
            each(&review.status.emptied),
        );
        section(
            page,
            "Properties that change between data and object",
            each(&review.status.retyped),
        );
        let merged = review.taxonomy.merged.iter();
        section(
            page,
            "Classes that become equivalent",
            merged
                .map(|group| (equivalents(&writer.legend, group), vec![]))
                .collect(),
        );
        section(
            page,
            "Classes that become satisfiable",
            each(&review.taxonomy.unsatisfiable[Direction::Loses as usize]),
        );
        if let still @ [_, ..] = &review.taxonomy.still_unsatisfiable[..] {
            page.text(Line::from("Unsatisfiable in both versions: ").and(writer.list(still)));
        }
        section(page, "Subsumptions lost and gained", writer.subsumptions());
        section(page, "Relations lost and gained", writer.relations());
        section(page, &format!("{noun} that differ"), writer.causes());
        section(
            page,
            "What the new names add to the old",
            writer.consequence(),
        );
        section(page, "Assertions", writer.assertions());
        section(page, "New classes", writer.arrivals());
        // The smallest witnesses of a cause tell the most, and the others tend to repeat them.
        let parts = if review.answers.shown.len() > page.rows / 4 {
            4
        } else {
            1
        };
        section_within(
            page,
            "Queries whose answers change",
            page.rows / 2,
            parts,
            writer.answers(),
        );
        if review.answers.unshown() > 0 && !review.is_whole {
            page.note(format!(
                "… no witness was worked out for {}",
                counted(review.answers.unshown(), "more change")
            ));
        }
        if let [
            Shown {
                proof: Some(proof), ..
            },
            ..,
        ] = &review.answers.shown[..]
            && titled.edit.preds.len() + titled.edit.queries.len() == 1
        {
            proof.view(page, names);
        }
        section(
            page,
            "A query that tells the versions apart",
            writer.distinction(),
        );
        let doubts = writer.doubts(page.wording);
        section(page, "Undecided", doubts);
    }
}

fn added(review: &Review) -> Set<review::Wording> {
    let statements = review.causes.all.iter().flat_map(|cause| &cause.statements);
    let facts = review.status.asserted.iter().flat_map(|it| &it.facts);
    statements
        .filter(|it| it.direction == Direction::Gains)
        .map(|it| it.statement.wording.clone())
        .chain(facts.cloned().map(review::Wording::Fact))
        .collect()
}

fn ranked(review: &Review) -> Vec<usize> {
    let mut effects = vec![0; review.causes.all.len()];
    let moved = review
        .taxonomy
        .moved
        .iter()
        .map(|moved| (moved.cause, 1 + moved.inherited.len()));
    let shown = review
        .answers
        .shown
        .iter()
        .map(|shown| (shown.cause, 1 + shown.others.len()));
    moved
        .chain(shown)
        .for_each(|(cause, count)| cause.into_iter().for_each(|cause| effects[cause] += count));
    let mut ranked = Vec::from_iter(0..effects.len());
    let is_idle = |at: usize| {
        review.causes.all[at]
            .statements
            .iter()
            .all(|it| it.is_entailed == Some(true))
    };
    ranked.sort_by_key(|&at| (Reverse(effects[at]), is_idle(at)));
    ranked
}

impl Writer<'_> {
    /// The name of the version that has what is lost or gained, and of the other.
    fn versions(&self, direction: Direction) -> [&str; 2] {
        [direction as usize, 1 - direction as usize].map(|at| &*self.reviewed.titled.versions[at])
    }

    fn entailment(&self, direction: Direction, is_entailed: Option<bool>) -> Line {
        let [_, other] = self.versions(direction);
        Line::from("  ").and(match is_entailed {
            Some(true) => Line::faint(format!("entailed by {other}")),
            Some(false) => Line::from(format!("not entailed by {other}")),
            None => Line::styled(Style::Unsure, format!("perhaps entailed by {other}")),
        })
    }

    fn headline(&self, number: usize, Cause { subject, fate, .. }: &Cause) -> Line {
        let line = Line::from(format!("[{number}] "))
            .and(subject.map_or("the ontology".into(), |pred| self.legend.full(pred)));
        match fate {
            Fate::Edited => line,
            Fate::Introduced => line.and(" is new"),
            Fate::Retired => line.and(" is no longer used"),
            Fate::RenamedTo(new) => line.and(" is replaced by ").and(self.legend.full(*new)),
        }
    }

    /// An entry for each cause that has some of `lines`, and a last one for those without a known cause.
    fn by_cause(&self, lines: impl Iterator<Item = (Option<usize>, Line)>) -> Vec<Entry> {
        let mut groups = OrderedMap::<Option<usize>, Vec<Line>>::default();
        lines.for_each(|(cause, line)| groups.entry(cause).or_default().push(line));
        let known = (1..).zip(&self.ranked).filter_map(|(number, &at)| {
            let lines = groups.swap_remove(&Some(at))?;
            Some((self.headline(number, &self.review.causes.all[at]), lines))
        });
        let mut entries: Vec<Entry> = known.collect();
        entries.extend(
            groups
                .swap_remove(&None)
                .map(|lines| ("not traced to a cause".into(), lines)),
        );
        entries
    }

    fn causes(&self) -> Vec<Entry> {
        let (edit, mut lines) = (&self.reviewed.titled.edit, Vec::new());
        for (at, cause) in self.review.causes.all.iter().enumerate() {
            let (renamed, own): (Vec<_>, Vec<_>) =
                cause.statements.iter().partition(|it| it.is_renamed);
            lines.extend(own.into_iter().map(|it| {
                let text = worded(&self.legend, &it.statement, edit.versions(it.direction)[0]);
                (
                    Some(at),
                    sign(it.direction)
                        .and(text)
                        .and(self.entailment(it.direction, it.is_entailed)),
                )
            }));
            if !renamed.is_empty() {
                let axioms = counted(renamed.len().div_ceil(2), "axiom");
                let pairs = counted(
                    self.review.taxonomy.renamed.get(&at).copied().unwrap_or(0),
                    "subsumption",
                );
                lines.push((
                    Some(at),
                    Line::faint(format!("the same but for the name: {axioms}, {pairs}")),
                ));
            }
        }
        self.by_cause(lines.into_iter())
    }

    fn assertions(&self) -> Vec<Entry> {
        let asserted = self.review.status.asserted.iter().map(|it| {
            let finding = if it.is_weakened && it.is_entailed == Some(true) {
                Line::faint("  says nothing new about the old names")
            } else {
                self.entailment(it.direction, it.is_entailed)
            };
            sign(it.direction)
                .and(Line::logic(self.legend.facts(&it.facts)))
                .and(finding)
        });
        let inferred = Direction::BOTH
            .into_iter()
            .zip(&self.review.inferred)
            .flat_map(|(direction, facts)| {
                facts
                    .iter()
                    .map(move |fact| sign(direction).and(Line::logic(self.legend.facts([fact]))))
            });
        let mut entries: Vec<Entry> = vec![
            ("stated".into(), asserted.collect()),
            ("inferred".into(), inferred.collect()),
        ];
        entries.retain(|(_, lines)| !lines.is_empty());
        entries
    }

    /// A statement of the new version that is behind something, with a sign if it is new.
    fn ground(&self, statement: &Statement) -> Line {
        let start = if self.added.contains(&statement.wording) {
            sign(Direction::Gains)
        } else {
            "by ".into()
        };
        start.and(worded(
            &self.legend,
            statement,
            &self.reviewed.titled.edit.new,
        ))
    }

    fn consistency(&self) -> Vec<Entry> {
        let [old, new] = &self.reviewed.titled.versions;
        let line = match self.review.status.is_inconsistent {
            [Some(true), Some(true)] => "Both versions are inconsistent.".into(),
            [_, Some(true)] => Line::styled(Style::Bad, format!("{new} is inconsistent.")),
            [Some(true), _] => format!("{old} was inconsistent.").into(),
            _ => return Vec::new(),
        };
        vec![(
            line,
            self.review
                .conflict
                .iter()
                .map(|statement| self.ground(statement))
                .collect(),
        )]
    }

    fn relations(&self) -> Vec<Entry> {
        let mut all = Vec::from_iter(self.review.relations.iter().flatten());
        all.sort_by_key(|relation| Reverse(relation.inherited));
        let line = |relation: &Relation| {
            let [class, property, target] = [relation.class, relation.property, relation.target]
                .map(|pred| self.legend.short(pred));
            let inherited = aside(relation.inherited, |count| {
                format!("and {} inherited", thousands(count))
            });
            sign(relation.direction)
                .and(Line::logic(format!(
                    "{class} SubClassOf {property} some {target}"
                )))
                .and(inherited)
        };
        all.into_iter()
            .map(|relation| (line(relation), vec![]))
            .collect()
    }

    fn consequence(&self) -> Vec<Entry> {
        let text = self
            .review
            .status
            .consequence
            .as_ref()
            .map(|it| it.text(&self.legend.names.symbols().read()));
        let line = |text: String| {
            sign(Direction::Gains)
                .and(Line::logic(self.legend.axiom(&text)))
                .and(self.entailment(Direction::Gains, Some(false)))
        };
        Vec::from_iter(text.map(|text| (line(text), vec![])))
    }

    fn collapses(&self) -> Vec<Entry> {
        let entries = self.review.taxonomy.collapses.iter().map(|collapse| {
            let grounds = collapse
                .statements
                .iter()
                .map(|statement| self.ground(statement));
            let dependents = &collapse.root.dependents;
            let through = (!dependents.is_empty())
                .then(|| Line::from("and through it ").and(self.list(dependents)));
            (
                equivalents(&self.legend, &collapse.root.classes),
                through.into_iter().chain(grounds).collect(),
            )
        });
        entries.collect()
    }

    fn list(&self, preds: &[Pred]) -> Line {
        Line::logic(listed(preds.iter().map(|&pred| self.legend.short(pred))))
    }

    fn subsumptions(&self) -> Vec<Entry> {
        let mut moved = Vec::from_iter(&self.review.taxonomy.moved);
        moved.sort_by_key(|moved| Reverse(moved.inherited.len()));
        self.by_cause(moved.into_iter().map(|moved| {
            let [sub, sup] = moved.pair.map(|class| self.legend.short(class));
            let inherited = aside(moved.inherited.len(), |count| {
                format!("and {} inherited", thousands(count))
            });
            (
                moved.cause,
                sign(moved.direction)
                    .and(Line::logic(format!("{sub} SubClassOf {sup}")))
                    .and(inherited),
            )
        }))
    }

    fn arrivals(&self) -> Vec<Entry> {
        let arrivals = self.review.taxonomy.arrivals.iter();
        let (bare, placed): (Vec<_>, Vec<_>) =
            arrivals.partition(|it| it.parents.is_empty() && it.equivalents.is_empty());
        let lines = placed.into_iter().map(|arrival| {
            let line = equivalents(
                &self.legend,
                &[&[arrival.class], &arrival.equivalents[..]].concat(),
            );
            if arrival.parents.is_empty() {
                line
            } else {
                line.and(" is under ").and(self.list(&arrival.parents))
            }
        });
        let bare = Vec::from_iter(bare.iter().map(|arrival| arrival.class));
        let bare = (!bare.is_empty()).then(|| Line::from("under no class: ").and(self.list(&bare)));
        lines.chain(bare).map(|line| (line, Vec::new())).collect()
    }

    fn database(&self, database: &Instance) -> Line {
        Line::logic_or(
            self.legend.facts(&Vec::from_iter(database.facts())),
            "the empty database",
        )
    }

    fn answers(&self) -> Vec<Entry> {
        let (titled, names) = (&self.reviewed.titled, self.legend.names);
        let mut all = Vec::from_iter(&self.review.answers.shown);
        all.sort_by_key(|shown| {
            (
                !matches!(shown.subject, Subject::Query(_)),
                shown.database.len(),
                Reverse(shown.others.len()),
            )
        });
        self.by_cause(all.into_iter().map(|shown| {
            let answer = match shown.subject {
                Subject::Predicate(pred) => {
                    Line::logic(self.legend.facts([&Atom::new(pred, shown.answer.clone())]))
                }
                Subject::Query(at) => Line::from("query ").and(Line::logic(
                    titled.queries[at].to_string() + &names.tuple(&shown.answer),
                )),
                Subject::Violations => "a violation".into(),
            };
            let others = aside(shown.others.len(), |count| {
                format!("and {} there", counted(count, "more class"))
            });
            (
                shown.cause,
                sign(shown.direction)
                    .and(answer)
                    .and(" on ")
                    .and(self.database(&shown.database))
                    .and(others),
            )
        }))
    }

    fn distinction(&self) -> Vec<Entry> {
        let distinction = self
            .review
            .causes
            .distinction
            .iter()
            .filter(|_| self.review.answers.shown.is_empty());
        let entries = distinction.map(|it| {
            let ([only, _], answer) = (
                self.versions(it.direction),
                self.legend.names.tuple(&it.witness.answer),
            );
            let line = Line::from(format!("only {only} has the answer "))
                .and(Line::logic(answer))
                .and(" on ");
            (
                Line::logic(self.legend.query(&it.query)),
                vec![line.and(self.database(&it.witness.database))],
            )
        });
        entries.collect()
    }

    fn doubts(&self, wording: Wording) -> Vec<Entry> {
        let (review, titled, mut entries) = (self.review, &self.reviewed.titled, Vec::new());
        let left_out =
            Direction::BOTH
                .into_iter()
                .zip(&review.unread)
                .flat_map(|(direction, axioms)| {
                    let line = move |(kind, text): &(String, String)| {
                        sign(direction)
                            .and(Line::logic(self.legend.axiom(text)))
                            .and(Line::faint(format!("  {kind}")))
                    };
                    axioms.iter().map(line)
                });
        let title = Line::from("axioms that differ, and are left out or not understood");
        entries
            .extend(Some((title, Vec::from_iter(left_out))).filter(|(_, lines)| !lines.is_empty()));
        let why = review
            .stop
            .map_or("the search was kept short".to_owned(), |stop| {
                wording.stop(stop)
            });
        let open = |what: String| {
            (
                Line::styled(Style::Unsure, "undecided").and(format!(": {what}, since {why}")),
                vec![],
            )
        };
        let undecided = review
            .answers
            .changes
            .iter()
            .filter(|(_, change)| !change.is_decided());
        let names = Vec::from_iter(undecided.map(|(&subject, _)| match subject {
            Subject::Predicate(pred) => self.legend.short(pred),
            Subject::Query(at) => format!("query {}", titled.queries[at]),
            Subject::Violations => "the violations".to_owned(),
        }));
        if !names.is_empty() {
            entries.push((
                open(format!(
                    "{}, in one direction or both",
                    counted(names.len(), "query")
                ))
                .0,
                vec![Line::logic(listed(names))],
            ));
        }
        let statements = review.causes.all.iter().flat_map(|cause| &cause.statements);
        if let count @ 1.. = statements.filter(|it| it.is_entailed.is_none()).count() {
            entries.push(open(format!(
                "the entailment of {}",
                counted(count, "statement")
            )));
        }
        if !review.taxonomy.open.is_empty() {
            entries.push(open(format!(
                "the superclasses of {}",
                counted(review.taxonomy.open.len(), "class")
            )));
        }
        if review.relations.is_none() {
            entries.push(open("the relations between classes".to_owned()));
        }
        if !review.status.are_properties_settled {
            entries.push(open("whether each property is satisfiable".to_owned()));
        }
        if review
            .status
            .asserted
            .iter()
            .any(|it| it.is_entailed.is_none())
        {
            entries.push(open("some consequences of the assertions".to_owned()));
        }
        entries
    }
}
