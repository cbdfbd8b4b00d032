//! Filling the table, to a least fixpoint.
//!
//! A *key* is a call of the left side with the right side's facts that are given on its interface. An *entry* is a
//! set of facts that the right side derives there for one subtree. Invariant at the fixpoint: whatever subtree
//! answers a call, some entry of each of its keys is within what the right side really derives.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;

use super::assumptions::Assumptions;
use super::certificate::Rows;
use super::ground::{Fact, Facts};
use super::key::{Entry, Key};
use super::left::{Child, Instantiation};
use super::sides::Sides;
use super::tree::Tree;
use crate::budget::{Budget, Limited};
use crate::guarded::bag::{Bag, is_local};
use crate::guarded::cover;
use crate::logic::{Map, OrderedMap, OrderedSet, Pred, Set};

/// One rule under one key. Without a key it is a root, where the rule's head must follow: the goal, or a
/// predicate that is assumed elsewhere.
struct Task {
    key: Option<usize>,
    rule: u32,
    /// Raised when an assumption that the task made is withdrawn.
    epoch: u32,
    visited: Set<Facts>,
}

/// A task with the facts gathered so far in its bag.
struct State {
    task: usize,
    epoch: u32,
    bag: Rc<Instantiation>,
    facts: Facts,
    /// The body atom that it branches on, that atom's key, and how many of the key's entries it has taken.
    reading: Option<(usize, usize, usize)>,
    queued: bool,
}

pub struct Table {
    pub assumptions: Assumptions,
    keys: OrderedMap<(Fact, Vec<Fact>), Key>,
    tasks: Vec<Task>,
    states: Vec<State>,
    /// The tasks that rely on each assumed predicate.
    relying: Map<Pred, Vec<usize>>,
    /// The rules that have a root task.
    roots: OrderedSet<u32>,
    /// States come first; then tasks, by distance from a changed rule and number of body atoms.
    ready: VecDeque<usize>,
    waiting: BinaryHeap<Reverse<(u32, usize, usize)>>,
}

impl Table {
    fn with_roots(assumptions: Assumptions, rules: impl Iterator<Item = u32>, sides: &Sides) -> Table {
        let (keys, tasks, states, relying, roots, ready, waiting) = Default::default();
        let mut table = Table { assumptions, keys, tasks, states, relying, roots, ready, waiting };
        rules.for_each(|rule| table.add_root(rule, sides));
        table
    }

    /// A table whose roots are the goal's rules and the changed ones. Any other rule of a predicate that is not lost
    /// must have no lost predicate in its body.
    pub fn new(mut assumptions: Assumptions, sides: &Sides) -> Table {
        for pred in sides.parts.query_preds().chain(sides.parts.iter().map(|part| part.head.pred)) {
            assumptions.watched.up.insert(pred);
        }
        let is_root = |&rule: &u32| sides.distance[rule as usize] == 0 || sides.left.head(rule) == sides.left.goal;
        Table::with_roots(assumptions, sides.left.numbers().filter(is_root), sides)
    }

    /// An empty table with the same roots, for after the watched predicates have grown.
    pub fn afresh(&self, sides: &Sides) -> Table {
        Table::with_roots(self.assumptions.clone(), self.roots.iter().copied(), sides)
    }

    pub fn size(&self) -> (usize, usize) {
        (self.keys.len(), self.keys.values().flat_map(|key| &key.entries).filter(|entry| entry.minimal).count())
    }

    /// The pieces of work that are waiting; none at the fixpoint.
    pub fn backlog(&self) -> usize {
        self.ready.len() + self.waiting.len()
    }

    fn add_root(&mut self, rule: u32, sides: &Sides) {
        if !self.assumptions.lost.contains(sides.left.head(rule)) && self.roots.insert(rule) {
            self.add_task(None, rule, false, sides);
        }
    }

