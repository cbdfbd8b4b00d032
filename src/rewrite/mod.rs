//! Minimal UCQ rewritings, and the non-recursive programs that stand for them without listing them.

mod cover;
mod general;
mod linear;
mod piece;
mod product;
mod unfold;

use std::ops::ControlFlow;

pub use cover::minimal;
pub use general::search;
use linear::Linear;
use product::{Factor, conjoin};

use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Cq, Helpers, Omq, Program, Rule, Term, Tgd, Ucq, VarNames};

/// A rewriting, or as much of one as the budget allowed. Each disjunct is sound either way.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub ucq: Ucq,
    pub stop: Option<Stop>,
}

impl Rewriting {
    pub fn complete(self) -> Limited<Ucq> {
        self.stop.map_or(Ok(self.ucq), Err)
    }
}

/// Rewrites the parts of a query, each of which is connected through its existential variables.
enum Rewriter<'a> {
    Linear(Linear<'a>),
    General(&'a Omq, Vec<Rule>),
}

impl<'a> Rewriter<'a> {
    fn new(omq: &'a Omq) -> Self {
        let rules = omq.relevant_rules();
        if rules.iter().all(|rule| rule.is_linear()) {
            Rewriter::Linear(Linear::new(&omq.schema, rules))
        } else {
            Rewriter::General(omq, rules)
        }
    }

    /// An equivalent CQ with fewer atoms.
    fn reduce(&mut self, cq: &Cq, budget: &Budget) -> Limited<Cq> {
        match self {
            Rewriter::Linear(linear) => linear.reduce(cq.clone(), budget),
            Rewriter::General(..) => crate::engine::core(cq.clone(), budget),
        }
    }

    /// Adds the disjuncts of a rewriting of `cq` to `found`, with repeats.
    fn part(&mut self, cq: &Cq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        match self {
            Rewriter::Linear(linear) => linear.rewrite(cq, found, budget),
            Rewriter::General(omq, rules) => general::rewrite(cq, rules, &omq.schema, found, budget),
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
        // A part with no rewriting of its own can be bounded by another, so other rules see the query whole.
        if parts.len() == 1
            || matches!(self, Rewriter::General(_, rules) if !crate::classify::Classes::of(rules).non_recursive)
        {
            return self.part(&cq, found, budget);
        }
        let unions = parts.iter().map(|(part, _)| self.minimal_part(part, budget)).collect::<Limited<Vec<_>>>()?;
        let factors = parts.iter().zip(&unions).map(|((_, terms), choices)| Factor { terms, choices });
        conjoin(&cq, factors.collect(), found, budget)
    }
}

/// The minimal UCQ rewriting over the data schema. It ends on linear, non-recursive and sticky rules.
pub fn rewrite(omq: &Omq, budget: &Budget) -> Rewriting {
    budget.phase("rewriting");
    let mut rewriter = Rewriter::new(omq);
    let mut found = Vec::new();
    let stop = omq.query.disjuncts().iter().try_for_each(|cq| rewriter.disjunct(cq, &mut found, budget)).err();
    // What is reported of an unfinished rewriting is a sample, so a spent budget is followed by little work.
    let sample: Vec<Cq> = found.iter().take(200).cloned().collect();
    let (disjuncts, stop) = match stop.map_or_else(|| minimal(found, budget), Err) {
        Ok(disjuncts) => (disjuncts, None),
        Err(stop) => (minimal(sample.clone(), &budget.grace()).unwrap_or(sample), Some(stop)),
    };
    Rewriting { ucq: with_answer_names(&omq.query, disjuncts), stop }
}

/// The union of `disjuncts`, with the answer variables called as in `query`.
pub fn with_answer_names(query: &Ucq, disjuncts: Vec<Cq>) -> Ucq {
    let Some(model) = query.disjuncts().first() else { return Ucq::new(query.arity(), disjuncts) };
    let names_for = |cq: &Cq| {
        let place = |var| cq.head().iter().position(|&term| term == Term::var(var));
        let name = |var| model.names().get(model.head()[place(var)?].as_var()?);
        VarNames::new((0..cq.answer_vars()).map(|var| name(var).unwrap_or("")))
    };
    let usual = names_for(model);
    let rename = |cq: Cq| {
        let names = if cq.head() == model.head() { usual.clone() } else { names_for(&cq) };
        cq.renamed(names)
    };
    Ucq::new(query.arity(), disjuncts.into_iter().map(rename).collect())
}

/// Builds a non-recursive program in which each union has a predicate, so that no product is multiplied out.
struct Factored<'a> {
    helpers: &'a mut Helpers,
    rules: Vec<Rule>,
}

impl Factored<'_> {
    /// An atom over `terms` that holds just when one of `choices` does.
    fn union(&mut self, terms: &[Term], choices: &[Cq]) -> Atom {
        if let [only] = choices
            && let [atom] = only.body()
            && only.answer_vars() == only.var_count()
            && only.answer_vars() == terms.len()
        {
            return atom.under(terms);
        }
        let pred = self.helpers.fresh("part", terms.len());
        let rule = |cq: &Cq| Rule::new(Tgd::new(cq.body().to_vec(), vec![Atom::new(pred, cq.head().iter().copied())]));
        self.rules.extend(choices.iter().map(rule));
        Atom::new(pred, terms.iter().copied())
    }

    /// CQs over data and helper predicates whose union is the rewriting of `part`.
    fn part(&mut self, rewriter: &mut Rewriter<'_>, part: &Cq, budget: &Budget) -> Limited<Vec<Cq>> {
        let Rewriter::Linear(linear) = rewriter else { return rewriter.minimal_part(part, budget) };
        let (mut joins, mut singles) = (Vec::new(), Vec::new());
        linear.each_shape(part, budget, |shape, factors| {
            if factors.len() <= 1 {
                conjoin(shape, factors, &mut singles, budget)?;
            } else if factors.iter().all(|factor| !factor.choices.is_empty()) {
                joins.push(
                    shape.with_body(factors.iter().map(|factor| self.union(factor.terms, factor.choices)).collect()),
                );
            }
            Ok(())
        })?;
        joins.extend(minimal(singles, budget)?);
        Ok(joins)
    }
}

/// A non-recursive program of a linear, non-recursive or sticky OMQ.
pub fn program(omq: &Omq, helpers: &mut Helpers, budget: &Budget) -> Limited<Program> {
    budget.phase("rewriting");
    let mut rewriter = Rewriter::new(omq);
    let mut factored = Factored { helpers, rules: Vec::new() };
    let mut goals = Vec::new();
    for cq in omq.query.disjuncts() {
        let cq = rewriter.reduce(cq, budget)?;
        let mut body = Vec::new();
        let possible =
            cq.parts().iter().try_for_each(|(part, terms)| match factored.part(&mut rewriter, part, budget) {
                Ok(choices) if choices.is_empty() => ControlFlow::Break(Ok(())),
                Ok(choices) => {
                    body.push(factored.union(terms, &choices));
                    ControlFlow::Continue(())
                }
                Err(stop) => ControlFlow::Break(Err(stop)),
            });
        match possible {
            ControlFlow::Continue(()) => goals.push(cq.with_body(body)),
            ControlFlow::Break(stopped) => stopped?,
        }
    }
    let goal = Ucq::new(omq.query.arity(), goals);
    Ok(Program { rules: crate::logic::Ontology::new(factored.rules, Vec::new()).relevant(goal.preds()), goal })
}
