//! IRIs and RDF literals as constants. Every reader maps them alike, so that its facts meet another's.

use crate::logic::{ConstKind, SymbolTable, Term, local_name};

pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The datatypes whose literals are plain constants: strings, Booleans and numbers.
const PLAIN_TYPES: &[&str] = &[
    "string",
    "boolean",
    "decimal",
    "double",
    "float",
    "integer",
    "long",
    "int",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

/// An IRI without a namespace is the plain constant spelled like it.
pub fn iri(table: &mut SymbolTable, iri: &str) -> Term {
    table.constant(if local_name(iri).len() == iri.len() { ConstKind::Plain } else { ConstKind::Iri }, iri)
}

pub fn tagged(table: &mut SymbolTable, text: &str, language: &str) -> Term {
    table.constant(ConstKind::Tagged, &format!("{text}@{}", language.to_ascii_lowercase()))
}

/// The local name of `datatype`, if its literals are plain constants.
pub fn plain_type(datatype: &str) -> Option<&'static str> {
    let name = datatype.strip_prefix(XSD)?;
    PLAIN_TYPES.iter().copied().find(|&plain| plain == name)
}

pub fn typed(table: &mut SymbolTable, text: &str, datatype: &str) -> Term {
    match plain_type(datatype) {
        Some(_) => table.constant(ConstKind::Plain, text),
        None => table.constant(ConstKind::Typed, &format!("{text}^^{datatype}")),
    }
}

/// Whether an IRI starts with a scheme.
pub fn is_absolute(iri: &str) -> bool {
    let rest = iri.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'));
    iri.starts_with(|c: char| c.is_ascii_alphabetic()) && rest.starts_with(':')
}
