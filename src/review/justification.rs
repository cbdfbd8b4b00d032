//! Why a class is below another, or unsatisfiable: some statements of the ontology, of which none can be spared.

use std::sync::Arc;

use super::hierarchy::member_of;
use super::statements::{Statement, Statements};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Dependency, Ontology, OrderedSet, Pred, Schema, Theory};
use crate::reason::Reasoner;

pub enum Justification {
    /// The statements, in the order in which they apply.
    Below(Vec<Statement>),
    /// A class without members is below every class.
    Unsatisfiable(Vec<Statement>),
    /// It is satisfiable, and not below the other.
    Neither,
}

impl Reasoner {
    /// Whether `sub` is below `sup`, or without one unsatisfiable, and why. The egds are taken as given.
    pub fn justify(
        &self,
        theory: &Arc<Theory>,
        sub: Pred,
        sup: Option<Pred>,
        budget: &Budget,
    ) -> Limited<Justification> {
        let mut deriver = self.deriver(theory, &Schema::from_iter([sub]), Vec::new());
        let database = Instance::from_iter([member_of(sub)]);
        let derived = deriver.derive(&database, |pred| Some(pred) == sup, budget)?;
        let goal = sup
            .map(member_of)
            .filter(|goal| derived.facts.contains(goal));
        if goal.is_none() && !derived.is_inconsistent {
            return Ok(Justification::Neither);
        }
        let used = deriver
            .grounds(&database, goal.as_ref(), budget)?
            .unwrap_or_default();
        let statements = self.trimmed(
            theory,
            &Statements::of(theory.without_egds()),
            &used,
            sub,
            goal.as_ref().map(|goal| goal.pred),
            budget,
        )?;
        Ok(if goal.is_some() {
            Justification::Below(statements)
        } else {
            Justification::Unsatisfiable(statements)
        })
    }

    /// The statements behind `used`, without those that the others do not need to put `sub` below `sup`.
    pub(super) fn trimmed(
        &self,
        theory: &Theory,
        statements: &Statements,
        used: &[Dependency],
        sub: Pred,
        sup: Option<Pred>,
        budget: &Budget,
    ) -> Limited<Vec<Statement>> {
        let sources: OrderedSet<usize> = used
            .iter()
            .filter_map(|part| statements.source(part))
            .collect();
        let mut kept: Vec<&Statement> = sources.into_iter().map(|at| &statements.all[at]).collect();
        let definitions = used
            .iter()
            .filter(|part| statements.source(part).is_none())
            .cloned();
        let suffice = |some: &[&Statement]| -> Limited<bool> {
            let parts = some
                .iter()
                .flat_map(|statement| statement.parts.clone())
                .chain(definitions.clone());
            let fewer = Arc::new(theory.with_ontology(Ontology::of_dependencies(parts)));
            let deriver = self.deriver(&fewer, &Schema::from_iter([sub]), Vec::new());
            let derived = deriver.derive(
                &Instance::from_iter([member_of(sub)]),
                |pred| Some(pred) == sup,
                budget,
            )?;
            Ok(sup.map_or(derived.is_inconsistent, |sup| {
                derived.facts.contains(&member_of(sup))
            }))
        };
        budget.turn(allowances::TRIMMING, || {
            for at in (0..kept.len()).rev() {
                budget.spend(100 * kept.len())?;
                if suffice(&[&kept[..at], &kept[at + 1..]].concat())? {
                    kept.remove(at);
                }
            }
            Ok(())
        })?;
        Ok(kept.into_iter().cloned().collect())
    }
}
