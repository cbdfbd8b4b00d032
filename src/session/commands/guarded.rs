//! Looking inside the methods for guarded rules: `saturate` and `forest`.

use std::sync::Arc;

use super::Command;
use crate::error::{Result, brief};
use crate::guarded::Parts;
use crate::guarded::types::ForestNode;
use crate::logic::{Omq, Ontology, Pred, Rule};
use crate::regular::{Fit, Local};
use crate::report::{Line, Style, counted, thousands};
use crate::session::{Context, Value};
use crate::syntax::{Args, Names, rule_tag};

pub const COMMANDS: &[Command] = &[
    Command {
        name: "saturate",
        usage: &["saturate OMQ [as NAME]", "saturate ONTOLOGY [as NAME]"],
        summary: "turn guarded or regular rules into a Datalog program",
        details: "The program has the OMQ's answers on every database. A `$tentacle` predicate says that some atoms of the \
            query match below the database, and a `$goal` predicate offers the choice. `$path`, `$way`, `$some` and `$part` \
            predicates stand for chains and for bodies without a guard. `as NAME` defines the program as an OMQ, \
            with the parts `NAME_schema`, `NAME_rules` and `NAME_query`.\n\n\
            Given an ontology, it gives the full rules that derive the same facts on the database. Saturations are kept, and \
            after an edit only the existential rules that it touches are done again.",
        example: "saturate Q as Flat\nequiv Q Flat",
        run: saturate,
    },
    Command {
        name: "forest",
        usage: &["forest ONTOLOGY DATABASE"],
        summary: "show the whole guarded chase, with repeats folded",
        details: "Each node is a firing of an existential rule, with the facts that it makes and those derived from them. Its \
            type is its rule and the facts on its frontier that its subtree reads. A node whose type came before points back \
            to it, so an infinite chase is seen whole. Every trigger fires, as in the Skolem chase.",
        example: "forest O D",
        run: forest,
    },
];

impl Context<'_> {
    /// Refuses rules that have no exact encoding, naming the first that is at fault. `user` is what needs one.
    pub fn require_regular(&self, span: &str, rules: &[Rule], user: &str) -> Result<()> {
        let Fit::Partial(irregular) = Fit::of(rules, &self.budget)? else { return Ok(()) };
        let error =
            self.error(span, format!("{user} needs regular rules, but rule {} breaks that", rule_tag(&irregular[0])));
        Err(error.hint(format!("`classify` says why; the rule is {}", brief(&self.names().tgd(&irregular[0])))))
    }

    /// Says which atoms of the query each of some tentacle predicates stands for.
    pub fn report_parts(&mut self, parts: &Parts, wanted: impl Fn(Pred) -> bool) {
        let names = self.names();
        let shown: Vec<_> = parts.iter().filter(|part| wanted(part.head.pred)).collect();
        let rows = shown.iter().map(|part| {
            let cq = &parts.goals[part.disjunct].cq;
            let vars = cq.names().spelled(cq.var_count());
            vec![
                Line::logic(names.atom(&part.head, &vars)),
                Line::logic(names.atoms(part.atoms.ones().map(|at| &cq.body()[at]), &vars)),
            ]
        });
        self.out.table(&["predicate", "these atoms of the query match"], shown.len(), rows);
    }
}

fn report_program(cx: &mut Context<'_>, title: &str, rules: &[Rule], source: &[Rule], redone: usize) {
    let names = cx.names();
    cx.out.heading(format!("Saturation of {title}: {}", counted(rules.len(), "full rule")));
    let origin = |rule: &Rule| if rule.number == 0 { Line::faint("goal") } else { rule.number.into() };
    cx.out.table(
        &["from", "rule"],
        rules.len(),
        rules.iter().map(|rule| vec![origin(rule), Line::logic(names.tgd(rule) + ".")]),
    );
    let existential = source.iter().filter(|rule| !rule.is_full()).count();
    if redone < existential {
        cx.out.note(format!(
            "The work on {} of {} was kept from earlier.",
            thousands(existential - redone),
            counted(existential, "existential rule")
        ));
    }
    cx.out.count(rules.len(), true);
    cx.out.field("statistics", serde_json::json!({"redone": redone}));
    cx.list_tgds(rules.to_vec());
}

