//! The cells of a table, as terms.

use super::records::Row;
use crate::budget::Budget;
use crate::engine::Relation;
use crate::error::Result;
use crate::logic::Term;

/// Cells are interned, and rows added, this many rows at a time.
pub const BATCH_ROWS: usize = 128;

pub struct Table {
    pub(super) width: usize,
    /// Row after row. An empty cell is [`Term::UNBOUND`].
    pub(super) cells: Vec<Term>,
    /// What was found out about the file.
    pub description: String,
}

impl Table {
    /// The number of columns, unless the file has neither a row nor a header.
    pub fn arity(&self) -> Option<usize> {
        Some(self.width).filter(|&width| width > 0)
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Term]> {
        self.cells.chunks(self.width.max(1))
    }

    pub fn empty_cells(&self) -> usize {
        self.cells
            .iter()
            .filter(|&&cell| cell == Term::UNBOUND)
            .count()
    }

    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.cells.iter_mut().filter(|cell| cell.is_const())
    }

    /// Adds the rows to `relation`, numbering the nulls of the empty cells from `next_null`.
    pub fn insert_into(
        mut self,
        relation: &mut Relation,
        next_null: &mut usize,
        budget: &Budget,
    ) -> Result<()> {
        relation.reserve(self.cells.len() / self.width.max(1));
        for rows in self.cells.chunks_mut(BATCH_ROWS * self.width.max(1)) {
            budget.spend(rows.len())?;
            for cell in rows.iter_mut().filter(|cell| **cell == Term::UNBOUND) {
                *cell = Term::null(*next_null);
                *next_null += 1;
            }
            relation.extend(rows);
        }
        Ok(())
    }

    /// Drops the columns without a title that hold nothing: a spreadsheet's margins.
    pub(super) fn drop_margins(&mut self, header: &Row<'_>) {
        let empty = |at: usize| {
            self.cells
                .iter()
                .skip(at)
                .step_by(self.width)
                .all(|&cell| cell == Term::UNBOUND)
        };
        let kept: Vec<bool> = (0..self.width)
            .map(|at| !header.cells[at].is_empty() || !empty(at))
            .collect();
        let mut keep = kept.iter().cycle();
        self.cells.retain(|_| keep.next() == Some(&true));
        self.width = kept.iter().filter(|&&kept| kept).count();
    }
}
