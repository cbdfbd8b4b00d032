//! What a review is asked.

use std::sync::Arc;

use crate::allowances;
use crate::engine::Instance;
use crate::logic::{Pred, Schema, Set};
use crate::reason::{Deriver, Direction, Edit, Knowledge, Reasoner};

/// How far a review goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// The answers of the edit's subjects, and no hierarchy.
    Answers,
    /// The hierarchy, and no answers.
    Classes,
    /// The hierarchy, and the answers as far as a short search decides them.
    Quick,
    Full,
}

/// An edit, with what else is to be reviewed.
#[derive(Clone)]
pub struct Commit {
    pub edit: Edit,
    /// The assertions of the old version, and of the new.
    pub facts: [Arc<Instance>; 2],
    /// The predicates that the reviewer cares about, unless that is all.
    pub focus: Option<Set<Pred>>,
    /// Whether the verdict is about the answers of the subjects alone, and not about all that follows over the old names.
    pub is_narrow: bool,
    pub depth: Depth,
    /// The most witnesses to look for, besides those that the hierarchy gives.
    pub witnesses: usize,
    /// How many times the usual share of steps each part gets.
    pub effort: u64,
}

impl Commit {
    pub(super) fn cares_about(&self, pred: Pred) -> bool {
        self.focus
            .as_ref()
            .is_none_or(|focus| focus.contains(&pred))
    }

    /// Whether what has these predicates is about those that the reviewer cares about.
    pub(super) fn is_in_focus(&self, preds: impl IntoIterator<Item = Pred>) -> bool {
        let mut named = preds
            .into_iter()
            .filter(|pred| !pred.is_helper())
            .peekable();
        named.peek().is_none() || named.any(|pred| self.cares_about(pred))
    }

    /// The version that has what is lost or gained, with its assertions.
    pub(super) fn knowledge(&self, side: Direction) -> Knowledge {
        let [theory, _] = self.edit.theories(side);
        Knowledge {
            theory,
            facts: self.facts[side as usize].clone(),
        }
    }

    /// The version that is to judge what is lost or gained, and the one that has it.
    pub(super) fn opponents(&self, direction: Direction) -> [Knowledge; 2] {
        [direction.opposite(), direction].map(|side| self.knowledge(side))
    }

    pub(super) fn derivers(&self, reasoner: &Reasoner, schema: &Schema) -> [Deriver; 2] {
        self.edit
            .theories(Direction::Loses)
            .map(|version| reasoner.class_deriver(&version, schema))
    }

    /// The steps for a part that must leave time for the others.
    pub(super) fn share(&self) -> u64 {
        allowances::REVIEW_PART.of(self.edit.old.rules().len().max(self.edit.new.rules().len()))
            * self.effort
    }
}
