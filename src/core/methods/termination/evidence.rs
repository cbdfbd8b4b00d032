//! What a reader can check when a chase ends. It is worked out after the verdict, which never waits for it.

use super::critical::OTHER;
use super::explore::Explorer;
use super::linear::{Branches, Branching, State};
use super::{Question, Reason};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, RuleSet};
use crate::logic::{Rule, Term};
use crate::methods::classify::{Positions, Termination, dependency_levels};

pub enum Evidence {
    /// The rules that invent nulls, in levels. A null of one level is used to make a null only at later levels.
    Nulls(Vec<Vec<Rule>>),
    /// All the rules, in levels. A rule can trigger only those of later levels.
    Triggers(Vec<Vec<Rule>>),
    /// The states of the linear chase. A step that invents a null leads only to what a later one covers.
    States(Vec<State>),
    /// A chase that was run to its end.
    Chase { start: Instance, end: Instance },
}

impl Question<'_> {
    /// The evidence for `reason`; `None` if it takes too long to lay out.
    pub fn evidence(&self, reason: Reason, budget: &Budget) -> Option<Evidence> {
        let found = budget.turn(allowances::SHOWN_CHASE, || self.lay_out(reason, budget));
        found.unwrap_or(None).flatten()
    }

    fn lay_out(&self, reason: Reason, budget: &Budget) -> Limited<Option<Evidence>> {
        let live = self.live_rules();
        let rules_at = |levels: Vec<Vec<usize>>| {
            let level = |level: Vec<usize>| level.into_iter().map(|at| live[at].clone()).collect();
            levels.into_iter().map(level).collect()
        };
        Ok(Some(match reason {
            Reason::Criterion(
                Termination::Full | Termination::NonRecursive | Termination::Weak,
            )
            | Reason::RichlyAcyclic => {
                let rules = self.kind.as_skolem(&live);
                Evidence::Nulls(rules_at(Positions::new(&rules).weak_levels()))
            }
            Reason::Criterion(Termination::Joint) => {
                Evidence::Nulls(rules_at(Positions::new(&live).joint_levels(budget)?))
            }
            Reason::Criterion(Termination::Dependencies) => {
                Evidence::Triggers(rules_at(dependency_levels(&live, budget)?))
            }
            Reason::Branches(_) => return self.states(&live, budget),
            Reason::Criterion(Termination::ModelFaithful) | Reason::Types(_) | Reason::Chase => {
                self.explored(live, budget)?
            }
            Reason::Failure | Reason::Orders(_) => {
                let start = self.start(&live, budget)?;
                let mut chase = self.stepped(&start);
                chase.run_to(usize::MAX, budget)?;
                let end = chase.instance().into_owned();
                Evidence::Chase { start, end }
            }
        }))
    }

    fn states(&self, live: &[Rule], budget: &Budget) -> Limited<Option<Evidence>> {
        let rules = self.feeding_cycles(live);
        let Some(branching) = Branching::of(&rules) else {
            return Ok(None);
        };
        let Branches::Finite(mut states) = branching.search(self.databases, budget)? else {
            return Ok(None);
        };
        states.retain(|state| state.fact.is_some());
        states.reverse();
        Ok(Some(Evidence::States(states)))
    }

    /// The chase that includes all those in question. The critical instance is shown on a new constant.
    fn explored(&self, live: Vec<Rule>, budget: &Budget) -> Limited<Evidence> {
        let start = self.start(&live, budget)?;
        let rules = RuleSet::new(live);
        let eager = self.eager_rules();
        let is_critical = self.database().is_none();
        let mut explorer = Explorer::new(
            &rules,
            self.kind,
            &eager,
            start.clone(),
            is_critical,
            budget,
        )?;
        explorer.run_to(usize::MAX, budget)?;
        let end = explorer.into_instance();
        let mut constants = self.symbols.fresh_constants(self.theory.constants());
        let Some(other) = constants.next().filter(|_| is_critical) else {
            return Ok(Evidence::Chase { start, end });
        };
        let name = |term: Term| if term == OTHER { other } else { term };
        let named = |facts: Instance| facts.facts().map(|fact| fact.map(name)).collect();
        Ok(Evidence::Chase {
            start: named(start),
            end: named(end),
        })
    }
}
