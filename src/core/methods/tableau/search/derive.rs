//! What follows without a choice: from a new name, a new edge, or a merge.

use super::basis::Basis;
use super::graph::{Edge, Id, Mark, Status, Task};
use super::state::{Halt, Search, Step};
use crate::methods::tableau::program::{Effect, Link, Name};

impl Search<'_> {
    #[inline]
    pub fn add(&mut self, id: Id, name: Name, basis: Basis) -> Step {
        if self.graph[id].has(name) {
            Ok(())
        } else {
            self.add_new(id, name, basis)
        }
    }

    fn add_new(&mut self, id: Id, name: Name, basis: Basis) -> Step {
        let node = &self.graph[id];
        if let Some(lack) = node.marked(Mark::Lacks(name)) {
            return Err(Halt::Clash(self.union(basis, lack)));
        }
        if matches!(node.status, Status::Asleep(_)) {
            self.graph.schedule(Task::Examine, id);
        } else if node.done as usize == node.label.len() {
            self.graph.changed.push(id);
        }
        self.graph.push_name(id, name, basis);
        if self.program.meaning(name).is_counted {
            for edge in Vec::from_iter(self.graph.edges(id)) {
                self.recount(edge.to);
            }
            self.examine_children(id);
        }
        Ok(())
    }

    fn recount(&mut self, id: Id) {
        if !self.graph[id].limits.is_empty() {
            self.graph.schedule(Task::Count, id);
        }
    }

    /// What a child may borrow depends on the limits around it.
    fn examine_children(&mut self, id: Id) {
        for child in Vec::from_iter(self.graph.children(id)) {
            self.graph.schedule(Task::Examine, child);
        }
    }

    /// Makes a node one whose names have their effects.
    pub fn wake(&mut self, id: Id) -> Step {
        let basis = self.graph[id].basis;
        self.graph.set_status(id, Status::Awake);
        self.graph[id].seeds = self.graph[id].label.len() as u32;
        self.graph.changed.push(id);
        if self.graph[id].label.get(Name::TOP).is_none() {
            self.graph.push_name(id, Name::TOP, basis);
        }
        for (name, everywhere) in self.graph.everywhere.clone() {
            let basis = self.union(basis, everywhere);
            self.add(id, name, basis)?;
        }
        Ok(())
    }

    pub fn add_root(&mut self, basis: Basis) -> Step<Id> {
        let id = self.graph.add_node(Status::Awake, None, basis);
        self.wake(id).map(|()| id)
    }

    /// Gives every name its effects.
    pub fn propagate(&mut self) -> Step {
        while let Some(id) = self.graph.changed.pop() {
            while !self.graph[id].is_gone()
                && let Some(&(name, basis)) = self.graph[id]
                    .label
                    .entries()
                    .get(self.graph[id].done as usize)
            {
                self.budget.spend(2)?;
                self.graph[id].done += 1;
                self.take_effect(id, name, basis)?;
            }
            self.graph.schedule(Task::Examine, id);
            self.graph.have_roots_changed |= id.index() < self.program.individuals.len();
            if self.program.has_conditions && !self.graph[id].is_gone() {
                self.examine_children(id);
                for edge in Vec::from_iter(self.graph.edges(id)) {
                    self.apply_edge_rules(id, edge.link, edge.to)?;
                    self.apply_edge_rules(edge.to, edge.link.inverted(), id)?;
                }
            }
        }
        Ok(())
    }

    fn take_effect(&mut self, id: Id, name: Name, basis: Basis) -> Step {
        for at in 0..self.program.meaning(name).implied.len() {
            self.add(id, self.program.meaning(name).implied[at], basis)?;
        }
        if !self.program.meaning(name).clauses.is_empty() {
            for clause in self.clauses_with(name, &[id]) {
                self.fire(id, clause)?;
            }
        }
        if !self.program.meaning(name).pushes.is_empty() {
            self.graph[id].pushers.push(name);
            self.budget.spend(self.graph[id].edges.len())?;
            for at in 0..self.graph[id].edges.len() {
                let edge = self.graph[id].edges[at];
                if !self.graph[edge.to].is_gone() {
                    self.push_along(id, name, edge)?;
                }
            }
        }
        match self.program.meaning(name).effect {
            Effect::None | Effect::Within(_) => {}
            Effect::AtLeast(_) => self.graph[id].needs.push(name),
            Effect::AtMost(_) => {
                self.graph[id].limits.push(name);
                self.recount(id);
                self.examine_children(id);
            }
            Effect::Individual(number) => {
                let (root, merged) = self.graph.resolve(Id::new(number));
                let basis = self.union(basis, merged);
                self.merge(id, root, basis)?;
            }
            Effect::Loop(link) => self.add_edge(id, link, id, basis)?,
            Effect::Somewhere(wanted) if !self.graph.somewhere.contains(&wanted) => {
                self.graph.somewhere.push(wanted);
                let root = self.add_root(basis)?;
                self.add(root, wanted, basis)?;
            }
            Effect::Everywhere(wanted) if self.graph.everywhere.iter().all(|it| it.0 != wanted) => {
                self.graph.everywhere.push((wanted, basis));
                self.budget.spend(self.graph.nodes.len())?;
                for other in self.graph.ids() {
                    if matches!(self.graph[other].status, Status::Awake | Status::Blocked(_)) {
                        let basis = self.union(basis, self.graph[other].basis);
                        self.add(other, wanted, basis)?;
                    }
                }
            }
            Effect::Somewhere(_) | Effect::Everywhere(_) => {}
            Effect::Doubt(doubt) => self.graph.doubts.push((id, doubt)),
        }
        Ok(())
    }

    /// The clauses with `name` in their body, of which one of the nodes has the rarest other name.
    #[inline]
    pub fn clauses_with(&self, name: Name, nodes: &[Id]) -> smallvec::SmallVec<[u32; 8]> {
        let clauses = &self.program.meaning(name).clauses;
        let labels = || nodes.iter().map(|&id| &self.graph[id].label);
        if clauses.len() <= 4 * labels().map(|label| label.len()).sum::<usize>() {
            let held = clauses
                .iter()
                .filter(|&&(other, _)| labels().any(|label| label.get(other).is_some()));
            return held.map(|&(_, clause)| clause).collect();
        }
        let with = |other: Name| {
            clauses[clauses.partition_point(|it| it.0 < other)..]
                .iter()
                .take_while(move |it| it.0 == other)
        };
        labels()
            .flat_map(|label| label.names())
            .flat_map(with)
            .map(|&(_, clause)| clause)
            .collect()
    }

    fn fire(&mut self, id: Id, number: u32) -> Step {
        let (clause, node) = (
            &self.program.clauses[number as usize],
            &self.graph.nodes[id.index()],
        );
        if !clause.body.iter().all(|&name| node.has(name))
            || clause.heads.iter().any(|&name| node.has(name))
        {
            return Ok(());
        }
        let premises = clause.body.iter().filter_map(|&name| node.holds(name));
        let basis = premises.fold(Basis::CERTAIN, |sum, basis| {
            self.graph.bases.union(sum, basis)
        });
        match clause.heads[..] {
            [] => return Err(Halt::Clash(basis)),
            [only] => self.add_new(id, only, basis)?,
            _ => self.graph.disjunctions.push((id, number, basis)),
        }
        Ok(())
    }

    #[inline]
    fn push_along(&mut self, from: Id, name: Name, edge: Edge) -> Step {
        self.pushed.clear();
        self.program.pushed(name, edge.link, &mut self.pushed);
        for at in 0..self.pushed.len() {
            if !self.graph[edge.to].has(self.pushed[at]) {
                let basis =
                    self.union(self.graph[from].holds(name).unwrap_or_default(), edge.basis);
                self.add_new(edge.to, self.pushed[at], basis)?;
            }
        }
        Ok(())
    }

    /// The basis of an edge that is included in `link`, if there is one.
    pub fn edge_between(&self, from: Id, link: Link, to: Id) -> Option<Basis> {
        let is_shorter = self.graph[from].edges.len() <= self.graph[to].edges.len();
        let (near, link, far) = if is_shorter {
            (from, link, to)
        } else {
            (to, link.inverted(), from)
        };
        self.graph[near]
            .edges
            .iter()
            .find(|edge| edge.to == far && self.program.is_below(edge.link, link))
            .map(|edge| edge.basis)
    }

    pub fn add_edge(&mut self, from: Id, link: Link, to: Id, basis: Basis) -> Step {
        if self.edge_between(from, link, to).is_some() {
            return Ok(());
        }
        let halves = [
            (from, Edge { link, to, basis }),
            (
                to,
                Edge {
                    link: link.inverted(),
                    to: from,
                    basis,
                },
            ),
        ];
        halves
            .into_iter()
            .for_each(|(id, edge)| self.graph.push_edge(id, edge));
        self.graph.have_roots_changed |= from.max(to).index() < self.program.individuals.len();
        for (id, edge) in halves {
            self.budget.spend(4 + self.graph[id].pushers.len())?;
            for at in 0..self.program.role(edge.link).range.len() {
                self.add(edge.to, self.program.role(edge.link).range[at], basis)?;
            }
            for at in 0..self.graph[id].pushers.len() {
                self.push_along(id, self.graph[id].pushers[at], edge)?;
            }
            if from == to {
                self.program
                    .role(edge.link)
                    .on_loop
                    .clone()
                    .into_iter()
                    .try_for_each(|name| self.add(id, name, basis))?;
            }
            self.recount(id);
            if self.graph[id].parent.is_some() {
                self.graph.schedule(Task::Examine, id);
            }
            self.apply_edge_rules(id, edge.link, edge.to)?;
        }
        Ok(())
    }

    fn apply_edge_rules(&mut self, from: Id, link: Link, to: Id) -> Step {
        for at in 0..self.program.role(link).edge_rules.len() {
            let rule = &self.program.edge_rules[self.program.role(link).edge_rules[at]];
            let ends = [
                self.graph[from].holds(rule.ends[0]),
                self.graph[to].holds(rule.ends[1]),
            ];
            let premises = rule
                .links
                .iter()
                .map(|&link| self.edge_between(from, link, to))
                .chain(ends);
            if let (Some(premises), head) = (premises.collect::<Option<Vec<_>>>(), rule.head) {
                let basis = self.union_all(premises);
                self.add_edge(from, head, to, basis)?;
            }
        }
        Ok(())
    }

    /// Why two nodes differ, if they are known to.
    pub fn difference(&mut self, one: Id, other: Id) -> Option<Basis> {
        let shared = |(group, basis)| Some((basis, self.graph[other].marked(Mark::Group(group))?));
        let (first, second) = self.graph[one].groups().find_map(shared)?;
        Some(self.union(first, second))
    }

    /// Makes two nodes one: a root rather than another node, and else the older. The other loses its children.
    pub fn merge(&mut self, one: Id, other: Id, basis: Basis) -> Step {
        if one == other {
            return Ok(());
        } else if let Some(difference) = self.difference(one, other) {
            return Err(Halt::Clash(self.union(basis, difference)));
        }
        let rank = |id: Id| (self.graph[id].parent.is_some(), id);
        let (kept, gone) = if rank(one) < rank(other) {
            (one, other)
        } else {
            (other, one)
        };
        let is_asleep = |id: Id| matches!(self.graph[id].status, Status::Asleep(_));
        if is_asleep(kept) && !is_asleep(gone) {
            self.wake(kept)?;
        }
        self.graph.prune_below(gone);
        let edges = Vec::from_iter(self.graph.edges(gone));
        self.graph.set_status(gone, Status::Merged(kept, basis));
        self.budget
            .spend(self.graph[gone].label.len() + edges.len())?;
        for (mark, own) in self.graph[gone].marks.clone() {
            let basis = self.union(basis, own);
            match mark {
                Mark::Lacks(name) => self.forbid(kept, name, basis)?,
                _ => self.graph.mark(kept, mark, basis),
            }
        }
        for (name, own) in self.graph[gone].label.entries().to_vec() {
            if !self.graph[kept].has(name) {
                let basis = self.union(basis, own);
                self.add_new(kept, name, basis)?;
            }
        }
        for edge in edges {
            let (to, basis) = (
                if edge.to == gone { kept } else { edge.to },
                self.union(basis, edge.basis),
            );
            self.add_edge(kept, edge.link, to, basis)?;
            // What it had of the node that is gone may now come from its parent, or from a root.
            self.graph.schedule(Task::Examine, to);
        }
        self.graph.schedule(Task::Examine, kept);
        self.graph.have_roots_changed |= kept.index() < self.program.individuals.len();
        Ok(())
    }

    /// Records that a node lacks a name.
    pub fn forbid(&mut self, id: Id, name: Name, basis: Basis) -> Step {
        if let Some(held) = self.graph[id].holds(name) {
            return Err(Halt::Clash(self.union(basis, held)));
        }
        self.graph.mark(id, Mark::Lacks(name), basis);
        Ok(())
    }
}
