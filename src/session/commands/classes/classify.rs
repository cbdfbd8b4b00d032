//! The report of `classify`: each class with its reason, and what follows.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::classify::{
    Cause, Classes, Marking, Positions, PredicateGraph, containment_complexity, cyclic_term, dependency_cycle,
    is_frontier_guarded, is_lossless,
};
use crate::error::Result;
use crate::logic::{Atom, Ontology, Rule, Term};
use crate::report::{Line, Style, counted, listed};
use crate::session::named_omq::OmqDefinition;
use crate::session::{Context, Value};
use crate::syntax::{Args, Names, rule_tag};

/// Up to this many rules, the details come unasked.
const FEW: usize = 12;
/// The steps that each criterion of termination may take. `classify` should answer at once.
const TURN: u64 = 20_000_000;

/// A class, and whether the rules are in it; `None` if the budget ended first.
struct Row {
    key: &'static str,
    holds: Option<bool>,
    reason: String,
}

/// The row of a class that holds unless there is a `fault`.
fn row(key: &'static str, fault: Option<String>, otherwise: &str) -> Row {
    Row { key, holds: Some(fault.is_none()), reason: fault.unwrap_or_else(|| otherwise.to_owned()) }
}

/// `linear, sticky, guarded`.
pub fn members(classes: Classes) -> String {
    let members: Vec<String> =
        classes.members().map(|class| class.to_string()).chain(classes.full.then(|| "full".into())).collect();
    if members.is_empty() { "in none of the paper's classes".to_owned() } else { members.join(", ") }
}

fn spelled(rule: &Rule, vars: impl IntoIterator<Item = usize>) -> String {
    let names = rule.names().spelled(rule.var_count());
    listed(vars.into_iter().map(|var| names[var].clone()))
}

/// The items of a cycle joined by arrows, back to the first. A long one loses its middle.
fn around(mut items: Vec<String>) -> String {
    if items.len() > 7 {
        let skipped = items.len() - 6;
        items.splice(4..4 + skipped, [format!("({skipped} more)")]);
    }
    items.iter().chain(items.first()).map(String::as_str).collect::<Vec<_>>().join(" → ")
}

struct Reasons<'a> {
    rules: &'a [Rule],
    names: Names,
    graph: PredicateGraph,
    marking: Marking<'a>,
    positions: Positions<'a>,
}

