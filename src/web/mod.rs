//! The library's side of the page in a browser. `page/engine/protocol.ts` has the same requests and replies.
//!
//! The engine keeps numbered states. A statement leads from one to the next and changes neither, so the page can go
//! on from any statement of a worksheet.

mod disk;
mod offers;
mod opening;
mod parts;
mod shown;
mod stage;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use self::disk::{Contents, Disk};
use self::opening::Brought;
use self::shown::{Medium, Shown};
use crate::commands::editing::typing;
use crate::error::{Error, Result, Source};
use crate::host::Host;
use crate::logic::Map;
use crate::session::{Frame, Session, prelude};
use crate::syntax::Nicknames;

/// A request is one line of JSON, and then some bytes: "the text", or "the file".
#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "camelCase")]
enum Request {
    /// The lessons and the examples.
    Library,
    /// Where the statements of the text are.
    Outline,
    Colours,
    Slides,
    /// Whether the text needs a further line.
    Unfinished,
    /// What may follow the text.
    Complete {
        state: Option<u32>,
    },
    /// What becomes of the files of a state, if the text is the open worksheet.
    Opening {
        state: u32,
    },
    /// The ontologies among the files of a state.
    Ontologies {
        state: u32,
    },
    /// The statements that compare two files.
    Comparing {
        names: [String; 2],
    },
    /// An empty session. A guest's has a small budget.
    Start {
        guest: bool,
    },
    /// Adds the file to a state.
    File {
        state: u32,
        name: String,
    },
    /// Makes the text the one whose statements are run.
    Source,
    Run {
        state: u32,
        statement: usize,
        medium: Medium,
    },
    /// The statement that fires, in a state, the trigger which has this number in the state `listed`.
    Firing {
        listed: u32,
        state: u32,
        name: String,
        number: usize,
    },
    /// A chase or a trace, with the ways to go on.
    Stage {
        state: u32,
        name: String,
    },
    HandIn {
        state: u32,
    },
    Forget {
        states: Vec<u32>,
    },
}

/// A session at one moment, with its files.
#[derive(Clone)]
struct State {
    session: Session,
    frame: Frame,
    contents: Contents,
    /// All the states of a worksheet share them.
    nicknames: Nicknames,
}

/// Answers the page's requests.
pub struct Engine {
    disk: Disk,
    states: Map<u32, State>,
    last_state: u32,
    source: Source,
    statements: Vec<Range<usize>>,
}

impl Engine {
    /// An engine whose clock, memory and interrupt are those of `host`. It keeps its files itself.
    pub fn new(host: impl Host + 'static) -> Engine {
        let (disk, source) = (Disk::new(host), Source::new("worksheet", ""));
        Engine {
            disk,
            states: Map::default(),
            last_state: 0,
            source,
            statements: Vec::new(),
        }
    }

    /// The reply as JSON: `{"ok": …}` or `{"error": "…"}`.
    pub fn serve(&mut self, request: &[u8]) -> String {
        let mut pieces = request.splitn(2, |&byte| byte == b'\n');
        let request = serde_json::from_slice(pieces.next().unwrap_or_default());
        let request = request.map_err(|error| Error::new(format!("a bad request: {error}")));
        match request.and_then(|request| self.answer(request, pieces.next().unwrap_or_default())) {
            Ok(reply) => format!("{{\"ok\":{reply}}}"),
            Err(error) => json!({ "error": error.message() }).to_string(),
        }
    }

