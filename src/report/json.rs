//! An outcome as one line of JSON. Long lists are written item by item, and never held whole.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

use serde_json::Value;

use super::{Cutoff, Outcome};
use crate::error::is_hidden;

/// Bytes that are handed on at once.
const CHUNK: usize = 1 << 16;

#[derive(Clone)]
pub(super) enum Field {
    Ready(Value),
    /// A value that is built only if JSON is asked for.
    Deferred(Arc<dyn Fn() -> Value + Send + Sync>),
    /// A list with its length, and what writes its items.
    List(usize, Arc<dyn Fn(&mut Items<'_>) + Send + Sync>),
}

/// Takes the items of a list, until the cutoff.
pub struct Items<'w> {
    pub cutoff: &'w Cutoff,
    text: &'w mut String,
    emit: &'w mut dyn FnMut(&str),
    written: usize,
}

impl Items<'_> {
    pub fn extend(&mut self, items: impl IntoIterator<Item = impl Into<Value>>) {
        for item in items {
            let _ = write!(self.text, "{}{}", if self.written == 0 { "" } else { "," }, item.into());
            self.written += 1;
            if self.text.len() >= CHUNK {
                (self.emit)(self.text);
                self.text.clear();
                if self.cutoff.stop().is_some() {
                    return;
                }
            }
        }
    }
}

/// JSON with an escape for each hidden character that JSON would allow as it is.
fn harmless(json: &str) -> Cow<'_, str> {
    if json.bytes().fold(true, |plain, byte| plain & (byte < 0x7f)) {
        return json.into();
    }
    let mut out = String::new();
    for c in json.chars() {
        if is_hidden(c) {
            let _ = write!(out, "\\u{:04x}", u32::from(c));
        } else {
            out.push(c);
        }
    }
    out.into()
}

impl Outcome {
    /// Hands the JSON object to `emit` in pieces, and says whether the command has one.
    /// `"complete"` comes last, since a list that the cutoff shortens makes it false.
    pub(crate) fn write_json(&self, cutoff: &Cutoff, emit: &mut dyn FnMut(&str)) -> bool {
        if self.fields.is_empty() {
            return false;
        }
        let emit = &mut |text: &str| emit(&harmless(text));
        let mut text = format!("{{\"command\":\"{}\"", self.command);
        let (mut complete, mut cut) = (None, Vec::new());
        for (&key, field) in &self.fields {
            match field {
                Field::Ready(value) if key == "complete" => complete = Some(value),
                Field::Ready(value) => text += &format!(",\"{key}\":{value}"),
                Field::Deferred(build) => text += &format!(",\"{key}\":{}", build()),
                Field::List(length, write) => {
                    text += &format!(",\"{key}\":[");
                    let mut items = Items { cutoff, text: &mut text, emit, written: 0 };
                    write(&mut items);
                    cut.extend((items.written < *length).then_some(key));
                    text.push(']');
                }
            }
        }
        match complete {
            _ if !cut.is_empty() => text += &format!(",\"cut\":{},\"complete\":false", Value::from(cut)),
            Some(complete) => text += &format!(",\"complete\":{complete}"),
            None => {}
        }
        emit(&(text + "}"));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::{Budget, Monitor};

    #[test]
    fn an_interrupt_cuts_an_endless_list_and_leaves_json() {
        let (monitor, mut outcome) = (Arc::<Monitor>::default(), Outcome::new("eval", 1));
        outcome.cutoff = Cutoff::new(Budget::new(None, None, None, monitor.clone()));
        outcome.count(usize::MAX, true);
        outcome.list("answers", usize::MAX, |items| items.extend(0u64..));
        monitor.interrupt();
        let line: Value = serde_json::from_str(&outcome.json().unwrap()).unwrap();
        assert_eq!(
            (&line["complete"], &line["cut"][0], &line["answers"][7]),
            (&false.into(), &"answers".into(), &7.into())
        );
    }
}
