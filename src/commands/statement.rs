//! A parsed statement. Parsing needs no session.
//!
//! Some texts have several readings: in `why X R(a)`, `X` may be a chase or an OMQ. A statement keeps them all, and
//! the kinds of its names pick one when it runs.

use super::command::{Action, Command};
use super::scratch::Kind;
use crate::budget::Budget;
use crate::commands;
use crate::error::{Error, Result, Source, brief};
use crate::session::State;
use crate::syntax::forms::ANY;
use crate::syntax::split::statements;
use crate::syntax::{Kinds, Reader, Remarks, Spanned, token};

/// A statement as one form of its command reads it.
pub struct Reading<'a> {
    pub action: Action<'a>,
    pub remarks: Remarks<'a>,
}

pub struct Statement<'a> {
    pub command: &'static Command,
    /// At least one, in the order of the forms.
    readings: Vec<Reading<'a>>,
}

/// A name that fits no reading, and the kinds that would.
pub struct Misfit<'a> {
    pub name: &'a str,
    pub wanted: Vec<&'static str>,
}

impl<'a> Statement<'a> {
    /// Parses `text`, a slice of `source` that holds one statement.
    pub fn parse(source: &'a Source, text: &'a str, clock: Budget) -> Result<Statement<'a>> {
        let mut reader = Reader::new(source, text, clock);
        let forms = |name: &str| commands::find(name).map(Command::hint).unwrap_or_default();
        Statement::read(&mut reader).ok_or_else(|| reader.into_error(forms).at(source, text))
    }

    /// Reads all that is left as a statement.
    pub fn read(reader: &mut Reader<'a>) -> Option<Statement<'a>> {
        let text = reader.take(reader.rest().len());
        let (word, kind) = (
            token::identifier(text).ok().map(|(_, word)| word),
            Kind::of(text),
        );
        let bare = |reader: &mut Reader<'a>, kind: Kind| {
            let (action, remarks) = reader.aside(text, |reader| kind.read(reader))?;
            Some(Statement {
                command: kind.command()?,
                readings: vec![Reading { action, remarks }],
            })
        };
        let commanded = |reader: &mut Reader<'a>| {
            let word =
                reader.parse("a command", &["command"], |rest, _| token::identifier(rest))?;
            Statement::read_operands(reader, commands::find(word)?)
        };
        match (reader.aside(text, commanded), word, kind) {
            (Some((statement, _)), ..) => Some(statement),
            // A predicate may be called like a command.
            (_, Some(word), kind) if commands::find(word).is_some() => kind
                .filter(|&kind| kind == Kind::Additions && text.ends_with('.'))
                .and_then(|kind| bare(reader, kind)),
            (_, _, Some(kind)) => bare(reader, kind),
            (_, word, None) => reader.refuse(no_such_command(reader.source, word.unwrap_or(text))),
        }
    }

    /// Reads all that is left as the operands of `command`.
    pub fn read_operands(
        reader: &mut Reader<'a>,
        command: &'static Command,
    ) -> Option<Statement<'a>> {
        let text = reader.take(reader.rest().len());
        reader.commands.push(command.name);
        let readings = reader.each_way(|reader| {
            let readings = command
                .forms
                .iter()
                .filter_map(|form| reader.aside(text, form.read));
            readings
                .map(|(action, remarks)| Reading { action, remarks })
                .collect()
        });
        reader.commands.pop();
        (!readings.is_empty()).then_some(Statement { command, readings })
    }

    /// The name that it gives to its result.
    pub fn alias(&self) -> Option<&'a str> {
        self.readings.iter().find_map(|it| it.remarks.alias)
    }

    /// The first reading whose names are all of the right kinds. A sole reading looks its names up itself.
    pub fn reading(&self, state: &State) -> Result<&Reading<'a>, Misfit<'a>> {
        let fits = |name: &Spanned<'_, Kinds>| {
            state
                .get(name.span)
                .is_some_and(|entry| name.value == ANY || name.contains(&entry.value.kind()))
        };
        let mut misfits = Vec::new();
        for reading in &self.readings {
            match reading
                .remarks
                .mentions
                .iter()
                .find(|name| self.readings.len() > 1 && !fits(name))
            {
                Some(misfit) => misfits.push(misfit),
                None => return Ok(reading),
            }
        }
        // The readings that got furthest are the likeliest to be meant.
        let name = misfits
            .iter()
            .map(|misfit| misfit.span)
            .max_by_key(|span| span.as_ptr())
            .unwrap_or_default();
        let mut wanted = Vec::new();
        for misfit in misfits
            .iter()
            .filter(|misfit| misfit.span.as_ptr() == name.as_ptr())
        {
            wanted.extend(Some(misfit[0]).filter(|kind| !wanted.contains(kind)));
        }
        Err(Misfit { name, wanted })
    }
}

impl Reading<'_> {
    /// A warning for each option that was given again.
    pub fn warnings(&self, source: &Source) -> impl Iterator<Item = Error> {
        self.remarks.repeats.iter().map(
            |Spanned {
                 span,
                 value: earlier,
             }| match span == earlier {
                true => source.error(span, format!("`{}` was given before", brief(span))),
                false => source.error(
                    span,
                    format!(
                        "`{}` was given before, and this replaces it",
                        brief(earlier)
                    ),
                ),
            },
        )
    }
}

/// Why each statement of `source` that does not parse fails to.
pub fn syntax_errors(source: &Source) -> impl Iterator<Item = Error> {
    statements(&source.text)
        .filter_map(|statement| Statement::parse(source, statement.text, Budget::unlimited()).err())
}

/// The error for `word`, a span of `source`.
pub fn no_such_command(source: &Source, word: &str) -> Error {
    let error = source.error(word, format!("there is no command `{}`", brief(word)));
    if token::blank(&source.text[source.offset(word) + word.len()..]).starts_with(['=', '{']) {
        error.hint(
            "a definition starts with its kind: `ontology`, `database`, `query`, `schema` or `omq`",
        )
    } else if ["demo", "handout", "run"].contains(&word) {
        error.hint(format!(
            "`omq {word}` is typed in a shell; here `lesson` and `load` bring in a lesson or a file"
        ))
    } else {
        error
            .suggest(word, commands::all().map(|command| command.name))
            .hint("`help` lists the commands")
    }
}
