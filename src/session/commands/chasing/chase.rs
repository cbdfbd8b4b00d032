//! A chase as a named object.

use std::ops::ControlFlow;

use super::{BackChase, Fire, ListTriggers, Start, StepChase, status};
use crate::chase::{Chase, Trigger, Variant};
use crate::session::commands::kit::*;

impl Value for Chase {
    fn kind(&self) -> &'static str {
        "chase"
    }

    fn summary(&self) -> String {
        format!("{}, {}{}", self.variant(), totals(self), if self.is_complete() { ", complete" } else { "" })
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.database().vocabulary().and_rules(self.ontology())
    }

    fn show<'a>(self: Arc<Self>, name: &str, cx: &mut Context<'a>, asked: &mut Selection<'_, 'a>) -> Result<Report> {
        let report = match asked.word(&["steps"]) {
            Some(_) => Report::of(Steps::from(&self, 0)),
            None => {
                let preds = self.ontology().preds().iter().copied().chain(self.database().preds()).collect();
                let shown = self.instance().restricted(asked.about(cx, &preds)?);
                Report::of(cx.facts(&shown)).counting(shown.len(), true).recording(Steps::from(&self, 0))
            }
        };
        Ok(report.complete(self.is_complete()).titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let (ontology, database) = (saver.ontology(self.ontology()), saver.database(self.database()));
        let (mut text, mut done) = (format!("chase {name} = ({ontology}, {database}) {}", self.variant()), 0);
        for choice in self.choices() {
            if choice.step > done {
                text += &format!("\nstep {name} {}", choice.step - done);
            }
            text += &format!("\nfire {name} {}", choice.trigger + 1);
            done = choice.step + 1;
        }
        match self.steps() - done {
            _ if self.is_complete() => format!("{text}\nstep {name} all"),
            0 => text,
            rest => format!("{text}\nstep {name} {rest}"),
        }
    }

    fn as_database(&self) -> Option<Instance> {
        Some(self.instance().clone())
    }
}

fn totals(chase: &Chase) -> String {
    format!("{}, {}", counted(chase.steps(), "step"), counted(chase.instance().len(), "fact"))
}

/// `x↦a, y↦_:1`.
fn trigger_text(names: &Names, Trigger { rule, binding }: Trigger<'_>) -> Line {
    let vars = rule.names().spelled(rule.var_count());
    Line::logic(joined(rule.universals().map(|var| format!("{}↦{}", vars[var], names.term(binding[var]))), ", "))
}

/// The steps of a chase from `first` on.
#[derive(Serialize)]
struct Steps {
    steps: usize,
    facts: usize,
    #[serde(skip)]
    from: (Arc<Chase>, usize),
}

impl Steps {
    fn from(chase: &Arc<Chase>, first: usize) -> Steps {
        Steps { steps: chase.steps(), facts: chase.instance().len(), from: (chase.clone(), first) }
    }
}

impl View for Steps {
    fn view(&self, page: &mut Page, names: &Names) {
        let (chase, first) = &self.from;
        page.table_of(&["step", "rule", "trigger", "new facts"], *first..self.steps, |step| {
            let (firing, added) = (chase.firing(step), chase.added(step));
            let added = if added.is_empty() { Line::faint("nothing new") } else { Line::logic(names.facts(&added)) };
            row![step + 1, rule_tag(firing.rule), trigger_text(names, firing), added]
        });
    }
}

/// Keeps a chase that has taken the steps from `first` on.
fn finish(cx: &mut Context<'_>, name: &str, mut chase: Chase, first: usize, mut run: Limited<()>) -> Result<Report> {
    // A replay has no budget, and the search for the next trigger may be what spent the original's.
    if run.is_ok() && !cx.frame.saved {
        run = chase.seek(&cx.budget).map(drop);
    }
    let chase = Arc::new(chase);
    cx.update(name, chase.clone());
    let status = status(totals(&chase), chase.is_complete().then_some("no trigger is active"), run.err());
    Ok(Report::of(Steps::from(&chase, first)).counting(chase.instance().len(), run.is_ok()).then(status))
}

