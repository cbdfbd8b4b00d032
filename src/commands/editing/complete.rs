//! What may come next in an unfinished statement: whatever its parser wants at the end of it.

use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::commands::{self, Statement};
use crate::error::Source;
use crate::logic::Theory;
use crate::session::Session;
use crate::syntax::Reader;
use crate::syntax::token::is_identifier;

impl Session {
    /// The words that start with `start` and can follow `statement`, in order. A command has its summary.
    pub(crate) fn completions(
        &self,
        statement: &str,
        start: &str,
    ) -> BTreeMap<String, Option<&'static str>> {
        let source = Source::new("", statement);
        let mut reader = Reader::new(&source, &source.text, Budget::unlimited());
        Statement::read(&mut reader);
        let (wanted, state) = (reader.continuations(), &self.state);
        let typed: Vec<&str> = statement.split_whitespace().collect();
        let in_atoms = statement.matches('{').count() > statement.matches('}').count()
            || (statement.contains(":-") && !statement.contains('}'));
        let takes = |kind: &str| wanted.kinds.contains(&kind);
        let takes_any = takes("object") || typed.last() == Some(&"of");

        let mut found = BTreeMap::new();
        // A new name comes next, though a short form could take `as` for a query.
        if typed.last() == Some(&"as") && takes("ontology") {
            return found;
        }
        let mut offer = |words: &mut dyn Iterator<Item = String>| {
            found.extend(
                words
                    .filter(|word| word.starts_with(start))
                    .map(|word| (word, None)),
            );
            found.len()
        };
        let objects = state.entries.iter().map(|(name, entry)| (&**name, entry));
        let objects = objects.chain(state.witness.iter().map(|entry| ("witness", entry)));
        let objects =
            objects.filter(|(_, entry)| !in_atoms && (takes_any || takes(entry.value.kind())));
        offer(&mut objects.map(|(name, _)| name.to_owned()));
        let keywords = wanted
            .words
            .iter()
            .filter(|word| is_identifier(word) && typed.iter().skip(1).all(|it| it != *word));
        let mut count = offer(&mut keywords.map(|&word| word.to_owned()));
        // The words within an operand are offered only when nothing else fits.
        if count == 0 && !start.is_empty() && !takes("command") {
            let inner = if in_atoms {
                ["exists", "false", "true"]
            } else {
                ["none", "without", "only"]
            };
            count = offer(&mut inner.into_iter().map(String::from));
        }
        if typed.contains(&"without") {
            for (_, theory) in state.all::<Theory>() {
                let labels = theory
                    .without_egds()
                    .rules()
                    .iter()
                    .filter_map(|rule| rule.label.as_deref());
                let labels =
                    labels.chain(theory.egds().iter().filter_map(|egd| egd.label.as_deref()));
                let labels = labels.chain(theory.egds().first().map(|_| "egds"));
                offer(
                    &mut labels
                        .filter(|label| is_identifier(label))
                        .map(String::from),
                );
            }
        }
        if in_atoms
            || takes("predicate")
            || typed.contains(&"without")
            || (count == 0 && !start.is_empty() && !takes("command"))
        {
            let (names, preds) = (
                self.names(),
                state.entries.values().flat_map(|entry| entry.preds()),
            );
            offer(
                &mut preds
                    .filter(|pred| !pred.is_helper())
                    .map(|&pred| names.pred(pred)),
            );
        }
        let commands = commands::offered()
            .filter(|command| takes("command") && command.name.starts_with(start));
        found.extend(commands.map(|command| (command.name.to_owned(), Some(command.summary()))));
        found
    }
}
