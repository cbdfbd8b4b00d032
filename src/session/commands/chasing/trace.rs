//! A run of XRewrite as a named object.

use std::sync::Arc;

use crate::budget::Limited;
use crate::error::Result;
use crate::logic::{Cq, Term, Ucq};
use crate::report::{Line, Style, counted};
use crate::session::{Context, Saver, Value, Vocabulary};
use crate::syntax::{Args, Names, rule_tag};
use crate::xrewrite::{Kind, NormalRule, Obstacle, Resolution, Trace, factorizable, obstacle};

#[derive(Clone)]
pub struct NamedTrace {
    pub trace: Trace,
    pub query_name: String,
}

impl Value for NamedTrace {
    fn kind(&self) -> &'static str {
        "trace"
    }

    fn summary(&self) -> String {
        format!("XRewrite, {}{}", totals(&self.trace), if self.trace.is_complete() { ", complete" } else { "" })
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        let omq = self.trace.omq();
        omq.schema.vocabulary().and(&*omq.ontology).and(&*omq.query)
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
        cx.out.heading(format!("trace {name}: {}", self.summary()));
        match args.choice(&["steps", "rules"]) {
            Some("steps") => self.report_steps(cx, (0..self.trace.steps().len()).collect()),
            Some(_) => report_rules(cx, self.trace.rules().iter().collect()),
            None => {
                self.report_cqs(cx);
                self.report_result(cx);
            }
        }
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let omq = self.trace.omq();
        // The query is written out, so that the CQs keep their name.
        let query = saver.names.ucq(&self.query_name, &omq.query);
        let text =
            format!("xrewrite {name} = ({}, {}, {query})", saver.schema(&omq.schema), saver.ontology(&omq.ontology));
        format!("{text}\nstep {name} {}", self.trace.steps().len())
    }

    fn as_query(&self) -> Option<Ucq> {
        Some(self.trace.result())
    }
}

fn totals(trace: &Trace) -> String {
    format!("{}, {}", counted(trace.steps().len(), "step"), counted(trace.cqs().len(), "CQ"))
}

/// `2 [back]`, or `3.1` for a part of a rule.
pub fn normal_tag(rule: &NormalRule) -> String {
    rule.part.map_or_else(|| rule_tag(&rule.rule), |part| format!("{}.{part}", rule.rule.number))
}

fn report_rules(cx: &mut Context<'_>, rules: Vec<&NormalRule>) {
    let names = cx.names();
    let rows = rules.iter().map(|rule| vec![normal_tag(rule).into(), Line::logic(names.tgd(&rule.rule))]);
    cx.out.table(&["#", "rule in normal form"], rules.len(), rows);
}

/// `{x_1↦x, y_1↦y}`.
fn unifier_text(names: &Names, Resolution { unifier, vars, .. }: &Resolution) -> String {
    let moved = (0..vars.len()).filter(|&var| unifier.find(Term::var(var)) != Term::var(var));
    let pairs = moved.map(|var| format!("{}↦{}", vars[var], names.term_in(unifier.find(Term::var(var)), vars)));
    format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
}

fn atoms_text(names: &Names, cq: &Cq, atoms: &[usize]) -> String {
    names.atoms(atoms.iter().map(|&at| &cq.body()[at]), &cq.names().spelled(cq.var_count()))
}

impl NamedTrace {
    /// `r,u`.
    fn labels(&self, cq: usize) -> String {
        let made = if self.trace.cqs()[cq].kind == Kind::Rewriting { 'r' } else { 'f' };
        format!("{made},{}", if self.trace.is_explored(cq) { 'e' } else { 'u' })
    }

    fn report_cqs(&self, cx: &mut Context<'_>) {
        let names = cx.names();
        let rows = self.trace.cqs().iter().enumerate().map(|(at, labelled)| {
            let kept = if self.trace.is_result(at) { Line::flag(true) } else { Line::default() };
            vec![(at + 1).into(), self.labels(at).into(), Line::logic(names.cq(&self.query_name, &labelled.cq)), kept]
        });
        cx.out.table(&["#", "labels", "CQ", "in the result"], self.trace.cqs().len(), rows);
    }

