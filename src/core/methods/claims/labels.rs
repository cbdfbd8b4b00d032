//! Concepts that hold under conditions.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::vocabulary::{Concept, Concepts, conjunction};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedMap;

/// For each concept its *labels*: sets of conditions, of which none includes another. A copy shares them.
#[derive(Clone, Default)]
pub struct Labels {
    labels: OrderedMap<Concept, Rc<Vec<Concepts>>>,
    present: FixedBitSet,
}

/// Whether one of `labels` is within `label`.
fn covers(labels: &[Concepts], label: &[Concept]) -> bool {
    labels
        .iter()
        .any(|known| known.iter().all(|concept| label.contains(concept)))
}

impl Labels {
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// The concepts after the first `count`.
    pub fn since(&self, count: usize) -> impl Iterator<Item = Concept> {
        self.labels[count..].keys().copied()
    }

    #[inline]
    pub fn has(&self, concept: Concept) -> bool {
        self.present.contains(concept.index())
    }

    pub fn of(&self, concept: Concept) -> &[Concepts] {
        self.labels.get(&concept).map_or(&[], |labels| labels)
    }

    /// False if it holds under some of these conditions already.
    pub fn insert(&mut self, concept: Concept, label: Concepts) -> bool {
        let labels = self.labels.entry(concept).or_default();
        if covers(labels, &label) {
            return false;
        }
        let labels = Rc::make_mut(labels);
        labels.retain(|known| !covers(std::slice::from_ref(&label), known));
        labels.push(label);
        self.present.grow_and_insert(concept.index());
        true
    }

    /// The labels under which all of `body` holds, but for those that `head` has already.
    pub fn joined(
        &self,
        body: &[Concept],
        head: Concept,
        budget: &Budget,
    ) -> Limited<Vec<Concepts>> {
        let (known, mut joined) = (self.of(head), Vec::new());
        // The branch of an output comes first, and is the least likely to show that nothing is new.
        for (at, &concept) in body.iter().rev().enumerate() {
            let more = self
                .of(concept)
                .iter()
                .filter(|label| !covers(known, label));
            let join =
                |one: &Concepts, other: &Concepts| conjunction(one.iter().chain(other).copied());
            joined = match at {
                0 => more.cloned().collect(),
                _ => more
                    .flat_map(|one| joined.iter().map(|other| join(one, other)))
                    .filter(|it| !covers(known, it))
                    .collect(),
            };
            budget.spend(1 + joined.len() * (1 + known.len() / 8))?;
            if joined.is_empty() {
                break;
            }
        }
        Ok(joined)
    }
}
