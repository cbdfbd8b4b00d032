//! How an edit changes the class hierarchy: every pair, and the few direct ones that the others are inherited from.

use std::collections::hash_map::Entry;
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

/// The changed pairs of one version, each with the pair that it is inherited from, as far as that is worked out.
struct Sources<'a> {
    hierarchy: &'a Hierarchy,
    parents: Map<Pred, Vec<Pred>>,
    changed: Map<Pair, Option<Pair>>,
}

impl Sources<'_> {
    /// The direct changed pair that a pair is inherited from, or else the highest pair on its way that changes.
    fn of(&mut self, [mut sub, sup]: Pair, budget: &Budget) -> Limited<Pair> {
        let (hierarchy, mut way) = (self.hierarchy, Vec::new());
        let source = loop {
            if let Some(source) = self.changed[&[sub, sup]] {
                break source;
            }
            way.push(sub);
            let above = match self.parents.entry(sub) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => slot.insert(parents(hierarchy, sub, budget)?),
            };
            budget.spend(1 + above.len())?;
            if above.contains(&sup) {
                break [sub, sup];
            }
            let is_changed = |pair: Pair| self.changed.contains_key(&pair);
            let on_the_way = || {
                let all = above.iter().copied();
                all.filter(|&parent| hierarchy.is_below(parent, sup))
            };
            match on_the_way().find(|&parent| is_changed([parent, sup])) {
                Some(parent) => sub = parent,
                None => {
                    let lowest = on_the_way().find(|&parent| is_changed([sub, parent]));
                    break [sub, lowest.unwrap_or(sup)];
                }
            }
        };
        let passed = way.into_iter().map(|sub| ([sub, sup], Some(source)));
        self.changed.extend(passed);
        Ok(source)
    }
}

/// As [`Hierarchy::parents`], for the steps that this takes.
fn parents(hierarchy: &Hierarchy, class: Pred, budget: &Budget) -> Limited<Vec<Pred>> {
    let parents = hierarchy.parents(class);
    let looked_at = parents.iter().chain([&class]);
    budget.spend(looked_at.map(|&class| 1 + hierarchy.depth(class)).sum())?;
    Ok(parents)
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
            let steps = commit.share() * allowances::SEARCH_FACTOR.pow(needs_search[at].into());
            taxonomy.stop = taxonomy.stop.or(budget
                .turn(steps, classify)
                .and_then(|done| done.ok_or(Stop::Steps))
                .err());
            hierarchy
        });
        let mut open = OrderedSet::from_iter(touched.iter().copied());
        open.retain(|&class| hierarchies.iter().any(|it| it.is_open(class)));
        let (clock, mut grouped) = (budget.with_grace(), Set::default());
        for direction in Direction::BOTH {
            let at = direction as usize;
            let both @ [from, _] = [&hierarchies[at], &hierarchies[1 - at]];
            let mut classes = from.classes.iter().copied();
            let compared = classes.by_ref().try_for_each(|class| {
                if !commit.cares_about(class) {
                    return Ok(());
                }
                let compared =
                    taxonomy.compare(class, direction, both, causes, &mut grouped, &clock);
                compared.inspect_err(|_| _ = open.insert(class))
            });
            open.extend(classes.filter(|class| touched.contains(class)));
            taxonomy.stop = taxonomy.stop.or(compared.err());
        }
        taxonomy.open = open.into_iter().collect();
        for direction in Direction::BOTH {
            let both = [direction, direction.opposite()].map(|side| &hierarchies[side as usize]);
            let grouped = taxonomy.group(direction, both, causes, &clock);
            taxonomy.stop = taxonomy.stop.or(grouped.err());
        }
        let [old, new] = &hierarchies;
        taxonomy.still_unsatisfiable = new
            .unsatisfiable()
            .filter(|&class| old.is_unsatisfiable(class) && commit.cares_about(class))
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

    /// Records what holds of a class in the first version alone. `grouped` has the classes of the merged groups.
    fn compare(
        &mut self,
        class: Pred,
        direction: Direction,
        [from, to]: [&Hierarchy; 2],
        causes: &Causes,
        grouped: &mut Set<Pred>,
        budget: &Budget,
    ) -> Limited<()> {
        let at = direction as usize;
        if to.is_open(class) || to.is_unsatisfiable(class) {
            return Ok(());
        } else if from.is_unsatisfiable(class) {
            self.unsatisfiable[at].push(class);
            return Ok(());
        }
        budget.spend(1 + from.depth(class))?;
        let known = self.pairs[at].len();
        let changed = from.above(class).filter(|&sup| !to.is_below(class, sup));
        self.pairs[at].extend(changed.map(|sup| [class, sup]));
        if direction == Direction::Loses {
            return Ok(());
        }
        let mut gained = self.pairs[at][known..].iter();
        if !grouped.contains(&class) && gained.any(|&[_, sup]| from.is_below(sup, class)) {
            let group = Vec::from_iter([class].into_iter().chain(from.equivalents(class)));
            grouped.extend(&group);
            self.merged.push(group);
        }
        let is_new = !to.classes.contains(&class) && causes.image(class, direction) == class;
        if is_new && !from.is_open(class) {
            self.arrivals.push(Arrival {
                class,
                equivalents: from.equivalents(class).collect(),
                parents: parents(from, class, budget)?,
            });
        }
        Ok(())
    }

    /// Sorts the pairs of one direction under the direct ones. Those of a renamed class or of a new one are told apart.
    /// After a stop, the rest are under none.
    fn group(
        &mut self,
        direction: Direction,
        [from, to]: [&Hierarchy; 2],
        causes: &Causes,
        budget: &Budget,
    ) -> Limited<()> {
        let mut rest = Vec::new();
        let mut sources = Sources {
            hierarchy: from,
            parents: Map::default(),
            changed: Map::default(),
        };
        for &pair in &self.pairs[direction as usize] {
            budget.tick()?;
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
                sources.changed.insert(pair, None);
            }
        }
        let mut groups = OrderedMap::<Pair, Vec<Pair>>::default();
        let grouped = rest.into_iter().try_for_each(|pair| {
            let source = sources.of(pair, budget)?;
            let inherited = groups.entry(source).or_default();
            inherited.extend((source != pair).then_some(pair));
            budget.tick()
        });
        let moved = |(pair, inherited)| Moved {
            direction,
            pair,
            inherited,
            cause: None,
            used: Vec::new(),
        };
        self.moved.extend(groups.into_iter().map(moved));
        grouped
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
