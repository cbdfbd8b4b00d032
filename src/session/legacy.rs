//! The adapter for commands that read their operands while they run.
#![allow(dead_code)]

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value as Json;

use super::command::{self, Action, Form};
use super::results::{NumberedRule, Symbol};
use super::{Context, Resolved, commands};
use crate::engine::{Instance, Proof};
use crate::error::Result;
use crate::logic::{Atom, Omq, Ontology, OrderedMap, Rule, Term, Ucq};
use crate::report::{Cutoff, Finding, Line, Page, Report, Style, Verdict, View, counted};
use crate::syntax::{Args, FileName, Names, Reader, Spanned};

pub struct Command {
    pub name: &'static str,
    pub usage: &'static [&'static str],
    pub summary: &'static str,
    pub details: &'static str,
    pub example: &'static str,
    pub run: for<'a> fn(&mut Context<'a>, &mut Args<'a>) -> Result<()>,
}

pub fn adapted(commands: &[Command]) -> &'static [command::Command] {
    let adapt = |old: &Command| {
        let paragraphs = old.details.split("\n\n").flat_map(|paragraph| [String::new(), paragraph.to_owned()]);
        let example = old.example.lines().map(|line| format!("     {line}"));
        let doc = [old.summary.to_owned()].into_iter().chain(paragraphs).chain(example).map(|line| &*line.leak());
        command::Command { name: old.name, doc: Vec::from_iter(doc).leak(), forms: &[Form { parts: Vec::new, read }] }
    };
    Vec::from_iter(commands.iter().map(adapt)).leak()
}

fn read<'a>(reader: &mut Reader<'a>) -> Option<Action<'a>> {
    let (old, text) = (commands::legacy(reader.commands.last()?)?, reader.take(reader.rest().len()));
    Some(Box::new(move |cx| {
        let (mut args, before) = (Args::new(cx.source, text, cx.clock.clone()), cx.session.state.clone());
        cx.out = Draft::new(cx.rows, cx.cutoff.clone());
        (cx.out.active, cx.out.command) = (true, old.name);
        let result = (old.run)(cx, &mut args).and_then(|()| args.end());
        if let Some(name) = args.read_alias().filter(|name| cx.state().stamp(name) == before.stamp(name)) {
            let fate = if before.get(name).is_some() { "stays as it was" } else { "is not defined" };
            cx.remark(format!("There is nothing for `as` to name, so {name} {fate}."));
        }
        let report = cx.take_draft();
        result.map(|()| report).map_err(|error| error.with_form(|| commands::find(old.name).unwrap().hint()))
    }))
}

pub struct Items<'w> {
    pub cutoff: &'w Cutoff,
    items: Vec<Json>,
}

impl Items<'_> {
    pub fn extend(&mut self, items: impl IntoIterator<Item = impl Into<Json>>) {
        self.items.extend(items.into_iter().map(Into::into));
    }
}

#[derive(Default)]
struct Fields(OrderedMap<&'static str, Box<dyn Fn() -> Json + Send + Sync>>);

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value())))
    }
}

pub struct Draft {
    page: Page,
    fields: Fields,
    pub finding: Finding,
    pub active: bool,
    pub command: &'static str,
}

impl Deref for Draft {
    type Target = Page;
    fn deref(&self) -> &Page {
        &self.page
    }
}

impl DerefMut for Draft {
    fn deref_mut(&mut self) -> &mut Page {
        &mut self.page
    }
}

impl Draft {
    pub fn new(rows: usize, cutoff: Cutoff) -> Draft {
        Draft {
            page: Page::new(rows, cutoff),
            fields: Fields::default(),
            finding: Finding::default(),
            active: false,
            command: "",
        }
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.page.heading(text)
    }
    pub fn text(&mut self, text: impl Into<Line>) {
        self.page.text(text)
    }
    pub fn note(&mut self, text: impl Into<String>) {
        self.page.note(text)
    }
    pub fn entry(&mut self, label: &str, text: impl Into<Line>) {
        self.page.entry(label, text)
    }

    pub fn field(&mut self, key: &'static str, value: impl Into<Json>) {
        let value = value.into();
        self.deferred_field(key, move || value.clone());
    }

    pub fn deferred_field(&mut self, key: &'static str, build: impl Fn() -> Json + Send + Sync + 'static) {
        self.fields.0.insert(key, Box::new(build));
    }

    pub fn list(&mut self, key: &'static str, _: usize, write: impl Fn(&mut Items<'_>) + Send + Sync + 'static) {
        let cutoff = self.page.cutoff.clone();
        self.deferred_field(key, move || {
            let mut items = Items { cutoff: &cutoff, items: Vec::new() };
            write(&mut items);
            items.items.into()
        });
    }

    pub fn decide(&mut self, verdict: Verdict, reason: impl Into<String>) {
        let reason = reason.into();
        self.text(Line::styled(verdict.style(), verdict.to_string()).and(format!(": {reason}")));
        self.finding.verdict = Some(verdict);
        self.field("verdict", verdict.to_string());
        self.field("reason", reason);
        if verdict == Verdict::Unknown {
            self.field("complete", false);
        }
    }

    pub fn incomplete(&mut self, lead: impl Into<Line>, reason: impl fmt::Display) {
        self.text(lead.into().and(Line::styled(Style::Unsure, "incomplete")).and(format!(": {reason}")));
        self.field("complete", false);
        self.field("reason", reason.to_string());
        self.finding.verdict = Some(Verdict::Unknown);
    }

    pub fn count(&mut self, count: usize, complete: bool) {
        self.field("complete", complete);
        self.field("count", count);
        self.finding.count = complete.then_some(count);
    }
}

