//! The hierarchy and the review, against one evaluation or one containment at a time.

use std::sync::Arc;

use super::{Lab, seeds, steps};
use omq_core::engine::Instance;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Atom, Constraint, Cq, Omq, Ontology, Pred, Rule, Set, Term, Tgd, Theory};
use omq_core::reason::{Direction, Edit};
use omq_core::review::hierarchy::{MEMBER, member_of};
use omq_core::review::{Commit, Depth, Justification};

const FUEL: u64 = 200_000_000;

/// A lab with five classes, and some guarded rules with a constraint. For every other seed a property is transitive.
fn ontology(seed: u64) -> (Lab, Arc<Ontology>) {
    let mut lab = Lab::new(seed);
    lab.random = Generator::new(&lab.symbols, seed, &[1, 1, 1, 1, 1, 2, 2]);
    let drawn = lab.random.ontology(Class::Guarded, 12);
    let property = drawn
        .preds()
        .iter()
        .find(|pred| pred.arity() == 2)
        .filter(|_| seed.is_multiple_of(2));
    let transitive = property.map(|&pred| {
        let edge = |from, to| Atom::new(pred, [from, to].map(Term::var));
        Rule::new(Tgd::new(vec![edge(0, 1), edge(1, 2)], vec![edge(0, 2)]))
    });
    let rules = drawn.rules().iter().cloned().chain(transitive).collect();
    let constraints = vec![Constraint {
        label: None,
        body: lab.random.cq(0, 3),
    }];
    (lab, Arc::new(Ontology::new(rules, constraints)))
}

/// Whether `sub` is below `sup`, or without one unsatisfiable.
fn holds(lab: &Lab, ontology: &Arc<Ontology>, sub: Pred, sup: Option<Pred>) -> Option<bool> {
    let query = Arc::new(sup.map_or(ontology.violation(), |sup| Cq::atomic(sup).into()));
    let omq = Omq {
        schema: Arc::default(),
        ontology: ontology.clone(),
        query,
    };
    lab.reasoner
        .holds(
            &omq,
            &Instance::from_iter([member_of(sub)]),
            &[MEMBER],
            &steps(FUEL / 100),
        )
        .ok()
}

#[test]
fn the_hierarchy_is_what_each_class_entails_and_each_justification_is_least() {
    let mut met = [0, 0];
    for seed in seeds(60) {
        let (lab, ontology) = ontology(seed);
        let hierarchy = lab
            .reasoner
            .hierarchy(&Theory::of(ontology.clone()), &steps(FUEL / 100));
        for &sub in hierarchy
            .classes
            .iter()
            .filter(|&&class| !hierarchy.is_open(class))
        {
            let others = hierarchy
                .classes
                .iter()
                .copied()
                .filter(|&sup| sup != sub && !hierarchy.is_unsatisfiable(sub));
            for sup in others.map(Some).chain([None]) {
                let found = sup.map_or(hierarchy.is_unsatisfiable(sub), |sup| {
                    hierarchy.is_below(sub, sup)
                });
                assert_ne!(
                    holds(&lab, &ontology, sub, sup),
                    Some(!found),
                    "seed {seed}"
                );
                if !found {
                    continue;
                }
                met[usize::from(sup.is_some())] += 1;
                let (Justification::Below(all) | Justification::Unsatisfiable(all)) = lab
                    .reasoner
                    .justify(&Theory::of(ontology.clone()), sub, sup, &steps(FUEL))
                    .unwrap()
                else {
                    panic!("seed {seed}: no justification");
                };
                for spared in (0..all.len()).map(Some).chain([None]) {
                    let kept = (0..all.len())
                        .filter(|&at| Some(at) != spared)
                        .flat_map(|at| all[at].parts.clone());
                    let part = Arc::new(Ontology::of_dependencies(kept));
                    assert_ne!(
                        holds(&lab, &part, sub, sup),
                        Some(spared.is_some()),
                        "seed {seed}"
                    );
                }
            }
        }
    }
    assert!(met.iter().all(|&count| count > 10), "{met:?}");
}

