//! From a proof by encoded rules to one by the rules that were written.
//!
//! The encoded proof says which existential rules fire, and where. Those firings make a finite piece of the chase,
//! on which the user's full rules derive the rest, so each path appears as its chain of steps.

use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet, find_answer};
use crate::logic::{Atom, Cq, Map, Rule, Term, Tgd};

/// The firing of `source` behind one step by its encoding, as a full rule that gives just that fact.
fn firing(
    source: &Rule,
    encoded: &Rule,
    premises: impl Iterator<Item = Atom>,
    fact: &Atom,
) -> Rule {
    let mut values = vec![Term::UNBOUND; encoded.var_count()];
    for (atom, premise) in encoded.body().iter().zip(premises) {
        atom.bind(&premise.args, &mut values);
    }
    let mut binding = vec![Term::UNBOUND; source.var_count()];
    for (atom, image) in source.head().iter().zip(encoded.head()) {
        atom.bind(&image.under(&values).args, &mut binding);
    }
    let bound = |term: Term| {
        Some(term.under(&binding))
            .filter(|&value| value != Term::UNBOUND)
            .unwrap_or(term)
    };
    source.derive(Tgd::new(
        source.body().iter().map(|atom| atom.map(bound)).collect(),
        vec![fact.clone()],
    ))
}

/// A disjunct of `query` that gives `answer`, its match, and a proof by `rules`, given one by their encoding.
pub fn replay(
    encoded: &Proof,
    rules: &[Rule],
    query: &[Cq],
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<(usize, Vec<Term>, Proof)>> {
    let sources: Map<usize, &Rule> = rules.iter().map(|rule| (rule.number, rule)).collect();
    let mut finite: Vec<Rule> = rules
        .iter()
        .filter(|rule| rule.is_full())
        .cloned()
        .collect();
    budget.spend(rules.len() + encoded.steps.len())?;
    for step in &encoded.steps {
        if let Some(rule) = step.rule.as_ref().filter(|rule| !rule.is_full()) {
            let premises = step
                .premises
                .iter()
                .map(|&at| encoded.steps[at].fact.clone());
            finite.push(firing(sources[&rule.number], rule, premises, &step.fact));
        }
    }
    let finite = RuleSet::new(finite);
    let mut run =
        Fixpoint::new(&finite, encoded.leaves().cloned().collect::<Instance>()).with_proofs();
    run.run(budget)?;
    for (disjunct, cq) in query.iter().enumerate() {
        if let Some(binding) = find_answer(cq, run.instance(), answer, budget)? {
            let mut proof = run.proof(cq.body().iter().map(|atom| atom.under(&binding)));
            for rule in proof.steps.iter_mut().filter_map(|step| step.rule.as_mut()) {
                *rule = sources[&rule.number].clone();
            }
            return Ok(Some((disjunct, binding, proof)));
        }
    }
    Ok(None)
}
