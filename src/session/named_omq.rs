//! A named OMQ, which follows the objects that it names.

use std::sync::Arc;

use super::results::Subject;
use super::{Context, Saver, Selection, Value, Vocabulary};
use crate::error::Result;
use crate::logic::{Schema, Theory, Ucq};
use crate::report::{Block, Line, Report, listed};
use crate::syntax::quoted;

/// One place of a named OMQ.
pub(super) enum OmqPart<T> {
    /// A name, looked up at each use.
    Follows(String),
    /// An object that was derived or written out, and how it is shown.
    Fixed(Arc<T>, String),
}

impl<T> OmqPart<T> {
    pub(super) fn new(name: Option<&str>, value: Arc<T>, label: String) -> Self {
        name.filter(|&name| name != "none")
            .map_or(OmqPart::Fixed(value, label), |name| {
                OmqPart::Follows(name.to_owned())
            })
    }

    pub(super) fn label(&self) -> &str {
        let (OmqPart::Follows(label) | OmqPart::Fixed(_, label)) = self;
        label
    }

    fn fixed(&self) -> Option<&T> {
        if let OmqPart::Fixed(value, _) = self {
            Some(value)
        } else {
            None
        }
    }

    fn saved(&self, write: impl Fn(&Arc<T>, &str) -> String) -> String {
        match self {
            OmqPart::Follows(name) => name.clone(),
            OmqPart::Fixed(value, label) => write(value, label),
        }
    }
}

/// What `omq Q = (S, O, q)` defines.
pub struct OmqDefinition {
    /// `None` for `*`.
    pub(super) schema: Option<OmqPart<Schema>>,
    pub(super) ontology: OmqPart<Theory>,
    pub(super) query: OmqPart<Ucq>,
}

impl OmqDefinition {
    /// The OMQ that follows three names.
    pub fn following(schema: &str, ontology: &str, query: &str) -> Self {
        let (schema, ontology, query) = (schema.to_owned(), ontology.to_owned(), query.to_owned());
        OmqDefinition {
            schema: Some(OmqPart::Follows(schema)),
            ontology: OmqPart::Follows(ontology),
            query: OmqPart::Follows(query),
        }
    }

    /// Shows the schema and the ontology, where they are written out, as the expressions that once made them.
    pub fn retitle(&mut self, schema: String, ontology: String) {
        if let Some(OmqPart::Fixed(_, label)) = &mut self.schema {
            *label = schema;
        }
        if let OmqPart::Fixed(_, label) = &mut self.ontology {
            *label = ontology;
        }
    }

    /// The names that it follows.
    pub fn follows(&self) -> impl Iterator<Item = &str> {
        let schema = self
            .schema
            .iter()
            .filter(|part| part.fixed().is_none())
            .map(OmqPart::label);
        let ontology = self
            .ontology
            .fixed()
            .is_none()
            .then(|| self.ontology.label());
        schema
            .chain(ontology)
            .chain(self.query.fixed().is_none().then(|| self.query.label()))
    }
}

impl Value for OmqDefinition {
    fn kind(&self) -> &'static str {
        "omq"
    }

    fn summary(&self) -> String {
        format!(
            "({}, {}, {})",
            self.schema.as_ref().map_or("*", OmqPart::label),
            self.ontology.label(),
            self.query.label()
        )
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        let schema = self
            .schema
            .as_ref()
            .and_then(OmqPart::fixed)
            .map(|schema| schema as &dyn Value);
        let parts = [
            schema,
            self.ontology.fixed().map(|o| o as _),
            self.query.fixed().map(|query| query as _),
        ];
        parts
            .into_iter()
            .flatten()
            .fold(Vocabulary::default(), Vocabulary::and)
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let (draft, names) = (cx.draft_of(name, &self)?, cx.names());
        let preds = draft
            .schema
            .as_ref()
            .map(|schema| listed(schema.iter().map(|&pred| names.pred_with_arity(pred))));
        let parts = Block::Fields(vec![
            (
                "data schema".to_owned(),
                preds.map_or("*, resolved at each command".into(), Line::logic),
            ),
            (
                "query".to_owned(),
                Line::logic(names.ucq(self.query.label(), &draft.query)),
            ),
        ]);
        let title = if name.is_empty() {
            self.summary()
        } else {
            format!("omq {name} = {}", self.summary())
        };
        let report = Report::shown(parts).titled(title).recording(Subject {
            omq: self.summary(),
        });
        Ok(report.then(draft.ontology.show(self.ontology.label(), cx, asked)?))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let schema = self.schema.as_ref().map_or("*".to_owned(), |part| {
            part.saved(|schema, _| saver.names.schema(schema))
        });
        let ontology = self
            .ontology
            .saved(|ontology, _| saver.theory_literal(ontology));
        let query = self.query.saved(|query, name| saver.names.ucq(name, query));
        let labels = [
            self.schema.as_ref().map_or("*", OmqPart::label),
            self.ontology.label(),
        ];
        let titles = if labels == [&schema, &ontology] {
            String::new()
        } else {
            format!(" shown {}", labels.map(quoted).join(" "))
        };
        format!("omq {name} = ({schema}, {ontology}, {query}){titles}")
    }
}
