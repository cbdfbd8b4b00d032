//! A program as a sequence of definitions.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::logic::{Atom, Cq, OrderedMap, Pred, Program};

/// Each predicate with the CQs that derive it, after those that it depends on.
pub fn definitions(program: &Program, budget: &Budget) -> Result<Vec<(Pred, Vec<Cq>)>> {
    let mut cqs: OrderedMap<Pred, Vec<Cq>> = program
        .goal
        .atoms()
        .map(|atom| (atom.pred, Vec::new()))
        .collect();
    let mut edges = Vec::new();
    for rule in &program.rules {
        for Atom { pred, args } in rule.head() {
            budget.spend(
                rule.body()
                    .iter()
                    .fold(1, |size, atom| size + 1 + atom.args.len()),
            )?;
            let entry = cqs.entry(*pred);
            let head = entry.index();
            entry
                .or_default()
                .push(Cq::new(args.clone(), rule.body().to_vec()));
            for atom in rule.body() {
                let entry = cqs.entry(atom.pred);
                edges.push((entry.index() as u32, head as u32));
                entry.or_default();
            }
        }
    }
    let mut graph = DiGraph::<Pred, ()>::new();
    cqs.keys().for_each(|&pred| _ = graph.add_node(pred));
    edges
        .into_iter()
        .for_each(|(from, to)| _ = graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), ()));
    budget.poll()?;
    let order = petgraph::algo::toposort(&graph, None)
        .map_err(|_| Error::new("the program is recursive"))?;
    Ok(order
        .into_iter()
        .map(|node| (graph[node], std::mem::take(&mut cqs[node.index()])))
        .collect())
}
