//! A query as concepts whose members are its answers.

use petgraph::unionfind::UnionFind;

use super::clauses::Clausifier;
use super::trees::{Forest, Reading, is_well_sorted};
use crate::budget::Limited;
use crate::logic::{Atom, Concept, ConstKind, Cq, OrderedSet, Set, Symbols, Term, Tuple, Ucq};
use crate::methods::tableau::axioms::inexact;
use crate::methods::tableau::program::Name;

/// Whether a query is a union of trees with one answer variable or none, or else one atom.
pub fn is_answerable(query: &Ucq) -> bool {
    let is_forest = |cq: &Cq| {
        let pairs = cq
            .body()
            .iter()
            .filter_map(|atom| match Vec::from_iter(atom.vars())[..] {
                [from, to] if from != to => Some([from.min(to), from.max(to)]),
                _ => None,
            });
        let mut trees = UnionFind::new(cq.var_count());
        Set::from_iter(pairs)
            .into_iter()
            .all(|[from, to]| trees.union(from, to))
    };
    let is_tree = |cq: &Cq| cq.head().iter().all(|term| term.is_var()) && is_forest(cq);
    let is_one_atom = matches!(query.disjuncts(), [only] if only.body().len() == 1);
    query.atoms().all(|atom| atom.args.len() <= 2)
        && (is_one_atom || query.arity() <= 1 && query.disjuncts().iter().all(is_tree))
}

/// Some answers: an individual with the name gives one, in place of the tuple's variable. Without a variable, any node does.
pub struct Row {
    pub tuple: Tuple,
    pub name: Option<Name>,
}

impl Clausifier<'_> {
    /// The query with a value at each of some places of its head.
    fn row(&mut self, query: &Ucq, fixed: &[(usize, Term)]) -> Limited<Row> {
        let mut tuple = Tuple::new();
        let mut cases = Vec::new();
        for cq in query.disjuncts() {
            let value = |term: Term| {
                fixed
                    .iter()
                    .find(|&&(place, _)| term.is_var() && cq.head()[place] == term)
                    .map_or(term, |it| it.1)
            };
            let body = Vec::from_iter(cq.body().iter().map(|atom| atom.map(value)));
            tuple = cq.head().iter().map(|&term| value(term)).collect();
            let root = tuple.iter().copied().find(|term| term.is_var());
            cases.push(Forest::new(&body, Reading::Condition, &[]).concept(root, &mut self.joints));
        }
        let concept = cases
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .map(Concept::or);
        let concept = concept.filter(|it| is_well_sorted(it, &self.joints));
        Ok(Row {
            tuple,
            name: concept.map(|it| self.tested(&it)).transpose()?,
        })
    }

    /// The literals that the axioms and facts mention, as facts spell them.
    fn literals(&self, symbols: &Symbols) -> OrderedSet<Term> {
        let mut table = symbols.write();
        let mut spelled = |literal: Term| match table.text(literal) {
            (ConstKind::Typed, text) if let Some(number) = inexact(text).map(str::to_owned) => {
                table.constant(ConstKind::Plain, &number)
            }
            _ => literal,
        };
        let all = self.ranges.iter().flat_map(Concept::walk);
        all.filter_map(|concept| {
            if let Concept::One(literal) = concept {
                Some(spelled(*literal))
            } else {
                None
            }
        })
        .collect()
    }

    /// The rows of a query that [`is_answerable`], or the one row of `tuple`.
    pub fn rows(
        &mut self,
        query: &Ucq,
        tuple: Option<&[Term]>,
        symbols: &Symbols,
    ) -> Limited<Vec<Row>> {
        let Some(first) = query.disjuncts().first() else {
            return Ok(Vec::new());
        };
        if let Some(tuple) = tuple {
            let row = self.row(query, &Vec::from_iter(tuple.iter().copied().enumerate()))?;
            return Ok(vec![Row {
                name: row.name.filter(|_| row.tuple[..] == *tuple),
                ..row
            }]);
        }
        let head = first.head();
        let ends_in =
            |atom: &Atom, term: Term| self.joints.is_data(atom.pred) && atom.args[1] == term;
        let value = head
            .iter()
            .position(|&term| term.is_var() && first.body().iter().any(|atom| ends_in(atom, term)));
        let variables = Vec::from_iter(
            (0..head.len()).filter(|&at| head[at].is_var() && !head[..at].contains(&head[at])),
        );
        let (place, values) = match (value, &variables[..]) {
            (Some(place), _) => (place, self.literals(symbols)),
            (None, &[_, second]) => (
                second,
                self.program
                    .individuals
                    .iter()
                    .copied()
                    .filter(|term| term.is_const())
                    .collect(),
            ),
            _ => return Ok(vec![self.row(query, &[])?]),
        };
        values
            .into_iter()
            .map(|value| self.row(query, &[(place, value)]))
            .collect()
    }
}
