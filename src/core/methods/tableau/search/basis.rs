//! The choices that a fact rests on. A clash undoes the latest of its own, and skips all that came after.

/// A set of choices, by their levels. It is a list in [`Bases`], the highest level first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Basis(u32);

impl Basis {
    pub const CERTAIN: Basis = Basis(0);
}

/// Lists that share their tails.
#[derive(Default)]
pub struct Bases {
    cells: Vec<(u32, Basis)>,
    merged: Vec<u32>,
}

impl Bases {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.cells.truncate(len);
    }

    fn split(&self, basis: Basis) -> Option<(u32, Basis)> {
        basis.0.checked_sub(1).map(|at| self.cells[at as usize])
    }

    /// `basis` with a level that is above all of its own.
    pub fn with(&mut self, level: u32, basis: Basis) -> Basis {
        self.cells.push((level, basis));
        Basis(self.cells.len() as u32)
    }

    pub fn levels(&self, basis: Basis) -> impl Iterator<Item = u32> + '_ {
        std::iter::successors(self.split(basis), |&(_, rest)| self.split(rest))
            .map(|(level, _)| level)
    }

    #[inline]
    pub fn union(&mut self, one: Basis, other: Basis) -> Basis {
        match (one, other) {
            (Basis::CERTAIN, only) | (only, Basis::CERTAIN) => only,
            _ if one == other => one,
            _ => self.merge(one, other),
        }
    }

    fn merge(&mut self, one: Basis, other: Basis) -> Basis {
        self.merged.clear();
        let (mut left, mut right) = (one, other);
        let (mut left_has_more, mut right_has_more) = (false, false);
        while left != right
            && let (Some((high, below)), Some((other_high, other_below))) =
                (self.split(left), self.split(right))
        {
            self.merged.push(high.max(other_high));
            left_has_more |= high > other_high;
            right_has_more |= other_high > high;
            left = if high >= other_high { below } else { left };
            right = if other_high >= high {
                other_below
            } else {
                right
            };
        }
        left_has_more |= left != right && left != Basis::CERTAIN;
        right_has_more |= left != right && right != Basis::CERTAIN;
        if !right_has_more {
            return one;
        } else if !left_has_more {
            return other;
        }
        let mut union = if left == Basis::CERTAIN { right } else { left };
        while let Some(level) = self.merged.pop() {
            union = self.with(level, union);
        }
        union
    }
}
