//! Schemas, ontologies, queries and databases as named objects.

use super::views::rule_json;
use super::{Context, Saver, Value, Vocabulary};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Atom, Ontology, Pred, Schema, Ucq};
use crate::report::{Line, counted};
use crate::syntax::Args;

/// Reads `about PREDICATE`, which narrows a listing to what mentions it.
fn about<'a>(cx: &Context<'a>, args: &mut Args<'a>, among: &Schema) -> Result<impl Fn(Pred) -> bool + use<>> {
    let wanted = if args.keyword("about") { Some(cx.preds_matching(&args.pred()?, among)?) } else { None };
    Ok(move |pred| wanted.as_ref().is_none_or(|wanted| wanted.contains(&pred)))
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

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
        let names = cx.names();
        cx.out.heading(format!("schema {name}: {}", self.summary()));
        let lines = self.as_slice().iter().map(|&pred| names.pred_with_arity(pred)).collect::<Vec<_>>();
        let per_line = (72 / lines.iter().map(|pred| pred.len() + 2).max().unwrap_or(1)).max(1);
        cx.out.code(lines.len().div_ceil(per_line), lines.chunks(per_line).map(|preds| preds.join(", ")));
        cx.report_labels(self.iter().copied().take(cx.out.rows), []);
        cx.out.count(self.len(), true);
        cx.out.field("predicates", lines);
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("schema {name} {}", saver.names.schema(self))
    }
}

impl Value for Ontology {
    fn kind(&self) -> &'static str {
        "ontology"
    }

    fn summary(&self) -> String {
        match self.constraints().len() {
            0 => counted(self.rules().len(), "rule"),
            constraints => format!("{}, {}", counted(self.rules().len(), "rule"), counted(constraints, "constraint")),
        }
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.preds().iter().copied(), self.constants())
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
        if cx.show_notes(name, &self.notes, args)? {
            return Ok(());
        }
        let picked = match args.at_end() || args.peek_name() == Some("about") {
            true => None,
            false => Some(cx.select(self, &[args.item()?])?),
        };
        let wanted = about(cx, args, self.preds())?;
        let mentions = |atoms: &[Atom]| atoms.iter().any(|atom| wanted(atom.pred));
        let rules = self
            .rules()
            .iter()
            .filter(|rule| picked.as_ref().is_none_or(|(rules, _)| rules.contains(&(rule.number - 1))));
        let rules: Vec<_> = rules.filter(|rule| mentions(rule.body()) || mentions(rule.head())).collect();
        let constraints = self.constraints().iter().enumerate();
        let constraints: Vec<_> = constraints
            .filter(|(at, constraint)| {
                picked.as_ref().is_none_or(|(_, constraints)| constraints.contains(at))
                    && (constraint.body.body().is_empty() || mentions(constraint.body.body()))
            })
            .collect();
        let (names, total) = (cx.names(), rules.len() + constraints.len());
        cx.out.heading(format!("ontology {name}: {}", self.summary()));
        cx.out.count(rules.len(), true);
        cx.list_tgds(rules.iter().map(|&rule| rule.clone()).collect());
        let (printer, listed) =
            (names.clone(), Vec::from_iter(constraints.iter().map(|&(at, it)| (at + 1, it.clone()))));
        cx.out.list("constraints", listed.len(), move |items| {
            items.extend(
                listed
                    .iter()
                    .map(|(number, it)| rule_json(*number, it.label.as_deref(), printer.body(&it.body) + " -> false")),
            );
        });
        let constrained = constraints.iter().flat_map(|(_, constraint)| constraint.body.body());
        let shown: Vec<&Atom> = rules.iter().take(cx.out.rows).flat_map(|rule| rule.atoms()).collect();
        let shown = [shown, constrained.take(cx.out.rows.saturating_sub(rules.len())).collect()].concat();
        let rules = rules.into_iter().map(|rule| vec![rule.number.into(), Line::logic(names.rule(rule))]);
        let constraints = constraints
            .into_iter()
            .map(|(at, c)| vec![format!("!{}", at + 1).into(), Line::logic(names.constraint(c))]);
        cx.out.table(&["#", "rule"], total, rules.chain(constraints));
        cx.report_labels_in(shown);
        if !self.notes.left_out.is_empty() {
            let count = counted(self.notes.left_out.len(), "axiom");
            cx.out.note(format!("The import left out {count}; `show {name} omitted` lists them."));
        }
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("ontology {name} {}", saver.ontology_block(self))
    }
}

impl Value for Ucq {
    fn kind(&self) -> &'static str {
        "query"
    }

    fn summary(&self) -> String {
        let arity = if self.arity() == 0 { "Boolean".to_owned() } else { format!("arity {}", self.arity()) };
        match self.disjuncts() {
            [cq] => format!("{arity}, {}", counted(cq.body().len(), "atom")),
            disjuncts => format!("{arity}, {}", counted(disjuncts.len(), "CQ")),
        }
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::new(self.atoms().map(|atom| atom.pred), self.constants())
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
        cx.out.heading(format!("query {name}: {}", self.summary()));
        cx.report_ucq(name, self, true);
        cx.report_labels_in(self.disjuncts().iter().take(cx.out.rows).flat_map(|cq| cq.body()));
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("query {}.", saver.names.disjuncts(name, self).join(" |\n  "))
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

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
        let shown = self.restricted(about(cx, args, &self.preds().collect())?);
        cx.out.heading(format!("database {name}: {}", self.summary()));
        cx.report_facts(&shown);
        cx.report_labels_in(shown.facts().take(cx.out.rows));
        cx.out.count(shown.len(), true);
        cx.list_instance(&shown);
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        format!("database {name} {}", saver.block(saver.names.fact_lines(self)))
    }
}
