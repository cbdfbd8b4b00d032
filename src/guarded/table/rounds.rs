//! Expansions that go round a recursive cycle of the left side several times: the likeliest ones to pump.

use std::collections::VecDeque;
use std::rc::Rc;

use super::left::{Instantiation, Left};
use super::tree::{Expansion, Tree};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, Pred};

/// A subtree taller than this, or an expansion larger, is no quick try.
const TALLEST: usize = 64;
const LARGEST: u64 = 400;

/// A rule, and the place of the body atom at which a path goes on.
type Hop = (u32, usize);

impl Left {
    /// A shortest path of rules from the predicate `from` down to `to`.
    fn path(&self, from: Pred, to: Pred, budget: &Budget) -> Limited<Option<Vec<Hop>>> {
        let mut reached_by = Map::<Pred, Option<Hop>>::from_iter([(from, None)]);
        let mut frontier = VecDeque::from([from]);
        while let Some(pred) = frontier.pop_front().filter(|_| !reached_by.contains_key(&to)) {
            for &rule in self.rules_for(pred) {
                budget.tick()?;
                for (place, atom) in self.rule(rule).body().iter().enumerate() {
                    reached_by.entry(atom.pred).or_insert_with(|| {
                        frontier.push_back(atom.pred);
                        Some((rule, place))
                    });
                }
            }
        }
        Ok(reached_by.get(&to).map(|&last| {
            let mut path: Vec<Hop> = std::iter::successors(last, |&(rule, _)| reached_by[&self.head(rule)]).collect();
            path.reverse();
            path
        }))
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
            let bag = self.rules_for(call.pred).iter().find_map(|&rule| self.instantiate(rule, call))?;
            let children =
                bag.body.iter().map(|child| self.low_tree(&child.call, height - 1, known)).collect::<Option<_>>()?;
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
                if at == place { Some(tree.take()) } else { self.low_tree(&bag.body[at].call, TALLEST, &mut known) }
            };
            let children = (0..bag.body.len()).map(child).collect::<Option<_>>()?;
            tree = Some(Tree::new(Rc::new(bag), children));
        }
        tree
    }

    /// The hops that lead from a rule's own terms to fresh ones. Only a cycle through one of them can grow a database.
    pub fn growing_hops(&self) -> Vec<Hop> {
        let hops = self.numbers().flat_map(|rule| (0..self.rule(rule).body().len()).map(move |place| (rule, place)));
        let grows = |&(rule, place): &Hop| {
            let rule = self.rule(rule);
            !self.rules_for(rule.body()[place].pred).is_empty() && rule.universals().len() > rule.frontier().len()
        };
        hops.filter(grows).collect()
    }

    /// An expansion of the goal that takes `hop` several times, if the hop lies on a cycle.
    pub fn round_trip(&self, hop: Hop, rounds: usize, budget: &Budget) -> Limited<Option<Expansion>> {
        let (head, below) = (self.head(hop.0), self.rule(hop.0).body()[hop.1].pred);
        let Some(back) = self.path(below, head, budget)? else { return Ok(None) };
        let Some(lead) = self.path(self.goal, head, budget)? else { return Ok(None) };
        let path = [lead, [&[hop], &back[..]].concat().repeat(rounds)].concat();
        self.along(&path).filter(|tree| tree.size <= LARGEST).map(|tree| tree.unfold(budget)).transpose()
    }
}
