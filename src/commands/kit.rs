//! What nearly every command needs.

pub use std::sync::Arc;

pub use serde::Serialize;

pub use crate::budget::{Limited, Stop};
pub(crate) use crate::commands::command::commands;
pub use crate::engine::Instance;
pub use crate::error::{Error, Remedy, Result, brief};
pub use crate::logic::{Atom, Cq, Egd, Omq, OmqWithEgds, Ontology, Rule, Term, Theory, Ucq};
pub(crate) use crate::report::row;
pub use crate::report::{
    Line, List, Page, Picture, Report, Style, Verdict, View, counted, joined, listed, thousands,
};
pub use crate::session::results::Symbol;
pub use crate::session::{Context, Resolved, Saver, Selection, Value, Vocabulary};
pub use crate::syntax::forms::*;
pub use crate::syntax::{Names, Reader, Spanned, ast, egd_tag, rule_tag};
