//! The JSON of every command against docs/json.md, and lists that a timeout cuts.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use serde_json::Value;

use crate::{command, folder, omq, omq_in};

/// Statements that reach the fields which no example in the reference does.
const MORE: &str = "ontology Cases { A ⊑ B ⊔ C. }; why Cases A B; hierarchy Cases; diff Cases Cases + { C ⊑ N. N ⊑ B. }
show S; show D; witness = D; eval (S, O + { T(x) -> false. }, q) D; equiv Q { p(x) :- P(x) }
    contain (S, none, q) Q; squid q 1; chase C = (O, D); why C T(a); export sql Q to \"q.sql\"
    show O omitted; show O labels; search 1..2 { expect 3 show O }; search 1..2 { expect 4 show O }
    tiling A { exponent 1. tiles 1. horizontal (1,1). vertical (1,1). }; tiling B { exponent 1. tiles 1. }; tile A B 1
    ontology N { P(x) -> T(x). omitted \"union\" \"P or T\". }; consistent N D";

fn lines(out: &str) -> impl Iterator<Item = Value> {
    out.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// Each documented field, with its type and the cell that names its commands, if it has one.
fn documented() -> BTreeMap<&'static str, (&'static str, Option<&'static str>)> {
    let rows = include_str!("../../docs/json.md")
        .lines()
        .filter(|line| line.starts_with("| `"));
    let fields = rows
        .map(|row| row.split(" | ").collect::<Vec<_>>())
        .flat_map(|cells| {
            let (kind, commands) = (cells[1], (cells.len() == 4).then(|| cells[2]));
            cells[0]
                .split('`')
                .skip(1)
                .step_by(2)
                .map(move |field| (field, (kind, commands)))
        });
    fields.collect()
}

#[test]
fn the_fields_are_those_of_the_manual() {
    let entries = include_str!("../../docs/reference.md")
        .split("\n### ")
        .skip(1);
    let examples =
        entries.filter_map(|entry| entry.rsplit("```text\n").next()?.split("```").next());
    let lessons = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sessions")).unwrap();
    let lessons = lessons.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let (documented, mut faults) = (documented(), Vec::new());
    let mut unseen = documented.clone();
    for text in examples
        .chain([MORE])
        .map(|text| format!("example first\n{text}"))
        .chain(lessons)
    {
        let ran = omq_in(folder(&[]).path(), &["run", "--json", "-"], &text);
        assert_eq!(ran.status, 0, "{text}\n{}", ran.err);
        for line in lines(&ran.out) {
            let command = format!("`{}`", line["command"].as_str().unwrap());
            for (field, value) in line.as_object().unwrap() {
                let kinds = [
                    ("string", value.is_string()),
                    ("number", value.is_number()),
                    ("boolean", value.is_boolean()),
                    ("array", value.is_array()),
                    ("object", value.is_object()),
                ];
                let fits = |&(kind, commands): &(&str, Option<&str>)| {
                    kinds.contains(&(kind, true))
                        && commands.is_none_or(|cell| cell.contains(&command))
                };
                faults.extend(
                    (!documented.get(&**field).is_some_and(fits))
                        .then(|| format!("{command}: {field}")),
                );
                unseen.remove(&**field);
            }
        }
    }
    assert_eq!(
        (faults, Vec::from_iter(unseen.into_keys())),
        (vec![], vec!["cut"])
    );
}

#[test]
fn a_null_is_no_string() {
    let ran = omq(
        &["run", "--json", "-"],
        "database D { A(_:1). A(\"_:1\"). }; show D",
    );
    assert_eq!(
        lines(&ran.out).next().unwrap()["instance"].to_string(),
        r#"[["A",{"null":1}],["A","_:1"]]"#
    );
}

#[test]
fn a_spent_budget_has_one_shape() {
    for command in [
        "eval Q D",
        "rewrite Q",
        "contain Q u",
        "satisfiable Q",
        "classify O",
        "step C all",
        "triggers C",
        "squid q",
        "minimize Q",
        "measure doubling 3",
    ] {
        let ran = omq(
            &["run", "--json", "-"],
            format!("example first; chase C = (O, D); set work 1; expect unknown {command}"),
        );
        let line = lines(&ran.out).next().unwrap();
        assert!(
            ran.status == 0 && line["complete"] == false && line["reason"].is_string(),
            "{line}"
        );
    }
}

#[test]
fn hidden_characters_are_escaped() {
    let ran = omq(
        &["run", "--json", "-"],
        r#"database D { A("é\u009b\u007f\u202e"). }; show D"#,
    );
    assert!(ran.out.contains(r#""é\u009b\u007f\u202e""#), "{}", ran.out);
}

/// Writes each line to `omq run --json -`, and waits for that many lines of JSON before it writes the next.
fn converse(options: &[&str], script: &[(&str, usize)]) -> Vec<Value> {
    let folder = folder(&[("part.omq", "eval Q D count")]);
    let mut command = command(folder.path(), &[&["run", "--json", "-"], options].concat());
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        output
            .lines()
            .try_for_each(|line| sender.send(line.unwrap()))
    });
    let mut replies = Vec::new();
    for &(line, count) in script {
        input.write_all(format!("{line}\n").as_bytes()).unwrap();
        for _ in 0..count {
            let reply = receiver.recv_timeout(Duration::from_secs(60)).expect(line);
            replies.extend(lines(&reply));
        }
    }
    drop(input);
    child.wait().unwrap();
    assert_eq!(Vec::from_iter(receiver), [""; 0]);
    replies
}

#[test]
fn a_statement_is_answered_as_it_arrives() {
    let script = [
        ("example first; eval Q D count", 1),
        ("query p(x) :- T(x)", 0),
        ("  | P(x)", 0),
        ("show p", 1),
    ];
    let replies = converse(&[], &script);
    assert!(
        replies[0]["count"] == 2 && replies[1]["count"] == 2,
        "{replies:?}"
    );
}

#[test]
fn each_statement_can_have_exactly_one_line() {
    let script = [
        ("example first", 1),
        ("A(a).\nA(b).", 2),
        ("# a comment", 0),
        ("database E {", 0),
        ("  T(c). }", 1),
        ("eval Q Ee", 1),
        ("expect 7 eval q D; load \"part.omq\"", 2),
    ];
    let replies = converse(&["--each"], &script);
    for (number, reply) in (1..).zip(&replies) {
        assert_eq!(reply["statement"], number);
    }
    let [.., defined, unknown, unexpected, loaded] = &replies[..] else {
        panic!("{replies:?}");
    };
    assert_eq!(defined["command"], "database");
    let error = &unknown["error"];
    assert!(
        error["line"] == 7 && error["column"] == 8 && error["hints"][0] == "did you mean `E`?",
        "{error}"
    );
    assert!(
        unexpected["error"]["kind"] == "expectation" && unexpected["count"] == 0,
        "{unexpected}"
    );
    assert_eq!(unexpected["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(loaded["inner"][0]["count"], 2);
}
