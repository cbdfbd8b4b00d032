//! One direction of a difference: the subjects that have an answer under one version and not under the other.

use super::climb::{Climb, Search};
use super::versions::Versions;
use super::{Direction, Edit, Subject, reach, rules_only_in};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::logic::{Map, OrderedSet, Rule, Set, Ucq};
use crate::methods::guarded::table::Loss;
use crate::reason::Reasoner;
use crate::reason::entail::{Claim, Knowledge};
use crate::reason::evaluate::Inconsistency;
use crate::reason::oracle::feeding;
use crate::reason::verdict::Verdict;
use crate::reason::witness::Witness;

enum Found {
    /// Confirmed, but not yet shrunk.
    Loss(Loss),
    Witness(Box<Witness>),
    /// Every method has given up.
    Nothing,
}

pub struct Losses {
    direction: Direction,
    open: OrderedSet<Subject>,
    /// The subjects that an egd can change. The searches know only tgds, so each of these is a containment of its own.
    merged: Set<Subject>,
    lost: Map<Subject, Found>,
    climb: Option<Climb>,
    /// Whether the rules that differ have been tested for entailment.
    is_narrowed: bool,
}

impl Losses {
    /// Only what a rule that differs can feed is open, and what an egd can change.
    pub fn new(edit: &Edit, direction: Direction) -> Losses {
        let [from, to] = edit.versions(direction);
        let theory = &edit.theories(direction)[0];
        let mut merged = Set::default();
        if !theory.live_egds(&edit.schema).is_empty() {
            let omq = edit.omq(Subject::Violations, theory);
            let reached = reach(from, omq.merged_inventors().iter().collect());
            merged.extend(edit.within(&reached, direction));
            merged.insert(Subject::Violations);
        }
        let mut open =
            OrderedSet::from_iter(edit.within(&reach(from, rules_only_in(from, to)), direction));
        open.extend(edit.subjects().filter(|subject| merged.contains(subject)));
        Losses {
            direction,
            open,
            merged,
            lost: Map::default(),
            climb: None,
            is_narrowed: false,
        }
    }

    /// `None` if undecided.
    pub fn is_lost(&self, subject: Subject) -> Option<bool> {
        match self.lost.get(&subject) {
            Some(Found::Nothing) => None,
            found => (!self.open.contains(&subject)).then_some(found.is_some()),
        }
    }

    /// Whether a subject is open, and no search for all predicates will decide it.
    pub fn is_left_over(&self, subject: Subject) -> bool {
        self.open.contains(&subject)
            && !self
                .climb
                .as_ref()
                .is_some_and(|climb| climb.covers(subject))
    }

    pub fn left_over(&self) -> Vec<Subject> {
        self.open
            .iter()
            .copied()
            .filter(|&subject| self.is_left_over(subject))
            .collect()
    }

    fn is_searchable(&self, subject: &Subject) -> bool {
        !matches!(subject, Subject::Query(_)) && !self.merged.contains(subject)
    }

    /// Whether a search for all predicates has work left.
    pub fn needs(&self, search: Search) -> bool {
        match &self.climb {
            Some(climb) => climb.is_useful(search, &self.open),
            None => self.open.iter().any(|subject| self.is_searchable(subject)),
        }
    }

    /// Whether one of the searches that find most losses has work left.
    pub fn is_searching(&self) -> bool {
        self.needs(Search::Claims) || self.needs(Search::Probes)
    }

    pub fn needs_narrowing(&self) -> bool {
        let is_left_over = |&subject: &Subject| {
            matches!(subject, Subject::Predicate(_)) && self.is_left_over(subject)
        };
        !self.is_narrowed && self.open.iter().any(is_left_over)
    }

    /// Gives a search for all predicates about `steps`.
    pub fn climb(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        search: Search,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let end = budget.spent().saturating_add(steps);
        while self.needs(search) && budget.spent() < end {
            let Some(climb) = &mut self.climb else {
                let open = Vec::from_iter(
                    self.open
                        .iter()
                        .copied()
                        .filter(|subject| self.is_searchable(subject)),
                );
                self.climb = Some(Climb::new(
                    Versions::new(reasoner, edit, self.direction, &open, budget)?,
                    budget,
                )?);
                continue;
            };
            for (subject, loss) in climb.step(
                reasoner,
                search,
                &self.open,
                allowances::BETWEEN_CHECKS,
                budget,
            )? {
                let found = if edit.has_egds() {
                    let Some((witness, _)) = climb.versions.witness(reasoner, &loss, budget)?
                    else {
                        continue;
                    };
                    if !counts_under_egds(
                        reasoner,
                        edit,
                        self.direction,
                        subject,
                        &witness,
                        budget,
                    )? {
                        continue;
                    }
                    Found::Witness(Box::new(witness))
                } else {
                    Found::Loss(loss)
                };
                self.open.swap_remove(&subject);
                self.lost.entry(subject).or_insert(found);
            }
        }
        if let Some(climb) = &mut self.climb {
            let kept = climb.kept(search, &self.open);
            self.open.retain(|subject| !kept.contains(subject));
        }
        Ok(())
    }

