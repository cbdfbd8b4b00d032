//! Datalog programs, and the helper predicates that they are built with.

use super::{Map, Omq, Ontology, Pred, Rule, Set, Symbols, Tgd, Ucq};

/// Full rules and a goal. A program *of* an OMQ has that OMQ's answers on every database over its schema.
#[derive(Clone, Debug)]
pub struct Program {
    pub rules: Vec<Rule>,
    pub goal: Ucq,
}

impl Program {
    /// The program without the atoms of [`Pred::NAMED`]. It invents no term, so they are all true.
    pub fn without_names(self) -> Program {
        let plain = |rule: Rule| {
            if rule.body().iter().all(|atom| atom.pred != Pred::NAMED) {
                return rule;
            }
            let body = rule
                .body()
                .iter()
                .filter(|atom| atom.pred != Pred::NAMED)
                .cloned()
                .collect();
            rule.derive(Tgd::named(body, rule.head().to_vec(), rule.names()))
        };
        Program {
            rules: self.rules.into_iter().map(plain).collect(),
            goal: self.goal.without_names(),
        }
    }

    /// The program without the rules that its goal does not depend on.
    pub fn trimmed(self) -> Program {
        Program {
            rules: Ontology::relevant_among(&self.rules, self.goal.preds()),
            ..self
        }
    }
}

impl From<Ucq> for Program {
    fn from(goal: Ucq) -> Program {
        Program {
            rules: Vec::new(),
            goal,
        }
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
        let asked = users
            .iter()
            .flat_map(|omq| omq.query.atoms())
            .map(|atom| atom.pred)
            .filter(|pred| pred.is_helper());
        Helpers {
            symbols: symbols.clone(),
            asked: asked.collect(),
            users,
            issued: Map::default(),
        }
    }

    /// `$stem1`, then `$stem2`, and so on.
    pub fn fresh(&mut self, stem: &'static str, arity: usize) -> Pred {
        loop {
            let number = self.issued.entry(stem).or_default();
            *number += 1;
            let pred = self.symbols.helper(&format!("{stem}{number}"), arity);
            if self.is_unused(pred) {
                return pred;
            }
        }
    }

    /// The helper `$name`, or if that is in use the first of `$name_`, `$name__`, ... that is not.
    pub fn named(&self, name: &str, arity: usize) -> Pred {
        let mut name = name.to_owned();
        loop {
            let pred = self.symbols.helper(&name, arity);
            if self.is_unused(pred) {
                return pred;
            }
            name.push('_');
        }
    }

    fn is_unused(&self, pred: Pred) -> bool {
        let uses = |omq: &Omq| omq.schema.contains(&pred) || omq.ontology.preds().contains(&pred);
        !self.asked.contains(&pred) && !self.users.iter().any(uses)
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }
}
