//! IRIs and RDF literals as constants. Every reader maps them alike, so that its facts meet another's.

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub use crate::logic::xsd::XSD;
use crate::logic::xsd::integer_range;
use crate::logic::{ConstKind, SymbolTable, Term, local_name};

pub const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// Datatypes whose values are strings. Each includes those before it.
pub const STRING_TYPES: [&str; 7] = [
    "NCName",
    "Name",
    "NMTOKEN",
    "token",
    "normalizedString",
    "string",
    "PlainLiteral",
];

/// An IRI without a namespace is the plain constant spelled like it.
pub fn iri_kind(iri: &str) -> ConstKind {
    if local_name(iri).len() == iri.len() {
        ConstKind::Plain
    } else {
        ConstKind::Iri
    }
}

pub fn iri(table: &mut SymbolTable, iri: &str) -> Term {
    table.constant(iri_kind(iri), iri)
}

/// Whether an IRI starts with a scheme.
pub fn is_absolute(iri: &str) -> bool {
    let rest =
        iri.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'));
    iri.starts_with(|c: char| c.is_ascii_alphabetic()) && rest.starts_with(':')
}

/// A well-formed language tag for any that a file has: `en-US` for `en_US`, and a private one for what is beyond mending.
pub fn language_tag(written: &str) -> Cow<'_, str> {
    let is_well_formed = |tag: &str| oxrdf::Literal::new_language_tagged_literal("", tag).is_ok();
    if is_well_formed(written) {
        return written.into();
    }
    let words = written.split(|c: char| !c.is_ascii_alphanumeric());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let hyphenated = words.join("-");
    if is_well_formed(&hyphenated) {
        return hyphenated.into();
    }
    let mut private = String::from("x-tag");
    for subtag in words.iter().flat_map(|word| word.as_bytes().chunks(8)) {
        private.push('-');
        private.extend(subtag.iter().copied().map(char::from));
    }
    private.into()
}

/// The sort of a datatype's literals, if they are strings, Booleans or numbers.
pub fn plain_type(datatype: &str) -> Option<&'static str> {
    let name = datatype.strip_prefix(XSD)?;
    let mut sorts = ["string", "boolean", "decimal", "double", "float"].into_iter();
    sorts
        .find(|&sort| sort == name)
        .or(integer_range(name).map(|_| "integer"))
}

/// The kind and text of the constant for a literal as it is spelled, which is how DLGP's are compared.
pub fn literal<'a>(
    text: &'a str,
    language: Option<&str>,
    datatype: &str,
) -> (ConstKind, Cow<'a, str>) {
    match language {
        Some(language) => (
            ConstKind::Tagged,
            format!("{text}@{}", language.to_ascii_lowercase()).into(),
        ),
        None if plain_type(datatype).is_some()
            || datatype.strip_prefix(RDF) == Some("PlainLiteral") =>
        {
            (ConstKind::Plain, text.into())
        }
        None => typed(text, datatype),
    }
}

fn typed(text: &str, datatype: &str) -> (ConstKind, Cow<'static, str>) {
    (ConstKind::Typed, format!("{text}^^{datatype}").into())
}

/// The text of a constant, and the language or datatype that it has besides.
pub fn lexical(kind: ConstKind, text: &str) -> (&str, &str) {
    match kind {
        ConstKind::Tagged => text.rsplit_once('@'),
        ConstKind::Typed => text.rsplit_once("^^"),
        _ => None,
    }
    .unwrap_or((text, ""))
}

/// A decimal number without a needless sign, zero or point.
fn decimal(text: &str) -> Option<String> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len() + fraction.len() == 0
        || !whole
            .bytes()
            .chain(fraction.bytes())
            .all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let (whole, fraction) = (
        whole.trim_start_matches('0'),
        fraction.trim_end_matches('0'),
    );
    let sign = if text.starts_with('-') && whole.len() + fraction.len() > 0 {
        "-"
    } else {
        ""
    };
    let (zero, point) = (
        if whole.is_empty() { "0" } else { "" },
        if fraction.is_empty() { "" } else { "." },
    );
    Some([sign, zero, whole, point, fraction].concat())
}

