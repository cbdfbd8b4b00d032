//! Finding the matches that break an egd. Each fact on record is looked at once for each body atom of its predicate.
//!
//! A body of two atoms needs no join. The facts that agree on the shared variables form a group, and since equality
//! is transitive, it is enough to pair each fact with one partner. So a key costs one lookup a fact.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Chase, Equation};
use crate::budget::{Budget, Limited};
use crate::engine::{Plan, Relation, each_match};
use crate::logic::{Atom, Egd, Map, Pred, Set, Term, Tuple, variables};

const NONE: u32 = u32::MAX;

/// A fact of a group, and the one before it.
#[derive(Clone, Copy)]
struct Member {
    row: u32,
    before: u32,
}

/// The facts that have matched the two atoms of a body, by their values for the shared variables.
#[derive(Clone)]
struct Groups {
    shared: Vec<usize>,
    keys: Relation,
    /// For each key and atom, the last of the members. They are no longer listed once both atoms have one.
    last: Vec<[u32; 2]>,
    members: Vec<Member>,
    /// Whether the atoms can change places, as in a functional dependency. Then the first stands for both.
    is_symmetric: bool,
}

impl Groups {
    fn of(egd: &Egd) -> Option<Groups> {
        let [one, other] = egd.body() else {
            return None;
        };
        let shared = Vec::from_iter(variables([one]).intersection(&variables([other])).copied());
        let columns = || one.args.iter().copied().zip(other.args.iter().copied());
        let apart: Set<(Term, Term)> = columns().filter(|(left, right)| left != right).collect();
        let is_symmetric = one.pred == other.pred
            && apart
                .iter()
                .all(|(left, right)| left.is_var() && right.is_var())
            && columns().filter(|(left, right)| left != right).count() == apart.len()
            && egd.var_count() == shared.len() + 2 * apart.len()
            && shared.len()
                == Set::from_iter(columns().filter(|(left, right)| left == right && left.is_var()))
                    .len()
            && egd.equalities().iter().all(|&[left, right]| {
                apart.contains(&(left, right)) || apart.contains(&(right, left))
            });
        Some(Groups {
            keys: Relation::new(shared.len()),
            shared,
            last: Vec::new(),
            members: Vec::new(),
            is_symmetric,
        })
    }

    /// Enters the row that matched an atom under `binding`. Returns the rows to pair it with, oldest first.
    fn enter(&mut self, atom: usize, row: usize, binding: &[Term]) -> SmallVec<[u32; 2]> {
        let key: Tuple = self.shared.iter().map(|&var| binding[var]).collect();
        let group = self.keys.position(&key).unwrap_or_else(|| {
            self.keys.push_new(&key);
            self.last.push([NONE; 2]);
            self.last.len() - 1
        });
        let last = &mut self.last[group];
        let (mine, theirs) = (
            last[atom],
            last[if self.is_symmetric { atom } else { 1 - atom }],
        );
        if mine != NONE && theirs != NONE {
            return [self.members[theirs as usize].row].into_iter().collect();
        }
        last[atom] = self.members.len() as u32;
        self.members.push(Member {
            row: row as u32,
            before: mine,
        });
        let member = |at: u32| self.members.get(at as usize);
        let waiting = std::iter::successors(member(theirs), |later| member(later.before));
        let mut partners: SmallVec<[u32; 2]> = waiting.map(|member| member.row).collect();
        partners.reverse();
        partners
    }
}

/// How far one egd has come.
#[derive(Clone)]
struct Watch {
    /// For each body atom that is watched, the rows on record that have been looked at.
    seen: Vec<usize>,
    groups: Option<Groups>,
    /// Without groups: an atom, and how to match the body from a fact for it.
    plan: Option<(usize, Plan)>,
}

#[derive(Clone, Default)]
pub(super) struct Equations {
    watches: Vec<Watch>,
    by_pred: Map<Pred, Vec<usize>>,
    /// The egds that may have rows to look at.
    awake: BTreeSet<usize>,
    /// Matches that broke an egd when they were found.
    found: VecDeque<(usize, Tuple)>,
}

impl Equations {
    pub fn new(egds: &[Egd]) -> Equations {
        let mut all = Equations::default();
        for (at, egd) in egds.iter().enumerate() {
            let groups = Groups::of(egd);
            let watched = if groups.as_ref().is_some_and(|groups| groups.is_symmetric) {
                1
            } else {
                egd.body().len()
            };
            all.watches.push(Watch {
                seen: vec![0; watched],
                groups,
                plan: None,
            });
            egd.body()[..watched]
                .iter()
                .for_each(|atom| all.by_pred.entry(atom.pred).or_default().push(at));
            all.awake.insert(at);
            all.found
                .extend(egd.body().is_empty().then(|| (at, Tuple::new())));
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.watches.is_empty()
    }

    /// Notes that `pred` has a new fact.
    #[inline]
    pub fn wake(&mut self, pred: Pred) {
        if let Some(egds) = self.by_pred.get(&pred) {
            self.awake.extend(egds);
        }
    }

    /// Removes the match that [`Chase::seek_equation`] found.
    pub fn take(&mut self) -> (usize, Tuple) {
        self.found.pop_front().expect("a match was found")
    }
}

impl Chase {
    /// Moves on to the next match that breaks an egd; false if there is none.
    pub(super) fn seek_equation(&mut self, budget: &Budget) -> Limited<bool> {
        loop {
            if let Some((at, binding)) = self.equations.found.front() {
                budget.tick()?;
                let image: Tuple = binding.iter().map(|&term| self.image(term)).collect();
                if self.start.theory.egds()[*at].unmet(&image).next().is_some() {
                    self.equations.found[0].1 = image;
                    return Ok(true);
                }
                self.equations.found.pop_front();
            } else if let Some(&at) = self.equations.awake.first() {
                self.look_on(at, budget)?;
            } else {
                return Ok(false);
            }
        }
    }

