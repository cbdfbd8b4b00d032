//! Seeded tests that check each guess with the engine, and look for one wherever the chase shows that it exists.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::seeds;
use omq_core::budget::{Budget, Limited};
use omq_core::engine::{Instance, Relation, answers, each_match, find_answer, find_match};
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Cq, Omq, OmqWithEgds, Rule, Symbols, Term, Theory, Tuple, Ucq};
use omq_core::methods::chase::{Chase, Start, Variant};
use omq_core::methods::guess::*;
use omq_core::paper::constructions::{Tiling, exponential};

const CLASSES: [Class; 4] = [Class::Any, Class::Guarded, Class::Full, Class::NonRecursive];

fn generator(symbols: &Symbols, seed: u64) -> Generator {
    let random = Generator::new(symbols, seed, &[1, 1, 2, 2]);
    if seed.is_multiple_of(5) {
        random.with_constant()
    } else {
        random
    }
}

/// Runs a search in turns that start so short that they cut every part of it. `None` if it takes too long.
fn in_turns<T>(most: u64, mut search: impl FnMut(&Budget) -> Limited<T>) -> Option<T> {
    let budget = Budget::unlimited();
    let turns = std::iter::successors(Some(64), |turn| Some(turn + turn / 2));
    turns
        .take_while(|&turn| turn <= most)
        .find_map(|turn| budget.turn(turn, || search(&budget)).unwrap())
}

