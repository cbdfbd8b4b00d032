//! Why a containment holds.

use crate::commands::chasing::Homomorphisms;
use crate::commands::guarded::Tentacles;
use crate::commands::kit::*;
use crate::logic::{OrderedMap, Pred, Set};
use crate::methods::guarded::table::FinalTable;
use crate::reason::{Argument, Cover, Coverage};
use crate::syntax::Nicknames;

/// The argument in one sentence. `consistent` says that inconsistent databases were left aside.
pub fn reason(argument: &Argument, sides: [&OmqWithEgds; 2], consistent: bool) -> String {
    let has_egds = sides.iter().any(|side| !side.live_egds().is_empty());
    let excuse = match (consistent, has_egds) {
        (true, _) => ", unless that violates a constraint",
        (false, true) => ", unless that has no model",
        (false, false) => "",
    };
    match argument {
        Argument::Entailment { renamed, .. } if !renamed.is_empty() => {
            "with its private predicates renamed, the right side entails the rules and the query of the left".into()
        }
        Argument::Entailment { extra, .. } if extra.is_empty() => "the right side has every rule that the left query \
            depends on, and under its rules the left query implies the right"
            .into(),
        Argument::Entailment { .. } => "the right side's rules entail those that the left query depends on, and under \
            them the left query implies the right"
            .into(),
        Argument::Disjuncts(ucq) => match ucq.disjuncts().len() {
            1 => format!("the left side rewrites to one CQ, and the right side answers on it{excuse}"),
            cqs => {
                format!("the left side rewrites to {}, and the right side answers on each{excuse}", counted(cqs, "CQ"))
            }
        },
        Argument::Homomorphisms(mappings) if mappings.len() == 1 => "the right query maps into the left".into(),
        Argument::Homomorphisms(_) => "the right query maps into each disjunct of the left".into(),
        Argument::Claims => "by induction on the left side's derivations, the right side has all that they give".into(),
Argument::Critical => "the left side has no answer even on the database that has every fact".into(),
Argument::Table(..) if sides.iter().any(|side| side.setting_egds_aside().is_none()) => format!("with tgds that stand for the egds, the right side answers on every proof tree of the left side{excuse}"),
Argument::Table(..) => format!("the right side answers on every proof tree of the left side{excuse}"),
    }
}

/// The predicates of the left that are read as others, and its rules that the right side lacks.
struct Entailed(Vec<(Pred, Pred)>, Vec<Rule>);

impl View for Entailed {
    fn view(&self, page: &mut Page, names: &Names) {
        let pair = |&(from, to): &(Pred, Pred)| {
            row![Line::logic(names.pred(from)), Line::logic(names.pred(to))]
        };
        page.table_of(&["predicate of the left", "read as"], &self.0, pair);
        page.table_of(
            &["#", "rule of the left that the right entails"],
            &self.1,
            |rule| row![rule.number, Line::logic(names.rule(rule))],
        );
    }
}

/// How the right side fares on the first of some CQs.
struct Covered {
    title: &'static str,
    name: String,
    total: usize,
    coverages: Vec<(Cq, Coverage)>,
}

impl Covered {
    /// The cells for a CQ: as it is, after the egds, the right's rules, and the right's match.
    fn cells(&self, names: &Names, cq: &Cq, coverage: &Coverage) -> Vec<Line> {
        let text = Line::logic(names.cq(&self.name, cq));
        match coverage {
            Coverage::Clash([one, other]) => row![
                text,
                format!(
                    "they equate {} and {}",
                    names.term(*one),
                    names.term(*other)
                ),
                "",
                ""
            ],
            Coverage::Otherwise => row![text, "", "", "it has no model that counts"],
            Coverage::Answers(Cover {
                merged,
                rules,
                egds,
                matched,
                nulls,
            }) => {
                let mut vars = merged.names().spelled(merged.var_count());
                vars.extend((1..=*nulls).map(|number| format!("_:{number}")));
                let used = listed(
                    rules
                        .iter()
                        .map(rule_tag)
                        .chain(egds.iter().map(|number| format!("={number}"))),
                );
                let after = if merged == cq {
                    String::new()
                } else {
                    names.cq(&self.name, merged)
                };
                let used = if used.is_empty() { "none" } else { &used };
                row![
                    text,
                    Line::logic_or(after, "the same"),
                    used,
                    Line::logic(names.atoms(matched, &vars))
                ]
            }
        }
    }
}

impl View for Covered {
    fn view(&self, page: &mut Page, names: &Names) {
        let is_merged = |(cq, coverage): &(Cq, Coverage)| match coverage {
            Coverage::Answers(cover) => cover.merged != *cq,
            Coverage::Clash(_) => true,
            Coverage::Otherwise => false,
        };
        let shows_egds = self.coverages.iter().any(is_merged);
        let mut header = vec![
            self.title,
            "after the egds",
            "right's rules",
            "right's match",
        ];
        if !shows_egds {
            header.remove(1);
        }
        let rows = self.coverages.iter().map(|(cq, coverage)| {
            let mut cells = self.cells(names, cq, coverage);
            if !shows_egds {
                cells.remove(1);
            }
            cells
        });
        page.table(&header, self.total, rows);
    }
}

