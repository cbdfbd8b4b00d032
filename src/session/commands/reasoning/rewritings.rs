//! `rewrite`.

use std::sync::Arc;

use crate::error::Result;
use crate::report::{Line, Style, Verdict, counted};
use crate::session::Context;
use crate::syntax::Args;

pub fn rewrite<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let query = cx.omq(&omq)?;
    let rewriting = crate::rewrite::rewrite(&query.omq, &cx.budget);
    cx.out.heading(format!("Minimal rewriting of {}: {}", query.title, counted(rewriting.ucq.disjuncts().len(), "CQ")));
    cx.report_ucq(alias.unwrap_or(&query.query_name), &rewriting.ucq, rewriting.stop.is_none());
    match (rewriting.stop, alias) {
        (Some(stop), _) => {
            cx.out.text(
                Line::styled(Style::Unsure, "incomplete").and(format!(": these are some of the disjuncts; {stop}")),
            );
            cx.out.finding.verdict = Some(Verdict::Unknown);
        }
        (None, Some(name)) => cx.define(name, Arc::new(rewriting.ucq))?,
        (None, None) => {}
    }
    Ok(())
}
