//! One side as clauses on a single term: its own, and those that sum up what grows below each branch.

use fixedbitset::FixedBitSet;

use super::normal::{Clause, Link, Normal, roles_above};
use super::vocabulary::{Concept, Role, Vocabulary};
use crate::ids::define_id;

define_id! {
    /// The place of a clause in its program.
    pub ClauseId
}

/// A list for each concept, also for those that are made later.
pub struct ByConcept<T>(Vec<Vec<T>>);

impl<T> Default for ByConcept<T> {
    fn default() -> Self {
        ByConcept(Vec::new())
    }
}

impl<T> ByConcept<T> {
    #[inline]
    pub fn get(&self, concept: Concept) -> &[T] {
        self.0.get(concept.index()).map_or(&[], Vec::as_slice)
    }

    pub fn list(&mut self, concept: Concept) -> &mut Vec<T> {
        if concept.index() >= self.0.len() {
            self.0.resize_with(concept.index() + 1, Vec::new);
        }
        &mut self.0[concept.index()]
    }
}

/// A clause that reads some concept, with what mostly shows that it cannot fire.
#[derive(Clone, Copy)]
pub struct Reader {
    pub clause: ClauseId,
    /// Another concept of its body, if it has one.
    pub other: Concept,
    pub head: Concept,
}

#[derive(Default)]
pub struct Program {
    clauses: Vec<Clause>,
    readers: ByConcept<Reader>,
    /// The clauses from here on are outputs.
    own: usize,
    pub links_from: ByConcept<Link>,
    pub links_to: ByConcept<Link>,
    links_by_role: Vec<Vec<Link>>,
    /// By role: those that include it.
    above: Vec<FixedBitSet>,
}

impl Program {
    pub fn new(normal: &Normal, words: &Vocabulary) -> Program {
        let mut program = Program {
            own: normal.clauses.len(),
            links_by_role: vec![Vec::new(); words.roles().len()],
            above: roles_above(normal.inclusions.iter(), words),
            ..Program::default()
        };
        normal
            .clauses
            .iter()
            .for_each(|clause| program.add(clause.clone()));
        for &link in &normal.links {
            program.links_from.list(link.filler).push(link);
            program.links_to.list(link.head).push(link);
            program.links_by_role[link.role.index()].push(link);
        }
        program
    }

    #[inline]
    pub fn clause(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.index()]
    }

    /// The clauses after the first `count`.
    pub fn since(&self, count: usize) -> impl Iterator<Item = ClauseId> + use<> {
        (count..self.len()).map(ClauseId::new)
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    /// The branch that a clause is an output of.
    pub fn branch_of(&self, id: ClauseId) -> Option<Concept> {
        (id.index() >= self.own).then(|| self.clause(id).body[0])
    }

    #[inline]
    pub fn readers(&self, concept: Concept) -> &[Reader] {
        self.readers.get(concept)
    }

    fn add(&mut self, clause: Clause) {
        let (id, head) = (ClauseId::new(self.clauses.len()), clause.head);
        for (at, &concept) in clause.body.iter().enumerate() {
            let other = clause.body[if at == 0 { clause.body.len() - 1 } else { 0 }];
            self.readers.list(concept).push(Reader {
                clause: id,
                other,
                head,
            });
        }
        self.clauses.push(clause);
    }

    /// Adds `branch, conditions -> head`.
    pub fn add_output(&mut self, branch: Concept, conditions: &[Concept], head: Concept) {
        self.add(Clause {
            body: [branch].iter().chain(conditions).copied().collect(),
            head,
        });
    }

    /// Whether an edge of the role `edge` is one of `role` too.
    #[inline]
    pub fn includes(&self, role: Role, edge: Role) -> bool {
        self.above[edge.index()].contains(role.index())
    }

    /// The links that fire across an edge.
    pub fn links_across(&self, edge: Role) -> impl Iterator<Item = &Link> {
        self.above[edge.index()]
            .ones()
            .flat_map(|role| &self.links_by_role[role])
    }

    /// What a term gets from a neighbour with `concept`, which it reaches by `edge`.
    pub fn sent(&self, concept: Concept, edge: Role) -> impl Iterator<Item = Concept> {
        self.links_from
            .get(concept)
            .iter()
            .filter(move |link| self.includes(link.role, edge))
            .map(|link| link.head)
    }
}
