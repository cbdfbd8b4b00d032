//! Whether a task can be solved, as far as a short look shows.

use super::{Atoms, Task};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{find_match, homomorphism, instance_homomorphism};
use crate::generate::Class;
use crate::logic::Term;
use crate::methods::chase::{Chase, Start, Variant};
use crate::reason::{Containment, Reasoner, Rewritability};

fn has_homomorphism(from: &Atoms, to: &Atoms, budget: &Budget) -> Limited<bool> {
    Ok(match (from, from.cq(), to, to.cq()) {
        (_, Some(from), _, Some(to)) => homomorphism(from, to, budget)?.is_some(),
        (_, Some(from), Atoms::Database(to), _) => find_match(
            from.body(),
            to,
            vec![Term::UNBOUND; from.var_count()],
            budget,
        )?
        .is_some(),
        (Atoms::Database(from), _, Atoms::Database(to), _) => {
            instance_homomorphism(from, to, budget)?.is_some()
        }
        _ => false,
    })
}

impl Task {
    /// What a lecturer should hear: that there is no solution, or that no attempt may get a verdict.
    pub fn doubt(&self, reasoner: &Reasoner, budget: &Budget) -> Option<String> {
        match (
            budget
                .turn(allowances::SOLVABLE, || self.obstacle(reasoner, budget))
                .ok()?,
            self,
        ) {
            (Some(obstacle), _) => {
                obstacle.map(|cause| format!("this exercise has no solution: {cause}"))
            }
            (None, Task::Chase(..)) => {
                Some("this exercise may have no solution: the chase does not end soon".into())
            }
            (None, Task::Answers(..)) => {
                Some("this exercise may be undecided: its answers are not found soon".into())
            }
            (None, _) => None,
        }
    }

    fn obstacle(&self, reasoner: &Reasoner, budget: &Budget) -> Limited<Option<&'static str>> {
        Ok(match self {
            Task::Answers(omq, database) => match reasoner.evaluate(omq, database, budget) {
                Ok(found) => found.stop.map_or(Ok(None), Err)?,
                Err(_) => Some("the chase fails, so every tuple is an answer"),
            },
            Task::Chase(rules, database, variant) => {
                let mut chase = Chase::from(Start::new(
                    rules.clone(),
                    database.clone(),
                    variant.unwrap_or(Variant::Restricted),
                ));
                chase.run_to(usize::MAX, budget).map(|()| None)?
            }
            Task::Homomorphism(from, to) => (!has_homomorphism(from, to, budget)?)
                .then_some("there is no homomorphism from the first to the second"),
            Task::Implied(rules) => {
                (rules.len() < 2).then_some("whatever follows, follows from one rule alone")
            }
            Task::Witness(left, right) => {
                matches!(reasoner.contain(left, right, budget), Containment::Yes(..))
                    .then_some("the first OMQ is contained in the second")
            }
            Task::Rewriting(omq)
            | Task::RulesFor(omq, Class::Linear | Class::NonRecursive | Class::Sticky) => {
                let cause = match self {
                    Task::Rewriting(_) => "the OMQ has no rewriting",
                    _ => {
                        "under rules of that class the OMQ would have a rewriting, and it has none"
                    }
                };
                matches!(reasoner.has_rewriting(omq, budget), Rewritability::No(..))
                    .then_some(cause)
            }
            _ => None,
        })
    }
}