    fn answer(&mut self, request: Request, bytes: &[u8]) -> Result<String> {
        let text = || String::from_utf8_lossy(bytes);
        let reply = match request {
            Request::Library => library(),
            Request::Outline => text::outline(&text()),
            Request::Colours => text::colours(&text()),
            Request::Slides => text::slides(&text()),
            Request::Unfinished => typing::is_unfinished(&text()).into(),
            Request::Complete { state } => {
                let state =
                    state.map_or_else(|| Ok(self.empty(false)), |state| self.enter(state))?;
                let (start, found) = state
                    .session
                    .candidates(&text(), |folder| state.contents.entries(folder));
                json!({ "from": text::units(&text()[..start]), "candidates": found })
            }
            Request::Opening { state } => {
                let session = self.enter(state)?.session;
                json!(Brought::new(&session, &self.disk).opening(&text())?)
            }
            Request::Ontologies { state } => {
                let session = self.enter(state)?.session;
                json!(Brought::new(&session, &self.disk).ontologies()?)
            }
            Request::Comparing { names } => opening::comparing(&names).into(),
            Request::Start { guest } => self.keep(self.empty(guest)).into(),
            Request::File { state, name } => {
                self.states
                    .get_mut(&state)
                    .ok_or_else(no_state)?
                    .contents
                    .insert(name.as_ref(), bytes);
                Value::Null
            }
            Request::Source => {
                self.source.text = text().into_owned();
                let span =
                    |text: &str| self.source.offset(text)..self.source.offset(text) + text.len();
                self.statements = text::statements(&self.source.text).map(span).collect();
                Value::Null
            }
            Request::Run {
                state,
                statement,
                medium,
            } => {
                let shown = self.run(state, statement, medium)?;
                return serde_json::to_string(&shown)
                    .map_err(|error| Error::new(error.to_string()));
            }
            Request::Stage { state, name } => stage::stage(&self.enter(state)?.session, &name)?,
            Request::Firing {
                listed,
                state,
                name,
                number,
            } => {
                let listed = self.enter(listed)?.session;
                stage::firing(&listed, &self.enter(state)?.session, &name, number)?.into()
            }
            Request::HandIn { state } => self.enter(state)?.session.hand_in()?.into(),
            Request::Forget { states } => {
                states
                    .iter()
                    .for_each(|state| drop(self.states.remove(state)));
                Value::Null
            }
        };
        Ok(reply.to_string())
    }

    fn empty(&self, guest: bool) -> State {
        State {
            session: Session::with_host(self.disk.serving(guest)),
            frame: Frame::default(),
            contents: Contents::default(),
            nicknames: Nicknames::default(),
        }
    }

    fn keep(&mut self, state: State) -> u32 {
        self.last_state += 1;
        self.states.insert(self.last_state, state);
        self.last_state
    }

    /// A copy of a state, whose files are now the ones that statements see.
    fn enter(&self, state: u32) -> Result<State> {
        let state = self.states.get(&state).ok_or_else(no_state)?.clone();
        self.disk.swap(state.contents.clone());
        state.session.monitor.reset();
        Ok(state)
    }

    fn run(&mut self, state: u32, statement: usize, medium: Medium) -> Result<Shown> {
        let span = self
            .statements
            .get(statement)
            .ok_or_else(|| Error::new("there is no such statement"))?;
        let (before, statement) = (self.enter(state)?, &self.source.text[span.clone()]);
        let (
            State {
                mut session,
                mut frame,
                ..
            },
            mut events,
        ) = (before.clone(), Vec::new());
        let result = session.execute(&self.source, statement, &mut frame, &mut |event| {
            events.push(event)
        });
        let contents = self.disk.swap(Contents::default());
        let mut shown = Shown::new(
            &self.source,
            statement,
            [&before.session, &session],
            events,
            result,
            &before.nicknames,
            medium,
        );
        shown.files.extend(contents.written_since(&before.contents));
        shown.ended = frame.ended;
        let is_same =
            Arc::ptr_eq(&session.state, &before.session.state) && frame.saved == before.frame.saved;
        if !is_same || !shown.files.is_empty() {
            shown.state = Some(self.keep(State {
                session,
                frame,
                contents,
                ..before
            }));
        }
        Ok(shown)
    }
}

impl Session {
    /// The session as `save` writes it, which has the latest answer to each exercise.
    fn hand_in(&self) -> Result<String> {
        Ok(self.saved_within(self.state.settings.budget(self.monitor.clone()).for_text())?)
    }
}

fn no_state() -> Error {
    Error::new("there is no such state")
}

fn library() -> Value {
    let entry =
        |name: &str, title: &str, text: &str| json!({ "name": name, "title": title, "text": text });
    let lessons = prelude::LESSONS
        .iter()
        .map(|lesson| entry(lesson.name, lesson.title(), lesson.text));
    let examples = prelude::examples().into_iter().filter_map(|example| {
        let text = prelude::EXAMPLES
            .iter()
            .find(|text| text.name == example.name)?
            .text;
        // An example only defines things, and every one has these three.
        Some(entry(
            &example.name,
            &example.shows,
            &format!("{text}\neval Q D\nclassify O\n"),
        ))
    });
    let version = env!("CARGO_PKG_VERSION");
    json!({ "lessons": Vec::from_iter(lessons), "examples": Vec::from_iter(examples), "version": version })
}
