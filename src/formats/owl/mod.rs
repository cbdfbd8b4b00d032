//! OWL 2 in RDF/XML, Turtle, OWL/XML and functional syntax. horned-owl reads it, and we translate what is a tgd.

mod axioms;
mod concept;
mod document;
mod functional;
mod graph;
mod lists;
mod rdf;
mod rules;
mod swrl;
mod terminology;
mod text;
pub(super) mod vocabulary;
mod xml;

use text::Text;

use super::{Import, worker};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::logic::SymbolTable;

/// How deeply elements, brackets and class expressions may nest. It bounds all recursion in this module.
const MAX_DEPTH: usize = 256;

pub fn read(source: Source, table: &mut SymbolTable, budget: &Budget) -> Result<Import> {
    let document = worker::supervise(budget, move |budget| document::read(&source, budget))?;
    axioms::translate(document, table, budget)
}
