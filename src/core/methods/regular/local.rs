//! The checked view of rules that the methods of `guarded` take.

use crate::logic::{Ontology, Pred, Rule, Set};

/// Guarded tgds, and full rules of two body atoms that are *local*: on any instance with a tree decomposition, firing
/// them only within bags derives every fact that lies within a bag. Only guarded rules and the encoding give one.
#[derive(Clone, Debug, Default)]
pub struct Local {
    rules: Vec<Rule>,
    on_database: Vec<Rule>,
}

impl Local {
    /// The rules as they are, or else the first that has no guard.
    pub fn guarded(rules: Vec<Rule>) -> Result<Local, Rule> {
        match rules.iter().find(|rule| !rule.is_guarded()) {
            Some(unguarded) => Err(unguarded.clone()),
            None => Ok(Local {
                rules,
                on_database: Vec::new(),
            }),
        }
    }

    pub(super) fn encoded(rules: Vec<Rule>, on_database: Vec<Rule>) -> Local {
        Local { rules, on_database }
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// Further full rules, of any form, that fire only on the terms of the database.
    pub fn on_database(&self) -> &[Rule] {
        &self.on_database
    }

    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(&self.on_database)
    }

    /// The same rules, but for those that `split` replaces by guarded ones with the same effect.
    pub fn replacing(&self, split: impl Fn(&Rule) -> Option<[Rule; 2]>) -> Local {
        let mut rules = Vec::with_capacity(self.rules.len());
        for rule in &self.rules {
            match split(rule).filter(|parts| parts.iter().all(|part| part.is_guarded())) {
                Some(parts) => rules.extend(parts),
                None => rules.push(rule.clone()),
            }
        }
        Local {
            rules,
            on_database: self.on_database.clone(),
        }
    }

    /// The rules that facts of `preds` can depend on.
    pub fn relevant(&self, preds: &[Pred]) -> Local {
        let relevant =
            Ontology::relevant_among(&Vec::from_iter(self.all().cloned()), preds.iter().copied());
        let on_database: Set<&Rule> = self.on_database.iter().collect();
        let (on_database, rules) = relevant
            .into_iter()
            .partition(|rule| on_database.contains(rule));
        Local { rules, on_database }
    }

    /// The full rules of a saturation of these, which are local as they are.
    pub fn saturated(&self, full: Vec<Rule>) -> Local {
        debug_assert!(full.iter().all(|rule| rule.is_full()));
        Local {
            rules: full,
            on_database: self
                .on_database
                .iter()
                .flat_map(Rule::single_headed)
                .collect(),
        }
    }

    pub fn is_guarded(&self) -> bool {
        self.on_database.is_empty() && self.rules.iter().all(|rule| rule.is_guarded())
    }
}
