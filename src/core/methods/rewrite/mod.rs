//! Minimal UCQ rewritings, and the non-recursive programs that stand for them without listing them.

mod backward;
mod cover;
mod factored;
mod general;
mod linear;
mod piece;
mod product;
mod unfold;

pub use backward::derive_backward;
pub use cover::minimal;
pub use factored::program;
use general::Layers;
pub use general::search;
use linear::Linear;
use product::{Factor, conjoin};

use crate::budget::{Budget, Limited, Stop};
use crate::engine::core;
use crate::logic::{Cq, Omq, Pred, Term, Ucq, VarNames, all_linear};

/// A rewriting, or as much of one as the budget allowed. Each disjunct is sound either way.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub ucq: Ucq,
    pub stop: Option<Stop>,
}

/// Rewrites the parts of a query, each of which is connected through its existential variables.
#[allow(clippy::large_enum_variant, reason = "a rewriting has only one")]
enum Rewriter<'a> {
    Linear(Linear<'a>),
    General(Layers<'a>),
}

impl<'a> Rewriter<'a> {
    fn new(omq: &'a Omq) -> Self {
        let rules = omq.relevant_rules();
        if all_linear(&rules) {
            Rewriter::Linear(Linear::new(&omq.schema, rules))
        } else {
            Rewriter::General(Layers::new(&omq.schema, &rules))
        }
    }

    /// An equivalent CQ with fewer atoms.
    fn reduce(&mut self, cq: &Cq, budget: &Budget) -> Limited<Cq> {
        match self {
            Rewriter::Linear(linear) => linear.reduce(cq.clone(), budget),
            Rewriter::General(_) => core(cq.clone(), budget),
        }
    }

    /// Adds the disjuncts of a rewriting of `cq` to `found`, with repeats.
    fn part(&mut self, cq: &Cq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        match self {
            Rewriter::Linear(linear) => linear.rewrite(cq, found, budget),
            Rewriter::General(layers) => layers.rewrite(cq, found, budget),
        }
    }

    fn minimal_part(&mut self, cq: &Cq, budget: &Budget) -> Limited<Vec<Cq>> {
        let mut found = Vec::new();
        self.part(cq, &mut found, budget)?;
        minimal(found, budget)
    }

    fn disjunct(&mut self, cq: &Cq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        let cq = self.reduce(cq, budget)?;
        let parts = cq.parts();
        // A part with no rewriting of its own can be bounded by another, so recursive rules see the query whole.
        if parts.len() == 1 || matches!(self, Rewriter::General(layers) if layers.recursive) {
            return self.part(&cq, found, budget);
        }
        let unions = parts
            .iter()
            .map(|(part, _)| self.minimal_part(part, budget))
            .collect::<Limited<Vec<_>>>()?;
        let factors = parts
            .iter()
            .zip(&unions)
            .map(|((_, terms), choices)| Factor { terms, choices });
        conjoin(&cq, factors.collect(), found, budget)
    }
}

/// Adds the disjuncts of a rewriting to `found`, with repeats.
fn gather(omq: &Omq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
    budget.phase("rewriting");
    budget.poll()?;
    let mut rewriter = Rewriter::new(omq);
    let gathered = omq
        .query
        .disjuncts()
        .iter()
        .try_for_each(|cq| rewriter.disjunct(cq, found, budget));
    if omq.schema.contains(&Pred::NAMED) {
        *found = Ucq::new(omq.query.arity(), std::mem::take(found))
            .without_names()
            .disjuncts()
            .to_vec();
    }
    gathered
}

/// The minimal UCQ rewriting over the data schema. It ends on linear, non-recursive and sticky rules.
pub fn rewrite_fully(omq: &Omq, budget: &Budget) -> Limited<Ucq> {
    let mut found = Vec::new();
    gather(omq, &mut found, budget)?;
    Ok(with_answer_names(&omq.query, minimal(found, budget)?))
}

/// As [`rewrite_fully`], but a spent budget leaves some disjuncts to show.
pub fn rewrite(omq: &Omq, budget: &Budget) -> Rewriting {
    let mut found = Vec::new();
    let stop = gather(omq, &mut found, budget).err();
    // What is reported of an unfinished rewriting is a sample, so a spent budget is followed by little work.
    let sample: Vec<Cq> = found.iter().take(200).cloned().collect();
    let (disjuncts, stop) = match stop.map_or_else(|| minimal(found, budget), Err) {
        Ok(disjuncts) => (disjuncts, None),
        Err(stop) => (
            minimal(sample.clone(), &budget.grace()).unwrap_or(sample),
            Some(stop),
        ),
    };
    Rewriting {
        ucq: with_answer_names(&omq.query, disjuncts),
        stop,
    }
}

/// The union of `disjuncts`, with the answer variables called as in `query`.
pub fn with_answer_names(query: &Ucq, disjuncts: Vec<Cq>) -> Ucq {
    let Some(model) = query.disjuncts().first() else {
        return Ucq::new(query.arity(), disjuncts);
    };
    let names_for = |cq: &Cq| {
        let place = |var| cq.head().iter().position(|&term| term == Term::var(var));
        let name = |var| model.names().get(model.head()[place(var)?].as_var()?);
        VarNames::new((0..cq.answer_vars()).map(|var| name(var).unwrap_or("")))
    };
    let usual = names_for(model);
    let rename = |cq: Cq| {
        let names = if cq.head() == model.head() {
            usual.clone()
        } else {
            names_for(&cq)
        };
        cq.renamed(names)
    };
    Ucq::new(query.arity(), disjuncts.into_iter().map(rename).collect())
}
