//! Checking and explaining single answers of one OMQ, on many small databases.

use super::{Reasoner, Strategy, all_guarded, take_turns};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet, find_answer};
use crate::guarded::types::Types;
use crate::logic::{Atom, Cq, Helpers, Map, Omq, Pred, Rule, Term, Tuple, Ucq};
use crate::rewrite;

/// A match of the query in the chase, with the derivation of its facts.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub disjunct: usize,
    /// The image of each variable of that disjunct.
    pub binding: Vec<Term>,
    /// Its roots are the images of the disjunct's atoms, in order.
    pub proof: Proof,
}

enum Method {
    Types(Box<Types>),
    /// The chase, in turn with the rewriting. That is kept by disjunct and by part, each with its answer variables.
    Other {
        rules: RuleSet,
        rewriting: Option<Vec<Vec<(Tuple, Ucq)>>>,
    },
}

/// Exact if the rules are guarded or rewritable, or the chase ends. Otherwise a "no" may take the whole budget.
pub struct Evaluator {
    omq: Omq,
    method: Method,
}

/// A disjunct that gives `answer` in `instance`, with its match.
fn find(query: &Ucq, instance: &Instance, answer: &[Term], budget: &Budget) -> Limited<Option<(usize, Vec<Term>)>> {
    for (at, cq) in query.disjuncts().iter().enumerate() {
        if let Some(binding) = find_answer(cq, instance, answer, budget)? {
            return Ok(Some((at, binding)));
        }
    }
    Ok(None)
}

fn rewrite_parts(omq: &Omq, budget: &Budget) -> Limited<Vec<Vec<(Tuple, Ucq)>>> {
    let part = |(part, vars): (Cq, Tuple)| Ok((vars, rewrite::rewrite_fully(&omq.with_query(part), budget)?));
    omq.query.disjuncts().iter().map(|cq| cq.parts().into_iter().map(part).collect()).collect()
}

