//! The exponential and the extended tiling problem, solved by brute force.

use super::{Made, Refusal};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedSet;

/// The paper's `(n, m, H, V, s)`. The tiles are `1..=m`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tiling {
    /// The grid has `2^exponent` cells a side. At least 1.
    pub exponent: usize,
    pub tiles: usize,
    /// The pairs that may stand side by side, the left one first.
    pub horizontal: OrderedSet<(usize, usize)>,
    /// The pairs that may stand in successive rows of a column.
    pub vertical: OrderedSet<(usize, usize)>,
    /// How the first row begins. It fits in the row.
    pub start: Vec<usize>,
}

impl Tiling {
    /// The largest exponent that [`Tiling::solve`] takes.
    pub const MAX_SOLVED: usize = 10;

    /// The cells of a side, or as many as can be counted.
    pub fn side(&self) -> usize {
        2usize.saturating_pow(self.exponent.try_into().unwrap_or(u32::MAX))
    }

    /// Whether `tile` may come after `cells`, which go row by row.
    pub(super) fn fits(&self, cells: &[usize], tile: usize) -> bool {
        let at = cells.len();
        let side = self.side();
        self.start.get(at).is_none_or(|&given| given == tile)
            && (at.is_multiple_of(side) || self.horizontal.contains(&(cells[at - 1], tile)))
            && (at < side || self.vertical.contains(&(cells[at - side], tile)))
    }

    /// The rows of the least solution, if there is one.
    pub fn solve(&self, budget: &Budget) -> Limited<Option<Vec<Vec<usize>>>> {
        let side = self.side();
        let (mut cells, mut tile) = (Vec::<usize>::new(), 1);
        while cells.len() < side * side {
            budget.tick()?;
            if tile > self.tiles {
                let Some(last) = cells.pop() else {
                    return Ok(None);
                };
                tile = last + 1;
            } else if self.fits(&cells, tile) {
                cells.push(std::mem::replace(&mut tile, 1));
            } else {
                tile += 1;
            }
        }
        Ok(Some(cells.chunks(side).map(<[usize]>::to_vec).collect()))
    }

    /// Checks that two systems and a length of start make an instance of the extended problem.
    pub fn check_extended(&self, other: &Tiling, length: usize) -> Made<()> {
        let fault = match () {
            () if (self.exponent, self.tiles) != (other.exponent, other.tiles) => {
                "the two systems need the same exponent and tiles"
            }
            () if !self.start.is_empty() || !other.start.is_empty() => {
                "the extended problem tries every start, so the systems must have none"
            }
            () if !(1..=self.side()).contains(&length) => {
                "the start must have at least one tile, and fit in a row"
            }
            () => return Ok(()),
        };
        Err(Refusal::Input(fault.to_owned()))
    }

    /// A start of this length with which this system has a solution and `other` has none.
    /// The answer to the extended problem is yes if there is no such start.
    pub fn separating_start(
        &self,
        other: &Tiling,
        length: usize,
        budget: &Budget,
    ) -> Limited<Option<Vec<usize>>> {
        let mut start = vec![1; length];
        loop {
            let solves = |system: &Tiling| {
                Ok(Tiling {
                    start: start.clone(),
                    ..system.clone()
                }
                .solve(budget)?
                .is_some())
            };
            if solves(self)? && !solves(other)? {
                return Ok(Some(start));
            }
            let Some(last) = start.iter().rposition(|&tile| tile < self.tiles) else {
                return Ok(None);
            };
            start[last] += 1;
            start[last + 1..].fill(1);
        }
    }
}
