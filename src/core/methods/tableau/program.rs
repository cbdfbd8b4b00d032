//! Axioms in the normal form that the search runs.
//!
//! Every nested concept has a [`Name`]. What remains are clauses `A ⊓ B ⊑ C ⊔ D` among the names of one node, names
//! that a node *pushes* along its edges, as in `A ⊑ ∀r.B`, and names with an [`Effect`]. `∃r.A ⊑ B` is `A ⊑ ∀r⁻.B`.
//! A push along a role that has chains follows the role's automaton, with a name for each state on the way.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::values::{Cells, Range};
use crate::budget::Doubt;
use crate::ids::define_id;
use crate::logic::{Map, OrderedSet, Pred, Term};

define_id!(
    /// A class, or a nested concept.
    pub Name
);
define_id!(
    /// A role: twice the number of its predicate, plus one if it is read backwards.
    pub Link
);
define_id!(
    /// A state of an automaton over links.
    pub State
);

impl Name {
    /// It holds of every individual, and as a filler of every value too.
    pub const TOP: Name = Name(0);
}

impl Link {
    pub fn inverted(self) -> Link {
        Link(self.0 ^ 1)
    }
}

pub type Names = SmallVec<[Name; 4]>;

/// A number of neighbours along a link that have a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    pub count: u64,
    pub link: Link,
    pub filler: Name,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Effect {
    #[default]
    None,
    /// The node is the individual with this number.
    Individual(usize),
    AtLeast(Count),
    AtMost(Count),
    Loop(Link),
    Somewhere(Name),
    Everywhere(Name),
    /// The node's value is in the range with this number.
    Within(usize),
    Doubt(Doubt),
}

/// What happens when a node gets a name.
#[derive(Default)]
pub struct Meaning {
    pub effect: Effect,
    pub class: Option<Pred>,
    pub implied: Names,
    /// The other clauses that have it in their body, each after another name of that body, or this one. Sorted.
    pub clauses: Vec<(Name, u32)>,
    /// Each path from the state leads to a node with the name.
    pub pushes: SmallVec<[(State, Name); 1]>,
    /// Whether it is the filler of an [`Effect::AtMost`].
    pub is_counted: bool,
}

/// A node with all of `body` has one of `heads`.
pub struct Clause {
    pub body: Names,
    pub heads: Names,
}

/// Where a state leads: to a state, or with `None` to the end of a path.
#[derive(Default)]
pub struct Moves {
    pub steps: Vec<(Link, Option<State>)>,
    /// These stay at a node that has the name.
    pub tests: Vec<(Name, Option<State>)>,
}

/// Two nodes with these names and all these links have the `head` link too.
pub struct EdgeRule {
    pub ends: [Name; 2],
    pub links: Vec<Link>,
    pub head: Link,
}

/// A value at the end of `link` that is in the range gets the name.
#[derive(Clone, Copy)]
pub struct ValueTest {
    pub link: Link,
    pub range: usize,
    pub name: Name,
}

/// An atom over numbered variables.
#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Member(Name, usize),
    Edge(Link, usize, usize),
    Same(usize, usize),
}

/// A rule of any shape, which fires on the roots of the graph and their values.
pub struct RootRule {
    pub variables: usize,
    pub body: Vec<Pattern>,
    pub head: Vec<Pattern>,
}

/// What is known of a link.
#[derive(Default)]
pub struct Role {
    /// The links that include it, itself among them.
    pub above: FixedBitSet,
    pub is_data: bool,
    /// What the end of each such edge gets.
    pub range: Vec<Name>,
    /// What a node gets that it relates to itself.
    pub on_loop: Vec<Name>,
    pub edge_rules: Vec<usize>,
}