/// Chases until the answer shows or the chase ends.
fn chase_for(
    run: &mut Fixpoint<'_>,
    query: &Ucq,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<(usize, Vec<Term>)>> {
    let mut checked_size = 0;
    loop {
        let ended = run.round(budget)?;
        // Looking only after the instance has grown by a part keeps a long thin chase linear.
        let size = run.size();
        if ended || size >= checked_size + checked_size / 8 {
            checked_size = size;
            match find(query, run.instance(), answer, budget)? {
                None if !ended => {}
                found => return Ok(found),
            }
        }
    }
}

impl Evaluator {
    pub(super) fn new(omq: &Omq, rules: Vec<Rule>, helpers: Helpers) -> Evaluator {
        let method = if all_guarded(&rules) {
            Method::Types(Box::new(Types::new(rules, omq.query.disjuncts(), helpers)))
        } else {
            Method::Other { rules: RuleSet::new(rules), rewriting: None }
        };
        Evaluator { omq: omq.clone(), method }
    }

    pub fn omq(&self) -> &Omq {
        &self.omq
    }

    /// The types, if the rules are guarded.
    pub(super) fn types(&mut self) -> Option<&mut Types> {
        if let Method::Types(types) = &mut self.method { Some(types) } else { None }
    }

    /// Turns an evaluator by types, for an atomic query or none, to the atomic query of `pred`.
    pub(super) fn retarget(&mut self, pred: Pred) {
        self.omq = self.omq.with_query(Cq::atomic(pred));
        if let Some(types) = self.types() {
            types.retarget(&[Cq::atomic(pred)]);
        }
    }

    /// What evaluates, as in "checked by ...".
    pub fn name(&self) -> &'static str {
        match self.method {
            Method::Types(_) => "the chase with one subtree per type",
            Method::Other { rewriting: Some(_), .. } => "the rewriting",
            Method::Other { .. } => "the chase",
        }
    }

    /// Whether `answer` is entailed. It may hold nulls of the database, which count as constants.
    pub fn holds(&mut self, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<bool> {
        let (rules, rewriting) = match &mut self.method {
            Method::Types(types) => return types.holds(database, answer, budget),
            Method::Other { rules, rewriting } => (rules, rewriting),
        };
        // The chase may give a null of its own the number of one that the database lacks.
        let is_foreign = |term: &Term| term.is_null() && database.terms().all(|other| other != *term);
        if answer.iter().take(self.omq.query.arity()).any(is_foreign) {
            return Ok(false);
        }
        let strategies: &[Strategy] =
            if rewriting.is_some() { &[Strategy::Rewriting] } else { &[Strategy::Chase, Strategy::Rewriting] };
        let result = take_turns(strategies, 20_000 + 100 * database.len() as u64, budget, |strategy, _| {
            if strategy == Strategy::Chase {
                let found = chase_for(&mut Fixpoint::new(rules, database.clone()), &self.omq.query, answer, budget)?;
                return Ok(Some(found.is_some()));
            }
            let rewriting = match rewriting {
                Some(known) => known,
                None => rewriting.insert(rewrite_parts(&self.omq, budget)?),
            };
            'disjuncts: for (cq, parts) in self.omq.query.disjuncts().iter().zip(rewriting) {
                let Some(binding) = cq.bind_head(answer) else { continue };
                for (vars, ucq) in parts {
                    let values: Tuple = vars.iter().map(|var| var.under(&binding)).collect();
                    if find(ucq, database, &values, budget)?.is_none() {
                        continue 'disjuncts;
                    }
                }
                return Ok(Some(true));
            }
            Ok(Some(false))
        })?;
        Ok(result.is_some_and(|(_, holds)| holds))
    }

    /// Why `answer` is entailed, in terms of the OMQ's own rules; `None` if it is not.
    pub fn explain(&mut self, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<Option<Explanation>> {
        if matches!(self.method, Method::Other { .. }) && !self.holds(database, answer, budget)? {
            return Ok(None);
        }
        let query = &self.omq.query;
        let facts = |disjunct: usize, binding: &[Term]| {
            query.disjuncts()[disjunct].body().iter().map(|atom| atom.under(binding)).collect::<Vec<_>>()
        };
        match &mut self.method {
            Method::Types(types) => {
                let Some((disjunct, proof)) = types.explain(database, answer, budget)? else { return Ok(None) };
                let matched = proof.roots.iter().map(|&root| proof.steps[root].fact.clone()).collect();
                let binding = find_answer(&query.disjuncts()[disjunct], &matched, answer, budget)?;
                Ok(binding.map(|binding| Explanation {
                    disjunct,
                    proof: narrowed(&proof, facts(disjunct, &binding)),
                    binding,
                }))
            }
            Method::Other { rules, .. } => {
                let mut run = Fixpoint::new(rules, database.clone()).with_proofs();
                let found = chase_for(&mut run, query, answer, budget)?;
                Ok(found.map(|(disjunct, binding)| Explanation {
                    disjunct,
                    proof: run.proof(facts(disjunct, &binding)),
                    binding,
                }))
            }
        }
    }
}

/// The part of `proof` that leads to `facts`.
fn narrowed(proof: &Proof, facts: Vec<Atom>) -> Proof {
    let steps: Map<_, _> = proof.steps.iter().map(|step| (&step.fact, step)).collect();
    Proof::trace(facts, |fact| {
        let step = steps.get(fact)?;
        Some((step.rule.clone()?, step.premises.iter().map(|&premise| proof.steps[premise].fact.clone()).collect()))
    })
}

impl Reasoner {
    /// An evaluator for databases over the OMQ's schema.
    pub fn evaluator(&self, omq: &Omq) -> Evaluator {
        Evaluator::new(omq, omq.relevant_rules(), self.helpers([omq]))
    }

    /// Whether `answer` is entailed. For many such questions keep an [`Evaluator`].
    pub fn holds(&self, omq: &Omq, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<bool> {
        self.evaluator(&omq.over(database.preds())).holds(database, answer, budget)
    }

    pub fn explain(
        &self,
        omq: &Omq,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        self.evaluator(&omq.over(database.preds())).explain(database, answer, budget)
    }
}
