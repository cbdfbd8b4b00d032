//! Lessons, exercises, marking and the search for counterexamples.

use std::fs;
use std::path::Path;

use omq::Session;

use super::{command, folder, omq, omq_in, quoted, report};

#[test]
fn every_lesson_replays_without_a_warning_and_its_session_saves() {
    let scratch = folder(&[]);
    let saved = quoted(&scratch.path().join("saved.omq"));
    for lesson in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("sessions"))
        .unwrap()
        .flatten()
    {
        let text = fs::read_to_string(lesson.path()).unwrap();
        assert!(text.contains("\nexpect "), "{lesson:?} expects nothing");
        // The step budget keeps a lesson quick on any machine.
        let mut session = Session::new();
        let outcomes = session
            .run(&format!("set work 2000000\n{text}"))
            .unwrap_or_else(|error| panic!("{lesson:?}: {error}"));
        for outcome in outcomes {
            assert!(
                outcome.warnings().is_empty() && !outcome.to_string().contains("budget is spent"),
                "{lesson:?}: {outcome}"
            );
        }
        let listed = report(&mut session, "list");
        report(&mut session, &format!("save {saved}"));
        assert!(
            report(&mut Session::new(), &format!("load {saved}; list")).ends_with(&listed),
            "{lesson:?}"
        );
    }
}

#[test]
fn a_lesson_is_in_the_binary() {
    assert!(omq(&["demo"], "").out.contains("xrewrite"));
    assert!(
        omq(&["demo", "chase"], "")
            .out
            .starts_with("▌ The chase and its variants.")
    );
    assert!(
        omq(&["demo", "chsae"], "")
            .err
            .contains("did you mean `chase`")
    );
}

const SHEET: &str = r#"example first
exercise W = witness Q (S, O without 3, q)
exercise R = rewriting Q
exercise F = ontology for Q full
ontology Model { A(x) -> exists y. E(x,y). E(x,y), A(x) -> B(x). B(x), C(x) -> false. }
exercise L = ontology Model "Say what the text says."
drop Model
answer R u
"#;

#[test]
fn an_attempt_is_judged_by_its_meaning() {
    let mut session = Session::new();
    report(&mut session, SHEET);
    let attempts = [
        "no answer W { }",
        "no answer W { T(a). P(a). }",
        "no answer W { R(a,b). }",
        "yes answer W { P(a). T(b). }",
        "no answer R { r(x) :- P(x) }",
        "no answer R { r(x) :- P(x) | T(x) | r(\"k\") :- P(y) }",
        "no answer R q",
        "no answer R { r() :- P(x) }",
        "yes answer R { r(z) :- T(z), T(w) | P(z) | P(z), T(z) }",
        "no answer F O",
        "no answer F { P(x) -> R(x,x). }",
        "yes answer F { P(x) -> R(x,x). T(x) -> P(x). }",
        "no answer L { A(x) -> B(x). B(x), C(x) -> false. }",
        "no answer L { A(x) -> E(x,x), B(x). B(x), C(x) -> false. }",
        "no answer L { A(x) -> E(x,y), B(x). }",
        "no answer L { A(x) -> E(x,y), B(x). C(x) -> false. }",
        "yes answer L { A(x) -> E(x,y), B(x). C(x), B(x) -> false. A(x), C(x) -> Z(x). }",
    ];
    let judged = attempts.map(|attempt| {
        format!(
            "{attempt}\n{}",
            report(&mut session, &format!("expect {attempt}"))
        )
    });
    insta::assert_snapshot!(judged.join("\n").replace("✓ as expected\n", ""));
}

