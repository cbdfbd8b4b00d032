//! Which method answers a question about tgds.

use super::critical::critical_instance;
use super::derivation::pump_of;
use super::explore::Explorer;
use super::linear::{Branches, Branching};
use super::{Databases, Ending, Kind, Obstacle, Pump, Question, Reason};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, RuleSet};
use crate::logic::{Helpers, Ontology, OrderedSet, Rule, Term, all_full, productive};
use crate::methods::classify::{Positions, PredicateGraph, Termination, chase_ends};
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::{Depth, Types};
use crate::methods::regular::Local;

/// After so many steps a chase is first searched for a pump, and again whenever it is four times as long.
const FIRST_LOOK: usize = 16;
/// The steps of a chase that starts from the body of one rule.
const FROM_A_BODY: usize = 256;
/// The steps after which the search for a restricted pump ends, once the Skolem chase is known to be endless.
const PATIENCE: usize = 4096;

impl Question<'_> {
    /// The rules that can fire.
    pub fn live_rules(&self) -> Vec<Rule> {
        let mut live = productive(self.rules(), &self.schema());
        live.sort_unstable();
        live.into_iter()
            .map(|at| self.rules()[at].clone())
            .collect()
    }

    /// The full rules that fire ahead of every existential one.
    pub(super) fn eager_rules(&self) -> RuleSet {
        let mut rules = Vec::new();
        if self.kind == Kind::DatalogFirst {
            rules.extend(self.live_rules().into_iter().filter(|rule| rule.is_full()));
        }
        RuleSet::new(rules)
    }

    /// The rules whose nulls may feed themselves: those with a special edge on a cycle of positions.
    fn suspects<'r>(&self, rules: &'r [Rule]) -> Vec<&'r Rule> {
        Positions::new(&self.kind.as_skolem(rules))
            .rules_on_cycles()
            .map(|at| &rules[at])
            .collect()
    }

    /// The suspects, and the rules that feed them. The others only make finitely much of what these make.
    pub(super) fn feeding_cycles(&self, live: &[Rule]) -> Vec<Rule> {
        let suspects = self.suspects(live);
        let bodies = suspects.into_iter().flat_map(|rule| rule.body());
        Ontology::relevant_among(live, bodies.map(|atom| atom.pred))
    }

    /// A reason that holds whatever egds there are: they merge terms, which leaves fewer triggers.
    pub(super) fn acyclicity(&self, rules: &[Rule]) -> Option<Reason> {
        if all_full(rules) {
            Some(Reason::Criterion(Termination::Full))
        } else if PredicateGraph::new(rules).is_acyclic() {
            Some(Reason::Criterion(Termination::NonRecursive))
        } else if !self.suspects(rules).is_empty() {
            None
        } else if self.kind == Kind::Oblivious {
            Some(Reason::RichlyAcyclic)
        } else {
            Some(Reason::Criterion(Termination::Weak))
        }
    }

    /// The pump as it is shown, if it passes the checker for this `kind` of chase.
    fn checked(&self, pump: Pump, kind: Kind, budget: &Budget) -> Limited<Option<Pump>> {
        let pump = pump.tidied(self);
        let own = pump.database.iter().cloned().collect();
        let database = self.database().unwrap_or(&own);
        let holds = match kind {
            Kind::DatalogFirst => {
                pump.holds_with_datalog_first(&self.live_rules(), database, self.symbols, budget)?
            }
            _ => pump.holds(kind, database, budget)?,
        };
        Ok(holds.then_some(pump))
    }

    pub(super) fn start(&self, rules: &[Rule], budget: &Budget) -> Limited<Instance> {
        match self.databases {
            Databases::One(database) => Ok(database.clone()),
            Databases::Over(schema) => critical_instance(rules, schema, budget),
        }
    }

    /// The answer that the types of the Skolem chase give, if the rules are guarded.
    fn by_types(&self, rules: &[Rule], budget: &Budget) -> Limited<Option<Ending>> {
        let Ok(guarded) = Local::guarded(self.kind.as_skolem(rules)) else {
            return Ok(None);
        };
        let mut types = Types::new(
            &guarded,
            Parts::new(&[], Helpers::avoiding(self.symbols, [])),
        );
        let pump = match types.depth(&self.start(rules, budget)?, budget)? {
            Depth::Bounded(types) => return Ok(Some(Ending::Ends(Reason::Types(types)))),
            Depth::Unbounded(descent) => pump_of(descent, budget)?,
        };
        let pump = pump
            .map(|pump| self.checked(pump, self.kind, budget))
            .transpose()?
            .flatten();
        debug_assert!(pump.is_some() || self.kind.is_restricted());
        Ok(pump.map(Ending::Endless))
    }

    /// The answer for the restricted chase, if the rules are linear and each existential head is one atom.
    fn by_branches(&self, rules: &[Rule], budget: &Budget) -> Limited<Option<Ending>> {
        let Some(branching) = Branching::of(rules) else {
            return Ok(None);
        };
        let pump = match branching.search(self.databases, budget)? {
            Branches::Finite(states) => {
                return Ok(Some(Ending::Ends(Reason::Branches(states.len()))));
            }
            Branches::Endless(pump) => self.checked(pump, self.kind, budget)?,
        };
        debug_assert!(pump.is_some() || self.kind == Kind::DatalogFirst);
        Ok(pump.map(Ending::Endless))
    }

    /// A pump in the chase of the body of some rule. Its terms all differ, so fewer heads hold than in the critical
    /// instance.
    fn pump_from_bodies(
        &self,
        rules: &RuleSet,
        eager: &RuleSet,
        budget: &Budget,
    ) -> Limited<Option<Pump>> {
        let mut starts: OrderedSet<&Rule> = self.suspects(rules.rules()).into_iter().collect();
        starts.extend(rules.rules().iter().filter(|rule| rule.is_full()));
        starts.extend(rules.rules());
        starts.retain(|rule| rule.body().iter().all(|atom| self.is_data(atom.pred)));
        for rule in starts {
            let body = rule
                .body()
                .iter()
                .map(|atom| atom.map(Term::frozen))
                .collect();
            let mut explorer = Explorer::new(rules, self.kind, eager, body, false, budget)?;
            for steps in [FIRST_LOOK, FROM_A_BODY] {
                if explorer.run_to(steps, budget)? {
                    break;
                }
                if let Some(pump) =
                    explorer.find_pump(budget, |pump| self.checked(pump, self.kind, budget))?
                {
                    return Ok(Some(pump));
                }
            }
        }
        Ok(None)
    }

    /// Chases until the chase ends or shows a pump.
    pub fn by_chasing(&self, rules: Vec<Rule>, budget: &Budget) -> Limited<Ending> {
        let rules = RuleSet::new(rules);
        let eager = self.eager_rules();
        let is_critical = self.database().is_none();
        if is_critical
            && let Some(Some(pump)) = budget.turn(allowances::PUMP, || {
                self.pump_from_bodies(&rules, &eager, budget)
            })?
        {
            return Ok(Ending::Endless(pump));
        }
        let start = self.start(rules.rules(), budget)?;
        let (patience, mut is_skolem_endless) = (PATIENCE + start.len(), false);
        let (mut explorer, mut steps) = (
            Explorer::new(&rules, self.kind, &eager, start, is_critical, budget)?,
            FIRST_LOOK,
        );
        while !explorer.run_to(steps, budget)? {
            let found = explorer.find_pump(budget, |pump| {
                is_skolem_endless = is_skolem_endless
                    || (self.kind.is_restricted()
                        && self.checked(pump.clone(), Kind::Skolem, budget)?.is_some());
                self.checked(pump, self.kind, budget)
            })?;
            match found {
                Some(pump) => return Ok(Ending::Endless(pump)),
                None if is_skolem_endless && steps > patience => {
                    return Ok(Ending::Open(Obstacle::Order));
                }
                None => steps = explorer.steps().saturating_mul(4),
            }
        }
        Ok(Ending::Ends(Reason::Chase))
    }

    /// Decides the question as if there were no egds.
    pub(super) fn under_tgds(&self, budget: &Budget) -> Limited<Ending> {
        let live = self.live_rules();
        if let Some(reason) = self.acyclicity(&live) {
            return Ok(Ending::Ends(reason));
        }
        if self.kind != Kind::Oblivious
            && let Some(criterion) = chase_ends(&live, budget)?
        {
            return Ok(Ending::Ends(Reason::Criterion(criterion)));
        }
        let rules = self.feeding_cycles(&live);
        let decided = match self.kind {
            Kind::Skolem | Kind::Oblivious => self.by_types(&rules, budget)?,
            Kind::Restricted | Kind::DatalogFirst => match self.by_branches(&rules, budget)? {
                None => budget
                    .turn(allowances::PUMP, || self.by_types(&rules, budget))?
                    .flatten(),
                decided => decided,
            },
        };
        match decided.map_or_else(|| self.by_chasing(rules, budget), Ok)? {
            Ending::Open(obstacle) => Ok(self
                .by_orders(budget)?
                .map_or(Ending::Open(obstacle), Ending::Ends)),
            ending => Ok(ending),
        }
    }
}
