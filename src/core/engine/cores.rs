//! Homomorphisms and cores of unions of CQs.

use super::{core, homomorphism, subsumes};
use crate::budget::{Budget, Limited};
use crate::logic::{Cq, Term, Ucq};

/// The first disjunct of `from` that maps to `target`, with the images of its variables.
pub fn disjunct_into<'q>(
    from: &'q Ucq,
    target: &Cq,
    budget: &Budget,
) -> Limited<Option<(&'q Cq, Vec<Term>)>> {
    for cq in from.disjuncts() {
        if let Some(images) = homomorphism(cq, target, budget)? {
            return Ok(Some((cq, images)));
        }
    }
    Ok(None)
}

/// The core of each disjunct, but for those that are contained in another.
pub fn core_of_union(query: &Ucq, budget: &Budget) -> Limited<Ucq> {
    let mut kept: Vec<Cq> = Vec::new();
    'disjuncts: for cq in query.disjuncts() {
        let (cq, mut covered) = (core(cq.clone(), budget)?, Vec::new());
        for other in &kept {
            if subsumes(other, &cq, budget)? {
                continue 'disjuncts;
            }
            covered.push(subsumes(&cq, other, budget)?);
        }
        kept = kept
            .into_iter()
            .zip(covered)
            .filter(|(_, covered)| !covered)
            .map(|(other, _)| other)
            .chain([cq])
            .collect();
    }
    Ok(Ucq::new(query.arity(), kept))
}
