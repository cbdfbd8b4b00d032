//! The typed interface of the library: objects as values, and questions as functions with typed results.

mod evidence;

mod objects;
mod questions;
mod review;
mod running;
mod values;

pub use evidence::{Argument, Decision, Derivation, Evidence, Proof, Step, Witness};
pub use objects::{Budget, Database, Fact, Format, Imported, Object, Omq, Ontology, Query, Term};
pub use questions::{Answers, Containment, Rewriting};
pub use review::{Change, Difference, Hierarchy, Subject};
pub use running::{Interrupter, Outcomes};
pub use values::{Head, Rule};
