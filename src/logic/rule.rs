//! Tuple-generating dependencies and negative constraints.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Atom, Cq, Set, Term};

/// How variables were spelled, by number; an empty entry has no name yet. Names play no part in equality.
#[derive(Clone, Debug, Default)]
pub struct VarNames(Option<Arc<[Box<str>]>>);

/// `?x` and `x` are one variable.
fn bare(name: &str) -> &str {
    name.trim_start_matches('?')
}

impl VarNames {
    pub fn new<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Self {
        VarNames(Some(names.into_iter().map(|name| name.as_ref().into()).collect()))
    }

    pub fn get(&self, var: usize) -> Option<&str> {
        self.0.as_ref()?.get(var).map(|name| &**name).filter(|name| !name.is_empty())
    }

    /// The names that were given.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|names| names.iter()).map(|name| &**name).filter(|name| !name.is_empty())
    }

    /// Distinct names for the variables `0..count`: the given ones, and `x`, `y`, `z`, ... for the rest.
    pub fn spelled(&self, count: usize) -> Vec<String> {
        let given: Set<&str> = (0..count).filter_map(|var| self.get(var)).map(bare).collect();
        let upper = !given.is_empty() && given.iter().all(|name| name.starts_with(char::is_uppercase));
        let letters = if upper { ["X", "Y", "Z", "U", "V", "W"] } else { ["x", "y", "z", "u", "v", "w"] };
        let mut fresh = (0usize..)
            .map(|n| if n < 6 { letters[n].to_owned() } else { format!("{}{}", letters[n % 6], n / 6) })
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
    new: SmallVec<[u32; 16]>,
    old: SmallVec<[u32; 16]>,
}

impl Renumbering {
    pub fn apply(&mut self, terms: &mut [Term]) {
        for term in terms {
            let Some(var) = term.as_var() else { continue };
            if var >= self.new.len() {
                self.new.resize(var + 1, u32::MAX);
            }
            if self.new[var] == u32::MAX {
                self.new[var] = self.old.len() as u32;
                self.old.push(var as u32);
            }
            *term = Term::var(self.new[var] as usize);
        }
    }

    pub fn count(&self) -> usize {
        self.old.len()
    }

    pub fn carry(&self, names: &VarNames) -> VarNames {
        if names.0.is_none() || self.old.iter().enumerate().all(|(new, &old)| new == old as usize) {
            return names.clone();
        }
        VarNames::new(self.old.iter().map(|&old| names.get(old as usize).unwrap_or("")))
    }
}

/// `body -> exists z̄. head`. Variables are numbered by first occurrence, so the body's come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tgd {
    /// The hash of the atoms. Edited ontologies are compared rule by rule, so it is wanted often.
    digest: u64,
    body: Vec<Atom>,
    head: Vec<Atom>,
    universal: usize,
    var_count: usize,
    names: VarNames,
}

impl Hash for Tgd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

impl Tgd {
    pub fn new(body: Vec<Atom>, head: Vec<Atom>) -> Tgd {
        Tgd::named(body, head, &VarNames::default())
    }

    pub fn named(mut body: Vec<Atom>, mut head: Vec<Atom>, names: &VarNames) -> Tgd {
        let mut numbering = Renumbering::default();
        body.iter_mut().for_each(|atom| numbering.apply(&mut atom.args));
        let universal = numbering.count();
        head.iter_mut().for_each(|atom| numbering.apply(&mut atom.args));
        Tgd {
            digest: FxBuildHasher.hash_one((&body, &head)),
            body,
            head,
            universal,
            var_count: numbering.count(),
            names: numbering.carry(names),
        }
    }

    pub fn body(&self) -> &[Atom] {
        &self.body
    }

    pub fn head(&self) -> &[Atom] {
        &self.head
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }

    pub fn names(&self) -> &VarNames {
        &self.names
    }

    pub fn var_count(&self) -> usize {
        self.var_count
    }

    /// The variables of the body.
    pub fn universals(&self) -> Range<usize> {
        0..self.universal
    }

    /// The variables of the head alone.
    pub fn existentials(&self) -> Range<usize> {
        self.universal..self.var_count
    }

    pub fn is_existential(&self, term: Term) -> bool {
        term.as_var().is_some_and(|var| var >= self.universal)
    }

    /// The variables in both body and head, ascending.
    pub fn frontier(&self) -> Vec<usize> {
        let mut frontier: Vec<usize> = self.head.iter().flat_map(Atom::vars).filter(|&v| v < self.universal).collect();
        frontier.sort_unstable();
        frontier.dedup();
        frontier
    }

    pub fn is_full(&self) -> bool {
        self.universal == self.var_count
    }

    pub fn is_linear(&self) -> bool {
        self.body.iter().all(|atom| *atom == self.body[0])
    }

    /// The first body atom that holds all of `vars`.
    pub fn atom_holding(&self, vars: &[usize]) -> Option<usize> {
        self.body.iter().position(|atom| atom.args.len() >= vars.len() && vars.iter().all(|&v| atom.has(Term::var(v))))
    }

    /// The first body atom that holds every variable of the body.
    pub fn guard(&self) -> Option<usize> {
        self.body
            .iter()
            .position(|atom| atom.args.len() >= self.universal && self.universals().all(|var| atom.has(Term::var(var))))
    }

    /// A fact tgd counts as guarded.
    pub fn is_guarded(&self) -> bool {
        self.body.is_empty() || self.guard().is_some()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.atoms().flat_map(|atom| &atom.args).copied().filter(|term| term.is_const())
    }

    /// The same tgd with each atom replaced.
    pub fn map(&self, mut f: impl FnMut(&Atom) -> Atom) -> Tgd {
        Tgd::named(self.body.iter().map(&mut f).collect(), self.head.iter().map(&mut f).collect(), &self.names)
    }

    /// The body and the head as CQs on the frontier: the tgd says that the first implies the second.
    pub fn sides(&self) -> (Cq, Cq) {
        let frontier = self.frontier();
        let side = |atoms: &[Atom]| Cq::named(frontier.iter().map(|&v| Term::var(v)), atoms.to_vec(), &self.names);
        (side(&self.body), side(&self.head))
    }
}

/// A tgd with its place in an ontology. A derived rule keeps the number and label of its source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// Counted from 1; 0 for a rule that no single tgd of the user's stands behind.
    pub number: usize,
    pub label: Option<Arc<str>>,
    pub tgd: Arc<Tgd>,
}

impl Rule {
    pub fn new(tgd: Tgd) -> Rule {
        Rule { number: 0, label: None, tgd: Arc::new(tgd) }
    }

    /// `tgd`, recorded as derived from this rule.
    pub fn derive(&self, tgd: Tgd) -> Rule {
        Rule { number: self.number, label: self.label.clone(), tgd: Arc::new(tgd) }
    }

    /// A rule for each head atom. Together they are equivalent to this one, if it is full.
    pub fn single_headed(&self) -> impl Iterator<Item = Rule> + '_ {
        self.head().iter().map(|atom| match self.head() {
            [_] => self.clone(),
            _ => self.derive(Tgd::named(self.body().to_vec(), vec![atom.clone()], self.names())),
        })
    }
}

impl Deref for Rule {
    type Target = Tgd;

    fn deref(&self) -> &Tgd {
        &self.tgd
    }
}

/// `body -> false`, kept as the Boolean CQ that detects a violation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub label: Option<Arc<str>>,
    pub body: Cq,
}
