use std::ops::ControlFlow;
use std::sync::Arc;

use omq_core::budget::Budget;
use omq_core::engine::{
    Fixpoint, Instance, RuleSet, core_of_instance, each_match, find_match, instance_homomorphism,
};
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Egd, Ontology, Pred, Set, Symbols, Term, Tgd, Theory};
use omq_core::methods::chase::{Bookmark, Chase, Start, Step, Stride, Variant};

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
fn by_the_book(
    ontology: &Ontology,
    database: &Instance,
    variant: Variant,
    steps: usize,
) -> Vec<(usize, Vec<Term>)> {
    let (budget, mut instance, mut fired, mut keys) = (
        Budget::unlimited(),
        database.clone(),
        Vec::new(),
        Set::default(),
    );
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
            matches.sort_by_key(|binding| {
                rule.body()
                    .iter()
                    .map(|atom| age(atom.under(binding)))
                    .collect::<Vec<_>>()
            });
            for mut binding in matches {
                let active = match variant {
                    Variant::Oblivious => keys.insert((rule.number, binding.clone())),
                    Variant::Skolem if !rule.is_full() => keys.insert((
                        rule.number,
                        rule.frontier()
                            .into_iter()
                            .map(|var| binding[var])
                            .collect(),
                    )),
                    _ => find_match(rule.head(), &instance, binding.clone(), &budget)
                        .unwrap()
                        .is_none(),
                };
                if active && fired.len() < steps {
                    rule.existentials()
                        .for_each(|var| binding[var] = nulls.next().unwrap());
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
            assert_eq!(
                history(&chase),
                by_the_book(&ontology, &database, variant, 30),
                "seed {seed}, {variant}"
            );
        }
    }
}

