//! `undo`, `witness` and `help`.

use omq::Session;

use super::report;

#[test]
fn undo_takes_back_changes_and_keeps_the_latest_witness() {
    let mut session = Session::new();
    report(
        &mut session,
        "schema A { }; schema B { }; witness = { P(a). }; list",
    );
    assert_eq!(report(&mut session, "undo"), "undid: schema B { }\n");
    report(
        &mut session,
        "expect 1 list; expect 1 witness; drop witness",
    );
    assert!(session.run("witness").is_err());
    report(&mut session, "undo; witness as W; expect 1 show W");
}

#[test]
fn a_failed_statement_changes_nothing() {
    let mut session = Session::new();
    let before = report(&mut session, "example first") + &report(&mut session, "list");
    for statement in [
        "drop D, nothing",
        "schema S { } trailing",
        "expect 9 drop D",
        "set rows 5 6",
    ] {
        assert!(session.run(statement).is_err(), "{statement}");
    }
    assert!(before.ends_with(&report(&mut session, "list")));
    assert_eq!(report(&mut session, "undo"), "undid: example first\n");
}

#[test]
fn help_finds_commands_by_what_they_do() {
    let mut session = Session::new();
    assert!(report(&mut session, "help all").contains("take back the last change"));
    assert!(report(&mut session, "help crash").contains("recover"));
}

fn first() -> Session {
    let mut session = Session::new();
    report(
        &mut session,
        "example first; omq Less = (S, O without back, q)",
    );
    session
}

#[test]
fn whatever_replaces_an_object_says_so() {
    for statement in [
        "contain Q Less as D",
        "random ontology O",
        "lesson chase",
        "example first",
        "saturate Q as Q",
        "search 1..9 { random database D; expect 99 show D }",
    ] {
        assert!(
            report(&mut first(), statement).contains("This replaces"),
            "{statement}"
        );
    }
}

#[test]
fn a_name_that_gets_no_result_is_reported() {
    assert!(report(&mut first(), "contain Q u as W").contains("W is not defined"));
    assert!(
        report(&mut first(), "contain Q Less as W; contain Q u as W").contains("W stays as it was")
    );
}

#[test]
fn two_ways_to_write_a_command_give_one_report() {
    for [one, other] in [
        [
            "contain Q Less consistent as W",
            "contain Q Less as W consistent",
        ],
        ["eval Q D count by types", "eval Q D by types count"],
        [
            "encode D core (a) over S as L",
            "encode D as L over S core (a)",
        ],
        ["unravel D core (a) depth 2", "unravel D depth 2 core (a)"],
        ["squid q arity 3 count", "squid q count arity 3"],
        ["consistent O D", "consistent (O, D)"],
        ["chase C = (O, D); step C 3", "chase C = Q D; step C 3"],
        ["contain Q { p(x) :- P(x) }", "contain Q p(x) :- P(x)"],
        ["hom { p(x) :- R(x,y) } q", "hom p(x) :- R(x,y) q"],
        ["show O 2", "show O back"],
        [
            "expect weakly_guarded classify O",
            "expect weakly guarded classify O",
        ],
    ] {
        assert_eq!(report(&mut first(), one), report(&mut first(), other));
    }
}

#[test]
fn an_expression_drops_facts_and_is_shown() {
    report(
        &mut first(),
        "expect 1 show D without { T(a). }; expect 2 show O without back; expect 1 show S without { P/1 }; expect 3 show of O; expect 0 show none; expect 1 show p :- A",
    );
    assert!(
        first()
            .run("show D without { T(z). }")
            .unwrap_err()
            .message()
            .contains("no fact T(z)")
    );
}

#[test]
fn a_mistyped_predicate_is_noticed_under_the_open_schema() {
    let warnings = |pred: &str| {
        let text = format!(
            "eval (*, {{ Professor(x) -> Person(x). }}, p(x) :- {pred}(x)) {{ Lecturer(a). }}"
        );
        Session::new().run(&text).unwrap()[0].warnings().len()
    };
    assert_eq!(
        ["Professr", "Lecturor", "Lecturer", "Student"].map(warnings),
        [1, 1, 0, 0]
    );
}

#[test]
fn an_exercise_blames_only_the_atoms_at_fault() {
    let text = "exercise E = ontology { R(x,y) -> A(x), A(y). }; answer E { R(x,y) -> A(x). }";
    assert!(report(&mut Session::new(), text).contains("misses A(a) on this database\n  R(b,a)."));
}

#[test]
fn the_library_types_cross_threads() {
    fn shared<T: Send + Sync + Clone + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    let mut session = shared(first());
    assert_eq!(
        shared(session.run("contain Q u").unwrap().remove(0)).verdict(),
        Some(omq::Verdict::Yes)
    );
    assert_eq!(
        shared(session.run("oops").unwrap_err()).kind(),
        omq::ErrorKind::Input
    );
}

#[test]
fn the_kinds_of_its_names_say_how_a_statement_is_read() {
    let verdict = |text: &str| first().run(text).unwrap().pop().unwrap().to_string();
    assert!(verdict("chase X = O D; why X T(a)").contains("T(a) is in the database"));
    assert!(verdict("omq X = Q; database T = D; why X T(a)").contains("(a) is an answer"));
    assert!(verdict("database count = D; squid Q count").contains("has this match"));
    assert!(
        first()
            .run("step O")
            .unwrap_err()
            .message()
            .contains("is an ontology, but a chase or trace is wanted")
    );
}

#[test]
fn undo_forgets_that_a_name_had_two_arities() {
    let folder = crate::folder(&[("two.dlgp", "p(a). p(a,b).")]);
    let import = format!(
        "import dlgp {} as N",
        crate::quoted(&folder.path().join("two.dlgp"))
    );
    let later = "database One { p(a). }; database Two { p(a,b). }; show One";
    for change in [&*import, "database N { p/1(a). p/2(a,b). }"] {
        let mut session = Session::new();
        report(&mut session, change);
        assert!(report(&mut session.clone(), later).contains("p/1(a)"));
        report(&mut session, "undo");
        assert_eq!(
            report(&mut session, later),
            report(&mut Session::new(), later)
        );
        assert!(
            session
                .run("show One + Two")
                .unwrap_err()
                .message()
                .contains("arity")
        );
    }
}

#[test]
fn what_fits_in_a_budget_of_work_does_not_depend_on_earlier_commands() {
    let path: String = (0..60).map(|n| format!("R({n},{}). ", n + 1)).collect();
    let mut cold = Session::new();
    report(
        &mut cold,
        &format!(
            "ontology O {{ R(x,y), R(y,z) -> R(x,z). }}; database D {{ {path} }}; query q(x) :- R(x,60)"
        ),
    );
    let limited = "set work 2000; expect unknown eval (*, O, q) D count";
    let before = report(&mut cold.clone(), limited);
    report(&mut cold, "expect 60 eval (*, O, q) D count");
    assert_eq!(report(&mut cold, limited), before);
}

#[test]
fn an_object_of_another_session_is_refused() {
    let (own, other) = (first(), first());
    let error = own
        .eval(
            &own.omq("Q").unwrap(),
            &other.database("D").unwrap(),
            omq::Budget::default(),
        )
        .unwrap_err();
    assert!(error.message().contains("another session"));
}

#[test]
fn namesakes_that_are_written_inline_keep_their_iris() {
    let shown = report(
        &mut Session::new(),
        "show { T(<http://e.org/a#c>). T(<http://e.org/b#c>). }",
    );
    assert!(shown.contains("a#c") && shown.contains("b#c"), "{shown}");
}
