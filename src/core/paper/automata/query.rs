//! The automaton `A_{Q,l}`.
//!
//! A state other than the initial one is a Boolean CQ over names, connected through its variables: a piece of a
//! squid that is still to be found. Each has priority 1. Cover atoms stay implicit, since a node's names are
//! a guarded set already.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::Formula;
use super::implication::{each_tuple, minimal_sets};
use crate::budget::{Budget, Limited};
use crate::engine::core;
use crate::logic::{Atom, Cq, Map, Omq, Ontology, OrderedSet, Schema, Term, components};
use crate::paper::structure::{Label, Name, Shapes, Squid, Squids, bag_size};
use crate::reason::Reasoner;

/// The number of a piece.
pub(super) type Piece = usize;

pub(super) struct QueryAutomaton<'a> {
    omq: &'a Omq,
    reasoner: &'a Reasoner,
    /// The most names that a node below the root has.
    arity: usize,
    pieces: Shapes,
    squids: Option<Rc<[Squid]>>,
    /// The pieces with their names replaced by the first nulls.
    patterns: Shapes,
    /// For a pattern and a number of nulls, the minimal sets of atoms over those that imply it.
    implying: Map<(usize, usize), Rc<[Vec<Atom>]>>,
}

/// A disjunction of conjunctions of pieces, without repeats.
type Options = OrderedSet<Vec<Piece>>;

fn disjuncts(options: Options) -> impl Iterator<Item = Formula<Piece>> {
    options
        .into_iter()
        .map(|pieces| Formula::And(pieces.into_iter().map(Formula::stay).collect()))
}

impl<'a> QueryAutomaton<'a> {
    pub fn new(omq: &'a Omq, reasoner: &'a Reasoner) -> Self {
        let arity = omq
            .schema
            .iter()
            .map(|pred| pred.arity())
            .max()
            .unwrap_or(0);
        let (pieces, patterns, implying) = Default::default();
        QueryAutomaton {
            omq,
            reasoner,
            arity,
            pieces,
            squids: None,
            patterns,
            implying,
        }
    }

    pub fn piece(&self, piece: Piece) -> &Cq {
        self.pieces.get(piece)
    }

    /// The states whose conjunction is equivalent to `atoms`.
    pub fn split(&mut self, atoms: &[Atom], cq: &Cq, budget: &Budget) -> Limited<Vec<Piece>> {
        let mut pieces = Vec::new();
        for group in components(atoms, Term::is_var) {
            let body: OrderedSet<Atom> = group.into_iter().map(|at| atoms[at].clone()).collect();
            let piece = core(
                Cq::named([], body.into_iter().collect(), cq.names()),
                budget,
            )?;
            if components(piece.body(), Term::is_var).len() > 1 {
                // A core is its own core, so this goes no deeper.
                pieces.extend(self.split(piece.body(), &piece, budget)?);
            } else {
                pieces.push(self.pieces.insert(piece, |_| false, budget)?.0);
            }
        }
        pieces.sort_unstable();
        pieces.dedup();
        Ok(pieces)
    }

    /// The states for some atoms of `cq`, with some of its variables bound.
    fn bound(
        &mut self,
        atoms: &[Atom],
        cq: &Cq,
        binding: &[Term],
        budget: &Budget,
    ) -> Limited<Vec<Piece>> {
        let value = |term: Term| {
            Some(term.under(binding))
                .filter(|&value| value != Term::UNBOUND)
                .unwrap_or(term)
        };
        self.split(
            &atoms.iter().map(|atom| atom.map(value)).collect::<Vec<_>>(),
            cq,
            budget,
        )
    }

    /// The initial state picks a squid, and distinct names for the variables of its head.
    pub fn start(&mut self, label: &Label, budget: &Budget) -> Limited<Formula<Piece>> {
        let cq = &self.omq.query.disjuncts()[0];
        if self.squids.is_none() {
            let mut squids = Squids::new(cq, bag_size(self.omq));
            self.squids = Some(
                std::iter::from_fn(|| squids.next(budget).transpose()).collect::<Limited<_>>()?,
            );
        }
        let mut options = Options::default();
        for squid in self.squids.clone().iter().flat_map(|squids| squids.iter()) {
            if squid.on_head.len() > label.names.len() {
                continue;
            }
            each_tuple(squid.on_head.len(), label.names.len(), budget, |chosen| {
                if (1..chosen.len()).all(|at| !chosen[..at].contains(&chosen[at])) {
                    let named = |image: &Term| {
                        let place = squid.on_head.iter().position(|var| var == image);
                        place.map_or(*image, |place| label.names[chosen[place]].term())
                    };
                    options.insert(self.bound(
                        cq.body(),
                        cq,
                        &squid.image.iter().map(named).collect::<Vec<_>>(),
                        budget,
                    )?);
                }
                Ok(())
            })?;
        }
        Ok(Formula::Or(disjuncts(options).collect()))
    }

