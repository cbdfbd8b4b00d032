//! What a reader makes of a file, before any of it has a name in the session.

use crate::engine::Instance;
use crate::error::{Error, brief};
use crate::logic::{Constraint, Egd, Map, Notes, Pred, Rule, Schema, SymbolTable, Ucq};

/// What to do about an equality rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Egds {
    Keep,
    LeaveOut,
}

#[derive(Default)]
pub struct Import {
    pub rules: Vec<Rule>,
    pub constraints: Vec<Constraint>,
    pub egds: Vec<Egd>,
    pub database: Instance,
    /// In file order, each with its label.
    pub queries: Vec<(Option<String>, Ucq)>,
    pub notes: Notes,
    /// The data schema, if the input declares one.
    pub source_schema: Option<Schema>,
    pub warnings: Vec<Error>,
    /// What the user should know, though nothing is lost by it.
    pub remarks: Vec<String>,
}

impl Import {
    /// Records that the equalities of `statement` are left out.
    pub(super) fn leave_out(&mut self, statement: &str) {
        let text = brief(&statement.split_whitespace().collect::<Vec<_>>().join(" "));
        self.notes.left_out.push(("equality".to_owned(), text));
    }

    /// The predicates that share their name with one of another arity.
    pub fn overloads(&self, table: &SymbolTable) -> Vec<Pred> {
        let atoms = (self.rules.iter().flat_map(|rule| rule.atoms()))
            .chain(
                self.constraints
                    .iter()
                    .flat_map(|constraint| constraint.body.body()),
            )
            .chain(self.egds.iter().flat_map(Egd::body))
            .chain(self.queries.iter().flat_map(|(_, query)| query.atoms()));
        let mut seen = fixedbitset::FixedBitSet::new();
        let (mut by_name, mut overloaded) = (Map::default(), Vec::new());
        for pred in atoms
            .map(|atom| atom.pred)
            .chain(self.database.preds())
            .chain(self.notes.declared.keys().copied())
        {
            if !pred.is_helper() && table.has_homonyms(pred) && !seen.contains(pred.index()) {
                seen.grow_and_insert(pred.index());
                overloaded.extend(
                    by_name
                        .insert(table.name(pred), pred)
                        .into_iter()
                        .flat_map(|other| [other, pred]),
                );
            }
        }
        overloaded
    }
}
