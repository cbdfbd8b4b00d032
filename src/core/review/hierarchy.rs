//! The class hierarchy: `A` is below `B` if the database `A(a)` entails `B(a)`.

use std::cmp::Reverse;
use std::sync::Arc;

use petgraph::graph::DiGraph;
use smallvec::SmallVec;

use super::searching::with_own_facts;
use crate::allowances;
use crate::budget::{Budget, Doubt, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Map, Ontology, OrderedSet, Pred, Set, Term, Theory};
use crate::methods::tableau::{Found, Tableau};
use crate::reason::Deriver;
use crate::reason::turns::{equally, take_turns};
use crate::reason::{Knowledge, Reasoner};

/// The one individual of the database that a class is tried on.
pub const MEMBER: Term = Term::null(0);

pub fn is_class(pred: Pred) -> bool {
    pred.arity() == 1 && !pred.is_helper()
}

pub fn member_of(class: Pred) -> Atom {
    Atom::new(class, [MEMBER])
}

/// What is known of one class.
#[derive(Clone, Default)]
pub(super) struct Entry {
    /// The places of the other classes that hold its members, ascending.
    pub above: Vec<u32>,
    pub is_unsatisfiable: bool,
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
    /// By the place of the class.
    pub(super) entries: Vec<Entry>,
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
                .iter_mut()
                .for_each(|entry| entry.is_settled = entry.is_unsatisfiable);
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

impl Hierarchy {
    /// The classes of an ontology, with nothing known of them.
    pub(super) fn of(ontology: &Ontology) -> Hierarchy {
        let preds = ontology.preds().iter().copied();
        let classes = OrderedSet::from_iter(preds.filter(|&pred| is_class(pred)));
        Hierarchy {
            entries: vec![Entry::default(); classes.len()],
            classes,
            stop: None,
        }
    }

    /// Classifies the `wanted` classes, and then those above them. They take turns, so that a hard one hides no other.
    fn fill(
        &mut self,
        mut wanted: OrderedSet<Pred>,
        deriver: &Deriver,
        budget: &Budget,
    ) -> Limited<()> {
        budget.phase("classifying");
        let first = allowances::CLAIM.of(deriver.rules());
        let mut known = 0;
        while known < wanted.len() {
            let open = wanted[known..].iter().copied();
            let open = Vec::from_iter(open.filter(|&class| self.is_open(class)));
            known = wanted.len();
            take_turns(equally(open), first, budget, |class, _| {
                let derived = self.derive(class, deriver, budget);
                if wanted.len() < self.classes.len() {
                    wanted.extend(self.holders(class));
                }
                derived.map(|()| None::<()>)
            })?;
        }
        Ok(())
    }

    /// Records what the rules derive of a member of `class`, as far as the budget goes.
    fn derive(&mut self, class: Pred, deriver: &Deriver, budget: &Budget) -> Limited<()> {
        let database = Instance::from_iter([member_of(class)]);
        let (derived, stop) = match deriver.derive_some(database, is_class, budget) {
            Ok(all) => (all, None),
            Err((some, stop)) => (some, Some(stop)),
        };
        let relations = derived.facts.relations();
        let holders = relations.filter(|(_, members)| members.contains(&[MEMBER]));
        self.raise(class, holders.map(|(other, _)| other));
        if stop.is_none() {
            self.settle(class, !derived.is_inconsistent);
        }
        stop.map_or(Ok(()), Err)
    }

    fn entry(&self, class: Pred) -> Option<&Entry> {
        Some(&self.entries[self.classes.get_index_of(&class)?])
    }

    /// Records some superclasses of one of the classes.
    fn raise(&mut self, class: Pred, more: impl IntoIterator<Item = Pred>) {
        let place = |class| self.classes.get_index_of(&class);
        let Some(at) = place(class) else { return };
        let more = more.into_iter().filter_map(place).filter(|&it| it != at);
        let more = SmallVec::<[u32; 64]>::from_iter(more.map(|it| it as u32));
        let above = &mut self.entries[at].above;
        above.reserve_exact(more.len());
        above.extend(more);
        above.sort();
        above.dedup();
    }

    /// Records that a class has no other superclasses, or no members.
    fn settle(&mut self, class: Pred, is_satisfiable: bool) {
        if let Some(at) = self.classes.get_index_of(&class) {
            self.entries[at].is_settled = true;
            self.entries[at].is_unsatisfiable = !is_satisfiable;
        }
    }

    /// Whether more may hold of `class` than is known. A class that the ontology lacks has no superclass.
    pub fn is_open(&self, class: Pred) -> bool {
        self.entry(class).is_some_and(|entry| !entry.is_settled)
    }

    pub fn is_unsatisfiable(&self, class: Pred) -> bool {
        self.entry(class).is_some_and(|it| it.is_unsatisfiable)
    }

    pub fn unsatisfiable(&self) -> impl Iterator<Item = Pred> + '_ {
        let all = self.classes.iter().zip(&self.entries);
        all.filter_map(|(&class, entry)| entry.is_unsatisfiable.then_some(class))
    }

    fn at<'a>(&'a self, places: &'a [u32]) -> impl Iterator<Item = Pred> + 'a {
        places.iter().map(|&at| self.classes[at as usize])
    }

