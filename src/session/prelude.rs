//! The examples and lessons that are compiled in.

use serde::{Deserialize, Serialize};

use crate::error::Source;
use crate::syntax::yaml;

macro_rules! texts {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../", $folder, "/", $name, ".omq")) }),*]
    };
}

/// A session file in the binary.
pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

impl BuiltIn {
    pub fn source(&self) -> Source {
        Source::new(format!("<{}>", self.name), self.text)
    }

    /// The comment on its first line.
    pub fn title(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or("")
            .trim_start_matches(['#', ' '])
            .trim_end_matches('.')
    }
}

pub const EXAMPLES: &[BuiltIn] = texts!("prelude":
    "first", "marking", "reach", "islands", "doubling", "L_NR_S", "L_NR", "L_S", "L", "G_NR_S", "G_NR", "G_S",
    "G", "NR_S", "NR", "S", "outside", "university", "allergens", "access",
);

/// In the order of a course.
pub const LESSONS: &[BuiltIn] = texts!("sessions":
    "basics", "chase", "keys", "exchange", "classes", "termination", "xrewrite", "containment", "guarded", "paths", "proofs", "automata", "applications", "views", "bounds", "edit",
);

/// An entry of the catalogue.
#[derive(Deserialize, Serialize)]
pub struct Example {
    pub name: String,
    pub topic: String,
    pub shows: String,
    /// Where the paper has it, or the notion that it illustrates.
    pub paper: String,
    /// Statements that bear out `shows`.
    #[cfg(test)]
    #[serde(skip_serializing)]
    pub claims: Vec<String>,
}

pub fn examples() -> Vec<Example> {
    yaml::read(&Source::new(
        "catalogue.yaml",
        include_str!("../../prelude/catalogue.yaml"),
    ))
    .expect("the catalogue is compiled in, and a test reads it")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Session;

    fn files(folder: &str) -> BTreeSet<String> {
        let entries =
            std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
                .unwrap();
        entries
            .filter_map(|entry| {
                Some(
                    entry
                        .ok()?
                        .file_name()
                        .to_str()?
                        .strip_suffix(".omq")?
                        .to_owned(),
                )
            })
            .collect()
    }

    #[test]
    fn every_file_is_compiled_in_and_catalogued() {
        let names = |texts: &[BuiltIn]| {
            texts
                .iter()
                .map(|text| text.name.to_owned())
                .collect::<BTreeSet<_>>()
        };
        assert_eq!(names(LESSONS), files("sessions"));
        assert_eq!(names(EXAMPLES), files("prelude"));
        assert_eq!(
            names(EXAMPLES),
            examples().into_iter().map(|example| example.name).collect()
        );
    }

    #[test]
    fn the_catalogue_claims_only_what_is_true() {
        for Example { name, claims, .. } in examples() {
            assert!(!claims.is_empty(), "{name}");
            let text = EXAMPLES.iter().find(|text| text.name == name).unwrap().text;
            let outcomes = Session::new().run(&format!("{text}eval Q D\n{}", claims.join("\n")));
            let outcomes = outcomes.unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(
                outcomes.iter().all(|outcome| outcome.warnings().is_empty()),
                "{name} gives a warning"
            );
        }
    }

    #[test]
    fn examples_and_lessons_fit_80_columns() {
        for text in EXAMPLES.iter().chain(LESSONS) {
            let code = text.text.lines().filter(|line| !line.starts_with('#'));
            assert_eq!(
                code.filter(|line| line.chars().count() > 75)
                    .collect::<Vec<_>>(),
                [""; 0],
                "{}",
                text.name
            );
        }
    }
}
