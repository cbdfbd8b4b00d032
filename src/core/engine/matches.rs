//! The matches of a conjunction, and the answers of a CQ.

use std::ops::ControlFlow;

use super::parallel::Window;
use super::relation::WAITING;
use super::{Instance, Plan, Relation};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Term};

/// Calls `found` on every match of `atoms` that extends `binding`, until it breaks off.
pub fn each_match(
    atoms: &[Atom],
    instance: &Instance,
    mut binding: Vec<Term>,
    budget: &Budget,
    found: impl FnMut(&[Term]) -> ControlFlow<()>,
) -> Limited<Option<Vec<Term>>> {
    if atoms.iter().any(|atom| instance.count(atom.pred) == 0) {
        return budget.tick().map(|()| None);
    }
    let plan = Plan::new(
        atoms,
        |var| binding[var] != Term::UNBOUND,
        |_| true,
        None,
        instance,
    );
    Ok(plan
        .run(instance, &mut binding, budget, found)?
        .then_some(binding))
}

/// A match of `atoms` that extends `binding`.
pub fn find_match(
    atoms: &[Atom],
    instance: &Instance,
    binding: Vec<Term>,
    budget: &Budget,
) -> Limited<Option<Vec<Term>>> {
    each_match(atoms, instance, binding, budget, |_| ControlFlow::Break(()))
}

/// A match of `cq` that gives `answer`.
pub fn find_answer(
    cq: &Cq,
    instance: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<Vec<Term>>> {
    match cq.bind_head(answer) {
        Some(binding) => find_match(cq.body(), instance, binding, budget),
        None => Ok(None),
    }
}

/// Adds to `out` the tuples of `cq(instance)` whose terms all pass `keep`.
pub fn answers(
    cq: &Cq,
    instance: &Instance,
    keep: impl Fn(Term) -> bool + Sync,
    out: &mut Relation,
    budget: &Budget,
) -> Limited<()> {
    if cq.body().iter().any(|atom| instance.count(atom.pred) == 0) {
        return budget.tick();
    }
    if let [atom] = cq.body()
        && out.is_empty()
        && atom.args[..] == *cq.head()
        && cq.var_count() == atom.args.len()
        && let Some(whole) = instance
            .relation(atom.pred)
            .filter(|all| all.terms().iter().all(|&term| keep(term)))
    {
        budget.spend(whole.len())?;
        out.copy(whole);
        return Ok(());
    }
    let plan = Plan::new(
        cq.body(),
        |_| false,
        |var| var < cq.answer_vars(),
        None,
        instance,
    );
    // Distinct matches give distinct answers if the head has every variable.
    let distinct = out.is_empty() && cq.answer_vars() == cq.var_count();
    let add = |out: &mut Relation, rows: &[Term]| match distinct {
        true => rows
            .chunks_exact(out.arity())
            .for_each(|row| out.push_new(row)),
        false => out.extend(rows),
    };
    let gather = |window: Window<'_>, out: &mut Relation, budget: &Budget| {
        let mut waiting = Vec::new();
        let ended = plan.run_within(
            instance,
            window,
            &mut vec![Term::UNBOUND; cq.var_count()],
            budget,
            |binding| {
                let start = waiting.len();
                waiting.extend(cq.head().iter().map(|term| term.under(binding)));
                if !waiting[start..].iter().all(|&term| keep(term)) {
                    waiting.truncate(start);
                } else if waiting.is_empty() {
                    out.insert(&[]);
                } else if waiting.len() >= WAITING {
                    add(out, &waiting);
                    waiting.clear();
                }
                ControlFlow::Continue(())
            },
        );
        if !waiting.is_empty() {
            add(out, &waiting);
        }
        ended.map(drop)
    };
    let all = |_| 0..usize::MAX;
    if !plan.is_large(instance, &all) {
        return gather(&all, out, budget);
    }
    let piece = |window: Window<'_>, budget: &Budget| {
        let mut found = Relation::new(cq.head().len());
        gather(window, &mut found, budget).map(|()| found)
    };
    plan.in_pieces(instance, &all, budget, piece, |found| {
        add(out, found.terms())
    })
}