    fn add_task(&mut self, key: Option<usize>, rule: u32, urgent: bool, sides: &Sides) {
        self.tasks.push(Task { key, rule, epoch: 0, visited: Set::default() });
        self.schedule(self.tasks.len() - 1, urgent, sides);
    }

    fn schedule(&mut self, task: usize, urgent: bool, sides: &Sides) {
        let rule = self.tasks[task].rule;
        let rank = if urgent { 0 } else { sides.distance[rule as usize].saturating_add(1) };
        self.waiting.push(Reverse((rank, sides.left.rule(rule).body().len(), task)));
    }

    /// Withdraws the assumption of `pred`. Entries made under it only overstate, so they can stay.
    pub fn lose(&mut self, pred: Pred, sides: &Sides) {
        self.assumptions.lost.insert(pred);
        for task in self.relying.remove(&pred).unwrap_or_default() {
            self.tasks[task].epoch += 1;
            self.tasks[task].visited.clear();
            self.schedule(task, false, sides);
        }
        sides.left.rules.using(pred).iter().for_each(|&rule| self.add_root(rule, sides));
    }

    fn is_assumed(&self, pred: Pred, sides: &Sides) -> bool {
        !self.assumptions.lost.contains(pred) && !sides.left.rules_for(pred).is_empty()
    }

    /// Whether a call is answered by the fact itself and nothing else.
    fn is_leaf(&self, pred: Pred, sides: &Sides) -> bool {
        sides.left.is_data(pred) && (!self.assumptions.lost.contains(pred) || sides.left.rules_for(pred).is_empty())
    }

    /// Does one piece of work. A tree that comes back is a root on which the head was not seen to follow.
    pub fn step(&mut self, sides: &mut Sides, budget: &Budget) -> Limited<Option<Rc<Tree>>> {
        budget.spend(4)?;
        if let Some(state) = self.ready.pop_front() {
            self.states[state].queued = false;
            return self.advance(state, sides, budget);
        }
        if let Some(Reverse((.., task))) = self.waiting.pop() {
            self.start(task, sides, budget)?;
        }
        Ok(None)
    }

    fn start(&mut self, at: usize, sides: &mut Sides, budget: &Budget) -> Limited<()> {
        let (key, rule) = (self.tasks[at].key, self.tasks[at].rule);
        let head = sides.left.head(rule);
        let (call, mut facts) = match key.and_then(|key| self.keys.get_index(key)) {
            Some(((call, given), _)) => (*call, given.clone()),
            None if self.assumptions.lost.contains(head) => return Ok(()),
            None => (sides.ground.number(sides.left.own_call(rule)), Vec::new()),
        };
        if let Some(key) = key.filter(|_| self.is_assumed(head, sides)) {
            self.relying.entry(head).or_default().push(at);
            facts.push(call);
            if self.assumptions.abandon
                && self.keys[key].covers(&sides.ground.close(Rc::default(), facts.clone(), budget)?)
            {
                return Ok(());
            }
        }
        let Some(bag) = sides.instantiate(rule, call) else { return Ok(()) };
        for Child { atom, .. } in &bag.body {
            let assumed = self.is_assumed(atom.pred, sides);
            if assumed {
                self.relying.entry(atom.pred).or_default().push(at);
            }
            if assumed || self.is_leaf(atom.pred, sides) {
                facts.push(sides.ground.number(atom.clone()));
            }
        }
        let facts = sides.ground.close(Rc::default(), facts, budget)?;
        self.visit(at, bag, facts);
        Ok(())
    }

    fn visit(&mut self, task: usize, bag: Rc<Instantiation>, facts: Facts) {
        if self.tasks[task].visited.insert(facts.clone()) {
            self.ready.push_back(self.states.len());
            self.states.push(State { task, epoch: self.tasks[task].epoch, bag, facts, reading: None, queued: true });
        }
    }

