//! The parts of a query that can match by themselves, each with a predicate of its own.

use fixedbitset::FixedBitSet;

use crate::logic::{Atom, Cq, Helpers, Map, OrderedMap, Pred, Term};

/// Some atoms of one disjunct. The fact `pred(b̄)` says that they hold with `b̄` for the *boundary*: their answer
/// variables, and those that other atoms share. A tentacle is a part, and so is a partial match in a subtree.
#[derive(Clone, Debug)]
pub struct Part {
    pub disjunct: usize,
    pub atoms: FixedBitSet,
    /// The part's predicate on its boundary variables.
    pub head: Atom,
}

/// One disjunct, with the atoms that hold each variable.
#[derive(Clone, Debug)]
pub struct Goal {
    pub cq: Cq,
    holders: Vec<Vec<usize>>,
    /// For each atom, the parts that include it.
    including: Vec<Vec<usize>>,
}

impl Goal {
    /// Whether a variable still matters once `atoms` are matched.
    fn is_boundary(&self, var: usize, atoms: &FixedBitSet) -> bool {
        var < self.cq.answer_vars() || self.open_holder(var, atoms).is_some()
    }

    /// Unbinds the variables of `pattern`, the latest piece of `atoms`, that no longer matter. Matches that differ
    /// only there then merge.
    pub fn unbind_inner(&self, pattern: &Atom, atoms: &FixedBitSet, binding: &mut [Term]) {
        pattern
            .vars()
            .filter(|&var| !self.is_boundary(var, atoms))
            .for_each(|var| binding[var] = Term::UNBOUND);
    }

    /// The first atom outside `atoms` that holds `var`.
    pub fn open_holder(&self, var: usize, atoms: &FixedBitSet) -> Option<usize> {
        self.holders[var]
            .iter()
            .copied()
            .find(|&at| !atoms.contains(at))
    }

    pub fn no_atoms(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.cq.body().len())
    }

    /// The boundary of `atoms`, ascending.
    pub fn boundary(&self, atoms: &FixedBitSet) -> Vec<Term> {
        let mut vars: Vec<usize> = atoms
            .ones()
            .flat_map(|at| self.cq.body()[at].vars())
            .collect();
        vars.sort_unstable();
        vars.dedup();
        vars.into_iter()
            .filter(|&var| self.is_boundary(var, atoms))
            .map(Term::var)
            .collect()
    }
}

/// One way to account for an atom of a goal: by a fact of its own, or by a fact of a part that includes it.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub pattern: &'a Atom,
    atom: usize,
    part: Option<&'a Part>,
}

impl Piece<'_> {
    /// `covered` with this piece's atoms, unless they overlap.
    pub fn extend(&self, covered: &FixedBitSet) -> Option<FixedBitSet> {
        let mut more = covered.clone();
        match self.part {
            Some(part) if !part.atoms.is_disjoint(covered) => return None,
            Some(part) => more.union_with(&part.atoms),
            None => more.insert(self.atom),
        }
        Some(more)
    }
}

/// The disjuncts to match, and the parts met so far. A Boolean disjunct gives every answer.
#[derive(Clone)]
pub struct Parts {
    pub goals: Vec<Goal>,
    parts: OrderedMap<(usize, FixedBitSet), Part>,
    /// The disjuncts and atoms at which a fact of each predicate can start a match.
    starts: Map<Pred, Vec<(usize, usize)>>,
    by_pred: Map<Pred, usize>,
    pub helpers: Helpers,
}

impl Parts {
    pub fn new(disjuncts: &[Cq], helpers: Helpers) -> Parts {
        let mut starts = Map::<Pred, Vec<_>>::default();
        let goal = |(disjunct, cq): (usize, &Cq)| {
            let mut holders = vec![Vec::new(); cq.var_count()];
            for (at, atom) in cq.body().iter().enumerate() {
                atom.vars().for_each(|var| holders[var].push(at));
                starts.entry(atom.pred).or_default().push((disjunct, at));
            }
            Goal {
                cq: cq.clone(),
                holders,
                including: vec![Vec::new(); cq.body().len()],
            }
        };
        let goals = disjuncts.iter().enumerate().map(goal).collect();
        Parts {
            goals,
            parts: OrderedMap::default(),
            starts,
            by_pred: Map::default(),
            helpers,
        }
    }

    /// Whether some variable may land outside the database. If none may, there are no parts.
    pub fn has_existentials(&self) -> bool {
        self.goals
            .iter()
            .any(|goal| goal.cq.answer_vars() < goal.cq.var_count())
    }

    /// Whether facts of `pred` can take part in a match.
    pub fn uses(&self, pred: Pred) -> bool {
        self.starts.contains_key(&pred) || self.by_pred.contains_key(&pred)
    }

    pub fn part(&self, pred: Pred) -> Option<&Part> {
        self.by_pred.get(&pred).map(|&at| &self.parts[at])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Part> {
        self.parts.values()
    }

    /// The fact that says that `atoms` of a disjunct hold under `binding`.
    pub fn fact(&mut self, disjunct: usize, atoms: FixedBitSet, binding: &[Term]) -> Atom {
        let (goal, next) = (&mut self.goals[disjunct], self.parts.len());
        let part = self
            .parts
            .entry((disjunct, atoms))
            .or_insert_with_key(|(_, atoms)| {
                let boundary = goal.boundary(atoms);
                let head = Atom::new(self.helpers.fresh("tentacle", boundary.len()), boundary);
                self.by_pred.insert(head.pred, next);
                atoms.ones().for_each(|at| goal.including[at].push(next));
                Part {
                    disjunct,
                    atoms: atoms.clone(),
                    head,
                }
            });
        part.head.under(binding)
    }

    /// The pieces that account for one atom of a disjunct.
    pub fn pieces(&self, disjunct: usize, atom: usize) -> impl Iterator<Item = Piece<'_>> {
        let goal = &self.goals[disjunct];
        let parts = goal.including[atom].iter().map(|&at| &self.parts[at]);
        let own = Piece {
            pattern: &goal.cq.body()[atom],
            atom,
            part: None,
        };
        [own].into_iter().chain(parts.map(move |part| Piece {
            pattern: &part.head,
            atom,
            part: Some(part),
        }))
    }

    /// The pieces that a fact of `pred` can be, each with its disjunct.
    pub fn starts(&self, pred: Pred) -> impl Iterator<Item = (usize, Piece<'_>)> {
        let atoms = self.starts.get(&pred).into_iter().flatten();
        let atoms = atoms.map(|&(disjunct, atom)| {
            (
                disjunct,
                Piece {
                    pattern: &self.goals[disjunct].cq.body()[atom],
                    atom,
                    part: None,
                },
            )
        });
        atoms.chain(self.part(pred).map(|part| {
            (
                part.disjunct,
                Piece {
                    pattern: &part.head,
                    atom: 0,
                    part: Some(part),
                },
            )
        }))
    }
}
