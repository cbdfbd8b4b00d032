//! Functional syntax, read into a tree for each axiom.

use super::lexer::Lexer;
use super::nesting::{MAX_DEPTH, too_deep};
use super::structural::{self, Item, Tree};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::owl::document::Document;

pub fn read(source: &Source, document: &mut Document, budget: &Budget) -> Result<()> {
    let mut lexer = Lexer::new(source, budget)?;
    while lexer.accept("Prefix")? {
        lexer.require("(")?;
        lexer.declare_prefix("=")?;
        lexer.require(")")?;
    }
    lexer.require("Ontology")?;
    lexer.require("(")?;
    while lexer.at_full_iri() || lexer.peek().contains(':') {
        document.names.insert(lexer.iri()?.into_owned());
    }
    while !lexer.accept(")")? {
        let tree = tree(&mut lexer, 1)?;
        structural::add(&tree, document).map_err(|fault| lexer.error(fault.span, &fault.cause))?;
    }
    if lexer.peek().is_empty() {
        Ok(())
    } else {
        Err(lexer.expected("the end of the file"))
    }
}

fn tree<'a>(lexer: &mut Lexer<'a>, depth: usize) -> Result<Tree<'a>> {
    let span = lexer.peek();
    let item = if let Some(literal) = lexer.literal()? {
        Item::Literal(literal)
    } else if span.is_empty() {
        return Err(lexer.expected("`)`"));
    } else if span.starts_with("_:") {
        Item::Blank(lexer.take()?[2..].into())
    } else if span.bytes().all(|byte| byte.is_ascii_digit()) {
        Item::Number(lexer.take()?.into())
    } else if span == "(" || span.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        if depth == MAX_DEPTH {
            return Err(lexer.error(span, &too_deep("brackets")));
        }
        let name = if span == "(" { "" } else { lexer.take()? };
        lexer.require("(")?;
        let mut operands = Vec::new();
        while !lexer.accept(")")? {
            operands.push(tree(lexer, depth + 1)?);
        }
        Item::Apply(name, operands)
    } else {
        Item::Iri(lexer.iri()?)
    };
    Ok(Tree { span, item })
}
