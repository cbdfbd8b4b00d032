//! The objects that rules and facts join when they are typed alone, and the queries that those rules amount to.

use std::sync::Arc;

use super::Session;
use super::state::Entry;
use crate::error::{Error, Result, brief};
use crate::logic::{Cq, Pred, Rule, Theory, Ucq, VarNames};

/// The names of the scratch ontology and the scratch database.
pub const RULES: &str = "rules";
pub const FACTS: &str = "facts";

impl Session {
    /// The kind of object that a name stands for.
    pub(crate) fn kind_of(&self, name: &str) -> Option<&'static str> {
        match self.state.get(name) {
            Some(entry) => Some(entry.value.kind()),
            None => self.scratch_head(name).map(|_| "query"),
        }
    }

    /// The scratch ontology, if some rule of it has a predicate called `name` in its head, and that predicate.
    fn scratch_head(&self, name: &str) -> Option<(Arc<Theory>, Pred)> {
        let theory = self.state.get(RULES)?.downcast::<Theory>()?;
        let preds = self.names().preds_called(name);
        let is_derived = |&pred: &Pred| {
            theory.mentions(pred) && theory.without_egds().rules_for(pred).next().is_some()
        };
        let pred = preds.into_iter().find(is_derived)?;
        Some((theory, pred))
    }

    /// The union of the scratch rules `name(…) :- BODY`, which a name stands for where no object has it.
    pub(super) fn scratch_query(&self, name: &str) -> Option<Result<Arc<Entry>>> {
        let (theory, pred) = self.scratch_head(name)?;
        let ontology = theory.without_egds();
        let disjunct = |rule: &Rule| {
            let fault = match rule.head() {
                _ if rule.body().iter().any(|atom| atom.pred == pred) => "is recursive",
                _ if !rule.is_full() => "has an existential variable",
                [head] => {
                    let answer = head.args.iter().copied();
                    return Ok(Cq::named(answer, rule.body().to_vec(), rule.names()));
                }
                _ => "has several atoms in its head",
            };
            let name = brief(name);
            let cause = format!(
                "`{name}` is no query: rule {} of `{RULES}` {fault}",
                rule.number
            );
            let vars = VarNames::default().spelled(pred.arity().min(6)).join(",");
            let hint = format!(
                "ask for its atom under those rules: `{{ q({vars}) :- {name}({vars}) }} {RULES}`"
            );
            Err(Error::new(cause).hint(hint))
        };
        let disjuncts: Result<Vec<Cq>> = ontology.rules_for(pred).map(disjunct).collect();
        let stamp = self.state.stamp(RULES)?;
        Some(disjuncts.map(|cqs| Entry::new(Arc::new(Ucq::new(pred.arity(), cqs)), None, stamp)))
    }
}
