//! The session language: cutting a text into statements, parsing them, and printing objects back.

mod args;
pub mod ast;
mod check;
mod grammar;
mod names;
mod operand;
mod print;
pub mod script;
pub mod split;
pub mod token;
pub mod yaml;

pub use args::{Args, FileName};
pub use check::Checker;
pub use names::{Names, Scope};
pub use print::{block, quoted, rule_tag};
