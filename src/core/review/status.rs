//! Whether anything over the old names follows from one version alone.
//!
//! A statement of the old version that the new one does not entail is such a thing, and so is a new statement over old
//! names that the old version does not entail. If there is none, what is left are statements with new names. Those are
//! shown to be [conservative](super::conservative), or to have a consequence that is new, or they leave the status open.

use super::conservative::{Extension, Inclusion, Place};
use super::focus::Bearing;
use super::old_names::OldNames;
use super::{Causes, Commit, is_class};
use crate::budget::{Budget, Stop};
use crate::engine::Instance;
use crate::logic::{
    Atom, Cq, Dependency, Egd, Entity, Formula, Map, Pred, Set, Term, Tgd, components,
};
use crate::methods::tableau::{Axioms, Sentence, exact_facts, has_helpers};
use crate::reason::{Direction, Knowledge, Reasoner, Verdict, all_hold, assertions};

/// Facts that one version asserts alone, and that nulls or new individuals connect.
pub struct Asserted {
    pub direction: Direction,
    pub facts: Vec<Atom>,
    /// Whether the other version entails them, with some individuals in place of the new ones.
    pub is_entailed: Option<bool>,
    /// Whether the claim has some individuals in place of new ones, and so says less than the facts.
    pub is_weakened: bool,
    pub(super) is_in_focus: bool,
    claim: Dependency,
}

fn stated(facts: &[Atom]) -> Vec<Sentence> {
    let groups = assertions(&facts.iter().cloned().collect());
    groups.into_iter().map(Sentence::Dependency).collect()
}

/// Of each pair, the first is about the old version.
#[derive(Default)]
pub struct Status {
    pub is_inconsistent: [Option<bool>; 2],
    pub asserted: Vec<Asserted>,
    /// The properties that can have no pair in the new version, and could in the old.
    pub emptied: Vec<Pred>,
    pub are_properties_settled: bool,
    /// The properties that are for values in one version, and for individuals in the other.
    pub retyped: Vec<Pred>,
    /// How many statements and assertions over the old names follow from one version alone.
    pub unentailed: [usize; 2],
    /// An inclusion over the old names that follows from statements with new names, and not from the old version.
    pub consequence: Option<Inclusion>,
    /// Whether it is proven that the same follows over the old names, and that no property becomes empty.
    pub is_conservative: bool,
    /// Why something is undecided.
    pub stop: Option<Stop>,
}

/// One version as the judge of some claims of the other.
struct Examiner<'a> {
    reasoner: &'a Reasoner,
    commit: &'a Commit,
    old: &'a OldNames,
    needs_search: [bool; 2],
    budget: &'a Budget,
    stop: Option<Stop>,
}

