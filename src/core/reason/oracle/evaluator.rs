//! A query under the tgds and egds that matter to it.

use std::cell::OnceCell;
use std::sync::Arc;

use super::egds::feeding;
use super::tgds::Tgds;
use crate::engine::RuleSet;
use crate::logic::{Egd, Helpers, Omq, OrderedMap, Pred, Rule, Set};

/// The egds, and what is left once they can fire no more.
pub struct Merges {
    /// With the rules that they depend on.
    pub rules: RuleSet,
    /// The other rules. They make no egd fire.
    pub rest: Tgds,
    all: OnceCell<RuleSet>,
}

pub struct Evaluator {
    pub tgds: Tgds,
    pub merges: Option<Box<Merges>>,
}

impl Evaluator {
    /// `rules` are those that the query depends on.
    pub fn new(omq: Omq, mut rules: Vec<Rule>, egds: Vec<Egd>, helpers: Helpers) -> Evaluator {
        if egds.is_empty() {
            return Evaluator {
                tgds: Tgds::new(omq, rules, helpers),
                merges: None,
            };
        }
        let chased = feeding(&omq, &egds);
        let numbers: Set<usize> = chased.iter().map(|rule| rule.number).collect();
        let mut all: OrderedMap<usize, Rule> = rules
            .iter()
            .chain(&chased)
            .map(|rule| (rule.number, rule.clone()))
            .collect();
        all.sort_unstable_keys();
        rules.retain(|rule| !numbers.contains(&rule.number));
        // The strategies for tgds start from what the merging has reached.
        let derived = chased
            .iter()
            .flat_map(|rule| rule.head())
            .map(|atom| atom.pred);
        let schema = Arc::new(omq.schema.iter().copied().chain(derived).collect());
        let omq = Omq { schema, ..omq };
        let merges = Merges {
            rules: RuleSet::new(chased).with_egds(egds),
            rest: Tgds::new(omq.clone(), rules, helpers.clone()),
            all: OnceCell::new(),
        };
        Evaluator {
            tgds: Tgds::new(omq, all.into_values().collect(), helpers),
            merges: Some(Box::new(merges)),
        }
    }

    /// All the rules, with the egds.
    pub fn indexed(&self) -> &RuleSet {
        match &self.merges {
            None => self.tgds.indexed(),
            Some(merges) => merges.all.get_or_init(|| {
                RuleSet::new(self.tgds.rules.clone()).with_egds(merges.rules.egds().to_vec())
            }),
        }
    }

    /// As [`Tgds::retarget`].
    pub fn retarget(&mut self, pred: Pred) {
        self.tgds.retarget(pred);
        if let Some(merges) = &mut self.merges {
            merges.rest.retarget(pred);
        }
    }
}
