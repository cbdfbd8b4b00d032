//! What a maintainer asks of an ontology: its class hierarchy, and what an edit changes.

mod answers;
mod assertions;
mod causes;
mod commit;
mod conservative;
mod focus;
pub mod hierarchy;
mod justification;
mod locality;
mod minimal;
mod old_names;
mod outline;
mod probes;
mod relations;
mod renames;
mod request;
mod searching;
mod shown;
mod statements;
mod status;
mod taxonomy;
mod touched;

use causes::Causes;
pub use causes::{Cause, Fate};
pub use commit::Review;
pub use hierarchy::{Hierarchy, RootCause, is_class};
pub use justification::Justification;
pub use outline::Outline;
pub use relations::Relation;
pub use request::{Commit, Depth};
pub use shown::Shown;
use statements::Statements;
pub use statements::{Statement, Wording};
use taxonomy::Taxonomy;
