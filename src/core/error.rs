//! Source texts, and errors that point into them.

mod remedy;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub use remedy::{Remedy, Wording};

use crate::budget::Stop;

/// Characters of a line shown on either side of an error.
const CONTEXT: usize = 60;

/// A text with a name: a file, or what was typed at the prompt.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub path: Option<PathBuf>,
    /// The lines before it, if it is a later part of a stream.
    pub lines_before: usize,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            text: text.into(),
            path: None,
            lines_before: 0,
        }
    }

    /// The byte offset of `span`, a slice of the text.
    pub fn offset(&self, span: &str) -> usize {
        (span.as_ptr() as usize)
            .saturating_sub(self.text.as_ptr() as usize)
            .min(self.text.len())
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: &str) -> usize {
        let before = self.text.get(..self.offset(span)).unwrap_or(&self.text);
        self.lines_before + line_ends(before) + 1
    }

    /// An error at `span`, a slice of the text.
    pub fn error(&self, span: &str, message: impl Into<String>) -> Error {
        Error::new(message).at(self, span)
    }

    fn place(&self, span: &str) -> Place {
        let (before, after) = self
            .text
            .split_at_checked(self.offset(span))
            .unwrap_or((&self.text, ""));
        let lead = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        let rest = after.lines().next().unwrap_or("");
        let column = lead.chars().count();
        let marked: String = span
            .lines()
            .next()
            .unwrap_or("")
            .chars()
            .take(CONTEXT)
            .collect();
        let mut tail = rest.get(marked.len()..).unwrap_or("").chars();
        let mut trail: String = tail.by_ref().take(CONTEXT).collect();
        if tail.next().is_some() {
            trail.push('…');
        }
        let cut = column.saturating_sub(CONTEXT);
        let lead = (cut > 0)
            .then_some('…')
            .into_iter()
            .chain(lead.chars().skip(cut))
            .collect();
        Place {
            file: self.name.clone(),
            line: self.line(span),
            column: column + 1,
            lead,
            marked,
            trail,
        }
    }
}

/// Summing in runs that fit a byte lets the compiler use vector instructions, which a file of warnings needs.
fn line_ends(text: &str) -> usize {
    let count = |run: &[u8]| {
        run.iter().fold(0u8, |count, &byte| {
            count.wrapping_add(u8::from(byte == b'\n'))
        })
    };
    text.as_bytes()
        .chunks(192)
        .map(|run| usize::from(count(run)))
        .sum()
}

/// Where a fault is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, or one such as `<input>` for a text that is no file.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The text at fault, as far as it is on that line. A long one is cut.
    pub marked: String,
    /// The parts of the line before and after it that are shown.
    #[doc(hidden)]
    pub lead: String,
    #[doc(hidden)]
    pub trail: String,
}

/// What kind of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A statement or a file is wrong.
    Input,
    /// An `expect` did not hold.
    Expectation,
    /// The command was interrupted.
    Interrupted,
}

/// What went wrong, for code that acts on it. The message is for people alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A budget ran out, and that is all that happened.
    Stopped(Stop),
    /// A budget ran out in the middle of this job, so the statement fails.
    Unfinished(String, Stop),
    /// No object has this name.
    NoSuchName(String),
    /// An import left out statements.
    LeftOut,
}

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: Option<Cause>,
    message: String,
    place: Option<Place>,
    hints: Vec<String>,
    /// What each hint proposes, if code may act on it.
    remedies: Vec<Option<Remedy>>,
}

