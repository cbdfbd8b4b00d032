//! An OMQ as a program without recursion, for an engine that has none.

use super::Reasoner;
use super::standing::always_rewritable;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{Omq, Program};
use crate::methods::rewrite::rewrite_fully;

/// A larger rewriting is factored, as is one that takes long to list.
const SMALL_UNION: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The UCQ rewriting.
    Union,
    /// Non-recursive rules, which can be exponentially smaller.
    Factored,
}

impl Reasoner {
    /// The program in the `wanted` shape, or else in the one that suits its size.
    /// `None` if the rules need not have a rewriting, and none turned up quickly.
    pub fn flatten(
        &self,
        omq: &Omq,
        wanted: Option<Shape>,
        budget: &Budget,
    ) -> Limited<Option<(Program, Shape)>> {
        let union = || rewrite_fully(omq, budget);
        let union = if wanted == Some(Shape::Union) {
            Some(union()?)
        } else if !always_rewritable(&omq.relevant_rules()) {
            budget.turn(allowances::UNLIKELY_UNION, union)?
        } else if wanted.is_none()
            && let Some(small) = budget
                .turn(allowances::SMALL_UNION, union)?
                .filter(|it| it.disjuncts().len() <= SMALL_UNION)
        {
            Some(small)
        } else {
            return Ok(self
                .program(omq, budget)?
                .map(|program| (program, Shape::Factored)));
        };
        Ok(union.map(|union| (union.into(), Shape::Union)))
    }
}
