//! Rewriting under any rules, a piece at a time.
//!
//! Rank a match in the chase by the multiset of the ages of its atoms' images. A step on the piece of the youngest
//! atom lowers the rank, and a homomorphism that is one-to-one on atoms does not raise it. So a CQ that another maps
//! into one-to-one need not be explored, while pruning by plain subsumption would lose rewritings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::cover::{Cover, minimal};
use super::piece::Pieces;
use crate::budget::{Budget, Limited};
use crate::engine::{core, homomorphism};
use crate::logic::{Atom, Cq, Map, Omq, Ontology, Pred, Rule, Schema, Set};

fn embeds(general: &Cq, specific: &Cq, budget: &Budget) -> Limited<bool> {
    if general.body().len() > specific.body().len() {
        return Ok(false);
    }
    let Some(images) = homomorphism(general, specific, budget)? else { return Ok(false) };
    let mut images: Vec<Atom> = general.body().iter().map(|atom| atom.under(&images)).collect();
    images.sort_unstable();
    Ok(images.windows(2).all(|pair| pair[0] != pair[1]))
}

/// The CQs reached from some starting ones under one group of rules, explored smallest first.
struct Closure<'a> {
    rules: &'a Ontology,
    cqs: Vec<Cq>,
    cover: Cover,
    agenda: BinaryHeap<Reverse<(usize, usize)>>,
}

impl<'a> Closure<'a> {
    fn new(rules: &'a Ontology) -> Self {
        Closure { rules, cqs: Vec::new(), cover: Cover::default(), agenda: BinaryHeap::new() }
    }

    fn add(&mut self, cq: Cq, budget: &Budget) -> Limited<()> {
        let cq = core(cq, budget)?;
        if !self.cover.any_below(&cq, |other| embeds(&self.cqs[other], &cq, budget))? {
            self.cover.peers(&cq).push(self.cqs.len() as u32);
            self.agenda.push(Reverse((cq.body().len(), self.cqs.len())));
            self.cqs.push(cq);
        }
        Ok(())
    }

    /// The next CQ to explore.
    fn next(&mut self, budget: &Budget) -> Limited<Option<Cq>> {
        while let Some(Reverse((_, at))) = self.agenda.pop() {
            let cq = &self.cqs[at];
            if !self.cover.any_below(cq, |other| Ok(other > at && embeds(&self.cqs[other], cq, budget)?))? {
                return Ok(Some(cq.clone()));
            }
        }
        Ok(None)
    }

    /// Adds the rewritings of the pieces that hold one of the atoms at `starts`.
    fn explore(&mut self, cq: &Cq, starts: impl Iterator<Item = usize>, budget: &Budget) -> Limited<()> {
        let mut children = Vec::new();
        for at in starts {
            for rule in self.rules.rules_for(cq.body()[at].pred) {
                Pieces { cq, rule }.rewrite_atom(at, |child| children.push(child), budget)?;
            }
        }
        children.into_iter().try_for_each(|child| self.add(child, budget))
    }
}

/// The rules in groups of mutual recursion, each group before those that feed it.
fn layers(rules: &[Rule]) -> Vec<Vec<Rule>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = rules.iter().map(|_| graph.add_node(())).collect();
    let mut preds = Map::default();
    for (rule, &node) in rules.iter().zip(&nodes) {
        for (at, atom) in rule.atoms().enumerate() {
            let pred = *preds.entry(atom.pred).or_insert_with(|| graph.add_node(()));
            let (from, to) = if at < rule.body().len() { (pred, node) } else { (node, pred) };
            graph.add_edge(from, to, ());
        }
    }
    let group = |nodes: Vec<petgraph::graph::NodeIndex>| {
        nodes.iter().filter_map(|node| rules.get(node.index()).cloned()).collect()
    };
    kosaraju_scc(&graph).into_iter().map(group).filter(|group: &Vec<Rule>| !group.is_empty()).collect()
}

fn is_over(cq: &Cq, schema: &Schema) -> bool {
    cq.body().iter().all(|atom| schema.contains(&atom.pred))
}

/// Adds a rewriting of `cq` to `found`. A chase can finish each layer before the next, so the layers are undone
/// one at a time, from the last.
pub fn rewrite(cq: &Cq, rules: &[Rule], schema: &Schema, found: &mut Vec<Cq>, budget: &Budget) -> Limited<()> {
    let mut suppliers = Map::<Pred, usize>::default();
    rules.iter().flat_map(|rule| rule.head()).for_each(|atom| *suppliers.entry(atom.pred).or_default() += 1);
    let mut current = vec![cq.clone()];
    for layer in layers(rules) {
        let heads: Set<Pred> = layer.iter().flat_map(|rule| rule.head()).map(|atom| atom.pred).collect();
        let recursive = layer.iter().flat_map(|rule| rule.body()).any(|atom| heads.contains(&atom.pred));
        layer.iter().flat_map(|rule| rule.head()).for_each(|atom| *suppliers.entry(atom.pred).or_default() -= 1);
        let doomed =
            |atom: &Atom| !schema.contains(&atom.pred) && suppliers.get(&atom.pred).is_none_or(|&left| left == 0);
        budget.spend(current.len())?;
        let (touched, mut next): (Vec<Cq>, Vec<Cq>) =
            current.into_iter().partition(|cq| cq.body().iter().any(|atom| heads.contains(&atom.pred)));
        let changed = !touched.is_empty();
        let layer = Ontology::new(layer, Vec::new());
        let mut closure = Closure::new(&layer);
        let undo_layer = || {
            touched.into_iter().try_for_each(|cq| closure.add(cq, budget))?;
            while let Some(cq) = closure.next(budget)? {
                match cq.body().iter().position(doomed) {
                    // Only this rule can supply the atom, and its firings do not depend on one another.
                    Some(at) if !recursive => closure.explore(&cq, at..=at, budget)?,
                    first => {
                        next.extend(first.is_none().then(|| cq.clone()));
                        closure.explore(&cq, 0..cq.body().len(), budget)?;
                    }
                }
            }
            if changed { minimal(next.clone(), budget).map(Some) } else { Ok(None) }
        };
        current = match { undo_layer }() {
            Ok(pruned) => pruned.unwrap_or(next),
            Err(stop) => {
                found.extend(next.into_iter().filter(|cq| is_over(cq, schema)));
                return Err(stop);
            }
        };
    }
    found.extend(current.into_iter().filter(|cq| is_over(cq, schema)));
    Ok(())
}

/// Shows `visit` the disjuncts of a rewriting in a fair order, until it breaks off or they run out.
/// Unlike [`rewrite`], this reaches every disjunct even if there is no end to them.
pub fn search<T>(
    omq: &Omq,
    budget: &Budget,
    mut visit: impl FnMut(&Cq) -> Limited<ControlFlow<T>>,
) -> Limited<Option<T>> {
    let rules = Ontology::new(omq.relevant_rules(), Vec::new());
    let mut closure = Closure::new(&rules);
    omq.query.disjuncts().iter().try_for_each(|cq| closure.add(cq.clone(), budget))?;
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
