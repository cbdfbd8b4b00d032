//! All that one set of tree-shaped rules derives and another does not, by claims and witnesses.
//!
//! Without equality and constants, the Horn part of OWL is the description logic ELI once its chains are encoded.
//! There an interface is a single term, so all reasoning is unit propagation on numbers.
//!
//! A *claim* says that the left side does not derive a concept on any term where the right side derives some concepts,
//! and not some others. The search begins with the *plain* claims, that no concept is lost. It checks each claim for
//! each rule that gives its concept. That yields a witness against the claim, or rests on claims about the rule's
//! premises. When no check is left, the standing claims are true, by induction on the height of a derivation.

mod check;
mod ledger;

mod closure;
mod context;
mod labels;
mod normal;
mod program;
mod prototypes;
mod saturate;
mod sides;
mod vocabulary;

use std::sync::Arc;

use check::Checker;
use closure::{Closure, Mark};
use ledger::{ClaimId, Claims, Way};
use sides::Sides;
use vocabulary::{Concept, Concepts, Meaning, Role};

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, OrderedMap, OrderedSet, Pred, Schema, Set, Term};
use crate::methods::regular::Local;

/// The work between two looks for the claims that are still needed, as a multiple of one such look.
const BETWEEN_FOCUSING: u64 = 16;

/// A fact that the left side derives on a database, and the tree-shaped rules of the right do not.
pub struct Lost {
    pub fact: Atom,
    pub database: Vec<Atom>,
}

/// A search for the lost predicates. It survives a spent budget.
pub struct Comparison {
    sides: Sides,
    claims: Claims,
    /// The predicates in question, by their concepts.
    asked: OrderedMap<Concept, Pred>,
    /// The branches that no loss has come near. As in the table, they need not fire on the database.
    idle: OrderedSet<Concept>,
    /// The branches whose outputs have yet to become ways.
    waking: Vec<Concept>,
    /// The steps until the work is focused again.
    until_focus: u64,
    /// Working space for a term and its child.
    term: Closure,
    child: Closure,
    /// The binary predicates that are lost between two terms.
    lost_edges: Set<Pred>,
    /// The losses that have been found and not yet taken.
    pub lost: Vec<Lost>,
}

impl Comparison {
    /// `None` if the rules have too many binary predicates.
    pub fn new(
        rules: [&Local; 2],
        schema: Arc<Schema>,
        preds: &[Pred],
        budget: &Budget,
    ) -> Limited<Option<Comparison>> {
        let Some(sides) = Sides::new(rules, schema, budget)? else {
            return Ok(None);
        };
        let (left, words, mut claims) = (&sides.left, &sides.right.words, Claims::default());
        left.since(0)
            .for_each(|id| claims.add_way(left.clause(id).head, Way::Clause(id)));
        let mut edges = Map::default();
        for link in words
            .concepts()
            .flat_map(|head| left.links_to.get(head))
            .filter(|link| link.role != Role::ANY)
        {
            budget.spend(if edges.contains_key(&link.role) {
                1
            } else {
                words.roles().len() / 8
            })?;
            for &edge in edges
                .entry(link.role)
                .or_insert_with(|| sides.edges(link.role))
                .iter()
            {
                claims.add_way(link.head, Way::Across(edge, link.filler));
            }
        }
        let asked = preds
            .iter()
            .filter_map(|&pred| Some((words.find(&Meaning::Fact(pred))?, pred)))
            .collect();
        let branches = words
            .concepts()
            .filter(|&it| words.neighbour(it).is_some() && !claims.ways.get(it).is_empty());
        let (idle, waking): (Vec<_>, _) = branches.partition(|&branch| words.can_be_stated(branch));
        // Between two terms, only the inclusions give a fact.
        let lost_edge = |&pred: &Pred| {
            let (role, [from, to]) = (words.find_role(pred)?, [0, 1].map(Term::null));
            let edge = sides
                .edges(role)
                .into_iter()
                .find(|&edge| !sides.right.program.includes(role, edge))?;
            Some(Lost {
                fact: Atom::new(pred, [from, to]),
                database: vec![words.edge(edge, from, to)?],
            })
        };
        let lost: Vec<Lost> = preds.iter().filter_map(lost_edge).collect();
        let (lost_edges, idle) = (
            lost.iter().map(|it| it.fact.pred).collect(),
            idle.into_iter().collect(),
        );
        let (term, child) = Default::default();
        Ok(Some(Comparison {
            sides,
            claims,
            asked,
            idle,
            waking,
            until_focus: 0,
            term,
            child,
            lost_edges,
            lost,
        }))
    }

    /// Whether all the rules that a predicate depends on are tree-shaped, so that the search decides it.
    pub fn is_exact_for(&self, pred: Pred) -> bool {
        !self.sides.inexact.contains(pred)
    }

