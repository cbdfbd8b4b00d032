//! An edit as its reviewer reads it: what differs in the text, in the class hierarchy, in the answers, and why.
//!
//! The cheap and telling parts come first, each within a share of steps, so that a stop leaves them whole.

use std::ops::RangeInclusive;

use super::answers::Answers;
use super::assertions::inferred;
use super::causes::Causes;
use super::focus::Bearing;
use super::old_names::OldNames;
use super::relations::{Relation, relations};
use super::request::{Commit, Depth};
use super::shown::Shown;
use super::status::Status;
use super::taxonomy::Taxonomy;
use super::touched::touched;
use super::{Statement, is_class};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Map, Ontology, OrderedSet, Pred, Set, is_import};
use crate::reason::{Direction, Reasoner, Subject};

/// Of each pair here, the first is about what the old version has alone, and the second about the new.
pub struct Review {
    pub causes: Causes,
    pub status: Status,
    /// Why the new version is inconsistent, if the old one was not.
    pub conflict: Vec<Statement>,
    pub taxonomy: Taxonomy,
    /// `None` if they were not compared to the end.
    pub relations: Option<Vec<Relation>>,
    /// Facts that follow from the assertions in one version alone.
    pub inferred: [Vec<Atom>; 2],
    pub answers: Answers,
    /// The kind and text of what is left out of the rules of one version, and is not in the other.
    pub left_out: [Vec<(String, String)>; 2],
    /// Those of them that are not understood at all.
    pub unread: [Vec<(String, String)>; 2],
    /// Whether some version says more than its rules do.
    pub is_whole: bool,
    /// Whether nothing changes: not if some change is proven, and else `None` without a proof that there is none.
    pub is_same: Option<bool>,
    /// What left something undecided.
    pub stop: Option<Stop>,
    old: OldNames,
}

fn left_out_of_only(one: &Ontology, other: &Ontology) -> Vec<(String, String)> {
    let theirs: Set<&String> = other.notes.left_out.iter().map(|(_, text)| text).collect();
    let mine = one
        .notes
        .left_out
        .iter()
        .filter(|(_, text)| !theirs.contains(text));
    OrderedSet::from_iter(mine.cloned()).into_iter().collect()
}

impl Reasoner {
    /// Fails only on an interrupt: what a spent budget did not reach is marked as undecided.
    pub fn review(&self, commit: &Commit, budget: &Budget) -> Limited<Review> {
        let mut review = self.review_axioms(commit, budget);
        self.persist(&mut review, commit, allowances::EARLY_EFFORTS, budget);
        let is_moot =
            review.is_same == Some(true) && commit.edit.queries.is_empty() && !commit.is_narrow;
        if commit.depth != Depth::Classes && !is_moot {
            review.answers = Answers::new(
                self,
                commit,
                &review.causes,
                &review.taxonomy,
                review.is_whole,
                review.is_same == Some(false),
                budget,
            );
            if review.answers.shown.is_empty() && !review.is_whole {
                budget.extra(commit.share() / allowances::FOR_A_DISTINCTION, || {
                    review.causes.distinguish(self, commit, budget)
                });
            }
        }
        if review.is_whole {
            self.confirm(&mut review, commit, budget);
        }
        review.is_same = review.verdict(commit, true);
        self.persist(&mut review, commit, allowances::LATE_EFFORTS, budget);
        let mut doubts = [review.status.stop, review.taxonomy.stop]
            .into_iter()
            .flatten();
        review.stop = review
            .answers
            .stop
            .or(budget.poll().err())
            .or(doubts.find(|&stop| stop != Stop::Steps));
        if review.stop == Some(Stop::Interrupt) {
            Err(Stop::Interrupt)
        } else {
            Ok(review)
        }
    }

