//! A sequence of firings with its facts, and the pumps that can be cut out of it.

use std::collections::BTreeSet;

use super::Pump;
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance, find_match};
use crate::logic::{Atom, Map, OrderedMap, OrderedSet, Term};
use crate::methods::guarded::types::Descent;

/// How often a pattern may grow by terms whose image has to be guessed.
const GUESSES: usize = 6;

pub struct Derivation {
    pub instance: Instance,
    pub firings: Vec<Firing>,
    /// The step that added each derived fact.
    births: Map<Atom, usize>,
    /// The step that made each null.
    makers: Map<Term, usize>,
}

/// The steps behind some facts, and the facts that they start from.
#[derive(Default)]
struct Ancestry {
    steps: BTreeSet<usize>,
    leaves: OrderedSet<Atom>,
}

impl Derivation {
    pub fn new(instance: Instance) -> Derivation {
        Derivation {
            instance,
            firings: Vec::new(),
            births: Map::default(),
            makers: Map::default(),
        }
    }

    fn of(instance: Instance, firings: Vec<Firing>) -> Derivation {
        let mut derivation = Derivation::new(instance);
        firings
            .into_iter()
            .for_each(|firing| drop(derivation.push(firing)));
        derivation
    }

    /// Takes a step, and returns the facts that are new.
    pub fn push(&mut self, firing: Firing) -> Vec<Atom> {
        let step = self.firings.len();
        let new: Vec<Atom> = firing
            .conclusions()
            .filter(|fact| self.instance.insert(fact))
            .collect();
        self.births
            .extend(new.iter().map(|fact| (fact.clone(), step)));
        self.makers
            .extend(firing.nulls().iter().map(|&null| (null, step)));
        self.firings.push(firing);
        new
    }

    pub fn maker(&self, term: Term) -> Option<usize> {
        self.makers.get(&term).copied()
    }

    /// Adds to `found` how `goals` follow by the steps from `first` on.
    fn trace(
        &self,
        mut goals: Vec<Atom>,
        first: usize,
        found: &mut Ancestry,
        budget: &Budget,
    ) -> Limited<()> {
        goals.reverse();
        while let Some(fact) = goals.pop() {
            budget.spend(2)?;
            match self.births.get(&fact).filter(|&&step| step >= first) {
                Some(&step) if found.steps.insert(step) => {
                    goals.extend(self.firings[step].premises())
                }
                Some(_) => {}
                None => _ = found.leaves.insert(fact),
            }
        }
        Ok(())
    }

    fn firings_at(&self, steps: &BTreeSet<usize>) -> Vec<Firing> {
        steps
            .iter()
            .map(|&step| self.firings[step].clone())
            .collect()
    }

    /// Extends `image` to the other terms of `facts`, so that it maps them into the instance; false if it cannot.
    fn extend(
        &self,
        image: &mut Map<Term, Term>,
        facts: &[Atom],
        budget: &Budget,
    ) -> Limited<bool> {
        let mut open = OrderedSet::default();
        let mut place = |term: Term| {
            image
                .get(&term)
                .copied()
                .unwrap_or_else(|| Term::var(open.insert_full(term).0))
        };
        let atoms: Vec<Atom> = facts.iter().map(|fact| fact.map(&mut place)).collect();
        let staying: Vec<Term> = open.iter().copied().collect();
        let found = match atoms
            .iter()
            .all(|atom| self.instance.contains(&atom.under(&staying)))
        {
            true => Some(staying),
            false => find_match(
                &atoms,
                &self.instance,
                vec![Term::UNBOUND; open.len()],
                budget,
            )?,
        };
        Ok(found
            .map(|found| image.extend(open.into_iter().zip(found)))
            .is_some())
    }

    /// A pump whose segment has no step before `first`, and whose copy agrees with `image`.
    /// Its pattern is what the step `last` needs, and what the copy of that needs in turn.
    pub fn cut(
        &self,
        (first, last): (usize, usize),
        mut image: Map<Term, Term>,
        budget: &Budget,
    ) -> Limited<Option<Pump>> {
        let (mut segment, mut copied, mut guesses) = (Ancestry::default(), 0, 0);
        self.trace(
            self.firings[last].premises().collect(),
            first,
            &mut segment,
            budget,
        )?;
        segment.steps.clear();
        while copied < segment.leaves.len() {
            let (facts, known) = (
                Vec::from_iter(segment.leaves.iter().skip(copied).cloned()),
                image.len(),
            );
            if !self.extend(&mut image, &facts, budget)? || guesses > GUESSES {
                return Ok(None);
            }
            (copied, guesses) = (
                segment.leaves.len(),
                guesses + usize::from(image.len() > known),
            );
            self.trace(
                facts
                    .iter()
                    .map(|fact| fact.map(|term| image[&term]))
                    .collect(),
                first,
                &mut segment,
                budget,
            )?;
        }
        let pattern: Vec<Atom> = segment.leaves.into_iter().collect();
        let image: OrderedMap<Term, Term> = pattern
            .iter()
            .flat_map(|fact| &fact.args)
            .map(|term| (*term, image[term]))
            .collect();
        let segment = self.firings_at(&segment.steps);
        let pump = Pump {
            database: Vec::new(),
            prefix: Vec::new(),
            pattern,
            segment,
            image,
        };
        self.leading_to(pump, budget).map(Some)
    }

    /// Gives a pump the steps that lead to its pattern.
    fn leading_to(&self, pump: Pump, budget: &Budget) -> Limited<Pump> {
        let mut prefix = Ancestry::default();
        self.trace(pump.pattern.clone(), 0, &mut prefix, budget)?;
        Ok(Pump {
            database: prefix.leaves.into_iter().collect(),
            prefix: self.firings_at(&prefix.steps),
            ..pump
        })
    }
}

/// The pump between two nodes of one type.
pub fn pump_of(descent: Descent, budget: &Budget) -> Limited<Option<Pump>> {
    let Descent {
        prefix,
        upper,
        segment,
        lower,
        null,
    } = descent;
    let terms = |facts: &[Atom]| Vec::from_iter(facts.iter().flat_map(|fact| fact.args.clone()));
    let image = terms(&upper).into_iter().zip(terms(&lower)).collect();
    let below = Derivation::of(upper.into_iter().collect(), segment);
    let Some(last) = below.maker(null) else {
        return Ok(None);
    };
    let Some(pump) = below.cut((0, last), image, budget)? else {
        return Ok(None);
    };
    // The facts that the prefix uses before it derives them are the database's.
    let mut above = Derivation::new(Instance::default());
    for firing in prefix {
        firing
            .premises()
            .for_each(|fact| _ = above.instance.insert(&fact));
        above.push(firing);
    }
    above.leading_to(pump, budget).map(Some)
}