pub fn start<'a>(cx: &mut Context<'a>, it: &Start<'a>) -> Result<Report> {
    let (ontology, database) = cx.knowledge_base(&it.input.ontology, &it.input.database)?;
    cx.define(it.name, Arc::new(Chase::new(ontology.clone(), database, it.variant.unwrap_or(Variant::Restricted))))?;
    if !ontology.constraints().is_empty() {
        cx.remark("Negative constraints play no part in a chase; `consistent` checks them.");
    }
    Ok(Report::default())
}

pub fn step(cx: &mut Context<'_>, it: &StepChase<'_>) -> Result<Report> {
    let mut chase = Arc::unwrap_or_clone(cx.get::<Chase>(it.name, "chase")?);
    cx.budget.phase("chasing");
    let first = chase.steps();
    let run = chase.run_to(first.saturating_add(it.count), &cx.budget);
    finish(cx, it.name, chase, first, run)
}

pub fn back(cx: &mut Context<'_>, it: &BackChase<'_>) -> Result<Report> {
    let chase = cx.get::<Chase>(it.name, "chase")?;
    let kept = chase.steps().saturating_sub(it.count);
    let report = finish(cx, it.name, chase.rewound(kept, &cx.budget)?, kept, Ok(()))?;
    Ok(Report::default().note(format!("took back {}", counted(chase.steps() - kept, "step"))).then(report))
}

pub fn fire(cx: &mut Context<'_>, &Fire { name, number, .. }: &Fire<'_>) -> Result<Report> {
    let mut chase = Arc::unwrap_or_clone(cx.get::<Chase>(name, "chase")?);
    let first = chase.steps();
    if *number == 0 || !chase.fire(*number - 1, &cx.budget)? {
        return Err(cx
            .error(number.span, "there is no such active trigger")
            .hint(format!("`triggers {name}` lists them")));
    }
    finish(cx, name, chase, first, Ok(()))
}

/// How many triggers are active, and the first of them, each as its rule and its binding.
struct Triggers {
    count: usize,
    first: Vec<(Rule, Vec<Term>)>,
}

impl View for Triggers {
    fn view(&self, page: &mut Page, names: &Names) {
        let rows = (1..).zip(&self.first).map(|(number, (rule, binding)): (usize, _)| {
            let mut values = rule.names().spelled(rule.var_count());
            let exists = if rule.is_full() {
                String::new()
            } else {
                format!("exists {}. ", values[rule.existentials()].join(", "))
            };
            values.iter_mut().zip(binding).for_each(|(value, &term)| *value = names.term(term));
            let head = Line::logic(exists + &names.atoms(rule.head(), &values));
            row![number, rule_tag(rule), trigger_text(names, Trigger { rule, binding }), head]
        });
        page.table(&["#", "rule", "trigger", "head"], self.count, rows);
    }
}

pub fn triggers(cx: &mut Context<'_>, &ListTriggers { name, .. }: &ListTriggers<'_>) -> Result<Report> {
    let (mut chase, mut first, mut count) = (Arc::unwrap_or_clone(cx.get::<Chase>(name, "chase")?), Vec::new(), 0);
    let run = chase.each_active(&cx.budget, |trigger| {
        count += 1;
        first.extend((count <= cx.rows).then(|| (trigger.rule.clone(), trigger.binding.to_vec())));
        ControlFlow::Continue(())
    });
    let total = match (run, counted(count, "active trigger")) {
        (Err(_), active) => format!("at least {active}"),
        _ if count == 0 => "no trigger is active: the chase is complete".to_owned(),
        (_, active) => format!("{active}; `fire {name} NUMBER` fires one"),
    };
    Ok(Report::shown(Triggers { count, first }).text(total).counting(count, true).unless(run.err()))
}
