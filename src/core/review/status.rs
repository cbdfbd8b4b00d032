//! Whether anything over the old names follows from one version alone.
//!
//! A statement of the old version that the new one does not entail is such a thing, and so is a new statement over old
//! names that the old version does not entail. If there is none, what is left are statements with new names. Those are
//! shown to be [conservative](super::conservative), or to have a consequence that is new, or they leave the status open.

use super::conservative::{Extension, Inclusion};
use super::{Causes, Commit};
use crate::budget::{Budget, Stop};
use crate::engine::Instance;
use crate::logic::{
    Atom, ConstKind, Cq, Dependency, Egd, Formula, Map, Pred, Set, Term, Tgd, components,
};
use crate::methods::tableau::{Axioms, Sentence, exact_facts, has_helpers};
use crate::reason::{Claim, Direction, Knowledge, Reasoner, Verdict, all_hold, assertions};

/// Facts that one version asserts alone, and that nulls or new individuals connect.
pub struct Asserted {
    pub direction: Direction,
    pub facts: Vec<Atom>,
    /// Whether the other version entails them, with some individuals in place of the new ones.
    pub is_entailed: Option<bool>,
    claim: Dependency,
}

/// Of each pair, the first is about the old version.
#[derive(Default)]
pub struct Status {
    pub is_inconsistent: [Option<bool>; 2],
    pub asserted: Vec<Asserted>,
    /// The properties that can have no pair in the new version, and could in the old.
    pub emptied: Vec<Pred>,
    pub are_properties_settled: bool,
    /// How many statements and assertions over the old names follow from one version alone.
    pub unentailed: [usize; 2],
    /// An inclusion over the old names that follows from statements with new names, and not from the old version.
    pub consequence: Option<Inclusion>,
    /// Whether it is proven that the same follows over the old names, and that no property becomes empty.
    pub is_conservative: bool,
    /// Why something is undecided.
    pub stop: Option<Stop>,
}

/// The classes, properties and individuals of the old version.
struct OldNames {
    preds: Set<Pred>,
    individuals: Set<Term>,
}

impl OldNames {
    fn of(commit: &Commit) -> OldNames {
        let Knowledge { theory, facts } = commit.knowledge(Direction::Loses);
        let notes = &theory.without_egds().notes;
        let is_own = |pred: &Pred| !pred.is_helper() || !notes.has_axioms();
        let preds = theory
            .preds()
            .iter()
            .copied()
            .chain(facts.preds())
            .filter(is_own);
        let in_formulas = notes
            .formulas
            .values()
            .flat_map(|all| all.iter())
            .flat_map(Formula::terms);
        OldNames {
            preds: preds.chain([Pred::THING, Pred::NAMED]).collect(),
            individuals: theory
                .constants()
                .chain(facts.terms())
                .chain(in_formulas)
                .collect(),
        }
    }
}

/// One version as the judge of some claims of the other.
struct Examiner<'a> {
    reasoner: &'a Reasoner,
    commit: &'a Commit,
    old: OldNames,
    needs_search: [bool; 2],
    budget: &'a Budget,
    stop: Option<Stop>,
}

