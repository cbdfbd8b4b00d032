//! Filling the table, to a least fixpoint.
//!
//! A *key* is a call of the left side with the right side's facts that are given on its interface. An *entry* is a
//! set of facts that the right side derives there for one subtree. Invariant at the fixpoint: whatever subtree
//! answers a call, some entry of each of its keys is within what the right side really derives.

use std::collections::VecDeque;
use std::rc::Rc;

use super::assumptions::Assumptions;
use super::final_table::Rows;
use super::key::{Entry, Facts, Key, KeyId, StateId};
use super::left::{Child, Instantiation, LeftRule};
use super::sides::Sides;
use super::tasks::{TaskId, Tasks};
use super::tree::Tree;
use super::watched::Watched;
use crate::budget::{Budget, Limited};
use crate::logic::{OrderedMap, OrderedSet, Pred, PredSet};
use crate::methods::guarded::ground::Fact;

/// The body atom that a state branches on.
#[derive(Clone, Copy)]
struct Reading {
    place: usize,
    key: KeyId,
    /// How many of the key's entries the state has taken.
    taken: usize,
}

/// A task with the facts gathered so far in its bag.
struct State {
    task: TaskId,
    epoch: u32,
    bag: Rc<Instantiation>,
    facts: Facts,
    reading: Option<Reading>,
    queued: bool,
}

pub struct Table {
    pub assumptions: Assumptions,
    /// The predicates whose roots are left to the next table.
    pub postponed: PredSet,
    keys: OrderedMap<(Fact, Vec<Fact>), Key>,
    tasks: Tasks,
    /// The rules that have a root task.
    roots: OrderedSet<LeftRule>,
    states: Vec<State>,
    /// The states that have work to do. They go before any waiting task.
    ready: VecDeque<StateId>,
}

impl Table {
    fn with_roots(
        assumptions: Assumptions,
        rules: impl Iterator<Item = LeftRule>,
        sides: &Sides,
    ) -> Table {
        let (postponed, keys, tasks, roots, states, ready) = Default::default();
        let mut table = Table {
            assumptions,
            postponed,
            keys,
            tasks,
            roots,
            states,
            ready,
        };
        rules.for_each(|rule| table.add_root(rule, sides));
        table
    }

    /// A table whose roots are the goal's rules and the changed ones. Any other rule of a predicate that is not lost
    /// must have no lost predicate in its body.
    pub fn new(assumptions: Assumptions, sides: &Sides) -> Table {
        let is_root = |&rule: &LeftRule| {
            sides.distance(rule) == 0 || sides.left.head(rule) == sides.left.goal
        };
        Table::with_roots(assumptions, sides.left.numbers().filter(is_root), sides)
    }

    /// An empty table with the same roots, for after the watched predicates have grown.
    pub fn afresh(&self, watched: Watched, sides: &Sides) -> Table {
        Table::with_roots(
            Assumptions {
                watched,
                ..self.assumptions.clone()
            },
            self.roots.iter().copied(),
            sides,
        )
    }

    /// The numbers of keys and of minimal entries.
    pub fn size(&self) -> (usize, usize) {
        (
            self.keys.len(),
            self.keys.values().flat_map(Key::minimal).count(),
        )
    }

    /// The pieces of work that are waiting; none at the fixpoint.
    pub fn backlog(&self) -> usize {
        self.ready.len() + self.tasks.waiting()
    }

    fn needs_no_root(&self, pred: Pred) -> bool {
        self.assumptions.lost.contains(pred) || self.postponed.contains(pred)
    }

    fn add_root(&mut self, rule: LeftRule, sides: &Sides) {
        if !self.assumptions.lost.contains(sides.left.head(rule)) && self.roots.insert(rule) {
            self.tasks.add(None, rule, false, sides);
        }
    }

    /// Withdraws the assumption of `pred`. Entries made under it only overstate, so they can stay.
    pub fn lose(&mut self, pred: Pred, sides: &Sides) {
        self.assumptions.lost.insert(pred);
        self.tasks.withdraw(pred, sides);
        sides
            .left
            .using(pred)
            .for_each(|rule| self.add_root(rule, sides));
    }

