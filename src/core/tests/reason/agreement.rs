//! One question, put to each of the ways to ask it: does a fact follow on a database?

use std::sync::Arc;

use super::{Lab, seeds, steps};
use omq_core::budget::Budget;
use omq_core::engine::Instance;
use omq_core::generate::Class;
use omq_core::logic::{
    Atom, Cq, Dependency, Headings, OmqWithEgds, Ontology, Term, Tgd, Theory, Ucq,
};
use omq_core::reason::{Claim, Direction, Edit, Knowledge, Subject, Verdict};

const FUEL: u64 = 300_000;
/// What one way decides within some steps, the others decide within this many times as many, and a first turn.
const MULTIPLE: u64 = 64;
const WAYS: [&str; 5] = ["eval", "why", "entails", "contain", "diff"];

struct Asked {
    omq: OmqWithEgds,
    database: Arc<Instance>,
    fact: Atom,
}

impl Asked {
    /// A rule without a body that gives these facts.
    fn stating(facts: impl IntoIterator<Item = Atom>) -> Tgd {
        Tgd::new(Vec::new(), facts.into_iter().collect())
    }

    /// Whether the fact holds in every model.  `None` if that is not decided.
    fn by(&self, way: &str, lab: &Lab, budget: &Budget) -> Option<bool> {
        let Asked {
            omq,
            database,
            fact,
        } = self;
        let reasoner = omq_core::reason::Reasoner::new(&lab.symbols);
        let answer = &fact.args[..];
        match way {
            "eval" => match reasoner.evaluate(omq, database, budget) {
                Ok(found) if found.answers.contains(answer) => Some(true),
                Ok(found) => found.stop.is_none().then_some(false),
                Err(_) => Some(true),
            },
            "why" => reasoner.why(omq, database, answer, budget).holds(),
            "entails" => {
                let premises = Knowledge {
                    theory: omq.theory.clone(),
                    facts: database.clone(),
                };
                let claim =
                    Claim::Dependency(Dependency::Tgd(Asked::stating([fact.clone()]).into()));
                reasoner
                    .judge(&premises, &Knowledge::default())
                    .each(&[claim], false, budget)[0]
                    .holds()
            }
            "contain" => {
                let body = Cq::new(answer.iter().copied(), database.facts().collect());
                let left = omq.with_theory(Theory::default()).with_query(body);
                match reasoner.contain(left, omq, budget) {
                    Verdict::No(refutation) => Some(refutation.witness.answer[..] != *answer),
                    other => other.holds(),
                }
            }
            _ => {
                let ontology = omq.theory.without_egds();
                let stated =
                    Arc::new(ontology.joined(&Ontology::of_tgds([Asked::stating([fact.clone()])])));
                let edit = Edit {
                    egds: [(); 2].map(|()| omq.theory.egds().to_vec()),
                    queries: vec![Arc::new(Ucq::from(Cq::new([], vec![fact.clone()])))],
                    ..Edit::of_tgds([ontology.clone(), stated], omq.schema.clone(), Vec::new())
                };
                let difference = reasoner.difference_on(&edit, database, budget).ok()?;
                // Without a model everything follows. The stated fact alone makes no clash if it follows.
                if difference.has_clash.contains(&true) {
                    return Some(difference.has_clash[0]);
                }
                let gains = difference
                    .rows
                    .iter()
                    .find(|rows| rows.subject == Subject::Query(0));
                Some(
                    gains.is_none_or(|rows| rows.change().towards(Direction::Gains) == Some(false)),
                )
            }
        }
    }
}

fn asked(lab: &mut Lab) -> Option<Asked> {
    let classes = [
        Class::Linear,
        Class::Guarded,
        Class::Sticky,
        Class::Full,
        Class::NonRecursive,
        Class::Any,
    ];
    let omq = lab.omq(classes[lab.seed as usize % classes.len()]);
    let egds = lab.random.egds(usize::from(lab.seed % 5 < 2));
    let database = lab.random.database(&omq.schema, 4, 3);
    let terms = Vec::from_iter(database.domain().into_iter().filter(|term| term.is_const()));
    let pred = omq.ontology.rules().last()?.head()[0].pred;
    let args: Option<Vec<Term>> = (0..pred.arity())
        .map(|_| terms.get(lab.random.below(terms.len().max(1))).copied())
        .collect();
    let theory = Arc::new(Theory::new(omq.ontology, egds, Headings::default()));
    Some(Asked {
        omq: OmqWithEgds {
            schema: omq.schema,
            theory,
            query: Arc::new(Cq::atomic(pred).into()),
        },
        database: Arc::new(database),
        fact: Atom::new(pred, args?),
    })
}

#[test]
fn every_way_to_ask_gives_one_verdict_within_a_multiple_of_the_least_work() {
    let mut verdicts = [0; 2];
    for seed in seeds(400) {
        let mut lab = Lab::new(seed);
        let Some(asked) = asked(&mut lab) else {
            continue;
        };
        let first = WAYS.map(|way| {
            let budget = steps(FUEL);
            asked
                .by(way, &lab, &budget)
                .map(|holds| (budget.spent(), holds))
        });
        let Some((least, holds)) = first.into_iter().flatten().min() else {
            continue;
        };
        verdicts[usize::from(holds)] += 1;
        for way in WAYS {
            let allowed = steps(MULTIPLE * least + omq_core::allowances::ANSWERS.of(0) * 3);
            let case = format!("{way} on {}", lab.describe_with_egds(&[&asked.omq]));
            let verdict = asked.by(way, &lab, &allowed);
            // Where the fact does not follow, stating it may start other merges: `diff` then has a harder question too.
            let is_harder = way == "diff" && !holds && !asked.omq.theory.egds().is_empty();
            assert!(
                verdict == Some(holds) || is_harder && verdict.is_none(),
                "{verdict:?} by {case}"
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count > 60), "{verdicts:?}");
}
