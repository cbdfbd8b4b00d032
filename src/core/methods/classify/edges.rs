//! The three dependency graphs written out edge by edge, for showing them.

use super::dependencies::dependents;
use super::positions::occurrences;
use super::{Edge, Position};
use crate::budget::{Budget, Limited};
use crate::engine::RuleSet;
use crate::logic::{OrderedSet, Pred, Rule};

/// From each body predicate of a rule to each of its head predicates.
pub fn predicate_edges(rules: &[Rule], budget: &Budget) -> Limited<OrderedSet<Edge<Pred>>> {
    let mut edges = OrderedSet::default();
    for (at, rule) in rules.iter().enumerate() {
        for from in rule.body() {
            budget.spend(rule.head().len())?;
            edges.extend(rule.head().iter().map(|to| Edge {
                from: from.pred,
                to: to.pred,
                rule: at,
                special: false,
            }));
        }
    }
    Ok(edges)
}

/// From each body position of a frontier variable to its head positions, and to those of the existential variables.
pub fn position_edges(rules: &[Rule], budget: &Budget) -> Limited<OrderedSet<Edge<Position>>> {
    let mut edges = OrderedSet::default();
    for (at, rule) in rules.iter().enumerate() {
        let frontier = rule.frontier();
        for (var, from) in rule
            .body()
            .iter()
            .flat_map(occurrences)
            .filter(|(var, _)| frontier.binary_search(var).is_ok())
        {
            for (other, to) in rule.head().iter().flat_map(occurrences) {
                budget.tick()?;
                let special = rule.existentials().contains(&other);
                edges.extend((special || other == var).then_some(Edge {
                    from,
                    to,
                    rule: at,
                    special,
                }));
            }
        }
    }
    Ok(edges)
}

/// From each rule, by position, to those that it can trigger.
pub fn rule_edges(rules: &[Rule], budget: &Budget) -> Limited<OrderedSet<Edge<usize>>> {
    let (set, mut edges) = (RuleSet::new(rules.to_vec()), OrderedSet::default());
    for from in 0..rules.len() {
        edges.extend(dependents(&set, from, budget)?.into_iter().map(|to| Edge {
            from,
            to,
            rule: from,
            special: false,
        }));
    }
    Ok(edges)
}
