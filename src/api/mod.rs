//! The typed interface of the library: objects as values, and questions as functions with typed results.

mod objects;
mod questions;
mod running;

pub use objects::{Budget, Database, Fact, Format, Imported, Omq, Ontology, Query, Term};
pub use questions::{Answers, Change, Containment, Difference, Rewriting, Subject, Witness};
pub use running::{Interrupter, Outcomes};
