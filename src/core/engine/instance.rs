//! Instances and databases.

use std::sync::Arc;

use super::Relation;
use crate::logic::{Atom, OrderedMap, OrderedSet, Pred, Term};

/// A finite set of facts, over constants and nulls. A clone shares the relations until it changes one.
/// Predicates keep the order in which they came, and so do the facts of each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instance {
    relations: OrderedMap<Pred, Arc<Relation>>,
}

impl Instance {
    /// The number of facts, in time proportional to the number of predicates.
    pub fn len(&self) -> usize {
        self.relations.values().map(|relation| relation.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.relations().next().is_none()
    }

    #[inline]
    pub fn relation(&self, pred: Pred) -> Option<&Relation> {
        self.relations.get(&pred).map(|relation| &**relation)
    }

    /// The number of facts of `pred`.
    pub fn count(&self, pred: Pred) -> usize {
        self.relation(pred).map_or(0, Relation::len)
    }

    pub fn relation_mut(&mut self, pred: Pred) -> &mut Relation {
        Arc::make_mut(
            self.relations
                .entry(pred)
                .or_insert_with(|| Arc::new(Relation::new(pred.arity()))),
        )
    }

    pub fn set_relation(&mut self, pred: Pred, relation: Arc<Relation>) {
        self.relations.insert(pred, relation);
    }

    /// The relations that hold a fact.
    pub fn relations(&self) -> impl Iterator<Item = (Pred, &Relation)> {
        self.relations
            .iter()
            .map(|(&pred, relation)| (pred, &**relation))
            .filter(|(_, relation)| !relation.is_empty())
    }

    pub fn preds(&self) -> impl Iterator<Item = Pred> + '_ {
        self.relations().map(|(pred, _)| pred)
    }

    pub fn facts(&self) -> impl Iterator<Item = Atom> + '_ {
        self.relations().flat_map(|(pred, rows)| {
            rows.rows().map(move |row| Atom {
                pred,
                args: row.into(),
            })
        })
    }

    /// Every occurrence of a term.
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.relations
            .values()
            .flat_map(|relation| relation.terms().iter().copied())
    }

    /// The active domain.
    pub fn domain(&self) -> OrderedSet<Term> {
        self.terms().collect()
    }

    /// The least null number, from 1, above all that occur.
    pub fn next_null(&self) -> usize {
        self.terms()
            .filter(|term| term.is_null())
            .max()
            .map_or(1, |null| null.index() + 1)
    }

    pub fn contains(&self, fact: &Atom) -> bool {
        self.relation(fact.pred)
            .is_some_and(|relation| relation.contains(&fact.args))
    }

    /// Adds a fact; false if it was there.
    pub fn insert(&mut self, fact: &Atom) -> bool {
        self.relation_mut(fact.pred).insert(&fact.args)
    }

    /// The facts over the predicates that `keep` accepts.
    pub fn restricted(&self, keep: impl Fn(Pred) -> bool) -> Instance {
        let kept = self.relations.iter().filter(|&(&pred, _)| keep(pred));
        Instance {
            relations: kept
                .map(|(&pred, relation)| (pred, relation.clone()))
                .collect(),
        }
    }

    /// These facts, with [`Pred::NAMED`] of each of `names`.
    pub fn naming(&self, names: impl IntoIterator<Item = Term>) -> Instance {
        let mut named = self.clone();
        for name in names {
            named.insert(&Atom::new(Pred::NAMED, [name]));
        }
        named
    }

    /// The union with `other`, whose nulls are renamed apart.
    pub fn joined(&self, other: &Instance) -> Instance {
        let mut union = self.clone();
        let (first, mut nulls) = (self.next_null(), OrderedSet::default());
        let mut rename = |term: Term| {
            if term.is_null() {
                Term::null(first + nulls.insert_full(term).0)
            } else {
                term
            }
        };
        for fact in other.facts() {
            union.insert(&fact.map(&mut rename));
        }
        union
    }
}

impl FromIterator<Atom> for Instance {
    fn from_iter<I: IntoIterator<Item = Atom>>(facts: I) -> Instance {
        let mut instance = Instance::default();
        for fact in facts {
            instance.insert(&fact);
        }
        instance
    }
}

impl Extend<Atom> for Instance {
    /// Predicates that come in a row with the same one fact share a relation, as the classes of one term do.
    fn extend<I: IntoIterator<Item = Atom>>(&mut self, facts: I) {
        let facts = facts.into_iter();
        self.relations
            .reserve(facts.size_hint().1.unwrap_or(0).min(64));
        for fact in facts {
            let last = self.relations.last().map(|(_, relation)| relation);
            match last.filter(|last| last.len() == 1 && *last.row(0) == *fact.args) {
                Some(same) if !self.relations.contains_key(&fact.pred) => {
                    self.relations.insert(fact.pred, same.clone());
                }
                _ => _ = self.insert(&fact),
            }
        }
    }
}
