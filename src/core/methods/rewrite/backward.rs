//! A derivation by backward chaining. It needs only as many facts as the CQs on its way have atoms, where a chase
//! would derive all that there are.

use std::ops::ControlFlow;

use super::general::path;
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Proof, each_match, find_answer};
use crate::logic::{Atom, Cq, Map, Rule, Term, Ucq};

/// The facts that `cq` matches when it gives `answer`.
fn matched(
    cq: &Cq,
    facts: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<Instance>> {
    let binding = find_answer(cq, facts, answer, budget)?;
    Ok(binding.map(|binding| cq.body().iter().map(|atom| atom.under(&binding)).collect()))
}

/// A derivation whose roots are facts on which `query` has `answer`, or `None` if that is not entailed.
pub fn derive_backward(
    query: &Ucq,
    rules: &[Rule],
    database: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<Proof>> {
    let is_goal = |cq: &Cq| Ok(find_answer(cq, database, answer, budget)?.is_some());
    let Some(cqs) = path(query, rules, budget, is_goal)? else {
        return Ok(None);
    };
    let mut origins = Map::<Atom, (Rule, Vec<Atom>)>::default();
    let mut next_null = database.next_null();
    let mut facts = matched(&cqs[0], database, answer, budget)?.expect("the path ends in a match");
    for cq in &cqs[1..] {
        budget.spend(rules.len())?;
        let is_asked = |head: &Atom| cq.body().iter().any(|atom| atom.pred == head.pred);
        let mut grown = facts.clone();
        for rule in rules.iter().filter(|rule| rule.head().iter().any(is_asked)) {
            each_match(
                rule.body(),
                &facts,
                vec![Term::UNBOUND; rule.var_count()],
                budget,
                |trigger| {
                    let mut binding = trigger.to_vec();
                    for var in rule.existentials() {
                        binding[var] = Term::null(next_null);
                        next_null += 1;
                    }
                    for fact in rule.head().iter().map(|atom| atom.under(&binding)) {
                        if grown.insert(&fact) && !database.contains(&fact) {
                            let premises = rule
                                .body()
                                .iter()
                                .map(|atom| atom.under(&binding))
                                .collect();
                            origins.entry(fact).or_insert((rule.clone(), premises));
                        }
                    }
                    ControlFlow::Continue(())
                },
            )?;
        }
        facts = matched(cq, &grown, answer, budget)?.expect("a firing undoes a step of rewriting");
    }
    Ok(Some(Proof::trace(facts.facts(), |fact| {
        origins.get(fact).cloned()
    })))
}
