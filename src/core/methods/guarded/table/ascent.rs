//! The search up from the difference, which can saturate the left side as it goes.
//!
//! An existential rule of the left is *idle* if the right side has it too, its head has only data predicates, and its
//! body no lost one. No loss needs an idle rule to fire on the database. For if one does, the right side derives its
//! body, and so its head. Add that head to the database, with new constants for the nulls: the right side's answers
//! stay, and the left's derivation is shorter. So only the other rules' contexts are saturated, and the table starts
//! again whenever a loss wakes an idle rule.

use std::sync::Arc;

use super::probe::Probes;
use super::{Decision, Left, Loss, Pruning, Search, Sides};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{
    Cq, Helpers, Omq, OrderedMap, OrderedSet, Pred, Program, Rule, Schema, Set, Tgd, Ucq,
};
use crate::methods::guarded::Parts;
use crate::methods::guarded::saturation::{Naming, Saturation, goals};
use crate::methods::regular::{Encoding, Local};

/// A left side that is not saturated yet.
pub struct Lazy {
    rules: Local,
    query: Ucq,
    schema: Arc<Schema>,
    helpers: Helpers,
}

impl Lazy {
    /// For the encoding of some rules and the query of `omq`.
    pub fn new(encoding: &Encoding, omq: &Omq, helpers: Helpers) -> Lazy {
        let rules = Naming::of(encoding.rules.rules(), &helpers).apply(&encoding.rules);
        Lazy {
            rules,
            query: Ucq::new(omq.query.arity(), encoding.query.clone()),
            schema: omq.schema.clone(),
            helpers,
        }
    }

    fn left(&self, program: &Program, budget: &Budget) -> Limited<Left> {
        Left::new(
            program,
            self.schema.clone(),
            &mut self.helpers.clone(),
            budget,
        )
    }
}

/// A lazy left side, and how far it is saturated.
struct Growing {
    side: Lazy,
    saturation: Saturation,
    idle: Vec<Rule>,
    probes: Probes,
}

impl Growing {
    /// Drops the idle rules that read a lost predicate. True if there were any.
    fn wake(&mut self, is_lost: impl Fn(Pred) -> bool) -> bool {
        let idle = self.idle.len();
        self.idle
            .retain(|rule| !rule.body().iter().any(|atom| is_lost(atom.pred)));
        self.idle.len() < idle
    }

    /// Saturates the rules that are awake, and makes their program the left side.
    fn renew(&mut self, sides: &mut Sides, budget: &Budget) -> Limited<()> {
        let idle: Set<&Arc<Tgd>> = self.idle.iter().map(|rule| &rule.tgd).collect();
        let (side, fires) = (&self.side, |tgd: &Arc<Tgd>| !idle.contains(tgd));
        self.saturation = Saturation::new(
            &side.rules,
            fires,
            &self.saturation,
            |_| true,
            &mut None,
            budget,
        )?;
        // With the same tentacles on both sides, those that an edit leaves alone count as unchanged.
        let right: Vec<&Cq> = sides
            .right
            .parts
            .goals
            .iter()
            .map(|goal| &goal.cq)
            .collect();
        let mut own = Parts::new(side.query.disjuncts(), side.helpers.clone());
        let parts = if right.into_iter().eq(side.query.disjuncts()) {
            &mut sides.right.parts
        } else {
            &mut own
        };
        let full = self
            .saturation
            .full_rules(&side.rules, fires, parts, budget)?;
        let left = side.left(&goals(&full, parts, side.query.arity(), budget)?, budget)?;
        sides.set_left(left, budget)
    }
}

/// A search for all that the left side derives and the right does not. It survives a spent budget.
pub struct Ascent {
    sides: Sides,
    growing: Option<Growing>,
    /// `None` while the left side has to be renewed, or after a step was cut short.
    search: Option<Search>,
    is_renewed: bool,
    pub losses: OrderedMap<Pred, Loss>,
    /// See [`Search::doubted`].
    pub doubted: OrderedSet<Pred>,
}

