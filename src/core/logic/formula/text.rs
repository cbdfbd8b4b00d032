//! Concepts in Manchester syntax, with every IRI in full, as the text of an imported axiom has them.

use super::{Concept, Role};
use crate::logic::{ConstKind, SymbolTable, Term};

const OWL: &str = "http://www.w3.org/2002/07/owl#";

fn term(term: Term, table: &SymbolTable) -> String {
    match term.is_const().then(|| table.text(term)) {
        Some((ConstKind::Iri, iri)) => format!("<{iri}>"),
        Some((_, text)) => format!("{text:?}"),
        None => format!("_:{}", term.index()),
    }
}

impl Concept {
    pub fn text(&self, table: &SymbolTable) -> String {
        let role = |role: &Role| {
            format!(
                "{}<{}>",
                if role.inverse { "inverse " } else { "" },
                table.name(role.pred)
            )
        };
        let operand = |inner: &Concept| {
            if inner.operands().is_empty() {
                inner.text(table)
            } else {
                format!("({})", inner.text(table))
            }
        };
        let joined = |parts: &[Concept], word| Vec::from_iter(parts.iter().map(operand)).join(word);
        match self {
            _ if self.is_top() => format!("<{OWL}Thing>"),
            _ if self.is_bottom() => format!("<{OWL}Nothing>"),
            Concept::Class(class) => format!("<{}>", table.name(*class)),
            Concept::One(member) => format!("{{{}}}", term(*member, table)),
            Concept::Datatype(iri, facets) => facets
                .iter()
                .fold(format!("<{iri}>"), |text, (facet, value)| {
                    format!("{text}[{facet} {}]", term(*value, table))
                }),
            Concept::Not(inner) => format!("not {}", operand(inner)),
            Concept::And(parts) => joined(parts, " and "),
            Concept::Or(parts) => joined(parts, " or "),
            Concept::AtLeast(1, along, filler) => {
                format!("{} some {}", role(along), operand(filler))
            }
            Concept::AtLeast(count, along, filler) => {
                format!("{} min {count} {}", role(along), operand(filler))
            }
            Concept::Loop(along) => format!("{} Self", role(along)),
            Concept::Somewhere(inner) => {
                format!("<{OWL}topObjectProperty> some {}", operand(inner))
            }
        }
    }
}
