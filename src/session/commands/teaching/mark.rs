//! `mark`: a folder of hand-ins against the session's exercises.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::Command;
use crate::analysis::Reasoner;
use crate::budget::{Budget, Limited, Stop};
use crate::error::{Error, Result};
use crate::formats::{csv, file};
use crate::logic::{ConstKind, SymbolTable, Tuple};
use crate::report::{Line, Style, Verdict, counted, thousands};
use crate::session::exercise::Exercise;
use crate::session::{Context, Event, Frame, Session, Settings, commands};
use crate::syntax::split::statements;
use crate::syntax::token::identifier;
use crate::syntax::{Args, FileName, Names};

pub const MARK: Command = Command {
    name: "mark",
    usage: &["mark \"FOLDER\" [to \"FILE\"]"],
    summary: "mark a folder of hand-ins against the session's exercises",
    details: "A hand-in is a session file with `answer` statements, in the folder or below it. Only its definitions and \
        answers are run, on a copy of the session, so it can neither touch a file nor change a task. Its last answer to each \
        exercise counts.\n\n\
        Each answer has 5,000,000 units of work, or those of `set work`, and no timeout, so a mark is the same on every machine. \
        One that needs more is `undecided`, never wrong. `to` also writes the marks as CSV.",
    example: "save \"ada.omq\"\nexercise E = rewriting Q\nmark \".\"",
    run: mark,
};

const STEPS: u64 = 5_000_000;
/// What reading one statement of a hand-in may take.
const READING: Settings = Settings { timeout: Some(60.0), memory: Some(256), work: None, rows: Some(1) };
/// The statements of a hand-in that are run, besides definitions.
const ALLOWED: [&str; 5] = ["answer", "example", "format", "end", "drop"];
/// Errors of one hand-in after which the rest is not read.
const MAX_ERRORS: usize = 20;

struct HandIn {
    name: String,
    /// For each exercise, the verdict with its reason; `None` if it was not answered.
    results: Vec<Option<(Verdict, String)>>,
    errors: Vec<Error>,
}

fn word(result: &Option<(Verdict, String)>) -> (Style, &'static str) {
    match result {
        Some((Verdict::Yes, _)) => (Style::Good, "right"),
        Some((Verdict::No, _)) => (Style::Bad, "wrong"),
        Some((Verdict::Unknown, _)) => (Style::Unsure, "undecided"),
        None => (Style::Faint, "missing"),
    }
}

impl HandIn {
    fn right(&self) -> usize {
        self.results.iter().flatten().filter(|(verdict, _)| *verdict == Verdict::Yes).count()
    }
}

/// The files in and below `folder`, but for hidden ones. Links to folders are not followed.
fn files(cx: &Context<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Error::new(format!("cannot read {}: {}", folder.display(), file::cause(&error)));
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            cx.clock.tick()?;
            let entry = entry.map_err(unreadable)?;
            match entry.file_type().map_err(unreadable)? {
                _ if entry.file_name().to_string_lossy().starts_with('.') => {}
                kind if kind.is_dir() => folders.push(entry.path()),
                _ => found.push(entry.path()),
            }
        }
    }
    found.sort();
    Ok(found)
}

/// The session after a hand-in's definitions and answers, and what went wrong on the way.
fn read(sheet: &Session, path: &Path) -> (Session, Vec<Error>) {
    let (mut session, mut errors) = (sheet.clone(), Vec::new());
    *session.settings_mut() = READING;
    let mut frame = Frame { handed_in: true, ..Frame::default() };
    let source = match file::read(path) {
        Ok(source) => source,
        Err(error) => return (session, vec![error]),
    };
    for statement in statements(&source.text).map(|statement| statement.text) {
        // What is no command at all is run too, to get its error.
        let command = identifier(statement).ok().and_then(|(_, word)| commands::find(&source, word).ok());
        if commands::is_definition(statement) || command.is_none_or(|command| ALLOWED.contains(&command.name)) {
            // The only warning of `format` is that the file was cut short.
            let is_format = command.is_some_and(|command| command.name == "format");
            let result = session.replay(&source, statement, &mut frame, &mut |event| match event {
                Event::Warning(warning) if is_format => errors.push(warning),
                _ => {}
            });
            errors.extend(result.err());
        }
        if errors.len() >= MAX_ERRORS {
            errors.push(Error::new(format!("the rest of {} was not read", source.name)));
            break;
        }
    }
    (session, errors)
}

fn judge(session: &Session, name: &str, exercise: &Exercise, settings: Settings) -> Option<(Verdict, String)> {
    let attempt = session.state.get(name)?.downcast::<Exercise>()?.attempt.clone()?;
    // With no cache, the steps that an answer needs do not depend on the answers before it.
    let reasoner = Reasoner::with_cache(&session.symbols, Arc::default());
    let names = Names::within(&session.symbols, session.state.clone());
    let judgement = exercise.task.judge(&attempt, &reasoner, &names, &settings.budget(session.monitor.clone()));
    let facts =
        judgement.database.map(|database| format!(": {{ {} }}", names.facts(&database.facts().collect::<Vec<_>>())));
    Some((judgement.verdict, judgement.reason + &facts.unwrap_or_default()))
}