/// A failure or a warning: its cause, its place, and what may help.
#[derive(Clone, Debug)]
pub struct Error(Arc<Details>);

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Error {
        Error(Arc::new(Details {
            kind: ErrorKind::Input,
            cause: None,
            message: abridged(message.into()),
            place: None,
            hints: vec![],
            remedies: vec![],
        }))
    }

    /// A budget that ran out where there is no partial result to report, so that the statement fails.
    #[doc(hidden)]
    pub fn unfinished(what: &str, stop: Stop) -> Error {
        if stop == Stop::Interrupt {
            stop.into()
        } else {
            Error::new(format!("{what}: {stop}")).because(Cause::Unfinished(what.to_owned(), stop))
        }
    }

    #[doc(hidden)]
    pub fn of_kind(mut self, kind: ErrorKind) -> Error {
        Arc::make_mut(&mut self.0).kind = kind;
        self
    }

    #[doc(hidden)]
    pub fn because(mut self, cause: Cause) -> Error {
        Arc::make_mut(&mut self.0).cause = Some(cause);
        self
    }

    /// Places the error at `span`, unless it has a place.
    #[doc(hidden)]
    pub fn at(mut self, source: &Source, span: &str) -> Error {
        Arc::make_mut(&mut self.0)
            .place
            .get_or_insert_with(|| source.place(span));
        self
    }

    /// Forgets its place if that is in `source`, a text that the user never saw.
    #[doc(hidden)]
    pub fn not_in(mut self, source: &Source) -> Error {
        Arc::make_mut(&mut self.0)
            .place
            .take_if(|place| place.file == source.name);
        self
    }

    #[doc(hidden)]
    pub fn hint(self, hint: impl Into<String>) -> Error {
        self.advising(hint.into(), None)
    }

    /// Adds a hint that code may act on.
    #[doc(hidden)]
    pub fn remedy(self, remedy: Remedy) -> Error {
        match remedy.at_prompt() {
            Some(hint) => self.advising(hint, Some(remedy)),
            None => self,
        }
    }

    fn advising(mut self, hint: String, remedy: Option<Remedy>) -> Error {
        let details = Arc::make_mut(&mut self.0);
        details.hints.push(abridged(hint));
        details.remedies.push(remedy);
        self
    }

    #[doc(hidden)]
    pub fn without_hints(mut self) -> Error {
        let details = Arc::make_mut(&mut self.0);
        details.hints.clear();
        details.remedies.clear();
        self
    }

    /// The same error, with its remedies in the words of a front end.
    #[doc(hidden)]
    pub fn worded(self, wording: Wording) -> Error {
        let mut worded = self.clone().without_hints();
        for (hint, remedy) in self.hints().iter().zip(&self.0.remedies) {
            let hint = remedy
                .as_ref()
                .map_or(Some(hint.clone()), |it| wording.of(it));
            if let Some(hint) = hint {
                worded = worded.advising(hint, remedy.clone());
            }
        }
        Arc::make_mut(&mut worded.0).message = match self.cause() {
            Some(Cause::Stopped(stop)) => wording.stop(*stop),
            Some(Cause::Unfinished(what, stop)) => format!("{what}: {}", wording.stop(*stop)),
            _ => return worded,
        };
        worded
    }

    /// Adds "did you mean", if one of `candidates` is close to `typed`.
    #[doc(hidden)]
    pub fn suggest<S: AsRef<str>>(
        self,
        typed: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Error {
        match closest(typed, candidates) {
            Some(best) => self.hint(format!("did you mean `{}`?", best.as_ref())),
            None => self,
        }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is, if it is in some text.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What may help, a sentence each.
    pub fn hints(&self) -> &[String] {
        &self.0.hints
    }

    /// The budget that ran out, if that is all that happened.
    #[doc(hidden)]
    pub fn stop(&self) -> Option<Stop> {
        match self.cause() {
            Some(&Cause::Stopped(stop)) => Some(stop),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn cause(&self) -> Option<&Cause> {
        self.0.cause.as_ref()
    }
}

/// The candidate within a few edits of `typed`, whatever the case.
pub fn closest<S: AsRef<str>>(typed: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let (lower, length) = (typed.to_lowercase(), typed.chars().count());
    let allowed = if length > 200 {
        0
    } else {
        ((length + 1) / 3).min(3)
    };
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.as_ref() != typed
                && candidate.as_ref().chars().count().abs_diff(length) <= allowed
        })
        .map(|candidate| {
            (
                strsim::osa_distance(&lower, &candidate.as_ref().to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Whether a character controls a terminal or reorders a line, and so is never printed as it is.
pub fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's text cut to a length that suits a message.
pub fn brief(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// A message with each overlong word cut, whatever put it there.
fn abridged(message: String) -> String {
    if message.len() < 1000 {
        message
    } else {
        message.split(' ').map(brief).collect::<Vec<_>>().join(" ")
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        let kind = if stop == Stop::Interrupt {
            ErrorKind::Interrupted
        } else {
            ErrorKind::Input
        };
        Error::new(stop.to_string())
            .of_kind(kind)
            .because(Cause::Stopped(stop))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{}:{}:{}: ", place.file, place.line, place.column)?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}

/// `1234567` as `1,234,567`.
pub fn thousands(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}
