//! The statements that can bear on some predicates. The others hold once all further predicates are empty.

use super::Statement;
use crate::budget::{Budget, Limited};
use crate::logic::{Concept, Formula, Pred, Set};
use crate::methods::tableau::Sentence;

/// Whether a concept is everything or nothing, once all classes and properties but `used` are empty.
fn trivial(concept: &Concept, used: &Set<Pred>) -> Option<bool> {
    let any_is = |value| {
        concept
            .operands()
            .iter()
            .any(|part| trivial(part, used) == Some(value))
    };
    let all_are = |value| {
        concept
            .operands()
            .iter()
            .all(|part| trivial(part, used) == Some(value))
    };
    match concept {
        _ if concept.pred().is_some_and(|pred| !used.contains(&pred)) => Some(false),
        Concept::Not(inner) => trivial(inner, used).map(|value| !value),
        Concept::And(_) if all_are(true) => Some(true),
        Concept::Or(_) if any_is(true) => Some(true),
        Concept::Or(_) => all_are(false).then_some(false),
        _ => any_is(false).then_some(false),
    }
}

/// Whether a sentence holds once all classes and properties but `used` are empty.
pub fn is_idle(sentence: &Sentence, used: &Set<Pred>) -> bool {
    let body = match sentence {
        Sentence::Formula(Formula::Sub(sub, sup)) => {
            return trivial(sub, used) == Some(false) || trivial(sup, used) == Some(true);
        }
        Sentence::Formula(_) => return false,
        Sentence::Dependency(dependency) => dependency.body(),
        Sentence::Egd(egd) => egd.body(),
    };
    body.iter()
        .any(|atom| !atom.pred.is_helper() && !used.contains(&atom.pred))
}

/// The statements that can bear on `start`, in the order in which they are reached.
pub fn module<'s>(
    statements: impl Iterator<Item = &'s Statement>,
    start: Vec<Pred>,
    budget: &Budget,
) -> Limited<Vec<&'s Statement>> {
    let mut waiting =
        Vec::from_iter(statements.map(|statement| (statement, statement.sentences())));
    let mut used: Set<Pred> = start.into_iter().chain([Pred::NAMED]).collect();
    let mut found = Vec::new();
    loop {
        budget.spend(waiting.len())?;
        let reached = Vec::from_iter(waiting.extract_if(.., |(_, sentences)| {
            !sentences.iter().all(|it| is_idle(it, &used))
        }));
        if reached.is_empty() {
            return Ok(found);
        }
        used.extend(
            reached
                .iter()
                .flat_map(|(_, sentences)| sentences)
                .flat_map(Sentence::preds),
        );
        found.extend(reached.into_iter().map(|(statement, _)| statement));
    }
}
