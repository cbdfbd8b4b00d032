use super::{Desk, assert_has, encodings};

pub const SAMPLE: &str = r#"@base <http://e/>
@prefix : <http://e/>
@prefix xsd: <http://www.w3.org/2001/XMLSchema#>
@top top
@una
@facts
p("Zoë"). :p(<a%20b>). <p>("50% off"). % p(c).
[f 1] :has-part.of(:1st, X), <http://e/p>(X).
t(1.5, "1.5"^^xsd:decimal). t("chat"@FR, "x"^^xsd:date, """two
lines \N""").
@rules
[r] <Big>(X), r(X,Z):-:p(X), top(X).
same(X,Y) :- t(X,Z), Y = Z, X = Y.
p(d) :- .
! :- r(X,X).
[Q 1] ?(X,a) :- p(X). ? :- .
"#;

const IMPORT: &str = "import dlgp \"@/k.dlgp\" as N";

#[test]
fn every_kind_of_statement_is_read() {
    let shown =
        Desk::with("k.dlgp", SAMPLE).report(&format!("{IMPORT}; show N; show N_data; show N_Q_1"));
    insta::assert_snapshot!(shown);
}

#[test]
fn every_encoding_gives_the_same_objects() {
    let saved = encodings(SAMPLE).into_iter().map(|(form, bytes)| {
        let mut desk = Desk::with("k.dlgp", bytes);
        desk.run(IMPORT);
        (form, desk.saved())
    });
    let saved: Vec<_> = saved.collect();
    saved
        .iter()
        .for_each(|(form, text)| assert_eq!(text, &saved[0].1, "{form}"));
}

#[test]
fn answers_follow_the_specification() {
    for (text, expected) in [
        (
            "r(a,X), s(X). r(b,X). s(X). ?(Y) :- r(Y,X), s(X).",
            &["a"][..],
        ),
        ("r(a,X). r(a,b). ?(Y) :- r(a,Y).", &["b"]),
        ("r(a,a). r(c,b). ?(X,Y) :- r(X,X), Y = b.", &["a|b"]),
        (
            "p(a). q(X) :- p(X), a = b. q(c) :- p(X), a = a. ?(X) :- q(X).",
            &["c"],
        ),
        ("t(a,b). t(c,d,e). p(X) :- t(X,Y). ?(X) :- p(X).", &["a"]),
        (
            "@prefix u: <http://u/> @prefix v: <http://v/> u:p(a). v:p(b). ?(X) :- v:p(X).",
            &["b"],
        ),
        (
            "p(-5). p(1e3). p(.5). p(true). p('x'). ?(X) :- p(X).",
            &["-5", ".5", "1e3", "true", "x"],
        ),
    ] {
        let answers =
            Desk::with("k.dlgp", text).answers(&format!("{IMPORT}; eval (*, N, N_1) N_data"));
        assert_eq!(answers, expected, "{text}");
    }
}

#[test]
fn errors_give_the_place_and_the_cause() {
    for (text, expected) in [
        (
            "p(a)",
            "k.dlgp:1:5: expected `,`, `:-` or `.`, found the end of the file",
        ),
        ("ex:p(a).", "k.dlgp:1:1: the prefix `ex:` is not declared"),
        ("@prefix ex: <http://e/> .", "takes no closing dot"),
        ("@base <a> @base <b>", "one `@base` at most"),
        ("\"Person\"(a).", "DLGP 1"),
        ("Person(a).", "starts with a capital"),
        ("[a(X), b(X)] :- c(X).", "disjunctive"),
        ("p(X) :- q(X), not r(X).", "negation"),
        ("p(X) :- q(X), -r(X).", "negation"),
        ("?(X) :- p(Y).", "k.dlgp:1:3: the answer variable `X`"),
        ("p(X) :- X = Y.", "would range over every term"),
        ("@top t p(X) :- t(X).", "would range over every term"),
        ("p().", "expected a variable or a constant"),
        ("p(f(a)).", "function terms"),
        ("p(\"a).\np(b).", "k.dlgp:1:3: this string is never closed"),
    ] {
        assert_has(&Desk::with("k.dlgp", text).error(IMPORT), expected);
    }
}

#[test]
fn an_equality_fixes_an_existential_variable_or_makes_an_egd() {
    let mut desk = Desk::with(
        "k.dlgp",
        "p(Z), Z = X, Z = Y :- r(X,Y).\nq(U,V), U = V :- r(X,Y).\na = b.",
    );
    let shown = desk.json(&format!("{IMPORT}; show N"));
    assert_eq!(shown["tgds"][0]["text"], "r(X,Y) -> p(X)");
    assert_eq!(shown["tgds"][1]["text"], "r(X,Y) -> exists U. q(U,U)");
    assert_eq!(shown["egds"][0]["text"], "r(X,Y) -> X = Y");
    assert_eq!(shown["egds"][1]["text"], "true -> \"a\" = \"b\"");
    assert_eq!(
        desk.json("export dlgp N to \"@/e\"; import dlgp \"@/e\" as M; show M")["egds"],
        shown["egds"]
    );
}

#[test]
fn egds_can_be_left_out_and_listed() {
    let mut desk = Desk::with("k.dlgp", "X = Y :- r(X,Y).\np(X), X = Y :- r(X,Y).");
    assert_has(
        &desk.warnings(&format!("{IMPORT} without egds"))[0],
        "equality (2)",
    );
    assert_eq!(
        desk.json("show N omitted")["omitted"][0][1],
        "X = Y :- r(X,Y)."
    );
    assert_eq!(desk.json("show N")["count"], 1);
}

#[test]
fn names_that_read_alike_get_a_warning() {
    let mut desk = Desk::with("k.dlgp", "<http://e/P>(<http://e/al>).");
    assert_eq!(desk.warnings(IMPORT), [""; 0]);
    assert_has(
        &desk.warnings(&format!("drop N_data; database D {{ P(al). }}; {IMPORT}"))[0],
        "`P`, `al`",
    );
}

#[test]
fn a_comment_ends_at_any_line_end() {
    let mut desk = Desk::with("k", "% one\rp(a).\n% two\r\np(b).");
    assert_eq!(
        desk.answers("import dlgp \"@/k\" as N; eval { q(x) :- p(x) } N_data"),
        ["a", "b"]
    );
}

#[test]
fn a_string_is_not_the_name_or_the_number_that_it_spells() {
    for facts in [
        "p(a). r(\"a\").",
        "r(\"a\"). p(a).",
        "r(\"1\"). p(1).",
        "p(1). r(\"1\").",
    ] {
        let mut desk = Desk::with("k.dlgp", facts);
        let check = "expect no eval { q() :- p(x), r(x) } N_data";
        assert_has(
            &desk.report(&format!("{IMPORT}; {check}")),
            "keeps its datatype",
        );
        desk.run(&format!(
            "export dlgp N_data to \"@/again\"; import dlgp \"@/again\" as N; {check}"
        ));
    }
}
