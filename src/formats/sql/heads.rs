//! Where the constants of heads can go.
//!
//! A head writes a constant as text, and a table may hold it as a number, a Boolean or a date. So a join, and a union of
//! answers, must know which constants it can meet in both forms.

use crate::logic::{Cq, Map, OrderedSet, Pred, Term};

pub type Constants = OrderedSet<Term>;

/// The constants that can be in each column of the `WITH` clauses.
#[derive(Default)]
pub struct HeadConstants(Map<(Pred, usize), Constants>);

impl HeadConstants {
    /// Those that each variable of `cq` can stand for.
    pub fn of_variables(&self, cq: &Cq) -> Map<Term, Constants> {
        let mut found = Map::<Term, Constants>::default();
        for atom in cq.body() {
            for (at, &term) in atom.args.iter().enumerate().filter(|(_, it)| it.is_var()) {
                if let Some(constants) = self.0.get(&(atom.pred, at)) {
                    found.entry(term).or_default().extend(constants);
                }
            }
        }
        found
    }

    /// Those in each column of a union, of the constants that `matter`.
    pub fn of_union(
        &self,
        cqs: &[Cq],
        arity: usize,
        matter: impl Fn(Term) -> bool,
    ) -> Vec<Constants> {
        let mut columns = vec![Constants::default(); arity];
        for cq in cqs {
            let carried = self.of_variables(cq);
            for (column, &term) in columns.iter_mut().zip(cq.head()) {
                let own = term.is_const().then_some(term);
                let all = carried.get(&term).into_iter().flatten().copied().chain(own);
                column.extend(all.filter(|&constant| matter(constant)));
            }
        }
        columns
    }

    pub fn record(&mut self, pred: Pred, columns: Vec<Constants>) {
        let filled = columns
            .into_iter()
            .enumerate()
            .filter(|(_, it)| !it.is_empty());
        self.0
            .extend(filled.map(|(at, constants)| ((pred, at), constants)));
    }
}
