//! `import`: reading a file, and naming what it holds.

use std::sync::Arc;

use super::names::warn_of_shadows;
use super::notes::kinds_left_out;
use super::{sparql, table};
use crate::error::{Error, Result};
use crate::formats::{Egds, Import, chasebench, dlgp, owl};
use crate::logic::{Ontology, OrderedMap, Ucq};
use crate::report::{counted, listed};
use crate::session::{Context, Value};
use crate::syntax::Args;
use crate::syntax::token::is_word_char;

pub fn import<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let format = super::format(cx, args, &["dlgp", "owl", "chasebench", "sparql", "csv"])?;
    let file = args.file()?;
    args.require("`as`")?;
    cx.budget.phase("importing");
    if format == "csv" {
        return table::import(cx, args, &file);
    }
    let name = args.name("a name")?;
    let egds = if args.keyword("without") { args.require("`egds`").map(|()| Egds::LeaveOut)? } else { Egds::Refuse };
    let imports = match format == "owl" && args.keyword("with") {
        true => args.require("`imports`").map(|()| owl::Imports::Follow)?,
        false => owl::Imports::LeaveOut,
    };
    args.end()?;
    let import = match format {
        "sparql" => return sparql::define(cx, name, &cx.read_file(&file)?, file.span),
        "owl" => owl::read(cx.read_file(&file)?, imports, &mut cx.symbols().write(), &cx.budget),
        "chasebench" => chasebench::read(&cx.source.resolve(&file.path), egds, &mut cx.symbols().write(), &cx.budget),
        _ => dlgp::read(&cx.read_file(&file)?, egds, &mut cx.symbols().write(), &cx.budget),
    };
    define(cx, name, import.map_err(|error| error.at(cx.source, file.span))?, format == "dlgp")
}

/// Names the parts of an import. Queries go by their labels, and if `numbered` by their places too.
fn define(cx: &mut Context<'_>, name: &str, import: Import, numbered: bool) -> Result<()> {
    let Import { rules, constraints, database, queries, notes, source_schema, warnings, remarks } = import;
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    let left_out = &notes.left_out;
    if !left_out.is_empty() {
        let count = counted(left_out.len(), "axiom");
        let warning = Error::new(format!("left out {count}, in whole or in part: {}", kinds_left_out(left_out)));
        cx.warn(warning.hint(format!("`show {name} omitted` lists them")));
    }
    let (label_count, before) = (notes.labels.len(), cx.session.state.clone());
    let ontology = Arc::new(Ontology::new(rules, constraints).with_notes(notes)).covering([]);
    let mut values: Vec<Arc<dyn Value>> = vec![ontology, Arc::new(database)];
    cx.define(name, values[0].clone())?;
    cx.define(&format!("{name}_data"), values[1].clone())?;
    if let Some(schema) = source_schema {
        cx.define(&format!("{name}_source"), Arc::new(schema))?;
    }
    let queries: Vec<_> = queries.into_iter().map(|(label, query)| (label, Arc::new(query))).collect();
    define_queries(cx, name, &queries, numbered)?;
    let is_left = |other: &str| {
        other.strip_prefix(name).is_some_and(|rest| rest.starts_with('_'))
            && cx.state().stamp(other) == before.stamp(other)
    };
    let left = listed(before.entries.keys().filter(|other| is_left(other)).map(|other| other.to_string()));
    if before.entries.contains_key(name) && !left.is_empty() {
        cx.warn(
            Error::new(format!("these are from before this import, and stay as they were: {left}"))
                .hint("`drop` forgets them"),
        );
    }
    if label_count > 0 {
        cx.out.note(format!("{}: `show {name} labels \"WORDS\"` searches them", counted(label_count, "label")));
    }
    remarks.into_iter().for_each(|remark| cx.out.note(remark));
    values.extend(queries.into_iter().map(|(_, query)| query as Arc<dyn Value>));
    warn_of_shadows(cx, &values, None);
    Ok(())
}

/// The queries of one label are a union. A label that would take another object's name gives none.
fn define_queries(
    cx: &mut Context<'_>,
    name: &str,
    queries: &[(Option<String>, Arc<Ucq>)],
    numbered: bool,
) -> Result<()> {
    let mut labelled = OrderedMap::<String, Vec<&Arc<Ucq>>>::default();
    for (label, query) in queries {
        let Some(label) = label else { continue };
        labelled.entry(label.replace(|c| !is_word_char(c), "_")).or_default().push(query);
    }
    let mut shown = Vec::new();
    for (number, (_, query)) in (1..).zip(queries).filter(|_| numbered) {
        cx.bind(&format!("{name}_{number}"), query.clone())?;
    }
    match queries.len() {
        _ if !numbered => {}
        0 => {}
        1 => shown.push(format!("{name}_1")),
        last => shown.push(format!("{name}_1 to {name}_{last}")),
    }
    for (label, union) in labelled {
        let is_number = numbered && label.parse().is_ok_and(|number: usize| number <= queries.len());
        let arity = union[0].arity();
        if is_number || ["data", "source"].contains(&&*label) || union.iter().any(|query| query.arity() != arity) {
            if numbered {
                continue;
            }
            return Err(Error::new(format!("a query cannot be called `{name}_{label}`: rename its file")));
        }
        let disjuncts = union.iter().flat_map(|query| query.disjuncts().to_vec()).collect();
        cx.bind(&format!("{name}_{label}"), Arc::new(Ucq::new(arity, disjuncts)))?;
        shown.push(format!("{name}_{label}"));
    }
    if !shown.is_empty() {
        cx.out.note(format!("{}: {}", counted(queries.len(), "query"), listed(shown)));
    }
    Ok(())
}
