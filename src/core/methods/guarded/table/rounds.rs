//! Expansions that go round a recursive cycle of the left side several times: the likeliest ones to pump.

use std::rc::Rc;

use super::left::{Instantiation, Left, LeftRule};
use super::tree::{Expansion, Tree};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, OrderedMap};

/// A subtree taller than this, or an expansion larger, is no quick try.
const TALLEST: usize = 64;
const LARGEST: u64 = 400;

/// A rule, and the place of the body atom at which a path goes on.
type Hop = (LeftRule, usize);

impl Left {
    /// A shortest path from one of the calls `from` that ends by taking `hop`, and the call that it leads to.
    /// It goes by calls and not by predicates, since a rule's head may ask for a constant or an equality.
    fn path(
        &self,
        from: impl Iterator<Item = Atom>,
        hop: Hop,
        budget: &Budget,
    ) -> Limited<Option<(Vec<Hop>, Atom)>> {
        // Each call, with the earlier one and the hop by which it was first reached.
        let mut reached: OrderedMap<Atom, Option<(usize, Hop)>> =
            from.map(|call| (call, None)).collect();
        let mut at = 0;
        while let Some(call) = reached.get_index(at).map(|(call, _)| call.clone()) {
            if let Some(mut bag) = (call.pred == self.head(hop.0))
                .then(|| self.instantiate(hop.0, &call))
                .flatten()
            {
                let back = std::iter::successors(reached[at], |&(earlier, _)| reached[earlier]);
                let mut path: Vec<Hop> =
                    [hop].into_iter().chain(back.map(|(_, hop)| hop)).collect();
                path.reverse();
                return Ok(Some((path, bag.body.swap_remove(hop.1).call)));
            }
            for &rule in self.rules_for(call.pred) {
                budget.spend(self.rule(rule).body().len())?;
                for (place, child) in self
                    .instantiate(rule, &call)
                    .into_iter()
                    .flat_map(|bag| bag.body)
                    .enumerate()
                {
                    reached
                        .entry(child.call)
                        .or_insert(Some((at, (rule, place))));
                }
            }
            at += 1;
        }
        Ok(None)
    }

    /// A low subtree for `call`; the inner `None` is the fact itself.
    fn low_tree(
        &self,
        call: &Atom,
        height: usize,
        known: &mut Map<Atom, Option<Rc<Tree>>>,
    ) -> Option<Option<Rc<Tree>>> {
        if self.is_data(call.pred) {
            return Some(None);
        }
        if !known.contains_key(call) && height > 0 {
            known.insert(call.clone(), None);
            let bag = self
                .rules_for(call.pred)
                .iter()
                .find_map(|&rule| self.instantiate(rule, call))?;
            let children = bag
                .body
                .iter()
                .map(|child| self.low_tree(&child.call, height - 1, known))
                .collect::<Option<_>>()?;
            known.insert(call.clone(), Some(Tree::new(Rc::new(bag), children)));
        }
        known.get(call)?.clone().map(Some)
    }

    fn along(&self, path: &[Hop]) -> Option<Rc<Tree>> {
        let mut call = self.own_call(path.first()?.0);
        let mut bags: Vec<(Instantiation, usize)> = Vec::new();
        for &(rule, place) in path {
            let bag = self.instantiate(rule, &call)?;
            call = bag.body[place].call.clone();
            bags.push((bag, place));
        }
        let mut known = Map::default();
        let mut tree = self.low_tree(&call, TALLEST, &mut known)?;
        for (bag, place) in bags.into_iter().rev() {
            let child = |at: usize| {
                if at == place {
                    Some(tree.take())
                } else {
                    self.low_tree(&bag.body[at].call, TALLEST, &mut known)
                }
            };
            let children = (0..bag.body.len()).map(child).collect::<Option<_>>()?;
            tree = Some(Tree::new(Rc::new(bag), children));
        }
        tree
    }

    /// The hops that lead from a rule's own terms to fresh ones. Only a cycle through one of them can grow a database.
    pub fn growing_hops(&self) -> Vec<Hop> {
        let hops = self
            .numbers()
            .flat_map(|rule| (0..self.rule(rule).body().len()).map(move |place| (rule, place)));
        let grows = |&(rule, place): &Hop| {
            let rule = self.rule(rule);
            !self.rules_for(rule.body()[place].pred).is_empty()
                && rule.universals().len() > rule.frontier().len()
        };
        hops.filter(grows).collect()
    }

    /// An expansion of the goal that takes `hop` several times, if the hop lies on a cycle.
    pub fn round_trip(
        &self,
        hop: Hop,
        rounds: usize,
        budget: &Budget,
    ) -> Limited<Option<Expansion>> {
        let goals = self
            .rules_for(self.goal)
            .iter()
            .map(|&rule| self.own_call(rule));
        let Some((mut path, mut call)) = self.path(goals, hop, budget)? else {
            return Ok(None);
        };
        let mut trips = Map::default();
        for _ in 0..rounds {
            if !trips.contains_key(&call) {
                let Some(trip) = self.path([call.clone()].into_iter(), hop, budget)? else {
                    return Ok(None);
                };
                trips.insert(call.clone(), trip);
            }
            let (trip, next) = &trips[&call];
            path.extend(trip);
            call = next.clone();
        }
        self.along(&path)
            .filter(|tree| tree.size <= LARGEST)
            .map(|tree| tree.unfold(budget))
            .transpose()
    }
}
