//! The JSON fields of `diff`.

use super::request::{Reviewed, Titled};
use crate::commands::hierarchy::spelled;
use crate::commands::kit::*;
use crate::logic::{OrderedMap, Pred, Set};
use crate::reason::{Change, Direction, Edit, Subject, rules_only_in};
use crate::review::Depth;

/// The numbers of the rules and constraints that one version has alone.
#[derive(Serialize)]
pub struct Rules {
    pub removed: Vec<usize>,
    pub removed_constraints: Vec<usize>,
    pub added: Vec<usize>,
    pub added_constraints: Vec<usize>,
}

pub fn rules(edit: &Edit) -> Rules {
    let [(removed, removed_constraints), (added, added_constraints)] =
        Direction::BOTH.map(|direction| {
            let [one, other] = edit.versions(direction);
            let theirs: Set<&Cq> = other
                .constraints()
                .iter()
                .map(|constraint| &constraint.body)
                .collect();
            let constraints = (1..)
                .zip(one.constraints())
                .filter(|(_, constraint)| !theirs.contains(&constraint.body));
            (
                rules_only_in(one, other)
                    .iter()
                    .map(|rule| rule.number)
                    .collect(),
                constraints.map(|(number, _)| number).collect(),
            )
        });
    Rules {
        removed,
        removed_constraints,
        added,
        added_constraints,
    }
}

pub fn direction_word(direction: Direction) -> &'static str {
    ["loses", "gains"][direction as usize]
}

fn word(change: Change) -> &'static str {
    match change.loses.zip(change.gains) {
        Some((false, false)) => "same",
        Some((true, false)) => "loses",
        Some((false, true)) => "gains",
        Some((true, true)) => "both",
        None => "unknown",
    }
}

#[derive(Serialize)]
pub struct Changes {
    changes: OrderedMap<String, &'static str>,
    queries: OrderedMap<String, &'static str>,
    violations: &'static str,
}

pub fn changes(names: &Names, titled: &Titled, all: &OrderedMap<Subject, Change>) -> Changes {
    let mut fields = Changes {
        changes: OrderedMap::default(),
        queries: OrderedMap::default(),
        violations: "same",
    };
    for (&subject, &change) in all {
        let name = titled.subject(names, subject).1;
        match subject {
            Subject::Predicate(_) => _ = fields.changes.insert(name, word(change)),
            Subject::Query(_) => _ = fields.queries.insert(name, word(change)),
            Subject::Violations => fields.violations = word(change),
        }
    }
    fields
}

#[derive(Serialize)]
struct Database {
    facts: Vec<Vec<Symbol>>,
    answer: Vec<String>,
}

#[derive(Serialize)]
struct Witness {
    kind: &'static str,
    name: String,
    change: &'static str,
    witness: Database,
    rules: Vec<usize>,
}

#[derive(Serialize)]
struct Axiom {
    change: &'static str,
    axiom: String,
    entailed: Option<bool>,
}

