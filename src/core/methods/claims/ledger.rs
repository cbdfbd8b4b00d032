//! Claims, the witnesses that refute them, and the checks that are still to do.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::closure::{Case, Closure};
use super::program::{ByConcept, ClauseId};
use super::vocabulary::{Concept, Concepts, Role};
use crate::budget::{Budget, Limited};
use crate::ids::define_id;
use crate::logic::Map;

define_id! {
    /// The number of a claim.
    pub ClaimId
}

/// One way for the left side to derive a concept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    Clause(ClauseId),
    /// From a neighbour with this concept, across an edge of the database with this role.
    Across(Role, Concept),
}

/// That a claim holds for one way.
pub type Check = (ClaimId, Way);

/// "In this case, the left side does not derive this concept."
pub struct Claim {
    pub concept: Concept,
    pub case: Case,
    is_standing: bool,
    is_queued: bool,
    /// The ways that have to be checked, or checked again. The last is next.
    pub unchecked: Vec<Way>,
    /// How many of the concept's witnesses are known not to refute it.
    pub survived: usize,
    /// The claims that its checks rest on, and the checks that rest on it.
    grounds: Vec<(Way, ClaimId)>,
    users: Vec<Check>,
}

impl Claim {
    /// Whether it says that the concept is never lost.
    pub fn is_plain(&self) -> bool {
        self.case.holds.is_empty() && self.case.fails[..] == [self.concept]
    }

    /// Sorts the unchecked ways, and forgets what their earlier checks rested on.
    pub fn reopen(&mut self) {
        self.unchecked.sort_unstable_by_key(|&way| Reverse(way));
        self.unchecked.dedup();
        self.grounds.retain(|(way, _)| {
            self.unchecked
                .binary_search_by(|other| way.cmp(other))
                .is_err()
        });
    }
}

#[derive(Default)]
pub struct Claims {
    claims: Vec<Claim>,
    standing: ByConcept<ClaimId>,
    plain: Map<Concept, ClaimId>,
    /// For each concept, databases on whose root the left side derives it.
    pub witnesses: ByConcept<Concepts>,
    pub ways: ByConcept<Way>,
    /// The claims that are worth working on. Any other keeps its checks until something rests on it again.
    needed: FixedBitSet,
    /// The claims with fewest literals go first, so that losses are found before the rest is proved.
    queue: BinaryHeap<Reverse<(usize, usize, ClaimId)>>,
    queued: usize,
}

impl Claims {
    pub fn get(&mut self, id: ClaimId) -> &mut Claim {
        &mut self.claims[id.index()]
    }

    fn has_work(&self, id: ClaimId) -> bool {
        let claim = &self.claims[id.index()];
        claim.is_standing
            && !(claim.unchecked.is_empty()
                && claim.survived == self.witnesses.get(claim.concept).len())
    }

    pub fn enqueue(&mut self, id: ClaimId) {
        if self.needed.contains(id.index())
            && self.has_work(id)
            && !std::mem::replace(&mut self.get(id).is_queued, true)
        {
            let case = &self.claims[id.index()].case;
            self.queued += 1;
            self.queue.push(Reverse((
                case.holds.len() + case.fails.len(),
                self.queued,
                id,
            )));
        }
    }

    /// Takes out a claim with work to do.
    pub fn next(&mut self) -> Option<ClaimId> {
        let Reverse((_, _, id)) = self.queue.pop()?;
        self.get(id).is_queued = false;
        Some(id)
    }

    /// Makes a claim that the first `survived` witnesses do not refute.
    pub fn make(&mut self, concept: Concept, case: Case, survived: usize) -> ClaimId {
        let (id, unchecked) = (
            ClaimId::new(self.claims.len()),
            self.ways.get(concept).to_vec(),
        );
        let (grounds, users) = Default::default();
        let claim = Claim {
            concept,
            case,
            is_standing: true,
            is_queued: false,
            unchecked,
            survived,
            grounds,
            users,
        };
        self.plain.extend(claim.is_plain().then_some((concept, id)));
        self.claims.push(claim);
        self.standing.list(concept).push(id);
        self.needed.grow(self.claims.len());
        id
    }

    /// The claim that a concept is never lost, unless that has been refuted.
    pub fn plain(&mut self, concept: Concept) -> Option<ClaimId> {
        let id = self
            .plain
            .get(&concept)
            .copied()
            .unwrap_or_else(|| self.make(concept, Case::failing(concept), 0));
        self.claims[id.index()].is_standing.then_some(id)
    }

    /// A standing claim about a concept, whose case is met.
    pub fn covering(&self, concept: Concept, state: &Closure) -> Option<ClaimId> {
        self.standing
            .get(concept)
            .iter()
            .copied()
            .find(|id| state.meets(&self.claims[id.index()].case))
    }

    pub fn rest(&mut self, check: Check, on: ClaimId) {
        if self.get(check.0).grounds.last() != Some(&(check.1, on)) {
            self.get(check.0).grounds.push((check.1, on));
            self.get(on).users.push(check);
            self.needed.insert(on.index());
            self.enqueue(on);
        }
    }

    pub fn add_way(&mut self, concept: Concept, way: Way) {
        self.ways.list(concept).push(way);
        for id in self.standing.get(concept).to_vec() {
            self.get(id).unchecked.push(way);
            self.enqueue(id);
        }
    }

    pub fn add_witness(&mut self, concept: Concept, witness: Concepts) {
        self.witnesses.list(concept).push(witness);
        self.standing
            .get(concept)
            .to_vec()
            .into_iter()
            .for_each(|id| self.enqueue(id));
    }

    /// Takes a refuted claim back, and has what rested on it checked again.
    pub fn withdraw(&mut self, id: ClaimId) {
        let claim = &mut self.claims[id.index()];
        (claim.is_standing, claim.unchecked, claim.grounds) = Default::default();
        self.standing
            .list(claim.concept)
            .retain(|&other| other != id);
        for (user, way) in std::mem::take(&mut claim.users) {
            if self.get(user).is_standing {
                self.get(user).unchecked.push(way);
                self.enqueue(user);
            }
        }
    }

    /// Queues just the work that `roots` rest on. False if there is none.
    pub fn focus(&mut self, mut roots: Vec<ClaimId>, budget: &Budget) -> Limited<bool> {
        while self.next().is_some() {}
        self.needed.clear();
        let mut next = 0;
        roots.retain(|root| !self.needed.put(root.index()));
        while let Some(&id) = roots.get(next) {
            next += 1;
            self.enqueue(id);
            let grounds = &self.claims[id.index()].grounds;
            budget.spend(1 + grounds.len() / 8)?;
            roots.extend(
                grounds
                    .iter()
                    .map(|&(_, on)| on)
                    .filter(|on| !self.needed.put(on.index())),
            );
        }
        Ok(!self.queue.is_empty())
    }

    /// The claims that have work to do, or rest on one that has. Any other that stands is true.
    pub fn unproven(&self) -> FixedBitSet {
        let ids = || (0..self.claims.len()).map(ClaimId::new);
        let mut users = vec![Vec::new(); self.claims.len()];
        for id in ids() {
            self.claims[id.index()]
                .grounds
                .iter()
                .for_each(|(_, on)| users[on.index()].push(id));
        }
        let (mut unproven, mut todo) = (
            FixedBitSet::with_capacity(users.len()),
            Vec::from_iter(ids().filter(|&id| self.has_work(id))),
        );
        while let Some(id) = todo.pop() {
            unproven.insert(id.index());
            todo.append(&mut users[id.index()]);
        }
        unproven
    }
}
