//! Egds in a bottom-up run.
//!
//! Relations only grow, so a merge adds the image of each row that holds the replaced null, and leaves that row
//! behind as *stale*. A stale row is true, and its image is always there. So joins may use it, as long as what they
//! find is read through [`Merging::image`].

use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::halves::Halves;
use super::{Cause, Instance, Merge, Plan, Relation};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Egd, Map, OrderedSet, Pred, Term};

/// Of two nulls the older stays, unless the younger is in this many rows more than twice the older's.
/// So small examples go as in books, and in large ones no row is rewritten often.
const HEAD_START: usize = 32;

/// A match of an egd that equates two constants.
pub struct Failure {
    pub egd: Egd,
    pub constants: [Term; 2],
    pub premises: Vec<Atom>,
}

/// How far one egd has got.
struct Progress {
    /// For each atom that is joined, how many rows it has already joined.
    seen: SmallVec<[usize; 4]>,
    /// Whether it has been applied at all. An egd without a body has no row to wait for.
    is_started: bool,
    halves: Option<Halves>,
}

impl Progress {
    fn atoms<'a>(&'a self, egd: &'a Egd) -> &'a [Atom] {
        self.halves.as_ref().map_or(egd.body(), |it| &it.atoms)
    }
}

pub struct Merging<'a> {
    egds: &'a [Egd],
    progress: Vec<Progress>,
    /// The nulls below this number are the database's. None of them gives way to a null of the run.
    first_invented: usize,
    replaced: Map<Term, Term>,
    /// The rows that hold each null, among the first `indexed` of each relation.
    uses: Map<Term, SmallVec<[(Pred, u32); 2]>>,
    indexed: Map<Pred, usize>,
    /// The merge that first gave each image, when proofs are wanted.
    origins: Option<Map<Atom, (Merge, Vec<Atom>)>>,
    /// The predicates that have gained a row, once for each, until the run takes note.
    pub grown: Vec<Pred>,
    pub failure: Option<Failure>,
}

impl<'a> Merging<'a> {
    pub fn new(egds: &'a [Egd], database: &Instance) -> Self {
        let progress = |egd: &Egd| {
            let halves = Halves::of(egd);
            let atoms = halves.as_ref().map_or(egd.body(), |it| &it.atoms);
            Progress {
                seen: SmallVec::from_elem(0, atoms.len()),
                is_started: false,
                halves,
            }
        };
        Merging {
            egds,
            progress: egds.iter().map(progress).collect(),
            first_invented: database.next_null(),
            replaced: Map::default(),
            uses: Map::default(),
            indexed: Map::default(),
            origins: None,
            grown: Vec::new(),
            failure: None,
        }
    }

    pub fn keep_proofs(&mut self) {
        self.origins = Some(Map::default());
    }

    /// What a term has become.
    pub fn image(&self, mut term: Term) -> Term {
        while term.is_null()
            && let Some(&next) = self.replaced.get(&term)
        {
            term = next;
        }
        term
    }

    fn is_stale(&self, row: &[Term]) -> bool {
        row.iter()
            .any(|term| term.is_null() && self.replaced.contains_key(term))
    }

    /// `instance` without its stale rows.
    pub fn current(&self, instance: &Instance) -> Instance {
        let mut current = instance.clone();
        for (pred, relation) in instance.relations() {
            if !self.replaced.is_empty() && self.is_stale(relation.terms()) {
                let mut kept = Relation::new(pred.arity());
                relation
                    .rows()
                    .filter(|row| !self.is_stale(row))
                    .for_each(|row| kept.push_new(row));
                current.set_relation(pred, Arc::new(kept));
            }
        }
        current
    }

    pub fn origin(&self, fact: &Atom) -> Option<(Cause, Vec<Atom>)> {
        let (merge, premises) = self.origins.as_ref()?.get(fact)?;
        Some((Cause::Merge(Box::new(merge.clone())), premises.clone()))
    }

    fn sizes(&self, at: usize, instance: &Instance) -> SmallVec<[usize; 4]> {
        self.progress[at]
            .atoms(&self.egds[at])
            .iter()
            .map(|atom| instance.count(atom.pred))
            .collect()
    }

    /// The first egd that has rows which it has not seen.
    pub fn waiting(&self, instance: &Instance) -> Option<usize> {
        let has_new_rows = |&at: &usize| {
            !self.progress[at].is_started || self.progress[at].seen != self.sizes(at, instance)
        };
        (0..self.egds.len())
            .find(has_new_rows)
            .filter(|_| self.failure.is_none())
    }

    /// Merges until `instance` keeps the egds, or one of them fails. A stopped call can be repeated.
    pub fn apply(&mut self, instance: &mut Instance, budget: &Budget) -> Limited<()> {
        while let Some(at) = self.waiting(instance) {
            budget.spend(self.egds.len())?;
            let sizes = self.sizes(at, instance);
            let matches = self.broken_matches(at, &sizes, instance, budget)?;
            self.equate_all(at, matches, instance, budget)?;
            self.progress[at].seen = sizes;
            self.progress[at].is_started = true;
        }
        Ok(())
    }