    /// Whether a state needs no more work: an entry is within its facts, or they already meet the root's demand.
    fn is_settled(&self, state: &State, sides: &Sides, budget: &Budget) -> Limited<bool> {
        let (task, call) = (&self.tasks[state.task], &state.bag.call);
        let meets = |answer| {
            let facts = state.facts.iter().map(|&fact| sides.ground.atom(fact));
            let bag: Bag = facts.filter(|fact| sides.parts.uses(fact.pred)).cloned().collect();
            cover::find(&sides.parts, &bag, answer, budget).map(|found| found.is_some())
        };
        match task.key {
            _ if task.epoch != state.epoch => Ok(true),
            Some(_) if !self.assumptions.abandon => Ok(false),
            Some(key) => budget.spend(self.keys[key].entries.len() / 4).map(|()| self.keys[key].covers(&state.facts)),
            None if call.pred == sides.left.goal => meets(&call.args),
            None => {
                let holds = sides.ground.find(call).is_some_and(|fact| state.facts.binary_search(&fact).is_ok());
                Ok(holds || self.assumptions.lost.contains(call.pred))
            }
        }
    }

    /// The key that a body atom is called with, under the facts of its bag.
    fn key_of(&mut self, child: &Child, facts: &[Fact], sides: &mut Sides, budget: &Budget) -> Limited<usize> {
        let watched = &self.assumptions.watched;
        let atoms = facts.iter().map(|&fact| sides.ground.atom(fact));
        let given: Vec<_> = atoms
            .filter(|atom| watched.passes_down(atom.pred, sides))
            .filter_map(|atom| child.interface.down(atom))
            .collect();
        let mut given: Vec<Fact> = given.into_iter().map(|atom| sides.ground.number(atom)).collect();
        given.sort_unstable();
        let (call, known) = (sides.ground.number(child.call.clone()), self.keys.len());
        budget.spend(2 + facts.len() / 4)?;
        let slot = self.keys.entry((call, given.clone()));
        let key = slot.index();
        slot.or_default();
        if key == known {
            let (pred, data) = (child.call.pred, sides.left.is_data(child.call.pred));
            if data {
                let facts = sides.ground.close(Rc::default(), [given, vec![call]].concat(), budget)?;
                self.enter(key, self.outgoing(&facts, call, child.interface.0.len(), sides), None);
            }
            for (place, &rule) in sides.left.rules_for(pred).iter().enumerate() {
                self.add_task(Some(key), rule, place == 0 && !data, sides);
            }
        }
        Ok(key)
    }

    /// The facts of a bag that cross its interface upwards.
    fn outgoing(&self, facts: &[Fact], call: Fact, shared: usize, sides: &Sides) -> Vec<Fact> {
        let crosses = |fact: &Fact| {
            let atom = sides.ground.atom(*fact);
            *fact == call
                || (self.assumptions.watched.passes_up(atom.pred)
                    && !atom.args.iter().any(|&term| is_local(term, shared)))
        };
        facts.iter().copied().filter(crosses).collect()
    }

    fn enter(&mut self, key: usize, facts: Vec<Fact>, tree: Option<Rc<Tree>>) {
        let key = &mut self.keys[key];
        if !key.insert(facts, tree) {
            return;
        }
        self.ready
            .extend(key.readers.iter().filter(|&&reader| !std::mem::replace(&mut self.states[reader].queued, true)));
    }

