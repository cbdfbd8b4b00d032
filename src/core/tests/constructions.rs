use std::sync::Arc;

use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Omq, Set, Symbols, Term, Ucq};
use omq_core::methods::classify::{Classes, is_lossless, witness_bound};
use omq_core::paper::constructions::*;
use omq_core::reason::{Containment, Reasoner};

const CLASSES: [Class; 4] = [
    Class::Linear,
    Class::Guarded,
    Class::NonRecursive,
    Class::Sticky,
];

struct Bench {
    symbols: Symbols,
    reasoner: Reasoner,
    generator: Generator,
}

impl Bench {
    fn new(seed: u64) -> Bench {
        let symbols = Symbols::default();
        let generator = Generator::new(&symbols, seed, &[1, 1, 2, 2]).with_constant();
        Bench {
            reasoner: Reasoner::new(&symbols),
            generator,
            symbols,
        }
    }

    fn contain(&self, left: &Omq, right: &Omq) -> bool {
        self.reasoner
            .contain(left, right, &Budget::unlimited())
            .holds()
            .unwrap()
    }

    fn answers(&self, omq: &Omq, database: &Instance) -> Set<Vec<Term>> {
        let found = self
            .reasoner
            .evaluate(omq, &Arc::new(database.clone()), &Budget::unlimited())
            .unwrap();
        found.answers.rows().map(<[Term]>::to_vec).collect()
    }

    fn pair(&mut self, left: Class, right: Class, arity: usize) -> [Omq; 2] {
        let left = self.generator.omq(left, 3, arity);
        let right = Omq {
            schema: left.schema.clone(),
            query: left.query.clone(),
            ..self.generator.omq(right, 3, arity)
        };
        [left, right]
    }

    fn tiling(&mut self, exponent: usize, start: usize) -> Tiling {
        let mut pairs = || {
            [(1, 1), (1, 2), (2, 1), (2, 2)]
                .into_iter()
                .filter(|_| self.generator.below(2) == 0)
                .collect()
        };
        let (horizontal, vertical) = (pairs(), pairs());
        Tiling {
            exponent,
            tiles: 2,
            horizontal,
            vertical,
            start: (0..start).map(|_| 1 + self.generator.below(2)).collect(),
        }
    }
}

/// Checks that a test met both verdicts.
fn assert_mixed(verdicts: impl Iterator<Item = bool>) {
    assert_eq!(verdicts.collect::<Set<bool>>().len(), 2);
}

#[test]
fn evaluation_reduces_to_containment_and_to_its_complement() {
    assert_mixed((0..160).map(|seed| {
        let mut bench = Bench::new(seed);
        let omq = bench
            .generator
            .omq(CLASSES[seed as usize % 4], 3, seed as usize / 4 % 2);
        let database = bench.generator.database(&omq.schema, 6, 2);
        let answer = vec![
            database
                .domain()
                .first()
                .copied()
                .unwrap_or(bench.symbols.constant("k"));
            omq.query.arity()
        ];
        let holds = bench.answers(&omq, &database).contains(&answer);
        let [left, right] =
            evaluation_to_containment(&omq, &database, &answer, &bench.symbols).unwrap();
        assert_eq!(bench.contain(&left, &right), holds, "seed {seed}");
        let [left, right] =
            evaluation_to_non_containment(&omq, &database, &answer, &bench.symbols).unwrap();
        assert_eq!(bench.contain(&left, &right), !holds, "seed {seed}");
        holds
    }));
}

#[test]
fn a_union_becomes_an_equivalent_cq_of_the_same_class() {
    for seed in 0..120 {
        let mut bench = Bench::new(seed);
        let arity = seed as usize / 4 % 3;
        let omq = bench.generator.omq(CLASSES[seed as usize % 4], 3, arity);
        let omq = omq.with_query(Ucq::new(
            arity,
            (0..seed % 5 % 3)
                .map(|_| bench.generator.cq(arity, 2))
                .collect(),
        ));
        let made = single_cq(&omq, &bench.symbols).unwrap();
        let after = Classes::of(made.ontology.rules());
        assert!(
            Classes::of(omq.ontology.rules())
                .members()
                .all(|class| after.members().any(|kept| kept == class)),
            "seed {seed}"
        );
        assert_eq!(made.query.disjuncts().len(), 1);
        for facts in [0, 3, 8] {
            let database = bench.generator.database(&omq.schema, facts, 3);
            assert_eq!(
                bench.answers(&made, &database),
                bench.answers(&omq, &database),
                "seed {seed}"
            );
        }
        assert!(
            arity == 2 || bench.contain(&made, &omq) && bench.contain(&omq, &made),
            "seed {seed}"
        );
    }
}

