//! `freeze`: the body of a query or a rule as a database.

use std::sync::Arc;

use super::Context;
use crate::engine::Instance;
use crate::error::{Result, brief};
use crate::logic::{Cq, Term, Theory};
use crate::reason::Claim;
use crate::report::{counted, listed};
use crate::syntax::ast::QueryExpr;

impl<'a> Context<'a> {
    /// The CQ, or the body of the one dependency, that `expr` stands for.
    fn body(&mut self, expr: &QueryExpr<'a>) -> Result<Cq> {
        if let QueryExpr::Name(name) = expr
            && let Some(theory) = self.entry(name, "query")?.downcast::<Theory>()
        {
            let only = Claim::all(&theory).next().filter(|_| theory.len() == 1);
            let message = || {
                format!(
                    "`freeze` takes one rule, and `{}` has {}",
                    brief(name),
                    theory.len()
                )
            };
            return only
                .map(|claim| claim.body())
                .ok_or_else(|| self.error(name, message()));
        }
        match self
            .query(expr)
            .map(|(name, query)| (name, query.disjuncts().to_vec()))?
        {
            (_, mut cqs) if cqs.len() == 1 => Ok(cqs.remove(0)),
            (name, cqs) => Err(self.error(
                name,
                format!(
                    "`freeze` takes one CQ, and `{}` has {}",
                    brief(name),
                    counted(cqs.len(), "CQ")
                ),
            )),
        }
    }

    /// A null for each variable: `_:1`, `_:2`, ... in order, with the answer variables first.
    pub(super) fn frozen(&mut self, expr: &QueryExpr<'a>) -> Result<Arc<Instance>> {
        let cq = self.body(expr)?;
        if cq.var_count() > 0 {
            let nulls = (1..)
                .zip(cq.names().spelled(cq.var_count()))
                .map(|(number, var)| format!("{var} is _:{number}"));
            self.remark(format!("Frozen: {}.", listed(nulls)));
        }
        Ok(Arc::new(
            cq.body()
                .iter()
                .map(|atom| atom.map(|term: Term| term.shifted(1).frozen()))
                .collect(),
        ))
    }
}