    /// Tries again with ever more effort, while only a share that ran out leaves the verdict open.
    fn persist(
        &self,
        review: &mut Review,
        commit: &Commit,
        efforts: RangeInclusive<u64>,
        budget: &Budget,
    ) {
        let is_open = |review: &Review| {
            if commit.depth == Depth::Classes {
                !review.are_classes_settled()
            } else {
                review.is_same.is_none() && !commit.is_narrow
            }
        };
        for effort in std::iter::successors(Some(*efforts.start()), |effort| Some(4 * effort))
            .take_while(|effort| efforts.contains(effort))
        {
            if !is_open(review)
                || ![review.status.stop, review.taxonomy.stop].contains(&Some(Stop::Steps))
            {
                return;
            }
            let mut again = self.review_axioms(
                &Commit {
                    effort,
                    ..commit.clone()
                },
                budget,
            );
            if budget.poll().is_err() {
                return;
            }
            again.answers = std::mem::take(&mut review.answers);
            *review = again;
        }
    }

    /// All of a review but the answers of the queries.
    fn review_axioms(&self, commit: &Commit, budget: &Budget) -> Review {
        let edit = &commit.edit;
        let needs_search =
            Direction::BOTH.map(|side| self.needs_search(&commit.knowledge(side), budget));
        let old = OldNames::of(commit, &self.symbols.read());
        let bearing = Bearing::new(commit, needs_search.contains(&true), budget);
        let mut causes = Causes::new(commit, &bearing, &self.symbols.read());
        let status = Status::new(
            self,
            commit,
            &old,
            &bearing,
            &mut causes,
            needs_search,
            budget,
        );
        let left_out = Direction::BOTH
            .map(|side| edit.versions(side))
            .map(|[one, other]| left_out_of_only(one, other));
        let unread = Direction::BOTH.map(|side| {
            let is_unread = |(kind, text): &&(String, String)| {
                !is_import(kind) && !edit.versions(side)[0].notes.formulas.contains_key(&**text)
            };
            Vec::from_iter(left_out[side as usize].iter().filter(is_unread).cloned())
        });
        let mut review = Review {
            causes,
            status,
            left_out,
            unread,
            conflict: Vec::new(),
            taxonomy: Taxonomy::default(),
            relations: Some(Vec::new()),
            inferred: Default::default(),
            answers: Answers::default(),
            is_whole: needs_search.contains(&true),
            is_same: None,
            stop: None,
            old,
        };
        if review.unread.iter().any(|only| !only.is_empty()) {
            review.status.is_conservative = false;
            review.causes.is_equivalent = review
                .causes
                .is_equivalent
                .filter(|&is_equivalent| !is_equivalent);
        }
        let is_edited = !review.causes.all.is_empty()
            || !review.status.asserted.is_empty()
            || edit.egds[0] != edit.egds[1]
            || edit.old.preds().len() != edit.new.preds().len();
        if review.status.is_inconsistent == [Some(false), Some(true)] {
            review.conflict = budget
                .extra(commit.share(), || {
                    self.conflict(&commit.knowledge(Direction::Gains), budget)
                })
                .unwrap_or_default();
        }
        // Without a model, every class is below every other.
        let has_no_model = review.is_whole && review.status.is_inconsistent.contains(&Some(true));
        if is_edited && !has_no_model {
            self.compare_classes(&mut review, commit, needs_search, budget);
        }
        review.is_same = review.verdict(commit, false);
        review
    }

