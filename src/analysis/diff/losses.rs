//! One direction of a difference: the subjects that have an answer under one version and not under the other.

use super::climb::Climb;
use super::{Direction, Edit, Subject, reach, rules_only_in};
use crate::analysis::{Reasoner, Witness};
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::guarded::table::Loss;
use crate::logic::{Map, OrderedSet};

/// Steps between two re-checks of what a search has found.
const BETWEEN_CHECKS: u64 = 1_000_000;

enum Found {
    /// Confirmed, but not yet shrunk.
    Loss(Loss),
    Witness(Box<Witness>),
}

/// How far the search for all predicates has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Probing,
    Proving,
    Ended,
}

pub struct Losses {
    direction: Direction,
    open: OrderedSet<Subject>,
    lost: Map<Subject, Found>,
    climb: Option<Climb>,
    pub stage: Stage,
    /// Whether the rules that differ have been tested for entailment.
    is_narrowed: bool,
}

impl Losses {
    /// Only what a rule that differs can feed is open.
    pub fn new(edit: &Edit, direction: Direction) -> Losses {
        let [from, to] = edit.versions(direction);
        let open: OrderedSet<Subject> =
            edit.within(&reach(from, rules_only_in(from, to)), direction).into_iter().collect();
        let stage =
            if open.iter().all(|subject| matches!(subject, Subject::Query(_))) { Stage::Ended } else { Stage::Probing };
        Losses { direction, open, lost: Map::default(), climb: None, stage, is_narrowed: false }
    }

    /// `None` if undecided.
    pub fn is_lost(&self, subject: Subject) -> Option<bool> {
        (!self.open.contains(&subject)).then(|| self.lost.contains_key(&subject))
    }

    /// The open subjects that the search for all predicates will not decide.
    pub fn left_over(&self) -> Vec<Subject> {
        let is_covered = |&subject: &Subject| match &self.climb {
            Some(climb) => self.stage < Stage::Ended && climb.can_prove(subject),
            None => false,
        };
        self.open.iter().copied().filter(|subject| !is_covered(subject)).collect()
    }

    fn close(&mut self, subjects: Vec<Subject>) {
        let subjects: OrderedSet<Subject> = subjects.into_iter().collect();
        self.open.retain(|subject| !subjects.contains(subject));
    }

    /// Goes on with the search for all predicates for about `steps`, or until its stage is past `stage`.
    pub fn climb(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        stage: Stage,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let end = budget.spent().saturating_add(steps);
        while self.stage <= stage && self.stage < Stage::Ended && budget.spent() < end {
            let Some(climb) = &mut self.climb else {
                let climb =
                    Climb::new(reasoner, edit, self.direction, &Vec::from_iter(self.open.iter().copied()), budget)?;
                self.close(climb.kept(self.open.iter().copied(), false));
                self.climb = Some(climb);
                continue;
            };
            let finished = climb.run(self.stage == Stage::Proving, BETWEEN_CHECKS, budget)?;
            let known = self.lost.len();
            let confirmed = climb.confirm(budget, |subject, loss| {
                self.lost.entry(subject).or_insert_with(|| Found::Loss(loss.clone()));
            });
            if self.lost.len() > known {
                self.open.retain(|subject| !self.lost.contains_key(subject));
            }
            confirmed?;
            let is_needed = self.open.iter().any(|&subject| climb.can_prove(subject));
            match self.stage {
                Stage::Probing if finished => self.stage = if is_needed { Stage::Proving } else { Stage::Ended },
                Stage::Proving if finished || !is_needed => {
                    let kept = climb.kept(self.open.iter().copied(), finished);
                    self.close(kept);
                    self.stage = Stage::Ended;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Closes the subjects that only entailed rules feed.
    fn narrow(&mut self, reasoner: &Reasoner, edit: &Edit, steps: u64, budget: &Budget) -> Limited<()> {
        let [from, to] = edit.versions(self.direction);
        let (mut changed, mut is_final) = (Vec::new(), true);
        for rule in rules_only_in(from, to) {
            let follows = budget.turn(steps, || reasoner.entails(to, rule, budget))?;
            is_final &= follows.is_some();
            changed.extend((follows != Some(true)).then_some(rule));
        }
        let within: OrderedSet<Subject> = edit.within(&reach(from, changed), self.direction).into_iter().collect();
        self.open.retain(|subject| within.contains(subject));
        self.is_narrowed = is_final;
        Ok(())
    }

    /// A turn of `steps` at a containment for each subject that is left over.
    pub fn one_by_one(&mut self, reasoner: &Reasoner, edit: &Edit, steps: u64, budget: &Budget) -> Limited<()> {
        if !self.is_narrowed && self.left_over().iter().any(|subject| matches!(subject, Subject::Predicate(_))) {
            self.narrow(reasoner, edit, steps, budget)?;
        }
        let subjects = self.left_over();
        // While the search is being set up, it is the better bet for a predicate.
        let steps = |subject| {
            if self.climb.is_none() && !matches!(subject, Subject::Query(_)) {
                steps / subjects.len() as u64
            } else {
                steps
            }
        };
        let turns: Vec<(Subject, u64)> = subjects.iter().map(|&subject| (subject, steps(subject))).collect();
        for (subject, steps) in turns.into_iter().filter(|&(_, steps)| steps >= BETWEEN_CHECKS / 4) {
            let [from, to] = edit.versions(self.direction).map(|ontology| edit.omq(subject, ontology));
            let Some(witness) = budget.turn(steps, || reasoner.contain(&from, &to, budget).settled())? else {
                continue;
            };
            self.lost.extend(witness.map(|witness| (subject, Found::Witness(witness))));
            self.open.shift_remove(&subject);
        }
        if self.open.is_empty() {
            self.stage = Stage::Ended;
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
            (Some(Found::Loss(loss)), Some(climb)) => climb.witness(reasoner, loss, budget),
            (Some(Found::Witness(witness)), _) => {
                let from = edit.omq(subject, edit.versions(self.direction)[0]);
                let explanation = reasoner.explain(&from, &witness.database, &witness.answer, budget)?;
                Ok(explanation.map(|explanation| ((**witness).clone(), explanation.proof)))
            }
            _ => Ok(None),
        }
    }
}
