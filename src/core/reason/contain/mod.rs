//! Containment, equivalence and satisfiability: whether some database gives one OMQ an answer that another lacks.

mod argument;
mod critical;
mod evidence;
mod question;
mod referee;
mod renaming;
mod simulation;
mod table;

pub use argument::{Argument, Containment, Mapping, Refutation};
pub use evidence::{Classified, Cover, Coverage};
pub use question::{Finding, Question};

use super::Reasoner;
use super::plan::{Method, RightForm};
use super::turns::{equally, take_turns};
use super::verdict::Verdict;
use super::witness::{Example, Witness};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Cq, OmqWithEgds, Ucq};

/// A containment as a user asks it.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether a database that violates a constraint of either side does not count.
    pub consistent: bool,
    /// Whether the table is the only method.
    pub by_table: bool,
}

impl Reasoner {
    /// Whether every answer of `left` is one of `right`, on every database that has a model under the egds of each.
    /// They have one schema and arity.
    pub fn contain(
        &self,
        left: impl Into<OmqWithEgds>,
        right: impl Into<OmqWithEgds>,
        budget: &Budget,
    ) -> Containment {
        self.contain_with(Options::default(), [&left.into(), &right.into()], budget)
    }

    /// As [`Reasoner::contain`]. By the table alone it is unknown, with no method tried, unless the left has a program.
    pub fn contain_with(
        &self,
        options: Options,
        sides: [&OmqWithEgds; 2],
        budget: &Budget,
    ) -> Containment {
        let only = options
            .by_table
            .then_some(Method::Table(RightForm::Encoded));
        Question::new(self, sides, options.consistent, budget)
            .map_or_else(Verdict::from, |question| question.answer(only))
    }

    /// Containment each way; a direction is `None` if the other was refuted before it had a turn.
    /// They take turns, so that an undecidable direction does not hide a "no".
    pub fn equivalent(
        &self,
        options: Options,
        sides: [&OmqWithEgds; 2],
        budget: &Budget,
    ) -> [Option<Containment>; 2] {
        let mut results = [None, None];
        let attempt = |at: usize, _| {
            let result =
                results[at].insert(self.contain_with(options, [sides[at], sides[1 - at]], budget));
            result
                .stop()
                .map_or(Ok((result.holds() == Some(false)).then_some(())), Err)
        };
        if let Err(stop) = take_turns(equally([0, 1]), allowances::DIRECTION, budget, attempt) {
            results
                .iter_mut()
                .for_each(|result| _ = result.get_or_insert_with(|| stop.into()));
        }
        results
    }

    /// A database that has a model and an answer, before it is shrunk.
    fn example(&self, omq: &OmqWithEgds, budget: &Budget) -> Limited<Option<Example>> {
        let is_over_schema =
            |cq: &&Cq| cq.body().iter().all(|atom| omq.schema.contains(&atom.pred));
        if let Some(cq) = omq
            .query
            .disjuncts()
            .iter()
            .find(is_over_schema)
            .filter(|_| omq.live_egds().is_empty())
        {
            return Ok(Some(Example::new(cq.freeze())));
        }
        let never = omq.with_query(Ucq::new(omq.query.arity(), Vec::new()));
        Question::new(self, [omq, &never], false, budget)?.counterexample()
    }

    pub fn is_satisfiable(&self, omq: impl Into<OmqWithEgds>, budget: &Budget) -> Limited<bool> {
        budget.phase("looking for a database with an answer");
        Ok(self.example(&omq.into(), budget)?.is_some())
    }

    /// A least database that has a model and an answer, if there is one.
    pub fn satisfy(
        &self,
        omq: impl Into<OmqWithEgds>,
        budget: &Budget,
    ) -> Limited<Option<Witness>> {
        let omq = omq.into();
        let Some(example) = self.example(&omq, budget)? else {
            return Ok(None);
        };
        self.witness(example, &self.oracle(omq), &[], budget)?
            .ok_or(Stop::Steps)
            .map(Some)
    }
}
