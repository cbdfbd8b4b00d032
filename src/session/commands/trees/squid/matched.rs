//! The squid that a match in the chase uses.

use std::sync::Arc;

use super::print::{COVER, Printer, has_cover, report_squid};
use crate::engine::{Instance, Proof};
use crate::error::Result;
use crate::formats::sorted_rows;
use crate::logic::{Set, Term};
use crate::report::{Line, Verdict};
use crate::session::{Context, Resolved};
use crate::structure::Squid;
use crate::syntax::{Names, rule_tag};

/// The firing at the top of the tree of the chase that holds a step's fact: its rule, and the fact that guards it.
fn tree_root(names: &Names, proof: &Proof, mut at: usize, invented: impl Fn(Term) -> bool) -> Option<String> {
    loop {
        let (step, rule) = (&proof.steps[at], proof.steps[at].rule.as_ref()?);
        let Some(&guard) = step.premises.iter().max_by_key(|&&premise| {
            let terms: Set<Term> = proof.steps[premise].fact.args.iter().copied().collect();
            (terms.iter().filter(|&&term| invented(term)).count(), terms.len())
        }) else {
            return Some(format!("the tree that rule {} starts", rule_tag(rule)));
        };
        if !proof.steps[guard].fact.args.iter().any(|&term| invented(term)) {
            return Some(format!(
                "the tree that rule {} starts at {}",
                rule_tag(rule),
                names.fact(&proof.steps[guard].fact)
            ));
        }
        at = guard;
    }
}

/// Without an `answer` it takes the first that `eval` lists.
pub fn run(
    cx: &mut Context<'_>,
    resolved: &Resolved,
    database: &Arc<Instance>,
    answer: Option<Vec<Term>>,
) -> Result<()> {
    let (omq, reasoner, names) = (&resolved.omq, cx.reasoner(), cx.names());
    let answer = match answer {
        None if omq.query.arity() > 0 => {
            let found = reasoner.evaluate(omq, database, &cx.budget);
            match (sorted_rows(&names, &found.answers, 1, || cx.clock.poll().is_err()).pop(), found.stop) {
                (Some(first), _) => first.to_vec(),
                (None, Some(stop)) => return Err(stop.into()),
                (None, None) => {
                    cx.out.decide(
                        Verdict::No,
                        format!("{} has no answer on this database, so there is no match", resolved.title),
                    );
                    return Ok(());
                }
            }
        }
        given => given.unwrap_or_default(),
    };
    let goal = if answer.is_empty() {
        resolved.title.clone()
    } else {
        format!("{} with the answer {}", resolved.title, names.tuple(&answer))
    };
    let Some(found) = reasoner.explain(omq, database, &answer, &cx.budget)? else {
        cx.out.decide(Verdict::No, format!("{goal} has no match in the chase of this database"));
        return Ok(());
    };
    let (cq, given) = (&omq.query.disjuncts()[found.disjunct], database.domain());
    let invented = |term: Term| term.is_null() && !given.contains(&term);
    let squid = Squid::of_match(cq, &found.binding, invented, &cx.budget)?;
    cx.out.decide(Verdict::Yes, format!("{goal} has this match"));
    let printer = Printer::new(&names, cq);
    let mut places = vec!["head, on the database's terms".to_owned(); cq.body().len()];
    for (number, tentacle) in (1..).zip(&squid.tentacles) {
        let root = tree_root(&names, &found.proof, found.proof.roots[tentacle.atoms[0]], invented);
        let place = format!("tentacle {number}{}", root.map(|root| format!(", in {root}")).unwrap_or_default());
        tentacle.atoms.iter().for_each(|&at| places[at] = place.clone());
    }
    let rows = cq.body().iter().zip(places).enumerate().map(|(at, (atom, place))| {
        let image = Line::logic(names.fact(&atom.under(&found.binding)));
        vec![(at + 1).into(), Line::logic(names.atom(atom, &printer.vars)), image, place.into()]
    });
    cx.out.table(&["#", "atom", "lands on", "as part of"], cq.body().len(), rows);
    report_squid(cx, &printer, &squid);
    cx.out.picture(|limit| printer.picture(format!("The squid of {goal}"), &squid, Some(&found.binding), limit));
    if has_cover(&squid) {
        cx.out.note(COVER);
    }
    cx.out.field("disjunct", found.disjunct + 1);
    cx.out.field("answer", answer.iter().map(|&term| names.value(term)).collect::<Vec<_>>());
    cx.out.heading("Derivation");
    cx.report_proof(&found.proof);
    if let Some(rule) = found.proof.rules().iter().find(|rule| !rule.is_guarded()) {
        cx.out.note(format!(
            "Rule {} is not guarded, so the nulls need not form trees, and a cover atom need not exist.",
            rule.number
        ));
    }
    Ok(())
}
