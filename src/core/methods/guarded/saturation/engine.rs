//! The fixpoint that fills the contexts of a set of local rules.
//!
//! A context fires the rules on its facts. An existential rule that fires there becomes a *link*, and each output of
//! the linked context a *clause* here. Invariant at the fixpoint: a fact follows below a firing just when one of its
//! labels holds on the frontier.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::{Clause, Context, Link, labelled};
use super::label::{Label, Labels, has_null};
use crate::budget::{Budget, Limited};
use crate::ids::define_id;
use crate::logic::{Atom, Map, OrderedSet, Pred, Set, Term, Tuple};
use crate::methods::guarded::index::{Binding, Index, RuleId};

define_id! {
    /// The place of a link among those of its context.
    LinkId
}

define_id! {
    /// The place of a clause among those of its context.
    ClauseId
}

/// Something in a context that has a new label, or a new rule to try.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    /// The fact at this place of the context's bag.
    Fact(usize),
    Link(LinkId),
    Clause(ClauseId),
}

/// What a context has heard over one link.
struct Listening {
    target: RuleId,
    /// How many of the target's outputs, and the clauses that they became.
    heard: usize,
    clauses: Vec<ClauseId>,
}

/// That a fact on the frontier follows from a firing under a label.
type Output = (Label, Atom);

/// A context being filled.
struct Work {
    context: Context,
    /// The terms of its bag: the frontier, the nulls, and the constants of the rules.
    terms: Vec<Term>,
    events: VecDeque<Event>,
    pending: Set<Event>,
    link_numbers: Map<(RuleId, Tuple), LinkId>,
    listening: Vec<Listening>,
    /// How many of the links their targets know of.
    subscribed: usize,
    clauses: Vec<(LinkId, Clause)>,
    /// The clauses that need a fact of each predicate.
    waiting: Map<Pred, Vec<ClauseId>>,
    used: OrderedSet<RuleId>,
    /// Outputs that are not yet published.
    fresh: Vec<Output>,
}

impl Work {
    fn new(index: &Index, number: RuleId, constants: &[Term]) -> Work {
        let owner = &index.get(number).rule.tgd;
        let terms = owner
            .frontier()
            .into_iter()
            .map(Term::var)
            .chain(owner.existentials().map(Term::null));
        let (events, pending, link_numbers, listening, clauses, waiting, used, fresh) =
            Default::default();
        let mut work = Work {
            context: Context::new(owner.clone()),
            terms: terms.chain(constants.iter().copied()).collect(),
            events,
            pending,
            link_numbers,
            listening,
            subscribed: 0,
            clauses,
            waiting,
            used,
            fresh,
        };
        let mut always = Labels::default();
        always.insert(&Label::default());
        for atom in owner.head() {
            work.conclude(
                atom.map(|term| {
                    if owner.is_existential(term) {
                        term.frozen()
                    } else {
                        term
                    }
                }),
                &always,
            );
        }
        work
    }

    fn raise(&mut self, event: Event) {
        if self.pending.insert(event) {
            self.events.push_back(event);
        }
    }

    /// Records that `head` holds under `labels`; false if that was known.
    fn conclude(&mut self, head: Atom, labels: &Labels) -> bool {
        let mut new = false;
        if labels.is_empty() {
            return new;
        }
        if has_null(&head) {
            let (at, _) = self.context.facts.insert(head);
            self.context
                .labels
                .resize_with(self.context.facts.len(), Labels::default);
            labels
                .iter()
                .for_each(|label| new |= self.context.labels[at].insert(label));
            if new {
                self.raise(Event::Fact(at));
            }
        } else if !self.context.owner.body().contains(&head) {
            for label in labels.iter().filter(|label| !label.assumes(&head)) {
                if self
                    .context
                    .outputs
                    .entry(head.clone())
                    .or_default()
                    .insert(label)
                {
                    self.fresh.push((label.clone(), head.clone()));
                    new = true;
                }
            }
        }
        new
    }

