//! Large work on all cores. It is cut into pieces whose results are merged in order, so that neither the result nor
//! the steps that it costs depend on the number of threads.

use std::ops::Range;

use rayon::prelude::*;

use super::{Instance, Plan};
use crate::budget::{Budget, Limited};

/// The rows of a piece. Less work than this does not pay for waking a thread.
const PIECE: usize = 1 << 14;

/// The rows that each atom is held to.
pub type Window<'a> = &'a (dyn Fn(usize) -> Range<usize> + Sync);

/// What `work` gives on each of `pieces`, and the steps that it took. Those are yet to be counted against `budget`.
pub(super) fn side_by_side<P: Sync, T: Send>(
    pieces: &[P],
    budget: &Budget,
    work: impl Fn(&P, &Budget) -> T + Sync,
) -> Vec<(T, usize)> {
    let before = budget.spent();
    let pieces = Vec::from_iter(pieces.iter().map(|piece| (piece, budget.clone())));
    let run =
        |(piece, budget): (&P, Budget)| (work(piece, &budget), (budget.spent() - before) as usize);
    match budget.host().threads() {
        1 => pieces.into_iter().map(run).collect(),
        _ => pieces.into_par_iter().map(run).collect(),
    }
}

impl Plan {
    /// Whether the join is worth cutting into pieces.
    pub(super) fn is_large(&self, instance: &Instance, window: Window<'_>) -> bool {
        self.scanned(instance, window)
            .is_some_and(|(_, rows)| rows.len() >= 2 * PIECE)
    }

    /// Calls `work` on the window of each piece of a large join, which is some rows of its first atom, and `merge` on the results.
    pub(super) fn in_pieces<T: Send>(
        &self,
        instance: &Instance,
        window: Window<'_>,
        budget: &Budget,
        work: impl Fn(Window<'_>, &Budget) -> Limited<T> + Sync,
        mut merge: impl FnMut(T),
    ) -> Limited<()> {
        let Some((first, rows)) = self.scanned(instance, window) else {
            return work(window, budget).map(merge);
        };
        let starts: Vec<usize> = rows.clone().step_by(PIECE).collect();
        let piece = |&start: &usize, budget: &Budget| {
            let own = start..rows.end.min(start + PIECE);
            work(
                &|atom| {
                    if atom == first {
                        own.clone()
                    } else {
                        window(atom)
                    }
                },
                budget,
            )
        };
        for wave in starts.chunks(2 * budget.host().threads()) {
            for (result, steps) in side_by_side(wave, budget, piece) {
                budget.spend(steps)?;
                merge(result?);
            }
        }
        Ok(())
    }
}
