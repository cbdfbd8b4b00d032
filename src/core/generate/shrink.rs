//! Making a drawn object smaller, one part at a time.

use std::sync::Arc;

use super::Class;
use crate::budget::Budget;
use crate::engine::Instance;
use crate::logic::{Atom, Ontology, Schema, Tgd, Theory, Ucq, variables};

/// An object that was drawn at random.
#[derive(Clone)]
pub enum Drawn {
    Schema(Arc<Schema>),
    /// With the class that it has to stay in.
    Ontology(Arc<Theory>, Class),
    Query(Arc<Ucq>),
    Database(Arc<Instance>),
}

fn except<T>(items: impl IntoIterator<Item = T>, at: usize) -> impl Iterator<Item = T> {
    items
        .into_iter()
        .enumerate()
        .filter(move |&(other, _)| other != at)
        .map(|(_, item)| item)
}

/// All atoms but one; `None` if it is the only one.
fn fewer(atoms: &[Atom], at: usize) -> Option<Vec<Atom>> {
    (atoms.len() > 1).then(|| except(atoms.iter().cloned(), at).collect())
}

/// The group that item `at` falls in, and its place there.
fn locate(sizes: impl Iterator<Item = usize>, at: usize) -> Option<(usize, usize)> {
    sizes
        .enumerate()
        .flat_map(|(group, size)| (0..size).map(move |place| (group, place)))
        .nth(at)
}

impl Drawn {
    /// The number of its parts: predicates, facts, or egds, rules or disjuncts and then their atoms.
    pub fn parts(&self) -> usize {
        match self {
            Drawn::Schema(schema) => schema.len(),
            Drawn::Ontology(theory, _) => {
                let rules = theory
                    .without_egds()
                    .rules()
                    .iter()
                    .map(|rule| 1 + rule.atoms().count());
                theory.egds().len() + rules.sum::<usize>()
            }
            Drawn::Query(query) => query.disjuncts().len() + query.atoms().count(),
            Drawn::Database(database) => database.len(),
        }
    }

    /// The object without one of its parts, unless that leaves it malformed or outside its class.
    pub fn without(&self, part: usize, budget: &Budget) -> Option<Drawn> {
        Some(match self {
            Drawn::Schema(schema) => {
                Drawn::Schema(Arc::new(except(schema.iter().copied(), part).collect()))
            }
            Drawn::Database(database) => {
                Drawn::Database(Arc::new(except(database.facts(), part).collect()))
            }
            Drawn::Ontology(theory, class) if part < theory.egds().len() => Drawn::Ontology(
                Arc::new(theory.with_egds(except(theory.egds().to_vec(), part).collect())),
                *class,
            ),
            Drawn::Ontology(theory, class) => {
                let (mut rules, part) = (
                    theory.without_egds().rules().to_vec(),
                    part - theory.egds().len(),
                );
                match part.checked_sub(rules.len()) {
                    None => drop(rules.remove(part)),
                    Some(atom) => {
                        let (at, place) =
                            locate(rules.iter().map(|rule| rule.atoms().count()), atom)?;
                        let (body, head) = (rules[at].body(), rules[at].head());
                        rules[at] = rules[at].derive(match place.checked_sub(body.len()) {
                            None => Tgd::new(fewer(body, place)?, head.to_vec()),
                            Some(place) => Tgd::new(body.to_vec(), fewer(head, place)?),
                        });
                    }
                }
                let stays = class.contains(&rules, budget).ok()?;
                stays.then(|| {
                    Drawn::Ontology(
                        Arc::new(theory.with_ontology(Ontology::new(rules, Vec::new()))),
                        *class,
                    )
                })?
            }
            Drawn::Query(query) => {
                let mut cqs = query.disjuncts().to_vec();
                match part.checked_sub(cqs.len()) {
                    None if cqs.len() == 1 => return None,
                    None => drop(cqs.remove(part)),
                    Some(atom) => {
                        let (at, place) = locate(cqs.iter().map(|cq| cq.body().len()), atom)?;
                        let body = fewer(cqs[at].body(), place)?;
                        let bound = variables(&body);
                        cqs[at] = (0..cqs[at].answer_vars())
                            .all(|var| bound.contains(&var))
                            .then(|| cqs[at].with_body(body))?;
                    }
                }
                Drawn::Query(Arc::new(Ucq::new(query.arity(), cqs)))
            }
        })
    }
}

/// Drops parts of some objects for as long as a counterexample remains. False if the time ran out first.
///
/// `test` gets the place of one object and a smaller one to stand there. It returns all objects if they still serve.
pub fn shrink(
    mut objects: Vec<Drawn>,
    clock: &Budget,
    mut test: impl FnMut(usize, Drawn) -> Option<Vec<Drawn>>,
) -> bool {
    let mut shrunk = true;
    while std::mem::take(&mut shrunk) {
        for object in 0..objects.len() {
            let mut part = 0;
            while part < objects[object].parts() {
                if clock.poll().is_err() {
                    return false;
                }
                match objects[object]
                    .without(part, clock)
                    .and_then(|smaller| test(object, smaller))
                {
                    Some(smaller) => (objects, shrunk) = (smaller, true),
                    None => part += 1,
                }
            }
        }
    }
    true
}
