//! What the paper proves about each class: the complexity of containment, and the size of a witness.

use std::fmt;

use super::Classes;
use crate::logic::{Omq, Set, Term};

/// One of the four classes for which the paper decides containment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Linear,
    Sticky,
    NonRecursive,
    Guarded,
}

impl Class {
    /// In the order of Table 1, which is that of rising complexity.
    pub const ALL: [Class; 4] = [
        Class::Linear,
        Class::Sticky,
        Class::NonRecursive,
        Class::Guarded,
    ];

    /// The complexity of evaluation, at any arity and at bounded arity.
    pub fn evaluation(self) -> [&'static str; 2] {
        match self {
            Class::Linear => ["PSpace-complete", "NP-complete"],
            Class::Sticky => ["ExpTime-complete", "NP-complete"],
            Class::NonRecursive => ["NExpTime-complete"; 2],
            Class::Guarded => ["2ExpTime-complete", "ExpTime-complete"],
        }
    }

    /// What the paper states about containment in `right`, at any arity and at bounded arity.
    pub fn containment(self, right: Class) -> [&'static str; 2] {
        use Class::{Guarded, Linear, NonRecursive, Sticky};
        match (self, right) {
            (Linear, Linear) => ["PSpace-complete", "Π₂ᵖ-complete"],
            (Sticky, Sticky | Linear) => ["coNExpTime-complete", "Π₂ᵖ-complete"],
            (NonRecursive, NonRecursive) => ["in ExpSpace and P^NExp-hard"; 2],
            (Guarded, NonRecursive) => ["3ExpTime-complete"; 2],
            (Guarded, _) => ["2ExpTime-complete"; 2],
            (Sticky, NonRecursive) => ["in ExpSpace and NExpTime-hard", "decidable"],
            (Linear, Sticky) => ["decidable", "Π₂ᵖ-complete"],
            (NonRecursive, Linear) => ["decidable and coNExpTime-hard", "decidable"],
            (Linear, NonRecursive) | (NonRecursive, Sticky) | (_, Guarded) => ["decidable"; 2],
        }
    }

    /// The cell of the paper's tables that speaks of a pair: the easiest class that both sides share,
    /// and otherwise the easiest of each.
    pub fn pair(left: Classes, right: Classes) -> Option<(Class, Class)> {
        match left
            .members()
            .find(|&class| right.members().any(|other| other == class))
        {
            Some(shared) => Some((shared, shared)),
            None => left.members().next().zip(right.members().next()),
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Class::Linear => "linear",
            Class::Sticky => "sticky",
            Class::NonRecursive => "non-recursive",
            Class::Guarded => "guarded",
        })
    }
}

impl Classes {
    /// Those of the four classes that hold, the easiest first.
    pub fn members(self) -> impl Iterator<Item = Class> {
        let holds = [self.linear, self.sticky, self.non_recursive, self.guarded];
        Class::ALL
            .into_iter()
            .zip(holds)
            .filter_map(|(class, holds)| holds.then_some(class))
    }
}

/// The complexity of containment where no rule matters, by Chandra and Merlin, and Sagiv and Yannakakis for unions.
pub const PLAIN_CONTAINMENT: &str = "queries without rules: NP-complete";

/// The paper's statement on containment for a pair of classes.
pub fn containment_complexity(left: Classes, right: Classes) -> String {
    if let Some((left, right)) = Class::pair(left, right) {
        return match left.containment(right) {
            [any, bounded] if any == bounded || bounded == "decidable" => {
                format!("{left} in {right}: {any}")
            }
            [any, bounded] => format!("{left} in {right}: {any}; {bounded} at bounded arity"),
        };
    }
    let name = |classes: Classes| match classes.members().next() {
        Some(class) => class.to_string(),
        None if classes.full => "full".to_owned(),
        None => "arbitrary tgds".to_owned(),
    };
    let statement = match (left.members().next(), right.members().next()) {
        (None, None) => "undecidable in general",
        _ if left.rewritable() && right.full => "decidable",
        _ if left.rewritable() => "decidable where the right side can be evaluated",
        (None, _) if left.full => "decidable, which the paper does not state",
        _ => "the paper gives no method",
    };
    format!("{} in {}: {statement}", name(left), name(right))
}

/// `factor · base^exponent`: no least witness to non-containment has more facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    /// `f_L`, `f_NR` or `f_S`.
    pub name: &'static str,
    factor: usize,
    base: usize,
    exponent: usize,
}

impl Bound {
    /// The bound as a number, if it fits.
    pub fn value(self) -> Option<u64> {
        (self.base as u64)
            .checked_pow(self.exponent.try_into().ok()?)?
            .checked_mul(self.factor as u64)
    }

    fn magnitude(self) -> f64 {
        (self.factor as f64).ln() + self.exponent as f64 * (self.base as f64).ln()
    }
}

/// `f_L = 2`, `f_NR = 3·2^40`.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Bound {
            name,
            factor,
            base,
            exponent,
        } = *self;
        match self.value() {
            Some(value) if value < 100_000 => write!(f, "{name} = {value}"),
            _ if factor == 1 => write!(f, "{name} = {base}^{exponent}"),
            _ => write!(f, "{name} = {factor}·{base}^{exponent}"),
        }
    }
}

/// The least of the paper's small-witness bounds that hold for an OMQ whose rules have these classes.
pub fn witness_bound(omq: &Omq, classes: Classes) -> Option<Bound> {
    let (rules, size) = (omq.ontology.rules(), omq.query.size());
    let bound = |class| match class {
        Class::Linear => Some(Bound {
            name: "f_L",
            factor: size,
            base: 1,
            exponent: 1,
        }),
        Class::NonRecursive => {
            let base = rules
                .iter()
                .map(|rule| rule.body().len())
                .max()
                .unwrap_or(0)
                .max(1);
            let preds: Set<_> = rules
                .iter()
                .flat_map(|rule| rule.atoms())
                .map(|atom| atom.pred)
                .collect();
            Some(Bound {
                name: "f_NR",
                factor: size,
                base,
                exponent: preds.len(),
            })
        }
        Class::Sticky => {
            let terms = omq
                .query
                .disjuncts()
                .iter()
                .map(|cq| cq.terms().collect::<Set<Term>>().len())
                .max();
            let constants: Set<Term> = rules.iter().flat_map(|rule| rule.constants()).collect();
            let exponent = omq
                .schema
                .iter()
                .map(|pred| pred.arity())
                .max()
                .unwrap_or(0);
            let base = terms.unwrap_or(0) + constants.len() + 1;
            Some(Bound {
                name: "f_S",
                factor: omq.schema.len(),
                base,
                exponent,
            })
        }
        Class::Guarded => None,
    };
    if classes.linear {
        return bound(Class::Linear);
    }
    classes
        .members()
        .filter_map(bound)
        .min_by(|a, b| a.magnitude().total_cmp(&b.magnitude()))
}
