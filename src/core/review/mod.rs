//! What a maintainer asks of an ontology: its class hierarchy, and what an edit changes.

mod answers;
mod assertions;
mod causes;
mod commit;
mod conservative;
pub mod hierarchy;
mod justification;
mod minimal;
mod outline;
mod probes;
mod relations;
mod renames;
mod searching;
mod statements;
mod status;
mod taxonomy;
mod touched;

pub use answers::Shown;
use causes::Causes;
pub use causes::{Cause, Fate};
pub use commit::{Commit, Depth, Review};

pub use hierarchy::{Hierarchy, RootCause, is_class};
pub use justification::Justification;
pub use outline::Outline;
pub use relations::Relation;
use statements::Statements;
pub use statements::{Statement, Wording};
use taxonomy::Taxonomy;
