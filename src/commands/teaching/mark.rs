//! `mark`: a folder of hand-ins against the session's exercises.

use std::path::PathBuf;

use super::hand_in;
use crate::allowances;
use crate::commands::kit::*;
use crate::formats::csv;
use crate::host::FileKind;
use crate::logic::OrderedMap;
use crate::reason::Reasoner;
use crate::report::Cutoff;
use crate::session::exercise::Exercise;
use crate::session::{Session, Settings};

commands! {
    /// mark a folder of hand-ins against the session's exercises
    ///
    /// A hand-in is a session file with `answer` statements, in the folder or below it. Only its definitions and
    /// answers are run, on a copy of the session, so it can neither touch a file nor change a task. Its last answer to
    /// each exercise counts, also under `expect`, unless `undo` takes it back.
    ///
    /// Each answer has 5,000,000 units of work, or those of `set work`, and no timeout, so a mark is the same on every
    /// machine. One that needs more is `undecided`, never wrong. `to` also writes the marks as CSV.
    ///
    ///     save "ada.omq"
    ///     exercise E = rewriting Q
    ///     mark "."
    "mark" {
        MarkFolder(folder: FOLDER) [target: TARGET] => |cx, it| mark(cx, &it.folder, &it.target);
    }
}

#[derive(Serialize)]
struct ExerciseMark {
    mark: &'static str,
    reason: Option<String>,
    #[serde(skip)]
    style: Style,
}

#[derive(Serialize)]
struct HandIn {
    file: String,
    right: usize,
    /// By exercise.
    results: OrderedMap<String, ExerciseMark>,
    errors: Vec<String>,
}

#[derive(Serialize)]
struct MarkSheet {
    marks: Vec<HandIn>,
    /// `hand-in`, the exercises, and `right`.
    #[serde(skip)]
    header: Vec<String>,
}

impl View for MarkSheet {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        page.table_of(
            &Vec::from_iter(self.header.iter().map(String::as_str)),
            &self.marks,
            |hand_in| {
                let marks = hand_in
                    .results
                    .values()
                    .map(|mark| Line::styled(mark.style, mark.mark));
                [Line::from(&*hand_in.file)]
                    .into_iter()
                    .chain(marks)
                    .chain([hand_in.right.into()])
                    .collect()
            },
        );
        for hand_in in &self.marks {
            let faults = hand_in
                .results
                .iter()
                .filter(|(_, mark)| mark.style != Style::Good);
            let faults = faults.filter_map(|(name, mark)| Some((&**name, mark.reason.as_ref()?)));
            for (at, (label, text)) in faults
                .chain(hand_in.errors.iter().map(|error| ("error", error)))
                .enumerate()
            {
                if at == 0 {
                    page.heading(&hand_in.file);
                }
                page.entry(label, &**text);
            }
        }
    }
}

impl MarkSheet {
    fn spreadsheet(&self) -> String {
        let rows = self.marks.iter().map(|hand_in| {
            let marks = hand_in.results.values().map(|mark| mark.mark.to_owned());
            [hand_in.file.clone()]
                .into_iter()
                .chain(marks)
                .chain([hand_in.right, hand_in.errors.len()].map(|n| n.to_string()))
                .collect()
        });
        csv::write_texts(
            [[&self.header[..], &["errors".to_owned()]].concat()]
                .into_iter()
                .chain(rows),
        )
    }
}

fn judge(session: &Session, name: &str, exercise: &Exercise, settings: Settings) -> ExerciseMark {
    let attempt = session
        .state
        .get(name)
        .and_then(|entry| entry.downcast::<Exercise>()?.attempt.clone());
    let Some(attempt) = attempt else {
        return ExerciseMark {
            mark: "missing",
            reason: None,
            style: Style::Faint,
        };
    };
    // With no cache, the steps that an answer needs do not depend on the answers before it.
    let (reasoner, names) = (
        Reasoner::with_cache(&session.symbols, Arc::default()),
        session.names(),
    );
    let judgement = exercise.task.judge(
        &attempt,
        &reasoner,
        &names,
        &settings.budget(session.monitor.clone()),
    );
    let facts = judgement
        .database
        .map(|database| format!(": {{ {} }}", names.facts(&Vec::from_iter(database.facts()))));
    let mark = match judgement.verdict {
        Verdict::Yes => "right",
        Verdict::No => "wrong",
        Verdict::Unknown => "undecided",
    };
    ExerciseMark {
        mark,
        reason: Some(judgement.reason + &facts.unwrap_or_default()),
        style: judgement.verdict.style(),
    }
}

