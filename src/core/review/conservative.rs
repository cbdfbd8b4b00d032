//! Whether some sentences with new names say nothing about the old ones.
//!
//! They do not if every model of the old version can give the new names a meaning under which the sentences hold. The
//! meanings that are tried are the least and the greatest that the sentences themselves suggest.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::old_names::OldNames;
use crate::logic::{
    Atom, Concept, Cq, Dependency, Formula, Map, OrderedMap, OrderedSet, Pred, Role, Set,
    SymbolTable, Symbols, Term, Tgd, firing_order,
};
use crate::methods::tableau::{Sentence, as_inclusions};

/// How often a new name is replaced within its own replacement.
const UNFOLDINGS: usize = 2;

/// A concept, and one that includes it.
pub struct Inclusion(pub [Concept; 2]);

impl Inclusion {
    pub fn sentence(&self) -> Sentence {
        let [sub, sup] = self.0.clone();
        Sentence::sub(sub, sup)
    }

    pub fn text(&self, table: &SymbolTable) -> String {
        self.0
            .each_ref()
            .map(|side| side.text(table))
            .join(" SubClassOf ")
    }
}

/// A new individual, and a concept without new names that it is in.
pub struct Place(Term, Concept);

impl Place {
    pub fn sentence(&self) -> Sentence {
        Sentence::sub(Concept::One(self.0), self.1.clone())
    }

    /// That the concept has a member. If the old version entails this, the individual can be that member.
    pub fn existence(&self) -> Inclusion {
        Inclusion([Concept::TOP, Concept::somewhere(self.1.clone())])
    }
}

/// Some sentences, and the names of the old version.
pub struct Extension<'a> {
    pub sentences: &'a [Sentence],
    old: &'a OldNames,
    /// The sentences that are inclusions between concepts, with one conjunct on the right of each.
    inclusions: Vec<[Concept; 2]>,
    /// For each new class, the concepts that are said to lie below it, and above it.
    bounds: OrderedMap<Pred, [Vec<Concept>; 2]>,
    /// For a property, the first old one that is said to include it.
    above: Map<Pred, Role>,
    /// For each new individual, the concepts that it is said to be in.
    types: OrderedMap<Term, Vec<Concept>>,
}

/// Given that `concept` and `context` have no member in common: a new individual in the first, and what it is not in.
fn seen_from_newcomer(
    concept: &Concept,
    context: Concept,
    old: &OldNames,
) -> Option<(Term, Concept)> {
    let parts = concept.conjuncts();
    parts.iter().enumerate().find_map(|(at, part)| {
        let others = || {
            Concept::and(
                [
                    &parts[..at],
                    &parts[at + 1..],
                    std::slice::from_ref(&context),
                ]
                .concat(),
            )
        };
        match part {
            Concept::One(term) if old.lacks(*term) => Some((*term, others())),
            Concept::Somewhere(inner) => {
                seen_from_newcomer(inner, Concept::somewhere(others()), old)
            }
            Concept::AtLeast(1, role, inner) => {
                seen_from_newcomer(inner, Concept::some(role.inverted(), others()), old)
            }
            _ => None,
        }
    })
}

/// The classes in a concept, each with whether more members of it can only give the concept more.
fn occurrences(concept: &Concept, is_positive: bool, found: &mut Vec<(Pred, bool)>) {
    match concept {
        Concept::Class(class) => found.push((*class, is_positive)),
        Concept::Not(inner) => occurrences(inner, !is_positive, found),
        _ => concept
            .operands()
            .iter()
            .for_each(|part| occurrences(part, is_positive, found)),
    }
}

/// Whether some definitions have a solution in every model: no class depends on its own complement.
fn are_solvable(definitions: &OrderedMap<Pred, Concept>) -> bool {
    let mut uses = DiGraph::<(), bool>::new();
    let nodes = Vec::from_iter(definitions.keys().map(|_| uses.add_node(())));
    for (&from, concept) in nodes.iter().zip(definitions.values()) {
        let mut found = Vec::new();
        occurrences(concept, true, &mut found);
        for (class, is_positive) in found {
            definitions
                .get_index_of(&class)
                .into_iter()
                .for_each(|to| _ = uses.add_edge(from, nodes[to], is_positive));
        }
    }
    let groups: Map<_, usize> = kosaraju_scc(&uses)
        .into_iter()
        .zip(0..)
        .flat_map(|(group, at)| group.into_iter().map(move |node| (node, at)))
        .collect();
    uses.raw_edges()
        .iter()
        .all(|edge| edge.weight || groups[&edge.source()] != groups[&edge.target()])
}

