//! A parsed statement. Parsing needs no session.
//!
//! Some texts have several readings: in `why X R(a)`, `X` may be a chase or an OMQ. A statement keeps them all, and
//! the kinds of its names pick one when it runs. The short forms of operands are told apart in the same way: in
//! `contain q O p`, `O` may be the ontology of `q` or the second OMQ.

use super::command::{Action, Command, Form};
use super::scratch::BareKind;
use crate::budget::Budget;
use crate::commands::{self, no_such_command};
use crate::error::{Error, Result, Source};
use crate::logic::OrderedSet;
use crate::session::Session;
use crate::syntax::forms::ANY;
use crate::syntax::split::statements;
use crate::syntax::{Failure, Kinds, Reader, Remarks, ShortForms, Spanned, token};

/// A statement as one form of its command reads it.
pub struct Reading<'a> {
    pub action: Action<'a>,
    pub remarks: Remarks<'a>,
}

pub struct Statement<'a> {
    pub command: &'static Command,
    /// At least one, in the order of the forms. Those with the short form of some operand come last.
    readings: Vec<Reading<'a>>,
    /// How many have no short form.
    long: usize,
    /// If there is none such, why they failed.
    unmet: Option<Box<Failure<'a>>>,
}

/// Why no reading fits.
pub enum Misfit<'a> {
    /// A name, and the kinds that would fit in its place.
    Name(&'a str, Vec<&'static str>),
    /// A slip that happened to read as a short form.
    Syntax(Box<Failure<'a>>),
}

/// How a command is written, for the hint of an error.
pub fn forms_of(name: &str) -> String {
    commands::find(name).map(Command::hint).unwrap_or_default()
}

impl<'a> Statement<'a> {
    /// Parses `text`, a slice of `source` that holds one statement.
    pub fn parse(source: &'a Source, text: &'a str, clock: Budget) -> Result<Statement<'a>> {
        let mut reader = Reader::new(source, text, clock);
        Statement::read(&mut reader).ok_or_else(|| reader.into_error(forms_of).at(source, text))
    }

    /// Reads all that is left as a statement.
    pub fn read(reader: &mut Reader<'a>) -> Option<Statement<'a>> {
        let text = reader.take(reader.rest().len());
        let (word, kind) = (
            token::identifier(text).ok().map(|(_, word)| word),
            BareKind::of(text),
        );
        let bare = |reader: &mut Reader<'a>, kind: BareKind| {
            let (action, remarks) = reader.aside(text, |reader| kind.read(reader))?;
            Some(Statement {
                command: kind.command()?,
                readings: vec![Reading { action, remarks }],
                long: 1,
                unmet: None,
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
                .filter(|&kind| kind == BareKind::Additions && text.ends_with('.'))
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
        let read = |reader: &mut Reader<'a>, form: &Form| {
            let (action, remarks) = reader.aside(text, form.read)?;
            Some(Reading { action, remarks })
        };
        let mut readings = Vec::new();
        let mut ways = Vec::new();
        for form in command.forms {
            let (reading, way) = reader.in_way(ShortForms::default(), |reader| read(reader, form));
            readings.extend(reading);
            ways.push(way);
        }
        let long = readings.len();
        let unmet = (long == 0).then(|| Box::new(reader.failure()));
        for (form, way) in command.forms.iter().zip(ways) {
            readings.extend(reader.short_ways(way, |reader| read(reader, form)));
        }
        reader.commands.pop();
        (!readings.is_empty()).then_some(Statement {
            command,
            readings,
            long,
            unmet,
        })
    }

    /// The name that it gives to its result.
    pub fn alias(&self) -> Option<&'a str> {
        self.readings.iter().find_map(|it| it.remarks.alias)
    }

    /// The first reading whose names are all of the right kinds. A sole reading looks its names up itself.
    pub fn reading(&self, session: &Session) -> Result<&Reading<'a>, Misfit<'a>> {
        if let ([sole], 1) = (&self.readings[..], self.long) {
            return Ok(sole);
        }
        let fits = |name: &Spanned<'_, Kinds>| {
            let kind = session.kind_of(name.span);
            kind.is_some_and(|kind| name.value == ANY || name.contains(&kind))
        };
        let mut misfits = Vec::new();
        for (at, reading) in self.readings.iter().enumerate() {
            match reading.remarks.mentions.iter().find(|name| !fits(name)) {
                Some(misfit) => misfits.push((at < self.long, misfit)),
                None => return Ok(reading),
            }
        }
        // The readings that got furthest are the likeliest to be meant, and of those the long ones.
        let rank = |&(is_long, name): &(bool, &Spanned<'a, Kinds>)| (name.span.as_ptr(), is_long);
        let best = misfits.iter().map(rank).max();
        misfits.retain(|misfit| Some(rank(misfit)) == best);
        let (is_long, name) = (misfits[0].0, misfits[0].1.span);
        if is_long && self.long == 1 {
            return Ok(&self.readings[0]);
        }
        if let Some(unmet) = &self.unmet {
            let is_own_word = |form: String| {
                form.split(|c| !token::is_word_char(c))
                    .any(|word| word == name)
            };
            let is_no_operand = match session.kind_of(name) {
                Some(kind) => kind == "omq",
                None => self.command.usage().any(is_own_word),
            };
            if unmet.is_misspelling() || (is_no_operand && name.as_ptr() < unmet.found().as_ptr()) {
                return Err(Misfit::Syntax(unmet.clone()));
            }
        }
        let kinds = OrderedSet::from_iter(misfits.iter().map(|(_, kinds)| kinds[0]));
        Err(Misfit::Name(name, kinds.into_iter().collect()))
    }
}

/// Why each statement of `source` that does not parse fails to.
///
/// A word that is almost a keyword may parse as the name in a short form. It is a slip unless that name may be defined.
pub fn syntax_errors(source: &Source) -> impl Iterator<Item = Error> {
    statements(&source.text).filter_map(|statement| {
        let slip = match Statement::parse(source, statement.text, Budget::unlimited()) {
            Ok(parsed) => parsed.unmet.filter(|unmet| unmet.is_misspelling())?,
            Err(error) => return Some(error),
        };
        let earlier = &source.text[..source.offset(statement.text)];
        let mut words = earlier.split(|c| !token::is_word_char(c));
        let may_be_name = words.any(|word| word == slip.found() || word == "load");
        (!may_be_name).then(|| slip.into_error(source, forms_of))
    })
}
