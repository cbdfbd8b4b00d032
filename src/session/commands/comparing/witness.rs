//! Showing a witness.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use crate::analysis::{Witness, WitnessBag, WitnessTree};
use crate::error::Result;
use crate::logic::{Omq, Term};
use crate::report::{Line, counted, listed};
use crate::session::Context;
use crate::session::views::fact_json;
use crate::syntax::Names;

/// Steps for each extra that adorns a verdict.
pub const EXTRA: u64 = 20_000_000;

pub fn witness_json(names: &Names, witness: &Witness) -> Json {
    let facts: Json = witness.database.facts().map(|fact| fact_json(names, &fact)).collect();
    json!({"facts": facts, "answer": witness.answer.iter().map(|&term| names.value(term)).collect::<Json>()})
}

/// "has the answer (a)", or for a Boolean query "is true".
pub fn answer_phrase(names: &Names, answer: &[Term]) -> String {
    if answer.is_empty() { "is true".to_owned() } else { format!("has the answer {}", names.tuple(answer)) }
}

impl Context<'_> {
    /// Lists a witness's facts, gives its JSON, and names it.
    pub fn report_witness(&mut self, witness: &Witness, alias: Option<&str>) -> Result<()> {
        self.report_facts(&witness.database);
        self.report_labels_in(witness.database.facts().take(self.out.rows));
        self.out.field("witness", witness_json(&self.names(), witness));
        self.name_witness(witness, alias)
    }

    /// Lets `witness` name the database, and `alias` too.
    pub fn name_witness(&mut self, witness: &Witness, alias: Option<&str>) -> Result<()> {
        self.set_witness(witness.database.clone());
        alias.map_or(Ok(()), |name| self.bind(name, Arc::new(witness.database.clone())))
    }

    /// Derives a witness's answer under `omq`, if that is quick and takes a rule.
    pub fn report_derivation(&mut self, title: &str, omq: &Omq, witness: &Witness) {
        let explain = || self.reasoner().explain(omq, &witness.database, &witness.answer, &self.budget);
        if let Ok(Some(Some(explanation))) = self.budget.turn(EXTRA / 4, explain)
            && !explanation.proof.rules().is_empty()
        {
            self.out.text(title);
            self.report_proof(&explanation.proof);
        }
    }

    /// Draws the tree decomposition of the proof that a witness came from, if it has more than one bag.
    pub fn report_decomposition(&mut self, witness: &Witness) {
        let Some(WitnessTree { bags, is_c_tree }) = witness.decomposition() else { return };
        let names = self.names();
        self.out.text(if is_c_tree {
            "It is a C-tree, with this core and these guarded bags:"
        } else {
            "Its proof gives this tree decomposition:"
        });
        self.out.tree(bags.iter().map(|WitnessBag { depth, terms, facts }| {
            let kind = if is_c_tree && *depth == 0 { "core " } else { "" };
            let terms = terms.iter().map(|&term| names.term(term)).collect::<Vec<_>>().join(", ");
            (*depth, Line::faint(format!("{kind}{{{terms}}}  ")).and(Line::logic(names.facts(facts))))
        }));
    }

    /// The witness's size, how it was checked, and the constraints of `omqs` that it violates.
    pub fn report_witness_facts(&mut self, witness: &Witness, bound: Option<String>, omqs: &[(&str, &Omq)]) {
        let minimal = if witness.minimal { "none to spare" } else { "not shrunk to the end, since that took too long" };
        let bound = bound.map_or(String::new(), |bound| format!("; the paper's bound is {bound}"));
        self.out.entry("witness", format!("{}, {minimal}{bound}", counted(witness.database.len(), "fact")));
        self.out.entry("checked by", witness.checked_by);
        let database = Arc::new(witness.database.clone());
        let mut violations = Vec::new();
        for (side, omq) in omqs {
            let found = self
                .budget
                .turn(EXTRA, || self.reasoner().violated(&omq.ontology, &database, &self.budget))
                .ok()
                .flatten()
                .unwrap_or_default();
            violations.extend(
                (!found.is_empty())
                    .then(|| format!("{} {side}", listed(found.iter().map(|at| format!("!{}", at + 1))))),
            );
        }
        if !violations.is_empty() {
            self.out.entry("inconsistent", format!("it violates the constraint {}", violations.join(", and ")));
            self.out.field("inconsistent", true);
        }
    }
}
