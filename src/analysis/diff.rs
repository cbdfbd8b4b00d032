//! What one ontology derives and another does not: for every predicate at once, on all databases or on one.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::witness::Example;
use super::{Evaluator, Reasoner, Witness, all_guarded};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet};
use crate::guarded::Parts;
use crate::guarded::table::{Left, Loss, Pruning, Search, Sides};
use crate::logic::{Cq, Map, Omq, Ontology, OrderedMap, Pred, Program, Rule, Schema, Set, Ucq};

/// Steps between two re-checks of what a search has found.
const TURN: u64 = 2_000_000;

/// The rules of `one` that `other` lacks.
pub fn rules_only_in<'o>(one: &'o Ontology, other: &Ontology) -> Vec<&'o Rule> {
    // An edit mostly leaves the start and the end alone, and those need no lookups.
    let same = |(mine, theirs): &(&Rule, &Rule)| mine.tgd == theirs.tgd;
    let rest = &one.rules()[one.rules().iter().zip(other.rules()).take_while(same).count()..];
    let end = rest.iter().rev().zip(other.rules().iter().rev()).take_while(same).count();
    rest[..rest.len() - end].iter().filter(|rule| !other.has(rule)).collect()
}

/// The predicates that a rule which `other` lacks can feed. No other can be lost.
fn reach(one: &Ontology, other: &Ontology) -> Set<Pred> {
    let mut todo = rules_only_in(one, other);
    let mut users = Map::<Pred, SmallVec<[&Rule; 2]>>::default();
    for rule in one.rules().iter().filter(|_| !todo.is_empty()) {
        rule.body().iter().for_each(|atom| users.entry(atom.pred).or_default().push(rule));
    }
    let (mut reached, mut met) = (Set::default(), FixedBitSet::with_capacity(one.rules().len()));
    while let Some(rule) = todo.pop() {
        if met.put(rule.number - 1) {
            continue;
        }
        for atom in rule.head().iter().filter(|atom| reached.insert(atom.pred)) {
            todo.extend(users.remove(&atom.pred).unwrap_or_default());
        }
    }
    reached
}

enum Evidence {
    /// Checked, but not yet shrunk.
    Found(Loss),
    Witness(Box<Witness>),
}

/// The atomic queries that have an answer under `from` and not under `to`, on some database over the schema.
pub struct Losses {
    from: Omq,
    to: Omq,
    lost: OrderedMap<Pred, Evidence>,
    undecided: Set<Pred>,
    pub stop: Option<Stop>,
    /// Evaluators for every predicate in reach, if one search served them all.
    evaluators: Option<[Evaluator; 2]>,
}

impl Losses {
    /// `None` if undecided.
    pub fn is_lost(&self, pred: Pred) -> Option<bool> {
        if self.lost.contains_key(&pred) { Some(true) } else { (!self.undecided.contains(&pred)).then_some(false) }
    }

    /// A least witness for a lost predicate, and the derivation of its answer.
    pub fn witness(&mut self, reasoner: &Reasoner, pred: Pred, budget: &Budget) -> Limited<Option<(Witness, Proof)>> {
        // Each witness would otherwise get a grace period of its own.
        budget.poll()?;
        let mut own;
        let (from, witness) = match (self.lost.get(&pred), &mut self.evaluators) {
            (Some(Evidence::Found(loss)), Some([from, to])) => {
                from.retarget(pred);
                to.retarget(pred);
                let example = Example::new((loss.expansion.database().facts().collect(), loss.fact.args.clone()));
                let witness = reasoner.witness(example, from, std::slice::from_mut(to), budget)?;
                (from, witness)
            }
            (Some(Evidence::Witness(witness)), _) => {
                own = reasoner.evaluator(&self.from.with_query(Cq::atomic(pred)));
                (&mut own, Some((**witness).clone()))
            }
            _ => return Ok(None),
        };
        let Some(witness) = witness else { return Ok(None) };
        Ok(from.explain(&witness.database, &witness.answer, budget)?.map(|explanation| (witness, explanation.proof)))
    }

    /// One search up from the difference. False if the rules are not guarded, so that it does not apply.
    fn by_one_search(&mut self, reasoner: &Reasoner, open: &[Pred], budget: &Budget) -> Limited<bool> {
        budget.poll()?;
        let guarded =
            |ontology: &Ontology, preds: Vec<Pred>| Some(ontology.relevant(preds)).filter(|rules| all_guarded(rules));
        let mut helpers = reasoner.helpers([&self.from, &self.to]);
        let mut parts = Parts::new(&[], helpers.clone());
        let Some(from) = guarded(&self.from.ontology, open.to_vec()) else { return Ok(false) };
        let full = Ontology::relevant_among(
            &reasoner.full_rules(&from, self.from.ontology.rules(), &mut parts, budget)?.0,
            open.iter().copied(),
        );
        let derived = full.iter().map(|rule| rule.head()[0].pred).chain(open.iter().copied());
        let Some(to) = guarded(&self.to.ontology, derived.collect()) else { return Ok(false) };
        let right = reasoner.full_rules(&to, self.to.ontology.rules(), &mut parts, budget)?.0;
        let left = Left::new(
            &Program { rules: full, goal: Ucq::new(0, Vec::new()) },
            self.from.schema.clone(),
            &mut helpers,
            budget,
        )?;
        let mut sides = Sides::new(left, right, parts, budget)?;
        let cone: Set<Pred> = sides.cone().collect();
        self.undecided.retain(|pred| cone.contains(pred));
        let evaluators = [Evaluator::new(&self.from, from, helpers.clone()), Evaluator::new(&self.to, to, helpers)];
        let [Some(from), Some(to)] = self.evaluators.insert(evaluators).each_mut().map(Evaluator::types) else {
            return Ok(false);
        };
        let (mut search, mut checked, mut refuted) = (Search::new(&sides, Pruning::UPWARD), 0, Set::default());
        loop {
            let done = search.run(&mut sides, TURN, budget)?;
            let fresh: Vec<&Loss> = search.losses.values().skip(checked).collect();
            for group in fresh.chunk_by(|a, b| Rc::ptr_eq(&a.expansion, &b.expansion)) {
                let (database, facts) = (group[0].expansion.database(), group.iter().map(|loss| &loss.fact));
                let (before, after) =
                    (from.entailed(&database, facts.clone(), budget)?, to.entailed(&database, facts, budget)?);
                for (loss, (before, after)) in group.iter().zip(before.into_iter().zip(after)) {
                    if before && !after {
                        self.lost.insert(loss.fact.pred, Evidence::Found((*loss).clone()));
                    } else {
                        refuted.insert(loss.fact.pred);
                    }
                }
            }
            checked = search.losses.len();
            if done {
                self.undecided = refuted;
                return Ok(true);
            }
        }
    }

