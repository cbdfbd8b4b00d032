//! The grammar of a command's operands: schemas, ontologies, databases, queries and OMQs.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{consumed as with_span, opt};
use nom::sequence::{delimited, preceded};

use super::ast::{
    DatabaseExpr, Expr, Item, OmqExpr, OmqKind, OntologyExpr, Operand, Operation, Pred, QueryExpr,
    SchemaExpr, Triple,
};
use super::grammar::{facts, pred, preds, rules};
use super::rules::{query, query_head, query_rules};
use super::token::{
    Parsed, blank, consumed, digits, identifier, keyword, label, paced, required, sign, string,
};
use crate::budget::Budget;

/// The parser of an object that is written out.
type BlockParser<'a, L> = fn(&'a str, &Budget) -> Parsed<'a, L>;

/// Where an expression stands, which decides what a comma after `without` belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum TuplePlace {
    Alone,
    /// Before the last place of a tuple: the list ends where that place begins.
    BeforeLast,
    /// Earlier in a tuple: the list has one item.
    Early,
}

pub fn item(input: &str) -> Parsed<'_, Item<'_>> {
    let text = with_span(alt((string, label))).map(|(span, name)| Pred {
        span,
        name,
        helper: false,
        arity: None,
    });
    let constraint = preceded(sign(&["!"]), digits).map(Item::Constraint);
    let egd = preceded(sign(&["="]), digits).map(Item::Egd);
    let item = alt((
        digits.map(Item::Number),
        constraint,
        egd,
        alt((pred, text)).map(Item::Name),
    ));
    required("a number, a label or a predicate", item)(blank(input))
}

fn items<'a>(input: &'a str, position: TuplePlace, clock: &Budget) -> Parsed<'a, Vec<Item<'a>>> {
    let (mut rest, first) = item(input)?;
    let mut items = vec![first];
    while position != TuplePlace::Early
        && let Ok((after, _)) = sign(&[","])(rest)
    {
        let (after, next) = match (item(after), position) {
            (found, TuplePlace::Alone) => found?,
            (Ok((after, next)), _) if sign(&[","])(after).is_ok() => (after, next),
            _ => break,
        };
        items.push(next);
        rest = paced(after, clock, 1)?.0;
    }
    Ok((rest, items))
}

fn operand<'a, L>(
    what: &'static str,
    literal: BlockParser<'a, L>,
    clock: &Budget,
) -> impl FnMut(&'a str) -> Parsed<'a, Operand<'a, L>> {
    let frozen = preceded(keyword("freeze"), |rest| query_operand(rest, clock))
        .map(|it| Operand::Frozen(Box::new(it)));
    let of = preceded(keyword("of"), identifier).map(Operand::Of);
    required(
        what,
        alt((
            (move |rest| literal(rest, clock)).map(Operand::Literal),
            of,
            frozen,
            identifier.map(Operand::Name),
        )),
    )
}

fn expr<'a, L>(
    input: &'a str,
    what: &'static str,
    literal: BlockParser<'a, L>,
    clock: &Budget,
    position: TuplePlace,
) -> Parsed<'a, Expr<'a, L>> {
    let input = blank(input);
    let (mut rest, first) = operand(what, literal, clock)(input)?;
    let mut operations = Vec::new();
    loop {
        let (after, operation) = opt(alt((
            preceded(sign(&["+"]), operand(what, literal, clock)).map(Operation::Join),
            preceded(keyword("without"), |rest| literal(rest, clock)).map(Operation::Except),
            preceded(keyword("without"), |rest| items(rest, position, clock))
                .map(Operation::Without),
            preceded(keyword("only"), operand("a schema", preds, clock)).map(Operation::Only),
        )))
        .parse(rest)?;
        match operation {
            Some(operation) => operations.push(operation),
            None => {
                return Ok((
                    rest,
                    Expr {
                        span: consumed(input, rest),
                        first,
                        operations,
                    },
                ));
            }
        }
        rest = paced(after, clock, 1)?.0;
    }
}

pub fn schema<'a>(
    input: &'a str,
    position: TuplePlace,
    clock: &Budget,
) -> Parsed<'a, SchemaExpr<'a>> {
    expr(input, "a schema", preds, clock, position)
}

pub fn ontology<'a>(
    input: &'a str,
    position: TuplePlace,
    clock: &Budget,
) -> Parsed<'a, OntologyExpr<'a>> {
    expr(input, "an ontology", rules, clock, position)
}

pub fn database<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, DatabaseExpr<'a>> {
    expr(input, "a database", facts, clock, TuplePlace::Alone)
}

/// A name, or `q(x) :- ...` with or without braces around it.
pub fn query_operand<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, QueryExpr<'a>> {
    let literal = delimited(
        sign(&["{"]),
        |rest| query_rules(rest, clock),
        required("`,`, `|` or `}`", sign(&["}"])),
    );
    match query_head(input) {
        Ok(_) => (|rest| query(rest, clock))
            .map(QueryExpr::Literal)
            .parse(input),
        Err(_) => alt((
            literal.map(QueryExpr::Literal),
            identifier.map(QueryExpr::Name),
        ))
        .parse(input),
    }
}

fn triple<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Triple<'a>> {
    let comma = |rest| required("`,`: an OMQ is (schema, ontology, query)", sign(&[","]))(rest);
    let (rest, _) = sign(&["("])(input)?;
    let (rest, schema) = alt((
        sign(&["*"]).map(|_| None),
        (|rest| schema(rest, TuplePlace::Early, clock)).map(Some),
    ))
    .parse(rest)?;
    let (rest, ontology) = ontology(comma(rest)?.0, TuplePlace::BeforeLast, clock)?;
    let (rest, _) = comma(rest)?;
    let (rest, query) = match (identifier, sign(&["(", ":-"])).parse(rest) {
        Ok(_) => (|rest| query(rest, clock))
            .map(QueryExpr::Literal)
            .parse(rest)?,
        Err(_) => required("a query", |rest| query_operand(rest, clock))(rest)?,
    };
    let (rest, _) = required("`)`", sign(&[")"]))(rest)?;
    Ok((
        rest,
        Triple {
            schema,
            ontology,
            query,
        },
    ))
}

pub fn omq<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, OmqExpr<'a>> {
    let kind = alt((
        (|rest| triple(rest, clock)).map(|triple| OmqKind::Triple(Box::new(triple))),
        (|rest| query_operand(rest, clock)).map(OmqKind::Alone),
    ));
    required(
        "an OMQ: a name, a query, or (schema, ontology, query)",
        with_span(kind),
    )
    .map(|(span, kind)| OmqExpr { span, kind })
    .parse(blank(input))
}
