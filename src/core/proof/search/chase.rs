//! A chase over unknowns that records why each fact holds, and can go back to an earlier state.

use std::sync::Arc;

use smallvec::SmallVec;

use super::facts::{Binding, FactId, Facts, Join, Premises, bind, unbound, under};
use crate::budget::{Budget, Limited};
use crate::proof::syntax::*;

struct Indexed {
    /// Its number as an axiom.
    number: usize,
    rule: Arc<Rule>,
    width: u32,
    /// The variables in both body and head.
    frontier: Vec<u32>,
    is_full: bool,
    is_enabled: bool,
}

/// The rules that a chase fires.
#[derive(Default)]
pub struct Rules {
    all: Vec<Indexed>,
    /// For each predicate, the rules that read it, with the place of the atom.
    readers: Vec<Vec<(usize, usize)>>,
    without_body: Vec<usize>,
}

impl Rules {
    /// Those rules of `program` that pass `keep`.
    pub fn of(program: &Program, keep: impl Fn(&Arc<Rule>) -> bool) -> Rules {
        let mut rules = Rules::default();
        for (number, rule) in program.iter().enumerate().filter(|(_, rule)| keep(rule)) {
            rules.add(number, rule.clone());
        }
        rules
    }

    /// Gives a handle for [`Rules::enable`].
    pub fn add(&mut self, number: usize, rule: Arc<Rule>) -> usize {
        let handle = self.all.len();
        for (place, atom) in rule.body.iter().enumerate() {
            if self.readers.len() <= atom.pred.index() {
                self.readers.resize(atom.pred.index() + 1, Vec::new());
            }
            self.readers[atom.pred.index()].push((handle, place));
        }
        self.without_body
            .extend(rule.body.is_empty().then_some(handle));
        let fixed = rule.fixed();
        let vars = rule.head.iter().flat_map(Atom::vars);
        let mut frontier: Vec<u32> = vars.filter(|&var| var < fixed).collect();
        frontier.sort_unstable();
        frontier.dedup();
        self.all.push(Indexed {
            number,
            width: rule.width(),
            frontier,
            is_full: rule.is_full(),
            is_enabled: true,
            rule,
        });
        handle
    }

    pub fn enable(&mut self, handle: usize, is_enabled: bool) {
        self.all[handle].is_enabled = is_enabled;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.all.iter().map(|indexed| &*indexed.rule)
    }

    fn readers(&self, pred: Pred) -> &[(usize, usize)] {
        self.readers.get(pred.index()).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy)]
pub enum Reason {
    Assumed,
    Fired(usize),
    /// It is that fact, after an equation.
    Copied(FactId),
}

/// An application of a rule. It gives a fact for each head atom, unless that was known.
#[derive(Clone)]
pub struct Fired {
    pub axiom: usize,
    pub premises: Premises,
    pub gives: Given,
}

/// For each atom that is added, its fact if that is new.
pub type Given = SmallVec<[Option<FactId>; 2]>;

/// A match of a rule's body.
#[derive(Clone)]
pub struct Trigger {
    pub rule: usize,
    binding: Binding,
    premises: Premises,
    /// The depth that its nulls get.
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub facts: usize,
    fired: usize,
    unknowns: usize,
    merged: usize,
    outdated: usize,
    triggers: usize,
    next_trigger: usize,
    closed: usize,
}

#[derive(Default)]
pub struct Chase {
    pub facts: Facts,
    pub reasons: Vec<Reason>,
    pub fired: Vec<Fired>,
    /// For each unknown: a smaller term that equals it, or itself, and how many firings deep it was made.
    unknowns: Vec<(Term, u32)>,
    merged: Vec<u32>,
    outdated: Vec<FactId>,
    /// Of the existential rules. Those before `next_trigger` are done.
    triggers: Vec<Trigger>,
    next_trigger: usize,
    /// The facts before this one have been given to the rules.
    closed: usize,
    /// No null is made below this depth.
    pub depth: u32,
    /// Whether that has left out a firing.
    pub was_cut: bool,
}

impl Chase {
    pub fn new(depth: u32) -> Chase {
        Chase {
            depth,
            ..Chase::default()
        }
    }

