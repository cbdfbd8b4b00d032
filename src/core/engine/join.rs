//! Matching a conjunction of atoms in an instance: an index nested-loop join with backjumping.
//!
//! A long join that turns out to be costly also remembers where it has been: once a variable is needed no more, the
//! partial matches that differ only there have the same future. So a path costs its length, and not a power of it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::column::END;
use super::relation::SCAN;
use super::{Instance, Relation};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Pred, Set, Term, Tuple};

/// A join of up to this many atoms remembers nothing.
const SHORT: usize = 4;
/// Nor does a step after which more variables than this are needed.
const WIDEST: usize = 6;

#[derive(Clone, Copy, Debug)]
enum Slot {
    /// A constant, or a variable that an earlier step bound.
    Known(Term),
    /// The first occurrence of a variable.
    Bind(usize),
    /// A variable that this same atom binds.
    Repeat(usize),
}

#[derive(Clone, Debug)]
struct Step {
    atom: usize,
    pred: Pred,
    slots: SmallVec<[Slot; 4]>,
    all_known: bool,
    /// The last earlier step whose choice can matter to this one or to those that depend on it.
    culprit: Option<usize>,
    /// The variables that are still needed, if this step is the last to need some other.
    live: Option<SmallVec<[usize; 4]>>,
}

/// An order in which to match some atoms, given which variables are bound beforehand.
#[derive(Clone, Debug)]
pub struct Plan {
    steps: Vec<Step>,
    /// The last step that binds a variable the caller reads: later choices give nothing new.
    last_wanted: Option<usize>,
}

/// The rows that one step still has to try.
struct Cursor<'a> {
    relation: &'a Relation,
    rows: Range<u32>,
    at: u32,
    /// The index chain being followed; `None` for a scan.
    chain: Option<&'a [u32]>,
    end: u32,
    /// How many matches had been found when the step was entered.
    entered: u64,
}

impl Plan {
    /// Orders `atoms` greedily: `first` if given, then tests, then joins, smaller relations first.
    /// Matches that differ only on variables that are not `wanted` may be skipped.
    pub fn new(
        atoms: &[Atom],
        bound: impl Fn(usize) -> bool,
        wanted: impl Fn(usize) -> bool,
        first: Option<usize>,
        instance: &Instance,
    ) -> Plan {
        let vars = atoms
            .iter()
            .flat_map(Atom::vars)
            .max()
            .map_or(0, |var| var + 1);
        let mut users = vec![SmallVec::<[usize; 4]>::new(); vars];
        let mut free = vec![0usize; atoms.len()];
        for (at, atom) in atoms.iter().enumerate() {
            for var in atom.vars().filter(|&var| !bound(var)) {
                users[var].push(at);
                free[at] += 1;
            }
        }
        let rank = |at: usize, free: usize| {
            let known = atoms[at].args.len() - free;
            (
                first == Some(at),
                free == 0,
                known,
                Reverse(instance.count(atoms[at].pred)),
                Reverse(at),
            )
        };
        let mut agenda: BinaryHeap<_> = (0..atoms.len()).map(|at| rank(at, free[at])).collect();
        let mut level_of = vec![usize::MAX; atoms.len()];
        let mut binder = vec![usize::MAX; vars];
        let mut plan = Plan {
            steps: Vec::with_capacity(atoms.len()),
            last_wanted: None,
        };
        while let Some((.., Reverse(at))) = agenda.pop() {
            if level_of[at] != usize::MAX {
                continue;
            }
            let level = plan.steps.len();
            level_of[at] = level;
            let all_known = free[at] == 0;
            let mut slots = SmallVec::new();
            for &term in &atoms[at].args {
                slots.push(match term.as_var() {
                    Some(var) if binder[var] == level => Slot::Repeat(var),
                    Some(var) if binder[var] == usize::MAX && !bound(var) => {
                        binder[var] = level;
                        if wanted(var) {
                            plan.last_wanted = Some(level);
                        }
                        for &user in users[var]
                            .iter()
                            .filter(|&&user| level_of[user] == usize::MAX)
                        {
                            free[user] -= 1;
                            agenda.push(rank(user, free[user]));
                        }
                        Slot::Bind(var)
                    }
                    _ => Slot::Known(term),
                });
            }
            plan.steps.push(Step {
                atom: at,
                pred: atoms[at].pred,
                slots,
                all_known,
                culprit: None,
                live: None,
            });
        }
        plan.find_culprits(|var| users[var].iter().map(|&user| level_of[user]));
        if atoms.len() > SHORT {
            let last_use = |var: usize| {
                users[var]
                    .iter()
                    .map(|&user| level_of[user])
                    .max()
                    .filter(|_| !wanted(var))
            };
            plan.find_live(atoms, &Vec::from_iter((0..vars).map(last_use)));
        }
        plan
    }

