//! The files that a statement names. Their paths are relative to the statement's own file.

use std::path::PathBuf;

use serde::Serialize;

use super::Context;
use crate::error::{Error, Result, Source};
use crate::report::{Page, Report, View};
use crate::syntax::{FileName, Names};

/// A text for another tool, or the file that it went to.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Delivery {
    Text { text: String },
    File { file: String },
}

impl View for Delivery {
    fn view(&self, page: &mut Page, _: &Names) {
        if let Delivery::Text { text } = self {
            page.code(text.lines().count(), text.lines().map(str::to_owned));
        }
    }
}

impl Context<'_> {
    pub fn path(&self, name: &FileName<'_>) -> PathBuf {
        self.files.resolve(self.source, &name.path)
    }

    pub fn read_file(&self, name: &FileName<'_>) -> Result<Source> {
        self.files
            .read(&self.path(name))
            .map_err(|error| error.at(self.source, name.span))
    }

    /// Writes a file in one step, and returns what its report should add.
    pub fn write_file(&self, name: &FileName<'_>, text: &str) -> Result<&'static str> {
        let written = match self.frame.searching {
            true => Err(Error::new(
                "a search cannot write a file, since its block runs many times at once",
            )),
            false => self.files.write(&self.path(name), text),
        };
        written.map_err(|error| error.at(self.source, name.span))
    }

    /// Writes a text, which is `what`, to its file or else into the report.
    pub fn delivery(
        &self,
        target: &Option<FileName<'_>>,
        text: &str,
        what: &str,
    ) -> Result<Report> {
        let Some(name) = target else {
            return Ok(Report::of(Delivery::Text {
                text: text.trim_start_matches('\u{feff}').to_owned(),
            }));
        };
        if name.extension() == "omq" && self.files.host().kind(&self.path(name)).is_some() {
            return Err(self.error(
                name.span,
                "that is a session file, which only `save` replaces: pick another name",
            ));
        }
        let replaced = self.write_file(name, text)?;
        Ok(Report::of(Delivery::File {
            file: name.path.to_string(),
        })
        .note(format!("wrote {what} to {}{replaced}", name.path)))
    }
}
