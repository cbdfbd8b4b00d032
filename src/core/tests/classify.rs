use std::sync::Arc;

use omq_core::budget::Budget;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Set, Symbols, Term};
use omq_core::methods::chase::{Chase, Variant};
use omq_core::methods::classify::{
    Classes, Marking, Positions, chase_ends, cyclic_term, witness_bound,
};
use omq_core::methods::rewrite::rewrite_fully;

#[test]
fn the_marking_is_that_of_the_definition() {
    for seed in 0..400 {
        let ontology = Generator::new(&Symbols::default(), seed, &[1, 2, 2, 3])
            .with_constant()
            .ontology(Class::Any, 4);
        let rules = ontology.rules();
        let mut rounds = Vec::new();
        let mut marked = Set::default();
        for round in 0..30 {
            let inherits = |head: &Atom, var: Term| {
                let bodies = rules
                    .iter()
                    .enumerate()
                    .flat_map(|(at, rule)| rule.body().iter().map(move |atom| (at, atom)));
                bodies
                    .filter(|(_, atom)| atom.pred == head.pred)
                    .any(|(at, atom)| {
                        let mut there = head
                            .args
                            .iter()
                            .zip(&atom.args)
                            .filter(|(term, _)| **term == var);
                        there.all(|(_, term)| {
                            term.as_var()
                                .is_some_and(|other| marked.contains(&(at, other)))
                        })
                    })
            };
            let all = rules
                .iter()
                .enumerate()
                .flat_map(|(at, rule)| rule.universals().map(move |var| (at, var)));
            let new: Vec<_> = all
                .filter(|key| !marked.contains(key))
                .filter(|&(at, var)| {
                    rules[at]
                        .head()
                        .iter()
                        .any(|head| !head.has(Term::var(var)) || inherits(head, Term::var(var)))
                })
                .collect();
            rounds.extend(new.iter().map(|&(at, var)| (round, at, var)));
            marked.extend(new);
        }
        let found: Vec<_> = Marking::new(rules)
            .marks()
            .iter()
            .map(|mark| (mark.round, mark.rule, mark.var))
            .collect();
        assert_eq!(found, rounds, "seed {seed}");
    }
}

#[test]
fn the_criteria_are_sound_and_each_wider_than_the_last() {
    let (budget, mut reasons) = (Budget::unlimited(), Set::default());
    for seed in 0..3000 {
        let mut generator = Generator::new(&Symbols::default(), seed, &[1, 2, 2]).with_constant();
        let ontology = Arc::new(generator.ontology(Class::Any, 3));
        let positions = Positions::new(ontology.rules());
        let joint = positions.joint_cycle(&budget).unwrap().is_none();
        assert!(joint || positions.special_cycle().is_some(), "seed {seed}");
        assert!(
            !joint || cyclic_term(ontology.rules(), &budget).unwrap().is_none(),
            "seed {seed}"
        );
        let Some(reason) = chase_ends(ontology.rules(), &budget).unwrap() else {
            continue;
        };
        reasons.insert(reason.to_string());
        let database = generator.database(&generator.preds.iter().copied().collect(), 8, 2);
        let mut chase = Chase::new(ontology, Arc::new(database), Variant::Skolem);
        chase.run_to(20_000, &budget).unwrap();
        assert!(chase.is_complete(), "seed {seed}: {reason}");
    }
    assert_eq!(reasons.len(), 6, "{reasons:?}");
}

#[test]
fn no_disjunct_of_a_rewriting_passes_the_small_witness_bound() {
    for seed in 0..300 {
        let class = [Class::Linear, Class::NonRecursive, Class::Sticky][seed as usize % 3];
        let omq = Generator::new(&Symbols::default(), seed, &[0, 1, 2, 2])
            .with_constant()
            .omq(class, 4, seed as usize % 2);
        let [linear, non_recursive, sticky] =
            [Class::Linear, Class::NonRecursive, Class::Sticky].map(|only| only == class);
        let bound = witness_bound(
            &omq,
            Classes {
                linear,
                non_recursive,
                sticky,
                guarded: false,
                full: false,
            },
        )
        .unwrap();
        let largest = rewrite_fully(&omq, &Budget::unlimited()).unwrap().size();
        assert!(
            largest as u64 <= bound.value().unwrap(),
            "seed {seed}: {largest} atoms, {bound}"
        );
    }
}
