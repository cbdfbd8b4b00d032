//! Looking at the session, and changing it: `list`, `drop`, `undo`, `set` and `quit`.

use super::kit::*;
use super::show::Object;
use crate::session::named_omq::OmqDefinition;
use crate::session::scratch::RULES;
use crate::session::{Settings, State};

commands! {
    /// list the named objects
    ///
    /// A derived object keeps what it was made from. The list says when that has changed since.
    ///
    ///     list
    "list" {
        ListAll() => list;
    }

    /// forget objects
    ///
    /// `undo` brings them back.
    ///
    ///     drop u, D
    "drop" {
        Forget(names: NAMES) => forget;
    }

    /// take back the last change
    ///
    /// It reaches back 100 changes. A `load` is one change. Files that were written stay as they are, and so does the
    /// latest `witness`.
    ///
    ///     drop D
    ///     undo
    "undo" {
        Undo() => |cx, _| cx.undo().map(|statement| Report::default().note(format!("undid: {statement}")));
    }

    /// show or change the settings
    ///
    /// Each later command gets these budgets. When one is spent the result is `unknown` or incomplete, never a guess.
    /// `none` lifts a limit, as does `set rows all`.
    ///
    /// A result is its verdict and its evidence. `set details on` adds the method, the bound and the complexity to each
    /// result, and the word `details` after a command adds them to that one.
    ///
    ///     set timeout 5
    ///     set
    "set" {
        ShowSettings() => |cx, _| Ok(Report::of(Budgets { settings: cx.state().settings }));
        Set(name: SETTING, value: AMOUNT) => set;
    }

    /// leave the prompt, or end a file
    ///
    /// Ctrl-D and `exit` do the same. At the next prompt, `recover` brings the session back.
    ///
    ///     quit
    "quit" {
        Quit() => |cx, _| {
            cx.frame.ended = true;
            Ok(Report::default())
        };
    }
}

operands! {
    /// The commas may be left out.
    NAMES "NAME, NAME" -> Vec<&'a str> = |reader| {
        let mut names = vec![NAME::read(reader)?];
        while reader.skip(",") || !reader.at_end() {
            names.push(NAME::read(reader)?);
        }
        Some(names)
    };
    AMOUNT "VALUE" -> &'a str = |reader| {
        reader.skip("=");
        let length = reader.rest().find(char::is_whitespace).unwrap_or(reader.rest().len());
        if length > 0 { Some(reader.take(length)) } else { reader.miss("a value", &[]) }
    };
}

choices! {
    SETTING -> &'static str {
        "timeout" => "timeout", "memory" => "memory", "work" => "work", "rows" => "rows", "details" => "details"
    }
}

#[derive(Serialize)]
struct Objects {
    objects: Vec<Object>,
    #[serde(skip)]
    state: Arc<State>,
}

impl View for Objects {
    fn view(&self, page: &mut Page, _: &Names) {
        if self.objects.is_empty() {
            page.note("Nothing is defined yet. `example first` loads the paper's first example.");
        }
        let rows = self.state.entries.iter().map(|(name, entry)| {
            let changed = self.state.changed_sources(entry).join(", ");
            let stale = if changed.is_empty() {
                changed
            } else {
                format!("; {changed} changed since")
            };
            row![
                Line::strong(&**name),
                entry.value.kind(),
                Line::from(entry.value.summary()).and(Line::faint(stale))
            ]
        });
        page.table(&["name", "kind", "what"], self.objects.len(), rows);
    }
}

fn list(cx: &mut Context<'_>, _: &ListAll<'_>) -> Result<Report> {
    let state = cx.session.state.clone();
    let objects = state.entries.iter().map(|(name, entry)| Object {
        name: name.to_string(),
        kind: entry.value.kind(),
    });
    Ok(Report::default()
        .counting(state.entries.len(), true)
        .and(Objects {
            objects: objects.collect(),
            state,
        }))
}

fn forget(cx: &mut Context<'_>, Forget { names, .. }: &Forget<'_>) -> Result<Report> {
    for name in names {
        cx.entry(name, "object")?;
        if cx.state().get(name).is_none() {
            let error = cx.error(name, format!("`{name}` stands for rules of `{RULES}`"));
            return Err(error.hint(format!(
                "`ontology {RULES} = {RULES} without NUMBER` drops one"
            )));
        }
        if !cx.state_mut().entries.remove(name) {
            cx.state_mut().witness = None;
        }
    }
    let dropped: crate::logic::Set<_> = names.iter().collect();
    for (name, omq) in cx.state().all::<OmqDefinition>() {
        if let Some(part) = omq.follows().find(|part| dropped.contains(part)) {
            cx.warn(Error::new(format!(
                "the OMQ `{name}` names `{part}`, and cannot be used until that is defined again"
            )));
        }
    }
    Ok(Report::default().note(format!("dropped {}", listed(names))))
}

#[derive(Serialize)]
struct Budgets {
    settings: Settings,
}

impl View for Budgets {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        page.table_of(
            &["setting", "value", "meaning"],
            Settings::NAMES,
            |(name, meaning)| row![name, self.settings.get(name), meaning],
        );
    }
}

fn set(cx: &mut Context<'_>, &Set { name, value, .. }: &Set<'_>) -> Result<Report> {
    cx.state_mut()
        .settings
        .set(name, value)
        .map_err(|cause| cx.error(value, cause))?;
    Ok(Report::default().note(format!("{name} is now {}", cx.state().settings.get(name))))
}
