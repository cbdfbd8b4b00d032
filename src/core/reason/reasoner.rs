//! The entry point for every question.

use std::sync::{Arc, Mutex};

use super::cache::Cache;
use crate::logic::{Helpers, Omq, Symbols};
use crate::methods::guarded::saturation::Unfinished;

/// The names of a session, and what is remembered from its earlier questions.
#[derive(Clone)]
pub struct Reasoner {
    pub symbols: Symbols,
    pub(super) cache: Arc<Cache>,
    /// What a turn has left for the next. Unlike the cache, it ends with the command.
    pub(super) unfinished: Arc<Mutex<Option<Unfinished>>>,
}

impl Reasoner {
    pub fn new(symbols: &Symbols) -> Reasoner {
        Reasoner::with_cache(symbols, Arc::default())
    }

    pub fn with_cache(symbols: &Symbols, cache: Arc<Cache>) -> Reasoner {
        Reasoner {
            symbols: symbols.clone(),
            cache,
            unfinished: Arc::default(),
        }
    }

    pub fn helpers<'a>(&self, omqs: impl IntoIterator<Item = &'a Omq>) -> Helpers {
        Helpers::avoiding(&self.symbols, omqs)
    }
}
