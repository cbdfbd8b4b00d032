//! Cuts an invariant down to what the goal needs.
//!
//! Starting from the goal, each obligation is derived, which shows the predicates, claims and atoms that it needs. Those
//! bring obligations of their own. The rest is dropped.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::chase::{Chase, Rules};
use super::derive::{Derived, Deriver, Lemmas};
use super::relevance::{producers, relevant_preds};
use super::renaming::renumbered_claim;
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedSet, Set};
use crate::proof::check::invariant::{on_data, premises, under_rule};
use crate::proof::syntax::*;

/// A link's two programs, and what a derivation needs for them.
pub struct Setting<'a> {
    pub schema: &'a [Pred],
    pub from: &'a Program,
    pub to: &'a Program,
    pub rules: &'a Rules,
    pub depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    /// That the right side has the left's facts of a predicate, or the heads of its existential rules if it is set apart.
    Pred(Pred),
    Claim(usize),
}

/// The places of a claim's atoms that are needed.
#[derive(Default)]
struct Needed {
    given: BTreeSet<usize>,
    cases: Set<(usize, usize)>,
}

struct Trimming<'a> {
    setting: &'a Setting<'a>,
    invariant: &'a Invariant,
    deriver: Deriver<'a>,
    producers: Map<Pred, Vec<(usize, usize)>>,
    relevant: OrderedSet<Pred>,
    shared: Set<&'a Rule>,
    apart: Set<Pred>,
    data: Set<Pred>,
    preds: OrderedSet<Pred>,
    claims: BTreeMap<usize, Needed>,
    pending: OrderedSet<Need>,
}

