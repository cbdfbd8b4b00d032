//! Session files: `save`, `load` and `recover`.

pub mod saved;

use encoding_rs::Encoding;

use super::kit::*;
use crate::session::save::saved_names;

commands! {
    /// write a session file that rebuilds the present state
    ///
    /// The file holds every named object, chases and traces in progress included, and needs no other file. The old file
    /// is replaced in one step, so it stays whole if the save fails. Unless this session saved or loaded it, and it is
    /// as `save` wrote it, it is first copied to FILE.bak.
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
    /// terminal or a hasty Ctrl-D. The objects of that copy join the present ones. The last nine sessions that were left by
    /// `quit` or Ctrl-D are kept, and the last nine that ended otherwise. A number picks one, counting from the latest.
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

fn save(cx: &mut Context<'_>, Save { file, .. }: &Save<'_>) -> Result<Report> {
    let text = cx
        .session
        .saved_within(cx.clock.clone())
        .map_err(|stop| Error::unfinished("nothing was saved", stop))?;
    let replaced = cx.replace_file(file, &text, true)?;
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
