//! `export`: reading what is to be written, and where.

use std::sync::Arc;

use super::sql;
use crate::engine::{Instance, Relation};
use crate::error::{Error, Result, brief};
use crate::formats::tptp::Conjecture;
use crate::formats::{csv, datalog, dlgp, file, sorted_rows, tptp};
use crate::logic::{Ontology, Set, Ucq};
use crate::report::counted;
use crate::session::Context;
use crate::syntax::Args;
use crate::syntax::token::{keyword, string};

/// The file after `to`, with its span; without one, the report.
#[derive(Default)]
pub struct Target<'a>(Option<(&'a str, String)>);

/// Whether `to "FILE"` is next. A database may be called `to`.
fn at_target(args: &Args<'_>) -> bool {
    keyword("to")(args.rest()).is_ok_and(|(rest, _)| string(rest).is_ok())
}

impl<'a> Target<'a> {
    /// Reads `to "FILE"` if it is next.
    pub fn read(&mut self, args: &mut Args<'a>) -> Result<bool> {
        let found = args.keyword("to");
        if found {
            self.0 = Some(args.string("a file name in double quotes").map(|(span, path)| (span, path.into_owned()))?);
        }
        Ok(found)
    }

    /// Reads the rest of a statement that has no options.
    fn last(args: &mut Args<'a>) -> Result<Self> {
        let mut target = Target::default();
        target.read(args)?;
        args.end().map(|()| target)
    }

    pub fn deliver(self, cx: &mut Context<'a>, text: String, what: &str) -> Result<()> {
        match self.0 {
            Some((span, path)) => {
                file::write(&cx.source.resolve(&path), text.as_bytes()).map_err(|error| error.at(cx.source, span))?;
                cx.out.note(format!("wrote {what} to {path}"));
                cx.out.field("file", path);
            }
            None => {
                let text = text.trim_start_matches('\u{feff}');
                cx.out.code(text.lines().count(), text.lines().map(str::to_owned));
                cx.out.field("text", text);
            }
        }
        Ok(())
    }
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
    let (resolved, database) = match args.at_end() || at_target(args) {
        true => (cx.omq(&omq)?, Arc::default()),
        false => cx.omq_on(&omq, &args.database()?)?,
    };
    let target = Target::last(args)?;
    let program = cx.reasoner().program(&resolved.omq, &cx.budget)?.ok_or_else(|| {
        Error::new("no Datalog program is known: the rules are not guarded, full, non-recursive or sticky")
            .hint("`classify` says why; `export tptp` takes any rules")
    })?;
    let (title, schema) = (&resolved.title, &resolved.omq.schema);
    let text = datalog::write(title, &program, schema, &database, &cx.symbols().read(), &cx.budget)?;
    let rules = counted(program.rules.len() + program.goal.disjuncts().len(), "rule");
    cx.note_left_out([&*resolved.omq.ontology]);
    target.deliver(cx, text, &format!("{rules} and {}", counted(database.len(), "fact")))
}

fn problem<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let symbols = cx.symbols().clone();
    let (target, premises, text) = if args.keyword("entails") {
        let (left, right) = (args.ontology()?, args.ontology()?);
        let target = Target::last(args)?;
        let (premises, wanted) = (cx.ontology(&left)?, cx.ontology(&right)?);
        cx.check_arities(right.span, premises.preds().iter().chain(wanted.preds()).copied())?;
        let title = format!("the tgds of {} follow from those of {}", brief(right.span), brief(left.span));
        let (facts, conjecture) = (Instance::default(), Conjecture::Rules(wanted.rules()));
        let text = tptp::write(&title, premises.rules(), &facts, &conjecture, &symbols.read(), &cx.budget)?;
        (target, premises, text)
    } else if args.keyword("eval") {
        let (resolved, facts) = cx.omq_on(&args.omq()?, &args.database()?)?;
        let (omq, span) = (&resolved.omq, args.rest());
        let written = if args.at_end() || at_target(args) { Vec::new() } else { args.tuple()? };
        let answer = written.iter().map(|term| cx.checker.ground_term(term)).collect::<Result<Vec<_>>>()?;
        if answer.len() != omq.query.arity() || !answer.iter().all(|term| term.is_const()) {
            return Err(cx.error(span, format!("expected an answer of {}", counted(omq.query.arity(), "constant"))));
        }
        let target = Target::last(args)?;
        let title = format!("{} is a certain answer of {}", cx.names().tuple(&answer), resolved.title);
        let (rules, conjecture) = (omq.ontology.relevant(omq.query.preds()), Conjecture::Answer(&omq.query, &answer));
        (target, omq.ontology.clone(), tptp::write(&title, &rules, &facts, &conjecture, &symbols.read(), &cx.budget)?)
    } else {
        return Err(args.expected("`entails` or `eval`"));
    };
    cx.note_left_out([&*premises]);
    target.deliver(cx, text, "a first-order problem")
}

fn objects<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    const WANTED: &str = "ontology, database or query";
    let mut entries = Vec::new();
    while entries.is_empty() || args.sign(",") {
        let name = args.name("a name")?;
        entries.push((name, cx.entry(name, WANTED)?));
    }
    let target = Target::last(args)?;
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
    target.deliver(cx, parts.join("\n"), &counted(entries.len(), "object"))
}

/// Reads the options of `export csv`: the target, whether to write a header, and the style.
fn table_options<'a>(args: &mut Args<'a>) -> Result<(Target<'a>, bool, csv::Style)> {
    const FLAGS: [&str; 3] = ["header", "raw", "local"];
    let (mut target, before) = (Target::default(), args.flags(FLAGS));
    target.read(args)?;
    let after = args.flags(FLAGS);
    let [header, raw, local] = [0, 1, 2].map(|flag| before[flag] || after[flag]);
    args.end().map(|()| (target, header, csv::Style { raw, local }))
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
        cx.note_left_out([&*resolved.omq.ontology]);
        (evaluation.answers, answer_columns(&resolved.omq.query), options)
    } else {
        return Err(args.expected("`PREDICATE from DATABASE` or `eval OMQ DATABASE`"));
    };
    if relation.arity() == 0 {
        return Err(
            Error::new("a table needs a column, and this relation has none").hint("`eval` shows whether it holds")
        );
    }
    let rows = if is_stored { relation.rows().collect() } else { sorted_rows(&cx.names(), &relation, usize::MAX) };
    let table = cx.symbols().read();
    let (text, warning) = csv::write(header.then_some(&columns[..]), rows.into_iter(), style, &table, &cx.budget)?;
    drop(table);
    warning.into_iter().for_each(|warning| cx.warn(warning));
    target.deliver(cx, text, &counted(relation.len(), "row"))
}
