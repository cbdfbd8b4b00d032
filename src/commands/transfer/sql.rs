//! `export sql`: its options, and the tables that it reads.

use crate::commands::kit::*;
use crate::formats::sql::{self, Dialect, Table};
use crate::logic::{Map, Pred, Schema};
use crate::reason::Shape;

choices! {
    DIALECT -> Dialect { "postgres" => Dialect::Postgres, "sqlite" => Dialect::Sqlite, "spark" => Dialect::Spark }
    SHAPE -> Shape { "union" => Shape::Union, "factored" => Shape::Factored }
}

/// `R = hr.links(a, b)`.
pub struct MappedTable<'a> {
    pred: ast::Pred<'a>,
    name: Vec<String>,
    columns: Option<Vec<String>>,
}

operands! {
    TABLES "{ ... }" -> Vec<MappedTable<'a>> = |reader| reader.word("{").and_then(|()| reader.until("}", mapping));
}

fn mapping<'a>(reader: &mut Reader<'a>) -> Option<MappedTable<'a>> {
    let identifier = |reader: &mut Reader<'a>| {
        NEW::read(reader)
            .map(String::from)
            .or_else(|| Some(STRING::read(reader)?.to_string()))
    };
    let (pred, name) = (
        PREDICATE::read(reader)?,
        reader
            .word("=")
            .and_then(|()| reader.parted(".", identifier))?,
    );
    let columns = if reader.has("(") {
        Some(reader.parted(",", identifier).filter(|_| reader.has(")"))?)
    } else {
        None
    };
    Some(MappedTable {
        pred,
        name,
        columns,
    })
}

fn mapped<'a>(
    cx: &Context<'a>,
    mappings: &[MappedTable<'a>],
    schema: &Schema,
) -> Result<Map<Pred, Table>> {
    let mut mapped = Map::default();
    for MappedTable {
        pred: written,
        name,
        columns,
    } in mappings
    {
        let preds = cx
            .preds_matching(written, schema)
            .map_err(|error| error.hint("only the predicates of the data schema have tables"))?;
        let columns = columns
            .clone()
            .unwrap_or_else(|| Table::generic("", preds[0].arity()).columns);
        let fault =
            |fault: String| cx.error(written.span, format!("`{}` {fault}", brief(written.span)));
        let pred = preds.iter().find(|pred| pred.arity() == columns.len());
        let pred = pred.ok_or_else(|| {
            fault(format!(
                "needs {}, not {}",
                counted(preds[0].arity(), "column"),
                columns.len()
            ))
        })?;
        if mapped
            .insert(
                *pred,
                Table {
                    name: name.clone(),
                    columns,
                },
            )
            .is_some()
        {
            return Err(fault("has a table already".into()).hint(
                "to fill it from two tables, give each a predicate, and add a rule from each",
            ));
        }
    }
    Ok(mapped)
}

#[derive(Serialize)]
struct SourceTable {
    predicate: String,
    path: Vec<String>,
    columns: Vec<String>,
}

#[derive(Serialize)]
struct Sources {
    tables: Vec<SourceTable>,
}

/// `None` leaves a choice to omq.
pub struct SqlOptions<'s, 'a> {
    pub dialect: Option<Dialect>,
    pub shape: Option<Shape>,
    /// Whether the tables may hold NULL.
    pub nulls: Option<bool>,
    pub local: bool,
    pub tables: &'s [MappedTable<'a>],
}

pub fn export<'a>(
    cx: &mut Context<'a>,
    query: Resolved,
    target: &Option<FileName<'_>>,
    it: SqlOptions<'_, 'a>,
) -> Result<Report> {
    let mapped = mapped(cx, it.tables, &query.omq.schema)?;
    let (mut program, shape) = cx.reasoner().flatten(&query.omq, it.shape, &cx.budget)?.ok_or_else(|| {
        Error::new("found no rewriting: the rules are not linear, non-recursive or sticky, and there may be none")
            .hint("`rewritable` decides that, `union` tries until the timeout, and `export datalog` allows recursion")
    })?;
    let tables = sql::tables(&program, &query.omq.schema, &mapped, &cx.symbols().read());
    let mut marks_nulls = it.nulls == Some(true);
    if it.nulls.is_none() {
        match sql::goal_for_nulls(&program, |pred| tables.contains_key(&pred), &cx.budget)? {
            Some(goal) => program.goal = goal,
            None => {
                marks_nulls = true;
                cx.remark("The query may join a NULL with itself, so it reads all values as text. If the tables hold no NULL, `without nulls` lets it use their indexes.");
            }
        }
    }
    let style = sql::Style {
        dialect: it.dialect.unwrap_or(Dialect::Postgres),
        nulls: marks_nulls,
        local: it.local,
    };
    let text = sql::write(
        &query.title,
        &program,
        &query.omq.query.columns(),
        &tables,
        style,
        &cx.symbols().read(),
        &cx.budget,
    )?;
    let with = if shape == Shape::Union {
        String::new()
    } else {
        format!(
            "{} as WITH clauses, and ",
            counted(program.rules.len(), "rule")
        )
    };
    let what = format!(
        "{with}{} over {}",
        counted(program.goal.disjuncts().len(), "CQ"),
        counted(tables.len(), "table")
    );
    let delivered = cx.delivery(target, &text, &what)?;
    let source = |(pred, Table { name, columns })| SourceTable {
        predicate: cx.names().pred(pred),
        path: name,
        columns,
    };
    Ok(delivered
        .recording(Sources {
            tables: tables.into_iter().map(source).collect(),
        })
        .about(&query))
}