fn holds_always(
    body: &[Atom],
    vars: usize,
    model: &Instance,
    test: impl Fn(&[Term]) -> bool,
) -> bool {
    let check = |binding: &[Term]| {
        if test(binding) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let open = vec![Term::UNBOUND; vars];
    each_match(body, model, open, &Budget::unlimited(), check)
        .unwrap()
        .is_none()
}

fn satisfies(model: &Instance, rule: &Rule) -> bool {
    holds_always(rule.body(), rule.var_count(), model, |binding| {
        let head = find_match(rule.head(), model, binding.to_vec(), &Budget::unlimited());
        head.unwrap().is_some()
    })
}

fn has_answer(query: &Ucq, facts: &Instance, answer: &[Term]) -> bool {
    let gives = |cq: &Cq| {
        find_answer(cq, facts, answer, &Budget::unlimited())
            .unwrap()
            .is_some()
    };
    query.disjuncts().iter().any(gives)
}

/// The chase after some steps, and whether it has ended without failing.
fn chased(theory: &Arc<Theory>, database: &Instance, steps: usize) -> (Chase, bool) {
    let start = Start::new(
        theory.clone(),
        Arc::new(database.clone()),
        Variant::Restricted,
    );
    let mut chase = Chase::from(start);
    chase.run_to(steps, &Budget::unlimited()).unwrap();
    let is_model = chase.steps() < steps && !chase.has_failed();
    (chase, is_model)
}

#[test]
fn models_are_models_and_come_down_to_the_answers_of_a_short_chase() {
    let mut beyond_the_chase = 0;
    for seed in seeds(300) {
        let symbols = Symbols::default();
        let mut random = generator(&symbols, seed);
        let omq = random.omq(CLASSES[seed as usize % 4], 4, 1);
        let egds = random.egds(seed as usize / 4 % 2);
        let forbidden = Vec::from_iter(seed.is_multiple_of(3).then(|| random.cq(0, 3)));
        let violation = Ucq::new(0, forbidden.clone());
        let theory = Arc::new(Theory::of(omq.ontology.clone()).with_egds(egds.clone()));
        let database = Arc::new(random.database(&omq.schema, 4, 3));
        let rules = omq.ontology.rules();
        let mut search = Countermodels::new(
            rules,
            egds.clone(),
            forbidden,
            database.clone(),
            omq.query.clone(),
        );
        let mut doubted: Option<Vec<Tuple>> = None;
        while let Some(Some(model)) = in_turns(100_000, |it| {
            search.find(doubted.clone().map_or(Doubts::None, Doubts::Answers), it)
        }) {
            assert!(
                database.facts().all(|fact| model.contains(&fact)),
                "seed {seed}"
            );
            assert!(
                rules.iter().all(|rule| satisfies(&model, rule)),
                "seed {seed}"
            );
            assert!(!has_answer(&violation, &model, &[]), "seed {seed}");
            for egd in &egds {
                let is_met = |binding: &[Term]| egd.unmet(binding).next().is_none();
                assert!(
                    holds_always(egd.body(), egd.var_count(), &model, is_met),
                    "seed {seed}"
                );
            }
            let mut found = Relation::new(1);
            for cq in omq.query.disjuncts() {
                answers(cq, &model, Term::is_const, &mut found, &Budget::unlimited()).unwrap();
            }
            let mut left: Vec<Tuple> = found.rows().map(Tuple::from).collect();
            if let Some(before) = &doubted {
                left.retain(|answer| before.contains(answer));
                assert!(left.len() < before.len(), "seed {seed}");
            }
            doubted = Some(left);
        }
        let (chase, is_model) = chased(&theory, &database, 60);
        let facts = chase.instance();
        if is_model && facts.domain().len() <= 6 && !has_answer(&violation, &facts, &[]) {
            let doubted = doubted.unwrap_or_else(|| panic!("no model for seed {seed}"));
            assert!(
                doubted.iter().all(|it| has_answer(&omq.query, &facts, it)),
                "seed {seed}"
            );
        } else {
            beyond_the_chase += usize::from(!is_model && doubted.is_some());
        }
    }
    assert!(beyond_the_chase > 0);
}

#[test]
fn a_witness_separates_and_is_found_if_a_small_database_does() {
    let mut found = 0;
    for seed in seeds(300) {
        let symbols = Symbols::default();
        let mut random = generator(&symbols, seed);
        let arity = seed as usize / 16 % 2;
        let left = random.omq(CLASSES[seed as usize % 4], 3, arity);
        let right = Omq {
            schema: left.schema.clone(),
            ..random.omq(CLASSES[seed as usize / 4 % 4], 3, arity)
        };
        let sides = [&left, &right].map(|side| OmqWithEgds::from(side.clone()));
        let mut search = Witnesses::new(&left, [&sides[0], &sides[1]], false);
        let derives = |database: &Instance, answer: &[Term]| {
            let (chase, _) = chased(&sides[0].theory, database, 400);
            has_answer(&left.query, &chase.instance(), answer)
        };
        let Some(Some(witness)) = in_turns(200_000, |budget| search.find(budget)) else {
            for _ in 0..10 {
                let database = random.database(&left.schema, 4, 2);
                let (chase, is_model) = chased(&sides[1].theory, &database, 12);
                let Some(term) = database.terms().next().filter(|_| is_model) else {
                    continue;
                };
                let answer = &[term][..arity];
                let is_kept = has_answer(&right.query, &chase.instance(), answer);
                assert!(is_kept || !derives(&database, answer), "seed {seed}");
            }
            continue;
        };
        found += 1;
        let Candidate {
            facts,
            answer,
            is_minimal,
        } = witness;
        assert!(facts.iter().all(|it| left.schema.contains(&it.pred)));
        assert!(
            derives(&facts.iter().cloned().collect(), &answer),
            "seed {seed}"
        );
        let (chase, _) = chased(&sides[1].theory, &facts.iter().cloned().collect(), 400);
        assert!(
            !has_answer(&right.query, &chase.instance(), &answer),
            "seed {seed}"
        );
        for dropped in facts.iter().filter(|_| is_minimal) {
            let rest = facts
                .iter()
                .filter(|&fact| fact != dropped)
                .cloned()
                .collect();
            assert!(!derives(&rest, &answer), "seed {seed}");
        }
    }
    assert!(found > 100);
}

#[test]
fn the_exponential_reduction_has_a_witness_just_if_the_tiling_has_a_solution() {
    let mut solvable = [0, 0];
    for seed in seeds(24) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pairs = || {
            (0..4)
                .map(|_| (random.usize(1..=3), random.usize(1..=3)))
                .collect()
        };
        let tiling = Tiling {
            exponent: 2,
            tiles: 3,
            horizontal: pairs(),
            vertical: pairs(),
            start: vec![1],
        };
        let [left, right] = exponential(&tiling, &Symbols::default())
            .unwrap()
            .map(OmqWithEgds::from);
        let mut search = Witnesses::new(&left.without_egds(), [&left, &right], false);
        let witness = in_turns(100_000, |budget| search.find(budget)).flatten();
        let solution = tiling.solve(&Budget::unlimited()).unwrap();
        assert_eq!(
            witness.map(|it| it.facts.len()),
            solution.as_ref().map(|_| 16),
            "seed {seed}"
        );
        solvable[usize::from(solution.is_some())] += 1;
    }
    assert!(!solvable.contains(&0), "{solvable:?}");
}
