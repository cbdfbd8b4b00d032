//! `import versions`: two files of one ontology, made ready for `diff`.

use crate::commands::kit::*;
use crate::session::versions::{self, DIFF, NAMES, Options, Version};
use crate::session::{Session, State};

pub fn import(
    cx: &mut Context<'_>,
    [old, new]: [&FileName<'_>; 2],
    options: Options,
) -> Result<Report> {
    let (mut empty, before, mut warnings) =
        (cx.session.clone(), cx.session.state.clone(), Vec::new());
    empty.state = Arc::new(State::default());
    *empty.settings_mut() = before.settings;
    let mut read = |file: &FileName<'_>, name| {
        let mut run = |own: &mut Session, statement| {
            own.internal_within(cx.frame, statement, &mut |warning| warnings.push(warning))
        };
        let found = Version::read(&cx.path(file), name, options, &empty, &mut run);
        found
            .map_err(|error| error.at(cx.source, file.span))?
            .map_err(|stopped| {
                cx.error(
                    file.span,
                    format!(
                        "this was not read to its end: {}",
                        stopped.reason().unwrap_or_default()
                    ),
                )
            })
    };
    let both = [read(old, NAMES[0])?, read(new, NAMES[1])?];
    versions::define(cx.session, both, &mut |warning| warnings.push(warning));
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    let after = cx.session.state.clone();
    for (name, entry) in after
        .defined_since(&before)
        .filter_map(|name| Some((name, after.get(name)?)))
    {
        let replaced = if before.entries.contains_key(name) {
            " (replaces the earlier one)"
        } else {
            ""
        };
        cx.remark(format!("{}{replaced}", entry.value.title(name)));
    }
    cx.remark(format!("`{DIFF}` compares them."));
    Ok(Report::default())
}
