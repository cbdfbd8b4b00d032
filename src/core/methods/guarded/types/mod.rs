//! The guarded chase with one subtree per type.
//!
//! What grows below a trigger depends only on its rule, the pattern of its frontier, and the facts there that the
//! subtree reads: its *type*. A node *exports* the facts that it derives on its frontier, and *wants* those that it
//! would read. A parent that has a wanted fact moves the trigger to the type that is given it. There are finitely many
//! types, so the graph of them is the whole guarded chase forest of the paper's appendix, folded.

mod border;
mod descent;
mod forest;
mod node;
mod run;
mod settle;
mod unfold;
mod wants;

use std::ops::ControlFlow;

use border::Borders;
pub use descent::{Depth, Descent};
pub use forest::ForestNode;
use node::{Node, Origin, Type, TypeId};
use run::Run;
use wants::Readings;

use super::bag::Bag;
use super::ground::{Fact, Ground, TriggerId};
use super::index::Index;
use super::{Parts, cover};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation};
use crate::logic::{Atom, Cq, Map, OrderedSet, Pred, Set, Term};
use crate::methods::regular::Local;

/// Most roots have fewer facts than this.
const USUAL_ROOT: usize = 64;

/// An evaluator for local rules and a query. It keeps its types from one database to the next, and survives a spent
/// budget.
pub struct Types {
    pub(super) ground: Ground,
    pub parts: Parts,
    /// The constants of the rules and the query, which every node knows by name.
    rigid: Set<Term>,
    has_joins: bool,
    /// The types that have occurred, and the node of each.
    kinds: OrderedSet<Type>,
    nodes: Vec<Node>,
    /// The type of each trigger that has occurred, with no fact given.
    plain_kinds: Map<TriggerId, TypeId>,
    /// The nodes below this number can grow no more.
    settled: usize,
    agenda: Vec<TypeId>,
    borders: Borders,
    readings: Readings,
    /// Working space for a root, for another node, and for a set of facts.
    root_run: Run,
    node_run: Run,
    scratch: Run,
}

/// A database with all that the rules entail on it.
pub struct Root {
    node: Node,
    /// The term of the database behind each null of the node.
    terms: OrderedSet<Term>,
}

impl Root {
    fn real(&self, term: Term) -> Term {
        if term.is_null() {
            self.terms[term.index()]
        } else {
            term
        }
    }
}

impl Types {
    pub fn new(rules: &Local, parts: Parts) -> Types {
        let asked = parts
            .goals
            .iter()
            .flat_map(|goal| goal.cq.terms())
            .filter(|term| term.is_const());
        Types {
            ground: Ground::new(Index::new(rules)),
            rigid: rules
                .all()
                .flat_map(|rule| rule.constants())
                .chain(asked)
                .collect(),
            has_joins: rules.rules().iter().any(|rule| !rule.is_guarded()),
            parts,
            kinds: OrderedSet::default(),
            nodes: Vec::new(),
            plain_kinds: Map::default(),
            settled: 0,
            agenda: Vec::new(),
            borders: Borders::default(),
            readings: Readings::default(),
            root_run: Run::default(),
            node_run: Run::default(),
            scratch: Run::default(),
        }
    }

    /// Closes a root. The full rules have nothing to add to its first `closed` facts alone.
    fn close_root(
        &mut self,
        facts: impl Iterator<Item = Fact>,
        closed: usize,
        budget: &Budget,
    ) -> Limited<Node> {
        let mut run = std::mem::take(&mut self.root_run);
        run.start(
            Node {
                facts: Vec::with_capacity(USUAL_ROOT),
                origins: Vec::with_capacity(USUAL_ROOT),
                fired: closed,
                ..Node::default()
            },
            true,
        );
        for fact in facts {
            run.add(fact, Origin::Given);
        }
        for at in 0..closed {
            self.ground
                .info(run.node.facts[at])
                .triggers
                .iter()
                .for_each(|&id| run.try_firing(id, &self.ground));
        }
        self.ground
            .axioms
            .iter()
            .for_each(|&id| run.try_firing(id, &self.ground));
        let result = budget
            .spend(1 + closed / 4)
            .and_then(|()| self.advance(&mut run, None, budget));
        let node = std::mem::take(&mut run.node);
        self.root_run = run;
        result.map(|_| node)
    }

    /// What follows on the terms of a bag from `closed`, which is empty or an earlier result, and `more`.
    pub(super) fn close(
        &mut self,
        closed: &[Fact],
        more: &[Fact],
        budget: &Budget,
    ) -> Limited<Vec<Fact>> {
        let given = closed.iter().chain(more).copied();
        let mut facts = self.close_root(given, closed.len(), budget)?.facts;
        facts.shrink_to_fit();
        Ok(facts)
    }

    /// Chases a database. Its nulls count as constants.
    pub fn chase(&mut self, database: &Instance, budget: &Budget) -> Limited<Root> {
        let (mut terms, mut facts) = (OrderedSet::default(), Vec::new());
        for fact in database.facts() {
            budget.spend(2)?;
            let own = |term: Term| {
                if self.rigid.contains(&term) {
                    term
                } else {
                    Term::null(terms.insert_full(term).0)
                }
            };
            facts.push(self.ground.number(fact.map(own)));
        }
        Ok(Root {
            node: self.close_root(facts.into_iter(), 0, budget)?,
            terms,
        })
    }

    /// The facts of the `wanted` predicates that are entailed on the terms of a root's database and the constants of
    /// the rules. Of a complex predicate the encoding has only some.
    pub fn facts<'a>(
        &'a self,
        root: &'a Root,
        wanted: impl Fn(Pred) -> bool + 'a,
    ) -> impl Iterator<Item = Atom> + 'a {
        let atoms = root.node.facts.iter().map(|&fact| self.ground.atom(fact));
        atoms
            .filter(move |atom| wanted(atom.pred))
            .map(|atom| atom.map(|term| root.real(term)))
    }

    /// The facts of a root that can take part in a match of the query, and their numbers.
    fn matchable(&self, root: &Root) -> (Bag, Vec<Fact>) {
        let is_used = |fact: &Fact| self.parts.uses(self.ground.atom(*fact).pred);
        let used: Vec<Fact> = root.node.facts.iter().copied().filter(is_used).collect();
        (
            used.iter()
                .map(|&fact| self.ground.atom(fact).map(|term| root.real(term)))
                .collect(),
            used,
        )
    }

    /// Swaps one query for another. Neither has a constant or an existential variable, so the types stay as they are.
    pub fn retarget(&mut self, query: &[Cq]) {
        debug_assert!(!self.parts.has_existentials());
        self.parts = Parts::new(query, self.parts.helpers.clone());
    }

    /// Whether `answer`, whose nulls are the database's, is entailed.
    pub fn holds(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let root = self.chase(database, budget)?;
        Ok(cover::find(&self.parts, &self.matchable(&root).0, answer, budget)?.is_some())
    }

    /// Adds the certain answers to `out`.
    pub fn answers(
        &mut self,
        database: &Instance,
        out: &mut Relation,
        budget: &Budget,
    ) -> Limited<()> {
        let root = self.chase(database, budget)?;
        cover::matches(
            &self.parts,
            &self.matchable(&root).0,
            None,
            budget,
            |found| {
                if found.answer.iter().all(|term| term.is_const()) {
                    out.insert(&found.answer);
                }
                ControlFlow::Continue(())
            },
        )
    }
}
