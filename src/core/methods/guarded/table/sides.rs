//! The two sides of a containment, and what every search over them shares.

use std::collections::VecDeque;
use std::rc::Rc;

use super::key::Facts;
use super::left::{Instantiation, Left, LeftRule};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, Pred, Set, Term};
use crate::methods::guarded::bag::Bag;
use crate::methods::guarded::ground::Fact;
use crate::methods::guarded::types::Types;
use crate::methods::guarded::{Parts, cover};
use crate::methods::regular::Local;

/// The distance of a rule that no changed rule feeds.
const FAR: u32 = u32::MAX;
/// How many facts the remembered closures may have in all.
const REMEMBERED: usize = 1 << 24;

pub struct Sides {
    pub left: Left,
    /// The right side, which closes each bag, and its rules. They may be saturated, and then no type occurs.
    pub right: Types,
    pub right_rules: Local,
    distances: Vec<u32>,
    instantiations: Map<(Fact, LeftRule), Option<Rc<Instantiation>>>,
    /// Closures by their arguments. A table that starts afresh asks for nearly the same ones again.
    closures: Map<(Facts, Vec<Fact>), Facts>,
    remembered: usize,
}

impl Sides {
    pub fn new(left: Left, right_rules: Local, parts: Parts, budget: &Budget) -> Limited<Sides> {
        let (right, (distances, instantiations, closures)) =
            (Types::new(&right_rules, parts), Default::default());
        let mut sides = Sides {
            left,
            right,
            right_rules,
            distances,
            instantiations,
            closures,
            remembered: 0,
        };
        sides.compare(budget)?;
        Ok(sides)
    }

    /// Swaps the left side, and keeps what is known about the right. If this is stopped, it has to be done again.
    pub(super) fn set_left(&mut self, left: Left, budget: &Budget) -> Limited<()> {
        self.left = left;
        self.instantiations.clear();
        self.compare(budget)
    }

    /// Finds the *changed* rules of the left, whose head the right side does not derive from their body, and measures
    /// how far each other rule is from them.
    fn compare(&mut self, budget: &Budget) -> Limited<()> {
        let same: Set<_> = self
            .right_rules
            .all()
            .map(|rule| rule.tgd.clone())
            .collect();
        budget.spend(same.len())?;
        let (mut distances, mut frontier) = (vec![FAR; self.left.numbers().len()], VecDeque::new());
        for number in self.left.numbers() {
            let rule = self.left.rule(number).tgd.clone();
            if self.left.head(number) == self.left.goal || same.contains(&rule) {
                continue;
            }
            let body = rule
                .body()
                .iter()
                .map(|atom| self.number(atom.map(Term::frozen)))
                .collect();
            let head = self.number(rule.head()[0].map(Term::frozen));
            if self
                .close(Facts::default(), body, budget)?
                .binary_search(&head)
                .is_err()
            {
                distances[number.index()] = 0;
                frontier.push_back(number);
            }
        }
        let mut reached = Set::default();
        while let Some(number) = frontier.pop_front() {
            if !reached.insert(self.left.head(number)) {
                continue;
            }
            for user in self.left.using(self.left.head(number)) {
                if distances[user.index()] == FAR {
                    distances[user.index()] = distances[number.index()] + 1;
                    frontier.push_back(user);
                }
            }
        }
        self.distances = distances;
        Ok(())
    }

    /// How many rules lie between this one and a changed one.
    pub(super) fn distance(&self, rule: LeftRule) -> u32 {
        self.distances[rule.index()]
    }

    /// The *cone*: the predicates that depend on a changed rule. By induction on proofs, the right side derives
    /// every other predicate wherever the left does.
    pub fn cone(&self) -> impl Iterator<Item = Pred> + '_ {
        self.left
            .numbers()
            .filter(|&number| self.distance(number) != FAR)
            .map(|number| self.left.head(number))
    }

    /// Whether the goal is in the cone. If it is not, and the two queries are one, nothing needs to be searched.
    pub fn reaches_goal(&self) -> bool {
        self.cone().any(|pred| pred == self.left.goal)
    }

    pub fn is_right_full(&self) -> bool {
        self.right_rules.all().all(|rule| rule.is_full())
    }

    pub(super) fn number(&mut self, atom: Atom) -> Fact {
        self.right.ground.number(atom)
    }

    pub(super) fn find(&self, atom: &Atom) -> Option<Fact> {
        self.right.ground.find(atom)
    }

    pub(super) fn atom(&self, fact: Fact) -> &Atom {
        self.right.ground.atom(fact)
    }

    /// The closure of `closed`, which is one already or else is empty, and `more`.
    pub(super) fn close(
        &mut self,
        closed: Facts,
        more: Vec<Fact>,
        budget: &Budget,
    ) -> Limited<Facts> {
        budget.spend(1 + closed.len() / 16)?;
        let arguments = (closed, more);
        if let Some(facts) = self.closures.get(&arguments) {
            return Ok(facts.clone());
        }
        let mut facts = self.right.close(&arguments.0, &arguments.1, budget)?;
        facts.sort_unstable();
        self.remembered += 32 + facts.len();
        if self.remembered > REMEMBERED {
            (self.closures, self.remembered) = Default::default();
        }
        Ok(self
            .closures
            .entry(arguments)
            .or_insert(facts.into())
            .clone())
    }

    /// Those of `facts` that can take part in a match of the right side's query.
    pub(super) fn matchable(&self, facts: &[Fact]) -> Bag {
        facts
            .iter()
            .map(|&fact| self.atom(fact))
            .filter(|atom| self.right.parts.uses(atom.pred))
            .cloned()
            .collect()
    }

    /// Whether the right side's query gives `answer` on the facts of a root bag.
    pub(super) fn meets_goal(
        &self,
        facts: &[Fact],
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        Ok(cover::find(&self.right.parts, &self.matchable(facts), answer, budget)?.is_some())
    }

    pub(super) fn instantiate(&mut self, rule: LeftRule, call: Fact) -> Option<Rc<Instantiation>> {
        let made = || {
            self.left
                .instantiate(rule, self.right.ground.atom(call))
                .map(Rc::new)
        };
        self.instantiations
            .entry((call, rule))
            .or_insert_with(made)
            .clone()
    }
}
