//! Named datatypes as helper predicates: which include which, and which hold a literal.

use super::model::{Node, Text, Value};
use super::rules::Rules;
use super::vocabulary::{XSD, builtin};
use crate::budget::Limited;
use crate::formats::terms::STRING_TYPES;
use crate::logic::xsd::integer_range;
use crate::logic::{Atom, ConstKind, OrderedSet, Term};

/// Whether every value of `sub` is one of `sup`, as far as their names tell.
fn is_included(sub: &str, sup: &str) -> bool {
    let (Some(sub), Some(sup)) = (builtin(sub), builtin(sup)) else {
        return sub == sup;
    };
    let ascends = |chain: &[&str]| {
        chain
            .iter()
            .skip_while(|&&name| name != sub)
            .any(|&name| name == sup)
    };
    match (integer_range(sub), integer_range(sup)) {
        (Some(sub), Some(sup)) => sup.start() <= sub.start() && sub.end() <= sup.end(),
        (Some(_), None) => matches!(sup, "decimal" | "rational" | "real"),
        _ => {
            sub == sup
                || ascends(&["decimal", "rational", "real"])
                || ascends(&["dateTimeStamp", "dateTime"])
                || ascends(&STRING_TYPES)
        }
    }
}

/// Whether `datatype` holds `value`, which a literal of the type `written` gave.
fn holds(datatype: &str, Value(kind, text): &Value, written: &str) -> bool {
    let name = builtin(datatype).unwrap_or("");
    match (kind, integer_range(name), text.parse()) {
        (ConstKind::Tagged, ..) => matches!(name, "PlainLiteral" | "langString"),
        (ConstKind::Plain, Some(range), Ok(number)) => range.contains(&number),
        _ => is_included(written, datatype),
    }
}

impl Rules<'_> {
    pub fn datatype(&mut self, iri: &Text, term: Term) -> Atom {
        self.datatypes.insert(iri.clone());
        let name = builtin(iri).map_or_else(
            || format!("datatype_{iri}"),
            |name| format!("datatype_{name}"),
        );
        Atom::new(self.table.pred(&name, 1, true), [term])
    }

    /// Whether some rule tests for `datatype`, or for one that includes it.
    pub fn is_tested(&self, datatype: &str) -> bool {
        self.recurrence
            .tested_datatypes
            .iter()
            .any(|tested| is_included(datatype, tested))
    }

    /// Relates the datatypes that the rules mention, and puts `literals` into those that are tested for.
    pub fn define_datatypes(&mut self, literals: &OrderedSet<Node>) -> Limited<()> {
        let tested = self.recurrence.tested_datatypes.clone();
        let common = ["integer", "decimal", "string"].map(|name| Text::from([XSD, name].concat()));
        self.defining(|rules| {
            for sub in rules.datatypes.clone() {
                rules.budget.spend(tested.len())?;
                for sup in tested
                    .iter()
                    .chain(&common)
                    .filter(|&sup| *sup != sub && is_included(&sub, sup))
                {
                    let [body, head] =
                        [&sub, sup].map(|iri| vec![rules.datatype(iri, Term::var(0))]);
                    rules.add(body, head)?;
                }
            }
            for literal in literals {
                let Node::Literal {
                    value,
                    datatype: written,
                } = literal
                else {
                    continue;
                };
                rules.budget.spend(tested.len())?;
                for datatype in tested
                    .iter()
                    .filter(|datatype| holds(datatype, value, written))
                {
                    let constant = rules.constant(value);
                    let head = vec![rules.datatype(datatype, constant)];
                    rules.add(Vec::new(), head)?;
                }
            }
            Ok(())
        })
    }
}
