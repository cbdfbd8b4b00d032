//! The order of work on contexts: a prototype before its copies, and children before their parents.
//!
//! On a cycle a context uses the outputs that its child has so far, and is worked on again when there are more.

use std::ops::Deref;

use fixedbitset::FixedBitSet;

use super::context::Context;
use super::program::Program;
use super::vocabulary::{Concept, Vocabulary};
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedMap, OrderedSet};

/// A program that gains the outputs of its branches as they are asked for.
pub struct Growing {
    program: Program,
    /// The branches whose outputs are all in the program.
    saturated: FixedBitSet,
    /// The contexts of prototypes, and of subtrees, which go on when they are offered more.
    contexts: Map<Concept, Box<Context>>,
}

impl Deref for Growing {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

/// One call's work on the contexts.
struct Saturation<'a> {
    program: &'a mut Program,
    saturated: &'a FixedBitSet,
    words: &'a Vocabulary,
    contexts: Map<Concept, Box<Context>>,
    /// The branches that have been met and are not saturated, each with the contexts that it is a child in.
    listeners: OrderedMap<Concept, OrderedSet<Concept>>,
    agenda: Vec<Concept>,
}

impl Saturation<'_> {
    /// Offers a subtree some concepts, and puts it on the agenda if they give it work.
    fn offer(&mut self, subtree: Concept, concepts: impl Iterator<Item = Concept>) {
        let make = || Box::new(Context::new(subtree, None, self.program, self.words));
        let is_due = self
            .contexts
            .entry(subtree)
            .or_insert_with(make)
            .offer(concepts, self.program);
        self.agenda.extend(is_due.then_some(subtree));
    }

    /// Puts a branch on the agenda when it is first met.
    fn meet(&mut self, branch: Concept, listener: Option<Concept>) {
        if !self.saturated.contains(branch.index()) && !self.words.is_subtree(branch) {
            self.agenda
                .extend((!self.listeners.contains_key(&branch)).then_some(branch));
            self.listeners.entry(branch).or_default().extend(listener);
        }
    }

    /// Works on the context on top of the agenda, until it is closed or has put others above it.
    fn visit(&mut self, branch: Concept, context: &mut Context, budget: &Budget) -> Limited<()> {
        let (known, waiting, mut met) = (self.program.readers(branch).len(), self.agenda.len(), 0);
        while self.agenda.len() == waiting {
            // All that holds outright comes first, so that no conditions are worked out for it.
            let is_due = context.is_grounded();
            if is_due && met < context.children.len() {
                let fresh = context
                    .children
                    .keys()
                    .skip(std::mem::replace(&mut met, context.children.len()));
                fresh.for_each(|&child| self.meet(child, Some(branch)));
            } else if (is_due && context.listen(self.program, budget)?)
                || context.step(branch, self.program, self.words, budget)?
            {
                continue;
            } else if context.passed < context.facts.len() && self.words.is_subtree(branch) {
                let passed = std::mem::replace(&mut context.passed, context.facts.len());
                for &child in context
                    .children
                    .keys()
                    .filter(|&&child| self.words.is_subtree(child))
                {
                    budget.spend(1 + (context.passed - passed) / 4)?;
                    self.offer(child, context.facts.since(passed));
                }
            } else {
                self.agenda.pop();
            }
        }
        if self.program.readers(branch).len() > known {
            let at = self.agenda.len().min(waiting - 1);
            self.agenda.splice(
                at..at,
                self.listeners.get(&branch).into_iter().flatten().copied(),
            );
        }
        Ok(())
    }

    fn run(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(&branch) = self.agenda.last() {
            let mut context = match (self.contexts.remove(&branch), self.words.prototype(branch)) {
                (Some(context), _) => context,
                (None, Some(prototype)) if !self.contexts.contains_key(&prototype) => {
                    self.listeners.entry(prototype).or_default();
                    self.agenda.push(prototype);
                    continue;
                }
                (None, prototype) => {
                    let prototype = prototype.map(|prototype| &*self.contexts[&prototype]);
                    budget.spend(prototype.map_or(0, |context| context.facts.len() / 4))?;
                    Box::new(Context::new(branch, prototype, self.program, self.words))
                }
            };
            self.visit(branch, &mut context, budget)?;
            self.contexts.insert(branch, context);
        }
        Ok(())
    }
}

impl Growing {
    pub fn new(program: Program) -> Growing {
        Growing {
            program,
            saturated: FixedBitSet::new(),
            contexts: Map::default(),
        }
    }

    /// Adds the outputs of a branch or subtree, and of all below it. A subtree is `offered` some more conditions.
    pub fn saturate(
        &mut self,
        first: Concept,
        offered: impl Iterator<Item = Concept>,
        words: &Vocabulary,
        budget: &Budget,
    ) -> Limited<()> {
        if self.saturated.contains(first.index()) {
            return Ok(());
        }
        // If this is stopped, all contexts are dropped, and their outputs will be found again.
        let (contexts, listeners, agenda) = (
            std::mem::take(&mut self.contexts),
            OrderedMap::default(),
            Vec::new(),
        );
        let mut work = Saturation {
            program: &mut self.program,
            saturated: &self.saturated,
            words,
            contexts,
            listeners,
            agenda,
        };
        if words.is_subtree(first) {
            work.offer(first, offered)
        } else {
            work.meet(first, None)
        }
        work.run(budget)?;
        let Saturation {
            mut contexts,
            listeners,
            ..
        } = work;
        for branch in listeners.into_keys() {
            self.saturated.grow_and_insert(branch.index());
            if !words.is_prototype(branch) {
                contexts.remove(&branch);
            }
        }
        self.contexts = contexts;
        Ok(())
    }
}
