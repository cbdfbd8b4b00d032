//! The checker. It uses nothing of the reasoner or of the search for proofs, and follows the steps that it is given.
//!
//! A "yes" is a chain of programs from the left side to the right. Each link gives an [`Argument`], from which the
//! checker works out *obligations*: sequents that together imply the containment. The link holds a derivation of each.
//! `src/checker` is the same checker in Lean, with a proof that it is sound.

pub mod absorption;
mod branch;
pub mod derivation;
pub mod invariant;
mod links;
mod model;
mod refusal;

pub use branch::Branch;
pub use links::{axioms, obligations};
pub use refusal::{Checked, Origin, Refusal};

use rustc_hash::FxHashSet;

use super::syntax::*;
use crate::budget::Budget;
use refusal::require;

/// Confirms that the evidence of a proof shows its verdict.
pub fn check(Proof { problem, evidence }: &Proof, budget: &Budget) -> Checked<()> {
    let Problem {
        schema,
        left,
        right,
        ..
    } = problem;
    links::well_numbered(left, budget)?;
    links::well_numbered(right, budget)?;
    match evidence {
        Evidence::Contained(links) => contained(schema, left, right, links, budget),
        Evidence::Equivalent(links, back) => {
            contained(schema, left, right, links, budget)?;
            contained(schema, right, left, back, budget).map_err(|it| it.within("the converse"))
        }
        Evidence::NotContained(found) => refuted(problem, found, budget),
    }
}

fn contained(
    schema: &[Pred],
    from: &Program,
    to: &Program,
    links: &[Link],
    budget: &Budget,
) -> Checked<()> {
    let last = links::follow(schema, from, links, budget)?;
    let rules: FxHashSet<_> = to.iter().collect();
    require(
        last.iter().all(|rule| rules.contains(rule)),
        "the links end in a rule that the other side lacks",
    )
}

fn refuted(problem: &Problem, found: &Counterexample, budget: &Budget) -> Checked<()> {
    let schema: FxHashSet<_> = problem.schema.iter().collect();
    require(
        found.database.iter().all(|it| schema.contains(&it.pred)),
        "a fact of the database is not over the schema",
    )?;
    require(
        bound(found.database.iter().chain([&found.answer])) == 0,
        "the database or the answer holds a variable",
    )?;
    let rules: Vec<Sequent> = problem.left.iter().map(|rule| rule.sequent()).collect();
    derivation::check(&rules, &found.sequent(), &found.derivation, budget)
        .map_err(|it| it.within("the derivation of the answer"))?;
    let last = links::follow(&problem.schema, &problem.right, &found.links, budget)?;
    let facts = found.database.iter().chain(&found.model);
    require(
        facts.clone().all(|fact| *fact != found.answer),
        "the model has the answer",
    )?;
    model::check(facts, last, budget)
}

impl Counterexample {
    /// "The database gives the answer."
    pub fn sequent(&self) -> Sequent {
        Sequent {
            fixed: 0,
            body: self.database.clone(),
            cases: vec![vec![self.answer.clone()]],
        }
    }
}
