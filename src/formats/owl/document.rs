//! What the files of one ontology say, whatever their syntax.

use super::model::{Axiom, Node, Text};
use super::vocabulary::{LABEL, PREFERRED_LABEL};
use crate::error::Error;
use crate::logic::Set;

/// What an IRI can be declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Class,
    Datatype,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    Individual,
}

impl Sort {
    /// The sort that functional or Manchester syntax calls `word`.
    pub fn called(word: &str) -> Option<Sort> {
        Some(match word {
            "Class" => Sort::Class,
            "Datatype" => Sort::Datatype,
            "ObjectProperty" => Sort::ObjectProperty,
            "DataProperty" => Sort::DataProperty,
            "AnnotationProperty" => Sort::AnnotationProperty,
            "NamedIndividual" | "Individual" => Sort::Individual,
            _ => return None,
        })
    }
}

/// Labels sort by IRI, and then the best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub iri: String,
    is_foreign: bool,
    is_skos: bool,
    pub text: String,
}

#[derive(Default)]
pub struct Document {
    pub axioms: Vec<Axiom>,
    pub declared: Set<(Sort, Text)>,
    /// The IRIs that name the ontologies read, and those that they import.
    pub names: Set<String>,
    pub imports: Vec<String>,
    pub labels: Vec<Label>,
    /// How many annotations were met and not kept.
    pub annotations: usize,
    /// The statements that make no axiom, each in a few words.
    pub unread: Vec<String>,
    pub warnings: Vec<Error>,
    /// How many files have been read to their end.
    pub files: usize,
    texts: Set<Text>,
}

impl Document {
    /// The one copy of an IRI. Axioms that share their texts are far quicker to sort.
    pub fn shared(&mut self, iri: &str) -> Text {
        self.texts.get(iri).cloned().unwrap_or_else(|| {
            let text = Text::from(iri);
            self.texts.insert(text.clone());
            text
        })
    }

    pub fn declare(&mut self, sort: Sort, iri: impl Into<Text>) {
        self.declared.insert((sort, iri.into()));
    }

    pub fn is_declared(&self, sort: Sort, iri: &Text) -> bool {
        self.declared.contains(&(sort, iri.clone()))
    }

    /// An anonymous individual. No two files share one.
    pub fn blank(&self, label: &str) -> Node {
        Node::Blank(if self.files == 0 {
            label.into()
        } else {
            format!("{}/{label}", self.files).into()
        })
    }

    /// Keeps an annotation by a literal if it is a label, and else counts it.
    pub fn annotate(&mut self, iri: &str, property: &str, text: &str, language: Option<&str>) {
        if property != LABEL && property != PREFERRED_LABEL {
            return self.annotations += 1;
        }
        let is_foreign = language.is_some_and(|tag| !tag.is_empty() && !tag.starts_with("en"));
        self.labels.push(Label {
            iri: iri.to_owned(),
            is_foreign,
            is_skos: property != LABEL,
            text: text.to_owned(),
        });
    }
}