    fn report_result(&self, cx: &mut Context<'_>) {
        let (result, complete) = (self.trace.result(), self.trace.is_complete());
        cx.out.field("steps", self.trace.steps().len());
        if !complete && result.disjuncts().is_empty() {
            cx.out.text("No CQ is over the data schema yet.");
            return cx.list_ucq(&self.query_name, &result, complete);
        }
        cx.out.text(if complete { "The rewriting:" } else { "The rewriting so far:" });
        cx.report_ucq(&self.query_name, &result, complete);
    }

    fn report_steps(&self, cx: &mut Context<'_>, steps: Vec<usize>) {
        let (names, trace) = (cx.names(), &self.trace);
        let text = |cq: &Cq| Line::logic(names.cq(&self.query_name, cq));
        let (mut nodes, mut shown) = (Vec::new(), 0);
        for &at in steps.iter().take(cx.out.rows).take_while(|_| cx.out.cutoff.stop().is_none()) {
            shown += 1;
            let (step, made) = (&trace.steps()[at], trace.resolution(at));
            let (verb, link) = if step.kind == Kind::Rewriting { ("rewrite", "with") } else { ("factorize", "for") };
            let atoms = Line::logic(atoms_text(&names, &trace.cqs()[step.from].cq, &step.atoms));
            let title = Line::styled(Style::Strong, format!("{}. {verb} ", at + 1)).and(atoms);
            let title =
                title.and(format!(" in #{} {link} rule {}", step.from + 1, normal_tag(&trace.rules()[step.rule])));
            nodes.push((0, title.and(Line::faint(format!(", unifier {}", unifier_text(&names, &made))))));
            let kept = &trace.cqs()[step.to].cq;
            let mut line = text(&made.cq);
            if kept.body().len() < made.cq.body().len() {
                nodes.push((1, line));
                line = Line::from("core: ").and(text(kept));
            }
            let fate = match step.new {
                true => format!("  new: #{} ({})", step.to + 1, self.labels(step.to)),
                false => format!("  known: #{} up to renaming", step.to + 1),
            };
            nodes.push((1, line.and(Line::faint(fate))));
        }
        if shown > 0 {
            cx.out.blocks.push(crate::report::Block::Tree(nodes));
        }
        cx.out.cut(steps.len(), shown, "more step");
    }
}

/// Reports the steps from `first` on, and keeps the trace.
fn finish(cx: &mut Context<'_>, name: &str, mut named: NamedTrace, first: usize, run: Limited<()>) {
    let run = run.and_then(|()| named.trace.seek(&cx.budget).map(drop));
    named.report_steps(cx, (first..named.trace.steps().len()).collect());
    super::report_status(cx, totals(&named.trace), named.trace.is_complete(), "every CQ is explored", run);
    named.report_result(cx);
    cx.update(name, Arc::new(named));
}

pub fn define<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let resolved = cx.omq(&args.omq()?)?;
    args.end()?;
    let mut trace = Trace::new(resolved.omq, cx.symbols(), &cx.budget)?;
    trace.seek(&cx.budget)?;
    let named = Arc::new(NamedTrace { trace, query_name: resolved.query_name });
    cx.define(name, named.clone())?;
    cx.out.entry("OMQ", Line::logic(resolved.title));
    let split: Vec<_> = named.trace.rules().iter().filter(|rule| rule.part.is_some()).collect();
    if !split.is_empty() {
        cx.out.text("XRewrite needs one head atom with at most one null, so these rules were split:");
        report_rules(cx, split);
    }
    named.report_cqs(cx);
    Ok(())
}

pub fn step(cx: &mut Context<'_>, name: &str, mut named: NamedTrace, count: usize) {
    let first = named.trace.steps().len();
    cx.budget.phase("rewriting");
    let run = named.trace.run_to(first.saturating_add(count), &cx.budget);
    finish(cx, name, named, first, run);
}

