//! Satisfiability: whether some database over the schema gives an answer.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::question::{Finding, Question};
use super::table::RightForm;
use super::witness::Example;
use super::{Reasoner, Witness, all_full, all_guarded, take_turns};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Omq, Ontology, OrderedSet, Pred, Rule, Term, Ucq};
use crate::methods::guarded::table::Pruning;
use crate::methods::rewrite;

#[derive(Clone, Copy)]
enum Method {
    /// The first disjunct of a rewriting.
    Search,
    /// Containment in the empty union.
    Table,
    /// Evaluation on the *critical* database, which has every fact over the OMQ's constants and one more.
    /// Each database maps into it.
    Critical,
}

impl Reasoner {
    fn critical_example(
        &self,
        omq: &Omq,
        rules: &[Rule],
        budget: &Budget,
    ) -> Limited<Option<Example>> {
        let mut terms: OrderedSet<Term> = rules
            .iter()
            .flat_map(|rule| rule.constants())
            .chain(omq.query.constants())
            .collect();
        terms.extend(
            self.symbols
                .fresh_constants(omq.constants().collect::<Vec<_>>())
                .take(1),
        );
        let read: OrderedSet<Pred> = rules
            .iter()
            .flat_map(|rule| rule.body())
            .chain(omq.query.atoms())
            .map(|atom| atom.pred)
            .collect();
        let mut facts = Vec::new();
        for fact in read
            .intersection(&*omq.schema)
            .flat_map(|&pred| Atom::all_over(pred, &terms))
        {
            budget.spend(8 + fact.args.len() / 16)?;
            facts.push(fact);
        }
        let evaluation = self.evaluate(omq, &Arc::new(facts.iter().cloned().collect()), budget);
        match evaluation.answers.rows().next() {
            Some(answer) => Ok(Some(Example::new((facts, answer.into())))),
            None => evaluation.stop.map_or(Ok(None), Err),
        }
    }

    fn example(&self, omq: &Omq, budget: &Budget) -> Limited<Option<Example>> {
        if let Some(cq) = omq
            .query
            .disjuncts()
            .iter()
            .find(|cq| cq.body().iter().all(|atom| omq.schema.contains(&atom.pred)))
        {
            return Ok(Some(Example::new(cq.freeze())));
        }
        let omq = &omq.pruned();
        let rules = omq.relevant_rules();
        let methods = if all_guarded(&rules) || all_full(&rules) {
            &[Method::Search, Method::Table][..]
        } else {
            &[Method::Search, Method::Critical]
        };
        let never = Omq {
            ontology: Arc::new(Ontology::default()),
            ..omq.with_query(Ucq::new(omq.query.arity(), Vec::new()))
        };
        let found = take_turns(methods, 200_000, budget, |method, _| {
            Ok(Some(match method {
                Method::Search => rewrite::search(omq, budget, |cq| {
                    Ok(ControlFlow::Break(Example::new(cq.freeze())))
                })?,
                Method::Critical => self.critical_example(omq, &rules, budget)?,
                Method::Table => {
                    match Question::new(self, omq, &[&never], budget)?
                        .table(RightForm::Encoded, &[Pruning::DOWNWARD])?
                    {
                        Some(Finding::Counterexample(example)) => Some(example),
                        _ => None,
                    }
                }
            }))
        })?;
        Ok(found.and_then(|(_, example)| example))
    }

    pub fn is_satisfiable(&self, omq: &Omq, budget: &Budget) -> Limited<bool> {
        budget.phase("looking for a database with an answer");
        Ok(self.example(omq, budget)?.is_some())
    }

    /// A least database with an answer, if there is one.
    pub fn satisfy(&self, omq: &Omq, budget: &Budget) -> Limited<Option<Witness>> {
        let Some(example) = self.example(omq, budget)? else {
            return Ok(None);
        };
        let witness = self.witness(example, &mut self.evaluator(omq), &mut [], budget)?;
        Ok(Some(
            witness.expect("an expansion of a query gives its answer"),
        ))
    }
}
