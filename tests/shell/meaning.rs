//! One meaning, however it is spelled: a text is read as its writer means it, or refused with what to type.

use omq::Session;

use super::{folder, omq_in, report};

/// The message and the hints with which `text` fails.
#[track_caller]
fn refusal(text: &str) -> String {
    let error = Session::new().run(text).expect_err(text);
    format!("{} | {}", error.message(), error.hints().join(" | "))
}

#[track_caller]
fn holds(text: &str) {
    report(&mut Session::new(), text);
}

#[track_caller]
fn all_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = refusal(text);
        assert!(found.contains(expected), "{text}: {found}");
    }
}

#[test]
fn each_quantifier_binds_its_own_variable() {
    for (written, plain) in [
        (
            "∀x (∃y (R(x,y) ∧ B(y)) ∧ ∃y (S(x,y) ∧ C(y)) → A(x))",
            "R(x,y), B(y), S(x,z), C(z) -> A(x)",
        ),
        ("A(x) → ∃y R(x,y) ∧ ∃y S(x,y)", "A(x) -> R(x,y), S(x,z)"),
        ("∀x (∃y R(x,y) → ∃y S(x,y))", "R(x,y) -> S(x,z)"),
        ("∀x ∀y (R(x,y) → ∃y S(x,y))", "R(x,y) -> S(x,z)"),
        ("∀x (∃x (B(x)) ∧ A(x) → C(x))", "A(x), B(y) -> C(x)"),
        (
            "A(x) → ∃y (R(x,y) ∧ ∃y (S(x,y)) ∧ B(y))",
            "A(x) -> R(x,y), S(x,z), B(y)",
        ),
        ("A(x) -> exists y. (R(x,y)), B(y)", "A(x) -> R(x,y), B(y)"),
        ("∀x ∃y A(x) → R(x,y)", "A(x) -> R(x,y)"),
    ] {
        holds(&format!(
            "ontology W {{ {written}. }}; ontology P {{ {plain}. }}; expect yes entails W P; expect yes entails P W"
        ));
    }
    holds(
        "A(a). B(b).
        expect {a} eval { q(x) ← A(x) ∧ ∃x B(x) } facts
        expect {a} ?- A(x) ∧ ∃x B(x)
        expect yes ?- ∃x A(x) ∧ ∃x B(x)",
    );
    all_refused(&[
        ("A(x) → ∃y (R(x,y)) ∧ B(y).", "does not reach this far"),
        ("R(x,y) -> exists y. S(x,y).", "is in the body"),
        ("query q(x) ← ∃x B(x)", "is not in"),
    ]);
}

#[test]
fn a_semicolon_is_never_taken_for_the_end_of_a_body() {
    for text in [
        "h(X) :- a(X); b(X).",
        "h(X) :- a(X);\n  b(X).",
        "h(X) :- a(X)\n  ; b(X)\n  ; c(X).",
        "h(X) :- a(X); (b(X), c(X)).",
        "h(X) :- a(X), (b(X); c(X)).",
        "h :- a; b.",
        "A(x); B(x); C(x) -> D(x).",
        "A(x) -> B(x); C(x).",
        "ontology O { h(X) :- a(X); b(X). }",
        "query q(X) :- a(X); b(X).",
        "?- a(X); b(X).",
    ] {
        all_refused(&[(text, "does not mean \"or\"")]);
    }
    holds(
        "Cat(tom); Cat(x) -> Pet(x); Cat(bo); Pet(x) -> A(x); A(x) -> B(x); C(x) :- B(x).; Cat(cy); expect 3 ?- C(x); list",
    );
}

#[test]
fn attributes_are_no_atoms() {
    all_refused(&[
        (
            "ontology F { relation R(A,B,C). AB -> C. }",
            "`fd R: AB -> C.`",
        ),
        (
            "relation R(Name,Town).\nName -> Town.",
            "`fd R: Name -> Town.`",
        ),
        (
            "ontology F { relation R(A,B,C). }; entails F { A, B -> C. }",
            "`fd R: A, B -> C.`",
        ),
    ]);
    holds("ontology F { relation R(A,B). A() -> B(). Rain -> Wet. }; expect 2 show F");
}

