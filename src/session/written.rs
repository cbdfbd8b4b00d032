//! A block of rules and axioms as an ontology.

use std::sync::Arc;

use super::Context;
use crate::error::{Error, Result};
use crate::formats::owl::{Translation, translate_typed};
use crate::logic::Theory;
use crate::syntax::ast::Clause;
use crate::syntax::token::UNREAD;

impl<'a> Context<'a> {
    /// The ontology of a block that goes on from `earlier`, whose roles and attributes it shares.
    pub fn written_theory(
        &mut self,
        clauses: &[Clause<'a>],
        earlier: &Theory,
    ) -> Result<Arc<Theory>> {
        let axioms = self
            .checker
            .axioms(clauses, |pred| earlier.mentions(pred))?;
        let translation = translate_typed(&axioms, &mut self.symbols().write(), &self.clock);
        let Translation {
            dependencies,
            notes,
        } = translation.map_err(|stop| Error::unfinished(UNREAD, stop))?;
        let theory = Arc::new(
            self.checker
                .ontology(clauses, dependencies, notes, earlier)?,
        );
        Ok(if axioms.is_empty() {
            theory
        } else {
            theory.covering([])
        })
    }
}
