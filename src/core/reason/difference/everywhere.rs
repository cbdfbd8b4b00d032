//! The difference on all databases. Losses are looked for in both directions before anything is proved, and then all
//! the parts take turns, so that one without an end starves no other.

use super::climb::Search;
use super::losses::Losses;
use super::{Change, Direction, Edit, Subject};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::reason::Reasoner;
use crate::reason::turns::{Share, Tasks, schedule};
use crate::reason::witness::Witness;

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
    /// [`Losses::is_searching`] after the last turn. That goes through the open subjects, so each of them cannot ask.
    is_searching: [bool; 2],
}

/// A part of the work in one direction.
#[derive(Clone, Copy)]
pub enum Part {
    Search(Search),
    /// Closing the subjects that only entailed rules feed.
    Narrowing,
    /// A containment for one of this many subjects that no search will decide.
    Alone(Subject, usize),
}

impl Difference {
    /// With nothing decided yet but what no differing rule can reach.
    pub fn new(reasoner: &Reasoner, edit: &Edit) -> Difference {
        let edit = edit.with_names();
        let losses = Direction::BOTH.map(|direction| Losses::new(&edit, direction));
        Difference {
            reasoner: reasoner.clone(),
            edit,
            is_searching: losses.each_ref().map(Losses::is_searching),
            losses,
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
        Ok(found.map(|(witness, proof)| {
            let blamed = self.edit.blamed(&proof, direction);
            Evidence {
                witness,
                proof,
                blamed,
            }
        }))
    }

    /// Goes on until everything is decided that can be. After a spent budget it can be called again.
    pub fn decide(&mut self, budget: &Budget) -> Limited<()> {
        let rules = self.edit.old.rules().len().max(self.edit.new.rules().len());
        schedule(self, allowances::LOSSES.of(rules), budget)
    }
}

impl Tasks for Difference {
    /// With its direction.
    type Task = (Part, usize);

    fn tasks(&self) -> Vec<Self::Task> {
        let searches = Search::ALL
            .into_iter()
            .flat_map(|search| [0, 1].map(|at| (Part::Search(search), at)));
        let mut tasks = Vec::from_iter(searches);
        for (at, losses) in self.losses.iter().enumerate() {
            let subjects = losses.left_over();
            tasks.push((Part::Narrowing, at));
            tasks.extend(
                subjects
                    .iter()
                    .map(|&subject| (Part::Alone(subject, subjects.len()), at)),
            );
        }
        tasks
    }

    fn share(&self, (part, at): Self::Task) -> Option<Share> {
        let losses = &self.losses[at];
        match part {
            Part::Search(search) => losses.needs(search).then_some(Share::WHOLE),
            Part::Narrowing => losses.needs_narrowing().then_some(Share::WHOLE),
            Part::Alone(subject, _) if !losses.is_left_over(subject) => None,
            // While a search for all predicates goes on, it is the better bet for one of them.
            Part::Alone(subject, count)
                if !matches!(subject, Subject::Query(_)) && self.is_searching[at] =>
            {
                Some(Share::minor_among(count))
            }
            Part::Alone(..) => Some(Share::MINOR),
        }
    }

    fn work(&mut self, (part, at): Self::Task, steps: u64, budget: &Budget) -> Limited<()> {
        let Difference {
            reasoner,
            edit,
            losses,
            ..
        } = self;
        let aim = steps / allowances::AIM_FOR_LOSSES;
        let done = match part {
            Part::Search(search) => losses[at].climb(reasoner, edit, search, aim, budget),
            Part::Narrowing => losses[at].narrow(reasoner, edit, aim, budget),
            Part::Alone(subject, _) => losses[at].decide_alone(reasoner, edit, subject, budget),
        };
        if !matches!(part, Part::Alone(Subject::Query(_), _)) {
            self.is_searching[at] = losses[at].is_searching();
        }
        done
    }
}