    /// Looks at rows for one egd, until some match breaks it or it has seen them all.
    fn look_on(&mut self, at: usize, budget: &Budget) -> Limited<()> {
        let theory = self.start.theory.clone();
        let egd = &theory.egds()[at];
        let mut binding = Tuple::from_elem(Term::UNBOUND, egd.var_count());
        for (place, atom) in egd
            .body()
            .iter()
            .enumerate()
            .take(self.equations.watches[at].seen.len())
        {
            budget.tick()?;
            for row in self.equations.watches[at].seen[place]..self.record.instance.count(atom.pred)
            {
                budget.spend(1 + binding.len() / 16)?;
                let fact = self.record.fact(atom.pred, row);
                binding.fill(Term::UNBOUND);
                if !self.is_gone(&fact.args) && atom.bind(&fact.args, &mut binding) {
                    let found = self.matches(egd, place, row, &mut binding, budget)?;
                    self.equations
                        .found
                        .extend(found.into_iter().map(|binding| (at, binding)));
                }
                self.equations.watches[at].seen[place] = row + 1;
                if !self.equations.found.is_empty() {
                    return Ok(());
                }
            }
        }
        self.equations.watches[at].plan = None;
        self.equations.awake.remove(&at);
        Ok(())
    }

    /// Enough of the matches that break `egd`, and have the fact at `row` for the atom at `place`.
    fn matches(
        &mut self,
        egd: &Egd,
        place: usize,
        row: usize,
        binding: &mut [Term],
        budget: &Budget,
    ) -> Limited<Vec<Tuple>> {
        let (Watch { groups, plan, .. }, mut found) =
            (&mut self.equations.watches[egd.number - 1], Vec::new());
        let mut consider = |binding: &[Term]| {
            found.extend(
                egd.unmet(binding)
                    .next()
                    .map(|_| Tuple::from_slice(binding)),
            );
            ControlFlow::Continue(())
        };
        if let Some(groups) = groups {
            for partner in groups.enter(place, row, binding) {
                let rows = if place == 1 || groups.is_symmetric {
                    [partner as usize, row]
                } else {
                    [row, partner as usize]
                };
                binding.fill(Term::UNBOUND);
                for (atom, row) in egd.body().iter().zip(rows) {
                    atom.bind(&self.record.fact(atom.pred, row).args, binding);
                }
                let _ = consider(binding);
            }
            return Ok(found);
        }
        let instance = &self
            .merging
            .as_ref()
            .map_or(&self.record, |merging| &merging.current)
            .instance;
        if plan.as_ref().is_none_or(|(planned, _)| *planned != place) {
            let others: Vec<Atom> = [&egd.body()[..place], &egd.body()[place + 1..]].concat();
            let equated: Set<usize> = egd
                .equalities()
                .as_flattened()
                .iter()
                .filter_map(|side| side.as_var())
                .collect();
            budget.spend(others.len())?;
            let is_bound = |var: usize| binding[var] != Term::UNBOUND;
            *plan = Some((
                place,
                Plan::new(
                    &others,
                    is_bound,
                    |var| equated.contains(&var),
                    None,
                    instance,
                ),
            ));
        }
        if let Some((_, plan)) = plan {
            plan.run(instance, binding, budget, consider)?;
        }
        Ok(found)
    }

    /// Calls `found` on one match for each set of equalities that some egd still asks for; true if it broke off.
    /// The first is that of the next step.
    pub(super) fn each_equation(
        &self,
        budget: &Budget,
        mut found: impl FnMut(Equation<'_>) -> ControlFlow<()>,
    ) -> Limited<bool> {
        let Some((next, binding)) = self.equations.found.front() else {
            return Ok(false);
        };
        let (egds, mut seen) = (self.start.theory.egds(), Set::default());
        let mut visit = |egd: &Egd, binding: &[Term]| {
            let asked = Vec::from_iter(
                egd.unmet(binding)
                    .map(|[one, other]| [one.min(other), one.max(other)]),
            );
            let is_new =
                !asked.is_empty() && !self.is_gone(binding) && seen.insert((egd.number, asked));
            if is_new {
                found(Equation { egd, binding })
            } else {
                ControlFlow::Continue(())
            }
        };
        if visit(&egds[*next], binding).is_break() {
            return Ok(true);
        }
        for egd in egds {
            let unbound = vec![Term::UNBOUND; egd.var_count()];
            if each_match(
                egd.body(),
                &self.joinable().instance,
                unbound,
                budget,
                |it| visit(egd, it),
            )?
            .is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
