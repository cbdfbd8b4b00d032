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

/// A trie of signatures, with the numbers of the CQs at each node. Node 0 is the root.
pub struct Cover {
    edges: Map<(u32, u32), u32>,
    members: Vec<SmallVec<[u32; 4]>>,
}

impl Default for Cover {
    fn default() -> Self {
        Cover { edges: Map::default(), members: vec![SmallVec::new()] }
    }
}

impl Cover {
    /// The members with the signature of `cq`.
    pub fn peers(&mut self, cq: &Cq) -> &mut SmallVec<[u32; 4]> {
        let mut node = 0;
        for pred in signature(cq) {
            node = *self.edges.entry((node, pred.index() as u32)).or_insert_with(|| {
                self.members.push(SmallVec::new());
                self.members.len() as u32 - 1
            });
        }
        &mut self.members[node as usize]
    }

    /// Whether `test` accepts some member whose signature is within that of `cq`.
    pub fn any_below(&self, cq: &Cq, mut test: impl FnMut(usize) -> Limited<bool>) -> Limited<bool> {
        let preds = signature(cq);
        let mut stack: SmallVec<[(u32, usize); 32]> = smallvec::smallvec![(0, 0)];
        while let Some((node, from)) = stack.pop() {
            for &member in &self.members[node as usize] {
                if test(member as usize)? {
                    return Ok(true);
                }
            }
            for (at, pred) in preds.iter().enumerate().skip(from) {
                stack.extend(self.edges.get(&(node, pred.index() as u32)).map(|&child| (child, at + 1)));
            }
        }
        Ok(false)
    }
}

/// The cores of those CQs that no other subsumes, smallest first. They are unique up to renaming.
pub fn minimal(mut cqs: Vec<Cq>, budget: &Budget) -> Limited<Vec<Cq>> {
    // In this order, a CQ can be subsumed by a later one only if they have the same signature.
    let mut order: Vec<(usize, usize, usize)> =
        cqs.iter().enumerate().map(|(at, cq)| (signature(cq).len(), cq.body().len(), at)).collect();
    order.sort_unstable();
    let mut cover = Cover::default();
    let mut kept = vec![false; cqs.len()];
    for (.., at) in order {
        budget.spend(4)?;
        if cover.any_below(&cqs[at], |other| subsumes(&cqs[other], &cqs[at], budget))? {
            continue;
        }
        cqs[at] = core(std::mem::replace(&mut cqs[at], Cq::new([], Vec::new())), budget)?;
        let peers = cover.peers(&cqs[at]);
        for &peer in peers.iter() {
            kept[peer as usize] = !subsumes(&cqs[at], &cqs[peer as usize], budget)?;
        }
        peers.retain(|peer| kept[*peer as usize]);
        peers.push(at as u32);
        kept[at] = true;
    }
    let mut cqs: Vec<Cq> = cqs.into_iter().zip(kept).filter_map(|(cq, kept)| kept.then_some(cq)).collect();
    cqs.sort_by_key(|cq| cq.body().len());
    Ok(cqs)
}
