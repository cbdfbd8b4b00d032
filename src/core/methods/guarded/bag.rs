//! A set of facts that is cheap when small: the contents of one node of a tree.

use smallvec::SmallVec;

use crate::logic::{Atom, Map, OrderedSet, Pred, Term, Tuple};

/// Facts numbered in the order in which they came.
#[derive(Clone, Debug, Default)]
pub struct Bag {
    facts: OrderedSet<Atom>,
    /// By predicate and term; the term [`Term::UNBOUND`] lists them all. Unary facts are not listed by term.
    index: Map<(Pred, Term), SmallVec<[u32; 4]>>,
}

impl Bag {
    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn get(&self, at: usize) -> &Atom {
        &self.facts[at]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Atom> {
        self.facts.iter()
    }

    pub fn position(&self, fact: &Atom) -> Option<usize> {
        self.facts.get_index_of(fact)
    }

    /// The number of `fact`, and whether it is new.
    pub fn insert(&mut self, fact: Atom) -> (usize, bool) {
        let (at, new) = self.facts.insert_full(fact);
        if new {
            let fact = &self.facts[at];
            let terms = if fact.args.len() > 1 {
                &fact.args[..]
            } else {
                &[]
            };
            for &term in terms.iter().chain(&[Term::UNBOUND]) {
                let list = self.index.entry((fact.pred, term)).or_default();
                if list.last() != Some(&(at as u32)) {
                    list.push(at as u32);
                }
            }
        }
        (at, new)
    }

    pub fn of_pred(&self, pred: Pred) -> &[u32] {
        self.index
            .get(&(pred, Term::UNBOUND))
            .map_or(&[], |list| list)
    }

    /// The facts that may match `pattern`, in which [`Term::UNBOUND`] stands for any term.
    pub fn candidates(&self, pattern: &Atom) -> SmallVec<[u32; 4]> {
        if !pattern.has(Term::UNBOUND) {
            return self
                .position(pattern)
                .map(|at| at as u32)
                .into_iter()
                .collect();
        }
        let lists = pattern.args.iter().map(|&term| {
            self.index
                .get(&(pattern.pred, term))
                .map_or(&[][..], |list| list)
        });
        SmallVec::from_slice(lists.min_by_key(|list| list.len()).unwrap_or(&[]))
    }
}

impl FromIterator<Atom> for Bag {
    fn from_iter<I: IntoIterator<Item = Atom>>(facts: I) -> Bag {
        let mut bag = Bag::default();
        for fact in facts {
            bag.insert(fact);
        }
        bag
    }
}

/// The terms that a node shares with its parent. The node calls them `_:0`, `_:1`, ... in this order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interface(pub Tuple);

impl Interface {
    /// The interface that `terms` span, and `terms` as the node spells them. A `rigid` term keeps its name everywhere.
    pub fn of(
        terms: impl IntoIterator<Item = Term>,
        rigid: impl Fn(Term) -> bool,
    ) -> (Interface, Tuple) {
        let mut shared = Tuple::new();
        let mut rename = |term: Term| {
            let at = shared
                .iter()
                .position(|&other| other == term)
                .unwrap_or_else(|| {
                    shared.push(term);
                    shared.len() - 1
                });
            Term::null(at)
        };
        let pattern = terms
            .into_iter()
            .map(|term| if rigid(term) { term } else { rename(term) })
            .collect();
        (Interface(shared), pattern)
    }

    /// A fact on the interface, from the node's names to the parent's.
    pub fn up(&self, fact: &Atom) -> Atom {
        fact.map(|term| {
            if term.is_null() {
                self.0[term.index()]
            } else {
                term
            }
        })
    }

    /// A fact of the parent in the node's names, if it lies on the interface. Constants outside the interface stay.
    pub fn down(&self, fact: &Atom) -> Option<Atom> {
        let rename = |term: &Term| match self.0.iter().position(|other| other == term) {
            Some(at) => Some(Term::null(at)),
            None => term.is_const().then_some(*term),
        };
        Some(Atom {
            pred: fact.pred,
            args: fact.args.iter().map(rename).collect::<Option<_>>()?,
        })
    }
}

/// Whether `term` belongs to a node alone, whose interface has `shared` terms.
pub fn is_local(term: Term, shared: usize) -> bool {
    term.is_null() && term.index() >= shared
}
