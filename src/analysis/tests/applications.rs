use std::sync::Arc;

use super::{Lab, seeds, steps};
use crate::analysis::{Distribution, Rewritability, database_components};
use crate::generate::Class;
use crate::logic::{Cq, Omq, Ontology, Pred, Ucq};

const FUEL: u64 = 100_000_000;

fn contained(lab: &Lab, left: &Omq, right: &Omq) -> bool {
    lab.reasoner
        .contain(left, right, &steps(FUEL))
        .holds()
        .unwrap_or_else(|| panic!("{}", lab.describe(&[left, right])))
}

#[test]
fn a_guarded_omq_has_an_equivalent_rewriting_or_a_pump() {
    let mut verdicts = [0, 0];
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let omq = Omq::new(lab.random.schema(), lab.random.ontology(Class::Guarded, 6), lab.random.cq(1, 2));
        match lab.reasoner.rewritable(&omq, &steps(FUEL)) {
            Rewritability::Yes(ucq) => {
                let flat = Omq { ontology: Arc::default(), ..omq.with_query(ucq) };
                assert!(contained(&lab, &omq, &flat) && contained(&lab, &flat, &omq), "{}", lab.describe(&[&omq]));
                verdicts[0] += 1;
            }
            Rewritability::No(_, databases) => {
                assert!(databases.windows(2).all(|pair| pair[0].database.len() < pair[1].database.len()));
                assert!(crate::rewrite::rewrite(&omq, &steps(50_000)).stop.is_some(), "{}", lab.describe(&[&omq]));
                verdicts[1] += 1;
            }
            Rewritability::Unknown(..) => panic!("undecided: {}", lab.describe(&[&omq])),
        }
    }
    assert!(verdicts.iter().all(|&count| count > 5), "{verdicts:?}");
}

#[test]
fn an_omq_that_distributes_does_so_on_all_small_databases() {
    let mut verdicts = [0, 0];
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let class = [Class::Guarded, Class::NonRecursive][lab.random.below(2)];
        let omq = lab.omq(class);
        let by_components = |lab: &Lab, database| {
            database_components(database)
                .iter()
                .flat_map(|component| lab.answers(&omq, component).unwrap())
                .collect::<Vec<_>>()
        };
        match lab.reasoner.distributes(&omq, &steps(3_000_000)) {
            Distribution::No(witness) => {
                assert!(lab.answers(&omq, &witness.database).unwrap().contains(&witness.answer));
                let alone = |component: &_| lab.answers(&omq, component).unwrap().contains(&witness.answer);
                assert!(!database_components(&witness.database).iter().any(alone), "{}", lab.describe(&[&omq]));
                verdicts[0] += 1;
            }
            Distribution::Unknown(decidable, _) => assert!(!decidable, "{}", lab.describe(&[&omq])),
            _ => {
                let databases = lab.small_databases(&omq);
                for database in &databases {
                    let parts = by_components(&lab, database);
                    assert!(
                        lab.answers(&omq, database).unwrap().iter().all(|row| parts.contains(row)),
                        "{}",
                        lab.describe(&[&omq])
                    );
                }
                verdicts[1] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
}

#[test]
fn one_search_finds_the_losses_that_containment_finds_one_by_one() {
    let mut lost = 0;
    for seed in seeds(300) {
        let mut lab = Lab::new(seed);
        let old = lab.random.omq(Class::Guarded, 7, 1);
        let new = lab.rival(&old, Class::Guarded);
        let preds: Vec<Pred> = lab.random.preds.clone();
        let losses = lab.reasoner.differences(&old.ontology, &new.ontology, &old.schema, &preds, &steps(FUEL));
        for (mut losses, (from, to)) in losses.into_iter().zip([(&old, &new), (&new, &old)]) {
            for &pred in &preds {
                let expected = !contained(&lab, &from.with_query(Cq::atomic(pred)), &to.with_query(Cq::atomic(pred)));
                assert_eq!(losses.is_lost(pred), Some(expected), "{}", lab.describe(&[from, to]));
                assert_eq!(losses.witness(&lab.reasoner, pred, &steps(FUEL)).unwrap().is_some(), expected);
                lost += usize::from(expected);
            }
        }
    }
    assert!(lost > 100);
}

#[test]
fn what_is_minimised_is_equivalent_and_has_nothing_to_spare() {
    for seed in seeds(150) {
        let mut lab = Lab::new(seed);
        let omq = lab.omq(Class::Guarded);
        let case = lab.describe(&[&omq]);
        let rules = lab.reasoner.minimize_rules(&omq, &steps(FUEL)).kept;
        let smaller = Omq { ontology: Arc::new(Ontology::new(rules, Vec::new())), ..omq.clone() };
        assert!(contained(&lab, &omq, &smaller), "{case}");
        for dropped in 0..smaller.ontology.rules().len() {
            let fewer =
                Omq { ontology: Arc::new(smaller.ontology.filtered(|at| at != dropped, |_| true)), ..omq.clone() };
            assert!(!contained(&lab, &omq, &fewer), "{case}");
        }
        let least =
            omq.with_query(Ucq::new(omq.query.arity(), lab.reasoner.minimize_query(&omq, &steps(FUEL)).disjuncts.kept));
        assert!(contained(&lab, &omq, &least) && contained(&lab, &least, &omq), "{case}");
        let again = lab.reasoner.minimize_query(&least, &steps(FUEL));
        assert!(
            again.disjuncts.dropped.is_empty() && again.atoms.iter().all(|atoms| atoms.dropped.is_empty()),
            "{case}"
        );
    }
}