#[derive(Serialize)]
struct Evidence {
    /// Each as the place of a witness, and of one of the further classes that it shows.
    witnesses: List<(usize, Option<usize>), Witness>,
    axioms: Vec<Axiom>,
    equivalent: Option<bool>,
    assertions: &'static str,
    consistent: [Option<bool>; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    consequence: Option<String>,
    removed_left_out: Vec<(String, String)>,
    added_left_out: Vec<(String, String)>,
}

#[derive(Serialize)]
struct Hierarchies {
    lost_subsumptions: List<[Pred; 2], [String; 2]>,
    gained_subsumptions: List<[Pred; 2], [String; 2]>,
    newly_satisfiable: List<Pred, String>,
    newly_unsatisfiable: List<Pred, String>,
    subsumptions_complete: bool,
    still_unsatisfiable: List<Pred, String>,
    newly_unsatisfiable_properties: List<Pred, String>,
    newly_equivalent: List<Vec<Pred>, Vec<String>>,
    lost_relations: List<[Pred; 3], [String; 3]>,
    gained_relations: List<[Pred; 3], [String; 3]>,
}

fn witness(
    Reviewed { titled, review }: &Reviewed,
    names: &Names,
    &(at, other): &(usize, Option<usize>),
) -> Witness {
    let shown = &review.answers.shown[at];
    let (subject, answer, rules) = match other.map(|at| &shown.others[at]) {
        Some(fact) => (Subject::Predicate(fact.pred), &fact.args, Vec::new()),
        None => (shown.subject, &shown.answer, shown.blamed.clone()),
    };
    let facts = shown
        .database
        .facts()
        .map(|fact| Symbol::fact(names, &fact))
        .collect();
    let witness = Database {
        facts,
        answer: answer.iter().map(|&term| names.value(term)).collect(),
    };
    let (kind, name) = titled.subject(names, subject);
    Witness {
        kind,
        name,
        change: direction_word(shown.direction),
        witness,
        rules,
    }
}

pub fn of_review(
    cx: &Context<'_>,
    reviewed: &Arc<Reviewed>,
    depth: Depth,
    report: Report,
) -> Report {
    let (Reviewed { titled, review }, names, shared) = (&**reviewed, cx.names(), reviewed.clone());
    let places = review
        .answers
        .shown
        .iter()
        .enumerate()
        .flat_map(|(at, shown)| {
            [None]
                .into_iter()
                .chain((0..shown.others.len()).map(Some))
                .map(move |other| (at, other))
        });
    let axioms = review
        .causes
        .all
        .iter()
        .flat_map(|cause| &cause.statements)
        .map(|it| Axiom {
            change: ["removed", "added"][it.direction as usize],
            axiom: spelled(&names, &it.statement, titled.edit.versions(it.direction)[0]),
            entailed: it.is_entailed,
        });
    let [removed_left_out, added_left_out] = review.left_out.clone();
    let report = report.recording(Evidence {
        witnesses: cx.list(places.collect(), move |names, place| {
            witness(&shared, names, place)
        }),
        axioms: axioms.collect(),
        equivalent: review.is_equivalent(),
        assertions: match &review.status.asserted {
            _ if review.do_assertions_differ() => "differ",
            all if all.iter().all(|it| it.is_entailed.is_some()) => "same",
            _ => "unknown",
        },
        consistent: review
            .status
            .is_inconsistent
            .map(|side| side.map(|is_inconsistent| !is_inconsistent)),
        consequence: review
            .status
            .consequence
            .as_ref()
            .map(|formula| formula.text(&cx.symbols().read())),
        removed_left_out,
        added_left_out,
    });
    let report = report.recording(changes(&names, titled, &review.answers.changes));
    if depth == Depth::Answers {
        return report;
    }
    let taxonomy = &review.taxonomy;
    let [lost_subsumptions, gained_subsumptions] = taxonomy
        .pairs
        .clone()
        .map(|pairs| cx.list(pairs, |names, pair| pair.map(|class| names.pred(class))));
    let [newly_satisfiable, newly_unsatisfiable] = taxonomy
        .unsatisfiable
        .clone()
        .map(|classes| cx.list(classes, |names, &class| names.pred(class)));
    let subsumptions_complete = taxonomy.open.is_empty();
    let named = |preds: &[Pred]| cx.list(preds.to_vec(), |names, &pred| names.pred(pred));
    let [lost_relations, gained_relations] = Direction::BOTH.map(|direction| {
        let own = review
            .relations
            .iter()
            .flatten()
            .filter(|it| it.direction == direction);
        cx.list(
            own.map(|it| [it.class, it.property, it.target]).collect(),
            |names, triple| triple.map(|pred| names.pred(pred)),
        )
    });
    report.recording(Hierarchies {
        still_unsatisfiable: named(&taxonomy.still_unsatisfiable),
        newly_unsatisfiable_properties: named(&review.status.emptied),
        newly_equivalent: cx.list(taxonomy.merged.clone(), |names, group| {
            group.iter().map(|&class| names.pred(class)).collect()
        }),
        lost_relations,
        gained_relations,
        lost_subsumptions,
        gained_subsumptions,
        newly_satisfiable,
        newly_unsatisfiable,
        subsumptions_complete,
    })
}
