//! Proofs of false verdicts, each of which needs one condition of the checker to be refused.

use serde_json::{Value, json};

use omq_core::budget::Budget;
use omq_core::proof::check::{Refusal, check};
use omq_core::proof::file;

/// A file whose predicates are `A/1`, `B/1` and `R/2`, with these fields.
fn proof(fields: Value) -> String {
    let mut file = json!({
        "format": "omq-proof 1", "verdict": "yes", "schema": [["A", 1]],
        "predicates": [["A", 1], ["B", 1], ["R", 2]], "rules": [], "links": [],
    });
    for (name, value) in fields.as_object().unwrap() {
        file[name] = value.clone();
    }
    file.to_string()
}

fn side(rules: Value, body: Value) -> Value {
    json!({"rules": rules, "query": [{"answer": [0], "body": body}]})
}

fn read(text: &str) -> Result<omq_core::proof::syntax::Proof, String> {
    file::read(text, &Budget::unlimited()).unwrap()
}

#[track_caller]
fn assert_refused(fields: Value, reason: &str) {
    match check(&read(&proof(fields)).unwrap(), &Budget::unlimited()) {
        Err(Refusal::Flaw(flaw)) => assert!(flaw.contains(reason), "{flaw}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_claim_must_hold_of_the_data() {
    let claim = json!({"atom": [0, 0], "given": [], "cases": [[[1, 0]]]});
    let link = |derivations| {
        let by = json!({"invariant": {"apart": [0], "data": [], "claims": [claim]}});
        json!([{"to": [1], "by": by, "derivations": derivations}])
    };
    let query = json!([[1, 0], [0, 1], [-1, 2]]);
    let mut fields = json!({
        "left": side(json!([]), json!([["A", 0]])),
        "right": side(json!([]), json!([["B", 0]])),
        "links": link(json!([[], query])),
    });
    assert_refused(fields.clone(), "claim 0 on the data: a branch is left open");
    // Once `A` is no data predicate, the same claim proves the containment.
    fields["schema"] = json!([]);
    fields["links"] = link(json!([query]));
    let read = read(&proof(fields)).unwrap();
    assert_eq!(check(&read, &Budget::unlimited()), Ok(()));
}

#[test]
fn an_existential_variable_gets_a_fresh_unknown() {
    let by = json!({"invariant": {"apart": [], "data": [], "claims": []}});
    let fields = json!({
        "left": side(json!([]), json!([["A", 0]])),
        "right": side(json!([{"body": [["A", 0]], "head": [["R", 0, 1]]}]), json!([["R", 0, 0]])),
        "links": [{"to": [1, 2], "by": by, "derivations": [[[0, 0], [1, 1], [-1, 2]]]}],
    });
    assert_refused(fields, "step 1: a fact does not fit");
}

#[test]
fn a_context_must_be_closed_and_may_add_no_answer() {
    let rules = json!([{"body": [["A", 0]], "head": [["R", 0, 1]]}]);
    let with = |context: Value, derivations: Value| {
        json!({
            "left": side(rules.clone(), json!([["R", 0, 1]])),
            "right": side(json!([]), json!([["R", 0, 1]])),
            "links": [{"to": [2], "by": {"absorption": [context]}, "derivations": derivations}],
        })
    };
    let head = json!({"conditions": [], "atom": [2, 0, 1]});
    let answer = json!({"conditions": [], "atom": ["?", 0]});
    assert_refused(
        with(json!([head]), json!([[[-2]]])),
        "under rule 0: it has no derivation",
    );
    assert_refused(
        with(json!([head, answer]), json!([[[-2]], [[-2]]])),
        "an answer without a null",
    );
    assert_refused(with(json!([]), json!([[[-1, 0]]])), "the head of rule 0");
}

#[test]
fn a_counterexample_is_over_the_schema_and_its_model_is_one() {
    let rules = json!([{"body": [["A", 0]], "head": [["R", 0, 1]]}]);
    let with = |database: Value, model: Value| {
        json!({
            "verdict": "no",
            "left": side(json!([]), json!([["A", 0]])),
            "right": side(rules.clone(), json!([["R", 0, 1]])),
            "counterexample": {"database": database, "answer": ["a"], "derivation": [[0, 0], [-1, 1]], "model": model},
        })
    };
    let database = || json!([[0, "a"]]);
    assert_refused(with(database(), json!([])), "violates rule 0");
    assert_refused(with(database(), json!([[2, "a", 0]])), "violates rule 1");
    assert_refused(
        with(database(), json!([[2, "a", 0], ["?", "a"]])),
        "has the answer",
    );
    assert_refused(with(json!([[1, "a"]]), json!([])), "not over the schema");
}

#[test]
fn a_text_that_is_no_proof_is_named() {
    let query = || side(json!([]), json!([["A", 0]]));
    let with =
        |name: &str, value: Value| proof(json!({"left": query(), "right": query(), name: value}));
    for (text, reason) in [
        ("[".repeat(100_000), "line 1"),
        (with("format", json!("omq-proof 2")), "its format is"),
        (
            with("left", side(json!([]), json!([["A", 1]]))),
            "answer variable",
        ),
        (
            with("left", side(json!([]), json!([["A", 4_000_000_000_u32]]))),
            "is not below",
        ),
        (
            with("rules", json!([{"body": [[2, 0]], "head": []}])),
            "does not have 2 terms",
        ),
        (
            with("rules", json!([{"body": [], "head": [["=", 0, 1]]}])),
            "an equation stands",
        ),
        (with("verdict", json!("no")), "has a counterexample"),
        (with("rules", json!([3])), "expected a rule"),
        (
            with("schema", json!([["A", "one"]])),
            "expected a natural number",
        ),
        (
            with("left", json!({"rules": [], "query": [], "egds": []})),
            "unknown field `egds`",
        ),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn the_checker_uses_nothing_of_the_reasoning() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("proof");
    let checker = std::fs::read_dir(root.join("check"))
        .unwrap()
        .map(|it| it.unwrap().path());
    for path in checker.chain(["syntax.rs", "file.rs"].map(|name| root.join(name))) {
        let text = std::fs::read_to_string(&path).unwrap();
        let is_allowed =
            |used: &str| used.starts_with("budget::") || used.starts_with("proof::syntax::");
        assert!(text.split("crate::").skip(1).all(is_allowed), "{path:?}");
        assert!(!text.contains("search::"), "{path:?}");
    }
}
