//! Sets of CQs, indexed for subsumption.

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::engine::{core, subsumes};
use crate::logic::{Cq, Map, Pred};

type Signature = SmallVec<[Pred; 8]>;

/// The predicates of a CQ, sorted. One CQ subsumes another only if its signature is a subset.
fn signature(cq: &Cq) -> Signature {
    let mut preds: Signature = cq.body().iter().map(|atom| atom.pred).collect();
    preds.sort_unstable();
    preds.dedup();
    preds
}

/// The edges that leave a node. Knowing a lone one keeps the walk along a long signature linear.
#[derive(Clone, Copy, Default)]
enum Exits {
    #[default]
    None,
    One(Pred),
    Many,
}

#[derive(Default)]
struct Node {
    /// The numbers of the CQs whose signature ends here.
    members: SmallVec<[u32; 4]>,
    exits: Exits,
}

/// A trie of signatures. Node 0 is the root.
pub struct Cover {
    edges: Map<(u32, u32), u32>,
    nodes: Vec<Node>,
}

impl Default for Cover {
    fn default() -> Self {
        Cover {
            edges: Map::default(),
            nodes: vec![Node::default()],
        }
    }
}

impl Cover {
    /// The members with the signature of `cq`.
    pub fn peers(&mut self, cq: &Cq) -> &mut SmallVec<[u32; 4]> {
        let mut node = 0;
        for pred in signature(cq) {
            node = *self
                .edges
                .entry((node, pred.index() as u32))
                .or_insert_with(|| {
                    let exits = &mut self.nodes[node as usize].exits;
                    *exits = if matches!(exits, Exits::None) {
                        Exits::One(pred)
                    } else {
                        Exits::Many
                    };
                    self.nodes.push(Node::default());
                    self.nodes.len() as u32 - 1
                });
        }
        &mut self.nodes[node as usize].members
    }

    /// Whether `test` accepts some member whose signature is within that of `cq`.
    pub fn any_below(
        &self,
        cq: &Cq,
        mut test: impl FnMut(usize) -> Limited<bool>,
    ) -> Limited<bool> {
        let preds = signature(cq);
        let mut stack: SmallVec<[(u32, usize); 32]> = smallvec::smallvec![(0, 0)];
        while let Some((node, from)) = stack.pop() {
            let Node { members, exits } = &self.nodes[node as usize];
            for &member in members {
                if test(member as usize)? {
                    return Ok(true);
                }
            }
            let places = match exits {
                Exits::None => 0..0,
                Exits::One(pred) => preds.binary_search(pred).map_or(0..0, |at| at..at + 1),
                Exits::Many => from..preds.len(),
            };
            for at in places {
                stack.extend(
                    self.edges
                        .get(&(node, preds[at].index() as u32))
                        .map(|&child| (child, at + 1)),
                );
            }
        }
        Ok(false)
    }
}

/// The cores of those CQs that no other subsumes, smallest first. They are unique up to renaming.
pub fn minimal(mut cqs: Vec<Cq>, budget: &Budget) -> Limited<Vec<Cq>> {
    // In this order, a CQ can be subsumed by a later one only if they have the same signature.
    let mut order: Vec<(usize, usize, usize)> = cqs
        .iter()
        .enumerate()
        .map(|(at, cq)| (signature(cq).len(), cq.body().len(), at))
        .collect();
    order.sort_unstable();
    let mut cover = Cover::default();
    let mut kept = vec![false; cqs.len()];
    for (.., at) in order {
        budget.spend(4)?;
        if cover.any_below(&cqs[at], |other| subsumes(&cqs[other], &cqs[at], budget))? {
            continue;
        }
        cqs[at] = core(
            std::mem::replace(&mut cqs[at], Cq::new([], Vec::new())),
            budget,
        )?;
        let peers = cover.peers(&cqs[at]);
        for &peer in peers.iter() {
            kept[peer as usize] = !subsumes(&cqs[at], &cqs[peer as usize], budget)?;
        }
        peers.retain(|peer| kept[*peer as usize]);
        peers.push(at as u32);
        kept[at] = true;
    }
    let mut cqs: Vec<Cq> = cqs
        .into_iter()
        .zip(kept)
        .filter_map(|(cq, kept)| kept.then_some(cq))
        .collect();
    cqs.sort_by_key(|cq| cq.body().len());
    Ok(cqs)
}
