//! Session files: `save`, `load` and `recover`.

pub mod saved;

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::kit::*;
use crate::host::FileKind;
use crate::session::save::saved_names;

commands! {
    /// write a session file that rebuilds the present state
    ///
    /// The file holds every named object, chases and traces in progress included, and needs no other file. The old file
    /// is replaced in one step, so it stays whole if the save fails. If it holds your own comments or statements, or
    /// objects that this session never had, it is first copied to FILE.bak.
    ///
    ///     save "work.omq"
    "save" {
        Save(file: FILE) => save;
    }

    /// run a session file
    ///
    /// Its definitions join the present ones. If one of its statements fails, none of them takes effect. A relative
    /// path in a file is relative to that file.
    ///
    ///     save "work.omq"
    ///     drop D
    ///     load "work.omq"
    "load" {
        Load(file: FILE) ["encoding" encoding: ENCODING] => load;
    }

    /// bring back the prompt's previous session
    ///
    /// The prompt keeps a copy of its session on disk after each change, so nothing is lost to a crash, a closed
    /// terminal or a hasty Ctrl-D. The objects of that copy join the present ones. The last session that was left by
    /// `quit` or Ctrl-D is kept, and the last nine that ended otherwise. A number picks one, counting from the latest.
    ///
    ///     recover
    "recover" {
        Recover(number: Maybe<NUMBER>) => recover;
    }
}

operands! {
    ENCODING "\"NAME\"" -> &'static Encoding = |reader| {
        let name = STRING::read(reader)?;
        let unknown = || reader.source.error(name.span, "there is no such encoding; one is \"windows-1251\"");
        Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(unknown).map_or_else(|error| reader.refuse(error), Some)
    };
}

/// Whether a file holds what would be lost with it: text that `save` did not write, or an object that this session never had.
fn is_foreign(cx: &Context<'_>, path: &Path) -> bool {
    let (host, mut bytes) = (cx.files.host(), Vec::new());
    if let Some(FileKind::File(_)) = host.kind(path) {
        let _ = host
            .open(path)
            .and_then(|mut file| file.read_to_end(&mut bytes));
    }
    let text = String::from_utf8_lossy(&bytes);
    let states = || {
        cx.session
            .history
            .iter()
            .map(|(state, _)| state)
            .chain([&cx.session.state])
            .rev()
    };
    let is_known = |name| states().any(|state| state.entries.contains_key(name));
    !text.trim().is_empty() && !saved_names(&text).is_some_and(|mut names| names.all(is_known))
}

fn save(cx: &mut Context<'_>, Save { file, .. }: &Save<'_>) -> Result<Report> {
    let text = cx
        .session
        .saved_within(cx.clock.clone())
        .map_err(|stop| Error::unfinished("nothing was saved", stop))?;
    let path = cx.path(file);
    let copy = (!cx.frame.searching && is_foreign(cx, &path)).then(|| cx.files.keep_copy(&path));
    let copy = copy
        .transpose()
        .map_err(|error| error.at(cx.source, file.span))?;
    let replaced = cx
        .write_file(file, &text)
        .inspect_err(|_| _ = copy.as_ref().map(|copy| cx.files.host().remove(copy)))?;
    if let Some(copy) = copy {
        let kept = format!(
            "{} held something that this session does not, and is kept as {}",
            file.path,
            copy.display()
        );
        cx.warn(cx.error(file.span, kept));
    }
    Ok(Report::default().note(format!(
        "saved {} to {}{replaced}",
        counted(cx.state().entries.len(), "object"),
        file.path
    )))
}

fn load(cx: &mut Context<'_>, Load { file, encoding, .. }: &Load<'_>) -> Result<Report> {
    cx.files.encoding = *encoding;
    let defined = cx
        .run_source(&cx.read_file(file)?)
        .map_err(|error| error.at(cx.source, file.span))?;
    Ok(Report::default().note(format!(
        "loaded {} from {}",
        counted(defined.len(), "object"),
        file.path
    )))
}

fn recover(cx: &mut Context<'_>, it: &Recover<'_>) -> Result<Report> {
    let paths = Vec::from_iter(
        cx.session
            .previous
            .iter()
            .filter(|path| cx.files.host().kind(path).is_some())
            .cloned(),
    );
    let picked = it.number.map_or(0, |number| number.wrapping_sub(1));
    let Some(path) = paths.get(picked) else {
        return match it.number {
            Some(number) => Err(cx.error(
                number.span,
                format!("the prompt has kept {}", counted(paths.len(), "session")),
            )),
            None => Ok(Report::default().note("There is no previous session here.")),
        };
    };
    let mut report = Report::default().note(match cx.run_source(&cx.files.read(path)?)? {
        defined if defined.is_empty() => "That session was empty.".to_owned(),
        defined => format!("recovered {}", listed(defined)),
    });
    for (number, other) in (1..).zip(&paths).skip(1).filter(|_| it.number.is_none()) {
        let names = cx
            .files
            .read(other)
            .ok()
            .and_then(|source| saved_names(&source.text).map(listed));
        report = report.note(format!(
            "`recover {number}` has {}",
            names.as_deref().unwrap_or("an earlier session")
        ));
    }
    Ok(report)
}
