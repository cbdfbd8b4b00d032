//! Steps that replace nulls: an egd's, and those that take the core.
//!
//! A null that is replaced never comes back, so a fact is gone exactly if it holds such a null.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Chase, Facts};
use crate::engine::{ColumnIndex, Instance, Relation};
use crate::logic::{Atom, Map, OrderedSet, Pred, Term, Tuple};

/// Of two nulls the older stays, unless the younger is in this many places more than twice the older's.
/// So small examples go as in books, and in large ones no fact is rewritten often.
const HEAD_START: u32 = 32;

/// A row that holds a null.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Fact { pred: Pred, row: u32 },
    Firing { rule: u32, row: u32 },
}

#[derive(Clone, Copy)]
pub(super) struct Replacement {
    pub step: u32,
    pub null: Term,
    pub by: Term,
}

/// A fact on record that a step took away, and its image.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub step: u32,
    pub pred: Pred,
    pub from: u32,
    pub to: u32,
}

#[derive(Clone)]
pub(super) struct Merging {
    /// The facts that joins look at: all that the chase has, and in each relation no more than as many that are gone.
    pub current: Facts,
    stale: Map<Pred, usize>,
    /// In the order of their steps.
    pub replacements: Vec<Replacement>,
    pub rewrites: Vec<Rewrite>,
    /// The place of each null in `replacements`.
    replaced: ColumnIndex,
    /// The places of each null in `places`.
    uses: ColumnIndex,
    places: Vec<Place>,
    /// The work that no budget has been charged for.
    pub debt: usize,
}

impl Merging {
    fn new(record: &Facts, fired: &Map<usize, Relation>) -> Box<Merging> {
        let mut merging = Box::new(Merging {
            current: record.clone(),
            stale: Map::default(),
            replacements: Vec::new(),
            rewrites: Vec::new(),
            replaced: ColumnIndex::default(),
            uses: ColumnIndex::default(),
            places: Vec::new(),
            debt: record.instance.len(),
        });
        for (pred, relation) in record.instance.relations() {
            (0..)
                .zip(relation.rows())
                .for_each(|(row, terms)| merging.note_uses(terms, Place::Fact { pred, row }));
        }
        for (rule, keys) in fired.iter().map(|(&rule, keys)| (rule as u32, keys)) {
            (0..)
                .zip(keys.rows())
                .for_each(|(row, terms)| merging.note_uses(terms, Place::Firing { rule, row }));
        }
        merging
    }

    pub fn note_uses(&mut self, terms: &[Term], place: Place) {
        for &null in terms.iter().filter(|term| term.is_null()) {
            self.uses.push(null);
            self.places.push(place);
        }
    }

    /// Takes in a fact that is new on record, at `row`.
    pub fn add(&mut self, fact: &Atom, row: usize, step: usize) {
        self.current.push_new(fact, step);
        self.note_uses(
            &fact.args,
            Place::Fact {
                pred: fact.pred,
                row: row as u32,
            },
        );
    }

    #[inline]
    fn replacement(&self, term: Term) -> Option<&Replacement> {
        let chain = if term.is_null() {
            self.replaced.chain(term)
        } else {
            None
        };
        chain.map(|chain| &self.replacements[chain.first as usize])
    }

    /// Whether one of some terms was replaced before `step`.
    #[inline]
    fn is_gone_before(&self, terms: &[Term], step: usize) -> bool {
        terms.iter().any(|&term| {
            self.replacement(term)
                .is_some_and(|found| (found.step as usize) < step)
        })
    }

    fn weight(&self, null: Term) -> u32 {
        self.uses.chain(null).map_or(0, |chain| chain.len)
    }

    /// Counts a fact of each of `preds` as gone, and clears a relation of such facts once they are the most.
    fn sweep(&mut self, preds: &[Pred]) {
        let Merging {
            current,
            stale,
            replaced,
            ..
        } = self;
        preds
            .iter()
            .for_each(|&pred| *stale.entry(pred).or_default() += 1);
        for &pred in preds {
            if 2 * stale[&pred] > current.instance.count(pred) {
                stale.insert(pred, 0);
                current.retain(pred, |row| {
                    row.iter()
                        .all(|&term| !term.is_null() || replaced.chain(term).is_none())
                });
            }
        }
    }
}

impl Chase {
    /// The facts to join. Some may be gone, and then their images are there too.
    pub(super) fn joinable(&self) -> &Facts {
        self.merging
            .as_ref()
            .map_or(&self.record, |merging| &merging.current)
    }

    #[inline]
    pub(super) fn is_gone(&self, terms: &[Term]) -> bool {
        self.is_gone_before(terms, usize::MAX)
    }

