//! The numbers and the names of variables.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Map, Set, Term};

/// Variables below this are renumbered through an array. A small part of a huge query must not pay for a huge one.
const DENSE: usize = 1 << 12;

/// How variables were spelled, by number; an empty entry has no name yet. Names play no part in equality.
#[derive(Clone, Debug, Default)]
pub struct VarNames(Option<Arc<[Box<str>]>>);

/// `?x` and `x` are one variable.
fn bare(name: &str) -> &str {
    name.trim_start_matches('?')
}

impl VarNames {
    pub fn new<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Self {
        VarNames(Some(
            names.into_iter().map(|name| name.as_ref().into()).collect(),
        ))
    }

    pub fn get(&self, var: usize) -> Option<&str> {
        self.0
            .as_ref()?
            .get(var)
            .map(|name| &**name)
            .filter(|name| !name.is_empty())
    }

    /// The names that were given.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .flat_map(|names| names.iter())
            .map(|name| &**name)
            .filter(|name| !name.is_empty())
    }

    /// Distinct names for the variables `0..count`: the given ones, and `x`, `y`, `z`, ... for the rest.
    pub fn spelled(&self, count: usize) -> Vec<String> {
        let given: Set<&str> = (0..count)
            .filter_map(|var| self.get(var))
            .map(bare)
            .collect();
        let upper = !given.is_empty()
            && given
                .iter()
                .all(|name| name.starts_with(char::is_uppercase));
        let letters = if upper {
            ["X", "Y", "Z", "U", "V", "W"]
        } else {
            ["x", "y", "z", "u", "v", "w"]
        };
        let mut fresh = (0usize..)
            .map(|n| {
                if n < 6 {
                    letters[n].to_owned()
                } else {
                    format!("{}{}", letters[n % 6], n / 6)
                }
            })
            .filter(|name| !given.contains(name.as_str()));
        let mut used = Set::default();
        (0..count)
            .map(|var| match self.get(var) {
                Some(name) if used.insert(bare(name)) => name.to_owned(),
                _ => fresh.next().unwrap_or_default(),
            })
            .collect()
    }
}

impl PartialEq for VarNames {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for VarNames {}

impl Hash for VarNames {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Numbers variables from 0 in the order in which they are met.
#[derive(Default)]
pub(super) struct Renumbering {
    /// The new number of each old one, or `u32::MAX`.
    dense: SmallVec<[u32; 16]>,
    sparse: Map<u32, u32>,
    /// The old number of each new one.
    old: SmallVec<[u32; 16]>,
}

impl Renumbering {
    pub fn apply(&mut self, terms: &mut [Term]) {
        for term in terms {
            let Some(var) = term.as_var() else { continue };
            let new = if var < DENSE {
                if var >= self.dense.len() {
                    self.dense.resize(var + 1, u32::MAX);
                }
                &mut self.dense[var]
            } else {
                self.sparse.entry(var as u32).or_insert(u32::MAX)
            };
            if *new == u32::MAX {
                *new = self.old.len() as u32;
                self.old.push(var as u32);
            }
            *term = Term::var(*new as usize);
        }
    }

    pub fn count(&self) -> usize {
        self.old.len()
    }

    /// The same names, by the new numbers.
    pub fn carry(&self, names: &VarNames) -> VarNames {
        if names.0.is_none()
            || self
                .old
                .iter()
                .enumerate()
                .all(|(new, &old)| new == old as usize)
        {
            return names.clone();
        }
        VarNames::new(
            self.old
                .iter()
                .map(|&old| names.get(old as usize).unwrap_or("")),
        )
    }
}
