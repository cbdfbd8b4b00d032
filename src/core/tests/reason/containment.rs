use super::proofs::proof_of;
use super::{Lab, seeds, steps};
use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::Class;
use omq_core::logic::{Constraint, Omq, Ontology};
use omq_core::methods::classify::Classes;
use omq_core::methods::guarded::table::{Assume, Pruning};
use omq_core::reason::contain::{Finding, Question};
use omq_core::reason::plan::RightForm;
use omq_core::reason::{Containment, Method, Options};

const FUEL: u64 = 30_000_000;

pub fn question<'a>(lab: &'a Lab, sides: [&Omq; 2], budget: &'a Budget) -> Question<'a> {
    Question::new(
        &lab.reasoner,
        sides.map(Into::into).each_ref(),
        false,
        budget,
    )
    .unwrap()
}

/// A "yes" has no small counterexample, and a "no" a least witness. Each has a proof, unless a side has chains.
pub fn assert_right(lab: &mut Lab, left: &Omq, right: &Omq, result: &Containment) {
    let case = lab.describe(&[left, right]);
    let has_class = |side: &Omq| {
        Classes::of(&side.relevant_rules())
            .members()
            .next()
            .is_some()
    };
    let is_covered = has_class(left) && has_class(right);
    let fuel = if is_covered { FUEL } else { FUEL / 30 };
    let proof = proof_of(lab, [left, right], result, fuel);
    assert!(proof.is_some() || !is_covered, "no proof: {case}");
    match result {
        Containment::Yes(_) => {
            for database in lab.small_databases(left) {
                for answer in lab
                    .answers(left, &database)
                    .unwrap_or_else(|| panic!("no answers: {case}"))
                {
                    assert_eq!(
                        lab.reasoner.holds(right, &database, &answer, &steps(FUEL)),
                        Ok(true),
                        "{case}"
                    );
                }
            }
        }
        Containment::No(refutation) => {
            let witness = &refutation.witness;
            assert!(
                lab.answers(left, &witness.database)
                    .unwrap()
                    .contains(&witness.answer),
                "{case}"
            );
            let evaluation = lab
                .reasoner
                .evaluate(right, &witness.database.clone().into(), &steps(FUEL))
                .unwrap();
            assert!(
                evaluation.stop.is_none() && !evaluation.answers.contains(&witness.answer),
                "{:?} {case}",
                evaluation.stop
            );
            for fact in witness.database.facts() {
                let rest: Instance = witness
                    .database
                    .facts()
                    .filter(|other| *other != fact)
                    .collect();
                assert!(
                    !lab.answers(left, &rest).unwrap().contains(&witness.answer),
                    "{case}"
                );
            }
        }
        Containment::Unknown(..) => panic!("undecided: {case}"),
    }
}

#[test]
fn every_pair_of_classes_is_decided_rightly() {
    let classes = [
        Class::Linear,
        Class::Guarded,
        Class::NonRecursive,
        Class::Sticky,
        Class::Full,
    ];
    let mut verdicts = [0, 0];
    for seed in seeds(400) {
        let mut lab = Lab::new(seed);
        let (left_class, right_class) =
            (classes[lab.random.below(5)], classes[lab.random.below(4)]);
        let left = lab.omq(left_class);
        let right = lab.rival(&left, right_class);
        let result = lab.reasoner.contain(&left, &right, &steps(FUEL));
        // A rival keeps rules of the left side, which can take it out of every class.
        if result.holds().is_none()
            && Classes::of(&right.relevant_rules())
                .members()
                .next()
                .is_none()
        {
            continue;
        }
        assert_right(&mut lab, &left, &right, &result);
        verdicts[usize::from(result.holds() == Some(true))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 60), "{verdicts:?}");
}

#[test]
fn on_linear_omqs_the_table_agrees_with_rewriting() {
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Linear);
        let right = lab.rival(&left, Class::Linear);
        let by = |method| {
            question(&lab, [&left, &right], &steps(FUEL))
                .answer(Some(method))
                .holds()
                .unwrap()
        };
        assert_eq!(
            by(Method::Table(RightForm::Encoded)),
            by(Method::Disjuncts),
            "{}",
            lab.describe(&[&left, &right])
        );
    }
}

fn is_contained(lab: &Lab, left: &Omq, right: &Omq, pruning: Pruning) -> bool {
    match question(lab, [left, right], &steps(FUEL * 10)).table(RightForm::Encoded, &[pruning]) {
        Ok(finding) => matches!(finding, Some(Finding::Proof(_))),
        Err(stop) => panic!("{stop} under {pruning:?}: {}", lab.describe(&[left, right])),
    }
}

const UNPRUNED: Pruning = Pruning {
    assume: Assume::Nothing,
    watch: false,
    abandon: false,
};

#[test]
fn each_pruning_agrees_with_the_unpruned_search() {
    let prunings = [
        Pruning {
            abandon: true,
            ..UNPRUNED
        },
        Pruning {
            watch: true,
            ..UNPRUNED
        },
        Pruning {
            assume: Assume::Unchanged,
            ..UNPRUNED
        },
        Pruning {
            assume: Assume::UntilLost,
            ..UNPRUNED
        },
        Pruning::DOWNWARD,
        Pruning::UPWARD,
    ];
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        let contained = is_contained(&lab, &left, &right, UNPRUNED);
        for pruning in prunings {
            assert_eq!(
                is_contained(&lab, &left, &right, pruning),
                contained,
                "{pruning:?} {}",
                lab.describe(&[&left, &right])
            );
        }
    }
}

#[test]
fn consistent_containment_ignores_just_the_inconsistent_databases() {
    let mut rescued = 0;
    for seed in seeds(150) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        let [left, right] = [left, right].map(|omq| {
            let constraints = vec![Constraint {
                label: None,
                body: lab.random.cq(0, 3),
            }];
            Omq {
                ontology: Ontology::new(omq.ontology.rules().to_vec(), constraints).into(),
                ..omq
            }
        });
        let case = lab.describe(&[&left, &right]);
        let consistent = |lab: &Lab, database: &Instance| {
            [&left, &right]
                .iter()
                .all(|omq| lab.answers(&omq.violation(), database).unwrap().is_empty())
        };
        match lab.reasoner.contain_with(
            Options {
                consistent: true,
                by_table: false,
            },
            [&(&left).into(), &(&right).into()],
            &steps(FUEL),
        ) {
            Containment::No(refutation) => {
                assert!(consistent(&lab, &refutation.witness.database), "{case}")
            }
            Containment::Unknown(..) => panic!("undecided: {case}"),
            Containment::Yes(..)
                if lab.reasoner.contain(&left, &right, &steps(FUEL)).holds() == Some(false) =>
            {
                rescued += 1;
                for database in lab
                    .small_databases(&left)
                    .iter()
                    .filter(|database| consistent(&lab, database))
                {
                    let taken = lab.answers(&right, database).unwrap();
                    assert!(
                        lab.answers(&left, database)
                            .unwrap()
                            .iter()
                            .all(|row| taken.contains(row)),
                        "{case}"
                    );
                }
            }
            Containment::Yes(..) => {}
        }
    }
    assert!(rescued > 5);
}
