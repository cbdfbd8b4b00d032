//! Giving a node the neighbours that it needs, and no more than it may have.

use smallvec::SmallVec;

use super::basis::Basis;
use super::graph::{Id, Mark, Status, Task};
use super::state::{Guess, Halt, Search, Step};
use crate::budget::Doubt;
use crate::logic::{Map, OrderedMap};
use crate::methods::tableau::program::{Count, Effect, Name};

/// The most children that one name makes.
const MOST_CHILDREN: u64 = 100_000;

impl Search<'_> {
    /// What a name among the needs or the limits of a node counts.
    pub fn counted_by(&self, name: Name) -> Count {
        match self.program.meaning(name).effect {
            Effect::AtLeast(count) | Effect::AtMost(count) => count,
            _ => unreachable!("only the names that count are listed as needs or limits"),
        }
    }

    /// The neighbours that count, with repeats. A node in another's tree may be blocked, so a root cannot rely on it.
    pub fn witnesses(&self, id: Id, Count { link, filler, .. }: Count) -> impl Iterator<Item = Id> {
        let is_safe = move |other: Id| {
            self.graph[id].parent.is_some()
                || self.graph[other].parent.is_none_or(|parent| parent == id)
        };
        let linked = self.graph[id]
            .edges
            .iter()
            .filter(move |edge| self.program.is_below(edge.link, link))
            .map(|edge| edge.to);
        linked.filter(move |&other| {
            !self.graph[other].is_gone() && self.graph[other].has(filler) && is_safe(other)
        })
    }

    /// A group that has more than `most` of some different nodes, with those nodes.
    pub(super) fn crowd(
        &self,
        nodes: impl Iterator<Item = Id>,
        most: u64,
    ) -> Option<Vec<(Id, Basis)>> {
        let mut groups = Map::<u32, Vec<(Id, Basis)>>::default();
        for id in nodes {
            for (group, basis) in self.graph[id].groups() {
                let members = groups.entry(group).or_default();
                members.push((id, basis));
                if members.len() as u64 > most {
                    return groups.remove(&group);
                }
            }
        }
        None
    }

    fn is_met(&self, id: Id, need: Count) -> bool {
        if need.count == 1 {
            return self.witnesses(id, need).next().is_some();
        }
        let mut witnesses = Vec::from_iter(self.witnesses(id, need));
        witnesses.sort_unstable();
        witnesses.dedup();
        self.crowd(witnesses.into_iter(), need.count - 1).is_some()
    }

    /// Makes the children that an awake node lacks, unless it or a node above it can be blocked.
    pub fn expand(&mut self, id: Id) -> Step {
        let node = &self.graph[id];
        self.budget
            .spend(node.needs.len() * (1 + node.edges.len() / 8))?;
        let unmet: SmallVec<[Name; 8]> = node
            .needs
            .iter()
            .copied()
            .filter(|&need| !self.is_met(id, self.counted_by(need)))
            .collect();
        if unmet.is_empty() || self.block_on_the_way_to(id)? {
            return Ok(());
        }
        for name in unmet {
            let (need, basis) = (
                self.counted_by(name),
                self.graph[id].holds(name).unwrap_or_default(),
            );
            if need.count > MOST_CHILDREN {
                self.graph.doubts.push((id, Doubt::Count));
            } else if let (Effect::Individual(number), 1) =
                (self.program.meaning(need.filler).effect, need.count)
            {
                let (root, merged) = self.graph.resolve(Id::new(number));
                let basis = self.union(basis, merged);
                self.add_edge(id, need.link, root, basis)?;
            } else if !self.is_met(id, need) {
                self.add_children(id, need, basis)?;
            }
        }
        Ok(())
    }

    fn add_children(&mut self, id: Id, need: Count, basis: Basis) -> Step {
        let status = if self.program.role(need.link).is_data {
            Status::Value
        } else {
            Status::Asleep(None)
        };
        let group = (need.count > 1).then(|| self.new_group());
        for _ in 0..need.count {
            let child = self.graph.add_node(status, Some(id), basis);
            group
                .into_iter()
                .for_each(|group| self.graph.mark(child, group, basis));
            self.add(child, need.filler, basis)?;
            self.add_edge(id, need.link, child, basis)?;
        }
        Ok(())
    }

    pub fn new_group(&mut self) -> Mark {
        self.graph.groups += 1;
        Mark::Group(self.graph.groups)
    }

    /// Takes one step towards the limits of a node.
    pub fn count(&mut self, id: Id) -> Step {
        for name in self.graph[id].limits.clone() {
            let limit = self.counted_by(name);
            self.budget.spend(1 + self.graph[id].edges.len() / 4)?;
            let linked = self
                .graph
                .edges(id)
                .filter(|edge| self.program.is_below(edge.link, limit.link));
            let counted: OrderedMap<Id, [Basis; 2]> = linked
                .filter_map(|edge| {
                    Some((
                        edge.to,
                        [edge.basis, self.graph[edge.to].holds(limit.filler)?],
                    ))
                })
                .collect();
            if self.graph[id].parent.is_none() {
                self.make_roots(id, counted.keys().copied());
            }
            if counted.len() as u64 > limit.count {
                self.graph.schedule(Task::Count, id);
                let basis = self.graph[id].holds(name).unwrap_or_default();
                return self.reduce(&counted, limit.count, basis);
            }
        }
        Ok(())
    }

    /// A model has many copies of a node in a tree, and a root would count them all. So such a node becomes a root.
    fn make_roots(&mut self, root: Id, counted: impl Iterator<Item = Id>) {
        for id in counted {
            if self.graph[id].parent.is_some_and(|parent| parent != root) {
                self.graph.make_root(id);
                self.graph.set_status(id, Status::Awake);
                self.graph.schedule(Task::Count, id);
                self.graph.schedule(Task::Examine, id);
            }
        }
    }

    /// Merges two of the nodes, of which there are more than `most`.
    pub fn reduce(
        &mut self,
        counted: &OrderedMap<Id, [Basis; 2]>,
        most: u64,
        limit: Basis,
    ) -> Step {
        if let Some(crowd) = self.crowd(counted.keys().copied(), most) {
            let all = crowd
                .into_iter()
                .flat_map(|(id, basis)| counted[&id].into_iter().chain([basis]));
            return Err(Halt::Clash(self.union_all(all.chain([limit]))));
        }
        let mut clash = limit;
        for (at, (&id, &bases)) in counted.iter().enumerate().take(most as usize + 1) {
            self.budget.spend(at)?;
            let own = self.union_all(bases);
            for (&earlier, &more) in &counted[..at] {
                if let Some(difference) = self.difference(earlier, id) {
                    clash = self.union(clash, difference);
                    continue;
                }
                let basis = self.union_all(more.into_iter().chain([own, limit]));
                let basis = if most == 1 {
                    basis
                } else {
                    self.choose(Guess::Same(earlier, id), basis)
                };
                return self.merge(earlier, id, basis);
            }
            clash = self.union(clash, own);
        }
        Err(Halt::Clash(clash))
    }
}
