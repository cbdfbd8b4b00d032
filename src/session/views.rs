//! The reports that several commands share: facts, UCQs and derivation trees.

use serde_json::Value as Json;

use super::Context;
use crate::engine::{Instance, Proof};
use crate::logic::{Atom, Ucq};
use crate::report::{Block, Line};
use crate::syntax::{Names, rule_tag};

/// Columns of a line of facts.
const FACTS_WIDTH: usize = 72;

/// `["R", "a", "b"]`.
pub fn fact_json(names: &Names, fact: &Atom) -> Json {
    [names.pred(fact.pred)].into_iter().chain(fact.args.iter().map(|&term| names.value(term))).collect()
}

/// A proof as a forest in preorder. A derived fact is unfolded only where it first appears.
pub fn proof_tree<'p>(names: &'p Names, proof: &'p Proof) -> impl Iterator<Item = (usize, Line)> + 'p {
    let mut stack: Vec<(usize, usize)> = proof.roots.iter().rev().map(|&root| (0, root)).collect();
    let mut shown = vec![false; proof.steps.len()];
    std::iter::from_fn(move || {
        let (depth, at) = stack.pop()?;
        let step = &proof.steps[at];
        let reason = match &step.rule {
            None => "in the database".to_owned(),
            Some(_) if std::mem::replace(&mut shown[at], true) => "as above".to_owned(),
            Some(rule) => {
                stack.extend(step.premises.iter().rev().map(|&premise| (depth + 1, premise)));
                format!("by rule {}: {}", rule_tag(rule), names.tgd(rule))
            }
        };
        Some((depth, Line::logic(names.fact(&step.fact)).and(Line::faint(format!("  {reason}")))))
    })
}

impl Context<'_> {
    /// Lists facts as they would be typed, several to a line.
    pub fn report_facts(&mut self, facts: &Instance) {
        let names = self.names();
        let mut texts = facts.facts().map(|fact| names.fact(&fact) + ".").peekable();
        let mut shown = 0;
        let mut lines = self.out.shown(std::iter::from_fn(|| {
            let mut line = texts.next()?;
            shown += 1;
            while let Some(next) = texts.next_if(|next| line.chars().count() + next.chars().count() < FACTS_WIDTH) {
                line = format!("{line} {next}");
                shown += 1;
            }
            Some(line)
        }));
        if facts.is_empty() {
            lines.push("# no facts".to_owned());
        }
        self.out.blocks.push(Block::Code(lines));
        self.out.cut(facts.len(), shown, "more fact");
    }

    /// Lists a UCQ, a disjunct to a line, and gives the JSON fields `complete`, `count` and `ucq`.
    pub fn report_ucq(&mut self, name: &str, ucq: &Ucq, complete: bool) {
        let (names, count) = (self.names(), ucq.disjuncts().len());
        let lines = ucq
            .disjuncts()
            .iter()
            .enumerate()
            .map(|(at, cq)| format!("{} {}", if at == 0 { " " } else { "|" }, names.cq(name, cq)));
        match count {
            0 | 1 => self.out.code(1, [names.ucq(name, ucq)]),
            _ => self.out.code(count, lines),
        }
        self.out.count(count, complete);
        let (name, ucq) = (name.to_owned(), ucq.clone());
        self.out.deferred_field("ucq", move || ucq.disjuncts().iter().map(|cq| names.cq(&name, cq)).collect());
    }

    pub fn report_proof(&mut self, proof: &Proof) {
        let names = self.names();
        self.out.tree(proof_tree(&names, proof));
    }
}
