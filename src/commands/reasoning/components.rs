//! `distributes` and `components`.

use crate::commands::kit::*;
use crate::commands::witness::answer_phrase;
use crate::logic::{components, variables};
use crate::reason::{Distribution, database_components};

commands! {
    /// decide whether an OMQ can be answered on each component of a database alone
    ///
    /// Exact when the OMQ has a rewriting, and for regular rules with connected bodies and without constants, fact tgds
    /// and 0-ary atoms.
    /// Otherwise it looks for a counterexample. A "no" gives a database with an answer that no single component has.
    ///
    ///     distributes Q
    ///     distributes (S, O, both(x) :- P(x), T(y))
    "distributes" {
        Distributes(omq: OMQ) [alias: ALIAS] => distributes;
    }

    /// list the maximal connected parts of a database or a query
    ///
    /// Atoms are connected when they share a term. A 0-ary atom is a component by itself.
    ///
    ///     components D
    ///     components q
    "components" {
        OfDatabase(database: DATABASE) => |cx, it| {
            let parts = database_components(&*cx.database(&it.database)?);
            Ok(counted_parts(cx, it.span, parts.len(), Islands(parts)))
        };
        OfQuery(omq: OMQ) => |cx, it| {
            let query = cx.omq(&it.omq)?.omq.query;
            let parts = |(at, cq): (usize, &Cq)| components(cq.body(), |_| true).into_iter().map(move |atoms| (at, atoms));
            let parts = Vec::from_iter(query.disjuncts().iter().enumerate().flat_map(parts));
            Ok(counted_parts(cx, it.span, parts.len(), Pieces(query, parts)))
        };
    }
}

fn counted_parts(cx: &Context<'_>, span: &str, count: usize, parts: impl View) -> Report {
    Report::shown(parts)
        .text(counted(count, "component"))
        .counting(count, true)
        .titled(format!("Components of {}", cx.operand_label(span)))
}

/// The components of a database.
struct Islands(Vec<Instance>);

impl View for Islands {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(
            &["component", "size", "facts"],
            self.0.iter().enumerate(),
            |(at, part)| {
                row![
                    at + 1,
                    part.len(),
                    Line::logic(listed(part.facts().map(|fact| names.fact(&fact))))
                ]
            },
        );
    }
}

/// The components of a query, each as the place of its disjunct and those of its atoms.
struct Pieces(Arc<Ucq>, Vec<(usize, Vec<usize>)>);

impl View for Pieces {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(
            &["disjunct", "component", "answer variables"],
            &self.1,
            |(at, places)| {
                let cq = &self.0.disjuncts()[*at];
                let (vars, atoms) = (
                    cq.names().spelled(cq.var_count()),
                    places.iter().map(|&at| &cq.body()[at]),
                );
                let held = variables(atoms.clone());
                let answer = listed(
                    (0..cq.answer_vars())
                        .filter(|var| held.contains(var))
                        .map(|var| &vars[var]),
                );
                row![
                    at + 1,
                    Line::logic(names.atoms(atoms, &vars)),
                    Line::logic(answer)
                ]
            },
        );
    }
}

/// For each disjunct, a component of it that is contained in the OMQ, unless it has no answers.
struct Sufficient(Resolved, Vec<Option<Cq>>);

impl View for Sufficient {
    fn view(&self, page: &mut Page, names: &Names) {
        let text = |cq: &Cq| Line::logic(names.cq(&self.0.query_name, cq));
        page.table_of(
            &["disjunct", "component"],
            self.0.omq.query.disjuncts().iter().zip(&self.1),
            |(cq, part)| {
                row![
                    text(cq),
                    part.as_ref().map_or(Line::faint("it has no answers"), text)
                ]
            },
        );
    }
}

fn distributes<'a>(cx: &mut Context<'a>, it: &Distributes<'a>) -> Result<Report> {
    let query = cx.omq(&it.omq)?;
    let report = match cx.reasoner().distributes(&query.omq, &cx.budget) {
        Distribution::ByConnection => Report::verdict(
            true,
            "the query and each rule's body are connected, and no rule joins two components",
        ),
        Distribution::ByRewriting(count) => Report::verdict(
            true,
            format!(
                "it rewrites to {}, and on each a single component gives the answer",
                counted(count, "CQ")
            ),
        ),
        Distribution::ByComponents(parts) => {
            let reason = "each disjunct that can have an answer has a component that is contained in the OMQ";
            Report::verdict(true, reason).showing(Sufficient(query.clone(), parts))
        }
        Distribution::No(witness) => {
            let database = match witness.database.is_empty() {
                true => "the empty database, which has no components",
                false => "this database, but on no component alone",
            };
            Report::verdict(
                false,
                format!(
                    "it {} on {database}",
                    answer_phrase(&cx.names(), &witness.answer)
                ),
            )
            .showing(Islands(database_components(&witness.database)))
            .recording(cx.witnessed(&witness, it.alias)?)
            .then(cx.derivation(
                "The answer is derived like this:",
                &query.omq,
                &witness,
            ))
        }
        Distribution::Unknown(true, stop) => Report::verdict(Verdict::Unknown, stop.to_string()),
        Distribution::Unknown(false, stop) => {
            let cause = "the test on components needs regular rules with connected bodies, and no constants or 0-ary atoms";
            Report::verdict(
                Verdict::Unknown,
                format!("{cause}, and neither a rewriting nor a counterexample turned up: {stop}"),
            )
        }
    };
    Ok(report
        .titled(format!("Does {} distribute over components?", query.title))
        .about(&query))
}
