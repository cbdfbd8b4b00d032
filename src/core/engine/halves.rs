//! Egds that are keys of a join.
//!
//! The body of `A(x,k), B(x,l), A(y,k), B(y,l) -> x = y` is two copies of one *half*, which share the *key* `k, l`. It has
//! a match for each two matches of the half that agree on the key. To compare each of those with the first alone gives
//! the same equalities, and keeps a large group linear. A functional dependency is the case of one atom.

use crate::logic::{Atom, Egd, Map, Term, Tuple};

/// What a variable is to the two halves.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is in no atom that has a twin.
    Aside,
    Key,
    /// It is in the first half alone, and this variable has its place in the second.
    First(usize),
    Second,
}

/// Makes `one` a term of the first half, and `other` its twin, unless they have other roles.
fn pair(roles: &mut [Role], one: Term, other: Term) -> bool {
    let (Some(first), Some(second)) = (one.as_var(), other.as_var()) else {
        return one == other;
    };
    match (roles[first], roles[second]) {
        (Role::Aside | Role::Key, _) if first == second => roles[first] = Role::Key,
        (Role::Aside, Role::Aside) => {
            (roles[first], roles[second]) = (Role::First(second), Role::Second)
        }
        (role, _) => return role == Role::First(second),
    }
    true
}

/// A longer body is not taken apart, since that takes cubic time.
const LONGEST: usize = 32;

pub struct Halves {
    /// The first half, with the atoms that have no twin.
    pub atoms: Vec<Atom>,
    key: Vec<usize>,
    /// Each variable of the first half alone, and its twin.
    twins: Vec<[usize; 2]>,
    /// For each value of the key, the place in `values` of what its first match gives to the twins.
    firsts: Map<Tuple, usize>,
    values: Vec<Term>,
}

impl Halves {
    /// `None` unless every equality is between twins. Atoms are paired greedily, so an odd order may hide the halves.
    pub fn of(egd: &Egd) -> Option<Halves> {
        if egd.body().len() > LONGEST {
            return None;
        }
        let mut roles = vec![Role::Aside; egd.var_count()];
        let (mut rest, mut atoms) = (egd.body().to_vec(), Vec::new());
        for &[left, right] in egd.equalities() {
            let (low, high) = (left.min(right), left.max(right));
            if !pair(&mut roles, low, high) && !pair(&mut roles, high, low) {
                return None;
            }
            while let Some(at) = rest
                .iter()
                .position(|atom| atom.vars().any(|var| matches!(roles[var], Role::First(_))))
            {
                let atom = rest.remove(at);
                let (twin, paired) = rest.iter().enumerate().find_map(|(at, other)| {
                    let mut roles = (other.pred == atom.pred).then(|| roles.clone())?;
                    let mut places = atom.args.iter().zip(&other.args);
                    let fits = places.all(|(&one, &other)| pair(&mut roles, one, other));
                    fits.then_some((at, roles))
                })?;
                rest.remove(twin);
                atoms.push(atom);
                roles = paired;
            }
        }
        let is_second = |var: usize| roles[var] == Role::Second;
        if atoms.is_empty() || rest.iter().flat_map(Atom::vars).any(is_second) {
            return None;
        }
        atoms.append(&mut rest);
        let twins = roles
            .iter()
            .enumerate()
            .filter_map(|(var, role)| match *role {
                Role::First(twin) => Some([var, twin]),
                _ => None,
            });
        Some(Halves {
            atoms,
            key: Vec::from_iter((0..roles.len()).filter(|&var| roles[var] == Role::Key)),
            twins: twins.collect(),
            firsts: Map::default(),
            values: Vec::new(),
        })
    }

    pub fn is_key(&self, var: usize) -> bool {
        self.key.contains(&var)
    }

    /// Makes a match of the half one of the whole body, in which the first match with its key comes first.
    pub fn complete(&mut self, binding: &mut [Term]) {
        let key = self.key.iter().map(|&var| binding[var]).collect();
        let first = *self.firsts.entry(key).or_insert(self.values.len());
        if first == self.values.len() {
            self.values
                .extend(self.twins.iter().map(|&[var, _]| binding[var]));
        }
        for (&[var, twin], &value) in self.twins.iter().zip(&self.values[first..]) {
            binding[twin] = std::mem::replace(&mut binding[var], value);
        }
    }
}
