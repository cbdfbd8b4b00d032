//! A run of XRewrite as a named object.

use super::{BackTrace, StartTrace, StepTrace, status};
use crate::commands::kit::*;
use crate::paper::xrewrite::{Kind, NormalRule, Resolution, Trace};
use crate::report::Block;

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
        format!(
            "XRewrite, {}{}",
            self.totals(),
            if self.trace.is_complete() {
                ", complete"
            } else {
                ""
            }
        )
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        let omq = self.trace.omq();
        omq.schema
            .vocabulary()
            .and_rules(&omq.ontology)
            .and(&*omq.query)
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let report = match asked.word(&["steps", "rules"]) {
            Some("steps") => {
                Report::shown(Steps(self.clone(), (0..self.trace.steps().len()).collect()))
            }
            Some(_) => Report::shown(NormalForm(self.trace.rules().to_vec())),
            None => Report::shown(Cqs(self.clone())).then(self.result(cx)),
        };
        Ok(report.titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let omq = self.trace.omq();
        // The query is written out, so that the CQs keep their name.
        let query = saver.names.ucq(&self.query_name, &omq.query);
        let text = format!(
            "xrewrite {name} = ({}, {}, {query})",
            saver.schema(&omq.schema),
            saver.ontology(&omq.ontology)
        );
        format!("{text}\nstep {name} {}", self.trace.steps().len())
    }

    fn as_query(&self) -> Option<Ucq> {
        Some(self.trace.result())
    }
}

#[derive(Serialize)]
struct TraceProgress {
    steps: usize,
}

impl NamedTrace {
    fn totals(&self) -> String {
        format!(
            "{}, {}",
            counted(self.trace.steps().len(), "step"),
            counted(self.trace.cqs().len(), "CQ")
        )
    }

    /// `r,u`.
    pub fn labels(&self, cq: usize) -> String {
        let made = if self.trace.cqs()[cq].kind == Kind::Rewriting {
            'r'
        } else {
            'f'
        };
        format!(
            "{made},{}",
            if self.trace.is_explored(cq) { 'e' } else { 'u' }
        )
    }

    /// The rewriting so far.
    fn result(&self, cx: &Context<'_>) -> Report {
        let (result, complete) = (Arc::new(self.trace.result()), self.trace.is_complete());
        let (report, union) = (
            Report::default().recording(TraceProgress {
                steps: self.trace.steps().len(),
            }),
            cx.union(&self.query_name, &result, complete),
        );
        match complete {
            true => report.text("The rewriting:").then(union),
            false if result.disjuncts().is_empty() => report
                .text("No CQ is over the data schema yet.")
                .then(union.unseen()),
            false => report.text("The rewriting so far:").then(union),
        }
    }
}

/// `2 [back]`, or `3.1` for a part of a rule.
pub fn normal_tag(rule: &NormalRule) -> String {
    rule.part.map_or_else(
        || rule_tag(&rule.rule),
        |part| format!("{}.{part}", rule.rule.number),
    )
}

pub fn atoms_text(names: &Names, cq: &Cq, atoms: &[usize]) -> String {
    names.atoms(
        atoms.iter().map(|&at| &cq.body()[at]),
        &cq.names().spelled(cq.var_count()),
    )
}

/// `{x_1↦x, y_1↦y}`.
fn unifier_text(names: &Names, Resolution { unifier, vars, .. }: &Resolution) -> String {
    let moved = (0..vars.len()).filter(|&var| unifier.find(Term::var(var)) != Term::var(var));
    let pairs = moved.map(|var| {
        format!(
            "{}↦{}",
            vars[var],
            names.term_in(unifier.find(Term::var(var)), vars)
        )
    });
    format!("{{{}}}", joined(pairs, ", "))
}

struct NormalForm(Vec<NormalRule>);

impl View for NormalForm {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(&["#", "rule in normal form"], &self.0, |rule| {
            row![normal_tag(rule), Line::logic(names.tgd(&rule.rule))]
        });
    }
}

struct Cqs(Arc<NamedTrace>);

impl View for Cqs {
    fn view(&self, page: &mut Page, names: &Names) {
        let NamedTrace { trace, query_name } = &*self.0;
        page.table_of(
            &["#", "labels", "CQ", "in the result"],
            trace.cqs().iter().enumerate(),
            |(at, labelled)| {
                let kept = if trace.is_result(at) {
                    Line::flag(true)
                } else {
                    Line::default()
                };
                row![
                    at + 1,
                    self.0.labels(at),
                    Line::logic(names.cq(query_name, &labelled.cq)),
                    kept
                ]
            },
        );
    }
}

