//! Pumps: a subset-minimal database with a segment that can be repeated, so that no UCQ is a rewriting.
//!
//! The *behaviour* of some facts below a node maps each set of facts given on the node's interface to the facts and
//! partial matches that follow there. A node's *state* is the facts `T` that hold on its interface, the behaviour of
//! its subtree, and the behaviours of its subtree less one fact. Where two nodes on a path have the same state, the
//! upper subtree can stand for the lower one: the answer stays, and still needs every fact.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use super::bag::{Bag, Interface, is_local};
use super::table::{Expansion, ExpansionBag};
use super::{Parts, cover};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, RuleSet, each_match};
use crate::logic::{Atom, Map, OrderedSet, Set, Term, Tuple};

/// A database in three layers. With any number of copies of the middle one, `answer` follows and needs every fact.
#[derive(Clone, Debug)]
pub struct Pump {
    pub answer: Tuple,
    /// The facts above the segment, which meets them in `upper`.
    pub context: Vec<Atom>,
    pub segment: Vec<Atom>,
    /// The facts below the segment, which meets them in `lower`.
    pub base: Vec<Atom>,
    pub upper: Tuple,
    pub lower: Tuple,
}

impl Pump {
    /// The database with `copies` of the segment, each hung below the last.
    pub fn database(&self, copies: usize) -> Vec<Atom> {
        let terms = self
            .context
            .iter()
            .chain(&self.segment)
            .chain(&self.base)
            .flat_map(|fact| &fact.args);
        let mut next = terms
            .chain(&self.upper)
            .chain(&self.lower)
            .filter(|term| term.is_null())
            .max()
            .map_or(0, |last| last.index() + 1);
        let (mut facts, mut interface) = (self.context.clone(), self.upper.clone());
        for (piece, top) in std::iter::repeat_n((&self.segment, &self.upper), copies)
            .chain([(&self.base, &self.lower)])
        {
            let mut names: Map<Term, Term> = top.iter().copied().zip(interface).collect();
            let mut rename = |term: Term| match term.is_null() {
                true => *names.entry(term).or_insert_with(|| {
                    next += 1;
                    Term::null(next - 1)
                }),
                false => term,
            };
            facts.extend(piece.iter().map(|fact| fact.map(&mut rename)));
            interface = self.lower.iter().map(|&term| rename(term)).collect();
        }
        facts
    }
}

/// The outputs for the subsets of some inputs, each sorted. An output includes its input, and the output for a subset
/// is the least that includes it, so this set gives the whole function.
type Behaviour = BTreeSet<Vec<Atom>>;

/// A node of the tree, with its facts in the node's own names: the interface first, then the terms below it.
struct Node {
    interface: Interface,
    /// The places of its subtree's facts in the database.
    range: Range<usize>,
    facts: Vec<Atom>,
    /// `T`, sorted.
    holding: Vec<Atom>,
    /// The facts of `T` that a rule reads below the node. No other input can matter.
    inputs: Vec<Atom>,
}

struct Finder<'a> {
    rules: &'a RuleSet,
    parts: Parts,
    budget: &'a Budget,
}

