//! The searches know only predicates, so the other subjects get one.
//!
//! The violations become a fact without terms. A complex predicate `R` becomes "`R` leads from here to a marked term",
//! where the mark is a new data predicate: that is lost just when `R` is, and its encoding is guarded.

use std::sync::Arc;

use super::Subject;
use crate::logic::{Atom, Helpers, Map, Ontology, Pred, Rule, Set, Term, Tgd};
use crate::methods::regular::complex_predicates;

/// The predicates that stand for subjects.
pub struct StandIns {
    pub mark: Pred,
    pub violated: Pred,
    /// For each complex predicate, the one for reaching a mark.
    reaches: Map<Pred, Pred>,
}

impl StandIns {
    pub fn new(open: &[Subject], versions: [&Arc<Ontology>; 2], helpers: &mut Helpers) -> StandIns {
        let complex: Set<Pred> = versions
            .iter()
            .flat_map(|ontology| complex_predicates(ontology.rules()))
            .collect();
        let reaches = open.iter().filter_map(|subject| match subject {
            Subject::Predicate(pred) if complex.contains(pred) => {
                Some((*pred, helpers.fresh("reaches", 1)))
            }
            _ => None,
        });
        StandIns {
            reaches: reaches.collect(),
            mark: helpers.fresh("mark", 1),
            violated: helpers.fresh("violated", 0),
        }
    }

    pub fn has_marks(&self) -> bool {
        !self.reaches.is_empty()
    }

    pub fn pred(&self, subject: Subject) -> Option<Pred> {
        match subject {
            Subject::Predicate(pred) => Some(self.reaches.get(&pred).copied().unwrap_or(pred)),
            Subject::Violations => Some(self.violated),
            Subject::Query(_) => None,
        }
    }

    /// The rules of `ontology` that the subjects and `more` depend on, and then the rules for the stand-ins.
    pub fn rules(
        &self,
        ontology: &Ontology,
        open: &[Subject],
        more: impl Iterator<Item = Pred>,
    ) -> Vec<Rule> {
        let (x, y) = (Term::var(0), Term::var(1));
        let (mut tgds, mut goals) = (Vec::new(), Vec::from_iter(more));
        for subject in open {
            match subject {
                Subject::Predicate(pred) => {
                    goals.push(*pred);
                    let body = || vec![Atom::new(*pred, [x, y]), Atom::new(self.mark, [y])];
                    tgds.extend(
                        self.reaches
                            .get(pred)
                            .map(|&head| Tgd::new(body(), vec![Atom::new(head, [x])])),
                    );
                }
                Subject::Violations => {
                    let bodies = ontology
                        .constraints()
                        .iter()
                        .map(|constraint| constraint.body.body().to_vec());
                    tgds.extend(
                        bodies.map(|body| Tgd::new(body, vec![Atom::new(self.violated, [])])),
                    );
                }
                Subject::Query(_) => {}
            }
        }
        goals.extend(tgds.iter().flat_map(|tgd| tgd.body()).map(|atom| atom.pred));
        let numbered = (ontology.rules().len() + 1..)
            .zip(tgds)
            .map(|(number, tgd)| Rule {
                number,
                ..Rule::new(tgd)
            });
        ontology
            .relevant(goals)
            .into_iter()
            .chain(numbered)
            .collect()
    }
}
