//! `import csv`: its options, and adding the rows to a database.

use std::sync::Arc;

use super::names::warn_of_shadows;
use crate::engine::Instance;
use crate::error::{Result, Source};
use crate::formats::csv::{self, Column, Options, Table};
use crate::logic::ConstKind;
use crate::report::counted;
use crate::session::{Context, Value};
use crate::syntax::token::{digits, iri};
use crate::syntax::{Args, FileName, Scope};

fn columns<'a>(source: &'a Source, args: &mut Args<'a>) -> Result<Vec<Column<'a>>> {
    const WHAT: &str = "a column's name or number";
    let mut columns = Vec::new();
    while columns.is_empty() || args.sign(",") {
        let (span, title) = match args.peek_name() {
            Some(name) => (args.name(WHAT)?, Some(name.to_owned())),
            None if digits(args.rest()).is_ok() => (args.parse(WHAT, digits)?, None),
            None => args.string(WHAT).map(|(span, title)| (span, Some(title.into_owned())))?,
        };
        columns.push(Column { source, span, title });
    }
    Ok(columns)
}

fn options<'a>(source: &'a Source, args: &mut Args<'a>) -> Result<Options<'a>> {
    let mut options = Options::default();
    while !args.at_end() {
        match args.choice(&["header", "separator", "columns", "prefix"]) {
            Some("header") => {
                options.header = true;
                if args.keyword("line") {
                    options.header_line = Some(args.count("a line number")?.max(1));
                }
            }
            Some("separator") => match args.string("a separator in double quotes")? {
                (_, text) if text.len() == 1 && !text.contains(['"', '\n', '\r']) => {
                    options.separator = text.bytes().next()
                }
                (span, _) => {
                    return Err(source.error(span, "a separator is one ASCII character, such as \";\" or \"\\t\""));
                }
            },
            Some("columns") => options.columns = columns(source, args)?,
            Some(_) => {
                const WHAT: &str = "the start of an IRI, in double quotes";
                let prefix = if args.rest().starts_with('<') { args.parse(WHAT, iri)? } else { args.string(WHAT)?.1 };
                let columns = if args.keyword("on") { columns(source, args)? } else { Vec::new() };
                options.prefixes.push((prefix.into_owned(), columns));
            }
            None => return Err(args.expected("`header`, `separator`, `columns` or `prefix`")),
        }
    }
    Ok(options)
}

/// A cell that spells out an IRI of the session stands for it, as it would when typed.
fn resolve_iris(cx: &Context<'_>, table: &mut Table) {
    let symbols = cx.symbols().read();
    for cell in table.cells_mut().take_while(|_| symbols.has_iri_constants()) {
        let (_, text) = symbols.text(*cell);
        let iri = text.contains(['/', '#']).then(|| symbols.find_constant(ConstKind::Iri, text)).flatten();
        *cell = iri.filter(|&iri| iri != *cell && cx.state().has_constant(iri)).unwrap_or(*cell);
    }
}

pub fn import<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, file: &FileName<'_>) -> Result<()> {
    let written = args.pred()?;
    args.require("`into`")?;
    let name = args.name("a database's name")?;
    let options = options(cx.source, args)?;
    let is_new = !cx.state().entries.contains_key(name);
    let mut database = if is_new { Instance::default() } else { (*cx.get::<Instance>(name, "database")?).clone() };
    let mut table = csv::read(&cx.read_file(file)?, &options, &mut cx.symbols().write(), &cx.budget)?;
    std::mem::take(&mut table.warnings).into_iter().for_each(|warning| cx.warn(warning));
    resolve_iris(cx, &mut table);
    let mut report = std::mem::take(&mut table.description);
    let mut added = Instance::default();
    if let Some(arity) = table.arity() {
        let hint = format!("the file has {}; `columns` picks some of them", counted(arity, "column"));
        let pred = cx.checker.pred(&written, arity).map_err(|error| error.hint(&hint))?;
        cx.check_arities(written.span, database.preds().chain([pred])).map_err(|error| error.hint(&hint))?;
        let empty = table.empty_cells();
        let mut next_null = if empty > 0 { database.next_null() } else { 1 };
        table.insert_into(database.relation_mut(pred), &mut next_null, &cx.budget)?;
        if empty > 0 {
            report += &format!("; {} for the empty cells", counted(empty, "null"));
        }
        added = database.restricted(|other| other == pred);
    }
    cx.out.note(format!("read {report}"));
    cx.out.note(format!("database {name}: {}", database.summary()));
    if is_new {
        cx.bind(name, Arc::new(database))?;
    } else {
        cx.update(name, Arc::new(database));
    }
    warn_of_shadows(cx, &[Arc::new(added)], Some("`prefix \"IRI\"` after the import makes the cells IRIs"));
    Ok(())
}
