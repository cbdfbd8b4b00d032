//! One node of the graph of types: its facts with their origins, its children, and what it shows its parents.

use std::rc::Rc;

use super::wants::Wants;
use crate::ids::define_id;
use crate::logic::Tuple;
use crate::methods::guarded::ground::{Fact, FiringId, TriggerId};
use crate::methods::guarded::index::RuleId;

define_id! {
    /// The number of a type, and of its node.
    pub TypeId
}

define_id! {
    /// The place of a child among those of its node.
    pub ChildId
}

/// All that a subtree depends on: an existential rule, the pattern of its frontier, and the facts given there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Type {
    pub rule: RuleId,
    pub frontier: Tuple,
    /// Sorted.
    pub given: Rc<[Fact]>,
}

/// How a node came by a fact.
#[derive(Clone, Copy)]
pub enum Origin {
    /// From the parent, or at the root from the database.
    Given,
    /// From the head of the node's own rule.
    Head,
    Rule(FiringId),
    /// From the report at this place of [`Node::reports`].
    Below(u32),
    /// A part of the query, matched on the facts at this place of [`Node::matches`].
    Part(u32),
}

/// An existential rule whose body holds in a node.
pub struct Child {
    pub trigger: TriggerId,
    /// The first firing that gave it.
    pub firing: FiringId,
    /// Its type, with the wanted facts found so far, and how many of that type's exports the node has heard.
    pub kind: Option<TypeId>,
    pub heard: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    /// Waiting for its first turn.
    #[default]
    Fresh,
    /// On the agenda, with facts that its parents may use meanwhile.
    Open,
    Done,
}

#[derive(Default)]
pub struct Node {
    /// In the order in which they were derived.
    pub facts: Vec<Fact>,
    pub origins: Vec<Origin>,
    /// How many facts the rules, and the query, have been tried on.
    pub fired: usize,
    pub matched: usize,
    pub children: Vec<Child>,
    /// Each time that a child gave facts: the child, and the type that it had then.
    pub reports: Vec<(ChildId, TypeId)>,
    pub matches: Vec<Vec<Fact>>,
    /// The facts on the frontier that it derives, and those that it would read.
    pub exports: Vec<Fact>,
    pub wants: Wants,
    pub status: Status,
    /// The nodes that have listened to it while it could still grow.
    pub parents: Vec<TypeId>,
}
