//! A chase that watches for a pump, under any tgds.
//!
//! For the restricted chase it stands for all orders at once: it is the Skolem chase without the triggers that are
//! inactive in every order. If it ends, they all do. With Datalog first a trigger is also inactive if the full rules give
//! its head from the facts that must be there. On the critical instance that is the test for restricted model-faithful
//! acyclicity of Carral, Dragoste and Krötzsch (IJCAI 2017), except that it goes on past a cyclic term.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::datalog_first::closure;
use super::derivation::Derivation;
use super::{Kind, Pump};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance, RuleSet, each_match, find_match};
use crate::logic::{Atom, Map, OrderedSet, Rule, Set, Term, Tuple};

/// How many generations of a null's history are used to show that a trigger is inactive.
const HISTORY: usize = 3;
/// With Datalog first the history goes back further, while it has fewer terms than this. A database with fewer facts
/// than this is part of it.
const LONGEST_HISTORY: usize = 128;
/// How many steps are tried as the end of a segment in one look, and how many of their ancestors as its start.
const ENDS: usize = 96;
const STARTS: usize = 4;

pub struct Explorer<'a> {
    rules: &'a RuleSet,
    kind: Kind,
    /// The full rules that fire ahead of every existential one.
    eager: &'a RuleSet,
    /// How many generations of a null's history count.
    generations: usize,
    /// With what the eager rules add.
    database: Instance,
    /// Whether the database stands for all that map into it, so that equal terms here may differ there.
    is_critical: bool,
    derivation: Derivation,
    /// The facts whose triggers have not been looked for.
    waiting: VecDeque<Atom>,
    /// Each existential rule that has fired, with the arguments of its Skolem terms.
    fired: Set<(usize, Tuple)>,
    next_null: usize,
}

/// The facts that must be there whenever some trigger is.
struct History {
    facts: Instance,
    names: Map<Term, Term>,
    next_null: usize,
}

impl History {
    fn fresh(&mut self) -> Term {
        self.next_null += 1;
        Term::null(self.next_null - 1)
    }
}

impl<'a> Explorer<'a> {
    pub fn new(
        rules: &'a RuleSet,
        kind: Kind,
        eager: &'a RuleSet,
        database: Instance,
        is_critical: bool,
        budget: &Budget,
    ) -> Limited<Self> {
        budget.spend(rules.rules().len() / 8 + database.len())?;
        let (waiting, next_null) = (database.facts().collect(), database.next_null());
        let (derivation, fired) = (Derivation::new(database.clone()), Set::default());
        // A term that is not cyclic has each rule at most once on a branch.
        let existential = rules.rules().iter().filter(|rule| !rule.is_full());
        let generations = if eager.rules().is_empty() {
            HISTORY
        } else {
            HISTORY.max(existential.count())
        };
        let mut explorer = Explorer {
            rules,
            kind,
            eager,
            generations,
            database: closure(eager, database, budget)?,
            is_critical,
            derivation,
            waiting,
            fired,
            next_null,
        };
        for rule in rules.rules().iter().filter(|rule| rule.body().is_empty()) {
            explorer.offer(rule, Vec::new(), budget)?;
        }
        Ok(explorer)
    }

    pub fn steps(&self) -> usize {
        self.derivation.firings.len()
    }

    pub fn into_instance(self) -> Instance {
        self.derivation.instance
    }

    /// A term that any occurrence of `term` is an instance of. Adds the facts that held when it was made.
    fn recall(&self, term: Term, generations: usize, history: &mut History) -> Term {
        let maker = self
            .derivation
            .maker(term)
            .map(|step| &self.derivation.firings[step]);
        if term.is_const() || (maker.is_none() && !self.is_critical) {
            return term;
        }
        if let Some(&name) = history.names.get(&term).filter(|_| !self.is_critical) {
            return name;
        }
        let is_recent = self.generations - generations < HISTORY;
        let has_room = history.next_null - self.next_null < LONGEST_HISTORY;
        let goes_on = generations > 0 && (is_recent || has_room);
        let Some(Firing { rule, binding }) = maker.filter(|_| goes_on) else {
            return history.fresh();
        };
        let mut general: Vec<Term> = (0..rule.var_count()).map(|_| history.fresh()).collect();
        for var in rule.frontier() {
            general[var] = self.recall(binding[var], generations - 1, history);
        }
        rule.atoms()
            .for_each(|atom| _ = history.facts.insert(&atom.under(&general)));
        history
            .names
            .extend(rule.existentials().map(|var| (binding[var], general[var])));
        history.names[&term]
    }

    /// Whether the head holds already in every restricted chase that has this trigger.
    fn is_never_active(&self, rule: &Rule, trigger: &[Term], budget: &Budget) -> Limited<bool> {
        let open =
            |trigger: &[Term]| [trigger, &vec![Term::UNBOUND; rule.existentials().len()]].concat();
        if !self.is_critical
            && find_match(rule.head(), &self.database, open(trigger), budget)?.is_some()
        {
            return Ok(true);
        }
        let joins_database = !self.is_critical
            && !self.eager.rules().is_empty()
            && self.database.len() < LONGEST_HISTORY;
        let mut history = History {
            facts: if joins_database {
                self.database.clone()
            } else {
                Instance::default()
            },
            names: Map::default(),
            next_null: self.next_null,
        };
        let general: Vec<Term> = trigger
            .iter()
            .map(|&term| self.recall(term, self.generations, &mut history))
            .collect();
        budget.spend(4 * (1 + history.next_null - self.next_null))?;
        rule.body()
            .iter()
            .for_each(|atom| _ = history.facts.insert(&atom.under(&general)));
        let facts = closure(self.eager, history.facts, budget)?;
        Ok(find_match(rule.head(), &facts, open(&general), budget)?.is_some())
    }

