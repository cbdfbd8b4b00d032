//! The statements that can bear on some predicates. The others hold once all further predicates are empty, or full.

use super::Statement;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Concept, Formula, Pred, Set};
use crate::methods::tableau::Sentence;
use crate::reason::all_hold;

/// What the predicates are made that are not used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    Empty,
    Full,
}

pub struct Module<'s> {
    /// In the order in which they are reached.
    pub statements: Vec<&'s Statement>,
    pub locality: Locality,
}

pub struct Locality {
    pub used: Set<Pred>,
    rest: Rest,
}

impl Locality {
    pub fn new(used: impl IntoIterator<Item = Pred>, rest: Rest) -> Locality {
        let used = used.into_iter().chain([Pred::NAMED]).collect();
        Locality { used, rest }
    }

    fn makes(&self, pred: Pred, rest: Rest) -> bool {
        self.rest == rest && !self.used.contains(&pred)
    }

    /// Whether a concept is everything or nothing.
    fn trivial(&self, concept: &Concept) -> Option<bool> {
        let mut parts = concept.operands().iter().map(|part| self.trivial(part));
        let is = |rest| concept.pred().is_some_and(|pred| self.makes(pred, rest));
        match concept {
            _ if is(Rest::Empty) => Some(false),
            Concept::Class(_) | Concept::Loop(_) => is(Rest::Full).then_some(true),
            Concept::AtLeast(1, ..) if is(Rest::Full) => parts.next()?,
            Concept::Not(_) => parts.next()?.map(|value| !value),
            Concept::And(_) => all_hold(parts),
            Concept::Or(_) => all_hold(parts.map(|it| Some(!it?))).map(|value| !value),
            _ => parts.next()?.filter(|value| !value),
        }
    }

    fn is_idle(&self, sentence: &Sentence) -> bool {
        let (body, head) = match sentence {
            Sentence::Formula(Formula::Sub(sub, sup)) => {
                return self.trivial(sub) == Some(false) || self.trivial(sup) == Some(true);
            }
            Sentence::Formula(_) => return false,
            Sentence::Dependency(dependency) => (dependency.body(), dependency.head()),
            Sentence::Egd(egd) => (egd.body(), &[][..]),
        };
        let is = |atom: &Atom, rest| !atom.pred.is_helper() && self.makes(atom.pred, rest);
        body.iter().any(|atom| is(atom, Rest::Empty))
            || !head.is_empty() && head.iter().all(|atom| is(atom, Rest::Full))
    }

    /// Whether some of the sentences may fail.
    pub fn heeds(&self, sentences: &[Sentence]) -> bool {
        !sentences.iter().all(|it| self.is_idle(it))
    }

    /// Those of some statements that may fail, where the predicates of each such statement are used too.
    pub fn module<'s>(
        mut self,
        statements: impl IntoIterator<Item = &'s Statement>,
        budget: &Budget,
    ) -> Limited<Module<'s>> {
        let mut waiting = Vec::from_iter(statements.into_iter().map(|it| (it, it.sentences())));
        let mut statements = Vec::new();
        loop {
            budget.spend(waiting.len())?;
            let reached = Vec::from_iter(waiting.extract_if(.., |(_, all)| self.heeds(all)));
            if reached.is_empty() {
                return Ok(Module {
                    statements,
                    locality: self,
                });
            }
            for (statement, sentences) in reached {
                self.used.extend(sentences.iter().flat_map(Sentence::preds));
                statements.push(statement);
            }
        }
    }
}
