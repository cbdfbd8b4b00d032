//! Finding what comes next: an egd, a trigger of a tgd, or the core.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Active, Chase, Trigger, Variant};
use crate::budget::{Budget, Limited};
use crate::engine::{Plan, retraction};
use crate::logic::{Atom, OrderedSet, Pred, Term, Tuple};

/// The triggers of a round use facts from before step `until`, and one at least from step `since` on.
#[derive(Clone, Copy)]
struct Round {
    /// `None` in the first round, to which the database is new.
    since: Option<usize>,
    until: usize,
}

/// One rule's triggers in one round.
#[derive(Clone, Default)]
struct Batch {
    rule: usize,
    width: usize,
    /// The bindings, end to end.
    values: Vec<Term>,
    /// The numbers of the bindings still to look at, the next one last.
    waiting: Vec<usize>,
    /// For the restricted chase of an existential rule, how to look for its head.
    head: Option<Plan>,
}

impl Batch {
    fn binding(&self, number: usize) -> &[Term] {
        &self.values[number * self.width..][..self.width]
    }
}

/// How far the present round of some rules has come.
#[derive(Clone, Default)]
struct Queue {
    /// Whether it has the full rules alone, or the others alone.
    only_full: Option<bool>,
    /// `None` before the first.
    round: Option<Round>,
    /// The rules that have not had their turn, the next one last.
    rules: Vec<usize>,
    batch: Batch,
    /// The predicates that have new facts since the round began.
    grown: OrderedSet<Pred>,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    Egd,
    /// From the queue at this place.
    Tgd(usize),
    Core,
}

#[derive(Clone)]
pub(super) struct Agenda {
    /// An earlier one is exhausted before each step of a later one. The rounds of the last are those of the chase.
    queues: Vec<Queue>,
    /// The first step of each round but the first.
    round_starts: Vec<usize>,
    /// The `until` of the latest round that has taken a step.
    latest_round: Option<usize>,
    /// How the instance maps onto its core, if that is known.
    retraction: Option<Vec<[Term; 2]>>,
    complete: bool,
}

impl Agenda {
    pub fn new(datalog_first: bool) -> Agenda {
        let kinds = if datalog_first {
            vec![Some(true), Some(false)]
        } else {
            vec![None]
        };
        let queues = kinds
            .into_iter()
            .map(|only_full| Queue {
                only_full,
                ..Queue::default()
            })
            .collect();
        Agenda {
            queues,
            round_starts: Vec::new(),
            latest_round: None,
            retraction: None,
            complete: false,
        }
    }

    /// Notes that `pred` has a new fact.
    #[inline]
    pub fn wake(&mut self, pred: Pred) {
        for queue in self
            .queues
            .iter_mut()
            .filter(|queue| queue.grown.last() != Some(&pred))
        {
            queue.grown.insert(pred);
        }
    }

    pub fn stepped(&mut self) {
        self.retraction = None;
    }

    pub fn take_retraction(&mut self) -> Vec<[Term; 2]> {
        self.retraction.take().expect("the core was found")
    }

    pub fn took_core(&mut self) {
        self.retraction = Some(Vec::new());
    }

    /// Whether the trigger that is next in a queue is the first of a later round.
    fn opens_round(&self, queue: usize) -> bool {
        let present = self.queues[queue].round.map(|round| round.until);
        queue + 1 == self.queues.len()
            && self.latest_round.is_some()
            && self.latest_round != present
    }

    /// Removes the trigger that [`Chase::next`] found, for `step`.
    pub fn take(&mut self, queue: usize, step: usize) -> (usize, Tuple) {
        if self.opens_round(queue) {
            self.round_starts.push(step);
        }
        if queue + 1 == self.queues.len() {
            self.latest_round = self.queues[queue].round.map(|round| round.until);
        }
        let batch = &mut self.queues[queue].batch;
        let next = batch.waiting.pop().expect("a trigger was found");
        (batch.rule, batch.binding(next).into())
    }
}

/// Rounds are counted from 1.
impl Chase {
    /// The round of a step that has been taken.
    pub fn round_of(&self, step: usize) -> usize {
        1 + self
            .agenda
            .round_starts
            .partition_point(|&start| start <= step)
    }

    /// The round of a step that has been taken, or that is the next.
    pub(super) fn round_at(&mut self, step: usize, budget: &Budget) -> Limited<usize> {
        let is_first = step == self.steps()
            && matches!(self.next(budget)?, Some(Next::Tgd(queue)) if self.agenda.opens_round(queue));
        Ok(self.round_of(step) + usize::from(is_first))
    }

