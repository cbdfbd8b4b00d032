//! How an edit changes what follows from each version's own assertions.

use crate::reason::{Claim, Knowledge};

use super::Commit;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Dependency, OrderedSet, Pred, Set, Term};
use crate::reason::Deriver;
use crate::reason::Direction;
use crate::reason::{Reasoner, assertions};
use crate::review::hierarchy::is_class;

/// Facts that nulls connect, which one version asserts alone.
pub struct Asserted {
    pub direction: Direction,
    pub facts: Vec<Atom>,
    /// Whether the other version entails them.
    pub is_entailed: Option<bool>,
}

#[derive(Default)]
pub struct Assertions {
    pub asserted: Vec<Asserted>,
    /// By direction: facts that follow in one version alone. Only those of classes are all here.
    pub inferred: [Vec<Atom>; 2],
    pub is_inconsistent: [bool; 2],
    pub is_decided: bool,
}

impl Assertions {
    pub(super) fn new(
        reasoner: &Reasoner,
        commit: &Commit,
        derivers: &[Deriver; 2],
        budget: &Budget,
    ) -> Assertions {
        let mut found = Assertions::default();
        let has_facts = commit.facts.iter().any(|facts| !facts.is_empty());
        let compare = || {
            Direction::BOTH
                .into_iter()
                .for_each(|direction| found.judge(reasoner, commit, direction, budget));
            found.infer(reasoner, commit, derivers, budget)
        };
        let is_decided = !has_facts || budget.extra(commit.share(), compare).is_some();
        Assertions {
            is_decided: is_decided && found.asserted.iter().all(|it| it.is_entailed.is_some()),
            ..found
        }
    }

    /// Whether a difference is proven.
    pub fn differ(&self) -> bool {
        self.asserted
            .iter()
            .any(|asserted| asserted.is_entailed == Some(false))
            || self.inferred.iter().any(|facts| !facts.is_empty())
            || self.is_inconsistent[0] != self.is_inconsistent[1]
    }

    fn judge(
        &mut self,
        reasoner: &Reasoner,
        commit: &Commit,
        direction: Direction,
        budget: &Budget,
    ) {
        let [mine, theirs] =
            [direction as usize, 1 - direction as usize].map(|at| &commit.facts[at]);
        let known: Set<Dependency> = assertions(theirs).into_iter().collect();
        let mut claims = assertions(mine);
        claims.retain(|claim| {
            !known.contains(claim)
                && claim
                    .head()
                    .iter()
                    .any(|fact| commit.cares_about(fact.pred))
        });
        if claims.is_empty() {
            return;
        }
        let [claimant, premises] = commit.edit.theories(direction);
        let premises = Knowledge {
            theory: premises,
            facts: theirs.clone(),
        };
        let judge = reasoner.judge(
            &premises,
            &Knowledge {
                theory: claimant,
                facts: mine.clone(),
            },
        );
        let findings = judge.each(
            &Vec::from_iter(claims.iter().cloned().map(Claim::Dependency)),
            true,
            budget,
        );
        self.asserted
            .extend(claims.iter().zip(findings).map(|(claim, finding)| {
                let facts = claim
                    .head()
                    .iter()
                    .map(|atom| atom.map(Term::frozen))
                    .collect();
                Asserted {
                    direction,
                    facts,
                    is_entailed: finding.holds(),
                }
            }));
    }

    /// Compares the classes of the individuals, and the other facts where no compared query answers for them.

    fn infer(
        &mut self,
        reasoner: &Reasoner,
        commit: &Commit,
        derivers: &[Deriver; 2],
        budget: &Budget,
    ) -> Limited<()> {
        let edit = &commit.edit;
        let is_covered = commit.facts[0]
            .preds()
            .all(|pred| edit.schema.contains(&pred));
        let preds: OrderedSet<Pred> = edit.old.preds().union(edit.new.preds()).copied().collect();
        let is_open = |pred: &Pred| {
            !(pred.is_helper() || is_class(*pred) || is_covered && edit.old.preds().contains(pred))
        };
        let open: Vec<Pred> = preds.into_iter().filter(is_open).collect();
        let mut entailed = <[OrderedSet<Atom>; 2]>::default();
        for (at, version) in edit.theories(Direction::Loses).iter().enumerate() {
            let derived = derivers[at].derive(&commit.facts[at], is_class, budget)?;
            self.is_inconsistent[at] = derived.is_inconsistent;
            entailed[at].extend(derived.facts.facts());
            if !open.is_empty() {
                entailed[at].extend(
                    reasoner
                        .entailed_facts(version, &open, &commit.facts[at], budget)?
                        .facts(),
                );
            }
        }
        for at in 0..2 {
            let is_shown = |fact: &&Atom| {
                fact.args.iter().all(|term| term.is_const())
                    && commit.cares_about(fact.pred)
                    && !commit.facts[at].contains(fact)
            };
            let is_lacking = |fact: &&Atom| !commit.facts[1 - at].contains(fact);
            self.inferred[at] = entailed[at]
                .difference(&entailed[1 - at])
                .filter(is_shown)
                .filter(is_lacking)
                .cloned()
                .collect();
        }
        Ok(())
    }
}
