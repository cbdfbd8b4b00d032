//! `export`: reading what is to be written, and where.

use std::sync::Arc;

use super::sql;
use crate::engine::{Instance, Relation};
use crate::error::{Error, Result, brief};
use crate::formats::tptp::Conjecture;
use crate::formats::{csv, datalog, dlgp, sorted_rows, tptp};
use crate::logic::{Ontology, Set, Ucq};
use crate::report::counted;
use crate::session::Context;
use crate::syntax::{Args, FileName};

/// Reads the rest of a statement whose only option is its file.
fn last_target<'a>(args: &mut Args<'a>) -> Result<Option<FileName<'a>>> {
    let target = args.target()?;
    args.end().map(|()| target)
}

/// The names of the answer variables, if they are distinct in any case, and else `c1`, `c2`, ...
pub fn answer_columns(query: &Ucq) -> Vec<String> {
    let named = query.disjuncts().first().and_then(|cq| {
        let names = cq.names().spelled(cq.var_count());
        cq.head().iter().map(|term| Some(names[term.as_var()?].trim_start_matches('?').to_owned())).collect()
    });
    let distinct =
        |names: &Vec<String>| names.iter().map(|name| name.to_lowercase()).collect::<Set<_>>().len() == names.len();
    named.filter(distinct).unwrap_or_else(|| (1..=query.arity()).map(|column| format!("c{column}")).collect())
}

pub fn export<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    match super::format(cx, args, &["sql", "datalog", "tptp", "dlgp", "csv"])? {
        "sql" => sql::export(cx, args),
        "datalog" => program(cx, args),
        "tptp" => problem(cx, args),
        "dlgp" => objects(cx, args),
        _ => table(cx, args),
    }
}

fn program<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let omq = args.omq()?;
    let (resolved, database) = match args.at_end() || args.at_target() {
        true => (cx.omq(&omq)?, Arc::default()),
        false => cx.omq_on(&omq, &args.database()?)?,
    };
    let target = last_target(args)?;
    let program = cx.reasoner().program(&resolved.omq, &cx.budget)?.ok_or_else(|| {
        Error::new("no Datalog program is known: the rules are not guarded, full, non-recursive or sticky")
            .hint("`classify` says why; `export tptp` takes any rules")
    })?;
    let (title, schema) = (&resolved.title, &resolved.omq.schema);
    let text = datalog::write(title, &program, schema, &database, &cx.symbols().read(), &cx.budget)?;
    let rules = counted(program.rules.len() + program.goal.disjuncts().len(), "rule");
    cx.report_subject(&resolved);
    cx.deliver(target, &text, &format!("{rules} and {}", counted(database.len(), "fact")))
}

fn problem<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let symbols = cx.symbols().clone();
    let (target, premises, text) = if args.keyword("entails") {
        let (left, right) = (args.ontology()?, args.ontology()?);
        let target = last_target(args)?;
        let (premises, wanted) = (cx.ontology(&left)?, cx.ontology(&right)?);
        cx.check_arities(right.span, premises.preds().iter().chain(wanted.preds()).copied())?;
        let title = format!("the tgds of {} follow from those of {}", brief(right.span), brief(left.span));
        let (facts, conjecture) = (Instance::default(), Conjecture::Rules(wanted.rules()));
        let text = tptp::write(&title, premises.rules(), &facts, &conjecture, &symbols.read(), &cx.budget)?;
        (target, premises, text)
    } else if args.keyword("eval") {
        let (resolved, facts) = cx.omq_on(&args.omq()?, &args.database()?)?;
        let (omq, answer) = (&resolved.omq, cx.required_answer(args, &resolved.omq)?);
        let target = last_target(args)?;
        let title = format!("{} is a certain answer of {}", cx.names().tuple(&answer), resolved.title);
        let (rules, conjecture) = (omq.ontology.relevant(omq.query.preds()), Conjecture::Answer(&omq.query, &answer));
        (target, omq.ontology.clone(), tptp::write(&title, &rules, &facts, &conjecture, &symbols.read(), &cx.budget)?)
    } else {
        return Err(args.expected("`entails` or `eval`"));
    };
    cx.note_left_out([&*premises]);
    cx.deliver(target, &text, "a first-order problem")
}