    /// Does one piece of work. A tree that comes back is a root on which the head was not seen to follow.
    pub fn step(&mut self, sides: &mut Sides, budget: &Budget) -> Limited<Option<Rc<Tree>>> {
        budget.spend(4)?;
        if let Some(state) = self.ready.pop_front() {
            self.states[state.index()].queued = false;
            return self.advance(state, sides, budget);
        }
        if let Some(task) = self.tasks.pop() {
            self.start(task, sides, budget)?;
        }
        Ok(None)
    }

    fn start(&mut self, at: TaskId, sides: &mut Sides, budget: &Budget) -> Limited<()> {
        let (key, rule) = (self.tasks.get(at).key, self.tasks.get(at).rule);
        let head = sides.left.head(rule);
        let (call, mut facts) = match key.and_then(|key| self.keys.get_index(key.index())) {
            Some(((call, given), _)) => (*call, given.clone()),
            None if self.needs_no_root(head) => return Ok(()),
            None => (sides.number(sides.left.own_call(rule)), Vec::new()),
        };
        if let Some(key) = key.filter(|_| self.assumptions.is_assumed(head, &sides.left)) {
            self.tasks.rely(at, head);
            facts.push(call);
            if self.assumptions.abandon
                && self.keys[key.index()].covers(&sides.close(
                    Facts::default(),
                    facts.clone(),
                    budget,
                )?)
            {
                return Ok(());
            }
        }
        let Some(bag) = sides.instantiate(rule, call) else {
            return Ok(());
        };
        for Child { atom, .. } in &bag.body {
            let assumed = self.assumptions.is_assumed(atom.pred, &sides.left);
            if assumed {
                self.tasks.rely(at, atom.pred);
            }
            if assumed || self.assumptions.is_leaf(atom.pred, &sides.left) {
                facts.push(sides.number(atom.clone()));
            }
        }
        let facts = sides.close(Facts::default(), facts, budget)?;
        self.visit(at, bag, facts);
        Ok(())
    }

    fn visit(&mut self, task: TaskId, bag: Rc<Instantiation>, facts: Facts) {
        if self.tasks.visit(task, facts.clone()) {
            self.ready.push_back(StateId::new(self.states.len()));
            self.states.push(State {
                task,
                epoch: self.tasks.get(task).epoch,
                bag,
                facts,
                reading: None,
                queued: true,
            });
        }
    }

    /// Whether a state needs no more work: an entry is within its facts, or they already meet the root's demand.
    fn is_settled(&self, state: &State, sides: &Sides, budget: &Budget) -> Limited<bool> {
        let (task, call) = (self.tasks.get(state.task), &state.bag.call);
        match task.key {
            _ if task.epoch != state.epoch => Ok(true),
            Some(_) if !self.assumptions.abandon => Ok(false),
            Some(key) => budget
                .spend(self.keys[key.index()].entries.len() / 4)
                .map(|()| self.keys[key.index()].covers(&state.facts)),
            None if self.needs_no_root(call.pred) => Ok(true),
            None if call.pred == sides.left.goal => {
                sides.meets_goal(&state.facts, &call.args, budget)
            }
            None => Ok(sides
                .find(call)
                .is_some_and(|fact| state.facts.binary_search(&fact).is_ok())),
        }
    }

