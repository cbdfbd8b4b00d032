//! The entries of one key.

use std::rc::Rc;

use super::tree::Tree;
use crate::ids::define_id;
use crate::methods::guarded::ground::Fact;

define_id! {
    /// The place of a key in its table.
    pub KeyId
}

define_id! {
    /// The place of a state in its table.
    pub StateId
}

/// A set of facts, sorted.
pub type Facts = Rc<[Fact]>;

fn is_subset(small: &[Fact], large: &[Fact]) -> bool {
    small.len() <= large.len() && small.iter().all(|fact| large.binary_search(fact).is_ok())
}

pub struct Entry {
    pub facts: Vec<Fact>,
    /// `None` if the call is a fact of the database.
    pub tree: Option<Rc<Tree>>,
    /// False once a smaller entry has come.
    pub minimal: bool,
}

#[derive(Default)]
pub struct Key {
    pub entries: Vec<Entry>,
    /// The states that branch on this key's entries.
    pub readers: Vec<StateId>,
}

impl Key {
    pub fn minimal(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.minimal)
    }

    /// Whether some entry is within `facts`.
    pub fn covers(&self, facts: &[Fact]) -> bool {
        self.minimal().any(|entry| is_subset(&entry.facts, facts))
    }

    /// Adds an entry, unless one is within it; false if so.
    pub fn insert(&mut self, facts: Vec<Fact>, tree: Option<Rc<Tree>>) -> bool {
        if self.covers(&facts) {
            return false;
        }
        self.entries
            .iter_mut()
            .filter(|entry| is_subset(&facts, &entry.facts))
            .for_each(|entry| entry.minimal = false);
        self.entries.push(Entry {
            facts,
            tree,
            minimal: true,
        });
        true
    }
}
