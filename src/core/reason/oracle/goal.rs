//! What is asked about a database, and how it is read off an instance.

use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation, answers, find_answer};
use crate::logic::{Pred, Term, Ucq};
use crate::reason::plan::Extent;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The tuples of constants that the query has.
    Answers,
    /// Whether the query has this tuple. It may hold nulls of the database.
    Answer(&'a [Term]),
    /// The same, with its derivation.
    Derivation(&'a [Term]),
    /// The facts of some predicates, on the terms of the database and the constants of the rules.
    Facts(&'a dyn Fn(Pred) -> bool),
}

impl<'a> Goal<'a> {
    pub fn extent(self) -> Extent {
        match self {
            Goal::Answers => Extent::AllAnswers,
            Goal::Answer(_) | Goal::Derivation(_) => Extent::OneAnswer,
            Goal::Facts(_) => Extent::Facts,
        }
    }

    /// The one tuple that is asked about. A Boolean query has only one.
    pub fn tuple(self, query: &Ucq) -> Option<&'a [Term]> {
        match self {
            Goal::Answer(tuple) | Goal::Derivation(tuple) => Some(tuple),
            Goal::Answers if query.arity() == 0 => Some(&[]),
            Goal::Answers | Goal::Facts(_) => None,
        }
    }
}

/// A set of things that a goal asks for. For one tuple, `answers` has the empty row or none.
#[derive(Clone, Debug)]
pub struct Found {
    pub answers: Relation,
    pub facts: Instance,
}

impl Found {
    pub fn new(goal: Goal<'_>, query: &Ucq) -> Found {
        let arity = if matches!(goal, Goal::Answers) {
            query.arity()
        } else {
            0
        };
        Found {
            answers: Relation::new(arity),
            facts: Instance::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.answers.len() + self.facts.len()
    }

    /// Keeps what `other` has too.
    pub fn narrow(&mut self, other: &Found) {
        let mut answers = Relation::new(self.answers.arity());
        self.answers
            .rows()
            .filter(|row| other.answers.contains(row))
            .for_each(|row| answers.push_new(row));
        self.answers = answers;
        self.facts = self
            .facts
            .facts()
            .filter(|fact| other.facts.contains(fact))
            .collect();
    }

    pub fn add_answers(
        &mut self,
        query: &Ucq,
        instance: &Instance,
        budget: &Budget,
    ) -> Limited<()> {
        query
            .disjuncts()
            .iter()
            .try_for_each(|cq| answers(cq, instance, Term::is_const, &mut self.answers, budget))
    }

    /// Adds the facts of `instance` whose terms `is_known` accepts.
    pub fn add_facts(
        &mut self,
        instance: Instance,
        is_known: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Limited<()> {
        budget.spend(instance.len() / 8)?;
        if self.facts.is_empty() && instance.terms().all(&is_known) {
            self.facts = instance;
            return Ok(());
        }
        for fact in instance
            .facts()
            .filter(|fact| fact.args.iter().all(|&term| is_known(term)))
        {
            budget.tick()?;
            self.facts.insert(&fact);
        }
        Ok(())
    }
}

/// A disjunct that gives `answer` in `instance`, by its place, with its match.
pub fn find(
    query: &Ucq,
    instance: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<(usize, Vec<Term>)>> {
    for (at, cq) in query.disjuncts().iter().enumerate() {
        if let Some(binding) = find_answer(cq, instance, answer, budget)? {
            return Ok(Some((at, binding)));
        }
    }
    Ok(None)
}
