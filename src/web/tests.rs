//! The engine as the page uses it.

use serde_json::{Value, json};

use super::Engine;
use crate::host::System;
use crate::session::{Session, prelude};

struct Page(Engine);

impl Page {
    fn new() -> Page {
        Page(Engine::new(System))
    }

    fn ask(&mut self, request: Value, text: &str) -> Value {
        let mut reply: Value =
            serde_json::from_str(&self.0.serve(format!("{request}\n{text}").as_bytes())).unwrap();
        assert!(reply["error"].is_null(), "{request}: {reply}");
        reply["ok"].take()
    }

    fn start(&mut self, files: &[(&str, &str)]) -> Value {
        let state = self.ask(json!({ "op": "start", "guest": false }), "");
        files.iter().for_each(|(name, text)| {
            _ = self.ask(json!({ "op": "file", "state": state, "name": name }), text)
        });
        state
    }

    /// The reply to each statement, with the state before it and after it.
    fn run(&mut self, mut state: Value, text: &str, json: bool) -> Vec<(Value, Value, Value)> {
        self.ask(json!({ "op": "source" }), text);
        let count = self
            .ask(json!({ "op": "outline" }), text)
            .as_array()
            .unwrap()
            .len();
        let step = |statement| {
            let shown = self.ask(
                json!({ "op": "run", "state": state, "statement": statement, "json": json }),
                "",
            );
            let after = if shown["state"].is_null() {
                state.clone()
            } else {
                shown["state"].clone()
            };
            (shown, std::mem::replace(&mut state, after.clone()), after)
        };
        (0..count).map(step).collect()
    }

