//! The witness of an answer that changes.

use super::Commit;
use crate::engine::{Instance, Proof};
use crate::logic::{Atom, Cq, Dependency, OrderedSet, Pred, Set, Term, Tgd, Tuple};
use crate::methods::tableau::Sentence;
use crate::reason::{Direction, Subject};

/// A database on which one version alone has an answer.
pub struct Shown {
    pub direction: Direction,
    pub subject: Subject,
    pub database: Instance,
    pub answer: Tuple,
    /// The facts of further classes that the same version alone derives there.
    pub others: Vec<Atom>,
    pub cause: Option<usize>,
    /// The numbers of some rules behind the answer that the other version lacks.
    pub blamed: Vec<usize>,
    /// `None` where the witness is the member of a subclass.
    pub proof: Option<Proof>,
}

impl Shown {
    /// That the database gives the answer, and that it gives each of the others. Its own constants become variables.
    pub(super) fn claims(&self, commit: &Commit) -> Vec<Vec<Sentence>> {
        let edit = &commit.edit;
        let given: Set<Term> = edit.old.constants().chain(edit.new.constants()).collect();
        let own: OrderedSet<Term> = self
            .database
            .terms()
            .filter(|term| !given.contains(term))
            .collect();
        let variable = |term: Term| own.get_index_of(&term).map_or(term, Term::var);
        let named = (0..own.len()).map(|at| Atom::new(Pred::NAMED, [Term::var(at)]));
        let body = Vec::from_iter(
            self.database
                .facts()
                .map(|fact| fact.map(variable))
                .chain(named),
        );
        let rule = |head: Vec<Atom>| Dependency::Tgd(Tgd::new(body.clone(), head).into());
        let main = match self.subject {
            Subject::Predicate(pred) => {
                rule(vec![Atom::new(pred, self.answer.clone()).map(variable)])
            }
            Subject::Violations => Dependency::Constraint(Cq::new([], body.clone())),
            Subject::Query(at) => match edit.queries[at].disjuncts() {
                [only] => {
                    let value = |term: Term| {
                        only.head()
                            .iter()
                            .position(|&it| it == term)
                            .map_or(term.shifted(own.len()), |place| {
                                variable(self.answer[place])
                            })
                    };
                    rule(only.body().iter().map(|atom| atom.map(value)).collect())
                }
                // No sentence says that one of several queries holds, so this stays unconfirmed.
                _ => return vec![Vec::new(); 1 + self.others.len()],
            },
        };
        let others = self
            .others
            .iter()
            .map(|fact| rule(vec![fact.map(variable)]));
        [main]
            .into_iter()
            .chain(others)
            .map(|it| vec![Sentence::Dependency(it)])
            .collect()
    }
}