    #[inline]
    pub(super) fn is_gone_before(&self, terms: &[Term], step: usize) -> bool {
        self.merging
            .as_ref()
            .is_some_and(|merging| merging.is_gone_before(terms, step))
    }

    /// What a term has become.
    pub fn image(&self, term: Term) -> Term {
        self.image_after(term, usize::MAX)
    }

    /// What a term had become after some steps.
    pub fn image_after(&self, mut term: Term, steps: usize) -> Term {
        let replacement = |term| {
            self.merging
                .as_ref()?
                .replacement(term)
                .filter(|found| (found.step as usize) < steps)
        };
        while let Some(found) = replacement(term) {
            term = found.by;
        }
        term
    }

    /// The facts that it had after some steps.
    pub fn instance_after(&self, steps: usize) -> Cow<'_, Instance> {
        if steps == self.steps() && self.merging.is_none() {
            return Cow::Borrowed(&self.record.instance);
        }
        let (mut instance, is_now) = (self.joinable().instance.clone(), steps == self.steps());
        for (pred, relation) in self.record.instance.relations() {
            let is_clean = self.merging.as_ref().is_none_or(|merging| {
                merging
                    .stale
                    .get(&pred)
                    .is_none_or(|&stale| is_now && stale == 0)
            });
            let end = self.record.rows_before(pred, steps);
            if !is_clean || end < relation.len() {
                let mut rows = Relation::new(pred.arity());
                let kept = relation
                    .rows()
                    .take(end)
                    .filter(|row| !self.is_gone_before(row, steps));
                kept.for_each(|row| rows.push_new(row));
                instance.set_relation(pred, Arc::new(rows));
            }
        }
        Cow::Owned(instance)
    }

    fn merging(&mut self) -> &mut Merging {
        self.merging
            .get_or_insert_with(|| Merging::new(&self.record, &self.fired))
    }

    /// The step of an egd, on a match that breaks it.
    pub(super) fn equate(&mut self, egd: usize, binding: &[Term]) {
        let (theory, start) = (self.start.theory.clone(), self.bindings.len());
        self.bindings.extend_from_slice(binding);
        let (mut pairs, mut planned) = (Vec::new(), Map::default());
        for sides in theory.egds()[egd].unmet(binding) {
            let image =
                |term| std::iter::successors(Some(term), |term| planned.get(term).copied()).last();
            let [one, other] = sides.map(|side| image(side).unwrap_or(side));
            let (older, younger) = (one.min(other), one.max(other));
            if one == other {
                continue;
            } else if younger.is_const() {
                self.clash = Some([one, other]);
                break;
            }
            let merging = self.merging();
            let is_heavy =
                older.is_null() && merging.weight(younger) > HEAD_START + 2 * merging.weight(older);
            let [null, by] = if is_heavy {
                [older, younger]
            } else {
                [younger, older]
            };
            planned.insert(null, by);
            pairs.push([null, by]);
        }
        if self.clash.is_none() {
            self.replace(&pairs);
        }
        self.note(self.rules.rules().len() + egd, start);
    }

    /// Replaces the null of each pair by the other term, in the present step.
    pub(super) fn replace(&mut self, pairs: &[[Term; 2]]) {
        let (step, merging) = (self.log.len(), self.merging());
        let mut places = OrderedSet::default();
        for &[null, by] in pairs {
            merging.replaced.push(null);
            merging.replacements.push(Replacement {
                step: step as u32,
                null,
                by,
            });
            places.extend(merging.uses.rows(null).map(|at| merging.places[at]));
        }
        merging.debt += places.len();
        let mut gone = Vec::new();
        for place in places {
            match place {
                Place::Fact { pred, row } => {
                    let fact = self.record.fact(pred, row as usize);
                    if !self.is_gone_before(&fact.args, step) {
                        let image = fact.map(|term| self.image(term));
                        let to = match self.add(&image) {
                            true => self.record.instance.count(pred) - 1,
                            false => self.record.row_of(&image).expect("it is on record"),
                        };
                        self.sizes[1] -= 1;
                        self.merging().rewrites.push(Rewrite {
                            step: step as u32,
                            pred,
                            from: row,
                            to: to as u32,
                        });
                        gone.push(pred);
                    }
                }
                Place::Firing { rule, row } => {
                    let key = self.fired[&(rule as usize)].row(row as usize);
                    let key: Tuple = key.iter().map(|&term| self.image(term)).collect();
                    self.remember(rule as usize, &key);
                }
            }
        }
        self.merging().sweep(&gone);
    }
}
