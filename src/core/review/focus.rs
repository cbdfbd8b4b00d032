//! Which statements can change what follows about the predicates that a reviewer cares about.
//!
//! Those are the statements that say more about their members, and the rules that give them members.

use super::locality::{is_idle, module};
use super::{Commit, Statement, Statements};
use crate::budget::Budget;
use crate::logic::{Dependency, Egd, Ontology, Pred, Set};

/// With `None`, everything can.
pub struct Bearing(Option<Reach>);

struct Reach {
    /// The predicates that the focus and its module use.
    used: Set<Pred>,
    /// Those from which the rules lead to the focus or to a query.
    feeding: Set<Pred>,
    /// Those whose facts can matter.
    read: Set<Pred>,
}

impl Bearing {
    /// Unless `is_whole` or there are egds, facts matter only through the rules.
    pub fn new(commit: &Commit, is_whole: bool, budget: &Budget) -> Bearing {
        Bearing(commit.focus.as_ref().and_then(|focus| {
            let edit = &commit.edit;
            let is_whole = is_whole || edit.has_egds();
            let asked = edit.queries.iter().flat_map(|query| query.preds());
            let mut feeding = Set::from_iter(focus.iter().copied().chain(asked));
            let rules = [edit.old.rules(), edit.new.rules()].concat();
            let rules = Ontology::relevant_among(&rules, feeding.iter().copied());
            let bodies = rules.iter().flat_map(|rule| rule.body());
            feeding.extend(bodies.map(|atom| atom.pred));

            let asserted = commit.facts.iter().flat_map(|facts| facts.preds());
            let mut used = focus.clone();
            used.extend(asserted.filter(|_| is_whole).chain([Pred::NAMED]));
            let versions = [&edit.old, &edit.new].map(|version| Statements::of(version));
            let all = versions.iter().flat_map(|version| &version.all);
            let module = module(all, used.iter().copied().collect(), budget).ok()?;
            let in_module = Set::from_iter(module.into_iter().flat_map(Statement::preds));
            used.extend(&in_module);

            let in_egds = edit.egds.iter().flatten().flat_map(Egd::body);
            let mut read = feeding.clone();
            if is_whole {
                read.extend(in_egds.map(|atom| atom.pred).chain(in_module));
            }
            Some(Reach {
                used,
                feeding,
                read,
            })
        }))
    }

    pub fn has_statement(&self, statement: &Statement) -> bool {
        self.0.as_ref().is_none_or(|Reach { used, feeding, .. }| {
            let mut heads = statement.parts.iter().flat_map(Dependency::head);
            heads.any(|atom| feeding.contains(&atom.pred))
                || !statement.sentences().iter().all(|it| is_idle(it, used))
        })
    }

    pub fn has_facts_of(&self, pred: Pred) -> bool {
        self.0.as_ref().is_none_or(|it| it.read.contains(&pred))
    }
}
