//! What a maintainer asks of an ontology: its class hierarchy, and what an edit changes.

mod answers;
mod assertions;
mod causes;
mod commit;

pub(crate) mod hierarchy;
mod justification;
mod outline;
mod probes;
mod renames;
mod statements;
mod taxonomy;
mod touched;

pub use answers::Shown;
use causes::Causes;
pub use causes::{Cause, Fate};
pub use commit::{Commit, Depth, Review};

pub use hierarchy::{Hierarchy, RootCause, is_class};
pub use justification::Justification;
pub use outline::Outline;
use statements::Statements;
pub use statements::{Statement, Wording};
use taxonomy::Taxonomy;
