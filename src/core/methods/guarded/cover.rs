//! Matching a query in one bag, whose facts include those of the parts that match in the subtrees below it.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::bag::{Bag, is_local};
use super::parts::{Parts, Piece};
use crate::budget::{Budget, Limited};
use crate::engine::Relation;
use crate::logic::{Atom, Map, Term};

/// A match of some atoms of a disjunct. Only the boundary stays bound, so matches that differ elsewhere merge.
#[derive(Clone)]
struct Cover {
    disjunct: usize,
    covered: FixedBitSet,
    binding: Vec<Term>,
    /// The facts of the bag that it uses.
    used: Vec<u32>,
}

/// A cover as terms: its binding, and then the bits of its atoms, sixteen to a null.
fn row(covered: &FixedBitSet, binding: &[Term]) -> SmallVec<[Term; 16]> {
    let bits = covered.as_slice().iter().flat_map(|block| {
        (0..usize::BITS)
            .step_by(16)
            .map(move |at| block >> at & 0xffff)
    });
    binding
        .iter()
        .copied()
        .chain(bits.take(covered.len().div_ceil(16)).map(Term::null))
        .collect()
}

/// A depth-first search that meets each cover once.
struct Search<'a> {
    parts: &'a Parts,
    bag: &'a Bag,
    stack: Vec<Cover>,
    /// By disjunct, a row for each cover. Millions of them are freed at once, as millions of small vectors are not.
    met: Map<usize, Relation>,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn new(parts: &'a Parts, bag: &'a Bag, budget: &'a Budget) -> Self {
        Search {
            parts,
            bag,
            stack: Vec::new(),
            met: Map::default(),
            budget,
        }
    }

    fn empty(&self, disjunct: usize) -> Cover {
        let goal = &self.parts.goals[disjunct];
        Cover {
            disjunct,
            covered: goal.no_atoms(),
            binding: vec![Term::UNBOUND; goal.cq.var_count()],
            used: Vec::new(),
        }
    }

    fn push(&mut self, cover: &Cover, piece: Piece<'_>, fact: u32) -> Limited<()> {
        self.budget.spend(8 + cover.binding.len() / 4)?;
        let mut binding = cover.binding.clone();
        if piece
            .pattern
            .bind(&self.bag.get(fact as usize).args, &mut binding)
            && let Some(covered) = piece.extend(&cover.covered)
        {
            self.parts.goals[cover.disjunct].unbind_inner(piece.pattern, &covered, &mut binding);
            let row = row(&covered, &binding);
            if self
                .met
                .entry(cover.disjunct)
                .or_insert_with(|| Relation::new(row.len()))
                .insert(&row)
            {
                self.stack.push(Cover {
                    disjunct: cover.disjunct,
                    covered,
                    binding,
                    used: [&cover.used[..], &[fact]].concat(),
                });
            }
        }
        Ok(())
    }

    /// Accounts for one more atom, in every way.
    fn branch(&mut self, cover: &Cover, atom: usize) -> Limited<()> {
        for piece in self.parts.pieces(cover.disjunct, atom) {
            self.budget.tick()?;
            for fact in self.bag.candidates(&piece.pattern.under(&cover.binding)) {
                self.push(cover, piece, fact)?;
            }
        }
        Ok(())
    }
}

/// The facts of parts that arise when a bag's local terms are forgotten, each with the facts that it rests on.
/// A variable on a local term has all its atoms accounted for here, since nothing outside can mention that term.
pub fn forget(
    parts: &mut Parts,
    bag: &Bag,
    shared: usize,
    budget: &Budget,
) -> Limited<Vec<(Atom, Vec<u32>)>> {
    let mut search = Search::new(parts, bag, budget);
    for (at, fact) in (0..)
        .zip(bag.iter())
        .filter(|(_, fact)| fact.args.iter().any(|&term| is_local(term, shared)))
    {
        for (disjunct, piece) in parts.starts(fact.pred) {
            search.push(&search.empty(disjunct), piece, at)?;
        }
    }
    let mut closed = Vec::new();
    while let Some(cover) = search.stack.pop() {
        let goal = &parts.goals[cover.disjunct];
        match cover
            .binding
            .iter()
            .position(|&term| is_local(term, shared))
        {
            None => closed.push(cover),
            Some(var) if var < goal.cq.answer_vars() => {}
            Some(var) => goal
                .open_holder(var, &cover.covered)
                .map_or(Ok(()), |atom| search.branch(&cover, atom))?,
        }
    }

    Ok(closed
        .into_iter()
        .map(|cover| {
            (
                parts.fact(cover.disjunct, cover.covered, &cover.binding),
                cover.used,
            )
        })
        .collect())
}

/// A match of a whole disjunct.
pub struct Match {
    pub disjunct: usize,
    pub answer: Vec<Term>,
    /// The facts of the bag that it uses.
    pub used: Vec<u32>,
}

/// Shows `found` a match for each answer in the root bag, or for `answer` alone, until it breaks off.
pub fn matches(
    parts: &Parts,
    bag: &Bag,
    answer: Option<&[Term]>,
    budget: &Budget,
    mut found: impl FnMut(Match) -> ControlFlow<()>,
) -> Limited<()> {
    let mut search = Search::new(parts, bag, budget);
    for (disjunct, goal) in parts.goals.iter().enumerate() {
        let Some(binding) = goal.cq.bind_head(answer.unwrap_or(&[])) else {
            continue;
        };
        search.stack.push(Cover {
            binding,
            ..search.empty(disjunct)
        });
        while let Some(cover) = search.stack.pop() {
            budget.spend(goal.cq.body().len())?;
            let rank = |&at: &usize| {
                let (atom, is_free) = (&goal.cq.body()[at], |var: &usize| {
                    cover.binding[*var] == Term::UNBOUND
                });
                // Atoms on a bound variable that can then be forgotten keep the boundary small.
                let closes = atom
                    .vars()
                    .any(|var| !is_free(&var) && var >= goal.cq.answer_vars());
                let free = atom.vars().filter(is_free).count();
                (free > 0, free == atom.vars().count(), !closes, free)
            };
            match cover.covered.zeroes().min_by_key(rank) {
                Some(atom) => search.branch(&cover, atom)?,
                None => {
                    let answer = goal
                        .cq
                        .head()
                        .iter()
                        .map(|term| term.under(&cover.binding))
                        .collect();
                    if found(Match {
                        disjunct,
                        answer,
                        used: cover.used,
                    })
                    .is_break()
                    {
                        return Ok(());
                    }
                }
            }
        }
    }
    Ok(())
}

/// A match in the root bag that gives `answer`.
pub fn find(parts: &Parts, bag: &Bag, answer: &[Term], budget: &Budget) -> Limited<Option<Match>> {
    let mut first = None;
    matches(parts, bag, Some(answer), budget, |found| {
        first = Some(found);
        ControlFlow::Break(())
    })?;
    Ok(first)
}
