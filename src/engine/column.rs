//! The index on one column of a relation: for each value, its rows in ascending order.

use crate::logic::{Map, Term};

pub const END: u32 = u32::MAX;
/// Constants go in an array once one in this many of the numbers between them is taken.
const SPREAD: usize = 6;

/// The rows that share a value, linked through [`ColumnIndex::next`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Chain {
    pub first: u32,
    last: u32,
    pub len: u32,
}

/// A column's constants are mostly numbered close together, and met in that order. An array then beats a hash table.
#[derive(Clone, Debug, Default)]
pub struct ColumnIndex {
    /// The chains of the constants numbered from `base`.
    dense: Vec<Chain>,
    base: usize,
    sparse: Map<Term, Chain>,
    distinct: usize,
    pub next: Vec<u32>,
}

impl ColumnIndex {
    pub fn new(values: impl ExactSizeIterator<Item = Term> + Clone) -> ColumnIndex {
        let mut index = ColumnIndex { next: Vec::with_capacity(values.len()), ..ColumnIndex::default() };
        index.cover(values.clone(), values.len() / 2);
        values.for_each(|value| index.push(value));
        index
    }

    #[inline]
    fn place(&self, value: Term) -> Option<usize> {
        Some(value.index().wrapping_sub(self.base)).filter(|&at| value.is_const() && at < self.dense.len())
    }

    #[inline]
    pub fn chain(&self, value: Term) -> Option<Chain> {
        match self.place(value) {
            Some(at) => Some(self.dense[at]).filter(|chain| chain.len > 0),
            None => self.sparse.get(&value).copied(),
        }
    }

    /// Widens the array to the constants among `values`, if that is not too wide for `count` of them.
    fn cover(&mut self, values: impl Iterator<Item = Term>, count: usize) {
        let covered = if self.dense.is_empty() { (usize::MAX, 0) } else { (self.base, self.base + self.dense.len()) };
        let numbers = values.filter(|value| value.is_const()).map(Term::index);
        let (low, high) = numbers.fold(covered, |(low, high), number| (low.min(number), high.max(number + 1)));
        if (low, high) != covered && high - low <= SPREAD * count {
            let mut dense = vec![Chain::default(); high - low];
            dense[covered.0.min(high) - low..][..self.dense.len()].copy_from_slice(&self.dense);
            for (value, chain) in self.sparse.extract_if(|value, _| value.is_const()) {
                dense[value.index() - low] = chain;
            }
            (self.dense, self.base) = (dense, low);
        }
    }

    #[inline]
    pub fn push(&mut self, value: Term) {
        let row = self.next.len() as u32;
        self.next.push(END);
        let chain = match self.place(value) {
            Some(at) => &mut self.dense[at],
            None => self.sparse.entry(value).or_default(),
        };
        match chain.len {
            0 => chain.first = row,
            _ => self.next[chain.last as usize] = row,
        }
        (chain.last, chain.len) = (row, chain.len + 1);
        if chain.len == 1 {
            self.distinct += 1;
            if self.distinct.is_power_of_two() && self.sparse.len() >= 64 {
                self.cover(Vec::from_iter(self.sparse.keys().copied()).into_iter(), self.distinct);
            }
        }
    }
}
