//! Sets of numbers that lie in few runs.

use std::ops::Range;

/// Ascending, and no two touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intervals(Vec<Range<u32>>);

impl Intervals {
    pub fn of(runs: impl IntoIterator<Item = Range<u32>>) -> Intervals {
        let mut runs = Vec::from_iter(runs.into_iter().filter(|run| !run.is_empty()));
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        Intervals(runs)
    }

    pub fn runs(&self) -> impl Iterator<Item = Range<u32>> + '_ {
        self.0.iter().cloned()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.runs().flatten()
    }

    pub fn contains(&self, number: u32) -> bool {
        self.0
            .get(self.0.partition_point(|run| run.end <= number))
            .is_some_and(|run| run.start <= number)
    }

    /// The only member, if there is just one.
    pub fn single(&self) -> Option<u32> {
        match &self.0[..] {
            [run] if run.len() == 1 => Some(run.start),
            _ => None,
        }
    }

    /// The other numbers below `end`.
    pub fn complement(&self, end: u32) -> Intervals {
        let starts = [0].into_iter().chain(self.runs().map(|run| run.end));
        let ends = self.runs().map(|run| run.start).chain([end]);
        Intervals::of(starts.zip(ends).map(|(start, end)| start..end))
    }

    pub fn intersection(&self, other: &Intervals) -> Intervals {
        let overlaps = self.runs().flat_map(|run| {
            let later = &other.0[other.0.partition_point(|it| it.end <= run.start)..];
            later
                .iter()
                .take_while(move |it| it.start < run.end)
                .map(move |it| it.start.max(run.start)..it.end.min(run.end))
        });
        Intervals(overlaps.collect())
    }

    pub fn is_subset(&self, other: &Intervals) -> bool {
        self.intersection(other) == *self
    }
}