/// The rules without their sources' labels, which several of them would share.
fn as_ontology(rules: &[Rule]) -> Ontology {
    Ontology::new(rules.iter().map(|rule| Rule { label: None, ..rule.clone() }).collect(), Vec::new())
}

fn saturate<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let names_ontology = |name| {
        name == "none" || cx.state().get(name).is_some_and(|entry| entry.value.kind() == Ontology::default().kind())
    };
    if args.peek_name().is_some_and(names_ontology) || args.clone().omq().is_err() && args.rest().starts_with('{') {
        return saturate_ontology(cx, args);
    }
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let query = cx.omq(&omq)?;
    let rules = query.omq.relevant_rules();
    cx.require_regular(omq.span, &rules, "`saturate`")?;
    let saturated = cx.reasoner().saturate(&query.omq, &rules, &cx.budget)?;
    let program = &saturated.program;
    report_program(cx, &query.title, &program.rules, &rules, saturated.redone);
    cx.out.entry("goal", Line::logic(cx.names().ucq(&query.query_name, &program.goal)));
    cx.report_parts(&saturated.parts, |pred| program.rules.iter().any(|rule| rule.head()[0].pred == pred));
    cx.report_subject(&query);
    let flat = Omq { ontology: Arc::new(as_ontology(&program.rules)), ..query.omq.with_query(program.goal.clone()) };
    alias.map_or(Ok(()), |name| cx.define_omq(name, &flat))
}

fn saturate_ontology<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (expr, alias) = (args.ontology()?, args.alias()?);
    args.end()?;
    let ontology = cx.ontology(&expr)?;
    cx.require_regular(expr.span, ontology.rules(), "`saturate`")?;
    let (rules, redone) = cx.reasoner().saturate_rules(&ontology, &cx.budget)?;
    report_program(cx, &cx.operand_label(expr.span), &rules, ontology.rules(), redone);
    alias.map_or(Ok(()), |name| cx.define(name, Arc::new(as_ontology(&rules))))
}

fn node_line(names: &Names, number: usize, node: &ForestNode) -> Line {
    let facts =
        |facts: &[crate::logic::Atom]| Line::logic(crate::report::listed(facts.iter().map(|fact| names.fact(fact))));
    let mut line = Line::styled(Style::Strong, format!("{number} ")).and(facts(&node.made));
    line = match &node.rule {
        None => line.and(Line::faint(if node.made.is_empty() { "the empty database" } else { "  the database" })),
        Some(rule) if node.trigger.is_empty() => line.and(Line::faint(format!("  rule {}", rule_tag(rule)))),
        Some(rule) => line.and(Line::faint(format!("  rule {} on {}", rule_tag(rule), names.facts(&node.trigger)))),
    };
    if !node.given.is_empty() {
        line = line.and(Line::faint(", given ")).and(facts(&node.given));
    }
    match node.repeats {
        Some(first) => line.and(Line::styled(Style::Unsure, format!("  ↑ as node {first}"))),
        None if node.derived.is_empty() => line,
        None => line.and(Line::faint("; then ")).and(facts(&node.derived)),
    }
}

/// Reads an ontology and a database, and returns their forest with its title.
pub fn read_forest<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(String, Vec<ForestNode>)> {
    let (ontology, database) = args.knowledge_base()?;
    args.end()?;
    let (rules, facts) = cx.knowledge_base(&ontology, &database)?;
    let rules = Local::guarded(rules.rules().to_vec()).map_err(|rule| {
        let error =
            cx.error(ontology.span, format!("`forest` needs guarded rules, but rule {} has no guard", rule_tag(&rule)));
        error.hint(format!("no body atom holds every variable of the body in {}", brief(&cx.names().tgd(&rule))))
    })?;
    let title =
        format!("Guarded chase forest of {} on {}", cx.operand_label(ontology.span), cx.operand_label(database.span));
    Ok((title, cx.reasoner().forest(&rules, &facts, &cx.budget)?))
}

fn forest<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (title, nodes) = read_forest(cx, args)?;
    let (names, types) =
        (cx.names(), nodes.iter().filter(|node| node.rule.is_some() && node.repeats.is_none()).count());
    cx.out.heading(format!("{title}: {}", counted(types, "type")));
    cx.out.tree(nodes.iter().enumerate().map(|(number, node)| (node.depth, node_line(&names, number, node))));
    cx.out.count(types, true);
    Ok(())
}
