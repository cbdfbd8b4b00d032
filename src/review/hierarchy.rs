//! The class hierarchy: `A` is below `B` if the database `A(a)` entails `B(a)`.

use std::cmp::Reverse;
use std::sync::Arc;

use petgraph::graph::DiGraph;

use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Map, Ontology, OrderedSet, Pred, Set, Term};
use crate::reason::Reasoner;
use crate::reason::deriver::{Derived, Deriver, patience};

/// The one individual of the database that a class is tried on.
pub const MEMBER: Term = Term::null(0);

pub fn is_class(pred: Pred) -> bool {
    pred.arity() == 1 && !pred.is_helper()
}

pub fn member_of(class: Pred) -> Atom {
    Atom::new(class, [MEMBER])
}

struct Entry {
    /// Without the class itself.
    above: OrderedSet<Pred>,
    is_satisfiable: bool,
    /// Whether nothing more holds of its members.
    is_settled: bool,
}

/// Classes that are unsatisfiable through no other, and those that are so through them.
#[derive(Clone, Debug)]
pub struct RootCause {
    /// One class, or several that need each other.
    pub classes: Vec<Pred>,
    pub dependents: Vec<Pred>,
}

pub struct Hierarchy {
    pub classes: OrderedSet<Pred>,
    /// For the classes that were asked for, as far as the budget went.
    entries: Map<Pred, Entry>,
    /// See [`Derived::is_for_named`].
    pub is_for_named: bool,
    pub stop: Option<Stop>,
}

impl Reasoner {
    pub fn hierarchy(&self, ontology: &Arc<Ontology>, budget: &Budget) -> Hierarchy {
        let mut hierarchy = Hierarchy::of(ontology);
        let mut deriver =
            self.deriver(ontology, &hierarchy.classes, Vec::new(), patience(ontology));
        hierarchy.stop = hierarchy
            .fill(hierarchy.classes.clone(), &mut deriver, budget)
            .err();
        hierarchy
    }
}

impl Hierarchy {
    /// The classes of an ontology, with nothing known of them.
    pub(super) fn of(ontology: &Ontology) -> Hierarchy {
        let classes = ontology
            .preds()
            .iter()
            .copied()
            .filter(|&pred| is_class(pred))
            .collect();
        Hierarchy {
            classes,
            entries: Map::default(),
            is_for_named: false,
            stop: None,
        }
    }

    /// Classifies the `wanted` classes, and then those above them.
    pub(super) fn fill(
        &mut self,
        mut wanted: OrderedSet<Pred>,
        deriver: &mut Deriver,
        budget: &Budget,
    ) -> Limited<()> {
        wanted.retain(|class| self.classes.contains(class));
        deriver.expect(wanted.len());
        while let Some(&class) = wanted.get_index(self.entries.len()) {
            let derived =
                deriver.derive(&Instance::from_iter([member_of(class)]), is_class, budget)?;
            let Derived {
                facts,
                is_inconsistent,
                is_settled,
                is_for_named,
            } = derived;
            let above = facts
                .iter()
                .filter(|fact| fact.args[0] == MEMBER && fact.pred != class)
                .map(|fact| fact.pred);
            let entry = Entry {
                above: above.collect(),
                is_satisfiable: !is_inconsistent,
                is_settled,
            };
            if wanted.len() < self.classes.len() {
                wanted.extend(&entry.above);
            }
            self.entries.insert(class, entry);
            self.is_for_named |= is_for_named;
            budget.phase("classifying");
        }
        Ok(())
    }

    /// Whether more may hold of `class` than is known. A class that the ontology lacks has no superclass.
    pub fn is_open(&self, class: Pred) -> bool {
        self.classes.contains(&class)
            && !self
                .entries
                .get(&class)
                .is_some_and(|entry| entry.is_settled)
    }

    pub fn is_unsatisfiable(&self, class: Pred) -> bool {
        self.entries
            .get(&class)
            .is_some_and(|entry| !entry.is_satisfiable)
    }

