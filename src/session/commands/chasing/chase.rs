//! A chase as a named object.

use std::fmt::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::budget::Limited;
use crate::chase::{Chase, Trigger, Variant};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Atom, Term};
use crate::report::{Line, Verdict, counted};
use crate::session::views::fact_json;
use crate::session::{Context, Saver, Value, Vocabulary};
use crate::syntax::{Args, Names, rule_tag};

impl Value for Chase {
    fn kind(&self) -> &'static str {
        "chase"
    }

    fn summary(&self) -> String {
        format!("{}, {}{}", self.variant(), totals(self), if self.is_complete() { ", complete" } else { "" })
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.ontology().vocabulary().and(&**self.database())
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
        cx.out.heading(format!("chase {name}: {}", self.summary()));
        if args.keyword("steps") {
            report_steps(cx, self, 0);
        } else {
            let preds = self.ontology().preds().iter().copied().chain(self.database().preds()).collect();
            let about = if args.keyword("about") { Some(cx.preds_matching(&args.pred()?, &preds)?) } else { None };
            let shown = self.instance().restricted(|pred| about.as_ref().is_none_or(|about| about.contains(&pred)));
            cx.report_facts(&shown);
            cx.out.count(shown.len(), true);
            cx.list_instance(&shown);
        }
        report_fields(cx, self);
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let (ontology, database) = (saver.ontology(self.ontology()), saver.database(self.database()));
        let (mut text, mut done) = (format!("chase {name} = ({ontology}, {database}) {}", self.variant()), 0);
        for choice in self.choices() {
            if choice.step > done {
                let _ = write!(text, "\nstep {name} {}", choice.step - done);
            }
            let _ = write!(text, "\nfire {name} {}", choice.trigger + 1);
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

/// `x ↦ a, y ↦ _:1`.
fn trigger_text(names: &Names, trigger: Trigger<'_>) -> Line {
    let vars = trigger.rule.names().spelled(trigger.rule.var_count());
    let pairs = trigger.rule.universals().map(|var| format!("{}↦{}", vars[var], names.term(trigger.binding[var])));
    Line::logic(pairs.collect::<Vec<_>>().join(", "))
}

fn report_steps(cx: &mut Context<'_>, chase: &Chase, first: usize) {
    let names = cx.names();
    let rows = (first..chase.steps()).map(|step| {
        let (firing, added) = (chase.firing(step), chase.added(step));
        let added = if added.is_empty() { Line::faint("nothing new") } else { Line::logic(names.facts(&added)) };
        vec![(step + 1).into(), rule_tag(firing.rule).into(), trigger_text(&names, firing), added]
    });
    cx.out.table(&["step", "rule", "trigger", "new facts"], chase.steps() - first, rows);
}

fn report_fields(cx: &mut Context<'_>, chase: &Chase) {
    cx.out.field("steps", chase.steps());
    cx.out.field("facts", chase.instance().len());
    cx.out.field("complete", chase.is_complete());
}

/// Reports the steps from `first` on, and keeps the chase.
fn finish(cx: &mut Context<'_>, name: &str, mut chase: Chase, first: usize, mut run: Limited<()>) {
    // A replay has no budget, and the search for the next trigger may be what spent the original's.
    if run.is_ok() && !cx.frame.saved {
        run = chase.seek(&cx.budget).map(drop);
    }
    report_steps(cx, &chase, first);
    super::report_status(cx, totals(&chase), chase.is_complete(), "no trigger is active", run);
    report_fields(cx, &chase);
    cx.out.field("count", chase.instance().len());
    cx.out.finding.count = run.is_ok().then(|| chase.instance().len());
    cx.update(name, Arc::new(chase));
}

pub fn define<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let (ontology, database) = args.knowledge_base()?;
    let variant = match args.choice(&["restricted", "oblivious", "skolem", "Skolem"]) {
        None if !args.at_end() => return Err(args.expected("`restricted`, `oblivious` or `skolem`")),
        None | Some("restricted") => Variant::Restricted,
        Some("oblivious") => Variant::Oblivious,
        Some(_) => Variant::Skolem,
    };
    let (ontology, database) = cx.knowledge_base(&ontology, &database)?;
    let constrained = !ontology.constraints().is_empty();
    cx.define(name, Arc::new(Chase::new(ontology, database, variant)))?;
    if constrained {
        cx.out.note("Negative constraints play no part in a chase; `consistent` checks them.");
    }
    Ok(())
}

pub fn step(cx: &mut Context<'_>, name: &str, mut chase: Chase, count: usize) {
    let first = chase.steps();
    cx.budget.phase("chasing");
    let run = chase.run_to(first.saturating_add(count), &cx.budget);
    finish(cx, name, chase, first, run);
}

pub fn back(cx: &mut Context<'_>, name: &str, chase: &Chase, count: usize) -> Result<()> {
    let kept = chase.steps().saturating_sub(count);
    let earlier = chase.rewound(kept, &cx.budget)?;
    cx.out.note(format!("took back {}", counted(chase.steps() - kept, "step")));
    finish(cx, name, earlier, kept, Ok(()));
    Ok(())
}

pub fn triggers<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a chase")?;
    let mut chase = (*cx.get::<Chase>(name, "chase")?).clone();
    args.end()?;
    let (names, mut rows, mut count) = (cx.names(), Vec::new(), 0);
    let run = chase.each_active(&cx.budget, |trigger| {
        count += 1;
        if rows.len() < cx.out.rows && cx.out.cutoff.stop().is_none() {
            let (rule, vars) = (trigger.rule, trigger.rule.names().spelled(trigger.rule.var_count()));
            let shown = |var: usize| trigger.binding.get(var).map_or_else(|| vars[var].clone(), |&t| names.term(t));
            let values: Vec<String> = (0..rule.var_count()).map(shown).collect();
            let exists = if rule.is_full() {
                String::new()
            } else {
                format!("exists {}. ", vars[rule.existentials()].join(", "))
            };
            let head = Line::logic(exists + &names.atoms(rule.head(), &values));
            rows.push(vec![count.into(), rule_tag(rule).into(), trigger_text(&names, trigger), head]);
        }
        ControlFlow::Continue(())
    });
    cx.out.table(&["#", "rule", "trigger", "head"], count, rows);
    cx.out.count(count, run.is_ok());
    let active = counted(count, "active trigger");
    match run {
        Err(stop) => cx.out.incomplete(format!("at least {active}; "), stop),
        Ok(()) if count == 0 => cx.out.text("no trigger is active: the chase is complete"),
        Ok(()) => cx.out.text(format!("{active}; `fire {name} NUMBER` fires one")),
    }
    Ok(())
}

