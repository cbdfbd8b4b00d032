//! The session language: cutting a text into statements, parsing them, and printing objects back.

pub mod ast;
mod bindings;
mod check;
mod clauses;
pub mod description;
mod doubts;
pub mod forms;
mod formula;
mod grammar;
mod labels;
mod names;
mod operand;
mod print;
mod reader;
mod rules;
pub mod script;
mod shorthand;
pub mod split;
pub mod token;
pub mod yaml;

pub use check::Checker;
pub use doubts::is_word;
pub use forms::FileName;
pub use grammar::loose;
pub use labels::is_redundant;
pub use names::{Names, Nicknames, Overloaded, Scope};
pub use print::{block, egd_tag, quoted, rule_tag};
pub use reader::{Failure, Kinds, Reader, Remarks, ShortForms, Spanned, before_options};
pub use rules::question;
pub use shorthand::WORDS as SHORTHANDS;
