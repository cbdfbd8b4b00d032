//! Tables, as spreadsheets and databases save them.

mod doubts;
mod guard;
mod layout;
mod read;
mod records;
mod write;

pub use read::{Column, Options, Table, read, read_plain};
pub use write::{Style, write, write_texts};
