//! Rewriting under any rules, a piece at a time.
//!
//! Rank a match in the chase by the multiset of the ages of its atoms' images. A step on the piece of the youngest
//! atom lowers the rank, and a homomorphism that is one-to-one on atoms does not raise it. So a CQ that another maps
//! into one-to-one need not be explored, while pruning by plain subsumption would lose rewritings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::cover::{Cover, minimal};
use super::piece::Pieces;
use crate::budget::{Budget, Limited};
use crate::engine::{core, homomorphism};
use crate::logic::{Atom, Cq, Map, Omq, Ontology, Pred, Rule, Schema, Ucq};

/// Whether the homomorphism that is found first, from `general` to `specific`, is one-to-one on atoms.
fn embeds(general: &Cq, specific: &Cq, budget: &Budget) -> Limited<bool> {
    if general.body().len() > specific.body().len() {
        return Ok(false);
    }
    let Some(images) = homomorphism(general, specific, budget)? else {
        return Ok(false);
    };
    let mut images: Vec<Atom> = general
        .body()
        .iter()
        .map(|atom| atom.under(&images))
        .collect();
    images.sort_unstable();
    Ok(images.windows(2).all(|pair| pair[0] != pair[1]))
}

/// The CQs reached from some starting ones under one group of rules, explored smallest first.
struct Closure<'a> {
    rules: &'a Ontology,
    cqs: Vec<Cq>,
    cover: Cover,
    agenda: BinaryHeap<Reverse<(usize, usize)>>,
    /// For each CQ the one that it was rewritten from, and the CQ that is being explored.
    parents: Vec<Option<usize>>,
    current: Option<usize>,
}

impl<'a> Closure<'a> {
    fn new(rules: &'a Ontology) -> Self {
        Closure {
            rules,
            cqs: Vec::new(),
            cover: Cover::default(),
            agenda: BinaryHeap::new(),
            parents: Vec::new(),
            current: None,
        }
    }

    fn add(&mut self, cq: Cq, budget: &Budget) -> Limited<()> {
        let cq = core(cq, budget)?;
        if !self
            .cover
            .any_below(&cq, |other| embeds(&self.cqs[other], &cq, budget))?
        {
            self.cover.peers(&cq).push(self.cqs.len() as u32);
            self.agenda.push(Reverse((cq.body().len(), self.cqs.len())));
            self.cqs.push(cq);
            self.parents.push(self.current);
        }
        Ok(())
    }

    /// The next CQ to explore.
    fn next(&mut self, budget: &Budget) -> Limited<Option<Cq>> {
        while let Some(Reverse((_, at))) = self.agenda.pop() {
            let cq = &self.cqs[at];
            if !self.cover.any_below(cq, |other| {
                Ok(other > at && embeds(&self.cqs[other], cq, budget)?)
            })? {
                self.current = Some(at);
                return Ok(Some(cq.clone()));
            }
        }
        Ok(None)
    }

    /// Adds the rewritings of the pieces that hold one of the atoms at `starts`.
    fn explore(
        &mut self,
        cq: &Cq,
        starts: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Limited<()> {
        let mut children = Vec::new();
        for at in starts {
            for rule in self.rules.rules_for(cq.body()[at].pred) {
                Pieces { cq, rule }.rewrite_atom(at, |child| children.push(child), budget)?;
            }
        }
        children
            .into_iter()
            .try_for_each(|child| self.add(child, budget))
    }
}

/// The rules in groups of mutual recursion, each group before those that feed it.
fn groups(rules: &[Rule]) -> Vec<Vec<Rule>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = rules.iter().map(|_| graph.add_node(())).collect();
    let mut preds = Map::default();
    for (rule, &node) in rules.iter().zip(&nodes) {
        for (at, atom) in rule.atoms().enumerate() {
            let pred = *preds.entry(atom.pred).or_insert_with(|| graph.add_node(()));
            let (from, to) = if at < rule.body().len() {
                (pred, node)
            } else {
                (node, pred)
            };
            graph.add_edge(from, to, ());
        }
    }
    let group = |nodes: Vec<NodeIndex>| {
        nodes
            .iter()
            .filter_map(|node| rules.get(node.index()).cloned())
            .collect()
    };
    kosaraju_scc(&graph)
        .into_iter()
        .map(group)
        .filter(|group: &Vec<Rule>| !group.is_empty())
        .collect()
}

fn is_over(cq: &Cq, schema: &Schema) -> bool {
    cq.body().iter().all(|atom| schema.contains(&atom.pred))
}

/// One group of mutually recursive rules, or one rule that is not recursive.
struct Layer {
    rules: Vec<Rule>,
    /// The predicates of the heads, sorted.
    heads: SmallVec<[Pred; 2]>,
    recursive: bool,
}

impl Layer {
    fn new(rules: Vec<Rule>) -> Layer {
        let mut heads: SmallVec<[Pred; 2]> = rules
            .iter()
            .flat_map(|rule| rule.head())
            .map(|atom| atom.pred)
            .collect();
        heads.sort_unstable();
        let layer = Layer {
            rules,
            heads,
            recursive: false,
        };
        Layer {
            recursive: layer.rules.iter().any(|rule| layer.supplies(rule.body())),
            ..layer
        }
    }

