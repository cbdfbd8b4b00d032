//! One application of a rule.

use crate::logic::{Atom, Rule, Term};

/// A rule with a value for each variable: a match of its body, and then its new nulls.
#[derive(Clone, Debug)]
pub struct Firing {
    pub rule: Rule,
    pub binding: Vec<Term>,
}

impl Firing {
    /// The firing on `premises`, which the body matches atom by atom. `null` gives the first new null, the second, ...
    pub fn on(rule: Rule, premises: &[Atom], null: impl FnMut(usize) -> Term) -> Firing {
        let mut binding = vec![Term::UNBOUND; rule.universals().len()];
        for (atom, premise) in rule.body().iter().zip(premises.iter().cycle()) {
            atom.bind(&premise.args, &mut binding);
        }
        binding.extend((0..rule.existentials().len()).map(null));
        Firing { rule, binding }
    }

    pub fn premises(&self) -> impl Iterator<Item = Atom> + '_ {
        self.rule
            .body()
            .iter()
            .map(|atom| atom.under(&self.binding))
    }

    pub fn conclusions(&self) -> impl Iterator<Item = Atom> + '_ {
        self.rule
            .head()
            .iter()
            .map(|atom| atom.under(&self.binding))
    }

    /// The match of the body.
    pub fn trigger(&self) -> &[Term] {
        &self.binding[self.rule.universals()]
    }

    pub fn nulls(&self) -> &[Term] {
        &self.binding[self.rule.existentials()]
    }
}
