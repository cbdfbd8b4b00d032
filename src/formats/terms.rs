//! IRIs and RDF literals as constants. Every reader maps them alike, so that its facts meet another's.

use std::borrow::Cow;

use crate::logic::{ConstKind, SymbolTable, Term, local_name};

pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
/// OWL/XML writers give this datatype to a string without a language.
const PLAIN_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";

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
pub fn iri_kind(iri: &str) -> ConstKind {
    if local_name(iri).len() == iri.len() { ConstKind::Plain } else { ConstKind::Iri }
}

pub fn iri(table: &mut SymbolTable, iri: &str) -> Term {
    table.constant(iri_kind(iri), iri)
}

/// The local name of `datatype`, if its literals are plain constants.
pub fn plain_type(datatype: &str) -> Option<&'static str> {
    let name = datatype.strip_prefix(XSD)?;
    PLAIN_TYPES.iter().copied().find(|&plain| plain == name)
}

/// The kind and text of the constant for a literal.
pub fn literal<'a>(text: &'a str, language: Option<&str>, datatype: &str) -> (ConstKind, Cow<'a, str>) {
    match language {
        Some(language) => (ConstKind::Tagged, format!("{text}@{}", language.to_ascii_lowercase()).into()),
        None if plain_type(datatype).is_some() || datatype == PLAIN_LITERAL => (ConstKind::Plain, text.into()),
        None => (ConstKind::Typed, format!("{text}^^{datatype}").into()),
    }
}

/// Whether an IRI starts with a scheme.
pub fn is_absolute(iri: &str) -> bool {
    let rest = iri.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'));
    iri.starts_with(|c: char| c.is_ascii_alphabetic()) && rest.starts_with(':')
}