    fn supplies(&self, atoms: &[Atom]) -> bool {
        atoms
            .iter()
            .any(|atom| self.heads.binary_search(&atom.pred).is_ok())
    }
}

/// A chase can finish each layer before the next, so a rewriting undoes them one at a time, from the chase's last.
pub struct Layers<'a> {
    schema: &'a Schema,
    /// In the order in which they are undone.
    layers: Vec<Layer>,
    /// For each predicate, the last of those with it in a head.
    last_supplier: Map<Pred, usize>,
    pub recursive: bool,
}

impl<'a> Layers<'a> {
    pub fn new(schema: &'a Schema, rules: &[Rule]) -> Self {
        let layers: Vec<Layer> = groups(rules).into_iter().map(Layer::new).collect();
        let supplied = layers
            .iter()
            .enumerate()
            .flat_map(|(at, layer)| layer.heads.iter().map(move |&pred| (pred, at)));
        Layers {
            schema,
            last_supplier: supplied.collect(),
            recursive: layers.iter().any(|layer| layer.recursive),
            layers,
        }
    }

    /// Adds to `next` what `cqs` rewrite to under the layer at `at`, but for CQs that the remaining layers cannot
    /// bring over the schema.
    fn undo(&self, at: usize, cqs: Vec<Cq>, next: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        let doomed = |atom: &Atom| {
            !self.schema.contains(&atom.pred)
                && self
                    .last_supplier
                    .get(&atom.pred)
                    .is_none_or(|&last| last <= at)
        };
        let layer = &self.layers[at];
        let rules = Ontology::new(layer.rules.clone(), Vec::new());
        let mut closure = Closure::new(&rules);
        cqs.into_iter().try_for_each(|cq| closure.add(cq, budget))?;
        while let Some(cq) = closure.next(budget)? {
            match cq.body().iter().position(doomed) {
                // Only this rule can supply the atom, and its firings do not depend on one another.
                Some(atom) if !layer.recursive => closure.explore(&cq, atom..=atom, budget)?,
                first => {
                    next.extend(first.is_none().then(|| cq.clone()));
                    closure.explore(&cq, 0..cq.body().len(), budget)?;
                }
            }
        }
        Ok(())
    }

    /// Adds a rewriting of `cq` to `found`, or some of one if the budget ends.
    pub fn rewrite(&self, cq: &Cq, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
        let mut current = vec![cq.clone()];
        for (at, layer) in self.layers.iter().enumerate() {
            budget.spend(current.iter().map(|cq| 1 + cq.body().len() / 64).sum())?;
            let touched: Vec<Cq> = current
                .extract_if(.., |cq| layer.supplies(cq.body()))
                .collect();
            if touched.is_empty() {
                continue;
            }
            match self
                .undo(at, touched, &mut current, budget)
                .and_then(|()| minimal(current.clone(), budget))
            {
                Ok(pruned) if pruned.is_empty() => return Ok(()),
                Ok(pruned) => current = pruned,
                Err(stop) => {
                    found.extend(current.into_iter().filter(|cq| is_over(cq, self.schema)));
                    return Err(stop);
                }
            }
        }
        found.extend(current.into_iter().filter(|cq| is_over(cq, self.schema)));
        Ok(())
    }
}

/// Shows `visit` the disjuncts of a rewriting in a fair order, until it breaks off or they run out.
/// Unlike [`Layers::rewrite`], this reaches every disjunct even if there is no end to them.
pub fn search<T>(
    omq: &Omq,
    budget: &Budget,
    mut visit: impl FnMut(&Cq) -> Limited<ControlFlow<T>>,
) -> Limited<Option<T>> {
    let rules = Ontology::new(omq.relevant_rules(), Vec::new());
    let mut closure = Closure::new(&rules);
    omq.query
        .disjuncts()
        .iter()
        .try_for_each(|cq| closure.add(cq.clone(), budget))?;
    while let Some(cq) = closure.next(budget)? {
        if is_over(&cq, &omq.schema)
            && let ControlFlow::Break(result) = visit(&cq)?
        {
            return Ok(Some(result));
        }
        closure.explore(&cq, 0..cq.body().len(), budget)?;
    }
    Ok(None)
}

/// CQs that `rules` rewrite a disjunct of `query` to, each from the next, where `is_goal` accepts the first and the last
/// is that disjunct's core. `None` if there are none.
pub(super) fn path(
    query: &Ucq,
    rules: &[Rule],
    budget: &Budget,
    mut is_goal: impl FnMut(&Cq) -> Limited<bool>,
) -> Limited<Option<Vec<Cq>>> {
    let rules = Ontology::new(rules.to_vec(), Vec::new());
    let mut closure = Closure::new(&rules);
    query
        .disjuncts()
        .iter()
        .try_for_each(|cq| closure.add(cq.clone(), budget))?;
    while let Some(cq) = closure.next(budget)? {
        if is_goal(&cq)? {
            let places = std::iter::successors(closure.current, |&at| closure.parents[at]);
            return Ok(Some(places.map(|at| closure.cqs[at].clone()).collect()));
        }
        closure.explore(&cq, 0..cq.body().len(), budget)?;
    }
    Ok(None)
}