impl Finder<'_> {
    fn close(&self, facts: impl Iterator<Item = Atom>) -> Limited<Instance> {
        let mut run = Fixpoint::new(self.rules, facts.collect());
        run.run(self.budget)?;
        Ok(run.into_instance())
    }

    /// The bodies of the rule instances that hold in `closure`.
    fn bodies(&self, closure: &Instance) -> Limited<Vec<Vec<Atom>>> {
        let mut bodies = Vec::new();
        for rule in self
            .rules
            .rules()
            .iter()
            .filter(|rule| rule.body().len() > 1)
        {
            each_match(
                rule.body(),
                closure,
                vec![Term::UNBOUND; rule.var_count()],
                self.budget,
                |binding| {
                    bodies.push(rule.body().iter().map(|atom| atom.under(binding)).collect());
                    ControlFlow::Continue(())
                },
            )?;
        }
        Ok(bodies)
    }

    fn node(
        &self,
        atom: &Atom,
        facts: &[Atom],
        range: Range<usize>,
        closure: &Instance,
        bodies: &[Vec<Atom>],
    ) -> Limited<Node> {
        self.budget.spend(closure.len() + bodies.len())?;
        let (interface, _) = Interface::of(atom.args.iter().copied(), Term::is_const);
        let mut terms: OrderedSet<Term> = interface.0.iter().copied().collect();
        let mut rename = |term: Term| {
            if term.is_null() {
                Term::null(terms.insert_full(term).0)
            } else {
                term
            }
        };
        let facts = facts[range.clone()]
            .iter()
            .map(|fact| fact.map(&mut rename))
            .collect();
        let is_below = |term: &Term| {
            terms
                .get_index_of(term)
                .is_some_and(|at| at >= interface.0.len())
        };
        let read = bodies
            .iter()
            .filter(|body| body.iter().flat_map(|atom| &atom.args).any(is_below))
            .flatten();
        let inputs = read.filter_map(|fact| interface.down(fact)).collect();
        let mut holding: Vec<Atom> = closure
            .facts()
            .filter_map(|fact| interface.down(&fact))
            .collect();
        holding.sort_unstable();
        Ok(Node {
            interface,
            range,
            facts,
            holding,
            inputs,
        })
    }

    /// The facts and partial matches that follow on a node's interface from `facts`.
    fn output(&mut self, node: &Node, facts: impl Iterator<Item = Atom>) -> Limited<Vec<Atom>> {
        let (closure, shared) = (self.close(facts)?, node.interface.0.len());
        let matched: Bag = closure
            .facts()
            .filter(|fact| self.parts.uses(fact.pred))
            .collect();
        let partial = cover::forget(&mut self.parts, &matched, shared, self.budget)?
            .into_iter()
            .map(|(part, _)| part);
        let on_interface = closure
            .facts()
            .filter(|fact| !fact.args.iter().any(|&term| is_local(term, shared)));
        Ok(on_interface
            .chain(partial)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect())
    }

    /// The behaviour of a node's facts, but for the one at `without`. It adds one input at a time to each output.
    fn behaviour(
        &mut self,
        node: &Node,
        without: Option<usize>,
        inputs: &[Atom],
    ) -> Limited<Behaviour> {
        let (mut behaviour, mut tried, mut todo) =
            (Behaviour::new(), Set::default(), vec![Vec::new()]);
        while let Some(given) = todo.pop() {
            let facts = node
                .facts
                .iter()
                .enumerate()
                .filter(|&(at, _)| Some(at) != without)
                .map(|(_, fact)| fact);
            let output = self.output(
                node,
                facts
                    .chain(given.iter().map(|&at: &usize| &inputs[at]))
                    .cloned(),
            )?;
            let holds: Vec<bool> = inputs
                .iter()
                .map(|input| output.binary_search(input).is_ok())
                .collect();
            if behaviour.insert(output) {
                self.budget.spend(inputs.len() * inputs.len() / 8)?;
                let with = |more: usize| {
                    Vec::from_iter((0..inputs.len()).filter(|&at| holds[at] || at == more))
                };
                todo.extend(
                    (0..inputs.len())
                        .filter(|&at| !holds[at])
                        .map(with)
                        .filter(|next| tried.insert(next.clone())),
                );
            }
        }
        Ok(behaviour)
    }

    fn have_one_state(&mut self, upper: &Node, lower: &Node) -> Limited<bool> {
        if upper.interface.0.len() != lower.interface.0.len() || upper.holding != lower.holding {
            return Ok(false);
        }
        let inputs = Vec::from_iter(
            upper
                .inputs
                .iter()
                .chain(&lower.inputs)
                .cloned()
                .collect::<BTreeSet<_>>(),
        );
        if self.behaviour(upper, None, &inputs)? != self.behaviour(lower, None, &inputs)? {
            return Ok(false);
        }
        let mut lessened = |node: &Node| {
            (0..node.facts.len())
                .map(|at| self.behaviour(node, Some(at), &inputs))
                .collect::<Limited<Set<_>>>()
        };
        Ok(lessened(upper)? == lessened(lower)?)
    }
}

/// A pump in `minimal`, a least part of `expansion` that gives its answer under the local full `rules`.
pub fn find(
    expansion: &Expansion,
    minimal: &[Atom],
    rules: &RuleSet,
    parts: &Parts,
    budget: &Budget,
) -> Limited<Option<Pump>> {
    // Each fact is placed in the first bag that has it. The bags are in preorder, so a subtree's facts are a range.
    let mut unplaced: Set<&Atom> = minimal.iter().collect();
    let (mut facts, mut ranges) = (Vec::new(), Vec::new());
    for bag in &expansion.bags {
        let start = facts.len();
        facts.extend(
            bag.facts
                .iter()
                .filter(|fact| unplaced.remove(fact))
                .cloned(),
        );
        ranges.push(start..facts.len());
    }
    for (at, bag) in expansion.bags.iter().enumerate().rev() {
        if let Some(parent) = bag.parent {
            ranges[parent].end = ranges[parent].end.max(ranges[at].end);
        }
    }
    let mut finder = Finder {
        rules,
        parts: parts.clone(),
        budget,
    };
    let closure = finder.close(facts.iter().cloned())?;
    let bodies = finder.bodies(&closure)?;
    let node = |(bag, range): (&ExpansionBag, Range<usize>)| {
        finder.node(&bag.atom, &facts, range, &closure, &bodies)
    };
    let nodes = expansion
        .bags
        .iter()
        .zip(ranges)
        .map(node)
        .collect::<Limited<Vec<_>>>()?;
    for (at, lower) in nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| !node.range.is_empty())
        .rev()
    {
        let ancestors = std::iter::successors(expansion.bags[at].parent, |&above| {
            expansion.bags[above].parent
        });
        for upper in ancestors
            .filter(|&above| above > 0)
            .map(|above| &nodes[above])
            .filter(|upper| upper.range != lower.range)
        {
            budget.tick()?;
            if finder.have_one_state(upper, lower)? {
                let (outer, inner) = (&upper.range, &lower.range);
                return Ok(Some(Pump {
                    answer: expansion.root().args.clone(),
                    context: [&facts[..outer.start], &facts[outer.end..]].concat(),
                    segment: [
                        &facts[outer.start..inner.start],
                        &facts[inner.end..outer.end],
                    ]
                    .concat(),
                    base: facts[inner.clone()].to_vec(),
                    upper: upper.interface.0.clone(),
                    lower: lower.interface.0.clone(),
                }));
            }
        }
    }
    Ok(None)
}
