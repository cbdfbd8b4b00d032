//! Terms, predicates and atoms.

use std::fmt;
use std::hash::{Hash, Hasher};

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::{Map, OrderedMap, OrderedSet};

const TAG_SHIFT: u32 = 30;
const INDEX_MASK: u32 = (1 << TAG_SHIFT) - 1;
const CONSTANT: u32 = 0;
const NULL: u32 = 1;
const VARIABLE: u32 = 2;

/// A constant, a labelled null or a variable, in one word. Constants sort first, then nulls.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// A short list of terms.
pub type Tuple = SmallVec<[Term; 4]>;

impl Term {
    /// The value of a variable that has none yet.
    pub const UNBOUND: Term = Term(u32::MAX);

    const fn tagged(tag: u32, index: usize) -> Term {
        debug_assert!(index <= INDEX_MASK as usize);
        Term(tag << TAG_SHIFT | index as u32)
    }

    pub(super) const fn constant(index: usize) -> Term {
        Term::tagged(CONSTANT, index)
    }

    pub const fn null(index: usize) -> Term {
        Term::tagged(NULL, index)
    }

    pub const fn var(index: usize) -> Term {
        Term::tagged(VARIABLE, index)
    }

    pub const fn is_const(self) -> bool {
        self.0 >> TAG_SHIFT == CONSTANT
    }

    pub const fn is_null(self) -> bool {
        self.0 >> TAG_SHIFT == NULL
    }

    pub const fn is_var(self) -> bool {
        self.0 >> TAG_SHIFT == VARIABLE
    }

    /// The number of this term among those of its kind.
    pub const fn index(self) -> usize {
        (self.0 & INDEX_MASK) as usize
    }

    pub fn as_var(self) -> Option<usize> {
        self.is_var().then(|| self.index())
    }

    /// This term under an assignment to variables.
    #[inline]
    pub fn under(self, binding: &[Term]) -> Term {
        if self.is_var() {
            binding[self.index()]
        } else {
            self
        }
    }

    /// A variable renamed `offset` places up.
    pub fn shifted(self, offset: usize) -> Term {
        if self.is_var() {
            Term::var(self.index() + offset)
        } else {
            self
        }
    }

    /// A variable as the null of the same number: freezing turns a query into a database.
    pub fn frozen(self) -> Term {
        if self.is_var() {
            Term::null(self.index())
        } else {
            self
        }
    }

    /// The inverse of [`Term::frozen`].
    pub fn thawed(self) -> Term {
        if self.is_null() {
            Term::var(self.index())
        } else {
            self
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            ["c", "_:", "x", "?"][(self.0 >> TAG_SHIFT) as usize],
            self.index()
        )
    }
}

/// A predicate: an interned name, an arity and a helper flag. The id determines the rest.
#[derive(Clone, Copy, Eq, PartialOrd, Ord)]
pub struct Pred {
    pub(super) id: u32,
    pub(super) arity: u16,
    pub(super) helper: bool,
}

impl Pred {
    pub const MAX_ARITY: usize = u16::MAX as usize;
    /// The helper for `owl:Thing`, with which every symbol table begins.
    pub const THING: Pred = Pred {
        id: 0,
        arity: 1,
        helper: true,
    };

    /// The helper that holds of the constants and of no null. It keeps a SWRL rule to named individuals.
    pub const NAMED: Pred = Pred {
        id: 1,
        arity: 1,
        helper: true,
    };

    pub fn arity(self) -> usize {
        self.arity.into()
    }

    /// Helpers are made by imports and normalisations, and are no part of the schema `*`.
    pub fn is_helper(self) -> bool {
        self.helper
    }

    /// A small number that no other predicate of the session has.
    pub fn index(self) -> usize {
        self.id as usize
    }
}

impl PartialEq for Pred {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Hash for Pred {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Pred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P{}", self.id)
    }
}

/// A set of predicates, as one bit for each.
#[derive(Clone, Debug, Default)]
pub struct PredSet(FixedBitSet);

impl PredSet {
    pub fn contains(&self, pred: Pred) -> bool {
        self.0.contains(pred.index())
    }

    /// Adds a predicate; false if it was there.
    pub fn insert(&mut self, pred: Pred) -> bool {
        self.0.grow(pred.index() + 1);
        !self.0.put(pred.index())
    }
}

/// A predicate applied to as many terms as its arity. A fact is an atom without variables.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub pred: Pred,
    pub args: Tuple,
}

impl Atom {
    pub fn new(pred: Pred, args: impl IntoIterator<Item = Term>) -> Atom {
        Atom {
            pred,
            args: args.into_iter().collect(),
        }
    }

    /// `P(x0, ..., xn)`.
    pub fn generic(pred: Pred) -> Atom {
        Atom::new(pred, (0..pred.arity()).map(Term::var))
    }

    /// Every atom of `pred` over `terms`, of which there is at least one. The first place changes fastest.
    pub fn all_over(pred: Pred, terms: &OrderedSet<Term>) -> impl Iterator<Item = Atom> + '_ {
        (0..terms.len().saturating_pow(pred.arity.into())).map(move |mut number| {
            let digit = |_| {
                let term = terms[number % terms.len()];
                number /= terms.len();
                term
            };
            Atom::new(pred, (0..pred.arity()).map(digit))
        })
    }

    #[inline]
    pub fn map(&self, mut f: impl FnMut(Term) -> Term) -> Atom {
        let mut args = Tuple::from_slice(&self.args);
        args.iter_mut().for_each(|term| *term = f(*term));
        Atom {
            pred: self.pred,
            args,
        }
    }

    pub fn under(&self, binding: &[Term]) -> Atom {
        self.map(|term| term.under(binding))
    }

    /// The variables, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = usize> + '_ {
        self.args.iter().filter_map(|term| term.as_var())
    }

    pub fn has(&self, term: Term) -> bool {
        self.args.contains(&term)
    }

    /// Extends `binding` so that it maps this atom's terms onto `row`. On failure it may be half extended.
    pub fn bind(&self, row: &[Term], binding: &mut [Term]) -> bool {
        self.args
            .iter()
            .zip(row)
            .all(|(&term, &value)| match term.as_var() {
                Some(var) if binding[var] == Term::UNBOUND => {
                    binding[var] = value;
                    true
                }
                Some(var) => binding[var] == value,
                None => term == value,
            })
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}{:?}", self.pred, self.args)
    }
}

/// The variables of `atoms`, in order of first occurrence.
pub fn variables<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> OrderedSet<usize> {
    atoms.into_iter().flat_map(Atom::vars).collect()
}

/// Groups the positions of `atoms` that are connected through terms for which `links` holds.
pub fn components(atoms: &[Atom], links: impl Fn(Term) -> bool) -> Vec<Vec<usize>> {
    let mut classes = UnionFind::new(atoms.len());
    let mut first = Map::default();
    for (at, atom) in atoms.iter().enumerate() {
        for &term in atom.args.iter().filter(|&&term| links(term)) {
            classes.union(*first.entry(term).or_insert(at), at);
        }
    }
    let mut groups = OrderedMap::<usize, Vec<usize>>::default();
    for at in 0..atoms.len() {
        groups.entry(classes.find_mut(at)).or_default().push(at);
    }
    groups.into_values().collect()
}
