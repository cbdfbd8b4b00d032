//! Seeded tests that play each verdict against the chase, and the methods against each other.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::seeds;
use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Ontology, OrderedSet, Rule, Schema, Symbols, Tgd, Theory};
use omq_core::methods::chase::{Active, Chase};
use omq_core::methods::termination::*;

const KINDS: [Kind; 3] = [Kind::Restricted, Kind::Skolem, Kind::Oblivious];

/// No chase of these small cases that ends takes so many steps.
const LONG: usize = 30_000;

struct Case {
    seed: u64,
    symbols: Symbols,
    random: Generator,
    theory: Arc<Theory>,
    schema: Schema,
}

impl Case {
    fn new(seed: u64, class: Class) -> Case {
        let symbols = Symbols::default();
        let arities: &[usize] =
            [&[1, 2][..], &[1, 2, 2], &[2, 3], &[1, 1, 2, 3]][seed as usize % 4];
        let random = Generator::new(&symbols, seed, arities);
        let mut random = if seed.is_multiple_of(3) {
            random.with_constant()
        } else {
            random
        };
        let count = 2 + random.below(4);
        Case {
            seed,
            theory: Theory::of(random.ontology(class, count)),
            schema: random.preds.iter().copied().collect(),
            symbols,
            random,
        }
    }

    fn with_single_heads(self) -> Case {
        let first = |rule: &Rule| Tgd::new(rule.body().to_vec(), rule.head()[..1].to_vec());
        Case {
            theory: Theory::of(Ontology::of_tgds(
                self.theory.without_egds().rules().iter().map(first),
            )),
            ..self
        }
    }

    /// Adds full rules, which is where Datalog first matters.
    fn with_full_rules(mut self) -> Case {
        let full = self
            .random
            .ontology(Class::Full, 1 + self.seed as usize % 3);
        self.theory = Arc::new(self.theory.joined(&Theory::of(full)));
        self
    }

    fn database(&mut self) -> Instance {
        self.random.database(&self.schema, 4, 3)
    }

    fn question<'a>(&'a self, kind: Kind, database: Option<&'a Instance>) -> Question<'a> {
        Question {
            theory: &self.theory,
            kind,
            databases: database.map_or(Databases::Over(&self.schema), Databases::One),
            symbols: &self.symbols,
        }
    }

    fn chase(&self, database: &Instance, kind: Kind) -> Chase {
        self.question(kind, Some(database)).stepped(database)
    }

    /// Whether the chase ends within `steps`. It starts with some steps in a random order.
    fn ends(&mut self, database: &Instance, kind: Kind, steps: usize) -> bool {
        let (mut chase, budget) = (self.chase(database, kind), Budget::unlimited());
        for _ in 0..self.random.below(12) {
            exhaust_full(&mut chase, &budget).unwrap();
            let mut active = 0;
            let count = |_: Active<'_>| {
                active += 1;
                ControlFlow::Continue(())
            };
            chase.each_active(&budget, count).unwrap();
            chase
                .fire(self.random.below(active.max(1)), &budget)
                .unwrap();
        }
        chase.run_to(steps, &budget).unwrap();
        chase.steps() < steps
    }

    /// Whether the stepped chase can take the steps of `pump` that make nulls, several times over.
    fn follows(&self, pump: &Pump, database: &Instance, kind: Kind) -> bool {
        let (mut chase, budget) = (self.chase(database, kind), Budget::unlimited());
        let rounds = pump
            .rounds(pump.first_null(database).unwrap())
            .take(6)
            .flatten();
        pump.prefix.iter().cloned().chain(rounds).all(|firing| {
            exhaust_full(&mut chase, &budget).unwrap();
            let (mut place, mut found) = (0, false);
            let look = |trigger: Active<'_>| {
                found = matches!(trigger, Active::Tgd(it) if *it.rule == firing.rule && it.binding == firing.trigger());
                place += usize::from(!found);
                if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            chase.each_active(&budget, look).unwrap();
            if found { chase.fire(place, &budget).unwrap() } else { firing.rule.is_full() }
        })
    }

    /// Decides a question, and holds the verdict against the chase. Returns the reason for a "yes", or `no` or `open`.
    fn play(&mut self, kind: Kind, database: Option<&Instance>) -> String {
        let budget = Budget::unlimited();
        let rules = crate::written::theory(&self.symbols, &self.theory);
        let shown = format!(
            "seed {}, {kind:?}, {rules} on {:?}",
            self.seed,
            database.map(|it| Vec::from_iter(it.facts()))
        );
        match budget
            .turn(
                if self.theory.egds().is_empty() {
                    2_000_000
                } else {
                    200_000
                },
                || self.question(kind, database).decide(&budget),
            )
            .unwrap()
        {
            Some(Ending::Ends(reason)) => {
                let evidence = self.question(kind, database).evidence(reason, &budget);
                if let Some(Evidence::Chase { end, .. }) = evidence
                    && let Some(database) = database
                    && self.theory.as_tgds().is_some()
                {
                    assert!(database.facts().all(|fact| end.contains(&fact)), "{shown}");
                }
                for _ in 0..3 {
                    let database = database.cloned().unwrap_or_else(|| self.database());
                    assert!(self.ends(&database, kind, LONG), "{reason:?}: {shown}");
                }
                format!("{reason:?}").split('(').next().unwrap().to_owned()
            }
            Some(Ending::Endless(pump)) => {
                let start = database
                    .cloned()
                    .unwrap_or_else(|| pump.database.iter().cloned().collect());
                assert!(start.preds().all(|it| self.schema.contains(&it)), "{shown}");
                assert!(
                    !kind.is_restricted() || self.follows(&pump, &start, kind),
                    "{shown}"
                );
                if self
                    .question(kind, database)
                    .is_endless_in_every_order(&pump, &budget)
                    .unwrap()
                {
                    assert!(!self.ends(&start, kind, 300), "{shown}");
                }
                "no".to_owned()
            }
            _ => "open".to_owned(),
        }
    }

    fn play_both(&mut self, kind: Kind) -> [String; 2] {
        let database = self.database();
        [self.play(kind, None), self.play(kind, Some(&database))]
    }
}

