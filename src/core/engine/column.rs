//! The index on one column of a relation: for each value, its rows in ascending order.

use crate::logic::{Map, Term};

pub const END: u32 = u32::MAX;
/// Terms go in an array once one in this many of the numbers between them is taken.
const SPREAD: usize = 6;

/// The rows that share a value, linked through [`ColumnIndex::next`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Chain {
    pub first: u32,
    last: u32,
    pub len: u32,
}

/// The chains of the terms of one kind that are numbered from `base`.
#[derive(Clone, Debug, Default)]
struct Dense {
    base: usize,
    chains: Vec<Chain>,
}

/// A column's terms are mostly numbered close together, and met in that order. An array then beats a hash table.
#[derive(Clone, Debug, Default)]
pub struct ColumnIndex {
    /// By [`kind`].
    dense: [Dense; 3],
    sparse: Map<Term, Chain>,
    distinct: usize,
    pub next: Vec<u32>,
}

/// Nulls, constants and variables are each numbered from 0.
#[inline]
fn kind(value: Term) -> usize {
    usize::from(value.is_const()) + 2 * usize::from(value.is_var())
}

impl ColumnIndex {
    pub fn new(values: impl ExactSizeIterator<Item = Term> + Clone) -> ColumnIndex {
        let mut index = ColumnIndex {
            next: Vec::with_capacity(values.len()),
            ..ColumnIndex::default()
        };
        index.cover(values.clone(), values.len() / 2);
        values.for_each(|value| index.push(value));
        index
    }

    #[inline]
    pub fn chain(&self, value: Term) -> Option<Chain> {
        let dense = &self.dense[kind(value)];
        match dense.chains.get(value.index().wrapping_sub(dense.base)) {
            Some(&chain) => (chain.len > 0).then_some(chain),
            None => self.sparse.get(&value).copied(),
        }
    }

    /// The rows of a value, in order.
    pub fn rows(&self, value: Term) -> impl Iterator<Item = usize> + '_ {
        let next = |&row: &u32| Some(self.next[row as usize]).filter(|&next| next != END);
        std::iter::successors(self.chain(value).map(|chain| chain.first), next)
            .map(|row| row as usize)
    }

    /// Widens each array to the terms of its kind among `values`, if that is not too wide for `count` of them.
    fn cover(&mut self, values: impl Iterator<Item = Term>, count: usize) {
        let range = |dense: &Dense| {
            if dense.chains.is_empty() {
                (usize::MAX, 0)
            } else {
                (dense.base, dense.base + dense.chains.len())
            }
        };
        let mut wanted = self.dense.each_ref().map(range);
        for value in values {
            let (low, high) = &mut wanted[kind(value)];
            (*low, *high) = (value.index().min(*low), (value.index() + 1).max(*high));
        }
        for (at, (dense, (low, high))) in self.dense.iter_mut().zip(wanted).enumerate() {
            if (low, high) != range(dense) && high - low <= SPREAD * count {
                let mut chains = vec![Chain::default(); high - low];
                chains[range(dense).0.min(high) - low..][..dense.chains.len()]
                    .copy_from_slice(&dense.chains);
                for (value, chain) in self.sparse.extract_if(|&value, _| kind(value) == at) {
                    chains[value.index() - low] = chain;
                }
                *dense = Dense { base: low, chains };
            }
        }
    }

    #[inline]
    pub fn push(&mut self, value: Term) {
        let row = self.next.len() as u32;
        self.next.push(END);
        let dense = &mut self.dense[kind(value)];
        let chain = match dense.chains.get_mut(value.index().wrapping_sub(dense.base)) {
            Some(chain) => chain,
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
                self.cover(
                    Vec::from_iter(self.sparse.keys().copied()).into_iter(),
                    self.distinct,
                );
            }
        }
    }
}
