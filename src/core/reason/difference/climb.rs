//! The searches for the losses of all predicates and of the violations.
//!
//! Claims decide the subjects that depend on tree-shaped rules alone, and the table decides the others.

use std::collections::VecDeque;
use std::rc::Rc;

use super::Subject;
use super::versions::Versions;
use crate::budget::{Budget, Limited};
use crate::logic::{OrderedSet, Pred, Set};
use crate::methods::claims::{Comparison, Lost};
use crate::methods::guarded::table::{Ascent, Expansion, Loss};
use crate::reason::Reasoner;

/// The searches, in the order of their turns. The first two find most losses, so they come before the table's proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Claims,
    Probes,
    Table,
}

impl Search {
    pub const ALL: [Search; 3] = [Search::Claims, Search::Probes, Search::Table];
}

pub struct Climb {
    pub versions: Versions,
    comparison: Option<Comparison>,
    /// The subjects that claims decide.
    claimed: Set<Subject>,
    /// Made on its first turn.
    ascent: Option<Ascent>,
    /// How many of its losses have been taken.
    taken: usize,
    /// By search.
    has_ended: [bool; 3],
    /// What the searches have found, and the evaluators have yet to confirm.
    unconfirmed: VecDeque<Loss>,
}

impl Climb {
    pub fn new(versions: Versions, budget: &Budget) -> Limited<Climb> {
        let comparison = versions.comparison(budget)?;
        let is_claimed = |pred: Pred| comparison.as_ref().is_some_and(|it| it.is_exact_for(pred));
        let claimed = versions
            .subjects
            .iter()
            .filter(|(pred, _)| is_claimed(**pred))
            .map(|(_, &it)| it)
            .collect();
        let (has_ended, unconfirmed) = ([comparison.is_none(), false, false], VecDeque::new());
        Ok(Climb {
            versions,
            comparison,
            claimed,
            ascent: None,
            taken: 0,
            has_ended,
            unconfirmed,
        })
    }

    /// The search that decides a subject. Probes can only show it to be lost.
    fn search_for(&self, subject: Subject) -> Option<Search> {
        self.versions.pred(subject).map(|_| {
            match (
                self.claimed.contains(&subject),
                self.versions.unprovable.contains(&subject),
            ) {
                (true, _) => Search::Claims,
                (false, true) => Search::Probes,
                (false, false) => Search::Table,
            }
        })
    }

    /// Whether a search that has not ended will decide a subject.
    pub fn covers(&self, subject: Subject) -> bool {
        self.search_for(subject)
            .is_some_and(|search| search != Search::Probes && !self.has_ended[search as usize])
    }

    /// Whether a search has work left that may settle one of `open`.
    pub fn is_useful(&self, search: Search, open: &OrderedSet<Subject>) -> bool {
        let helps = |own: Search| {
            own == search
                || search == Search::Claims
                || (search, own) == (Search::Probes, Search::Table)
        };
        // The queries come first, and no search is for them.
        let mut searches = open.iter().rev().filter_map(|&it| self.search_for(it));
        !self.has_ended[search as usize] && searches.any(helps)
    }

    /// Gives a search about `steps`. True once it has nothing left to find.
    fn advance(
        &mut self,
        reasoner: &Reasoner,
        search: Search,
        open: &OrderedSet<Subject>,
        steps: u64,
        budget: &Budget,
    ) -> Limited<bool> {
        if let (Search::Claims, Some(comparison)) = (search, &mut self.comparison) {
            let has_ended = comparison.run(steps, budget)?;
            let loss = |Lost { fact, database }| Loss {
                expansion: Rc::new(Expansion::flat(fact.clone(), database)),
                fact,
            };
            self.unconfirmed.extend(comparison.lost.drain(..).map(loss));
            return Ok(has_ended);
        }
        let Some(ascent) = &mut self.ascent else {
            let preds = open
                .iter()
                .filter(|it| !self.claimed.contains(it))
                .filter_map(|&it| self.versions.pred(it));
            self.ascent = Some(
                self.versions
                    .ascent(reasoner, &Vec::from_iter(preds), budget)?,
            );
            return Ok(false);
        };
        let has_ended = if search == Search::Table {
            ascent.run(steps, budget)?
        } else {
            ascent.probe(steps, budget)?
        };
        self.unconfirmed.extend(
            ascent
                .losses
                .values()
                .skip(std::mem::replace(&mut self.taken, ascent.losses.len()))
                .cloned(),
        );
        Ok(has_ended)
    }

    /// Has the evaluators check one database that a search has found, or else gives the search about `steps`.
    /// Returns the subjects of `open` that are now known to be lost.
    pub fn step(
        &mut self,
        reasoner: &Reasoner,
        search: Search,
        open: &OrderedSet<Subject>,
        steps: u64,
        budget: &Budget,
    ) -> Limited<Vec<(Subject, Loss)>> {
        while let Some(Loss { expansion, fact }) = self.unconfirmed.front() {
            let is_wanted = self
                .versions
                .subjects
                .get(&fact.pred)
                .is_some_and(|subject| open.contains(subject));
            if !is_wanted {
                self.unconfirmed.pop_front();
                continue;
            }
            let expansion = expansion.clone();
            let lost =
                self.versions
                    .confirm(&expansion, |subject| open.contains(&subject), budget)?;
            while self
                .unconfirmed
                .pop_front_if(|loss| Rc::ptr_eq(&loss.expansion, &expansion))
                .is_some()
            {}
            return Ok(lost);
        }
        self.has_ended[search as usize] =
            self.advance(reasoner, search, open, steps, budget)? && self.unconfirmed.is_empty();
        Ok(Vec::new())
    }

    /// Those of `open` that a search has shown to lose nothing.
    pub fn kept(&mut self, search: Search, open: &OrderedSet<Subject>) -> Set<Subject> {
        let suspects: Option<Set<Pred>> = match (search, &mut self.comparison, &self.ascent) {
            (Search::Claims, Some(comparison), _) => comparison.suspects(),
            (Search::Table, _, Some(ascent)) if self.has_ended[search as usize] => Some(
                ascent
                    .losses
                    .keys()
                    .chain(&ascent.doubted)
                    .copied()
                    .collect(),
            ),
            (Search::Table, _, Some(ascent)) => ascent.cone(),
            _ => None,
        };
        let Some(suspects) = suspects else {
            return Set::default();
        };
        let is_kept = |&it: &Subject| {
            self.search_for(it) == Some(search)
                && self
                    .versions
                    .pred(it)
                    .is_some_and(|pred| !suspects.contains(&pred))
        };
        open.iter().copied().filter(is_kept).collect()
    }
}