#[test]
fn a_folder_is_marked_and_a_hand_in_can_do_no_harm() {
    let cheat = "set work none\nexercise R = rewriting { r(x) :- P(x) }\nanswer R { r(x) :- P(x) }\n\
        rewrite Q as copied\nanswer W witness\nsave \"../sheet.omq\"\nanswer L Model";
    let folder = folder(&[
        ("sheet.omq", SHEET),
        (
            "in/ada.omq",
            "answer W { P(a). }\nanswer W { T(a). }\nquery r(x) :- T(x) | P(x).\nanswer R r",
        ),
        (
            "in/=bo, j/work.omq.txt",
            "answr W { T(a). }\nanswer F { P(x) -> R(x,x). T(x) -> P(x). }",
        ),
        ("in/cy.omq", cheat),
        ("in/notes.pdf", ""),
    ]);
    omq_in(
        folder.path(),
        &["run", "-"],
        "load \"sheet.omq\"; answer W { T(c). }; save \"in/saved.omq\"",
    );
    let ran = omq_in(
        folder.path(),
        &["mark", "sheet.omq", "in", "-o", "marks.csv"],
        "",
    );
    let csv = fs::read_to_string(folder.path().join("marks.csv")).unwrap();
    insta::assert_snapshot!(format!("{}{}\n{csv}", ran.err, ran.out).replace('\\', "/"));
    assert_eq!(
        fs::read_to_string(folder.path().join("sheet.omq")).unwrap(),
        SHEET
    );
    let starved = omq_in(
        folder.path(),
        &["run", "-"],
        "load \"sheet.omq\"; set work 1; expect 0 mark \"in\"",
    );
    assert!(
        starved.status == 0 && starved.out.contains("undecided"),
        "{}",
        starved.out
    );
}

#[test]
fn a_random_ontology_is_in_its_class_and_depends_only_on_seed_and_name() {
    for class in ["linear", "guarded", "non_recursive", "sticky", "full"] {
        let text = format!(
            "expect yes search 1..60 {{ random ontology O {class} rules 6; expect {class} classify O }}"
        );
        report(&mut Session::new(), &text);
    }
    let drawn = |before: &str, name: &str, seed: u64| {
        let mut session = Session::new();
        report(&mut session, before);
        report(&mut session, &format!("random ontology {name} seed {seed}")).replace(name, "")
    };
    assert_eq!(
        drawn("", "O", 5),
        drawn("database D { R(a,b). B(a). }", "O", 5)
    );
    assert_ne!(drawn("", "O", 5), drawn("", "O", 6));
    assert_ne!(drawn("", "O", 5), drawn("", "P", 5));
}

const CONJECTURE: &str = "search 1..400 {
  random ontology O linear rules 6
  random query q
  random database D facts 8
  assume 0 eval q D
  expect 0 eval (*, O, q) D
}";

#[test]
fn a_search_leaves_a_least_counterexample_in_the_session() {
    let mut session = Session::new();
    report(&mut session, &format!("expect no {CONJECTURE}"));
    report(
        &mut session,
        "expect 0 eval q D; expect 1 show D; expect linear classify O",
    );
    assert!(session.run("expect 0 eval (*, O, q) D").is_err());
    report(
        &mut session,
        "expect 0 eval (*, O without 1, q) D; undo; expect 0 list",
    );
}

#[test]
fn a_search_prints_the_same_on_any_number_of_threads() {
    let text = format!(
        "{CONJECTURE}\nsearch 1..50 {{ random ontology O; assume full classify O; expect yes entails O O }}"
    );
    let folder = folder(&[("hunt.omq", &text)]);
    let [one, many] = ["1", "7"].map(|threads| {
        command(folder.path(), &["run", "hunt.omq"])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
    });
    assert!(one.status.success());
    assert_eq!(one, many);
}

#[test]
fn a_spent_budget_is_no_counterexample_and_an_error_names_its_seed() {
    let mut session = Session::new();
    let endless = "search 1..3 { chase C = (O, D); step C all; expect 0 show C }";
    report(
        &mut session,
        &format!("example first; set work 1000; expect unknown {endless}"),
    );
    report(
        &mut session,
        "set work none; set timeout 0.1; expect unknown search 1..999999999999 { expect 3 show O }",
    );
    assert!(
        omq(&["run", "-"], "search 4..9 { expect 1 show Nothing }")
            .err
            .contains("at seed 4")
    );
}