    /// Fires a trigger, unless it has nothing to add.
    fn offer(&mut self, rule: &Rule, mut binding: Vec<Term>, budget: &Budget) -> Limited<()> {
        budget.spend(2 + rule.head().len())?;
        if rule.is_full() {
            if rule
                .head()
                .iter()
                .all(|atom| self.derivation.instance.contains(&atom.under(&binding)))
            {
                return Ok(());
            }
        } else {
            let key = (
                rule.number,
                self.kind
                    .arguments(rule)
                    .into_iter()
                    .map(|var| binding[var])
                    .collect(),
            );
            if self.fired.contains(&key)
                || (self.kind.is_restricted() && self.is_never_active(rule, &binding, budget)?)
            {
                return Ok(());
            }
            self.fired.insert(key);
        }
        binding.extend(
            (self.next_null..)
                .take(rule.existentials().len())
                .map(Term::null),
        );
        self.next_null += rule.existentials().len();
        self.waiting.extend(self.derivation.push(Firing {
            rule: rule.clone(),
            binding,
        }));
        Ok(())
    }

    /// Goes on until there are about `steps` steps; true if the chase ends first.
    pub fn run_to(&mut self, steps: usize, budget: &Budget) -> Limited<bool> {
        let rules = self.rules;
        while self.steps() < steps {
            let Some(fact) = self.waiting.pop_front() else {
                return Ok(true);
            };
            for rule in rules
                .using(fact.pred)
                .iter()
                .map(|&at| &rules.rules()[at as usize])
            {
                let mut triggers = Vec::new();
                for atom in rule.body().iter().filter(|atom| atom.pred == fact.pred) {
                    budget.spend(4 * rule.body().len())?;
                    let mut binding = vec![Term::UNBOUND; rule.universals().len()];
                    if atom.bind(&fact.args, &mut binding) {
                        each_match(
                            rule.body(),
                            &self.derivation.instance,
                            binding,
                            budget,
                            |found| {
                                triggers.push(found.to_vec());
                                ControlFlow::Continue(())
                            },
                        )?;
                    }
                }
                triggers
                    .into_iter()
                    .try_for_each(|trigger| self.offer(rule, trigger, budget))?;
            }
        }
        Ok(false)
    }

    /// The earlier steps of the same rule whose nulls are inside those of the step `last`, nearest first.
    fn forerunners(&self, last: usize, budget: &Budget) -> Limited<Vec<usize>> {
        let (firings, mut ancestors) = (&self.derivation.firings, OrderedSet::from_iter([last]));
        let mut next = 0;
        while let Some(Firing { rule, binding }) =
            ancestors.get_index(next).map(|&step| &firings[step])
        {
            budget.spend(2)?;
            ancestors.extend(
                self.kind
                    .arguments(rule)
                    .into_iter()
                    .filter_map(|var| self.derivation.maker(binding[var])),
            );
            next += 1;
        }
        Ok(ancestors
            .into_iter()
            .skip(1)
            .filter(|&step| firings[step].rule.number == firings[last].rule.number)
            .collect())
    }

    /// The function that sends the trigger of one step to that of another and moves none of `constants`, if any does.
    fn shift(
        &self,
        (first, last): (usize, usize),
        constants: &Map<Term, Term>,
    ) -> Option<Map<Term, Term>> {
        let (firings, mut image) = (&self.derivation.firings, constants.clone());
        let mut pairs = firings[first].trigger().iter().zip(firings[last].trigger());
        pairs
            .all(|(&from, &to)| *image.entry(from).or_insert(to) == to)
            .then_some(image)
    }

    /// Shows `accept` the candidates for a pump among some of the steps so far, until it takes one.
    pub fn find_pump(
        &self,
        budget: &Budget,
        mut accept: impl FnMut(Pump) -> Limited<Option<Pump>>,
    ) -> Limited<Option<Pump>> {
        let constants = self
            .rules
            .rules()
            .iter()
            .flat_map(|rule| rule.constants())
            .map(|term| (term, term))
            .collect();
        let is_nested = |&step: &usize| {
            let firing = &self.derivation.firings[step];
            !firing.rule.is_full()
                && firing
                    .trigger()
                    .iter()
                    .any(|&term| self.derivation.maker(term).is_some())
        };
        let nested: Vec<usize> = (0..self.steps()).filter(is_nested).collect();
        for &last in nested.iter().step_by(1 + nested.len() / ENDS) {
            let spans = self
                .forerunners(last, budget)?
                .into_iter()
                .map(|first| (first, last));
            for (span, image) in spans
                .filter_map(|span| Some((span, self.shift(span, &constants)?)))
                .take(STARTS)
            {
                budget.spend(image.len())?;
                if let Some(pump) = self
                    .derivation
                    .cut(span, image, budget)?
                    .map(&mut accept)
                    .transpose()?
                    .flatten()
                {
                    return Ok(Some(pump));
                }
            }
        }
        Ok(None)
    }
}
