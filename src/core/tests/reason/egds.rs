//! The questions under egds, against the stepped chase with every rule.

use super::*;
use omq_core::engine::{Relation, answers};
use omq_core::logic::{OmqWithEgds, Theory};
use omq_core::methods::chase::{Chase, Start, Variant};
use omq_core::reason::{
    Claim, Containment, Difference, Direction, Edit, Inconsistency, Subject, Support, Verdict,
};

const FUEL: u64 = 3_000_000;

impl Lab {
    fn with_egds(&mut self, omq: Omq) -> OmqWithEgds {
        let egds = self.random.egds(1 + self.seed as usize % 2);
        OmqWithEgds {
            schema: omq.schema,
            theory: Arc::new(Theory::new(omq.ontology, egds, Default::default())),
            query: omq.query,
        }
    }

    pub(super) fn describe_with_egds(&self, omqs: &[&OmqWithEgds]) -> String {
        let triple = |omq: &&OmqWithEgds| crate::written::omq(&self.symbols, omq);
        format!(
            "seed {}: {}",
            self.seed,
            omqs.iter().map(triple).collect::<Vec<_>>().join(" ")
        )
    }
}

fn chased(theory: &Arc<Theory>, database: &Instance) -> Chase {
    let mut chase = Chase::from(Start::new(
        theory.clone(),
        Arc::new(database.clone()),
        Variant::Restricted,
    ));
    let _ = chase.run_to(300, &steps(FUEL));
    chase
}

/// The answers in a chase, unless it has failed.
fn read_off(chase: &Chase, omq: &OmqWithEgds) -> Option<Vec<Tuple>> {
    let (mut found, instance) = (Relation::new(omq.query.arity()), chase.instance());
    for cq in omq.query.disjuncts() {
        answers(
            cq,
            &instance,
            Term::is_const,
            &mut found,
            &Budget::unlimited(),
        )
        .unwrap();
    }
    (!chase.has_failed()).then(|| sorted(&found))
}

#[test]
fn answers_and_their_proofs_agree_with_the_chase() {
    let mut endless = 0;
    for seed in seeds(250) {
        let mut lab = Lab::new(seed);
        let omq = lab.omq([Class::Any, Class::Linear, Class::NonRecursive][seed as usize % 3]);
        let omq = lab.with_egds(omq);
        let database = Arc::new(lab.random.database(&omq.schema, 4, 4));
        let (chase, about) = (
            chased(&omq.theory, &database),
            lab.describe_with_egds(&[&omq]),
        );
        let consistency = lab
            .reasoner
            .consistency(&omq.theory, &database, &steps(FUEL));
        if chase.is_complete() {
            assert_eq!(
                matches!(consistency, Verdict::No(Inconsistency::Clash(_))),
                chase.has_failed(),
                "{about}"
            );
        }
        let (found, expected) = match (
            lab.reasoner.evaluate(&omq, &database, &steps(FUEL)),
            read_off(&chase, &omq),
        ) {
            (Ok(found), Some(expected)) if found.stop.is_none() => {
                (sorted(&found.answers), expected)
            }
            (found, expected) => {
                assert!(
                    !chase.is_complete() || (found.is_err() && expected.is_none()),
                    "{about}"
                );
                continue;
            }
        };
        endless += usize::from(!chase.is_complete());
        assert!(
            expected.iter().all(|answer| found.contains(answer)),
            "{about}"
        );
        assert!(!chase.is_complete() || found == expected, "{about}");
        for answer in found.iter().take(2) {
            let explained = lab.reasoner.why(&omq, &database, answer, &steps(10 * FUEL));
            let Verdict::Yes(Support::Derivation(explanation)) = explained else {
                panic!("{about}")
            };
            assert!(
                explanation
                    .proof
                    .leaves()
                    .all(|leaf| database.contains(leaf)),
                "{about}"
            );
        }
    }
    assert!(endless >= 3, "{endless} endless chases had exact answers");
}