impl Examiner<'_> {
    /// Only in OWL is a constant a name that a version may lack.
    fn is_new_individual(&self, term: Term) -> bool {
        let is_iri = || self.reasoner.symbols.read().text(term).0 == ConstKind::Iri;
        term.is_const()
            && self.commit.edit.new.notes.has_open_names
            && !self.old.individuals.contains(&term)
            && is_iri()
    }

    fn is_over_old_names(&self, sentence: &Sentence) -> bool {
        let is_old = |pred: &Pred| {
            self.old.preds.contains(pred)
                && (!pred.is_helper() || [Pred::THING, Pred::NAMED].contains(pred))
        };
        sentence.preds().iter().all(is_old)
            && !sentence
                .terms()
                .into_iter()
                .any(|term| self.is_new_individual(term))
    }

    /// All that the version says which is to judge the claims in a direction.
    fn premises(&self, direction: Direction) -> Axioms {
        let mut axioms = self
            .reasoner
            .axioms(&self.commit.knowledge(direction.opposite()));
        axioms.declare(&self.commit.edit.versions(direction)[0].notes);
        axioms
    }

    /// Records why some findings are open. More steps are the cause that can be helped, so that comes first.
    fn note<No>(&mut self, findings: &[Verdict<(), No>]) {
        let stops = findings.iter().filter_map(Verdict::stop).chain(self.stop);
        self.stop = stops.max_by_key(|&stop| stop == Stop::Steps);
    }

    fn by_search(&mut self, axioms: &Axioms, claims: &[Vec<Sentence>]) -> Vec<Option<bool>> {
        let search = || Ok(self.reasoner.refute_each(axioms, claims, true, self.budget));
        let findings = self
            .budget
            .extra(10 * self.commit.share(), search)
            .unwrap_or_default();
        self.note(&findings);
        Vec::from_iter((0..claims.len()).map(|at| findings.get(at).and_then(Verdict::holds)))
    }

    /// Whether the other version entails each claim. The rules judge first, unless they are known to say too little.
    fn judge(&mut self, direction: Direction, claims: &[Vec<Sentence>]) -> Vec<Option<bool>> {
        let is_needed = self.needs_search[1 - direction as usize];
        let is_for_rules = |claim: &[Sentence]| {
            claim
                .iter()
                .all(|sentence| !matches!(sentence, Sentence::Formula(_)))
        };
        let mut findings = vec![None; claims.len()];
        let searched =
            Vec::from_iter((0..claims.len()).filter(|&at| is_needed || !is_for_rules(&claims[at])));
        if !searched.is_empty() {
            let found = self.by_search(
                &self.premises(direction),
                &Vec::from_iter(searched.iter().map(|&at| claims[at].clone())),
            );
            searched
                .into_iter()
                .zip(found)
                .for_each(|(at, finding)| findings[at] = finding);
        }
        let open = Vec::from_iter(
            (0..claims.len()).filter(|&at| findings[at].is_none() && is_for_rules(&claims[at])),
        );
        if open.is_empty() {
            return findings;
        }
        let parts = Vec::from_iter(open.iter().flat_map(|&at| &claims[at]).filter_map(
            |sentence| match sentence {
                Sentence::Dependency(dependency) => Some(Claim::Dependency(dependency.clone())),
                Sentence::Egd(egd) => Some(Claim::Egd(egd.clone())),
                Sentence::Formula(_) => None,
            },
        ));
        let judge = self.reasoner.judge(
            &self.commit.knowledge(direction.opposite()),
            &self.commit.knowledge(direction),
        );
        let all = self
            .budget
            .extra(self.commit.share(), || {
                Ok(judge.each(&parts, true, self.budget))
            })
            .unwrap_or_default();
        self.note(&all);
        let mut rest = &all[..];
        for at in open {
            let own = rest.split_off(..claims[at].len());
            findings[at] = own
                .and_then(|own| all_hold(own.iter().map(Verdict::holds)))
                .filter(|&holds| holds || !is_needed);
        }
        findings
    }

    /// The facts that one version has alone. A new individual is as a null, unless rules tell the named from the others.
    fn asserted(&self, direction: Direction) -> Vec<Asserted> {
        let [mine, theirs] = [direction, direction.opposite()].map(|side| {
            let (facts, notes) = (
                &self.commit.facts[side as usize],
                &self.commit.edit.versions(side)[0].notes,
            );
            Instance::from_iter(exact_facts(
                facts.facts(),
                notes,
                &self.reasoner.symbols.read(),
            ))
        });
        let new = &self.commit.edit.new;
        let has_keys = new
            .notes
            .formulas
            .values()
            .flat_map(|all| all.iter())
            .any(|it| {
                matches!(
                    it,
                    Formula::Key(..) | Formula::Same(..) | Formula::Unread(_)
                )
            });
        let heeds_names = has_keys || new.preds().contains(&Pred::NAMED);
        let is_anyone = |term: Term| {
            term.is_null()
                || direction == Direction::Gains && !heeds_names && self.is_new_individual(term)
        };
        let known: Set<Dependency> = assertions(&theirs).into_iter().collect();
        let facts =
            Vec::from_iter(mine.facts().filter(|fact| {
                fact.args.iter().any(|term| term.is_null()) || !theirs.contains(fact)
            }));
        let group = |places: Vec<usize>| {
            let facts = Vec::from_iter(places.into_iter().map(|at| facts[at].clone()));
            let mut variables = Map::default();
            let mut variable = |term: Term| {
                let next = Term::var(variables.len());
                if is_anyone(term) {
                    *variables.entry(term).or_insert(next)
                } else {
                    term
                }
            };
            let head = facts.iter().map(|fact| fact.map(&mut variable)).collect();
            Asserted {
                direction,
                is_entailed: None,
                claim: Dependency::Tgd(Tgd::new(Vec::new(), head).into()),
                facts,
            }
        };
        let groups = components(&facts, is_anyone).into_iter().map(group);
        groups
            .filter(|it| {
                !known.contains(&it.claim)
                    && it
                        .facts
                        .iter()
                        .any(|fact| self.commit.cares_about(fact.pred))
            })
            .collect()
    }

    /// The properties that may have become empty. Without a constraint none can.
    fn properties(&self) -> Vec<Pred> {
        let new = &self.commit.edit.new;
        let can_be_empty = self.needs_search[1] || !new.constraints().is_empty();
        let is_property =
            |&pred: &Pred| pred.arity() == 2 && !pred.is_helper() && self.commit.cares_about(pred);
        new.preds()
            .iter()
            .copied()
            .filter(|_| can_be_empty)
            .filter(is_property)
            .collect()
    }

    /// Whether sentences with new names are conservative, and if not a consequence that shows it, as far as one is found.
    fn extension(&mut self, sentences: &[Sentence], try_proof: bool) -> (bool, Option<Inclusion>) {
        let premises = self.premises(Direction::Gains);
        let extension = Extension::new(
            sentences,
            &self.old.preds,
            &premises.data_properties,
            &self.reasoner.symbols,
        );
        let has_helpers =
            |sentence: &Sentence| matches!(sentence, Sentence::Dependency(it) if has_helpers(it));
        if sentences.iter().any(has_helpers) && self.commit.edit.new.notes.has_axioms() {
            return (false, None);
        } else if extension.only_derives_new_names() {
            return (true, None);
        }
        let (meanings, mut consequences) = (extension.meanings(), extension.consequences());
        for meaning in meanings.into_iter().filter(|_| try_proof) {
            let mut defined = premises.clone();
            meaning
                .into_iter()
                .for_each(|sentence| defined.add(sentence));
            let search = || {
                Ok(self
                    .reasoner
                    .refute_each(&defined, &[sentences.to_vec()], true, self.budget))
            };
            let found = self
                .budget
                .extra(self.commit.share(), search)
                .unwrap_or_default();
            self.note(&found);
            if found.first().and_then(Verdict::holds) == Some(true) {
                return (true, None);
            }
        }
        let sentence = |Inclusion([sub, sup]): &Inclusion| Sentence::sub(sub.clone(), sup.clone());
        consequences.retain(|inclusion| self.is_over_old_names(&sentence(inclusion)));
        let claims = Vec::from_iter(
            consequences
                .iter()
                .map(|inclusion| vec![sentence(inclusion)]),
        );
        let findings = self.by_search(&premises, &claims);
        (
            false,
            consequences
                .into_iter()
                .zip(findings)
                .find(|(_, finding)| *finding == Some(false))
                .map(|(inclusion, _)| inclusion),
        )
    }
}

