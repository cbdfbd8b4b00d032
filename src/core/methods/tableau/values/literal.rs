//! Where a value lies: its family, and its place on that family's line.

use crate::logic::xsd::{XSD, integer_range};
use crate::logic::{ConstKind, SymbolTable, Term};

/// A place on a line: a whole number, and the digits of what is added to it, without trailing zeros.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub floor: i128,
    fraction: Vec<u8>,
}

impl Point {
    pub const fn whole(floor: i128) -> Point {
        Point {
            floor,
            fraction: Vec::new(),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.fraction.is_empty()
    }

    fn decimal(text: &str) -> Option<Point> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.len() > 36
            || !whole
                .bytes()
                .chain(fraction.bytes())
                .all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let whole: i128 = whole.parse().ok()?;
        let mut fraction = Vec::from_iter(
            fraction
                .trim_end_matches('0')
                .bytes()
                .map(|byte| byte - b'0'),
        );
        if digits.len() == text.len() {
            return Some(Point {
                floor: whole,
                fraction,
            });
        }
        fraction.iter_mut().for_each(|digit| *digit = 9 - *digit);
        fraction.last_mut().into_iter().for_each(|last| *last += 1);
        Some(Point {
            floor: -whole - i128::from(!fraction.is_empty()),
            fraction,
        })
    }

    /// Floating-point numbers are numbered in their order: -0 is -1, 0 is 0, and NaN follows infinity.
    pub fn floating(family: &Family, text: &str) -> Option<Point> {
        let number: f64 = text.parse().ok()?;
        let (size, infinity) = match family {
            Family::Double => (number.abs().to_bits(), f64::INFINITY.to_bits()),
            _ => (
                text.parse::<f32>().ok()?.abs().to_bits().into(),
                f32::INFINITY.to_bits().into(),
            ),
        };
        Some(Point::whole(match size {
            _ if number.is_nan() => i128::from(infinity) + 1,
            _ if number.is_sign_negative() => -i128::from(size) - 1,
            _ => size.into(),
        }))
    }
}

/// The types of strings. Each includes those before it.
pub const STRING_TYPES: [&str; 7] = [
    "language",
    "NCName",
    "Name",
    "NMTOKEN",
    "token",
    "normalizedString",
    "string",
];

/// No value is in two families. A string's place on its line is its length.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Integer,
    /// Each of these three without the numbers of those before.
    Decimal,
    Rational,
    Real,
    Double,
    Float,
    Boolean,
    /// By the first of [`STRING_TYPES`] that has it.
    String(usize),
    Tagged,
    /// Another datatype, by its IRI. The times with a zone are `dateTimeStamp`'s, and not `dateTime`'s.
    Other(Box<str>),
}

/// The local name of an IRI of XML Schema, RDF or OWL, and else nothing.
pub fn builtin(iri: &str) -> &str {
    let namespaces = [
        XSD,
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        "http://www.w3.org/2002/07/owl#",
    ];
    namespaces
        .into_iter()
        .find_map(|start| iri.strip_prefix(start))
        .unwrap_or("")
}

/// One value. The text tells it from others at its point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub family: Family,
    pub point: Point,
    pub text: Option<Box<str>>,
}

/// What a constant stands for.
pub enum Literal {
    /// One of these. There are several for a number whose datatype is not known.
    Among(Vec<Value>),
    /// Some value of the datatype with this IRI, which is only known by its spelling.
    Spelled(Box<str>, Value),
}

