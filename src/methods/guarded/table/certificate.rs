//! The final table as a certificate of containment, and a checker for it.
//!
//! The checker shares no search code, and keeps no agenda. It trusts the two sides as the table got them, and the
//! matching of partial matches within one bag. It closes bags with the general engine if the right side is full, and
//! else with a type evaluator of its own.

use std::fmt;

use super::assumptions::Assumptions;
use super::left::{Instantiation, LeftRule};
use super::sides::Sides;
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, RuleSet};
use crate::logic::{Atom, OrderedMap, Pred, Set};
use crate::methods::guarded::bag::{Bag, is_local};
use crate::methods::guarded::types::Types;
use crate::methods::guarded::{Parts, cover};

/// Each key, a call with its given facts, and its entries. Sets of facts are sorted.
pub type Rows = OrderedMap<(Atom, Vec<Atom>), Vec<Vec<Atom>>>;

pub struct Certificate {
    pub sides: Sides,
    pub assumptions: Assumptions,
    pub rows: Rows,
    /// How many existential rules of the left were not fired on the database, since no loss needs that.
    pub idle: usize,
    /// Whether a side stands for rules that are not guarded.
    pub is_encoded: bool,
}

/// Why a table proves nothing, with the call at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    MissingKey(Atom),
    UncoveredBranch(Atom),
    GoalNotMet,
    FalseAssumption(Atom),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Flaw::MissingKey(_) => "a key that a rule reads is missing",
            Flaw::UncoveredBranch(_) => "a branch of a rule is covered by no entry",
            Flaw::GoalNotMet => "a root meets no goal of the right side",
            Flaw::FalseAssumption(_) => {
                "a predicate is assumed that the right side need not derive"
            }
        })
    }
}

struct Checker<'a> {
    certificate: &'a Certificate,
    /// It also keeps the parts, for the partial matches.
    types: Types,
    /// The right side, if it is full.
    full: Option<RuleSet>,
    budget: &'a Budget,
    branches: usize,
}

type Checked = Limited<Result<(), Flaw>>;

