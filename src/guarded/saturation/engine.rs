//! The fixpoint that fills the contexts of a set of guarded rules.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::{Clause, Context, Link, labelled};
use super::label::{Label, Labels, has_null};
use crate::budget::{Budget, Limited};
use crate::guarded::index::Index;
use crate::logic::{Atom, Map, OrderedSet, Pred, Set, Term, Tuple};

/// Something in a context that has a new label, or a new rule to try.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Fact(u32),
    Link(u32),
    Clause(u32),
}

/// A context being filled.
struct Work {
    context: Context,
    events: VecDeque<Event>,
    pending: Set<Event>,
    link_numbers: Map<(u32, Tuple), u32>,
    /// For each link: its target, how many of the target's outputs it has heard, and their clauses.
    listening: Vec<(u32, usize, Vec<u32>)>,
    /// Each clause with its link.
    clauses: Vec<(u32, Clause)>,
    waiting: Map<Pred, Vec<u32>>,
    used: OrderedSet<u32>,
    /// Outputs that are not yet published.
    fresh: Vec<(Label, Atom)>,
}

impl Work {
    fn new(index: &Index, number: u32) -> Work {
        let owner = &index.rules[number as usize].rule.tgd;
        let (events, pending, link_numbers, listening, clauses, waiting, used, fresh) = Default::default();
        let mut work = Work {
            context: Context::new(owner.clone()),
            events,
            pending,
            link_numbers,
            listening,
            clauses,
            waiting,
            used,
            fresh,
        };
        let mut always = Labels::default();
        always.insert(&Label::default());
        for atom in owner.head() {
            work.conclude(atom.map(|term| if owner.is_existential(term) { term.frozen() } else { term }), &always);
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
            self.context.labels.resize_with(self.context.facts.len(), Labels::default);
            labels.iter().for_each(|label| new |= self.context.labels[at].insert(label));
            if new {
                self.raise(Event::Fact(at as u32));
            }
        } else if !self.context.owner.body().contains(&head) {
            for label in labels.iter().filter(|label| !label.assumes(&head)) {
                if self.context.outputs.entry(head.clone()).or_default().insert(label) {
                    self.fresh.push((label.clone(), head.clone()));
                    new = true;
                }
            }
        }
        new
    }

