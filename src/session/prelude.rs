//! The examples and lessons that are compiled in.

use serde::Deserialize;

use crate::error::Source;
use crate::syntax::yaml;

macro_rules! texts {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(Text { name: $name, text: include_str!(concat!("../../", $folder, "/", $name, ".omq")) }),*]
    };
}

/// A session file in the binary.
pub struct Text {
    pub name: &'static str,
    pub text: &'static str,
}

impl Text {
    pub fn source(&self) -> Source {
        Source::new(format!("<{}>", self.name), self.text)
    }

    /// The comment on its first line.
    pub fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or("").trim_start_matches(['#', ' ']).trim_end_matches('.')
    }
}

pub const EXAMPLES: &[Text] = texts!("prelude": "first");

/// In the order of a course.
pub const LESSONS: &[Text] = texts!("sessions": );

/// An entry of the catalogue.
#[derive(Deserialize)]
pub struct Example {
    pub name: String,
    pub topic: String,
    pub shows: String,
    /// Where the paper has it, or the notion that it illustrates.
    pub paper: String,
    /// Statements that bear out `shows`.
    pub claims: Vec<String>,
}

pub fn examples() -> Vec<Example> {
    yaml::read(&Source::new("catalogue.yaml", include_str!("../../prelude/catalogue.yaml")))
        .expect("the catalogue is compiled in, and a test reads it")
}
