//! The questions about OMQs. Each picks its methods from the classes of the rules.

mod cache;
mod compare;
mod constraints;
mod contain;
pub mod deriver;
mod distributes;
mod egds;
mod entail;
mod evaluate;
mod evaluator;
mod evidence;
mod explain;
mod flatten;
mod minimize;
mod nearby;
mod outlook;
mod programs;
mod question;
mod renaming;
mod rewritable;
mod satisfiable;
mod standing;
pub mod table;
#[cfg(test)]
mod tests;
mod unfolder;
pub mod witness;

use std::sync::Arc;

pub use cache::Cache;
pub use compare::Mapping;
pub use contain::{Argument, Containment, Method, Undecided};
pub use distributes::{Distribution, database_components};
pub use egds::{Chased, Claim, Clash, Consistency, Implication, Solution, Why};
pub use entail::Finding;
pub use evaluate::Strategy;
pub use evaluator::{Evaluator, Explanation};
pub use evidence::{Cover, Profile};
pub use explain::Miss;
pub use flatten::Shape;
pub use outlook::outlook;
pub use rewritable::Rewritability;
pub use standing::Standing;
pub use unfolder::assertions;
pub use witness::{Witness, WitnessBag, WitnessTree};

use crate::budget::{Budget, Limited};
use crate::logic::{Helpers, Omq, Rule, Symbols};
use crate::methods::classify::Classes;

/// The entry point for every question, with what it remembers from earlier ones.
#[derive(Clone)]
pub struct Reasoner {
    pub(crate) symbols: Symbols,
    cache: Arc<Cache>,
}

impl Reasoner {
    #[cfg(test)]
    pub fn new(symbols: &Symbols) -> Reasoner {
        Reasoner::with_cache(symbols, Arc::default())
    }

    pub fn with_cache(symbols: &Symbols, cache: Arc<Cache>) -> Reasoner {
        Reasoner {
            symbols: symbols.clone(),
            cache,
        }
    }

    pub(crate) fn helpers<'a>(&self, omqs: impl IntoIterator<Item = &'a Omq>) -> Helpers {
        Helpers::avoiding(&self.symbols, omqs)
    }
}

fn all_guarded(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_guarded())
}

pub fn all_full(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_full())
}

fn all_linear(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_linear())
}

/// Whether the rules are linear, non-recursive or sticky. The first is far cheaper to see than the other two.
fn always_rewritable(rules: &[Rule]) -> bool {
    all_linear(rules) || Classes::of(rules).rewritable()
}

/// Gives `methods` turns of `steps`, four times as long each round, until one has a result.
/// A method that returns `None` has given up; the last one left runs without a limit of its own.
fn take_turns<M: Copy, T>(
    methods: &[M],
    mut steps: u64,
    budget: &Budget,
    mut attempt: impl FnMut(M, u64) -> Limited<Option<T>>,
) -> Limited<Option<(M, T)>> {
    let mut methods = methods.to_vec();
    while !methods.is_empty() {
        let mut at = 0;
        while let Some(&method) = methods.get(at) {
            // A method begins with passes over the rules that count no steps.
            budget.poll()?;
            let turn = if methods.len() == 1 { u64::MAX } else { steps };
            match budget.turn(turn, || attempt(method, turn))? {
                Some(Some(result)) => return Ok(Some((method, result))),
                Some(None) => drop(methods.remove(at)),
                None => at += 1,
            }
        }
        steps = steps.saturating_mul(4);
    }
    Ok(None)
}