pub fn back(cx: &mut Context<'_>, name: &str, named: &NamedTrace, count: usize) -> Result<()> {
    let kept = named.trace.steps().len().saturating_sub(count);
    let mut trace = Trace::new(named.trace.omq().clone(), cx.symbols(), &cx.budget)?;
    trace.run_to(kept, &cx.budget)?;
    cx.out.note(format!("took back {}", counted(named.trace.steps().len() - kept, "step")));
    finish(cx, name, NamedTrace { trace, query_name: named.query_name.clone() }, kept, Ok(()));
    Ok(())
}

/// Whether `rule` is applicable to the atom at `at`, in words.
fn applicability(names: &Names, cq: &Cq, at: usize, rule: &NormalRule) -> Line {
    let reason = match obstacle(cq, at, rule) {
        None => return Line::flag(true),
        Some(Obstacle::Clash) => "it does not unify with the head".to_owned(),
        Some(Obstacle::NoNull(term)) => {
            let what = match term.is_var() {
                false => "a constant",
                true if cq.is_existential(term) => "shared: it occurs again",
                true => "an answer variable",
            };
            let sets = factorizable(cq, rule).into_iter().filter(|set| cq.is_existential(term) && set.contains(&at));
            let cure: String = sets.map(|set| format!("; factorizing {} helps", atoms_text(names, cq, &set))).collect();
            let term = names.term_in(term, &cq.names().spelled(cq.var_count()));
            format!("the rule puts a new null where {term} stands, and {term} is {what}{cure}")
        }
    };
    Line::flag(false).and(format!(": {reason}"))
}

pub fn why<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a trace")?;
    let named = cx.get::<NamedTrace>(name, "trace")?;
    let (trace, names) = (&named.trace, cx.names());
    let (span, number) = (args.rest(), args.count("the number of a CQ")?);
    let Some(cq) = number.checked_sub(1).and_then(|at| trace.cqs().get(at)).map(|labelled| &labelled.cq) else {
        return Err(cx.error(span, format!("there is no such CQ: {name} has {}", counted(trace.cqs().len(), "CQ"))));
    };
    let (span, only) = (args.rest(), args.keyword("rule").then(|| args.count("the number of a rule")).transpose()?);
    args.end()?;
    let count = trace.omq().ontology.rules().len();
    if only.is_some_and(|rule| !(1..=count).contains(&rule)) {
        return Err(cx.error(span, format!("there is no such rule: the ontology has {count}")));
    }
    cx.out.text(
        Line::from(format!("#{number} ({})  ", named.labels(number - 1)))
            .and(Line::logic(names.cq(&named.query_name, cq))),
    );
    let maker = |cq: usize, before: usize| trace.steps()[..before].iter().rposition(|step| step.new && step.to == cq);
    let first = maker(number - 1, trace.steps().len());
    let mut path: Vec<usize> = std::iter::successors(first, |&at| maker(trace.steps()[at].from, at)).collect();
    path.reverse();
    cx.out.field("path", path.iter().map(|at| at + 1).collect::<Vec<_>>());
    named.report_steps(cx, path);
    let rules = trace.rules_for(cq).into_iter().map(|at| &trace.rules()[at]);
    let pairs: Vec<(&NormalRule, usize)> = rules
        .filter(|rule| only.is_none_or(|only| only == rule.rule.number))
        .flat_map(|rule| {
            (0..cq.body().len()).filter(move |&at| cq.body()[at].pred == rule.head().pred).map(move |at| (rule, at))
        })
        .collect();
    let rows = pairs.iter().map(|&(rule, at)| {
        let rule_text = Line::from(format!("{}: ", normal_tag(rule))).and(Line::logic(names.tgd(&rule.rule)));
        vec![rule_text, Line::logic(atoms_text(&names, cq, &[at])), applicability(&names, cq, at, rule)]
    });
    cx.out.table(&["rule", "atom", "applicable"], pairs.len(), rows);
    match only {
        Some(rule) if pairs.is_empty() => {
            cx.out.text(format!("Rule {rule} is not applicable: no atom has a predicate of its head."))
        }
        Some(_) => {}
        None => cx.out.note(format!(
            "No {}rule has a predicate of this CQ in its head.",
            if pairs.is_empty() { "" } else { "other " }
        )),
    }
    Ok(())
}