impl<'a> Extension<'a> {
    pub fn new(
        sentences: &'a [Sentence],
        old: &'a OldNames,
        data_properties: &Set<Pred>,
        symbols: &Symbols,
    ) -> Self {
        let mut extension = Extension {
            sentences,
            old,
            inclusions: Vec::new(),
            bounds: OrderedMap::default(),
            above: Map::default(),
            types: OrderedMap::default(),
        };
        for rule in extension.dependencies() {
            if let Some((sub, sup)) = extension.old_above(rule) {
                extension.above.entry(sub).or_insert(sup);
            }
        }
        let classes = Vec::from_iter(
            sentences
                .iter()
                .flat_map(Sentence::preds)
                .filter(|&pred| pred.arity() == 1 && extension.is_new(pred)),
        );
        extension
            .bounds
            .extend(classes.into_iter().map(|class| (class, Default::default())));
        for [sub, whole] in as_inclusions(sentences, data_properties, symbols) {
            for sup in whole.conjuncts() {
                for (side, (own, other)) in [(sup, &sub), (&sub, sup)].into_iter().enumerate() {
                    if let Concept::Class(class) = own
                        && let Some(bounds) = extension.bounds.get_mut(class)
                    {
                        bounds[side].push(other.clone());
                    }
                }
                if !old.newcomers.is_empty()
                    && let Some((newcomer, outside)) =
                        seen_from_newcomer(&sub, sup.clone().negated(), old)
                {
                    extension
                        .types
                        .entry(newcomer)
                        .or_default()
                        .push(outside.negated());
                }
                extension.inclusions.push([sub.clone(), sup.clone()]);
            }
        }
        extension
    }

    fn is_new(&self, pred: Pred) -> bool {
        !self.old.preds.contains(&pred)
    }

    fn dependencies(&self) -> impl Iterator<Item = &'a Dependency> + use<'a> {
        self.sentences.iter().filter_map(|it| {
            if let Sentence::Dependency(dependency) = it {
                Some(dependency)
            } else {
                None
            }
        })
    }

    /// Those of some rules that can fire on a database over the old names.
    fn live(&self, rules: Vec<&'a Dependency>) -> (Vec<&'a Dependency>, Set<Pred>) {
        let parts = |at: usize| (rules[at].body(), rules[at].head());
        let firing = firing_order(rules.len(), parts, |pred| !self.is_new(pred));
        let live = Vec::from_iter(firing.into_iter().map(|at| rules[at]));
        let heads = live.iter().flat_map(|rule| rule.head());
        let derived = heads.map(|atom| atom.pred).collect();
        (live, derived)
    }

    /// Whether the sentences are rules that either never fire, or only give new predicates. Their chase is then the meaning.
    pub fn only_derives_new_names(&self) -> bool {
        let (live, derived) = self.live(self.dependencies().collect());
        let is_harmless = |sentence: &Sentence| match sentence {
            Sentence::Formula(_) => false,
            Sentence::Dependency(_) => true,
            Sentence::Egd(egd) => egd
                .body()
                .iter()
                .any(|atom| self.is_new(atom.pred) && !derived.contains(&atom.pred)),
        };
        let is_defining = |rule: &&Dependency| {
            !rule.head().is_empty() && rule.head().iter().all(|atom| self.is_new(atom.pred))
        };
        self.sentences.iter().all(is_harmless) && live.iter().all(is_defining)
    }

    /// The least meaning of the new properties: the rules that give them, and that nothing else does where that can be said.
    fn properties(&self) -> Vec<Sentence> {
        let is_defining = |rule: &&Dependency| match rule {
            Dependency::Tgd(tgd) => {
                tgd.is_full()
                    && matches!(tgd.head(), [head] if head.args.len() == 2 && self.is_new(head.pred))
                    && tgd
                        .body()
                        .iter()
                        .all(|atom| !self.bounds.contains_key(&atom.pred))
            }
            Dependency::Constraint(_) => false,
        };
        let (live, _) = self.live(self.dependencies().filter(is_defining).collect());
        let properties = self
            .sentences
            .iter()
            .flat_map(Sentence::preds)
            .filter(|&pred| pred.arity() == 2 && self.is_new(pred));
        let mut meaning = Vec::from_iter(live.iter().map(|&rule| rule.clone()));
        let mut giving = Map::<Pred, Vec<&Dependency>>::default();
        for rule in live {
            giving.entry(rule.head()[0].pred).or_default().push(rule);
        }
        for property in OrderedSet::from_iter(properties) {
            match giving.remove(&property).unwrap_or_default()[..] {
                [] => meaning.push(Dependency::Constraint(Cq::new(
                    [],
                    vec![Atom::generic(property)],
                ))),
                [only]
                    if only.body().len() == 1
                        && only.head()[0].vars().collect::<Set<_>>().len() == 2 =>
                {
                    meaning.push(Dependency::Tgd(
                        Tgd::new(only.head().to_vec(), only.body().to_vec()).into(),
                    ))
                }
                _ => {}
            }
        }
        meaning.into_iter().map(Sentence::Dependency).collect()
    }