    /// Enough of the matches of an egd that use a row which it has not seen, and in which it does not hold.
    /// Their values follow one another.
    fn broken_matches(
        &mut self,
        at: usize,
        sizes: &[usize],
        instance: &Instance,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let (egd, progress) = (&self.egds[at], &mut self.progress[at]);
        let mut matches = Vec::new();
        for new in 0..sizes.len() {
            let seen = &progress.seen;
            if sizes.contains(&0) || seen[..new].contains(&0) {
                break;
            } else if seen[new] == sizes[new] {
                continue;
            }
            let window = |atom: usize| match atom.cmp(&new) {
                std::cmp::Ordering::Less => 0..seen[atom],
                std::cmp::Ordering::Equal => seen[atom]..usize::MAX,
                std::cmp::Ordering::Greater => 0..usize::MAX,
            };
            let is_wanted = |var: usize| {
                egd.equalities().as_flattened().contains(&Term::var(var))
                    || progress.halves.as_ref().is_some_and(|it| it.is_key(var))
            };
            let plan = Plan::new(
                progress.atoms(egd),
                |_| false,
                is_wanted,
                Some(new),
                instance,
            );
            let mut binding = vec![Term::UNBOUND; egd.var_count()];
            let fails = plan.run_within(instance, window, &mut binding, budget, |binding| {
                let start = matches.len();
                matches.extend_from_slice(binding);
                if let Some(halves) = &mut progress.halves {
                    halves.complete(&mut matches[start..]);
                }
                let unmet = || egd.unmet(&matches[start..]);
                if unmet().any(|sides| sides.iter().all(|side| side.is_const())) {
                    return ControlFlow::Break(());
                } else if unmet().next().is_none() {
                    matches.truncate(start);
                }
                ControlFlow::Continue(())
            })?;
            if fails {
                break;
            }
        }
        Ok(matches)
    }

    fn equate_all(
        &mut self,
        at: usize,
        mut matches: Vec<Term>,
        instance: &mut Instance,
        budget: &Budget,
    ) -> Limited<()> {
        let egd = &self.egds[at];
        if egd.var_count() == 0 {
            if egd.body().iter().all(|fact| instance.contains(fact)) {
                self.equate(at, &[], instance);
            }
            return Ok(());
        }
        if !matches.is_empty() {
            self.index(instance);
        }
        for binding in matches.chunks_exact_mut(egd.var_count()) {
            binding
                .iter_mut()
                .for_each(|term| *term = self.image(*term));
            budget.spend(self.equate(at, binding, instance))?;
            if self.failure.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Enters the rows that have come since the last merge in `uses`.
    fn index(&mut self, instance: &Instance) {
        for (pred, relation) in instance.relations() {
            self.index_relation(pred, relation);
        }
    }

    fn index_relation(&mut self, pred: Pred, relation: &Relation) {
        let first = self.indexed.insert(pred, relation.len()).unwrap_or(0);
        for number in first..relation.len() {
            for &null in relation.row(number).iter().filter(|term| term.is_null()) {
                self.uses
                    .entry(null)
                    .or_default()
                    .push((pred, number as u32));
            }
        }
    }

    /// Of two different terms, not both constants, the null that goes and the term that takes its place.
    fn oriented(&self, one: Term, other: Term) -> [Term; 2] {
        let (older, younger) = (one.min(other), one.max(other));
        let weight = |null| self.uses.get(&null).map_or(0, SmallVec::len);
        let is_invented = |null: Term| null.index() >= self.first_invented;
        let are_peers = older.is_null() && is_invented(older) == is_invented(younger);
        if are_peers && weight(younger) > HEAD_START + 2 * weight(older) {
            [older, younger]
        } else {
            [younger, older]
        }
    }

    /// Makes an egd hold in one match, which has no replaced null. Returns the steps that it took.
    fn equate(&mut self, at: usize, binding: &[Term], instance: &mut Instance) -> usize {
        let egd = &self.egds[at];
        let premises = || egd.body().iter().map(|atom| atom.under(binding));
        let mut pairs = SmallVec::<[[Term; 2]; 2]>::new();
        let mut rows = OrderedSet::default();
        for sides in egd.unmet(binding) {
            let constants @ [one, other] = sides.map(|side| self.image(side));
            if one == other {
                continue;
            } else if one.is_const() && other.is_const() {
                self.failure = Some(Failure {
                    egd: egd.clone(),
                    constants,
                    premises: premises().collect(),
                });
                return 1;
            }
            let pair @ [null, by] = self.oriented(one, other);
            rows.extend(self.uses.remove(&null).into_iter().flatten());
            self.replaced.insert(null, by);
            pairs.push(pair);
        }
        let is_replaced_now = |term: &Term| pairs.iter().any(|[null, _]| null == term);
        for &(pred, number) in &rows {
            let relation = instance.relation_mut(pred);
            let fact = Atom::new(pred, relation.row(number as usize).iter().copied());
            let was_stale = fact
                .args
                .iter()
                .any(|term| !is_replaced_now(term) && self.is_stale(&[*term]));
            let image = fact.map(|term| self.image(term));
            if was_stale || !relation.insert(&image.args) {
                continue;
            }
            self.index_relation(pred, relation);
            self.grown.push(pred);
            if let Some(origins) = &mut self.origins {
                let changes = fact
                    .args
                    .iter()
                    .zip(&image.args)
                    .filter(|(null, by)| null != by);
                let pairs: OrderedSet<[Term; 2]> = changes.map(|(&null, &by)| [null, by]).collect();
                let merge = Merge {
                    egd: egd.clone(),
                    pairs: pairs.into_iter().collect(),
                };
                let premises: OrderedSet<Atom> = [fact].into_iter().chain(premises()).collect();
                origins.insert(image, (merge, premises.into_iter().collect()));
            }
        }
        1 + rows.len()
    }
}
