//! Facts with the steps that added them.

use std::sync::Arc;

use crate::engine::{Instance, Relation};
use crate::logic::{Atom, Map, Pred, Term};

/// In each relation the rows of the database come first, and then the others in the order of their steps.
#[derive(Clone)]
pub(super) struct Facts {
    pub instance: Instance,
    /// For each of the other rows, the step that added it.
    births: Map<Pred, Vec<u32>>,
}

impl Facts {
    pub fn new(database: Instance) -> Facts {
        Facts {
            instance: database,
            births: Map::default(),
        }
    }

    fn births(&self, pred: Pred) -> &[u32] {
        self.births.get(&pred).map_or(&[], Vec::as_slice)
    }

    /// False if the fact was there.
    pub fn insert(&mut self, fact: &Atom, step: usize) -> bool {
        let is_new = self.instance.insert(fact);
        if is_new {
            self.births.entry(fact.pred).or_default().push(step as u32);
        }
        is_new
    }

    /// Adds a fact that is known not to be there.
    pub fn push_new(&mut self, fact: &Atom, step: usize) {
        self.instance.relation_mut(fact.pred).push_new(&fact.args);
        self.births.entry(fact.pred).or_default().push(step as u32);
    }

    pub fn fact(&self, pred: Pred, row: usize) -> Atom {
        Atom {
            pred,
            args: self
                .instance
                .relation(pred)
                .expect("the row is on record")
                .row(row)
                .into(),
        }
    }

    pub fn row_of(&self, fact: &Atom) -> Option<usize> {
        self.instance.relation(fact.pred)?.position(&fact.args)
    }

    /// How many rows `pred` had before `step`.
    pub fn rows_before(&self, pred: Pred, step: usize) -> usize {
        let births = self.births(pred);
        self.instance.count(pred) - births.len()
            + births.partition_point(|&born| (born as usize) < step)
    }

    /// The step that added a row, unless it is of the database.
    pub fn birth(&self, pred: Pred, row: usize) -> Option<usize> {
        let births = self.births(pred);
        Some(births[row.checked_sub(self.instance.count(pred) - births.len())?] as usize)
    }

    /// Drops the rows of `pred` that fail a test.
    pub fn retain(&mut self, pred: Pred, keep: impl Fn(&[Term]) -> bool) {
        let (mut rows, mut births) = (Relation::new(pred.arity()), Vec::new());
        for (at, row) in self
            .instance
            .relation(pred)
            .into_iter()
            .flat_map(Relation::rows)
            .enumerate()
        {
            if keep(row) {
                rows.push_new(row);
                births.extend(self.birth(pred, at).map(|step| step as u32));
            }
        }
        self.instance.set_relation(pred, Arc::new(rows));
        self.births.insert(pred, births);
    }
}