impl View for Page {
    fn view(&self, page: &mut Page, _: &Names) {
        page.blocks.extend(self.blocks.iter().cloned());
        page.abridged |= self.abridged;
    }
}

fn json(value: impl Serialize) -> Json {
    serde_json::to_value(value).unwrap_or_default()
}

pub fn fact_json(names: &Names, fact: &Atom) -> Json {
    json(Symbol::fact(names, fact))
}

pub fn witness_json(names: &Names, witness: &crate::analysis::Witness) -> Json {
    let facts: Json = witness.database.facts().map(|fact| fact_json(names, &fact)).collect();
    serde_json::json!({"facts": facts, "answer": witness.answer.iter().map(|&term| names.value(term)).collect::<Json>()})
}

pub fn term_json(names: &Names, term: Term) -> Json {
    json(Symbol::of(names, term))
}

impl<'a> Context<'a> {
    fn take_draft(&mut self) -> Report {
        let Draft { page, fields, finding, .. } =
            std::mem::replace(&mut self.out, Draft::new(self.rows, self.cutoff.clone()));
        let mut report = Report::shown(page);
        report.finding = finding;
        if fields.0.is_empty() { report } else { report.recording(fields) }
    }

    pub fn flush(&mut self) {
        let report = self.take_draft();
        self.emit(report);
    }

    pub fn report_facts(&mut self, facts: &Instance) {
        let names = self.names();
        let mut page = Page::new(self.out.rows, self.cutoff.clone());
        page.facts(&names, facts);
        page.blocks.retain(|block| !matches!(block, crate::report::Block::Table(_)));
        page.view(&mut self.out, &names);
    }

    pub fn report_labels(
        &mut self,
        preds: impl IntoIterator<Item = crate::logic::Pred>,
        terms: impl IntoIterator<Item = Term>,
    ) {
        let names = self.names();
        self.out.labels(&names, preds, terms);
    }

    pub fn report_labels_in(&mut self, atoms: impl IntoIterator<Item = impl std::borrow::Borrow<Atom>>) {
        let names = self.names();
        self.out.labels_in(&names, atoms);
    }

    pub fn list_instance(&mut self, facts: &Instance) {
        let (names, facts) = (self.names(), facts.clone());
        self.out.deferred_field("instance", move || facts.facts().map(|fact| fact_json(&names, &fact)).collect());
    }

    pub fn list_tgds(&mut self, rules: Vec<Rule>) {
        let list = self.list(rules, NumberedRule::of);
        self.out.deferred_field("tgds", move || json(&list));
    }

    pub fn report_ucq(&mut self, name: &str, ucq: &Ucq, complete: bool) {
        let names = self.names();
        self.out.union(&names, name, ucq);
        self.list_ucq(name, ucq, complete);
    }

    pub fn list_ucq(&mut self, name: &str, ucq: &Ucq, complete: bool) {
        let (names, name, ucq) = (self.names(), name.to_owned(), Arc::new(ucq.clone()));
        self.out.count(ucq.disjuncts().len(), complete);
        self.out.deferred_field("ucq", move || ucq.disjuncts().iter().map(|cq| names.cq(&name, cq)).collect());
    }

    pub fn note_left_out<'o>(&mut self, ontologies: impl IntoIterator<Item = &'o Ontology>) {
        let left_out = ontologies.into_iter().map(|ontology| ontology.notes.left_out.len()).max().unwrap_or(0);
        if left_out > 0 {
            self.out
                .note(format!("This is about the imported part: the import left out {}.", counted(left_out, "axiom")));
            self.out.field("left_out", left_out);
        }
    }

    pub fn report_subject(&mut self, subject: &Resolved) {
        self.out.field("omq", subject.title.as_str());
        self.note_left_out([&*subject.omq.ontology]);
    }

    pub fn report_proof(&mut self, proof: &Proof) {
        let names = self.names();
        proof.view(&mut self.out, &names);
    }

    pub fn deliver(&mut self, target: Option<FileName<'_>>, text: &str, what: &str) -> Result<()> {
        let (report, names) = (self.delivery(&target, text, what)?, self.names());
        report.view(&mut self.out, &names);
        match target {
            Some(name) => self.out.field("file", name.path),
            None => self.out.field("text", text.trim_start_matches('\u{feff}')),
        }
        Ok(())
    }

    pub fn required_answer(&self, args: &mut Args<'a>, omq: &Omq) -> Result<Vec<Term>> {
        let span = args.rest();
        let given = if args.at_end() || args.at_target() { None } else { Some(Spanned { span, value: args.tuple()? }) };
        self.answer(&given, omq)
    }
}
