//! The indexes of a program, which need all of its clauses and roles.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::clauses::Clausifier;
use crate::budget::{Budget, Limited};
use crate::logic::{Concept, Map, OrderedSet, SymbolTable};
use crate::methods::tableau::program::{Link, Name, Program, Role, State, Values};
use crate::methods::tableau::values::Cells;

/// Everything that `start` leads to, itself first.
fn reachable<T: Copy + Eq + std::hash::Hash, I: IntoIterator<Item = T>>(
    start: impl IntoIterator<Item = T>,
    next: impl Fn(T) -> I,
) -> OrderedSet<T> {
    let (mut found, mut at) = (OrderedSet::from_iter(start), 0);
    while let Some(&item) = found.get_index(at) {
        found.extend(next(item));
        at += 1;
    }
    found
}

impl Clausifier<'_> {
    pub fn finish(
        mut self,
        inclusions: &[[Link; 2]],
        datatypes: Map<Arc<str>, Concept>,
        table: &SymbolTable,
    ) -> Limited<Program> {
        let count = 2 * self.program.properties.len();
        let mut parents = vec![Vec::new(); count];
        for &[sub, sup] in inclusions {
            parents[sub.index()].push(sup);
            parents[sub.inverted().index()].push(sup.inverted());
        }
        for link in (0..count).map(Link::new) {
            let all = reachable([link], |link| parents[link.index()].iter().copied());
            self.budget
                .spend(all.len() + self.loop_tests.len() + self.program.edge_rules.len())?;
            let mut above = FixedBitSet::with_capacity(count);
            above.extend(all.iter().map(|link| link.index()));
            let rules = self.program.edge_rules.iter().enumerate();
            self.program.roles.push(Role {
                above,
                is_data: self
                    .joints
                    .is_data(self.program.properties[link.index() / 2]),
                range: Vec::new(),
                on_loop: self
                    .loop_tests
                    .iter()
                    .filter(|(tested, _)| all.contains(tested))
                    .map(|&(_, name)| name)
                    .collect(),
                edge_rules: rules
                    .filter(|(_, rule)| rule.links.iter().any(|it| all.contains(it)))
                    .map(|(at, _)| at)
                    .collect(),
            });
        }
        self.program.index_clauses();
        self.program.index_ranges(self.budget)?;
        if self.program.roles.iter().any(|role| role.is_data) {
            let tested =
                Vec::from_iter(self.value_tests.iter().map(|test| &self.ranges[test.range]));
            let cells = Cells::new(
                &Vec::from_iter(&self.ranges),
                &tested,
                datatypes,
                table,
                self.budget,
            )?;
            let ranges = self
                .ranges
                .iter()
                .map(|range| self.budget.spend(8).map(|()| cells.range(range, table)))
                .collect::<Limited<_>>()?;
            let mut values = Values {
                cells,
                ranges,
                single_tests: Map::default(),
                wide_tests: Vec::new(),
            };
            for (&test, concept) in self.value_tests.iter().zip(tested) {
                let passing = values.cells.test(concept, table);
                match passing.upper.single() {
                    Some(cell) => values
                        .single_tests
                        .entry(cell)
                        .or_default()
                        .push((test, passing)),
                    None => values.wide_tests.push((test, passing)),
                }
            }
            self.program.values = Some(values);
        }
        Ok(self.program)
    }
}

impl Program {
    /// Files each clause under each name of its body, with the rarest of the others.
    fn index_clauses(&mut self) {
        let mut uses = vec![0; self.meanings.len()];
        self.clauses
            .iter()
            .flat_map(|clause| &clause.body)
            .for_each(|name| uses[name.index()] += 1);
        self.meanings
            .iter_mut()
            .for_each(|meaning| meaning.clauses.clear());
        for (at, clause) in (0..).zip(&self.clauses) {
            for &name in &clause.body {
                let others = clause.body.iter().copied().filter(|&other| other != name);
                let rarest = others
                    .min_by_key(|other| uses[other.index()])
                    .unwrap_or(name);
                self.meanings[name.index()].clauses.push((rarest, at));
            }
        }
        self.meanings
            .iter_mut()
            .for_each(|meaning| meaning.clauses.sort_unstable());
    }

    /// Moves what every node pushes to the roles. A range is not sent along chains whose last step gives it anyway.
    fn index_ranges(&mut self, budget: &Budget) -> Limited<()> {
        let pushes = std::mem::take(&mut self.meanings[Name::TOP.index()].pushes);
        let mut onward = Vec::new();
        let mut below = vec![Vec::new(); self.roles.len()];
        for (at, role) in self.roles.iter().enumerate() {
            role.above
                .ones()
                .for_each(|sup| below[sup].push(Link::new(at)));
        }
        for &(state, end) in &pushes {
            for &(step, target) in &self.states[state.index()].steps {
                budget.spend(below[step.index()].len())?;
                match target {
                    None => below[step.index()]
                        .iter()
                        .for_each(|link| self.roles[link.index()].range.push(end)),
                    Some(target) => onward.push((step, target, end)),
                }
            }
        }
        let given = Vec::from_iter(self.roles.iter().map(|role| {
            reachable(role.range.iter().copied(), |name| {
                self.meaning(name).implied.iter().copied()
            })
        }));
        let mut last_steps = Map::<State, Option<OrderedSet<Link>>>::default();
        for (step, target, end) in onward {
            let last = last_steps
                .entry(target)
                .or_insert_with(|| self.last_steps(target));
            budget.spend(1 + last.as_ref().map_or(0, OrderedSet::len))?;
            if !last
                .as_ref()
                .is_some_and(|last| last.iter().all(|link| given[link.index()].contains(&end)))
            {
                let name = self.following(Some(target), end);
                below[step.index()]
                    .iter()
                    .for_each(|link| self.roles[link.index()].range.push(name));
            }
        }
        for role in &mut self.roles {
            role.range.sort_unstable();
            role.range.dedup();
        }
        Ok(())
    }

    /// The links with which the paths from a state end, unless one has a test.
    fn last_steps(&self, start: State) -> Option<OrderedSet<Link>> {
        let states = reachable([start], |state| {
            self.states[state.index()]
                .steps
                .iter()
                .filter_map(|&(_, target)| target)
        });
        let moves = || states.iter().map(|state| &self.states[state.index()]);
        let last = moves()
            .flat_map(|moves| &moves.steps)
            .filter(|(_, target)| target.is_none());
        moves()
            .all(|moves| moves.tests.is_empty())
            .then(|| last.map(|&(link, _)| link).collect())
    }
}