fn objects<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    const WANTED: &str = "ontology, database or query";
    let mut entries = Vec::new();
    while entries.is_empty() || args.sign(",") {
        let name = args.name("a name")?;
        entries.push((name, cx.entry(name, WANTED)?));
    }
    let target = last_target(args)?;
    let (symbols, budget) = (cx.symbols().clone(), cx.budget.clone());
    let ontologies: Vec<Arc<Ontology>> = entries.iter().filter_map(|(_, entry)| entry.downcast()).collect();
    cx.note_left_out(ontologies.iter().map(|ontology| &**ontology));
    let mut parts = Vec::new();
    for (name, entry) in &entries {
        let query = entry.downcast::<Ucq>().or_else(|| entry.value.as_query().map(Arc::new));
        let database = entry.downcast::<Instance>().or_else(|| entry.value.as_database().map(Arc::new));
        let table = symbols.read();
        let mut writer = dlgp::Writer::new(&table, &budget);
        let written = match (entry.downcast::<Ontology>(), database, query) {
            (Some(ontology), ..) => writer.ontology(&ontology),
            (_, Some(database), _) => writer.database(&database),
            (.., Some(query)) => writer.query(name, &query),
            _ => Err(cx.wrong_kind(name, entry, WANTED)),
        };
        written.map_err(|error| error.at(cx.source, name))?;
        parts.push(writer.finish());
    }
    cx.deliver(target, &parts.join("\n"), &counted(entries.len(), "object"))
}

/// Reads the options of `export csv`: the target, whether to write a header, and the style.
fn table_options<'a>(args: &mut Args<'a>) -> Result<(Option<FileName<'a>>, bool, csv::Style)> {
    let (mut target, mut flags) = (None, [false; 3]);
    args.options("`to \"FILE\"`, `header`, `raw` or `local`", |args| {
        Ok(args.flag(["header", "raw", "local"], &mut flags)
            || args.target()?.map(|name| target = Some(name)).is_some())
    })?;
    let [header, raw, local] = flags;
    Ok((target, header, csv::Style { raw, local }))
}

fn table<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut ahead = args.clone();
    let is_stored = ahead.pred().is_ok() && ahead.keyword("from");
    let (relation, columns, (target, header, style)): (Arc<Relation>, Vec<String>, _) = if is_stored {
        let written = args.pred()?;
        args.require("`from`")?;
        let database = cx.database(&args.database()?)?;
        let [pred] = cx.preds_matching(&written, &database.preds().collect())?[..] else {
            return Err(cx.error(written.span, format!("give the arity, as in `{}/2`", brief(written.span))));
        };
        let relation = database.relation(pred).cloned().unwrap_or_else(|| Relation::new(pred.arity()));
        (Arc::new(relation), answer_columns(&Ucq::new(pred.arity(), Vec::new())), table_options(args)?)
    } else if args.keyword("eval") {
        let (resolved, database) = cx.omq_on(&args.omq()?, &args.database()?)?;
        let options = table_options(args)?;
        let evaluation = cx.reasoner().evaluate(&resolved.omq, &database, &cx.budget);
        evaluation.stop.map_or(Ok(()), Err)?;
        cx.report_subject(&resolved);
        (evaluation.answers, answer_columns(&resolved.omq.query), options)
    } else {
        return Err(args.expected("`PREDICATE from DATABASE` or `eval OMQ DATABASE`"));
    };
    if relation.arity() == 0 {
        return Err(
            Error::new("a table needs a column, and this relation has none").hint("`eval` shows whether it holds")
        );
    }
    let late = || cx.budget.poll().is_err();
    let rows =
        if is_stored { relation.rows().collect() } else { sorted_rows(&cx.names(), &relation, usize::MAX, late) };
    cx.budget.poll()?;
    let table = cx.symbols().read();
    let (text, warning) = csv::write(header.then_some(&columns[..]), rows.into_iter(), style, &table, &cx.budget)?;
    drop(table);
    warning.into_iter().for_each(|warning| cx.warn(warning));
    cx.deliver(target, &text, &counted(relation.len(), "row"))
}
