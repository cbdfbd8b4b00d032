//! Sufficient criteria for the Skolem chase, and so the restricted one, to end on every database.

use std::fmt;
use std::sync::Arc;

use super::dependencies::dependency_cycle;
use super::{Positions, PredicateGraph};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Ontology, OrderedSet, Rule, Term, all_full};
use crate::methods::chase::{Chase, Trigger, Variant};

/// A reason why the chase ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    Full,
    NonRecursive,
    Weak,
    Joint,
    Dependencies,
    ModelFaithful,
}

/// Completes "the rules are ...".
impl fmt::Display for Termination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Termination::Full => "full",
            Termination::NonRecursive => "non-recursive",
            Termination::Weak => "weakly acyclic",
            Termination::Joint => "jointly acyclic",
            Termination::Dependencies => "acyclic in their dependencies",
            Termination::ModelFaithful => "model-faithful acyclic",
        })
    }
}

/// The first criterion that shows the chase to end. `None` does not mean that it goes on for ever.
pub fn chase_ends(rules: &[Rule], budget: &Budget) -> Limited<Option<Termination>> {
    if all_full(rules) {
        return Ok(Some(Termination::Full));
    }
    if PredicateGraph::new(rules).is_acyclic() {
        return Ok(Some(Termination::NonRecursive));
    }
    let positions = Positions::new(rules);
    Ok(if positions.special_cycle().is_none() {
        Some(Termination::Weak)
    } else if let Some(None) =
        budget.turn(allowances::CRITERION, || positions.joint_cycle(budget))?
    {
        Some(Termination::Joint)
    } else if let Some(None) =
        budget.turn(allowances::CRITERION, || dependency_cycle(rules, budget))?
    {
        Some(Termination::Dependencies)
    } else if let Some(None) = budget.turn(allowances::CRITERION, || cyclic_term(rules, budget))? {
        Some(Termination::ModelFaithful)
    } else {
        None
    })
}

/// Every fact over the rules' constants and one more term, the null 0. Any database maps into it. The criterion is
/// defined on all these facts, so the smaller instance of `termination::critical` will not do.
fn critical_instance(ontology: &Ontology, budget: &Budget) -> Limited<Instance> {
    let terms: OrderedSet<Term> = ontology.constants().chain([Term::null(0)]).collect();
    let mut instance = Instance::default();
    for &pred in ontology.preds() {
        let relation = instance.relation_mut(pred);
        for fact in Atom::all_over(pred, &terms) {
            budget.spend(1 + pred.arity())?;
            relation.insert(&fact.args);
        }
    }
    Ok(instance)
}

/// An existential variable, as rule and variable, whose Skolem function comes to be nested in itself in the
/// chase of the critical instance. The rules are model-faithful acyclic if there is none.
pub fn cyclic_term(rules: &[Rule], budget: &Budget) -> Limited<Option<(usize, usize)>> {
    let ontology = Arc::new(Ontology::new(rules.to_vec(), Vec::new()));
    let critical = critical_instance(&ontology, budget)?;
    let mut chase = Chase::new(ontology, Arc::new(critical), Variant::Skolem);
    // For each null, the functions in its term, ascending.
    let mut functions: Vec<Vec<(usize, usize)>> = vec![Vec::new()];
    while chase.step(budget)? {
        let Some(Trigger { rule, binding }) = chase.firing(chase.steps() - 1) else {
            continue;
        };
        if rule.is_full() {
            continue;
        }
        let nulls = rule
            .frontier()
            .into_iter()
            .map(|var| binding[var])
            .filter(|term| term.is_null());
        let mut nested: Vec<_> = nulls
            .flat_map(|null| &functions[null.index()])
            .copied()
            .collect();
        let steps = nested.len();
        nested.sort_unstable();
        nested.dedup();
        for var in rule.existentials() {
            budget.spend(steps)?;
            let mut inner = nested.clone();
            match inner.binary_search(&(rule.number - 1, var)) {
                Ok(at) => return Ok(Some(inner[at])),
                Err(at) => inner.insert(at, (rule.number - 1, var)),
            }
            functions.push(inner);
        }
    }
    Ok(None)
}
