//! The guarded chase with one subtree per type.
//!
//! What grows below a trigger depends only on its rule, the pattern of its frontier, and the facts there that the
//! subtree reads: its *type*. A node publishes the facts that it derives on its frontier, and those that it *wants*.
//! A parent that has a wanted fact moves the trigger to the type that is given it.

mod forest;
mod node;
mod unfold;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;

pub use forest::ForestNode;
use node::{Node, Origin, Summary, Type};

use super::index::Index;
use super::{Parts, cover};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation};
use crate::logic::{Atom, Cq, Helpers, OrderedSet, Rule, Set, Term};

/// An evaluator for one guarded OMQ. It keeps its types from one database to the next, and survives a spent budget.
pub struct Types {
    index: Rc<Index>,
    /// The constants of the rules and the query, which every node knows by name.
    rigid: Set<Term>,
    parts: Parts,
    /// The types that have occurred. `nodes` and `summaries` have one item for each.
    kinds: OrderedSet<Type>,
    nodes: Vec<Node>,
    summaries: Vec<Summary>,
    agenda: VecDeque<u32>,
}

impl Types {
    /// Every rule must be guarded.
    pub fn new(rules: Vec<Rule>, query: &[Cq], helpers: Helpers) -> Types {
        let constants = rules.iter().flat_map(|rule| rule.constants()).chain(query.iter().flat_map(Cq::terms));
        let rigid = constants.filter(|term| term.is_const()).collect();
        let (index, parts) = (Rc::new(Index::new(rules)), Parts::new(query, helpers));
        Types {
            index,
            rigid,
            parts,
            kinds: OrderedSet::default(),
            nodes: Vec::new(),
            summaries: Vec::new(),
            agenda: VecDeque::new(),
        }
    }

    /// The root node: the database with all that the rules entail on it.
    fn chase(&mut self, database: &Instance, budget: &Budget) -> Limited<Node> {
        let mut root = Node::default();
        for fact in database.facts() {
            budget.tick()?;
            root.add(fact, || Origin::Given);
        }
        for &rule in &self.index.bodiless {
            root.try_rule(rule, &self.index.rules[rule as usize], None, &self.rigid);
        }
        loop {
            self.fire(&mut root, budget)?;
            let stale = std::mem::take(&mut root.stale);
            if stale.is_empty() {
                return Ok(root);
            }
            // The root is no listed parent: it lets the types settle, and then listens once.
            stale.iter().for_each(|&trigger| self.attach(&mut root, trigger, None));
            self.settle(budget)?;
            for trigger in stale {
                self.listen(&mut root, trigger, budget)?;
            }
        }
    }

    /// Swaps one query for another. Neither has a constant or an existential variable, so the types stay as they are.
    pub fn retarget(&mut self, query: &[Cq]) {
        debug_assert!(!self.parts.has_existentials());
        self.parts = Parts::new(query, self.parts.helpers.clone());
    }

