//! Guarded rules, indexed by the predicates of their bodies.

use smallvec::SmallVec;

use crate::logic::{Atom, Map, Pred, Rule, Term};

/// A rule with the place of its guard.
pub struct Guarded {
    pub rule: Rule,
    guard: usize,
    pub frontier: Vec<usize>,
}

impl Guarded {
    /// `None` for a fact tgd.
    pub fn guard(&self) -> Option<&Atom> {
        self.rule.body().get(self.guard)
    }

    /// The rest of the body.
    pub fn sides(&self) -> impl Iterator<Item = &Atom> {
        self.rule.body().iter().enumerate().filter(|&(at, _)| at != self.guard).map(|(_, atom)| atom)
    }

    /// The steps that going through the rule's atoms counts for, besides those of trying any rule.
    pub fn weight(&self) -> usize {
        (self.rule.body().len() + self.rule.head().len()) / 16
    }

    pub fn unbound(&self) -> SmallVec<[Term; 8]> {
        smallvec::smallvec![Term::UNBOUND; self.rule.var_count()]
    }
}

pub struct Index {
    pub rules: Vec<Guarded>,
    pub bodiless: Vec<u32>,
    by_guard: Map<Pred, Vec<u32>>,
    /// Rules with the place of a side atom.
    by_side: Map<Pred, Vec<(u32, u32)>>,
}

impl Index {
    /// Every rule must be guarded.
    pub fn new(rules: impl IntoIterator<Item = Rule>) -> Index {
        let mut index =
            Index { rules: Vec::new(), bodiless: Vec::new(), by_guard: Map::default(), by_side: Map::default() };
        for (at, rule) in (0u32..).zip(rules) {
            debug_assert!(rule.is_guarded());
            let guard = rule.guard().unwrap_or(0);
            if rule.body().is_empty() {
                index.bodiless.push(at);
            }
            for (place, atom) in rule.body().iter().enumerate() {
                if place == guard {
                    index.by_guard.entry(atom.pred).or_default().push(at);
                } else {
                    index.by_side.entry(atom.pred).or_default().push((at, place as u32));
                }
            }
            index.rules.push(Guarded { frontier: rule.frontier(), rule, guard });
        }
        index
    }

    /// The rules whose guard has the predicate `pred`, each with its number here.
    pub fn guarded_by(&self, pred: Pred) -> impl Iterator<Item = (u32, &Guarded)> {
        self.by_guard.get(&pred).into_iter().flatten().map(|&at| (at, &self.rules[at as usize]))
    }

    /// The side atoms with the predicate `pred`, each with its rule.
    pub fn sides(&self, pred: Pred) -> impl Iterator<Item = (u32, &Guarded, &Atom)> {
        self.by_side.get(&pred).into_iter().flatten().map(|&(at, place)| {
            let guarded = &self.rules[at as usize];
            (at, guarded, &guarded.rule.body()[place as usize])
        })
    }
}
