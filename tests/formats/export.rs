use super::{Desk, assert_has};

const AWKWARD: &str = r#"
ontology O {
  [odd label] <has part>(X,Y), true(X) -> exists Z. $h(Y,Z), <http://e/a b#C>(Z).
  t/1(X), t/2(X,"Zoë \"q\" \\ \n") -> <not>(X).
  true -> A("true"), A(007), A("chat"@fr), A("x"^^<http://e/t>), A(<http://e/\u003e>), A("").
  [c] A(X), t/1(X) -> false.
}
database D { R(a,_:1). R(_:1,_:2). R(_:3,B). }
query u(X,Y) :- R(X,Y) | u(X,"k") :- A(X).
query none_at_all(X) :- false.
"#;

#[test]
fn dlgp_reads_back_as_the_same_objects() {
    let mut desk = Desk::new();
    desk.run(AWKWARD);
    let before = desk.saved();
    desk.run("export dlgp O, D, u, none_at_all to \"@/o.dlgp\"");
    let mut other = Desk::with("o.dlgp", desk.read("o.dlgp"));
    other.run("import dlgp \"@/o.dlgp\" as N; ontology O = N; database D = N_data; query u = N_u");
    other.run(
        "query none_at_all = N_none_at_all; drop N, N_data, N_1, N_2, N_3, N_u, N_none_at_all",
    );
    let objects = |saved: &str| {
        saved
            .lines()
            .take_while(|line| !line.starts_with("origin") && !line.starts_with("set"))
            .collect::<String>()
    };
    assert_eq!(objects(&other.saved()), objects(&before));
}

#[test]
fn random_ontologies_survive_dlgp() {
    let mut desk = Desk::new();
    for seed in 0..30 {
        desk.run(&format!(
            "random ontology O guarded seed {seed}; export dlgp O to \"@/o.dlgp\""
        ));
        desk.run("import dlgp \"@/o.dlgp\" as N; export dlgp N to \"@/n.dlgp\"; expect yes entails N O; expect yes entails O N");
        assert_eq!(desk.read("n.dlgp"), desk.read("o.dlgp"));
    }
}

#[test]
fn csv_stays_text_in_a_spreadsheet_and_reads_back() {
    let cells = [
        "=1+1", "+a", "-a", "@a", " =a", "\ta", "'=a", "'a", "007", "-5", "1.5", "a;b", "a\"b",
        "a\nb", " Zoë ",
    ];
    let facts: String = cells
        .iter()
        .map(|cell| format!("P({}, k).", serde_json::to_string(cell).unwrap()))
        .collect();
    let mut desk = Desk::new();
    desk.run(&format!(
        "database D {{ {facts} }}; query q(who,y) :- P(who,y)"
    ));
    desk.run("export csv eval q D to \"@/t.csv\" header; export csv P from D raw to \"@/raw.csv\"");
    let text = desk.read("t.csv");
    assert!(text.starts_with("\u{feff}\"who\",\"y\"\n"));
    for guarded in ["=1+1", "+a", "-a", "@a", " =a", "\ta", "'=a", "007"] {
        assert_has(&text, &format!("\n\"'{guarded}\","));
    }
    assert_has(&text, "\n\"-5\",");
    assert!(desk.read("raw.csv").starts_with("\"=1+1\",\"k\"\n"));
    assert_eq!(
        desk.answers("import csv \"@/t.csv\" as P into E header; eval q E"),
        desk.answers("eval q D")
    );
}

#[test]
fn each_target_has_its_usual_look() {
    let mut desk = Desk::new();
    desk.run("example first; database E { T(a). P(_:1). }");
    insta::assert_snapshot!(desk.report(
        "export sql Q tables { T = hr.trainees(\"staff id\") }\nexport sql Q spark factored nulls\nexport datalog Q E\n\
         export tptp eval Q E (a)\nexport tptp entails O { T(x) -> R(x,y). }\nexport dlgp O, E, u"
    ));
}

#[test]
fn a_large_union_is_factored() {
    let rules: String = ["A", "B", "C"]
        .iter()
        .flat_map(|c| (0..9).map(move |n| format!("{c}{n}(x) -> {c}(x). ")))
        .collect();
    let mut desk = Desk::new();
    desk.run(&format!(
        "ontology O {{ {rules} }}; query q(x) :- A(x), B(x), C(x)"
    ));
    let mut selects = |form: &str| {
        desk.report(&format!("export sql (*, O, q) {form}"))
            .matches("SELECT")
            .count()
    };
    assert!(selects("") < 40 && selects("union") >= 1000);
}

#[test]
fn what_cannot_be_written_is_refused_and_the_old_file_stays() {
    let mut desk = Desk::with("out", "old");
    desk.run("example first; ontology Z { Goal -> P(\"a\"). }; query r(x,y) :- R(x,y)");
    desk.run("ontology U { R(x,y), R(y,z), R(z,u) -> R(u,y), R(x,z). R(x,y), R(z,u) -> R(y,w), R(w,z). }");
    for (statement, expected) in [
        ("dlgp Z", "`Goal` has no arguments"),
        ("datalog Q { P(\"\\u0000\"). }", "U+0000"),
        ("dlgp S", "is a schema"),
        ("sql Q tables { R = t(a, b) }", "no predicate `R`"),
        ("sql Q tables { P = t(a, b) }", "needs 1 column"),
        ("datalog (*, U, r)", "no Datalog program"),
        ("tptp eval Q D (a, b)", "answers have arity 1"),
        ("csv eval { q() :- T(x) } D", "needs a column"),
    ] {
        assert_has(
            &desk.error(&format!("export {statement} to \"@/out\"")),
            expected,
        );
    }
    assert_eq!(
        desk.json("set work 1000; export csv eval (*, U, r) { R(a,b). } to \"@/out\"")["complete"],
        false
    );
    assert_eq!(desk.read("out"), "old");
}

#[test]
fn csv_warns_of_a_cell_that_does_not_read_back() {
    for (cell, expected) in [("a\\r\\nb", "CRLF"), ("\\u0000", "U+0000")] {
        assert_has(
            &Desk::new().warnings(&format!("export csv P from {{ P(\"{cell}\"). }}"))[0],
            expected,
        );
    }
}

#[test]
fn sql_provides_for_a_null_only_where_it_can_meet_itself() {
    let mut desk = Desk::new();
    desk.run("schema S { R/2, P/2, A/1 }; ontology O { P(x,y) -> R(x,y). }");
    for (query, options, selects, is_marked) in [
        ("(S, none, q(x) :- R(x,y), A(y))", "", 1, false),
        ("(S, none, q(x,y) :- R(x,y), R(z,y), A(z))", "", 1, false),
        ("(S, none, q(x) :- R(x,y), R(z,y), A(z))", "", 2, false),
        (
            "(S, none, q(x) :- R(x,y), R(z,y), A(z))",
            "without nulls",
            1,
            false,
        ),
        ("(S, O, q(x) :- R(x,y), A(y))", "factored", 0, false),
        ("(S, O, q(x) :- R(x,y), R(z,y), A(z))", "factored", 0, true),
    ] {
        let report = desk.report(&format!("export sql {query} {options}"));
        assert_eq!(report.contains("COALESCE"), is_marked, "{report}");
        assert_eq!(report.contains("`without nulls`"), is_marked, "{report}");
        if options != "factored" {
            assert_eq!(report.matches("SELECT").count(), selects, "{report}");
        }
    }
}

#[test]
fn a_first_order_problem_has_the_constraints_of_both_sides() {
    let report =
        Desk::new().report("export tptp entails { A(x) -> false. } { A(x), B(x) -> false. }");
    assert_has(
        &report,
        "fof(constraint_1, axiom, (![X1]: (a(X1) => $false))).",
    );
    assert_has(
        &report,
        "conjecture, (![X1]: ((a(X1) & b(X1)) => $false))).",
    );
}
