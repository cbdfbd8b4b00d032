//! `rewrite` and `rewritable`.

use super::views::{self, VIEWS};
use crate::commands::kit::*;
use crate::commands::witness::Example;
use crate::methods::guarded::pump::Pump;
use crate::reason::{Reasoner, Rewritability, Witness};

commands! {
    /// compute the minimal UCQ rewriting
    ///
    /// The result is over the data schema, and has the OMQ's answers without any ontology. No atom and no disjunct can
    /// be dropped from it. Linear, non-recursive and sticky OMQs always have one. On guarded rules the
    /// command finds one or shows that there is none, as `rewritable` does. `xrewrite` shows the paper's algorithm step
    /// by step.
    ///
    /// With `using`, the result is over some views, which are named CQs. It gives the certain answers: those of every
    /// database that satisfies the rules and has at least the views' tuples. It also says whether that rewriting is exact,
    /// and whether the views determine the query.
    ///
    ///     rewrite Q as flat
    ///     equiv Q flat
    ///     query v(x) :- R(x,y), P(y).
    ///     rewrite Q using v
    "rewrite" {
        Rewrite(omq: OMQ) ["using" views: VIEWS, alias: ALIAS] => rewrite;
    }

    /// decide whether an OMQ has a UCQ rewriting
    ///
    /// Exact for regular rules, guarded ones among them, at any arity. A "yes" gives the minimal rewriting. A "no" gives a pump: a context, a
    /// segment and a base, where each further copy of the segment gives a larger database that needs all its facts. The
    /// first three are checked by evaluation. On other rules it can find a rewriting, but not rule one out.
    ///
    ///     rewritable Q
    ///     rewritable (*, { R(x,y), A(y) -> A(x). }, q(x) :- A(x))
    "rewritable" {
        Rewritable(omq: OMQ) [alias: ALIAS] => rewritable;
    }
}

const PUMPS: &str = "a segment can be repeated to give ever larger databases that need all their facts for an answer";

#[derive(Serialize)]
struct Pumped {
    pumped: Vec<Example>,
    #[serde(skip)]
    from: (Box<Pump>, Vec<Witness>),
}

impl View for Pumped {
    fn view(&self, page: &mut Page, names: &Names) {
        let (pump, databases) = &self.from;
        for (part, facts, joint) in [
            ("context", &pump.context, &[][..]),
            ("segment", &pump.segment, &pump.upper),
            ("base", &pump.base, &pump.lower),
        ] {
            let joint = if joint.is_empty() {
                String::new()
            } else {
                format!("  hangs from {}", names.tuple(joint))
            };
            page.entry(
                part,
                Line::logic_or(names.facts(facts), "no facts").and(Line::faint(joint)),
            );
        }
        page.table_of(
            &["segments", "facts", "answer", "database"],
            databases.iter().enumerate(),
            |(at, witness)| {
                let facts = Vec::from_iter(witness.database.facts());
                row![
                    at + 1,
                    facts.len(),
                    Line::logic(names.tuple(&witness.answer)),
                    Line::logic(names.facts(&facts))
                ]
            },
        );
        page.note("Each database was evaluated: it gives the answer, and does not once any fact is left out.");
    }
}

fn pumped(cx: &mut Context<'_>, pump: Box<Pump>, databases: Vec<Witness>) -> Pumped {
    if let Some(largest) = databases.last() {
        cx.set_witness(largest.database.clone());
        cx.note_witness(None, "the last of them");
    }
    Pumped {
        pumped: databases
            .iter()
            .map(|witness| Example::of(cx, witness))
            .collect(),
        from: (pump, databases),
    }
}

fn rewriting(
    cx: &mut Context<'_>,
    query: &Resolved,
    alias: Option<&str>,
    ucq: Ucq,
    is_complete: bool,
) -> Result<Report> {
    let ucq = Arc::new(ucq);
    cx.define_as(alias, ucq.clone())
        .map(|()| cx.union(alias.unwrap_or(&query.query_name), &ucq, is_complete))
}

fn why_undecided(obstacle: Option<Rule>, stop: Stop) -> String {
    let doubt = obstacle.map(|rule| {
        format!(
            "rule {} is not regular, so we cannot tell whether a rewriting exists, and ",
            rule.number
        )
    });
    format!("{}{stop}", doubt.unwrap_or_default())
}