    /// Tries one of the user's rules with its guard on the fact at `at`.
    fn try_rule(&mut self, index: &Index, number: u32, at: usize, budget: &Budget) -> Limited<()> {
        let (rule, context) = (&index.rules[number as usize], &self.context);
        budget.spend(2 + rule.weight())?;
        let (mut binding, mut label, mut needs) = (rule.unbound(), Label::default(), SmallVec::new());
        if !rule.guard().is_some_and(|guard| label.bind(guard, context.facts.get(at), &mut binding)) {
            return Ok(());
        }
        let lacking =
            |side: &Atom| side.vars().any(|var| binding[var].is_null()) && context.facts.of_pred(side.pred).is_empty();
        if rule.sides().any(lacking) {
            return Ok(());
        }
        rule.sides().for_each(|side| context.require(side.under(&binding), &mut label, &mut needs));
        let labels = context.derive(&context.labels[at], &label, &needs, budget)?;
        let mut new = false;
        if rule.rule.is_full() {
            rule.rule.head().iter().for_each(|atom| new |= self.conclude(atom.under(&binding), &labels));
        } else if !labels.is_empty() {
            let values = rule.frontier.iter().map(|&var| binding[var]).collect();
            let link = *self.link_numbers.entry((number, values)).or_insert_with(|| {
                let binding: &[Term] = &binding[rule.rule.universals()];
                self.context.links.push(Link {
                    target: rule.rule.tgd.clone(),
                    binding: binding.into(),
                    labels: Labels::default(),
                });
                self.listening.push((number, 0, Vec::new()));
                self.listening.len() as u32 - 1
            });
            labels.iter().for_each(|label| new |= self.context.links[link as usize].labels.insert(label));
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
                let pred = self.context.facts.get(at as usize).pred;
                for (number, _) in index.guarded_by(pred) {
                    self.try_rule(index, number, at as usize, budget)?;
                }
                for (number, rule, _) in index.sides(pred) {
                    let guards = rule.guard().map_or(&[][..], |guard| self.context.facts.of_pred(guard.pred));
                    for guard in SmallVec::<[u32; 4]>::from_slice(guards) {
                        self.try_rule(index, number, guard as usize, budget)?;
                    }
                }
                self.waiting
                    .get(&pred)
                    .cloned()
                    .into_iter()
                    .flatten()
                    .for_each(|clause| self.raise(Event::Clause(clause)));
            }
            Event::Link(link) => {
                self.listening[link as usize].2.clone().into_iter().for_each(|clause| self.raise(Event::Clause(clause)))
            }
            Event::Clause(clause) => {
                let (link, clause) = &self.clauses[clause as usize];
                let labels = self.context.derive(
                    &self.context.links[*link as usize].labels,
                    &clause.label,
                    &clause.needs,
                    budget,
                )?;
                self.conclude(clause.head.clone(), &labels);
            }
        }
        Ok(())
    }

    /// Turns the unheard outputs of a link's target into clauses.
    fn listen(&mut self, link: usize, outputs: &[(Label, Atom)], budget: &Budget) -> Limited<()> {
        let heard = std::mem::replace(&mut self.listening[link].1, outputs.len());
        budget.spend(1 + outputs.len() - heard)?;
        for (label, head) in &outputs[heard..] {
            let Some(clause) = self.context.clause(&self.context.links[link], label, head) else { continue };
            let number = self.clauses.len() as u32;
            clause.needs.iter().for_each(|need| self.waiting.entry(need.pred).or_default().push(number));
            self.listening[link].2.push(number);
            if clause.needs.iter().all(|need| !self.context.facts.of_pred(need.pred).is_empty()) {
                self.raise(Event::Clause(number));
            }
            self.clauses.push((link as u32, clause));
        }
        Ok(())
    }

    fn finish(mut self, index: &Index) -> Context {
        self.context.used = self.used.iter().map(|&number| index.rules[number as usize].rule.tgd.clone()).collect();
        self.context.rules = self.context.as_rules(&self.context.outputs);
        self.context
    }
}

/// Fills in the missing contexts of the existential rules. `contexts` has a place for each rule of `index`.
pub fn saturate(index: &Index, contexts: &mut [Option<Arc<Context>>], budget: &Budget) -> Limited<()> {
    let missing = |number: &usize| contexts[*number].is_none() && !index.rules[*number].rule.is_full();
    let mut agenda: VecDeque<usize> = (0..contexts.len()).filter(missing).collect();
    let mut works: Vec<Option<Box<Work>>> = contexts.iter().map(|_| None).collect();
    let mut queued = vec![false; contexts.len()];
    agenda.iter().for_each(|&number| queued[number] = true);
    let mut listeners = vec![Vec::new(); contexts.len()];
    let published = |context: &Option<Arc<Context>>| {
        let outputs = context.iter().flat_map(|context| labelled(&context.outputs));
        outputs.map(|(head, label)| (label.clone(), head.clone())).collect::<Vec<_>>()
    };
    let mut logs: Vec<Option<Vec<(Label, Atom)>>> = vec![None; contexts.len()];
    while let Some(number) = agenda.pop_front() {
        queued[number] = false;
        let work = works[number].get_or_insert_with(|| Box::new(Work::new(index, number as u32)));
        let (subscribed, mut link) = (work.listening.len(), 0);
        loop {
            while let Some(event) = work.events.pop_front() {
                work.pending.remove(&event);
                work.handle(event, index, budget)?;
            }
            let Some(&(target, ..)) = work.listening.get(link) else { break };
            let target = target as usize;
            if link >= subscribed {
                listeners[target].push(number);
            }
            work.listen(link, logs[target].get_or_insert_with(|| published(&contexts[target])), budget)?;
            link += 1;
        }
        if !work.fresh.is_empty() {
            logs[number].get_or_insert_default().append(&mut work.fresh);
            agenda
                .extend(listeners[number].iter().filter(|&&listener| !std::mem::replace(&mut queued[listener], true)));
        }
    }
    for (context, work) in contexts.iter_mut().zip(works) {
        if let Some(work) = work {
            *context = Some(Arc::new(work.finish(index)));
        }
    }
    Ok(())
}
