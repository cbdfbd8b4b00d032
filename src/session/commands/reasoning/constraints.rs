//! Negative constraints: `consistent`, and the warnings of other commands.

use std::sync::Arc;

use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{Omq, Schema};
use crate::report::{Line, Verdict, counted, listed};
use crate::session::Context;
use crate::syntax::Args;

/// Warns if the database is inconsistent. The check gets a share of the budget, so it never outlasts the answers by much.
pub fn warn_of_violations(cx: &mut Context<'_>, omq: &Omq, database: &Arc<Instance>) {
    match cx
        .budget
        .turn(20_000_000 + 4 * cx.budget.spent(), || cx.reasoner().violated(&omq.ontology, database, &cx.budget))
    {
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
    let violated = cx.reasoner().violated(&rules, &facts, &cx.budget)?;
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