#[derive(Default)]
pub struct Program {
    pub meanings: Vec<Meaning>,
    pub clauses: Vec<Clause>,
    pub properties: OrderedSet<Pred>,
    pub roles: Vec<Role>,
    pub states: Vec<Moves>,
    pub classes: Map<Pred, Name>,
    pub edge_rules: Vec<EdgeRule>,
    /// Whether an edge rule looks at names.
    pub has_conditions: bool,
    pub root_rules: Vec<RootRule>,
    /// For the links with chains that those read: the name of what each individual reaches, with the two.
    pub reached: Map<Name, (Link, usize)>,
    pub individuals: OrderedSet<Term>,
    pub members: Vec<(usize, Name)>,
    pub edges: Vec<(usize, Link, usize)>,
    /// Sets of individuals that differ.
    pub different: Vec<Vec<usize>>,
    pub values: Option<Values>,
    /// The name for each state and the name at the end of its paths.
    following: Map<(State, Name), Name>,
    /// For the states with many steps, where each link that was met leads.
    targets: Map<(State, Link), SmallVec<[Option<State>; 4]>>,
}

pub struct Values {
    pub cells: Cells,
    pub ranges: Vec<Range>,
    /// The tests for one cell, by that cell, and all others. Each has the cells that pass it.
    pub single_tests: Map<u32, Vec<(ValueTest, Range)>>,
    pub wide_tests: Vec<(ValueTest, Range)>,
}

impl Program {
    pub fn meaning(&self, name: Name) -> &Meaning {
        &self.meanings[name.index()]
    }

    pub fn role(&self, link: Link) -> &Role {
        &self.roles[link.index()]
    }

    #[inline]
    pub fn is_below(&self, sub: Link, sup: Link) -> bool {
        self.role(sub).above.contains(sup.index())
    }

    pub fn fresh(&mut self, effect: Effect) -> Name {
        self.meanings.push(Meaning {
            effect,
            ..Meaning::default()
        });
        Name::new(self.meanings.len() - 1)
    }

    /// The name that says that all paths from `target` end in `end`. It is made when it is first needed.
    pub fn following(&mut self, target: Option<State>, end: Name) -> Name {
        let Some(state) = target else { return end };
        if let Some(&name) = self.following.get(&(state, end)) {
            return name;
        }
        let name = self.fresh(Effect::None);
        self.following.insert((state, end), name);
        self.meanings[name.index()].pushes.push((state, end));
        for (test, target) in self.states[state.index()].tests.clone() {
            let heads = Names::from_slice(&[self.following(target, end)]);
            let clause = self.clauses.len() as u32;
            self.clauses.push(Clause {
                body: Names::from_slice(&[name, test]),
                heads,
            });
            for (own, other) in [(name, test), (test, name)] {
                let clauses = &mut self.meanings[own.index()].clauses;
                clauses.insert(
                    clauses.partition_point(|&it| it < (other, clause)),
                    (other, clause),
                );
            }
        }
        name
    }

    /// Where an edge leads from a state.
    pub fn targets(&mut self, state: State, link: Link) -> SmallVec<[Option<State>; 4]> {
        let steps = &self.states[state.index()].steps;
        let above = &self.roles[link.index()].above;
        let find = || {
            steps
                .iter()
                .filter(|(step, _)| above.contains(step.index()))
                .map(|&(_, target)| target)
                .collect()
        };
        if steps.len() <= 6 {
            find()
        } else {
            self.targets
                .entry((state, link))
                .or_insert_with(find)
                .clone()
        }
    }

    /// Adds to `out` what a node with `name` pushes along an edge.
    #[inline]
    pub fn pushed(&mut self, name: Name, link: Link, out: &mut Vec<Name>) {
        for at in 0..self.meaning(name).pushes.len() {
            let (state, end) = self.meaning(name).pushes[at];
            if let [(step, None)] = self.states[state.index()].steps[..] {
                out.extend(self.is_below(link, step).then_some(end));
                continue;
            }
            for target in self.targets(state, link) {
                out.push(self.following(target, end));
            }
        }
    }
}
