//! CQs up to renaming of variables, and instances up to renaming of terms.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Map, OrderedMap, OrderedSet, Term};

/// A CQ without repeated atoms, with a colour on each variable that any isomorphism keeps.
#[derive(Clone)]
struct Shape {
    cq: Cq,
    marked: Vec<bool>,
    colours: Vec<u64>,
    hash: u64,
}

fn mix(hash: u64) -> u64 {
    (hash ^ hash >> 29)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9)
        .rotate_left(31)
}

impl Shape {
    fn new(cq: Cq, marked: impl Fn(usize) -> bool) -> Shape {
        let marked: Vec<bool> = (0..cq.var_count()).map(marked).collect();
        let start = |var: usize| {
            if var < cq.answer_vars() {
                2 + var as u64
            } else {
                marked[var].into()
            }
        };
        let mut colours: Vec<u64> = (0..cq.var_count()).map(|var| mix(start(var) + 1)).collect();
        let mut sum = FxBuildHasher.hash_one(cq.head());
        for _ in 0..3 {
            let mut refined = colours.clone();
            for atom in cq.body() {
                let colour = |term: &Term| {
                    term.as_var()
                        .map_or_else(|| FxBuildHasher.hash_one(term), |var| colours[var])
                };
                let hash = atom
                    .args
                    .iter()
                    .fold(mix(atom.pred.index() as u64 + 1), |hash, term| {
                        mix(hash ^ colour(term))
                    });
                sum = sum.wrapping_add(hash);
                for (place, var) in atom
                    .args
                    .iter()
                    .enumerate()
                    .filter_map(|(at, term)| Some((at, term.as_var()?)))
                {
                    refined[var] = refined[var].wrapping_add(mix(hash.wrapping_add(place as u64)));
                }
            }
            colours = refined;
        }
        Shape {
            cq,
            marked,
            colours,
            hash: sum,
        }
    }

    /// The image of each variable under an isomorphism.
    fn onto(&self, other: &Shape, budget: &Budget) -> Limited<Option<Vec<Term>>> {
        let (from, to, vars) = (self.cq.body(), other.cq.body(), self.cq.var_count());
        if from.len() != to.len()
            || vars != other.cq.var_count()
            || self.cq.head() != other.cq.head()
        {
            return Ok(None);
        }
        // Variables are numbered by first occurrence, so the images so far are a list that grows and shrinks.
        let mut images: Vec<Term> = (0..self.cq.answer_vars()).map(Term::var).collect();
        // The variable that was last sent to each; it still is if `images` says so.
        let mut sources: Vec<usize> = (0..vars).collect();
        // For each mapped atom, its image and how many variables were mapped before it.
        let (mut chosen, mut next) = (Vec::<(usize, usize)>::new(), 0);
        while let Some(atom) = from.get(chosen.len()) {
            budget.spend(1 + atom.args.len() / 64)?;
            let before = images.len();
            let Some(image) = to.get(next) else {
                let Some((last, before)) = chosen.pop() else {
                    return Ok(None);
                };
                images.truncate(before);
                next = last + 1;
                continue;
            };
            let mut fits = |(&term, &value): (&Term, &Term)| match (term.as_var(), value.as_var()) {
                (Some(var), Some(to)) if var == images.len() => {
                    let free = images.get(sources[to]) != Some(&value);
                    if free {
                        sources[to] = var;
                    }
                    images.push(value);
                    free && self.colours[var] == other.colours[to]
                        && self.marked[var] == other.marked[to]
                }
                (Some(var), _) => images.get(var) == Some(&value),
                (None, _) => term == value,
            };
            if atom.pred == image.pred && atom.args.iter().zip(&image.args).all(&mut fits) {
                chosen.push((std::mem::take(&mut next), before));
            } else {
                images.truncate(before);
                next += 1;
            }
        }
        Ok(Some(images))
    }
}

/// The facts with a term that `moves` as a Boolean CQ, and the term that each variable stands for.
fn thawed(facts: &Instance, moves: impl Fn(Term) -> bool) -> (Shape, OrderedSet<Term>) {
    let open = facts
        .facts()
        .filter(|fact| fact.args.iter().any(|&term| moves(term)));
    let numbered = |atoms: &mut dyn Iterator<Item = Atom>| {
        let mut terms = OrderedSet::default();
        let mut thaw = |term: Term| {
            if moves(term) {
                Term::var(terms.insert_full(term).0)
            } else {
                term
            }
        };
        (
            Cq::new([], atoms.map(|atom| atom.map(&mut thaw)).collect()),
            terms,
        )
    };
    // In a connected order each choice is soon put to the test.
    let open = Vec::from_iter(open);
    let order = numbered(&mut open.iter().cloned()).0.outwards();
    let (cq, terms) = numbered(&mut order.into_iter().map(|at| open[at].clone()));
    (Shape::new(cq, |_| false), terms)
}

/// A one-to-one renaming of the terms that `moves` accepts, which makes the one instance the other.
pub fn isomorphism(
    from: &Instance,
    to: &Instance,
    moves: impl Fn(Term) -> bool + Copy,
    budget: &Budget,
) -> Limited<Option<OrderedMap<Term, Term>>> {
    budget.spend(4 * (from.len() + to.len()))?;
    let is_lost = |fact: Atom| !fact.args.iter().any(|&term| moves(term)) && !to.contains(&fact);
    if from.len() != to.len() || from.facts().any(is_lost) {
        return Ok(None);
    }
    let [(one, terms), (other, images)] = [from, to].map(|facts| thawed(facts, moves));
    let found = if one.hash == other.hash {
        one.onto(&other, budget)?
    } else {
        None
    };
    Ok(found.map(|vars| {
        terms
            .into_iter()
            .zip(vars.into_iter().map(|var| images[var.index()]))
            .collect()
    }))
}

/// A set of CQs up to renaming, numbered in the order in which they came.
#[derive(Clone, Default)]
pub struct Shapes {
    shapes: Vec<Shape>,
    by_hash: Map<u64, SmallVec<[usize; 1]>>,
}

impl Shapes {
    pub fn get(&self, number: usize) -> &Cq {
        &self.shapes[number].cq
    }

    /// The number of a CQ without repeated atoms, and whether it is new. A renaming must keep the `marked` variables so.
    pub fn insert(
        &mut self,
        cq: Cq,
        marked: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Limited<(usize, bool)> {
        budget.spend(1 + 4 * cq.body().len())?;
        let shape = Shape::new(cq, marked);
        let bucket = self.by_hash.entry(shape.hash).or_default();
        for &known in bucket.iter() {
            if shape.onto(&self.shapes[known], budget)?.is_some() {
                return Ok((known, false));
            }
        }
        bucket.push(self.shapes.len());
        self.shapes.push(shape);
        Ok((self.shapes.len() - 1, true))
    }
}
