//! The search itself: derive what is certain, make one choice, and on a clash jump back to the latest choice behind it.

mod basis;
mod borrow;
mod count;
mod data;
mod derive;
mod graph;
mod label;
mod roots;
mod state;

pub use basis::Basis;
pub use graph::{Graph, Id, Snapshot, Status};
use graph::{Mark, Task};
pub use state::Search;
use state::{Guess, Halt, Step};

use super::program::{Name, Names};
use crate::budget::Limited;

/// How a search ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Model,
    /// There is no model with the choices from this level up to the floor; without a level, none at all.
    Clash(Option<u32>),
}

impl Search<'_> {
    /// Adds the individuals and the facts to an empty graph.
    pub fn add_facts(&mut self) -> Step {
        for _ in 0..self.program.individuals.len().max(1) {
            self.add_root(Basis::CERTAIN)?;
        }
        for numbers in self.program.different.clone() {
            let group = self.new_group();
            for id in numbers.into_iter().map(Id::new) {
                if self.graph[id].marked(group).is_some() {
                    return Err(Halt::Clash(Basis::CERTAIN));
                }
                self.graph.mark(id, group, Basis::CERTAIN);
            }
        }
        for (number, name) in self.program.members.clone() {
            self.add(Id::new(number), name, Basis::CERTAIN)?;
        }
        for (from, link, to) in self.program.edges.clone() {
            self.add_edge(Id::new(from), link, Id::new(to), Basis::CERTAIN)?;
        }
        self.graph.have_roots_changed = true;
        Ok(())
    }

    /// Adds a root with a name. It rests on the floor, as it is no part of the models of other questions.
    pub fn add_goal(&mut self, goal: Name) -> Step {
        let basis = self.graph.bases.with(self.floor, Basis::CERTAIN);
        let root = self.add_root(basis)?;
        self.add(root, goal, basis)
    }

    /// Goes on from `start` to a model. It has as few of the `avoided` facts as it can, and the first only if it must.
    pub fn run(
        &mut self,
        start: impl FnOnce(&mut Self) -> Step,
        avoided: &[(Id, Name)],
    ) -> Limited<End> {
        let mut progress = start(self).map(|()| true);
        loop {
            progress = match progress {
                Ok(true) => self.advance(avoided),
                Ok(false) => return Ok(End::Model),
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::Clash(basis)) => {
                    let levels = Vec::from_iter(self.graph.bases.levels(basis));
                    if levels.first().is_none_or(|&latest| latest <= self.floor) {
                        return Ok(End::Clash(levels.last().copied()));
                    }
                    self.budget.spend(16 + levels.len())?;
                    self.reverse(&levels).map(|()| true)
                }
            };
        }
    }

    /// Undoes the first of these choices, and takes its opposite, which rests on the others.
    fn reverse(&mut self, levels: &[u32]) -> Step {
        let at = (levels[0] - self.floor - 1) as usize;
        let (guess, snapshot) = self.choices[at];
        self.choices.truncate(at);
        self.graph.restore(&snapshot);
        let basis = levels[1..]
            .iter()
            .rev()
            .fold(Basis::CERTAIN, |rest, &level| {
                self.graph.bases.with(level, rest)
            });
        match guess {
            Guess::Head(id, name, clause) => {
                // What fails once tends to fail again.
                let heads = &mut self.program.clauses[clause as usize].heads;
                heads.retain(|head| *head != name);
                heads.push(name);
                self.graph.disjunctions.repeat();
                self.forbid(id, name, basis)
            }
            Guess::Lacks(id, name) => self.add(id, name, basis),
            Guess::Same(one, other) => {
                let group = self.new_group();
                [one, other]
                    .into_iter()
                    .for_each(|id| self.graph.mark(id, group, basis));
                Ok(())
            }
            Guess::Cell(id, cell) => {
                self.graph.mark(id, Mark::NotCell(cell), basis);
                Ok(())
            }
            Guess::Borrowed(id) => self.distrust(id),
        }
    }

    /// Does the most urgent piece of work. False if there is none.
    fn advance(&mut self, avoided: &[(Id, Name)]) -> Step<bool> {
        self.budget.tick()?;
        self.propagate()?;
        if let Some(&(id, name)) = avoided.get(self.graph.assumed) {
            self.graph.assumed += 1;
            self.avoid(id, name)?;
        } else if let Some(id) = self.graph.next(Task::Count) {
            if !self.graph[id].is_gone() {
                self.count(id)?;
            }
        } else if let Some((id, clause, basis)) = self.graph.disjunctions.pop() {
            self.branch(id, clause, basis)?;
        } else if let Some(id) = self.graph.next(Task::Examine) {
            self.examine(id)?;
        } else if let Some(id) = self.graph.next(Task::Wake) {
            if matches!(self.graph[id].status, Status::Asleep(None)) && !self.borrow(id)? {
                self.wake_as_lender(id)?;
            }
        } else if std::mem::take(&mut self.graph.have_roots_changed)
            && !self.program.root_rules.is_empty()
        {
            self.fire_root_rules()?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn avoid(&mut self, id: Id, name: Name) -> Step {
        let (id, merged) = self.graph.resolve(id);
        if self.graph[id].has(name) {
            return Ok(());
        }
        let basis = self.union(merged, self.graph[id].basis);
        let basis = self.choose(Guess::Lacks(id, name), basis);
        self.forbid(id, name, basis)
    }

    /// Gives a node a head of a clause whose body it has.
    fn branch(&mut self, id: Id, clause: u32, basis: Basis) -> Step {
        let (node, heads) = (
            &self.graph[id],
            &self.program.clauses[clause as usize].heads,
        );
        self.budget
            .spend(heads.len() * (1 + node.marks.len() / 8))?;
        if node.is_gone() || heads.iter().any(|&head| node.has(head)) {
            return Ok(());
        }
        let open: Names = heads
            .iter()
            .copied()
            .filter(|&head| node.marked(Mark::Lacks(head)).is_none())
            .take(2)
            .collect();
        if let [head, _] = open[..] {
            let basis = self.choose(Guess::Head(id, head, clause), basis);
            return self.add(id, head, basis);
        }
        let lacks = Vec::from_iter(
            heads
                .iter()
                .filter_map(|&head| node.marked(Mark::Lacks(head))),
        );
        let basis = self.union_all(lacks.into_iter().chain([basis]));
        open.first()
            .map_or(Err(Halt::Clash(basis)), |&only| self.add(id, only, basis))
    }

    fn examine(&mut self, id: Id) -> Step {
        let status = self.graph[id].status;
        match status {
            Status::Value => self.give_value(id)?,
            Status::Asleep(_) if !self.borrow(id)? => {
                self.graph.set_status(id, Status::Asleep(None));
                self.graph.schedule(Task::Wake, id);
            }
            Status::Blocked(blocker) if self.can_block(id, blocker)? => {}
            Status::Awake | Status::Blocked(_) => {
                self.graph.set_status(id, Status::Awake);
                self.graph.tell_borrowers(id);
                self.expand(id)?;
            }
            _ => {}
        }
        Ok(())
    }
}
