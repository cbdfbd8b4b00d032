//! The class hierarchy: `A` is below `B` if the database `A(a)` entails `B(a)`.

use std::cmp::Reverse;
use std::sync::Arc;

use petgraph::graph::DiGraph;

use super::searching::with_own_facts;
use crate::allowances;
use crate::budget::{Budget, Doubt, Limited, Stop};
use crate::engine::{Instance, Relation};
use crate::logic::{Atom, Map, Ontology, OrderedSet, Pred, Set, Term, Theory};
use crate::methods::tableau::{Found, Tableau};
use crate::reason::Deriver;
use crate::reason::turns::{Share, Tasks, equally, schedule, take_turns};
use crate::reason::{Knowledge, Reasoner};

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

    pub stop: Option<Stop>,
}

impl Reasoner {
    /// The hierarchy under all the axioms, and the assertions that were imported with them.
    pub fn hierarchy(&self, theory: &Arc<Theory>, budget: &Budget) -> Hierarchy {
        let mut hierarchy = Hierarchy::of(theory.without_egds());
        let deriver = self.class_deriver(theory, &hierarchy.classes);
        let knowledge = with_own_facts(theory);
        let needs_search = self.needs_search(&knowledge, budget);
        let all = hierarchy.classes.clone();
        hierarchy.stop = self
            .classify(
                &mut hierarchy,
                all,
                &deriver,
                &knowledge,
                needs_search,
                budget,
            )
            .err();
        hierarchy
    }

    /// Classifies the `wanted` classes. The rules give a lower bound, and the search closes the gap where there may be one.
    pub(super) fn classify(
        &self,
        hierarchy: &mut Hierarchy,
        wanted: OrderedSet<Pred>,
        deriver: &Deriver,
        knowledge: &Knowledge,
        needs_search: bool,
        budget: &Budget,
    ) -> Limited<()> {
        if !needs_search && knowledge.theory.egds().is_empty() {
            return hierarchy.fill(wanted, deriver, budget);
        }
        let steps = allowances::LOWER_BOUND.of(deriver.rules());
        let by_rules = budget.turn(steps, || hierarchy.fill(wanted.clone(), deriver, budget));
        if needs_search {
            hierarchy
                .entries
                .values_mut()
                .for_each(|entry| entry.is_settled = !entry.is_satisfiable);
        }
        by_rules?;
        match self.search_hierarchy(hierarchy, wanted.iter().copied(), knowledge, budget) {
            Err(Stop::Doubt(_)) if !needs_search => hierarchy.fill(wanted, deriver, budget),
            searched => searched,
        }
    }

    /// Settles those of `classes` that are open. They take turns, so that a hard one hides no other.
    fn search_hierarchy(
        &self,
        hierarchy: &mut Hierarchy,
        classes: impl Iterator<Item = Pred>,
        knowledge: &Knowledge,
        budget: &Budget,
    ) -> Limited<()> {
        let mut open = Vec::from_iter(classes.filter(|&class| hierarchy.is_open(class)));
        if open.is_empty() {
            return Ok(());
        }
        budget.phase("looking for models");
        // A class comes after those above it, whose superclasses it need not search for.
        open.sort_by_key(|&class| hierarchy.depth(class));
        let mut tableau = Tableau::new(&self.axioms(knowledge), &[], &[], &self.symbols, budget)?;
        tableau.consistency(budget)?;
        let mut gains = Map::<Pred, Vec<Pred>>::default();
        let mut doubt = None::<Doubt>;
        let attempt = |class: Pred, _| {
            if !gains.is_empty() {
                let inherited = Vec::from_iter(
                    hierarchy
                        .above(class)
                        .filter_map(|other| gains.get(&other))
                        .flatten()
                        .copied(),
                );
                hierarchy.raise(class, inherited);
            }
            let certain =
                tableau.superclasses(class, |other| hierarchy.is_below(class, other), budget)?;
            hierarchy.raise(class, certain.facts.iter().copied());
            gains.extend((!certain.facts.is_empty()).then_some((class, certain.facts)));
            match certain.found {
                Found::Unknown(cause) => doubt = Some(cause),
                found => hierarchy.settle(class, found == Found::Model),
            }
            Ok(None::<()>)
        };
        take_turns(equally(open), allowances::CLAIM.of(0), budget, attempt)?;
        doubt.map_or(Ok(()), |doubt| Err(Stop::Doubt(doubt)))
    }
}

/// The classes that are wanted take turns, so that one that is never settled hides no other.
struct Classifying<'a> {
    hierarchy: &'a mut Hierarchy,
    wanted: OrderedSet<Pred>,
    deriver: &'a Deriver,
}

impl Tasks for Classifying<'_> {
    type Task = Pred;

    fn tasks(&self) -> Vec<Pred> {
        self.wanted.iter().copied().collect()
    }

    fn share(&self, class: Pred) -> Option<Share> {
        self.hierarchy.is_open(class).then_some(Share::WHOLE)
    }

    fn work(&mut self, class: Pred, _: u64, budget: &Budget) -> Limited<()> {
        budget.phase("classifying");
        let (derived, stop) = match self.deriver.derive_some(
            &Instance::from_iter([member_of(class)]),
            is_class,
            budget,
        ) {
            Ok(all) => (all, None),
            Err((some, stop)) => (some, Some(stop)),
        };
        let holds =
            |&(other, members): &(Pred, &Relation)| other != class && members.contains(&[MEMBER]);
        let above: OrderedSet<Pred> = derived
            .facts
            .relations()
            .filter(holds)
            .map(|(other, _)| other)
            .collect();
        if self.wanted.len() < self.hierarchy.classes.len() {
            self.wanted.extend(&above);
        }
        let entry = Entry {
            above,
            is_satisfiable: !derived.is_inconsistent,
            is_settled: stop.is_none(),
        };
        self.hierarchy.entries.insert(class, entry);
        stop.map_or(Ok(()), Err)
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
            stop: None,
        }
    }

    /// Classifies the `wanted` classes, and then those above them.
    fn fill(
        &mut self,
        wanted: OrderedSet<Pred>,
        deriver: &Deriver,
        budget: &Budget,
    ) -> Limited<()> {
        let first = allowances::CLAIM.of(deriver.rules());
        schedule(
            &mut Classifying {
                hierarchy: self,
                wanted,
                deriver,
            },
            first,
            budget,
        )
    }

    fn entry(&mut self, class: Pred) -> &mut Entry {
        self.entries.entry(class).or_insert_with(|| Entry {
            above: OrderedSet::default(),
            is_satisfiable: true,
            is_settled: false,
        })
    }

    /// Records some superclasses.
    fn raise(&mut self, class: Pred, above: impl IntoIterator<Item = Pred>) {
        self.entry(class)
            .above
            .extend(above.into_iter().filter(|&other| other != class));
    }

    /// Records that a class has no other superclasses, or no members.
    fn settle(&mut self, class: Pred, is_satisfiable: bool) {
        let entry = self.entry(class);
        entry.is_settled = true;
        entry.is_satisfiable = is_satisfiable;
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
