//! The table of names. It is persistent: a change shares all but a few nodes with the table before it.

use std::sync::Arc;

use rpds::RedBlackTreeMapSync as Tree;

use super::state::Entry;

/// Named entries, in order of definition.
#[derive(Clone, Default)]
pub struct Entries {
    /// The key of each name in `in_order`.
    places: Tree<Arc<str>, u64>,
    in_order: Tree<u64, (Arc<str>, Arc<Entry>)>,
}

impl Entries {
    pub fn len(&self) -> usize {
        self.places.size()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn contains_key(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Entry>> {
        self.in_order
            .get(self.places.get(name)?)
            .map(|(_, entry)| entry)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Arc<str>, &Arc<Entry>)> {
        self.in_order.values().map(|(name, entry)| (name, entry))
    }

    pub fn keys(&self) -> impl Iterator<Item = &Arc<str>> {
        self.iter().map(|(name, _)| name)
    }

    pub fn values(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.iter().map(|(_, entry)| entry)
    }

    /// Adds an entry at the end, and removes any other of that name.
    pub fn push(&mut self, name: Arc<str>, entry: Arc<Entry>) {
        self.remove(&name);
        let place = self.in_order.last().map_or(0, |(place, _)| place + 1);
        self.places.insert_mut(name.clone(), place);
        self.in_order.insert_mut(place, (name, entry));
    }

    /// Puts an entry in the place of the one with that name. False if there is none.
    pub fn replace(&mut self, name: &str, entry: Arc<Entry>) -> bool {
        self.places
            .get(name)
            .map(|&place| self.in_order.insert_mut(place, (name.into(), entry)))
            .is_some()
    }

    /// False if there is no such name.
    pub fn remove(&mut self, name: &str) -> bool {
        let place = self.places.get(name).copied();
        place.is_some_and(|place| self.in_order.remove_mut(&place) && self.places.remove_mut(name))
    }

    /// Whether one is a clone of the other, and neither has changed since.
    pub fn same_as(&self, other: &Entries) -> bool {
        self.in_order.ptr_eq(&other.in_order)
    }
}
