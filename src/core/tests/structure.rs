use std::sync::Arc;

use omq_core::budget::Budget;
use omq_core::engine::{Instance, find_match, instance_homomorphism};
use omq_core::generate::Generator;
use omq_core::logic::{Atom, Cq, Schema, Set, Symbols, Term};
use omq_core::paper::structure::*;

fn draw(
    seed: u64,
    arities: &[usize],
    facts: usize,
    domain: usize,
) -> (Generator, Schema, Instance) {
    let mut generator = Generator::new(&Symbols::default(), seed, arities);
    let schema: Schema = generator.preds.iter().copied().collect();
    let database = generator.database(&schema, facts, domain);
    (generator, schema, database)
}

fn assert_decomposes(Decomposition { tree, bags }: &Decomposition, instance: &Instance) {
    assert_eq!(tree.preorder().count(), bags.len());
    assert!(
        instance
            .facts()
            .all(|fact| bags.iter().any(|bag| holds_all(bag, &fact.args)))
    );
    for term in instance.domain() {
        let is_top = |&node: &usize| {
            bags[node].contains(&term)
                && tree.parent(node).is_none_or(|up| !bags[up].contains(&term))
        };
        assert_eq!(
            (0..bags.len()).filter(is_top).count(),
            1,
            "the bags of a term are connected"
        );
    }
}

fn is_guarded(bags: &[Bag], instance: &Instance) -> bool {
    bags.iter()
        .all(|bag| bag.is_empty() || instance.facts().any(|fact| holds_all(&fact.args, bag)))
}

/// The least width over all orders of elimination.
fn treewidth(edges: &[Set<Term>]) -> usize {
    let terms: Set<Term> = edges.iter().flatten().copied().collect();
    let eliminate = |term: &Term| {
        let (touched, mut rest): (Vec<_>, Vec<_>) =
            edges.iter().cloned().partition(|edge| edge.contains(term));
        let around: Set<Term> = touched
            .into_iter()
            .flatten()
            .filter(|other| other != term)
            .collect();
        let width = around.len();
        rest.push(around);
        width.max(treewidth(&rest))
    };
    terms.iter().map(eliminate).min().unwrap_or(0)
}

#[test]
fn decompositions_have_the_least_width() {
    for seed in 0..120 {
        let (_, _, database) = draw(seed, &[2, 2, 2, 3, 1], 14, 6);
        let found =
            decompose(database.facts().map(|fact| fact.args), &Budget::unlimited()).unwrap();
        assert_decomposes(&found.decomposition, &database);
        let least = treewidth(
            &database
                .facts()
                .map(|fact| fact.args.into_iter().collect())
                .collect::<Vec<_>>(),
        );
        assert_eq!(
            (found.decomposition.width(), found.at_least),
            (least, least),
            "seed {seed}"
        );
        assert_eq!(
            found.guarded,
            is_guarded(&found.decomposition.bags, &database),
            "seed {seed}"
        );
    }
}

#[test]
fn a_grid_needs_the_search_for_its_lower_bound() {
    let cell = |row: usize, column: usize| Term::null(4 * row + column);
    let edges = (0..4).flat_map(|a| {
        (0..3).flat_map(move |b| [[cell(a, b), cell(a, b + 1)], [cell(b, a), cell(b + 1, a)]])
    });
    let found = decompose(edges, &Budget::unlimited()).unwrap();
    assert_eq!((found.decomposition.width(), found.at_least), (4, 4));
}

#[test]
fn decoding_undoes_encoding() {
    let budget = Budget::unlimited();
    for seed in 0..300 {
        let (_, schema, database) = draw(seed, &[2, 2, 3, 1, 0], 10, 9);
        let core = cyclic_part(&database, &budget).unwrap();
        let decomposition = c_tree(&database, &core, &budget).unwrap().unwrap();
        assert_decomposes(&decomposition, &database);
        assert!(is_guarded(&decomposition.bags[1..], &database));
        let alphabet = Alphabet {
            schema: Arc::new(schema),
            core: core.len(),
        };
        let (tree, names) = LabelledTree::encode(
            &database,
            &decomposition,
            alphabet.clone(),
            &Budget::unlimited(),
        )
        .unwrap();
        assert!(names.values().all(|&name| alphabet.has(name)));
        assert_eq!(tree.violations(&budget).unwrap(), [], "seed {seed}");
        let (decoded, _) = tree
            .decode(
                |node, name| {
                    *decomposition.bags[node]
                        .iter()
                        .find(|term| names[*term] == name)
                        .unwrap()
                },
                &Budget::unlimited(),
            )
            .unwrap();
        assert_eq!(decoded, database, "seed {seed}");
    }
}

