//! Reading from the keyboard: whole statements with history, completion and colours, or single keys.

use std::borrow::Cow;
use std::io::{self, BufRead};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Event, EventContext, EventHandler,
    KeyEvent,
};

use super::config::Config;
use super::console::Console;
use super::screen::is_dumb;
use super::{colour, complete};
use crate::commands;
use crate::commands::editing::typing::{is_unfinished, open_statement};
use crate::error::{Error, Result};
use crate::formats::file;
use crate::report::{Style, Terminal};
use crate::session::Session;

/// Input longer than this is neither coloured nor remembered.
const MAX_TYPED: usize = 20_000;

struct Helper {
    /// The session as it was when the prompt appeared.
    session: Session,
    terminal: Terminal,
}

/// A hint to read, which no key inserts.
struct Aside(String);

impl Hint for Aside {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = Aside;

    fn hint(&self, line: &str, pos: usize, _: &rustyline::Context<'_>) -> Option<Aside> {
        // Without colour, a hint would look like typed text.
        if !self.terminal.colour || pos < line.len() || line.len() > MAX_TYPED {
            return None;
        }
        if line.ends_with('\n') && !open_statement(line).is_empty() {
            return Some(Aside(
                "     … the statement goes on (Ctrl-C drops it)".to_owned(),
            ));
        }
        let command =
            commands::all().find(|command| line.strip_suffix(' ') == Some(command.name))?;
        command
            .usage()
            .find_map(|form| Some(Aside(form.strip_prefix(line)?.to_owned())))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if line.len() > MAX_TYPED {
            line.into()
        } else {
            colour::highlighted(self.terminal, line).into()
        }
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.terminal.paint(Style::Faint, hint).into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.terminal.colour && kind != CmdKind::MoveCursor && line.len() <= MAX_TYPED
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        pos: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(complete::candidates(&self.session, &line[..pos]))
    }
}

