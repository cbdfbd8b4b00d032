//! Domains and ranges of complex predicates, which mostly follow from the first step of a path alone.
//!
//! For `R(x,y) -> C(x)`, a path that starts with the letter `a` need not be followed if the rules of one body atom
//! already lead from `a(x,y)` to `C(x)`. Those rules all stay, on the single steps, so the argument is not circular.

use std::cell::LazyCell;

use super::chain::Letter;
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, RuleSet};
use crate::logic::{Atom, Map, Pred, Rule, Term, Tgd};

/// `R(x,y) -> C(x)`, where `R` may be read backwards.
pub struct Domain {
    pub letter: Letter,
    pub class: Pred,
}

impl Domain {
    pub fn of(tgd: &Tgd) -> Option<Domain> {
        let ([body], [head]) = (tgd.body(), tgd.head()) else {
            return None;
        };
        let (&[x, y], &[at]) = (&body.args[..], &head.args[..]) else {
            return None;
        };
        let letter = if at == x {
            Letter::Forward(body.pred)
        } else {
            Letter::Backward(body.pred)
        };
        (tgd.is_full() && x != y && [x, y, at].iter().all(|term| term.is_var())).then_some(Domain {
            letter,
            class: head.pred,
        })
    }
}

/// What follows from one step.
pub struct Steps<'r> {
    rules: LazyCell<RuleSet, Box<dyn FnOnce() -> RuleSet + 'r>>,
    closures: Map<Letter, Instance>,
}

impl<'r> Steps<'r> {
    /// `kept` are rules that the encoding has as they are.
    pub fn new(kept: impl Iterator<Item = &'r Rule> + 'r) -> Self {
        let linear = kept.filter(|rule| rule.is_full() && rule.body().len() == 1);
        Steps {
            rules: LazyCell::new(Box::new(|| RuleSet::new(linear.cloned().collect()))),
            closures: Map::default(),
        }
    }

    /// Whether `class` holds wherever a step by `letter` starts.
    pub fn starts_in(&mut self, letter: Letter, class: Pred, budget: &Budget) -> Limited<bool> {
        let (from, to) = (Term::null(0), Term::null(usize::from(!letter.is_test())));
        if !self.closures.contains_key(&letter) {
            let mut run = Fixpoint::new(&self.rules, [letter.atom(from, to)].into_iter().collect());
            run.run(budget)?;
            self.closures.insert(letter, run.into_instance());
        }
        Ok(self.closures[&letter].contains(&Atom::new(class, [from])))
    }
}
