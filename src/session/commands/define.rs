//! The statements that name schemas, ontologies, queries, databases and OMQs.

use std::sync::Arc;

use super::Command;
use crate::error::Result;
use crate::session::Context;
use crate::syntax::Args;
use crate::syntax::ast::QueryExpr;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "schema",
        usage: &["schema NAME { P/1, R/2 }", "schema NAME = SCHEMA"],
        summary: "name a set of predicates",
        details: "A SCHEMA is a name, a block, or `of X`, the predicates of any object. `+` joins two, `without` drops \
            predicates, and `only` keeps those of another schema.",
        example: "schema Wide = of O + { A/1 } without R\nshow Wide",
        run: schema,
    },
    Command {
        name: "ontology",
        usage: &["ontology NAME { RULE. RULE. }", "ontology NAME = ONTOLOGY"],
        summary: "name a set of rules",
        details: "A rule is `body -> exists y. head.` or `head :- body.`, after an optional `[label]`. Identifiers are \
            variables, and constants are numbers or \"quoted\". `true -> head.` is a fact tgd, and `body -> false.` a \
            negative constraint.\n\n\
            An ONTOLOGY is a name, a block, or `none`. `+` joins two, and `without` drops rules by number or label, and \
            constraints by `!1`, `!2`. The result is numbered afresh.",
        example: "ontology Edited = O + { R(x,x) -> false. } without back\nshow Edited",
        run: ontology,
    },
    Command {
        name: "query",
        usage: &["query NAME(x, y) :- ATOMS | ATOMS", "query NAME = QUERY"],
        summary: "name a conjunctive query, or a union of them",
        details: "A head may hold constants and repeat a variable, and a disjunct may have a head of its own. `true` is the \
            empty CQ and `false` the empty union. Where a QUERY is wanted, `q(x) :- A(x)` writes one out, in \
            braces if you like.",
        example: "query pair(x,y) :- R(x,y) | pair(x,\"k\") :- T(x).",
        run: query,
    },
    Command {
        name: "database",
        usage: &["database NAME { FACT. FACT. }", "database NAME = DATABASE"],
        summary: "name a set of facts",
        details: "In a fact an identifier is a constant, and `_:1` is a null: a value that is unknown, and never an answer.\n\n\
            A DATABASE is a name, a block, a chase (its facts so far), or `witness`, the latest counterexample. \
            `+` joins two, `without` drops predicates or a block of facts, and `only SCHEMA` keeps the facts over a schema.",
        example: "database More = D + { T(\"Doe, J\"). Other(c). } only S\nshow More",
        run: database,
    },
    Command {
        name: "omq",
        usage: &["omq NAME = (SCHEMA, ONTOLOGY, QUERY)"],
        summary: "name an ontology-mediated query",
        details: "Databases range over the data schema; any other predicate is private to the OMQ. A named OMQ follows its \
            parts when they are defined again.\n\n\
            Where an OMQ is wanted, give a name, a triple, or a query alone, which means `(*, none, q)`. The schema `*` is the \
            other OMQ's, if that declares one, and otherwise every predicate of the command's OMQs and database.",
        example: "omq Weaker = (S, O without back, q)\nshow Weaker",
        run: omq,
    },
];

/// Reads a name and the `=` that a block makes optional.
fn name_before_block<'a>(args: &mut Args<'a>) -> Result<&'a str> {
    let name = args.name("a name")?;
    if args.sign("=") || args.rest().starts_with('{') { Ok(name) } else { Err(args.expected("`{` or `=`")) }
}

fn schema<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = name_before_block(args)?;
    let schema = cx.schema(&args.schema()?)?;
    cx.define(name, schema)
}

fn ontology<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = name_before_block(args)?;
    let ontology = cx.ontology(&args.ontology()?)?;
    cx.define(name, ontology)
}

fn database<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = name_before_block(args)?;
    let database = cx.database(&args.database()?)?;
    cx.define(name, database)
}

fn query<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut ahead = args.clone();
    let (name, query) = match ahead.definition() {
        Ok(name) => {
            *args = ahead;
            (name, cx.query(&args.query()?)?.1)
        }
        Err(_) => cx.query(&QueryExpr::Literal(args.query_definition()?))?,
    };
    cx.define(name, query)
}

fn omq<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let expr = args.omq()?;
    if !cx.frame.saved {
        cx.omq(&expr)?;
    }
    let mut definition = cx.omq_definition(&expr)?;
    if cx.frame.saved
        && let Some(fresh) = Arc::get_mut(&mut definition)
        && args.keyword("shown")
    {
        fresh.retitle(args.string("a string")?.1.into(), args.string("a string")?.1.into());
    }
    if definition.follows().any(|part| part == name) {
        return Err(cx.error(name, format!("`{name}` is a part of this OMQ, so the OMQ needs another name")));
    }
    cx.forget_reads(|source| definition.follows().any(|part| part == source));
    cx.define(name, definition)
}