    /// Tries a rule with its guard, or for a join the atom `anchor`, on the fact at `at`.
    /// The variables that this leaves free range over the terms of the bag.
    fn try_rule(
        &mut self,
        index: &Index,
        number: RuleId,
        anchor: &Atom,
        at: usize,
        budget: &Budget,
    ) -> Limited<()> {
        let rule = index.get(number);
        budget.spend(2 + rule.weight())?;
        let (mut binding, mut label) = (rule.unbound(), Label::default());
        if !label.bind(anchor, self.context.facts.get(at), &mut binding) {
            return Ok(());
        }
        let mut bindings: SmallVec<[Binding; 1]> = smallvec::smallvec![binding];
        while let Some(binding) = bindings.pop() {
            let Some(free) = rule
                .rule
                .universals()
                .find(|&var| binding[var] == Term::UNBOUND)
            else {
                self.fire(index, number, at, &binding, label.clone(), budget)?;
                continue;
            };
            budget.spend(self.terms.len())?;
            bindings.extend(self.terms.iter().map(|&term| {
                let mut extended = binding.clone();
                extended[free] = term;
                extended
            }));
        }
        Ok(())
    }

    /// Fires a rule instance that rests on the fact at `at`, under `label` and the labels of its premises.
    fn fire(
        &mut self,
        index: &Index,
        number: RuleId,
        at: usize,
        binding: &[Term],
        mut label: Label,
        budget: &Budget,
    ) -> Limited<()> {
        let (rule, context, mut needs) = (index.get(number), &self.context, SmallVec::new());
        let lacking = |side: &Atom| {
            side.vars().any(|var| binding[var].is_null())
                && context.facts.of_pred(side.pred).is_empty()
        };
        if rule.sides().any(lacking) {
            return Ok(());
        }
        rule.sides()
            .for_each(|side| context.require(side.under(binding), &mut label, &mut needs));
        let labels = context.derive(&context.labels[at], &label, &needs, budget)?;
        let mut new = false;
        if rule.rule.is_full() {
            rule.rule
                .head()
                .iter()
                .for_each(|atom| new |= self.conclude(atom.under(binding), &labels));
        } else if !labels.is_empty() {
            let values = rule.frontier.iter().map(|&var| binding[var]).collect();
            let link = *self
                .link_numbers
                .entry((number, values))
                .or_insert_with(|| {
                    let binding: &[Term] = &binding[rule.rule.universals()];
                    self.context.links.push(Link {
                        target: rule.rule.tgd.clone(),
                        binding: binding.into(),
                        labels: Labels::default(),
                    });
                    self.listening.push(Listening {
                        target: number,
                        heard: 0,
                        clauses: Vec::new(),
                    });
                    LinkId::new(self.listening.len() - 1)
                });
            labels
                .iter()
                .for_each(|label| new |= self.context.links[link.index()].labels.insert(label));
            if new {
                self.raise(Event::Link(link));
            }
        }
        if new {
            self.used.insert(number);
        }
        Ok(())
    }

    fn handle(&mut self, event: Event, index: &Index, budget: &Budget) -> Limited<()> {
        match event {
            Event::Fact(at) => {
                let pred = self.context.facts.get(at).pred;
                let guards = index
                    .guarded_by(pred)
                    .filter_map(|(number, rule)| Some((number, rule, rule.guard()?)));
                for (number, _, anchor) in guards.chain(index.joins(pred)) {
                    self.try_rule(index, number, anchor, at, budget)?;
                }
                for (number, guard) in index
                    .sides(pred)
                    .filter_map(|(number, rule, _)| Some((number, rule.guard()?)))
                {
                    for at in
                        SmallVec::<[u32; 4]>::from_slice(self.context.facts.of_pred(guard.pred))
                    {
                        self.try_rule(index, number, guard, at as usize, budget)?;
                    }
                }
                for clause in self.waiting.get(&pred).cloned().unwrap_or_default() {
                    self.raise(Event::Clause(clause));
                }
            }
            Event::Link(link) => {
                for clause in self.listening[link.index()].clauses.clone() {
                    self.raise(Event::Clause(clause));
                }
            }
            Event::Clause(clause) => {
                let (link, clause) = &self.clauses[clause.index()];
                let base = &self.context.links[link.index()].labels;
                let labels = self
                    .context
                    .derive(base, &clause.label, &clause.needs, budget)?;
                self.conclude(clause.head.clone(), &labels);
            }
        }
        Ok(())
    }

