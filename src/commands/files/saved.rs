//! The statements that only saved files need.

use crate::commands::kit::*;
use crate::session::save::{FORMAT, digest, intact_parts};
use crate::session::state::{Entry, Origin};
use crate::syntax::split::statements;

commands! {
    /// mark a file as written by `save`
    ///
    /// Up to `end` the file runs silently, and a local name never stands for an IRI. Unless it was edited, it has no
    /// budget. There an `omq` may end in `shown "SCHEMA" "ONTOLOGY"`, which says how its parts were first written.
    ///
    ///     save "work.omq"  # its first line is: format 1
    "format" {
        Format(version: NUMBER) => format;
    }

    /// record what an object was made from, as `save` does
    ///
    /// `changed` marks a source that was defined again or dropped after the object was made.
    ///
    ///     origin u "rewrite Q as u" from Q, O changed
    ///     show u
    "origin" {
        MadeBy(name: NAME, statement: STRING, "from" sources: SOURCES) => origin;
    }

    /// mark the end of what `save` wrote
    ///
    /// Statements that are added after it run as in any other file. A saved file without it was cut short, and is
    /// refused.
    ///
    ///     save "work.omq"  # its last line starts with: end
    "end" {
        End() => end;
    }
}

operands! {
    SOURCES "NAME [changed], ..." -> Vec<(&'a str, bool)> =
        |reader| reader.parted(",", |reader| Some((NAME::read(reader)?, reader.has("changed"))));
}

fn format(cx: &mut Context<'_>, Format { version, .. }: &Format<'_>) -> Result<Report> {
    if !(1..=FORMAT).contains(version) {
        let error = cx.error(
            version.span,
            format!(
                "this file has format {}, and this omq reads format {FORMAT}",
                **version
            ),
        );
        return Err(error.hint("a later release of omq wrote it"));
    }
    if !cx
        .source
        .text
        .lines()
        .rev()
        .any(|line| line.split_whitespace().next() == Some("end"))
    {
        let last = statements(&cx.source.text).last().map_or("", |it| it.text);
        let error = cx.error(
            last,
            "this saved session has no `end`, so it was cut short here",
        );
        return Err(error.hint(
            "to load what is left, remove this statement unless it is whole, and add a line `end`",
        ));
    }
    (cx.frame.saved, cx.frame.intact) = (true, intact_parts(&cx.source.text).is_some());
    Ok(Report::default())
}

fn end(cx: &mut Context<'_>, _: &End<'_>) -> Result<Report> {
    if !std::mem::take(&mut cx.frame.saved) {
        return Err(
            Error::new("`end` closes a saved session, and none is open").hint("`quit` leaves")
        );
    }
    let text = &cx.source.text;
    if intact_parts(text).is_some_and(|(_, added)| added.trim().is_empty()) {
        cx.state_mut().loaded.insert_mut(digest(text.as_bytes()));
    }
    Ok(Report::default())
}

fn origin(cx: &mut Context<'_>, it: &MadeBy<'_>) -> Result<Report> {
    let entry = cx.entry(it.name, "object")?;
    let source = |&(name, changed): &(&str, bool)| {
        Ok((
            name.to_owned(),
            if changed {
                0
            } else {
                cx.entry(name, "object")?.stamp
            },
        ))
    };
    let origin = Origin {
        text: it.statement.to_string(),
        sources: it.sources.iter().map(source).collect::<Result<_>>()?,
    };
    let entry = Entry::new(entry.value.clone(), Some(origin), entry.stamp);
    if !cx.state_mut().entries.replace(it.name, entry.clone()) {
        cx.state_mut().witness = Some(entry);
    }
    Ok(Report::default())
}