#[derive(Serialize)]
struct Statistics {
    keys: usize,
    in_cone: bool,
}

/// The size of a table.
#[derive(Serialize)]
struct Explored {
    statistics: Statistics,
    /// The rules of the two programs, and the entries and restarts.
    #[serde(skip)]
    sizes: ([String; 2], [usize; 2]),
}

impl View for Explored {
    fn view(&self, page: &mut Page, _: &Names) {
        let ([left, right], [entries, restarts]) = &self.sizes;
        page.detail(
            "programs",
            format!("{left} on the left, {right} on the right"),
        );
        page.detail(
            "explored",
            [
                counted(self.statistics.keys, "key"),
                counted(*entries, "entry"),
                counted(*restarts, "restart"),
            ]
            .join(", "),
        );
        if !self.statistics.in_cone {
            page.detail(
                "cone",
                "the right side derives every full rule that the left query depends on",
            );
        }
    }
}

pub fn argued(
    cx: &Context<'_>,
    argument: &Argument,
    [left, other]: [&Resolved<OmqWithEgds>; 2],
) -> Report {
    let right = &other.omq;
    let covered = |title, ucq: &Ucq| {
        let coverages = cx.reasoner().coverages(ucq, right, &cx.budget);
        let coverages = cx
            .cutoff
            .first(cx.rows, ucq.disjuncts().iter().cloned().zip(coverages));
        Covered {
            title,
            name: left.query_name.clone(),
            total: ucq.disjuncts().len(),
            coverages,
        }
    };
    match argument {
        Argument::Entailment { extra, renamed } => {
            let report = Report::shown(Entailed(renamed.clone(), extra.clone()));
            if left.omq.query == right.query || !renamed.is_empty() {
                report
            } else {
                report.showing(covered("left query", &left.omq.query))
            }
        }
        Argument::Disjuncts(ucq) => Report::shown(covered("disjunct of the left", ucq)),
        Argument::Homomorphisms(mappings) => Report::of(Homomorphisms::between(
            &cx.names(),
            mappings,
            [&other.query_name, &left.query_name],
        )),
        Argument::Claims | Argument::Critical => Report::default(),
        Argument::Table(table, effort) => {
            let (sides, right) = (&table.sides, table.sides.right_rules.all().count());
            let rules = [
                counted(sides.left.rules.rules().len(), "full rule"),
                if sides.is_right_full() {
                    thousands(right)
                } else {
                    counted(right, "rule")
                },
            ];
            let statistics = Statistics {
                keys: effort.keys,
                in_cone: sides.reaches_goal(),
            };
            Report::of(Explored {
                statistics,
                sizes: (rules, [effort.entries, effort.restarts]),
            })
        }
    }
}

/// A call of the left with the facts that are given.
type Key = (Atom, Vec<Atom>);

/// For each key, the least sets of facts that the right side derives.
struct Entries(OrderedMap<Key, Vec<Vec<Atom>>>);

impl View for Entries {
    fn view(&self, page: &mut Page, names: &Names) {
        let set = |facts: &Vec<Atom>| {
            format!(
                "{{{}}}",
                joined(
                    std::collections::BTreeSet::from_iter(
                        facts.iter().map(|fact| names.fact(fact))
                    ),
                    ", "
                )
            )
        };
        page.table_of(
            &["call of the left", "given", "the right derives at least"],
            &self.0,
            |((call, given), entries)| {
                [
                    names.fact(call),
                    set(given),
                    joined(entries.iter().map(set), " or "),
                ]
                .map(Line::logic)
                .to_vec()
            },
        );
        if self.0.is_empty() {
            page.note(
                "The table has no keys: the right side derives every body atom of the left's goal.",
            );
        }
    }
}

/// A table whose helpers go by short names, since nobody types them back.
struct Nicknamed {
    entries: Entries,
    tentacles: Tentacles,
    nicknames: Nicknames,
}

impl View for Nicknamed {
    fn view(&self, page: &mut Page, names: &Names) {
        let names = &names.clone().nicknaming(Some(self.nicknames.clone()));
        self.entries.view(page, names);
        self.tentacles.view(page, names);
    }
}

/// The final table, and what its helper predicates stand for.
pub fn final_table(cx: &Context<'_>, table: &FinalTable) -> Report {
    let shown: Set<_> = table
        .rows
        .values()
        .take(cx.rows)
        .flatten()
        .flatten()
        .map(|fact| fact.pred)
        .collect();
    Report::shown(Nicknamed {
        entries: Entries(table.rows.clone()),
        tentacles: Tentacles::of(&table.sides.right.parts, &shown),
        nicknames: cx.frame.audience.clone().unwrap_or_default(),
    })
}