    /// For each of `facts`, whether it is entailed.
    pub fn entailed<'f>(
        &mut self,
        database: &Instance,
        facts: impl Iterator<Item = &'f Atom>,
        budget: &Budget,
    ) -> Limited<Vec<bool>> {
        let root = self.chase(database, budget)?;
        Ok(facts.map(|fact| root.bag.position(fact).is_some()).collect())
    }

    /// Whether `answer`, whose nulls are the database's, is entailed.
    pub fn holds(&mut self, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<bool> {
        let root = self.chase(database, budget)?;
        Ok(cover::find(&self.parts, &root.bag, answer, budget)?.is_some())
    }

    /// Adds the certain answers to `out`.
    pub fn answers(&mut self, database: &Instance, out: &mut Relation, budget: &Budget) -> Limited<()> {
        let root = self.chase(database, budget)?;
        cover::matches(&self.parts, &root.bag, None, budget, |found| {
            if found.answer.iter().all(|term| term.is_const()) {
                out.insert(&found.answer);
            }
            ControlFlow::Continue(())
        })
    }

    /// Tries the rules on each fact of a node that they have not seen.
    fn fire(&self, node: &mut Node, budget: &Budget) -> Limited<()> {
        while node.fired < node.bag.len() {
            let fact = node.bag.get(node.fired).clone();
            for (number, rule) in self.index.guarded_by(fact.pred) {
                budget.spend(2 + rule.weight())?;
                node.try_rule(number, rule, Some(node.fired), &self.rigid);
            }
            for (number, rule, side) in self.index.sides(fact.pred) {
                budget.spend(2)?;
                let mut binding = rule.unbound();
                let Some(guard) = rule.guard().filter(|_| side.bind(&fact.args, &mut binding)) else { continue };
                for at in node.bag.candidates(&guard.under(&binding)) {
                    budget.spend(1 + rule.weight())?;
                    node.try_rule(number, rule, Some(at as usize), &self.rigid);
                }
            }
            node.fired += 1;
        }
        Ok(())
    }

    /// Points a trigger at the node of its type, which is made if it is new.
    fn attach(&mut self, parent: &mut Node, at: u32, parent_id: Option<u32>) {
        let trigger = &mut parent.triggers[at as usize];
        if trigger.node.is_some() {
            return;
        }
        let (id, new) = self.kinds.insert_full(trigger.kind.clone());
        if new {
            let (shared, rule) = (trigger.interface.0.len(), &self.index.rules[trigger.kind.rule as usize]);
            let mut node = Node { shared: Some(shared), ..Node::default() };
            let mut binding = rule.unbound();
            rule.frontier.iter().zip(&trigger.kind.frontier).for_each(|(&var, &term)| binding[var] = term);
            rule.rule.existentials().enumerate().for_each(|(n, var)| binding[var] = Term::null(shared + n));
            trigger.kind.given.iter().for_each(|fact| node.add(fact.clone(), || Origin::Given));
            rule.rule.head().iter().for_each(|atom| node.add(atom.under(&binding), || Origin::Head));
            self.nodes.push(node);
            self.summaries.push(Summary { scanned: trigger.kind.given.len(), ..Summary::default() });
            self.enqueue(id as u32);
        }
        self.summaries[id].parents.extend(parent_id.map(|parent| (parent, at)));
        (trigger.node, trigger.heard) = (Some(id as u32), (0, 0));
    }

    /// Takes in what a trigger's node has published.
    fn listen(&self, node: &mut Node, at: u32, budget: &Budget) -> Limited<()> {
        let trigger = &node.triggers[at as usize];
        let Some(child) = trigger.node else { return Ok(()) };
        let (summary, interface, heard) = (&self.summaries[child as usize], trigger.interface.clone(), trigger.heard);
        budget.spend(4 + summary.exports.len() - heard.0 + summary.wants.len() - heard.1)?;
        node.triggers[at as usize].heard = (summary.exports.len(), summary.wants.len());
        for wanted in summary.wants[heard.1..].iter().map(|fact| interface.up(fact)) {
            if node.bag.position(&wanted).is_some() {
                node.give(at, &wanted);
                continue;
            }
            if !node.owns(&wanted) {
                node.wants.insert(wanted.clone());
            }
            node.waiting.entry(wanted).or_default().push(at);
        }
        for (fact, number) in &summary.exports[heard.0..] {
            node.add(interface.up(fact), || Origin::Below { trigger: at, node: child, fact: *number });
        }
        Ok(())
    }

    fn enqueue(&mut self, id: u32) {
        if !std::mem::replace(&mut self.summaries[id as usize].queued, true) {
            self.agenda.push_back(id);
        }
    }

    /// Works on the nodes until none has anything left to hear.
    fn settle(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(&id) = self.agenda.front() {
            let mut node = std::mem::take(&mut self.nodes[id as usize]);
            let advanced = self.advance(&mut node, id, budget);
            self.nodes[id as usize] = node;
            advanced?;
            self.agenda.pop_front();
            self.publish(id as usize);
        }
        Ok(())
    }

    fn advance(&mut self, node: &mut Node, id: u32, budget: &Budget) -> Limited<()> {
        loop {
            self.fire(node, budget)?;
            let Some(&trigger) = node.stale.last() else { break };
            self.attach(node, trigger, Some(id));
            self.listen(node, trigger, budget)?;
            if node.triggers[trigger as usize].node.is_some() {
                node.stale.swap_remove(&trigger);
            }
        }
        if self.parts.has_existentials() && node.bag.iter().skip(node.matched).any(|fact| self.parts.uses(fact.pred)) {
            for (fact, used) in cover::forget(&mut self.parts, &node.bag, node.shared.unwrap_or(0), budget)? {
                node.add(fact, || Origin::Part(used));
            }
        }
        node.matched = node.bag.len();
        Ok(())
    }

    /// Shows a node's new exports and wants to its parents, and queues those.
    fn publish(&mut self, id: usize) {
        let (node, summary) = (&self.nodes[id], &mut self.summaries[id]);
        let before = (summary.exports.len(), summary.wants.len());
        let fresh = (summary.scanned..node.bag.len()).filter(|&at| !node.owns(node.bag.get(at)));
        summary.exports.extend(fresh.map(|at| (node.bag.get(at).clone(), at as u32)));
        summary.wants.extend(node.wants.iter().skip(before.1).cloned());
        (summary.scanned, summary.queued) = (node.bag.len(), false);
        if before != (summary.exports.len(), summary.wants.len()) {
            for (parent, trigger) in summary.parents.clone() {
                if self.nodes[parent as usize].triggers[trigger as usize].node == Some(id as u32) {
                    self.nodes[parent as usize].stale.insert(trigger);
                    self.enqueue(parent);
                }
            }
        }
    }
}
