//! A large join on all cores. The rows of its first atom are cut into pieces whose results are merged in order,
//! so that neither the result nor the steps that it costs depend on the number of threads.

use std::ops::Range;

use rayon::prelude::*;

use super::{Instance, Plan};
use crate::budget::{Budget, Limited};

/// The rows of a piece. Less work than this does not pay for waking a thread.
const PIECE: usize = 1 << 14;

/// The rows that each atom is held to.
pub type Window<'a> = &'a (dyn Fn(usize) -> Range<usize> + Sync);

impl Plan {
    /// Whether the join is worth cutting into pieces.
    pub(super) fn is_large(&self, instance: &Instance, window: Window<'_>) -> bool {
        self.scanned(instance, window)
            .is_some_and(|(_, rows)| rows.len() >= 2 * PIECE)
    }

    /// Calls `work` on the window of each piece of a large join, and `merge` on the results.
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
        for wave in starts.chunks(2 * budget.host().threads()) {
            let before = budget.spent();
            let pieces: Vec<_> = wave
                .iter()
                .map(|&start| (start..rows.end.min(start + PIECE), budget.clone()))
                .collect();
            let run = |(piece, budget): (Range<usize>, Budget)| {
                let result = work(
                    &|atom| {
                        if atom == first {
                            piece.clone()
                        } else {
                            window(atom)
                        }
                    },
                    &budget,
                );
                (result, budget.spent() - before)
            };
            let results: Vec<_> = match budget.host().threads() {
                1 => pieces.into_iter().map(run).collect(),
                _ => pieces.into_par_iter().map(run).collect(),
            };
            for (result, steps) in results {
                budget.spend(steps as usize)?;
                merge(result?);
            }
        }
        Ok(())
    }
}