impl Examiner<'_> {
    /// Records why some findings are open. More steps are the cause that can be helped, so that comes first.
    fn noted<No>(&mut self, findings: Vec<Verdict<(), No>>) -> Vec<Option<bool>> {
        let stops = findings.iter().filter_map(Verdict::stop).chain(self.stop);
        self.stop = stops.max_by_key(|&stop| stop == Stop::Steps);
        findings.iter().map(Verdict::holds).collect()
    }

    /// Whether the other version entails each claim.
    fn follow(&mut self, direction: Direction, claims: &[Vec<Sentence>]) -> Vec<Option<bool>> {
        let Examiner {
            reasoner,
            commit,
            budget,
            ..
        } = *self;
        let sides = commit.opponents(direction);
        let needs_search = self.needs_search[1 - direction as usize];
        self.noted(reasoner.follow_each(&sides, claims, needs_search, commit.share(), budget))
    }

    /// Whether something tells the named individuals from the others.
    fn heeds_names(&self) -> bool {
        let new = &self.commit.edit.new;
        let mut formulas = new.notes.formulas.values().flat_map(|all| all.iter());
        new.preds().contains(&Pred::NAMED)
            || formulas.any(|it| {
                matches!(
                    it,
                    Formula::Key(..) | Formula::Same(..) | Formula::Unread(_)
                )
            })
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
        let heeds_names = self.heeds_names();
        let is_anyone = |term: Term| term.is_null() || !heeds_names && self.old.lacks(term);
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
                is_weakened: variables.keys().any(|term| term.is_const()),
                is_in_focus: self.commit.is_in_focus(facts.iter().map(|fact| fact.pred)),
                claim: Dependency::Tgd(Tgd::new(Vec::new(), head).into()),
                facts,
            }
        };
        let groups = components(&facts, is_anyone).into_iter().map(group);
        groups
            .filter(|it| it.is_weakened || !known.contains(&it.claim))
            .collect()
    }

    /// Whether the old version entails the assertions about new individuals as they stand. Mostly the first fails.
    fn follow_as_stated(&mut self, asserted: &[Asserted]) -> Option<bool> {
        let weakened = asserted.iter().filter(|it| it.is_weakened);
        let claims = Vec::from_iter(weakened.map(|it| stated(&it.facts)));
        let (first, rest) = claims.split_at(claims.len().min(1));
        all_hold(self.follow(Direction::Gains, first)).and_then(|holds| {
            if holds {
                all_hold(self.follow(Direction::Gains, rest))
            } else {
                Some(false)
            }
        })
    }

    fn retyped(&self) -> Vec<Pred> {
        let [old, new] = self
            .commit
            .edit
            .versions(Direction::Loses)
            .map(|it| &it.notes.declared);
        let differs = |(pred, entity): &(&Pred, &Entity)| {
            let both = [Some(*entity), new.get(*pred)];
            [Entity::DataProperty, Entity::ObjectProperty]
                .iter()
                .all(|it| both.contains(&Some(it)))
        };
        let preds = old.iter().filter(differs).map(|(&pred, _)| pred);
        preds
            .filter(|&pred| self.commit.cares_about(pred))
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

    /// The classes that the rules of the new version give its individuals, if those are found in time.
    fn memberships(&self) -> Instance {
        let Knowledge { theory, facts } = self.commit.knowledge(Direction::Gains);
        let deriver = self
            .reasoner
            .deriver(&theory, &facts.preds().collect(), Vec::new());
        let derive = || deriver.derive(&facts, is_class, self.budget);
        let derived = self.budget.extra(self.commit.share(), derive);
        derived
            .map(|it| it.facts.restricted(is_class))
            .unwrap_or_default()
    }

    /// Whether some meaning of the new names makes the sentences of an extension follow.
    fn is_definable(&mut self, extension: &Extension<'_>, premises: &Axioms) -> bool {
        let Examiner {
            reasoner,
            commit,
            budget,
            ..
        } = *self;
        extension.meanings().into_iter().any(|meaning| {
            let mut defined = premises.clone();
            meaning.into_iter().for_each(|it| defined.add(it));
            let claims = [extension.sentences.to_vec()];
            let search = || reasoner.refute_each(&defined, &claims, true, budget);
            self.noted(budget.within(commit.share(), search)) == [Some(true)]
        })
    }

    /// Whether sentences with new names are conservative, and if not a consequence that shows it, as far as one is found.
    fn extension(
        &mut self,
        sentences: &[Sentence],
        asserted: &[Asserted],
        try_proof: bool,
    ) -> (bool, Option<Inclusion>) {
        let Examiner {
            reasoner,
            commit,
            old,
            ..
        } = *self;
        let mut premises = reasoner.premises(&commit.opponents(Direction::Gains));
        let data = premises.data_properties.clone();
        let extension = Extension::new(sentences, old, &data, &reasoner.symbols);
        let has_helpers =
            |sentence: &Sentence| matches!(sentence, Sentence::Dependency(it) if has_helpers(it));
        if sentences.iter().any(has_helpers) && commit.edit.new.notes.has_axioms() {
            return (false, None);
        } else if extension.only_derives_new_names()
            || try_proof && self.is_definable(&extension, &premises)
        {
            return (true, None);
        }
        // It matters which individuals the new ones are, so their assertions count as they stand.
        let mentioned = Set::from_iter(sentences.iter().flat_map(Sentence::terms));
        let is_mentioned = |term: &Term| old.lacks(*term) && mentioned.contains(term);
        let is_linked = |facts: &[Atom]| facts.iter().flat_map(|it| &it.args).any(is_mentioned);
        let mut facts = Vec::new();
        if mentioned.iter().any(is_mentioned) {
            facts.extend(
                self.memberships()
                    .facts()
                    .filter(|fact| is_mentioned(&fact.args[0])),
            );
        }
        let linked = asserted
            .iter()
            .filter(|it| it.is_weakened && is_linked(&it.facts));
        facts.extend(linked.flat_map(|it| it.facts.clone()));
        let sentences = [sentences, &stated(&facts)].concat();
        let extension = Extension::new(&sentences, old, &data, &reasoner.symbols);
        let (places, mut consequences) = (extension.places(), extension.consequences());
        consequences.splice(..0, places.iter().map(Place::existence));
        let claims = Vec::from_iter(consequences.iter().map(|it| vec![it.sentence()]));
        let findings = self.follow(Direction::Gains, &claims);
        let is_in_focus = |it: &Sentence| commit.is_in_focus(it.preds());
        let are_all_in_focus = sentences.iter().all(is_in_focus);
        let is_news = |(inclusion, finding): &(Inclusion, &Option<bool>)| {
            let sentence = inclusion.sentence();
            **finding == Some(false)
                && old.suffice_for(&sentence)
                && (are_all_in_focus || is_in_focus(&sentence))
        };
        if let Some((consequence, _)) = consequences.into_iter().zip(&findings).find(is_news) {
            return (false, Some(consequence));
        }
        let have_room =
            !places.is_empty() && findings[..places.len()].iter().all(|it| *it == Some(true));
        places
            .iter()
            .for_each(|place| premises.add(place.sentence()));
        let is_conservative = try_proof
            && have_room
            && premises.has_open_names
            && !self.heeds_names()
            && self.is_definable(&extension, &premises);
        (is_conservative, None)
    }
}

