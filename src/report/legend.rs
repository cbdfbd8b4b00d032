//! Names with their labels, for reports that a maintainer reads and does not type.

use super::Line;
use crate::error::brief;
use crate::logic::{Atom, ConstKind, Cq, Map, Ontology, Pred, Term, local_name, renamed};
use crate::syntax::{Names, is_redundant};

/// The most facts on one line.
const MAX_FACTS: usize = 24;

pub struct Legend<'a> {
    pub names: &'a Names,
    labels: Map<&'a str, &'a str>,
    /// How many IRIs go by each label.
    bearers: Map<&'a str, usize>,
}

impl<'a> Legend<'a> {
    /// An IRI goes by its first label in the first of `ontologies` that has one.
    pub fn new(names: &'a Names, ontologies: impl IntoIterator<Item = &'a Ontology>) -> Self {
        let (mut labels, mut bearers) = (Map::default(), Map::default());
        for (iri, label) in ontologies
            .into_iter()
            .flat_map(|ontology| &ontology.notes.labels)
        {
            labels.entry(&**iri).or_insert_with(|| {
                *bearers.entry(&**label).or_default() += 1;
                &**label
            });
        }
        Legend {
            names,
            labels,
            bearers,
        }
    }

    /// The label of an IRI, or else the name by which it is `typed`. Both, if asked or if the label is another's too.
    fn called(&self, iri: &str, typed: impl FnOnce() -> String, both: bool) -> String {
        match self
            .labels
            .get(iri)
            .filter(|label| !is_redundant(iri, label))
        {
            None => typed(),
            Some(label) if both || self.bearers[label] > 1 => {
                format!("'{}' ({})", brief(label), typed())
            }
            Some(label) => format!("'{}'", brief(label)),
        }
    }

    /// `'leaf'`.
    pub fn short(&self, pred: Pred) -> String {
        self.called(
            &self.names.symbols().name(pred),
            || self.names.pred(pred),
            false,
        )
    }

    /// `'leaf' (PO_0025034)`.
    pub fn full(&self, pred: Pred) -> Line {
        Line::logic(self.called(
            &self.names.symbols().name(pred),
            || self.names.pred(pred),
            true,
        ))
    }

    pub fn axiom(&self, text: &str) -> String {
        let typed = |iri: &str| match self.names.iri(iri) {
            whole
                if whole.starts_with('<')
                    && self.names.preds_called(local_name(iri)).is_empty() =>
            {
                local_name(iri).to_owned()
            }
            typed => typed,
        };
        renamed(text, |iri| self.called(iri, || typed(iri), false))
    }

    fn term(&self, term: Term, vars: &[String]) -> String {
        let table = self.names.symbols().read();
        let iri = term
            .is_const()
            .then(|| table.text(term))
            .filter(|(kind, _)| *kind == ConstKind::Iri)
            .map(|(_, iri)| iri.to_owned());
        drop(table);
        match (term.as_var(), iri) {
            (Some(var), _) => vars[var].clone(),
            (_, Some(iri)) => self.called(&iri, || self.names.term(term), false),
            _ => self.names.term(term),
        }
    }

    fn atoms<'t>(&self, atoms: impl IntoIterator<Item = &'t Atom>, vars: &[String]) -> Vec<String> {
        let args = |atom: &Atom| {
            Vec::from_iter(atom.args.iter().map(|&term| self.term(term, vars))).join(",")
        };
        atoms
            .into_iter()
            .map(|atom| format!("{}({})", self.short(atom.pred), args(atom)))
            .collect()
    }

    pub fn facts<'t>(&self, facts: impl IntoIterator<Item = &'t Atom>) -> String {
        let mut facts = facts.into_iter();
        let shown = self.atoms(facts.by_ref().take(MAX_FACTS), &[]).join(", ");
        match facts.count() {
            0 => shown,
            more => format!("{shown} and {more} more"),
        }
    }

    pub fn query(&self, cq: &Cq) -> String {
        let vars = cq.names().spelled(cq.var_count());
        let head = Vec::from_iter(cq.head().iter().map(|&term| self.term(term, &vars)));
        format!(
            "q({}) :- {}",
            head.join(","),
            self.atoms(cq.body(), &vars).join(", ")
        )
    }
}