#[test]
fn what_may_be_a_constant_is_not_taken_for_a_variable() {
    all_refused(&[
        ("query child(X) :- parent(X, alice).", "\"alice\""),
        ("query child(X, alice) :- parent(X, alice).", "\"alice\""),
        ("knows(x, Bob) -> Lucky(x).", "\"Bob\""),
        (
            "ontology O { p(X) :- q(X). r(alice) :- s(alice). }",
            "\"alice\"",
        ),
        (
            "Professor(ada). Teaches(bo,logic).\n?- Professor(bo).",
            "\"bo\"",
        ),
        ("E(u,v).\n?- E(u,y).", "\"u\""),
        (
            "eval { q(x) :- knows(x,bob) } { knows(al,bob). }",
            "\"bob\"",
        ),
        (
            "chase { knows(x,bob) -> A(x). } { knows(al,bob). }",
            "\"bob\"",
        ),
        ("knows(x,bob) -> A(x).\nknows(al,bob).\n?- A(x).", "\"bob\""),
        ("∀x (R(x,bob) → A(x)).", "\"bob\""),
        ("∀x (A(x) → R(x,bob)).", "\"bob\""),
        ("R(x,y) :- A(x).", "`!y`"),
        ("R(x,bob) <- A(x).", "\"bob\""),
    ]);
    holds(
        "parent(bo,alice). parent(cy,dan).
        expect {bo} ?- parent(X,\"alice\").
        expect 2 ?- parent(X,?alice).
        expect 2 ?- ∃alice parent(X,alice).
        R(x,!y) :- A(x). S(x,y) <- A(x). A(X) -> exists y. R(X,y).",
    );
}

#[test]
fn variables_in_both_cases_are_printed_so_that_they_read_back() {
    let shown = report(&mut Session::new(), "show q(X) :- exists y. R(X,y)");
    let query = shown.lines().last().unwrap();
    holds(&format!(
        "expect yes equiv {{ {query} }} {{ q(x) :- R(x,y) }}"
    ));
}

#[test]
fn options_may_be_repeated_but_not_contradicted() {
    for text in [
        "export sql Q sqlite postgres",
        "export sql q sqlite nulls spark",
        "export sql q O union factored",
        "random query p atoms 1 atoms 2",
        "eval Q D by chase by types",
        "rewrite Q as a as b",
    ] {
        all_refused(&[(&format!("example first; {text}"), "contradicts")]);
    }
    all_refused(&[(
        "tiling T { exponent 1. exponent 2. tiles 1. }",
        "given twice",
    )]);
    holds("example first; export sql Q sqlite nulls sqlite; contain Q u table table");
}

#[test]
fn objects_that_would_be_misread_together_are_refused() {
    all_refused(&[
        (
            "contain { q(?s,?o) :- R(?s,?o) } { q(?o,?s) :- R(?s,?o) }",
            "another order",
        ),
        (
            "chase { R(x,y), R(x,z) -> y = z. } { R(a,b). R(a,c). } as C; eval { q(x) :- R(x,y) } C",
            "`back C`",
        ),
        (
            "query q(x) :- Pet(x); ontology O { Cat(x) -> <http://e.example/Pet>(x). }; rewrite q O",
            "`<http://e.example/Pet>`",
        ),
        (
            "database D { Cat(a). }; ontology O { <http://e.example/Cat>(x) -> Pet(x). }; chase O D",
            "`<http://e.example/Cat>`",
        ),
    ]);
}

#[test]
fn a_saved_session_is_refused_wherever_it_is_cut() {
    let folder = folder(&[]);
    let save = "query q(x) :- A(x), B(x) | C(x); database D { A(a). }; save \"s.omq\"";
    omq_in(folder.path(), &["run", "-"], save);
    let saved = std::fs::read_to_string(folder.path().join("s.omq")).unwrap();
    for length in "format 1".len()..saved.find("\nend").unwrap() + "\nend".len() {
        all_refused(&[(&saved[..length], "cut short")]);
    }
}

#[test]
fn a_saved_session_keeps_the_meaning_that_it_was_saved_with() {
    holds("format 1\nquery q(X) :- R(X,alice)\nend\nexpect {a} eval q { R(a,b). }");
}
