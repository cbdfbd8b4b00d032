//! `show` and `witness`.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::session::state::Entry;
use crate::session::{Context, Value};
use crate::syntax::Args;

/// An object that is written out, or an expression, with its text.
fn unnamed<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(String, Arc<dyn Value>)> {
    let kind = match args.peek_name() {
        _ if args.at_query() => return cx.query(&args.query()?).map(|(name, query)| (name.to_owned(), query as _)),
        _ if args.rest().starts_with('(') => return Ok((String::new(), cx.omq_definition(&args.omq()?)?)),
        Some("of") => "schema",
        Some("none") => "ontology",
        Some(name) => cx.entry(name, "object")?.value.kind(),
        None if args.clone().ontology().is_ok() => "ontology",
        None if args.clone().schema().is_ok() => "schema",
        None => "database",
    };
    let (span, value): (_, Arc<dyn Value>) = match kind {
        "schema" => args.schema().and_then(|expr| Ok((expr.span, cx.schema(&expr)? as _)))?,
        "ontology" => args.ontology().and_then(|expr| Ok((expr.span, cx.ontology(&expr)? as _)))?,
        _ => args.database().and_then(|expr| Ok((expr.span, cx.database(&expr)? as _)))?,
    };
    Ok((cx.operand_label(span), value))
}

pub fn show<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut after = args.clone();
    let name = if args.rest().starts_with(['(', '{']) || args.at_query() { None } else { Some(after.name("a name")?) };
    let goes_on = after.clone().choice(&["without", "only"]).is_some() || after.rest().starts_with('+');
    if let Some(name) =
        name.filter(|&name| !goes_on && (cx.state().get(name).is_some() || !["of", "none"].contains(&name)))
    {
        let entry = cx.entry(name, "object")?;
        *args = after;
        return show_entry(name, &entry, cx, args);
    }
    let (label, value) = unnamed(cx, args)?;
    show_entry(&label, &Entry::new(value, None, 0), cx, args)
}

fn show_entry<'a>(name: &str, entry: &Entry, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    cx.out.field("name", name);
    cx.out.field("kind", entry.value.kind());
    entry.value.show(name, cx, args)?;
    if let Some(origin) = &entry.origin {
        cx.out.note(format!("made by: {}", origin.text));
    }
    Ok(())
}

pub fn witness<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    if args.sign("=") {
        let database = cx.database(&args.database()?)?;
        cx.set_witness(database);
    }
    let name = args.alias()?;
    let entry = cx.state().witness.clone();
    let entry = entry.ok_or_else(|| Error::new("there is no witness yet: no command has said \"no\""))?;
    let Some(name) = name else { return show_entry("witness", &entry, cx, args) };
    cx.inherit_reads(&entry);
    cx.define(name, entry.value.clone())
}
