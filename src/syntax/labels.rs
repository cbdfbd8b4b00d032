//! The labels that imports found for opaque names.

use super::Names;
use crate::logic::{ConstKind, OrderedMap, Pred, Term, local_name};

/// Whether a label says no more than the name does, as `has part` for `hasPart`.
pub fn is_redundant(iri: &str, label: &str) -> bool {
    let letters = |text: &str| {
        text.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    letters(local_name(iri)) == letters(label)
}

impl Names {
    pub fn has_labels(&self) -> bool {
        !self.labelled().is_empty()
    }

    /// How the predicate or constant behind an IRI is typed.
    pub fn iri(&self, iri: &str) -> String {
        let table = self.symbols().read();
        let pred = table
            .preds_named(local_name(iri))
            .find(|&pred| table.name(pred) == iri);
        let constant = table.find_constant(ConstKind::Iri, iri);
        drop(table);
        pred.map(|pred| self.pred(pred))
            .or(constant.map(|term| self.term(term)))
            .unwrap_or_else(|| format!("<{iri}>"))
    }

    /// Each of some predicates and terms that has a telling label: as it is typed, and that label.
    pub fn labels(
        &self,
        preds: impl IntoIterator<Item = Pred>,
        terms: impl IntoIterator<Item = Term>,
    ) -> Vec<(String, String)> {
        let notes = self.labelled();
        if notes.is_empty() {
            return Vec::new();
        }
        let table = self.symbols().read();
        let iris = terms
            .into_iter()
            .filter(|term| term.is_const())
            .map(|term| table.text(term));
        let iris = iris
            .filter(|&(kind, _)| kind == ConstKind::Iri)
            .map(|(_, iri)| iri);
        let iris = preds.into_iter().map(|pred| table.name(pred)).chain(iris);
        let mut key: OrderedMap<String, Option<&str>> =
            iris.map(|iri| (iri.to_owned(), None)).collect();
        drop(table);
        for (iri, label) in notes.iter().flat_map(|notes| &notes.labels) {
            key.get_mut(iri).map(|first| first.get_or_insert(label));
        }
        let telling = key.iter().filter_map(|(iri, label)| {
            Some((iri, label.filter(|label| !is_redundant(iri, label))?))
        });
        telling
            .map(|(iri, label)| (self.iri(iri), label.to_owned()))
            .collect()
    }
}
