//! How far some rules are from the class.

use super::grammar::Grammar;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Pred, Rule, Term, Tgd, all_guarded};
use crate::methods::classify::Positions;

/// How well the encoding stands for some rules. It fires a rule outside the class only where its frontier lies on
/// the database.
#[derive(Clone, Debug)]
pub enum Fit {
    /// The rules are their own encoding.
    Guarded,
    Regular,
    /// These rules are outside the class, but no null can reach their frontiers.
    OnDatabase(Vec<Rule>),
    /// These rules are outside the class, and the encoding may derive less than they do.
    Partial(Vec<Rule>),
}

impl Fit {
    pub fn of(rules: &[Rule], budget: &Budget) -> Limited<Fit> {
        if all_guarded(rules) {
            return Ok(Fit::Guarded);
        }
        let rules = single_headed(rules, budget)?;
        Fit::under(&rules, &Grammar::new(&rules, Pred::index, budget)?, budget)
    }

    /// For rules that are not all guarded, and their grammar.
    pub(super) fn under(rules: &[Rule], grammar: &Grammar, budget: &Budget) -> Limited<Fit> {
        let breaks = |&place: &usize| {
            grammar.length(place).is_none() && !has_simple_frontier(&rules[place], grammar)
        };
        let places: Vec<usize> = (0..rules.len()).filter(breaks).collect();
        if places.is_empty() {
            return Ok(Fit::Regular);
        }
        let nullable = Positions::new(rules).nullable(budget)?;
        let meets_null = |&at: &usize| {
            rules[at]
                .frontier()
                .iter()
                .any(|var| nullable[at].binary_search(var).is_ok())
        };
        let irregular = places.iter().map(|&place| rules[place].clone()).collect();
        Ok(if places.iter().any(meets_null) {
            Fit::Partial(irregular)
        } else {
            Fit::OnDatabase(irregular)
        })
    }

    /// The rules that keep the whole from being regular. Without them it is.
    pub fn irregular(&self) -> &[Rule] {
        match self {
            Fit::Guarded | Fit::Regular => &[],
            Fit::OnDatabase(rules) | Fit::Partial(rules) => rules,
        }
    }

    /// A rank that grows from guarded to partial.
    pub fn distance(&self) -> usize {
        match self {
            Fit::Guarded => 0,
            Fit::Regular => 1,
            Fit::OnDatabase(_) => 2,
            Fit::Partial(_) => 3,
        }
    }

    pub fn is_regular(&self) -> bool {
        self.irregular().is_empty()
    }

    /// Whether the encoding has the rules' answers on every database.
    pub fn is_exact(&self) -> bool {
        !matches!(self, Fit::Partial(_))
    }
}

/// Each full rule as one rule for each head atom, so that the chains among them show.
pub(super) fn single_headed(rules: &[Rule], budget: &Budget) -> Limited<Vec<Rule>> {
    let mut split = Vec::with_capacity(rules.len());
    for rule in rules {
        budget.spend(1 + rule.body().len() * rule.head().len() / 16)?;
        if rule.is_full() {
            split.extend(rule.single_headed())
        } else {
            split.push(rule.clone())
        }
    }
    Ok(split)
}

/// Whether the frontier is at most one variable, or lies within a simple atom.
pub(super) fn has_simple_frontier(rule: &Tgd, grammar: &Grammar) -> bool {
    if rule.universals().len() <= 1 {
        return true;
    }
    let frontier = rule.frontier();
    frontier.len() <= 1 || simple_holder(rule.body(), &frontier, grammar).is_some()
}

/// The first simple atom that holds all of `vars`.
pub(super) fn simple_holder<'b>(
    body: &'b [Atom],
    vars: &[usize],
    grammar: &Grammar,
) -> Option<&'b Atom> {
    let holds = |atom: &Atom| {
        atom.args.len() >= vars.len() && vars.iter().all(|&var| atom.has(Term::var(var)))
    };
    body.iter()
        .find(|atom| holds(atom) && !grammar.is_complex(atom.pred))
}
