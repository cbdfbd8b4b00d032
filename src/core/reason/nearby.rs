//! Whether an OMQ can spare a rule, judged by the few rules near it.
//!
//! A rule is needed if it is needed on the databases over a part of the schema. So take just the predicates of one
//! proof that uses the rule. In a hierarchy of classes, only the rules on the way up from one class can fire there.

use std::sync::Arc;

use super::Reasoner;
use super::entail::Claim;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{
    Atom, Cq, Map, Omq, Ontology, OrderedMap, OrderedSet, Pred, Rule, Schema, Set, Theory,
    productive,
};

/// How a predicate first serves the query: in a disjunct, or in a rule with some head that does.
#[derive(Clone, Copy)]
enum Use {
    Disjunct(usize),
    Rule { at: usize, head: Pred },
}

/// Rules are given by their places in `rules`.
pub struct Nearby<'a> {
    reasoner: &'a Reasoner,
    omq: &'a Omq,
    rules: &'a [Rule],
    /// The rules with each predicate in their body, once for each atom.
    readers: Map<Pred, Vec<usize>>,
    bodiless: Vec<usize>,
    /// The last rule of a lowest proof of each predicate.
    makers: Map<Pred, usize>,
    uses: OrderedMap<Pred, Use>,
    /// The rules that were found to be needed along with another.
    needed: Set<usize>,
}

fn preds(atoms: &[Atom]) -> impl Iterator<Item = Pred> + '_ {
    atoms.iter().map(|atom| atom.pred)
}

impl<'a> Nearby<'a> {
    pub fn new(reasoner: &'a Reasoner, omq: &'a Omq, rules: &'a [Rule]) -> Self {
        let (mut readers, mut writers) = (
            Map::<Pred, Vec<usize>>::default(),
            Map::<Pred, Vec<usize>>::default(),
        );
        for at in productive(rules, &omq.schema) {
            preds(rules[at].body()).for_each(|pred| readers.entry(pred).or_default().push(at));
            preds(rules[at].head()).for_each(|pred| writers.entry(pred).or_default().push(at));
        }
        let mut uses = OrderedMap::default();
        for (at, cq) in omq.query.disjuncts().iter().enumerate() {
            preds(cq.body()).for_each(|pred| _ = uses.entry(pred).or_insert(Use::Disjunct(at)));
        }
        for next in 0.. {
            let Some((&head, _)) = uses.get_index(next) else {
                break;
            };
            for &at in writers.get(&head).into_iter().flatten() {
                preds(rules[at].body())
                    .for_each(|pred| _ = uses.entry(pred).or_insert(Use::Rule { at, head }));
            }
        }
        let makers = writers
            .into_iter()
            .map(|(pred, writers)| (pred, writers[0]))
            .collect();
        let bodiless = (0..rules.len())
            .filter(|&at| rules[at].body().is_empty())
            .collect();
        Nearby {
            reasoner,
            omq,
            rules,
            readers,
            bodiless,
            makers,
            uses,
            needed: Set::default(),
        }
    }

    /// The predicates of the data in a small proof of the query that uses a rule.
    fn schema_around(&self, at: usize, budget: &Budget) -> Limited<Schema> {
        let mut wanted: OrderedSet<Pred> = preds(self.rules[at].body()).collect();
        let mut made = preds(self.rules[at].head()).find(|pred| self.uses.contains_key(pred));
        while let Some(pred) = made {
            let (body, head) = match self.uses[&pred] {
                Use::Disjunct(at) => (self.omq.query.disjuncts()[at].body(), None),
                Use::Rule { at, head } => (self.rules[at].body(), Some(head)),
            };
            budget.spend(body.len())?;
            wanted.extend(preds(body).filter(|&other| other != pred));
            made = head;
        }
        for next in 0.. {
            let Some(&pred) = wanted.get_index(next) else {
                break;
            };
            budget.tick()?;
            if let Some(&maker) = self
                .makers
                .get(&pred)
                .filter(|_| !self.omq.schema.contains(&pred))
            {
                wanted.extend(preds(self.rules[maker].body()));
            }
        }
        Ok(wanted
            .into_iter()
            .filter(|pred| self.omq.schema.contains(pred))
            .collect())
    }

