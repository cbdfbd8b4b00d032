//! The shapes of databases and queries: tree decompositions, C-trees, their encoding, and squids.

mod acyclic;
mod decomposition;
mod encoding;
mod isomorphism;
mod squid;
mod treewidth;
mod unravel;

pub use acyclic::{c_tree, cyclic_part};
pub use decomposition::{Bag, Decomposition, FactIndex, Forest, bag_of, holds_all};
pub use encoding::{Alphabet, Label, LabelledTree, Name, Violation};
pub use isomorphism::{Shapes, isomorphism};
pub use squid::page_of_squids;
pub use squid::{Guard, Squid, Squids, Tentacle, bag_size};
pub use treewidth::decompose;
pub use unravel::unravel;
