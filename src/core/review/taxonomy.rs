//! How an edit changes the class hierarchy: every pair, and the few direct ones that the others are inherited from.

use std::sync::Arc;

use super::justification::inclusion;
use super::minimal::Explainer;
use super::{Causes, Commit};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Dependency, Map, OrderedMap, OrderedSet, Pred, Set, Term, Tgd};
use crate::reason::Deriver;
use crate::reason::Direction;
use crate::reason::Reasoner;
use crate::review::hierarchy::member_of;
use crate::review::{Hierarchy, RootCause, Statement, is_class};

/// The most subsumptions that are traced to their cause by the search for models.
const MOST_SEARCHED: usize = 8;

/// A subclass and a superclass.
pub type Pair = [Pred; 2];

/// A subsumption of one version alone, with no class between its two.
pub struct Moved {
    pub direction: Direction,
    pub pair: Pair,
    /// The other pairs of that version alone whose way up leads through this one.
    pub inherited: Vec<Pair>,
    pub cause: Option<usize>,
    /// What one derivation of it uses, as far as that is known.
    pub used: Vec<Dependency>,
}

/// A class that the old version lacks, with the classes that are equivalent to it and those directly above it.
pub struct Arrival {
    pub class: Pred,
    pub equivalents: Vec<Pred>,
    pub parents: Vec<Pred>,
}

/// Newly unsatisfiable classes, with the statements that make the first of them so.
pub struct Collapse {
    pub root: RootCause,
    pub statements: Vec<Statement>,
}

#[derive(Default)]
pub struct Taxonomy {
    /// For the touched classes and those above them. `None` if they were not asked for, or the rules are the same.
    pub hierarchies: Option<[Hierarchy; 2]>,
    /// By direction: the pairs that are lost and gained, and the classes that become satisfiable and unsatisfiable.
    pub pairs: [Vec<Pair>; 2],
    pub unsatisfiable: [Vec<Pred>; 2],
    /// The touched classes of which too little is known in one of the versions.
    pub open: Vec<Pred>,
    pub stop: Option<Stop>,
    /// The touched classes that are unsatisfiable in both versions.
    pub still_unsatisfiable: Vec<Pred>,
    /// The groups of classes that are equivalent in the new version, and were not all so in the old.
    pub merged: Vec<Vec<Pred>>,
    pub moved: Vec<Moved>,
    pub arrivals: Vec<Arrival>,
    pub collapses: Vec<Collapse>,
    /// For each cause, how many of the old version's pairs the new one has under another name.
    pub renamed: Map<usize, usize>,
}

fn merged(gained: &[Pair], new: &Hierarchy) -> Vec<Vec<Pred>> {
    let (mut groups, mut met) = (Vec::new(), Set::default());
    for &[sub, sup] in gained {
        if new.is_below(sup, sub) && !met.contains(&sub) {
            let group = Vec::from_iter([sub].into_iter().chain(new.equivalents(sub)));
            met.extend(group.iter().copied());
            groups.push(group);
        }
    }
    groups
}

/// The direct pair among `changed` that `pair` is inherited from, or else the highest pair on its way that changes.
fn source(
    hierarchy: &Hierarchy,
    parents: &mut Map<Pred, Vec<Pred>>,
    changed: &Set<Pair>,
    [mut sub, sup]: Pair,
) -> Pair {
    loop {
        let above = parents.entry(sub).or_insert_with(|| hierarchy.parents(sub));
        let on_the_way = || {
            above
                .iter()
                .copied()
                .filter(|&parent| parent == sup || hierarchy.is_below(parent, sup))
        };
        match on_the_way().find(|&parent| parent != sup && changed.contains(&[parent, sup])) {
            Some(parent) if !above.contains(&sup) => sub = parent,
            _ if above.contains(&sup) => return [sub, sup],
            _ => {
                return [
                    sub,
                    on_the_way()
                        .find(|&parent| changed.contains(&[sub, parent]))
                        .unwrap_or(sup),
                ];
            }
        }
    }
}

