//! What follows below one existential rule, whatever the database.

use std::sync::Arc;

use smallvec::SmallVec;

use super::label::{Condition, Label, Labels, has_null};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, OrderedMap, Term, Tgd, Tuple};
use crate::methods::guarded::bag::Bag;

/// The labels under which `head`, on the frontier, follows from one firing.
pub type Outputs = OrderedMap<Atom, Labels>;

/// Each output with each of its labels.
pub fn labelled(outputs: &Outputs) -> impl Iterator<Item = (&Atom, &Label)> {
    outputs
        .iter()
        .flat_map(|(head, labels)| labels.iter().map(move |label| (head, label)))
}

/// Another existential rule that fires on a null of this one.
pub struct Link {
    pub target: Arc<Tgd>,
    /// The values of the target's frontier, by its variable numbers.
    pub binding: Tuple,
    pub labels: Labels,
}

/// A rule instance inside a context: `head` holds under `label` once `needs`, which hold nulls, do.
pub struct Clause {
    pub label: Label,
    pub needs: SmallVec<[Atom; 1]>,
    pub head: Atom,
}

/// The facts on the nulls of one firing, each with the conditions under which it is derived.
/// Frontier variables keep the rule's numbers, and stand for any terms, equal or not.
pub struct Context {
    pub owner: Arc<Tgd>,
    pub facts: Bag,
    pub labels: Vec<Labels>,
    pub links: Vec<Link>,
    pub outputs: Outputs,
    /// The rules that gave something here. Deleting any other leaves the context as it is.
    pub used: Vec<Arc<Tgd>>,
    /// The outputs as full rules.
    pub rules: Vec<Arc<Tgd>>,
}

impl Context {
    pub fn new(owner: Arc<Tgd>) -> Context {
        let (facts, labels, links, outputs, used, rules) = Default::default();
        Context {
            owner,
            facts,
            labels,
            links,
            outputs,
            used,
            rules,
        }
    }

    /// The full rules that derive `outputs` wherever the owner fires.
    pub fn as_rules(&self, outputs: &Outputs) -> Vec<Arc<Tgd>> {
        labelled(outputs)
            .filter_map(|(head, label)| label.rule(&self.owner, head))
            .map(Arc::new)
            .collect()
    }

    /// An output of a link's target, in this context's terms; `None` if its equalities cannot hold.
    pub fn clause(&self, link: &Link, label: &Label, head: &Atom) -> Option<Clause> {
        let mut clause = Clause {
            label: Label::default(),
            needs: SmallVec::new(),
            head: head.under(&link.binding),
        };
        for condition in label.conditions() {
            match condition {
                Condition::Equal(a, b) => clause
                    .label
                    .equate(a.under(&link.binding), b.under(&link.binding))
                    .then_some(())?,
                Condition::Holds(atom) => self.require(
                    atom.under(&link.binding),
                    &mut clause.label,
                    &mut clause.needs,
                ),
            }
        }
        Some(clause)
    }

    /// Files a premise: with a null it has to be derived here, and without one it is a condition.
    pub fn require(&self, premise: Atom, label: &mut Label, needs: &mut SmallVec<[Atom; 1]>) {
        if has_null(&premise) {
            needs.push(premise)
        } else {
            label.assume(premise, &self.owner)
        }
    }

    /// The labels under which one of `base`, all of `extra`, and all of `needs` hold.
    pub fn derive(
        &self,
        base: &Labels,
        extra: &Label,
        needs: &[Atom],
        budget: &Budget,
    ) -> Limited<Labels> {
        let mut labels = Labels::default();
        if needs
            .iter()
            .any(|need| self.facts.of_pred(need.pred).is_empty())
        {
            return Ok(labels);
        }
        for label in base.iter() {
            budget.spend(1 + labels.len())?;
            labels.insert(&label.and(extra));
        }
        for need in needs {
            budget.spend(self.facts.of_pred(need.pred).len() / 64)?;
            let mut joined = Labels::default();
            for &at in self.facts.of_pred(need.pred) {
                let (fact, mut equal) = (self.facts.get(at as usize), Label::default());
                if !need
                    .args
                    .iter()
                    .zip(&fact.args)
                    .all(|(&a, &b): (&Term, &Term)| equal.equate(a, b))
                {
                    continue;
                }
                for (one, other) in labels.iter().flat_map(|one| {
                    self.labels[at as usize]
                        .iter()
                        .map(move |other| (one, other))
                }) {
                    budget.spend(1 + joined.len())?;
                    joined.insert(&one.and(other).and(&equal));
                }
            }
            labels = joined;
        }
        Ok(labels)
    }
}