    pub fn transition(
        &mut self,
        piece: Piece,
        label: &Label,
        budget: &Budget,
    ) -> Limited<Formula<Piece>> {
        let cq = self.piece(piece).clone();
        let names: OrderedSet<Term> = cq.terms().filter(|term| term.is_null()).collect();
        if !names.iter().all(|&name| label.has(Name::of(name))) {
            return Ok(Formula::FALSE);
        }
        let unbound = vec![Term::UNBOUND; cq.var_count()];
        // The guard is a fact of the label.
        let mut matched = Options::default();
        if let Some(at) = cq
            .body()
            .iter()
            .position(|atom| names.iter().all(|&name| atom.has(name)))
        {
            let mut rest = cq.body().to_vec();
            let guard = rest.remove(at);
            for fact in label.facts.iter().filter(|fact| fact.pred == guard.pred) {
                let mut binding = unbound.clone();
                if guard.bind(&fact.args, &mut binding) {
                    matched.insert(self.bound(&rest, &cq, &binding, budget)?);
                }
            }
        }
        // The paper's `impl`: an instance of the piece, or atoms that imply it under the rules.
        let mut implying = Options::default();
        for (var, name) in
            (0..cq.var_count()).flat_map(|var| label.names.iter().map(move |name| (var, name)))
        {
            let mut binding = unbound.clone();
            binding[var] = name.term();
            implying.insert(self.bound(cq.body(), &cq, &binding, budget)?);
        }
        self.implying_atoms(&cq, &names, label, &mut implying, budget)?;
        implying.retain(|option| !matched.contains(option));
        Ok(Formula::Or(
            disjuncts(matched)
                .chain(Formula::nearby(piece))
                .chain(disjuncts(implying))
                .collect(),
        ))
    }

    /// Adds the minimal sets of atoms that imply `cq`. The chase works within guarded sets, so it is enough to
    /// take the atoms over the piece's own names and as many more as fill one.
    fn implying_atoms(
        &mut self,
        cq: &Cq,
        names: &OrderedSet<Term>,
        label: &Label,
        options: &mut Options,
        budget: &Budget,
    ) -> Limited<()> {
        let width = self.arity.min(label.names.len());
        let Some(more) = width.checked_sub(names.len()) else {
            return Ok(());
        };
        let pattern = cq.substitute(|term| names.get_index_of(&term).map_or(term, Term::null));
        let key = (
            self.patterns.insert(pattern.clone(), |_| false, budget)?.0,
            width,
        );
        if !self.implying.contains_key(&key) {
            self.implying
                .insert(key, self.minimal_causes(&pattern, width, budget)?.into());
        }
        let sets = self.implying[&key].clone();
        let others: Vec<Term> = label
            .names
            .iter()
            .map(|name| name.term())
            .filter(|name| !names.contains(name))
            .collect();
        each_tuple(more, others.len(), budget, |chosen| {
            if chosen.is_sorted_by(|a, b| a < b) {
                let bag: Vec<Term> = names
                    .iter()
                    .copied()
                    .chain(chosen.iter().map(|&at| others[at]))
                    .collect();
                for set in sets.iter() {
                    let atoms: Vec<Atom> = set
                        .iter()
                        .map(|atom| atom.map(|null| bag[null.index()]))
                        .collect();
                    options.insert(self.split(&atoms, cq, budget)?);
                }
            }
            Ok(())
        })
    }

    /// The minimal sets of atoms over the first `width` nulls, other than `pattern` itself, that imply it.
    fn minimal_causes(
        &self,
        pattern: &Cq,
        width: usize,
        budget: &Budget,
    ) -> Limited<Vec<Vec<Atom>>> {
        let rules = self.omq.with_query(pattern.clone()).relevant_rules();
        let derived: Schema = rules
            .iter()
            .flat_map(|rule| rule.head())
            .map(|atom| atom.pred)
            .collect();
        let used = pattern
            .body()
            .iter()
            .chain(rules.iter().flat_map(|rule| rule.body()))
            .map(|atom| atom.pred);
        let preds: Schema = used
            .filter(|pred| derived.contains(pred) || self.omq.schema.contains(pred))
            .collect();
        let mut atoms = Vec::new();
        for &pred in &preds {
            each_tuple(pred.arity(), width, budget, |args| {
                atoms.extend(
                    Some(Atom::new(pred, args.iter().map(|&at| Term::null(at))))
                        .filter(|atom| pattern.body() != [atom.clone()]),
                );
                Ok(())
            })?;
        }
        let names: OrderedSet<Term> = pattern.terms().filter(|term| term.is_null()).collect();
        let open = |term: Term| {
            if term.is_null() {
                Term::var(pattern.var_count() + term.index())
            } else {
                term
            }
        };
        let query = Cq::new(
            names.iter().copied().map(open),
            pattern.body().iter().map(|atom| atom.map(open)).collect(),
        );
        let answer: Vec<Term> = names.into_iter().collect();
        let oracle = self
            .reasoner
            .oracle(Omq::new(preds, Ontology::new(rules, Vec::new()), query));
        let holds = |set: &FixedBitSet| {
            oracle.holds(
                &set.ones().map(|at| atoms[at].clone()).collect(),
                &answer,
                budget,
            )
        };
        let sets = minimal_sets(atoms.len(), holds, budget)?;
        Ok(sets
            .iter()
            .map(|set| set.ones().map(|at| atoms[at].clone()).collect())
            .collect())
    }
}
