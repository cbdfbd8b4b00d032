//! The classes whose superclasses an edit can change. Most edits touch a few, and the others need no classifying.
//!
//! Give each rule one atom of its body as its *key*. If a rule fires in the chase of `A(a)`, a fact matches its key. That
//! fact is `A(a)`, or comes from a rule that fired earlier. So a walk back from key to key ends at `A`, or at a rule
//! without a body. If no rule or constraint of one version alone leads back to `A`, both have the same chase of `A(a)`.

use crate::logic::{Atom, Cq, Ontology, OrderedSet, Pred, Set};
use crate::reason::constraints_only_in;
use crate::reason::{Direction, Edit, rules_only_in};
use crate::review::is_class;

/// Few rules give a class and many give a property, so a unary key keeps the walk short.
fn key(body: &[Atom]) -> Option<Pred> {
    body.iter()
        .find(|atom| atom.pred.arity() == 1)
        .or(body.first())
        .map(|atom| atom.pred)
}

/// The predicates whose facts can make something fire that `from` has and `to` lacks. `None` if no fact is needed.
fn sources(from: &Ontology, to: &Ontology) -> Option<Set<Pred>> {
    let constraints = constraints_only_in(from, to).into_iter().map(Cq::body);
    let rules = rules_only_in(from, to).into_iter().map(|rule| rule.body());
    let (mut bodies, mut met) = (Vec::from_iter(rules.chain(constraints)), Set::default());
    while let Some(body) = bodies.pop() {
        let key = key(body)?;
        if met.insert(key) {
            bodies.extend(from.rules_for(key).map(|rule| rule.body()));
        }
    }
    Some(met)
}

/// The classes that an edit touches, and those that come or go with it.
pub fn touched(edit: &Edit) -> OrderedSet<Pred> {
    let sources = Direction::BOTH
        .map(|direction| edit.versions(direction))
        .map(|[from, to]| sources(from, to));
    let (old, new) = (edit.old.preds(), edit.new.preds());
    // The walk knows no egds.
    let classes = old
        .union(new)
        .copied()
        .filter(|&pred| is_class(pred))
        .collect();
    let may_merge = edit
        .theories(Direction::Loses)
        .iter()
        .any(|theory| !theory.live_egds(&classes).is_empty());
    let is_touched = |class: &Pred| {
        may_merge
            || old.contains(class) != new.contains(class)
            || sources
                .iter()
                .any(|met| met.as_ref().is_none_or(|met| met.contains(class)))
    };
    classes.iter().copied().filter(is_touched).collect()
}