#[test]
fn a_containment_holds_on_small_databases_and_a_witness_has_models() {
    let mut verdicts = [0; 2];
    for seed in seeds(120) {
        let mut lab = Lab::new(seed);
        let plain = lab.omq(Class::NonRecursive);
        let (rival, left) = (
            lab.rival(&plain, Class::NonRecursive),
            lab.with_egds(plain.clone()),
        );
        let right = match seed % 3 {
            0 => left.with_query(lab.random.query(left.query.arity(), 2)),
            1 => left.with_theory(left.theory.with_egds(Vec::new())),
            _ => lab.with_egds(rival),
        };
        let about = lab.describe_with_egds(&[&left, &right]);
        let both = |database: &Instance| {
            let [left, right] =
                [&left, &right].map(|side| read_off(&chased(&side.theory, database), side));
            left.zip(right)
        };
        match lab.reasoner.contain(&left, &right, &steps(FUEL)) {
            Containment::Yes(..) => {
                let databases = lab.small_databases(&plain);
                for (ours, theirs) in databases.iter().filter_map(both) {
                    assert!(ours.iter().all(|answer| theirs.contains(answer)), "{about}");
                }
                verdicts[0] += 1;
            }
            Containment::No(refutation) => {
                let witness = refutation.witness;
                let (ours, theirs) = both(&witness.database).expect(&about);
                assert!(
                    ours.contains(&witness.answer) && !theirs.contains(&witness.answer),
                    "{about}"
                );
                assert!(
                    witness
                        .database
                        .preds()
                        .all(|pred| left.schema.contains(&pred)),
                    "{about}"
                );
                verdicts[1] += 1;
            }
            Containment::Unknown(..) => {}
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 25), "{verdicts:?}");
}

#[test]
fn a_rule_follows_just_if_it_holds_in_the_chase_of_its_body() {
    let mut verdicts = [0; 2];
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let [premises, claims] = [Class::NonRecursive, Class::Any].map(|class| {
            let omq = lab.omq(class);
            lab.with_egds(omq)
        });
        let (about, all) = (
            lab.describe_with_egds(&[&premises, &claims]),
            Vec::from_iter(Claim::all(&claims.theory)),
        );
        let found = lab
            .reasoner
            .judge(
                &premises.theory.clone().into(),
                &claims.theory.clone().into(),
            )
            .each(&all, true, &steps(10 * FUEL));
        for (claim, follows) in all.iter().zip(found.iter().map(Verdict::holds)) {
            let (facts, answer) = claim.body().freeze();
            let chase = chased(&premises.theory, &facts.into_iter().collect());
            let answer = Vec::from_iter(answer.iter().map(|&term| chase.image(term)));
            let holds = match claim {
                Claim::Dependency(omq_core::logic::Dependency::Tgd(tgd)) => {
                    let found = omq_core::engine::find_answer(
                        &tgd.sides().1,
                        &chase.instance(),
                        &answer,
                        &steps(FUEL),
                    );
                    found.unwrap().is_some()
                }
                _ => answer.chunks(2).all(|sides| sides[0] == sides[1]),
            };
            assert_eq!(follows, Some(holds || chase.has_failed()), "{about}");
            verdicts[usize::from(holds)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 50), "{verdicts:?}");
}

#[test]
fn an_edit_loses_an_answer_just_if_the_old_version_is_not_contained_in_the_new() {
    let mut verdicts = [0; 2];
    for seed in seeds(60) {
        let mut lab = Lab::new(seed);
        let plain = lab.omq(Class::NonRecursive);
        let old = lab.with_egds(plain.clone());
        let new = if seed % 2 == 0 {
            old.theory.with_egds(Vec::new())
        } else {
            let fewer = plain.ontology.filtered(|at| at > 0, |_| true);
            old.theory.with_ontology(fewer)
        };
        let sides = [old.clone(), old.with_theory(new)];
        let tgds = sides
            .each_ref()
            .map(|side| side.theory.without_egds().clone());
        let edit = Edit {
            egds: sides.each_ref().map(|side| side.theory.egds().to_vec()),
            queries: vec![old.query.clone()],
            ..Edit::of_tgds(tgds, old.schema.clone(), Vec::new())
        };
        let mut difference = Difference::new(&lab.reasoner, &edit);
        _ = difference.decide(&steps(FUEL));
        let change = difference.change(Subject::Query(0));
        for (at, direction) in Direction::BOTH.into_iter().enumerate() {
            let (from, to) = (&sides[at], &sides[1 - at]);
            let contained = lab.reasoner.contain(from, to, &steps(FUEL)).holds();
            if let Some((is_lost, is_contained)) = change.towards(direction).zip(contained) {
                assert_ne!(
                    is_lost,
                    is_contained,
                    "{}",
                    lab.describe_with_egds(&[from, to])
                );
                verdicts[usize::from(is_lost)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 3), "{verdicts:?}");
}