#[test]
fn a_chase_with_any_choices_agrees_with_the_fixpoint() {
    let budget = Budget::unlimited();
    for seed in 0..120 {
        let (mut generator, ontology, database) =
            draw(seed, [Class::NonRecursive, Class::Full][seed as usize % 2]);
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
            assert_eq!(
                history(&chase).into_iter().collect::<Set<_>>().len(),
                chase.steps(),
                "seed {seed}"
            );
            for (from, to) in [
                (&*chase.instance(), fixpoint.instance()),
                (fixpoint.instance(), &*chase.instance()),
            ] {
                assert!(
                    instance_homomorphism(from, to, &budget).unwrap().is_some(),
                    "seed {seed}, {variant}"
                );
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
        while budget
            .turn(turn, || chase.run_to(15, &budget))
            .unwrap()
            .is_none()
        {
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
            assert!(
                chase
                    .proof([fact.clone()])
                    .leaves()
                    .all(|leaf| database.contains(leaf)),
                "seed {seed}"
            );
            let ways = chase
                .derivations(&fact, &chase.instance(), &budget)
                .unwrap();
            assert!(database.contains(&fact) || !ways.is_empty());
            for (rule, premises) in ways {
                let mut binding = vec![Term::UNBOUND; rule.var_count()];
                assert!(
                    rule.body()
                        .iter()
                        .zip(&premises)
                        .all(|(atom, fact)| atom.bind(&fact.args, &mut binding))
                );
                assert!(
                    premises
                        .iter()
                        .all(|premise| chase.instance().contains(premise))
                );
                assert!(
                    rule.head().iter().any(|atom| atom.pred == fact.pred
                        && atom.bind(&fact.args, &mut binding.clone()))
                );
            }
        }
    }
}

const ALL: [Variant; 4] = [
    Variant::Restricted,
    Variant::Oblivious,
    Variant::Skolem,
    Variant::Core,
];

/// A start with egds, on a database in which most terms are nulls, and a binary predicate that it does not use.
fn draw_with_egds(seed: u64, class: Class, variant: Variant) -> (Generator, Start, Pred) {
    let symbols = Symbols::default();
    let mut generator = Generator::new(&symbols, seed, &[1, 2, 2, 3, 0]).with_constant();
    let ontology = generator.ontology(class, 5);
    let facts = generator.database(&generator.preds.iter().copied().collect(), 9, 7);
    let kept = Vec::from_iter(facts.domain().into_iter().take(2));
    let hidden = |term: Term| {
        if kept.contains(&term) {
            term
        } else {
            Term::null(1 + term.index())
        }
    };
    let database = Arc::new(facts.facts().map(|fact| fact.map(hidden)).collect());
    let theory = Arc::new(Theory::new(
        ontology,
        generator.egds(1 + seed as usize % 3),
        Default::default(),
    ));
    let start = Start {
        datalog_first: seed.is_multiple_of(5),
        ..Start::new(theory, database, variant)
    };
    (generator, start, symbols.helper("same", 2))
}

/// The chase in which a relation stands for equality, with its axioms; `None` if that relates two constants.
/// Each term is then replaced by the least that it is related to.
fn with_equality_axiomatised(start: &Start, same: Pred) -> Option<Instance> {
    let var = Term::var;
    let equal = |left, right| Atom::new(same, [left, right]);
    let mut tgds = vec![
        Tgd::new(vec![equal(var(0), var(1))], vec![equal(var(1), var(0))]),
        Tgd::new(
            vec![equal(var(0), var(1)), equal(var(1), var(2))],
            vec![equal(var(0), var(2))],
        ),
    ];
    for egd in start.theory.egds() {
        tgds.push(Tgd::new(
            egd.body().to_vec(),
            egd.equalities()
                .iter()
                .map(|&[left, right]| equal(left, right))
                .collect(),
        ));
    }
    for fact in start
        .theory
        .preds()
        .iter()
        .copied()
        .chain(start.database.preds())
        .map(Atom::generic)
    {
        for &term in &fact.args {
            let copy = fact.map(|other| {
                if other == term {
                    var(fact.args.len())
                } else {
                    other
                }
            });
            tgds.push(Tgd::new(
                vec![fact.clone(), equal(term, var(fact.args.len()))],
                vec![copy],
            ));
        }
    }
    let rules = RuleSet::new(
        start
            .theory
            .without_egds()
            .joined(&Ontology::of_tgds(tgds))
            .rules()
            .to_vec(),
    );
    let mut run = Fixpoint::new(&rules, (*start.database).clone());
    run.run(&Budget::unlimited()).unwrap();
    let pairs = Vec::from_iter(
        run.instance()
            .facts()
            .filter(|fact| fact.pred == same)
            .map(|fact| fact.args),
    );
    let least = |term: Term| {
        pairs
            .iter()
            .filter(|pair| pair[0] == term)
            .map(|pair| pair[1])
            .fold(term, Term::min)
    };
    let has_clash = pairs
        .iter()
        .any(|pair| pair[0] != pair[1] && pair.iter().all(|term| term.is_const()));
    (!has_clash).then(|| {
        run.instance()
            .facts()
            .filter(|fact| fact.pred != same)
            .map(|fact| fact.map(least))
            .collect()
    })
}

#[test]
fn merging_agrees_with_equality_axiomatised() {
    let (budget, mut merged, mut failed) = (Budget::unlimited(), 0, 0);
    for (seed, variant) in (0..300).flat_map(|seed| ALL.map(|variant| (seed, variant))) {
        let (mut generator, start, same) = draw_with_egds(
            seed,
            [Class::NonRecursive, Class::Full][seed as usize % 2],
            variant,
        );
        let (expected, mut chase) = (with_equality_axiomatised(&start, same), Chase::from(start));
        for _ in 0..seed % 4 {
            chase.fire(generator.below(4), &budget).unwrap();
            chase.step(&budget).unwrap();
        }
        chase.run_to(usize::MAX, &budget).unwrap();
        assert_eq!(
            chase.has_failed(),
            expected.is_none(),
            "seed {seed}, {variant}"
        );
        failed += usize::from(chase.has_failed());
        let (Some(expected), found) = (expected, chase.instance()) else {
            continue;
        };
        for (from, to) in [(&*found, &expected), (&expected, &*found)] {
            assert!(
                instance_homomorphism(from, to, &budget).unwrap().is_some(),
                "seed {seed}, {variant}"
            );
        }
        assert_eq!(
            chase.size_after(chase.steps()),
            found.len(),
            "seed {seed}, {variant}"
        );
        let again = Start::new(
            chase.start().theory.clone(),
            Arc::new((*found).clone()),
            Variant::Restricted,
        );
        assert!(
            !Chase::from(again).seek(&budget).unwrap(),
            "seed {seed}, {variant}: no model"
        );
        if variant == Variant::Core {
            assert_eq!(
                found.len(),
                core_of_instance(&expected, &budget).unwrap().len(),
                "seed {seed}"
            );
        }
        merged += usize::from(
            (0..chase.steps()).any(|step| matches!(chase.step_at(step), Step::Merged(_))),
        );
    }
    assert!(
        merged > 200 && failed > 100,
        "{merged} merged and {failed} failed"
    );
}

#[test]
fn no_tgd_fires_while_an_egd_can_and_each_merge_is_explained() {
    let budget = Budget::unlimited();
    for seed in 0..200 {
        let (_, start, _) = draw_with_egds(seed, Class::Any, ALL[seed as usize % 4]);
        let mut chase = Chase::from(start.clone());
        chase.run_to(25, &budget).unwrap();
        for step in 0..chase.steps() {
            let before = chase.instance_after(step);
            let is_broken = |egd: &Egd| {
                let unmet = |binding: &[Term]| {
                    egd.unmet(binding)
                        .next()
                        .map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
                };
                each_match(
                    egd.body(),
                    &before,
                    vec![Term::UNBOUND; egd.var_count()],
                    &budget,
                    unmet,
                )
                .unwrap()
                .is_some()
            };
            let is_egd = matches!(chase.step_at(step), Step::Merged(_) | Step::Failed(..));
            assert_eq!(
                start.theory.egds().iter().any(is_broken),
                is_egd,
                "seed {seed}, step {step}"
            );
            for fact in chase.added(step) {
                assert!(
                    chase
                        .origin(&fact)
                        .unwrap()
                        .1
                        .iter()
                        .all(|premise| before.contains(premise)),
                    "seed {seed}"
                );
                assert!(
                    chase
                        .proof([fact])
                        .leaves()
                        .all(|leaf| start.database.contains(leaf)),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_bookmark_keeps_its_state_whatever_the_others_do() {
    let budget = Budget::unlimited();
    for seed in 0..200 {
        let (mut generator, start, _) = draw_with_egds(seed, Class::Any, ALL[seed as usize % 4]);
        let first = Chase::from(start);
        // Each bookmark beside a chase that shares nothing, and has made the same moves.
        let mut all = vec![(Bookmark::new(first.clone()), first)];
        for _ in 0..12 {
            let (bookmark, mut alone) = all[generator.below(all.len())].clone();
            let count = generator.below(4);
            let next = match generator.below(5) {
                0 => bookmark.back(Stride::Steps(count), &budget).unwrap(),
                1 => bookmark.back(Stride::Rounds(1), &budget).unwrap(),
                2 => {
                    alone.fire(count, &budget).unwrap();
                    bookmark
                        .present(&budget, |chase| chase.fire(count, &budget))
                        .unwrap()
                        .0
                }
                3 if bookmark.facts < 20 => {
                    bookmark
                        .forward(Stride::Rounds(1), true, &budget)
                        .unwrap()
                        .0
                }
                _ => {
                    bookmark
                        .forward(Stride::Steps(count), true, &budget)
                        .unwrap()
                        .0
                }
            };
            all.push((next.clone(), alone.rewound(next.steps, &budget).unwrap()));
        }
        for (bookmark, alone) in all {
            assert!(
                bookmark.instance().facts().eq(alone.instance().facts()),
                "seed {seed}"
            );
            assert_eq!(
                (bookmark.facts, bookmark.has_failed),
                (alone.instance().len(), alone.has_failed()),
                "seed {seed}"
            );
            assert_eq!(
                bookmark.history().tableau_after(bookmark.steps).len(),
                bookmark.facts,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_key_merges_a_large_group_with_little_work() {
    let symbols = Symbols::default();
    let (pred, key, count) = (symbols.pred("R", 3), symbols.constant("k"), 20_000);
    let heading = omq_core::logic::Heading {
        pred,
        attributes: &["A".into(), "B".into(), "C".into()],
    };
    let theory = Theory::new(
        Ontology::default(),
        vec![heading.functional(&[0], &[1])],
        Default::default(),
    );
    // Each null is older than those before it, and the rows stay apart.
    let facts = (0..count).map(|at| {
        Atom::new(
            pred,
            [
                key,
                Term::null(count - at),
                symbols.constant(&at.to_string()),
            ],
        )
    });
    let mut chase = Chase::from(Start::new(
        Arc::new(theory),
        Arc::new(facts.collect()),
        Variant::Restricted,
    ));
    chase
        .run_to(
            usize::MAX,
            &Budget::new(None, None, Some(20 * count as u64), Arc::default()),
        )
        .unwrap();
    assert_eq!(
        (chase.instance().len(), chase.instance().domain().len()),
        (count, count + 2)
    );
}
