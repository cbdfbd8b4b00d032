//! From local rules to full ones that derive the same facts on the database.
//!
//! Whatever happens below a firing of an existential rule depends only on the facts on its frontier. So its *context*
//! is worked out once, with those facts as conditions, and each fact that returns to the frontier gives a full rule.

mod context;
mod engine;
mod goals;
mod label;
mod naming;
mod tentacles;

use std::sync::Arc;

use context::Context;
use engine::Filling;
pub use goals::goals;
pub use naming::Naming;

use super::Parts;
use super::index::Index;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Map, OrderedMap, OrderedSet, Pred, Rule, Set, Term, Tgd};
use crate::methods::regular::Local;

/// The contexts of a set of local rules. Rules are known by content, so an edited ontology can reuse them.
#[derive(Default)]
pub struct Saturation {
    /// Each rule, with its context if it is existential and has been asked for.
    contexts: OrderedMap<Arc<Tgd>, Option<Arc<Context>>>,
    /// The constants that a join can meet in any bag.
    constants: Vec<Term>,
    /// How many contexts were computed for this saturation, and not taken from an earlier one.
    pub redone: usize,
}

/// A saturation that ran out of steps.
pub struct Unfinished {
    tgds: OrderedSet<Arc<Tgd>>,
    contexts: Vec<Option<Arc<Context>>>,
    filling: Filling,
}

impl Saturation {
    /// Saturates the `wanted` ones of `rules`, and those that they link to. It also has the rules of `earlier` that
    /// `keeps` accepts, and their contexts where the difference cannot touch them.
    ///
    /// If its steps run out, it leaves its work in `unfinished`. A call with the same rules and `wanted` goes on from there.
    pub fn new(
        rules: &Local,
        wanted: impl Fn(&Arc<Tgd>) -> bool,
        earlier: &Saturation,
        keeps: impl Fn(&Arc<Tgd>) -> bool,
        unfinished: &mut Option<Unfinished>,
        budget: &Budget,
    ) -> Limited<Saturation> {
        budget.phase("saturating");
        let own = rules.rules().iter().map(|rule| &rule.tgd);
        let tgds: OrderedSet<Arc<Tgd>> = earlier
            .tgds()
            .filter(|tgd| keeps(tgd))
            .chain(own)
            .cloned()
            .collect();
        budget.spend(tgds.len())?;
        let has_joins = !tgds.iter().all(|tgd| tgd.is_guarded());
        let constants = tgds
            .iter()
            .filter(|_| has_joins)
            .flat_map(|tgd| tgd.constants());
        let constants = Vec::from_iter(constants.collect::<OrderedSet<Term>>());
        let touched = earlier.touched_by(&tgds);
        let kept = |tgd: &Arc<Tgd>| {
            let (at, _, context) = earlier.contexts.get_full(tgd)?;
            context
                .clone()
                .filter(|_| !touched[at] && constants == earlier.constants)
        };
        let mut contexts: Vec<_> = tgds.iter().map(kept).collect();
        let mut filling = None;
        if let Some(left) = unfinished.take().filter(|it| it.tgds.iter().eq(&tgds)) {
            (contexts, filling) = (left.contexts, Some(left.filling));
        }
        let reused = contexts.iter().flatten().count();
        let is_missing =
            |&at: &usize| contexts[at].is_none() && !tgds[at].is_full() && wanted(&tgds[at]);
        let missing: Vec<usize> = (0..tgds.len()).filter(is_missing).collect();
        if !missing.is_empty() {
            let mut filling = filling.unwrap_or_else(|| {
                let index = Index::below(tgds.iter().map(|tgd| Rule {
                    number: 0,
                    label: None,
                    tgd: tgd.clone(),
                }));
                Filling::new(index, tgds.len(), missing, constants.clone())
            });
            if let Err(stop) = filling.run(&mut contexts, budget) {
                *unfinished = (stop == Stop::Steps).then_some(Unfinished {
                    tgds,
                    contexts,
                    filling,
                });
                return Err(stop);
            }
        }
        let redone = contexts.iter().flatten().count() - reused;
        Ok(Saturation {
            contexts: tgds.into_iter().zip(contexts).collect(),
            constants,
            redone,
        })
    }

    pub fn tgds(&self) -> impl ExactSizeIterator<Item = &Arc<Tgd>> {
        self.contexts.keys()
    }

