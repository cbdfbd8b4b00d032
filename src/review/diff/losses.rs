//! One direction of a difference: the subjects that have an answer under one version and not under the other.

use super::climb::{Climb, Search};
use super::versions::Versions;
use super::{Direction, Edit, Subject, reach, rules_only_in};
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::logic::{Map, OrderedSet};
use crate::methods::guarded::table::Loss;
use crate::reason::{Reasoner, Witness};

/// Steps between two re-checks of what a search has found.
const BETWEEN_CHECKS: u64 = 1_000_000;

enum Found {
    /// Confirmed, but not yet shrunk.
    Loss(Loss),
    Witness(Box<Witness>),
}

pub struct Losses {
    direction: Direction,
    open: OrderedSet<Subject>,
    lost: Map<Subject, Found>,
    climb: Option<Climb>,
    /// Whether the rules that differ have been tested for entailment.
    is_narrowed: bool,
}

impl Losses {
    /// Only what a rule that differs can feed is open.
    pub fn new(edit: &Edit, direction: Direction) -> Losses {
        let [from, to] = edit.versions(direction);
        let open: OrderedSet<Subject> = edit
            .within(&reach(from, rules_only_in(from, to)), direction)
            .into_iter()
            .collect();
        Losses {
            direction,
            open,
            lost: Map::default(),
            climb: None,
            is_narrowed: false,
        }
    }

    /// `None` if undecided.
    pub fn is_lost(&self, subject: Subject) -> Option<bool> {
        (!self.open.contains(&subject)).then(|| self.lost.contains_key(&subject))
    }

    /// The open subjects that no search for all predicates will decide.
    pub fn left_over(&self) -> Vec<Subject> {
        self.open
            .iter()
            .copied()
            .filter(|&it| !self.climb.as_ref().is_some_and(|climb| climb.covers(it)))
            .collect()
    }

    /// Whether a search for all predicates has work left.
    pub fn needs(&self, search: Search) -> bool {
        match &self.climb {
            Some(climb) => climb.is_useful(search, &self.open),
            None => self
                .open
                .iter()
                .any(|subject| !matches!(subject, Subject::Query(_))),
        }
    }

    /// Gives a search for all predicates about `steps`.
    pub fn climb(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        search: Search,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let (end, is_needed) = (budget.spent().saturating_add(steps), self.needs(search));
        while self.needs(search) && budget.spent() < end {
            let Some(climb) = &mut self.climb else {
                let open = Vec::from_iter(self.open.iter().copied());
                self.climb = Some(Climb::new(
                    Versions::new(reasoner, edit, self.direction, &open, budget)?,
                    budget,
                )?);
                continue;
            };
            for (subject, loss) in
                climb.step(reasoner, search, &self.open, BETWEEN_CHECKS, budget)?
            {
                self.open.swap_remove(&subject);
                self.lost.entry(subject).or_insert(Found::Loss(loss));
            }
        }
        if let Some(climb) = self.climb.as_mut().filter(|_| is_needed) {
            let kept = climb.kept(search, &self.open);
            self.open.retain(|subject| !kept.contains(subject));
        }
        Ok(())
    }

    /// Closes the subjects that only entailed rules feed.
    fn narrow(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let [from, to] = edit.versions(self.direction);
        let (mut changed, mut is_final) = (Vec::new(), true);
        for rule in rules_only_in(from, to) {
            let follows = budget.turn(steps, || reasoner.entails(to, rule, budget))?;
            is_final &= follows.is_some();
            changed.extend((follows != Some(true)).then_some(rule));
        }
        let within: OrderedSet<Subject> = edit
            .within(&reach(from, changed), self.direction)
            .into_iter()
            .collect();
        self.open.retain(|subject| within.contains(subject));
        self.is_narrowed = is_final;
        Ok(())
    }

    /// A turn of `steps` at a containment for each subject that is left over.
    pub fn one_by_one(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        if !self.is_narrowed
            && self
                .left_over()
                .iter()
                .any(|subject| matches!(subject, Subject::Predicate(_)))
        {
            self.narrow(reasoner, edit, steps, budget)?;
        }
        let subjects = self.left_over();
        // While a search for all predicates goes on, it is the better bet for one of them.
        let is_searching = self.needs(Search::Claims) || self.needs(Search::Probes);
        let steps = |subject| {
            if is_searching && !matches!(subject, Subject::Query(_)) {
                steps / subjects.len() as u64
            } else {
                steps
            }
        };
        let turns: Vec<(Subject, u64)> = subjects
            .iter()
            .map(|&subject| (subject, steps(subject)))
            .collect();
        for (subject, steps) in turns
            .into_iter()
            .filter(|&(_, steps)| steps >= BETWEEN_CHECKS / 4)
        {
            let [from, to] = edit
                .versions(self.direction)
                .map(|ontology| edit.omq(subject, ontology));
            let Some(witness) =
                budget.turn(steps, || reasoner.contain(&from, &to, budget).settled())?
            else {
                continue;
            };
            self.lost
                .extend(witness.map(|witness| (subject, Found::Witness(witness))));
            self.open.shift_remove(&subject);
        }
        Ok(())
    }

    /// A least witness for a lost subject, and the derivation of its answer.
    pub fn witness(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        subject: Subject,
        budget: &Budget,
    ) -> Limited<Option<(Witness, Proof)>> {
        // Each witness would otherwise get a grace period of its own.
        budget.poll()?;
        match (self.lost.get(&subject), &mut self.climb) {
            (Some(Found::Loss(loss)), Some(climb)) => {
                climb.versions.witness(reasoner, loss, budget)
            }
            (Some(Found::Witness(witness)), _) => {
                let from = edit.omq(subject, edit.versions(self.direction)[0]);
                let explanation =
                    reasoner.explain(&from, &witness.database, &witness.answer, budget)?;
                Ok(explanation.map(|explanation| ((**witness).clone(), explanation.proof)))
            }
            _ => Ok(None),
        }
    }
}
