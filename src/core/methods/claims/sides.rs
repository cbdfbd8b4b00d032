//! Two sets of local rules, as far as they are tree-shaped, in one vocabulary.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::closure::Right;
use super::normal::{Normal, add_loops};
use super::program::Program;
use super::prototypes::add_prototypes;
use super::saturate::Growing;
use super::vocabulary::{Role, Vocabulary};
use crate::budget::{Budget, Limited};
use crate::engine::RuleSet;
use crate::logic::{Pred, PredSet, Rule, Schema};
use crate::methods::regular::Local;

/// The inclusions take a bit for each pair of roles, so beyond this number they are left to the table.
const MOST_ROLES: usize = 10_000;

pub struct Sides {
    pub left: Growing,
    pub right: Right,
    /// The left side's own clauses that the right has too.
    pub shared: FixedBitSet,
    /// The predicates that depend on a rule which is left out.
    pub inexact: PredSet,
}

/// The predicates that some rules can feed, as heads of these or through `all`.
fn fed_by<'r>(mut todo: Vec<&'r Rule>, all: &'r RuleSet) -> Vec<Pred> {
    let (mut seen, mut fed) = (PredSet::default(), Vec::new());
    while let Some(rule) = todo.pop() {
        for pred in rule
            .head()
            .iter()
            .map(|atom| atom.pred)
            .filter(|&pred| seen.insert(pred))
        {
            fed.push(pred);
            todo.extend(all.using(pred).iter().map(|&at| &all.rules()[at as usize]));
        }
    }
    fed
}

/// The predicates that may have fewer facts on a database without the rules that are `left_out`.
fn understated(rules: &Local, left_out: Vec<&Rule>) -> Vec<Pred> {
    let all = RuleSet::new(if left_out.is_empty() {
        Vec::new()
    } else {
        rules.all().cloned().collect()
    });
    // Nulls that are joined to nothing matter only to a fact without terms, or a rule that is left out itself.
    let is_apart = |rule: &&Rule| rule.frontier().is_empty() && rule.constants().next().is_none();
    let (apart, others) = left_out.into_iter().partition(is_apart);
    fed_by(apart, &all)
        .into_iter()
        .filter(|pred| pred.arity() == 0)
        .chain(fed_by(others, &all))
        .collect()
}

impl Sides {
    /// `None` if there are too many roles.
    pub fn new(rules: [&Local; 2], schema: Arc<Schema>, budget: &Budget) -> Limited<Option<Sides>> {
        let (mut words, mut normal, mut inexact) = (
            Vocabulary::new(schema),
            <[Normal; 2]>::default(),
            PredSet::default(),
        );
        for (side, rules) in normal.iter_mut().zip(rules) {
            let mut left_out = Vec::from_iter(rules.on_database());
            for rule in rules.rules() {
                budget.spend(4 * rule.body().len() * rule.head().len())?;
                left_out.extend(side.add(rule, &mut words).is_none().then_some(rule));
            }
            understated(rules, left_out)
                .into_iter()
                .for_each(|pred| _ = inexact.insert(pred));
        }
        if words.roles().len() > MOST_ROLES {
            return Ok(None);
        }
        add_loops(&mut normal, &mut words);
        add_prototypes(&mut normal, &mut words, budget)?;
        let [mine, theirs] = &normal;
        let shared = (0..mine.clauses.len())
            .filter(|&at| theirs.clauses.contains(&mine.clauses[at]))
            .collect();
        let [left, program] = normal
            .each_ref()
            .map(|side| Growing::new(Program::new(side, &words)));
        Ok(Some(Sides {
            left,
            right: Right { program, words },
            shared,
            inexact,
        }))
    }

    /// The roles of the database that the left side reads as `role`, without those that give the right side more.
    pub fn edges(&self, role: Role) -> Vec<Role> {
        let Right { program, words } = &self.right;
        let is_edge = |&edge: &Role| self.left.includes(role, edge) && words.is_data(edge);
        let mut least: Vec<Role> = Vec::new();
        for edge in [role].into_iter().chain(words.roles()).filter(is_edge) {
            if !least.iter().any(|&other| program.includes(other, edge)) {
                least.retain(|&other| !program.includes(edge, other));
                least.push(edge);
            }
        }
        least
    }
}
