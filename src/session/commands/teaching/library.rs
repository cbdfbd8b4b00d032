//! The examples and lessons that are compiled in.

use serde_json::json;

use super::Command;
use crate::error::{Result, brief};
use crate::report::{Line, Style, listed};
use crate::session::Context;
use crate::session::prelude::{self, Text};
use crate::syntax::Args;

pub const EXAMPLES: Command = Command {
    name: "examples",
    usage: &["examples [TOPIC]"],
    summary: "list the examples that are built in",
    details: "The topics are `paper`, `classes` (an ontology for each way to be in or out of linear, guarded, \
        non-recursive and sticky) and `life`.",
    example: "examples paper",
    run: examples,
};

pub const EXAMPLE: Command = Command {
    name: "example",
    usage: &["example NAME"],
    summary: "load an example that is built in",
    details: "Its definitions join the present ones. Each has an ontology `O`, a database `D` and an OMQ `Q`.",
    example: "example first",
    run: example,
};

pub const LESSONS: Command = Command {
    name: "lessons",
    usage: &["lessons"],
    summary: "list the lessons that are built in",
    details: "From a shell, `omq demo LESSON` plays one, a step for each key.",
    example: "lessons",
    run: lessons,
};

pub const LESSON: Command = Command {
    name: "lesson",
    usage: &["lesson NAME", "lesson NAME to \"FILE\""],
    summary: "load the objects of a lesson, or copy it to a file",
    details: "The first form runs the lesson in silence, and leaves the session as the lesson ends, with its exercises. \
        The second writes its text, to adapt for a class.",
    example: "lesson edit",
    run: lesson,
};

fn find<'a>(cx: &Context<'a>, args: &mut Args<'a>, noun: &str, texts: &'static [Text]) -> Result<&'static Text> {
    let name = args.name("a name").map_err(|error| error.hint(format!("`{noun}s` lists them")))?;
    texts.iter().find(|text| text.name == name).ok_or_else(|| {
        let error = cx.error(name, format!("there is no {noun} called `{}`", brief(name)));
        error.suggest(name, texts.iter().map(|text| text.name)).hint(format!("`{noun}s` lists them"))
    })
}

fn examples<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut examples = prelude::examples();
    if !args.at_end() {
        let topic = args.name("a topic")?;
        examples.retain(|example| example.topic == topic);
        if examples.is_empty() {
            return Err(cx.error(topic, "there is no such topic; there are paper, classes and life"));
        }
    }
    let rows = examples.iter().map(|example| {
        let place = Line::faint(format!(" ({})", example.paper));
        vec![
            Line::styled(Style::Strong, &example.name),
            example.topic.as_str().into(),
            Line::from(&*example.shows).and(place),
        ]
    });
    cx.out.rows = usize::MAX;
    cx.out.table(&["name", "topic", "what it shows (where in the paper)"], examples.len(), rows);
    cx.out.note("`example NAME` loads one.");
    let json = examples.iter().map(|e| json!({"name": e.name, "topic": e.topic, "shows": e.shows, "paper": e.paper}));
    cx.out.field("examples", json.collect::<Vec<_>>());
    Ok(())
}

fn example<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let text = find(cx, args, "example", prelude::EXAMPLES)?;
    args.end()?;
    let before = cx.session.state.clone();
    cx.run_quietly(&text.source())?;
    cx.out.code(0, text.text.lines().map(String::from));
    cx.adopt(&before);
    Ok(())
}

fn lessons<'a>(cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
    let rows =
        prelude::LESSONS.iter().map(|lesson| vec![Line::styled(Style::Strong, lesson.name), lesson.title().into()]);
    cx.out.rows = usize::MAX;
    cx.out.table(&["name", "lesson"], prelude::LESSONS.len(), rows);
    cx.out.note("From a shell, `omq demo NAME` plays one. `lesson NAME` loads its objects.");
    let json = prelude::LESSONS.iter().map(|lesson| json!({"name": lesson.name, "title": lesson.title()}));
    cx.out.field("lessons", json.collect::<Vec<_>>());
    Ok(())
}

fn lesson<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let lesson = find(cx, args, "lesson", prelude::LESSONS)?;
    let target = args.target()?;
    args.end()?;
    if target.is_some() {
        return cx.deliver(target, lesson.text, "the lesson");
    }
    let before = cx.session.state.clone();
    cx.run_quietly(&lesson.source())?;
    let defined = listed(cx.adopt(&before));
    cx.out.note(format!("{}: defined {defined}", lesson.title()));
    Ok(())
}
