//! A witness as a result.

use super::kit::*;
use crate::reason::{self, WitnessBag, WitnessTree};
use crate::report::Block;
use crate::session::results::Spelled;

/// A database with an answer on it.
#[derive(Serialize)]
pub struct Example {
    pub facts: Spelled<Instance>,
    answer: Vec<String>,
}

impl Example {
    pub fn of(cx: &Context<'_>, witness: &reason::Witness) -> Example {
        let (spelling, names) = (cx.spelling(), cx.names());
        Example {
            facts: Spelled(witness.database.clone(), spelling),
            answer: witness
                .answer
                .iter()
                .map(|&term| names.value(term))
                .collect(),
        }
    }
}

#[derive(Serialize)]
pub struct Witnessed {
    witness: Example,
}

impl View for Witnessed {
    fn view(&self, page: &mut Page, names: &Names) {
        page.facts(names, &self.witness.facts.0);
    }
}

/// A mark in JSON, which is there only if a database violates a constraint.
#[derive(Serialize)]
pub struct Inconsistent {
    pub inconsistent: bool,
}

/// "has the answer (a)", or for a Boolean query "is true".
pub fn answer_phrase(names: &Names, answer: &[Term]) -> String {
    if answer.is_empty() {
        "is true".to_owned()
    } else {
        format!("has the answer {}", names.tuple(answer))
    }
}

/// `!1, !3`, for the constraints at some places.
pub fn constraint_numbers(places: &[usize]) -> String {
    listed(places.iter().map(|at| format!("!{}", at + 1)))
}

impl View for WitnessTree {
    fn view(&self, page: &mut Page, names: &Names) {
        page.text(match self.is_c_tree {
            true => "It is a C-tree, with this core and these guarded bags:",
            false => "Its proof gives this tree decomposition:",
        });
        page.tree(self.bags.iter().map(
            |WitnessBag {
                 depth,
                 terms,
                 facts,
             }| {
                let kind = if self.is_c_tree && *depth == 0 {
                    "core "
                } else {
                    ""
                };
                (
                    *depth,
                    Line::faint(format!("{kind}{{{}}}  ", names.terms(terms)))
                        .and(Line::logic(names.facts(facts))),
                )
            },
        ));
    }
}

impl Context<'_> {
    /// Lets `witness` name the database, and `alias` too.
    pub fn witnessed(
        &mut self,
        witness: &reason::Witness,
        alias: Option<&str>,
    ) -> Result<Witnessed> {
        self.set_witness(witness.database.clone());
        alias.map_or(Ok(()), |name| {
            self.bind(name, Arc::new(witness.database.clone()))
        })?;
        self.note_witness(alias, "this database");
        Ok(Witnessed {
            witness: Example::of(self, witness),
        })
    }

    /// How `omq` derives a witness's answer, under a `title`.
    pub fn derivation(
        &self,
        title: &str,
        omq: impl Into<OmqWithEgds>,
        witness: &reason::Witness,
    ) -> Report {
        let proof = self.reasoner().derivation(omq, witness, &self.budget);
        proof
            .map(|proof| Report::default().text(title).and(self.derived(proof)))
            .unwrap_or_default()
    }

    /// A witness's size, how it was checked, and the constraints of each of some named theories that it violates.
    pub fn credentials(
        &self,
        witness: &reason::Witness,
        bound: Option<&str>,
        theories: &[(String, &Arc<Theory>)],
    ) -> Report {
        let minimal = if witness.minimal {
            "and each is needed"
        } else {
            "not shrunk to the end, since that took too long"
        };
        let bound = bound.map_or(String::new(), |bound| {
            format!("; the paper's bound is {bound}")
        });
        let size = format!(
            "{}, {minimal}{bound}",
            counted(witness.database.len(), "fact")
        );
        let (report, size) = (Report::default(), Block::entry("witness", size));
        let report = if witness.minimal {
            report.detailing(size)
        } else {
            report.showing(size)
        };
        let report = report.detailing(Block::entry("checked by", witness.checked_by.to_string()));
        let database = Arc::new(witness.database.clone());
        let violations = theories.iter().filter_map(|(name, theory)| {
            let places = self
                .reasoner()
                .violated_if_quick(theory, &database, &self.budget)?;
            (!places.is_empty()).then(|| format!("{} {name}", constraint_numbers(&places)))
        });
        match joined(violations, ", and ") {
            none if none.is_empty() => report,
            some => report
                .showing(Block::entry(
                    "inconsistent",
                    format!("it violates the constraint {some}"),
                ))
                .recording(Inconsistent { inconsistent: true }),
        }
    }
}
