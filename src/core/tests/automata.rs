use std::sync::Arc;

use fixedbitset::FixedBitSet;

use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Omq, Set, Symbols};
use omq_core::paper::automata::game::Game;
use omq_core::paper::automata::implication::minimal_sets;
use omq_core::paper::automata::{Acceptance, Automaton, Emptiness, Machine};
use omq_core::paper::structure::{Alphabet, LabelledTree, Name, c_tree, cyclic_part};
use omq_core::reason::Reasoner;

fn accepts(automaton: &Automaton, tree: &LabelledTree, reasoner: &Reasoner) -> bool {
    Acceptance::new(
        &mut Machine::new(automaton, reasoner),
        tree,
        &Budget::unlimited(),
    )
    .unwrap()
    .accepted()
}

fn draw_omq(generator: &mut Generator) -> Omq {
    let omq = generator.omq(Class::Guarded, 4, 0);
    omq.with_query(generator.cq(0, 3))
}

fn draw_tree(generator: &mut Generator, omq: &Omq) -> (Instance, LabelledTree) {
    let (budget, database) = (Budget::unlimited(), generator.database(&omq.schema, 8, 7));
    let core = cyclic_part(&database, &budget).unwrap();
    let decomposition = c_tree(&database, &core, &budget).unwrap().unwrap();
    let (tree, _) = LabelledTree::encode(
        &database,
        &decomposition,
        Alphabet {
            schema: omq.schema.clone(),
            core: 7,
        },
        &Budget::unlimited(),
    )
    .unwrap();
    (database, tree)
}

#[test]
fn the_query_automaton_agrees_with_evaluation_on_c_trees() {
    let mut accepted = [0, 0];
    for seed in 1..120 {
        let symbols = Symbols::default();
        let arities: &[usize] = if seed % 20 == 0 {
            &[1, 3]
        } else {
            &[1, 1, 2, 2, 0]
        };
        let (mut generator, reasoner) = (
            Generator::new(&symbols, seed, arities),
            Reasoner::new(&symbols),
        );
        let omq = draw_omq(&mut generator);
        let automaton = Arc::new(Automaton::Query(omq.clone(), 7));
        for round in 0..3 {
            let (database, tree) = draw_tree(&mut generator, &omq);
            let holds = !reasoner
                .evaluate(&omq, &Arc::new(database), &Budget::unlimited())
                .unwrap()
                .answers
                .is_empty();
            match round {
                0 => assert_eq!(
                    accepts(&Automaton::Complement(automaton.clone()), &tree, &reasoner),
                    !holds,
                    "seed {seed}"
                ),
                _ => assert_eq!(accepts(&automaton, &tree, &reasoner), holds, "seed {seed}"),
            }
            accepted[usize::from(holds)] += 1;
        }
    }
    assert!(accepted.iter().all(|&count| count > 40), "{accepted:?}");
}

#[test]
fn the_consistency_automaton_agrees_with_the_five_conditions() {
    let mut broken = Set::default();
    for seed in 0..600 {
        let symbols = Symbols::default();
        let mut generator = Generator::new(&symbols, seed, &[1, 2, 2]);
        let omq = draw_omq(&mut generator);
        let (_, mut tree) = draw_tree(&mut generator, &omq);
        let node = generator.below(tree.labels.len());
        let (label, core) = (&mut tree.labels[node], Name::Core(generator.below(3)));
        let toggle = |names: &mut Vec<Name>, name| match names.binary_search(&name) {
            Ok(at) => drop(names.remove(at)),
            Err(at) => names.insert(at, name),
        };
        match seed % 6 {
            0 => toggle(&mut label.names, Name::Tree(generator.below(2))),
            1 => toggle(&mut label.marks, core),
            2 => [&mut label.names, &mut label.marks]
                .into_iter()
                .for_each(|names| toggle(names, core)),
            3 => label.facts.clear(),
            4 => label
                .facts
                .push(Atom::generic(omq.schema[0]).map(|_| core.term())),
            _ => {}
        }
        let violations = tree.violations(&Budget::unlimited()).unwrap();
        broken.extend(
            violations
                .iter()
                .map(|(_, violation)| violation.condition()),
        );
        let automaton = Automaton::Consistency(tree.alphabet.clone());
        assert_eq!(
            accepts(&automaton, &tree, &Reasoner::new(&symbols)),
            violations.is_empty(),
            "seed {seed}"
        );
    }
    assert_eq!(broken.len(), 5);
}

