//! The atoms that entail one atom under linear rules.

use std::rc::Rc;

use smallvec::SmallVec;

use super::cover::minimal;
use super::piece::Pieces;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Map, Ontology, OrderedSet, Pred, Schema, Term};

/// The rewriting of a one-atom CQ. Each disjunct has one atom, or none if fact tgds suffice.
pub struct Unfolding {
    all: Vec<Cq>,
    by_pred: Map<Pred, SmallVec<[u32; 2]>>,
    /// The disjuncts over the data schema that no other subsumes.
    pub data: Vec<Cq>,
}

impl Unfolding {
    pub fn new(
        atom: Cq,
        rules: &Ontology,
        schema: &Schema,
        budget: &Budget,
    ) -> Limited<Rc<Unfolding>> {
        let mut all = OrderedSet::from_iter([atom]);
        let mut by_pred = Map::<Pred, SmallVec<[u32; 2]>>::default();
        let mut at = 0;
        while let Some(cq) = all.get_index(at).cloned() {
            if let Some(atom) = cq.body().first() {
                by_pred.entry(atom.pred).or_default().push(at as u32);
                for rule in rules.rules_for(atom.pred) {
                    Pieces { cq: &cq, rule }.rewrite_atom(
                        0,
                        |parent| _ = all.insert(parent),
                        budget,
                    )?;
                }
            }
            at += 1;
        }
        let data = all
            .iter()
            .filter(|cq| cq.body().iter().all(|atom| schema.contains(&atom.pred)));
        Ok(Rc::new(Unfolding {
            data: minimal(data.cloned().collect(), budget)?,
            all: all.into_iter().collect(),
            by_pred,
        }))
    }

    pub fn all(&self) -> &[Cq] {
        &self.all
    }

    /// The disjuncts whose atom has the predicate `pred`.
    pub fn over(&self, pred: Pred) -> impl Iterator<Item = &Cq> {
        self.by_pred
            .get(&pred)
            .into_iter()
            .flatten()
            .map(|&at| &self.all[at as usize])
    }

    /// Whether `premise` entails the unfolded atom with `terms` in its head.
    pub fn follows_from(&self, terms: &[Term], premise: &Atom) -> bool {
        self.over(premise.pred).any(|cq| {
            cq.bind_head(terms)
                .is_some_and(|mut binding| cq.body()[0].bind(&premise.args, &mut binding))
        })
    }
}
