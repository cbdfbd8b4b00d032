//! Closing one node under the full rules, and noting which existential rules it triggers.

use super::node::{Child, ChildId, Node, Origin};
use crate::budget::{Budget, Limited};
use crate::methods::guarded::ground::{Effect, Fact, FiringId, Ground, Watcher};

/// So many sites keep their memory from one node to the next.
const KEPT_SITES: usize = 4;

/// A set of small numbers that is emptied in constant time.
#[derive(Default)]
struct Stamps {
    stamps: Vec<u32>,
    current: u32,
}

impl Stamps {
    fn clear(&mut self) {
        if self.current == u32::MAX {
            *self = Stamps::default();
        }
        self.current += 1;
    }

    #[inline]
    fn contains(&self, number: usize) -> bool {
        self.stamps.get(number) == Some(&self.current)
    }

    /// False if it was there.
    #[inline]
    fn insert(&mut self, number: usize) -> bool {
        if number >= self.stamps.len() {
            self.stamps.resize(2 * number + 64, 0);
        }
        std::mem::replace(&mut self.stamps[number], self.current) != self.current
    }
}

/// What concerns one null of a node: the facts whose greatest null it is, and the children that share it.
/// Site 0 is for the facts without a null, which every child may read.
#[derive(Default)]
pub struct Site {
    pub facts: Vec<Fact>,
    pub children: Vec<ChildId>,
    is_changed: bool,
}

/// A node that is being worked on, with the indexes that only this work needs.
#[derive(Default)]
pub struct Run {
    pub node: Node,
    is_root: bool,
    held: Stamps,
    triggered: Stamps,
    sites: Vec<Site>,
    /// How many of the node's facts and children are entered in the sites.
    filed: (usize, usize),
    changed: Vec<usize>,
}

impl Run {
    pub fn start(&mut self, node: Node, is_root: bool) {
        self.held.clear();
        self.triggered.clear();
        for fact in &node.facts {
            self.held.insert(fact.index());
        }
        for child in &node.children {
            self.triggered.insert(child.trigger.index());
        }
        self.sites.truncate(KEPT_SITES);
        for site in &mut self.sites {
            site.facts.clear();
            site.children.clear();
            site.is_changed = false;
        }
        self.changed.clear();
        (self.node, self.is_root, self.filed) = (node, is_root, (0, 0));
    }

    #[inline]
    pub fn holds(&self, fact: Fact) -> bool {
        self.held.contains(fact.index())
    }

    /// False if the fact was there.
    #[inline]
    pub fn add(&mut self, fact: Fact, origin: Origin) -> bool {
        let new = self.held.insert(fact.index());
        if new {
            self.node.facts.push(fact);
            self.node.origins.push(origin);
        }
        new
    }

    /// Fires a rule instance, if its premises hold.
    #[inline]
    pub fn try_firing(&mut self, id: FiringId, ground: &Ground) {
        let firing = ground.firing(id);
        if (firing.root_only && !self.is_root)
            || !ground
                .premises(id)
                .iter()
                .all(|&premise| self.holds(premise))
        {
            return;
        }
        match &firing.effect {
            Effect::Facts(heads) => {
                for &head in ground.list(heads) {
                    self.add(head, Origin::Rule(id));
                }
            }
            &Effect::Trigger(trigger) => {
                if self.triggered.insert(trigger.index()) {
                    self.node.children.push(Child {
                        trigger,
                        firing: id,
                        kind: None,
                        heard: 0,
                    });
                }
            }
        }
    }

    /// Fires those of `watchers` that have become due. Returns the steps that this counts for.
    #[inline]
    fn notify(&mut self, watchers: &[Watcher], ground: &Ground) -> usize {
        let mut work = watchers.len() / 8;
        for watcher in watchers {
            if self.holds(watcher.other) && !self.holds(watcher.head) {
                work += ground.premises(watcher.firing).len() / 64;
                self.try_firing(watcher.firing, ground);
            }
        }
        work
    }

    /// Tries the rules on each fact that they have not seen.
    pub fn propagate(&mut self, ground: &mut Ground, budget: &Budget) -> Limited<()> {
        while let Some(&fact) = self.node.facts.get(self.node.fired) {
            ground.expand(fact, budget)?;
            let held = self.node.facts.len();
            let mut work = 1;
            if ground.is_popular(fact, held) {
                for at in 0..held {
                    let watchers = ground.watchers_with(fact, self.node.facts[at]);
                    work += 1 + self.notify(watchers, ground);
                }
            } else {
                work += self.notify(&ground.info(fact).watchers, ground);
            }
            self.node.fired += 1;
            budget.spend(work)?;
        }
        Ok(())
    }

    fn site_mut(&mut self, anchor: usize) -> &mut Site {
        if anchor >= self.sites.len() {
            self.sites.resize_with(anchor + 1, Site::default);
        }
        &mut self.sites[anchor]
    }

    /// The facts whose greatest null is that of `anchor`.
    pub fn facts_at(&self, anchor: usize) -> &[Fact] {
        self.sites.get(anchor).map_or(&[], |site| &site.facts)
    }

    /// The children that are new, or have a new fact on one of their terms, since the last call.
    pub fn concerned(&mut self, ground: &Ground) -> Vec<ChildId> {
        let (facts, children) = std::mem::replace(
            &mut self.filed,
            (self.node.facts.len(), self.node.children.len()),
        );
        for at in facts..self.filed.0 {
            let fact = self.node.facts[at];
            let anchor = ground.info(fact).anchor as usize;
            let site = self.site_mut(anchor);
            site.facts.push(fact);
            if !std::mem::replace(&mut site.is_changed, true) {
                self.changed.push(anchor);
            }
        }
        let mut concerned: Vec<ChildId> = (children..self.filed.1).map(ChildId::new).collect();
        for anchor in self.changed.drain(..) {
            self.sites[anchor].is_changed = false;
            concerned.extend(&self.sites[anchor].children);
        }
        for at in children..self.filed.1 {
            let (_, values) = ground.trigger(self.node.children[at].trigger);
            for anchor in values
                .iter()
                .filter(|term| term.is_null())
                .map(|null| null.index() + 1)
                .chain([0])
            {
                self.site_mut(anchor).children.push(ChildId::new(at));
            }
        }
        concerned.sort_unstable();
        concerned.dedup();
        concerned
    }
}
