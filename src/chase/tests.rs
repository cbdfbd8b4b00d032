use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Chase, Variant};
use crate::budget::Budget;
use crate::engine::{Fixpoint, Instance, RuleSet, each_match, find_match, instance_homomorphism};
use crate::generate::{Class, Generator};
use crate::logic::{Atom, Ontology, Set, Symbols, Term};

const VARIANTS: [Variant; 3] = [Variant::Restricted, Variant::Oblivious, Variant::Skolem];

fn draw(seed: u64, class: Class) -> (Generator, Arc<Ontology>, Arc<Instance>) {
    let mut generator = Generator::new(&Symbols::default(), seed, &[1, 2, 2, 3, 0]).with_constant();
    let ontology = Arc::new(generator.ontology(class, 5));
    let database = Arc::new(generator.database(&generator.preds.iter().copied().collect(), 12, 3));
    (generator, ontology, database)
}

fn history(chase: &Chase) -> Vec<(usize, Vec<Term>)> {
    (0..chase.steps())
        .filter_map(|step| chase.firing(step))
        .map(|firing| (firing.rule.number, firing.binding.to_vec()))
        .collect()
}

/// The documented order, done naively: each round looks at every match in a copy of the instance.
fn by_the_book(ontology: &Ontology, database: &Instance, variant: Variant, steps: usize) -> Vec<(usize, Vec<Term>)> {
    let (budget, mut instance, mut fired, mut keys) =
        (Budget::unlimited(), database.clone(), Vec::new(), Set::default());
    let mut nulls = (database.next_null()..).map(Term::null);
    loop {
        let (start, before) = (instance.clone(), fired.len());
        for rule in ontology.rules() {
            let mut matches = Vec::new();
            let unbound = vec![Term::UNBOUND; rule.var_count()];
            let collect = |binding: &[Term]| {
                matches.push(binding.to_vec());
                ControlFlow::Continue(())
            };
            each_match(rule.body(), &start, unbound, &budget, collect).unwrap();
            let age = |fact: Atom| start.relation(fact.pred).unwrap().position(&fact.args);
            matches.sort_by_key(|binding| rule.body().iter().map(|atom| age(atom.under(binding))).collect::<Vec<_>>());
            for mut binding in matches {
                let active = match variant {
                    Variant::Oblivious => keys.insert((rule.number, binding.clone())),
                    Variant::Skolem if !rule.is_full() => {
                        keys.insert((rule.number, rule.frontier().into_iter().map(|var| binding[var]).collect()))
                    }
                    _ => find_match(rule.head(), &instance, binding.clone(), &budget).unwrap().is_none(),
                };
                if active && fired.len() < steps {
                    rule.existentials().for_each(|var| binding[var] = nulls.next().unwrap());
                    for atom in rule.head() {
                        instance.insert(&atom.under(&binding));
                    }
                    fired.push((rule.number, binding));
                }
            }
        }
        if fired.len() == before {
            return fired;
        }
    }
}

#[test]
fn triggers_fire_in_the_documented_order() {
    for seed in 0..150 {
        let (_, ontology, database) = draw(seed, Class::Any);
        for variant in VARIANTS {
            let mut chase = Chase::new(ontology.clone(), database.clone(), variant);
            chase.run_to(30, &Budget::unlimited()).unwrap();
            assert_eq!(history(&chase), by_the_book(&ontology, &database, variant, 30), "seed {seed}, {variant}");
        }
    }
}

#[test]
fn a_chase_with_any_choices_agrees_with_the_fixpoint() {
    let budget = Budget::unlimited();
    for seed in 0..120 {
        let (mut generator, ontology, database) = draw(seed, [Class::NonRecursive, Class::Full][seed as usize % 2]);
        let rules = RuleSet::new(ontology.rules().to_vec());
        let mut fixpoint = Fixpoint::new(&rules, (*database).clone());
        fixpoint.run(&budget).unwrap();
        for variant in VARIANTS {
            let mut chase = Chase::new(ontology.clone(), database.clone(), variant);
            for _ in 0..3 {
                chase.fire(generator.below(4), &budget).unwrap();
                chase.step(&budget).unwrap();
            }
            chase.run_to(usize::MAX, &budget).unwrap();
            assert!(chase.is_complete());
            assert_eq!(history(&chase).into_iter().collect::<Set<_>>().len(), chase.steps(), "seed {seed}");
            for (from, to) in [(&*chase.instance(), fixpoint.instance()), (fixpoint.instance(), &*chase.instance())] {
                assert!(instance_homomorphism(from, to, &budget).unwrap().is_some(), "seed {seed}, {variant}");
            }
        }
    }
}

#[test]
fn going_back_and_spent_budgets_leave_the_order_alone() {
    let budget = Budget::unlimited();
    for seed in 0..100 {
        let (mut generator, ontology, database) = draw(seed, Class::Any);
        let mut chase = Chase::new(ontology, database, VARIANTS[seed as usize % 3]);
        chase.run_to(2, &budget).unwrap();
        chase.fire(generator.below(3), &budget).unwrap();
        let mut turn = 0;
        while budget.turn(turn, || chase.run_to(15, &budget)).unwrap().is_none() {
            turn += 1;
        }
        let mut again = chase.rewound(3 + generator.below(8), &budget).unwrap();
        again.run_to(15, &budget).unwrap();
        assert_eq!(history(&again), history(&chase), "seed {seed}");
    }
}

#[test]
fn each_derivation_is_a_firing_on_facts_of_the_chase() {
    let budget = Budget::unlimited();
    for seed in 0..60 {
        let (_, ontology, database) = draw(seed, Class::Any);
        let mut chase = Chase::new(ontology, database.clone(), VARIANTS[seed as usize % 3]);
        chase.run_to(20, &budget).unwrap();
        for fact in chase.instance().facts() {
            assert!(chase.proof([fact.clone()]).leaves().all(|leaf| database.contains(leaf)), "seed {seed}");
            let ways = chase.derivations(&fact, &chase.instance(), &budget).unwrap();
            assert!(database.contains(&fact) || !ways.is_empty());
            for (rule, premises) in ways {
                let mut binding = vec![Term::UNBOUND; rule.var_count()];
                assert!(rule.body().iter().zip(&premises).all(|(atom, fact)| atom.bind(&fact.args, &mut binding)));
                assert!(premises.iter().all(|premise| chase.instance().contains(premise)));
                assert!(
                    rule.head()
                        .iter()
                        .any(|atom| atom.pred == fact.pred && atom.bind(&fact.args, &mut binding.clone()))
                );
            }
        }
    }
}