    /// A turn of `steps` at a containment for each predicate.
    fn one_by_one(&mut self, reasoner: &Reasoner, open: &[Pred], steps: u64, budget: &Budget) -> Limited<()> {
        for &pred in open {
            let [from, to] = [&self.from, &self.to].map(|omq| omq.with_query(Cq::atomic(pred)));
            match budget.turn(steps, || reasoner.contain(&from, &to, budget).settled())? {
                Some(Some(witness)) => drop(self.lost.insert(pred, Evidence::Witness(witness))),
                Some(None) => {}
                None => continue,
            }
            self.undecided.remove(&pred);
        }
        Ok(())
    }
}

impl Reasoner {
    /// Which of `preds` lose an answer from `old` to `new`, and which gain one.
    pub fn differences(
        &self,
        old: &Arc<Ontology>,
        new: &Arc<Ontology>,
        schema: &Arc<Schema>,
        preds: &[Pred],
        budget: &Budget,
    ) -> [Losses; 2] {
        let omq = |ontology: &Arc<Ontology>| Omq {
            schema: schema.clone(),
            ontology: ontology.clone(),
            query: Arc::new(Ucq::new(0, Vec::new())),
        };
        let mut both = [(old, new), (new, old)].map(|(from, to)| {
            let reached = reach(from, to);
            let undecided = preds.iter().copied().filter(|pred| reached.contains(pred)).collect();
            Losses {
                from: omq(from),
                to: omq(to),
                lost: OrderedMap::default(),
                undecided,
                stop: None,
                evaluators: None,
            }
        });
        let open =
            |losses: &Losses| preds.iter().copied().filter(|pred| losses.undecided.contains(pred)).collect::<Vec<_>>();
        let mut unguarded = Vec::new();
        for losses in both.iter_mut().filter(|losses| !losses.undecided.is_empty()) {
            match losses.by_one_search(self, &open(losses), budget) {
                Ok(true) => {}
                Ok(false) => unguarded.push(losses),
                Err(stop) => losses.stop = Some(stop),
            }
        }
        // The containments take turns, so that an undecidable one holds up no other.
        let mut steps = TURN;
        while !unguarded.is_empty() {
            unguarded
                .iter_mut()
                .for_each(|losses| losses.stop = losses.one_by_one(self, &open(losses), steps, budget).err());
            unguarded.retain(|losses| losses.stop.is_none() && !losses.undecided.is_empty());
            steps = steps.saturating_mul(4);
        }
        both
    }

    /// The predicates among `preds` on which the two ontologies might differ.
    pub fn affected(&self, old: &Ontology, new: &Ontology, preds: &[Pred]) -> Vec<Pred> {
        let (lost, gained) = (reach(old, new), reach(new, old));
        preds.iter().copied().filter(|pred| lost.contains(pred) || gained.contains(pred)).collect()
    }

    /// The entailed facts of constants over `preds`.
    pub fn entailed_facts(
        &self,
        ontology: &Arc<Ontology>,
        preds: &[Pred],
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Instance> {
        let rules = ontology.relevant(preds.iter().copied());
        if all_guarded(&rules) {
            let full = RuleSet::new(
                self.full_rules(&rules, ontology.rules(), &mut Parts::new(&[], self.helpers([])), budget)?.0,
            );
            let mut run = Fixpoint::new(&full, (**database).clone());
            run.run(budget)?;
            let wanted: Set<&Pred> = preds.iter().collect();
            let facts = run.instance().restricted(|pred| wanted.contains(&pred));
            return Ok(facts.facts().filter(|fact| fact.args.iter().all(|term| term.is_const())).collect());
        }
        let mut facts = Instance::default();
        for &pred in preds {
            let omq =
                Omq { schema: Arc::default(), ontology: ontology.clone(), query: Arc::new(Cq::atomic(pred).into()) };
            let evaluation = self.evaluate(&omq, database, budget);
            evaluation.stop.map_or(Ok(()), Err)?;
            facts.set_relation(pred, evaluation.answers);
        }
        Ok(facts)
    }
}
