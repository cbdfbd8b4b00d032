//! Proofs of the reasoner's verdicts, and what the checker makes of damaged ones.

use std::sync::Arc;

use serde_json::Value;

use super::{Lab, seeds, steps};
use omq_core::generate::Class;
use omq_core::logic::{Atom, Omq, Ontology, Tgd};
use omq_core::proof::check::check;
use omq_core::proof::{Proved, Thesis, file};
use omq_core::reason::Containment;

const FUEL: u64 = 30_000_000;

/// The file of a verdict's proof, which is accepted when it is read back.
pub fn proof_of(lab: &Lab, sides: [&Omq; 2], result: &Containment, fuel: u64) -> Option<Value> {
    let thesis = match result {
        Containment::Yes(_) => Thesis::Contained,
        Containment::No(refutation) => Thesis::NotContained(&refutation.witness),
        Containment::Unknown(_) => return None,
    };
    let proved = Proved::find(sides, thesis, &lab.symbols, &steps(fuel)).ok()??;
    let json = serde_json::from_str(&file::write(proved.proof())).unwrap();
    assert!(is_accepted(&json), "{}", lab.describe(&sides));
    Some(json)
}

fn is_accepted(json: &Value) -> bool {
    let read = file::read(&json.to_string(), &steps(FUEL)).unwrap();
    read.is_ok_and(|proof| check(&proof, &steps(FUEL)).is_ok())
}

/// Changes one number, or drops, repeats or moves one item, somewhere in `value`.
fn damage(lab: &mut Lab, value: &mut Value) {
    match value {
        Value::Number(number) => {
            *value = (number.as_i64().unwrap() + lab.random.below(5) as i64 - 2).into()
        }
        Value::Object(fields) => {
            let place = lab.random.below(fields.len());
            damage(lab, fields.values_mut().nth(place).unwrap());
        }
        Value::Array(items) if !items.is_empty() => {
            let place = lab.random.below(items.len());
            match lab.random.below(12) {
                0 | 1 => drop(items.remove(place)),
                2 => items.push(items[place].clone()),
                3 => items.swap(0, place),
                _ => damage(lab, &mut items[place]),
            }
        }
        _ => {}
    }
}

/// No damage to the evidence makes the checker accept this file, whose verdict is false.
fn assert_never_accepted(lab: &mut Lab, forged: &Value) {
    assert!(!is_accepted(forged), "{forged}");
    for _ in 0..30 {
        let mut damaged = forged.clone();
        for _ in 0..=lab.random.below(3) {
            let field =
                ["links", "links", "rules", "predicates", "counterexample"][lab.random.below(5)];
            damage(lab, &mut damaged[field]);
        }
        assert!(!is_accepted(&damaged), "{damaged}");
    }
}

/// `omq` with a rule that never fires in place of this one, so that the others keep their numbers.
fn disabled(lab: &Lab, omq: &Omq, place: usize) -> Omq {
    let mut rules = Vec::from_iter(omq.ontology.rules().iter().map(|rule| Tgd::clone(rule)));
    let never = Atom::new(lab.symbols.pred("Never", 0), []);
    rules[place] = Tgd::new(
        [rules[place].body(), &[never]].concat(),
        rules[place].head().to_vec(),
    );
    Omq {
        ontology: Arc::new(Ontology::of_tgds(rules)),
        ..omq.clone()
    }
}

#[test]
fn no_damage_to_a_proof_makes_it_prove_a_false_verdict() {
    let mut forgeries = [0, 0];
    for seed in seeds(300) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        let result = lab.reasoner.contain(&left, &right, &steps(FUEL));
        let proof = proof_of(&lab, [&left, &right], &result, FUEL).unwrap();
        if result.holds() == Some(false) {
            // Every OMQ is contained in itself.
            let mut forged = proof.clone();
            forged["right"] = proof["left"].clone();
            assert_never_accepted(&mut lab, &forged);
            forgeries[0] += 1;
            continue;
        }
        for place in 0..right.ontology.rules().len() {
            let weaker = disabled(&lab, &right, place);
            if lab.reasoner.contain(&left, &weaker, &steps(FUEL)).holds() == Some(false) {
                let mut forged = proof.clone();
                let body = forged["right"]["rules"][place]["body"]
                    .as_array_mut()
                    .unwrap();
                body.push(serde_json::json!(["Never"]));
                assert_never_accepted(&mut lab, &forged);
                forgeries[1] += 1;
            }
        }
    }
    assert!(forgeries.iter().all(|&count| count > 20), "{forgeries:?}");
}

#[test]
fn the_search_finds_no_proof_of_a_false_containment() {
    for seed in seeds(100) {
        let mut lab = Lab::new(seed);
        let left = lab.omq(Class::Guarded);
        let right = lab.rival(&left, Class::Guarded);
        if lab.reasoner.contain(&left, &right, &steps(FUEL)).holds() == Some(false) {
            let found = Proved::find(
                [&left, &right],
                Thesis::Contained,
                &lab.symbols,
                &steps(300_000),
            );
            assert!(
                !matches!(found, Ok(Some(_))),
                "{}",
                lab.describe(&[&left, &right])
            );
        }
    }
}
