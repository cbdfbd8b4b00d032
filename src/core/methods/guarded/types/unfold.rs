//! Unfolding the graph of types into as much of the real chase as one proof needs.

use super::node::{ChildId, Node, Origin, TypeId};
use super::{Root, Types};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance, Proof};
use crate::ids::define_id;
use crate::logic::{Atom, Map, OrderedSet, Rule, Set, Term, Tuple};
use crate::methods::guarded::cover;
use crate::methods::guarded::ground::Fact;
use crate::methods::guarded::index::RuleId;

define_id! {
    /// One occurrence of a type in the real chase. Place 0 is the root.
    pub Place
}

/// Where a place hangs, and its type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub parent: Place,
    pub child: ChildId,
    pub kind: TypeId,
}

/// The real terms behind those of a place.
struct Naming {
    shared: Tuple,
    first_null: usize,
}

/// A fact of the node that occurs at a place.
type Located = (Place, Fact);

/// The rule that gave a fact, if one did right there, and the facts that it rests on.
type Support = (Option<RuleId>, Vec<Located>);

pub(super) struct Unfolding<'a> {
    types: &'a Types,
    root: &'a Root,
    /// The places after the root, each with its naming.
    sites: OrderedSet<Site>,
    namings: Vec<Naming>,
    /// The first null of each real trigger. Two types of one trigger share their nulls.
    nulls: Map<(RuleId, Tuple), usize>,
    next_null: usize,
    /// The origins of the facts of each node that was asked about; `None` is the root.
    origins: Map<Option<TypeId>, Map<Fact, Origin>>,
}

impl<'a> Unfolding<'a> {
    pub fn new(types: &'a Types, root: &'a Root) -> Self {
        let next_null = root
            .terms
            .iter()
            .filter(|term| term.is_null())
            .max()
            .map_or(1, |null| null.index() + 1);
        let (sites, namings, nulls, origins) = Default::default();
        Unfolding {
            types,
            root,
            sites,
            namings,
            nulls,
            next_null,
            origins,
        }
    }

    fn site(&self, place: Place) -> Option<Site> {
        Some(self.sites[place.index().checked_sub(1)?])
    }

