//! The dependencies of relational design as tgds and egds. An attribute is given by its place, from 0.

use super::{Atom, Egd, Pred, Set, Term, Tgd, VarNames};

/// A predicate with the names of its attributes.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub pred: Pred,
    pub attributes: &'a [Box<str>],
}

impl Heading<'_> {
    /// The variable for an attribute in the row with this number, from 1. Row 0 has those that rows share.
    fn var(self, row: usize, place: usize) -> Term {
        Term::var(row * self.attributes.len() + place)
    }

    /// A row that has the shared variables on `shared`, and its own elsewhere.
    fn row(self, row: usize, shared: &[usize]) -> Atom {
        let shared: Set<usize> = shared.iter().copied().collect();
        let term = |place| self.var(if shared.contains(&place) { 0 } else { row }, place);
        Atom::new(self.pred, (0..self.attributes.len()).map(term))
    }

    /// `a, b, a1, b1, ...` for the attributes `A, B`.
    fn names(self, rows: usize) -> impl Iterator<Item = String> {
        (0..=rows).flat_map(move |row| {
            self.attributes.iter().map(move |name| match row {
                _ if !name.starts_with(char::is_alphabetic) => String::new(),
                0 => name.to_lowercase(),
                _ => format!("{}{row}", name.to_lowercase()),
            })
        })
    }

    /// The places that are not among `places`.
    pub fn others(self, places: &[usize]) -> Vec<usize> {
        let places: Set<usize> = places.iter().copied().collect();
        (0..self.attributes.len())
            .filter(|place| !places.contains(place))
            .collect()
    }

    /// Two rows that agree on `from` agree on `to`, which is not empty.
    pub fn functional(self, from: &[usize], to: &[usize]) -> Egd {
        let rows = [self.row(1, from), self.row(2, from)];
        let equalities = to
            .iter()
            .map(|&place| rows.each_ref().map(|row| row.args[place]))
            .collect();
        Egd::named(rows.into(), equalities, &VarNames::new(self.names(2)))
    }

    /// No two rows agree on `key`.
    pub fn key(self, key: &[usize]) -> Egd {
        let others = self.others(key);
        self.functional(key, if others.is_empty() { key } else { &others })
    }

    /// The relation is the join of its projections on `parts`.
    pub fn join(self, parts: &[Vec<usize>]) -> Tgd {
        let rows = (1..)
            .zip(parts)
            .map(|(row, part)| self.row(row, part))
            .collect();
        Tgd::named(
            rows,
            vec![self.row(0, &[])],
            &VarNames::new(self.names(parts.len())),
        )
    }

    /// Given `from`, the values of `to` do not depend on those of the other attributes.
    pub fn multivalued(self, from: &[usize], to: &[usize]) -> Tgd {
        self.join(&[[from, to].concat(), [from, &self.others(to)].concat()])
    }

    /// The projection on `from` is a part of that of `other` on `to`, which has no repeats.
    pub fn inclusion(self, from: &[usize], other: Heading<'_>, to: &[usize]) -> Tgd {
        let mut head = other
            .row(1, &[])
            .map(|term| term.shifted(self.attributes.len()));
        from.iter()
            .zip(to)
            .for_each(|(&from, &to)| head.args[to] = self.var(0, from));
        Tgd::named(
            vec![self.row(0, &[])],
            vec![head],
            &VarNames::new(self.names(0).chain(other.names(1))),
        )
    }
}
