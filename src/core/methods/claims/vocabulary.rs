//! The unary concepts and the roles that both sides of a comparison are written in.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::ids::define_id;
use crate::logic::{Atom, Map, OrderedSet, Pred, Schema, Set, Term};

define_id! {
    /// A property of one term.
    pub Concept
}

define_id! {
    /// A binary predicate, read forwards or backwards.
    pub Role
}

/// A conjunction, sorted and without repeats.
pub type Concepts = SmallVec<[Concept; 4]>;

pub fn conjunction(concepts: impl IntoIterator<Item = Concept>) -> Concepts {
    let mut all: Concepts = concepts.into_iter().collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Role {
    /// The role that includes every other. It is its own inverse.
    pub const ANY: Role = Role(0);

    pub fn inverse(self) -> Role {
        if self == Role::ANY {
            self
        } else {
            Role(self.0 ^ 1)
        }
    }
}

impl Concept {
    /// Holds of every term.
    pub const TOP: Concept = Concept(0);
}

/// What a concept says of `x`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Top,
    /// `P(x)`, `P(x,x)`, or for a predicate without places `P` anywhere in the component of `x`.
    Fact(Pred),
    /// All of these. It is only ever derived.
    All(Concepts),
    /// `x` has such a neighbour. It is only ever derived.
    Near(Role, Concept),
    /// `x` is given such a neighbour, as by an existential rule.
    Branch(Role, Concepts),
    /// `x` has such a neighbour in a witness. It acts as a branch, but no rule gives it.
    Subtree(Role, Concepts),
}

pub struct Vocabulary {
    meanings: OrderedSet<Meaning>,
    /// By concept: whether a database can state it.
    stated: Vec<bool>,
    /// Predicate `n` has the roles `2n + 2` and `2n + 3`.
    binary: OrderedSet<Pred>,
    schema: Arc<Schema>,
    prototypes: Map<Concept, Concept>,
    is_prototype: Set<Concept>,
}

impl Vocabulary {
    pub fn new(schema: Arc<Schema>) -> Vocabulary {
        let (meanings, (binary, prototypes, is_prototype)) =
            (OrderedSet::from_iter([Meaning::Top]), Default::default());
        Vocabulary {
            meanings,
            stated: vec![true],
            binary,
            schema,
            prototypes,
            is_prototype,
        }
    }

    pub fn concept(&mut self, meaning: Meaning) -> Concept {
        let (at, is_new) = self.meanings.insert_full(meaning);
        if is_new {
            let is_stated = match &self.meanings[at] {
                Meaning::Fact(pred) => {
                    self.binary.extend((pred.arity() == 2).then_some(*pred));
                    self.schema.contains(pred)
                }
                Meaning::Branch(role, below) => {
                    self.is_data(*role) && below.iter().all(|&it| self.can_be_stated(it))
                }
                _ => false,
            };
            self.stated.push(is_stated);
        }
        Concept::new(at)
    }

    pub fn find(&self, meaning: &Meaning) -> Option<Concept> {
        self.meanings.get_index_of(meaning).map(Concept::new)
    }

    pub fn meaning(&self, concept: Concept) -> &Meaning {
        &self.meanings[concept.index()]
    }

    pub fn concepts(&self) -> impl ExactSizeIterator<Item = Concept> + use<> {
        (0..self.meanings.len()).map(Concept::new)
    }

    /// The role and the concepts of the neighbour that a branch or a subtree stands for.
    pub fn neighbour(&self, concept: Concept) -> Option<(Role, &Concepts)> {
        match self.meaning(concept) {
            Meaning::Branch(role, below) | Meaning::Subtree(role, below) => Some((*role, below)),
            _ => None,
        }
    }

    pub fn prototype(&self, branch: Concept) -> Option<Concept> {
        self.prototypes.get(&branch).copied()
    }

    pub fn set_prototype(&mut self, branch: Concept, prototype: Concept) {
        self.prototypes.insert(branch, prototype);
        self.is_prototype.insert(prototype);
    }

    pub fn is_prototype(&self, branch: Concept) -> bool {
        self.is_prototype.contains(&branch)
    }

    pub fn is_subtree(&self, concept: Concept) -> bool {
        matches!(self.meaning(concept), Meaning::Subtree(..))
    }

    /// Whether some facts over the schema say just this.
    pub fn can_be_stated(&self, concept: Concept) -> bool {
        self.stated[concept.index()]
    }

    pub fn role(&mut self, pred: Pred) -> Role {
        Role::new(2 * self.binary.insert_full(pred).0 + 2)
    }

    /// `R`, for the concept `R(x,x)`.
    pub fn loop_role(&self, concept: Concept) -> Option<Role> {
        let Meaning::Fact(pred) = self.meaning(concept) else {
            return None;
        };
        self.find_role(*pred)
    }

    pub fn find_role(&self, pred: Pred) -> Option<Role> {
        Some(Role::new(2 * self.binary.get_index_of(&pred)? + 2))
    }

    /// Each role, in both directions. Place 1 stands for no role.
    pub fn roles(&self) -> impl ExactSizeIterator<Item = Role> + use<> {
        (0..2 * self.binary.len() + 2).map(Role::new)
    }

    pub fn pred(&self, role: Role) -> Option<Pred> {
        Some(self.binary[(role.index() / 2).checked_sub(1)?])
    }

    pub fn is_data(&self, role: Role) -> bool {
        self.pred(role)
            .is_some_and(|pred| self.schema.contains(&pred))
    }

    /// The fact that an edge of a role leads from one term to another.
    pub fn edge(&self, role: Role, from: Term, to: Term) -> Option<Atom> {
        Some(Atom::new(
            self.pred(role)?,
            if role.index().is_multiple_of(2) {
                [from, to]
            } else {
                [to, from]
            },
        ))
    }

    /// The facts that state some concepts of the null 0, with a new null for each branch.
    pub fn facts(&self, concepts: &[Concept]) -> impl Iterator<Item = Atom> {
        let mut open: Vec<(Term, Concept)> = concepts
            .iter()
            .map(|&concept| (Term::null(0), concept))
            .collect();
        let mut nulls = 0;
        std::iter::from_fn(move || {
            loop {
                match open
                    .pop()
                    .map(|(term, concept)| (term, self.meaning(concept)))?
                {
                    (term, &Meaning::Fact(pred)) => {
                        return Some(Atom::new(pred, vec![term; pred.arity()]));
                    }
                    (term, Meaning::Branch(role, below) | Meaning::Subtree(role, below)) => {
                        nulls += 1;
                        let child = Term::null(nulls);
                        open.extend(below.iter().map(|&concept| (child, concept)));
                        return self.edge(*role, term, child);
                    }
                    _ => {}
                }
            }
        })
    }
}