pub fn fire<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a chase")?;
    let mut chase = (*cx.get::<Chase>(name, "chase")?).clone();
    let (span, number) = (args.rest(), args.count("the number of a trigger")?);
    args.end()?;
    let first = chase.steps();
    if number == 0 || !chase.fire(number - 1, &cx.budget)? {
        return Err(cx.error(span, "there is no such active trigger").hint(format!("`triggers {name}` lists them")));
    }
    finish(cx, name, chase, first, Ok(()));
    Ok(())
}

pub fn why<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a chase")?;
    let chase = cx.get::<Chase>(name, "chase")?;
    let fact = cx.checker.fact(&args.atom()?)?;
    let all = args.keyword("all");
    args.end()?;
    let names = cx.names();
    let shown = names.fact(&fact);
    if !chase.instance().contains(&fact) {
        let yet = if chase.is_complete() {
            "which is complete".to_owned()
        } else {
            format!("after {}", counted(chase.steps(), "step"))
        };
        cx.out.decide(Verdict::No, format!("{shown} is not in {name}, {yet}"));
        report_near_misses(cx, &chase, &fact);
        return Ok(());
    }
    cx.out.decide(
        Verdict::Yes,
        match chase.birth(&fact) {
            Some(step) => format!("{shown} came at step {}", step + 1),
            None => format!("{shown} is in the database"),
        },
    );
    let proof = chase.proof([fact.clone()]);
    cx.report_proof(&proof);
    cx.out.field("rules", proof.rules().iter().map(|rule| rule.number).collect::<Vec<_>>());
    cx.out.field("leaves", proof.leaves().map(|fact| fact_json(&names, fact)).collect::<Vec<_>>());
    if all {
        let ways = chase.derivations(&fact, &cx.budget)?;
        cx.out.text(format!("{} to derive it in one step:", counted(ways.len(), "way")));
        let rows = ways.iter().enumerate().map(|(at, (rule, premises))| {
            let note = match chase.proof(premises.iter().cloned()).steps.iter().any(|step| step.fact == fact) {
                true => "the chase got these from the fact itself",
                false if at == 0 && chase.birth(&fact).is_some() => "shown above",
                false => "",
            };
            let premises = if premises.is_empty() { "true".to_owned() } else { names.facts(premises) };
            vec![rule_tag(rule).into(), Line::logic(premises), Line::faint(note)]
        });
        cx.out.table(&["rule", "from", "note"], ways.len(), rows);
        cx.out.count(ways.len(), true);
    }
    Ok(())
}

/// Names the facts that differ from an absent one only in their nulls, whose numbers are easy to get wrong.
fn report_near_misses(cx: &mut Context<'_>, chase: &Chase, fact: &Atom) {
    let alike =
        |row: &&[Term]| row.iter().zip(&fact.args).all(|(has, asked)| has == asked || has.is_null() || asked.is_null());
    let rows = chase.instance().relation(fact.pred).into_iter().flat_map(|relation| relation.rows());
    let near: Vec<Atom> = rows.filter(alike).take(5).map(|row| Atom::new(fact.pred, row.iter().copied())).collect();
    if !near.is_empty() {
        cx.out.note(format!("It has {}.", cx.names().facts(&near)));
    }
}
