//! The typed interface of the library: objects as values, and questions as functions with typed results.

mod evidence;
mod facts;
mod objects;
mod questions;
mod review;
mod running;

pub use evidence::{Argument, Decision, Derivation, Evidence, Step, Witness};
pub use objects::{Budget, Database, Fact, Format, Imported, Omq, Ontology, Query, Term};
pub use questions::{Answers, Containment, Rewriting};
pub use review::{Change, Difference, Hierarchy, Subject};
pub use running::{Interrupter, Outcomes};