    /// Takes the steps that are left of the rounds up to `last`.
    pub(super) fn run_through(&mut self, last: usize, budget: &Budget) -> Limited<()> {
        while self.round_at(self.steps(), budget)? <= last && self.step(budget)? {}
        Ok(())
    }

    /// The number of the steps so far that are in the rounds up to `last`.
    pub(super) fn end_of_round(&self, last: usize) -> usize {
        last.checked_sub(1).map_or(0, |at| {
            self.agenda
                .round_starts
                .get(at)
                .copied()
                .unwrap_or(self.steps())
        })
    }
}

impl Chase {
    /// Whether it has failed, or [`Chase::seek`] has found that no step is left.
    pub fn is_complete(&self) -> bool {
        self.agenda.complete || self.has_failed()
    }

    /// Moves on to the next step, without taking it; false if there is none.
    pub fn seek(&mut self, budget: &Budget) -> Limited<bool> {
        Ok(self.next(budget)?.is_some())
    }

    pub(super) fn next(&mut self, budget: &Budget) -> Limited<Option<Next>> {
        if self.is_complete() {
            return Ok(None);
        }
        if let Some(merging) = &mut self.merging {
            budget.spend(std::mem::take(&mut merging.debt))?;
        }
        if self.seek_equation(budget)? {
            return Ok(Some(Next::Egd));
        }
        for at in 0..self.agenda.queues.len() {
            loop {
                if self.seek_in_round(at, budget)? {
                    return Ok(Some(Next::Tgd(at)));
                }
                let is_last = at + 1 == self.agenda.queues.len();
                if is_last
                    && self.agenda.queues[at].round.is_some()
                    && self.has_smaller_core(budget)?
                {
                    return Ok(Some(Next::Core));
                }
                let (round, rules) = self.next_round(&self.agenda.queues[at]);
                let queue = &mut self.agenda.queues[at];
                let is_idle = queue.round.is_some() && rules.is_empty();
                (queue.round, queue.rules) = (Some(round), rules);
                queue.grown.clear();
                if is_idle {
                    break;
                }
            }
        }
        self.agenda.complete = true;
        Ok(None)
    }

    /// Moves on to the next active trigger of a queue's round; false if there is none.
    fn seek_in_round(&mut self, at: usize, budget: &Budget) -> Limited<bool> {
        loop {
            let queue = &self.agenda.queues[at];
            if let Some(&next) = queue.batch.waiting.last() {
                if self.is_active(&queue.batch, next, budget)? {
                    return Ok(true);
                }
                self.agenda.queues[at].batch.waiting.pop();
            } else if let Some((&rule, round)) = queue.rules.last().zip(queue.round) {
                self.agenda.queues[at].batch = self.batch(rule, round, budget)?;
                self.agenda.queues[at].rules.pop();
            } else {
                return Ok(false);
            }
        }
    }

    fn has_smaller_core(&mut self, budget: &Budget) -> Limited<bool> {
        if self.start.variant == Variant::Core && self.agenda.retraction.is_none() {
            budget.spend(self.sizes[1])?;
            self.agenda.retraction = Some(retraction(&self.instance(), budget)?);
        }
        Ok(self
            .agenda
            .retraction
            .as_ref()
            .is_some_and(|pairs| !pairs.is_empty()))
    }

