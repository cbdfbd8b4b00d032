//! The rules that a table has to try under each key, and the order in which it starts on them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ground::Facts;
use super::sides::Sides;
use crate::logic::{Map, Pred, Set};

/// One rule under one key. Without a key it is a root, where the rule's head must follow: the goal, or a
/// predicate that is assumed elsewhere.
pub struct Task {
    pub key: Option<usize>,
    pub rule: u32,
    /// Raised when an assumption that the task made is withdrawn.
    pub epoch: u32,
    /// The sets of facts that its bag has had in this epoch.
    pub visited: Set<Facts>,
}

#[derive(Default)]
pub struct Tasks {
    pub all: Vec<Task>,
    /// The tasks that rely on each assumed predicate.
    relying: Map<Pred, Vec<usize>>,
    /// By distance from a changed rule, and then by number of body atoms.
    waiting: BinaryHeap<Reverse<(u32, usize, usize)>>,
}

impl Tasks {
    /// An `urgent` task goes before all others, whatever its distance.
    pub fn add(&mut self, key: Option<usize>, rule: u32, urgent: bool, sides: &Sides) {
        self.all.push(Task { key, rule, epoch: 0, visited: Set::default() });
        self.schedule(self.all.len() - 1, urgent, sides);
    }

    fn schedule(&mut self, task: usize, urgent: bool, sides: &Sides) {
        let rule = self.all[task].rule;
        let rank = if urgent { 0 } else { sides.distance[rule as usize].saturating_add(1) };
        self.waiting.push(Reverse((rank, sides.left.rule(rule).body().len(), task)));
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub fn pop(&mut self) -> Option<usize> {
        self.waiting.pop().map(|Reverse((.., task))| task)
    }

    pub fn rely(&mut self, task: usize, assumed: Pred) {
        self.relying.entry(assumed).or_default().push(task);
    }

    /// Has each task that relied on `pred` start again.
    pub fn withdraw(&mut self, pred: Pred, sides: &Sides) {
        for task in self.relying.remove(&pred).unwrap_or_default() {
            self.all[task].epoch += 1;
            self.all[task].visited.clear();
            self.schedule(task, false, sides);
        }
    }
}
