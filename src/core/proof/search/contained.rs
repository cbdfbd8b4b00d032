//! The search for a proof of containment.
//!
//! It drops the left's rules that cannot matter, absorbs some existential rules or all, and finds an invariant from
//! there to the right side. No one way to do that always ends, so the ways take turns.

use std::sync::Arc;

use super::absorb::{Absorption, absorb};
use super::chase::{Chase, Rules};
use super::links::{absorbing, link, pruned, pruning};
use super::polish::{polish, without_plain_claims};
use super::relevance::{relevant_preds, relevant_rules};
use super::summary::Detail;
use super::table::{self, Outcome, Reach, Sides, Strategy};
use super::trim::{Setting, trim};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{OrderedSet, Set};
use crate::proof::syntax::*;
use crate::reason::turns::{Share, Tasks, schedule};

/// The deepest null of the right side's chase.
const DEEPEST: u32 = 4_096;
/// Up to this depth, a head that the right side lacks is looked for again.
const DOUBTFUL: u32 = 3;

const fn strategy(is_sparing: bool, detail: Detail, reach: Reach) -> Strategy {
    Strategy {
        is_sparing,
        detail,
        reach,
    }
}

/// From the simplest claims to the most detailed.
const STRATEGIES: [Strategy; 11] = [
    strategy(true, Detail::Facts, Reach::Nothing),
    strategy(false, Detail::Facts, Reach::Nothing),
    strategy(false, Detail::Parts, Reach::Nothing),
    strategy(false, Detail::Facts, Reach::Atom),
    strategy(false, Detail::Facts, Reach::Neighbour),
    strategy(false, Detail::Everything, Reach::Nothing),
    strategy(false, Detail::Parts, Reach::Atom),
    strategy(false, Detail::Parts, Reach::Neighbour),
    strategy(false, Detail::Neighbours, Reach::Nothing),
    strategy(false, Detail::Neighbours, Reach::Atom),
    strategy(false, Detail::Neighbours, Reach::Neighbour),
];

/// A set of rules to absorb, and what has been tried from there.
struct Route {
    /// Ascending.
    chosen: Vec<usize>,
    /// Once it is found. None is needed if no rule is chosen.
    absorption: Option<Absorption>,
    /// For each strategy that has not failed, the depth of the right side's chase.
    depths: [Option<u32>; STRATEGIES.len()],
}

impl Route {
    fn new(chosen: Vec<usize>) -> Route {
        Route {
            chosen,
            absorption: None,
            depths: [Some(1); STRATEGIES.len()],
        }
    }

    fn is_ready(&self) -> bool {
        self.chosen.is_empty() || self.absorption.is_some()
    }
}

#[derive(Clone, Copy)]
struct Task {
    route: usize,
    strategy: usize,
}

/// An invariant for the program that a route leads to.
struct Found {
    route: usize,
    invariant: Invariant,
    depth: u32,
}

struct Search<'a> {
    schema: &'a [Pred],
    data: Set<Pred>,
    whole: &'a Program,
    /// The rules of `whole` that can matter.
    left: &'a Program,
    right: &'a Program,
    rules: Rules,
    useful: OrderedSet<Pred>,
    /// The first absorbs only the rules that turn out to need it. A second absorbs all existential ones.
    routes: Vec<Route>,
    found: Option<Found>,
}

impl Tasks for Search<'_> {
    type Task = Task;

    fn tasks(&self) -> Vec<Task> {
        let with = |strategy| (0..self.routes.len()).map(move |route| Task { route, strategy });
        (0..STRATEGIES.len()).flat_map(with).collect()
    }

    fn share(&self, Task { route, strategy }: Task) -> Option<Share> {
        let is_open = self.found.is_none() && self.routes[route].depths[strategy].is_some();
        // The simplest strategies are the likeliest to end.
        is_open.then_some(Share::Part(1 << strategy.min(2)))
    }

    fn work(&mut self, task: Task, _: u64, budget: &Budget) -> Limited<()> {
        while let Some(depth) = self.routes[task.route].depths[task.strategy] {
            let route = &mut self.routes[task.route];
            if !route.is_ready() {
                // The first strategy finds the absorption for all.
                if task.strategy > 0 {
                    break;
                }
                route.absorption = Some(absorb(self.left, &route.chosen, budget)?);
            }
            self.attempt(task, depth, budget)?;
        }
        Ok(())
    }
}

