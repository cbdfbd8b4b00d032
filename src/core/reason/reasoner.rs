//! The entry point for every question.

use std::sync::Arc;

use super::cache::Cache;
use crate::logic::{Helpers, Omq, Symbols};

/// The names of a session, and what is remembered from its earlier questions.
#[derive(Clone)]
pub struct Reasoner {
    pub symbols: Symbols,
    pub(super) cache: Arc<Cache>,
}

impl Reasoner {
    pub fn new(symbols: &Symbols) -> Reasoner {
        Reasoner::with_cache(symbols, Arc::default())
    }

    pub fn with_cache(symbols: &Symbols, cache: Arc<Cache>) -> Reasoner {
        Reasoner {
            symbols: symbols.clone(),
            cache,
        }
    }

    pub fn helpers<'a>(&self, omqs: impl IntoIterator<Item = &'a Omq>) -> Helpers {
        Helpers::avoiding(&self.symbols, omqs)
    }
}
