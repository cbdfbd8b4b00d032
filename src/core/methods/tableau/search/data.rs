//! Giving a data node a value: a cell of all its ranges.

use std::cmp::Reverse;

use super::basis::Basis;
use super::graph::{Id, Mark, Task};
use super::state::{Guess, Halt, Search, Step};
use crate::budget::Doubt;
use crate::logic::OrderedMap;
use crate::methods::tableau::program::{Effect, Name, ValueTest, Values};
use crate::methods::tableau::values::{Intervals, Range, Size};

/// How many cells are compared to find a large one.
const COMPARED: usize = 32;

impl Search<'_> {
    fn values(&self) -> &Values {
        self.program
            .values
            .as_ref()
            .expect("a program with a data property has values")
    }

    /// Where the value of a node may lie, and why.
    fn allowed(&mut self, id: Id) -> (Range, Basis) {
        let (node, values) = (&self.graph[id], self.values());
        let (mut allowed, mut bases) = (values.cells.everything(), vec![node.basis]);
        for &(name, basis) in node.label.entries() {
            if let Effect::Within(range) = self.program.meaning(name).effect {
                allowed = allowed.intersection(&values.ranges[range]);
                bases.push(basis);
            }
        }
        let mut excluded = Vec::new();
        for &(mark, basis) in &node.marks {
            match mark {
                Mark::Cell(cell) => excluded.extend([0..cell, cell + 1..values.cells.count()]),
                Mark::NotCell(cell) => excluded.push(cell..cell + 1),
                _ => continue,
            }
            bases.push(basis);
        }
        let left = Intervals::of(excluded).complement(values.cells.count());
        (
            allowed.intersection(&Range {
                lower: left.clone(),
                upper: left,
            }),
            self.union_all(bases),
        )
    }

    /// The tests that a node may pass in a cell, each with the basis of the edge that it is about, and with whether all
    /// that is `allowed` passes it.
    fn tests(&self, id: Id, cell: u32, allowed: &Range) -> Vec<(Name, Basis, bool)> {
        let (node, values) = (&self.graph[id], self.values());
        let wide = values
            .wide_tests
            .iter()
            .filter(|(_, passing)| passing.upper.contains(cell));
        let all = values
            .single_tests
            .get(&cell)
            .into_iter()
            .flatten()
            .chain(wide);
        let outcome = |(test, passing): &(ValueTest, Range)| {
            let edge = self
                .graph
                .edges(id)
                .find(|edge| self.program.is_below(edge.link.inverted(), test.link))?;
            let is_stated = node
                .label
                .names()
                .any(|name| self.program.meaning(name).effect == Effect::Within(test.range));
            Some((
                test.name,
                edge.basis,
                is_stated || allowed.upper.is_subset(&passing.lower),
            ))
        };
        all.filter(|(test, _)| !node.has(test.name))
            .filter_map(outcome)
            .collect()
    }

    pub fn give_value(&mut self, id: Id) -> Step {
        self.budget
            .spend(16 + self.graph[id].marks.len() + self.values().wide_tests.len())?;
        let (allowed, basis) = self.allowed(id);
        self.count_values(id, &allowed.upper)?;
        let candidates = allowed.lower.iter().take(COMPARED);
        let largest =
            candidates.min_by_key(|&cell| Reverse(self.values().cells.size(cell).least()));
        let Some(cell) = largest.or(allowed.upper.iter().next()) else {
            return Err(Halt::Clash(basis));
        };
        let mut is_sure = allowed.lower.contains(cell);
        for (name, edge, passes) in self.tests(id, cell, &allowed) {
            if passes {
                let basis = self.union(basis, edge);
                self.add(id, name, basis)?;
            } else {
                is_sure = false;
            }
        }
        if allowed.upper.single().is_none() {
            // A choice waits until the tests that need none have had their effects.
            self.graph.schedule(Task::Examine, id);
            if self.graph.changed.is_empty() {
                let basis = self.choose(Guess::Cell(id, cell), self.graph[id].basis);
                self.graph.mark(id, Mark::Cell(cell), basis);
            }
            return Ok(());
        }
        if self.graph[id].cell().is_none() {
            self.graph.mark(id, Mark::Cell(cell), basis);
        }
        self.graph
            .doubts
            .extend((!is_sure).then_some((id, Doubt::Datatype)));
        self.share_cell(id, cell)
    }

    /// An individual has no more different values in some cells than those hold. To try each way to place them would not end.
    fn count_values(&mut self, id: Id, cells: &Intervals) -> Step {
        let parent = self.graph[id].parent;
        let Some(parent) = parent.filter(|_| cells.single().is_none()) else {
            return Ok(());
        };
        let (mut room, most) = (0u64, self.graph[parent].edges.len() as u64);
        for cell in cells.iter() {
            match self.values().cells.size(cell) {
                Size::Exactly(size) if room.saturating_add(size) < most => room += size,
                _ => return Ok(()),
            }
        }
        self.budget.spend(4 * most as usize)?;
        let mut within = OrderedMap::default();
        for other in Vec::from_iter(self.graph.children(parent)) {
            let (allowed, basis) = self.allowed(other);
            within.extend(allowed.upper.is_subset(cells).then_some((other, basis)));
        }
        let Some(crowd) = self.crowd(within.keys().copied(), room) else {
            return Ok(());
        };
        let bases = crowd
            .into_iter()
            .flat_map(|(id, basis)| [within[&id], basis]);
        Err(Halt::Clash(self.union_all(bases)))
    }

    /// The values of one individual get different members of their cell, as far as it has them.
    fn share_cell(&mut self, id: Id, cell: u32) -> Step {
        let Some(parent) = self.graph[id].parent else {
            return Ok(());
        };
        self.graph.have_roots_changed |= parent.index() < self.program.individuals.len();
        self.budget.spend(self.graph[parent].edges.len() / 4)?;
        let mut sharing = Vec::from_iter(
            self.graph
                .children(parent)
                .filter(|&other| self.graph[other].cell().is_some_and(|it| it.0 == cell)),
        );
        sharing.sort_unstable();
        sharing.dedup();
        let size = self.values().cells.size(cell);
        if sharing.len() as u64 <= size.least() {
            return Ok(());
        }
        if let Size::AtLeast(_) = size {
            self.graph.doubts.push((id, Doubt::Datatype));
            return Ok(());
        }
        self.graph.schedule(Task::Examine, id);
        if !self.graph.changed.is_empty() {
            return Ok(());
        }
        let bases = |id: Id| {
            [
                self.graph[id].basis,
                self.graph[id].cell().map_or(Basis::CERTAIN, |it| it.1),
            ]
        };
        self.reduce(
            &sharing.into_iter().map(|id| (id, bases(id))).collect(),
            size.least(),
            Basis::CERTAIN,
        )
    }
}