    /// Calls `found` on each active trigger, in the order in which steps would come to them, until it breaks off.
    pub fn each_active(
        &mut self,
        budget: &Budget,
        mut found: impl FnMut(Active<'_>) -> ControlFlow<()>,
    ) -> Limited<()> {
        if !self.seek(budget)?
            || self.each_equation(budget, |equation| found(Active::Egd(equation)))?
        {
            return Ok(());
        }
        let mut visit = |batch: &Batch| {
            for &next in batch.waiting.iter().rev() {
                let trigger = Trigger {
                    rule: &self.rules.rules()[batch.rule],
                    binding: batch.binding(next),
                };
                if self.is_active(batch, next, budget)? && found(Active::Tgd(trigger)).is_break() {
                    return Ok(true);
                }
            }
            Limited::Ok(false)
        };
        for queue in &self.agenda.queues {
            if visit(&queue.batch)? {
                return Ok(());
            }
            let present = queue.round.map(|round| (round, queue.rules.clone()));
            for (round, rules) in present.into_iter().chain([self.next_round(queue)]) {
                for rule in rules.into_iter().rev() {
                    if visit(&self.batch(rule, round, budget)?)? {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// The round that would begin now, with the rules that the present one may have woken, last first.
    fn next_round(&self, queue: &Queue) -> (Round, Vec<usize>) {
        let (since, all) = (queue.round.map(|round| round.until), self.rules.rules());
        let mut rules: Vec<usize> = match since {
            None => (0..all.len()).collect(),
            Some(_) => queue
                .grown
                .iter()
                .flat_map(|&pred| self.rules.using(pred))
                .map(|&at| at as usize)
                .collect(),
        };
        rules.retain(|&at| {
            queue
                .only_full
                .is_none_or(|is_full| all[at].is_full() == is_full)
        });
        rules.sort_unstable_by(|a, b| b.cmp(a));
        rules.dedup();
        (
            Round {
                since,
                until: self.steps(),
            },
            rules,
        )
    }

    fn head_holds(&self, head: &[Atom], binding: &[Term]) -> bool {
        head.iter()
            .all(|atom| self.record.instance.contains(&atom.under(binding)))
    }

    fn batch(&self, at: usize, round: Round, budget: &Budget) -> Limited<Batch> {
        let (rule, facts) = (&self.rules.rules()[at], self.joinable());
        let (body, instance) = (rule.body(), &facts.instance);
        budget.spend(1 + body.len())?;
        let rows = |step| {
            body.iter()
                .map(|atom| facts.rows_before(atom.pred, step))
                .collect::<SmallVec<[usize; 4]>>()
        };
        let (old, all) = (
            round
                .since
                .map_or_else(|| SmallVec::from_elem(0, body.len()), rows),
            rows(round.until),
        );
        let mut batch = Batch {
            rule: at,
            width: rule.universals().len(),
            ..Batch::default()
        };
        let idle = rule.is_full() && self.start.variant != Variant::Oblivious;
        let (mut binding, mut ages) = (vec![Term::UNBOUND; batch.width], Vec::new());
        let mut stop = Ok(());
        let mut collect = |binding: &[Term]| {
            stop = budget.spend(rule.head().len() / 64);
            if !(self.is_gone(binding) || idle && self.head_holds(rule.head(), binding)) {
                batch.waiting.push(batch.waiting.len());
                batch.values.extend_from_slice(binding);
                // The rows of a lone atom come oldest first anyway.
                for atom in body.iter().filter(|_| body.len() > 1) {
                    let row = instance
                        .relation(atom.pred)
                        .and_then(|rows| rows.position(&atom.under(binding).args));
                    ages.extend(row.map(|row| row as u32));
                }
            }
            if stop.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        if body.is_empty() {
            let _ = collect(&[]);
        }
        // The first new fact of a match comes no later than the first atom that has no old one.
        let end = if all.contains(&0) {
            0
        } else {
            old.iter()
                .position(|&rows| rows == 0)
                .map_or(body.len(), |at| at + 1)
        };
        for new in (0..end).filter(|&new| old[new] < all[new]) {
            let window = |atom: usize| match atom.cmp(&new) {
                Ordering::Less => 0..old[atom],
                Ordering::Equal => old[atom]..all[atom],
                Ordering::Greater => 0..all[atom],
            };
            let plan = Plan::new(
                body,
                |_| false,
                |_| true,
                round.since.map(|_| new),
                instance,
            );
            plan.run_within(instance, window, &mut binding, budget, &mut collect)?;
        }
        stop?;
        if !ages.is_empty() {
            batch
                .waiting
                .sort_by_key(|&number| &ages[number * body.len()..][..body.len()]);
        }
        batch.waiting.reverse();
        let looks_for_head = matches!(self.start.variant, Variant::Restricted | Variant::Core);
        if looks_for_head && !rule.is_full() && !batch.waiting.is_empty() {
            batch.head = Some(Plan::new(
                rule.head(),
                |var| var < batch.width,
                |_| false,
                None,
                instance,
            ));
        }
        Ok(batch)
    }

    fn is_active(&self, batch: &Batch, number: usize, budget: &Budget) -> Limited<bool> {
        let (rule, binding) = (&self.rules.rules()[batch.rule], batch.binding(number));
        budget.spend(1 + rule.head().len())?;
        Ok(match &batch.head {
            _ if self.is_gone(binding) => false,
            Some(plan) => {
                let mut binding: SmallVec<[Term; 16]> = binding.into();
                binding.resize(rule.var_count(), Term::UNBOUND);
                !plan.run(&self.joinable().instance, &mut binding, budget, |_| {
                    ControlFlow::Break(())
                })?
            }
            None => match self.firing_key(rule, binding) {
                Some(key) => self
                    .fired
                    .get(&batch.rule)
                    .is_none_or(|keys| !keys.contains(&key)),
                None => !self.head_holds(rule.head(), binding),
            },
        })
    }
}
