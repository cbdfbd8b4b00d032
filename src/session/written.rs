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
            lost,
        } = translation.map_err(|stop| Error::unfinished(UNREAD, stop))?;
        if let Some((at, kind)) = lost {
            let span = clauses
                .iter()
                .filter_map(Clause::as_axiom)
                .nth(at)
                .map_or(self.statement, |axiom| axiom.span);
            let error = self.error(
                span,
                format!("no rule says all that this axiom does: {kind}"),
            );
            return Err(error.hint(match kind {
                "equality" => "`A ⊑ {a}` is the egd `A(x) -> x = \"a\".`",
                "union on the right" => {
                    "no tgd leaves a choice open, so `⊔` stands only on the left of `⊑`"
                }
                _ => "`∀` and `¬` stand only on the right of `⊑`",
            }));
        }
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
