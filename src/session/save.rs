//! Writing a session file that rebuilds a state, and needs no other file.

use std::cell::Cell;
use std::fmt::Write;
use std::sync::Arc;

use super::{Session, Settings};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::ids::stable_hash;
use crate::logic::{Map, Notes, Omq, OmqWithEgds, Ontology, Schema, Theory, Ucq};
use crate::syntax::forms::LEADING_WORDS;
use crate::syntax::token::identifier;
use crate::syntax::{Names, block, quoted};

/// The version on the first line of a saved session.
pub const FORMAT: usize = 1;

/// Tells the texts of files apart, whatever their line ends.
pub fn digest(text: &[u8]) -> u64 {
    stable_hash(text.iter().copied().filter(|&byte| byte != b'\r'))
}

/// The last line of a saved session. Its checksum of the lines before tells whether they were edited.
fn last_line(before: &str) -> String {
    let checksum = digest(before.as_bytes()) >> 32;
    format!("end  # {checksum:08x}; statements that are added below run as usual")
}

/// The lines of `file` before `end`, and those after it, if the former are as `save` wrote them.
pub fn intact_parts(file: &str) -> Option<(&str, &str)> {
    let (before, rest) = file.split_at(file.find("\nend ")? + 1);
    Some((before, rest.strip_prefix(&last_line(before))?))
}

/// The names that `file` defines, if it is just as `save` wrote it.
pub fn saved_names(file: &str) -> Option<impl Iterator<Item = &str>> {
    let (before, after) = intact_parts(file)?;
    let statements = before.lines().filter(|line| !line.starts_with([' ', '}']));
    let defined = statements.filter_map(|line| {
        let (rest, command) = identifier(line).ok()?;
        identifier(rest)
            .ok()
            .filter(|_| !["set", "origin"].contains(&command))
            .map(|(_, name)| name)
    });
    after.trim().is_empty().then_some(defined)
}

/// Writes the operands of a saved statement: by name if an earlier statement defined that very object.
pub struct Saver {
    /// Prints IRIs in full.
    pub names: Names,
    /// The first name of each object written so far, by its address.
    written: Map<*const (), Arc<str>>,
    clock: Budget,
    /// Why the text is incomplete, if it is.
    stop: Cell<Option<Stop>>,
}

impl Saver {
    /// A block of `lines`. If the clock runs out it is cut short, and the whole text is thrown away.
    pub fn block(&self, lines: impl Iterator<Item = String>) -> String {
        block(lines.take_while(|_| {
            self.clock
                .tick()
                .inspect_err(|&stop| self.stop.set(Some(stop)))
                .is_ok()
        }))
    }

    /// The name under which `value` has been written.
    fn name_of<T>(&self, value: &Arc<T>) -> Option<String> {
        self.written
            .get(&Arc::as_ptr(value).cast())
            .map(|name| name.to_string())
            // Before another operand it would be read as the keyword.
            .filter(|name| !LEADING_WORDS.contains(&&**name))
    }

    pub fn schema(&self, schema: &Arc<Schema>) -> String {
        self.name_of(schema)
            .unwrap_or_else(|| self.names.schema(schema))
    }

    pub fn ontology(&self, ontology: &Arc<Ontology>) -> String {
        self.name_of(ontology)
            .unwrap_or_else(|| self.theory_literal(&Theory::of(ontology.clone())))
    }

    pub fn theory(&self, theory: &Arc<Theory>) -> String {
        self.name_of(theory)
            .unwrap_or_else(|| self.theory_literal(theory))
    }

    pub fn theory_literal(&self, theory: &Theory) -> String {
        match theory.len() == 0
            && theory.headings().is_empty()
            && *theory.without_egds().notes == Notes::default()
        {
            true => "none".to_owned(),
            false => self.theory_block(theory),
        }
    }

