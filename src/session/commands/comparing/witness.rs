//! Showing a witness.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use crate::analysis::Witness;
use crate::engine::Instance;
use crate::error::Result;
use crate::guarded::table::Expansion;
use crate::logic::{Omq, OrderedSet, Term};
use crate::report::{Line, counted, listed};
use crate::session::Context;
use crate::session::commands::reasoning::violated;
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

/// A bag of a tree decomposition: its depth, its terms, and the facts that are placed in it.
type Bag = (usize, OrderedSet<Term>, Vec<crate::logic::Atom>);

/// The bags of a proof tree, cut to what is left of it in `database`. A bag within its parent is merged into it.
fn decomposition(expansion: &Expansion, database: &Instance) -> Vec<Bag> {
    let (domain, mut placed) = (database.domain(), OrderedSet::default());
    let (mut bags, mut merged_into): (Vec<Bag>, Vec<usize>) = Default::default();
    for bag in &expansion.bags {
        let terms: OrderedSet<Term> = bag.terms.iter().copied().filter(|term| domain.contains(term)).collect();
        let facts = bag.facts.iter().filter(|fact| database.contains(fact) && placed.insert(*fact)).cloned();
        let parent = bag.parent.map(|parent| merged_into[parent]);
        match parent {
            Some(parent) if terms.is_subset(&bags[parent].1) => {
                bags[parent].2.extend(facts);
                merged_into.push(parent);
            }
            _ => {
                merged_into.push(bags.len());
                bags.push((parent.map_or(0, |parent| bags[parent].0 + 1), terms, facts.collect()));
            }
        }
    }
    bags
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
        let Some(expansion) = &witness.expansion else { return };
        let (bags, names) = (decomposition(expansion, &witness.database), self.names());
        if bags.len() < 2 {
            return;
        }
        let guarded =
            |(_, terms, _): &Bag| witness.database.facts().any(|fact| terms.iter().all(|&term| fact.has(term)));
        let guarded_here =
            |bag: &Bag| bag.2.iter().any(|fact| bag.1.iter().all(|&term| fact.has(term))) || guarded(bag);
        let is_c_tree = bags[1..].iter().all(guarded_here);
        self.out.text(if is_c_tree {
            "It is a C-tree, with this core and these guarded bags:"
        } else {
            "Its proof gives this tree decomposition:"
        });
        self.out.tree(bags.iter().map(|(depth, terms, facts)| {
            let kind = if is_c_tree && *depth == 0 { "core " } else { "" };
            let terms = terms.iter().map(|&term| names.term(term)).collect::<Vec<_>>().join(", ");
            (*depth, Line::faint(format!("{kind}{{{terms}}}  ")).and(Line::logic(names.facts(facts))))
        }));
    }

    /// The witness's size, how it was checked, and the constraints of `omqs` that it violates.
    pub fn report_witness_facts(&mut self, witness: &Witness, bound: Option<String>, omqs: &[(&str, &Omq)]) {
        let minimal = if witness.minimal { "none to spare" } else { "not shrunk to the end, since the time ran out" };
        let bound = bound.map_or(String::new(), |bound| format!("; the paper's bound is {bound}"));
        self.out.entry("witness", format!("{}, {minimal}{bound}", counted(witness.database.len(), "fact")));
        self.out.entry("checked by", witness.checked_by);
        let database = Arc::new(witness.database.clone());
        let mut violations = Vec::new();
        for (side, omq) in omqs {
            let found = self.budget.turn(EXTRA, || violated(self, omq, &database)).ok().flatten().unwrap_or_default();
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
