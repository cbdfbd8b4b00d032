//! What an import left out, and the labels that it found: showing and searching them.

use std::borrow::Borrow;
use std::sync::Arc;

use serde_json::json;

use crate::error::{Result, brief};
use crate::logic::{Atom, ConstKind, Notes, Ontology, OrderedMap, Pred, Term, local_name, renamed};
use crate::report::{Line, counted, thousands};
use crate::session::Context;
use crate::syntax::Args;

/// `equality (3), reflexivity (1)`.
pub fn kinds_left_out(left_out: &[(String, String)]) -> String {
    let mut kinds = OrderedMap::<&str, usize>::default();
    left_out.iter().for_each(|(kind, _)| *kinds.entry(kind).or_default() += 1);
    kinds.sort_by(|_, a, _, b| b.cmp(a));
    kinds.into_iter().map(|(kind, count)| format!("{kind} ({})", thousands(count))).collect::<Vec<_>>().join(", ")
}

/// Whether a label says no more than the name does, as `has part` for `hasPart`.
fn is_redundant(iri: &str, label: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    letters(local_name(iri)) == letters(label)
}

impl<'a> Context<'a> {
    /// Reports `omitted` or `labels`, if `args` asks for one, narrowed to the entries that hold the words of a string.
    pub fn show_notes(&mut self, name: &str, notes: &Notes, args: &mut Args<'a>) -> Result<bool> {
        let Some(part) = args.choice(&["omitted", "labels"]) else { return Ok(false) };
        let wanted =
            if args.at_end() { String::new() } else { args.string("words in double quotes")?.1.to_lowercase() };
        let short = |(kind, axiom): &(String, String)| (kind.clone(), renamed(axiom, |iri| local_name(iri).to_owned()));
        let left_out: Vec<_> = notes.left_out.iter().map(short).collect();
        let entries = if part == "labels" { &notes.labels } else { &left_out };
        let matches = |(key, text): &&(String, String)| {
            let text = format!("{} {text}", local_name(key)).to_lowercase();
            wanted.split_whitespace().all(|word| text.contains(word))
        };
        let mut found: Vec<&(String, String)> = entries.iter().filter(matches).collect();
        let among = if wanted.is_empty() { String::new() } else { format!(" of {}", thousands(entries.len())) };
        if part == "labels" {
            found.sort_by_key(|(_, label)| (label.len() * usize::from(!wanted.is_empty()), label));
            self.out.heading(format!("ontology {name}: {}{among}", counted(found.len(), "label")));
            let rows = found.iter().map(|(iri, label)| vec![Line::logic(self.typed(iri)), label.as_str().into()]);
            let rows: Vec<_> = rows.take(self.out.rows).collect();
            self.out.table(&["name", "label"], found.len(), rows);
        } else {
            found.sort_by_key(|(kind, _)| kind);
            self.out.heading(format!("ontology {name}: {}{among} left out", counted(found.len(), "axiom")));
            let rows = found.iter().map(|(kind, axiom)| vec![kind.as_str().into(), brief(axiom).into()]);
            self.out.table(&["why", "axiom"], found.len(), rows);
        }
        self.out.count(found.len(), true);
        self.out.field(part, found.into_iter().map(|(key, text)| json!([key, text])).collect::<Vec<_>>());
        Ok(true)
    }

    /// How the predicate or constant behind an IRI is typed.
    fn typed(&self, iri: &str) -> String {
        let (names, table) = (self.names(), self.symbols().read());
        let pred = table.preds_named(local_name(iri)).find(|&pred| table.name(pred) == iri);
        let constant = table.find_constant(ConstKind::Iri, iri);
        drop(table);
        pred.map(|pred| names.pred(pred))
            .or(constant.map(|term| names.term(term)))
            .unwrap_or_else(|| format!("<{iri}>"))
    }

    /// A key to the opaque names among some predicates and terms, from the labels of the session's ontologies.
    pub fn report_labels(&mut self, preds: impl IntoIterator<Item = Pred>, terms: impl IntoIterator<Item = Term>) {
        let notes = self.labelled();
        if !notes.is_empty() {
            self.report_key(&notes, preds, terms);
        }
    }

    fn report_key(
        &mut self,
        notes: &[Arc<Notes>],
        preds: impl IntoIterator<Item = Pred>,
        terms: impl IntoIterator<Item = Term>,
    ) {
        let table = self.symbols().read();
        let iris = terms.into_iter().filter(|term| term.is_const()).map(|term| table.text(term));
        let iris = iris.filter(|&(kind, _)| kind == ConstKind::Iri).map(|(_, iri)| iri);
        let iris = preds.into_iter().map(|pred| table.name(pred)).chain(iris);
        let mut key: OrderedMap<String, Option<&str>> = iris.map(|iri| (iri.to_owned(), None)).collect();
        drop(table);
        for (iri, label) in notes.iter().flat_map(|notes| &notes.labels) {
            key.get_mut(iri).map(|first| first.get_or_insert(label));
        }
        let key: Vec<_> =
            key.iter().filter_map(|(iri, label)| Some((iri, label.filter(|l| !is_redundant(iri, l))?))).collect();
        let rows: Vec<_> = key.iter().map(|&(iri, label)| vec![Line::logic(self.typed(iri)), label.into()]).collect();
        self.out.table(&["name", "label"], rows.len(), rows);
    }

    /// As [`Context::report_labels`], for the names in some atoms.
    pub fn report_labels_in(&mut self, atoms: impl IntoIterator<Item = impl Borrow<Atom>>) {
        let notes = self.labelled();
        if !notes.is_empty() {
            let atoms: Vec<_> = atoms.into_iter().collect();
            let atoms = || atoms.iter().map(Borrow::<Atom>::borrow);
            self.report_key(&notes, atoms().map(|atom| atom.pred), atoms().flat_map(|atom| atom.args.iter().copied()));
        }
    }

    /// The notes of the session's ontologies that have labels.
    fn labelled(&self) -> Vec<Arc<Notes>> {
        let ontologies = self.state().entries.values().filter_map(|entry| entry.downcast::<Ontology>());
        ontologies.map(|ontology| ontology.notes.clone()).filter(|notes| !notes.labels.is_empty()).collect()
    }
}
