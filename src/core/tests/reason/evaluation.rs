use std::sync::Arc;

use super::{Lab, seeds, sorted, steps};
use omq_core::engine::{Instance, Proof, find_match, subsumes};
use omq_core::generate::Class;
use omq_core::logic::{Atom, Omq, Ontology, Term, Tgd, Theory, Tuple};
use omq_core::methods::guarded::Parts;
use omq_core::methods::guarded::saturation::Saturation;
use omq_core::methods::regular::Local;
use omq_core::methods::rewrite::rewrite_fully;
use omq_core::reason::Strategy;

pub fn by(
    lab: &Lab,
    strategy: Strategy,
    omq: &Omq,
    database: &Instance,
    fuel: u64,
) -> (Vec<Tuple>, bool) {
    let evaluation = lab
        .reasoner
        .evaluate_by(
            Some(strategy),
            omq,
            &Arc::new(database.clone()),
            &steps(fuel),
        )
        .unwrap();
    (sorted(&evaluation.answers), evaluation.stop.is_none())
}

/// A finished chase has exactly the answers, and an unfinished one some of them.
pub fn assert_agrees_with_chase(lab: &Lab, omq: &Omq, database: &Instance, answers: &[Tuple]) {
    let (chased, ended) = by(lab, Strategy::Chase, omq, database, 3_000);
    assert!(
        if ended {
            chased == answers
        } else {
            chased.iter().all(|row| answers.contains(row))
        },
        "{}",
        lab.describe(&[omq])
    );
}

/// Each step is an instance of one of the OMQ's own rules, and each leaf is a fact of the database.
pub fn assert_valid(proof: &Proof, omq: &Omq, database: &Instance) {
    for step in &proof.steps {
        let Some(rule) = &step.rule else {
            assert!(database.contains(&step.fact));
            continue;
        };
        let premises = step
            .premises
            .iter()
            .map(|&at| proof.steps[at].fact.clone())
            .collect();
        let fits = |head: &omq_core::logic::Atom| {
            let mut binding = vec![Term::UNBOUND; rule.var_count()];
            head.pred == step.fact.pred
                && head.bind(&step.fact.args, &mut binding)
                && find_match(rule.body(), &premises, binding, &steps(100_000))
                    .unwrap()
                    .is_some()
        };
        assert!(rule.head().iter().any(fits) && omq.ontology.rules()[rule.number - 1] == *rule);
    }
}

#[test]
fn the_two_guarded_evaluators_agree_with_each_other_and_with_the_chase() {
    let mut answered = 0;
    for seed in seeds(600) {
        let mut lab = Lab::new(seed);
        let omq = lab.omq(Class::Guarded);
        for size in [2, 5, 9] {
            let database = lab.random.database(&omq.schema, size, 3);
            let (answers, complete) = by(&lab, Strategy::Types, &omq, &database, 50_000_000);
            assert!(complete, "{}", lab.describe(&[&omq]));
            assert_eq!(
                by(&lab, Strategy::Saturation, &omq, &database, 50_000_000),
                (answers.clone(), true),
                "{}",
                lab.describe(&[&omq])
            );
            assert_agrees_with_chase(&lab, &omq, &database, &answers);
            for answer in &answers {
                assert_valid(
                    &lab.reasoner
                        .explain(&omq, &database, answer, &steps(50_000_000))
                        .unwrap()
                        .unwrap()
                        .proof,
                    &omq,
                    &database,
                );
                answered += 1;
            }
        }
    }
    assert!(answered > 500);
}

#[test]
fn rewritings_are_minimal_and_agree_with_the_chase() {
    let mut checked = 0;
    for seed in seeds(900) {
        let mut lab = Lab::new(seed);
        let class = [Class::Linear, Class::NonRecursive, Class::Sticky][seed as usize / 12 % 3];
        let omq = lab.omq(class);
        let Ok(ucq) = rewrite_fully(&omq, &steps(3_000_000)) else {
            continue;
        };
        checked += 1;
        let disjuncts = ucq.disjuncts();
        for (at, cq) in disjuncts.iter().enumerate().take(30) {
            let subsumed = disjuncts
                .iter()
                .enumerate()
                .any(|(other, by)| other != at && subsumes(by, cq, &steps(1_000_000)).unwrap());
            assert!(
                !subsumed && cq.body().iter().all(|atom| omq.schema.contains(&atom.pred)),
                "{}",
                lab.describe(&[&omq])
            );
            let (facts, answer) = cq.freeze();
            assert!(
                lab.reasoner
                    .explain(
                        &omq,
                        &facts.into_iter().collect(),
                        &answer,
                        &steps(50_000_000)
                    )
                    .unwrap()
                    .is_some()
            );
        }
        let rewritten = Omq {
            ontology: Arc::new(Ontology::default()),
            ..omq.with_query(ucq.clone())
        };
        for size in [2, 5, 9] {
            let database = lab.random.database(&omq.schema, size, 3);
            let answers = lab.answers(&rewritten, &database).unwrap();
            assert_agrees_with_chase(&lab, &omq, &database, &answers);
            assert_eq!(
                by(&lab, Strategy::Rewriting, &omq, &database, 50_000_000).0,
                answers,
                "{}",
                lab.describe(&[&omq])
            );
            if class == Class::Linear {
                assert_eq!(
                    by(&lab, Strategy::Types, &omq, &database, 50_000_000).0,
                    answers,
                    "{}",
                    lab.describe(&[&omq])
                );
            }
        }
    }
    assert!(checked > seeds(850).end);
}