    /// `last_use` has the last step of each variable that the join binds and the caller does not read.
    fn find_live(&mut self, atoms: &[Atom], last_use: &[Option<usize>]) {
        let mut live = BTreeSet::new();
        for (level, step) in self.steps.iter_mut().enumerate() {
            live.extend(step.slots.iter().filter_map(|slot| {
                if let Slot::Bind(var) = *slot {
                    Some(var)
                } else {
                    None
                }
            }));
            let dead = atoms[step.atom]
                .vars()
                .filter(|&var| last_use[var] == Some(level) && live.remove(&var))
                .count();
            step.live = (dead > 0 && live.len() <= WIDEST).then(|| live.iter().copied().collect());
        }
    }

    /// The culprits are the parents in the elimination tree of the steps, built from the last one up.
    fn find_culprits<I: Iterator<Item = usize>>(&mut self, levels_using: impl Fn(usize) -> I) {
        let mut root: Vec<usize> = (0..self.steps.len()).collect();
        for level in (0..self.steps.len()).rev() {
            for slot in self.steps[level].slots.clone() {
                let Slot::Bind(var) = slot else { continue };
                for mut user in levels_using(var) {
                    while root[user] != user {
                        user = std::mem::replace(&mut root[user], level);
                    }
                    if user != level {
                        root[user] = level;
                        self.steps[user].culprit = Some(level);
                    }
                }
            }
        }
    }

    /// The first atom and its rows, if a join goes through all of those for variables that are wanted.
    pub(super) fn scanned(
        &self,
        instance: &Instance,
        window: impl Fn(usize) -> Range<usize>,
    ) -> Option<(usize, Range<usize>)> {
        let [first, _, ..] = &self.steps[..] else {
            return None;
        };
        let rows = window(first.atom);
        let is_scan = self.last_wanted.is_some()
            && !first
                .slots
                .iter()
                .any(|slot| matches!(slot, Slot::Known(_)));
        is_scan.then(|| {
            (
                first.atom,
                rows.start..rows.end.min(instance.count(first.pred)),
            )
        })
    }

    /// Calls `found` on each extension of `binding` that matches; true if it broke off,
    /// in which case `binding` holds that match.
    pub fn run(
        &self,
        instance: &Instance,
        binding: &mut [Term],
        budget: &Budget,
        found: impl FnMut(&[Term]) -> ControlFlow<()>,
    ) -> Limited<bool> {
        self.run_within(instance, |_| 0..usize::MAX, binding, budget, found)
    }

