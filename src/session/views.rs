//! The reports that several commands share: facts, UCQs and derivation trees.

use serde_json::Value as Json;

use super::{Context, Resolved};
use crate::engine::{Instance, Proof};
use crate::logic::{Atom, Ontology, Rule, Term, Ucq};
use crate::report::{Block, Line, counted};
use crate::syntax::{Names, rule_tag};

/// Columns of a line of facts.
const FACTS_WIDTH: usize = 72;

/// `["R", "a", "b"]`.
pub fn fact_json(names: &Names, fact: &Atom) -> Json {
    [names.pred(fact.pred).into()]
        .into_iter()
        .chain(fact.args.iter().map(|&term| term_json(names, term)))
        .collect::<Vec<Json>>()
        .into()
}

pub fn rule_json(number: usize, label: Option<&str>, text: String) -> Json {
    serde_json::json!({"number": number, "label": label, "text": text})
}

/// A constant is a string, and so a null is not: `{"null": 1}`.
pub fn term_json(names: &Names, term: Term) -> Json {
    if term.is_const() { names.value(term).into() } else { serde_json::json!({"null": term.index()}) }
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

    /// Gives the facts as the JSON field `instance`.
    pub fn list_instance(&mut self, facts: &Instance) {
        let (names, facts) = (self.names(), facts.clone());
        self.out.list("instance", facts.len(), move |items| {
            items.extend(facts.facts().map(|fact| fact_json(&names, &fact)))
        });
    }

    /// Gives the rules as the JSON field `tgds`.
    pub fn list_tgds(&mut self, rules: Vec<Rule>) {
        let names = self.names();
        self.out.list("tgds", rules.len(), move |items| {
            items.extend(rules.iter().map(|rule| rule_json(rule.number, rule.label.as_deref(), names.tgd(rule))))
        });
    }

    /// Lists a UCQ, a disjunct to a line, and gives its JSON.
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
        self.list_ucq(name, ucq, complete);
    }

    /// Gives the JSON fields `complete`, `count` and `ucq`.
    pub fn list_ucq(&mut self, name: &str, ucq: &Ucq, complete: bool) {
        let (names, count, name, ucq) = (self.names(), ucq.disjuncts().len(), name.to_owned(), ucq.clone());
        self.out.count(count, complete);
        self.out.list("ucq", count, move |items| items.extend(ucq.disjuncts().iter().map(|cq| names.cq(&name, cq))));
    }

    /// Says so if an import left axioms out of one of the ontologies that a result is about.
    pub fn note_left_out<'o>(&mut self, ontologies: impl IntoIterator<Item = &'o Ontology>) {
        let left_out = ontologies.into_iter().map(|ontology| ontology.notes.left_out.len()).max().unwrap_or(0);
        if left_out > 0 {
            self.out
                .note(format!("This is about the imported part: the import left out {}.", counted(left_out, "axiom")));
            self.out.field("left_out", left_out);
        }
    }

    /// Says how to refer to the witness, which is `what`.
    pub fn note_witness(&mut self, alias: Option<&str>, what: &str) {
        self.out.note(match alias {
            None if self.state().entries.contains_key("witness") => format!("`witness as NAME` names {what}."),
            _ => format!("`{}` now names {what}.", alias.unwrap_or("witness")),
        });
    }

    /// Ends a result that is about one OMQ.
    pub fn report_subject(&mut self, subject: &Resolved) {
        self.out.field("omq", subject.title.as_str());
        self.note_left_out([&*subject.omq.ontology]);
    }

    pub fn report_proof(&mut self, proof: &Proof) {
        let names = self.names();
        self.out.tree(proof_tree(&names, proof));
    }
}
