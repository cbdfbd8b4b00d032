//! Proofs as a user reads, exports and verifies them.

use omq::Session;

use super::{folder, omq_in, report};

const EXPORTS: &str = include_str!("../proofs/exports.omq");

const CLOSURES: &str = "
    omq L = ({E/2}, { E(x,y) -> T(x,y). T(x,y), E(y,z) -> T(x,z). }, t(x,y) :- T(x,y))
    omq R = ({E/2}, { E(x,y) -> T(x,y). E(x,y), T(y,z) -> T(x,z). }, t(x,y) :- T(x,y))";

fn shown(text: &str) -> String {
    let mut session = Session::new();
    report(&mut session, CLOSURES);
    report(&mut session, text)
}

#[test]
fn a_proof_is_in_the_users_words() {
    insta::assert_snapshot!(shown(
        "contain L R
        contain L R proof
        ontology O {
          Start(x) -> exists y. Has(x,y), Token(y).
          Has(x,y), Has(y,z) -> Has(x,z).
          Has(x,y), Token(y) -> Reached(x).
          Never(x) -> Reached(x).
        }
        contain ({Start/1, Has/2}, O, r(x) :- Reached(x)) ({Start/1, Has/2}, none, p(x) :- Start(x) | Has(x,y)) proof
        contain ({A/1}, none, a() :- A(x)) ({A/1}, { A(x) -> exists y. R(x,y), A(y). }, loop() :- R(x,x)) proof"
    ));
}

#[test]
fn a_helper_of_an_import_is_said_by_its_meaning() {
    let text = shown(
        "ontology O { A ⊑ ∃r.(B ⊓ ∀s.C). ∃r.(B ⊔ ∃s.(C ⊔ E)) ⊑ D. }
        contain (*, none, q(x) :- A(x)) (*, O, q(x) :- D(x)) proof",
    );
    assert!(!text.contains('$') && text.contains("(B(y) | "), "{text}");
}

#[test]
fn latex_sets_a_theorem_and_gives_no_hint() {
    insta::assert_snapshot!(shown("latex contain L R proof"));
    let refuted = shown("latex contain L ({E/2}, none, t(x,y) :- E(x,y))");
    assert!(
        refuted.contains("\\land") && !refuted.contains("witness"),
        "{refuted}"
    );
}

#[test]
fn each_exported_proof_is_verified_and_a_damaged_one_is_refused() {
    let folder = folder(&[("exports.omq", EXPORTS)]);
    let omq = |args: &[&str]| omq_in(folder.path(), args, "");
    assert_eq!(omq(&["run", "exports.omq"]).status, 0);
    for line in EXPORTS.lines().filter(|line| line.starts_with("export")) {
        let ran = omq(&["verify", line.rsplit('"').nth(1).unwrap()]);
        assert!(
            ran.status == 0 && ran.out.contains("the proof holds"),
            "{line}"
        );
    }
    let text = std::fs::read_to_string(folder.path().join("closure.json")).unwrap();
    let verified = |text: &str| {
        std::fs::write(folder.path().join("changed.json"), text).unwrap();
        omq(&["verify", "changed.json"])
    };
    let wider = verified(&text.replace("\"schema\":[", "\"schema\":[[\"T\",2],"));
    assert!(
        wider.status == 1 && wider.out.contains("claim 0 on the data"),
        "{}",
        wider.out
    );
    let cut = verified(&text[..200]);
    assert!(
        cut.status == 2 && cut.err.contains("is no proof file"),
        "{}",
        cut.err
    );
}

#[test]
fn a_verdict_without_a_proof_says_so_and_writes_no_file() {
    let folder = folder(&[]);
    let session = "ontology K { R(x,y), R(x,z) -> y = z. }
        contain (*, K, q(y,z) :- R(x,y), R(x,z)) (*, K, q(y,y) :- R(x,y))
        export proof contain (*, K, q(y,z) :- R(x,y), R(x,z)) (*, K, q(y,y) :- R(x,y)) to \"proof.json\"";
    let ran = omq_in(folder.path(), &["run", "-"], session);
    assert_eq!(
        ran.out
            .matches("has no proof: proofs do not cover egds")
            .count(),
        2,
        "{}",
        ran.out
    );
    assert!(!folder.path().join("proof.json").exists());
}

#[test]
fn verify_needs_little_memory_and_names_only_its_own_options() {
    let long = serde_json::json!({"body": vec![("A", 999_999); 1_999], "head": [["A", 999_999]]});
    let query = |name| serde_json::json!([{"answer": [0], "body": [[name, 0]]}]);
    let proof = serde_json::json!({
        "format": "omq-proof 1", "verdict": "no", "schema": [["A", 1]],
        "left": {"rules": [], "query": query("A")}, "right": {"rules": [long], "query": query("B")},
        "predicates": [["A", 1]], "rules": [], "links": [],
        "counterexample": {"database": [[0, "a"]], "answer": ["a"], "derivation": [[0, 0], [-1, 1]], "model": []},
    });
    let folder = folder(&[("long.json", &proof.to_string())]);
    let ran = omq_in(folder.path(), &["verify", "long.json"], "");
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    std::fs::write(folder.path().join("latin.json"), b"{\"\xe9\"}").unwrap();
    let ran = omq_in(folder.path(), &["verify", "latin.json"], "");
    assert!(
        ran.status == 2 && !ran.err.contains("--encoding"),
        "{}",
        ran.err
    );
}

#[test]
fn a_table_has_short_names_for_its_helpers() {
    let text = shown(
        "ontology C { E(x,y) -> T(x,y). T(x,y), T(y,z) -> T(x,z). }
        contain ({E/2}, C, t(x) :- T(x,x)) ({E/2}, C, t(x) :- T(x,y), T(y,x)) table",
    );
    assert!(text.contains("way(") && !text.contains('$'), "{text}");
}
