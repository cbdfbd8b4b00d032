//! The search by claims, on tree-shaped rules.

use std::sync::Arc;

use super::applications::contained;
use super::{Lab, seeds, steps};
use omq_core::logic::{Atom, Cq, Omq, Ontology, Pred, Rule, Schema, Term, Tgd};
use omq_core::methods::claims::{Comparison, Lost};
use omq_core::methods::regular::Local;

/// The shapes of rules, as body and head. `A`, `R` and `P` stand for any predicate with as many places as follow.
const SHAPES: [&str; 16] = [
    "Ax>Ax",
    "Ax>Ax",
    "Ax Ax>Ax",
    "Ax Ax Ax>Ax",
    "Rxy Ay>Ax",
    "Ryx Ay>Ax",
    "Rxy Ay Ay Ax>Ax",
    "Rxy>Ax Ay",
    "Ax>Rxy Ay",
    "Ax>Ryx Ay",
    "Rxy Ax>Rxz Az Rzu Au Ax",
    "Rxy>Rxy",
    "Rxy>Ryx",
    "Ax>Rxx",
    "Rxx Ax>Ax",
    "Ax Ax>P",
];

fn rule(lab: &mut Lab, preds: &[Vec<Pred>; 3], shape: &str) -> Rule {
    let mut atom = |word: &str| {
        let choice = &preds[word.len() - 1];
        Atom::new(
            choice[lab.random.below(choice.len())],
            word[1..]
                .chars()
                .filter_map(|it| "xyzu".find(it))
                .map(Term::var),
        )
    };
    let (body, head) = shape.split_once('>').unwrap();
    Rule::new(Tgd::new(
        body.split(' ').map(&mut atom).collect(),
        head.split(' ').map(&mut atom).collect(),
    ))
}

#[test]
fn claims_lose_what_the_table_loses() {
    let mut verdicts = [0, 0];
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let preds = [("P", 1, 0), ("A", 4 + seed % 5, 1), ("R", 1 + seed % 3, 2)].map(
            |(stem, count, arity)| {
                Vec::from_iter((0..count).map(|n| lab.symbols.pred(&format!("{stem}{n}"), arity)))
            },
        );
        // Many branches of one kind give prototypes.
        let shapes = (0..6 + lab.random.below(10))
            .map(|_| SHAPES[lab.random.below(SHAPES.len())])
            .collect::<Vec<_>>();
        let alike = std::iter::repeat_n("Ax>Rxy Ay Ay", if seed.is_multiple_of(4) { 8 } else { 0 });
        let rules: Vec<Rule> = shapes
            .into_iter()
            .chain(alike)
            .map(|shape| rule(&mut lab, &preds, shape))
            .collect();
        let versions = [
            &rules[..rules.len() - seed as usize % 2],
            &rules[1 + lab.random.below(2)..],
        ];
        let all = preds.concat();
        let schema: Arc<Schema> = Arc::new(
            all.iter()
                .copied()
                .filter(|_| seed % 3 > 0 || lab.random.below(3) > 0)
                .collect(),
        );
        let omqs = |pred: Pred| {
            let (schema, query) = (schema.clone(), Arc::new(Cq::atomic(pred).into()));
            versions.map(|rules| Omq {
                schema: schema.clone(),
                ontology: Arc::new(Ontology::new(rules.to_vec(), Vec::new())),
                query: Arc::clone(&query),
            })
        };
        let [left, right] = versions.map(|rules| Local::guarded(rules.to_vec()).unwrap());
        let mut comparison =
            Comparison::new([&left, &right], schema.clone(), &all, &steps(1_000_000))
                .unwrap()
                .unwrap();
        // The first turns are cut short, to show that the search goes on rightly after that.
        let has_ended =
            (0..20).any(|turn| comparison.run(u64::MAX, &steps(20 << turn)) == Ok(true));
        let suspects = comparison.suspects().unwrap();
        for &pred in &all {
            let [left, right] = &omqs(pred);
            let case = lab.describe(&[left, right]);
            assert!(has_ended && comparison.is_exact_for(pred), "{case}");
            assert_eq!(
                suspects.contains(&pred),
                !contained(&lab, left, right),
                "{case}"
            );
            verdicts[usize::from(suspects.contains(&pred))] += 1;
        }
        for Lost { fact, database } in &comparison.lost {
            let (omqs, database) = (omqs(fact.pred), database.iter().cloned().collect());
            let holds = omqs.each_ref().map(|omq| {
                lab.reasoner
                    .holds(omq, &database, &fact.args, &steps(10_000_000))
            });
            assert_eq!(
                holds,
                [Ok(true), Ok(false)],
                "{}",
                lab.describe(&omqs.each_ref())
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