    pub fn node(&self, place: Place) -> &'a Node {
        self.site(place)
            .map_or(&self.root.node, |site| &self.types.nodes[site.kind.index()])
    }

    pub fn real_term(&self, place: Place, term: Term) -> Term {
        match place.index().checked_sub(1).map(|at| &self.namings[at]) {
            None => self.root.real(term),
            Some(naming) if term.is_null() => Term::null(naming.first_null + term.index()),
            Some(naming) => term.under(&naming.shared),
        }
    }

    pub fn real(&self, (place, fact): Located) -> Atom {
        self.types
            .ground
            .atom(fact)
            .map(|term| self.real_term(place, term))
    }

    pub fn descend(&mut self, site: Site) -> Place {
        let (at, new) = self.sites.insert_full(site);
        if new {
            let (types, trigger) = (
                self.types,
                self.node(site.parent).children[site.child.index()].trigger,
            );
            let real = |terms: &[Term]| {
                terms
                    .iter()
                    .map(|&term| self.real_term(site.parent, term))
                    .collect::<Tuple>()
            };
            let (rule, values) = types.ground.trigger(trigger);
            let (frontier, shared) = (
                real(values),
                real(types.borders.terms(types.borders.known(trigger))),
            );
            let count = types.ground.index.get(*rule).rule.existentials().len();
            let first_null = *self.nulls.entry((*rule, frontier)).or_insert_with(|| {
                self.next_null += count;
                self.next_null - count
            });
            self.namings.push(Naming { shared, first_null });
        }
        Place::new(at + 1)
    }

    /// Gives new nulls from now on even to a trigger that has been met before.
    pub fn forget_triggers(&mut self) {
        self.nulls.clear();
    }

    fn support(&mut self, (place, fact): Located) -> Support {
        let (ground, borders) = (&self.types.ground, &self.types.borders);
        let (node, site) = (self.node(place), self.site(place));
        let all = || {
            node.facts
                .iter()
                .copied()
                .zip(node.origins.iter().copied())
                .collect()
        };
        let origin = self
            .origins
            .entry(site.map(|site| site.kind))
            .or_insert_with(all)[&fact];
        let at = |place: Place, facts: &[Fact]| facts.iter().map(|&fact| (place, fact)).collect();
        match (origin, site) {
            (Origin::Rule(firing), _) => (
                Some(ground.firing(firing).rule),
                at(place, ground.premises(firing)),
            ),
            (Origin::Part(number), _) => (None, at(place, &node.matches[number as usize])),
            (Origin::Below(number), _) => {
                let (child, kind) = node.reports[number as usize];
                let border = borders.known(node.children[child.index()].trigger);
                let below = ground
                    .atom(fact)
                    .map(|term| borders.term_down(border, term).unwrap_or(term));
                (
                    None,
                    at(
                        self.descend(Site {
                            parent: place,
                            child,
                            kind,
                        }),
                        ground.find(&below).as_slice(),
                    ),
                )
            }
            (_, None) => (None, Vec::new()),
            (origin, Some(site)) => {
                let child = &self.node(site.parent).children[site.child.index()];
                if matches!(origin, Origin::Head) {
                    return (
                        Some(ground.firing(child.firing).rule),
                        at(site.parent, ground.premises(child.firing)),
                    );
                }
                let above = ground
                    .atom(fact)
                    .under(borders.terms(borders.known(child.trigger)));
                (None, at(site.parent, ground.find(&above).as_slice()))
            }
        }
    }

    /// The facts behind `goals`, where a fact of a part stands for those that it was matched on.
    fn matched(&mut self, goals: &[Fact], budget: &Budget) -> Limited<Vec<Located>> {
        let (mut matched, mut opened) = (Vec::new(), Set::default());
        let mut todo: Vec<Located> = goals
            .iter()
            .rev()
            .map(|&fact| (Place::new(0), fact))
            .collect();
        while let Some(goal) = todo.pop() {
            budget.tick()?;
            let is_part = self
                .types
                .parts
                .part(self.types.ground.atom(goal.1).pred)
                .is_some();
            match is_part.then(|| self.support(goal)) {
                Some((None, facts)) => todo.extend(if opened.insert(goal) {
                    facts
                } else {
                    Vec::new()
                }),
                _ => matched.push(goal),
            }
        }
        Ok(matched)
    }

    /// A proof of the real facts behind `goals`.
    /// A fact takes the first derivation that is *finished*, so that no proof runs in a circle.
    fn prove(&mut self, goals: &[Located], budget: &Budget) -> Limited<Proof> {
        let mut proved = Map::<Atom, Option<(Rule, Vec<Atom>)>>::default();
        let mut stack: Vec<(Located, bool)> =
            goals.iter().rev().map(|&goal| (goal, false)).collect();
        while let Some((located, finished)) = stack.pop() {
            budget.spend(8)?;
            let fact = self.real(located);
            if proved.contains_key(&fact) {
                continue;
            }
            let (rule, premises) = self.support(located);
            if finished {
                let premises = premises
                    .into_iter()
                    .map(|premise| self.real(premise))
                    .collect();
                proved.insert(
                    fact,
                    rule.map(|rule| (self.types.ground.index.get(rule).rule.clone(), premises)),
                );
            } else {
                stack.push((located, true));
                stack.extend(premises.into_iter().map(|premise| (premise, false)));
            }
        }
        Ok(Proof::trace(
            goals.iter().map(|&goal| self.real(goal)),
            |fact| proved.get(fact)?.clone(),
        ))
    }

    /// Firings that lead, in this order, from the database and `given` to the real facts behind `goals`.
    pub fn firings(
        &mut self,
        goals: &[Located],
        given: &[Atom],
        budget: &Budget,
    ) -> Limited<Vec<Firing>> {
        let (mut known, mut firings): (Set<Atom>, _) =
            (given.iter().cloned().collect(), Vec::new());
        let mut stack: Vec<(Located, bool)> =
            goals.iter().rev().map(|&goal| (goal, false)).collect();
        while let Some((located, finished)) = stack.pop() {
            budget.spend(8)?;
            if known.contains(&self.real(located)) {
                continue;
            }
            let (rule, premises) = self.support(located);
            if !finished {
                stack.push((located, true));
                stack.extend(premises.into_iter().rev().map(|premise| (premise, false)));
            } else if let Some(rule) =
                rule.map(|rule| self.types.ground.index.get(rule).rule.clone())
            {
                let premises: Vec<Atom> = premises
                    .into_iter()
                    .map(|premise| self.real(premise))
                    .collect();
                let firing = Firing::on(rule, &premises, |number| {
                    self.real_term(located.0, Term::null(number))
                });
                known.extend(firing.conclusions());
                firings.push(firing);
            }
        }
        Ok(firings)
    }
}

impl Types {
    /// A disjunct that gives `answer`, and a proof whose roots are the facts of a match.
    pub fn explain(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<(usize, Proof)>> {
        let root = self.chase(database, budget)?;
        let (bag, facts) = self.matchable(&root);
        let Some(found) = cover::find(&self.parts, &bag, answer, budget)? else {
            return Ok(None);
        };
        let used: Vec<Fact> = found.used.iter().map(|&at| facts[at as usize]).collect();
        let mut unfolding = Unfolding::new(self, &root);
        let goals = unfolding.matched(&used, budget)?;
        Ok(Some((found.disjunct, unfolding.prove(&goals, budget)?)))
    }

    /// A proof of a fact on the terms of a root, if it is entailed.
    pub fn prove(&self, root: &Root, fact: &Atom, budget: &Budget) -> Limited<Option<Proof>> {
        let own = fact.map(|term| root.terms.get_index_of(&term).map_or(term, Term::null));
        let Some(goal) = self
            .ground
            .find(&own)
            .filter(|goal| root.node.facts.contains(goal))
        else {
            return Ok(None);
        };
        let mut unfolding = Unfolding::new(self, root);
        let goals = unfolding.matched(&[goal], budget)?;
        unfolding.prove(&goals, budget).map(Some)
    }
}
