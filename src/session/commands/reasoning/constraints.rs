//! Negative constraints: `consistent`, and the warnings of other commands.

use std::sync::Arc;

use crate::budget::Limited;
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{Omq, Schema};
use crate::report::{Line, Verdict, counted, listed};
use crate::session::Context;
use crate::syntax::Args;

/// The positions of the constraints of `omq` that `database` violates.
pub fn violated(cx: &Context<'_>, omq: &Omq, database: &Arc<Instance>) -> Limited<Vec<usize>> {
    let constraints = omq.ontology.constraints();
    // Halving finds a few violations among many constraints with few evaluations.
    let (mut found, mut ranges) =
        (Vec::new(), Vec::from_iter((!constraints.is_empty()).then_some(0..constraints.len())));
    while let Some(range) = ranges.pop() {
        let bodies = constraints[range.clone()].iter().map(|constraint| constraint.body.clone()).collect();
        let evaluation =
            cx.reasoner().evaluate(&omq.with_query(crate::logic::Ucq::new(0, bodies)), database, &cx.budget);
        match evaluation.stop {
            Some(_) if !found.is_empty() => break,
            Some(stop) => return Err(stop),
            None if evaluation.answers.is_empty() => {}
            None if range.len() == 1 => found.push(range.start),
            None => {
                ranges.extend([range.start + range.len() / 2..range.end, range.start..range.start + range.len() / 2])
            }
        }
    }
    Ok(found)
}

/// Warns if the database is inconsistent. The check gets a share of the budget, so it never outlasts the answers by much.
pub fn warn_of_violations(cx: &mut Context<'_>, omq: &Omq, database: &Arc<Instance>) {
    match cx.budget.turn(20_000_000 + 4 * cx.budget.spent(), || violated(cx, omq, database)) {
        Ok(Some(violated)) => {
            let Some(&first) = violated.first() else { return };
            cx.out.field("inconsistent", true);
            let constraint = cx.names().constraint(&omq.ontology.constraints()[first]);
            let warning = Error::new(format!(
                "the database is inconsistent: it violates the constraint !{}, {constraint}",
                first + 1
            ));
            cx.warn(warning.hint("the answers ignore constraints; `consistent` shows the violation"));
        }
        _ => cx.out.note("The constraints were not checked in full; `consistent` does that."),
    }
}

pub fn consistent<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (ontology, database) = args.knowledge_base()?;
    args.end()?;
    let (rules, facts) = cx.knowledge_base(&ontology, &database)?;
    let omq = Omq { schema: Arc::new(Schema::default()), query: Arc::new(rules.violation()), ontology: rules.clone() };
    let violated = violated(cx, &omq, &facts)?;
    cx.out.heading(format!("{} on {}", cx.operand_label(ontology.span), cx.operand_label(database.span)));
    match (violated.first(), rules.constraints().len()) {
        (None, 0) => cx.out.decide(Verdict::Yes, "the ontology has no constraints"),
        (None, count) => cx.out.decide(Verdict::Yes, format!("the database keeps {}", counted(count, "constraint"))),
        (Some(&first), _) => {
            cx.out.decide(
                Verdict::No,
                format!("the database violates {}", listed(violated.iter().map(|at| format!("!{}", at + 1)))),
            );
            let constraint = &rules.constraints()[first];
            cx.out.entry(&format!("!{}", first + 1), Line::logic(cx.names().constraint(constraint)));
            if let Ok(Some(explanation)) =
                cx.reasoner().explain(&omq.with_query(constraint.body.clone()), &facts, &[], &cx.budget)
            {
                cx.report_proof(&explanation.proof);
            }
        }
    }
    cx.out.field("violated", violated.iter().map(|at| at + 1).collect::<Vec<_>>());
    cx.note_left_out([&*rules]);
    Ok(())
}
