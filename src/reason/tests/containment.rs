use super::{Lab, seeds, steps};
use crate::budget::Budget;
use crate::engine::Instance;
use crate::generate::Class;
use crate::logic::{Constraint, Omq, Ontology};
use crate::methods::classify::Classes;
use crate::methods::guarded::table::{Assume, Certificate, Pruning};
use crate::reason::contain::{Finding, Question, Table};
use crate::reason::plan::RightForm;
use crate::reason::{Argument, Containment, Method, Options};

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

/// A "yes" has a valid certificate and no small counterexample; a "no" has a least witness.
pub fn assert_right(lab: &mut Lab, left: &Omq, right: &Omq, result: &Containment) {
    let case = lab.describe(&[left, right]);
    match result {
        Containment::Yes((_, argument)) => {
            if let Argument::Table(certificate, _) = argument {
                assert!(
                    certificate.check(&steps(FUEL * 10)).unwrap().is_ok(),
                    "{case}"
                );
            }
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

fn certificate(lab: &Lab, left: &Omq, right: &Omq, pruning: Pruning) -> Option<Box<Certificate>> {
    match question(lab, [left, right], &steps(FUEL * 10)).table(RightForm::Encoded, &[pruning]) {
        Ok(Some(Finding::Proof(Argument::Table(certificate, _)))) => Some(certificate),
        Ok(_) => None,
        Err(stop) => panic!("{stop} under {pruning:?}: {}", lab.describe(&[left, right])),
    }
}

const UNPRUNED: Pruning = Pruning {
    assume: Assume::Nothing,
    watch: false,
    abandon: false,
};

#[test]
fn each_pruning_agrees_with_the_unpruned_search_and_gives_a_certificate() {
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
        let contained = certificate(&lab, &left, &right, UNPRUNED).is_some();
        for pruning in prunings {
            let checked = certificate(&lab, &left, &right, pruning)
                .map(|table| table.check(&steps(FUEL * 10)).unwrap().is_ok());
            assert_eq!(
                checked,
                contained.then_some(true),
                "{pruning:?} {}",
                lab.describe(&[&left, &right])
            );
        }
    }
}

#[test]
fn the_checker_rejects_corrupted_tables() {
    let mut rejected = [0; 3];
    for seed in seeds(400) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        let Some(mut table) = certificate(&lab, &left, &right, UNPRUNED) else {
            continue;
        };
        let (rows, case) = (table.rows.clone(), lab.describe(&[&left, &right]));
        let Some(at) = rows.values().position(|entries| !entries.is_empty()) else {
            continue;
        };
        let passes = |table: &Certificate| table.check(&steps(FUEL * 10)).unwrap().is_ok();
        table.rows.clear();
        assert!(!passes(&table), "no keys: {case}");
        table.rows = rows.clone();
        table.rows[at].clear();
        assert!(!passes(&table), "no entries: {case}");
        table.rows = rows.clone();
        let invented = crate::logic::Atom::new(lab.symbols.pred("Invented", 0), []);
        table.rows[at]
            .iter_mut()
            .for_each(|entry| entry.push(invented.clone()));
        assert!(!passes(&table), "overstated entries: {case}");
        rejected[0] += 1;
        table.rows = rows;
        table.rows.values_mut().flatten().for_each(Vec::clear);
        rejected[1] += usize::from(!passes(&table));
    }
    // A table that assumes everything proves nothing about a pair that is not contained.
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        let Some(mut forged) = certificate(&lab, &left, &left, Pruning::UPWARD) else {
            panic!("an OMQ contains itself")
        };
        if certificate(&lab, &left, &right, UNPRUNED).is_none() {
            let (budget, rights) = (&steps(FUEL), std::slice::from_ref(&right));
            let profile = lab.reasoner.profile(&left, budget).unwrap();
            let table = lab
                .reasoner
                .table(&left, &profile, rights, RightForm::Encoded, budget)
                .unwrap()
                .0;
            let Table::Whole(sides) = table else {
                panic!("guarded rules are saturated whole")
            };
            forged.sides = *sides;
            assert!(
                forged.check(&steps(FUEL)).unwrap().is_err(),
                "{}",
                lab.describe(&[&left, &right])
            );
            rejected[2] += 1;
        }
    }
    assert!(rejected.iter().all(|&count| count > 10), "{rejected:?}");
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