    /// Starts afresh from the body of a sequent. `None` if that equates two constants.
    pub fn start(
        &mut self,
        rules: &Rules,
        fixed: u32,
        body: &[Atom],
        budget: &Budget,
    ) -> Limited<Option<Given>> {
        budget.spend(1 + self.facts.len())?;
        self.back_to(Chase::default().mark());
        let binding: Binding = (0..fixed).map(|_| Some(self.fresh(0))).collect();
        let given = self.assume(body, &binding);
        for &rule in &rules.without_body {
            let binding = unbound(rules.all[rule].width);
            self.matched(rules, rule, binding, Premises::new());
        }
        Ok(given)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            facts: self.facts.len(),
            fired: self.fired.len(),
            unknowns: self.unknowns.len(),
            merged: self.merged.len(),
            outdated: self.outdated.len(),
            triggers: self.triggers.len(),
            next_trigger: self.next_trigger,
            closed: self.closed,
        }
    }

    pub fn back_to(&mut self, mark: Mark) {
        for id in self.outdated.drain(mark.outdated..) {
            self.facts.set_outdated(id, false);
        }
        for var in self.merged.drain(mark.merged..) {
            self.unknowns[var as usize].0 = Term::Var(var);
        }
        self.facts.truncate(mark.facts);
        self.reasons.truncate(mark.facts);
        self.fired.truncate(mark.fired);
        self.unknowns.truncate(mark.unknowns);
        self.triggers.truncate(mark.triggers);
        self.next_trigger = mark.next_trigger;
        self.closed = mark.closed;
    }

    pub fn has_merged_since(&self, mark: Mark) -> bool {
        self.merged.len() > mark.merged
    }

    pub fn unknowns(&self) -> u32 {
        self.unknowns.len() as u32
    }

    pub fn fresh(&mut self, depth: u32) -> Term {
        let unknown = Term::Var(self.unknowns());
        self.unknowns.push((unknown, depth));
        unknown
    }

    pub fn resolve(&self, mut term: Term) -> Term {
        while let Term::Var(var) = term
            && self.unknowns[var as usize].0 != term
        {
            term = self.unknowns[var as usize].0;
        }
        term
    }

    /// What the first `fixed` unknowns have become.
    pub fn values(&self, fixed: u32) -> Binding {
        let unknowns = (0..fixed).map(Term::Var);
        unknowns.map(|it| Some(self.resolve(it))).collect()
    }

    pub fn depth_of(&self, term: Term) -> u32 {
        term.as_var().map_or(0, |var| self.unknowns[var as usize].1)
    }

    fn add(&mut self, fact: Atom, reason: Reason) -> Option<FactId> {
        let id = self.facts.push(fact)?;
        self.reasons.push(reason);
        Some(id)
    }

    /// The fact that a derivation names for `id`, which is the same up to equations.
    pub fn original(&self, id: FactId) -> FactId {
        match self.reasons[id] {
            Reason::Copied(original) => original,
            _ => id,
        }
    }

    fn merge(&mut self, var: u32, term: Term) {
        self.unknowns[var as usize].0 = term;
        self.merged.push(var);
        let holding = (self.facts.current()).filter(|(_, it)| it.args.contains(&Term::Var(var)));
        for id in Vec::from_iter(holding.map(|(id, _)| id)) {
            self.facts.set_outdated(id, true);
            self.outdated.push(id);
            let copy = self.facts[id].map(|term| self.resolve(term));
            self.add(copy, Reason::Copied(self.original(id)));
        }
    }

    /// Adds a case, with fresh unknowns for the variables that `binding` lacks. `None` if it equates two constants.
    pub fn assume(&mut self, case: &[Atom], binding: &Binding) -> Option<Given> {
        let mut binding = binding.clone();
        binding.resize(binding.len().max(bound(case) as usize), None);
        for var in case.iter().flat_map(Atom::vars) {
            binding[var as usize].get_or_insert_with(|| self.fresh(0));
        }
        for equation in case.iter().filter(|atom| atom.is_equation()) {
            let terms = under(equation, &binding).map(|it| self.resolve(it)).args;
            if terms[0] != terms[1] {
                self.merge(terms[0].max(terms[1]).as_var()?, terms[0].min(terms[1]));
            }
        }
        let mut given = Given::new();
        for atom in case.iter().filter(|atom| !atom.is_equation()) {
            let fact = under(atom, &binding).map(|term| self.resolve(term));
            given.push(self.add(fact, Reason::Assumed));
        }
        Some(given)
    }

    fn conclude(&mut self, indexed: &Indexed, binding: &Binding, premises: Premises) {
        let reason = Reason::Fired(self.fired.len());
        let head = indexed.rule.head.iter();
        let gives: Given = head
            .map(|it| self.add(under(it, binding), reason))
            .collect();
        if gives.iter().any(Option::is_some) {
            self.fired.push(Fired {
                axiom: indexed.number,
                premises: premises.iter().map(|&id| self.original(id)).collect(),
                gives,
            });
        }
    }

    /// Fires a full rule at once, and lets an existential one wait.
    fn matched(&mut self, rules: &Rules, rule: usize, binding: Binding, premises: Premises) {
        let indexed = &rules.all[rule];
        if !indexed.is_enabled {
            return;
        }
        if indexed.is_full {
            return self.conclude(indexed, &binding, premises);
        }
        let frontier = (indexed.frontier.iter()).filter_map(|&var| binding[var as usize]);
        let depth = 1 + frontier.map(|it| self.depth_of(it)).max().unwrap_or(0);
        if depth > self.depth {
            self.was_cut = true;
            return;
        }
        self.triggers.push(Trigger {
            rule,
            binding,
            premises,
            depth,
        });
    }

    /// Closes the facts under the full rules.
    pub fn close(&mut self, rules: &Rules, budget: &Budget) -> Limited<()> {
        let mut found = Vec::new();
        while self.closed < self.facts.len() {
            let id = self.closed;
            self.closed += 1;
            if !self.facts.is_current(id) {
                continue;
            }
            let readers = rules.readers(self.facts[id].pred);
            budget.spend(4 + readers.len() / 2)?;
            for &(rule, place) in readers {
                let indexed = &rules.all[rule];
                let body = &indexed.rule.body;
                if !body.iter().all(|atom| self.facts.has_pred(atom.pred)) {
                    continue;
                }
                let mut binding = unbound(indexed.width);
                if !bind(&body[place], &self.facts[id], &mut binding) {
                    continue;
                }
                let mut join = Join::new(body, &indexed.frontier).with(place, id);
                let mut keep =
                    |it: &Binding, from: &Premises| found.push((it.clone(), from.clone()));
                self.facts.matches(&mut join, &binding, budget, &mut keep)?;
                budget.spend(1 + 2 * found.len())?;
                for (binding, premises) in found.drain(..) {
                    self.matched(rules, rule, binding, premises);
                }
            }
        }
        Ok(())
    }

    /// How many triggers have been found. Those that wait are the last ones.
    pub fn found_triggers(&self) -> usize {
        self.triggers.len()
    }

    /// The next trigger among the first `limit` whose head does not hold yet.
    pub fn next_trigger(
        &mut self,
        rules: &Rules,
        limit: usize,
        budget: &Budget,
    ) -> Limited<Option<Trigger>> {
        while self.next_trigger < limit {
            let mut trigger = self.triggers[self.next_trigger].clone();
            self.next_trigger += 1;
            for term in trigger.binding.iter_mut().flatten() {
                *term = self.resolve(*term);
            }
            let head = &rules.all[trigger.rule].rule.head;
            if self
                .facts
                .satisfy(head, &trigger.binding, budget)?
                .is_none()
            {
                return Ok(Some(trigger));
            }
        }
        Ok(None)
    }

    pub fn frontier(&self, rules: &Rules, trigger: &Trigger) -> Vec<Term> {
        let vars = rules.all[trigger.rule].frontier.iter();
        vars.filter_map(|&var| trigger.binding[var as usize])
            .collect()
    }

    pub fn fresh_nulls(&mut self, trigger: &Trigger) -> Vec<Term> {
        let existential = trigger.binding.iter().filter(|value| value.is_none());
        existential.map(|_| self.fresh(trigger.depth)).collect()
    }

    /// Fires a trigger with these terms for its existential variables.
    pub fn fire(&mut self, rules: &Rules, mut trigger: Trigger, nulls: &[Term]) {
        let existential = trigger.binding.iter_mut().filter(|value| value.is_none());
        (existential.zip(nulls)).for_each(|(value, &null)| *value = Some(null));
        self.conclude(&rules.all[trigger.rule], &trigger.binding, trigger.premises);
    }

    /// Fires the existential rules that wait, and closes the facts. False if none had to fire.
    pub fn deepen(&mut self, rules: &Rules, budget: &Budget) -> Limited<bool> {
        let limit = self.found_triggers();
        let before = self.facts.len();
        while let Some(trigger) = self.next_trigger(rules, limit, budget)? {
            let nulls = self.fresh_nulls(&trigger);
            self.fire(rules, trigger, &nulls);
            self.close(rules, budget)?;
        }
        Ok(self.facts.len() > before)
    }

    /// The first case of `goal` that holds, with its facts.
    pub fn reached(&self, goal: &Sequent, budget: &Budget) -> Limited<Option<(usize, Premises)>> {
        let values = self.values(goal.fixed);
        for (number, case) in goal.cases.iter().enumerate() {
            if let Some(premises) = self.facts.satisfy(case, &values, budget)? {
                return Ok(Some((number, premises)));
            }
        }
        Ok(None)
    }
}