    /// Closes the subjects that only entailed rules feed. Each rule that differs gets `steps`.
    pub fn narrow(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        steps: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let [from, to] = edit.versions(self.direction);
        let premises = &edit.theories(self.direction)[1];
        let mut changed = Vec::new();
        let mut is_final = true;
        for rule in rules_only_in(from, to) {
            let follows = budget.turn(steps, || {
                reasoner.follows(premises, &Claim::from(rule), false, budget)
            })?;
            is_final &= follows.is_some();
            changed.extend((follows != Some(true)).then_some(rule));
        }
        let within: Set<Subject> = edit
            .within(&reach(from, changed), self.direction)
            .into_iter()
            .collect();
        self.open
            .retain(|subject| within.contains(subject) || self.merged.contains(subject));
        self.is_narrowed = is_final;
        Ok(())
    }

    /// Decides one subject by a containment.
    pub fn decide_alone(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        subject: Subject,
        budget: &Budget,
    ) -> Limited<()> {
        let [from, to] = edit
            .theories(self.direction)
            .map(|theory| edit.omq(subject, &theory));
        let found = match reasoner.contain(from, to, budget) {
            Verdict::No(refutation) => Some(Found::Witness(Box::new(refutation.witness))),
            Verdict::Yes(_) if subject == Subject::Violations => {
                self.lost_clash(reasoner, edit, budget)?
            }
            Verdict::Yes(_) => None,
            Verdict::Unknown(unknown) => Some(unknown.stop.map_or(Ok(Found::Nothing), Err)?),
        };
        self.lost.extend(found.map(|found| (subject, found)));
        self.open.swap_remove(&subject);
        Ok(())
    }

    /// A database that one version's egds leave no model, while the other gives it one. There is none if the other
    /// entails those egds and the rules that they depend on.
    fn lost_clash(
        &self,
        reasoner: &Reasoner,
        edit: &Edit,
        budget: &Budget,
    ) -> Limited<Option<Found>> {
        let [from, to] = edit.theories(self.direction);
        let egds = from.live_egds(&edit.schema);
        if egds.is_empty() {
            return Ok(None);
        }
        let omq = edit.omq(Subject::Violations, &from);
        let rules: Vec<Rule> = feeding(&omq.without_egds(), &egds);
        let claims = egds
            .into_iter()
            .map(Claim::Egd)
            .chain(rules.iter().map(Claim::from))
            .collect();
        let judge = reasoner.judge(&Knowledge::from(to), &Knowledge::default());
        let Some(failure) = judge.entailment(claims, budget).verdict.refutation()? else {
            return Ok(None);
        };
        let witness = Witness {
            answer: Default::default(),
            ..failure.witness
        };
        let is_over_schema = witness
            .database
            .preds()
            .all(|pred| edit.schema.contains(&pred));
        let cause = reasoner
            .consistency(&from, &witness.database.clone().into(), budget)
            .refutation()?;
        let is_lost = is_over_schema && matches!(cause, Some(Inconsistency::Clash(_)));
        Ok(Some(if is_lost {
            Found::Witness(Box::new(witness))
        } else {
            Found::Nothing
        }))
    }

    /// A least witness for a lost subject, and the derivation of its answer.
    pub fn witness(
        &mut self,
        reasoner: &Reasoner,
        edit: &Edit,
        subject: Subject,
        budget: &Budget,
    ) -> Limited<Option<(Witness, Proof)>> {
        // Each witness would otherwise get a grace period of its own.
        budget.poll()?;
        match (self.lost.get(&subject), &mut self.climb) {
            (Some(Found::Loss(loss)), Some(climb)) => {
                climb.versions.witness(reasoner, loss, budget)
            }
            (Some(Found::Witness(witness)), _) => {
                let from = edit.omq(subject, &edit.theories(self.direction)[0]);
                let found = reasoner.why(from, &witness.database, &witness.answer, budget);
                found.stop().map_or(Ok(()), Err)?;
                let Verdict::Yes(support) = found else {
                    return Ok(None);
                };
                Ok(support
                    .into_proof()
                    .map(|proof| ((**witness).clone(), proof)))
            }
            _ => Ok(None),
        }
    }
}

/// Whether a witness against the tgds has a model in both versions, and still lacks its answer in the second.
fn counts_under_egds(
    reasoner: &Reasoner,
    edit: &Edit,
    direction: Direction,
    subject: Subject,
    witness: &Witness,
    budget: &Budget,
) -> Limited<bool> {
    let [from, to] = edit.theories(direction);
    let never = edit
        .omq(subject, &from)
        .with_query(Ucq::new(witness.answer.len(), Vec::new()));
    let holds = |omq| reasoner.holds(omq, &witness.database, &witness.answer, budget);
    Ok(!holds(never)? && !holds(edit.omq(subject, &to))?)
}