    /// Fills in what changes for the classes and for the individuals.
    fn compare_classes(
        &self,
        review: &mut Review,
        commit: &Commit,
        needs_search: [bool; 2],
        budget: &Budget,
    ) {
        let edit = &commit.edit;
        let all = || {
            edit.old
                .preds()
                .union(edit.new.preds())
                .copied()
                .filter(|&pred| is_class(pred))
                .collect()
        };
        let touched = if review.is_whole {
            all()
        } else {
            touched(edit)
        };
        let mut derivers = commit.derivers(self, &touched);
        if commit.depth != Depth::Answers {
            review.taxonomy = Taxonomy::new(
                self,
                commit,
                &review.causes,
                &touched,
                &derivers,
                needs_search,
                budget,
            );
            review.taxonomy.explain(
                self,
                commit,
                &review.causes,
                &mut derivers,
                needs_search,
                budget,
            );
        }
        if review.status.is_conservative || commit.depth == Depth::Classes {
            return;
        }
        let is_detail = commit.depth == Depth::Quick && !commit.is_narrow;
        let steps = if is_detail {
            allowances::QUICK_DETAIL
        } else {
            commit.share()
        };
        if commit.facts.iter().any(|facts| !facts.is_empty()) {
            review.inferred = budget
                .extra(steps, || inferred(self, commit, budget))
                .unwrap_or_default();
        }
        if let Some(hierarchies) = review
            .taxonomy
            .hierarchies
            .as_ref()
            .filter(|_| edit.old.notes.has_axioms())
        {
            review.relations = budget.extra(steps, || {
                relations(self, commit, &review.causes, hierarchies, &touched, budget)
            });
        }
    }

    /// Drops each witness and each inferred fact that is not shown to fail under all the axioms of the other version.
    fn confirm(&self, review: &mut Review, commit: &Commit, budget: &Budget) {
        for direction in Direction::BOTH {
            let is_asked = |shown: &Shown| shown.direction == direction && shown.proof.is_some();
            let witnesses = review
                .answers
                .shown
                .iter()
                .filter(|shown| is_asked(shown))
                .map(|shown| shown.claims(commit));
            let facts = &mut review.inferred[direction as usize];
            let stated = facts
                .iter()
                .map(|fact| vec![Statement::of_fact(fact.clone()).sentences()]);
            let claims = Vec::from_iter(witnesses.chain(stated).flatten());
            let axioms = self.premises(&commit.opponents(direction));
            let budget = budget.or_grace();
            let findings = budget.within(commit.share(), || {
                self.refute_each(&axioms, &claims, true, &budget)
            });
            let mut fails = findings
                .iter()
                .map(|finding| finding.holds() == Some(false));
            review.answers.shown.retain_mut(|shown| {
                if !is_asked(shown) {
                    return true;
                }
                let is_confirmed = fails.next() == Some(true);
                shown.others.retain(|_| fails.next() == Some(true));
                is_confirmed
            });
            facts.retain(|_| fails.next() == Some(true));
        }
    }
}

impl Review {
    /// Whether each version entails all of the other.
    pub fn is_equivalent(&self) -> Option<bool> {
        let causes = &self.causes;
        causes
            .is_equivalent
            .filter(|&holds| !holds || !causes.is_partial)
    }

    /// Whether it is proven that the assertions have other consequences.
    pub fn do_assertions_differ(&self) -> bool {
        let [old, new] = self.status.is_inconsistent;
        self.status
            .asserted
            .iter()
            .any(|it| it.is_in_focus && it.is_entailed == Some(false))
            || self.inferred.iter().any(|facts| !facts.is_empty())
            || old.zip(new).is_some_and(|(old, new)| old != new)
    }

    /// Whether it is known of each class and property if it is satisfiable, and of each class what is above it.
    pub fn are_classes_settled(&self) -> bool {
        self.taxonomy.open.is_empty()
            && self.status.are_properties_settled
            && matches!(
                self.status.is_inconsistent,
                [_, Some(false)] | [Some(_), Some(true)]
            )
            && self.unread.iter().all(Vec::is_empty)
    }

    /// How many groups of classes become equivalent, other than by statements that say just that.
    pub fn inferred_equivalences(&self) -> usize {
        let groups = &self.taxonomy.merged;
        let places = (0..).zip(groups);
        let group_of: Map<Pred, usize> = places
            .flat_map(|(at, group)| group.iter().map(move |&class| (class, at)))
            .collect();
        let mut linked = Set::<Pred>::default();
        for statement in &self.causes.versions[1].all {
            let preds = statement.preds();
            let first = preds.first().and_then(|pred| group_of.get(pred));
            if statement.parts.len() > 1 && preds.iter().all(|pred| group_of.get(pred) == first) {
                linked.extend(preds.iter().filter(|_| first.is_some()));
            }
        }
        let is_inferred = |group: &&Vec<Pred>| !group.iter().all(|class| linked.contains(class));
        groups.iter().filter(is_inferred).count()
    }