impl Ascent {
    /// For a left side that is saturated already.
    pub fn whole(sides: Sides) -> Ascent {
        let (losses, doubted) = Default::default();
        Ascent {
            sides,
            growing: None,
            search: None,
            is_renewed: true,
            losses,
            doubted,
        }
    }

    pub fn lazy(side: Lazy, right: Local, parts: Parts, budget: &Budget) -> Limited<Ascent> {
        let shared: Set<Arc<Tgd>> = right.all().map(|rule| rule.tgd.clone()).collect();
        let is_shared = |rule: &Rule| shared.contains(&rule.tgd);
        let is_idle = |rule: &&Rule| {
            !rule.is_full()
                && is_shared(rule)
                && rule
                    .head()
                    .iter()
                    .all(|atom| side.schema.contains(&atom.pred))
        };
        let idle = side.rules.all().filter(is_idle).cloned().collect();
        let probes = Probes::new(
            &side.rules,
            side.schema.clone(),
            side.helpers.clone(),
            is_shared,
        );
        let sides = Sides::new(
            side.left(&Ucq::new(side.query.arity(), Vec::new()).into(), budget)?,
            right,
            parts,
            budget,
        )?;
        let growing = Some(Growing {
            side,
            saturation: Saturation::default(),
            idle,
            probes,
        });
        Ok(Ascent {
            growing,
            is_renewed: false,
            ..Ascent::whole(sides)
        })
    }

    /// The predicates that may be lost, if that is known without a search.
    pub fn cone(&self) -> Option<Set<Pred>> {
        self.growing.is_none().then(|| self.sides.cone().collect())
    }

    /// Looks for losses by evaluation alone, for about `steps`. True once that has nothing left to try.
    pub fn probe(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        let Some(growing) = &mut self.growing else {
            return Ok(true);
        };
        budget.phase("looking for losses");
        let end = budget.spent().saturating_add(steps);
        while budget.spent() < end {
            if !growing
                .probes
                .step(&mut self.sides.right, &mut self.losses, budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The search for the left side as it now has to be, which knows of all losses so far.
    fn current_search(&mut self, budget: &Budget) -> Limited<Search> {
        if let Some(growing) = &mut self.growing {
            self.is_renewed &= !growing
                .wake(|pred| self.losses.contains_key(&pred) || self.doubted.contains(&pred));
            if !self.is_renewed {
                self.search = None;
                growing.renew(&mut self.sides, budget)?;
                self.is_renewed = true;
            }
        }
        let mut search = self
            .search
            .take()
            .unwrap_or_else(|| Search::new(&self.sides, Pruning::UPWARD));
        self.losses
            .keys()
            .chain(&self.doubted)
            .for_each(|&pred| search.concede(pred, &self.sides));
        Ok(search)
    }

    /// Works for about `steps`, or for as long as a saturation takes. True at the fixpoint, or once the goal is lost.
    pub fn run(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        let (end, goal) = (budget.spent().saturating_add(steps), self.sides.left.goal);
        while budget.spent() < end {
            if !self.probe(end - budget.spent(), budget)? {
                continue;
            }
            let (mut search, known) = (
                self.current_search(budget)?,
                self.losses.len() + self.doubted.len(),
            );
            let ended = search.run(&mut self.sides, allowances::TABLE_SEARCH, budget);
            for (pred, loss) in &search.losses {
                self.losses.entry(*pred).or_insert_with(|| loss.clone());
            }
            self.doubted.extend(&search.doubted);
            let is_quiet =
                self.growing.is_none() || known == self.losses.len() + self.doubted.len();
            self.search = ended.is_ok().then_some(search);
            if self.losses.contains_key(&goal) || (ended? && is_quiet) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn decide(mut self, budget: &Budget) -> Limited<Decision> {
        while !self.run(u64::MAX, budget)? {}
        let goal = self.sides.left.goal;
        if let Some(loss) = self.losses.get(&goal) {
            return Ok(Decision::Counterexample(loss.expansion.clone()));
        }
        let Some(search) = self.search.filter(|_| !self.doubted.contains(&goal)) else {
            return Ok(Decision::Doubtful);
        };
        Ok(search.decision(self.sides))
    }
}
