//! The examples and lessons that are compiled in.

use crate::commands::kit::*;
use crate::report::Block;
use crate::session::prelude::{self, Example};
use crate::syntax::token::identifier;

commands! {
    /// list the examples that are built in
    ///
    /// The topics are `paper`, `classes` (an ontology for each way to be in or out of linear, guarded, non-recursive
    /// and sticky) and `life`.
    ///
    ///     examples paper
    "examples" {
        ListExamples(topic: Maybe<TOPIC>) => |_, it| {
            let examples = prelude::examples().into_iter().filter(|example| it.topic.is_none_or(|topic| topic == example.topic));
            Ok(Report::of(Examples { examples: examples.collect() }).note("`example NAME` loads one."))
        };
    }

    /// load an example that is built in
    ///
    /// Its definitions join the present ones. Each has an ontology `O`, a database `D` and an OMQ `Q`.
    ///
    ///     example first
    "example" {
        LoadExample(example: EXAMPLE) => |cx, it| {
            cx.run_quietly(&it.example.source())?;
            Ok(Report::shown(Block::Code(it.example.text.lines().map(String::from).collect())))
        };
    }

    /// list the lessons that are built in
    ///
    /// From a shell, `omq demo LESSON` plays one, a step for each key.
    ///
    ///     lessons
    "lessons" {
        ListLessons() => |_, _| Ok(lessons());
    }

    /// load the objects of a lesson, or copy it to a file
    ///
    /// The first form runs the lesson in silence, and leaves the session as the lesson ends, with its exercises. The
    /// second writes its text, to adapt for a class.
    ///
    ///     lesson edit
    "lesson" {
        LoadLesson(lesson: LESSON) => |cx, it| {
            let defined = listed(cx.run_quietly(&it.lesson.source())?);
            Ok(Report::default().note(format!("{}: defined {defined}", it.lesson.title())))
        };
        CopyLesson(lesson: LESSON) [target: TARGET] => |cx, it| cx.delivery(&it.target, it.lesson.text, "the lesson");
    }
}

choices! {
    TOPIC -> &'static str { "paper" => "paper", "classes" => "classes", "life" => "life" }
}

operands! {
    EXAMPLE "NAME" -> &'static prelude::BuiltIn = |reader| built_in(reader, "example", prelude::EXAMPLES);
    LESSON "NAME" -> &'static prelude::BuiltIn = |reader| built_in(reader, "lesson", prelude::LESSONS);
}

fn built_in(
    reader: &mut Reader<'_>,
    noun: &str,
    texts: &'static [prelude::BuiltIn],
) -> Option<&'static prelude::BuiltIn> {
    texts.iter().find(|text| reader.has(text.name)).or_else(|| {
        let (_, name) = identifier(reader.rest()).ok()?;
        let error = reader
            .source
            .error(name, format!("there is no {noun} called `{}`", brief(name)));
        reader.refuse(
            error
                .suggest(name, texts.iter().map(|text| text.name))
                .hint(format!("`{noun}s` lists them")),
        )
    })
}

#[derive(Serialize)]
struct Examples {
    examples: Vec<Example>,
}

impl View for Examples {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        page.table_of(
            &["name", "topic", "what it shows (where in the paper)"],
            &self.examples,
            |it| {
                row![
                    Line::strong(&it.name),
                    &*it.topic,
                    Line::from(&*it.shows).and(Line::faint(format!(" ({})", it.paper)))
                ]
            },
        );
    }
}

#[derive(Serialize)]
struct Lesson {
    name: &'static str,
    title: &'static str,
}

#[derive(Serialize)]
struct Lessons {
    lessons: Vec<Lesson>,
}

pub fn lessons() -> Report {
    let lessons = prelude::LESSONS.iter().map(|lesson| Lesson {
        name: lesson.name,
        title: lesson.title(),
    });
    Report::of(Lessons {
        lessons: lessons.collect(),
    })
    .note("From a shell, `omq demo NAME` plays one. `lesson NAME` loads its objects.")
}

impl View for Lessons {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        page.table_of(&["name", "lesson"], &self.lessons, |lesson| {
            row![Line::strong(lesson.name), lesson.title]
        });
    }
}
