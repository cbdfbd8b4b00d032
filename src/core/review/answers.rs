//! The queries whose answers change, under as few witnesses as show them all.

use std::cmp::Reverse;

use super::probes::probe;
use super::{Causes, Commit, Depth, Shown, Taxonomy};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Dependency, Map, OrderedMap, Pred, Set, Term, Tuple};
use crate::reason::Deriver;
use crate::reason::Difference;
use crate::reason::Reasoner;
use crate::reason::used;
use crate::reason::{Change, Direction, Edit, Evidence, Subject};
use crate::review::hierarchy::is_class;

#[derive(Default)]
pub struct Answers {
    /// In the order of [`Edit::subjects`], without those that stay the same.
    pub changes: OrderedMap<Subject, Change>,
    pub shown: Vec<Shown>,
    /// The budget that left something undecided, or without a witness.
    pub stop: Option<Stop>,
}

struct Gatherer<'a> {
    commit: &'a Commit,
    causes: &'a Causes,
    taxonomy: &'a Taxonomy,
    compared: Set<Pred>,
    shown: Vec<Shown>,
    /// By direction, the subjects that some witness shows.
    covered: [Set<Subject>; 2],
}

impl Answers {
    pub(super) fn new(
        reasoner: &Reasoner,
        commit: &Commit,
        causes: &Causes,
        taxonomy: &Taxonomy,
        is_whole: bool,
        is_proven: bool,
        budget: &Budget,
    ) -> Answers {
        let edit = &commit.edit;
        let compared = edit.preds.iter().copied().collect();
        let mut gatherer = Gatherer {
            commit,
            causes,
            taxonomy,
            compared,
            shown: Vec::new(),
            covered: Default::default(),
        };
        let constants = Vec::from_iter(edit.old.constants().chain(edit.new.constants()));
        let member = reasoner
            .symbols
            .fresh_constants(constants)
            .next()
            .expect("fresh constants never run out");
        let clock = budget.with_grace();
        let subclasses = Direction::BOTH
            .into_iter()
            .try_for_each(|direction| gatherer.show_subclasses(direction, member, &clock));
        // What the other axioms give is no change in the answers of the tgds.
        let by_axioms = if is_whole {
            gatherer.covered.clone()
        } else {
            Default::default()
        };
        // The search takes long to set up on an import, so the status does not wait for it.
        if gatherer.shown.is_empty()
            && commit.depth != Depth::Answers
            && !(is_proven && commit.depth == Depth::Quick)
            && edit.old.notes.has_axioms()
        {
            for direction in Direction::BOTH {
                let found = budget.turn(commit.share() / allowances::FOR_PROBES, || {
                    probe(reasoner, edit, causes, direction, budget)
                });
                found
                    .into_iter()
                    .flatten()
                    .flatten()
                    .for_each(|shown| gatherer.keep(shown));
            }
        }
        let steps = match commit.depth {
            Depth::Quick if is_proven || !gatherer.shown.is_empty() => allowances::SPARE_ANSWERS,
            Depth::Quick => commit.share() / allowances::FOR_QUICK_ANSWERS,
            _ => u64::MAX,
        };
        let mut difference = Difference::new(reasoner, edit);
        let (decided, grace) = (
            budget.turn(steps, || difference.decide(budget)),
            budget.grace(),
        );
        let gathered = gatherer.show_the_rest(
            reasoner,
            &mut difference,
            if decided.is_ok() { budget } else { &grace },
        );
        let change = |subject| {
            let [loses, gains] = Direction::BOTH.map(|to| {
                difference
                    .change(subject)
                    .towards(to)
                    .or((gatherer.covered[to as usize].contains(&subject)
                        && !by_axioms[to as usize].contains(&subject))
                    .then_some(true))
            });
            Some((subject, Change { loses, gains })).filter(|(_, change)| *change != Change::SAME)
        };
        let changes = edit.subjects().filter_map(change).collect();
        let mut shown = gatherer.shown;
        shown.sort_by_key(|shown| matches!(shown.subject, Subject::Predicate(_)));
        Answers {
            changes,
            shown,
            stop: decided.err().or(gathered.err()).or(subclasses.err()),
        }
    }

    /// How many proven changes have no witness here.
    pub fn unshown(&self) -> usize {
        let proven = self
            .changes
            .values()
            .flat_map(|change| [change.loses, change.gains])
            .filter(|it| *it == Some(true));
        proven
            .count()
            .saturating_sub(self.shown.iter().map(|shown| 1 + shown.others.len()).sum())
    }
}

