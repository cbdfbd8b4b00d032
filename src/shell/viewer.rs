//! Opening a picture in another program.

use std::cell::RefCell;
use std::path::PathBuf;
use std::{env, fs, io};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::formats::file;
use crate::report::Picture;

/// The setting `viewer`.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ViewerChoice {
    /// What the system opens an SVG file with.
    #[default]
    Usual,
    Named(String),
    None,
}

/// The files that it writes last as long as it does.
pub struct Viewer {
    program: ViewerChoice,
    files: RefCell<Vec<NamedTempFile>>,
}

fn has_screen() -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    match cfg!(any(windows, target_os = "macos")) {
        true => !is_set("SSH_CONNECTION"),
        false => is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"),
    }
}

impl Viewer {
    /// `None` if pictures are not to be opened, or there is no screen for the usual program.
    pub fn new(program: ViewerChoice) -> Option<Viewer> {
        let is_wanted =
            program != ViewerChoice::None && (program != ViewerChoice::Usual || has_screen());
        is_wanted.then(|| Viewer {
            program,
            files: RefCell::default(),
        })
    }

    /// Starts the program on a new file, and returns its path at once.
    pub fn open(&self, picture: &Picture) -> Result<PathBuf> {
        let attempt = || -> io::Result<PathBuf> {
            let file = tempfile::Builder::new()
                .prefix("omq-")
                .suffix(".svg")
                .tempfile()?;
            let path = file.path().to_owned();
            fs::write(&path, picture.svg())?;
            self.files.borrow_mut().push(file);
            match &self.program {
                ViewerChoice::Named(program) => open::with_detached(&path, program).map(|()| path),
                _ => open::that_detached(&path).map(|()| path),
            }
        };
        attempt().map_err(|error| {
            let error = Error::new(format!("cannot open the picture: {}", file::cause(&error)));
            error.hint("`viewer` in the settings file names a program, or `none`")
        })
    }
}
