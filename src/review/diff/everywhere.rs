//! The difference on all databases. Losses are looked for in both directions before anything is proved, and then all
//! the parts take turns, so that one without an end starves no other.

use super::climb::Search;
use super::losses::Losses;
use super::{Change, Direction, Edit, Subject};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Proof;
use crate::reason::{Reasoner, Witness};

/// Steps in the first turn of each part, besides those for the size of the ontology.
const FIRST_TURN: u64 = 2_000_000;

/// Why a subject changes.
pub struct Evidence {
    pub witness: Witness,
    /// The derivation of the witness's answer, under the version that has it.
    pub proof: Proof,
    /// The numbers of the rules of that proof which the other version lacks.
    pub blamed: Vec<usize>,
}

pub struct Difference {
    reasoner: Reasoner,
    edit: Edit,
    /// By direction.
    losses: [Losses; 2],
    /// The budget that left something undecided.
    pub stop: Option<Stop>,
}

impl Difference {
    /// With nothing decided yet but what no differing rule can reach.
    pub(in crate::review) fn new(reasoner: &Reasoner, edit: &Edit) -> Difference {
        let losses = Direction::BOTH.map(|direction| Losses::new(edit, direction));
        Difference {
            reasoner: reasoner.clone(),
            edit: edit.clone(),
            losses,
            stop: None,
        }
    }

    pub fn change(&self, subject: Subject) -> Change {
        let [loses, gains] = self.losses.each_ref().map(|losses| losses.is_lost(subject));
        Change { loses, gains }
    }

    /// For a proven change. Witnesses are shrunk on demand, since there can be thousands.
    pub fn evidence(
        &mut self,
        subject: Subject,
        direction: Direction,
        budget: &Budget,
    ) -> Limited<Option<Evidence>> {
        let found =
            self.losses[direction as usize].witness(&self.reasoner, &self.edit, subject, budget)?;
        let [_, other] = self.edit.versions(direction);
        Ok(found.map(|(witness, proof)| {
            let blamed = proof
                .rules()
                .iter()
                .filter(|rule| !other.has(rule))
                .map(|rule| rule.number)
                .collect();
            Evidence {
                witness,
                proof,
                blamed,
            }
        }))
    }

    /// How many parts have work left.
    fn parts(&self) -> usize {
        let searches = |losses: &Losses| {
            Search::ALL
                .into_iter()
                .filter(|&search| losses.needs(search))
                .count()
        };
        self.losses
            .iter()
            .map(|losses| searches(losses) + losses.left_over().len())
            .sum()
    }

    /// Goes on until everything is decided. After a spent budget it can be called again.
    pub(in crate::review) fn decide(&mut self, budget: &Budget) -> Limited<()> {
        let mut steps = FIRST_TURN
            + 1_000 * self.edit.old.rules().len().max(self.edit.new.rules().len()) as u64;
        while self.parts() > 0 {
            budget.poll()?;
            for search in Search::ALL {
                for at in 0..2 {
                    let steps = if search == Search::Table && self.parts() == 1 {
                        u64::MAX
                    } else {
                        steps
                    };
                    // A step that is cut short is lost, so the hard limit lies well past the one that it keeps to.
                    let losses = &mut self.losses[at];
                    budget.turn(steps.saturating_mul(4), || {
                        losses.climb(&self.reasoner, &self.edit, search, steps, budget)
                    })?;
                }
            }
            for losses in &mut self.losses {
                losses.one_by_one(&self.reasoner, &self.edit, steps, budget)?;
            }
            steps = steps.saturating_mul(4);
        }
        Ok(())
    }
}

impl Reasoner {
    /// Which subjects lose an answer by an edit, and which gain one, on some database over the schema.
    pub fn difference(&self, edit: &Edit, budget: &Budget) -> Difference {
        let mut difference = Difference::new(self, edit);
        difference.stop = difference.decide(budget).err();
        difference
    }
}
