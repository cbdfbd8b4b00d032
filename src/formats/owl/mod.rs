//! OWL 2 in any of its syntaxes. A file is read into axioms, and what is a tgd among them is translated.

mod axioms;
mod catalog;
mod concept;
mod datatypes;
mod display;
mod document;
mod formulas;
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

pub use imports::{Imports, MISSING_IMPORT};
use read::Reading;
pub use read::Syntax;
pub use typed::{Translation, translate_typed};

use super::Import;
use super::file::Files;
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::logic::SymbolTable;

pub fn read(
    source: Source,
    imports: Imports<'_>,
    files: &Files,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let mut reading = Reading::default();
    reading.add(&source, budget)?;
    let root = source.path.unwrap_or_default();
    drop(source.text);
    let missing = match imports {
        Imports::Follow(catalog) => imports::follow(&root, catalog, files, &mut reading, budget)?,
        Imports::LeaveOut => Vec::new(),
    };
    let mut document = reading.finish(budget)?;
    imports::leave_out(&mut document);
    let mut import = translate::translate(document, table, budget)?;
    let missing = missing
        .into_iter()
        .map(|iri| (MISSING_IMPORT.to_owned(), iri));
    import.notes.left_out.extend(missing);
    Ok(import)
}
