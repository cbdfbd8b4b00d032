//! Rules indexed by the predicates of their bodies.

use smallvec::SmallVec;

use crate::ids::define_id;
use crate::logic::{Atom, Map, Pred, PredSet, Rule, Term};
use crate::methods::regular::Local;

define_id! {
    /// The place of a rule in an [`Index`].
    pub RuleId
}

/// Values for the variables of a rule.
pub type Binding = SmallVec<[Term; 8]>;

/// A rule with the place of its guard.
pub struct Indexed {
    pub rule: Rule,
    guard: Option<usize>,
    pub frontier: SmallVec<[usize; 2]>,
    /// Whether it fires only on the terms of the database.
    pub on_database: bool,
}

impl Indexed {
    /// `None` for a fact tgd, and for a *join*: a full rule that no atom guards.
    pub fn guard(&self) -> Option<&Atom> {
        Some(&self.rule.body()[self.guard?])
    }

    /// The rest of the body.
    pub fn sides(&self) -> impl Iterator<Item = &Atom> {
        self.rule
            .body()
            .iter()
            .enumerate()
            .filter(|&(at, _)| Some(at) != self.guard)
            .map(|(_, atom)| atom)
    }

    /// The steps that going through the rule's atoms counts for, besides those of trying any rule.
    pub fn weight(&self) -> usize {
        (self.rule.body().len() + self.rule.head().len()) / 16
    }

    pub fn unbound(&self) -> Binding {
        smallvec::smallvec![Term::UNBOUND; self.rule.var_count()]
    }
}

/// Rules, each with the place of an atom in its body.
type Occurrences = SmallVec<[(RuleId, u32); 2]>;

#[derive(Default)]
pub struct Index {
    rules: Vec<Indexed>,
    pub bodiless: Vec<RuleId>,
    by_guard: Map<Pred, SmallVec<[RuleId; 4]>>,
    by_side: Map<Pred, Occurrences>,
    by_join: Map<Pred, Occurrences>,
    /// The predicates of the joins that fire below the database too.
    joined: PredSet,
    /// The predicates of the body atoms that another atom of the body does not determine.
    searched: PredSet,
}

impl Index {
    pub fn new(rules: &Local) -> Index {
        let mut index = Index::default();
        index.rules.reserve(rules.all().count());
        rules.rules().iter().for_each(|rule| index.add(rule, false));
        rules
            .on_database()
            .iter()
            .for_each(|rule| index.add(rule, true));
        index
    }

    /// For rules that were taken from [`Local::rules`].
    pub(super) fn below(rules: impl Iterator<Item = Rule>) -> Index {
        let mut index = Index::default();
        rules.for_each(|rule| index.add(&rule, false));
        index
    }

    fn add(&mut self, rule: &Rule, on_database: bool) {
        let (id, guard) = (RuleId::new(self.rules.len()), rule.guard());
        self.bodiless.extend(rule.body().is_empty().then_some(id));
        for (place, atom) in rule.body().iter().enumerate() {
            match guard {
                Some(guard) if guard == place => {
                    self.by_guard.entry(atom.pred).or_default().push(id)
                }
                Some(_) => self
                    .by_side
                    .entry(atom.pred)
                    .or_default()
                    .push((id, place as u32)),
                None => self
                    .by_join
                    .entry(atom.pred)
                    .or_default()
                    .push((id, place as u32)),
            }
            if guard.is_none() && !on_database {
                self.joined.insert(atom.pred);
            }
            let is_partial = |other: &Atom| rule.universals().any(|it| !other.has(Term::var(it)));
            if guard.is_none() || guard == Some(place) && rule.body().iter().any(is_partial) {
                self.searched.insert(atom.pred);
            }
        }
        self.rules.push(Indexed {
            frontier: SmallVec::from_slice(&rule.frontier()),
            rule: rule.clone(),
            guard,
            on_database,
        });
    }

    pub fn get(&self, id: RuleId) -> &Indexed {
        &self.rules[id.index()]
    }

    /// The rules whose guard has the predicate `pred`.
    pub fn guarded_by(&self, pred: Pred) -> impl Iterator<Item = (RuleId, &Indexed)> {
        self.by_guard
            .get(&pred)
            .into_iter()
            .flatten()
            .map(|&id| (id, self.get(id)))
    }

    fn occurrences<'a>(
        &'a self,
        list: Option<&'a Occurrences>,
    ) -> impl Iterator<Item = (RuleId, &'a Indexed, &'a Atom)> {
        list.into_iter()
            .flatten()
            .map(|&(id, place)| (id, self.get(id), &self.get(id).rule.body()[place as usize]))
    }

    /// The side atoms with the predicate `pred`, each with its rule.
    pub fn sides(&self, pred: Pred) -> impl Iterator<Item = (RuleId, &Indexed, &Atom)> {
        self.occurrences(self.by_side.get(&pred))
    }

    /// The atoms of joins with the predicate `pred`, each with its rule.
    pub fn joins(&self, pred: Pred) -> impl Iterator<Item = (RuleId, &Indexed, &Atom)> {
        self.occurrences(self.by_join.get(&pred))
    }

    pub fn is_joined(&self, pred: Pred) -> bool {
        self.joined.contains(pred)
    }

    /// Whether the facts of `pred` are ever looked up by a part of their terms.
    pub fn is_searched(&self, pred: Pred) -> bool {
        self.searched.contains(pred)
    }

    /// Whether some rule has `pred` in its body.
    pub fn reads(&self, pred: Pred) -> bool {
        self.by_guard.contains_key(&pred)
            || self.by_side.contains_key(&pred)
            || self.by_join.contains_key(&pred)
    }
}
