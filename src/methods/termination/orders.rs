//! Running the chase itself: to a failure, or in every order of steps, which only the smallest examples allow.

use std::sync::Arc;

use super::{Kind, Question, Reason};
use crate::budget::{Budget, Limited};
use crate::methods::chase::{Chase, Start, Variant};

/// The work that it may take.
const TURN: u64 = 4_000_000;
/// The most steps of one order.
const LONGEST: usize = 64;

impl Question<'_> {
    /// Why every chase of the database ends, if running it shows that quickly. A chase that fails in one order
    /// fails in every fair one.
    pub(super) fn by_orders(&self, budget: &Budget) -> Limited<Option<Reason>> {
        let Some(database) = self.database else {
            return Ok(None);
        };
        let variant = match self.kind {
            Kind::Restricted => Variant::Restricted,
            Kind::Skolem => Variant::Skolem,
            Kind::Oblivious => Variant::Oblivious,
        };
        let start = Chase::from(Start::new(
            self.theory.clone(),
            Arc::new(database.clone()),
            variant,
        ));
        let fails = || {
            let mut chase = start.clone();
            chase
                .run_to(usize::MAX, budget)
                .map(|()| chase.has_failed())
        };
        if self.theory.as_tgds().is_none()
            && budget.turn(TURN + 16 * database.len() as u64, fails)? == Some(true)
        {
            return Ok(Some(Reason::Failure));
        }
        Ok(budget
            .turn(TURN, || longest(start, budget))?
            .flatten()
            .map(Reason::Orders))
    }
}

/// The steps of the longest way in which `start` can go on; `None` if one is too long.
fn longest(start: Chase, budget: &Budget) -> Limited<Option<usize>> {
    // Each chase on the way, with the number of the trigger that it is to fire next.
    let (mut path, mut longest) = (vec![(start, 0)], 0);
    while let Some((chase, trigger)) = path.pop() {
        budget.spend(16 + chase.size_after(chase.steps()))?;
        let mut next = chase.clone();
        if next.fire(trigger, budget)? {
            longest = longest.max(next.steps());
            path.extend([(chase, trigger + 1), (next, 0)]);
        }
        if longest > LONGEST {
            return Ok(None);
        }
    }
    Ok(Some(longest))
}
