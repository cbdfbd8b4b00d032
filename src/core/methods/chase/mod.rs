//! The chase, one step at a time: restricted, oblivious, Skolem or core, with tgds and egds.
//!
//! It goes in rounds. A round has the triggers on the facts that were there when it began, but for those of
//! earlier rounds. They are taken by rule, and for one rule by the age of the matched facts, first body atom first.
//! An egd fires as soon as it can, ahead of any tgd.
//!
//! A chase only ever adds to its records. A step that replaces a null leaves the facts that hold it on record, and adds
//! their images as new facts. So every earlier state can be read off a later one, which [`Bookmark`] relies on.

mod agenda;
mod bookmark;
mod equations;
mod facts;
mod merging;
mod provenance;

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use agenda::{Agenda, Next};
pub use bookmark::{Bookmark, Stride};
use equations::Equations;
use facts::Facts;
use merging::{Merging, Place};
pub use provenance::Step;

use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation, RuleSet};
use crate::logic::{Atom, Egd, Map, Ontology, Pred, Rule, Term, Theory, Tuple};

/// When a trigger is active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// While its head does not hold.
    Restricted,
    /// Until it has fired.
    Oblivious,
    /// Until its rule has fired on the same frontier; for a full rule, while its head does not hold.
    Skolem,
    /// As in the restricted chase. Each round ends with a step that keeps only the core.
    Core,
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Variant::Restricted => "restricted",
            Variant::Oblivious => "oblivious",
            Variant::Skolem => "skolem",
            Variant::Core => "core",
        })
    }
}

/// What a chase is, before its first step.
#[derive(Clone)]
pub struct Start {
    pub theory: Arc<Theory>,
    pub database: Arc<Instance>,
    pub variant: Variant,
    /// Whether a rule invents nulls only when no full rule is active.
    pub datalog_first: bool,
}

impl Start {
    pub fn new(theory: Arc<Theory>, database: Arc<Instance>, variant: Variant) -> Start {
        let names = || {
            database
                .terms()
                .chain(theory.constants())
                .filter(|term| term.is_const())
        };
        let database = if theory.mentions(Pred::NAMED) {
            Arc::new(database.naming(names()))
        } else {
            database
        };

        Start {
            theory,
            database,
            variant,
            datalog_first: false,
        }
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
        self.rule
            .body()
            .iter()
            .map(|atom| atom.under(self.binding))
            .collect()
    }
}

/// An egd with a match of its body.
#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub egd: &'a Egd,
    pub binding: &'a [Term],
}

impl Equation<'_> {
    pub fn premises(&self) -> Vec<Atom> {
        self.egd
            .body()
            .iter()
            .map(|atom| atom.under(self.binding))
            .collect()
    }
}

/// What can fire.
#[derive(Clone, Copy)]
pub enum Active<'a> {
    Tgd(Trigger<'a>),
    Egd(Equation<'a>),
}

/// A step at which the user picked the trigger: both counted from 0.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub step: usize,
    pub trigger: usize,
}

/// The record of a step.
#[derive(Clone, Copy)]
struct Entry {
    /// A place among the rules and then the egds. Past them all, the step takes the core.
    cause: u32,
    /// The number of facts after it.
    size: u32,
    /// Where its binding begins in `bindings`.
    binding: usize,
}

/// A chase in progress. Its state depends only on its start, its number of steps and its choices.
#[derive(Clone)]
pub struct Chase {
    start: Start,
    rules: Arc<RuleSet>,
    /// Every fact that it ever had.
    record: Facts,
    /// The number of facts at the start, and now.
    sizes: [usize; 2],
    next_null: usize,
    log: Vec<Entry>,
    bindings: Vec<Term>,
    choices: Vec<Choice>,
    /// For each rule, the [`Chase::firing_key`] of the firings that must be remembered.
    fired: Map<usize, Relation>,
    agenda: Agenda,
    equations: Equations,
    /// From the first step that replaces a null.
    merging: Option<Box<Merging>>,
    /// The two constants that the last step equated.
    clash: Option<[Term; 2]>,
}

impl From<Start> for Chase {
    fn from(start: Start) -> Chase {
        let rules = start.theory.without_egds().rules().to_vec();
        Chase::among(start, rules)
    }
}

impl Chase {
    pub fn new(ontology: Arc<Ontology>, database: Arc<Instance>, variant: Variant) -> Chase {
        Start::new(Theory::of(ontology), database, variant).into()
    }

    /// A chase with all the egds and only these of the rules. They keep their numbers.
    pub fn among(start: Start, rules: Vec<Rule>) -> Chase {
        Chase {
            rules: Arc::new(RuleSet::new(rules)),
            record: Facts::new((*start.database).clone()),
            sizes: [start.database.len(); 2],
            next_null: start.database.next_null(),
            log: Vec::new(),
            bindings: Vec::new(),
            choices: Vec::new(),
            fired: Map::default(),
            agenda: Agenda::new(start.datalog_first),
            equations: Equations::new(start.theory.egds()),
            merging: None,
            clash: None,
            start,
        }
    }

