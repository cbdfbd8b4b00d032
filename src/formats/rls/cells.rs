//! The value of a cell of a table, by the type that the rule file gives its column.

use super::reader::Reader;
use crate::formats::dlgp::sorts::NAME;
use crate::formats::terms::{self, XSD, XSD_STRING};
use crate::logic::{ConstKind, Term};

pub const COLUMN_TYPES: [&str; 7] = ["any", "string", "int", "integer", "double", "float", "skip"];

impl Reader<'_> {
    /// `None` if the text is no value of the type.
    pub fn cell(&mut self, text: &str, column_type: &str) -> Option<Term> {
        match column_type {
            "any" => Some(self.any(text)),
            "string" => Some(self.parser.typed(text, XSD_STRING)),
            "int" | "integer" => self.number(text, "integer"),
            _ => self.number(text, "double"),
        }
    }

    fn number(&mut self, text: &str, datatype: &str) -> Option<Term> {
        match terms::value(text, None, &[XSD, datatype].concat()) {
            (ConstKind::Plain, value) => Some(self.parser.table.constant(ConstKind::Plain, &value)),
            _ => None,
        }
    }

    /// A number, a literal in quotes or an IRI in brackets. Of the other texts, one word is a name, and the rest are strings.
    fn any(&mut self, text: &str) -> Term {
        let may_be_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '+' || c == '-');
        if may_be_number && let Some(number) = self.number(text, "decimal") {
            return number;
        } else if let Some(literal) = self.quoted(text) {
            return literal;
        }
        let bracketed = text.strip_prefix('<').and_then(|it| it.strip_suffix('>'));
        let name = match bracketed {
            Some(iri) => terms::iri(self.parser.table, iri),
            None if text.is_empty() || text.contains([' ', '\n', '>']) => {
                return self.parser.typed(text, XSD_STRING);
            }
            None if terms::is_absolute(text) => terms::iri(self.parser.table, text),
            None => self.parser.table.constant(ConstKind::Plain, text),
        };
        self.parser.sorted(name, NAME)
    }

    /// `"text"`, `"text"@language` or `"text"^^<datatype>`.
    fn quoted(&mut self, cell: &str) -> Option<Term> {
        let (text, suffix) = cell.strip_prefix('"')?.rsplit_once('"')?;
        if let Some(language) = suffix.strip_prefix('@') {
            let (kind, text) = terms::value(text, Some(language), XSD_STRING);
            return Some(self.parser.table.constant(kind, &text));
        }
        let datatype = match suffix {
            "" => XSD_STRING,
            _ => suffix.strip_prefix("^^<")?.strip_suffix('>')?,
        };
        Some(self.parser.typed(text, datatype))
    }
}
