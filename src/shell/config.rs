//! The user's folders, and the settings file that the prompt reads.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use directories::ProjectDirs;
use rustyline::EditMode;

use super::console::ColourChoice;
use super::viewer::ViewerChoice;
use crate::budget::Budget;
use crate::error::{Error, Source, brief};
use crate::formats::file::Files;
use crate::session::Settings;
use crate::syntax::yaml;

/// The settings of the prompt itself, besides [`Settings::NAMES`].
const OWN_NAMES: [&str; 4] = ["colour", "keys", "history", "viewer"];

pub struct Config {
    pub settings: Settings,
    pub colour: ColourChoice,
    pub keys: EditMode,
    /// Statements that the history keeps.
    pub history: usize,
    pub viewer: ViewerChoice,
    /// Where the history and the last session are kept, if the user has a home.
    pub data: Option<PathBuf>,
    /// What was wrong with the file. Each such setting keeps its default.
    pub warnings: Vec<Error>,
}

/// The folders for settings and for data: both are `OMQ_HOME` if that is set.
fn folders() -> Option<(PathBuf, PathBuf)> {
    match std::env::var_os("OMQ_HOME").filter(|home| !home.is_empty()) {
        Some(home) => Some((home.clone().into(), home.into())),
        None => ProjectDirs::from("", "", "omq")
            .map(|dirs| (dirs.config_dir().into(), dirs.data_local_dir().into())),
    }
}

impl Config {
    pub fn load() -> Config {
        let (folder, data) = folders().unzip();
        let mut config = Config {
            settings: Settings::default(),
            colour: ColourChoice::Auto,
            keys: EditMode::Emacs,
            history: 1000,
            viewer: ViewerChoice::Usual,
            data,
            warnings: Vec::new(),
        };
        if let Some(path) = folder
            .map(|folder| folder.join("settings.yaml"))
            .filter(|path| path.exists())
        {
            config.read(&path);
        }
        config
    }

    fn read(&mut self, path: &Path) {
        match Files::new(Budget::unlimited())
            .read(path)
            .and_then(|source| Ok((yaml::entries(&source)?, source)))
        {
            Err(error) => self
                .warnings
                .push(error.hint(format!("{} is ignored", path.display()))),
            Ok((entries, source)) => {
                for (name, value) in entries {
                    if let Err(error) = self.set(&name, &value) {
                        self.warnings
                            .push(error.at(&source, key_span(&source, &name)));
                    }
                }
            }
        }
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let takes = |what: &str| Error::new(format!("`{name}` takes {what}"));
        let budgets = Settings::NAMES.map(|(name, _)| name);
        match (name, value) {
            ("colour" | "color", _) => {
                self.colour = ColourChoice::from_str(value, true)
                    .map_err(|_| takes("auto, always or never"))?;
            }
            ("keys", "emacs") => self.keys = EditMode::Emacs,
            ("keys", "vi") => self.keys = EditMode::Vi,
            ("keys", _) => return Err(takes("emacs or vi")),
            ("history", _) => self.history = value.parse().map_err(|_| takes("a whole number"))?,
            ("viewer", "auto") => self.viewer = ViewerChoice::Usual,
            ("viewer", "none") => self.viewer = ViewerChoice::None,
            ("viewer", _) => self.viewer = ViewerChoice::Named(value.to_owned()),
            _ if budgets.contains(&name) => self.settings.set(name, value).map_err(Error::new)?,
            _ => {
                let error = Error::new(format!("there is no setting `{}`", brief(name)));
                return Err(error.suggest(name, budgets.into_iter().chain(OWN_NAMES)));
            }
        }
        Ok(())
    }
}

/// Where the file sets `name`.
fn key_span<'a>(source: &'a Source, name: &str) -> &'a str {
    let keys = source
        .text
        .lines()
        .filter_map(|line| line.split_once(':'))
        .map(|(key, _)| key.trim());
    keys.into_iter()
        .find(|&key| key == name)
        .unwrap_or(&source.text[..0])
}
