//! A rewriting as a non-recursive program in which each union has a predicate, so that no product is multiplied out.

use super::product::conjoin;
use super::{Rewriter, minimal};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Helpers, Omq, Ontology, Program, Rule, Term, Tgd, Ucq};

/// The rules that define the unions met so far.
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
        let rule = |cq: &Cq| {
            Rule::new(Tgd::new(
                cq.body().to_vec(),
                vec![Atom::new(pred, cq.head().iter().copied())],
            ))
        };
        self.rules.extend(choices.iter().map(rule));
        Atom::new(pred, terms.iter().copied())
    }

    /// CQs over data and helper predicates whose union is the rewriting of `part`.
    fn part(
        &mut self,
        rewriter: &mut Rewriter<'_>,
        part: &Cq,
        budget: &Budget,
    ) -> Limited<Vec<Cq>> {
        let Rewriter::Linear(linear) = rewriter else {
            return rewriter.minimal_part(part, budget);
        };
        let (mut joins, mut singles) = (Vec::new(), Vec::new());
        linear.each_shape(part, budget, |shape, factors| {
            if factors.len() <= 1 {
                conjoin(shape, factors, &mut singles, budget)?;
            } else if factors.iter().all(|factor| !factor.choices.is_empty()) {
                joins.push(
                    shape.with_body(
                        factors
                            .iter()
                            .map(|factor| self.union(factor.terms, factor.choices))
                            .collect(),
                    ),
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
    let mut factored = Factored {
        helpers,
        rules: Vec::new(),
    };
    let mut goals = Vec::new();
    'disjuncts: for cq in omq.query.disjuncts() {
        let cq = rewriter.reduce(cq, budget)?;
        let mut body = Vec::new();
        for (part, terms) in cq.parts() {
            let choices = factored.part(&mut rewriter, &part, budget)?;
            if choices.is_empty() {
                continue 'disjuncts;
            }
            body.push(factored.union(&terms, &choices));
        }
        goals.push(cq.with_body(body));
    }
    let goal = Ucq::new(omq.query.arity(), goals);
    Ok(Program {
        rules: Ontology::new(factored.rules, Vec::new()).relevant(goal.preds()),
        goal,
    })
}