/// Some steps of a trace, by their places.
pub struct Steps(pub Arc<NamedTrace>, pub Vec<usize>);

impl View for Steps {
    fn view(&self, page: &mut Page, names: &Names) {
        let (Steps(named, steps), trace) = (self, &self.0.trace);
        let text = |cq: &Cq| Line::logic(names.cq(&named.query_name, cq));
        let shown = page.shown(steps.iter().map(|&at| {
            let (step, made) = (&trace.steps()[at], trace.resolution(at));
            let (verb, link) = if step.kind == Kind::Rewriting {
                ("rewrite", "with")
            } else {
                ("factorize", "for")
            };
            let title = Line::strong(format!("{}. {verb} ", at + 1))
                .and(Line::logic(atoms_text(
                    names,
                    &trace.cqs()[step.from].cq,
                    &step.atoms,
                )))
                .and(format!(
                    " in #{} {link} rule {}",
                    step.from + 1,
                    normal_tag(&trace.rules()[step.rule])
                ))
                .and(Line::faint(format!(
                    ", unifier {}",
                    unifier_text(names, &made)
                )));
            let fate = Line::faint(match step.new {
                true => format!("  new: #{} ({})", step.to + 1, named.labels(step.to)),
                false => format!("  known: #{} up to renaming", step.to + 1),
            });
            match &trace.cqs()[step.to].cq {
                core if core.body().len() < made.cq.body().len() => {
                    vec![
                        (0, title),
                        (1, text(&made.cq)),
                        (1, Line::from("core: ").and(text(core)).and(fate)),
                    ]
                }
                _ => vec![(0, title), (1, text(&made.cq).and(fate))],
            }
        }));
        page.blocks
            .extend((!shown.is_empty()).then(|| Block::Tree(shown.concat())));
        page.cut(steps.len(), shown.len(), "more step");
    }
}

/// Keeps a trace that has taken the steps from `first` on.
fn finish(
    cx: &mut Context<'_>,
    name: &str,
    mut named: NamedTrace,
    first: usize,
    run: Limited<()>,
) -> Report {
    let run = run.and_then(|()| named.trace.seek(&cx.budget).map(drop));
    let named = Arc::new(named);
    cx.update(name, named.clone());
    let status = status(
        named.totals(),
        named.trace.is_complete().then_some("every CQ is explored"),
        run.err(),
    );
    Report::shown(Steps(
        named.clone(),
        (first..named.trace.steps().len()).collect(),
    ))
    .then(status)
    .then(named.result(cx))
}

pub fn start<'a>(cx: &mut Context<'a>, it: &StartTrace<'a>) -> Result<Report> {
    let Resolved {
        omq,
        title,
        query_name,
    } = cx.omq(&it.omq)?;
    let mut trace = Trace::new(omq, cx.symbols(), &cx.budget)?;
    trace.seek(&cx.budget)?;
    let split: Vec<_> = trace
        .rules()
        .iter()
        .filter(|rule| rule.part.is_some())
        .cloned()
        .collect();
    let named = Arc::new(NamedTrace { trace, query_name });
    cx.define(it.name, named.clone())?;
    let mut report = Report::default().titled(format!("XRewrite on {title}"));
    if !split.is_empty() {
        report = report
            .text("XRewrite needs one head atom with at most one null, so these rules were split:");
    }
    Ok(report.showing(NormalForm(split)).showing(Cqs(named)))
}

pub fn step(cx: &mut Context<'_>, it: &StepTrace<'_>) -> Result<Report> {
    let mut named = Arc::unwrap_or_clone(cx.get::<NamedTrace>(it.name, "trace")?);
    cx.budget.phase("rewriting");
    let first = named.trace.steps().len();
    let run = named
        .trace
        .run_to(first.saturating_add(it.count), &cx.budget);
    Ok(finish(cx, it.name, named, first, run))
}

pub fn back(cx: &mut Context<'_>, it: &BackTrace<'_>) -> Result<Report> {
    let named = cx.get::<NamedTrace>(it.name, "trace")?;
    let kept = named.trace.steps().len().saturating_sub(it.count);
    let mut trace = Trace::new(named.trace.omq().clone(), cx.symbols(), &cx.budget)?;
    trace.run_to(kept, &cx.budget)?;
    let report = finish(
        cx,
        it.name,
        NamedTrace {
            trace,
            query_name: named.query_name.clone(),
        },
        kept,
        Ok(()),
    );
    Ok(Report::default()
        .note(format!(
            "took back {}",
            counted(named.trace.steps().len() - kept, "step")
        ))
        .then(report))
}