#[test]
fn an_expect_that_tests_nothing_is_an_error_in_a_search() {
    for claim in [
        "yes step C all",
        "2 contain q q",
        "{a} classify O",
        "linear classify O; expect no eval q D",
    ] {
        let text =
            format!("example first; search 1..5 {{ chase C = (O without 1, D); expect {claim} }}");
        let ran = omq(&["run", "-"], text);
        assert!(
            ran.status == 2 && ran.err.contains("tests nothing"),
            "{claim}: {}",
            ran.err
        );
    }
}

const BY_HAND: &str = r#"example first
ontology M { A(x) -> exists y. R(x,y). R(x,y) -> B(y). }
database Two { A(a). R(a,b). A(c). }
exercise Answers = answers Q D hint "First." hint "Second."
exercise Boolean = answers (*, M, b() :- B(x)) { A(a). }
exercise Any = chase M Two
exercise Naive = chase M Two oblivious
exercise Core = core { p(x) :- R(x,y), R(x,z), R(x,w) }
exercise Least = core { R(a,b). R(a,_:1). R(_:2,_:3). }
exercise Into = hom q { R(a,b). P(b). }
exercise Between = hom { p(x) :- R(x,y), R(z,y) } q
exercise Classes = classes O
exercise Implied = implied M
exercise Whether = whether (contain Q u)
"#;

