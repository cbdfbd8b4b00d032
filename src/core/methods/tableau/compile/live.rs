//! The rules that can fire. Most properties of a large vocabulary never have an edge, and their chains need no automata.

use crate::logic::{Concept, Dependency, Formula, Map, Pred};
use crate::methods::tableau::axioms::{Axioms, Sentence};

/// Adds the properties that get an edge where a concept is asserted, or denied.
fn asserted(concept: &Concept, sign: bool, found: &mut Vec<Pred>) {
    found.extend(concept.pred().filter(|_| sign));
    let inner = sign != matches!(concept, Concept::Not(_));
    concept
        .operands()
        .iter()
        .for_each(|part| asserted(part, inner, found));
}

/// The dependencies in whose bodies each property can have an edge, in a model of the axioms or a counterexample.
pub fn live<'a>(axioms: &'a Axioms, claims: &[Sentence]) -> Vec<&'a Dependency> {
    let mut found = Vec::from_iter(
        axioms
            .facts
            .iter()
            .map(|fact| fact.pred)
            .chain(claims.iter().flat_map(Sentence::preds)),
    );
    for formula in axioms.formulas.iter().flat_map(|all| all.iter()) {
        match formula {
            Formula::Sub(sub, sup) => {
                asserted(sub, false, &mut found);
                asserted(sup, true, &mut found);
            }
            Formula::Key(tested, _) | Formula::Unread(tested) => {
                asserted(tested, false, &mut found)
            }
            _ => {}
        }
    }
    let mut readers = Map::<Pred, Vec<usize>>::default();
    let mut missing = vec![0; axioms.dependencies.len()];
    for (at, dependency) in axioms.dependencies.iter().enumerate() {
        for atom in dependency.body().iter().filter(|atom| atom.args.len() == 2) {
            readers.entry(atom.pred).or_default().push(at);
            missing[at] += 1;
        }
        found.extend(
            dependency
                .head()
                .iter()
                .filter(|atom| missing[at] == 0 && atom.args.len() == 2)
                .map(|atom| atom.pred),
        );
    }
    while let Some(pred) = found.pop() {
        for at in readers.remove(&pred).unwrap_or_default() {
            missing[at] -= 1;
            found.extend(
                axioms.dependencies[at]
                    .head()
                    .iter()
                    .filter(|_| missing[at] == 0)
                    .map(|atom| atom.pred),
            );
        }
    }
    axioms
        .dependencies
        .iter()
        .zip(missing)
        .filter(|(_, missing)| *missing == 0)
        .map(|(dependency, _)| dependency)
        .collect()
}
