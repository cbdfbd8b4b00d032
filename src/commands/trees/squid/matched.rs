//! The squid that a match in the chase uses.

use super::Matched;
use super::print::{COVER, Single};
use crate::commands::kit::*;
use crate::engine::Proof;
use crate::formats::sorted_rows;
use crate::logic::Set;
use crate::paper::structure::Squid;

/// The firing at the top of the tree of the chase that holds a step's fact: its rule, and the fact that guards it.
fn tree_root(
    proof: &Proof,
    mut at: usize,
    invented: impl Fn(Term) -> bool,
) -> Option<(Rule, Option<Atom>)> {
    loop {
        let rule = proof.steps[at].rule.as_ref()?;
        let guard = proof.steps[at]
            .premises
            .iter()
            .copied()
            .max_by_key(|&premise| {
                let terms: Set<Term> = proof.steps[premise].fact.args.iter().copied().collect();
                (
                    terms.iter().filter(|&&term| invented(term)).count(),
                    terms.len(),
                )
            });
        match guard {
            Some(guard)
                if proof.steps[guard]
                    .fact
                    .args
                    .iter()
                    .any(|&term| invented(term)) =>
            {
                at = guard
            }
            _ => {
                return Some((
                    rule.clone(),
                    guard.map(|guard| proof.steps[guard].fact.clone()),
                ));
            }
        }
    }
}

/// Where each atom of a disjunct lands.
#[derive(Serialize)]
struct Landing {
    disjunct: usize,
    answer: Vec<String>,
    /// The disjunct, the terms of its variables, and the part of the squid that each atom is in.
    #[serde(skip)]
    atoms: (Cq, Vec<Term>, Vec<String>),
}

impl View for Landing {
    fn view(&self, page: &mut Page, names: &Names) {
        let (cq, binding, places) = &self.atoms;
        let vars = cq.names().spelled(cq.var_count());
        page.table_of(
            &["#", "atom", "lands on", "as part of"],
            cq.body().iter().enumerate(),
            |(at, atom)| {
                row![
                    at + 1,
                    Line::logic(names.atom(atom, &vars)),
                    Line::logic(names.fact(&atom.under(binding))),
                    &*places[at]
                ]
            },
        );
    }
}

/// Without an answer it takes the first that `eval` lists.
pub fn run<'a>(cx: &mut Context<'a>, it: &Matched<'a>) -> Result<Report> {
    let (query, database) = cx.omq_on(&it.omq, &it.database)?;
    let (omq, title, names) = (&query.omq, &query.title, cx.names());
    let answer = if it.answer.is_some() || omq.query.arity() == 0 {
        cx.answer(&it.answer, omq)?
    } else {
        let found = cx
            .reasoner()
            .evaluate(omq, &database, &cx.budget)
            .expect("tgds have a model");
        let Some(first) = sorted_rows(&names, &found.answers, 1, || cx.clock.poll().is_err()).pop()
        else {
            found.stop.map_or(Ok(()), Err)?;
            return Ok(Report::verdict(
                false,
                format!("{title} has no answer on this database, so there is no match"),
            )
            .about(&query));
        };
        first.to_vec()
    };
    let goal = if answer.is_empty() {
        title.clone()
    } else {
        format!("{title} with the answer {}", names.tuple(&answer))
    };
    let Some(found) = cx.reasoner().explain(omq, &database, &answer, &cx.budget)? else {
        return Ok(Report::verdict(
            false,
            format!("{goal} has no match in the chase of this database"),
        )
        .about(&query));
    };
    let (cq, given) = (&omq.query.disjuncts()[found.disjunct], database.domain());
    let invented = |term: Term| term.is_null() && !given.contains(&term);
    let squid = Squid::of_match(cq, &found.binding, invented, &cx.budget)?;
    let mut places = vec!["head, on the database's terms".to_owned(); cq.body().len()];
    for (number, tentacle) in (1..).zip(&squid.tentacles) {
        let tree = tree_root(&found.proof, found.proof.roots[tentacle.atoms[0]], invented).map(
            |(rule, guard)| {
                let place = guard
                    .map(|guard| format!(" at {}", names.fact(&guard)))
                    .unwrap_or_default();
                format!(", in the tree that rule {} starts{place}", rule_tag(&rule))
            },
        );
        tentacle.atoms.iter().for_each(|&at| {
            places[at] = format!("tentacle {number}{}", tree.as_deref().unwrap_or(""))
        });
    }
    if squid.has_cover() {
        cx.remark(COVER);
    }
    if let Some(Rule { number, .. }) = found.proof.rules().iter().find(|rule| !rule.is_guarded()) {
        cx.remark(format!(
            "Rule {number} is not guarded, so the nulls need not form trees, and a cover atom need not exist."
        ));
    }
    let answer = answer.iter().map(|&term| names.value(term)).collect();
    Ok(Report::verdict(true, format!("{goal} has this match"))
        .and(Landing {
            disjunct: found.disjunct + 1,
            answer,
            atoms: (cq.clone(), found.binding.clone(), places),
        })
        .and(Single::new(
            &names,
            format!("The squid of {goal}"),
            cq,
            squid,
            Some(found.binding),
        ))
        .then(Report::shown(found.proof).titled("Derivation"))
        .about(&query))
}
