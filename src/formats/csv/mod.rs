//! Tables, as spreadsheets and databases save them.

mod guard;
mod layout;
mod read;
mod records;

pub use read::{Column, Options, Table, read, read_plain};