    /// Turns the unheard outputs of a link's target into clauses.
    fn listen(&mut self, link: usize, outputs: &[Output], budget: &Budget) -> Limited<()> {
        budget.spend(1 + outputs.len() - self.listening[link].heard)?;
        let heard = std::mem::replace(&mut self.listening[link].heard, outputs.len());
        for (label, head) in &outputs[heard..] {
            let Some(clause) = self.context.clause(&self.context.links[link], label, head) else {
                continue;
            };
            let number = ClauseId::new(self.clauses.len());
            clause
                .needs
                .iter()
                .for_each(|need| self.waiting.entry(need.pred).or_default().push(number));
            self.listening[link].clauses.push(number);
            if clause
                .needs
                .iter()
                .all(|need| !self.context.facts.of_pred(need.pred).is_empty())
            {
                self.raise(Event::Clause(number));
            }
            self.clauses.push((LinkId::new(link), clause));
        }
        Ok(())
    }

    fn finish(mut self, index: &Index) -> Context {
        self.context.used = self
            .used
            .iter()
            .map(|&number| index.get(number).rule.tgd.clone())
            .collect();
        self.context.rules = self.context.as_rules(&self.context.outputs);
        self.context
    }
}

/// The work on some missing contexts, and on those that they link to. It survives a spent budget.
pub struct Filling {
    index: Index,
    /// The constants that the joins can meet.
    constants: Vec<Term>,
    agenda: VecDeque<usize>,
    /// These have a place for each rule of the index.
    works: Vec<Option<Box<Work>>>,
    queued: Vec<bool>,
    begun: Vec<bool>,
    listeners: Vec<Vec<usize>>,
    logs: Vec<Option<Vec<Output>>>,
}

fn published(context: &Option<Arc<Context>>) -> Vec<Output> {
    let outputs = context.iter().flat_map(|it| labelled(&it.outputs));
    Vec::from_iter(outputs.map(|(head, label)| (label.clone(), head.clone())))
}

impl Filling {
    /// For the `wanted` ones of the `count` rules of `index`.
    pub fn new(index: Index, count: usize, wanted: Vec<usize>, constants: Vec<Term>) -> Filling {
        let mut queued = vec![false; count];
        wanted.iter().for_each(|&number| queued[number] = true);
        Filling {
            index,
            constants,
            agenda: wanted.into(),
            works: (0..count).map(|_| None).collect(),
            begun: queued.clone(),
            queued,
            listeners: vec![Vec::new(); count],
            logs: vec![None; count],
        }
    }

    /// Works on one context until it has no event left, and has heard all that its links' targets have so far.
    fn visit(
        &mut self,
        number: usize,
        contexts: &[Option<Arc<Context>>],
        budget: &Budget,
    ) -> Limited<()> {
        let new = || Box::new(Work::new(&self.index, RuleId::new(number), &self.constants));
        let work = self.works[number].get_or_insert_with(new);
        for link in 0.. {
            while let Some(event) = work.events.pop_front() {
                work.pending.remove(&event);
                let handled = work.handle(event, &self.index, budget);
                handled.inspect_err(|_| work.raise(event))?;
            }
            let Some(target) = work.listening.get(link).map(|link| link.target.index()) else {
                break;
            };
            if link == work.subscribed {
                work.subscribed += 1;
                self.listeners[target].push(number);
                if contexts[target].is_none() && !std::mem::replace(&mut self.begun[target], true) {
                    self.queued[target] = true;
                    self.agenda.push_back(target);
                }
            }
            let log = self.logs[target].get_or_insert_with(|| published(&contexts[target]));
            work.listen(link, log, budget)?;
        }
        self.queued[number] = false;
        if !work.fresh.is_empty() {
            self.logs[number]
                .get_or_insert_default()
                .append(&mut work.fresh);
            let listeners = self.listeners[number].iter();
            let woken = listeners.filter(|&&it| !std::mem::replace(&mut self.queued[it], true));
            self.agenda.extend(woken);
        }
        Ok(())
    }

    /// Goes on to the fixpoint, and then puts the new contexts among `contexts`.
    pub fn run(&mut self, contexts: &mut [Option<Arc<Context>>], budget: &Budget) -> Limited<()> {
        while let Some(&number) = self.agenda.front() {
            self.visit(number, contexts, budget)?;
            self.agenda.pop_front();
        }
        for (context, work) in contexts.iter_mut().zip(&mut self.works) {
            if let Some(work) = work.take() {
                *context = Some(Arc::new(work.finish(&self.index)));
            }
        }
        Ok(())
    }
}
