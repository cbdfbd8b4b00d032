//! The critical instance: one database whose Skolem chase is infinite if that of any is (Marnette, PODS 2009).

use petgraph::unionfind::UnionFind;

use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Map, OrderedSet, Pred, Rule, Schema, Term};
use crate::methods::classify::Position;

/// The term that stands for every constant that the rules do not name.
pub const OTHER: Term = Term::null(0);

fn places(atom: &Atom) -> impl Iterator<Item = (Position, Term)> + '_ {
    atom.args
        .iter()
        .enumerate()
        .map(|(place, &term)| (Position(atom.pred, place), term))
}

/// Every fact of `schema` that a rule could read, over [`OTHER`] and the rules' constants. Positions that no chain of variables
/// links never compare their values, so a position gets only the constants of those that are linked to it.
pub fn critical_instance(rules: &[Rule], schema: &Schema, budget: &Budget) -> Limited<Instance> {
    let occurrences = || {
        rules
            .iter()
            .enumerate()
            .flat_map(|(at, rule)| rule.atoms().flat_map(places).map(move |it| (at, it)))
    };
    let positions: OrderedSet<Position> =
        occurrences().map(|(_, (position, _))| position).collect();
    let number = |position: Position| {
        positions
            .get_index_of(&position)
            .expect("every position is listed")
    };
    let (mut linked, mut first) = (UnionFind::new(positions.len()), Map::default());
    for (rule, (position, var)) in occurrences().filter(|(_, (_, term))| term.is_var()) {
        linked.union(
            *first.entry((rule, var)).or_insert(number(position)),
            number(position),
        );
    }
    let mut values = vec![OrderedSet::from_iter([OTHER]); positions.len()];
    for (_, (position, constant)) in occurrences().filter(|(_, (_, term))| term.is_const()) {
        values[linked.find_mut(number(position))].insert(constant);
    }
    let read: OrderedSet<Pred> = rules
        .iter()
        .flat_map(|rule| rule.body())
        .map(|atom| atom.pred)
        .collect();
    let mut instance = Instance::default();
    for pred in read.into_iter().filter(|pred| schema.contains(pred)) {
        let columns = Vec::from_iter(
            (0..pred.arity()).map(|place| &values[linked.find_mut(number(Position(pred, place)))]),
        );
        for mut row in 0..columns
            .iter()
            .fold(1usize, |rows, column| rows.saturating_mul(column.len()))
        {
            budget.spend(1 + pred.arity())?;
            let digit = |column: &&OrderedSet<Term>| {
                let term = column[row % column.len()];
                row /= column.len();
                term
            };
            instance.insert(&Atom::new(pred, columns.iter().map(digit)));
        }
    }
    Ok(instance)
}
