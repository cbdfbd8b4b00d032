//! Datalog programs, and the helper predicates that they are built with.

use super::{Map, Omq, Pred, Rule, Set, Symbols, Ucq};

/// Full rules and a goal. A program *of* an OMQ has that OMQ's answers on every database over its schema.
#[derive(Clone, Debug)]
pub struct Program {
    pub rules: Vec<Rule>,
    pub goal: Ucq,
}

impl From<Ucq> for Program {
    fn from(goal: Ucq) -> Program {
        Program { rules: Vec::new(), goal }
    }
}

/// A supply of helper predicates that some OMQs do not use.
#[derive(Clone)]
pub struct Helpers {
    symbols: Symbols,
    users: Vec<Omq>,
    /// The helpers in the users' queries.
    asked: Set<Pred>,
    issued: Map<&'static str, usize>,
}

impl Helpers {
    pub fn avoiding<'a>(symbols: &Symbols, users: impl IntoIterator<Item = &'a Omq>) -> Self {
        let users: Vec<Omq> = users.into_iter().cloned().collect();
        let asked =
            users.iter().flat_map(|omq| omq.query.atoms()).map(|atom| atom.pred).filter(|pred| pred.is_helper());
        Helpers { symbols: symbols.clone(), asked: asked.collect(), users, issued: Map::default() }
    }

    /// `$stem1`, then `$stem2`, and so on.
    pub fn fresh(&mut self, stem: &'static str, arity: usize) -> Pred {
        loop {
            let number = self.issued.entry(stem).or_default();
            *number += 1;
            let pred = self.symbols.helper(&format!("{stem}{number}"), arity);
            let uses = |omq: &Omq| omq.schema.contains(&pred) || omq.ontology.preds().contains(&pred);
            if !self.asked.contains(&pred) && !self.users.iter().any(uses) {
                return pred;
            }
        }
    }
}
