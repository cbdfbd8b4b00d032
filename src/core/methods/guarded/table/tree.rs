//! Proof trees of the left side, and the databases that are read off them.

use std::rc::Rc;

use super::left::Instantiation;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, OrderedSet, Pred, Term, Tuple};

/// A proof tree with shared subtrees. A child that is `None` is a fact of the database.
pub struct Tree {
    bag: Rc<Instantiation>,
    children: Vec<Option<Rc<Tree>>>,
    /// The number of bags and facts once it is unfolded.
    pub size: u64,
}

impl Tree {
    pub fn new(bag: Rc<Instantiation>, children: Vec<Option<Rc<Tree>>>) -> Rc<Tree> {
        let size = children.iter().fold(1u64, |size, child| {
            size.saturating_add(child.as_ref().map_or(1, |child| child.size))
        });
        Rc::new(Tree {
            bag,
            children,
            size,
        })
    }

    /// The predicate that it proves.
    pub fn pred(&self) -> Pred {
        self.bag.call.pred
    }

    /// The expansion, with fresh terms in each bag.
    pub fn unfold(&self, budget: &Budget) -> Limited<Expansion> {
        let mut bags = Vec::new();
        let mut next = self.bag.shared;
        let mut stack = vec![(self, None, (0..next).map(Term::null).collect::<Tuple>())];
        while let Some((tree, parent, mut terms)) = stack.pop() {
            budget.spend(8 + tree.children.len() / 16)?;
            let fresh = tree.bag.width - tree.bag.shared;
            terms.extend((next..next + fresh).map(Term::null));
            next += fresh;
            let real = |term: Term| {
                if term.is_null() {
                    terms[term.index()]
                } else {
                    term
                }
            };
            let mut facts = Vec::new();
            for (child, subtree) in tree.bag.body.iter().zip(&tree.children).rev() {
                match subtree {
                    Some(subtree) => stack.push((
                        subtree,
                        Some(bags.len()),
                        child.interface.0.iter().map(|&term| real(term)).collect(),
                    )),
                    None => facts.push(child.atom.map(real)),
                }
            }
            facts.reverse();
            let atom = tree.bag.call.map(real);
            bags.push(ExpansionBag {
                parent,
                atom,
                terms,
                facts,
            });
        }
        Ok(Expansion { bags })
    }
}

/// A long chain of subtrees is taken apart in a loop, since recursion could exhaust the stack.
impl Drop for Tree {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.children);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut tree) = orphan.and_then(Rc::into_inner) {
                orphans.append(&mut tree.children);
            }
        }
    }
}

/// One rule instance of an expansion. It meets the rest of the tree only in the terms of `atom`.
#[derive(Clone, Debug)]
pub struct ExpansionBag {
    pub parent: Option<usize>,
    /// What the subtree proves.
    pub atom: Atom,
    /// Its nulls; constants are in every bag.
    pub terms: Tuple,
    /// The facts of the database that the rule uses.
    pub facts: Vec<Atom>,
}

/// A database on which the left side derives the atom of the first bag, as a tree decomposition in preorder.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub bags: Vec<ExpansionBag>,
}

impl Expansion {
    /// A database as one bag.
    pub fn flat(atom: Atom, facts: Vec<Atom>) -> Expansion {
        let terms: OrderedSet<Term> = facts
            .iter()
            .flat_map(|fact| &fact.args)
            .copied()
            .filter(|term| term.is_null())
            .collect();
        Expansion {
            bags: vec![ExpansionBag {
                parent: None,
                atom,
                terms: terms.into_iter().collect(),
                facts,
            }],
        }
    }

    pub fn database(&self) -> Instance {
        self.bags
            .iter()
            .flat_map(|bag| bag.facts.iter().cloned())
            .collect()
    }

    pub fn root(&self) -> &Atom {
        &self.bags[0].atom
    }

    pub fn depths(&self) -> Vec<usize> {
        let mut depths = Vec::with_capacity(self.bags.len());
        for bag in &self.bags {
            depths.push(bag.parent.map_or(0, |parent: usize| depths[parent] + 1));
        }
        depths
    }
}
