//! The prompt: read statements, run them, and keep the session whatever happens.

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Status;
use super::config::Config;
use super::console::{ColourChoice, Console, Mode};
use super::editor::{Editor, EditorInput};
use super::recovery::{PromptEnding, Recovery};
use super::viewer::Viewer;
use crate::error::{Error, Result, Source};
use crate::report::{Line, Style};
use crate::session::{Frame, Session};
use crate::syntax::split::statements;

pub struct Prompt {
    pub console: Console,
    pub editor: Editor,
    recovery: Option<Recovery>,
}

impl Prompt {
    /// Does `job` with a prompt and a session that are set up as the settings file says.
    /// `ending` applies if all goes well.
    pub fn with(
        colour: Option<ColourChoice>,
        ending: PromptEnding,
        job: impl FnOnce(&mut Prompt, &mut Session) -> Result<()>,
    ) -> Status {
        let config = Config::load();
        let mut session = ManuallyDrop::new(Session::new());
        *session.settings_mut() = config.settings;
        let mut console = Console::new(
            colour.unwrap_or(config.colour),
            Mode::Prompt,
            &session.monitor,
        );
        console.viewer = Viewer::new(config.viewer.clone());
        config
            .warnings
            .iter()
            .for_each(|warning| console.warn(warning));
        let recovery = config.data.as_deref().map(Recovery::start);
        let recovery =
            recovery.and_then(|started| started.inspect_err(|error| console.warn(error)).ok());
        session.previous = recovery
            .iter()
            .flat_map(|recovery| recovery.previous.clone())
            .collect();
        let editor = match Editor::new(&config, &console) {
            Ok(editor) => editor,
            Err(error) => return console.fail(&error),
        };
        let mut prompt = Prompt {
            console,
            editor,
            recovery,
        };
        let result = job(&mut prompt, &mut session);
        // A terminal that was closed reads as the end of the input, but is a terminal no longer.
        let ending = if result.is_ok() && io::stdin().is_terminal() {
            ending
        } else {
            PromptEnding::Unclean
        };
        if let Some(Err(error)) = prompt.recovery.map(|recovery| recovery.finish(ending)) {
            prompt.console.warn(&error);
        }
        result.map_or_else(|error| prompt.console.fail(&error), |()| Status::Done)
    }

    /// Says so if sessions were left by a crash.
    pub fn offer_recovery(&self) {
        let (news, offer) = match self
            .recovery
            .as_ref()
            .map_or(0, |recovery| recovery.rescued)
        {
            0 => return,
            1 => (
                "The last session did not end cleanly.".to_owned(),
                " `recover` brings it back.",
            ),
            several => (
                format!("{several} sessions did not end cleanly."),
                " `recover` brings back the latest, and `recover 2` the one before.",
            ),
        };
        self.console
            .say(&Line::styled(Style::Unsure, news).and(Line::prose(offer)));
    }

    /// Reads and runs statements until `quit` or Ctrl-D.
    pub fn converse(&mut self, session: &mut Session) -> Result<()> {
        loop {
            let source = match self.editor.statements(session, &self.console)? {
                EditorInput::Text(text) => Source::new("<prompt>", text),
                EditorInput::Dropped => continue,
                EditorInput::End => return Ok(()),
            };
            let mut frame = Frame::default();
            let mut pending = statements(&source.text);
            while let Some(statement) = pending.next() {
                let result = self.execute(session, &source, statement.text, &mut frame);
                if let Some(Err(error)) = self
                    .recovery
                    .as_mut()
                    .map(|recovery| recovery.note(session))
                {
                    self.console.warn(&error);
                }
                if let Err(error) = result {
                    let skipped = pending.next().is_some();
                    self.console.fail(&if skipped {
                        error.hint("the statements after it were not run")
                    } else {
                        error
                    });
                    break;
                }
                if frame.ended {
                    return Ok(());
                }
            }
        }
    }

    /// Runs one statement. Even a bug in a command leaves the session as it was.
    fn execute(
        &self,
        session: &mut Session,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
    ) -> Result<()> {
        let before = session.clone();
        catch_unwind(AssertUnwindSafe(|| {
            self.console.execute(session, source, statement, frame)
        }))
        .unwrap_or_else(|_| {
            *session = before;
            Err(
                Error::new("this statement met a bug in omq; the session is as it was")
                    .at(source, statement),
            )
        })
    }
}

/// `omq` with no command.
pub fn open(colour: Option<ColourChoice>) -> Status {
    Prompt::with(colour, PromptEnding::Kept, |prompt, session| {
        let title = Line::styled(Style::Strong, concat!("omq ", env!("CARGO_PKG_VERSION")));
        prompt.console.say(&title.and(Line::prose(
            ". `help` lists the commands, Tab completes, Ctrl-D leaves.",
        )));
        prompt.offer_recovery();
        prompt.converse(session)
    })
}
