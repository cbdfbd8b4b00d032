use std::sync::Arc;

use super::evaluation::assert_valid;
use super::{Lab, seeds, steps};
use omq_core::generate::Class;
use omq_core::logic::{Atom, Omq, Ontology, Term, Ucq};
use omq_core::methods::guarded::pump::Pump;
use omq_core::reason::{Direction, Edit, Evidence};
use omq_core::reason::{Distribution, Rewritability, database_components};

const FUEL: u64 = 100_000_000;

pub fn contained(lab: &Lab, left: &Omq, right: &Omq) -> bool {
    lab.reasoner
        .contain(left, right, &steps(FUEL))
        .holds()
        .unwrap_or_else(|| panic!("{}", lab.describe(&[left, right])))
}

/// The union, without any rule, is equivalent to the OMQ.
pub fn assert_rewrites(lab: &Lab, omq: &Omq, ucq: Ucq) {
    let flat = Omq {
        ontology: Arc::default(),
        ..omq.with_query(ucq)
    };
    assert!(
        contained(lab, omq, &flat) && contained(lab, &flat, omq),
        "{}",
        lab.describe(&[omq])
    );
}

/// Past the databases that `rewritable` checked, each copy of the segment makes a larger one that needs every fact.
pub fn assert_pumps(lab: &Lab, omq: &Omq, pump: &Pump) {
    let oracle = lab.reasoner.oracle(omq);
    // The copies get fresh nulls in place of the segment's own constants.
    let rigid: Vec<Term> = omq.constants().collect();
    let loose = |term: Term| {
        if rigid.contains(&term) {
            term
        } else {
            Term::null(term.index())
        }
    };
    let [context, segment, base] = [&pump.context, &pump.segment, &pump.base]
        .map(|facts| facts.iter().map(|fact| fact.map(loose)).collect());
    let [answer, upper, lower] = [&pump.answer, &pump.upper, &pump.lower]
        .map(|terms| terms.iter().map(|&term| loose(term)).collect());
    let pump = Pump {
        answer,
        context,
        segment,
        base,
        upper,
        lower,
    };
    let holds = |facts: Vec<Atom>| {
        oracle
            .holds(&facts.into_iter().collect(), &pump.answer, &steps(FUEL))
            .unwrap()
    };
    for copies in 4..7 {
        let (facts, case) = (pump.database(copies), lab.describe(&[omq]));
        assert!(
            facts.len() > pump.database(copies - 1).len() && holds(facts.clone()),
            "{case}"
        );
        assert!(
            (0..facts.len()).all(|at| !holds([&facts[..at], &facts[at + 1..]].concat())),
            "{case}"
        );
    }
}

#[test]
fn a_guarded_omq_has_an_equivalent_rewriting_or_a_pump() {
    let mut verdicts = [0, 0];
    for seed in seeds(500) {
        let mut lab = Lab::new(seed);
        let omq = Omq::new(
            lab.random.schema(),
            lab.random.ontology(Class::Guarded, 6),
            lab.random.cq(1, 2),
        );
        match lab.reasoner.rewritable(&omq, &steps(FUEL)) {
            Rewritability::Yes(ucq) => {
                assert_rewrites(&lab, &omq, ucq);
                verdicts[0] += 1;
            }
            Rewritability::No(pump, _) => {
                assert_pumps(&lab, &omq, &pump);
                verdicts[1] += 1;
            }
            Rewritability::Unknown { .. } => panic!("undecided: {}", lab.describe(&[&omq])),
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
                assert!(
                    lab.answers(&omq, &witness.database)
                        .unwrap()
                        .contains(&witness.answer)
                );
                let alone = |component: &_| {
                    lab.answers(&omq, component)
                        .unwrap()
                        .contains(&witness.answer)
                };
                assert!(
                    !database_components(&witness.database).iter().any(alone),
                    "{}",
                    lab.describe(&[&omq])
                );
                verdicts[0] += 1;
            }
            Distribution::Unknown(decidable, _) => assert!(!decidable, "{}", lab.describe(&[&omq])),
            _ => {
                let databases = lab.small_databases(&omq);
                for database in &databases {
                    let parts = by_components(&lab, database);
                    assert!(
                        lab.answers(&omq, database)
                            .unwrap()
                            .iter()
                            .all(|row| parts.contains(row)),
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

/// The number of changes. Each agrees with a containment, and has a witness that its proof gives.
pub fn assert_difference_is_right(lab: &Lab, old: &Omq, new: &Arc<Ontology>) -> usize {
    let (preds, queries) = (lab.random.preds.clone(), vec![old.query.clone()]);
    let edit = Edit {
        old: old.ontology.clone(),
        new: new.clone(),
        egds: Default::default(),
        schema: old.schema.clone(),
        preds,
        queries,
    };
    let mut difference = omq_core::reason::Difference::new(&lab.reasoner, &edit);
    difference.decide(&steps(FUEL)).unwrap();
    let mut changes = 0;
    for (subject, direction) in edit
        .subjects()
        .flat_map(|subject| Direction::BOTH.map(|direction| (subject, direction)))
    {
        let [from, to] = edit
            .theories(direction)
            .map(|theory| edit.omq(subject, &theory).without_egds());
        let (expected, case) = (!contained(lab, &from, &to), lab.describe(&[&from, &to]));
        assert_eq!(
            difference.change(subject).towards(direction),
            Some(expected),
            "{case}"
        );
        let evidence = difference
            .evidence(subject, direction, &steps(FUEL))
            .unwrap();
        assert_eq!(evidence.is_some(), expected, "{case}");
        if let Some(Evidence { witness, proof, .. }) = evidence {
            let has = |omq| {
                lab.answers(omq, &witness.database)
                    .unwrap()
                    .contains(&witness.answer)
            };
            assert!(has(&from) && !has(&to), "{case}");
            assert_valid(&proof, &from, &witness.database);
            changes += 1;
        }
    }
    changes
}

#[test]
fn one_search_finds_the_losses_that_containment_finds_one_by_one() {
    let mut lost = 0;
    for seed in seeds(300) {
        let mut lab = Lab::new(seed);
        let old = lab.random.omq(Class::Guarded, 7, 1);
        let new = lab.rival(&old, Class::Guarded);
        lost += assert_difference_is_right(&lab, &old, &new.ontology);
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
        let smaller = Omq {
            ontology: Arc::new(Ontology::new(rules, Vec::new())),
            ..omq.clone()
        };
        assert!(contained(&lab, &omq, &smaller), "{case}");
        for dropped in 0..smaller.ontology.rules().len() {
            let fewer = Omq {
                ontology: Arc::new(smaller.ontology.filtered(|at| at != dropped, |_| true)),
                ..omq.clone()
            };
            assert!(!contained(&lab, &omq, &fewer), "{case}");
        }
        let least = omq.with_query(Ucq::new(
            omq.query.arity(),
            lab.reasoner
                .minimize_query(&omq, &steps(FUEL))
                .disjuncts
                .kept,
        ));
        assert!(
            contained(&lab, &omq, &least) && contained(&lab, &least, &omq),
            "{case}"
        );
        let again = lab.reasoner.minimize_query(&least, &steps(FUEL));
        assert!(
            again.disjuncts.dropped.is_empty()
                && again.atoms.iter().all(|atoms| atoms.dropped.is_empty()),
            "{case}"
        );
    }
}
