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
        let medium = if json { "json" } else { "report" };
        self.ask(json!({ "op": "source" }), text);
        let count = self
            .ask(json!({ "op": "outline" }), text)
            .as_array()
            .unwrap()
            .len();
        let step = |statement| {
            let shown = self.ask(
                json!({ "op": "run", "state": state, "statement": statement, "medium": medium }),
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

    fn opening(&mut self, files: &[(&str, &str)], sheet: &str) -> Value {
        let state = self.start(files);
        self.ask(json!({ "op": "opening", "state": state }), sheet)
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

fn imports(files: &[(&str, &str)], sheet: &str) -> Vec<String> {
    let opening = Page::new().opening(files, sheet);
    let statements = items(&opening["imports"]).filter_map(|it| it["statement"].as_str());
    statements.map(String::from).collect()
}

#[test]
fn each_file_is_read_by_the_statement_for_its_format_under_a_name_of_its_own() {
    let files = [
        "2 b.csv",
        "sales.2023.csv",
        "sales.2024.csv",
        "zoo.rq",
        "zoo.dlgp",
    ]
    .map(|name| (name, ""));
    assert_eq!(
        imports(
            &files,
            "query q(x) :- File2_b(x)\nimport csv \"old.csv\" as Sales_2024 into Data"
        ),
        [
            r#"import dlgp "zoo.dlgp" as Zoo"#,
            r#"import csv "2 b.csv" as File2_b into Data"#,
            r#"import csv "sales.2023.csv" as Sales_2023 into Data"#,
            r#"import csv "sales.2024.csv" as Sales_2024_csv into Data"#,
            r#"import sparql "zoo.rq" as Zoo_rq"#,
        ]
    );
}

#[test]
fn a_file_goes_where_the_worksheet_looks_for_it() {
    let kept = |path: &str| {
        let opening = Page::new().opening(&[(path, "")], "import dlgp \"./data/zoo.dlgp\" as Z");
        assert_eq!(opening["imports"], json!([]));
        opening["kept"][0][1].clone()
    };
    for path in ["zoo.dlgp", "data/zoo.dlgp", "course/data/zoo.dlgp"] {
        assert_eq!(kept(path), "data/zoo.dlgp");
    }
}

#[test]
fn the_session_that_no_other_loads_opens_even_if_it_names_itself() {
    let text = "load \"lib/long.omq\"; import csv \"../t.csv\" as T into D; exercise E = whether yes \"talk.omq\"";
    let files = [
        ("a/b/talk.omq", text),
        ("a/b/lib/long.omq", "list"),
        ("a/t.csv", "x"),
    ];
    for sheet in ["", text] {
        let opening = Page::new().opening(&files, sheet);
        assert_eq!(opening["session"]["text"], text);
        assert_eq!(
            opening["kept"],
            json!([
                ["a/t.csv", "../t.csv"],
                ["a/b/lib/long.omq", "lib/long.omq"]
            ])
        );
    }
}

#[test]
fn an_ontology_with_its_catalog_is_imported_once() {
    let catalog = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <uri name="http://e.org/main" uri="main.ofn"/><uri name="http://e.org/part" uri="part.ofn"/></catalog>"#;
    let part =
        "Ontology(<http://e.org/part> SubClassOf(<http://e.org/Apple> <http://e.org/Fruit>))";
    let files = [
        ("o/catalog-v001.xml", catalog),
        (
            "o/main.ofn",
            "Ontology(<http://e.org/main> Import(<http://e.org/part>))",
        ),
        ("o/part.ofn", part),
        ("o/README.md", "Fruit."),
    ];
    assert_eq!(
        imports(&files, ""),
        [r#"import owl "o/main.ofn" as Main with imports"#]
    );
}

#[test]
fn a_statement_that_is_left_open_ends_before_the_next_command() {
    let cut = |text| Vec::from_iter(super::text::statements(text));
    assert_eq!(
        cut("ontology O {\n  A(x) -> B(x).\n# Next.\nlist\neval (O,\nshow O"),
        [
            "ontology O {\n  A(x) -> B(x).",
            "list",
            "eval (O,",
            "show O"
        ]
    );
    assert_eq!(
        cut("answer E a, b,\nexercise F = core q"),
        ["answer E a, b,", "exercise F = core q"]
    );
    for whole in [
        "query q(x) :- A(x),\nlist (x)",
        "search 1..2 {\nlist\nshow ?\n}",
    ] {
        assert_eq!(cut(whole), [whole]);
    }
}

#[test]
fn a_trigger_is_known_by_its_rule_and_binding_after_others_have_fired() {
    let mut page = Page::new();
    let state = page.start(&[]);
    let replies = page.run(
        state,
        "chase C = ({ A(x) -> B(x). }, { A(a). A(b). A(c). }); fire C 1",
        false,
    );
    let (_, listed, state) = &replies[1];
    let firing = |number: usize| json!({ "op": "firing", "listed": listed, "state": state, "name": "C", "number": number });
    assert_eq!(page.ask(firing(3), ""), "fire C 2");
    assert!(
        page.0
            .serve(firing(1).to_string().as_bytes())
            .contains("no longer active")
    );
}

#[test]
fn an_endless_chase_stops_at_the_same_step_here_and_in_a_file() {
    let text = "example first; chase C = (O, D); step C all";
    let outcome = Session::new().run(text).unwrap().pop().unwrap();
    let mut page = Page::new();
    let state = page.start(&[]);
    let (shown, ..) = page.run(state, text, true).pop().unwrap();
    assert_eq!(shown["json"][0].as_str(), outcome.json().as_deref());
    assert!(outcome.json().unwrap().contains("\"steps\":10,"));
}