#[test]
fn an_unravelling_is_a_c_tree_with_the_same_small_acyclic_queries() {
    let budget = Budget::unlimited();
    for seed in 0..200 {
        let (mut generator, _, database) = draw(seed, &[2, 2, 3, 1], 7, 4);
        let core: Bag = database
            .domain()
            .into_iter()
            .take(generator.below(3))
            .collect();
        let mut nulls = (1..).map(Term::null);
        let made = unravel(
            &database,
            &core,
            6,
            100_000,
            |_| nulls.next().unwrap(),
            &budget,
        )
        .unwrap()
        .ok()
        .unwrap();
        assert_decomposes(&made.decomposition, &made.instance);
        assert!(is_guarded(&made.decomposition.bags[1..], &made.instance));
        assert!(
            instance_homomorphism(&made.instance, &database, &budget)
                .unwrap()
                .is_some()
        );
        assert!(made.instance.facts().all(|fact| {
            database.contains(&fact.map(|term| *made.originals.get(&term).unwrap_or(&term)))
        }));
        for cq in (0..20).map(|_| generator.cq(0, 3)) {
            let holds = |instance| {
                find_match(
                    cq.body(),
                    instance,
                    vec![Term::UNBOUND; cq.var_count()],
                    &budget,
                )
                .unwrap()
                .is_some()
            };
            if decompose(cq.body().iter().map(|atom| atom.args.clone()), &budget)
                .unwrap()
                .guarded
            {
                assert_eq!(holds(&made.instance), holds(&database), "seed {seed}");
            }
        }
    }
}

fn squids(cq: &Cq, arity: usize) -> Vec<Squid> {
    let mut squids = Squids::new(cq, arity);
    std::iter::from_fn(|| squids.next(&Budget::unlimited()).unwrap()).collect()
}

#[test]
fn squids_are_listed_once_up_to_isomorphism() {
    let r = Symbols::default().pred("R", 2);
    let query = |edges: &[[usize; 2]]| {
        Cq::new(
            [],
            edges
                .iter()
                .map(|edge| Atom::new(r, edge.map(Term::var)))
                .collect(),
        )
    };
    // An edge has four choices of V, and its loop two.
    assert_eq!(squids(&query(&[[0, 1]]), 2).len(), 6);
    // A fork has six, less the one that hangs its centre between two head variables, and folds to an edge,
    // a loop, or a loop with an edge.
    assert_eq!(squids(&query(&[[0, 1], [0, 2]]), 2).len(), 5 + 4 + 2 + 4);
    assert_eq!(squids(&query(&[[0, 1], [0, 2]]), 3).len(), 6 + 4 + 2 + 4);
}

#[test]
fn each_match_in_a_c_tree_has_its_squid_in_the_list() {
    let (budget, mut matches) = (Budget::unlimited(), 0);
    for seed in 0..300 {
        let (mut generator, _, database) = draw(seed, &[2, 3], 12, 4);
        let core: Bag = database.domain().into_iter().take(2).collect();
        let mut nulls = (1..).map(Term::null);
        let tree = unravel(
            &database,
            &core,
            2,
            100_000,
            |_| nulls.next().unwrap(),
            &budget,
        )
        .unwrap()
        .ok()
        .unwrap()
        .instance;
        let cq = generator.cq(0, 3);
        let Some(values) = find_match(
            cq.body(),
            &tree,
            vec![Term::UNBOUND; cq.var_count()],
            &budget,
        )
        .unwrap() else {
            continue;
        };
        let mut shapes = Shapes::default();
        let mut is_new = |squid: &Squid| {
            let order = bag_of(squid.image.iter().copied());
            let merged = cq.substitute(|term| term.under(&squid.image));
            shapes
                .insert(merged, |var| squid.on_head.contains(&order[var]), &budget)
                .unwrap()
                .1
        };
        for squid in squids(&cq, 3) {
            assert!(is_new(&squid));
            for tentacle in &squid.tentacles {
                let bags: Vec<Bag> = tentacle.nodes.iter().map(Guard::variables).collect();
                assert!(holds_all(&bags[0], &tentacle.boundary));
                let atoms = tentacle
                    .atoms
                    .iter()
                    .map(|&at| cq.body()[at].under(&squid.image))
                    .collect();
                assert_decomposes(
                    &Decomposition {
                        tree: tentacle.tree.clone(),
                        bags,
                    },
                    &atoms,
                );
            }
        }
        assert!(
            !is_new(&Squid::of_match(&cq, &values, Term::is_null, &budget).unwrap()),
            "seed {seed}"
        );
        matches += 1;
    }
    assert!(matches > 100, "{matches}");
}