    /// Works for about `steps`. True once every loss is known.
    pub fn run(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        budget.phase("checking claims");
        let end = budget.spent().saturating_add(steps);
        while budget.spent() < end {
            let before = budget.spent();
            if let Some(&branch) = self.waking.last() {
                let Sides { left, right, .. } = &mut self.sides;
                left.saturate(branch, std::iter::empty(), &right.words, budget)?;
                for reader in left
                    .readers(branch)
                    .iter()
                    .filter(|it| left.branch_of(it.clause).is_some())
                {
                    self.claims.add_way(reader.head, Way::Clause(reader.clause));
                }
                self.waking.pop();
            } else if self.until_focus > 0
                && let Some(id) = self.claims.next()
            {
                self.examine(id, budget)
                    .inspect_err(|_| self.claims.enqueue(id))?;
                self.until_focus = self.until_focus.saturating_sub(budget.spent() - before);
            } else {
                let roots = self
                    .asked
                    .keys()
                    .chain(&self.idle)
                    .filter_map(|&it| self.claims.plain(it))
                    .collect();
                if !self.claims.focus(roots, budget)? {
                    return Ok(true);
                }
                self.until_focus = BETWEEN_FOCUSING * (budget.spent() - before);
            }
        }
        Ok(false)
    }

    /// The predicates that may be lost or are, or `None` if that is any. A branch that is idle only by an unproven
    /// claim holds up all proofs, so it is woken.
    pub fn suspects(&mut self) -> Option<Set<Pred>> {
        let roots: Vec<_> = self
            .asked
            .keys()
            .chain(&self.idle)
            .map(|&it| (it, self.claims.plain(it)))
            .collect();
        let (unproven, mut suspects) = (self.claims.unproven(), self.lost_edges.clone());
        for (concept, _) in roots
            .into_iter()
            .filter(|(_, claim)| claim.is_none_or(|id| unproven.contains(id.index())))
        {
            self.wake(concept);
            suspects.extend(self.asked.get(&concept));
        }
        self.waking.is_empty().then_some(suspects)
    }

    fn wake(&mut self, concept: Concept) {
        self.waking.extend(self.idle.swap_take(&concept));
    }

    /// Whether a way is a clause that both sides have, and none of whose premises is lost. If so, it rests on that.
    fn is_unchanged(&mut self, id: ClaimId, way: Way) -> bool {
        let Way::Clause(at) = way else { return false };
        let clause = self.sides.left.clause(at);
        if !self.sides.shared.contains(at.index()) || !self.term.fails(clause.head) {
            return false;
        }
        let premises: Option<Vec<ClaimId>> = clause
            .body
            .iter()
            .map(|&premise| self.claims.plain(premise))
            .collect();
        premises
            .map(|premises| {
                premises
                    .into_iter()
                    .for_each(|on| self.claims.rest((id, way), on))
            })
            .is_some()
    }

    /// Tries the new witnesses on a claim, and then makes its checks, until one refutes it.
    fn examine(&mut self, id: ClaimId, budget: &Budget) -> Limited<()> {
        let (claim, right) = (self.claims.get(id), &mut self.sides.right);
        let (concept, survived) = (claim.concept, claim.survived);
        self.term.undo(Mark::default());
        let is_possible = self.term.assume(&claim.case, right, budget)?.is_ok();
        debug_assert!(
            is_possible,
            "a claim's case is part of one that had no clash"
        );
        let mark = self.term.mark();
        for at in survived..self.claims.witnesses.get(concept).len() {
            let witness = self.claims.witnesses.get(concept)[at].clone();
            if self.term.add(&witness, right, budget)?.is_ok() {
                self.refute(id, &witness);
                return Ok(());
            }
            self.term.undo(mark);
            self.claims.get(id).survived += 1;
        }
        self.claims.get(id).reopen();
        while let Some(&way) = self.claims.get(id).unchecked.last() {
            budget.tick()?;
            if !self.is_unchanged(id, way) {
                self.wake(concept);
                let (Sides { left, right, .. }, claims) = (&mut self.sides, &mut self.claims);
                let mut checker = Checker {
                    check: (id, way),
                    left,
                    right,
                    claims,
                    budget,
                };
                if let Some(witness) = checker.run(&mut self.term, &mut self.child)? {
                    self.refute(id, &witness);
                    self.claims.add_witness(concept, witness);
                    return Ok(());
                }
            }
            self.claims.get(id).unchecked.pop();
        }
        Ok(())
    }

    fn refute(&mut self, id: ClaimId, witness: &Concepts) {
        let (claim, words) = (self.claims.get(id), &self.sides.right.words);
        if let Some(&pred) = self.asked.get(&claim.concept).filter(|_| claim.is_plain()) {
            let fact = Atom::new(pred, vec![Term::null(0); pred.arity()]);
            self.lost.push(Lost {
                fact,
                database: words.facts(witness).collect(),
            });
        }
        self.claims.withdraw(id);
    }
}
