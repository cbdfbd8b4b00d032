//! `omq diff`.

use super::{folder, omq_in};

const TURTLE: &str = "@prefix : <http://zoo.example/#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:Cat a owl:Class . :Pet a owl:Class . :Animal a owl:Class .
:Cat rdfs:subClassOf :Pet .
";

#[test]
fn the_status_says_same_changed_bad_or_undecided() {
    let folder = folder(&[
        ("old.dlgp", "pet(X) :- cat(X). animal(X) :- pet(X)."),
        (
            "same.omq",
            "ontology O { pet(x) -> animal(x). cat(x) -> pet(x), animal(x). }",
        ),
        ("less", "pet(X) :- cat(X)."),
        ("two.omq", "ontology A { }; ontology B { }"),
        ("broken.dlgp", "pet(X) :- cat(X"),
        (
            "old.ttl",
            &format!("{TURTLE}:Pet rdfs:subClassOf :Animal ."),
        ),
        ("new", TURTLE),
    ]);
    let diff = |args: &[&str]| omq_in(folder.path(), &[&["diff"], args].concat(), "");
    assert_eq!(diff(&["old.dlgp", "same.omq"]).status, 0);
    assert_eq!(diff(&["old.ttl", "new"]).status, 1);
    let changed = diff(&["--json", "old.dlgp", "less"]);
    let last: serde_json::Value =
        serde_json::from_str(changed.out.lines().last().unwrap()).unwrap();
    assert_eq!(
        (changed.status, &last["changes"]),
        (1, &serde_json::json!({"animal": "loses"}))
    );
    for (file, cause) in [
        ("two.omq", "several ontologies: A, B"),
        ("broken.dlgp", "broken.dlgp:1:"),
        ("no.owl", "no.owl"),
    ] {
        let ran = diff(&["old.dlgp", file]);
        assert!(
            ran.status == 2 && ran.err.contains(cause) && !ran.err.contains("<command line>"),
            "{}",
            ran.err
        );
    }
    assert_eq!(diff(&["--timeout", "1e-9", "old.dlgp", "less"]).status, 3);
}

#[test]
fn a_session_file_is_read_and_not_run() {
    let rules = "ontology O { A(x) -> B(x). }\nquery q(x) :- B(x)\n";
    let busy = "set timeout none\nexpect no entails O O\nexport dlgp O to \"kept\"\nsave \"kept\"\n\
        search 1..999999999999 { expect yes entails O O }\nrewrite (*, O, q) as u\nomq U = (*, none, u)\n";
    let folder = folder(&[
        ("plain.omq", rules),
        ("busy.omq", &format!("{rules}{busy}")),
        ("loads.omq", "load \"busy.omq\""),
        ("facts.omq", &format!("{rules}database D {{ A(a). }}")),
        (
            "computed.omq",
            &format!("{rules}chase C = (O, {{ A(a). }})\ndatabase D = C"),
        ),
        ("replaced.omq", &format!("{rules}minimize O as O")),
        ("undone.omq", &format!("{rules}set rows 3\nundo")),
        ("kept", "mine"),
    ]);
    for (file, status) in [
        ("busy.omq", 0),
        ("loads.omq", 0),
        ("facts.omq", 1),
        ("computed.omq", 2),
        ("replaced.omq", 2),
        ("undone.omq", 2),
    ] {
        let ran = omq_in(folder.path(), &["diff", "plain.omq", file], "");
        assert_eq!(ran.status, status, "{file}: {}{}", ran.out, ran.err);
        assert_eq!(
            status == 2,
            ran.err.contains("only its definitions"),
            "{}",
            ran.err
        );
    }
    let text = "import versions \"plain.omq\" \"loads.omq\"\nexpect yes diff Old New";
    assert_eq!(omq_in(folder.path(), &["run", "-"], text).status, 0);
    assert_eq!(
        std::fs::read_to_string(folder.path().join("kept")).unwrap(),
        "mine"
    );
}

#[test]
fn a_comment_fits_and_says_what_it_cut() {
    let version = |count: usize| -> String {
        let long: String = (0..count)
            .map(|n| format!(" :WithAVeryLongName{n}"))
            .collect();
        let many: String = (0..count)
            .map(|n| format!("SubClassOf(:WithAVeryLongName{n} :B) "))
            .collect();
        format!("Prefix(:=<http://e/>) Ontology({many} SubClassOf(:C ObjectUnionOf(:B {long})))")
    };
    let folder = folder(&[("old", &version(0)), ("new", &version(1500))]);
    let flags = ["diff", "--markdown", "--all", "--quick", "old", "new"];
    let out = omq_in(folder.path(), &flags, "").out;
    let last = out.lines().last().unwrap();
    assert!((30_000..=65_000).contains(&out.len()), "{}", out.len());
    assert!(
        last.contains("after 500 characters") && last.contains("rows after the first"),
        "{last}"
    );
    assert!(out.contains("### Axioms that differ"));
}

#[cfg(unix)]
#[test]
fn a_version_may_come_through_a_pipe() {
    let folder = folder(&[("old.ttl", TURTLE)]);
    let ran = omq_in(folder.path(), &["diff", "old.ttl", "/dev/stdin"], TURTLE);
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
}
