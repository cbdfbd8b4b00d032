//! What is said about views, held against evaluation on databases that satisfy the rules.

use std::sync::Arc;

use super::{Lab, seeds, sorted, steps};
use omq_core::engine::{Fixpoint, Instance, Relation, RuleSet, answers};
use omq_core::generate::Class;
use omq_core::logic::{Theory, Tuple, Ucq};
use omq_core::reason::{Rewritability, Twins, Verdict, View, Views};

const FUEL: u64 = 3_000_000;

fn draw(lab: &mut Lab) -> Views {
    let class = [Class::Linear, Class::NonRecursive][lab.seed as usize / 4 % 2];
    let count = lab.random.below(3);
    let theory = Theory::of(lab.random.ontology(class, count));
    let arity = lab.random.below(3);
    let query = Arc::new(lab.random.query(arity, 2));
    let view = |name: &str| {
        let arity = 1 + lab.random.below(2);
        View {
            pred: lab.symbols.pred(name, arity),
            cq: lab.random.cq(arity, 2),
        }
    };
    Views {
        theory,
        query,
        views: ["u", "v", "w"].map(view).into(),
    }
}

fn evaluated(query: &Ucq, database: &Instance) -> Vec<Tuple> {
    let mut rows = Relation::new(query.arity());
    for cq in query.disjuncts() {
        answers(cq, database, |_| true, &mut rows, &steps(FUEL)).unwrap();
    }
    sorted(&rows)
}

fn stored(views: &Views, database: &Instance) -> Instance {
    let mut stored = Instance::default();
    for View { pred, cq } in &views.views {
        answers(
            cq,
            database,
            |_| true,
            stored.relation_mut(*pred),
            &steps(FUEL),
        )
        .unwrap();
    }
    stored
}

/// A finite database that extends `facts` and satisfies the rules.
fn model(views: &Views, facts: Instance) -> Instance {
    let rules = RuleSet::new(views.theory.without_egds().rules().to_vec());
    let mut run = Fixpoint::new(&rules, facts).folded(2);
    run.run(&steps(FUEL)).unwrap();
    run.into_instance()
}

fn check(views: &Views, twins: &Twins, has_same_views: bool, seed: u64) {
    let [first, second] = &twins.databases;
    for database in [first, second] {
        assert_eq!(
            model(views, database.clone()).len(),
            database.len(),
            "seed {seed}"
        );
    }
    let [fewer, more] = [first, second].map(|database| stored(views, database));
    assert!(
        fewer.facts().all(|fact| more.contains(&fact)),
        "seed {seed}"
    );
    assert!(!has_same_views || fewer.len() == more.len(), "seed {seed}");
    assert!(
        evaluated(&views.query, first).contains(&twins.answer),
        "seed {seed}"
    );
    assert!(
        !evaluated(&views.query, second).contains(&twins.answer),
        "seed {seed}"
    );
}

#[test]
fn a_rewriting_over_views_has_the_certain_answers_and_all_of_them_if_it_is_exact() {
    let mut exact = 0;
    let mut separated = 0;
    for seed in seeds(120) {
        let mut lab = Lab::new(seed);
        let views = draw(&mut lab);
        let found = lab.reasoner.answer_with_views(&views, &steps(5 * FUEL));
        let Rewritability::Yes(rewriting) = &found.rewriting else {
            panic!("no rewriting for seed {seed}");
        };
        let omq = views.omq(&lab.symbols).without_egds();
        for _ in 0..6 {
            let database = model(&views, lab.random.database(&views.preds(), 5, 3));
            let all = evaluated(&views.query, &database);
            let some = evaluated(rewriting, &stored(&views, &database));
            assert!(
                some.iter().all(|answer| all.contains(answer)),
                "seed {seed}"
            );
            assert!(
                found.exact.holds() != Some(true) || some == all,
                "seed {seed}"
            );
            let tuples = lab.random.database(&omq.schema, 4, 3);
            if let Some(certain) = lab.answers(&omq, &tuples) {
                assert_eq!(certain, evaluated(rewriting, &tuples), "seed {seed}");
            }
        }
        exact += usize::from(found.exact.holds() == Some(true));
        if let Verdict::No(Some(twins)) = &found.exact {
            check(&views, twins, false, seed);
            let some = evaluated(rewriting, &twins.views[0]);
            assert!(!some.contains(&twins.answer), "seed {seed}");
        }
        if let Verdict::No(Some(twins)) = &found.determined {
            check(&views, twins, true, seed);
            separated += 1;
        }
    }
    assert!(exact > 5 && separated > 30, "{exact} and {separated}");
}
