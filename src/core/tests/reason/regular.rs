//! Chains and frontier-guarded rules, and the fall outside them.

use std::sync::Arc;

use super::applications::{assert_difference_is_right, assert_pumps, assert_rewrites};
use super::containment::assert_right;
use super::containment::question;
use super::evaluation::{assert_agrees_with_chase, assert_valid, by};
use super::{Lab, plain, seeds, steps};
use omq_core::generate::Class;
use omq_core::logic::{Atom, Constraint, Omq, Ontology, OrderedSet};
use omq_core::methods::guarded::Parts;
use omq_core::methods::guarded::table::{Ascent, Decision, Lazy};
use omq_core::methods::regular::{Fit, encode};
use omq_core::reason::plan::RightForm;
use omq_core::reason::{Method, Rewritability, Strategy};

const FUEL: u64 = 200_000_000;

fn is_regular(omq: &Omq) -> bool {
    Fit::of(omq.ontology.rules(), &steps(FUEL))
        .unwrap()
        .is_regular()
}

/// A regular OMQ with few joins in its encoding. Saturating hundreds of them can take minutes.
fn modest(lab: &mut Lab, draw: impl Fn(&mut Lab) -> Omq) -> Omq {
    loop {
        let omq = draw(lab);
        let encoding = encode(
            omq.ontology.rules(),
            omq.query.disjuncts(),
            &lab.reasoner.helpers([&omq]),
            &steps(FUEL),
        );
        if encoding
            .unwrap()
            .rules
            .all()
            .filter(|rule| !rule.is_guarded())
            .count()
            <= 40
        {
            return omq;
        }
    }
}

/// Two regular OMQs that differ a little.
fn pair(lab: &mut Lab) -> (Omq, Omq) {
    let left = modest(lab, |lab| lab.omq(Class::Regular));
    let dropped = lab.random.below(left.ontology.rules().len().max(1));
    let fewer = left.ontology.filtered(|at| at != dropped, |_| true);
    let more = left
        .ontology
        .filtered(|at| at != dropped, |_| true)
        .joined(&lab.random.ontology(Class::Regular, 2));
    let right = Omq {
        ontology: Arc::new(more),
        ..left.clone()
    };
    let right = if lab.random.below(2) == 0 && is_regular(&right) {
        right
    } else {
        Omq {
            ontology: Arc::new(fewer),
            ..right
        }
    };
    let query = lab.random.query(left.query.arity(), 2);
    (
        left,
        if lab.random.below(4) == 0 {
            right.with_query(query)
        } else {
            right
        },
    )
}

#[test]
fn the_encoding_agrees_with_the_chase_finite_models_and_the_plain_reduction() {
    let (mut answered, mut bounded, mut reduced) = (0, 0, 0);
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let omq = modest(&mut lab, |lab| lab.omq(Class::Regular));
        let (case, reduction) = (lab.describe(&[&omq]), plain::reduction(&lab, &omq, 3));
        for size in [2, 6] {
            let mut database = lab.random.database(&omq.schema, size, 3);
            let (answers, complete) = by(&lab, Strategy::Types, &omq, &database, FUEL);
            assert!(complete, "{case}");
            assert_eq!(
                by(&lab, Strategy::Saturation, &omq, &database, FUEL),
                (answers.clone(), true),
                "{case}"
            );
            assert_agrees_with_chase(&lab, &omq, &database, &answers);
            if let (found, true) = by(&lab, Strategy::Models, &omq, &database, 1_500_000) {
                assert_eq!(found, answers, "{case}");
                bounded += 1;
            }
            let (rules, helpers) = (omq.ontology.rules(), lab.reasoner.helpers([&omq]));
            let encoding = encode(rules, omq.query.disjuncts(), &helpers, &steps(FUEL)).unwrap();
            let oracle = lab
                .reasoner
                .oracle_with(&omq, rules.to_vec(), helpers)
                .with_encoding(encoding);
            for answer in &answers {
                assert_valid(
                    &oracle
                        .explain(&database, answer, &steps(FUEL))
                        .unwrap()
                        .unwrap()
                        .proof,
                    &omq,
                    &database,
                );
                answered += 1;
            }
            if let Some((guarded, share)) = &reduction {
                let terms: OrderedSet<_> = database
                    .terms()
                    .chain(lab.random.constants.clone())
                    .collect();
                Atom::all_over(*share, &terms)
                    .take(terms.len().pow(3))
                    .for_each(|fact| _ = database.insert(&fact));
                assert_eq!(
                    by(&lab, Strategy::Types, guarded, &database, FUEL),
                    (answers, true),
                    "{case}"
                );
                reduced += 1;
            }
        }
    }
    assert!(
        [answered, bounded, reduced]
            .iter()
            .all(|&count| count > 400),
        "{answered} {bounded} {reduced}"
    );
}

