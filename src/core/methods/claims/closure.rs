//! What the right side derives on one term, in a case where some concepts hold and some fail.

use std::collections::VecDeque;

use super::program::{ClauseId, Program};
use super::saturate::Growing;
use super::vocabulary::{Concept, Concepts, Vocabulary, conjunction};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedSet;

/// The right side, with all that closing a term needs.
pub struct Right {
    pub program: Growing,
    pub words: Vocabulary,
}

/// What the right side derives on a term, and what it does not.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub holds: Concepts,
    pub fails: Concepts,
}

impl Case {
    pub fn failing(concept: Concept) -> Case {
        Case {
            holds: Concepts::new(),
            fails: conjunction([concept]),
        }
    }

    pub fn join(&mut self, other: Case) {
        self.holds = conjunction(self.holds.drain(..).chain(other.holds));
        self.fails = conjunction(self.fails.drain(..).chain(other.fails));
    }
}

/// A concept that holds, and the clause that gave it.
struct Entry {
    concept: Concept,
    reason: Option<ClauseId>,
}

/// A state to go back to.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    held: usize,
    failed: usize,
    subtrees: usize,
}

/// A failing concept has been derived.
pub struct Clash(pub Concept);

#[derive(Default)]
pub struct Closure {
    /// In the order of derivation.
    trail: Vec<Entry>,
    /// By concept: one more than its place in the trail, or 0.
    places: Vec<u32>,
    failing: Vec<Concept>,
    is_failing: Vec<bool>,
    /// The subtrees that hold. Each is offered all that does.
    subtrees: Vec<Concept>,
}

impl Closure {
    /// The place of a concept in the order of derivation.
    #[inline]
    pub fn place(&self, concept: Concept) -> Option<usize> {
        (*self.places.get(concept.index())? as usize).checked_sub(1)
    }

    #[inline]
    pub fn holds(&self, concept: Concept) -> bool {
        self.place(concept).is_some()
    }

    #[inline]
    pub fn fails(&self, concept: Concept) -> bool {
        self.is_failing.get(concept.index()) == Some(&true)
    }

    pub fn held(&self) -> impl ExactSizeIterator<Item = Concept> {
        self.trail.iter().map(|entry| entry.concept)
    }

    pub fn failing(&self) -> &[Concept] {
        &self.failing
    }

    pub fn meets(&self, case: &Case) -> bool {
        case.fails.iter().all(|&it| self.fails(it)) && case.holds.iter().all(|&it| self.holds(it))
    }

