//! `entails`.

use std::sync::Arc;

use crate::analysis::{Entailment, Finding, assertions};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Dependency, Ontology};
use crate::report::{Line, Verdict, counted};
use crate::session::Context;
use crate::syntax::{Args, Names, rule_tag};

/// An ontology, and its assertions if they were given.
struct Operand {
    label: String,
    ontology: Arc<Ontology>,
    facts: Option<Arc<Instance>>,
}

fn operand<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<Operand> {
    if !args.clone().sign("(") {
        let expr = args.ontology()?;
        return Ok(Operand { label: cx.operand_label(expr.span), ontology: cx.ontology(&expr)?, facts: None });
    }
    let (rules, facts) = args.knowledge_base()?;
    let label = format!("({}, {})", cx.operand_label(rules.span), cx.operand_label(facts.span));
    Ok(Operand { label, ontology: cx.ontology(&rules)?, facts: Some(cx.database(&facts)?) })
}

/// How the claim at a place is numbered, referred to and written. The rules come first, and then the constraints.
fn described(at: usize, ontology: &Ontology, claims: &[Dependency], names: &Names) -> [String; 3] {
    let number = at.saturating_sub(ontology.rules().len()) + 1;
    match (ontology.rules().get(at), ontology.constraints().get(number - 1)) {
        (Some(rule), _) => [rule.number.to_string(), format!("rule {}", rule_tag(rule)), names.rule(rule)],
        (_, Some(it)) => [format!("!{number}"), format!("constraint {number}"), names.constraint(it)],
        _ => {
            let facts = Vec::from_iter(claims[at].head().iter().map(|atom| atom.map(|term| term.frozen())));
            [String::new(), "an assertion".to_owned(), names.facts(&facts) + "."]
        }
    }
}

pub fn entails<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let span = args.rest();
    let (first, second, alias) = (operand(cx, args)?, operand(cx, args)?, args.alias()?);
    args.end()?;
    let (mut premises, mut claimant) = (first.ontology.clone(), second.ontology.clone());
    let [facts, asserted] = [&first, &second].map(|side| side.facts.clone().unwrap_or_default());
    let preds = premises.preds().iter().chain(claimant.preds()).copied();
    cx.check_arities(span, preds.chain(facts.preds()).chain(asserted.preds()))?;
    let is_about_tgds = [&first, &second].iter().all(|side| side.facts.is_none() && !side.ontology.notes.has_axioms());
    for side in [&mut premises, &mut claimant].into_iter().filter(|it| is_about_tgds && !it.constraints().is_empty()) {
        *side = Arc::new(side.filtered(|_| true, |_| false));
    }
    let claims: Vec<Dependency> = claimant.dependencies().chain(assertions(&asserted)).collect();
    let mut judge = cx.reasoner().judge(&premises, &facts, &claimant, &asserted);
    let entailment = judge.each(&claims, false, &cx.budget);
    let Entailment { findings, stop } = &entailment;
    let names = cx.names();
    cx.out.heading(format!("{} ⊨ {}", first.label, second.label));
    let grace = cx.budget.grace();
    let budget = if stop.is_some() { &grace } else { &cx.budget };
    let refuted = findings.iter().enumerate().find_map(|(at, finding)| match finding {
        Finding::Fails(case) => Some(judge.refute(case, budget).map(|witness| Some((at, witness?)))),
        _ => None,
    });
    match (refuted.transpose()?.flatten(), stop, entailment.holds()) {
        (Some((at, witness)), ..) => {
            let fault = match (claims[at].body(), claims[at].head()) {
                (_, []) => "its body holds on this database, which is consistent",
                ([], _) if at >= claimant.rules().len() => "it is not entailed on this database",
                _ => "its body holds on this database, and its head is not entailed",
            };
            let [_, claim, _] = described(at, &claimant, &claims, &names);
            cx.out.decide(Verdict::No, format!("{claim} does not follow: {fault}"));
            cx.report_witness(&witness, alias)?;
            cx.note_witness(alias, "this database");
        }
        (None, Some(stop), _) => cx.out.decide(Verdict::Unknown, stop.to_string()),
        (None, None, None) => cx.out.decide(Verdict::Unknown, "no tgd can test for a universal inside an existential"),
        (None, None, Some(holds)) => {
            let noun = if claims.len() == claimant.rules().len() { "tgd" } else { "statement" };
            cx.out.decide(holds.into(), format!("{} checked", counted(claims.len(), noun)));
        }
    }
    let follows: Vec<Option<bool>> = findings.iter().map(Finding::follows).collect();
    let with = |wanted: Option<bool>| Vec::from_iter((0..claims.len()).filter(|&at| follows[at] == wanted));
    let open = [with(Some(false)), with(None)].concat();
    let rows = open.iter().map(|&at| {
        let [number, _, text] = described(at, &claimant, &claims, &names);
        vec![number.into(), Line::logic(text), follows[at].map_or("unknown".into(), Line::flag)]
    });
    cx.out.table(&["#", "tgd", "follows"], open.len(), rows);
    cx.out.field("follows", &follows[..claimant.rules().len()]);
    let ignored = second.ontology.constraints().len() - claimant.constraints().len();
    if ignored > 0 {
        cx.out.note(format!("Constraints are no tgds: {} played no part.", counted(ignored, "constraint")));
    }
    cx.note_left_out([&*first.ontology, &*second.ontology]);
    Ok(())
}
