//! A workbench for ontology-mediated queries (OMQs) over existential rules.
//!
//! The library runs the language of the `omq` prompt, and never prints.
//!
//! ```
//! use omq::{Session, Verdict};
//!
//! let mut session = Session::new();
//! session.run("ontology O { Cat(x) -> Pet(x). }; query q(x) :- Pet(x).")?;
//! let outcomes = session.run("contain (*, O, q) (*, O without 1, q)")?;
//! assert_eq!(outcomes[0].verdict(), Some(Verdict::No));
//! assert!(outcomes[0].to_string().contains("Cat(a)"));
//! # Ok::<(), omq::Error>(())
//! ```
//!
//! The main questions are also functions with typed results: [`Session::eval`], [`Session::why`],
//! [`Session::consistent`], [`Session::entails`], [`Session::contain`], [`Session::rewrite`], [`Session::hierarchy`]
//! and [`Session::diff`]. A [`Decision`] has its [`Evidence`] as data, and [`Session::facts`] makes a database of values.
//! [`Session::outcomes`] runs statements one at a time, an [`Interrupter`]
//! stops them, and a [`Host`] stands for the files, the clock and the threads.
//!
//! The default feature `terminal` builds the `omq` command. A program that uses only the library can turn it off.

// Much of what a front end needs has no other user.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod api;
mod commands;
mod formats;
mod report;
mod session;
#[cfg(feature = "terminal")]
#[doc(hidden)]
pub mod shell;
mod syntax;
#[doc(hidden)]
pub mod web;

use omq_core::{
    allowances, budget, engine, error, generate, host, ids, logic, methods, paper, proof, reason,
    review,
};

pub use api::*;
pub use error::{Error, ErrorKind, Place};
#[cfg(not(target_family = "wasm"))]
pub use host::System;
pub use host::{FileKind, Host, Job};
pub use report::{Outcome, Verdict};
pub use session::Session;
