//! `import`: reading a file, and naming what it holds.

use std::sync::Arc;

use super::names::warn_of_shadows;
use super::notes::kinds_left_out;
use super::{sparql, table};
use crate::error::{Error, Result};
use crate::formats::{Egds, Import, chasebench, dlgp, file, owl};
use crate::logic::{Notes, Ontology, Set, Ucq};
use crate::report::{counted, listed};
use crate::session::{Context, Value};
use crate::syntax::Args;
use crate::syntax::token::is_word_char;

pub fn import<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let format = super::format(cx, args, &["dlgp", "owl", "chasebench", "sparql", "csv"])?;
    let (span, path) = args.string("a path in double quotes")?;
    let (source, path) = (cx.source, cx.source.resolve(&path));
    let read = || file::read(&path).map_err(|error| error.at(source, span));
    args.require("`as`")?;
    cx.budget.phase("importing");
    if format == "csv" {
        return table::import(cx, args, read);
    }
    let name = args.name("a name")?;
    let egds = if args.keyword("without") { args.require("`egds`").map(|()| Egds::LeaveOut)? } else { Egds::Refuse };
    args.end()?;
    let import = match format {
        "sparql" => return sparql::define(cx, name, &read()?, span),
        "owl" => owl::read(read()?, &mut cx.symbols().write(), &cx.budget),
        "chasebench" => chasebench::read(&path, egds, &mut cx.symbols().write(), &cx.budget),
        _ => dlgp::read(&read()?, egds, &mut cx.symbols().write(), &cx.budget),
    };
    define(cx, name, import.map_err(|error| error.at(source, span))?, format == "dlgp")
}

/// Names the parts of an import. Queries go by their labels, and if `numbered` by their places too.
fn define(cx: &mut Context<'_>, name: &str, import: Import, numbered: bool) -> Result<()> {
    let Import { rules, constraints, database, queries, left_out, labels, source_schema, warnings, remarks } = import;
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    if !left_out.is_empty() {
        let count = counted(left_out.len(), "axiom");
        let warning = Error::new(format!("left out {count}, in whole or in part: {}", kinds_left_out(&left_out)));
        cx.warn(warning.hint(format!("`show {name} omitted` lists them")));
    }
    let label_count = labels.len();
    let mut ontology = Ontology::new(rules, constraints);
    ontology.notes = Arc::new(Notes { left_out, labels });
    let mut values: Vec<Arc<dyn Value>> = vec![Arc::new(ontology), Arc::new(database)];
    cx.define(name, values[0].clone())?;
    cx.define(&format!("{name}_data"), values[1].clone())?;
    if let Some(schema) = source_schema {
        cx.define(&format!("{name}_source"), Arc::new(schema))?;
    }
    let queries: Vec<_> = queries.into_iter().map(|(label, query)| (label, Arc::new(query))).collect();
    define_queries(cx, name, &queries, numbered)?;
    if label_count > 0 {
        cx.out.note(format!("{}: `show {name} labels \"TEXT\"` searches them", counted(label_count, "label")));
    }
    remarks.into_iter().for_each(|remark| cx.out.note(remark));
    values.extend(queries.into_iter().map(|(_, query)| query as Arc<dyn Value>));
    warn_of_shadows(cx, &values, None);
    Ok(())
}

fn define_queries(
    cx: &mut Context<'_>,
    name: &str,
    queries: &[(Option<String>, Arc<Ucq>)],
    numbered: bool,
) -> Result<()> {
    let numbers = (1..=if numbered { queries.len() } else { 0 }).map(|number| number.to_string());
    let mut taken: Set<String> = numbers.chain(["data".to_owned()]).collect();
    let mut shown = Vec::new();
    for (at, (label, query)) in queries.iter().enumerate() {
        let label = label.as_ref().map(|label| label.replace(|c| !is_word_char(c), "_"));
        let label = label.filter(|label| taken.insert(label.clone()));
        let number = (numbered || label.is_none()).then(|| (at + 1).to_string());
        let names: Vec<String> = number.into_iter().chain(label).map(|suffix| format!("{name}_{suffix}")).collect();
        names.iter().try_for_each(|name| cx.bind(name, query.clone()))?;
        shown.push(names.join(" = "));
    }
    if !shown.is_empty() {
        cx.out.note(format!("{}: {}", counted(shown.len(), "query"), listed(shown)));
    }
    Ok(())
}
