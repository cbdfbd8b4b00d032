//! An outcome as one line of JSON: the fields of its results, side by side. A long list is never held whole.

use std::io::{self, BufWriter, Write};
use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use super::{Cutoff, Verdict};
use crate::error::is_hidden;
use crate::syntax::Names;

/// Bytes that are handed on at once.
const CHUNK: usize = 1 << 16;
/// The items of a list that are written however late it is.
const LEAST_ITEMS: usize = 1000;

/// The JSON fields that any command may have.
#[derive(Clone, Default, PartialEq, Serialize)]
pub struct Summary {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_expected: Option<bool>,
    /// The lists that were cut short while they were written.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cut: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete: Option<bool>,
}

/// What a result needs to write its terms later on: their names, and when to give up.
#[derive(Clone)]
pub struct Spelling {
    pub names: Names,
    pub cutoff: Cutoff,
}

impl Spelling {
    /// Writes a list that should have `length` items, as far as the cutoff allows.
    pub fn stream<S: Serializer>(
        &self,
        serializer: S,
        length: usize,
        items: impl Iterator<Item = impl Serialize>,
    ) -> Result<S::Ok, S::Error> {
        let mut written = 0;
        let in_time =
            |at: usize| at < LEAST_ITEMS || !at.is_multiple_of(16) || self.cutoff.stop().is_none();
        let items = items
            .enumerate()
            .map_while(|(at, item)| in_time(at).then_some(item));
        let result = serializer.collect_seq(items.inspect(|_| written += 1));
        if written < length {
            self.cutoff.note_cut();
        }
        result
    }
}

/// Items for a view to read, which are spelled as JSON only when they are written.
pub struct List<I, T> {
    items: Vec<I>,
    spelling: Spelling,
    spell: Spell<I, T>,
}

type Spell<I, T> = Box<dyn Fn(&Names, &I) -> T + Send + Sync>;

impl<I, T> List<I, T> {
    pub fn new(
        spelling: Spelling,
        items: Vec<I>,
        spell: impl Fn(&Names, &I) -> T + Send + Sync + 'static,
    ) -> Self {
        List {
            items,
            spelling,
            spell: Box::new(spell),
        }
    }
}

impl<I, T> Deref for List<I, T> {
    type Target = [I];

    fn deref(&self) -> &[I] {
        &self.items
    }
}

impl<I, T: Serialize> Serialize for List<I, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.spelling.stream(
            serializer,
            self.len(),
            self.iter()
                .map(|item| (self.spell)(&self.spelling.names, item)),
        )
    }
}

/// Writes a struct as further members of an open object, and escapes the characters that a terminal would obey.
struct Members<'w> {
    depth: usize,
    /// The key of the member being written, and whether that key is still being read.
    key: (String, bool),
    cutoff: &'w Cutoff,
    /// The keys of the lists that were cut short.
    cut: &'w mut Vec<String>,
}

impl Formatter for Members<'_> {
    fn begin_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth += 1;
        writer.write_all(if self.depth > 1 { b"{" } else { b"" })
    }

    fn end_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(if self.depth > 0 { b"}" } else { b"" })
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        if self.depth == 1 {
            self.key = (String::new(), true);
        }
        writer.write_all(if first && self.depth > 1 { b"" } else { b"," })
    }

    fn end_object_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        if self.depth == 1 && self.cutoff.take_cut() {
            self.cut.push(self.key.0.clone());
        }
        Ok(())
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if std::mem::take(&mut self.key.1) {
            self.key.0 = text.to_owned();
        }
        if text.bytes().all(|byte| byte < 0x7f) {
            return writer.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| {
            if is_hidden(c) {
                write!(writer, "\\u{:04x}", u32::from(c))
            } else {
                write!(writer, "{c}")
            }
        })
    }
}

/// Hands on what is written to it, which is always whole characters.
struct Emitter<'e>(&'e mut dyn FnMut(&str));

impl Write for Emitter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0)(str::from_utf8(bytes).map_err(io::Error::other)?);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An object that is being written.
pub struct OpenObject<'e> {
    out: BufWriter<Emitter<'e>>,
    cutoff: &'e Cutoff,
    cut: Vec<String>,
}

/// A result whose fields are those of a JSON line. Any struct that derives `Serialize` is one.
pub trait Fields: Send + Sync + 'static {
    fn write(&self, object: &mut OpenObject<'_>) -> serde_json::Result<()>;
}

impl<T: Serialize + Send + Sync + 'static> Fields for T {
    fn write(
        &self,
        OpenObject { out, cutoff, cut }: &mut OpenObject<'_>,
    ) -> serde_json::Result<()> {
        let members = Members {
            depth: 0,
            key: Default::default(),
            cutoff,
            cut,
        };
        self.serialize(&mut serde_json::Serializer::with_formatter(out, members))
    }
}

/// A value as JSON, with the characters escaped that a terminal would obey.
pub fn json_text(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).expect("it has only text as keys");
    let escaped = |c: char| {
        if is_hidden(c) {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.into()
        }
    };
    text.chars().map(escaped).collect()
}

/// Hands the object with a command's results to `emit` in pieces.
pub fn write(
    command: &str,
    fields: &[Arc<dyn Fields>],
    summary: &Summary,
    cutoff: &Cutoff,
    emit: &mut dyn FnMut(&str),
) {
    let mut object = OpenObject {
        out: BufWriter::with_capacity(CHUNK, Emitter(emit)),
        cutoff,
        cut: Vec::new(),
    };
    let written = cutoff.running(|| -> io::Result<()> {
        write!(object.out, "{{\"command\":\"{command}\"")?;
        fields
            .iter()
            .try_for_each(|fields| fields.write(&mut object))?;
        // The summary comes last, since a list that was cut makes the result incomplete.
        let cut = std::mem::take(&mut object.cut);
        let complete = if cut.is_empty() {
            summary.complete
        } else {
            Some(false)
        };
        Summary {
            cut,
            complete,
            ..summary.clone()
        }
        .write(&mut object)?;
        object.out.write_all(b"}").and_then(|()| object.out.flush())
    });
    written.expect("results have only text as keys, and the writer takes everything");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::{Budget, Monitor};
    use crate::report::{Outcome, Report};

    struct Endless(Spelling);

    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.0.stream(serializer, usize::MAX, 0u64..)
        }
    }

    #[derive(Serialize)]
    struct Answers {
        answers: Endless,
    }

    #[test]
    fn an_interrupt_cuts_an_endless_list_and_leaves_json() {
        let monitor = Arc::<Monitor>::default();
        let cutoff = Cutoff::new(Budget::new(None, None, None, monitor.clone()));
        let spelling = Spelling {
            names: Names::exact(&Default::default()),
            cutoff,
        };
        let report = Report::default()
            .recording(Answers {
                answers: Endless(spelling.clone()),
            })
            .counting(1, true);
        monitor.interrupt();
        let line = Outcome::new("eval", report, spelling, 1).json().unwrap();
        let line: serde_json::Value = serde_json::from_str(&line).unwrap();
        assert!(
            line["complete"] == false && line["cut"][0] == "answers" && line["answers"][7] == 7
        );
    }
}