fn rewrite<'a>(cx: &mut Context<'a>, it: &Rewrite<'a>) -> Result<Report> {
    if let Some(names) = &it.views {
        return rewrite_using(cx, it, names);
    }
    let query = cx.omq(&it.omq)?;
    let found = cx.reasoner().rewritable(&query.omq, &cx.budget);
    Ok(listing(cx, &query, it.alias, found)?.about(&query))
}

fn rewrite_using<'a>(cx: &mut Context<'a>, it: &Rewrite<'a>, names: &[&'a str]) -> Result<Report> {
    let whole = cx.omq_with_egds(&it.omq)?;
    let views = cx.views(&whole.omq, names)?;
    let found = cx.reasoner().answer_with_views(&views, &cx.budget);
    let query = views::titled(&whole, whole.omq.without_egds(), names);
    let has_merges = views.omq(cx.symbols()).setting_egds_aside().is_none();
    let report = match found.rewriting {
        Rewritability::Unknown { partial, .. } if has_merges => rewriting(
            cx, &query, it.alias, partial, false,
        )?
        .unless(Some(
            "the egds may make more answers certain, and a finite union need not have them all",
        ))
        .titled(format!("Part of the rewriting of {}", query.title)),
        other => listing(cx, &query, it.alias, other)?,
    };
    Ok(report
        .then(views::verdicts(cx, found.exact, found.determined))
        .about(&query))
}

/// The rewriting of `query`, or why there is none, or the part that was found.
fn listing(
    cx: &mut Context<'_>,
    query: &Resolved,
    alias: Option<&str>,
    found: Rewritability,
) -> Result<Report> {
    Ok(match found {
        Rewritability::Yes(ucq) => {
            let title = format!(
                "Minimal rewriting of {}: {}",
                query.title,
                counted(ucq.disjuncts().len(), "CQ")
            );
            rewriting(cx, query, alias, ucq, true)?.titled(title)
        }
        Rewritability::No(pump, databases) => (cx
            .union("", &Arc::new(Ucq::new(0, Vec::new())), false)
            .unseen())
        .text(Line::styled(Style::Bad, "there is none").and(format!(": {PUMPS}")))
        .deciding(Verdict::No, Some(PUMPS.to_owned()))
        .and(pumped(cx, pump, databases))
        .note("`saturate` gives a Datalog program instead.")
        .titled(format!("Rewriting of {}", query.title)),
        Rewritability::Unknown {
            partial,
            stop,
            obstacle,
            ..
        } => (cx.union(&query.query_name, &Arc::new(partial), false))
            .unless(Some(why_undecided(obstacle, stop)))
            .titled(format!("Part of the rewriting of {}", query.title)),
    })
}

fn rewritable<'a>(cx: &mut Context<'a>, it: &Rewritable<'a>) -> Result<Report> {
    let (query, ask) = (
        cx.omq(&it.omq)?,
        if it.alias.is_some() {
            Reasoner::rewritable
        } else {
            Reasoner::has_rewriting
        },
    );
    let report = match ask(&cx.reasoner(), &query.omq, &cx.budget) {
        Rewritability::Yes(ucq) => Report::verdict(
            true,
            format!(
                "its minimal rewriting has {}",
                counted(ucq.disjuncts().len(), "CQ")
            ),
        )
        .then(rewriting(cx, &query, it.alias, ucq, true)?),
        Rewritability::No(pump, databases) => {
            Report::verdict(false, PUMPS).and(pumped(cx, pump, databases))
        }
        Rewritability::Unknown {
            exists: true, stop, ..
        } if it.alias.is_none() && stop != Stop::Interrupt => Report::verdict(
            true,
            "its rules are linear, non-recursive or sticky, and all such OMQs are",
        )
        .note("The rewriting is too large to list here; `rewrite` spends the whole budget on it."),
        Rewritability::Unknown { stop, obstacle, .. } => {
            Report::verdict(Verdict::Unknown, why_undecided(obstacle, stop))
        }
    };
    Ok(report
        .titled(format!("Is {} UCQ rewritable?", query.title))
        .about(&query))
}
