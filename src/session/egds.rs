//! The one gate between an ontology with egds and the commands that know only tgds.
//!
//! Such a command gets an [`Ontology`] or an [`Omq`], and gets it only here.

use std::sync::Arc;

use super::{Context, Resolved};
use crate::engine::Instance;
use crate::error::{Error, Remedy, Result};
use crate::logic::{Omq, OmqWithEgds, Ontology, Theory};
use crate::report::counted;
use crate::syntax::ast::{DatabaseExpr, OmqExpr, OntologyExpr};
use crate::syntax::forms::RulesExpr;

impl Resolved<OmqWithEgds> {
    /// The OMQ of the tgds, under the same names. The caller answers for the egds.
    pub fn tgds(&self) -> Resolved {
        self.standing_for(self.omq.without_egds())
    }

    fn standing_for(&self, omq: Omq) -> Resolved {
        Resolved {
            omq,
            title: self.title.clone(),
            query_name: self.query_name.clone(),
        }
    }
}

impl<'a> Context<'a> {
    /// The refusal of `what`, which knows only tgds.
    pub fn refuse_egds(&self, span: &str, what: &str, theory: &Theory) -> Error {
        let message = format!(
            "{what} takes no egds, and this ontology has {}",
            counted(theory.egds().len(), "egd")
        );
        self.error(span, message).remedy(Remedy::WithoutEgds)
    }

    fn refuse_here(&self, span: &str, theory: &Theory) -> Error {
        let what = if self.command.is_empty() {
            "this question".to_owned()
        } else {
            format!("`{}`", self.command)
        };
        self.refuse_egds(span, &what, theory)
    }

    /// The ontology that was written at `span`, unless its egds can matter.
    pub fn only_tgds(&self, span: &str, theory: &Theory) -> Result<Arc<Ontology>> {
        theory
            .as_tgds()
            .cloned()
            .ok_or_else(|| self.refuse_here(span, theory))
    }

    /// The OMQ that was written at `span`, unless its egds can matter.
    pub fn only_tgds_of(
        &mut self,
        span: &str,
        resolved: &Resolved<OmqWithEgds>,
    ) -> Result<Resolved> {
        let omq = resolved
            .omq
            .setting_egds_aside()
            .ok_or_else(|| self.refuse_here(span, &resolved.omq.theory))?;
        if !resolved.omq.live_egds().is_empty() {
            self.remark("This is about the tgds alone. The egds change no answer on a database that has a model.");
        }
        Ok(resolved.standing_for(omq))
    }

    /// The tgds, for a command that describes them and draws no conclusion from them. It says what is left out.
    pub fn leaving_egds(&mut self, theory: &Theory) -> Arc<Ontology> {
        if theory.as_tgds().is_none() {
            self.remark(format!(
                "This is about the tgds alone: it leaves out {}.",
                counted(theory.egds().len(), "egd")
            ));
        }
        theory.without_egds().clone()
    }

    pub fn ontology(&mut self, expr: &OntologyExpr<'a>) -> Result<Arc<Ontology>> {
        self.theory(expr)
            .and_then(|theory| self.only_tgds(expr.span, &theory))
    }

    /// As [`Context::rules_with_egds`], by way of [`Context::leaving_egds`].
    pub fn rules(&mut self, written: &RulesExpr<'a>) -> Result<(String, Arc<Ontology>)> {
        let (name, theory) = self.rules_with_egds(written)?;
        Ok((name, self.leaving_egds(&theory)))
    }

    pub fn knowledge_base(
        &mut self,
        ontology: &OntologyExpr<'a>,
        database: &DatabaseExpr<'a>,
    ) -> Result<(Arc<Ontology>, Arc<Instance>)> {
        let (theory, facts) = self.knowledge_base_with_egds(ontology, database)?;
        Ok((self.only_tgds(ontology.span, &theory)?, facts))
    }

    pub fn omq(&mut self, expr: &OmqExpr<'a>) -> Result<Resolved> {
        self.omq_with_egds(expr)
            .and_then(|resolved| self.only_tgds_of(expr.span, &resolved))
    }

    pub fn omq_on(
        &mut self,
        omq: &OmqExpr<'a>,
        database: &DatabaseExpr<'a>,
    ) -> Result<(Resolved, Arc<Instance>)> {
        let (resolved, facts) = self.omq_on_with_egds(omq, database)?;
        Ok((self.only_tgds_of(omq.span, &resolved)?, facts))
    }

    pub fn omq_pair(
        &mut self,
        left: &OmqExpr<'a>,
        right: &OmqExpr<'a>,
    ) -> Result<(Resolved, Resolved)> {
        let (first, second) = self.omq_pair_with_egds(left, right)?;
        Ok((
            self.only_tgds_of(left.span, &first)?,
            self.only_tgds_of(right.span, &second)?,
        ))
    }
}