    /// The other classes that are derived of a member of `class`, satisfiable or not.
    fn holders(&self, class: Pred) -> impl Iterator<Item = Pred> + '_ {
        self.at(self.entry(class).map_or(&[], |entry| &entry.above))
    }

    /// The other classes that hold all members of a satisfiable class, in the order of the ontology.
    pub fn above(&self, class: Pred) -> impl Iterator<Item = Pred> + '_ {
        let entry = self.entry(class).filter(|entry| !entry.is_unsatisfiable);
        self.at(entry.map_or(&[], |entry| &entry.above))
    }

    pub fn is_below(&self, sub: Pred, sup: Pred) -> bool {
        let places = [sub, sup].map(|class| self.classes.get_index_of(&class));
        matches!(places, [Some(sub), Some(sup)] if self.is_below_at(sub as u32, sup as u32))
    }

    fn is_below_at(&self, sub: u32, sup: u32) -> bool {
        self.entries[sub as usize].above.binary_search(&sup).is_ok()
    }

    /// How many classes are above `class`. A class has more than any that is strictly above it.
    pub fn depth(&self, class: Pred) -> usize {
        self.entry(class).map_or(0, |entry| entry.above.len())
    }

    /// Every pair of two satisfiable classes, the lower first.
    pub fn subsumptions(&self) -> impl Iterator<Item = [Pred; 2]> + '_ {
        self.classes
            .iter()
            .flat_map(|&sub| self.above(sub).map(move |sup| [sub, sup]))
    }

    pub fn count_subsumptions(&self) -> usize {
        let satisfiable = self.entries.iter().filter(|it| !it.is_unsatisfiable);
        satisfiable.map(|entry| entry.above.len()).sum()
    }

    /// Whether the class at `other`, which is above that at `at`, is also below it.
    pub(super) fn is_equivalent_at(&self, at: u32, other: u32) -> bool {
        let [own, others] = [at, other].map(|it| &self.entries[it as usize]);
        let may_be = !own.is_settled || !others.is_settled || own.above.len() == others.above.len();
        may_be && self.is_below_at(other, at)
    }

    pub fn equivalents(&self, class: Pred) -> impl Iterator<Item = Pred> + '_ {
        self.above(class)
            .filter(move |&other| self.is_below(other, class))
    }

    /// The classes directly above `class`, the lowest first.
    pub fn parents(&self, class: Pred) -> Vec<Pred> {
        let at = self.classes.get_index_of(&class);
        let at = at.filter(|&at| !self.entries[at].is_unsatisfiable);
        let parents = at.map_or(Vec::new(), |at| self.parents_at(at as u32));
        self.at(&parents).collect()
    }

    /// The lowest class above is a parent, and those above that are none. Few are left then, unless the parents are many.
    pub(super) fn parents_at(&self, at: u32) -> Vec<u32> {
        let above = |at: u32| &self.entries[at as usize].above;
        let height = |&at: &u32| Reverse(above(at).len());
        let strictly_above = |at: u32| {
            let all = above(at).iter().copied();
            all.filter(move |&other| !self.is_equivalent_at(at, other))
        };
        let Some(lowest) = strictly_above(at).min_by_key(height) else {
            return Vec::new();
        };
        let mut higher = strictly_above(lowest).peekable();
        let mut parents = Vec::from_iter(strictly_above(at).filter(|&other| {
            while higher.next_if(|&it| it < other).is_some() {}
            higher.peek() != Some(&other)
        }));
        parents.sort_by_key(height);
        let mut indirect = Set::default();
        let last = parents.last().copied();
        parents.retain(|&parent| {
            let is_direct = !indirect.contains(&parent);
            if is_direct && parent != lowest && Some(parent) != last {
                indirect.extend(strictly_above(parent));
            }
            is_direct
        });
        parents
    }

    /// Those holders of a class that count, less some that another leads to. So a chain or a cycle has few links in all.
    fn links(&self, at: u32, counts: &[bool]) -> Vec<u32> {
        let above = |at: u32| self.entries[at as usize].above.iter().copied();
        let holders = || above(at).filter(|&other| counts[other as usize]);
        // The one that leads on has a lower rank, so no two classes leave a holder to each other.
        let rank = |&at: &u32| (above(at).len(), at);
        let next = holders().filter(|it| rank(it) < rank(&at)).max_by_key(rank);
        let mut reached = next.into_iter().flat_map(above).peekable();
        Vec::from_iter(holders().filter(|&other| {
            while reached.next_if(|&it| it < other).is_some() {}
            reached.peek() != Some(&other)
        }))
    }

    /// Some unsatisfiable classes by their causes among them, the cause with the most dependents first.
    /// A class depends on its superclasses, and on the classes that a rule of its own asks members of.
    pub fn root_causes(&self, classes: &[Pred], ontology: &Ontology) -> Vec<RootCause> {
        let mut needs = DiGraph::<Pred, ()>::new();
        let nodes: Map<Pred, _> = classes
            .iter()
            .map(|&class| (class, needs.add_node(class)))
            .collect();
        let is_node = Vec::from_iter(self.classes.iter().map(|it| nodes.contains_key(it)));
        let inherited = classes.iter().flat_map(|&sub| {
            let at = self.classes.get_index_of(&sub);
            let links = at.map_or(Vec::new(), |at| self.links(at as u32, &is_node));
            links
                .into_iter()
                .map(move |sup| (sub, self.classes[sup as usize]))
        });
        let rules = ontology
            .rules()
            .iter()
            .filter(|rule| rule.body().len() == 1);
        let asked = rules.flat_map(|rule| {
            rule.head()
                .iter()
                .map(|atom| (rule.body()[0].pred, atom.pred))
        });
        for (&class, &needed) in inherited
            .chain(asked)
            .filter_map(|(a, b)| nodes.get(&a).zip(nodes.get(&b)))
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
