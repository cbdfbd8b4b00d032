//! The relations between classes that an edit takes and gives, such as `Finger ⊑ ∃part_of.Hand`.

use super::{Causes, Commit, Hierarchy};
use crate::budget::{Budget, Limited};
use crate::logic::{Concept, Map, OrderedMap, OrderedSet, Pred, Role, Set};
use crate::methods::tableau::{Found, Tableau, as_inclusions};
use crate::reason::{Direction, Reasoner};

/// The most pairs of a property and a class that are looked for.
const MOST_TARGETS: usize = 200;

/// Every member of `class` has `property` to a member of `target`, in one version alone.
pub struct Relation {
    pub direction: Direction,
    pub class: Pred,
    pub property: Pred,
    pub target: Pred,
    /// How many classes below `class` change with it.
    pub inherited: usize,
}

fn as_relation(concept: &Concept) -> Option<(Pred, Pred)> {
    match concept {
        Concept::AtLeast(
            _,
            Role {
                pred,
                inverse: false,
            },
            filler,
        ) if let Concept::Class(target) = **filler => Some((*pred, target)),
        _ => None,
    }
}

/// The relations that the changed statements give, and those that are stated for the classes that they lead to.
fn targets(
    reasoner: &Reasoner,
    commit: &Commit,
    causes: &Causes,
    hierarchies: &[Hierarchy; 2],
) -> OrderedSet<(Pred, Pred)> {
    let mut stated = Map::<Pred, OrderedSet<(Pred, Pred)>>::default();
    for rule in commit
        .edit
        .old
        .rules()
        .iter()
        .chain(commit.edit.new.rules())
    {
        if let ([class], [edge, target]) = (rule.body(), rule.head())
            && class.args[..] == edge.args[..1.min(edge.args.len())]
            && edge.args.len() == 2
            && target.args[..] == edge.args[1..]
            && !target.pred.is_helper()
        {
            stated
                .entry(class.pred)
                .or_default()
                .insert((edge.pred, target.pred));
        }
    }
    let changed = causes
        .all
        .iter()
        .flat_map(|cause| &cause.statements)
        .filter(|it| it.is_entailed != Some(true));
    let sentences = Vec::from_iter(changed.flat_map(|it| it.statement.sentences()));
    let (mut found, mut classes) = (OrderedSet::default(), OrderedSet::default());
    for [_, sup] in as_inclusions(&sentences, &Set::default(), &reasoner.symbols) {
        found.extend(sup.conjuncts().iter().filter_map(as_relation));
        classes.extend(
            sup.walk()
                .filter_map(Concept::pred)
                .filter(|pred| pred.arity() == 1),
        );
    }
    // A change above a class outside the focus shows only in the relations that lead to that class.
    let own = commit.focus.iter().flat_map(|_| &hierarchies[0].classes);
    let own = own.filter(|&&class| commit.cares_about(class));
    for &(property, target) in own.filter_map(|class| stated.get(class)).flatten() {
        let above = hierarchies.iter().flat_map(|it| it.above(target));
        let is_changed = |&sup: &Pred| !hierarchies.iter().all(|it| it.is_below(target, sup));
        found.extend(above.filter(is_changed).map(|sup| (property, sup)));
    }
    let mut at = 0;
    while let Some(&class) = classes.get_index(at).filter(|_| found.len() < MOST_TARGETS) {
        classes.extend(
            hierarchies
                .iter()
                .flat_map(|hierarchy| hierarchy.above(class)),
        );
        let own = stated.get(&class).into_iter().flatten();
        classes.extend(own.clone().map(|&(_, target)| target));
        found.extend(own);
        at += 1;
    }
    let is_in_both = |pred: &Pred| {
        [&commit.edit.old, &commit.edit.new]
            .iter()
            .all(|version| version.preds().contains(pred))
    };
    found
        .into_iter()
        .filter(|(property, target)| is_in_both(property) && is_in_both(target))
        .take(MOST_TARGETS)
        .collect()
}

/// The places of the `watched` concepts above each of `classes`, as far as that is settled.
fn holding(
    reasoner: &Reasoner,
    commit: &Commit,
    side: Direction,
    watched: &[Concept],
    classes: &[Pred],
    hierarchy: &Hierarchy,
    budget: &Budget,
) -> Limited<Map<Pred, Set<usize>>> {
    let mut tableau = Tableau::new(
        &reasoner.axioms(&commit.knowledge(side)),
        &[],
        watched,
        &reasoner.symbols,
        budget,
    )?;
    let mut order = classes.to_vec();
    order.sort_by_key(|&class| hierarchy.depth(class));
    let mut all = Map::<Pred, Set<usize>>::default();
    for class in order {
        let mut known: Set<usize> = hierarchy
            .above(class)
            .filter_map(|other| all.get(&other))
            .flatten()
            .copied()
            .collect();
        let certain = tableau.watched_above(class, |at| known.contains(&at), budget)?;
        known.extend(certain.facts);
        all.extend((certain.found == Found::Model).then_some((class, known)));
    }
    Ok(all)
}

/// The changed relations of the `touched` classes that both versions have, each at the highest class that has it.
pub fn relations(
    reasoner: &Reasoner,
    commit: &Commit,
    causes: &Causes,
    hierarchies: &[Hierarchy; 2],
    touched: &OrderedSet<Pred>,
    budget: &Budget,
) -> Limited<Vec<Relation>> {
    let targets = targets(reasoner, commit, causes, hierarchies);
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    budget.phase("comparing relations");
    let watched = Vec::from_iter(
        targets
            .iter()
            .map(|&(property, target)| Concept::some(Role::of(property), Concept::Class(target))),
    );
    let is_compared = |class: &Pred| {
        touched.contains(class)
            && hierarchies[1].classes.contains(class)
            && commit.cares_about(*class)
    };
    let classes = Vec::from_iter(hierarchies[0].classes.iter().copied().filter(is_compared));
    let [old, new] = Direction::BOTH.map(|side| {
        holding(
            reasoner,
            commit,
            side,
            &watched,
            &classes,
            &hierarchies[side as usize],
            budget,
        )
    });
    let both = [old?, new?];
    let mut relations = Vec::new();
    for direction in Direction::BOTH {
        let (from, to, hierarchy) = (
            &both[direction as usize],
            &both[1 - direction as usize],
            &hierarchies[direction as usize],
        );
        for (at, &(property, target)) in targets.iter().enumerate() {
            budget.spend(classes.len() / 8)?;
            let is_changed = |class: &&Pred| {
                from.get(class)
                    .zip(to.get(class))
                    .is_some_and(|(from, to)| from.contains(&at) && !to.contains(&at))
            };
            let changed: OrderedSet<Pred> = classes.iter().filter(is_changed).copied().collect();
            let mut inherited = OrderedMap::<Pred, usize>::default();
            for &class in &changed {
                let above = hierarchy
                    .above(class)
                    .chain([class])
                    .filter(|other| changed.contains(other));
                let highest = above
                    .min_by_key(|&other| (hierarchy.depth(other), changed.get_index_of(&other)))
                    .unwrap_or(class);
                *inherited.entry(highest).or_default() += usize::from(highest != class);
            }
            relations.extend(inherited.into_iter().map(|(class, inherited)| Relation {
                direction,
                class,
                property,
                target,
                inherited,
            }));
        }
    }
    Ok(relations)
}