#[test]
fn the_product_accepts_each_unshrunk_counterexample_and_no_tree_when_there_is_none() {
    let mut verdicts = [0, 0];
    for seed in 0..100 {
        let symbols = Symbols::default();
        let (mut generator, reasoner) = (
            Generator::new(&symbols, seed, &[1, 1, 2, 2]),
            Reasoner::new(&symbols),
        );
        let left = draw_omq(&mut generator);
        let right = match seed % 2 {
            0 => Omq {
                schema: left.schema.clone(),
                ..draw_omq(&mut generator)
            },
            _ => Omq {
                ontology: Arc::new(left.ontology.filtered(|rule| rule > 0, |_| true)),
                ..left.clone()
            },
        };
        let product = Automaton::product(left.clone(), right);
        match product
            .emptiness(&reasoner, &Budget::unlimited())
            .unwrap()
            .unwrap()
        {
            Emptiness::Accepts(_) => verdicts[0] += 1,
            Emptiness::Empty => {
                assert!(
                    !accepts(&product, &draw_tree(&mut generator, &left).1, &reasoner),
                    "seed {seed}"
                );
                verdicts[1] += 1;
            }
            _ => panic!("seed {seed}: the counterexample is not accepted"),
        }
    }
    assert!(verdicts.iter().all(|&count| count > 15), "{verdicts:?}");
}

#[test]
fn minimal_sets_are_those_of_a_full_search() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let causes: Vec<usize> = (0..rng.u8(..6))
            .map(|_| usize::from(rng.u8(..) & rng.u8(..)))
            .collect();
        let holds = |set: usize| causes.iter().any(|cause| cause & set == *cause);
        let mask = |set: &FixedBitSet| set.ones().map(|at| 1 << at).sum::<usize>();
        let mut found: Vec<usize> =
            minimal_sets(8, |set| Ok(holds(mask(set))), &Budget::unlimited())
                .unwrap()
                .iter()
                .map(mask)
                .collect();
        found.sort_unstable();
        let minimal = |&set: &usize| {
            holds(set) && (0..8).all(|at| set >> at & 1 == 0 || !holds(set ^ 1 << at))
        };
        assert_eq!(found, (0..256).filter(minimal).collect::<Vec<_>>());
    }
}

#[test]
fn a_winning_strategy_allows_only_winning_cycles() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let mut game = Game::default();
        for _ in 0..8 {
            game.add(
                rng.u8(..2),
                rng.u8(..5),
                (0..rng.u8(1..3)).map(|_| rng.u8(..8).into()).collect(),
            );
        }
        let solution = game.solve(&Budget::unlimited()).unwrap();
        for start in 0..8 {
            let winner = solution.winners[start];
            let moves = |at: usize| {
                if game.owners[at] == winner {
                    vec![solution.strategy[at]]
                } else {
                    game.moves[at].clone()
                }
            };
            assert!(
                moves(start)
                    .iter()
                    .all(|next| game.moves[start].contains(next)
                        && solution.winners[*next] == winner)
            );
            let (mut todo, mut seen) = (moves(start), Set::default());
            while let Some(at) = todo.pop() {
                if game.priorities[at] <= game.priorities[start] && seen.insert(at) {
                    todo.extend(moves(at));
                }
            }
            assert!(game.priorities[start] % 2 == winner || !seen.contains(&start));
        }
    }
}