impl Taxonomy {
    pub(super) fn new(
        reasoner: &Reasoner,
        commit: &Commit,
        causes: &Causes,
        touched: &OrderedSet<Pred>,
        derivers: &[Deriver; 2],
        needs_search: [bool; 2],
        budget: &Budget,
    ) -> Taxonomy {
        let mut taxonomy = Taxonomy::default();
        let edit = &commit.edit;
        let hierarchies = Direction::BOTH.map(|side| {
            let at = side as usize;
            let mut hierarchy = Hierarchy::of(edit.versions(side)[0]);
            let knowledge = commit.knowledge(side);
            let classify = || {
                reasoner.classify(
                    &mut hierarchy,
                    touched.clone(),
                    &derivers[at],
                    &knowledge,
                    needs_search[at],
                    budget,
                )
            };
            let steps = commit.share() * if needs_search[at] { 10 } else { 1 };
            taxonomy.stop = taxonomy.stop.or(budget
                .turn(steps, classify)
                .and_then(|done| done.ok_or(Stop::Steps))
                .err());
            hierarchy
        });
        taxonomy.open = touched
            .iter()
            .copied()
            .filter(|&class| hierarchies.iter().any(|it| it.is_open(class)))
            .collect();
        for (at, direction) in Direction::BOTH.into_iter().enumerate() {
            let (from, to) = (&hierarchies[at], &hierarchies[1 - at]);
            let is_satisfiable = |class| !to.is_open(class) && !to.is_unsatisfiable(class);
            let is_changed = |&[sub, sup]: &Pair| {
                !to.is_below(sub, sup) && is_satisfiable(sub) && commit.cares_about(sub)
            };
            taxonomy.pairs[at] = from.subsumptions().filter(is_changed).collect();
            taxonomy.unsatisfiable[at] = from
                .unsatisfiable()
                .filter(|&class| is_satisfiable(class) && commit.cares_about(class))
                .collect();
            taxonomy.group(direction, [from, to], causes);
        }
        let [old, new] = &hierarchies;
        taxonomy.still_unsatisfiable = new
            .unsatisfiable()
            .filter(|&class| old.is_unsatisfiable(class) && commit.cares_about(class))
            .collect();
        taxonomy.merged = merged(&taxonomy.pairs[Direction::Gains as usize], new);
        let is_new = |&class: &Pred| {
            !old.classes.contains(&class) && causes.image(class, Direction::Gains) == class
        };
        let placed = new
            .classes
            .iter()
            .copied()
            .filter(is_new)
            .filter(|&class| !new.is_unsatisfiable(class) && !new.is_open(class));
        let arrival = |class| Arrival {
            class,
            equivalents: new.equivalents(class).collect(),
            parents: new.parents(class),
        };
        taxonomy.arrivals = placed
            .filter(|&class| commit.cares_about(class))
            .map(arrival)
            .collect();
        let roots = new.root_causes(
            &taxonomy.unsatisfiable[Direction::Gains as usize],
            &edit.new,
        );
        taxonomy.collapses = roots
            .into_iter()
            .map(|root| Collapse {
                root,
                statements: Vec::new(),
            })
            .collect();
        Taxonomy {
            hierarchies: Some(hierarchies),
            ..taxonomy
        }
    }

    /// Sorts the pairs of one direction under the direct ones. Those of a renamed class or of a new one are told apart.
    fn group(&mut self, direction: Direction, [from, to]: [&Hierarchy; 2], causes: &Causes) {
        let mut rest = Vec::new();
        for &pair in &self.pairs[direction as usize] {
            let [sub, sup] = pair.map(|class| causes.image(class, direction));
            if to.is_below(sub, sup) {
                let cause = causes
                    .of_name(pair[usize::from(sub == pair[0])])
                    .filter(|_| direction == Direction::Loses);
                cause
                    .into_iter()
                    .for_each(|cause| *self.renamed.entry(cause).or_default() += 1);
            } else if direction == Direction::Loses || to.classes.contains(&sub) {
                rest.push(pair);
            }
        }
        let (changed, mut parents) = (Set::from_iter(rest.iter().copied()), Map::default());
        let mut groups = OrderedMap::<Pair, Vec<Pair>>::default();
        for pair in rest {
            let source = source(from, &mut parents, &changed, pair);
            groups
                .entry(source)
                .or_default()
                .extend((source != pair).then_some(pair));
        }
        let moved = |(pair, inherited)| Moved {
            direction,
            pair,
            inherited,
            cause: None,
            used: Vec::new(),
        };
        self.moved.extend(groups.into_iter().map(moved));
    }

