//! An edit as its reviewer reads it: what differs in the text, in the class hierarchy, in the answers, and why.
//!
//! The cheap and telling parts come first, each within a share of steps, so that a stop leaves them whole.

use std::sync::Arc;

use super::answers::Answers;
use super::assertions::Assertions;
use super::causes::Causes;
use super::taxonomy::Taxonomy;

use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Ontology, OrderedSet, Pred, Schema, Set};
use crate::reason::Deriver;
use crate::reason::Reasoner;
use crate::reason::{Direction, Edit};

/// How far a review goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// The answers of the edit's subjects, and no hierarchy.
    Answers,
    /// The hierarchy, and the answers as far as a short search decides them.
    Quick,
    Full,
}

/// An edit, with what else is to be reviewed.
pub struct Commit {
    pub edit: Edit,
    /// The assertions of the old version, and of the new.
    pub facts: [Arc<Instance>; 2],
    /// The predicates that the reviewer cares about, unless that is all.
    pub focus: Option<Set<Pred>>,
    pub depth: Depth,
    /// The most witnesses to look for, besides those that the hierarchy gives.
    pub witnesses: usize,
}

impl Commit {
    pub(super) fn cares_about(&self, pred: Pred) -> bool {
        self.focus
            .as_ref()
            .is_none_or(|focus| focus.contains(&pred))
    }

    pub(super) fn derivers(&self, reasoner: &Reasoner, schema: &Schema) -> [Deriver; 2] {
        self.edit
            .theories(Direction::Loses)
            .map(|version| reasoner.deriver(&version, schema, Vec::new()))
    }

    /// The steps for a part that must leave time for the others.
    pub(super) fn share(&self) -> u64 {
        allowances::REVIEW_PART.of(self.edit.old.rules().len().max(self.edit.new.rules().len()))
    }
}

/// Of each pair here, the first is about what the old version has alone, and the second about the new.
pub struct Review {
    pub causes: Causes,
    pub taxonomy: Taxonomy,
    pub assertions: Assertions,
    pub answers: Answers,
    /// The kind and text of the axioms that are left out of one version, and are not in the other.
    pub left_out: [Vec<(String, String)>; 2],
    /// The budget that left something undecided.
    pub stop: Option<Stop>,
}

fn left_out_of_only(one: &Ontology, other: &Ontology) -> Vec<(String, String)> {
    let theirs: Set<&String> = other.notes.left_out.iter().map(|(_, text)| text).collect();
    let mine = one
        .notes
        .left_out
        .iter()
        .filter(|(_, text)| !theirs.contains(text));
    OrderedSet::from_iter(mine.cloned()).into_iter().collect()
}

impl Reasoner {
    /// Fails only on an interrupt: what a spent budget did not reach is marked as undecided.
    pub fn review(&self, commit: &Commit, budget: &Budget) -> Limited<Review> {
        let Edit { old, new, .. } = &commit.edit;
        let mut causes = Causes::new(commit, &self.symbols.read());
        let touched = super::touched::touched(&commit.edit);
        let asserted = commit.facts.iter().flat_map(|facts| facts.preds());
        let mut derivers =
            commit.derivers(self, &touched.iter().copied().chain(asserted).collect());
        let mut taxonomy = Taxonomy::new(commit, &causes, &touched, &derivers, budget);
        causes.judge(self, commit, budget);
        let assertions = Assertions::new(self, commit, &derivers, budget);
        taxonomy.explain(self, commit, &causes, &mut derivers, budget);
        let answers = Answers::new(self, commit, &causes, &taxonomy, budget);
        let left_out = [left_out_of_only(old, new), left_out_of_only(new, old)];
        match answers.stop.or(budget.poll().err()) {
            Some(Stop::Interrupt) => Err(Stop::Interrupt),
            stop => Ok(Review {
                causes,
                taxonomy,
                assertions,
                answers,
                left_out,
                stop,
            }),
        }
    }
}

impl Review {
    /// Whether nothing changes: not if some change is proven, and else `None` if anything is in doubt.
    /// A class counts only if a database of the edit can use it, or it is new.
    pub fn is_same(&self, edit: &Edit) -> Option<bool> {
        let counts =
            |class: &Pred| edit.schema.contains(class) || !edit.old.preds().contains(class);
        let changes = || self.answers.changes.values();
        let is_proven = changes().any(|change| change.is_proven())
            || self.assertions.differ()
            || self.taxonomy.unsatisfiable[Direction::Gains as usize]
                .iter()
                .any(counts);
        let is_in_doubt = changes().any(|change| !change.is_decided())
            || !self.assertions.is_decided
            || self.taxonomy.open.iter().any(|class| {
                !edit.old.preds().contains(class) && !edit.new.constraints().is_empty()
            })
            || self.left_out.iter().any(|only| !only.is_empty());
        if is_proven {
            Some(false)
        } else {
            (!is_in_doubt).then_some(true)
        }
    }
}
