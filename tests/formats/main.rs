//! Imports and exports, through the library. `.ci/exports` runs the exports in their real tools.

mod chasebench;
mod csv;
mod dlgp;
mod export;
mod fuzz;
mod imports;
mod limits;
mod meaning;
mod owl;
mod readers;
mod rls;
mod sparql;

use omq::{Outcome, Session};
use serde_json::Value;

/// A session with a folder of its own, for which `@/` stands in statements.
struct Desk {
    session: Session,
    folder: tempfile::TempDir,
}

impl Desk {
    fn new() -> Desk {
        let mut session = Session::new();
        session.run("set rows all").unwrap();
        Desk {
            session,
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn with(name: &str, contents: impl AsRef<[u8]>) -> Desk {
        let desk = Desk::new();
        desk.write(name, contents);
        desk
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn prefix(&self) -> String {
        format!("{}/", self.folder.path().display()).replace('\\', "/")
    }

    fn attempt(&mut self, text: &str) -> Result<Vec<Outcome>, omq::Error> {
        self.session.run(&text.replace("@/", &self.prefix()))
    }

    #[track_caller]
    fn run(&mut self, text: &str) -> Vec<Outcome> {
        match self.attempt(text) {
            Ok(outcomes) => outcomes,
            Err(error) => panic!("{error}\nin: {text}"),
        }
    }

    #[track_caller]
    fn report(&mut self, text: &str) -> String {
        self.run(text)
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
            .replace(&self.prefix(), "")
    }

    #[track_caller]
    fn warnings(&mut self, text: &str) -> Vec<String> {
        self.run(text)
            .iter()
            .flat_map(Outcome::warnings)
            .map(|warning| warning.message().to_owned())
            .collect()
    }

    /// The error of a statement, which must leave the session as it was.
    #[track_caller]
    fn error(&mut self, text: &str) -> String {
        let before = self.report("list");
        let error = self.attempt(text).expect_err(text).to_string();
        assert_eq!(self.report("list"), before);
        error.replace(&self.prefix(), "")
    }

    #[track_caller]
    fn json(&mut self, text: &str) -> Value {
        serde_json::from_str(&self.run(text).pop().unwrap().json().unwrap()).unwrap()
    }

    /// The answers of the last statement, sorted, each joined by `|`.
    #[track_caller]
    fn answers(&mut self, text: &str) -> Vec<String> {
        let answers: Vec<Vec<String>> =
            serde_json::from_value(self.json(text)["answers"].take()).unwrap();
        let mut answers: Vec<String> = answers.iter().map(|answer| answer.join("|")).collect();
        answers.sort();
        answers
    }

    /// Every object in full.
    fn saved(&mut self) -> String {
        self.run("save \"@/saved.omq\"");
        self.read("saved.omq")
    }
}

/// A text as editors save it.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("UTF-8", text.into()),
        ("byte-order mark", marked.clone().into()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("empty lines at both ends", format!("\n\n{text}\n\n").into()),
        (
            "UTF-16LE",
            utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes),
        ),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("CR and one LF", (text.replace('\n', "\r") + "\n").into()),
    ]
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected `{part}` in: {text}");
}
