//! Checking one way of deriving a claim's concept: it gives a witness, or else rests on claims about its premises.
//!
//! Each premise gets a known database of its own. If the right side derives too much on their union, the case is split
//! on a concept of that derivation: either it holds, or it fails.

use super::closure::{Case, Clash, Closure, Mark, Right};
use super::ledger::{Check, ClaimId, Claims, Way};
use super::program::Program;
use super::vocabulary::{Concept, Concepts, Meaning, Role, conjunction};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedSet;

/// What one check works with.
pub struct Checker<'a> {
    pub check: Check,
    pub left: &'a Program,
    pub right: &'a mut Right,
    pub claims: &'a mut Claims,
    pub budget: &'a Budget,
}

/// What was looked for, or else the literals of the case that rule it out.
type Sought<T> = Limited<Result<T, Case>>;

/// A concept that the case is split on. It holds at first.
struct Split {
    crux: Concept,
    /// Once it fails instead: the cruxes that ruled out the case where it holds.
    blamed: Option<OrderedSet<Concept>>,
}

impl Checker<'_> {
    /// Whether a database fits the case of a term: with it, the right side derives nothing that fails.
    fn fit(&mut self, database: &[Concept], term: &mut Closure) -> Sought<()> {
        let mark = term.mark();
        let result = term
            .add(database, self.right, self.budget)?
            .map_err(|Clash(clash)| {
                let used = term
                    .derivation(&[clash], mark, &self.right.program)
                    .into_iter();
                Case {
                    holds: used
                        .filter(|&it| it != Concept::TOP && term.held_at(it, mark))
                        .collect(),
                    fails: conjunction([clash]),
                }
            });
        term.undo(mark);
        Ok(result)
    }

    fn rest_on(&mut self, claim: ClaimId) -> Case {
        self.claims.rest(self.check, claim);
        self.claims.get(claim).case.clone()
    }

    /// A known witness for `concept` that fits. Without one, the check rests on the claim that there is none, in the
    /// case of `reasons` and what else it takes to rule out the known ones.
    fn known_witness(
        &mut self,
        concept: Concept,
        term: &mut Closure,
        mut reasons: Case,
    ) -> Sought<Concepts> {
        if let Some(claim) = self.claims.covering(concept, term) {
            return Ok(Err(self.rest_on(claim)));
        }
        let witnesses = self.claims.witnesses.get(concept).len();
        for at in 0..witnesses {
            let witness = self.claims.witnesses.get(concept)[at].clone();
            match self.fit(&witness, term)? {
                Ok(()) => return Ok(Ok(witness)),
                Err(more) => reasons.join(more),
            }
        }
        let claim = self.claims.make(concept, reasons, witnesses);
        Ok(Err(self.rest_on(claim)))
    }

    /// A database that fits the case of a term, and on which the left side derives `concept` there.
    fn find(&mut self, concept: Concept, term: &mut Closure) -> Sought<Concepts> {
        let against = match self.fit(&[concept], term)? {
            Ok(()) if concept == Concept::TOP => return Ok(Ok(Concepts::new())),
            Ok(()) if self.right.words.can_be_stated(concept) => {
                return Ok(Ok(conjunction([concept])));
            }
            Ok(()) => return self.known_witness(concept, term, Case::default()),
            Err(against) => against,
        };
        // So the concept fails, and a claim that says so serves many more cases than one that says why.
        let mark = term.mark();
        term.forbid(concept);
        let found = self.known_witness(concept, term, Case::failing(concept))?;
        term.undo(mark);
        Ok(found.map_err(|mut reasons| {
            reasons.join(against);
            reasons
        }))
    }

    /// A subtree across `edge` in which the left side derives `filler`, and which fits what `term` passes down.
    fn find_across(
        &mut self,
        edge: Role,
        filler: Concept,
        term: &Closure,
        child: &mut Closure,
    ) -> Sought<Concepts> {
        let program = &self.right.program;
        let links = term
            .failing()
            .iter()
            .flat_map(|&head| program.links_to.get(head));
        let case = Case {
            holds: term
                .held()
                .flat_map(|concept| program.sent(concept, edge.inverse()))
                .collect(),
            fails: links
                .filter(|link| program.includes(link.role, edge))
                .map(|link| link.filler)
                .collect(),
        };
        self.budget.spend(1 + term.held().len() / 4)?;
        child.undo(Mark::default());
        if child.assume(&case, self.right, self.budget)?.is_ok()
            && let Ok(below) = self.find(filler, child)?
        {
            return Ok(Ok(conjunction([self
                .right
                .words
                .concept(Meaning::Subtree(edge, below))])));
        }
        Ok(Err(Case {
            holds: term.held().collect(),
            fails: term.failing().into(),
        }))
    }

    /// A database for each premise of the way, each of which fits on its own.
    fn parts(&mut self, term: &mut Closure, child: &mut Closure) -> Sought<Vec<Concepts>> {
        let premises = match self.check.1 {
            Way::Across(edge, filler) => {
                return Ok(self
                    .find_across(edge, filler, term, child)?
                    .map(|part| vec![part]));
            }
            Way::Clause(id) => &self.left.clause(id).body,
        };
        if let Some(claim) = premises
            .iter()
            .find_map(|&premise| self.claims.covering(premise, term))
        {
            return Ok(Err(self.rest_on(claim)));
        }
        let mut parts = Vec::new();
        for &premise in premises {
            match self.find(premise, term)? {
                Ok(part) => parts.push(part),
                Err(reasons) => return Ok(Err(reasons)),
            }
        }
        Ok(Ok(parts))
    }

    /// Adds the parts. If they clash, this is the first concept on the way there that the case leaves open.
    fn crux(&mut self, parts: &[Concepts], term: &mut Closure) -> Limited<Option<Concept>> {
        let start = term.mark();
        for part in parts {
            let mark = term.mark();
            if let Err(Clash(clash)) = term.add(part, self.right, self.budget)? {
                let used = term
                    .derivation(&[clash], mark, &self.right.program)
                    .into_iter();
                let open =
                    used.filter(|&it| !term.held_at(it, start) && !self.right.words.is_subtree(it));
                return Ok(open.min_by_key(|&it| term.place(it)));
            }
        }
        Ok(None)
    }

    /// The literals that the check adds to its claim's case.
    fn case(&self, splits: &[Split]) -> Case {
        let cruxes = |fails: bool| {
            splits
                .iter()
                .filter(move |it| it.blamed.is_some() == fails)
                .map(|it| it.crux)
        };
        // A branch that the right side has too is as good as stated, and then the ways across edges cover it.
        let branch = match self.check.1 {
            Way::Clause(id) => self
                .left
                .branch_of(id)
                .filter(|&branch| self.right.words.can_be_stated(branch)),
            Way::Across(..) => None,
        };
        Case {
            holds: cruxes(false).collect(),
            fails: cruxes(true).chain(branch).collect(),
        }
    }

    /// A witness against the claim, whose case `term` has. `None` if the claim holds for this way, given the claims
    /// that the check now rests on.
    pub fn run(&mut self, term: &mut Closure, child: &mut Closure) -> Limited<Option<Concepts>> {
        let (start, mut splits) = (term.mark(), Vec::new());
        loop {
            self.budget.spend(1 + splits.len())?;
            let parts = match term.assume(&self.case(&splits), self.right, self.budget)? {
                Ok(()) => self.parts(term, child)?,
                Err(Clash(clash)) => Err(Case::failing(clash)),
            };
            let reasons = match parts {
                Ok(parts) => {
                    let crux = self.crux(&parts, term)?;
                    term.undo(start);
                    let Some(crux) = crux else {
                        return Ok(Some(conjunction(parts.into_iter().flatten())));
                    };
                    splits.push(Split { crux, blamed: None });
                    continue;
                }
                Err(reasons) => [reasons.holds, reasons.fails].concat(),
            };
            let mut blamed = term.derivation(
                if splits.is_empty() { &[] } else { &reasons },
                start,
                &self.right.program,
            );
            term.undo(start);
            // Back to the latest split that is to blame, and has its other half left.
            loop {
                match splits.pop() {
                    None => return Ok(None),
                    Some(Split { crux, .. }) if !blamed.contains(&crux) => {}
                    Some(Split {
                        blamed: Some(earlier),
                        ..
                    }) => blamed.extend(earlier),
                    Some(Split { crux, blamed: None }) => {
                        break splits.push(Split {
                            crux,
                            blamed: Some(blamed),
                        });
                    }
                }
            }
        }
    }
}
