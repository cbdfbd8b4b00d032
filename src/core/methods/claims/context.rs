//! Saturating a branch: what its null gives back to the parent, and under which conditions on the parent.
//!
//! This is the saturation of `guarded` for one null. A *context* has the concepts of that null, each with the least
//! sets of conditions under which it holds. What a link carries up becomes an *output*, a clause on the parent.
//! A branch has all possible conditions. Subtrees are many, so one has only those that it is *offered*.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::labels::Labels;
use super::program::{ClauseId, Program};
use super::vocabulary::{Concept, Concepts, Role, Vocabulary, conjunction};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedMap;

#[derive(Clone)]
pub struct Context {
    role: Role,
    pub facts: Labels,
    outputs: Labels,
    /// The concepts with a label that the clauses have not seen, by the number of its conditions.
    todo: Vec<VecDeque<Concept>>,
    is_waiting: FixedBitSet,
    /// The branches and subtrees of the null, each with how many of its outputs have been heard.
    pub children: OrderedMap<Concept, usize>,
    /// The conditions that it has been offered, and how many of its own concepts it has offered in turn.
    offered: FixedBitSet,
    pub passed: usize,
}

impl Context {
    fn bare(role: Role, program: &Program) -> Context {
        let (facts, outputs, todo, is_waiting, children, offered) = Default::default();
        let mut context = Context {
            role,
            facts,
            outputs,
            todo,
            is_waiting,
            children,
            offered,
            passed: 0,
        };
        for concept in program
            .sent(Concept::TOP, role.inverse())
            .chain([Concept::TOP])
        {
            context.add(concept, Concepts::new());
        }
        context
    }

    pub fn new(
        branch: Concept,
        prototype: Option<&Context>,
        program: &Program,
        words: &Vocabulary,
    ) -> Context {
        let (role, below) = words
            .neighbour(branch)
            .expect("only a branch or a subtree has a context");
        let mut context = prototype
            .cloned()
            .unwrap_or_else(|| Context::bare(role, program));
        below
            .iter()
            .for_each(|&concept| context.add(concept, Concepts::new()));
        if prototype.is_none() && !words.is_subtree(branch) {
            program
                .links_across(role.inverse())
                .for_each(|link| context.add(link.head, conjunction([link.filler])));
        }
        context
    }

    /// Makes conditions of some concepts of the parent. False if that leaves nothing to do.
    pub fn offer(&mut self, concepts: impl Iterator<Item = Concept>, program: &Program) -> bool {
        for concept in concepts {
            if !self.offered.contains(concept.index()) {
                self.offered.grow_and_insert(concept.index());
                program
                    .sent(concept, self.role.inverse())
                    .for_each(|head| self.add(head, conjunction([concept])));
            }
        }
        self.todo.iter().any(|concepts| !concepts.is_empty())
    }

    /// Whether the clauses have seen all that holds without conditions.
    pub fn is_grounded(&self) -> bool {
        self.todo.first().is_none_or(VecDeque::is_empty)
    }

    fn add(&mut self, concept: Concept, label: Concepts) {
        let size = label.len();
        if self.facts.insert(concept, label) {
            self.is_waiting.grow_and_insert(concept.index());
            self.todo
                .resize_with(self.todo.len().max(size + 1), VecDeque::new);
            self.todo[size].push_back(concept);
        }
    }

    fn fire(&mut self, id: ClauseId, program: &Program, budget: &Budget) -> Limited<()> {
        let clause = program.clause(id);
        if clause.body.iter().all(|&concept| self.facts.has(concept)) {
            for label in self.facts.joined(&clause.body, clause.head, budget)? {
                self.add(clause.head, label);
            }
        }
        Ok(())
    }

    /// Draws the consequences of the next concept that is waiting. False if none is.
    pub fn step(
        &mut self,
        branch: Concept,
        program: &mut Program,
        words: &Vocabulary,
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(concept) = self.todo.iter_mut().find_map(VecDeque::pop_front) else {
            return Ok(false);
        };
        if !self.is_waiting.contains(concept.index()) {
            return Ok(true);
        }
        self.is_waiting.remove(concept.index());
        let readers = program.readers(concept);
        if words.neighbour(concept).is_some() {
            self.children.insert(concept, readers.len());
        }
        budget.spend(1 + readers.len() / 16)?;
        for reader in readers {
            if self.facts.has(reader.other) {
                self.fire(reader.clause, program, budget)?;
            }
        }
        for head in program.sent(concept, self.role).collect::<Concepts>() {
            for label in self.facts.of(concept) {
                if !label.contains(&head) && self.outputs.insert(head, label.clone()) {
                    program.add_output(branch, label, head);
                }
            }
        }
        Ok(true)
    }

    /// Takes in the outputs of the children that are news. False if there were none.
    pub fn listen(&mut self, program: &Program, budget: &Budget) -> Limited<bool> {
        let mut news = Vec::new();
        for (&child, heard) in &mut self.children {
            let readers = program.readers(child);
            news.extend(
                readers[std::mem::replace(heard, readers.len())..]
                    .iter()
                    .map(|reader| reader.clause),
            );
        }
        budget.spend(1 + (self.children.len() + news.len()) / 16)?;
        news.iter()
            .try_for_each(|&id| self.fire(id, program, budget))?;
        Ok(!news.is_empty())
    }
}
