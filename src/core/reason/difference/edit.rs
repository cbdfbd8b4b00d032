//! Two versions of an ontology, and the subjects that are compared under them.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::engine::Proof;
use crate::logic::{
    Cq, Egd, Headings, Map, OmqWithEgds, Ontology, Pred, Rule, Schema, Set, Theory, Ucq,
};

/// Two versions of an ontology, and what is compared under them.
#[derive(Clone)]
pub struct Edit {
    pub old: Arc<Ontology>,
    pub new: Arc<Ontology>,
    /// The egds of the old version, and of the new.
    pub egds: [Vec<Egd>; 2],
    pub schema: Arc<Schema>,
    pub preds: Vec<Pred>,
    pub queries: Vec<Arc<Ucq>>,
}

/// One thing that is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The atomic query of a predicate.
    Predicate(Pred),
    /// The query at this place of [`Edit::queries`].
    Query(usize),
    /// Whether a constraint is violated.
    Violations,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Answers that only the old version has.
    Loses,
    /// Answers that only the new version has.
    Gains,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Loses, Direction::Gains];

    pub fn opposite(self) -> Direction {
        Direction::BOTH[1 - self as usize]
    }
}

/// Whether a subject loses an answer, and whether it gains one. `None` is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub loses: Option<bool>,
    pub gains: Option<bool>,
}

impl Change {
    pub const SAME: Change = Change {
        loses: Some(false),
        gains: Some(false),
    };

    pub fn towards(self, direction: Direction) -> Option<bool> {
        match direction {
            Direction::Loses => self.loses,
            Direction::Gains => self.gains,
        }
    }

    /// Whether some change is proven, even if the other direction is undecided.
    pub fn is_proven(self) -> bool {
        self.loses == Some(true) || self.gains == Some(true)
    }

    pub fn is_decided(self) -> bool {
        self.loses.is_some() && self.gains.is_some()
    }
}

impl Edit {
    pub fn of_tgds([old, new]: [Arc<Ontology>; 2], schema: Arc<Schema>, preds: Vec<Pred>) -> Edit {
        Edit {
            old,
            new,
            egds: Default::default(),
            schema,
            preds,
            queries: Vec::new(),
        }
    }

    pub fn has_egds(&self) -> bool {
        self.egds.iter().any(|egds| !egds.is_empty())
    }

    /// As [`OmqWithEgds::with_names`].
    pub(super) fn with_names(&self) -> Edit {
        let mut edit = self.clone();
        if [&self.old, &self.new]
            .iter()
            .any(|version| version.preds().contains(&Pred::NAMED))
        {
            Arc::make_mut(&mut edit.schema).insert(Pred::NAMED);
        }
        edit
    }

    /// The queries, the violations, and then the predicates.
    pub fn subjects(&self) -> impl Iterator<Item = Subject> + '_ {
        let preds = self.preds.iter().map(|&pred| Subject::Predicate(pred));
        (0..self.queries.len())
            .map(Subject::Query)
            .chain([Subject::Violations])
            .chain(preds)
    }

    /// The numbers of the rules in a proof of what is lost or gained that the other version lacks.
    pub fn blamed(&self, proof: &Proof, direction: Direction) -> Vec<usize> {
        let [_, other] = self.versions(direction);
        let rules = proof.rules().into_iter().filter(|rule| !other.has(rule));
        rules.map(|rule| rule.number).collect()
    }

    /// As [`Edit::versions`], with their egds.
    pub fn theories(&self, direction: Direction) -> [Arc<Theory>; 2] {
        let at = direction as usize;
        [at, 1 - at].map(|at| {
            Arc::new(Theory::new(
                [&self.old, &self.new][at].clone(),
                self.egds[at].clone(),
                Headings::default(),
            ))
        })
    }

    /// The tgds of the version that has the answers in question, and of the one that lacks them.
    pub fn versions(&self, direction: Direction) -> [&Arc<Ontology>; 2] {
        match direction {
            Direction::Loses => [&self.old, &self.new],
            Direction::Gains => [&self.new, &self.old],
        }
    }

    /// A subject under one of the versions.
    pub fn omq(&self, subject: Subject, theory: &Arc<Theory>) -> OmqWithEgds {
        let query = match subject {
            Subject::Predicate(pred) => Arc::new(Cq::atomic(pred).into()),
            Subject::Query(at) => self.queries[at].clone(),
            Subject::Violations => Arc::new(theory.without_egds().violation()),
        };
        OmqWithEgds {
            schema: self.schema.clone(),
            theory: theory.clone(),
            query,
        }
    }

    /// The subjects that can change in a direction if the rules for `reached` may derive too much.
    pub(super) fn within(&self, reached: &Set<Pred>, direction: Direction) -> Vec<Subject> {
        let [from, to] = self.versions(direction);
        let reads = |cq: &Cq| cq.body().iter().any(|atom| reached.contains(&atom.pred));
        let can_change = |subject: &Subject| match *subject {
            Subject::Predicate(pred) => reached.contains(&pred),
            Subject::Query(at) => self.queries[at].disjuncts().iter().any(reads),
            Subject::Violations => {
                from.constraints().iter().any(|at| reads(&at.body))
                    || !constraints_only_in(from, to).is_empty()
            }
        };
        self.subjects().filter(can_change).collect()
    }
}

/// The rules of `one` that `other` lacks.
pub fn rules_only_in<'o>(one: &'o Ontology, other: &Ontology) -> Vec<&'o Rule> {
    // An edit mostly leaves the start and the end alone, and those need no lookups.
    let same = |(mine, theirs): &(&Rule, &Rule)| mine.tgd == theirs.tgd;
    let rest = &one.rules()[one
        .rules()
        .iter()
        .zip(other.rules())
        .take_while(same)
        .count()..];
    let end = rest
        .iter()
        .rev()
        .zip(other.rules().iter().rev())
        .take_while(same)
        .count();
    rest[..rest.len() - end]
        .iter()
        .filter(|rule| !other.has(rule))
        .collect()
}

/// The bodies of the constraints of `one` that `other` lacks.
pub fn constraints_only_in<'o>(one: &'o Ontology, other: &Ontology) -> Vec<&'o Cq> {
    let kept: Set<&Cq> = other
        .constraints()
        .iter()
        .map(|constraint| &constraint.body)
        .collect();
    one.constraints()
        .iter()
        .map(|constraint| &constraint.body)
        .filter(|body| !kept.contains(body))
        .collect()
}

/// The predicates that some rules of `ontology` can feed.
pub(super) fn reach<'o>(ontology: &'o Ontology, mut todo: Vec<&'o Rule>) -> Set<Pred> {
    let mut users = Map::<Pred, SmallVec<[&Rule; 2]>>::default();
    for rule in ontology.rules().iter().filter(|_| !todo.is_empty()) {
        rule.body()
            .iter()
            .for_each(|atom| users.entry(atom.pred).or_default().push(rule));
    }
    let (mut reached, mut met) = (
        Set::default(),
        FixedBitSet::with_capacity(ontology.rules().len()),
    );
    while let Some(rule) = todo.pop() {
        if met.put(rule.number - 1) {
            continue;
        }
        for atom in rule.head().iter().filter(|atom| reached.insert(atom.pred)) {
            todo.extend(users.remove(&atom.pred).unwrap_or_default());
        }
    }
    reached
}