#[test]
fn boolean_queries_keep_containment() {
    assert_mixed((0..120).map(|seed| {
        let mut bench = Bench::new(seed);
        let pair = bench.pair(
            CLASSES[seed as usize % 4],
            CLASSES[seed as usize / 4 % 4],
            1 + seed as usize % 2,
        );
        let (made, holds) = (
            boolean(&pair, &bench.symbols).unwrap(),
            bench.contain(&pair[0], &pair[1]),
        );
        assert_eq!(
            (made[0].query.arity(), bench.contain(&made[0], &made[1])),
            (0, holds),
            "seed {seed}"
        );
        holds
    }));
}

#[test]
fn guarding_a_program_keeps_containment() {
    assert_mixed((0..120).map(|seed| {
        let mut bench = Bench::new(seed);
        let pair = bench.pair(
            Class::Full,
            CLASSES[seed as usize % 4],
            seed as usize / 4 % 2,
        );
        let (made, holds) = (
            guarded(&pair, &bench.symbols).unwrap(),
            bench.contain(&pair[0], &pair[1]),
        );
        assert!(Classes::of(made[0].ontology.rules()).guarded);
        assert_eq!(bench.contain(&made[0], &made[1]), holds, "seed {seed}");
        holds
    }));
}

#[test]
fn lossless_rules_answer_as_the_full_ones_do_on_bits() {
    assert_mixed((0..100).map(|seed| {
        let mut bench = Bench::new(seed);
        let bits = ["0", "1"].map(|bit| bench.symbols.constant(bit));
        bench.generator.constants = bits.into();
        let omq = bench.generator.omq(Class::Full, 4, seed as usize % 3);
        let made = lossless(&omq, &bench.symbols).unwrap();
        assert!(
            made.ontology.rules().iter().all(|rule| is_lossless(rule))
                && Classes::of(made.ontology.rules()).sticky
        );
        let database = bench.generator.database(&omq.schema, 14, 1);
        let on_bits: Instance = database
            .facts()
            .filter(|fact| fact.args.iter().all(|term| bits.contains(term)))
            .collect();
        let answers = bench.answers(&omq, &on_bits);
        assert_eq!(bench.answers(&made, &database), answers, "seed {seed}");
        answers.is_empty()
    }));
}

#[test]
fn the_families_have_witnesses_between_the_two_bounds() {
    for (family, n, facts) in (1..=4).flat_map(|n| {
        [
            (Family::Doubling, n, 1 << n),
            (Family::Bits, n + 1, 1 << (n - 1)),
        ]
    }) {
        let bench = Bench::new(0);
        let [left, right] = family.pair(n, &bench.symbols).unwrap();
        let classes = Classes::of(left.ontology.rules());
        assert!(if family == Family::Bits {
            classes.sticky
        } else {
            classes.non_recursive && left.ontology.preds().len() == n + 2
        });
        let Containment::No(refutation) =
            bench.reasoner.contain(&left, &right, &Budget::unlimited())
        else {
            panic!()
        };
        let witness = refutation.witness;
        assert_eq!(witness.database.len(), facts);
        assert!(
            1 << family.exponent(n) <= facts
                && facts as u64 <= witness_bound(&left, classes).unwrap().value().unwrap()
        );
    }
}

#[test]
fn the_exponential_reduction_agrees_with_the_tiler() {
    assert_mixed((0..40).map(|seed| {
        let mut bench = Bench::new(seed);
        let tiling = bench.tiling(1, seed as usize % 3);
        let solvable = tiling.solve(&Budget::unlimited()).unwrap().is_some();
        let [left, right] = exponential(&tiling, &bench.symbols).unwrap();
        let classes = Classes::of(left.ontology.rules());
        assert!(
            classes.full && classes.non_recursive && Classes::of(right.ontology.rules()).linear
        );
        assert_eq!(bench.contain(&left, &right), !solvable, "seed {seed}");
        if seed < 6 {
            assert_eq!(
                bench.contain(&lossless(&left, &bench.symbols).unwrap(), &right),
                !solvable,
                "seed {seed}"
            );
        }
        solvable
    }));
}