impl Gatherer<'_> {
    /// Keeps a witness, with those of `others` that are compared and have none yet.
    fn keep(&mut self, mut shown: Shown) {
        let covered = &mut self.covered[shown.direction as usize];
        covered.insert(shown.subject);
        shown.others.retain(|fact| {
            self.compared.contains(&fact.pred) && covered.insert(Subject::Predicate(fact.pred))
        });
        self.shown.push(shown);
    }

    /// A class that is above `A` in one version alone has the witness `A(a)`.
    fn show_subclasses(
        &mut self,
        direction: Direction,
        member: Term,
        budget: &Budget,
    ) -> Limited<()> {
        let (Some(hierarchies), at) = (&self.taxonomy.hierarchies, direction as usize) else {
            return Ok(());
        };
        let (from, to, edit) = (&hierarchies[at], &hierarchies[1 - at], &self.commit.edit);
        let numbers: Map<Dependency, usize> = edit.versions(direction)[0]
            .dependencies()
            .zip(1..)
            .collect();
        let moved = || {
            self.taxonomy
                .moved
                .iter()
                .filter(|moved| moved.direction == direction)
        };
        let inherited =
            moved().flat_map(|moved| moved.inherited.iter().map(move |pair| (pair, Some(moved))));
        let all = self.taxonomy.pairs[at].iter().map(|pair| (pair, None));
        for (&[sub, sup], moved) in moved()
            .map(|moved| (&moved.pair, Some(moved)))
            .chain(inherited)
            .chain(all)
        {
            budget.tick()?;
            let subject = Subject::Predicate(sup);
            if !edit.schema.contains(&sub)
                || !self.compared.contains(&sup)
                || self.covered[at].contains(&subject)
            {
                continue;
            }
            budget.spend(from.depth(sub))?;
            let used = moved.iter().flat_map(|moved| &moved.used);
            let blamed = used.filter(|&part| {
                self.causes
                    .behind(std::slice::from_ref(part), direction)
                    .is_some()
            });
            let fact = |class| Atom::new(class, [member]);
            self.keep(Shown {
                direction,
                subject,
                database: Instance::from_iter([fact(sub)]),
                answer: Tuple::from_slice(&[member]),
                others: from
                    .above(sub)
                    .filter(|&other| !to.is_below(sub, other))
                    .map(fact)
                    .collect(),
                cause: moved
                    .and_then(|moved| moved.cause)
                    .or(self.causes.of_name(sub))
                    .or(self.causes.of_name(sup)),
                blamed: blamed.map(|part| numbers[part]).collect(),
                proof: None,
            });
        }
        Ok(())
    }

    /// What a changed statement derives comes first. Then come the lowest classes, whose witnesses tend to show those
    /// above them too.
    fn show_the_rest(
        &mut self,
        reasoner: &Reasoner,
        difference: &mut Difference,
        budget: &Budget,
    ) -> Limited<()> {
        let edit: &Edit = &self.commit.edit;
        let mut open = Vec::from_iter(
            edit.subjects()
                .flat_map(|subject| Direction::BOTH.map(|to| (subject, to))),
        );
        open.retain(|&(subject, direction)| {
            difference.change(subject).towards(direction) == Some(true)
                && !self.covered[direction as usize].contains(&subject)
        });
        if open.is_empty() {
            return Ok(());
        }
        let derivers = self.commit.derivers(reasoner, &edit.schema);
        let parts = self
            .causes
            .all
            .iter()
            .flat_map(|cause| &cause.statements)
            .flat_map(|it| &it.statement.parts);
        let derived: Set<Pred> = parts
            .flat_map(Dependency::head)
            .map(|atom| atom.pred)
            .collect();
        let depth = |pred, to: Direction| {
            self.taxonomy
                .depth(pred, to, &derivers[to as usize], budget)
        };
        open.sort_by_cached_key(|&(subject, direction)| match subject {
            Subject::Predicate(pred) => Some((
                !derived.contains(&pred),
                is_class(pred),
                Reverse(depth(pred, direction)),
            )),
            _ => None,
        });
        let most = self.shown.len().saturating_add(self.commit.witnesses);
        for (subject, direction) in open {
            let at = direction as usize;
            if self.covered[at].contains(&subject) || self.shown.len() == most {
                continue;
            }
            budget.phase("finding witnesses");
            let Some(Evidence {
                witness,
                proof,
                blamed,
            }) = difference.evidence(subject, direction, budget)?
            else {
                continue;
            };
            let mut others = Vec::new();
            if matches!(subject, Subject::Predicate(_)) && self.taxonomy.hierarchies.is_some() {
                let derive = |deriver: &Deriver| {
                    budget.turn(allowances::CLAIM.of(deriver.rules()), || {
                        deriver.derive(&witness.database, is_class, budget)
                    })
                };
                if let (Some(from), Some(to)) = (derive(&derivers[at])?, derive(&derivers[1 - at])?)
                    && !to.is_inconsistent
                {
                    others.extend(from.facts.facts().filter(|fact| !to.facts.contains(fact)));
                }
            }
            let [version, _] = edit.versions(direction);
            let mut used = used(&proof, version);
            if subject == Subject::Violations {
                let constraints = version
                    .constraints()
                    .iter()
                    .map(|constraint| &constraint.body);
                let roots: Set<Pred> = proof
                    .roots
                    .iter()
                    .map(|&root| proof.steps[root].fact.pred)
                    .collect();
                let violated = constraints
                    .filter(|body| body.body().iter().all(|atom| roots.contains(&atom.pred)));
                used.extend(violated.cloned().map(Dependency::Constraint));
            }
            let (cause, proof) = (self.causes.behind(&used, direction), Some(proof));
            let (database, answer) = (witness.database, witness.answer);
            self.keep(Shown {
                direction,
                subject,
                database,
                answer,
                others,
                cause,
                blamed,
                proof,
            });
        }
        Ok(())
    }
}