#[test]
fn regular_omqs_are_compared_rightly_with_every_class() {
    let mut verdicts = [0, 0];
    for seed in seeds(400) {
        let mut lab = Lab::new(seed);
        let (mut left, mut right) = pair(&mut lab);
        let class = [Class::NonRecursive, Class::Sticky, Class::Full][lab.random.below(3)];
        match lab.random.below(6) {
            0 => left.ontology = Arc::new(lab.random.ontology(class, 4)),
            1 if class != Class::Full => right.ontology = Arc::new(lab.random.ontology(class, 4)),
            _ => {}
        }
        let result = lab.reasoner.contain(&left, &right, &steps(FUEL));
        assert_right(&mut lab, &left, &right, &result);
        verdicts[usize::from(result.holds() == Some(true))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 60), "{verdicts:?}");
}

#[test]
fn the_lazy_left_side_agrees_with_the_whole_saturation() {
    let (mut contained, mut spent) = (0, 0);
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let (left, right) = pair(&mut lab);
        let (budget, helpers) = (&steps(FUEL), lab.reasoner.helpers([&left, &right]));
        let whole =
            question(&lab, [&left, &right], budget).answer(Some(Method::Table(RightForm::Encoded)));
        assert_right(&mut lab, &left, &right, &whole);
        let [one, other] = [&left, &right].map(|omq| {
            encode(
                omq.ontology.rules(),
                omq.query.disjuncts(),
                &helpers,
                budget,
            )
            .unwrap()
        });
        let parts = Parts::new(&other.query, helpers.clone());
        let lazy =
            Ascent::lazy(Lazy::new(&one, &left, helpers), other.rules, parts, budget).unwrap();
        let Ok(decision) = lazy.decide(&steps(FUEL / 10)) else {
            spent += 1;
            continue;
        };
        let holds = match decision {
            Decision::Contained(..) => {
                contained += 1;
                Some(true)
            }
            Decision::Counterexample(_) => Some(false),
            Decision::Doubtful => None,
        };
        assert_eq!(holds, whole.holds(), "{}", lab.describe(&[&left, &right]));
    }
    // Where ways meet an existential rule, either order of saturation can be exponential.
    assert!(
        contained > 100 && 100 * spent <= seeds(500).end,
        "{contained} {spent}"
    );
}

#[test]
fn one_search_with_marks_finds_what_containment_finds() {
    let mut changes = 0;
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let (old, new) = pair(&mut lab);
        let constraints = vec![Constraint {
            label: None,
            body: lab.random.cq(0, 2),
        }];
        let [ontology, new] = [&old, &new].map(|omq| {
            Arc::new(Ontology::new(
                omq.ontology.rules().to_vec(),
                constraints.clone(),
            ))
        });
        changes += assert_difference_is_right(&lab, &Omq { ontology, ..old }, &new);
    }
    assert!(changes > 100, "{changes}");
}

#[test]
fn a_regular_omq_has_an_equivalent_rewriting_or_a_pump() {
    let (mut verdicts, mut spent) = ([0, 0], 0);
    for seed in seeds(100) {
        let mut lab = Lab::new(seed);
        let draw = |lab: &mut Lab| {
            Omq::new(
                lab.random.schema(),
                lab.random.ontology(Class::Regular, 4),
                lab.random.cq(1, 1),
            )
        };
        let omq = modest(&mut lab, draw);
        match lab.reasoner.rewritable(&omq, &steps(FUEL / 10)) {
            Rewritability::Yes(ucq) => {
                assert_rewrites(&lab, &omq, ucq);
                verdicts[0] += 1;
            }
            Rewritability::No(pump, _) => {
                assert_pumps(&lab, &omq, &pump);
                verdicts[1] += 1;
            }
            Rewritability::Unknown { obstacle, .. } => {
                assert!(obstacle.is_none(), "{}", lab.describe(&[&omq]));
                spent += 1;
            }
        }
    }
    // Comparing two states of a pump is exponential in the ways that cross an interface.
    assert!(
        verdicts.iter().all(|&count| count > 5) && 100 * spent <= seeds(100).end,
        "{verdicts:?} {spent}"
    );
}

#[test]
fn outside_the_class_every_verdict_is_right_and_most_questions_get_one() {
    let (mut asked, mut decided) = (0, 0);
    for seed in seeds(600) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Any);
        let dropped = lab.random.below(left.ontology.rules().len().max(1));
        let right = Omq {
            ontology: Arc::new(left.ontology.filtered(|at| at != dropped, |_| true)),
            ..left.clone()
        };
        if is_regular(&left) {
            continue;
        }
        let result = lab.reasoner.contain(&left, &right, &steps(3_000_000));
        asked += 1;
        decided += usize::from(result.holds().is_some());
        for _ in 0..if result.holds() == Some(true) { 10 } else { 0 } {
            let database = lab.random.database(&left.schema, 4, 3);
            for answer in by(&lab, Strategy::Chase, &left, &database, 3_000).0 {
                let holds = lab.reasoner.holds(&right, &database, &answer, &steps(FUEL));
                assert_eq!(holds, Ok(true), "{}", lab.describe(&[&left, &right]));
            }
        }
    }
    assert!(
        asked > 50 && 10 * decided > 9 * asked,
        "{decided} of {asked}"
    );
}
