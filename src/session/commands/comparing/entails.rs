//! `entails`.

use crate::analysis::Entailment;
use crate::error::Result;
use crate::report::{Line, Verdict, counted};
use crate::session::Context;
use crate::syntax::{Args, rule_tag};

pub fn entails<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (first, second, alias) = (args.ontology()?, args.ontology()?, args.alias()?);
    args.end()?;
    let (premises, claims) = (cx.ontology(&first)?, cx.ontology(&second)?);
    cx.check_arities(second.span, premises.preds().iter().chain(claims.preds()).copied())?;
    let Entailment { follows, stop } = cx.reasoner().entails_each(&premises, claims.rules(), &cx.budget);
    let names = cx.names();
    cx.out.heading(format!("{} ⊨ {}", cx.operand_label(first.span), cx.operand_label(second.span)));
    let with = |verdict: Option<bool>| {
        claims.rules().iter().zip(&follows).filter(move |(_, follows)| **follows == verdict).map(|(rule, _)| rule)
    };
    let grace = cx.budget.grace();
    let budget = if stop.is_some() { &grace } else { &cx.budget };
    let refuted = with(Some(false))
        .next()
        .map(|rule| cx.reasoner().refute(&premises, rule, budget).map(|witness| Some((rule, witness?))));
    match (refuted.transpose()?.flatten(), stop) {
        (Some((rule, witness)), _) => {
            cx.out.decide(
                Verdict::No,
                format!(
                    "rule {} does not follow: its body holds on this database, and its head is not entailed",
                    rule_tag(rule)
                ),
            );
            cx.report_witness(&witness, alias)?;
            cx.note_witness(alias, "this database");
        }
        (None, Some(stop)) => cx.out.decide(Verdict::Unknown, stop.to_string()),
        (None, None) => cx.out.decide(
            follows.iter().all(|&follows| follows == Some(true)).into(),
            format!("{} checked", counted(follows.len(), "tgd")),
        ),
    }
    let open =
        with(Some(false)).map(|rule| (rule, Line::flag(false))).chain(with(None).map(|rule| (rule, "unknown".into())));
    let rows = open.map(|(rule, follows)| vec![rule.number.into(), Line::logic(names.rule(rule)), follows]);
    cx.out.table(&["#", "tgd", "follows"], follows.len() - with(Some(true)).count(), rows);
    cx.out.field("follows", follows.as_slice());
    if !claims.constraints().is_empty() {
        cx.out.note(format!(
            "Constraints are no tgds: {} played no part.",
            counted(claims.constraints().len(), "constraint")
        ));
    }
    cx.note_left_out([&*premises, &*claims]);
    Ok(())
}