/// At n = 2 the rules that halve the grid come into play, and containment has 2^16 cases: this checks the two sides apart.
#[test]
fn on_a_larger_grid_the_left_side_needs_every_cell_and_the_right_finds_every_fault() {
    assert_mixed((0..60).filter_map(|seed| {
        let mut bench = Bench::new(seed);
        let tiling = bench.tiling(2, seed as usize % 4);
        let mut rows = tiling.solve(&Budget::unlimited()).unwrap()?;
        let (row, column) = (bench.generator.below(4), bench.generator.below(4));
        if seed % 2 == 1 {
            rows[row][column] = 3 - rows[row][column];
        }
        let valid = rows[0].starts_with(&tiling.start)
            && (0..4).all(|a| {
                (0..3).all(|b| {
                    tiling.horizontal.contains(&(rows[a][b], rows[a][b + 1]))
                        && tiling.vertical.contains(&(rows[b][a], rows[b + 1][a]))
                })
            });
        let [left, right] = exponential(&tiling, &bench.symbols).unwrap();
        let fact = |cell: usize| {
            let bits = [cell % 4 / 2, cell % 2, cell / 8, cell / 4 % 2]
                .map(|bit| bench.symbols.constant(&bit.to_string()));
            Atom::new(left.schema[rows[cell / 4][cell % 4] - 1], bits)
        };
        let holds = |omq, skip: usize| {
            !bench
                .answers(
                    omq,
                    &(0..16).filter(|&cell| cell != skip).map(fact).collect(),
                )
                .is_empty()
        };
        assert!(
            holds(&left, 16) && !holds(&left, seed as usize % 16),
            "seed {seed}"
        );
        assert_eq!(holds(&right, 16), !valid, "seed {seed}");
        Some(valid)
    }));
}

#[test]
fn the_extended_reduction_agrees_with_the_tiler() {
    assert_mixed((0..48).map(|seed| {
        let mut bench = Bench::new(seed);
        let (exponent, length) = [(1, 1), (1, 2), (2, 1), (2, 3)][seed as usize % 4];
        let (first, second) = (bench.tiling(exponent, 0), bench.tiling(exponent, 0));
        let holds = first
            .separating_start(&second, length, &Budget::unlimited())
            .unwrap()
            .is_none();
        let [left, right] = extended(&first, &second, length, &bench.symbols).unwrap();
        assert!(
            [&left, &right]
                .iter()
                .all(|omq| Classes::of(omq.ontology.rules()).non_recursive)
        );
        let is_small = |system: &Tiling| system.horizontal.len() + system.vertical.len() < 6;
        if exponent == 1 {
            assert_eq!(bench.contain(&left, &right), holds, "seed {seed}");
        } else if is_small(&first) && is_small(&second) {
            // The schema is propositional, so containment is a matter of trying every database.
            let contained = (0..1 << left.schema.len()).all(|set: usize| {
                let chosen = left
                    .schema
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| set >> at & 1 == 1);
                let database = chosen.map(|(_, &pred)| Atom::generic(pred)).collect();
                bench
                    .answers(&left, &database)
                    .is_subset(&bench.answers(&right, &database))
            });
            assert_eq!(contained, holds, "seed {seed}");
        }
        holds
    }));
}

#[test]
fn an_oversized_construction_is_refused_before_it_is_built() {
    let mut bench = Bench::new(0);
    let tiling = bench.tiling(usize::MAX, 0);
    let made = [
        Family::Doubling.pair(usize::MAX, &bench.symbols),
        Family::Bits.pair(2000, &bench.symbols),
        exponential(&tiling, &bench.symbols),
        extended(&tiling, &tiling, 5, &bench.symbols),
    ];
    assert!(
        made.iter()
            .all(|made| matches!(made, Err(Refusal::Size(size)) if *size > SIZE_LIMIT as f64))
    );
}
