//! The files that a statement names. Their paths are relative to the statement's own file.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Context;
use super::save::digest;
use crate::error::{Error, Result, Source};
use crate::host::FileKind;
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

    /// Writes a file in one step, and returns what its report should add. One that the session has read is copied first.
    pub fn write_file(&mut self, name: &FileName<'_>, text: &str) -> Result<&'static str> {
        let path = self.files.host().canonical(&self.path(name));
        self.replace_file(name, text, self.clock.ledger().has_read(&path))
    }

    /// As [`Context::write_file`]. If `is_precious`, the old file is copied unless that would keep nothing.
    pub fn replace_file(
        &mut self,
        name: &FileName<'_>,
        text: &str,
        is_precious: bool,
    ) -> Result<&'static str> {
        if self.frame.searching {
            let cause = "a search cannot write a file, since its block runs many times at once";
            return Err(self.error(name.span, cause));
        }
        let source = self.source;
        let placed = |error: Error| error.at(source, name.span);
        let path = self.path(name);
        let digest = digest(text.as_bytes());
        let mut copy = None;
        if is_precious && self.would_lose(&path, digest) {
            copy = Some(self.files.keep_copy(&path).map_err(placed)?);
        }
        let written = self.files.write(&path, text);
        match (&written, copy) {
            (Ok(_), Some(copy)) => {
                let kept = format!(
                    "{} held what this session did not write, and is kept as {}",
                    name.path,
                    copy.display()
                );
                self.warn(self.error(name.span, kept));
            }
            (Err(_), Some(copy)) => _ = self.files.host().remove(&copy),
            (_, None) => {}
        }
        let remark = written.map_err(placed)?;
        self.clock
            .ledger()
            .note_written(self.files.host().canonical(&path), digest);
        Ok(remark)
    }

    /// Whether a file holds anything but the `new` text, what the session wrote there, or a saved session that it loaded.
    fn would_lose(&self, path: &Path, new: u64) -> bool {
        let host = self.files.host();
        if !matches!(host.kind(path), Some(FileKind::File(1..))) {
            return false;
        }
        let mut bytes = Vec::new();
        let read = host
            .open(path)
            .and_then(|mut file| file.read_to_end(&mut bytes));
        let old = digest(&bytes);
        let is_own = self.clock.ledger().has_written(&host.canonical(path), old);
        read.is_err() || !(old == new || is_own || self.state().loaded.contains(&old))
    }

    /// Writes a text, which is `what`, to its file or else into the report.
    pub fn delivery(
        &mut self,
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
