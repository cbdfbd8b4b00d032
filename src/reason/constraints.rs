//! Which negative constraints a database violates.

use std::sync::Arc;

use super::Reasoner;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Omq, Ontology, Ucq};

impl Reasoner {
    /// The positions, from 0, of the violated constraints. A budget that ends after the first leaves some out.
    pub fn violated(
        &self,
        ontology: &Arc<Ontology>,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Vec<usize>> {
        let constraints = ontology.constraints();
        // Halving finds a few violations among many constraints with few evaluations.
        let mut ranges = Vec::from_iter((!constraints.is_empty()).then_some(0..constraints.len()));
        let mut found = Vec::new();
        while let Some(range) = ranges.pop() {
            let bodies = constraints[range.clone()]
                .iter()
                .map(|constraint| constraint.body.clone())
                .collect();
            let omq = Omq {
                schema: Arc::default(),
                ontology: ontology.clone(),
                query: Arc::new(Ucq::new(0, bodies)),
            };
            let evaluation = self.evaluate(&omq, database, budget);
            let middle = range.start + range.len() / 2;
            match evaluation.stop {
                Some(_) if !found.is_empty() => break,
                Some(stop) => return Err(stop),
                None if evaluation.answers.is_empty() => {}
                None if range.len() == 1 => found.push(range.start),
                None => ranges.extend([middle..range.end, range.start..middle]),
            }
        }
        Ok(found)
    }
}
