//! Running the chase itself: to a failure, or in every order of steps, which only the smallest examples allow.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Kind, Question, Reason};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::methods::chase::{Active, Chase, Start, Variant};

/// The most steps of one order.
const LONGEST: usize = 64;

impl Question<'_> {
    /// The chase of `database` before its first step.
    pub fn stepped(&self, database: &Instance) -> Chase {
        let variant = match self.kind {
            Kind::Restricted | Kind::DatalogFirst => Variant::Restricted,
            Kind::Skolem => Variant::Skolem,
            Kind::Oblivious => Variant::Oblivious,
        };
        Chase::from(Start {
            datalog_first: self.kind == Kind::DatalogFirst,
            ..Start::new(self.theory.clone(), Arc::new(database.clone()), variant)
        })
    }

    /// Why every chase of the database ends, if running it shows that quickly. A chase that fails in one order
    /// fails in every fair one.
    pub(super) fn by_orders(&self, budget: &Budget) -> Limited<Option<Reason>> {
        let Some(database) = self.database() else {
            return Ok(None);
        };
        let start = self.stepped(database);
        let fails = || {
            let mut chase = start.clone();
            chase
                .run_to(usize::MAX, budget)
                .map(|()| chase.has_failed())
        };
        if self.theory.as_tgds().is_none()
            && budget.turn(allowances::EVERY_ORDER + 16 * database.len() as u64, fails)?
                == Some(true)
        {
            return Ok(Some(Reason::Failure));
        }
        Ok(budget
            .turn(allowances::EVERY_ORDER, || longest(start, budget))?
            .flatten()
            .map(Reason::Orders))
    }
}

/// With Datalog first, fires full rules and egds until none is active. Their order makes no difference to the result.
pub fn exhaust_full(chase: &mut Chase, budget: &Budget) -> Limited<()> {
    while chase.start().datalog_first {
        let mut passed = 0;
        let mut found = false;
        chase.each_active(budget, |active| {
            found = !matches!(active, Active::Tgd(trigger) if !trigger.rule.is_full());
            if found {
                return ControlFlow::Break(());
            }
            passed += 1;
            ControlFlow::Continue(())
        })?;
        if !found {
            break;
        }
        chase.fire(passed, budget)?;
    }
    Ok(())
}

/// The steps of the longest way in which `start` can go on; `None` if one is too long.
fn longest(mut start: Chase, budget: &Budget) -> Limited<Option<usize>> {
    exhaust_full(&mut start, budget)?;
    let mut longest = start.steps();
    // Each chase on the way, with the number of the trigger that it is to fire next.
    let mut path = vec![(start, 0)];
    while let Some((chase, trigger)) = path.pop() {
        budget.spend(16 + chase.size_after(chase.steps()))?;
        let mut next = chase.clone();
        if next.fire(trigger, budget)? {
            exhaust_full(&mut next, budget)?;
            longest = longest.max(next.steps());
            path.extend([(chase, trigger + 1), (next, 0)]);
        }
        if longest > LONGEST {
            return Ok(None);
        }
    }
    Ok(Some(longest))
}