impl Trimming<'_> {
    fn need_pred(&mut self, pred: Pred) {
        if self.preds.insert(pred) {
            self.pending.insert(Need::Pred(pred));
        }
    }

    /// The claim with only the needed atoms in its cases.
    fn narrowed(&self, number: usize) -> Claim {
        let claim = &self.invariant.claims[number];
        let needed = &self.claims[&number].cases;
        let narrow = |(number, case): (usize, &Vec<Atom>)| {
            let equations = case.iter().filter(|atom| atom.is_equation());
            let atoms = case.iter().filter(|atom| !atom.is_equation()).enumerate();
            let atoms = atoms.filter(|(place, _)| needed.contains(&(number, *place)));
            equations.chain(atoms.map(|it| it.1)).cloned().collect()
        };
        Claim {
            atom: claim.atom.clone(),
            given: claim.given.clone(),
            cases: claim.cases.iter().enumerate().map(narrow).collect(),
        }
    }

    /// Derives a sequent whose body is `body` and then what `claim` is given, and notes what that needs.
    fn derive(&mut self, goal: &Sequent, body: &[Atom], claim: Option<usize>) -> Limited<bool> {
        let Some(Derived {
            assumptions,
            claims,
            conclusions,
            ..
        }) = self.deriver.derive(goal)?
        else {
            return Ok(false);
        };
        for place in assumptions {
            match (body.get(place), claim) {
                (Some(atom), _) if !self.apart.contains(&atom.pred.plain()) => {
                    self.need_pred(atom.pred)
                }
                (None, Some(claim)) => {
                    let needed = self.claims.entry(claim).or_default();
                    needed.given.insert(place - body.len());
                }
                _ => {}
            }
        }
        for claim in claims {
            if let Entry::Vacant(entry) = self.claims.entry(claim) {
                entry.insert(Needed::default());
                self.pending.insert(Need::Claim(claim));
            }
        }
        for [claim, case, place] in conclusions {
            if self
                .claims
                .entry(claim)
                .or_default()
                .cases
                .insert((case, place))
            {
                self.pending.insert(Need::Claim(claim));
            }
        }
        Ok(true)
    }

    fn meet_pred(&mut self, pred: Pred) -> Limited<bool> {
        for (number, place) in self.producers.get(&pred).cloned().unwrap_or_default() {
            self.deriver.budget.tick()?;
            let rule = &self.setting.from[number];
            if rule.is_full() && self.apart.contains(&pred) {
                continue;
            }
            let body = premises(rule, |pred| self.apart.contains(&pred));
            let carries_over =
                |it: &Atom| !self.apart.contains(&it.pred) || self.data.contains(&it.pred);
            let mut head = rule.head.clone();
            head.retain(|it| self.relevant.contains(&it.pred));
            let carries_over = head.iter().all(carries_over);
            if body == rule.body && carries_over && self.shared.contains(&**rule) {
                body.iter().for_each(|atom| self.need_pred(atom.pred));
                continue;
            }
            let cases = if rule.is_full() {
                vec![vec![rule.head[place].clone()]]
            } else {
                Vec::from_iter(carries_over.then_some(head))
            };
            let fixed = rule.fixed();
            let goal = Sequent { fixed, body, cases };
            if !self.derive(&goal, &goal.body, None)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn meet_claim(&mut self, number: usize) -> Limited<bool> {
        let claim = self.narrowed(number);
        let pred = claim.atom.pred;
        self.need_pred(pred);
        let own = std::slice::from_ref(&claim.atom);
        if self.data.contains(&pred) && !self.derive(&on_data(&claim), own, Some(number))? {
            return Ok(false);
        }
        for (rule, place) in self.producers.get(&pred).cloned().unwrap_or_default() {
            let rule = &self.setting.from[rule];
            if !rule.is_full() {
                continue;
            }
            let body = premises(rule, |pred| self.apart.contains(&pred));
            let goal = under_rule(&claim, &body, &rule.head[place]);
            if !self.derive(&goal, &body, Some(number))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn trimmed(self) -> Invariant {
        let mut claims = OrderedSet::default();
        for (&number, needed) in &self.claims {
            let mut claim = self.narrowed(number);
            claim.given = needed
                .given
                .iter()
                .map(|&at| claim.given[at].clone())
                .collect();
            claims.insert(renumbered_claim(&claim));
        }
        let is_kept = |pred: &Pred| self.preds.contains(pred) && !self.apart.contains(pred);
        let heads = self.setting.from.iter().flat_map(|rule| &rule.head);
        let unsaid = heads.map(|atom| atom.pred).filter(|pred| !is_kept(pred));
        let claimed: OrderedSet<Pred> = claims.iter().map(|it| it.atom.pred).collect();
        let apart: OrderedSet<Pred> = claimed.iter().copied().chain(unsaid).collect();
        let data = self.invariant.data.iter().copied();
        Invariant {
            data: data.filter(|pred| claimed.contains(pred)).collect(),
            apart: apart.into_iter().collect(),
            claims: claims.into_iter().collect(),
        }
    }
}

/// What the goal needs of `invariant`. `None` if a needed obligation finds no derivation.
pub fn trim(
    setting: &Setting<'_>,
    invariant: &Invariant,
    budget: &Budget,
) -> Limited<Option<Invariant>> {
    budget.spend(8 * setting.from.len() + setting.to.len() + setting.schema.len())?;
    let lemmas = Lemmas::new(setting.to, &invariant.claims);
    let mut chase = Chase::new(setting.depth);
    let mut trimming = Trimming {
        setting,
        invariant,
        deriver: Deriver {
            rules: setting.rules,
            lemmas: &lemmas,
            chase: &mut chase,
            budget,
        },
        producers: producers(setting.from),
        relevant: relevant_preds(setting.from),
        shared: setting.to.iter().map(|rule| &**rule).collect(),
        apart: invariant.apart.iter().copied().collect(),
        data: setting
            .schema
            .iter()
            .chain(&invariant.data)
            .copied()
            .collect(),
        preds: OrderedSet::default(),
        claims: BTreeMap::new(),
        pending: OrderedSet::default(),
    };
    trimming.need_pred(Pred::GOAL);
    while !trimming.pending.is_empty() {
        for need in std::mem::take(&mut trimming.pending) {
            let is_met = match need {
                Need::Pred(pred) => trimming.meet_pred(pred)?,
                Need::Claim(claim) => trimming.meet_claim(claim)?,
            };
            if !is_met {
                return Ok(None);
            }
        }
    }
    Ok(Some(trimming.trimmed()))
}
