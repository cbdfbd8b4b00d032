//! A first look for a change, on the databases that the changed statements suggest. It needs no search.

use super::{Causes, Shown};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, RuleSet};
use crate::logic::{Atom, Cq, OrderedSet, Pred, Set};
use crate::reason::Example;
use crate::reason::Reasoner;
use crate::reason::used;
use crate::reason::{Direction, Edit, Subject};

/// The body of each changed rule, and one fact of each predicate in it, as far as the edit's schema has them.
fn suggested(edit: &Edit, causes: &Causes, direction: Direction) -> OrderedSet<Cq> {
    let statements = causes.all.iter().flat_map(|cause| &cause.statements);
    let changed = statements.filter(|it| it.direction == direction && it.is_entailed != Some(true));
    let bodies = changed.flat_map(|it| &it.statement.parts).flat_map(|part| {
        part.atoms()
            .map(|atom| vec![Atom::generic(atom.pred)])
            .chain([part.body().to_vec()])
    });
    bodies
        .filter(|body| body.iter().all(|atom| edit.schema.contains(&atom.pred)))
        .map(|body| Cq::new([], body))
        .collect()
}

/// A fact that the full rules of one version derive on such a database, and that the other version does not entail.
pub fn probe(
    reasoner: &Reasoner,
    edit: &Edit,
    causes: &Causes,
    direction: Direction,
    budget: &Budget,
) -> Limited<Option<Shown>> {
    let ([from, to], compared) = (
        edit.versions(direction),
        Set::<Pred>::from_iter(edit.preds.iter().copied()),
    );
    let full = [from, to].map(|it| {
        RuleSet::new(Vec::from_iter(
            it.rules().iter().filter(|rule| rule.is_full()).cloned(),
        ))
    });
    let theories = edit.theories(direction);
    let constants = Vec::from_iter(theories.iter().flat_map(|theory| theory.constants()));
    for body in suggested(edit, causes, direction) {
        budget.spend(from.rules().len() + to.rules().len())?;
        let database = reasoner
            .named(Example::new(body.freeze()), constants.iter().copied())
            .database();
        let [mut ours, mut theirs] = full
            .each_ref()
            .map(|rules| Fixpoint::new(rules, database.clone()).with_proofs());
        ours.run(budget)?;
        theirs.run(budget)?;
        for fact in ours
            .instance()
            .facts()
            .filter(|fact| compared.contains(&fact.pred) && !theirs.instance().contains(fact))
        {
            let subject = Subject::Predicate(fact.pred);
            if budget.turn(allowances::PROBE, || {
                reasoner.holds(
                    edit.omq(subject, &theories[1]),
                    &database,
                    &fact.args,
                    budget,
                )
            })? == Some(false)
            {
                let proof = ours.proof([fact.clone()]);
                let blamed = edit.blamed(&proof, direction);
                let (cause, proof) = (causes.behind(&used(&proof, from), direction), Some(proof));
                return Ok(Some(Shown {
                    direction,
                    subject,
                    database,
                    answer: fact.args,
                    others: Vec::new(),
                    cause,
                    blamed,
                    proof,
                }));
            }
        }
    }
    Ok(None)
}