    /// The rules that can fire on a database over `schema`, among those that `is_kept` accepts.
    fn live(
        &self,
        schema: &Schema,
        is_kept: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<usize>> {
        let mut live: Vec<usize> = self
            .bodiless
            .iter()
            .copied()
            .filter(|&at| is_kept(at))
            .collect();
        let (mut held, mut hits) = (schema.clone(), Map::<usize, usize>::default());
        held.extend(live.iter().flat_map(|&at| preds(self.rules[at].head())));
        for next in 0.. {
            let Some(pred) = held.get_index(next) else {
                break;
            };
            for &at in self
                .readers
                .get(pred)
                .into_iter()
                .flatten()
                .filter(|&&at| is_kept(at))
            {
                budget.spend(2)?;
                let hits = hits.entry(at).or_default();
                *hits += 1;
                if *hits == self.rules[at].body().len() {
                    live.push(at);
                    held.extend(preds(self.rules[at].head()));
                }
            }
        }
        Ok(live)
    }

    /// The one disjunct that may hold, and those of the `live` rules that all its proofs use, judged by predicates.
    fn unavoidable(&self, schema: &Schema, live: &[usize]) -> Option<(&'a Cq, OrderedSet<usize>)> {
        // `None` where several rules make a predicate.
        let mut only = Map::<Pred, Option<usize>>::default();
        for (at, pred) in live
            .iter()
            .flat_map(|&at| preds(self.rules[at].head()).map(move |pred| (at, pred)))
        {
            only.entry(pred)
                .and_modify(|only| *only = only.filter(|&other| other == at))
                .or_insert(Some(at));
        }
        let may_hold = |cq: &&Cq| {
            preds(cq.body()).all(|pred| schema.contains(&pred) || only.contains_key(&pred))
        };
        let [cq] = Vec::from_iter(self.omq.query.disjuncts().iter().filter(may_hold))[..] else {
            return None;
        };
        let (mut todo, mut rules) = (Vec::from_iter(preds(cq.body())), OrderedSet::default());
        while let Some(pred) = todo.pop() {
            if let Some(&Some(at)) = only.get(&pred).filter(|_| !schema.contains(&pred))
                && rules.insert(at)
            {
                todo.extend(preds(self.rules[at].body()));
            }
        }
        Some((cq, rules))
    }

    fn ontology(&self, places: impl Iterator<Item = usize>) -> Arc<Ontology> {
        Arc::new(Ontology::new(
            places.map(|at| self.rules[at].clone()).collect(),
            Vec::new(),
        ))
    }

    fn is_needed(
        &mut self,
        at: usize,
        is_kept: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Limited<bool> {
        let schema = self.schema_around(at, budget)?;
        let live = self.live(&schema, is_kept, budget)?;
        let unavoidable = self
            .unavoidable(&schema, &live)
            .filter(|(_, rules)| rules.contains(&at));
        // Without nulls and constants, the query holds where one term is in every predicate.
        let is_plain = |rule: &Rule| rule.is_full() && rule.constants().next().is_none();
        let is_evident = unavoidable.as_ref().is_some_and(|(cq, _)| {
            !cq.terms().any(|term| term.is_const())
                && live.iter().all(|&at| is_plain(&self.rules[at]))
        });
        let differs = || {
            let with = Omq {
                schema: Arc::new(schema),
                ontology: self.ontology(live.iter().copied()),
                ..self.omq.clone()
            };
            let without = Omq {
                ontology: self.ontology(live.iter().copied().filter(|&other| other != at)),
                ..with.clone()
            };
            Ok(self.reasoner.contain(&with, &without, budget).holds() == Some(false))
        };
        let is_needed = is_evident || budget.turn(allowances::NEARBY_RULES, differs)? == Some(true);
        self.needed.extend(
            unavoidable
                .filter(|_| is_needed)
                .into_iter()
                .flat_map(|(_, rules)| rules),
        );
        Ok(is_needed)
    }

    /// Whether the other rules that `is_kept` accepts serve without the one at `at`, if that is quickly seen.
    pub fn can_spare(
        &mut self,
        at: usize,
        is_kept: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Limited<Option<bool>> {
        if self.needed.contains(&at) || self.is_needed(at, &is_kept, budget)? {
            return Ok(Some(false));
        }
        let others = self.live(
            &preds(self.rules[at].body()).collect(),
            |other| other != at && is_kept(other),
            budget,
        )?;
        let others = Theory::of(self.ontology(others.into_iter()));
        let claim = Claim::from(&self.rules[at]);
        let follows = budget.turn(allowances::NEARBY_RULES, || {
            self.reasoner.follows(&others, &claim, false, budget)
        })?;
        Ok(follows.filter(|&follows| follows))
    }
}