impl Validator for Helper {
    fn validate(&self, cx: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(cx.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::Helper for Helper {}

#[derive(Clone, Copy, Default)]
enum Catch {
    #[default]
    Off,
    Waiting,
    Caught(KeyEvent),
}

/// Takes the next key away from the line editor, when asked to.
#[derive(Clone, Default)]
struct KeyCatcher(Arc<Mutex<Catch>>);

impl KeyCatcher {
    fn swap(&self, catch: Catch) -> Catch {
        std::mem::replace(
            &mut self.0.lock().unwrap_or_else(PoisonError::into_inner),
            catch,
        )
    }
}

impl ConditionalEventHandler for KeyCatcher {
    fn handle(
        &self,
        event: &Event,
        _: rustyline::RepeatCount,
        _: bool,
        _: &EventContext<'_>,
    ) -> Option<Cmd> {
        let key = *event.get(0)?;
        matches!(self.swap(Catch::Off), Catch::Waiting).then(|| {
            self.swap(Catch::Caught(key));
            Cmd::AcceptLine
        })
    }
}

pub enum EditorInput {
    Text(String),
    /// Ctrl-C.
    Dropped,
    End,
}

pub struct Editor {
    lines: rustyline::Editor<Helper, FileHistory>,
    catcher: KeyCatcher,
    /// `None` once it has failed, so that it warns only once.
    history: Option<PathBuf>,
}

fn cause(error: &ReadlineError) -> String {
    if let ReadlineError::Io(error) = error {
        file::cause(error)
    } else {
        error.to_string()
    }
}

fn unreadable(error: &ReadlineError) -> Error {
    Error::new(format!("cannot read from the terminal: {}", cause(error)))
}

impl Editor {
    pub fn new(config: &Config, console: &Console) -> Result<Editor> {
        let options = rustyline::Config::builder()
            .edit_mode(config.keys)
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if console.terminal().colour {
                ColorMode::Forced
            } else {
                ColorMode::Disabled
            })
            .max_history_size(config.history);
        let mut lines = options
            .and_then(|options| rustyline::Editor::with_config(options.build()))
            .map_err(|error| unreadable(&error))?;
        let catcher = KeyCatcher::default();
        lines.bind_sequence(
            Event::Any,
            EventHandler::Conditional(Box::new(catcher.clone())),
        );
        let history = config
            .data
            .as_ref()
            .filter(|_| config.history > 0)
            .map(|folder| folder.join("history"));
        let mut editor = Editor {
            lines,
            catcher,
            history,
        };
        editor.with_history(console, |lines, path| {
            if path.exists() {
                lines.load_history(path)
            } else {
                Ok(())
            }
        });
        Ok(editor)
    }

    fn with_history(
        &mut self,
        console: &Console,
        work: impl FnOnce(
            &mut rustyline::Editor<Helper, FileHistory>,
            &PathBuf,
        ) -> rustyline::Result<()>,
    ) {
        if let Some(path) = &self.history
            && let Err(error) = work(&mut self.lines, path)
        {
            console.warn(&Error::new(format!(
                "the history is not kept in {}: {}",
                path.display(),
                cause(&error)
            )));
            self.history = None;
        }
    }

    /// Reads one or more whole statements.
    pub fn statements(&mut self, session: &Session, console: &Console) -> Result<EditorInput> {
        let terminal = console.terminal();
        self.lines.set_helper(Some(Helper {
            session: session.clone(),
            terminal,
        }));
        let read = match is_dumb() {
            true => plain_statements(console)
                .map_err(ReadlineError::Io)
                .and_then(|text| text.ok_or(ReadlineError::Eof)),
            false => self
                .lines
                .readline(&(colour::PROMPT, terminal.paint(Style::Good, colour::PROMPT))),
        };
        self.lines.set_helper(None);
        match read {
            Ok(text) => {
                if text.len() <= MAX_TYPED
                    && self.lines.add_history_entry(text.trim()).unwrap_or(false)
                {
                    self.with_history(console, |lines, path| lines.append_history(path));
                }
                Ok(EditorInput::Text(text))
            }
            Err(ReadlineError::Interrupted) => Ok(EditorInput::Dropped),
            Err(ReadlineError::Eof) => Ok(EditorInput::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                console.fail(&Error::new("that input is not UTF-8, and was dropped"));
                Ok(EditorInput::Dropped)
            }
            Err(error) => Err(unreadable(&error)),
        }
    }

    /// Shows `legend` and waits for one key; `None` at Ctrl-C or Ctrl-D. A dumb terminal gives a line's first key.
    pub fn key(&mut self, legend: &str, console: &Console) -> Result<Option<KeyEvent>> {
        self.lines.set_helper(Some(Helper {
            session: Session::new(),
            terminal: console.terminal(),
        }));
        self.catcher.swap(Catch::Waiting);
        let read = self
            .lines
            .readline(&(legend, console.terminal().paint(Style::Faint, legend)));
        match (read, self.catcher.swap(Catch::Off)) {
            (Ok(_), Catch::Caught(key)) => {
                Ok(Some(key).filter(|key| !['C', 'D'].map(KeyEvent::ctrl).contains(key)))
            }
            (Ok(line), _) => Ok(Some(line.chars().next().unwrap_or(' ').into())),
            (Err(ReadlineError::Interrupted | ReadlineError::Eof), _) => Ok(None),
            (Err(error), _) => Err(unreadable(&error)),
        }
    }
}

/// Reads without line editing. What is unfinished at the end of the input is still returned, to get its error.
fn plain_statements(console: &Console) -> io::Result<Option<String>> {
    let mut text = String::new();
    loop {
        console.print(if text.is_empty() {
            colour::PROMPT
        } else {
            "...> "
        });
        if io::stdin().lock().read_line(&mut text)? == 0 {
            return Ok(Some(text).filter(|text| !text.is_empty()));
        }
        if !is_unfinished(text.strip_suffix('\n').unwrap_or(&text)) {
            return Ok(Some(text));
        }
    }
}
