//! The two sides of a containment, and what every search over them shares.

use std::collections::VecDeque;
use std::rc::Rc;

use super::ground::{Fact, Ground};
use super::left::{Instantiation, Left};
use crate::budget::{Budget, Limited};
use crate::engine::RuleSet;
use crate::guarded::Parts;
use crate::guarded::bag::Bag;
use crate::logic::{Map, Pred, Rule, Set};

/// The distance of a rule that no changed rule feeds.
const FAR: u32 = u32::MAX;

pub struct Sides {
    pub left: Left,
    /// The right side: guarded full rules with one head atom, and the query that they serve.
    pub right: RuleSet,
    pub parts: Parts,
    pub(super) ground: Ground,
    /// For each rule of the left, how many rules lie between it and a *changed* one: one whose head the right side
    /// does not derive from its body.
    pub(super) distance: Vec<u32>,
    instantiations: Map<(Fact, u32), Option<Rc<Instantiation>>>,
}

impl Sides {
    pub fn new(left: Left, right: Vec<Rule>, parts: Parts, budget: &Budget) -> Limited<Sides> {
        budget.spend(right.len())?;
        let mut ground = Ground::new(&right);
        let same: Set<_> = right.iter().map(|rule| &*rule.tgd).collect();
        let mut distance = vec![FAR; left.numbers().len()];
        let mut frontier = VecDeque::new();
        for number in left.numbers().filter(|&number| !same.contains(&*left.rule(number).tgd)) {
            let rule = left.rule(number);
            let body: Vec<Fact> =
                rule.body().iter().map(|atom| ground.number(atom.map(|term| term.frozen()))).collect();
            let head = ground.number(rule.head()[0].map(|term| term.frozen()));
            if left.head(number) != left.goal && !ground.close(Rc::default(), body, budget)?.contains(&head) {
                distance[number as usize] = 0;
                frontier.push_back(number);
            }
        }
        let mut reached = Set::default();
        while let Some(number) = frontier.pop_front() {
            let users = if reached.insert(left.head(number)) { left.rules.using(left.head(number)) } else { &[] };
            for &user in users {
                if distance[user as usize] == FAR {
                    distance[user as usize] = distance[number as usize] + 1;
                    frontier.push_back(user);
                }
            }
        }
        Ok(Sides { left, right: RuleSet::new(right), parts, ground, distance, instantiations: Map::default() })
    }

    /// The *cone*: the predicates that depend on a changed rule. By induction on proofs, the right side derives
    /// every other predicate wherever the left does.
    pub fn cone(&self) -> impl Iterator<Item = Pred> + '_ {
        self.left.numbers().filter(|&number| self.distance[number as usize] != FAR).map(|number| self.left.head(number))
    }

    /// Whether the goal is in the cone. If it is not, and the two queries are one, nothing needs to be searched.
    pub fn reaches_goal(&self) -> bool {
        self.cone().any(|pred| pred == self.left.goal)
    }

    /// Those of `facts` that can take part in a match of the right side's query.
    pub(super) fn matchable(&self, facts: &[Fact]) -> Bag {
        facts.iter().map(|&fact| self.ground.atom(fact)).filter(|atom| self.parts.uses(atom.pred)).cloned().collect()
    }

    pub(super) fn instantiate(&mut self, rule: u32, call: Fact) -> Option<Rc<Instantiation>> {
        let made = || self.left.instantiate(rule, self.ground.atom(call)).map(Rc::new);
        self.instantiations.entry((call, rule)).or_insert_with(made).clone()
    }
}
