//! Constants as SQL compares them. A table may hold a number, a Boolean or a date as that, or as text.

use super::dialect::Dialect;
use crate::formats::terms::{XSD, is_floating, lexical, spells_a_value};
use crate::logic::ConstKind;

/// The texts under which a table may hold a constant, its own first.
pub fn spellings(dialect: Dialect, kind: ConstKind, text: &str) -> Vec<String> {
    let mut spellings = vec![text.to_owned()];
    match (kind, lexical(kind, text)) {
        (ConstKind::Typed, (text, datatype)) => {
            spellings.push(text.to_owned());
            spellings.extend(
                (datatype.strip_prefix(XSD) == Some("dateTime")).then(|| text.replace('T', " ")),
            );
        }
        (ConstKind::Plain, ("true", _)) if dialect == Dialect::Sqlite => {
            spellings.push("1".to_owned())
        }
        (ConstKind::Plain, ("false", _)) if dialect == Dialect::Sqlite => {
            spellings.push("0".to_owned())
        }
        _ => {}
    }
    spellings
}

/// Whether SQLite would store a constant as a number. It converts nothing in a column without a type.
pub fn is_numeric(dialect: Dialect, kind: ConstKind, text: &str) -> bool {
    // A longer one may have more digits than a number keeps.
    dialect == Dialect::Sqlite
        && kind == ConstKind::Plain
        && text.len() <= 15
        && spells_a_value(text)
}

/// The condition that `cell` holds a constant.
pub fn holds(dialect: Dialect, cell: &str, kind: ConstKind, text: &str) -> String {
    let spellings = spellings(dialect, kind, text);
    let mut strings = Vec::from_iter(spellings.iter().map(|spelling| dialect.string(spelling)));
    let (number, datatype) = lexical(kind, text);
    if is_floating(datatype) && is_numeric(dialect, ConstKind::Plain, number) {
        strings.push(number.to_owned());
    }
    match &strings[..] {
        [own, ..] if is_numeric(dialect, kind, text) => format!("{cell} IN ({own}, {text})"),
        [own] => format!("{cell} = {own}"),
        _ if dialect == Dialect::Sqlite => format!("{cell} IN ({})", strings.join(", ")),
        // The other engines refuse a text that is no value of the column's type.
        _ => format!(
            "({cell} = {} OR {} = {})",
            strings[1],
            dialect.as_text(cell),
            strings[0]
        ),
    }
}