    pub fn has(&self, tgd: &Arc<Tgd>) -> bool {
        self.contexts.contains_key(tgd)
    }

    /// Which contexts may differ under `tgds`: those that used a deleted rule, those with a fact that could guard an
    /// added one, and those that link to such a context.
    fn touched_by(&self, tgds: &OrderedSet<Arc<Tgd>>) -> Vec<bool> {
        let deleted: Set<&Arc<Tgd>> = self.tgds().filter(|tgd| !tgds.contains(*tgd)).collect();
        let added = tgds.iter().filter(|tgd| !self.has(tgd));
        let anchors = added.flat_map(|tgd| {
            tgd.guard()
                .map_or(tgd.body(), |guard| &tgd.body()[guard..=guard])
        });
        let guards: Set<Pred> = anchors.map(|atom| atom.pred).collect();
        // Comparing first predicates spares hashing nearly every rule.
        let suspects: Set<Pred> = deleted.iter().map(|tgd| tgd.head()[0].pred).collect();
        let is_touched = |context: &Arc<Context>| {
            context
                .used
                .iter()
                .any(|tgd| suspects.contains(&tgd.head()[0].pred) && deleted.contains(tgd))
                || (!guards.is_empty()
                    && context.facts.iter().any(|fact| guards.contains(&fact.pred)))
        };
        let mut touched: Vec<bool> = self
            .contexts
            .values()
            .map(|context| context.as_ref().is_some_and(is_touched))
            .collect();
        let mut todo: Vec<usize> = (0..touched.len()).filter(|&at| touched[at]).collect();
        let parents = if todo.is_empty() {
            Vec::new()
        } else {
            self.parents()
        };
        while let Some(at) = todo.pop() {
            todo.extend(
                parents[at]
                    .iter()
                    .filter(|&&parent| !std::mem::replace(&mut touched[parent], true)),
            );
        }
        touched
    }

    /// The place of each rule's context. A rule is hashed once, however many links name it.
    fn places(&self) -> impl FnMut(&Arc<Tgd>) -> usize {
        let mut known = Map::default();
        move |tgd| {
            *known.entry(Arc::as_ptr(tgd)).or_insert_with(|| {
                self.contexts
                    .get_index_of(tgd)
                    .expect("a link stays within the rules")
            })
        }
    }

    /// For each context, those that link to it.
    fn parents(&self) -> Vec<Vec<usize>> {
        let (mut parents, mut place) = (vec![Vec::new(); self.contexts.len()], self.places());
        for (at, context) in self.contexts.values().enumerate() {
            context
                .iter()
                .flat_map(|context| &context.links)
                .for_each(|link| parents[place(&link.target)].push(at));
        }
        parents
    }

    /// Full rules with one head atom that derive what `rules` entail on the database, and the facts of the query's
    /// tentacles. `rules` are among those saturated, and include all that the query depends on. An existential rule
    /// counts only if it `fires` on the database. Each result carries the number of the rule that it stands for.
    pub fn full_rules(
        &self,
        local: &Local,
        fires: impl Fn(&Arc<Tgd>) -> bool,
        parts: &mut Parts,
        budget: &Budget,
    ) -> Limited<Local> {
        let rules = local.rules();
        budget.spend(rules.len())?;
        let places: Vec<usize> = rules
            .iter()
            .map(|rule| &rule.tgd)
            .map(self.places())
            .collect();
        let tentacles = if parts.has_existentials() {
            tentacles::find(self, &places, parts, budget)?
        } else {
            Map::default()
        };
        let mut full = OrderedMap::<Arc<Tgd>, &Rule>::default();
        for (rule, place) in rules.iter().zip(places) {
            let mut add = |tgd: Arc<Tgd>| {
                full.entry(tgd).or_insert(rule);
            };
            match &self.contexts[place] {
                _ if !rule.is_full() && !fires(&rule.tgd) => {}
                None => {
                    for part in rule.single_headed() {
                        budget.spend(part.body().len() / 16)?;
                        add(part.tgd);
                    }
                }
                Some(context) => context
                    .rules
                    .iter()
                    .chain(tentacles.get(&place).into_iter().flatten())
                    .cloned()
                    .for_each(add),
            }
        }
        Ok(local.saturated(
            full.into_iter()
                .map(|(tgd, source)| Rule {
                    tgd,
                    ..source.clone()
                })
                .collect(),
        ))
    }
}
