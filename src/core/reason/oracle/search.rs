//! The turn of the tableau, which settles a goal and all its conditions at once.

use super::goal::Goal;
use super::inquiry::Inquiry;
use crate::budget::{Budget, Doubt, Limited};
use crate::logic::{Symbols, Term, Ucq};
use crate::methods::tableau::{Axioms, Found, Tableau};
use crate::reason::plan::Scope;

pub struct Search<'a> {
    pub scope: Scope,
    goal: Goal<'a>,
    query: &'a Ucq,
    /// It is kept from turn to turn.
    tableau: Option<Tableau>,
    /// How it ended.
    pub found: Option<Found>,
}

impl<'a> Search<'a> {
    pub fn new(scope: Scope, goal: Goal<'a>, query: &'a Ucq) -> Self {
        Search {
            scope,
            goal,
            query,
            tableau: None,
            found: None,
        }
    }

    /// Whether the other strategies, which know only the rules, cannot settle the goal without it.
    pub fn is_awaited(&self) -> bool {
        self.scope == Scope::Axioms && self.found.is_none()
    }

    /// Why what the rules give may not be all.
    pub fn doubt(&self) -> Option<Doubt> {
        match self.found {
            Some(Found::Unknown(doubt)) if self.scope == Scope::Axioms => Some(doubt),
            _ => None,
        }
    }

    /// Raises the lower bound of `main`. True if a model shows that there is no more.
    pub fn work(
        &mut self,
        axioms: impl FnOnce() -> Axioms,
        main: &mut Inquiry<'_>,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<bool> {
        budget.phase("looking for a model");
        let tuple = self.goal.tuple(self.query);
        let tableau = match &mut self.tableau {
            Some(tableau) => tableau,
            none => none.insert(Tableau::for_query(
                &axioms(),
                self.query,
                tuple,
                symbols,
                budget,
            )?),
        };
        let row = |answer: &'_ [Term]| if tuple.is_some() { 0 } else { answer.len() };
        let certain = tableau.answers(
            |answer| main.lower.answers.contains(&answer[..row(answer)]),
            budget,
        )?;
        self.found = Some(certain.found);
        self.tableau = None;
        if matches!(self.goal, Goal::Derivation(_))
            && (main.has_tuple() || !certain.facts.is_empty())
        {
            return Ok(false);
        }
        for answer in certain
            .facts
            .iter()
            .filter(|_| certain.found == Found::Model || self.scope == Scope::Axioms)
        {
            main.lower.answers.insert(&answer[..row(answer)]);
        }
        Ok(certain.found == Found::Model)
    }
}
