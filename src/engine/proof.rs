//! Derivations of facts from a database.

use crate::logic::{Atom, Map, Rule};

/// One fact of a proof, with the firing that gave it; a fact of the database has none.
#[derive(Clone, Debug)]
pub struct ProofStep {
    pub fact: Atom,
    pub rule: Option<Rule>,
    /// The steps that prove the rule's body.
    pub premises: Vec<usize>,
}

/// A derivation with shared subtrees: each fact has one step.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub steps: Vec<ProofStep>,
    /// The steps of the facts that were asked for.
    pub roots: Vec<usize>,
}

impl Proof {
    /// Follows `origin`, which gives a derived fact's rule and premises, down from `goals`.
    pub fn trace(goals: impl IntoIterator<Item = Atom>, origin: impl Fn(&Atom) -> Option<(Rule, Vec<Atom>)>) -> Proof {
        let mut proof = Proof::default();
        let mut known = Map::default();
        let mut step_of = |steps: &mut Vec<ProofStep>, fact: Atom| {
            *known.entry(fact.clone()).or_insert_with(|| {
                steps.push(ProofStep { fact, rule: None, premises: Vec::new() });
                steps.len() - 1
            })
        };
        proof.roots = goals.into_iter().map(|goal| step_of(&mut proof.steps, goal)).collect();
        let mut at = 0;
        while at < proof.steps.len() {
            if let Some((rule, premises)) = origin(&proof.steps[at].fact) {
                proof.steps[at].premises = premises.into_iter().map(|fact| step_of(&mut proof.steps, fact)).collect();
                proof.steps[at].rule = Some(rule);
            }
            at += 1;
        }
        proof
    }

    /// The part that leads to `facts`.
    pub fn narrowed(&self, facts: Vec<Atom>) -> Proof {
        let steps: Map<_, _> = self.steps.iter().map(|step| (&step.fact, step)).collect();
        Proof::trace(facts, |fact| {
            let step = steps.get(fact)?;
            Some((step.rule.clone()?, step.premises.iter().map(|&premise| self.steps[premise].fact.clone()).collect()))
        })
    }

    /// The rules used, by ascending number.
    pub fn rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> = self.steps.iter().filter_map(|step| step.rule.clone()).collect();
        rules.sort_by_key(|rule| rule.number);
        rules.dedup();
        rules
    }

    /// The facts of the database that are used.
    pub fn leaves(&self) -> impl Iterator<Item = &Atom> {
        self.steps.iter().filter(|step| step.rule.is_none()).map(|step| &step.fact)
    }
}
