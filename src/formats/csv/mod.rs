//! Tables, as spreadsheets and databases save them.

mod doubts;
mod guard;
mod layout;
mod options;
mod read;
mod records;
mod table;
mod write;

pub use options::{Column, Options, Skip};
pub use read::{read, read_plain};
pub use table::Table;
pub use write::{Style, write, write_texts};