impl Search<'_> {
    /// Looks for an invariant. If there is none, the next attempt has a deeper chase or absorbs more, if that can help.
    fn attempt(&mut self, task: Task, depth: u32, budget: &Budget) -> Limited<()> {
        let route = &mut self.routes[task.route];
        let left = route.absorption.as_ref().map_or(self.left, |it| &it.to);
        let sides = Sides {
            schema: &self.data,
            left,
            right: &self.rules,
            useful: &self.useful,
        };
        let mut chase = Chase::new(depth);
        let outcome = table::search(&sides, STRATEGIES[task.strategy], &mut chase, budget)?;
        let deeper = |limit| (chase.was_cut && depth < limit).then_some(depth + 1 + depth / 3);
        route.depths[task.strategy] = match outcome {
            Outcome::Failed => deeper(DEEPEST),
            Outcome::Found(invariant) => {
                self.found = Some(Found {
                    route: task.route,
                    invariant,
                    depth,
                });
                None
            }
            Outcome::Unmatched(_) if deeper(DOUBTFUL).is_some() => deeper(DOUBTFUL),
            Outcome::Unmatched(rules) => {
                let unmatched: Set<_> = rules.iter().map(|&rule| &left[rule]).collect();
                let is_wanted =
                    |it: &usize| unmatched.contains(&self.left[*it]) || route.chosen.contains(it);
                *route = Route::new((0..self.left.len()).filter(is_wanted).collect());
                return Ok(());
            }
        };
        Ok(())
    }

    fn last_link(&self, from: &Program, found: &Found, budget: &Budget) -> Limited<Option<Link>> {
        let setting = Setting {
            schema: self.schema,
            from,
            to: self.right,
            rules: &self.rules,
            // The derivations are found in another order, which may place their nulls deeper.
            depth: found.depth + 2,
        };
        let Some(mut invariant) = trim(&setting, &found.invariant, budget)? else {
            return Ok(None);
        };
        // The first pass kept what the claims needed to be applied, before those were cut.
        if found.invariant.claims.iter().any(|it| !it.given.is_empty()) {
            invariant = trim(&setting, &invariant, budget)?.unwrap_or(invariant);
        }
        let invariant = without_plain_claims(polish(&setting, invariant, budget)?);
        link(&setting, Argument::Invariant(invariant), budget)
    }

    fn links(&self, found: &Found, budget: &Budget) -> Limited<Option<Vec<Link>>> {
        let absorption = self.routes[found.route].absorption.as_ref();
        let has_dead = relevant_rules(self.whole).len() > self.left.len();
        let mut links = Vec::new();
        let mut from = self.whole;
        if has_dead || (absorption.is_some() && self.whole.len() > self.left.len()) {
            links.push(pruning(self.schema, from, budget)?);
            from = self.left;
        }
        if let Some(absorption) = absorption {
            links.push(absorbing(from, absorption, budget)?);
            from = &absorption.to;
        }
        let right: Set<_> = self.right.iter().collect();
        if !from.iter().all(|rule| right.contains(rule)) {
            links.push(self.last_link(from, found, budget)?);
        }
        Ok(links.into_iter().collect())
    }
}

/// Links from `whole` to some rules of `right`. `None` if every way fails.
pub fn search(
    schema: &[Pred],
    [whole, right]: [&Program; 2],
    budget: &Budget,
) -> Limited<Option<Vec<Link>>> {
    let left = &pruned(schema, whole);
    let useful = relevant_preds(right);
    let own: Set<_> = left.iter().collect();
    let can_help = |rule: &Arc<Rule>| {
        own.contains(rule) || rule.head.iter().any(|it| useful.contains(&it.pred))
    };
    let mut search = Search {
        schema,
        data: schema.iter().copied().collect(),
        whole,
        left,
        right,
        rules: Rules::of(right, can_help),
        useful,
        routes: vec![Route::new(Vec::new())],
        found: None,
    };
    // A claim reads better in the user's predicates, and these say all that such a query does.
    let queries = Vec::from_iter(right.iter().filter(|rule| rule.is_query()));
    if matches!(queries[..], [query] if query.body.len() == 1 && bound(&query.head) == query.fixed())
    {
        search.useful.shift_remove(&Pred::GOAL);
    }
    let existential = Vec::from_iter((0..left.len()).filter(|&rule| !left[rule].is_full()));
    search
        .routes
        .extend((!existential.is_empty()).then(|| Route::new(existential)));
    loop {
        schedule(&mut search, allowances::PROOF_TURN.of(left.len()), budget)?;
        let Some(found) = search.found.take() else {
            return Ok(None);
        };
        if let Some(links) = search.links(&found, budget)? {
            return Ok(Some(links));
        }
    }
}
