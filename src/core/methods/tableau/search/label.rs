//! The names of one node, in the order in which they came.

use super::basis::Basis;
use crate::methods::tableau::program::Name;

/// Up to this many names are searched without an index.
const FEW: usize = 12;

#[derive(Default)]
pub struct Label {
    entries: Vec<(Name, Basis)>,
    /// Open addressing: 0 is free, and any other slot has a place in `entries` plus one. Names leave in the reverse of
    /// the order in which they came, so a removal breaks no probe.
    slots: Vec<u32>,
    /// The same for the same names in any order.
    digest: u64,
}

#[inline]
pub fn scatter(number: usize) -> u64 {
    let mixed = (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Label {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn entries(&self) -> &[(Name, Basis)] {
        &self.entries
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        self.entries.iter().map(|&(name, _)| name)
    }

    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// The slot that has the name, or else the free one where it belongs.
    #[inline]
    fn slot(&self, name: Name) -> usize {
        let mask = self.slots.len() - 1;
        let mut at =
            ((name.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & mask;
        while self.slots[at] != 0 && self.entries[self.slots[at] as usize - 1].0 != name {
            at = (at + 1) & mask;
        }
        at
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<Basis> {
        if self.slots.is_empty() {
            return self
                .entries
                .iter()
                .find(|entry| entry.0 == name)
                .map(|entry| entry.1);
        }
        self.slots[self.slot(name)]
            .checked_sub(1)
            .map(|at| self.entries[at as usize].1)
    }

    /// Adds a name that is not here.
    pub fn push(&mut self, name: Name, basis: Basis) {
        self.entries.push((name, basis));
        self.digest = self.digest.wrapping_add(scatter(name.index()));
        let mut first = self.len() - 1;
        if self.len() > FEW && 2 * self.len() > self.slots.len() {
            self.slots = vec![0; (3 * self.len()).next_power_of_two()];
            first = 0;
        }
        if self.slots.is_empty() {
            return;
        }
        for at in first..self.len() {
            let slot = self.slot(self.entries[at].0);
            self.slots[slot] = at as u32 + 1;
        }
    }

    pub fn pop(&mut self) -> Option<Name> {
        let &(name, _) = self.entries.last()?;
        if !self.slots.is_empty() {
            let slot = self.slot(name);
            self.slots[slot] = 0;
        }
        self.digest = self.digest.wrapping_sub(scatter(name.index()));
        self.entries.pop().map(|_| name)
    }
}
