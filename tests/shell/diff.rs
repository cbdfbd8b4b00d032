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