#[test]
fn each_change_of_a_review_has_a_witness_and_each_pair_one_direct_source() {
    let mut met = [0, 0];
    for seed in seeds(60).filter(|seed| seed % 2 == 1) {
        let (mut lab, old) = ontology(seed);
        let more = lab.random.ontology(Class::Guarded, 2);
        let new = Arc::new(
            old.filtered(|at| at % 5 != seed as usize % 5, |_| true)
                .joined(&more),
        );
        let preds = Vec::from_iter(old.preds().iter().copied());
        let edit = Edit {
            schema: Arc::new(old.preds().clone()),
            old,
            new,
            egds: Default::default(),
            preds,
            queries: Vec::new(),
        };
        let commit = Commit {
            edit: edit.clone(),
            facts: Default::default(),
            focus: None,
            is_narrow: true,
            effort: 1,
            depth: Depth::Full,
            witnesses: usize::MAX,
        };
        let review = lab.reasoner.review(&commit, &steps(FUEL)).unwrap();
        for direction in Direction::BOTH {
            let shown = || {
                review
                    .answers
                    .shown
                    .iter()
                    .filter(|shown| shown.direction == direction)
            };
            for shown in shown() {
                let others = shown
                    .others
                    .iter()
                    .map(|fact| (omq_core::reason::Subject::Predicate(fact.pred), &fact.args));
                for (subject, answer) in others.chain([(shown.subject, &shown.answer)]) {
                    let has = |version| {
                        lab.reasoner.holds(
                            edit.omq(subject, &version),
                            &shown.database,
                            answer,
                            &steps(FUEL),
                        )
                    };
                    assert_eq!(
                        edit.theories(direction).map(has),
                        [Ok(true), Ok(false)],
                        "seed {seed}"
                    );
                }
                met[0] += shown.others.len();
            }
            let changed = review
                .answers
                .changes
                .values()
                .filter(|change| change.towards(direction) == Some(true));
            assert_eq!(
                shown().map(|shown| 1 + shown.others.len()).sum::<usize>(),
                changed.count(),
                "seed {seed}"
            );
            let moved = review
                .taxonomy
                .moved
                .iter()
                .filter(|moved| moved.direction == direction);
            let grouped =
                Vec::from_iter(moved.flat_map(|moved| moved.inherited.iter().chain([&moved.pair])));
            let mut between_old = review.taxonomy.pairs[direction as usize]
                .iter()
                .filter(|[sub, _]| edit.schema.contains(sub));
            assert!(
                between_old.all(|pair| grouped.iter().filter(|&&other| other == pair).count() == 1),
                "seed {seed}"
            );
            met[1] += grouped.len();
        }
    }
    assert!(met.iter().all(|&count| count > 3), "{met:?}");
}

#[test]
fn a_review_finds_the_pairs_that_the_whole_hierarchies_differ_in() {
    let (mut changed, mut skipped) = (0, 0);
    for seed in seeds(200).filter(|seed| seed % 2 == 1) {
        let (mut lab, old) = ontology(seed);
        let more = lab
            .random
            .ontology(Class::Guarded, usize::from(seed % 3 == 0));
        let new = Arc::new(
            old.filtered(|at| at != seed as usize / 2 % 12, |_| seed % 7 != 0)
                .joined(&more),
        );
        let whole = [&old, &new].map(|version| {
            lab.reasoner
                .hierarchy(&Theory::of(version.clone()), &steps(FUEL))
        });
        let edit = Edit {
            schema: Arc::new(old.preds().clone()),
            old,
            new,
            egds: Default::default(),
            preds: Vec::new(),
            queries: Vec::new(),
        };
        let commit = Commit {
            edit,
            facts: Default::default(),
            focus: None,
            is_narrow: true,
            effort: 1,
            depth: Depth::Quick,
            witnesses: 0,
        };
        let taxonomy = lab.reasoner.review(&commit, &steps(FUEL)).unwrap().taxonomy;
        for at in 0..2 {
            let (from, to) = (&whole[at], &whole[1 - at]);
            let pairs = from
                .subsumptions()
                .filter(|&[sub, sup]| !to.is_below(sub, sup) && !to.is_unsatisfiable(sub));
            let unsatisfiable = from
                .unsatisfiable()
                .filter(|&class| !to.is_unsatisfiable(class));
            assert_eq!(
                Set::from_iter(taxonomy.pairs[at].iter().copied()),
                pairs.collect(),
                "seed {seed}"
            );
            assert_eq!(
                taxonomy.unsatisfiable[at],
                Vec::from_iter(unsatisfiable),
                "seed {seed}"
            );
            changed += taxonomy.pairs[at].len() + taxonomy.unsatisfiable[at].len();
        }
        let parts = taxonomy.hierarchies.iter().flatten();
        skipped += parts
            .flat_map(|part| part.classes.iter().filter(|&&class| part.is_open(class)))
            .count();
    }
    assert!(
        changed > 10 && skipped > 10,
        "{changed} changes, and {skipped} classes skipped"
    );
}