/// The same for an integer in a range, whose open ends are those of `i128`.
fn integer(text: &str, range: RangeInclusive<i128>) -> Option<String> {
    let spelling = decimal(text).filter(|_| !text.contains('.'))?;
    let end = if text.starts_with('-') {
        i128::MIN
    } else {
        i128::MAX
    };
    range
        .contains(&spelling.parse().unwrap_or(end))
        .then_some(spelling)
}

/// A finite floating-point number in its shortest spelling that has a point or an exponent.
fn floating<F: std::str::FromStr + std::fmt::Debug + Copy + Into<f64>>(
    text: &str,
) -> Option<String> {
    text.parse()
        .ok()
        .filter(|&number: &F| number.into().is_finite())
        .map(|number| format!("{number:?}"))
}

/// Whether `text` is the one spelling of a number or a Boolean.
pub fn spells_a_value(text: &str) -> bool {
    let is = |spelling: Option<String>| spelling.is_some_and(|spelling| spelling == text);
    matches!(text, "true" | "false")
        || text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            && (is(decimal(text)) || is(floating::<f64>(text)))
}

/// A point in time with `Z` for the zone 0, and without needless zeros in its seconds.
fn instant(text: &str) -> String {
    let text = text
        .strip_suffix("+00:00")
        .or(text.strip_suffix("-00:00"))
        .map_or(text.to_owned(), |it| it.to_owned() + "Z");
    let Some((whole, rest)) = text.split_once('.') else {
        return text;
    };
    let (fraction, zone) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    let fraction = fraction.trim_end_matches('0');
    [
        whole,
        if fraction.is_empty() { "" } else { "." },
        fraction,
        zone,
    ]
    .concat()
}

/// The kind and text of the constant for the value of a literal: one value is one constant, however it is spelled.
/// Numbers, Booleans and strings are plain constants, but for a string that spells a number or a Boolean.
pub fn value<'a>(
    text: &'a str,
    language: Option<&str>,
    datatype: &str,
) -> (ConstKind, Cow<'a, str>) {
    let name = datatype
        .strip_prefix(XSD)
        .or(datatype.strip_prefix(RDF))
        .unwrap_or("");
    let spelling = match (name, text.trim_ascii()) {
        _ if let Some(language) = language => {
            return match language {
                "" => value(text, None, XSD_STRING),
                _ => literal(text, Some(&language_tag(language)), datatype),
            };
        }
        ("PlainLiteral", _) if let Some((text, language)) = text.rsplit_once('@') => {
            return value(text, Some(language), XSD_STRING);
        }
        _ if STRING_TYPES.contains(&name) || name == "language" => {
            return if spells_a_value(text) {
                typed(text, XSD_STRING)
            } else {
                (ConstKind::Plain, text.into())
            };
        }
        ("dateTime" | "dateTimeStamp", text) => {
            return typed(&instant(text), &[XSD, "dateTime"].concat());
        }
        ("hexBinary", text) => return typed(&text.to_ascii_uppercase(), datatype),
        ("boolean", "true" | "1") => Some("true".to_owned()),
        ("boolean", "false" | "0") => Some("false".to_owned()),
        ("double", text) => floating::<f64>(text),
        ("float", text) => floating::<f32>(text),
        ("decimal", text) => decimal(text),
        (_, text) => integer_range(name).and_then(|range| integer(text, range)),
    };
    spelling.map_or_else(
        || typed(text, datatype),
        |spelling| (ConstKind::Plain, spelling.into()),
    )
}

/// As [`value`], for OWL and SPARQL. There no double or float is a decimal, so those keep their datatypes.
pub fn owl_value<'a>(
    text: &'a str,
    language: Option<&str>,
    datatype: &str,
) -> (ConstKind, Cow<'a, str>) {
    match value(text, language, datatype) {
        (ConstKind::Plain, number) if language.is_none() && is_floating(datatype) => {
            typed(&number, datatype)
        }
        other => other,
    }
}

pub fn is_floating(datatype: &str) -> bool {
    matches!(plain_type(datatype), Some("double" | "float"))
}
