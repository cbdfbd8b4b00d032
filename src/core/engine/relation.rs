//! A set of tuples in one flat array, with hash indexes built on demand.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use super::column::ColumnIndex;
use crate::ids::{BATCH, IdTable, Key};
use crate::logic::Term;

/// Up to this many rows, a scan beats a hash table.
pub(super) const SCAN: usize = 8;
/// How many terms of new rows are worth gathering for one [`Relation::extend`].
pub(super) const WAITING: usize = 1024;
/// At these sizes a full table grows fourfold: rebuilding it misses the cache, and it takes only a few megabytes.
const FAST_GROWTH: Range<usize> = 1 << 17..1 << 20;

/// Rows are distinct, and keep the order in which they came: a row's number is its age.
#[derive(Clone, Debug)]
pub struct Relation {
    arity: usize,
    len: usize,
    terms: Vec<Term>,
    /// An index that has been built has every row.
    rows: OnceLock<IdTable>,
    /// Empty while `len <= SCAN`.
    columns: Box<[OnceLock<ColumnIndex>]>,
}

#[inline]
fn key(row: &[Term]) -> Key {
    let mut hasher = rustc_hash::FxHasher::default();
    row.iter().for_each(|term| term.hash(&mut hasher));
    match row {
        [only] => Key::new(hasher.finish()).at(only.index() as u32),
        _ => Key::new(hasher.finish()),
    }
}

impl Relation {
    pub fn new(arity: usize) -> Relation {
        Relation {
            arity,
            len: 0,
            terms: Vec::new(),
            rows: OnceLock::new(),
            columns: Box::default(),
        }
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

    /// The rows end to end.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline]
    fn table(&self) -> &IdTable {
        self.rows.get_or_init(|| self.new_table(self.len))
    }

    fn new_table(&self, capacity: usize) -> IdTable {
        match self.arity {
            2 => IdTable::new(capacity, self.terms.chunks_exact(2).map(key)),
            _ => IdTable::new(capacity, self.rows().map(key)),
        }
    }

    #[inline]
    fn find(&self, row: &[Term], key: Key) -> Option<usize> {
        self.table()
            .candidates(key)
            .find(|&at| self.row(at).iter().eq(row))
    }

    #[inline]
    pub fn position(&self, row: &[Term]) -> Option<usize> {
        if self.len <= SCAN {
            self.rows().position(|other| other == row)
        } else {
            self.find(row, key(row))
        }
    }

    pub fn contains(&self, row: &[Term]) -> bool {
        self.position(row).is_some()
    }

    /// Adds a row; false if it was there.
    pub fn insert(&mut self, row: &[Term]) -> bool {
        let is_new = !self.contains(row);
        if is_new {
            self.push_new(row);
        }
        is_new
    }

    /// Makes room for `more` rows, and for telling whether they are new.
    pub fn reserve(&mut self, more: usize) {
        self.terms.reserve(more * self.arity);
        if self.len + more > SCAN && !self.rows.get().is_some_and(|table| table.has_room(more)) {
            let capacity = self.len
                + more
                + if FAST_GROWTH.contains(&self.len) {
                    2 * self.len
                } else {
                    0
                };
            self.rows = OnceLock::new();
            self.rows = self.new_table(capacity).into();
        }
    }

    /// Adds rows that lie end to end, faster than one by one. The arity must be positive.
    pub fn extend(&mut self, rows: &[Term]) {
        match self.arity {
            arity if rows.len() <= SCAN * arity => rows
                .chunks_exact(arity)
                .for_each(|row| _ = self.insert(row)),
            // With a constant arity, the loops over a row are unrolled.
            2 => self.extend_by_batches(rows, 2),
            arity => self.extend_by_batches(rows, arity),
        }
    }

    #[inline(always)]
    fn extend_by_batches(&mut self, rows: &[Term], arity: usize) {
        let mut keys = [Key::default(); BATCH];
        for batch in rows
            .chunks(BATCH * arity)
            .map(|batch| batch.chunks_exact(arity))
        {
            let keys = &mut keys[..batch.len()];
            keys.iter_mut()
                .zip(batch.clone())
                .for_each(|(slot, row)| *slot = key(row));
            self.reserve(BATCH);
            let mut table = self
                .rows
                .take()
                .expect("more than a scan's rows were reserved");
            table.touch(keys);
            let before = self.len;
            for (row, &key) in batch.zip(&*keys) {
                if table.push_unless(key, |at| self.terms[at * arity..][..arity].iter().eq(row)) {
                    self.terms.extend_from_slice(row);
                    self.len += 1;
                }
            }
            self.index_from(before);
            self.rows = table.into();
        }
    }

    /// Adds the rows of another relation to this one, which is empty.
    pub(super) fn copy(&mut self, other: &Relation) {
        debug_assert!(self.is_empty() && self.arity == other.arity);
        *self = Relation {
            len: other.len,
            terms: other.terms.clone(),
            ..Relation::new(other.arity)
        };
        self.index_from(0);
    }

    /// Adds a row that is known not to be there. That builds no index.
    #[inline]
    pub fn push_new(&mut self, row: &[Term]) {
        // A full table is rebuilt when next needed, in row order, and never while the old one is held.
        match self.rows.get_mut() {
            Some(table) if table.has_room(1) => table.push(key(row)),
            Some(_) => self.rows = OnceLock::new(),
            None => {}
        }
        self.append(row);
    }

    #[inline]
    fn append(&mut self, row: &[Term]) {
        debug_assert_eq!(row.len(), self.arity);
        self.terms.extend(row.iter().copied());
        self.len += 1;
        self.index_from(self.len - 1);
    }

    /// Enters the rows from `first` on in the indexes on columns.
    #[inline]
    fn index_from(&mut self, first: usize) {
        if first <= SCAN && self.len > SCAN {
            self.columns = (0..self.arity).map(|_| OnceLock::new()).collect();
        }
        for (place, column) in self.columns.iter_mut().enumerate() {
            if let Some(index) = column.get_mut() {
                (first..self.len).for_each(|at| index.push(self.terms[at * self.arity + place]));
            }
        }
    }

    /// The index on a column. Only a relation of more than [`SCAN`] rows has one.
    #[inline]
    pub fn column(&self, column: usize) -> &ColumnIndex {
        self.columns[column].get_or_init(|| ColumnIndex::new(self.rows().map(|row| row[column])))
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.rows().all(|row| other.contains(row))
    }
}
