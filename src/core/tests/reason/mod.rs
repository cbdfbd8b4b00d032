//! Seeded tests that play the methods against each other.

mod agreement;
mod applications;
mod claims;
mod containment;
mod egds;
mod evaluation;
mod guess;
mod minimize;
mod plain;
mod proofs;
mod regular;
mod review;
mod views;

use std::sync::Arc;

use crate::seeds;
use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Omq, Symbols, Term, Tuple};
use omq_core::reason::Reasoner;

struct Lab {
    seed: u64,
    symbols: Symbols,
    random: Generator,
    reasoner: Reasoner,
}

impl Lab {
    /// The seed also picks the signature, and whether there are constants.
    fn new(seed: u64) -> Lab {
        let symbols = Symbols::default();
        let arities: &[usize] =
            [&[1, 1, 2, 2][..], &[1, 2, 2], &[1, 1, 2, 3], &[0, 1, 1, 2]][seed as usize % 4];
        let random = Generator::new(&symbols, seed, arities);
        let random = if seed.is_multiple_of(3) {
            random.with_constant()
        } else {
            random
        };
        Lab {
            seed,
            reasoner: Reasoner::new(&symbols),
            symbols,
            random,
        }
    }

    fn omq(&mut self, class: Class) -> Omq {
        let (rules, arity) = (2 + self.random.below(5), self.random.below(3));
        self.random.omq(class, rules, arity)
    }

    /// An OMQ near `omq`: with a rule less, with rules more, with another query, or with other rules.
    fn rival(&mut self, omq: &Omq, class: Class) -> Omq {
        let dropped = self.random.below(omq.ontology.rules().len().max(1));
        let fewer = omq.ontology.filtered(|at| at != dropped, |_| true);
        let query = self.random.query(omq.query.arity(), 2);
        let (ontology, query) = match self.random.below(4) {
            0 if class == Class::Guarded || class == Class::Linear => (
                fewer.joined(&self.random.ontology(class, 3)),
                omq.query.clone(),
            ),
            1 => (self.random.ontology(class, 6), Arc::new(query)),
            2 if class == Class::Guarded => (
                omq.ontology.joined(&self.random.ontology(class, 2)),
                Arc::new(query),
            ),
            _ if class == Class::Guarded => (fewer, omq.query.clone()),
            _ => (self.random.ontology(class, 5), omq.query.clone()),
        };
        Omq {
            schema: omq.schema.clone(),
            ontology: Arc::new(ontology),
            query,
        }
    }

    fn answers(&self, omq: &Omq, database: &Instance) -> Option<Vec<Tuple>> {
        let evaluation = self
            .reasoner
            .evaluate(omq, &Arc::new(database.clone()), &steps(2_000_000))
            .unwrap();
        evaluation
            .stop
            .is_none()
            .then(|| sorted(&evaluation.answers))
    }

    /// Every database over the schema with at most two facts on two constants and the rules' own, and some larger ones.
    fn small_databases(&mut self, omq: &Omq) -> Vec<Instance> {
        let mut terms: Vec<Term> = ["a", "b"].map(|name| self.symbols.constant(name)).into();
        terms.extend(&self.random.constants);
        let mut facts = Vec::new();
        for &pred in omq.schema.iter() {
            let digits = |n: usize| {
                (0..pred.arity() as u32)
                    .map(|place| terms[n / terms.len().pow(place) % terms.len()])
                    .collect()
            };
            facts.extend((0..terms.len().pow(pred.arity() as u32)).map(|n| Atom {
                pred,
                args: digits(n),
            }));
        }
        let pairs = facts.iter().enumerate().flat_map(|(at, one)| {
            facts[at..]
                .iter()
                .map(move |other| [one.clone(), other.clone()])
        });
        let mut databases: Vec<Instance> = pairs
            .map(Instance::from_iter)
            .chain([Instance::default()])
            .collect();
        databases.extend((0..20).map(|_| self.random.database(&omq.schema, 7, 4)));
        databases
    }

    /// What to paste at the prompt to see a failure again.
    fn describe(&self, omqs: &[&Omq]) -> String {
        let triple = |&omq: &&Omq| crate::written::omq(&self.symbols, &omq.into());
        format!(
            "seed {}: {}",
            self.seed,
            omqs.iter().map(triple).collect::<Vec<_>>().join(" ")
        )
    }
}

fn steps(count: u64) -> Budget {
    Budget::new(None, None, Some(count), Arc::default())
}

fn sorted(rows: &omq_core::engine::Relation) -> Vec<Tuple> {
    let mut rows: Vec<Tuple> = rows.rows().map(Tuple::from).collect();
    rows.sort();
    rows
}