    /// Branches on the first body atom that has no entry within the state's facts. If each has one, the facts are
    /// those of a model of the right side on that bag, and the state yields an entry.
    fn advance(&mut self, at: usize, sides: &mut Sides, budget: &Budget) -> Limited<Option<Rc<Tree>>> {
        if self.is_settled(&self.states[at], sides, budget)? {
            return Ok(None);
        }
        let State { task, ref bag, ref facts, reading, .. } = self.states[at];
        let (bag, facts) = (bag.clone(), facts.clone());
        let within = |entry: &Entry, child: &Child, sides: &Sides| {
            let holds = |&fact: &Fact| {
                sides
                    .ground
                    .find(&child.interface.up(sides.ground.atom(fact)))
                    .is_some_and(|fact| facts.binary_search(&fact).is_ok())
            };
            entry.minimal && entry.facts.iter().all(holds)
        };
        if let Some((place, key, taken)) = reading
            && !self.keys[key].entries[taken..].iter().any(|entry| within(entry, &bag.body[place], sides))
        {
            return self.branch(at, (place, key, taken), sides, budget).map(|()| None);
        }
        let mut children = Vec::with_capacity(bag.body.len());
        for (place, child) in bag.body.iter().enumerate() {
            if self.is_leaf(child.call.pred, sides) {
                children.push(None);
                continue;
            }
            let key = self.key_of(child, &facts, sides, budget)?;
            budget.spend(self.keys[key].entries.len())?;
            let fitting = self.keys[key].entries.iter().filter(|entry| within(entry, child, sides));
            let Some(entry) = fitting.min_by_key(|entry| entry.tree.as_ref().map_or(0, |tree| tree.size)) else {
                self.keys[key].readers.push(at);
                return self.branch(at, (place, key, 0), sides, budget).map(|()| None);
            };
            children.push(entry.tree.clone());
        }
        // A finished state hears no more news.
        self.states[at].queued = true;
        let tree = Tree::new(bag.clone(), children);
        let Some(key) = self.tasks[task].key else { return Ok(Some(tree)) };
        let facts = self.entry_of(&bag, &facts, sides, budget)?;
        self.enter(key, facts, Some(tree));
        Ok(None)
    }

    fn branch(
        &mut self,
        at: usize,
        (place, key, taken): (usize, usize, usize),
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<()> {
        let count = self.keys[key].entries.len();
        self.states[at].reading = Some((place, key, count));
        let (task, bag, facts) = (self.states[at].task, self.states[at].bag.clone(), self.states[at].facts.clone());
        for entry in taken..count {
            let entry = &self.keys[key].entries[entry];
            if entry.minimal {
                let lift = |&fact: &Fact| sides.ground.number(bag.body[place].interface.up(sides.ground.atom(fact)));
                let more: Vec<Fact> = entry.facts.iter().map(lift).collect();
                let facts = sides.ground.close(facts.clone(), more, budget)?;
                self.visit(task, bag.clone(), facts);
            }
        }
        Ok(())
    }

    /// The outgoing facts, with the partial matches that arise when the bag's own terms are forgotten.
    fn entry_of(
        &mut self,
        bag: &Instantiation,
        facts: &[Fact],
        sides: &mut Sides,
        budget: &Budget,
    ) -> Limited<Vec<Fact>> {
        let call = sides.ground.number(bag.call.clone());
        let mut outgoing = self.outgoing(facts, call, bag.shared, sides);
        if sides.parts.has_existentials() && bag.width > bag.shared {
            let atoms = facts.iter().map(|&fact| sides.ground.atom(fact));
            let matched: Bag = atoms.filter(|atom| sides.parts.uses(atom.pred)).cloned().collect();
            for (part, _) in cover::forget(&mut sides.parts, &matched, bag.shared, budget)? {
                self.assumptions.watched.up.insert(part.pred);
                outgoing.push(sides.ground.number(part));
            }
            outgoing.sort_unstable();
            outgoing.dedup();
        }
        Ok(outgoing)
    }

    /// The keys and their minimal entries, spelled out.
    pub fn rows(&self, sides: &Sides) -> Rows {
        let atoms = |facts: &[Fact]| {
            let mut atoms: Vec<_> = facts.iter().map(|&fact| sides.ground.atom(fact).clone()).collect();
            atoms.sort_unstable();
            atoms
        };
        let entries =
            |key: &Key| key.entries.iter().filter(|entry| entry.minimal).map(|entry| atoms(&entry.facts)).collect();
        self.keys
            .iter()
            .map(|((call, given), key)| ((sides.ground.atom(*call).clone(), atoms(given)), entries(key)))
            .collect()
    }
}