    /// The dependencies, and the notes of an import.
    pub fn theory_block(&self, theory: &Theory) -> String {
        let notes = theory
            .without_egds()
            .saved_notes(&self.names.symbols().read());
        let notes = notes.iter().map(|note| {
            format!(
                "{} {} {}.",
                note.word,
                quoted(&note.key),
                quoted(&note.text)
            )
        });
        self.block(self.names.theory_lines(theory).chain(notes))
    }

    pub fn database(&self, database: &Arc<Instance>) -> String {
        self.name_of(database)
            .unwrap_or_else(|| self.block(self.names.fact_lines(database)))
    }

    pub fn query(&self, name: &str, query: &Arc<Ucq>) -> String {
        self.name_of(query)
            .unwrap_or_else(|| format!("{{ {} }}", self.names.ucq(name, query)))
    }

    pub fn omq_with_egds(&self, query_name: &str, omq: &OmqWithEgds) -> String {
        let (schema, theory) = (self.schema(&omq.schema), self.theory(&omq.theory));
        format!(
            "({schema}, {theory}, {})",
            self.query(query_name, &omq.query)
        )
    }

    /// A triple, whose query is called `query_name` if it has to be written out.
    pub fn omq(&self, query_name: &str, omq: &Omq) -> String {
        format!(
            "({}, {}, {})",
            self.schema(&omq.schema),
            self.ontology(&omq.ontology),
            self.query(query_name, &omq.query)
        )
    }
}

impl Session {
    /// The text that `save` writes.
    pub(crate) fn saved_text(&self) -> String {
        self.saved_within(Budget::unlimited())
            .expect("nothing stops an unlimited budget")
    }

    pub(crate) fn saved_within(&self, clock: Budget) -> Limited<String> {
        let state = &self.state;
        let mut text = format!("format {FORMAT}  # a saved omq session\n");
        let mut saver = Saver {
            names: Names::exact(&self.symbols).overloading(&state.overloaded),
            written: Map::default(),
            clock,
            stop: Cell::new(None),
        };
        for (name, entry) in state.entries.iter() {
            let _ = writeln!(text, "{}", entry.value.save(name, &saver));
            saver
                .written
                .entry(Arc::as_ptr(&entry.value).cast())
                .or_insert_with(|| name.clone());
            if let Some(database) = entry.downcast::<Instance>() {
                let address = Arc::as_ptr(&database).cast();
                saver.written.entry(address).or_insert_with(|| name.clone());
            }
            if let Some(theory) = entry
                .downcast::<Theory>()
                .filter(|theory| theory.egds().is_empty())
            {
                saver
                    .written
                    .entry(Arc::as_ptr(theory.without_egds()).cast())
                    .or_insert_with(|| name.clone());
            }
        }
        let witness = state
            .witness
            .as_ref()
            .filter(|_| !state.entries.contains_key("witness"));
        if let Some(database) = witness.and_then(|entry| entry.downcast::<Instance>()) {
            let _ = writeln!(text, "witness = {}", saver.database(&database));
        }
        let named = state.entries.iter().map(|(name, entry)| (&**name, entry));
        for (name, entry) in named.chain(witness.map(|entry| ("witness", entry))) {
            let Some(origin) = &entry.origin else {
                continue;
            };
            let changed = state.changed_sources(entry);
            let source = |(name, _): &(String, u64)| {
                format!(
                    "{name}{}",
                    if changed.contains(&&**name) {
                        " changed"
                    } else {
                        ""
                    }
                )
            };
            let sources: Vec<String> = origin.sources.iter().map(source).collect();
            let _ = writeln!(
                text,
                "origin {name} {} from {}",
                quoted(&origin.text),
                sources.join(", ")
            );
        }
        for (name, _) in Settings::NAMES {
            if state.settings.get(name) != Settings::default().get(name) {
                let _ = writeln!(text, "set {name} {}", state.settings.get(name));
            }
        }
        text += &(last_line(&text) + "\n");
        saver.stop.get().map_or(Ok(text), Err)
    }
}