    pub fn start(&self) -> &Start {
        &self.start
    }

    /// The facts that it has now.
    pub fn instance(&self) -> Cow<'_, Instance> {
        self.instance_after(self.steps())
    }

    pub fn steps(&self) -> usize {
        self.log.len()
    }

    /// The number of facts after some steps.
    pub fn size_after(&self, steps: usize) -> usize {
        steps
            .checked_sub(1)
            .map_or(self.sizes[0], |last| self.log[last].size as usize)
    }

    /// Whether the last step equated two constants. No step follows it.
    pub fn has_failed(&self) -> bool {
        self.clash.is_some()
    }

    /// Takes the next step; false if there is none. After a stop the chase can go on.
    pub fn step(&mut self, budget: &Budget) -> Limited<bool> {
        let Some(next) = self.next(budget)? else {
            return Ok(false);
        };
        match next {
            Next::Egd => {
                let (egd, binding) = self.equations.take();
                self.equate(egd, &binding);
            }
            Next::Tgd(queue) => {
                let (rule, binding) = self.agenda.take(queue, self.log.len());
                self.apply(rule, &binding, false);
            }
            Next::Core => {
                let retraction = self.agenda.take_retraction();
                self.replace(&retraction);
                self.note(u32::MAX as usize, self.bindings.len());
                self.agenda.took_core();
            }
        }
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
                found = Some(match active {
                    Active::Tgd(it) => (false, it.rule.number, Tuple::from_slice(it.binding)),
                    Active::Egd(it) => (true, it.egd.number, Tuple::from_slice(it.binding)),
                });
                return ControlFlow::Break(());
            }
            passed += 1;
            ControlFlow::Continue(())
        })?;
        let Some((is_egd, number, binding)) = found else {
            return Ok(false);
        };
        self.choices.push(Choice {
            step: self.steps(),
            trigger,
        });
        match is_egd {
            true => self.equate(number - 1, &binding),
            false => self.apply(
                self.rules
                    .rules()
                    .partition_point(|rule| rule.number < number),
                &binding,
                true,
            ),
        }
        Ok(true)
    }

    /// The chase as it was after `steps` steps.
    pub fn rewound(&self, steps: usize, budget: &Budget) -> Limited<Chase> {
        let mut chase = Chase::among(self.start.clone(), self.rules.rules().to_vec());
        for choice in self.choices.iter().take_while(|choice| choice.step < steps) {
            chase.run_to(choice.step, budget)?;
            chase.fire(choice.trigger, budget)?;
        }
        chase.run_to(steps, budget)?;
        Ok(chase)
    }

    /// Ends a step.
    fn note(&mut self, cause: usize, binding: usize) {
        self.log.push(Entry {
            cause: cause as u32,
            size: self.sizes[1] as u32,
            binding,
        });
        self.agenda.stepped();
    }

    /// Adds a fact in the present step; false if it is on record.
    fn add(&mut self, fact: &Atom) -> bool {
        let step = self.log.len();
        if !self.record.insert(fact, step) {
            return false;
        }
        self.sizes[1] += 1;
        self.agenda.wake(fact.pred);
        self.equations.wake(fact.pred);
        if let Some(merging) = &mut self.merging {
            merging.add(fact, self.record.instance.count(fact.pred) - 1, step);
        }
        true
    }

    /// What tells a firing from the others of its rule, if activity depends on that.
    fn firing_key(&self, rule: &Rule, binding: &[Term]) -> Option<Tuple> {
        match self.start.variant {
            Variant::Oblivious => Some(binding.into()),
            Variant::Skolem if !rule.is_full() => Some(
                rule.frontier()
                    .into_iter()
                    .map(|var| binding[var])
                    .collect(),
            ),
            _ => None,
        }
    }

    fn remember(&mut self, rule: usize, key: &[Term]) {
        let keys = self
            .fired
            .entry(rule)
            .or_insert_with(|| Relation::new(key.len()));
        if let (true, Some(merging)) = (keys.insert(key), &mut self.merging) {
            merging.note_uses(
                key,
                Place::Firing {
                    rule: rule as u32,
                    row: keys.len() as u32 - 1,
                },
            );
        }
    }

    fn apply(&mut self, at: usize, universals: &[Term], is_chosen: bool) {
        let rules = self.rules.clone();
        let rule = &rules.rules()[at];
        let (start, nulls) = (self.bindings.len(), rule.existentials().len());
        self.bindings.extend_from_slice(universals);
        self.bindings
            .extend((self.next_null..self.next_null + nulls).map(Term::null));
        self.next_null += nulls;
        for atom in rule.head() {
            self.add(&atom.under(&self.bindings[start..]));
        }
        // The rounds come to an oblivious trigger only once, unless a merge makes it anew.
        let may_recur =
            self.start.variant == Variant::Skolem || is_chosen || !self.equations.is_empty();
        if let Some(key) = may_recur
            .then(|| self.firing_key(rule, universals))
            .flatten()
        {
            self.remember(at, &key);
        }
        self.note(at, start);
    }
}
