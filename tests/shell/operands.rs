//! The short forms of operands mean what the long ones do, in every command.

use omq::Session;

use super::report;

fn after(start: &str, text: &str) -> String {
    let mut session = Session::new();
    report(&mut session, start);
    report(&mut session, text)
}

#[test]
fn a_short_form_gives_the_report_of_the_long_one() {
    for [short, long] in [
        ["rewrite q O", "rewrite (*, O, q)"],
        [
            "rewrite q O without 3 as r",
            "rewrite (*, O without 3, q) as r",
        ],
        [
            "satisfiable q { T(x) -> P(x). }",
            "satisfiable (*, { T(x) -> P(x). }, q)",
        ],
        ["contain q O u", "contain (*, O, q) u"],
        ["contain u q O", "contain u (*, O, q)"],
        [
            "contain q O q O without 3 table",
            "contain (*, O, q) (*, O without 3, q) table",
        ],
        ["equiv q O Q", "equiv (*, O, q) Q"],
        ["minimize ontology q O", "minimize ontology (*, O, q)"],
        ["classify q O", "classify (*, O, q)"],
        ["export sql q O sqlite", "export sql (*, O, q) sqlite"],
        ["export datalog q (O, D)", "export datalog (*, O, q) D"],
        ["export csv eval q O on D", "export csv eval (*, O, q) D"],
        ["squid q O D (a)", "squid (*, O, q) D (a)"],
        ["xrewrite X = q O; step X", "xrewrite X = (*, O, q); step X"],
        ["omq M = q O; show M", "omq M = (*, O, q); show M"],
        ["eval q (O, D)", "eval (*, O, q) D"],
        ["eval Q on D", "eval Q D"],
        ["why q O on D (a)", "why (*, O, q) D (a)"],
        [
            "expect 2 eval q O D count",
            "expect 2 eval (*, O, q) D count",
        ],
        ["terminates O D", "terminates O on D"],
        ["terminates (O, D) skolem", "terminates O skolem on D"],
        ["consistent O on D", "consistent O D"],
        ["forest O on D", "forest (O, D)"],
        ["diff O O without 3 D", "diff O O without 3 on D"],
    ] {
        assert_eq!(
            after("example first", short),
            after("example first", long),
            "{short}"
        );
    }
}

#[test]
fn a_slip_is_not_blamed_on_a_short_form() {
    for (text, message) in [
        ("rewrite Q flat", "found `flat`"),
        ("contain Q u tabel", "found `tabel`"),
        ("rewrite q Oo", "no ontology called `Oo`"),
        ("rewrite qq O", "no query called `qq`"),
        ("rewrite q (O, D)", "takes no database"),
    ] {
        let error = Session::new()
            .run(&format!("example first; {text}"))
            .unwrap_err();
        assert!(error.message().contains(message), "{text}: {error}");
    }
}

#[test]
fn rules_typed_alone_serve_as_the_query_of_their_head() {
    after(
        "example first\ng(x) :- P(x).\ng(x) :- T(x).",
        "expect yes equiv g u; expect {a, b} eval g O D; expect 2 g
        omq G = (S, none, g)
        g(x) :- R(x,y).
        expect 3 show g
        query g(x) :- T(x)
        expect {a} eval G D",
    );
    let error = Session::new()
        .run("T(x,z) :- T(x,y), E(y,z).\neval T { E(a,b). }")
        .unwrap_err();
    assert!(error.message().contains("is recursive"), "{error}");
}

#[test]
fn help_lists_no_statement_of_saved_files() {
    let all = after("list", "help all");
    assert!(all.contains("recover") && !all.contains("origin") && !all.contains("In saved files"));
}

#[test]
fn why_takes_a_fact_of_the_last_chase() {
    after(
        "example first",
        "chase C = (O, D); step C 4
        expect yes why P(a)
        chase O without 1, 3 D
        expect no why P(a); expect yes why T(a) all
        step C
        expect yes why P(a)
        expect yes why { p() :- P(x) } (O, D)",
    );
    let error = Session::new().run("why P(a)").unwrap_err();
    assert!(error.message().contains("there is none yet"), "{error}");
}

#[test]
fn help_says_that_regular_rules_are_decided() {
    for command in ["eval", "contain", "rewritable", "distributes"] {
        assert!(
            after("list", &format!("help {command}")).contains("regular"),
            "{command}"
        );
    }
}
