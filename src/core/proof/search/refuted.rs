//! The search for a proof that a database is a counterexample.
//!
//! A chase of the left side derives the answer. For the right side, a chase that reuses its nulls ends in a finite
//! model. Where each such model has the answer, absorbing the existential rules leaves a chase that ends by itself.

use super::absorb::absorb;
use super::chase::{Chase, Rules};
use super::derive::{Deriver, Lemmas};
use super::links::{absorbing, pruned, pruning};
use super::relevance::relevant_preds;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{Map, Set};
use crate::proof::syntax::*;
use crate::reason::turns::{Share, take_turns};

#[derive(Clone, Copy)]
enum Way {
    Folding,
    Absorbing,
}

/// Two firings share their nulls if they agree on all this.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    /// The rule, and the rules that made the terms above it.
    history: Vec<usize>,
    /// The depth modulo a period, so that no short cycle arises.
    phase: u32,
    /// The frontier itself, near the database.
    frontier: Vec<Term>,
}

/// A finite model of `rules` and the database, unless it has the answer. It tells more firings apart as `care` grows.
fn finite_model(
    rules: &Rules,
    database: &[Atom],
    answer: &Atom,
    care: u32,
    budget: &Budget,
) -> Limited<Option<Vec<Atom>>> {
    let mut chase = Chase::new(u32::MAX);
    chase.start(rules, 0, database, budget)?;
    let mut made = Map::<Likeness, Vec<Term>>::default();
    let mut histories = Map::<Term, Vec<usize>>::default();
    let exact = care.div_ceil(2);
    loop {
        chase.close(rules, budget)?;
        if chase.facts.find(answer).is_some() {
            return Ok(None);
        }
        let Some(trigger) = chase.next_trigger(rules, chase.found_triggers(), budget)? else {
            break;
        };
        let mut frontier = chase.frontier(rules, &trigger);
        let parent = frontier.iter().max_by_key(|&&term| chase.depth_of(term));
        let mut history = vec![trigger.rule];
        history.extend(
            parent
                .and_then(|it| histories.get(it))
                .into_iter()
                .flatten(),
        );
        history.truncate(1 + care as usize / 2);
        frontier.retain(|_| trigger.depth <= exact);
        let likeness = Likeness {
            history: history.clone(),
            phase: trigger.depth % care.saturating_sub(1).max(1),
            frontier,
        };
        let nulls = made.entry(likeness).or_insert_with(|| {
            let nulls = chase.fresh_nulls(&trigger);
            histories.extend(nulls.iter().map(|&null| (null, history.clone())));
            nulls
        });
        chase.fire(rules, trigger, nulls);
    }
    let facts = chase.facts.current().map(|(_, fact)| fact.clone());
    Ok(Some(facts.collect()))
}

/// Links from `right` to some program, and a finite model of that without the answer.
fn model(
    schema: &[Pred],
    right: &Program,
    found: &Counterexample,
    budget: &Budget,
) -> Limited<Option<(Vec<Link>, Vec<Atom>)>> {
    let program = pruned(schema, right);
    let rules = Rules::of(&program, |_| true);
    let existential = Vec::from_iter((0..program.len()).filter(|&it| !program[it].is_full()));
    let model_of =
        |rules: &Rules, care| finite_model(rules, &found.database, &found.answer, care, budget);
    let mut links = Vec::new();
    if program.len() < right.len() {
        links.push(pruning(schema, right, budget)?);
    }
    let mut care = 0;
    let attempt = |way, _| match way {
        Way::Folding => loop {
            match model_of(&rules, care)? {
                None if !existential.is_empty() => care += 1,
                facts => return Ok(Some((None, facts))),
            }
        },
        Way::Absorbing => {
            let absorption = absorb(&program, &existential, budget)?;
            let facts = model_of(&Rules::of(&absorption.to, |_| true), 0)?;
            Ok(Some((Some(absorption), facts)))
        }
    };
    let ways = [(Way::Folding, Share::WHOLE), (Way::Absorbing, Share::MINOR)];
    let first = allowances::PROOF_TURN.of(10 * program.len());
    let Some((_, (absorption, facts))) = take_turns(ways, first, budget, attempt)? else {
        return Ok(None);
    };
    if let Some(absorption) = absorption {
        links.push(absorbing(&program, &absorption, budget)?);
    }
    Ok(Option::zip(links.into_iter().collect(), facts))
}

/// `None` if the search fails, as it does unless only the left side has the answer.
pub fn search(
    problem: &Problem,
    database: Vec<Atom>,
    answer: Atom,
    budget: &Budget,
) -> Limited<Option<Counterexample>> {
    let mut found = Counterexample {
        database,
        answer,
        derivation: Vec::new(),
        links: Vec::new(),
        model: Vec::new(),
    };
    let useful = relevant_preds(&problem.left);
    let mut deriver = Deriver {
        rules: &Rules::of(&problem.left, |it| {
            it.head.iter().any(|it| useful.contains(&it.pred))
        }),
        lemmas: &Lemmas::default(),
        chase: &mut Chase::new(u32::MAX),
        budget,
    };
    let Some(derived) = deriver.derive(&found.sequent())? else {
        return Ok(None);
    };
    found.derivation = derived.steps;
    let Some((links, mut facts)) = model(&problem.schema, &problem.right, &found, budget)? else {
        return Ok(None);
    };
    let stated: Set<&Atom> = found.database.iter().collect();
    facts.retain(|fact| !stated.contains(fact));
    found.links = links;
    found.model = facts;
    Ok(Some(found))
}
