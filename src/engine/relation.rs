//! A set of tuples in one flat array, with hash indexes built on demand.

use std::sync::OnceLock;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::logic::{Map, Term};

/// Up to this many rows, a scan beats a hash table.
pub(super) const SCAN: usize = 8;
pub(super) const END: u32 = u32::MAX;

/// The rows that share a value in one column, linked in ascending order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub first: u32,
    last: u32,
    pub len: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ColumnIndex {
    pub chains: Map<Term, Chain>,
    pub next: Vec<u32>,
}

impl ColumnIndex {
    fn push(&mut self, value: Term) {
        let row = self.next.len() as u32;
        self.next.push(END);
        let chain = self.chains.entry(value).or_insert(Chain { first: row, last: row, len: 0 });
        if chain.len > 0 {
            self.next[chain.last as usize] = row;
        }
        chain.last = row;
        chain.len += 1;
    }
}

/// Rows are distinct, and keep the order in which they came: a row's number is its age.
#[derive(Clone, Debug)]
pub struct Relation {
    arity: usize,
    len: usize,
    terms: Vec<Term>,
    /// Every row, or none while the relation has never needed room for more than [`SCAN`].
    rows: HashTable<u32>,
    columns: Box<[OnceLock<ColumnIndex>]>,
}

#[inline]
fn hash(row: &[Term]) -> u64 {
    use std::hash::{Hash, Hasher};
    let mut hasher = rustc_hash::FxHasher::default();
    row.iter().for_each(|term| term.hash(&mut hasher));
    hasher.finish()
}

impl Relation {
    pub fn new(arity: usize) -> Relation {
        Relation { arity, len: 0, terms: Vec::new(), rows: HashTable::new(), columns: Box::default() }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn row(&self, at: usize) -> &[Term] {
        &self.terms[at * self.arity..(at + 1) * self.arity]
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Term]> + Clone {
        (0..self.len).map(|at| self.row(at))
    }

    #[inline]
    pub fn position(&self, row: &[Term]) -> Option<usize> {
        if self.len <= SCAN {
            return self.rows().position(|other| other == row);
        }
        self.rows.find(hash(row), |&at| self.row(at as usize) == row).map(|&at| at as usize)
    }

    pub fn contains(&self, row: &[Term]) -> bool {
        self.position(row).is_some()
    }

    /// Makes room for `additional` more rows.
    pub fn reserve(&mut self, additional: usize) {
        self.terms.reserve(additional * self.arity);
        if self.len + additional > self.rows.capacity().max(SCAN) {
            self.rebuild(self.len + additional);
        }
    }

    /// Adds a row; false if it was there.
    pub fn insert(&mut self, row: &[Term]) -> bool {
        debug_assert_eq!(row.len(), self.arity);
        if self.len <= SCAN && self.contains(row) {
            return false;
        }
        if self.len >= SCAN || self.rows.capacity() > 0 {
            if self.rows.len() == self.rows.capacity() {
                self.rebuild(2 * self.len);
            }
            let (terms, arity) = (&self.terms, self.arity);
            let stored = |&at: &u32| &terms[at as usize * arity..][..arity];
            match self.rows.entry(hash(row), |at| stored(at) == row, |at| hash(stored(at))) {
                Entry::Occupied(_) => return false,
                Entry::Vacant(slot) => slot.insert(self.len as u32),
            };
        }
        self.terms.extend_from_slice(row);
        self.len += 1;
        for (column, &value) in self.columns.iter_mut().zip(row) {
            if let Some(index) = column.get_mut() {
                index.push(value);
            }
        }
        true
    }

    /// Rebuilds the table in row order, which reads the terms in sequence and never holds two tables.
    fn rebuild(&mut self, capacity: usize) {
        if self.columns.is_empty() {
            self.columns = (0..self.arity).map(|_| OnceLock::new()).collect();
        }
        self.rows = HashTable::new();
        let mut rows = HashTable::with_capacity(capacity);
        for at in 0..self.len {
            rows.insert_unique(hash(self.row(at)), at as u32, |&at| hash(self.row(at as usize)));
        }
        self.rows = rows;
    }

    /// The index on a column. Only a relation of more than [`SCAN`] rows has one.
    pub(super) fn column(&self, column: usize) -> &ColumnIndex {
        self.columns[column].get_or_init(|| {
            let mut index = ColumnIndex { chains: Map::default(), next: Vec::with_capacity(self.len) };
            self.rows().for_each(|row| index.push(row[column]));
            index
        })
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.rows().all(|row| other.contains(row))
    }
}