#[test]
fn naming_a_recurring_condition_changes_no_answer() {
    let mut named = 0;
    for seed in seeds(300) {
        let mut lab = Lab::new(4 * seed);
        let omq = lab.omq(Class::Guarded);
        let ([a, b, r, _], [x, y]) = (
            lab.random.preds[..].try_into().unwrap(),
            [0, 1].map(Term::var),
        );
        let condition = [Atom::new(r, [x, y]), Atom::new(a, [y])];
        let sharing = [(a, b), (b, a)].map(|(side, head)| {
            Tgd::new(
                [&condition[..], &[Atom::new(side, [x])]].concat(),
                vec![Atom::new(head, [x])],
            )
        });
        let omq = Omq {
            ontology: Arc::new(omq.ontology.joined(&Ontology::of_tgds(sharing))),
            ..omq
        };
        let rules = lab
            .reasoner
            .saturate_rules(&omq.ontology, &steps(50_000_000))
            .unwrap()
            .0;
        named += u64::from(rules.iter().any(|rule| rule.head()[0].pred.is_helper()));
        let database = lab.random.database(&omq.schema, 6, 3);
        let saturated = by(&lab, Strategy::Saturation, &omq, &database, 50_000_000);
        assert_eq!(
            saturated,
            by(&lab, Strategy::Types, &omq, &database, 50_000_000),
            "{}",
            lab.describe(&[&omq])
        );
    }
    assert_eq!(named, seeds(300).end);
}

#[test]
fn a_saturation_that_follows_edits_agrees_with_the_types() {
    for seed in seeds(150) {
        let mut lab = Lab::new(seed);
        let mut omq = lab.random.omq(Class::Guarded, 8, 1);
        for _ in 0..5 {
            let database = lab.random.database(&omq.schema, 6, 3);
            let saturated = by(&lab, Strategy::Saturation, &omq, &database, 50_000_000);
            assert_eq!(
                saturated,
                by(&lab, Strategy::Types, &omq, &database, 50_000_000),
                "{}",
                lab.describe(&[&omq])
            );
            omq = lab.rival(&omq, Class::Guarded);
        }
    }
}

#[test]
fn a_saturation_that_is_often_stopped_gives_the_same_rules() {
    let mut stops = 0;
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let omq = lab.random.omq(Class::Guarded, 8, 1);
        let local = Local::guarded(omq.ontology.rules().to_vec()).unwrap();
        let [whole, resumed] = [u64::MAX, 1].map(|mut turn| {
            let (budget, mut unfinished) = (steps(u64::MAX), None);
            let saturation = loop {
                let none = Saturation::default();
                let saturate =
                    || Saturation::new(&local, |_| true, &none, |_| true, &mut unfinished, &budget);
                match budget.turn(turn, saturate).unwrap() {
                    Some(saturation) => break saturation,
                    None => turn += 1 + turn / 8,
                }
                stops += usize::from(unfinished.is_some());
            };
            let mut parts = Parts::new(&[], lab.reasoner.helpers([&omq]));
            let full = saturation
                .full_rules(&local, |_| true, &mut parts, &budget)
                .unwrap();
            Ontology::new(full.rules().to_vec(), Vec::new())
        });
        for (one, other) in [(&whole, &resumed), (&resumed, &whole)] {
            let other = Theory::of(other.filtered(|_| true, |_| true));
            for rule in one.rules() {
                let follows = lab
                    .reasoner
                    .follows(&other, &rule.into(), false, &steps(1_000_000));
                assert_eq!(follows, Ok(true), "{}", lab.describe(&[&omq]));
            }
        }
    }
    assert!(stops > 500, "{stops}");
}
