//! Rewriting under linear rules: first the query's shape, then each atom by itself.
//!
//! A *shape* is a CQ whose shared variables are meant to land on the database. Shapes come from the query by
//! sending a shared variable to a null and replacing its piece by the body of the rule that made the null. In a shape
//! each atom follows from one fact, so its rewriting is the product of its atoms' unfoldings.

use std::rc::Rc;

use super::piece::Pieces;
use super::product::{Factor, conjoin};
use super::unfold::Unfolding;
use crate::budget::{Budget, Limited};
use crate::engine::core;
use crate::logic::{
    Atom, Cq, Map, Ontology, OrderedSet, Rule, Schema, Set, Term, Tgd, Tuple, Unifier,
};

/// An atom's unfolding, with the variables that it shares with the head or with other atoms.
type Unfolded = (Tuple, Rc<Unfolding>);

pub struct Linear<'a> {
    schema: &'a Schema,
    rules: Ontology,
    unfoldings: Map<Cq, Rc<Unfolding>>,
}

/// For each variable, the number of atoms that hold it; an answer variable starts at 1.
fn uses(cq: &Cq) -> Vec<usize> {
    let mut uses: Vec<usize> = (0..cq.var_count())
        .map(|var| usize::from(var < cq.answer_vars()))
        .collect();
    for atom in cq.body() {
        distinct(atom.args.iter().copied().filter(|term| term.is_var()))
            .iter()
            .for_each(|var| uses[var.index()] += 1);
    }
    uses
}

fn distinct(terms: impl Iterator<Item = Term>) -> Tuple {
    let mut distinct = Tuple::new();
    for term in terms {
        if !distinct.contains(&term) {
            distinct.push(term);
        }
    }
    distinct
}

impl<'a> Linear<'a> {
    pub fn new(schema: &'a Schema, mut rules: Vec<Rule>) -> Self {
        for rule in rules.iter_mut().filter(|rule| rule.body().len() > 1) {
            *rule = rule.derive(Tgd::new(rule.body()[..1].to_vec(), rule.head().to_vec()));
        }
        Linear {
            schema,
            rules: Ontology::new(rules, Vec::new()),
            unfoldings: Map::default(),
        }
    }

    fn unfold(&mut self, atom: &Atom, uses: &[usize], budget: &Budget) -> Limited<Unfolded> {
        let shared = distinct(atom.vars().filter(|&var| uses[var] > 1).map(Term::var));
        let pattern = Cq::new(shared.clone(), vec![atom.clone()]);
        if !self.unfoldings.contains_key(&pattern) {
            self.unfoldings.insert(
                pattern.clone(),
                Unfolding::new(pattern.clone(), &self.rules, self.schema, budget)?,
            );
        }
        Ok((shared, self.unfoldings[&pattern].clone()))
    }

    /// Drops each atom that another entails.
    pub fn reduce(&mut self, cq: Cq, budget: &Budget) -> Limited<Cq> {
        let mut cq = core(cq, budget)?;
        'shrink: while cq.body().len() > 1 {
            let uses = uses(&cq);
            for (at, atom) in cq.body().iter().enumerate().rev() {
                budget.spend(cq.body().len())?;
                let (shared, unfolding) = self.unfold(atom, &uses, budget)?;
                let others = || {
                    cq.body()
                        .iter()
                        .enumerate()
                        .filter(|&(other, _)| other != at)
                        .map(|(_, atom)| atom)
                };
                if others().any(|premise| unfolding.follows_from(&shared, premise)) {
                    cq = cq.with_body(others().cloned().collect());
                    continue 'shrink;
                }
            }
            break;
        }
        Ok(cq)
    }

    /// The shapes in which `var` is a null. A match's youngest null always gives one.
    fn eliminate(
        &self,
        shape: &Cq,
        var: Term,
        atoms: &[Unfolded],
        found: &mut Vec<Cq>,
        budget: &Budget,
    ) -> Limited<()> {
        let holders = (0..atoms.len()).filter(|&at| shape.body()[at].has(var));
        let Some(first) = holders.min_by_key(|&at| atoms[at].1.all().len()) else {
            return Ok(());
        };
        let supply_by = |at: usize, premise: &Cq, head: &Atom, unifier: &Unifier| {
            let mut unifier = unifier.clone();
            let offset = unifier.extend(premise.var_count());
            let head = head.map(|term| term.shifted(shape.var_count()));
            (unifier.unify_terms(&atoms[at].0, premise.head(), offset)
                && unifier.unify_atoms(&head, &premise.body()[0], offset))
            .then_some(unifier)
        };
        let supply = |at: usize, head: &Atom, unifier: &Unifier, ways: &mut dyn FnMut(Unifier)| {
            atoms[at]
                .1
                .over(head.pred)
                .filter_map(|premise| supply_by(at, premise, head, unifier))
                .for_each(ways);
        };
        for premise in atoms[first].1.all() {
            let Some(atom) = premise.body().first() else {
                continue;
            };
            for rule in self
                .rules
                .rules_for(atom.pred)
                .filter(|rule| !rule.is_full())
            {
                budget.tick()?;
                let pieces = Pieces { cq: shape, rule };
                for head in rule.head().iter().filter(|head| head.pred == atom.pred) {
                    budget.spend(rule.var_count() / 64)?;
                    if let Some(unifier) = supply_by(first, premise, head, &pieces.unifier())
                        && pieces
                            .nulls(&unifier)
                            .is_some_and(|nulls| nulls.contains(&unifier.find(var)))
                    {
                        pieces.rewrite(first, unifier, supply, |next| found.push(next), budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Shows `visit` each shape of `cq`, with a factor for each of its atoms.
    pub fn each_shape(
        &mut self,
        cq: &Cq,
        budget: &Budget,
        mut visit: impl FnMut(&Cq, Vec<Factor<'_>>) -> Limited<()>,
    ) -> Limited<()> {
        let mut shapes = OrderedSet::from_iter([self.reduce(cq.clone(), budget)?]);
        let mut met = Set::default();
        let mut at = 0;
        while let Some(shape) = shapes.get_index(at).cloned() {
            at += 1;
            let uses = uses(&shape);
            let atoms = shape
                .body()
                .iter()
                .map(|atom| self.unfold(atom, &uses, budget))
                .collect::<Limited<Vec<_>>>()?;
            visit(
                &shape,
                atoms
                    .iter()
                    .map(|(terms, unfolding)| Factor {
                        terms,
                        choices: &unfolding.data,
                    })
                    .collect(),
            )?;
            let mut found = Vec::new();
            for var in (shape.answer_vars()..shape.var_count()).filter(|&var| uses[var] > 1) {
                self.eliminate(&shape, Term::var(var), &atoms, &mut found, budget)?;
            }
            for next in found.into_iter().filter(|next| met.insert(next.clone())) {
                shapes.insert(self.reduce(next, budget)?);
            }
        }
        Ok(())
    }

    /// Adds a rewriting of `cq` to `found`.
    pub fn rewrite(&mut self, cq: &Cq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        self.each_shape(cq, budget, |shape, factors| {
            conjoin(shape, factors, found, budget)
        })
    }
}
