//! The chase, one firing at a time: restricted, oblivious or Skolem.
//!
//! It goes in rounds. A round has the triggers on the facts that were there when it began, but for those of
//! earlier rounds. They are taken by rule, and for one rule by the age of the matched facts, first body atom first.

mod agenda;
mod provenance;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use agenda::Agenda;

use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation, RuleSet};
use crate::logic::{Atom, Map, Ontology, Pred, Rule, Set, Term, Tuple};

/// When a trigger is active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// While its head does not hold.
    Restricted,
    /// Until it has fired.
    Oblivious,
    /// Until its rule has fired on the same frontier; for a full rule, while its head does not hold.
    Skolem,
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Variant::Restricted => "restricted",
            Variant::Oblivious => "oblivious",
            Variant::Skolem => "skolem",
        })
    }
}

/// A rule with a match of its body. In a trigger that has fired, the binding goes on to the new nulls.
#[derive(Clone, Copy)]
pub struct Trigger<'a> {
    pub rule: &'a Rule,
    pub binding: &'a [Term],
}

impl Trigger<'_> {
    pub fn premises(&self) -> Vec<Atom> {
        self.rule.body().iter().map(|atom| atom.under(self.binding)).collect()
    }
}

/// A step at which the user picked the trigger: both counted from 0.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub step: usize,
    pub trigger: usize,
}

/// A chase in progress. Its state depends only on its start, its number of steps and its choices.
#[derive(Clone)]
pub struct Chase {
    ontology: Arc<Ontology>,
    database: Arc<Instance>,
    variant: Variant,
    rules: Arc<RuleSet>,
    instance: Instance,
    next_null: usize,
    /// For each step, the position of its rule and where its binding begins in `bindings`.
    log: Vec<(u32, usize)>,
    bindings: Vec<Term>,
    /// For each derived row of a relation, the step that added it.
    births: Map<Pred, Vec<u32>>,
    choices: Vec<Choice>,
    /// The oblivious triggers that fired ahead of their turn.
    early: Set<(usize, Tuple)>,
    /// For the Skolem chase, the frontiers on which each existential rule has fired.
    frontiers: Map<usize, Relation>,
    agenda: Agenda,
}

impl Chase {
    pub fn new(ontology: Arc<Ontology>, database: Arc<Instance>, variant: Variant) -> Chase {
        Chase {
            rules: Arc::new(RuleSet::new(ontology.rules().to_vec())),
            instance: (*database).clone(),
            next_null: database.next_null(),
            log: Vec::new(),
            bindings: Vec::new(),
            births: Map::default(),
            choices: Vec::new(),
            early: Set::default(),
            frontiers: Map::default(),
            agenda: Agenda::new(ontology.rules().len()),
            ontology,
            database,
            variant,
        }
    }

    pub fn ontology(&self) -> &Arc<Ontology> {
        &self.ontology
    }

    pub fn database(&self) -> &Arc<Instance> {
        &self.database
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    pub fn steps(&self) -> usize {
        self.log.len()
    }

    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// Fires the next active trigger; false if there is none. After a stop the chase can go on.
    pub fn step(&mut self, budget: &Budget) -> Limited<bool> {
        if !self.seek(budget)? {
            return Ok(false);
        }
        let (rule, binding) = self.agenda.take();
        self.apply(rule, &binding);
        Ok(true)
    }

    /// Takes steps until there are `total` of them, or no trigger is active.
    pub fn run_to(&mut self, total: usize, budget: &Budget) -> Limited<()> {
        while self.steps() < total && self.step(budget)? {}
        Ok(())
    }

    /// Fires the trigger at this place among the active ones; false if there are too few.
    pub fn fire(&mut self, trigger: usize, budget: &Budget) -> Limited<bool> {
        let (mut passed, mut found) = (0, None);
        self.each_active(budget, |active| {
            if passed == trigger {
                found = Some((active.rule.number - 1, Tuple::from_slice(active.binding)));
                return ControlFlow::Break(());
            }
            passed += 1;
            ControlFlow::Continue(())
        })?;
        let Some((rule, binding)) = found else { return Ok(false) };
        self.choices.push(Choice { step: self.steps(), trigger });
        self.apply(rule, &binding);
        if self.variant == Variant::Oblivious {
            self.early.insert((rule, binding));
        }
        Ok(true)
    }

    /// The chase as it was after `steps` steps.
    pub fn rewound(&self, steps: usize, budget: &Budget) -> Limited<Chase> {
        let mut chase = Chase::new(self.ontology.clone(), self.database.clone(), self.variant);
        for choice in self.choices.iter().take_while(|choice| choice.step < steps) {
            chase.run_to(choice.step, budget)?;
            chase.fire(choice.trigger, budget)?;
        }
        chase.run_to(steps, budget)?;
        Ok(chase)
    }

    fn apply(&mut self, at: usize, universals: &[Term]) {
        let rule = &self.ontology.rules()[at];
        let (step, start, nulls) = (self.log.len() as u32, self.bindings.len(), rule.existentials().len());
        self.log.push((at as u32, start));
        self.bindings.extend_from_slice(universals);
        self.bindings.extend((self.next_null..self.next_null + nulls).map(Term::null));
        self.next_null += nulls;
        for atom in rule.head() {
            if self.instance.insert(&atom.under(&self.bindings[start..])) {
                self.births.entry(atom.pred).or_default().push(step);
            }
        }
        if self.variant == Variant::Skolem && nulls > 0 {
            let frontier = frontier_values(rule, universals);
            self.frontiers.entry(at).or_insert_with(|| Relation::new(frontier.len())).insert(&frontier);
        }
    }
}

fn frontier_values(rule: &Rule, binding: &[Term]) -> Tuple {
    rule.frontier().into_iter().map(|var| binding[var]).collect()
}