fn has_all(outcomes: &OrderedSet<String>, wanted: &[&str]) -> bool {
    wanted.iter().all(|&outcome| outcomes.contains(outcome))
}

#[test]
fn guarded_rules_are_decided_for_the_skolem_and_the_oblivious_chase() {
    let mut outcomes = OrderedSet::default();
    for seed in seeds(300) {
        KINDS[1..]
            .iter()
            .for_each(|&kind| outcomes.extend(Case::new(seed, Class::Guarded).play_both(kind)));
        assert!(
            !outcomes.contains("open") && !outcomes.contains("Chase"),
            "seed {seed}"
        );
    }
    assert!(
        has_all(&outcomes, &["no", "Types", "RichlyAcyclic", "Criterion"]),
        "{outcomes:?}"
    );
}

#[test]
fn linear_rules_with_one_head_atom_are_decided_for_the_restricted_chase() {
    let mut outcomes = OrderedSet::default();
    for seed in seeds(800) {
        outcomes.extend(
            Case::new(seed, Class::Linear)
                .with_single_heads()
                .play_both(KINDS[0]),
        );
        assert!(
            !outcomes.contains("open") && !outcomes.contains("Chase"),
            "seed {seed}"
        );
    }
    assert!(has_all(&outcomes, &["no", "Branches"]), "{outcomes:?}");
}

#[test]
fn under_any_rules_a_verdict_is_right_and_few_are_missing() {
    let mut outcomes = Vec::new();
    for seed in seeds(120) {
        let class = [Class::Any, Class::Guarded][seed as usize / 4 % 2];
        KINDS
            .iter()
            .for_each(|&kind| outcomes.extend(Case::new(seed, class).play_both(kind)));
    }
    let open = outcomes.iter().filter(|&outcome| outcome == "open").count();
    assert!(
        20 * open < outcomes.len(),
        "{open} of {} are open",
        outcomes.len()
    );
    assert!(has_all(&outcomes.into_iter().collect(), &["no", "Chase"]));
}

#[test]
fn with_datalog_first_a_verdict_is_right_and_few_are_missing() {
    let mut outcomes = Vec::new();
    let mut ended_only_so = 0;
    for seed in seeds(240) {
        let class = [Class::Linear, Class::Guarded, Class::Any][seed as usize / 12 % 3];
        let mut case = Case::new(seed, class).with_full_rules();
        let [everywhere, on_one] = case.play_both(Kind::DatalogFirst);
        let plain = case.play(Kind::Restricted, None);
        let ends = |outcome: &str| !["no", "open"].contains(&outcome);
        assert!(!ends(&plain) || ends(&everywhere), "seed {seed}");
        ended_only_so += usize::from(plain == "no" && ends(&everywhere));
        outcomes.extend([everywhere, on_one]);
    }
    let count = |wanted: &str| outcomes.iter().filter(|it| *it == wanted).count();
    assert!(10 * count("open") < outcomes.len(), "{}", count("open"));
    assert!(count("no") > 0 && ended_only_so > 0);
}

#[test]
fn only_databases_over_the_schema_count() {
    let mut ended_only_so = 0;
    for seed in seeds(120) {
        let class = [Class::Linear, Class::Guarded][seed as usize / 4 % 2];
        for kind in KINDS {
            let mut case = Case::new(seed, class).with_single_heads();
            let wide = case.play(kind, None);
            case.schema.truncate(1);
            let narrow = case.play(kind, None);
            let is_exact = class == Class::Linear || !kind.is_restricted();
            assert!(!is_exact || narrow != "open", "seed {seed}");
            ended_only_so += usize::from(wide == "no" && narrow != "no");
        }
    }
    assert!(ended_only_so > 0);
}

#[test]
fn egds_are_never_overlooked() {
    let mut outcomes = OrderedSet::default();
    for seed in seeds(120) {
        for kind in KINDS.into_iter().chain([Kind::DatalogFirst]) {
            let mut case = Case::new(seed, Class::Guarded);
            case.theory = Arc::new(case.theory.with_egds(case.random.egds(1)));
            outcomes.extend(case.play_both(kind));
        }
    }
    assert!(
        has_all(&outcomes, &["no", "open", "Failure", "Orders"]),
        "{outcomes:?}"
    );
}

#[test]
fn the_search_never_contradicts_an_exact_method() {
    let budget = Budget::unlimited();
    for seed in seeds(200) {
        let mut linear = Case::new(seed, Class::Linear).with_single_heads();
        let (guarded, database) = (Case::new(seed, Class::Guarded), linear.database());
        let questions = [
            linear.question(Kind::Restricted, None),
            linear.question(Kind::Restricted, Some(&database)),
            guarded.question(Kind::Skolem, None),
            guarded.question(Kind::Oblivious, None),
        ];
        for question in questions {
            let found = budget
                .turn(200_000, || {
                    question.by_chasing(question.live_rules(), &budget)
                })
                .unwrap();
            let endings = (
                question.decide(&budget).unwrap(),
                found.unwrap_or(Ending::Open(Obstacle::Order)),
            );
            let differ = matches!(
                endings,
                (Ending::Ends(_), Ending::Endless(_)) | (Ending::Endless(_), Ending::Ends(_))
            );
            assert!(!differ, "seed {seed}, {:?}", question.kind);
        }
    }
}
