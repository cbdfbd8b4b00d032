//! What stays true of the tgds' chase when there are egds.
//!
//! A merge can end a chase, by closing a chain into a loop. It can also prolong one, by making a new trigger. So a
//! result about the tgds is kept only where no egd ever merges an invented null.

use super::{Databases, Ending, Kind, Obstacle, Question};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, each_match};
use crate::logic::{Atom, Egd, Rule, Term, Tgd};
use crate::methods::classify::Positions;

/// The places on which two facts agree if `egd` is a functional dependency that they violate.
fn key(egd: &Egd) -> Option<Vec<usize>> {
    let [first, second] = egd.body() else {
        return None;
    };
    let pairs = || {
        first
            .args
            .iter()
            .zip(&second.args)
            .map(|(&left, &right)| [left, right])
    };
    let is_columnwise = |&[left, right]: &[Term; 2]| {
        pairs().any(|pair| pair == [left, right] || pair == [right, left])
    };
    (first.pred == second.pred && egd.equalities().iter().all(is_columnwise)).then(|| {
        pairs()
            .enumerate()
            .filter(|(_, [left, right])| left == right)
            .map(|(place, _)| place)
            .collect()
    })
}

/// Whether the fact that `rule` makes for its head atom `atom` is sure to be the first with its values at `key`.
fn is_first_with_key(rule: &Rule, atom: &Atom, key: &[usize], kind: Kind) -> bool {
    let is_alone = |place: usize| {
        rule.head().iter().all(|other| {
            other == atom || other.pred != atom.pred || other.args[place] != atom.args[place]
        })
    };
    let has_new_key = key
        .iter()
        .any(|&place| rule.is_existential(atom.args[place]) && is_alone(place));
    // Then any fact with the same key would satisfy the head.
    let is_free = |term: Term| {
        rule.is_existential(term) && atom.args.iter().filter(|&&other| other == term).count() == 1
    };
    let asks_only_for_key =
        (0..atom.args.len()).all(|place| key.contains(&place) || is_free(atom.args[place]));
    has_new_key || (kind.is_restricted() && rule.head().len() == 1 && asks_only_for_key)
}

/// Whether no step of `rules` can make `egd` false. This is the test for non-conflicting keys of Calì, Gottlob and
/// Lukasiewicz.
fn is_preserved(egd: &Egd, rules: &[Rule], kind: Kind) -> bool {
    let key = key(egd);
    rules.iter().all(|rule| {
        let mut read = rule
            .head()
            .iter()
            .filter(|atom| egd.body().iter().any(|other| other.pred == atom.pred));
        read.all(|atom| {
            key.as_ref()
                .is_some_and(|key| is_first_with_key(rule, atom, key, kind))
        })
    })
}

fn is_satisfied(egd: &Egd, database: &Instance, budget: &Budget) -> Limited<bool> {
    let violation = each_match(
        egd.body(),
        database,
        vec![Term::UNBOUND; egd.var_count()],
        budget,
        |binding| {
            egd.unmet(binding)
                .try_for_each(|_| std::ops::ControlFlow::Break(()))
        },
    )?;
    Ok(violation.is_none())
}

/// Whether no invented null can stand on either side of an equality.
fn spare_nulls(egds: &[Egd], rules: &[Rule], budget: &Budget) -> Limited<bool> {
    let readers = egds
        .iter()
        .map(|egd| Rule::new(Tgd::new(egd.body().to_vec(), egd.body().to_vec())));
    let all: Vec<Rule> = readers.chain(rules.iter().cloned()).collect();
    let is_spared = |(egd, nullable): (&Egd, Vec<usize>)| {
        egd.equalities()
            .as_flattened()
            .iter()
            .filter_map(|side| side.as_var())
            .all(|var| !nullable.contains(&var))
    };
    Ok(egds
        .iter()
        .zip(Positions::new(&all).nullable(budget)?)
        .all(is_spared))
}

impl Question<'_> {
    /// The egds that can fire, judged by predicates alone.
    pub(super) fn live_egds(&self) -> Vec<Egd> {
        self.theory.live_egds(&self.schema())
    }

    /// Whether no egd ever fires in a chase of `database`.
    fn are_egds_idle(&self, database: &Instance, budget: &Budget) -> Limited<bool> {
        let question = Question {
            databases: Databases::One(database),
            ..*self
        };
        let rules = question.live_rules();
        for egd in question.live_egds() {
            budget.spend(rules.len())?;
            if !is_preserved(&egd, &rules, self.kind) || !is_satisfied(&egd, database, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn under_egds(&self, egds: &[Egd], budget: &Budget) -> Limited<Ending> {
        let rules = self.live_rules();
        if let Some(reason) = self.acyclicity(&rules) {
            return Ok(Ending::Ends(reason));
        }
        budget.spend(egds.len() * rules.len())?;
        let (is_idle, has_nulls) = match self.database() {
            Some(database) => (
                self.are_egds_idle(database, budget)?,
                database.terms().any(Term::is_null),
            ),
            None => (
                egds.iter().all(|egd| is_preserved(egd, &rules, self.kind)),
                false,
            ),
        };
        if !is_idle && let Some(reason) = self.by_orders(budget)? {
            return Ok(Ending::Ends(reason));
        }
        // An egd that meets only constants can only make the chase fail, which is an end.
        let cannot_prolong = is_idle || (!has_nulls && spare_nulls(egds, &rules, budget)?);
        if !cannot_prolong && self.database().is_some() {
            return Ok(Ending::Open(Obstacle::Egds));
        }
        Ok(match self.under_tgds(budget)? {
            Ending::Ends(reason) if cannot_prolong => Ending::Ends(reason),
            Ending::Endless(pump)
                if self.are_egds_idle(
                    self.database()
                        .unwrap_or(&pump.database.iter().cloned().collect()),
                    budget,
                )? =>
            {
                Ending::Endless(pump)
            }
            Ending::Open(obstacle) => Ending::Open(obstacle),
            _ => Ending::Open(Obstacle::Egds),
        })
    }
}
