//! The grammar of a command's operands: schemas, ontologies, databases, queries and OMQs.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{consumed as with_span, opt};
use nom::sequence::{delimited, preceded};

use super::ast::{
    DatabaseExpr, Expr, Item, OmqExpr, OmqKind, OntologyExpr, Operand, Operation, Pred, QueryExpr, SchemaExpr, Triple,
};
use super::grammar::{facts, pred, preds, query, rules};
use super::token::{Parsed, blank, consumed, digits, identifier, keyword, label, required, sign, string};

/// Where an expression stands, which decides what a comma after `without` belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Alone,
    /// Before the last place of a tuple: the list ends where that place begins.
    BeforeLast,
    /// Earlier in a tuple: the list has one item.
    Early,
}

fn item(input: &str) -> Parsed<'_, Item<'_>> {
    let text = with_span(alt((string, label))).map(|(span, name)| Pred { span, name, helper: false, arity: None });
    let constraint = preceded(sign(&["!"]), digits).map(Item::Constraint);
    let item = alt((digits.map(Item::Number), constraint, alt((pred, text)).map(Item::Name)));
    required("a number, a label or a predicate", item)(blank(input))
}

fn items(input: &str, position: Position) -> Parsed<'_, Vec<Item<'_>>> {
    let (mut rest, first) = item(input)?;
    let mut items = vec![first];
    while position != Position::Early
        && let Ok((after, _)) = sign(&[","])(rest)
    {
        let (after, next) = match (item(after), position) {
            (found, Position::Alone) => found?,
            (Ok((after, next)), _) if sign(&[","])(after).is_ok() => (after, next),
            _ => break,
        };
        items.push(next);
        rest = after;
    }
    Ok((rest, items))
}

fn operand<'a, L>(
    what: &'static str,
    literal: fn(&'a str) -> Parsed<'a, L>,
) -> impl FnMut(&'a str) -> Parsed<'a, Operand<'a, L>> {
    let of = preceded(keyword("of"), identifier).map(Operand::Of);
    required(what, alt((literal.map(Operand::Literal), of, identifier.map(Operand::Name))))
}

fn expr<'a, L>(
    input: &'a str,
    what: &'static str,
    literal: fn(&'a str) -> Parsed<'a, L>,
    position: Position,
) -> Parsed<'a, Expr<'a, L>> {
    let input = blank(input);
    let (mut rest, first) = operand(what, literal)(input)?;
    let mut operations = Vec::new();
    loop {
        let (after, operation) = opt(alt((
            preceded(sign(&["+"]), operand(what, literal)).map(Operation::Join),
            preceded(keyword("without"), |rest| items(rest, position)).map(Operation::Without),
            preceded(keyword("only"), operand("a schema", preds)).map(Operation::Only),
        )))
        .parse(rest)?;
        match operation {
            Some(operation) => operations.push(operation),
            None => return Ok((rest, Expr { span: consumed(input, rest), first, operations })),
        }
        rest = after;
    }
}

pub fn schema(input: &str, position: Position) -> Parsed<'_, SchemaExpr<'_>> {
    expr(input, "a schema", preds, position)
}

pub fn ontology(input: &str, position: Position) -> Parsed<'_, OntologyExpr<'_>> {
    expr(input, "an ontology", rules, position)
}

pub fn database(input: &str) -> Parsed<'_, DatabaseExpr<'_>> {
    expr(input, "a database", facts, Position::Alone)
}

/// A name, or `{ q(x) :- ... }`.
pub fn query_operand(input: &str) -> Parsed<'_, QueryExpr<'_>> {
    let literal = delimited(sign(&["{"]), query, required("`,`, `|` or `}`", sign(&["}"])));
    alt((literal.map(QueryExpr::Literal), identifier.map(QueryExpr::Name))).parse(input)
}

fn triple(input: &str) -> Parsed<'_, Triple<'_>> {
    let comma = |rest| required("`,`: an OMQ is (schema, ontology, query)", sign(&[","]))(rest);
    let (rest, _) = sign(&["("])(input)?;
    let (rest, schema) =
        alt((sign(&["*"]).map(|_| None), (|rest| schema(rest, Position::Early)).map(Some))).parse(rest)?;
    let (rest, ontology) = ontology(comma(rest)?.0, Position::BeforeLast)?;
    let (rest, _) = comma(rest)?;
    let (rest, query) = match (identifier, sign(&["(", ":-"])).parse(rest) {
        Ok(_) => query.map(QueryExpr::Literal).parse(rest)?,
        Err(_) => required("a query", query_operand)(rest)?,
    };
    let (rest, _) = required("`)`", sign(&[")"]))(rest)?;
    Ok((rest, Triple { schema, ontology, query }))
}

pub fn omq(input: &str) -> Parsed<'_, OmqExpr<'_>> {
    let kind = alt((triple.map(|triple| OmqKind::Triple(Box::new(triple))), query_operand.map(OmqKind::Alone)));
    required("an OMQ: a name, a query, or (schema, ontology, query)", with_span(kind))
        .map(|(span, kind)| OmqExpr { span, kind })
        .parse(blank(input))
}
