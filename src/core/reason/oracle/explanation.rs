//! A derivation of an answer.

use super::goal::find;
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof};
use crate::logic::{Atom, Map, Term, Ucq};

/// A match of the query in the chase, with the derivation of its facts.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub disjunct: usize,
    /// The image of each variable of that disjunct.
    pub binding: Vec<Term>,
    /// Its roots are the images of the disjunct's atoms, in order.
    pub proof: Proof,
}

impl Explanation {
    /// A match among `facts`, which `derive` gives the proof of.
    pub(super) fn among(
        query: &Ucq,
        facts: &Instance,
        answer: &[Term],
        derive: impl FnOnce(Vec<Atom>) -> Proof,
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        Ok(
            find(query, facts, answer, budget)?.map(|(disjunct, binding)| {
                let matched = query.disjuncts()[disjunct]
                    .body()
                    .iter()
                    .map(|atom| atom.under(&binding));
                let proof = derive(matched.collect());
                Explanation {
                    disjunct,
                    binding,
                    proof,
                }
            }),
        )
    }

    /// A match among the roots of `proof`.
    pub(super) fn within(
        query: &Ucq,
        proof: &Proof,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let roots = proof.conclusions().cloned().collect();
        Explanation::among(
            query,
            &roots,
            answer,
            |matched| proof.narrowed(matched),
            budget,
        )
    }

    /// The same with `image` of each term, which is one-to-one.
    pub fn renamed(mut self, image: impl Fn(Term) -> Term) -> Explanation {
        self.binding
            .iter_mut()
            .for_each(|term| *term = image(*term));
        for step in &mut self.proof.steps {
            step.fact = step.fact.map(&image);
            let merged = step
                .merge
                .iter_mut()
                .flat_map(|merge| merge.pairs.as_flattened_mut());
            merged.for_each(|term| *term = image(*term));
        }
        self
    }

    /// The same, with the nulls from `first` on, which are the proof's own, numbered from `free`.
    pub fn with_nulls_from(self, first: usize, free: usize) -> Explanation {
        let is_own = |term: Term| term.is_null() && term.index() >= first;
        self.renamed(|term| {
            if is_own(term) {
                Term::null(term.index() - first + free)
            } else {
                term
            }
        })
    }

    /// This derivation from `facts`, which `run` has reached, continued down to the database of that run.
    pub(super) fn after(self, facts: &Instance, run: &Fixpoint<'_>) -> Explanation {
        // The proof's own nulls may have the numbers of some that were replaced.
        let later = self.with_nulls_from(facts.next_null(), run.instance().next_null());
        let steps: Map<&Atom, _> = later
            .proof
            .steps
            .iter()
            .map(|step| (&step.fact, step))
            .collect();
        let origin = |fact: &Atom| {
            if run.instance().contains(fact) {
                run.origin(fact)
            } else {
                later.proof.origin(steps.get(fact)?)
            }
        };
        let proof = Proof::trace_causes(later.proof.conclusions().cloned(), origin);
        Explanation { proof, ..later }
    }
}
