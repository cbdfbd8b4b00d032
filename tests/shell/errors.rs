//! What bad input is told.

use super::{folder, omq, omq_in};

fn messages(inputs: &[&str]) -> String {
    let folder = folder(&[
        ("a.omq", "load \"b.omq\""),
        ("b.omq", "\nload \"a.omq\""),
        ("new.omq", "format 99"),
    ]);
    let message = |input: &&str| {
        let ran = omq_in(
            folder.path(),
            &["run", "-"],
            format!("example first\n{input}"),
        );
        format!("[status {}] {}\n", ran.status, ran.err)
    };
    inputs.iter().map(message).collect()
}

#[test]
fn syntax() {
    insta::assert_snapshot!(messages(&[
        "shwo O",
        "ontology E { A(x) -> B(x) B(x) -> C(x). }",
        "ontology E {\n  A(x) -> B(x).\n",
        "ontology E { A(x -> B(x). }",
        "ontology E { A(x) -> B(x) | C(x). }",
        "ontology E { R(x,y), y = z -> P(x). }",
        "ontology E { R(x,y) -> y = k. }",
        "ontology E { fd R: A -> B. }",
        "ontology E { relation R(A, B). fd R: A -> C. }",
        "ontology E { relation T(A, B, C). jd T: (A), (B). }",
        "ontology E { A(x), not B(x) -> C(x). }",
        "ontology E { A(x) -> R(x,f(x)). }",
        "ontology E { A(x) -> exists y. R(x,y,z). }",
        "database E { A(\"open). }",
        "database E { A(?x). }",
        "query p(x,who) :- R(x,whom).",
        "schema E { Unseen }",
        "omq E = (S, O)",
        "save work.omq",
        "A(x) -> .",
    ]));
}

#[test]
fn names_and_files() {
    insta::assert_snapshot!(messages(&[
        "show d",
        "omq E = (S, D, q)",
        "ontology E = O without bakc",
        "ontology E = O without 4",
        "ontology E { A(x) -> A(x,x). }",
        "ontology E = O + { R(x) -> P(x). }",
        "witness",
        "set timeuot 5",
        "set rows 0",
        "example frist",
        "load \"c.omq\"",
        "load \"a.omq\"",
        "load \"new.omq\"",
        "save \"no/such/folder.omq\"",
        "expect 4 show O",
    ]));
}

#[test]
fn doubts() {
    insta::assert_snapshot!(messages(&[
        "query p(X) :- parent(X, alice).",
        "query p(x,y) :- knows(x, Bob), knows(y, Bob).",
        "query p(X) :- parent(X, alice), parent(X).",
        "drop q",
    ]));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "database D { <\u{1b}[2J>(\"\u{7}\u{202e}\"). }\n# \u{1b}]0;title\nshow D\nlist\nshow \u{1b}[31m";
    let ran = omq(&["run", "--echo", "-"], text);
    assert!(!(ran.out + &ran.err).contains(['\u{1b}', '\u{7}', '\u{202e}']));
}

#[test]
fn a_check_finds_a_misspelt_option_unless_it_may_be_a_name() {
    let errors = omq::Session::check("contain Q u tabel");
    assert!(errors[0].to_string().contains("`table`"), "{}", errors[0]);
    assert!(omq::Session::check("query tabel(x) :- A(x).\ncontain q O tabel").is_empty());
}
