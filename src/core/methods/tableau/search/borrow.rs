//! Using one node's tree for another.
//!
//! A new child sleeps. If some awake node *fits* in its place, the model has a copy of that *lender* there, and the
//! child costs nothing more. The copy may ask names of its new parent. Those are a guess: on a clash the child wakes,
//! and derives what really follows. An awake node is *blocked* by an older one with the same names, which ends the search.

use smallvec::SmallVec;

use super::basis::Basis;
use super::graph::{Id, Status, Task};
use super::label::scatter;
use super::state::{Guess, Search, Step};
use crate::methods::tableau::program::{Count, Effect, Link, Name};

/// How many of the oldest lenders are tried, and how many of the newest.
const TRIED: usize = 3;

/// The names that a node and its parent must get, if a lender is to fit.
type Demands = SmallVec<[(Id, Name); 8]>;

type Links = SmallVec<[Link; 2]>;

impl Search<'_> {
    /// The links from a node to its parent, sorted.
    fn links_up(&self, id: Id) -> Links {
        let node = &self.graph[id];
        let mut links: Links = node
            .edges
            .iter()
            .filter(|edge| Some(edge.to) == node.parent)
            .map(|edge| edge.link)
            .collect();
        links.sort_unstable();
        links
    }

    fn digest(&self, id: Id) -> u64 {
        self.links_up(id)
            .into_iter()
            .fold(self.graph[id].label.digest(), |sum, link| {
                sum.rotate_left(7) ^ scatter(link.index())
            })
    }

    /// What the names among `counting` count along `links`.
    fn counts<'s>(
        &'s self,
        counting: &'s [Name],
        links: &'s [Link],
    ) -> impl Iterator<Item = Count> + 's {
        counting
            .iter()
            .map(|&name| self.counted_by(name))
            .filter(|count| {
                links
                    .iter()
                    .any(|&link| self.program.is_below(link, count.link))
            })
    }

    /// Whether the lender could have a further name of `id` with no consequence below it.
    fn is_inert(&mut self, name: Name, id: Id, lender: Id) -> bool {
        let meaning = self.program.meaning(name);
        let has = |name: &Name| self.graph[lender].has(*name) || self.graph[id].has(*name);
        let is_met = |clause: u32| {
            let clause = &self.program.clauses[clause as usize];
            !clause.body.iter().all(has) || clause.heads.iter().any(has)
        };
        if meaning.effect != Effect::None
            || meaning.is_counted
            || !meaning.implied.iter().all(has)
            || !self
                .clauses_with(name, &[lender, id])
                .into_iter()
                .all(is_met)
        {
            return false;
        }
        let node = &self.graph[lender];
        meaning.pushes.is_empty()
            || self
                .graph
                .edges(lender)
                .filter(|edge| Some(edge.to) != node.parent)
                .all(|edge| {
                    self.pushed.clear();
                    self.program.pushed(name, edge.link, &mut self.pushed);
                    self.pushed
                        .iter()
                        .all(|&name| self.graph[edge.to].has(name))
                })
    }

    /// What it takes for a copy of `lender`, with the names of `id` too, to stand where `id` does.
    fn demands(&mut self, id: Id, lender: Id) -> Step<Option<Demands>> {
        let is_lender = self
            .graph
            .nodes
            .get(lender.index())
            .is_some_and(|node| node.status == Status::Awake)
            && lender != id;
        let (true, Some(parent)) = (is_lender, self.graph[id].parent) else {
            return Ok(None);
        };
        let links = self.links_up(id);
        let Some(former) = self.graph[lender]
            .parent
            .filter(|_| self.links_up(lender) == links)
        else {
            return Ok(None);
        };
        self.budget
            .spend(4 + self.graph[id].label.len() + self.graph[lender].pushers.len() / 2)?;
        let is_linked_twice = self.graph[parent].parent.is_none()
            && parent != former
            && self.graph[lender]
                .edges
                .iter()
                .any(|edge| edge.to == parent);
        let is_counted_anew = |limit: Count| {
            self.graph[parent].has(limit.filler) && !self.graph[former].has(limit.filler)
        };
        let has_other_edges = self.program.has_conditions
            && !(self.has_same_names(parent, former) && self.has_same_names(id, lender));
        if is_linked_twice
            || has_other_edges
            || self
                .counts(&self.graph[lender].limits, &links)
                .any(is_counted_anew)
        {
            return Ok(None);
        }
        let further: SmallVec<[Name; 8]> = self.graph[id]
            .label
            .names()
            .filter(|&name| !self.graph[lender].has(name))
            .collect();
        if !further.iter().all(|&name| self.is_inert(name, id, lender)) {
            return Ok(None);
        }
        self.pushed.clear();
        for &link in &links {
            for &name in self.graph[lender].pushers.iter().chain(&further) {
                self.program.pushed(name, link, &mut self.pushed);
            }
        }
        let mut demands: Demands = self
            .pushed
            .iter()
            .filter(|&&name| !self.graph[parent].has(name))
            .map(|&name| (parent, name))
            .collect();
        for need in self.counts(&self.graph[lender].needs, &links) {
            let is_up_to_parent = || {
                need.count > 1
                    || self
                        .witnesses(lender, need)
                        .all(|witness| witness == former)
            };
            if self.graph[former].has(need.filler)
                && !self.graph[parent].has(need.filler)
                && is_up_to_parent()
            {
                demands.push((parent, need.filler));
            }
        }
        let down: Links = links.iter().map(|link| link.inverted()).collect();
        let fillers = self
            .counts(&self.graph[parent].limits, &down)
            .map(|limit| limit.filler);
        demands.extend(
            fillers
                .filter(|&filler| self.graph[lender].has(filler) && !self.graph[id].has(filler))
                .map(|filler| (id, filler)),
        );
        let is_individual = |&(_, name): &(Id, Name)| {
            matches!(self.program.meaning(name).effect, Effect::Individual(_))
        };
        Ok((!demands.iter().any(is_individual)).then_some(demands))
    }

    fn has_same_names(&self, one: Id, other: Id) -> bool {
        let [one, other] = [one, other].map(|id| &self.graph[id].label);
        one.digest() == other.digest()
            && one.len() == other.len()
            && one.names().all(|name| other.get(name).is_some())
    }

    /// The key under which a node lends: the link to its parent, and the name that it was made for.
    fn kind(&self, id: Id) -> (Link, Name) {
        (
            self.graph[id].edges[0].link,
            self.graph[id].label.names().next().unwrap_or(Name::TOP),
        )
    }

    /// Finds a lender for a sleeping node. False if there is none.
    pub fn borrow(&mut self, id: Id) -> Step<bool> {
        if self.program.has_conditions {
            return Ok(false);
        }
        let digest = self.digest(id);
        let alike = self
            .graph
            .lenders
            .get(&self.kind(id))
            .map_or(&[][..], Vec::as_slice);
        let (oldest, others) = alike.split_at(alike.len().min(TRIED));
        let mut lenders: SmallVec<[Id; 8]> = self.graph[id]
            .lender()
            .into_iter()
            .chain(self.graph.by_seeds.get(&digest).copied())
            .collect();
        lenders.extend(
            oldest
                .iter()
                .chain(others.iter().rev().take(TRIED))
                .copied(),
        );
        let mut best = None::<(Id, Demands)>;
        for (at, &lender) in lenders.iter().enumerate() {
            let Some(demands) = (if lenders[..at].contains(&lender) {
                None
            } else {
                self.demands(id, lender)?
            }) else {
                continue;
            };
            if demands.is_empty() {
                self.graph.set_status(id, Status::Asleep(Some(lender)));
                return Ok(true);
            }
            // A lender that started from more than this node has would ask too much.
            let seeds = &self.graph[lender].label.entries()[..self.graph[lender].seeds as usize];
            if seeds.iter().all(|&(name, _)| self.graph[id].has(name)) {
                best = Some((lender, demands));
                break;
            }
        }
        let Some((lender, demands)) = best.filter(|_| !self.distrusted.contains(&digest)) else {
            return Ok(false);
        };
        // It is looked at again: with the demands, or when they have failed.
        self.graph.schedule(Task::Examine, id);
        let basis = self.choose(Guess::Borrowed(id), Basis::CERTAIN);
        let basis = self.union(basis, self.graph[id].basis);
        self.graph.set_status(id, Status::Asleep(Some(lender)));
        demands
            .into_iter()
            .try_for_each(|(node, name)| self.add(node, name, basis))
            .map(|()| true)
    }

    /// Wakes a node, which then lends to others.
    pub fn wake_as_lender(&mut self, id: Id) -> Step {
        self.graph.by_seeds.insert(self.digest(id), id);
        self.graph.add_lender(self.kind(id), id);
        self.wake(id)
    }

    pub fn distrust(&mut self, id: Id) -> Step {
        self.distrusted.insert(self.digest(id));
        self.wake_as_lender(id)
    }

    /// Two nodes with the same digest fit in each other's places: it covers all that they ask of their parents.
    fn digest_with_parent(&self, id: Id, parent: Id) -> u64 {
        let (node, links) = (&self.graph[id], self.links_up(id));
        if self.program.has_conditions {
            return self.digest(id) ^ self.graph[parent].label.digest().rotate_left(17);
        }
        let fillers = self
            .counts(&node.needs, &links)
            .chain(self.counts(&node.limits, &links))
            .map(|count| count.filler);
        fillers
            .filter(|&filler| self.graph[parent].has(filler))
            .fold(self.digest(id), |sum, filler| {
                sum.wrapping_add(scatter(filler.index()).rotate_left(17))
            })
    }

    pub fn can_block(&mut self, id: Id, blocker: Id) -> Step<bool> {
        Ok(blocker < id
            && self.has_same_names(id, blocker)
            && self
                .demands(id, blocker)?
                .is_some_and(|demands| demands.is_empty()))
    }

    /// Blocks the highest node on the way down to `id` that can be blocked. False if none can.
    pub fn block_on_the_way_to(&mut self, id: Id) -> Step<bool> {
        let path = std::iter::successors(Some(id), |&node| self.graph[node].parent);
        let path: SmallVec<[Id; 16]> = path.collect();
        self.budget.spend(4 * path.len())?;
        for pair in path.windows(2).rev() {
            let (node, digest) = (pair[0], self.digest_with_parent(pair[0], pair[1]));
            match self.graph.by_label.get(&digest).copied() {
                Some(blocker) if self.can_block(node, blocker)? => {
                    self.graph.prune_below(node);
                    self.graph.set_status(node, Status::Blocked(blocker));
                    return Ok(true);
                }
                _ => _ = self.graph.by_label.insert(digest, node),
            }
        }
        Ok(false)
    }
}