    /// Whether it is proven that an answer differs which the verdict is about.
    fn do_answers_differ(&self, commit: &Commit) -> bool {
        let has_new_constants = commit.edit.new.constants().any(|term| self.old.lacks(term));
        let always_counts = |subject: Subject| match subject {
            Subject::Query(_) => true,
            Subject::Violations if commit.focus.is_some() => commit.is_narrow,
            _ => commit.is_narrow || !has_new_constants,
        };
        let counts = |shown: &Shown| {
            let is_in_focus =
                shown.subject != Subject::Violations || commit.is_in_focus(shown.database.preds());
            let mut answers = shown
                .others
                .iter()
                .map(|fact| &fact.args)
                .chain([&shown.answer]);
            is_in_focus
                && !shown.database.terms().any(|term| self.old.lacks(term))
                && answers.any(|answer| !answer.iter().any(|&term| self.old.lacks(term)))
        };
        let Answers { changes, shown, .. } = &self.answers;
        // Under the tgds alone, a change needs no witness.
        shown
            .iter()
            .any(|shown| always_counts(shown.subject) || counts(shown))
            || !self.is_whole
                && changes
                    .iter()
                    .any(|(&subject, change)| change.is_proven() && always_counts(subject))
    }

    /// A class counts only if a database of the edit can use it, or it is new.
    fn verdict(&self, commit: &Commit, with_answers: bool) -> Option<bool> {
        let Commit { edit, .. } = commit;
        let changes = || self.answers.changes.values();
        let is_old = |class: &Pred| edit.old.preds().contains(class);
        let counts = |class: &Pred| edit.schema.contains(class) || !is_old(class);
        let is_proven = self.do_answers_differ(commit)
            || self.taxonomy.unsatisfiable[Direction::Gains as usize]
                .iter()
                .any(counts);
        let can_be_empty = self.is_whole || !edit.new.constraints().is_empty();
        let may_be_empty = can_be_empty
            && self.causes.is_equivalent != Some(true)
            && self.taxonomy.open.iter().any(|class| !is_old(class));
        if commit.is_narrow {
            let is_in_doubt = !with_answers
                || changes().next().is_some()
                || may_be_empty
                || self
                    .status
                    .asserted
                    .iter()
                    .any(|it| it.is_entailed.is_none())
                || self.left_out.iter().any(|only| !only.is_empty());
            return if is_proven || self.do_assertions_differ() {
                Some(false)
            } else {
                (!is_in_doubt).then_some(true)
            };
        }
        let do_pairs_differ = self.taxonomy.pairs.iter().flatten().any(|pair| {
            pair.iter()
                .all(|class| is_old(class) && edit.new.preds().contains(class))
        });
        let is_over_old_names =
            |fact: &Atom| is_old(&fact.pred) && !fact.args.iter().any(|&term| self.old.lacks(term));
        if is_proven
            || do_pairs_differ
            || self.relations.iter().any(|all| !all.is_empty())
            || with_answers && self.inferred.iter().flatten().any(is_over_old_names)
            || self.status.is_changed()
            || !self.taxonomy.unsatisfiable[Direction::Loses as usize].is_empty()
        {
            return Some(false);
        }
        // A named query may have new names, of which the proof says nothing.
        let has_new_names = |at: usize| edit.queries[at].atoms().any(|atom| !is_old(&atom.pred));
        let is_query_open = self
            .answers
            .changes
            .keys()
            .any(|subject| matches!(*subject, Subject::Query(at) if has_new_names(at)));
        (self.status.is_conservative && !may_be_empty && !is_query_open).then_some(true)
    }
}