    fn last(&mut self, files: &[(&str, &str)], text: &str) -> Value {
        let state = self.start(files);
        self.run(state, text, false).pop().unwrap().0
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The statement of each offer among `offers`, and of the first row of each table among `parts`.
fn offered(offers: &Value, parts: &Value) -> Vec<(String, bool)> {
    let own = items(offers)
        .filter_map(|it| Some((it["statement"].as_str()?.to_owned(), it["spot"] == "after")));
    let rows = items(parts).map(|part| &part["offers"]);
    own.chain(rows.filter_map(|it| {
        Some((
            it["lead"].as_str()?.to_owned() + it["keys"][0].as_str()?,
            true,
        ))
    }))
    .collect()
}

#[test]
fn a_lesson_gives_the_json_of_a_session() {
    for lesson in prelude::LESSONS {
        let (mut page, outcomes) = (Page::new(), Session::new().run(lesson.text).unwrap());
        let state = page.start(&[]);
        let replies = page.run(state, lesson.text, true);
        let lines = replies
            .iter()
            .flat_map(|(shown, ..)| items(&shown["json"]))
            .map(|line| line.as_str().unwrap());
        assert!(
            lines.eq(outcomes.iter().filter_map(|outcome| outcome.json())),
            "{}",
            lesson.name
        );
    }
}

#[test]
fn every_offer_of_a_lesson_runs() {
    let mut commands = std::collections::BTreeSet::new();
    let squids = "example first\nset rows 2\nsquid q\nsquid q page 2\ndraw squid q 2\nshow O";
    for text in prelude::LESSONS
        .iter()
        .map(|lesson| lesson.text)
        .chain([squids])
    {
        let mut page = Page::new();
        let state = page.start(&[]);
        for (shown, before, after) in page.run(state, text, false) {
            let mut offers = offered(&shown["offers"], &shown["parts"]);
            if let Some(name) = shown["subject"].as_str() {
                let stage = page.ask(json!({ "op": "stage", "state": after, "name": name }), "");
                assert!(stage["graph"]["nodes"].is_array());
                offers.extend(
                    items(&stage["sections"])
                        .flat_map(|section| offered(&stage["offers"], &section[1])),
                );
            }
            for (statement, follows) in offers {
                let (reply, ..) = &page.run(
                    if follows {
                        after.clone()
                    } else {
                        before.clone()
                    },
                    &statement,
                    false,
                )[0];
                assert!(
                    items(&reply["parts"]).all(|part| part["error"] != true),
                    "{statement}: {reply}"
                );
                commands.extend(statement.split(' ').next().map(String::from));
            }
        }
    }
    assert_eq!(
        Vec::from_iter(commands),
        [
            "back", "chase", "draw", "fire", "set", "squid", "step", "why"
        ]
    );
}

#[test]
fn places_are_in_utf_16_and_a_fault_is_placed_within_its_statement() {
    let text = "# 𝒪\nontology O { A(x) → B(x). }\ndatabase D { A(\"𝒪\"). }; eval { q(x) ← A(\"𝒪\"), B(x) } Nope";
    assert_eq!(
        Page::new().ask(json!({ "op": "outline" }), text),
        json!([[5, 32], [33, 56], [58, 92]])
    );
    assert_eq!(
        Page::new().last(&[], text)["parts"][0]["span"],
        json!([30, 34])
    );
}

#[test]
fn a_file_belongs_to_the_states_after_its_statement() {
    let mut page = Page::new();
    let state = page.start(&[]);
    let first = page.run(
        state.clone(),
        "example first; save \"a.omq\"; drop D; load \"./a.omq\"",
        false,
    );
    assert_eq!(first[1].0["files"][0]["name"], "a.omq");
    assert!(first[3].0.to_string().contains("loaded"));
    assert_eq!(
        page.run(state, "load \"a.omq\"", false)[0].0["parts"][0]["error"],
        true
    );
}

#[test]
fn a_slide_shows_no_expectation_and_an_exercise_brings_its_hints() {
    let slides = Page::new().ask(
        json!({ "op": "slides" }),
        "# One.\nexample first\nexpect 2 eval Q D",
    );
    assert_eq!(slides[0][0]["isHeld"], false);
    assert_eq!(
        slides[1][0],
        json!({ "narration": [], "shown": "eval Q D", "statement": 1, "isHeld": true })
    );
    let shown = Page::new().last(
        &[],
        "example first; exercise E = rewriting Q hint \"a<b\" hint \"c\"",
    );
    assert_eq!(items(&shown["question"]["hints"]).count(), 2);
    assert!(
        shown["question"]["hints"][0]
            .as_str()
            .unwrap()
            .contains("a&lt;b")
    );
}

#[test]
fn a_slide_has_short_names_for_helpers() {
    let shown = Page::new().last(
        &[],
        "xrewrite X = (*, { A(x) -> exists y. R(x,y), B(y). }, { q(x) :- B(x) })",
    );
    assert!(shown["parts"].to_string().contains('$'));
    assert!(shown["onSlides"].is_array() && !shown["onSlides"].to_string().contains('$'));
}

#[test]
fn a_guest_cannot_lift_its_budget() {
    let mut page = Page::new();
    let state = page.ask(json!({ "op": "start", "guest": true }), "");
    let replies = page.run(
        state,
        "set timeout none; search 1..999999999999 { expect 0 list }",
        false,
    );
    assert_eq!(replies[1].0["verdict"], "unknown");
}

#[test]
fn two_files_are_compared_whatever_their_formats() {
    let files = [
        ("a.omq", "ontology O { A(x) -> B(x). }"),
        ("b.dlgp", "<C>(X) :- <A>(X)."),
    ];
    let text = Page::new().ask(
        json!({ "op": "comparing", "names": ["a.omq", "b.dlgp"] }),
        "",
    );
    assert_eq!(
        Page::new().last(&files, text.as_str().unwrap())["verdict"],
        "no"
    );
}

#[test]
fn a_file_is_read_by_the_statement_for_its_format() {
    let open = |name: &str, sheet: &str, text| {
        Page::new().ask(
            json!({ "op": "opening", "name": name, "sheet": sheet }),
            text,
        )
    };
    assert_eq!(
        open("2 b.csv", "", "a,b")["statement"],
        "import csv \"2 b.csv\" as File2_b into Data"
    );
    assert_eq!(
        open("zoo.dlgp", "", "p(a).")["statement"],
        "import dlgp \"zoo.dlgp\" as Zoo"
    );
    assert_eq!(
        open("talk.omq", "save \"talk.omq\"", "\u{feff}list")["text"],
        "list"
    );
    assert_eq!(
        open("zoo.dlgp", "import dlgp \"data/zoo.dlgp\" as Z", ""),
        json!({ "path": "data/zoo.dlgp" })
    );
}