    pub fn unsatisfiable(&self) -> impl Iterator<Item = Pred> + '_ {
        self.classes
            .iter()
            .copied()
            .filter(|&class| self.is_unsatisfiable(class))
    }

    /// The other classes that hold all members of a satisfiable class.
    pub fn above(&self, class: Pred) -> impl Iterator<Item = Pred> + '_ {
        self.entries
            .get(&class)
            .filter(|entry| entry.is_satisfiable)
            .into_iter()
            .flat_map(|it| it.above.iter().copied())
    }

    pub fn is_below(&self, sub: Pred, sup: Pred) -> bool {
        self.entries
            .get(&sub)
            .is_some_and(|entry| entry.above.contains(&sup))
    }

    /// How many classes are above `class`. A class has more than any that is strictly above it.
    pub fn depth(&self, class: Pred) -> usize {
        self.entries
            .get(&class)
            .map_or(0, |entry| entry.above.len())
    }

    /// Every pair of two satisfiable classes, the lower first.
    pub fn subsumptions(&self) -> impl Iterator<Item = [Pred; 2]> + '_ {
        self.classes
            .iter()
            .flat_map(|&sub| self.above(sub).map(move |sup| [sub, sup]))
    }

    pub fn equivalents(&self, class: Pred) -> impl Iterator<Item = Pred> + '_ {
        self.above(class)
            .filter(move |&other| self.is_below(other, class))
    }

    /// The classes directly above `class`.
    pub fn parents(&self, class: Pred) -> Vec<Pred> {
        let mut above: Vec<Pred> = self
            .above(class)
            .filter(|&other| !self.is_below(other, class))
            .collect();
        above.sort_by_key(|&other| Reverse(self.depth(other)));
        let mut indirect = Set::default();
        above.retain(|&parent| {
            let is_direct = !indirect.contains(&parent);
            if is_direct {
                indirect.extend(
                    self.above(parent)
                        .filter(|&other| !self.is_below(other, parent)),
                );
            }
            is_direct
        });
        above
    }

    /// Some unsatisfiable classes by their causes among them, the cause with the most dependents first.
    /// A class depends on its superclasses, and on the classes that a rule of its own asks members of.
    pub fn root_causes(&self, classes: &[Pred], ontology: &Ontology) -> Vec<RootCause> {
        let mut needs = DiGraph::<Pred, ()>::new();
        let nodes: Map<Pred, _> = classes
            .iter()
            .map(|&class| (class, needs.add_node(class)))
            .collect();
        let inherited = classes
            .iter()
            .flat_map(|sub| self.entries[sub].above.iter().map(move |sup| (sub, sup)));
        let rules = ontology
            .rules()
            .iter()
            .filter(|rule| rule.body().len() == 1);
        let asked = rules.flat_map(|rule| {
            rule.head()
                .iter()
                .map(|atom| (&rule.body()[0].pred, &atom.pred))
        });
        for (&class, &needed) in inherited
            .chain(asked)
            .filter_map(|(a, b)| nodes.get(a).zip(nodes.get(b)))
        {
            needs.add_edge(class, needed, ());
        }
        let (mut causes, mut cause_of) = (Vec::<RootCause>::new(), Map::<_, usize>::default());
        // Each group comes after those that it needs.
        for mut group in petgraph::algo::kosaraju_scc(&needs) {
            group.sort_unstable();
            let members = group.iter().map(|&node| needs[node]);
            let known = group
                .iter()
                .flat_map(|&node| needs.neighbors(node))
                .find_map(|node| cause_of.get(&node).copied());
            match known {
                Some(at) => causes[at].dependents.extend(members),
                None => causes.push(RootCause {
                    classes: members.collect(),
                    dependents: Vec::new(),
                }),
            }
            cause_of.extend(
                group
                    .into_iter()
                    .map(|node| (node, known.unwrap_or(causes.len() - 1))),
            );
        }
        causes.sort_by_key(|cause| (Reverse(cause.dependents.len()), nodes[&cause.classes[0]]));
        causes
    }
}
