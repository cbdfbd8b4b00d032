//! The rules that `minimize` keeps, and the work that it takes.

use std::sync::Arc;

use omq_core::budget::Budget;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Cq, Omq, Ontology, Symbols, Term, Tgd};
use omq_core::reason::Reasoner;

#[test]
fn the_rules_nearby_judge_as_all_rules_do() {
    for seed in 0..150 {
        let (symbols, budget) = (Symbols::default(), Budget::unlimited());
        let class = [Class::Linear, Class::NonRecursive][seed as usize % 2];
        let random = Generator::new(&symbols, seed, &[1, 1, 1, 2, 2]);
        let mut random = if seed % 3 == 0 {
            random.with_constant()
        } else {
            random
        };
        let (omq, reasoner) = (
            random.omq(class, 7, seed as usize / 2 % 2),
            Reasoner::new(&symbols),
        );
        let mut kept = omq.relevant_rules();
        for rule in omq.relevant_rules().iter().rev() {
            let mut rest = kept.clone();
            rest.retain(|it| it.number != rule.number);
            let fewer = Omq {
                ontology: Arc::new(Ontology::new(rest.clone(), Vec::new())),
                ..omq.clone()
            };
            if reasoner.contain(&omq, &fewer, &budget).holds().unwrap() {
                kept = rest;
            }
        }
        assert_eq!(
            reasoner.minimize_rules(&omq, &budget).kept,
            kept,
            "seed {seed}"
        );
    }
}

#[test]
fn ten_times_the_subclasses_take_at_most_thirteen_times_the_work() {
    let work = |count: usize, parent: fn(usize) -> usize| {
        let (symbols, budget) = (Symbols::default(), Budget::unlimited());
        let class = |number: usize| {
            vec![Atom::new(
                symbols.pred(&format!("C{number}"), 1),
                [Term::var(0)],
            )]
        };
        let ontology =
            Ontology::of_tgds((1..=count).map(|sub| Tgd::new(class(sub), class(parent(sub)))));
        let omq = Omq::new(
            ontology.preds().clone(),
            ontology,
            Cq::new([Term::var(0)], class(0)),
        );
        assert_eq!(
            Reasoner::new(&symbols)
                .minimize_rules(&omq, &budget)
                .kept
                .len(),
            count
        );
        budget.spent()
    };
    for parent in [|sub| (sub - 1) / 3, |sub| sub - 1] {
        assert!(work(20_000, parent) <= 13 * work(2_000, parent));
    }
}
