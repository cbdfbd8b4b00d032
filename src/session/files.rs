//! The files that a statement names. Their paths are relative to the statement's own file.

use super::Context;
use crate::error::{Error, Result, Source};
use crate::formats::file;
use crate::syntax::FileName;

impl Context<'_> {
    pub fn read_file(&self, name: &FileName<'_>) -> Result<Source> {
        file::read_within(&self.source.resolve(&name.path), &self.clock)
            .map_err(|error| error.at(self.source, name.span))
    }

    /// Writes a file in one step, and returns what its report should add.
    pub fn write_file(&self, name: &FileName<'_>, text: &str) -> Result<&'static str> {
        let written = match self.frame.searching {
            true => Err(Error::new("a search cannot write a file, since its block runs many times at once")),
            false => file::replace(&self.source.resolve(&name.path), text),
        };
        written.map_err(|error| error.at(self.source, name.span))
    }

    /// Writes a result, which is `what`, to its file or else into the report.
    pub fn deliver(&mut self, target: Option<FileName<'_>>, text: &str, what: &str) -> Result<()> {
        if let Some(name) = target {
            if name.extension() == "omq" && self.source.resolve(&name.path).exists() {
                return Err(
                    self.error(name.span, "that is a session file, which only `save` replaces: pick another name")
                );
            }
            let replaced = self.write_file(&name, text)?;
            self.out.note(format!("wrote {what} to {}{replaced}", name.path));
            self.out.field("file", name.path);
        } else {
            let text = text.trim_start_matches('\u{feff}');
            self.out.code(text.lines().count(), text.lines().map(str::to_owned));
            self.out.field("text", text);
        }
        Ok(())
    }
}
