//! Keeping a query within what SQLite takes. The other engines take as much.

use crate::error::{Error, Result};
use crate::logic::{Atom, Cq, Map, OrderedSet, Pred, Term, Ucq};

/// SQLite takes 500 terms in one union, 64 tables in one join, and expressions that nest 1,000 deep.
pub const UNION_TERMS: usize = 250;
pub const JOINED_TABLES: usize = 64;
const CONDITIONS: usize = 200;
/// How often SQLite lets a query refer to one table, once each `WITH` clause is copied to where it is used.
const REFERENCES: u64 = 65_534;

pub fn connected(mut conditions: Vec<String>, connective: &str) -> String {
    while conditions.len() > CONDITIONS {
        conditions = conditions
            .chunks(CONDITIONS)
            .map(|group| format!("({})", group.join(connective)))
            .collect();
    }
    conditions.join(connective)
}

/// The atoms in an order in which each shares a variable with a recent one, if any does.
pub fn connected_order(atoms: &[Atom]) -> Vec<Atom> {
    let mut users = Map::<Term, Vec<usize>>::default();
    for (at, atom) in atoms.iter().enumerate().rev() {
        atom.vars()
            .for_each(|var| users.entry(Term::var(var)).or_default().push(at));
    }
    let (mut order, mut stack) = (
        OrderedSet::default(),
        Vec::from_iter((0..atoms.len()).rev()),
    );
    while let Some(at) = stack.pop() {
        if order.insert(at) {
            stack.extend(
                atoms[at]
                    .args
                    .iter()
                    .filter_map(|term| users.remove(term))
                    .flatten(),
            );
        }
    }
    order.into_iter().map(|at| atoms[at].clone()).collect()
}

/// Refuses a program that refers to a predicate too often. Each definition follows those that it depends on.
pub fn check_references(definitions: &[(Pred, Vec<Cq>)], goal: &Ucq) -> Result<()> {
    let mut counts = Map::<Pred, u64>::default();
    goal.atoms()
        .for_each(|atom| *counts.entry(atom.pred).or_default() += 1);
    for (pred, cqs) in definitions.iter().rev() {
        let count = counts.get(pred).copied().unwrap_or(0);
        if count > REFERENCES {
            let error = Error::new(
                "this query refers to a table more than 65,534 times, which is SQLite's limit",
            );
            return Err(error.hint(
                "SQLite copies a WITH clause to each place that uses it; PostgreSQL does not",
            ));
        }
        cqs.iter()
            .flat_map(Cq::body)
            .for_each(|atom| *counts.entry(atom.pred).or_default() += count);
    }
    Ok(())
}
