//! The rules that a table has to try under each key, and the order in which it starts on them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::key::{Facts, KeyId};
use super::left::LeftRule;
use super::sides::Sides;
use crate::ids::define_id;
use crate::logic::{Map, Pred, Set};

define_id! {
    /// The place of a task in its table.
    pub TaskId
}

/// One rule under one key. Without a key it is a root, where the rule's head must follow: the goal, or a
/// predicate that is assumed elsewhere.
pub struct Task {
    pub key: Option<KeyId>,
    pub rule: LeftRule,
    /// Raised when an assumption that the task made is withdrawn.
    pub epoch: u32,
    /// The sets of facts that its bag has had in this epoch.
    visited: Set<Facts>,
}

/// The order of the waiting tasks: by distance from a changed rule, then by number of body atoms, then by age.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    distance: u32,
    atoms: usize,
    task: TaskId,
}

#[derive(Default)]
pub struct Tasks {
    all: Vec<Task>,
    /// The tasks that rely on each assumed predicate.
    relying: Map<Pred, Vec<TaskId>>,
    waiting: BinaryHeap<Reverse<Rank>>,
}

impl Tasks {
    pub fn get(&self, task: TaskId) -> &Task {
        &self.all[task.index()]
    }

    /// Notes that a task's bag has had these facts; false if it had them before.
    pub fn visit(&mut self, task: TaskId, facts: Facts) -> bool {
        self.all[task.index()].visited.insert(facts)
    }

    /// An `urgent` task goes before all others, whatever its distance.
    pub fn add(&mut self, key: Option<KeyId>, rule: LeftRule, urgent: bool, sides: &Sides) {
        self.all.push(Task {
            key,
            rule,
            epoch: 0,
            visited: Set::default(),
        });
        self.schedule(TaskId::new(self.all.len() - 1), urgent, sides);
    }

    fn schedule(&mut self, task: TaskId, urgent: bool, sides: &Sides) {
        let rule = self.get(task).rule;
        let distance = if urgent {
            0
        } else {
            sides.distance(rule).saturating_add(1)
        };
        self.waiting.push(Reverse(Rank {
            distance,
            atoms: sides.left.rule(rule).body().len(),
            task,
        }));
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub fn pop(&mut self) -> Option<TaskId> {
        self.waiting.pop().map(|Reverse(rank)| rank.task)
    }

    pub fn rely(&mut self, task: TaskId, assumed: Pred) {
        self.relying.entry(assumed).or_default().push(task);
    }

    /// Has each task that relied on `pred` start again.
    pub fn withdraw(&mut self, pred: Pred, sides: &Sides) {
        for id in self.relying.remove(&pred).unwrap_or_default() {
            let task = &mut self.all[id.index()];
            task.epoch += 1;
            task.visited.clear();
            self.schedule(id, false, sides);
        }
    }
}
