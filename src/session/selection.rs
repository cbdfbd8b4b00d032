//! The part of an object that `show` is asked for.

use super::Context;
use crate::error::Result;
use crate::logic::{Pred, Schema};
use crate::syntax::ast::{self, Item};
use crate::syntax::forms::Text;

/// An object takes from it what it understands. What is left is an error.
#[derive(Default)]
pub struct Selection<'s, 'a> {
    /// A number, a label, or a word such as `steps`.
    pub item: Option<&'s Item<'a>>,
    /// What to search the notes of an import for.
    pub words: Option<&'s Text<'a>>,
    pub about: Option<&'s ast::Pred<'a>>,
}

impl<'a> Selection<'_, 'a> {
    /// Takes the item if it is one of `words`.
    pub fn word(&mut self, words: &[&str]) -> Option<&'a str> {
        self.item
            .take_if(|item| words.contains(&item.span()))
            .map(Item::span)
    }

    /// Takes `about PREDICATE`, as a test on the predicates `among` which it names.
    pub fn about(
        &mut self,
        cx: &Context<'a>,
        among: &Schema,
    ) -> Result<impl Fn(Pred) -> bool + use<>> {
        let wanted = self
            .about
            .take()
            .map(|written| cx.preds_matching(written, among))
            .transpose()?;
        Ok(move |pred| wanted.as_ref().is_none_or(|wanted| wanted.contains(&pred)))
    }

    /// The text of something that was not taken.
    pub fn left(&self) -> Option<&'a str> {
        self.item
            .map(Item::span)
            .or(self.words.map(|words| words.span))
            .or(self.about.map(|pred| pred.span))
    }
}