impl Reasons<'_> {
    fn atom(&self, rule: &Rule, atom: &Atom) -> String {
        self.names.atom(atom, &rule.names().spelled(rule.var_count()))
    }

    /// What is wrong with the first rule that fails `test`, and how many more fail.
    fn offender(&self, test: impl Fn(&Rule) -> bool, fault: impl Fn(&Rule) -> String) -> Option<String> {
        let mut failing = self.rules.iter().filter(|rule| !test(rule));
        let first = failing.next()?;
        let more = match failing.count() {
            0 => String::new(),
            more => format!(" ({} too)", counted(more, "more rule")),
        };
        Some(format!("rule {} {}{more}", rule_tag(first), fault(first)))
    }

    fn join(&self, (rule, var): (usize, usize)) -> String {
        let rule = &self.rules[rule];
        let atoms =
            listed(rule.body().iter().filter(|atom| atom.has(Term::var(var))).map(|atom| self.atom(rule, atom)));
        format!("rule {} joins on the marked variable {} in {atoms}", rule_tag(rule), spelled(rule, [var]))
    }

    fn classes(&self, budget: &Budget) -> Limited<Vec<Row>> {
        let unheld = |rule: &Rule, vars: Vec<usize>| format!("has no body atom with all of {}", spelled(rule, vars));
        let linear = self.offender(|rule| rule.is_linear(), |rule| format!("has {} body atoms", rule.body().len()));
        let guarded = self.offender(|rule| rule.is_guarded(), |rule| unheld(rule, rule.universals().collect()));
        let cycle = self.graph.cycle().map(|cycle| {
            let rules = listed(cycle.iter().map(|&(_, rule)| (rule + 1).to_string()));
            let preds = around(cycle.iter().map(|&(pred, _)| self.names.pred(pred)).collect());
            format!("{preds}, by rule{} {rules}", if cycle.len() > 1 { "s" } else { "" })
        });
        let full =
            self.offender(|rule| rule.is_full(), |rule| format!("invents {}", spelled(rule, rule.existentials())));
        let lossless = self.offender(
            |rule| is_lossless(rule),
            |rule| {
                let lost = rule.universals().filter(|&var| rule.head().iter().any(|atom| !atom.has(Term::var(var))));
                format!("has a head atom without {}", spelled(rule, lost.take(1)))
            },
        );
        let frontier = self.offender(|rule| is_frontier_guarded(rule), |rule| unheld(rule, rule.frontier()));
        let weakly_guarded = self.positions.weakly_unguarded(budget)?.map(|(rule, vars)| {
            format!("rule {} {}, which can be nulls", rule_tag(&self.rules[rule]), unheld(&self.rules[rule], vars))
        });
        let weakly_sticky = self.positions.first_unbounded(self.marking.marked_joins());
        let weakly_sticky = weakly_sticky.map(|join| format!("{}, at positions of infinite rank", self.join(join)));
        Ok(vec![
            row("linear", linear, "no rule has two body atoms"),
            row("guarded", guarded, "in each rule, one body atom has all the body's variables"),
            row("non_recursive", cycle, "no predicate depends on itself"),
            row(
                "sticky",
                self.marking.marked_joins().next().map(|join| self.join(join)),
                "no marked variable occurs twice in a body",
            ),
            row("full", full, "no rule invents a null"),
            row("lossless", lossless, "each head atom has all the body's variables"),
            row("frontier_guarded", frontier, "in each rule, one body atom has all the variables that reach the head"),
            row(
                "weakly_guarded",
                weakly_guarded,
                "in each rule, one body atom has all the variables that can be nulls",
            ),
            row("weakly_sticky", weakly_sticky, "no marked join is only on positions of infinite rank"),
        ])
    }

    fn termination(&self, budget: &Budget) -> Limited<Vec<Row>> {
        let position = |at| super::dependencies::position_text(&self.names, at);
        let variable =
            |(rule, var): (usize, usize)| format!("{} of rule {}", spelled(&self.rules[rule], [var]), rule + 1);
        let bounded = |key, found: Option<Option<String>>, otherwise| match found {
            Some(fault) => row(key, fault, otherwise),
            None => Row { key, holds: None, reason: "the test takes too long".to_owned() },
        };
        let weak = self.positions.special_cycle().map(|cycle| {
            let path = around(cycle.iter().map(|flow| position(flow.from)).collect());
            format!("{path}, where rule {} puts a new null at {}", cycle[0].rule + 1, position(cycle[0].to))
        });
        let joint = budget.turn(TURN, || self.positions.joint_cycle(budget))?.map(|cycle| {
            cycle.map(|cycle| {
                format!("each null can lead to the next: {}", around(cycle.into_iter().map(variable).collect()))
            })
        });
        let dependencies = budget.turn(TURN, || dependency_cycle(self.rules, budget))?.map(|cycle| {
            cycle.map(|cycle| {
                format!(
                    "each rule can trigger the next: {}",
                    around(cycle.iter().map(|rule| (rule + 1).to_string()).collect())
                )
            })
        });
        let faithful = match joint {
            Some(None) => row("model_faithful_acyclic", None, "jointly acyclic rules always are"),
            _ => {
                let nested = |var| format!("on the critical instance, a null for {} leads to another", variable(var));
                let found = budget.turn(TURN, || cyclic_term(self.rules, budget))?.map(|found| found.map(nested));
                bounded(
                    "model_faithful_acyclic",
                    found,
                    "the Skolem chase of the critical instance nests no function in itself",
                )
            }
        };
        Ok(vec![
            row("weakly_acyclic", weak, "no cycle of positions passes through a new null"),
            bounded("jointly_acyclic", joint, "no null can lead to another for the same variable"),
            bounded("acyclic_dependencies", dependencies, "no rule can trigger itself, even through others"),
            faithful,
        ])
    }

    fn report_guards(&self, cx: &mut Context<'_>) {
        cx.out.heading("Guards");
        let rows = self.rules.iter().map(|rule| {
            let guard = match rule.guard() {
                Some(at) => Line::logic(self.atom(rule, &rule.body()[at])),
                None if rule.body().is_empty() => Line::faint("a fact needs none"),
                None => Line::styled(Style::Bad, "none")
                    .and(format!(": no atom has all of {}", spelled(rule, rule.universals()))),
            };
            vec![rule.number.into(), Line::logic(self.names.rule(rule)), guard]
        });
        cx.out.table(&["#", "rule", "guard"], self.rules.len(), rows);
    }

    fn report_marking(&self, cx: &mut Context<'_>) {
        cx.out.heading("Marking");
        let rows = self.marking.marks().iter().map(|mark| {
            let rule = &self.rules[mark.rule];
            let cause = match mark.cause {
                Cause::Dropped { head } => {
                    format!("it is not in the head atom {}", self.atom(rule, &rule.head()[head]))
                }
                Cause::Inherited { head, rule: other, body } => {
                    let other = &self.rules[other];
                    let (head, body) = (self.atom(rule, &rule.head()[head]), self.atom(other, &other.body()[body]));
                    format!("its place in {head} is marked in {body}, in the body of rule {}", other.number)
                }
            };
            vec![(mark.round + 1).into(), rule.number.into(), Line::logic(spelled(rule, [mark.var])), cause.into()]
        });
        cx.out.table(&["round", "rule", "marks", "because"], self.marking.marks().len(), rows);
        match self.marking.marked_joins().next() {
            Some(join) => cx.out.text(format!("Not sticky: {}.", self.join(join))),
            None if self.marking.marks().is_empty() => cx.out.text("Sticky: no variable is marked."),
            None => cx.out.text("Sticky: each marked variable occurs once in its body."),
        }
    }

    fn report_strata(&self, cx: &mut Context<'_>) {
        if let Some(strata) = self.graph.strata() {
            cx.out.heading("Strata");
            let all = cx.out.rows == usize::MAX;
            let rows = strata.iter().enumerate().map(|(level, preds)| {
                let preds = preds.iter().map(|&pred| self.names.pred(pred));
                vec![level.into(), Line::logic(if all { preds.collect::<Vec<_>>().join(", ") } else { listed(preds) })]
            });
            cx.out.table(&["stratum", "predicates"], strata.len(), rows);
        }
    }
}