fn spreadsheet(exercises: &[&str], hand_ins: &[HandIn]) -> Limited<String> {
    let header: Vec<String> =
        ["hand-in"].iter().chain(exercises).chain(&["right", "errors"]).map(|&title| title.into()).collect();
    let mut texts = SymbolTable::default();
    let row = |hand_in: &HandIn| -> Tuple {
        let marks = hand_in.results.iter().map(|result| word(result).1.to_owned());
        let totals = [hand_in.right(), hand_in.errors.len()].map(|count| count.to_string());
        [hand_in.name.clone()]
            .into_iter()
            .chain(marks)
            .chain(totals)
            .map(|cell| texts.constant(ConstKind::Plain, &cell))
            .collect()
    };
    let rows: Vec<Tuple> = hand_ins.iter().map(row).collect();
    let style = csv::Style { raw: false, local: false };
    Ok(csv::write(Some(&header), rows.iter().map(|row| &row[..]), style, &texts, &Budget::unlimited())?.0)
}

fn report(cx: &mut Context<'_>, exercises: &[&str], hand_ins: &[HandIn]) {
    cx.out.rows = usize::MAX;
    cx.out.cutoff = Default::default();
    let header: Vec<&str> = ["hand-in"].iter().chain(exercises).chain(&["right"]).copied().collect();
    let rows = hand_ins.iter().map(|hand_in| {
        let marks = hand_in.results.iter().map(word).map(|(style, word)| Line::styled(style, word));
        [hand_in.name.as_str().into()].into_iter().chain(marks).chain([hand_in.right().into()]).collect()
    });
    cx.out.table(&header, hand_ins.len(), rows);
    for hand_in in hand_ins {
        let faults = exercises.iter().zip(&hand_in.results).filter_map(|(&name, result)| match result.as_ref()? {
            (Verdict::Yes, _) => None,
            (_, reason) => Some((name, reason.clone())),
        });
        for (at, (label, text)) in
            faults.chain(hand_in.errors.iter().map(|error| ("error", error.to_string()))).enumerate()
        {
            if at == 0 {
                cx.out.heading(&hand_in.name);
            }
            cx.out.entry(label, text);
        }
    }
    let marks = hand_ins.iter().map(|hand_in| {
        let result = |(&name, result): (&&str, &Option<(Verdict, String)>)| {
            (name.to_owned(), json!({"mark": word(result).1, "reason": result.as_ref().map(|(_, reason)| reason)}))
        };
        let results = Json::Object(exercises.iter().zip(&hand_in.results).map(result).collect());
        let errors: Vec<String> = hand_in.errors.iter().map(Error::to_string).collect();
        json!({"file": hand_in.name, "right": hand_in.right(), "results": results, "errors": errors})
    });
    cx.out.field("marks", marks.collect::<Vec<_>>());
    cx.out.count(hand_ins.iter().map(HandIn::right).sum(), true);
}

fn mark<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (FileName { span, path: folder }, target) = (args.file()?, args.target()?);
    args.end()?;
    cx.budget.phase("marking");
    let (state, mut sheet) = (cx.session.state.clone(), cx.session.clone());
    let exercises: Vec<(&str, Arc<Exercise>)> =
        state.entries.iter().filter_map(|(name, entry)| Some((&**name, entry.downcast()?))).collect();
    if exercises.is_empty() {
        return Err(Error::new("there is no exercise to mark").hint("`load` the sheet that sets them first"));
    }
    // The sheet's own witness and attempts, its model answers perhaps, are nobody's.
    Arc::make_mut(&mut sheet.state).witness = None;
    for (name, exercise) in &exercises {
        let blank = Exercise { attempt: None, ..(**exercise).clone() };
        Arc::make_mut(&mut sheet.state).insert((*name).into(), Arc::new(blank), None);
    }
    let folder = cx.source.resolve(&folder);
    let is_hand_in = |path: &PathBuf| {
        let name = path.to_string_lossy().to_lowercase();
        path.is_file() && (name.ends_with(".omq") || name.ends_with(".omq.txt"))
    };
    let (paths, others): (Vec<_>, Vec<_>) =
        files(cx, &folder).map_err(|error| error.at(cx.source, span))?.into_iter().partition(is_hand_in);
    let relative = |path: &PathBuf| path.strip_prefix(&folder).unwrap_or(path).display().to_string();
    if !others.is_empty() {
        let names = crate::report::listed(others.iter().map(relative));
        cx.warn(cx.error(span, format!("only .omq files are marked, which leaves out {names}")));
    }
    let steps = state.settings.work.unwrap_or(STEPS);
    let settings = Settings { timeout: None, work: Some(steps), ..state.settings };
    let mut hand_ins = Vec::new();
    for path in &paths {
        let (session, errors) = read(&sheet, path);
        let results = exercises.iter().map(|(name, exercise)| judge(&session, name, exercise, settings)).collect();
        if session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        hand_ins.push(HandIn { name: relative(path), results, errors });
    }
    let names: Vec<&str> = exercises.iter().map(|&(name, _)| name).collect();
    cx.out.heading(format!(
        "{}, with {} units of work for each answer",
        counted(paths.len(), "hand-in"),
        thousands(steps)
    ));
    report(cx, &names, &hand_ins);
    if target.is_some() {
        cx.deliver(target, &spreadsheet(&names, &hand_ins)?, "the marks")?;
    }
    Ok(())
}