/// That some atoms have no match.
fn never(atoms: Vec<Atom>) -> Vec<Sentence> {
    vec![Sentence::Dependency(Dependency::Constraint(Cq::new(
        [],
        atoms,
    )))]
}

impl Status {
    /// Also tells `causes` which of its statements the other version entails.
    pub(super) fn new(
        reasoner: &Reasoner,
        commit: &Commit,
        old: &OldNames,
        bearing: &Bearing,
        causes: &mut Causes,
        needs_search: [bool; 2],
        budget: &Budget,
    ) -> Status {
        let mut examiner = Examiner {
            reasoner,
            commit,
            old,
            needs_search,
            budget,
            stop: None,
        };
        let mut status = Status {
            are_properties_settled: true,
            retyped: examiner.retyped(),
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
            let is_beside = |it: &mut Asserted| !it.facts.iter().any(|fact| bearing.has_fact(fact));
            causes.is_partial |= asserted.extract_if(.., is_beside).count() > 0;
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
            claims.extend(
                properties
                    .iter()
                    .map(|&pred| never(vec![Atom::generic(pred)])),
            );
            let can_fail = needs_search[1 - at]
                || !commit.facts[1 - at].is_empty()
                || !commit.edit.versions(direction)[1].constraints().is_empty();
            claims.extend(can_fail.then(|| never(Vec::new())));
            let findings = examiner.follow(direction, &claims);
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
            for (place, (claim, &finding)) in claims[..own].iter().zip(&findings).enumerate() {
                if finding == Some(true) {
                    continue;
                }
                let is_old = claim.iter().all(|sentence| old.suffice_for(sentence));
                let is_in_focus = commit.is_in_focus(claim.iter().flat_map(Sentence::preds));
                // What only bears on the focus shows no change there.
                axioms_follow.extend((place < axioms).then_some(finding.filter(|_| is_in_focus)));
                match finding {
                    Some(false) if is_old && is_in_focus => status.unentailed[at] += 1,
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
        axioms_follow.push(Some(status.retyped.is_empty()));
        causes.is_equivalent = all_hold(axioms_follow);
        let do_assertions_follow = status
            .asserted
            .iter()
            .all(|it| it.is_entailed == Some(true));
        if causes.is_equivalent == Some(true) && do_assertions_follow {
            status.is_conservative = true;
        } else if status.unentailed == [0, 0] && status.retyped.is_empty() {
            let (is_conservative, consequence) = if with_new_names.is_empty() {
                (true, None)
            } else {
                examiner.extension(&with_new_names, &status.asserted, is_decided)
            };
            status.is_conservative = is_conservative
                && is_decided
                && status.are_properties_settled
                && status.emptied.is_empty();
            status.consequence = consequence;
        }
        if causes.is_equivalent == Some(true) {
            causes.is_equivalent = examiner.follow_as_stated(&status.asserted);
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
            || !self.retyped.is_empty()
            || old.zip(new).is_some_and(|(old, new)| old != new)
    }
}
