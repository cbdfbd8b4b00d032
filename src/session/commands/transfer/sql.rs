//! `export sql`: its options, and the choice between a union and `WITH` clauses.

use serde_json::json;

use super::export::answer_columns;
use crate::classify::Classes;
use crate::error::{Error, Result, brief};
use crate::formats::sql::{self, Dialect, Style, Table};
use crate::logic::{Map, Omq, Pred, Program};
use crate::report::counted;
use crate::rewrite::rewrite_fully;
use crate::session::Context;
use crate::syntax::Args;

/// A larger rewriting is factored, as is one that takes more steps to list.
const SMALL_UNION: usize = 64;
const UNION_STEPS: u64 = 2_000_000;

/// One or more names of SQL, bare or quoted, parted by `sign`.
fn identifiers(args: &mut Args<'_>, what: &'static str, sign: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    while names.is_empty() || args.sign(sign) {
        names.push(if args.peek_name().is_some() { args.name(what)?.to_owned() } else { args.string(what)?.1.into() });
    }
    Ok(names)
}

/// `{ P = people(id), R = hr.links(a, b) }`.
fn mappings<'a>(cx: &Context<'a>, args: &mut Args<'a>, omq: &Omq, mapped: &mut Map<Pred, Table>) -> Result<()> {
    args.require("`{`")?;
    while !args.sign("}") {
        let written = args.pred()?;
        let preds = cx.preds_matching(&written, &omq.schema);
        let preds = preds.map_err(|error| error.hint("only the predicates of the data schema have tables"))?;
        args.require("`=`")?;
        let mut table = Table { name: identifiers(args, "a table", ".")?, ..Table::generic("", preds[0].arity()) };
        if args.sign("(") {
            table.columns = identifiers(args, "a column", ",")?;
            args.require("`)`")?;
        }
        let name = brief(written.span);
        let Some(&pred) = preds.iter().find(|pred| pred.arity() == table.columns.len()) else {
            let (wanted, given) = (counted(preds[0].arity(), "column"), table.columns.len());
            return Err(cx.error(written.span, format!("`{name}` needs {wanted}, not {given}")));
        };
        if mapped.insert(pred, table).is_some() {
            let error = cx.error(written.span, format!("`{name}` has a table already"));
            return Err(error.hint("to fill it from two tables, give each a predicate, and add a rule from each"));
        }
        args.sign(",");
    }
    Ok(())
}

/// The program to write, and a few words on its form.
fn program(cx: &Context<'_>, omq: &Omq, form: Option<&str>) -> Result<(Program, String)> {
    let union = || rewrite_fully(omq, &cx.budget);
    let rewritable = Classes::of(&omq.relevant_rules()).rewritable();
    let union = match form {
        Some("union") => Some(union()?),
        _ if !rewritable => Some(cx.budget.turn(10 * UNION_STEPS, union)?.ok_or_else(|| {
            Error::new("found no rewriting: the rules are not linear, non-recursive or sticky, and there may be none")
                .hint(
                    "`rewritable` decides that, `union` tries until the timeout, and `export datalog` allows recursion",
                )
        })?),
        None => cx.budget.turn(UNION_STEPS, union)?.filter(|union| union.disjuncts().len() <= SMALL_UNION),
        Some(_) => None,
    };
    Ok(match union {
        Some(union) => {
            let form = counted(union.disjuncts().len(), "CQ");
            (union.into(), form)
        }
        None => {
            let program = cx.reasoner().program(omq, &cx.budget)?.expect("a rewritable OMQ has a program");
            let (rules, cqs) = (counted(program.rules.len(), "rule"), counted(program.goal.disjuncts().len(), "CQ"));
            (program, format!("{rules} as WITH clauses, and {cqs}"))
        }
    })
}

pub fn export<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let resolved = cx.omq(&args.omq()?)?;
    let (omq, mut target, mut form, mut mapped) = (&resolved.omq, None, None, Map::default());
    let mut style = Style { dialect: Dialect::Postgres, nulls: false, local: false };
    while !args.at_end() {
        match args.option(&[
            &["postgres", "sqlite", "spark"],
            &["union", "factored"],
            &["nulls"],
            &["local"],
            &["tables"],
        ])? {
            Some("postgres") => style.dialect = Dialect::Postgres,
            Some("sqlite") => style.dialect = Dialect::Sqlite,
            Some("spark") => style.dialect = Dialect::Spark,
            Some("nulls") => style.nulls = true,
            Some("local") => style.local = true,
            Some("tables") => mappings(cx, args, omq, &mut mapped)?,
            Some(word) => form = Some(word),
            None if args.peek_name() == Some("to") => target = args.target()?,
            None => {
                let error = args.expected("`to \"FILE\"` or an option");
                return Err(
                    error.hint("the options are postgres, sqlite, spark, union, factored, nulls, local and tables")
                );
            }
        }
    }
    let (program, form) = program(cx, omq, form)?;
    let (names, symbols) = (cx.names(), cx.symbols().clone());
    let tables = sql::tables(&program, &omq.schema, &mapped, &symbols.read());
    let columns = answer_columns(&omq.query);
    let text = sql::write(&resolved.title, &program, &columns, &tables, style, &symbols.read(), &cx.budget)?;
    let table = |(&pred, table): (&Pred, &Table)| json!({"predicate": names.pred(pred), "path": table.name, "columns": table.columns});
    cx.out.field("tables", tables.iter().map(table).collect::<Vec<_>>());
    cx.report_subject(&resolved);
    cx.deliver(target, &text, &format!("{form} over {}", counted(tables.len(), "table")))
}