    /// As [`Plan::run`], with each atom held to a range of rows.
    pub fn run_within(
        &self,
        instance: &Instance,
        window: impl Fn(usize) -> Range<usize>,
        binding: &mut [Term],
        budget: &Budget,
        mut found: impl FnMut(&[Term]) -> ControlFlow<()>,
    ) -> Limited<bool> {
        budget.spend(1 + self.steps.len())?;
        let mut cursors = SmallVec::<[Cursor<'_>; 4]>::new();
        for step in &self.steps {
            let Some(relation) = instance.relation(step.pred) else {
                return Ok(false);
            };
            let window = window(step.atom);
            let rows = window.start as u32..window.end.min(relation.len()) as u32;
            if rows.is_empty() {
                return Ok(false);
            }
            cursors.push(Cursor {
                relation,
                rows,
                at: 0,
                chain: None,
                end: 0,
                entered: 0,
            });
        }
        let (steps, cursors) = (&self.steps[..], &mut cursors[..]);
        if steps.is_empty() {
            return Ok(found(binding).is_break());
        }
        let (mut level, mut matches) = (0, 0);
        let costly_from = budget.spent()
            + 16 * cursors
                .iter()
                .map(|cursor| cursor.rows.len() as u64)
                .sum::<u64>();
        let mut seen = Set::<(usize, Tuple)>::default();
        cursors[0].open(&steps[0], binding, matches);
        loop {
            let back = if !cursors[level].advance(&steps[level], binding, budget)? {
                if cursors[level].entered == matches {
                    steps[level].culprit
                } else {
                    level.checked_sub(1)
                }
            } else if level + 1 < steps.len() {
                if let Some(live) = steps[level]
                    .live
                    .as_ref()
                    .filter(|_| budget.spent() > costly_from)
                    && !seen.insert((level, live.iter().map(|&var| binding[var]).collect()))
                {
                    // What lies ahead may have matched before, so it gives no reason to jump back.
                    matches += 1;
                    continue;
                }
                level += 1;
                cursors[level].open(&steps[level], binding, matches);
                continue;
            } else if found(binding).is_break() {
                return Ok(true);
            } else {
                // Taking in a match costs the caller time in proportion to its size.
                budget.spend(steps.len() / 64)?;
                matches += 1;
                self.last_wanted
            };
            match back {
                Some(back) => level = back,
                None => return Ok(false),
            }
        }
    }
}

impl Cursor<'_> {
    #[inline]
    fn open(&mut self, step: &Step, binding: &[Term], matches: u64) {
        (self.at, self.end, self.chain, self.entered) =
            (self.rows.start, self.rows.end, None, matches);
        if self.rows.len() <= SCAN {
            return;
        }
        let known = step
            .slots
            .iter()
            .enumerate()
            .filter_map(|(column, slot)| match slot {
                Slot::Known(term) => Some((column, term.under(binding))),
                _ => None,
            });
        if step.all_known {
            let row: Tuple = known.map(|(_, value)| value).collect();
            match self.relation.position(&row).map(|at| at as u32) {
                Some(at) if self.rows.contains(&at) => (self.at, self.end) = (at, at + 1),
                _ => self.at = END,
            }
            return;
        }
        let mut shortest = self.rows.len() as u32;
        for (column, value) in known {
            let index = self.relation.column(column);
            let Some(chain) = index.chain(value) else {
                self.at = END;
                return;
            };
            if chain.len < shortest {
                (shortest, self.at, self.chain) = (chain.len, chain.first, Some(&index.next[..]));
            }
            if shortest <= 2 {
                break;
            }
        }
    }

    /// Moves to the next row that fits, and binds its new variables.
    #[inline]
    fn advance(&mut self, step: &Step, binding: &mut [Term], budget: &Budget) -> Limited<bool> {
        while self.at < self.end {
            budget.tick()?;
            let at = self.at;
            self.at = self.chain.map_or(at + 1, |next| next[at as usize]);
            let fits =
                at >= self.rows.start
                    && step.slots.iter().zip(self.relation.row(at as usize)).all(
                        |(slot, &value)| match *slot {
                            Slot::Known(term) => term.under(binding) == value,
                            Slot::Repeat(var) => binding[var] == value,
                            Slot::Bind(var) => {
                                binding[var] = value;
                                true
                            }
                        },
                    );
            if fits {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