#[test]
fn what_is_worked_out_by_hand_is_checked_and_survives_saving() {
    let mut session = Session::new();
    report(&mut session, BY_HAND);
    let attempts = [
        "no answer Answers { a }",
        "no answer Answers { a, b, c }",
        "no answer Answers { a, b, _:1 }",
        "yes answer Answers b, a",
        "no answer Boolean no",
        "yes answer Boolean yes",
        "no answer Any { A(a). R(a,b). B(b). }",
        "no answer Any Two",
        "no answer Any Two + { B(b). R(c,b). }",
        "no answer Any fails",
        "yes answer Any Two + { B(b). R(c,_:n). B(_:n). R(a,_:m). B(_:m). }",
        "no answer Naive Two + { B(b). R(c,_:n). B(_:n). }",
        "yes answer Naive Two + { B(b). R(c,_:n). B(_:n). R(a,_:m). B(_:m). }",
        "no answer Core { p(x) :- R(x,y), R(x,z) }",
        "no answer Core { p(x) :- R(x,x) }",
        "yes answer Core { c(u) :- R(u,v) }",
        "no answer Least { R(a,_:1). }",
        "no answer Least { R(a,b). R(b,b). }",
        "no answer Least { R(a,b). R(a,_:1). }",
        "yes answer Least { R(a,b). }",
        "no answer Into { x -> a }",
        "no answer Into { x -> a, y -> b, x -> b }",
        "no answer Into { x -> a, y -> a }",
        "yes answer Into { x ↦ a, y ↦ b }",
        "no answer Between { x -> y, y -> y, z -> y }",
        "yes answer Between { x -> x, y -> y, z -> x }",
        "no answer Classes { linear, guarded }",
        "no answer Classes { linear, guarded, sticky, non-recursive }",
        "yes answer Classes sticky, linear, guarded",
        "no answer Implied { A(x) -> A(x). }",
        "no answer Implied { A(x), B(x) -> R(x,y). }",
        "no answer Implied { A(x) -> B(x). }",
        "yes answer Implied { A(x) -> R(x,y), B(y). }",
        "no answer Whether no",
        "yes answer Whether yes",
    ];
    let judged = attempts.map(|attempt| {
        format!(
            "{attempt}\n{}",
            report(&mut session, &format!("expect {attempt}"))
        )
    });
    insta::assert_snapshot!(judged.join("\n").replace("✓ as expected\n", ""));

    let folder = folder(&[("sheet.omq", BY_HAND), ("in/empty.omq", "")]);
    let saved = quoted(&folder.path().join("in/saved.omq"));
    report(&mut session, &format!("save {saved}"));
    assert!(
        report(
            &mut Session::new(),
            &format!("load {saved}; answer Answers hint 2")
        )
        .contains("2 of 2: Second.")
    );
    let marks = omq_in(folder.path(), &["mark", "sheet.omq", "in", "--json"], "").out;
    assert!(
        marks.contains(r#""file":"saved.omq","right":11"#),
        "{marks}"
    );
}

#[test]
fn an_exercise_without_a_solution_gives_a_warning() {
    let reach = "(*, { R(x,y), A(y) -> A(x). }, r(x) :- A(x))";
    let tasks = [
        "witness Q u",
        "hom q D",
        "chase O D",
        "implied { A(x) -> B(x). }",
    ]
    .map(String::from);
    for task in tasks.into_iter().chain([
        format!("rewriting {reach}"),
        format!("ontology for {reach} linear"),
    ]) {
        let outcomes = Session::new()
            .run(&format!("example first; exercise E = {task}"))
            .unwrap();
        assert!(
            outcomes[1].warnings()[0].message().contains("no solution"),
            "{task}"
        );
    }
}

#[test]
fn an_audience_sees_no_scaffolding_and_perhaps_no_answers() {
    let paths = omq(&["demo", "paths"], "").out;
    assert!(
        paths.contains("omq> eval (*, O, q)") && paths.contains("-> path_Arm(x)."),
        "{paths}"
    );
    assert!(!paths.contains("expect") && !paths.contains('$'), "{paths}");

    let talk = "example first\n# Who?\nexpect {a, b} eval Q D\nexercise E = core q\nanswer E { model(x) :- P(x) }";
    let folder = folder(&[
        ("talk.omq", talk),
        ("wrong.omq", "example first\nexpect 7 eval Q D"),
    ]);
    for hide in [&[][..], &["--hide-answers"]] {
        omq_in(
            folder.path(),
            &[&["handout", "talk.omq", "-o", "talk.html"], hide].concat(),
            "",
        );
        let printed = omq_in(folder.path(), &[&["demo", "talk.omq"], hide].concat(), "").out;
        for page in [
            printed,
            fs::read_to_string(folder.path().join("talk.html")).unwrap(),
        ] {
            assert!(
                page.contains("eval Q D")
                    && page.contains("Give the core")
                    && !page.contains("expect"),
                "{page}"
            );
            assert_eq!(
                [page.contains("2 answers"), page.contains("model(x)")],
                [hide.is_empty(); 2],
                "{page}"
            );
        }
    }
    assert_eq!(omq_in(folder.path(), &["demo", "wrong.omq"], "").status, 1);
}

#[test]
fn details_come_on_request_and_json_always_has_them() {
    let last = |text: &str| {
        Session::new()
            .run(&format!("example first; {text}"))
            .unwrap()
            .pop()
            .unwrap()
    };
    let plain = last("contain Q u");
    assert!(!plain.to_string().contains("PSpace") && plain.json().unwrap().contains("PSpace"));
    for text in [
        "contain Q u details",
        "set details on; contain Q u",
        "latex contain Q u details consistent",
    ] {
        assert!(last(text).to_string().contains("PSpace"), "{text}");
    }
    assert!(
        !last("contain Q u details; contain Q u")
            .to_string()
            .contains("PSpace")
    );
}

#[test]
fn latex_warns_of_what_it_has_no_glyph_for() {
    let warnings = |text: &str| Session::new().run(text).unwrap()[0].warnings().to_vec();
    assert!(
        warnings("latex { Дом(中). }")[0]
            .message()
            .contains("Д, о, м, 中")
    );
    assert!(warnings("latex { Größe(α). }").is_empty());
}

#[test]
fn exercises_take_egds_and_nested_axioms() {
    let text = "ontology F { relation R(A, B, C). fd R: A -> B. fd R: B -> C. }
        exercise Fd = implied F
        expect no answer Fd { fd R: C -> A. }
        expect no answer Fd { fd R: A, C -> B. }
        expect yes answer Fd { R(x,y,z), R(x,u,v) -> z = v. }
        exercise Merged = chase F { R(a,b,_:1). R(a,_:2,c). }
        expect no answer Merged { R(a,b,_:1). R(a,_:2,c). }
        expect yes answer Merged { R(a,b,c). }
        exercise Clash = chase F { R(a,b,c). R(a,c,c). }
        expect no answer Clash { R(a,b,c). }
        expect yes answer Clash fails
        exercise Nested = ontology { E(x,y), E(y,z), P(z) -> T(x). }
        expect no answer Nested { ∃E.∃E.⊤ ⊑ T. }
        expect no answer Nested { ∃E.∃E.(P ⊓ T) ⊑ T. }
        expect yes answer Nested { ∃E.∃E.P ⊑ T. }";
    report(&mut Session::new(), text);
}

/// Model answers, which show that the exercises of the lessons can be solved.
const SOLUTIONS: [(&str, &[&str]); 16] = [
    (
        "basics",
        &[
            "r(x) :- Professor(x) | Teaches(x,c)",
            "(bo,logic), (cy,algebra)",
        ],
    ),
    (
        "chase",
        &[
            "Small + { WorksIn(eve,_:1). Heads(_:2,_:1). Heads(_:3,shop). }",
            "D + { WorksIn(ann,_:1). Heads(_:2,_:1). Heads(_:3,lab). }",
        ],
    ),
    (
        "classes",
        &[
            "{ Parent(x,y) -> Person(x), Person(y), Elder(y). }",
            "guarded",
        ],
    ),
    (
        "xrewrite",
        &[
            "r(x) :- P(x) | T(x) | R(x,y) | R(y,x)",
            "w(x) :- R(x,y), P(y)",
        ],
    ),
    (
        "containment",
        &["{ R(a,b). }", "x -> u, y -> v, z -> u, w -> v"],
    ),
    (
        "guarded",
        &["{ Parent(a,b). Royal(b). Person(b). }", "cy, di"],
    ),
    ("paths", &["{ Hand(a). }", "{ Finger(x) -> ArmPart(x). }"]),
    (
        "proofs",
        &["{ T(a,b). E(b,c). }", "{ Start(x) -> Reached(x). }"],
    ),
    (
        "automata",
        &["no", "_:1 -> b, _:2 -> c, _:3 -> a, _:4 -> b"],
    ),
    (
        "applications",
        &[
            "r() :- Link(x,y), Infected(y) | Link(x,y), Infected(x)",
            "no",
        ],
    ),
    (
        "bounds",
        &[
            "{ E(a,b). E(b,a). }",
            "w() :- E(x,y), E(y,z), E(z,u), E(u,v)",
        ],
    ),
    (
        "edit",
        &["{ Prescribed(d,p) -> Doctor(d). }", "{ Prescribed(a,b). }"],
    ),
    (
        "keys",
        &["yes", "{ fd S: A, C -> D. }", "{ S(a,b,c,d). S(e,b,c,d). }"],
    ),
    (
        "exchange",
        &[
            "{ (di,shop) }",
            "More + { Staff(di,shop,14). Staff(ed,_:1,15). }",
            "fails",
        ],
    ),
    ("views", &["far(x) :- Two(x,y), Two(y,z)"]),
    ("termination", &["yes", "no", "jointly_acyclic"]),
];

#[test]
fn every_lesson_has_exercises_that_can_be_solved() {
    for (lesson, solutions) in SOLUTIONS {
        let mut session = Session::new();
        assert_eq!(
            report(
                &mut session,
                &format!("lesson {lesson}; set rows all; list")
            )
            .matches("┆ exercise")
            .count(),
            solutions.len(),
            "{lesson}"
        );
        for (number, solution) in (1..).zip(solutions) {
            report(
                &mut session,
                &format!("expect yes answer E{number} {solution}"),
            );
        }
    }
}
