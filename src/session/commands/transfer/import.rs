//! `import`: reading a file, and naming what it holds.

use std::sync::Arc;

use crate::error::{Error, Result, brief};
use crate::formats::{Egds, Import, dlgp, file};
use crate::logic::{ConstKind, Ontology, OrderedMap, Pred, Set, Term, Ucq, local_name};
use crate::report::{counted, listed, thousands};
use crate::session::{Context, Value};
use crate::syntax::token::is_word_char;
use crate::syntax::{Args, Scope};

const FORMATS: &[&str] = &["dlgp"];

pub fn import<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let format = args.name("a format")?;
    if !FORMATS.contains(&format) {
        let error = cx.error(format, format!("there is no such format; there are {}", FORMATS.join(", ")));
        return Err(error.suggest(format, FORMATS));
    }
    let (span, path) = args.string("a file name in double quotes")?;
    let path = cx.source.resolve(&path);
    args.require("`as`")?;
    let name = args.name("a name")?;
    let egds = if args.keyword("without") { args.require("`egds`").map(|()| Egds::LeaveOut)? } else { Egds::Refuse };
    args.end()?;
    cx.budget.phase("importing");
    let import = file::read(&path)
        .and_then(|source| dlgp::read(&source, egds, &mut cx.symbols().write(), &cx.budget))
        .map_err(|error| error.at(cx.source, span))?;
    define(cx, name, import, true)
}

/// Names the parts of an import. Queries go by their labels, and if `numbered` by their places too.
fn define(cx: &mut Context<'_>, name: &str, import: Import, numbered: bool) -> Result<()> {
    let Import { rules, constraints, database, queries, left_out, labels, warnings } = import;
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    warn_of_left_out(cx, name, &left_out);
    drop(labels);
    let (ontology, database) = (Arc::new(Ontology::new(rules, constraints)), Arc::new(database));
    let mut values: Vec<Arc<dyn Value>> = vec![ontology.clone(), database.clone()];
    cx.define(name, ontology)?;
    cx.define(&format!("{name}_data"), database)?;
    let queries: Vec<_> = queries.into_iter().map(|(label, query)| (label, Arc::new(query))).collect();
    define_queries(cx, name, &queries, numbered)?;
    values.extend(queries.into_iter().map(|(_, query)| query as Arc<dyn Value>));
    warn_of_shadows(cx, &values);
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
        let number = (at + 1..).map(|number| number.to_string()).filter(|_| numbered || label.is_none()).take(1);
        let names: Vec<String> = number.chain(label.clone()).map(|suffix| format!("{name}_{suffix}")).collect();
        names.iter().try_for_each(|name| cx.bind(name, query.clone()))?;
        shown.push(names.join(" = "));
    }
    if !shown.is_empty() {
        cx.out.note(format!("{}: {}", counted(shown.len(), "query"), listed(shown)));
    }
    Ok(())
}

fn warn_of_left_out(cx: &mut Context<'_>, name: &str, left_out: &[(String, String)]) {
    let mut kinds = OrderedMap::<&str, usize>::default();
    left_out.iter().for_each(|(kind, _)| *kinds.entry(kind).or_default() += 1);
    kinds.sort_by(|_, a, _, b| b.cmp(a));
    let kinds: Vec<String> = kinds.into_iter().map(|(kind, count)| format!("{kind} ({})", thousands(count))).collect();
    if !kinds.is_empty() {
        let message =
            format!("left out {}, in whole or in part: {}", counted(left_out.len(), "axiom"), kinds.join(", "));
        cx.warn(Error::new(message).hint(format!("`show {name} omitted` lists them")));
    }
}

/// Warns where a plain name and an IRI with that local name are now both in use: the plain one wins when typed.
fn warn_of_shadows(cx: &mut Context<'_>, values: &[Arc<dyn Value>]) {
    let (mut preds, mut constants) = (Set::<Pred>::default(), Set::<Term>::default());
    let table = cx.symbols().read();
    if !table.has_shadows() {
        return;
    }
    for vocabulary in values.iter().map(|value| value.vocabulary()) {
        preds.extend(vocabulary.preds.into_iter().flatten().filter(|pred| !pred.is_helper()));
        constants.extend(vocabulary.terms.into_iter().flatten().filter(|term| term.is_const()));
    }
    let mut shadowed: Vec<&str> = Vec::new();
    for pred in preds {
        let (name, local) = (table.name(pred), local_name(table.name(pred)));
        let rivals = table.preds_named(local).filter(|other| other.arity() == pred.arity());
        let rivals = rivals.filter(|&other| (table.name(other) == local) != (name == local));
        let rivals = rivals.filter(|&other| cx.state().has_pred(other));
        shadowed.extend(rivals.map(|other| if name == local { table.name(other) } else { name }));
    }
    for constant in constants {
        let in_use = |other: &Term| cx.state().has_constant(*other);
        match table.text(constant) {
            (ConstKind::Plain, text) => shadowed.extend(table.iris_named(text).filter(in_use).map(|c| table.text(c).1)),
            (ConstKind::Iri, iri) => {
                shadowed.extend(table.find_constant(ConstKind::Plain, local_name(iri)).filter(in_use).map(|_| iri));
            }
            _ => {}
        }
    }
    shadowed.sort_unstable();
    shadowed.dedup();
    let Some(first) = shadowed.first() else { return };
    let names = listed(shadowed.iter().map(|iri| format!("`{}`", brief(local_name(iri)))));
    let warning = Error::new(format!("a plain name and an IRI are spelled alike, and are not the same: {names}"))
        .hint(format!("`{}` means the plain name; for the IRI write `<{}>`", brief(local_name(first)), brief(first)));
    drop(table);
    cx.warn(warning);
}