impl Checker<'_> {
    fn close(&mut self, facts: impl IntoIterator<Item = Atom>) -> Limited<Vec<Atom>> {
        let bag: Instance = facts.into_iter().collect();
        let mut facts: Vec<Atom> = match &self.full {
            Some(rules) => {
                let mut run = Fixpoint::new(rules, bag);
                run.run(self.budget)?;
                run.instance().facts().collect()
            }
            None => {
                let root = self.types.chase(&bag, self.budget)?;
                self.types.facts(&root, |_| true).collect()
            }
        };
        facts.sort_unstable();
        Ok(facts)
    }

    fn is_assumed(&self, pred: Pred) -> bool {
        let left = &self.certificate.sides.left;
        pred != left.goal
            && !self.certificate.assumptions.lost.contains(pred)
            && !left.rules_for(pred).is_empty()
    }

    fn is_leaf(&self, pred: Pred) -> bool {
        let left = &self.certificate.sides.left;
        left.is_data(pred) && (self.is_assumed(pred) || left.rules_for(pred).is_empty())
    }

    /// Follows every branch of a bag until `covered` accepts its facts. `flaw` is for a branch that ends before that.
    fn branches(
        &mut self,
        bag: &Instantiation,
        given: &[Atom],
        flaw: Flaw,
        covered: impl Fn(&mut Parts, &[Atom]) -> Limited<bool>,
    ) -> Checked {
        let Certificate {
            sides,
            assumptions,
            rows,
            ..
        } = self.certificate;
        let known = bag
            .body
            .iter()
            .map(|child| &child.atom)
            .filter(|atom| self.is_assumed(atom.pred) || self.is_leaf(atom.pred));
        let known: Vec<Atom> = known.chain(given).cloned().collect();
        let mut stack = vec![self.close(known)?];
        let mut met = Set::default();
        'branches: while let Some(facts) = stack.pop() {
            if !met.insert(facts.clone()) {
                continue;
            }
            self.branches += 1;
            if covered(&mut self.types.parts, &facts)? {
                continue;
            }
            for child in Vec::from_iter(
                bag.body
                    .iter()
                    .filter(|child| !self.is_leaf(child.call.pred)),
            ) {
                let watched = facts
                    .iter()
                    .filter(|fact| assumptions.watched.passes_down(fact.pred, sides));
                let mut given: Vec<Atom> = watched
                    .filter_map(|fact| child.interface.down(fact))
                    .collect();
                given.sort_unstable();
                let Some(entries) = rows.get(&(child.call.clone(), given)) else {
                    return Ok(Err(Flaw::MissingKey(child.call.clone())));
                };
                let lifted: Vec<Vec<Atom>> = entries
                    .iter()
                    .map(|entry| entry.iter().map(|fact| child.interface.up(fact)).collect())
                    .collect();
                if !lifted.iter().any(|entry| is_within(entry, &facts)) {
                    for entry in lifted {
                        stack.push(self.close(facts.iter().cloned().chain(entry))?);
                    }
                    continue 'branches;
                }
            }
            return Ok(Err(flaw));
        }
        Ok(Ok(()))
    }

    /// Whatever answers the call, some entry is within what follows on its interface.
    fn key(&mut self, call: &Atom, given: &[Atom], entries: &[Vec<Atom>]) -> Checked {
        let (left, budget) = (&self.certificate.sides.left, self.budget);
        let flaw = Flaw::UncoveredBranch(call.clone());
        let with_call: Vec<Atom> = given.iter().chain([call]).cloned().collect();
        let shared = call
            .args
            .iter()
            .filter(|term| term.is_null())
            .collect::<Set<_>>()
            .len();
        if entries
            .iter()
            .flatten()
            .flat_map(|fact| &fact.args)
            .any(|&term| is_local(term, shared))
        {
            return Ok(Err(flaw));
        }
        let bare = self.close(with_call.clone())?;
        let bare_is_covered = entries.iter().any(|entry| is_within(entry, &bare));
        if left.is_data(call.pred) && !bare_is_covered {
            return Ok(Err(flaw));
        }
        if self.is_assumed(call.pred) && bare_is_covered {
            return Ok(Ok(()));
        }
        let given = if self.is_assumed(call.pred) {
            &with_call[..]
        } else {
            given
        };
        for bag in left
            .rules_for(call.pred)
            .iter()
            .filter_map(|&rule| left.instantiate(rule, call))
        {
            let covered = |parts: &mut Parts, facts: &[Atom]| {
                let matched: Bag = facts
                    .iter()
                    .filter(|fact| parts.uses(fact.pred))
                    .cloned()
                    .collect();
                let partial = if parts.has_existentials() {
                    cover::forget(parts, &matched, shared, budget)?
                } else {
                    Vec::new()
                };
                let holds = |fact: &Atom| {
                    facts.binary_search(fact).is_ok()
                        || partial.iter().any(|(part, _)| part == fact)
                };
                Ok(entries.iter().any(|entry| entry.iter().all(holds)))
            };
            if let Err(flaw) = self.branches(&bag, given, flaw.clone(), covered)? {
                return Ok(Err(flaw));
            }
        }
        Ok(Ok(()))
    }

    /// A goal's rule must meet a goal of the right side. An assumed predicate's rule must give its head,
    /// which by induction on the height of proofs justifies the assumption.
    fn root(&mut self, rule: LeftRule) -> Checked {
        let (left, budget) = (&self.certificate.sides.left, self.budget);
        let call = left.own_call(rule);
        let Some(bag) = left.instantiate(rule, &call) else {
            return Ok(Ok(()));
        };
        if call.pred != left.goal {
            return self.branches(
                &bag,
                &[],
                Flaw::FalseAssumption(call.clone()),
                |_, facts| Ok(facts.binary_search(&call).is_ok()),
            );
        }
        self.branches(&bag, &[], Flaw::GoalNotMet, |parts, facts| {
            Ok(cover::find(parts, &facts.iter().cloned().collect(), &call.args, budget)?.is_some())
        })
    }
}

fn is_within(entry: &[Atom], facts: &[Atom]) -> bool {
    entry.iter().all(|fact| facts.binary_search(fact).is_ok())
}

impl Certificate {
    /// The number of branches followed, or the first flaw.
    pub fn check(&self, budget: &Budget) -> Limited<Result<usize, Flaw>> {
        budget.phase("checking the certificate");
        let right = &self.sides.right_rules;
        let types = Types::new(right, self.sides.right.parts.clone());
        let full = self
            .sides
            .is_right_full()
            .then(|| RuleSet::new(right.all().cloned().collect()));
        let mut checker = Checker {
            certificate: self,
            types,
            full,
            budget,
            branches: 0,
        };
        for ((call, given), entries) in &self.rows {
            if let Err(flaw) = checker.key(call, given, entries)? {
                return Ok(Err(flaw));
            }
        }
        let left = &self.sides.left;
        let shared: Set<_> = right.all().map(|rule| &*rule.tgd).collect();
        for number in left.numbers() {
            let (rule, head) = (left.rule(number), left.head(number));
            let is_trivial = || {
                shared.contains(&*rule.tgd)
                    && rule
                        .body()
                        .iter()
                        .all(|atom| checker.is_assumed(atom.pred) || checker.is_leaf(atom.pred))
            };
            if (head == left.goal || (checker.is_assumed(head) && !is_trivial()))
                && let Err(flaw) = checker.root(number)?
            {
                return Ok(Err(flaw));
            }
        }
        Ok(Ok(checker.branches))
    }
}
