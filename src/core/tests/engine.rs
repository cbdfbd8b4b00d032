//! Relations against plain sets, and joins in pieces against one pass.

use omq_core::budget::Budget;
use omq_core::engine::{Fixpoint, Instance, Relation, RuleSet, answers};
use omq_core::logic::{Atom, Cq, OrderedSet, Rule, Symbols, Term, Tgd};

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

#[test]
fn a_recursion_in_groups_gives_the_closure_that_keeps_proofs() {
    let symbols = Symbols::default();
    let [edge, path, far] = ["edge", "path", "far"].map(|name| symbols.pred(name, 2));
    let [x, y, z] = [0, 1, 2].map(Term::var);
    let atom = |pred, terms: [Term; 2]| Atom::new(pred, terms);
    let rule = |body, head| Rule::new(Tgd::new(body, vec![head]));
    let rules = RuleSet::new(vec![
        rule(vec![atom(edge, [x, y])], atom(path, [x, y])),
        rule(
            vec![atom(edge, [x, y]), atom(path, [y, z])],
            atom(path, [x, z]),
        ),
        rule(
            vec![atom(path, [x, x]), atom(far, [x, y])],
            atom(edge, [x, y]),
        ),
    ]);
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut pair = || [0; 2].map(|_| Term::null(rng.usize(..600)));
        let instance: Instance = (0..900)
            .map(|n| atom(if n < 650 { edge } else { far }, pair()))
            .collect();
        let mut plain = Fixpoint::new(&rules, instance.clone()).with_proofs();
        plain.run(&Budget::unlimited()).unwrap();
        // A run that is stopped goes on from what it has.
        let (mut run, mut steps) = (Fixpoint::new(&rules, instance), 100);
        let budget = Budget::unlimited();
        while budget.turn(steps, || run.run(&budget)).unwrap().is_none() {
            steps *= 4;
        }
        assert_eq!(run.size(), plain.size());
        assert_eq!(
            run.instance().relation(path),
            plain.instance().relation(path)
        );
    }
}