/// The `NameStartChar` of XML 1.0.
fn starts_name(c: char) -> bool {
    matches!(c, ':' | '_' | 'A'..='Z' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

fn is_in_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

fn string(text: &str) -> Value {
    let is_subtag = |(at, tag): (usize, &str)| {
        (1..=8).contains(&tag.len())
            && tag
                .bytes()
                .all(|byte| byte.is_ascii_alphabetic() || at > 0 && byte.is_ascii_digit())
    };
    let level = match text {
        _ if text.contains(['\t', '\n', '\r']) => 6,
        _ if text.starts_with(' ') || text.ends_with(' ') || text.contains("  ") => 5,
        _ if text.is_empty() || !text.chars().all(is_in_name) => 4,
        _ if !text.starts_with(starts_name) => 3,
        _ if text.contains(':') => 2,
        _ if !text.split('-').enumerate().all(is_subtag) => 1,
        _ => 0,
    };
    Value {
        family: Family::String(level),
        point: Point::whole(text.chars().count() as i128),
        text: Some(text.into()),
    }
}

fn at(family: Family, point: Point) -> Value {
    Value {
        family,
        point,
        text: None,
    }
}

fn decimal(text: &str) -> Option<Value> {
    Point::decimal(text).map(|point| {
        at(
            if point.is_whole() {
                Family::Integer
            } else {
                Family::Decimal
            },
            point,
        )
    })
}

fn floating(family: Family, text: &str) -> Option<Value> {
    Point::floating(&family, text).map(|point| at(family, point))
}

fn other(datatype: &str, text: &str) -> Value {
    Value {
        family: Family::Other(datatype.into()),
        point: Point::whole(0),
        text: Some(text.into()),
    }
}

/// The values that every ontology has a cell for.
pub fn always() -> [Value; 3] {
    [
        string(""),
        at(Family::Boolean, Point::whole(0)),
        at(Family::Boolean, Point::whole(1)),
    ]
}

fn plain(text: &str) -> Literal {
    let is_shortest_double = text
        .parse()
        .is_ok_and(|number: f64| number.is_finite() && format!("{number:?}") == text);
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_padded = digits.starts_with('0') && !digits.starts_with("0.") && text != "0"
        || text.contains('.') && text.ends_with(['0', '.']);
    let mut values = Vec::from_iter(decimal(text).filter(|_| !is_padded));
    if values.is_empty()
        && !is_padded
        && !digits.is_empty()
        && digits
            .replacen('.', "", 1)
            .bytes()
            .all(|byte| byte.is_ascii_digit())
        && digits.starts_with(|c: char| c.is_ascii_digit())
    {
        return Literal::Spelled([XSD, "decimal"].concat().into(), other("", text));
    }
    if is_shortest_double {
        values.extend(
            [Family::Double, Family::Float]
                .into_iter()
                .filter_map(|family| floating(family, text)),
        );
    }
    match text {
        "true" | "false" => values.push(at(Family::Boolean, Point::whole((text == "true").into()))),
        _ if values.is_empty() => values.push(string(text)),
        _ => {}
    }
    Literal::Among(values)
}

fn typed(text: &str, datatype: &str) -> Literal {
    let value = match builtin(datatype) {
        "string" => Some(string(text)),
        "decimal" => decimal(text),
        "double" => floating(Family::Double, text),
        "float" => floating(Family::Float, text),
        "anyURI" | "hexBinary" => Some(other(datatype, text)),
        "dateTime" => text
            .split_once('T')
            .filter(|(_, time)| !time.starts_with("24"))
            .map(|(_, time)| {
                let has_zone = time.contains(['Z', '+', '-']);
                other(
                    &[
                        XSD,
                        if has_zone {
                            "dateTimeStamp"
                        } else {
                            "dateTime"
                        },
                    ]
                    .concat(),
                    text,
                )
            }),
        _ => None,
    };
    match value {
        Some(value) => Literal::Among(vec![value]),
        // No cut is made at the bounds of a literal's type.
        None if integer_range(builtin(datatype)).is_some() => {
            Literal::Spelled([XSD, "integer"].concat().into(), other(datatype, text))
        }
        None => Literal::Spelled(datatype.into(), other(datatype, text)),
    }
}

impl Literal {
    pub fn of(constant: Term, table: &SymbolTable) -> Literal {
        match table.text(constant) {
            (ConstKind::Plain, text) => plain(text),
            (ConstKind::Tagged, text) => {
                let length = text
                    .rsplit_once('@')
                    .map_or(0, |(text, _)| text.chars().count());
                Literal::Among(vec![Value {
                    family: Family::Tagged,
                    point: Point::whole(length as i128),
                    text: Some(text.into()),
                }])
            }
            (ConstKind::Typed, text) if let Some((text, datatype)) = text.rsplit_once("^^") => {
                typed(text, datatype)
            }
            (_, text) => typed(text, ""),
        }
    }

    pub fn values(&self) -> &[Value] {
        match self {
            Literal::Among(values) => values,
            Literal::Spelled(_, value) => std::slice::from_ref(value),
        }
    }
}
