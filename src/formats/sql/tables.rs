//! The table behind each data predicate.

use super::dialect::Dialect;
use crate::formats::spellings::Spellings;
use crate::logic::{Map, OrderedMap, Pred, Program, Schema, Set, SymbolTable, local_name};

/// PostgreSQL cuts a name at 63 bytes; the rest is room for a suffix.
const NAME_BYTES: usize = 56;

#[derive(Clone, Debug)]
pub struct Table {
    /// The parts of a qualified name.
    pub name: Vec<String>,
    pub columns: Vec<String>,
}

impl Table {
    /// `name(c1, c2, ...)`.
    pub fn generic(name: &str, arity: usize) -> Table {
        Table {
            name: vec![name.to_owned()],
            columns: (1..=arity).map(|column| format!("c{column}")).collect(),
        }
    }

    pub(super) fn path(&self, dialect: Dialect) -> String {
        self.name
            .iter()
            .map(|part| dialect.identifier(part))
            .collect::<Vec<_>>()
            .join(".")
    }
}

/// The tables that `program` reads: those of `mapped`, and else one named like the predicate.
/// The whole schema is named, so that all OMQs over it agree.
pub fn tables(
    program: &Program,
    schema: &Schema,
    mapped: &Map<Pred, Table>,
    symbols: &SymbolTable,
) -> OrderedMap<Pred, Table> {
    let atoms = program
        .rules
        .iter()
        .flat_map(|rule| rule.body())
        .chain(program.goal.atoms());
    let read: Set<Pred> = atoms.map(|atom| atom.pred).collect();
    let mut names = Spellings::avoiding(mapped.values().filter_map(|table| table.name.last()));
    let table = |&pred: &Pred| {
        let wish = || {
            let name = local_name(symbols.name(pred))
                .replace(char::is_control, "_")
                .replace("${", "_{");
            if name.is_empty() {
                "_".to_owned()
            } else {
                name[..name.floor_char_boundary(NAME_BYTES)].to_owned()
            }
        };
        (
            pred,
            mapped
                .get(&pred)
                .cloned()
                .unwrap_or_else(|| Table::generic(names.get(pred, wish), pred.arity())),
        )
    };
    schema
        .iter()
        .map(table)
        .filter(|(pred, _)| read.contains(pred))
        .collect()
}