pub fn mark(
    cx: &mut Context<'_>,
    named: &FileName<'_>,
    target: &Option<FileName<'_>>,
) -> Result<Report> {
    cx.budget.phase("marking");
    let (exercises, mut sheet, folder) = (
        cx.state().all::<Exercise>(),
        cx.session.clone(),
        cx.path(named),
    );
    if exercises.is_empty() {
        return Err(Error::new("there is no exercise to mark")
            .hint("`load` the sheet that sets them first"));
    }
    // The sheet's own witness and attempts, its model answers perhaps, are nobody's.
    Arc::make_mut(&mut sheet.state).witness = None;
    for (name, exercise) in &exercises {
        Arc::make_mut(&mut sheet.state).insert(
            name.clone(),
            Arc::new(Exercise {
                attempt: None,
                ..(**exercise).clone()
            }),
            None,
        );
    }
    let mut others = cx
        .files
        .walk(&folder, usize::MAX)
        .map_err(|error| error.at(cx.source, named.span))?;
    others.retain(|path| cx.files.host().kind(path) != Some(FileKind::Folder));
    let paths = Vec::from_iter(others.extract_if(.., |path| {
        let name = path.to_string_lossy().to_lowercase();
        matches!(cx.files.host().kind(path), Some(FileKind::File(_)))
            && (name.ends_with(".omq") || name.ends_with(".omq.txt"))
    }));
    let relative = |path: &PathBuf| {
        path.strip_prefix(&folder)
            .unwrap_or(path)
            .display()
            .to_string()
    };
    if !others.is_empty() {
        let names = listed(others.iter().map(relative));
        cx.warn(cx.error(
            named.span,
            format!("only .omq files are marked, which leaves out {names}"),
        ));
    }
    let steps = cx.state().settings.work.unwrap_or(allowances::MARKING);
    let (settings, mut marks) = (
        Settings {
            timeout: None,
            work: Some(steps),
            ..cx.state().settings
        },
        Vec::new(),
    );
    for path in &paths {
        let (session, errors) = hand_in::read(&sheet, path);
        let results = exercises
            .iter()
            .map(|(name, exercise)| (name.to_string(), judge(&session, name, exercise, settings)));
        let results: OrderedMap<_, _> = results.collect();
        if session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        let right = results
            .values()
            .filter(|mark| mark.style == Style::Good)
            .count();
        marks.push(HandIn {
            file: relative(path),
            right,
            results,
            errors: errors.iter().map(Error::to_string).collect(),
        });
    }
    let header = ["hand-in"]
        .into_iter()
        .chain(exercises.iter().map(|(name, _)| &**name))
        .chain(["right"]);
    let marks = MarkSheet {
        marks,
        header: header.map(String::from).collect(),
    };
    let written = target
        .is_some()
        .then(|| cx.delivery(target, &marks.spreadsheet(), "the marks"))
        .transpose()?;
    // Marking has no timeout, so neither has its table.
    cx.cutoff = Cutoff::new(Settings::UNLIMITED.budget(cx.session.monitor.clone()));
    let report = Report::default()
        .counting(marks.marks.iter().map(|hand_in| hand_in.right).sum(), true)
        .and(marks);
    let title = format!(
        "{}, with {} units of work for each answer",
        counted(paths.len(), "hand-in"),
        thousands(steps)
    );
    Ok(report.titled(title).then(written.unwrap_or_default()))
}
