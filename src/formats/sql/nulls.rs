//! Exact answers on tables that hold NULL.
//!
//! A NULL is an unknown value in one cell. SQL's `=` is right about it, but where a join compares that cell with itself.

use super::definitions::definitions;
use crate::budget::{Budget, Limited};
use crate::error::Result;
use crate::logic::{Cq, Map, OrderedMap, OrderedSet, Pred, Program, Set, Term, Ucq, Unifier};

/// A column of a table or of a `WITH` clause.
type Column = (Pred, usize);

/// How many CQs may be added to a union, for each that it has.
const ADDED_CQS: usize = 16;

/// For each variable of `cq`, the columns that hold it.
fn occurrences(cq: &Cq) -> OrderedMap<Term, Vec<Column>> {
    let mut all = OrderedMap::<Term, Vec<Column>>::default();
    for atom in cq.body() {
        for (at, &term) in atom.args.iter().enumerate().filter(|(_, it)| it.is_var()) {
            all.entry(term).or_default().push((atom.pred, at));
        }
    }
    all
}

/// For each variable that a NULL can match only as one cell, the CQ in which all its atoms are one.
fn factorizations(cq: &Cq) -> Vec<Cq> {
    let mut found = Vec::new();
    for (var, columns) in occurrences(cq) {
        if columns.len() == 1
            || !cq.is_existential(var)
            || columns.iter().any(|it| *it != columns[0])
        {
            continue;
        }
        let atoms = Vec::from_iter(cq.body().iter().filter(|atom| atom.args.contains(&var)));
        let mut unifier = Unifier::new(cq.var_count());
        if atoms
            .iter()
            .all(|atom| unifier.unify_atoms(atoms[0], atom, 0))
        {
            found.push(cq.substitute(|term| unifier.find(term)));
        }
    }
    found
}

/// The union with all the factorizations of its CQs, unless they are too many.
fn factorized(union: &Ucq, budget: &Budget) -> Limited<Option<Ucq>> {
    let mut all = OrderedSet::from_iter(union.disjuncts().iter().cloned());
    let most = all.len() * (1 + ADDED_CQS);
    let mut done = 0;
    while let Some(cq) = all.get_index(done) {
        budget.spend(cq.body().len() * (1 + cq.var_count()))?;
        all.extend(factorizations(cq));
        if all.len() > most {
            return Ok(None);
        }
        done += 1;
    }
    Ok(Some(Ucq::new(union.arity(), all.into_iter().collect())))
}

/// Whether some join of a program may compare a NULL with itself.
fn joins_a_null(
    program: &Program,
    is_table: impl Fn(Pred) -> bool,
    budget: &Budget,
) -> Result<bool> {
    // The columns of the tables whose NULLs can reach each column.
    let mut origins = Map::<Column, Set<Column>>::default();
    let common = |origins: &Map<Column, Set<Column>>, columns: &[Column]| {
        let each = columns
            .iter()
            .map(|it| origins.get(it).cloned().unwrap_or_default());
        each.reduce(|all, next| &all & &next).unwrap_or_default()
    };
    for (pred, cqs) in definitions(program, budget)? {
        for at in (0..pred.arity()).filter(|_| is_table(pred)) {
            origins.entry((pred, at)).or_default().insert((pred, at));
        }
        for cq in cqs {
            for (var, columns) in occurrences(&cq) {
                let reaching = common(&origins, &columns);
                budget.spend(columns.len() + reaching.len())?;
                if columns.len() > 1 && !reaching.is_empty() {
                    return Ok(true);
                }
                for at in (0..pred.arity()).filter(|&at| cq.head()[at] == var) {
                    origins.entry((pred, at)).or_default().extend(&reaching);
                }
            }
        }
    }
    for cq in program.goal.disjuncts() {
        budget.spend(cq.body().len())?;
        for (var, columns) in occurrences(cq) {
            if columns.len() > 1 && cq.is_existential(var) && !common(&origins, &columns).is_empty()
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// A goal with which SQL's own joins miss no answer of the program. `None` if each NULL has to be given a value instead.
pub fn goal_for_nulls(
    program: &Program,
    is_table: impl Fn(Pred) -> bool,
    budget: &Budget,
) -> Result<Option<Ucq>> {
    if program.rules.is_empty() {
        return Ok(factorized(&program.goal, budget)?);
    }
    Ok((!joins_a_null(program, is_table, budget)?).then(|| program.goal.clone()))
}
