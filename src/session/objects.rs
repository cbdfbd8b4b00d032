//! Schemas, ontologies, queries and databases as named objects.

use std::sync::Arc;

use serde::Serialize;

use super::results::NumberedRule;
use super::{Context, Saver, Selection, Value, Vocabulary};
use crate::engine::Instance;
use crate::error::{Result, brief};
use crate::logic::{
    Atom, Constraint, Counts, Egd, Ontology, Pred, Rule, Schema, Theory, Ucq, is_import,
    local_name, renamed,
};
use crate::report::{Line, List, Page, Report, View, counted, joined, row, thousands};
use crate::syntax::Names;

#[derive(Serialize)]
struct Predicates {
    predicates: List<Pred, String>,
}

impl View for Predicates {
    fn view(&self, page: &mut Page, names: &Names) {
        let preds: Vec<String> = self
            .predicates
            .iter()
            .map(|&pred| names.pred_with_arity(pred))
            .collect();
        let per_line = (72 / preds.iter().map(|pred| pred.len() + 2).max().unwrap_or(1)).max(1);
        page.code(
            preds.len().div_ceil(per_line),
            preds.chunks(per_line).map(|preds| preds.join(", ")),
        );
        page.labels(names, self.predicates.iter().copied().take(page.rows), []);
    }
}

impl Value for Schema {
    fn kind(&self) -> &'static str {
        "schema"
    }

    fn summary(&self) -> String {
        counted(self.len(), "predicate")
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.iter().copied(), std::iter::empty())
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        _: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let predicates = cx.list(self.iter().copied().collect(), |names, &pred| {
            names.pred_with_arity(pred)
        });
        Ok(Report::of(Predicates { predicates })
            .counting(self.len(), true)
            .titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("schema {name} {}", saver.names.schema(self))
    }
}

#[derive(Serialize)]
struct Rules {
    tgds: List<Rule, NumberedRule>,
    /// Each with its number.
    constraints: List<(usize, Constraint), NumberedRule>,
    egds: List<Egd, NumberedRule>,
    #[serde(skip)]
    theory: Arc<Theory>,
    /// Whether a rule is shown in description logic, where it has such a form.
    #[serde(skip)]
    as_axioms: bool,
}

impl View for Rules {
    fn view(&self, page: &mut Page, names: &Names) {
        let headings = self.theory.headings();
        if !headings.is_empty() {
            page.code(
                headings.len(),
                headings
                    .iter()
                    .map(|(&pred, attributes)| names.heading(pred, attributes)),
            );
        }
        let egds = self
            .egds
            .iter()
            .map(|egd| row![format!("={}", egd.number), Line::logic(names.egd(egd))]);
        let shown = self
            .tgds
            .iter()
            .take(if self.as_axioms { page.rows } else { 0 });
        let roles = names.evident_roles(shown.map(|rule| &*rule.tgd));
        let axiom = |label, body, head| {
            self.as_axioms
                .then(|| names.axiom(label, body, head, &roles))
                .flatten()
        };
        let rules = self.tgds.iter().map(|rule| {
            row![
                rule.number,
                Line::logic(
                    axiom(rule.label.as_deref(), rule.body(), rule.head())
                        .unwrap_or_else(|| names.rule(rule))
                )
            ]
        });
        let constraints = self.constraints.iter().map(|(at, it)| {
            row![
                format!("!{at}"),
                Line::logic(
                    axiom(it.label.as_deref(), it.body.body(), &[])
                        .unwrap_or_else(|| names.constraint(it))
                )
            ]
        });
        page.table(
            &["#", "rule"],
            self.tgds.len() + self.constraints.len() + self.egds.len(),
            rules.chain(constraints).chain(egds),
        );
        let constraints = self
            .constraints
            .iter()
            .take(page.rows.saturating_sub(self.tgds.len()));
        let atoms = self
            .tgds
            .iter()
            .take(page.rows)
            .flat_map(|rule| rule.atoms());
        page.labels_in(
            names,
            atoms.chain(constraints.flat_map(|(_, constraint)| constraint.body.body())),
        );
    }
}

/// What an import noted, each entry as a key and a text.
#[derive(Serialize)]
#[serde(untagged)]
enum Noted {
    Omitted { omitted: Vec<(String, String)> },
    Labels { labels: Vec<(String, String)> },
}

impl View for Noted {
    fn view(&self, page: &mut Page, names: &Names) {
        match self {
            Noted::Omitted { omitted } => {
                page.table_of(&["why", "axiom"], omitted, |(why, axiom)| {
                    row![&**why, brief(axiom)]
                })
            }
            Noted::Labels { labels } => {
                page.table_of(&["name", "label"], labels, |(iri, label)| {
                    row![Line::logic(names.iri(iri)), &**label]
                });
            }
        }
    }
}