    /// Sets of definitions, each of which has a solution in every model of the old version.
    pub fn meanings(&self) -> Vec<Vec<Sentence>> {
        let defined = |define: &dyn Fn(&[Vec<Concept>; 2]) -> Concept| {
            OrderedMap::from_iter(
                self.bounds
                    .iter()
                    .map(|(&class, bounds)| (class, define(bounds))),
            )
        };
        let least = defined(&|[below, _]| Concept::or(below.clone()));
        let greatest = defined(&|[_, above]| Concept::and(above.clone()));
        let is_datatype = |it: &&Sentence| matches!(it, Sentence::Formula(Formula::Datatype(..)));
        let sentences = |definitions: OrderedMap<Pred, Concept>| {
            let both_ways = |(class, concept): (Pred, Concept)| {
                [
                    Sentence::sub(Concept::Class(class), concept.clone()),
                    Sentence::sub(concept, Concept::Class(class)),
                ]
            };
            definitions
                .into_iter()
                .flat_map(both_ways)
                .chain(self.properties())
                .chain(self.sentences.iter().filter(is_datatype).cloned())
                .collect()
        };
        [least, greatest]
            .into_iter()
            .take(if self.bounds.is_empty() { 1 } else { 2 })
            .filter(are_solvable)
            .map(sentences)
            .collect()
    }

    /// The property in the body of a rule that puts it below an old one, and that one.
    fn old_above(&self, rule: &Dependency) -> Option<(Pred, Role)> {
        let ([sub], [sup]) = (rule.body(), rule.head()) else {
            return None;
        };
        let is_inclusion = matches!(sub.args[..], [from, to] if from != to)
            && sup.args.len() == 2
            && sub.args.iter().all(|&term| term.is_var() && sup.has(term));
        let role = Role {
            pred: sup.pred,
            inverse: sub.args != sup.args,
        };
        (is_inclusion && !self.is_new(sup.pred)).then_some((sub.pred, role))
    }

    /// An old property that is said to include a new one.
    fn widened(&self, role: Role) -> Option<Role> {
        self.above.get(&role.pred).map(|above| Role {
            pred: above.pred,
            inverse: above.inverse != role.inverse,
        })
    }

    /// A concept without new names that the sentences put above this one, or below it.
    fn bound(&self, concept: &Concept, is_upper: bool, depth: usize) -> Concept {
        let parts = |parts: &[Concept], depth| {
            Vec::from_iter(parts.iter().map(|part| self.bound(part, is_upper, depth)))
        };
        let loosest = if is_upper {
            Concept::TOP
        } else {
            Concept::BOTTOM
        };
        match concept {
            Concept::Class(class) if let Some([below, above]) = self.bounds.get(class) => {
                match depth.checked_sub(1) {
                    Some(depth) if is_upper => Concept::and(parts(above, depth)),
                    Some(depth) => Concept::or(parts(below, depth)),
                    None => loosest,
                }
            }
            Concept::One(term) if self.old.lacks(*term) => {
                match (self.types.get(term), depth.checked_sub(1)) {
                    (Some(types), Some(depth)) if is_upper => Concept::and(parts(types, depth)),
                    _ => loosest,
                }
            }
            Concept::Not(inner) => self.bound(inner, !is_upper, depth).negated(),
            Concept::And(all) => Concept::and(parts(all, depth)),
            Concept::Or(all) => Concept::or(parts(all, depth)),
            Concept::Somewhere(inner) => Concept::somewhere(self.bound(inner, is_upper, depth)),
            Concept::AtLeast(count, role, filler) => match Some(*role)
                .filter(|role| !self.is_new(role.pred))
                .or(self.widened(*role).filter(|_| is_upper))
            {
                Some(role) => Concept::at_least(*count, role, self.bound(filler, is_upper, depth)),
                None => loosest,
            },
            Concept::Loop(role) if self.is_new(role.pred) => loosest,
            _ => concept.clone(),
        }
    }

    /// Where the sentences put each new individual that they say something of.
    pub fn places(&self) -> Vec<Place> {
        let place = |&term| Place(term, self.bound(&Concept::One(term), true, UNFOLDINGS + 1));
        self.types.keys().map(place).collect()
    }

    /// Some inclusions without new names that follow from the sentences.
    pub fn consequences(&self) -> Vec<Inclusion> {
        let weakened = self.inclusions.iter().map(|[sub, sup]| {
            [
                self.bound(sub, false, UNFOLDINGS),
                self.bound(sup, true, UNFOLDINGS),
            ]
        });
        weakened
            .filter(|[sub, sup]| !sub.is_bottom() && !sup.is_top())
            .map(Inclusion)
            .collect()
    }
}