fn title(key: &str) -> String {
    match key {
        "non_recursive" | "frontier_guarded" | "model_faithful_acyclic" => key.replacen('_', "-", 1).replace('_', " "),
        _ => key.replace('_', " "),
    }
}

fn report_rows(cx: &mut Context<'_>, header: &str, rows: &[Row]) {
    let cells = rows.iter().map(|row| {
        let holds = row.holds.map_or(Line::styled(Style::Unsure, "unknown"), Line::flag);
        vec![title(row.key).into(), holds, row.reason.clone().into()]
    });
    cx.out.table(&[header, "holds", "why"], rows.len(), cells);
}

fn report_meaning(cx: &mut Context<'_>, classes: Classes, ends: bool) {
    cx.out.heading("What this means");
    let (rewritable, decided) = (classes.rewritable(), classes.members().next().is_some());
    let pick =
        |cases: &[(bool, &'static str)], otherwise| cases.iter().find(|case| case.0).map_or(otherwise, |case| case.1);
    let chase = [(ends, "the restricted and the Skolem chase end on every database")];
    cx.out.entry("chase", pick(&chase, "may go on for ever"));
    cx.out.entry(
        "eval",
        pick(&[(decided || ends, "exact")], "sound; exact where the chase or the rewriting happens to end"),
    );
    let rewrite = [
        (rewritable, "ends on every query"),
        (classes.guarded, "ends, with a rewriting or the proof that there is none"),
    ];
    cx.out.entry("rewrite", pick(&rewrite, "may find no end, since a query need not have a UCQ rewriting"));
    let contain = [
        (decided, "exact against linear, guarded, non-recursive and sticky OMQs, on either side"),
        (
            classes.full,
            "exact on the left of a linear, guarded, non-recursive or sticky OMQ, and on the right of a linear, \
             non-recursive or sticky one",
        ),
        (ends, "exact on the right of a linear, non-recursive or sticky OMQ; otherwise it may say unknown"),
    ];
    cx.out.entry("contain", pick(&contain, "looks for a proof and for a counterexample, and may say unknown"));
    let statement = containment_complexity(classes, classes);
    cx.out.entry("complexity", statement.clone());
    cx.out.field("complexity", statement);
    cx.out.field("chase_ends", ends);
}

/// An ontology, or that of an OMQ, with how it was written.
pub fn operand<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(String, Arc<Ontology>)> {
    let entry = args.peek_name().and_then(|name| cx.state().get(name));
    if args.rest().starts_with('(') || entry.is_some_and(|entry| entry.downcast::<OmqDefinition>().is_some()) {
        let resolved = cx.omq(&args.omq()?)?;
        return Ok((resolved.title, resolved.omq.ontology));
    }
    let expr = args.ontology()?;
    Ok((cx.operand_label(expr.span), cx.ontology(&expr)?))
}

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (name, ontology) = operand(cx, args)?;
    let mut asked = [false; 3];
    args.options("`guards`, `marking` or `strata`", |args| Ok(args.flag(["guards", "marking", "strata"], &mut asked)))?;
    let rules = ontology.rules();
    let classes = Classes::of(rules);
    let (graph, marking, positions) = (PredicateGraph::new(rules), Marking::new(rules), Positions::new(rules));
    let reasons = Reasons { rules, names: cx.names(), graph, marking, positions };
    let (rows, criteria) = (reasons.classes(&cx.budget)?, reasons.termination(&cx.budget)?);
    let all = || rows.iter().chain(&criteria);
    cx.out.finding.classes = all().filter_map(|row| Some((row.key, row.holds?))).collect();
    cx.out.field("classes", all().map(|row| (row.key, row.holds)).collect::<serde_json::Value>());
    cx.out.field("reasons", all().map(|row| (row.key, row.reason.clone())).collect::<serde_json::Value>());

    cx.out.heading(format!("{name} ({}): {}", ontology.summary(), members(classes)));
    let whole = asked == [false; 3];
    let [guards, marking, strata] = if whole { [(1..=FEW).contains(&rules.len()); 3] } else { asked };
    if whole {
        report_rows(cx, "class", &rows);
    }
    if guards {
        reasons.report_guards(cx);
    }
    if marking {
        reasons.report_marking(cx);
    }
    if strata {
        reasons.report_strata(cx);
    }
    if !whole {
        if let Some(cycle) = rows.iter().find(|row| strata && row.key == "non_recursive" && !classes.non_recursive) {
            cx.out.text(format!("There are no strata: {}.", cycle.reason));
        }
        return Ok(());
    }
    if rules.len() > FEW {
        cx.out.note("`guards`, `marking` or `strata` at the end of the command shows those details.");
    }
    cx.out.heading("Is the chase sure to end?");
    report_rows(cx, "criterion", &criteria);
    report_meaning(cx, classes, criteria.iter().any(|row| row.holds == Some(true)));
    Ok(())
}
