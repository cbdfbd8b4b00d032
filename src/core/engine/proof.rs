//! Derivations of facts from a database.

use crate::logic::{Atom, Egd, Map, Rule, Term};

/// The step of an egd that made one fact of another.
#[derive(Clone, Debug)]
pub struct Merge {
    pub egd: Egd,
    /// Each null of that fact that was replaced, with the term that took its place.
    pub pairs: Vec<[Term; 2]>,
}

/// An egd that equates two constants, so that there is no model.
#[derive(Clone, Debug)]
pub struct Clash {
    pub egd: Egd,
    pub constants: [Term; 2],
    /// Of the facts that its body matches.
    pub proof: Proof,
}

/// What gave a fact.
pub enum Cause {
    Rule(Rule),
    Merge(Box<Merge>),
}

/// One fact of a proof, with the firing that gave it; a fact of the database has none.
#[derive(Clone, Debug)]
pub struct ProofStep {
    pub fact: Atom,
    pub rule: Option<Rule>,
    /// In place of a rule.
    pub merge: Option<Box<Merge>>,
    /// The steps that prove the rule's body; for a merge, the fact as it was and then the rest of the egd's body.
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
    pub fn trace(
        goals: impl IntoIterator<Item = Atom>,
        origin: impl Fn(&Atom) -> Option<(Rule, Vec<Atom>)>,
    ) -> Proof {
        Proof::trace_causes(goals, |fact| {
            origin(fact).map(|(rule, premises)| (Cause::Rule(rule), premises))
        })
    }

    /// As [`Proof::trace`], where merges give facts too.
    pub fn trace_causes(
        goals: impl IntoIterator<Item = Atom>,
        origin: impl Fn(&Atom) -> Option<(Cause, Vec<Atom>)>,
    ) -> Proof {
        let mut proof = Proof::default();
        let mut known = Map::default();
        let mut step_of = |steps: &mut Vec<ProofStep>, fact: Atom| {
            *known.entry(fact.clone()).or_insert_with(|| {
                steps.push(ProofStep {
                    fact,
                    rule: None,
                    merge: None,
                    premises: Vec::new(),
                });
                steps.len() - 1
            })
        };
        proof.roots = goals
            .into_iter()
            .map(|goal| step_of(&mut proof.steps, goal))
            .collect();
        let mut at = 0;
        while at < proof.steps.len() {
            if let Some((cause, premises)) = origin(&proof.steps[at].fact) {
                proof.steps[at].premises = premises
                    .into_iter()
                    .map(|fact| step_of(&mut proof.steps, fact))
                    .collect();
                match cause {
                    Cause::Rule(rule) => proof.steps[at].rule = Some(rule),
                    Cause::Merge(merge) => proof.steps[at].merge = Some(merge),
                }
            }
            at += 1;
        }
        proof
    }

    /// The facts that were asked for.
    pub fn conclusions(&self) -> impl Iterator<Item = &Atom> {
        self.roots.iter().map(|&root| &self.steps[root].fact)
    }

    /// The part that leads to `facts`.
    pub fn narrowed(&self, facts: Vec<Atom>) -> Proof {
        let steps: Map<_, _> = self.steps.iter().map(|step| (&step.fact, step)).collect();
        Proof::trace_causes(facts, |fact| self.origin(steps.get(fact)?))
    }

    /// What gave the fact of a step, and from which facts.
    pub fn origin(&self, step: &ProofStep) -> Option<(Cause, Vec<Atom>)> {
        let cause = step
            .rule
            .clone()
            .map(Cause::Rule)
            .or_else(|| step.merge.clone().map(Cause::Merge))?;
        Some((
            cause,
            step.premises
                .iter()
                .map(|&premise| self.steps[premise].fact.clone())
                .collect(),
        ))
    }

    /// The numbers of the egds used, ascending.
    pub fn egds(&self) -> Vec<usize> {
        let mut numbers = Vec::from_iter(
            self.steps
                .iter()
                .filter_map(|step| Some(step.merge.as_ref()?.egd.number)),
        );
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// The rules used, by ascending number.
    pub fn rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> = self
            .steps
            .iter()
            .filter_map(|step| step.rule.clone())
            .collect();
        rules.sort_by_key(|rule| rule.number);
        rules.dedup();
        rules
    }

    /// The facts of the database that are used.
    pub fn leaves(&self) -> impl Iterator<Item = &Atom> {
        self.steps
            .iter()
            .filter(|step| step.rule.is_none() && step.merge.is_none())
            .map(|step| &step.fact)
    }
}