/// The `omitted` axioms or the `labels` of an import that hold all of some `words`.
fn show_notes(ontology: &Ontology, name: &str, part: &str, words: &str) -> Report {
    let short = |(kind, axiom): &(String, String)| {
        (
            kind.clone(),
            renamed(axiom, |iri| local_name(iri).to_owned()),
        )
    };
    let left_out: Vec<_> = ontology.notes.left_out.iter().map(short).collect();
    let (entries, words) = (
        if part == "labels" {
            &ontology.notes.labels
        } else {
            &left_out
        },
        words.to_lowercase(),
    );
    let matches = |(key, text): &&(String, String)| {
        let text = format!("{} {text}", local_name(key)).to_lowercase();
        words.split_whitespace().all(|word| text.contains(word))
    };
    let mut found: Vec<(String, String)> = entries.iter().filter(matches).cloned().collect();
    let (count, among) = (
        found.len(),
        if words.is_empty() {
            String::new()
        } else {
            format!(" of {}", thousands(entries.len()))
        },
    );
    let (noted, what) = if part == "labels" {
        found.sort_by_cached_key(|(_, label)| {
            (label.len() * usize::from(!words.is_empty()), label.clone())
        });
        (
            Noted::Labels { labels: found },
            format!("{}{among}", counted(count, "label")),
        )
    } else {
        found.sort_by(|one, other| one.0.cmp(&other.0));
        let imports = found.iter().filter(|(kind, _)| is_import(kind)).count();
        let mut what = format!(
            "{}{among} beyond the rules",
            counted(count - imports, "axiom")
        );
        if imports > 0 {
            what += &format!(", and {} not read", counted(imports, "import"));
        }
        (Noted::Omitted { omitted: found }, what)
    };
    Report::of(noted)
        .counting(count, true)
        .titled(format!("ontology {name}: {what}"))
}

impl Value for Theory {
    fn kind(&self) -> &'static str {
        "ontology"
    }

    fn summary(&self) -> String {
        let Counts {
            rules,
            constraints,
            egds,
        } = self.counts();
        let others = self.notes().map(|notes| notes.beyond_rules().count()).sum();
        let counts = [
            (rules, "rule"),
            (constraints, "constraint"),
            (egds, "egd"),
            (others, "other axiom"),
        ]
        .into_iter();
        let counts = counts.filter(|&(count, noun)| count > 0 || (noun == "rule" && egds == 0));
        joined(counts.map(|(count, noun)| counted(count, noun)), ", ")
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.preds().iter().copied(), self.constants())
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let ontology = self.without_egds();
        if let Some(part) = asked.word(&["omitted", "labels"]) {
            return Ok(show_notes(
                ontology,
                name,
                part,
                asked.words.take().map_or("", |words| &words.value),
            ));
        }
        let as_axioms = asked.word(&["dl"]).is_some();
        let picked = asked
            .item
            .take()
            .map(|item| cx.select(&self, std::slice::from_ref(item)))
            .transpose()?;
        let wanted = asked.about(cx, self.preds())?;
        let mentions = |atoms: &[Atom]| atoms.iter().any(|atom| wanted(atom.pred));
        let rules = ontology.rules().iter().enumerate().filter(|(at, rule)| {
            picked
                .as_ref()
                .is_none_or(|picked| picked.rules.contains(at))
                && (mentions(rule.body()) || mentions(rule.head()))
        });
        let constraints =
            ontology
                .constraints()
                .iter()
                .enumerate()
                .filter(|(at, Constraint { body, .. })| {
                    picked
                        .as_ref()
                        .is_none_or(|picked| picked.constraints.contains(at))
                        && (body.body().is_empty() || mentions(body.body()))
                });
        let egds = self.egds().iter().filter(|egd| {
            picked
                .as_ref()
                .is_none_or(|picked| picked.egds.contains(&(egd.number - 1)))
                && (egd.body().is_empty() || mentions(egd.body()))
        });
        let egds = cx.list(egds.cloned().collect(), NumberedRule::of_egd);
        let spell = |names: &Names, (number, it): &(usize, Constraint)| NumberedRule {
            number: *number,
            label: it.label.as_deref().map(Into::into),
            text: names.body(&it.body) + " -> false",
        };
        let tgds = cx.list(
            rules.map(|(_, rule)| rule.clone()).collect(),
            NumberedRule::of,
        );
        let constraints = cx.list(
            constraints.map(|(at, it)| (at + 1, it.clone())).collect(),
            spell,
        );
        let left_out = ontology.notes.left_out.iter();
        if let count @ 1.. = left_out.filter(|(kind, _)| !is_import(kind)).count() {
            let count = counted(count, "axiom");
            cx.remark(format!(
                "The rules do not say all of {count}; `show {name} omitted` lists them."
            ));
        }
        let rules = Rules {
            tgds,
            constraints,
            egds,
            theory: self.clone(),
            as_axioms,
        };
        Ok(Report::default()
            .counting(rules.tgds.len(), true)
            .and(rules)
            .titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("ontology {name} {}", saver.theory_block(self))
    }
}

impl Value for Ucq {
    fn kind(&self) -> &'static str {
        "query"
    }

    fn summary(&self) -> String {
        let arity = if self.arity() == 0 {
            "Boolean".to_owned()
        } else {
            format!("arity {}", self.arity())
        };
        match self.disjuncts() {
            [cq] => format!("{arity}, {}", counted(cq.body().len(), "atom")),
            disjuncts => format!("{arity}, {}", counted(disjuncts.len(), "CQ")),
        }
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.atoms().map(|atom| atom.pred), self.constants())
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        _: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        Ok(cx.union(name, &self, true).titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!(
            "query {}.",
            saver.names.disjuncts(name, self).join(" |\n  ")
        )
    }
}

impl Value for Instance {
    fn kind(&self) -> &'static str {
        "database"
    }

    fn summary(&self) -> String {
        counted(self.len(), "fact")
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.preds(), self.terms())
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let shown = self.restricted(asked.about(cx, &self.preds().collect())?);
        Ok(Report::of(cx.facts(&shown))
            .counting(shown.len(), true)
            .titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!(
            "database {name} {}",
            saver.block(saver.names.fact_lines(self))
        )
    }
}