    /// The key that a body atom is called with, under the facts of its bag.
    fn key_of(
        &mut self,
        child: &Child,
        facts: &[Fact],
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<KeyId> {
        let given = self.assumptions.watched.given(child, facts, sides);
        let (call, known) = (sides.number(child.call.clone()), self.keys.len());
        budget.spend(2 + facts.len() / 4)?;
        let slot = self.keys.entry((call, given.clone()));
        let key = KeyId::new(slot.index());
        slot.or_default();
        if key.index() == known {
            let (pred, data) = (child.call.pred, sides.left.is_data(child.call.pred));
            if data {
                let facts = sides.close(Facts::default(), [given, vec![call]].concat(), budget)?;
                let entry =
                    self.assumptions
                        .watched
                        .outgoing(&facts, call, child.interface.0.len(), sides);
                self.enter(key, entry, None);
            }
            for (place, &rule) in sides.left.rules_for(pred).iter().enumerate() {
                self.tasks.add(Some(key), rule, place == 0 && !data, sides);
            }
        }
        Ok(key)
    }

    fn enter(&mut self, key: KeyId, facts: Vec<Fact>, tree: Option<Rc<Tree>>) {
        let key = &mut self.keys[key.index()];
        if !key.insert(facts, tree) {
            return;
        }
        self.ready.extend(
            key.readers.iter().filter(|&&reader| {
                !std::mem::replace(&mut self.states[reader.index()].queued, true)
            }),
        );
    }

    /// Branches on the first body atom that has no entry within the state's facts. If each has one, the facts are
    /// those of a model of the right side on that bag, and the state yields an entry.
    fn advance(
        &mut self,
        at: StateId,
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<Option<Rc<Tree>>> {
        if self.is_settled(&self.states[at.index()], sides, budget)? {
            return Ok(None);
        }
        let State {
            task,
            ref bag,
            ref facts,
            reading,
            ..
        } = self.states[at.index()];
        let (bag, facts) = (bag.clone(), facts.clone());
        let within = |entry: &Entry, child: &Child, sides: &Sides| {
            let holds = |&fact: &Fact| {
                sides
                    .find(&child.interface.up(sides.atom(fact)))
                    .is_some_and(|fact| facts.binary_search(&fact).is_ok())
            };
            entry.minimal && entry.facts.iter().all(holds)
        };
        if let Some(reading @ Reading { place, key, taken }) = reading
            && !self.keys[key.index()].entries[taken..]
                .iter()
                .any(|entry| within(entry, &bag.body[place], sides))
        {
            return self.branch(at, reading, sides, budget).map(|()| None);
        }
        let mut children = Vec::with_capacity(bag.body.len());
        for (place, child) in bag.body.iter().enumerate() {
            if self.assumptions.is_leaf(child.call.pred, &sides.left) {
                children.push(None);
                continue;
            }
            let key = self.key_of(child, &facts, sides, budget)?;
            budget.spend(self.keys[key.index()].entries.len())?;
            let fitting = self.keys[key.index()]
                .entries
                .iter()
                .filter(|entry| within(entry, child, sides));
            let Some(entry) =
                fitting.min_by_key(|entry| entry.tree.as_ref().map_or(0, |tree| tree.size))
            else {
                self.keys[key.index()].readers.push(at);
                return self
                    .branch(
                        at,
                        Reading {
                            place,
                            key,
                            taken: 0,
                        },
                        sides,
                        budget,
                    )
                    .map(|()| None);
            };
            children.push(entry.tree.clone());
        }
        // A finished state hears no more news.
        self.states[at.index()].queued = true;
        let tree = Tree::new(bag.clone(), children);
        let Some(key) = self.tasks.get(task).key else {
            return Ok(Some(tree));
        };
        let facts = self
            .assumptions
            .watched
            .entry(&bag, &facts, sides, budget)?;
        self.enter(key, facts, Some(tree));
        Ok(None)
    }

    /// Makes a state for each entry that the state at `at` has not taken yet.
    fn branch(
        &mut self,
        at: StateId,
        reading: Reading,
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<()> {
        let Reading { place, key, taken } = reading;
        let count = self.keys[key.index()].entries.len();
        self.states[at.index()].reading = Some(Reading {
            taken: count,
            ..reading
        });
        let (task, bag, facts) = (
            self.states[at.index()].task,
            self.states[at.index()].bag.clone(),
            self.states[at.index()].facts.clone(),
        );
        for entry in taken..count {
            let entry = &self.keys[key.index()].entries[entry];
            if entry.minimal {
                let lift = |&fact: &Fact| {
                    let lifted = bag.body[place].interface.up(sides.atom(fact));
                    sides.number(lifted)
                };
                let more: Vec<Fact> = entry.facts.iter().map(lift).collect();
                let facts = sides.close(facts.clone(), more, budget)?;
                self.visit(task, bag.clone(), facts);
            }
        }
        Ok(())
    }

    /// The keys and their minimal entries, spelled out.
    pub fn rows(&self, sides: &Sides) -> Rows {
        let atoms = |facts: &[Fact]| {
            let mut atoms: Vec<_> = facts.iter().map(|&fact| sides.atom(fact).clone()).collect();
            atoms.sort_unstable();
            atoms
        };
        let entries = |key: &Key| key.minimal().map(|entry| atoms(&entry.facts)).collect();
        self.keys
            .iter()
            .map(|((call, given), key)| ((sides.atom(*call).clone(), atoms(given)), entries(key)))
            .collect()
    }
}
