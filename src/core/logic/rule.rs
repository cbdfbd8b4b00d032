//! Tuple-generating dependencies and negative constraints.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::vars::Renumbering;
use super::{Atom, Cq, Term, VarNames};

/// `body -> exists z̄. head`. Variables are numbered by first occurrence, so the body's come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tgd {
    /// The hash of the atoms. Edited ontologies are compared rule by rule, so it is wanted often.
    digest: u64,
    /// The body and then the head. Most rules of an ontology fit here, and so are read in one go.
    atoms: SmallVec<[Atom; 3]>,
    body_length: u32,
    universal: u32,
    var_count: u32,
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
        body.iter_mut()
            .for_each(|atom| numbering.apply(&mut atom.args));
        let universal = numbering.count() as u32;
        head.iter_mut()
            .for_each(|atom| numbering.apply(&mut atom.args));
        let digest = FxBuildHasher.hash_one((&body, &head));
        let body_length = body.len() as u32;
        let mut atoms = SmallVec::with_capacity(body.len() + head.len());
        atoms.extend(body);
        atoms.extend(head);
        Tgd {
            digest,
            atoms,
            body_length,
            universal,
            var_count: numbering.count() as u32,
            names: numbering.carry(names),
        }
    }

    #[inline]
    pub fn body(&self) -> &[Atom] {
        &self.atoms[..self.body_length as usize]
    }

    #[inline]
    pub fn head(&self) -> &[Atom] {
        &self.atoms[self.body_length as usize..]
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter()
    }

    pub fn names(&self) -> &VarNames {
        &self.names
    }

    pub fn var_count(&self) -> usize {
        self.var_count as usize
    }

    /// The variables of the body.
    pub fn universals(&self) -> Range<usize> {
        0..self.universal as usize
    }

    /// The variables of the head alone.
    pub fn existentials(&self) -> Range<usize> {
        self.universal as usize..self.var_count()
    }

    pub fn is_existential(&self, term: Term) -> bool {
        term.as_var()
            .is_some_and(|var| var >= self.universal as usize)
    }

    /// The variables in both body and head, ascending.
    pub fn frontier(&self) -> Vec<usize> {
        let mut frontier: Vec<usize> = self
            .head()
            .iter()
            .flat_map(Atom::vars)
            .filter(|&v| v < self.universal as usize)
            .collect();
        frontier.sort_unstable();
        frontier.dedup();
        frontier
    }

    pub fn is_full(&self) -> bool {
        self.universal == self.var_count
    }

    pub fn is_linear(&self) -> bool {
        self.body().iter().all(|atom| *atom == self.body()[0])
    }

    /// The first body atom that holds all of `vars`.
    pub fn atom_holding(&self, vars: &[usize]) -> Option<usize> {
        self.body().iter().position(|atom| {
            atom.args.len() >= vars.len() && vars.iter().all(|&v| atom.has(Term::var(v)))
        })
    }

    /// The first body atom that holds every variable of the body.
    pub fn guard(&self) -> Option<usize> {
        self.body().iter().position(|atom| {
            atom.args.len() >= self.universal as usize
                && self.universals().all(|var| atom.has(Term::var(var)))
        })
    }

    /// A fact tgd counts as guarded.
    pub fn is_guarded(&self) -> bool {
        self.body().is_empty() || self.guard().is_some()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.atoms()
            .flat_map(|atom| &atom.args)
            .copied()
            .filter(|term| term.is_const())
    }

    /// The same tgd with each atom replaced.
    pub fn map(&self, mut f: impl FnMut(&Atom) -> Atom) -> Tgd {
        Tgd::named(
            self.body().iter().map(&mut f).collect(),
            self.head().iter().map(&mut f).collect(),
            &self.names,
        )
    }

    /// The body and the head as CQs on the frontier: the tgd says that the first implies the second.
    pub fn sides(&self) -> (Cq, Cq) {
        let frontier = self.frontier();
        let side = |atoms: &[Atom]| {
            Cq::named(
                frontier.iter().map(|&v| Term::var(v)),
                atoms.to_vec(),
                &self.names,
            )
        };
        (side(self.body()), side(self.head()))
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
        Rule {
            number: 0,
            label: None,
            tgd: Arc::new(tgd),
        }
    }

    /// `tgd`, recorded as derived from this rule.
    pub fn derive(&self, tgd: Tgd) -> Rule {
        Rule {
            number: self.number,
            label: self.label.clone(),
            tgd: Arc::new(tgd),
        }
    }

    /// A rule for each head atom. Together they are equivalent to this one, if it is full.
    pub fn single_headed(&self) -> impl Iterator<Item = Rule> + '_ {
        self.head().iter().map(|atom| match self.head() {
            [_] => self.clone(),
            _ => self.derive(Tgd::named(
                self.body().to_vec(),
                vec![atom.clone()],
                self.names(),
            )),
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
