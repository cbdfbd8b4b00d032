//! The facts on its frontier that a node would read, if it were given them.
//!
//! A rule whose guard has a term of the node's own fires there or nowhere. So its side atoms without such a term are
//! wanted, once the others hold. A property with a thousand rules makes a thousand wants in every node that has it,
//! so nodes with the same guards share one set.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, Set};
use crate::methods::guarded::ground::{Fact, Ground};

type Sides = SmallVec<[Fact; 2]>;

/// What the rules that one fact guards read on the frontier.
#[derive(Default)]
struct Reading {
    always: Vec<Fact>,
    /// Side atoms of the node's own, and what is read once they hold.
    provided: Vec<(Sides, Sides)>,
}

/// All that some guards always read.
#[derive(Default)]
struct Shared {
    facts: Set<Fact>,
    /// Those without a shared term, which mean the same in every node.
    on_constants: Vec<Fact>,
}

#[derive(Clone, Default)]
pub struct Wants {
    shared: Option<Rc<Shared>>,
    /// The others, sorted.
    extra: Vec<Fact>,
}

impl Wants {
    #[inline]
    pub fn contains(&self, fact: Fact) -> bool {
        self.shared
            .as_ref()
            .is_some_and(|shared| shared.facts.contains(&fact))
            || self.extra.binary_search(&fact).is_ok()
    }

    /// A number that grows whenever the wants do.
    pub fn size(&self) -> usize {
        self.shared.as_ref().map_or(0, |shared| shared.facts.len()) + self.extra.len()
    }

    /// The wants that do not follow from the node's guards alone.
    pub fn extra(&self) -> &[Fact] {
        &self.extra
    }

    pub fn all(&self) -> Vec<Fact> {
        self.shared
            .iter()
            .flat_map(|shared| &shared.facts)
            .chain(&self.extra)
            .copied()
            .collect()
    }

    /// The wants that have no shared term.
    pub fn on_constants(&self, ground: &Ground) -> Vec<Fact> {
        let extra = self
            .extra
            .iter()
            .filter(|&&fact| is_on_constants(ground.atom(fact)));
        self.shared
            .iter()
            .flat_map(|shared| &shared.on_constants)
            .chain(extra)
            .copied()
            .collect()
    }
}

fn is_on_constants(atom: &Atom) -> bool {
    atom.args.iter().all(|term| term.is_const())
}

#[derive(Default)]
pub struct Readings {
    /// By the number of the guard. The inner `None` is for the many that read nothing.
    by_guard: Vec<Option<Option<Box<Reading>>>>,
    by_guards: Map<Vec<Fact>, Rc<Shared>>,
}

impl Reading {
    fn of(guard: Fact, ground: &mut Ground, budget: &Budget) -> Limited<Option<Box<Reading>>> {
        let (index, atom, mut reading) = (
            ground.index.clone(),
            ground.atom(guard).clone(),
            Reading::default(),
        );
        for (_, rule) in index
            .guarded_by(atom.pred)
            .filter(|(_, rule)| !rule.on_database)
        {
            budget.spend(2 + rule.weight())?;
            let mut binding = rule.unbound();
            let is_outer = |side: &Atom, binding: &[_]| {
                !side.args.iter().any(|term| term.under(binding).is_null())
            };
            if !rule
                .guard()
                .is_some_and(|pattern| pattern.bind(&atom.args, &mut binding))
                || !rule.sides().any(|side| is_outer(side, &binding))
            {
                continue;
            }
            let sides: Sides = rule
                .sides()
                .map(|side| ground.number(side.under(&binding)))
                .collect();
            let (own, outer): (Sides, Sides) =
                sides.into_iter().partition(|&side| ground.is_own(side));
            if own.is_empty() {
                reading.always.extend(outer)
            } else {
                reading.provided.push((own, outer))
            }
        }
        Ok((!reading.always.is_empty() || !reading.provided.is_empty()).then(|| Box::new(reading)))
    }
}

impl Readings {
    /// The wants of a node with these facts, which `holds` tests, besides `extra`.
    pub fn wants(
        &mut self,
        facts: &[Fact],
        holds: impl Fn(Fact) -> bool,
        mut extra: Vec<Fact>,
        ground: &mut Ground,
        budget: &Budget,
    ) -> Limited<Wants> {
        self.by_guard.resize_with(ground.size(), || None);
        let mut guards = Vec::new();
        for &fact in facts {
            if self.by_guard[fact.index()].is_none() {
                let reading = if ground.is_own(fact) {
                    Reading::of(fact, ground, budget)?
                } else {
                    None
                };
                self.by_guard[fact.index()] = Some(reading);
            }
            let Some(Some(reading)) = &self.by_guard[fact.index()] else {
                continue;
            };
            budget.spend(1 + reading.provided.len() / 8)?;
            guards.extend((!reading.always.is_empty()).then_some(fact));
            let read = reading
                .provided
                .iter()
                .filter(|(own, _)| own.iter().all(|&side| holds(side)));
            extra.extend(read.flat_map(|(_, outer)| outer));
        }
        guards.sort_unstable();
        let shared = (!guards.is_empty()).then(|| self.shared(guards, ground));
        extra.retain(|fact| {
            !shared
                .as_ref()
                .is_some_and(|shared| shared.facts.contains(fact))
        });
        extra.sort_unstable();
        extra.dedup();
        Ok(Wants { shared, extra })
    }

    fn shared(&mut self, guards: Vec<Fact>, ground: &Ground) -> Rc<Shared> {
        let united = |guards: &Vec<Fact>| {
            let readings = guards
                .iter()
                .filter_map(|guard| self.by_guard[guard.index()].as_ref()?.as_ref());
            let facts: Set<Fact> = readings
                .flat_map(|reading| &reading.always)
                .copied()
                .collect();
            let on_constants = facts
                .iter()
                .copied()
                .filter(|&fact| is_on_constants(ground.atom(fact)))
                .collect();
            Rc::new(Shared {
                facts,
                on_constants,
            })
        };
        self.by_guards
            .entry(guards)
            .or_insert_with_key(united)
            .clone()
    }
}
