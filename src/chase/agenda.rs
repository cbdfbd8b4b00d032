//! Finding the active triggers, in order.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Chase, Trigger, Variant, frontier_values};
use crate::budget::{Budget, Limited};
use crate::engine::Plan;
use crate::logic::{Atom, Pred, Term, Tuple};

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

/// How far the present round has come.
#[derive(Clone)]
pub(super) struct Agenda {
    round: Round,
    /// The rules that have not had their turn, the next one last.
    rules: Vec<usize>,
    batch: Batch,
    complete: bool,
}

impl Agenda {
    pub fn new(rules: usize) -> Agenda {
        let round = Round { since: None, until: 0 };
        Agenda { round, rules: (0..rules).rev().collect(), batch: Batch::default(), complete: false }
    }

    /// Removes the trigger that [`Chase::seek`] found.
    pub fn take(&mut self) -> (usize, Tuple) {
        let next = self.batch.waiting.pop().expect("`seek` left a trigger");
        (self.batch.rule, self.batch.binding(next).into())
    }
}

impl Chase {
    /// Whether [`Chase::seek`] has found that no trigger is active.
    pub fn is_complete(&self) -> bool {
        self.agenda.complete
    }

    /// Moves on to the next active trigger, without firing it; false if there is none.
    pub fn seek(&mut self, budget: &Budget) -> Limited<bool> {
        while !self.agenda.complete {
            let agenda = &self.agenda;
            if let Some(&next) = agenda.batch.waiting.last() {
                if self.is_active(&agenda.batch, next, budget)? {
                    return Ok(true);
                }
                self.agenda.batch.waiting.pop();
            } else if let Some(&rule) = agenda.rules.last() {
                self.agenda.batch = self.batch(rule, agenda.round, budget)?;
                self.agenda.rules.pop();
            } else {
                (self.agenda.round, self.agenda.rules) = self.next_round();
                self.agenda.complete = self.agenda.rules.is_empty();
            }
        }
        Ok(false)
    }

    /// Calls `found` on each active trigger, in the order in which steps would come to them, until it breaks off.
    pub fn each_active(
        &mut self,
        budget: &Budget,
        mut found: impl FnMut(Trigger<'_>) -> ControlFlow<()>,
    ) -> Limited<()> {
        self.seek(budget)?;
        let mut visit = |batch: &Batch| {
            for &next in batch.waiting.iter().rev() {
                let trigger = Trigger { rule: &self.ontology.rules()[batch.rule], binding: batch.binding(next) };
                if self.is_active(batch, next, budget)? && found(trigger).is_break() {
                    return Ok(true);
                }
            }
            Limited::Ok(false)
        };
        if visit(&self.agenda.batch)? {
            return Ok(());
        }
        for (round, rules) in [(self.agenda.round, self.agenda.rules.clone()), self.next_round()] {
            for rule in rules.into_iter().rev() {
                if visit(&self.batch(rule, round, budget)?)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The round that would begin now, with the rules that the present one may have woken, last first.
    fn next_round(&self) -> (Round, Vec<usize>) {
        let since = self.agenda.round.until;
        let mut fired: Vec<u32> = self.log[since..].iter().map(|&(rule, _)| rule).collect();
        fired.dedup();
        let heads = fired.into_iter().flat_map(|rule| self.ontology.rules()[rule as usize].head());
        let mut grown: Vec<Pred> = heads.map(|atom| atom.pred).collect();
        grown.sort_unstable();
        grown.dedup();
        let mut rules: Vec<usize> = grown.into_iter().flat_map(|p| self.rules.using(p)).map(|&r| r as usize).collect();
        rules.sort_unstable_by(|a, b| b.cmp(a));
        rules.dedup();
        (Round { since: Some(since), until: self.steps() }, rules)
    }

    /// How many rows `pred` had before `step`.
    fn rows_before(&self, pred: Pred, step: usize) -> usize {
        let derived = self.births.get(&pred).map_or(0, |births| births.partition_point(|&born| (born as usize) < step));
        self.database.count(pred) + derived
    }

    fn head_holds(&self, head: &[Atom], binding: &[Term]) -> bool {
        head.iter().all(|atom| self.instance.contains(&atom.under(binding)))
    }

    fn batch(&self, at: usize, round: Round, budget: &Budget) -> Limited<Batch> {
        let (rule, instance) = (&self.ontology.rules()[at], &self.instance);
        let body = rule.body();
        budget.spend(1 + body.len())?;
        let rows = |step| body.iter().map(|atom| self.rows_before(atom.pred, step)).collect::<SmallVec<[usize; 4]>>();
        let (old, all) = (round.since.map_or_else(|| SmallVec::from_elem(0, body.len()), rows), rows(round.until));
        let mut batch = Batch { rule: at, width: rule.universals().len(), ..Batch::default() };
        let idle = rule.is_full() && self.variant != Variant::Oblivious;
        let (mut binding, mut ages) = (vec![Term::UNBOUND; batch.width], Vec::new());
        let mut stop = Ok(());
        let mut collect = |binding: &[Term]| {
            stop = budget.spend(rule.head().len() / 64);
            if !(idle && self.head_holds(rule.head(), binding)) {
                batch.waiting.push(batch.waiting.len());
                batch.values.extend_from_slice(binding);
                // The rows of a lone atom come oldest first anyway.
                for atom in body.iter().filter(|_| body.len() > 1) {
                    let row = instance.relation(atom.pred).and_then(|rows| rows.position(&atom.under(binding).args));
                    ages.extend(row.map(|row| row as u32));
                }
            }
            if stop.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        if body.is_empty() {
            let _ = collect(&[]);
        }
        // The first new fact of a match comes no later than the first atom that has no old one.
        let end =
            if all.contains(&0) { 0 } else { old.iter().position(|&rows| rows == 0).map_or(body.len(), |at| at + 1) };
        for new in (0..end).filter(|&new| old[new] < all[new]) {
            let window = |atom: usize| match atom.cmp(&new) {
                Ordering::Less => 0..old[atom],
                Ordering::Equal => old[atom]..all[atom],
                Ordering::Greater => 0..all[atom],
            };
            let plan = Plan::new(body, |_| false, |_| true, round.since.map(|_| new), instance);
            plan.run_within(instance, window, &mut binding, budget, &mut collect)?;
        }
        stop?;
        if !ages.is_empty() {
            batch.waiting.sort_by_key(|&number| &ages[number * body.len()..][..body.len()]);
        }
        batch.waiting.reverse();
        if self.variant == Variant::Restricted && !rule.is_full() && !batch.waiting.is_empty() {
            batch.head = Some(Plan::new(rule.head(), |var| var < batch.width, |_| false, None, instance));
        }
        Ok(batch)
    }

    fn is_active(&self, batch: &Batch, number: usize, budget: &Budget) -> Limited<bool> {
        let (rule, binding) = (&self.ontology.rules()[batch.rule], batch.binding(number));
        budget.spend(1 + rule.head().len())?;
        Ok(match &batch.head {
            Some(plan) => {
                let mut binding: SmallVec<[Term; 16]> = binding.into();
                binding.resize(rule.var_count(), Term::UNBOUND);
                !plan.run(&self.instance, &mut binding, budget, |_| ControlFlow::Break(()))?
            }
            None if self.variant == Variant::Oblivious => {
                self.early.is_empty() || !self.early.contains(&(batch.rule, binding.into()))
            }
            None if rule.is_full() => !self.head_holds(rule.head(), binding),
            None => self.frontiers.get(&batch.rule).is_none_or(|seen| !seen.contains(&frontier_values(rule, binding))),
        })
    }
}
