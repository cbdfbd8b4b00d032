//! One node of the graph of types: its facts, its triggers, and what it shows its parents.

use smallvec::SmallVec;

use crate::guarded::bag::{Bag, Interface, is_local};
use crate::guarded::index::Guarded;
use crate::logic::{Atom, Map, OrderedMap, OrderedSet, Set, Term, Tuple};

type Premises = SmallVec<[u32; 4]>;

/// All that a subtree depends on: an existential rule, the pattern of its frontier, and the facts given there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Type {
    pub rule: u32,
    pub frontier: Tuple,
    /// Sorted.
    pub given: Vec<Atom>,
}

/// How a node came by a fact.
#[derive(Clone)]
pub enum Origin {
    /// From the parent, or at the root from the database.
    Given,
    /// From the head of the node's own rule.
    Head,
    /// From the firing at this place of [`Node::firings`].
    Rule(usize),
    /// As fact `fact` of the node `node`, which stood for the trigger `trigger`.
    Below { trigger: u32, node: u32, fact: u32 },
    /// A part of the query, matched on these facts.
    Part(Vec<u32>),
}

/// An existential rule whose body holds in a node.
pub struct Trigger {
    pub premises: Premises,
    pub interface: Interface,
    /// Its type, with the wanted facts found so far.
    pub kind: Type,
    /// The node that it last listened to, and how many of that node's exports and wants it has heard.
    pub node: Option<u32>,
    pub heard: (usize, usize),
}

#[derive(Default)]
pub struct Node {
    /// The number of terms on the frontier; `None` at the root, where every term is the node's own.
    pub shared: Option<usize>,
    pub bag: Bag,
    pub origins: Vec<Origin>,
    /// The firings of full rules that gave a new fact, each as its rule and premises.
    pub firings: Vec<(u32, Premises)>,
    /// How many facts the rules, and the query, have been tried on.
    pub fired: usize,
    pub matched: usize,
    pub triggers: OrderedMap<(u32, Tuple), Trigger>,
    /// The triggers that have news to hear.
    pub stale: OrderedSet<u32>,
    /// The triggers that want a fact which is not here yet.
    pub waiting: Map<Atom, SmallVec<[u32; 2]>>,
    pub wants: OrderedSet<Atom>,
}

/// What a node shows its parents.
#[derive(Default)]
pub struct Summary {
    pub exports: Vec<(Atom, u32)>,
    /// How many of the node's facts have been considered for export.
    pub scanned: usize,
    pub wants: Vec<Atom>,
    /// Each parent with its trigger.
    pub parents: Vec<(u32, u32)>,
    pub queued: bool,
}

impl Node {
    /// Whether `fact` has a term that the parent lacks, so that only this subtree can derive it.
    pub fn owns(&self, fact: &Atom) -> bool {
        self.shared.is_none_or(|shared| fact.args.iter().any(|&term| is_local(term, shared)))
    }

    pub fn add(&mut self, fact: Atom, origin: impl FnOnce() -> Origin) {
        let (at, new) = self.bag.insert(fact);
        if new {
            self.origins.push(origin());
            let fact = self.bag.get(at).clone();
            for trigger in if self.waiting.is_empty() { None } else { self.waiting.remove(&fact) }.into_iter().flatten()
            {
                self.give(trigger, &fact);
            }
        }
    }

    /// Adds `fact` to the type of the trigger at `at`, which then needs another node.
    pub fn give(&mut self, at: u32, fact: &Atom) {
        let trigger = &mut self.triggers[at as usize];
        if let Some(fact) = trigger.interface.down(fact)
            && let Err(place) = trigger.kind.given.binary_search(&fact)
        {
            trigger.kind.given.insert(place, fact);
            trigger.node = None;
            self.stale.insert(at);
        }
    }

    /// Fires a rule on the guard at `at` if its side atoms hold. A guard on the frontier is the parent's to fire.
    pub fn try_rule(&mut self, number: u32, rule: &Guarded, at: Option<usize>, rigid: &Set<Term>) {
        let mut binding = rule.unbound();
        let mut premises = Premises::new();
        if let (Some(guard), Some(at)) = (rule.guard(), at) {
            let fact = self.bag.get(at);
            if !self.owns(fact) || !guard.bind(&fact.args, &mut binding) {
                return;
            }
            premises.push(at as u32);
        }
        let mut missing = SmallVec::<[Atom; 2]>::new();
        for side in rule.sides().map(|side| side.under(&binding)) {
            match self.bag.position(&side) {
                Some(at) => premises.push(at as u32),
                None if self.owns(&side) => return,
                None => missing.push(side),
            }
        }
        if !missing.is_empty() {
            return self.wants.extend(missing);
        }
        if rule.rule.is_full() {
            let (firing, known) = (self.firings.len(), self.bag.len());
            rule.rule.head().iter().for_each(|atom| self.add(atom.under(&binding), || Origin::Rule(firing)));
            if self.bag.len() > known {
                self.firings.push((number, premises));
            }
            return;
        }
        let values: Tuple = rule.frontier.iter().map(|&var| binding[var]).collect();
        if let indexmap::map::Entry::Vacant(slot) = self.triggers.entry((number, values.clone())) {
            self.stale.insert(slot.index() as u32);
            let (interface, frontier) = Interface::of(values, |term| rigid.contains(&term));
            slot.insert(Trigger {
                premises,
                interface,
                kind: Type { rule: number, frontier, given: Vec::new() },
                node: None,
                heard: (0, 0),
            });
        }
    }
}
