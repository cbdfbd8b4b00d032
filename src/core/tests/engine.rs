//! Relations against plain sets, joins in pieces against one pass, and egds by halves against whole ones.

use omq_core::budget::Budget;
use omq_core::engine::{Fixpoint, Instance, Relation, RuleSet, answers};
use omq_core::logic::{Atom, Cq, Egd, OrderedSet, Rule, Symbols, Term, Tgd};

#[test]
fn a_relation_and_its_indexes_agree_with_a_plain_set() {
    let symbols = Symbols::default();
    let constants = (0..3000).map(|n| symbols.constant(&n.to_string()));
    let terms: Vec<Term> = constants.chain((0..300).map(Term::null)).collect();
    for seed in 0..24 {
        let (mut rng, arity) = (fastrand::Rng::with_seed(seed), 1 + seed as usize % 3);
        let pool = &terms[rng.usize(..terms.len() - 20)..];
        let (mut relation, mut model) = (Relation::new(arity), OrderedSet::<Vec<Term>>::default());
        for _ in 0..60 {
            let batch: Vec<Term> = (0..arity * rng.usize(1..50))
                .map(|_| pool[rng.usize(..pool.len())])
                .collect();
            match rng.u8(..3) {
                0 => relation.extend(&batch),
                1 => batch.chunks(arity).for_each(|row| _ = relation.insert(row)),
                _ => batch
                    .chunks(arity)
                    .filter(|row| model.insert(row.to_vec()))
                    .for_each(|row| relation.push_new(row)),
            }
            model.extend(batch.chunks(arity).map(<[Term]>::to_vec));
            assert!(relation.rows().eq(model.iter()));
            assert_eq!(
                relation.position(&batch[..arity]),
                model.get_index_of(&batch[..arity])
            );
            if relation.len() > 8 {
                let index = relation.column(0);
                let first = index.chain(batch[0]).map(|chain| chain.first);
                let chain = std::iter::successors(first, |&at| {
                    Some(index.next[at as usize]).filter(|&at| at != u32::MAX)
                });
                assert!(chain.eq(
                    (0..model.len() as u32).filter(|&at| model[at as usize][0] == batch[0])
                ));
            }
        }
    }
}

#[test]
fn pieces_give_the_rows_of_one_pass_in_its_order_with_any_threads() {
    let (symbols, count) = (Symbols::default(), 40_000);
    let [edge, path] = ["edge", "path"].map(|name| symbols.pred(name, 2));
    let (node, next) = (|n: usize| Term::null(n), |n: usize| n * n % 1009);
    let instance: Instance = (0..count)
        .map(|n| Atom::new(edge, [node(n), node(next(n))]))
        .collect();
    let [x, y, z] = [0, 1, 2].map(Term::var);
    let body = vec![Atom::new(edge, [x, y]), Atom::new(edge, [y, z])];
    let query = Cq::new([z, y], body.clone());
    let rules = RuleSet::new(vec![Rule::new(Tgd::new(
        body,
        vec![Atom::new(path, [z, y])],
    ))]);
    let expected: OrderedSet<_> = (0..count)
        .map(|n| [node(next(next(n))), node(next(n))])
        .collect();
    let steps = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| {
                let (budget, mut found) = (Budget::unlimited(), Relation::new(2));
                answers(&query, &instance, |_| true, &mut found, &budget).unwrap();
                assert!(found.rows().eq(&expected));
                let mut run = Fixpoint::new(&rules, instance.clone());
                run.run(&budget).unwrap();
                assert!(run.instance().relation(path).unwrap().rows().eq(&expected));
                budget.spent()
            })
    });
    assert_eq!(steps[0], steps[1]);
}

/// What each of `terms` becomes under an egd, unless it fails.
fn merged(egd: Egd, facts: &Instance, terms: &[Term], budget: &Budget) -> Option<Vec<Term>> {
    let rules = RuleSet::new(Vec::new()).with_egds(vec![egd]);
    let mut run = Fixpoint::new(&rules, facts.clone());
    run.run(budget).unwrap();
    let images = terms.iter().map(|&term| run.image(term));
    run.clash().is_none().then(|| images.collect())
}

#[test]
fn an_egd_of_two_halves_merges_as_one_without() {
    let (symbols, budget) = (Symbols::default(), Budget::unlimited());
    let preds = ["R", "S"].map(|name| symbols.pred(name, 2));
    let constants = ["a", "b"].map(|name| symbols.constant(name));
    let terms = Vec::from_iter(constants.into_iter().chain((0..6).map(Term::null)));
    for seed in 0..2000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut atoms = |count: usize, pool: &[Term]| {
            let mut atom = |_| {
                let args = [(); 2].map(|()| pool[rng.usize(..pool.len())]);
                Atom::new(preds[rng.usize(..2)], args)
            };
            Vec::from_iter((0..count).map(&mut atom))
        };
        let facts = Instance::from_iter(atoms(7, &terms));
        let half = atoms(1 + seed as usize % 3, &[0, 1, 2, 3].map(Term::var));
        let twin = |term: Term| term.shifted(if term < Term::var(2) { 4 } else { 0 });
        let side = Term::var(0);
        let Some(extra) = half.iter().find(|atom| atom.has(side)).cloned() else {
            continue;
        };
        let copy = half.iter().map(|atom| atom.map(twin));
        let mut body = Vec::from_iter(OrderedSet::from_iter(half.iter().cloned().chain(copy)));
        rng.shuffle(&mut body);
        // An atom that is there twice lacks a twin.
        let [by_halves, whole] = [body.clone(), [body, vec![extra]].concat()].map(|body| {
            merged(
                Egd::new(body, vec![[side, twin(side)]]),
                &facts,
                &terms,
                &budget,
            )
        });
        assert_eq!(by_halves, whole, "seed {seed}");
    }
}

#[test]
fn ten_times_the_rows_under_a_key_of_a_join_take_at_most_thirteen_times_the_work() {
    let symbols = Symbols::default();
    let [first, last] = ["first", "last"].map(|name| symbols.pred(name, 2));
    let [x, y, f, l] = [0, 1, 2, 3].map(Term::var);
    let body = [
        (first, [x, f]),
        (first, [y, f]),
        (last, [x, l]),
        (last, [y, l]),
    ];
    let egd = Egd::new(
        body.map(|(pred, args)| Atom::new(pred, args)).into(),
        vec![[x, y]],
    );
    let [small, large] = [200, 2000].map(|count| {
        let name = |n: usize| symbols.constant(&n.to_string());
        let rows = |n| {
            [(first, n % 10), (last, n / 10)].map(|(pred, it)| Atom::new(pred, [name(n), name(it)]))
        };
        let budget = Budget::unlimited();
        assert!(
            merged(
                egd.clone(),
                &(0..count).flat_map(rows).collect(),
                &[],
                &budget
            )
            .is_some()
        );
        budget.spent()
    });
    assert!(large <= 13 * small, "{small}, and then {large}");
}
