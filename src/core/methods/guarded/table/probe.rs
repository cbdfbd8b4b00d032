//! Finding losses by evaluation, before the table proves that there are no more.
//!
//! Both sides are run on the body of each changed rule. Each database that loses a fact is then pushed up through the
//! rules that read that fact, with the rest of their bodies added.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::{Expansion, Loss};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, RuleSet};
use crate::logic::{Atom, Helpers, Map, OrderedMap, Pred, Rule, Schema, Set, Term, productive};
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::Types;
use crate::methods::regular::Local;

/// A body that takes more facts than this is left to the table.
const LARGEST: usize = 200;

/// A rule to try, and the lost predicate of its body whose witness it builds on.
struct Try {
    rule: usize,
    on: Option<Pred>,
}

pub struct Probes {
    left: Types,
    rules: RuleSet,
    schema: Arc<Schema>,
    /// For each predicate outside the schema, the full rule of its lowest proof.
    lowest: Map<Pred, Rule>,
    waiting: VecDeque<Try>,
    /// How many of the losses have had their tries queued.
    queued: usize,
}

impl Probes {
    /// `is_shared` tells the rules that the right side has too.
    pub fn new(
        rules: &Local,
        schema: Arc<Schema>,
        helpers: Helpers,
        is_shared: impl Fn(&Rule) -> bool,
    ) -> Probes {
        let all: Vec<Rule> = rules.all().cloned().collect();
        let full: Vec<Rule> = all
            .iter()
            .filter(|rule| rule.is_full())
            .flat_map(Rule::single_headed)
            .collect();
        let mut lowest = Map::default();
        for rule in productive(&full, &schema).into_iter().map(|at| &full[at]) {
            if !schema.contains(&rule.head()[0].pred) {
                lowest
                    .entry(rule.head()[0].pred)
                    .or_insert_with(|| rule.clone());
            }
        }
        let waiting = (0..all.len())
            .filter(|&at| !is_shared(&all[at]))
            .map(|rule| Try { rule, on: None })
            .collect();
        Probes {
            left: Types::new(rules, Parts::new(&[], helpers)),
            rules: RuleSet::new(all),
            schema,
            lowest,
            waiting,
            queued: 0,
        }
    }

    /// A database over the schema on which the body of `rule` holds, on top of a witness if one is given.
    fn database(&self, rule: &Rule, below: Option<&Loss>) -> Option<Vec<Atom>> {
        let mut facts: Vec<Atom> = below
            .iter()
            .flat_map(|loss| &loss.expansion.bags)
            .flat_map(|bag| bag.facts.clone())
            .collect();
        let greatest = facts
            .iter()
            .flat_map(|fact| &fact.args)
            .filter(|term| term.is_null())
            .max();
        let mut next = greatest.map_or(0, |null| null.index() + 1);
        let mut body = |rule: &Rule, pattern: Option<(&Atom, &Atom)>| {
            let mut binding = vec![Term::UNBOUND; rule.var_count()];
            pattern
                .is_none_or(|(atom, fact)| atom.bind(&fact.args, &mut binding))
                .then_some(())?;
            for value in binding.iter_mut().filter(|value| **value == Term::UNBOUND) {
                *value = Term::null(next);
                next += 1;
            }
            Some(
                rule.body()
                    .iter()
                    .map(|atom| atom.under(&binding))
                    .collect::<Vec<Atom>>(),
            )
        };
        let reader = |loss: &Loss| rule.body().iter().find(|atom| atom.pred == loss.fact.pred);
        let mut open = body(
            rule,
            below.and_then(|loss| Some((reader(loss)?, &loss.fact))),
        )?;
        open.retain(|atom| below.is_none_or(|loss| loss.fact != *atom));
        for _ in 0..LARGEST {
            let Some(atom) = open.pop() else {
                return Some(facts);
            };
            match self.lowest.get(&atom.pred) {
                Some(rule) => open.extend(body(rule, Some((&rule.head()[0], &atom)))?),
                None => facts.push(Some(atom).filter(|atom| self.schema.contains(&atom.pred))?),
            }
        }
        None
    }

    /// Makes one try, and adds what it loses. False if none is left.
    pub fn step(
        &mut self,
        right: &mut Types,
        losses: &mut OrderedMap<Pred, Loss>,
        budget: &Budget,
    ) -> Limited<bool> {
        for &pred in losses
            .keys()
            .skip(std::mem::replace(&mut self.queued, losses.len()))
        {
            self.waiting
                .extend(self.rules.using(pred).iter().map(|&at| Try {
                    rule: at as usize,
                    on: Some(pred),
                }));
        }
        let Some(&Try { rule, on }) = self.waiting.front() else {
            return Ok(false);
        };
        let rule = &self.rules.rules()[rule];
        budget.spend(1 + rule.body().len())?;
        if !(rule.is_full()
            && rule
                .head()
                .iter()
                .all(|atom| losses.contains_key(&atom.pred)))
            && let Some(facts) = self.database(rule, on.map(|pred| &losses[&pred]))
        {
            let database: Instance = facts.iter().cloned().collect();
            let (before, after) = (
                self.left.chase(&database, budget)?,
                right.chase(&database, budget)?,
            );
            let news = |pred: Pred| !losses.contains_key(&pred);
            let kept: Set<Atom> = right.facts(&after, news).collect();
            let lost: Vec<Atom> = self
                .left
                .facts(&before, news)
                .filter(|fact| !kept.contains(fact))
                .collect();
            if let Some(first) = lost.first() {
                let expansion = Rc::new(Expansion::flat(first.clone(), facts));
                for fact in lost {
                    losses.entry(fact.pred).or_insert(Loss {
                        expansion: expansion.clone(),
                        fact,
                    });
                }
            }
        }
        self.waiting.pop_front();
        Ok(true)
    }
}
