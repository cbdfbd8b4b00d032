//! Terms, atoms, tgds, queries and OMQs, as section 2 of the paper defines them.

mod classes;
mod egd;
mod formula;
mod notes;
mod ontology;
mod program;
mod query;
mod relational;
mod relevance;
mod rule;
mod saved;
mod symbols;
mod term;
mod theory;
mod thing;
mod unify;
mod vars;
pub mod xsd;

pub use classes::{all_full, all_guarded, all_linear};
pub use egd::Egd;
pub use formula::{Concept, Formula, Role};
pub use notes::{Axiom, Dependency, Entity, HelperKind, Notes, is_import, renamed};
pub use ontology::{Omq, Ontology, Schema};
pub use program::{Helpers, Program};
pub use query::{Cq, Ucq};
pub use relational::Heading;
pub use relevance::{firing_order, productive};
pub use rule::{Constraint, Rule, Tgd};
pub use saved::Note;
pub use symbols::{ConstKind, SymbolTable, Symbols, local_name};
pub use term::{Atom, Pred, PredSet, Term, Tuple, components, variables};
pub use theory::{Counts, Headings, OmqWithEgds, Theory};
pub use unify::Unifier;
pub use vars::VarNames;

/// A hash map with a fast, unseeded hash.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// A hash set with a fast, unseeded hash.
pub type Set<T> = rustc_hash::FxHashSet<T>;
/// A map that iterates in insertion order, for anything that reaches the output.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in insertion order, for anything that reaches the output.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// The most arguments of an atom that is typed or imported. Helpers may have more.
pub const MAX_ARGUMENTS: usize = 10_000;