    /// Finds what is behind each direct change, as far as a share of the budget goes.
    pub(super) fn explain(
        &mut self,
        reasoner: &Reasoner,
        commit: &Commit,
        causes: &Causes,
        derivers: &mut [Deriver; 2],
        needs_search: [bool; 2],
        budget: &Budget,
    ) {
        for moved in &mut self.moved {
            let [body, head] = moved
                .pair
                .map(|class| vec![Atom::new(class, [Term::var(0)])]);
            let stated = [Dependency::Tgd(Arc::new(Tgd::new(body, head)))];
            moved.cause = causes.behind(&stated, moved.direction);
            moved
                .used
                .extend(stated.into_iter().filter(|_| moved.cause.is_some()));
        }
        let _ = budget.turn(commit.share(), || -> Limited<()> {
            budget.phase("explaining");
            let by_search = |side: Direction, claim| {
                let explainer = Explainer {
                    reasoner,
                    knowledge: &commit.knowledge(side),
                    claim,
                    budget,
                };
                explainer.least(&causes.versions[side as usize].all)
            };
            for Collapse { root, statements } in &mut self.collapses {
                let class = root.classes[0];
                if needs_search[1] {
                    *statements = by_search(Direction::Gains, inclusion(class, None))?;
                    continue;
                }
                let used =
                    derivers[1].grounds(&Instance::from_iter([member_of(class)]), None, budget)?;
                *statements = reasoner.trimmed(
                    &commit.edit.theories(Direction::Gains)[0],
                    &causes.versions[1],
                    &used.unwrap_or_default(),
                    class,
                    None,
                    budget,
                )?;
            }
            for moved in self.moved.iter_mut().filter(|moved| moved.cause.is_none()) {
                let [fact, goal] = moved.pair.map(member_of);
                let deriver = &mut derivers[moved.direction as usize];
                moved.used = deriver
                    .grounds(&Instance::from_iter([fact]), Some(&goal), budget)?
                    .unwrap_or_default();
                moved.cause = causes.behind(&moved.used, moved.direction);
            }
            let is_untraced = |moved: &&mut Moved| {
                moved.used.is_empty() && needs_search[moved.direction as usize]
            };
            for moved in self
                .moved
                .iter_mut()
                .filter(is_untraced)
                .take(MOST_SEARCHED)
            {
                let statements = by_search(
                    moved.direction,
                    inclusion(moved.pair[0], Some(moved.pair[1])),
                )?;
                moved.cause = causes.of_statements(&statements, moved.direction);
            }
            Ok(())
        });
    }

    /// How many classes are above a predicate, in the version that has the answers in question.
    pub(super) fn depth(
        &self,
        pred: Pred,
        direction: Direction,
        deriver: &Deriver,
        budget: &Budget,
    ) -> usize {
        match self
            .hierarchies
            .as_ref()
            .map(|both| &both[direction as usize])
        {
            Some(hierarchy) if hierarchy.is_open(pred) => {
                let derive =
                    || deriver.derive(&Instance::from_iter([member_of(pred)]), is_class, budget);
                let derived = budget.extra(allowances::CLAIM.of(deriver.rules()), derive);
                derived.map_or(0, |derived| derived.facts.len().saturating_sub(1))
            }
            Some(hierarchy) => hierarchy.depth(pred),
            None => 0,
        }
    }
}