fn is_empty(property: Pred) -> Vec<Sentence> {
    vec![Sentence::Dependency(Dependency::Constraint(Cq::new(
        [],
        vec![Atom::generic(property)],
    )))]
}

impl Status {
    /// Also tells `causes` which of its statements the other version entails.
    pub(super) fn new(
        reasoner: &Reasoner,
        commit: &Commit,
        causes: &mut Causes,
        needs_search: [bool; 2],
        budget: &Budget,
    ) -> Status {
        let mut examiner = Examiner {
            reasoner,
            commit,
            old: OldNames::of(commit),
            needs_search,
            budget,
            stop: None,
        };
        let mut status = Status {
            are_properties_settled: true,
            ..Status::default()
        };
        let mut properties = examiner.properties();
        let (mut is_decided, mut with_new_names, mut axioms_follow) =
            (true, Vec::new(), Vec::new());
        for direction in Direction::BOTH {
            let at = direction as usize;
            let mut statements = Vec::from_iter(
                causes
                    .all
                    .iter_mut()
                    .flat_map(|cause| &mut cause.statements)
                    .filter(|it| it.direction == direction),
            );
            let theirs = Set::from_iter(commit.edit.egds[1 - at].iter().map(Egd::meaning));
            let egds = commit.edit.egds[at]
                .iter()
                .filter(|egd| !theirs.contains(&egd.meaning()));
            let mut asserted = examiner.asserted(direction);
            let mut claims = Vec::from_iter(
                statements
                    .iter()
                    .map(|it| it.statement.sentences())
                    .chain(egds.map(|egd| vec![Sentence::Egd(egd.clone())])),
            );
            let axioms = claims.len();
            claims.extend(
                asserted
                    .iter()
                    .map(|it| vec![Sentence::Dependency(it.claim.clone())]),
            );
            let own = claims.len();
            if direction == Direction::Gains {
                status
                    .emptied
                    .extend(properties.extract_if(.., |pred| !examiner.old.preds.contains(pred)));
            }
            claims.extend(properties.iter().copied().map(is_empty));
            let can_fail = needs_search[1 - at]
                || !commit.facts[1 - at].is_empty()
                || !commit.edit.versions(direction)[1].constraints().is_empty();
            claims.extend(can_fail.then(|| {
                vec![Sentence::Dependency(Dependency::Constraint(Cq::new(
                    [],
                    Vec::new(),
                )))]
            }));
            let findings = examiner.judge(direction, &claims);
            status.is_inconsistent[1 - at] = if can_fail {
                findings[claims.len() - 1]
            } else {
                Some(false)
            };
            statements
                .iter_mut()
                .zip(&findings)
                .for_each(|(it, &finding)| it.is_entailed = finding);
            asserted
                .iter_mut()
                .zip(&findings[axioms..])
                .for_each(|(it, &finding)| it.is_entailed = finding);
            status.asserted.append(&mut asserted);
            axioms_follow.extend_from_slice(&findings[..axioms]);
            for (claim, &finding) in claims[..own]
                .iter()
                .zip(&findings)
                .filter(|(_, finding)| **finding != Some(true))
            {
                let is_old = claim
                    .iter()
                    .all(|sentence| examiner.is_over_old_names(sentence));
                match finding {
                    Some(false) if is_old => status.unentailed[at] += 1,
                    _ if direction == Direction::Gains && !is_old => {
                        with_new_names.extend_from_slice(claim)
                    }
                    _ => is_decided = false,
                }
            }
            // The new version names its empty properties, and the old one those that are no news.
            let are_empty = &findings[own..own + properties.len()];
            status.are_properties_settled &= are_empty.iter().all(Option::is_some);
            let wanted = Some(direction == Direction::Loses);
            properties = properties
                .iter()
                .zip(are_empty)
                .filter(|(_, finding)| **finding == wanted)
                .map(|(&pred, _)| pred)
                .collect();
        }
        status.emptied.extend(properties);
        if status.is_inconsistent.contains(&Some(true)) {
            status.emptied.clear();
        }
        causes.is_equivalent = all_hold(axioms_follow);
        if status.unentailed == [0, 0] {
            let (is_conservative, consequence) = if with_new_names.is_empty() {
                (true, None)
            } else {
                examiner.extension(&with_new_names, is_decided)
            };
            let is_the_same_theory = causes.is_equivalent == Some(true)
                && status
                    .asserted
                    .iter()
                    .all(|it| it.is_entailed == Some(true));
            status.is_conservative = is_the_same_theory
                || is_conservative
                    && is_decided
                    && status.are_properties_settled
                    && status.emptied.is_empty();
            status.consequence = consequence;
        }
        status.stop = examiner.stop;
        status
    }

    /// Whether it is proven that something over the old names follows from one version alone.
    pub fn is_changed(&self) -> bool {
        let [old, new] = self.is_inconsistent;
        self.unentailed != [0, 0]
            || self.consequence.is_some()
            || !self.emptied.is_empty()
            || old.zip(new).is_some_and(|(old, new)| old != new)
    }
}