    pub fn mark(&self) -> Mark {
        Mark {
            held: self.trail.len(),
            failed: self.failing.len(),
            subtrees: self.subtrees.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.trail
            .drain(mark.held..)
            .for_each(|entry| self.places[entry.concept.index()] = 0);
        self.failing
            .drain(mark.failed..)
            .for_each(|concept| self.is_failing[concept.index()] = false);
        self.subtrees.truncate(mark.subtrees);
    }

    /// Has a concept fail, which does not hold.
    pub fn forbid(&mut self, concept: Concept) {
        self.is_failing
            .resize(self.is_failing.len().max(concept.index() + 1), false);
        if !std::mem::replace(&mut self.is_failing[concept.index()], true) {
            self.failing.push(concept);
        }
    }

    /// Whether a concept held at a mark.
    pub fn held_at(&self, concept: Concept, mark: Mark) -> bool {
        self.place(concept).is_some_and(|place| place < mark.held)
    }

    /// Adds the literals of a case.
    pub fn assume(
        &mut self,
        case: &Case,
        right: &mut Right,
        budget: &Budget,
    ) -> Limited<Result<(), Clash>> {
        if let Some(&held) = case.fails.iter().find(|&&concept| self.holds(concept)) {
            return Ok(Err(Clash(held)));
        }
        case.fails.iter().for_each(|&concept| self.forbid(concept));
        self.add(&case.holds, right, budget)
    }

    #[inline]
    fn push(&mut self, concept: Concept, reason: Option<ClauseId>) -> Result<(), Clash> {
        if !self.holds(concept) {
            self.trail.push(Entry { concept, reason });
            self.places[concept.index()] = self.trail.len() as u32;
        }
        if self.fails(concept) {
            Err(Clash(concept))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn fire(&mut self, id: ClauseId, program: &Program) -> Result<(), Clash> {
        let clause = program.clause(id);
        if clause.body.iter().all(|&concept| self.holds(concept)) {
            self.push(clause.head, Some(id))
        } else {
            Ok(())
        }
    }

    /// Fires the clauses that read a concept.
    fn follow(
        &mut self,
        concept: Concept,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Result<(), Clash>> {
        budget.spend(1 + program.readers(concept).len() / 32)?;
        Ok(program.readers(concept).iter().try_for_each(|reader| {
            match self.holds(reader.other) && !self.holds(reader.head) {
                true => self.fire(reader.clause, program),
                false => Ok(()),
            }
        }))
    }

    /// Offers a branch or subtree the concepts from the place `from` on, and fires the outputs that are new.
    fn offer(
        &mut self,
        branch: Concept,
        from: usize,
        right: &mut Right,
        budget: &Budget,
    ) -> Limited<Result<(), Clash>> {
        let (Right { program, words }, news) = (right, &self.trail[from..]);
        let known = program.len();
        budget.spend(if words.is_subtree(branch) {
            1 + news.len() / 16
        } else {
            0
        })?;
        program.saturate(
            branch,
            news.iter().map(|entry| entry.concept),
            words,
            budget,
        )?;
        Ok(program
            .since(known)
            .try_for_each(|id| self.fire(id, program)))
    }

    /// Adds some concepts and all that follows, up to the first clash. After one, only going back makes sense.
    pub fn add(
        &mut self,
        concepts: &[Concept],
        right: &mut Right,
        budget: &Budget,
    ) -> Limited<Result<(), Clash>> {
        self.places.resize(right.words.concepts().len(), 0);
        let (mut followed, mut offered) = (self.trail.len(), self.trail.len());
        // A branch costs most, and so waits until the clauses have found no clash.
        let mut waiting = VecDeque::new();
        let mut result = [Concept::TOP]
            .iter()
            .chain(concepts)
            .try_for_each(|&concept| self.push(concept, None));
        while result.is_ok() {
            if let Some(&Entry { concept, .. }) = self.trail.get(followed) {
                followed += 1;
                match right.words.neighbour(concept) {
                    Some(_) => waiting.push_back(concept),
                    None => result = self.follow(concept, &right.program, budget)?,
                }
            } else if let Some(branch) = waiting.pop_front() {
                self.subtrees
                    .extend(right.words.is_subtree(branch).then_some(branch));
                result = self.offer(branch, 0, right, budget)?.and(self.follow(
                    branch,
                    &right.program,
                    budget,
                )?);
            } else if offered < self.trail.len() {
                let from = std::mem::replace(&mut offered, self.trail.len());
                for at in 0..self.subtrees.len() {
                    result = result.and(self.offer(self.subtrees[at], from, right, budget)?);
                }
            } else {
                break;
            }
        }
        Ok(result)
    }

    /// The concepts in the derivation of `goals`, without what lies behind those from before `mark`.
    pub fn derivation(
        &self,
        goals: &[Concept],
        mark: Mark,
        program: &Program,
    ) -> OrderedSet<Concept> {
        let (mut used, mut next) = (OrderedSet::from_iter(goals.iter().copied()), 0);
        while let Some(&concept) = used.get_index(next) {
            let reason = self
                .place(concept)
                .filter(|&place| place >= mark.held)
                .and_then(|at| self.trail[at].reason);
            used.extend(reason.iter().flat_map(|&id| &program.clause(id).body));
            next += 1;
        }
        used
    }
}
