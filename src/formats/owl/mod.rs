//! OWL 2 in any of its syntaxes. A file is read into axioms, and what is a tgd among them is translated.

mod axioms;
mod concept;
mod datatypes;
mod display;
mod document;
mod imports;
mod lowering;
mod model;
mod read;
mod recurrence;
mod rules;
mod swrl;
mod translate;
mod typed;
pub(super) mod vocabulary;

use document::Document;
pub use imports::Imports;
pub use read::Syntax;
pub use typed::{Translation, translate_typed};

use super::Import;
use super::file::Files;
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::logic::SymbolTable;

pub fn read(
    source: Source,
    imports: Imports,
    files: &Files,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let mut document = Document::default();
    read::read(&source, &mut document, budget)?;
    imports::resolve(source, imports, files, &mut document, budget)?;
    translate::translate(document, table, budget)
}
