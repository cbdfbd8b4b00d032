//! Options, exit statuses and pipes.

use std::io::Read;
use std::process::Stdio;

use super::{command, folder, omq, omq_in};

const FAILS: &str = "database D { A(a). }\nexpect 2 show D\nschema Reached { }\n";

#[test]
fn the_status_tells_a_failed_expectation_from_bad_input() {
    assert_eq!(
        omq(&["run", "-"], "example first; expect 3 show O").status,
        0
    );
    assert_eq!(omq(&["run", "-"], FAILS).status, 1);
    assert_eq!(omq(&["run", "-"], "show D").status, 2);
    assert_eq!(omq(&["run", "missing.omq"], "").status, 2);
    assert_eq!(omq(&["run", "--timeout", "-1", "-"], "").status, 2);
}

#[test]
fn keep_going_runs_the_rest_and_gives_the_worst_status() {
    assert!(!omq(&["run", "-"], FAILS).out.contains("Reached"));
    let ran = omq(&["run", "--keep-going", "-"], FAILS);
    assert!(ran.status == 1 && ran.out.contains("Reached"));
    assert_eq!(
        omq(&["run", "--keep-going", "-"], format!("oops\n{FAILS}")).status,
        2
    );
}

#[test]
fn json_has_a_line_for_each_result_and_nothing_else() {
    let ran = omq(&["run", "--json", "-"], "example first\ndrop q\nforest O D");
    assert_eq!(
        ran.out,
        "{\"command\":\"forest\",\"count\":1,\"complete\":true}\n"
    );
    assert!(ran.err.starts_with("warning"));
}

#[test]
fn the_timeout_option_sets_the_budget() {
    assert!(
        omq(&["run", "--timeout", "2.5", "-"], "set")
            .out
            .contains("2.5")
    );
}

#[test]
fn piped_input_is_run_to_its_unfinished_end() {
    let ran = omq(&[], "oops\nschema S { }\nontology O { A(x) ->");
    assert!(
        ran.out.contains("schema S") && ran.err.contains("<stdin>:3:21"),
        "{}",
        ran.err
    );
    assert_eq!(ran.status, 2);
}

#[test]
fn quit_ends_only_its_own_file() {
    let folder = folder(&[("inner.omq", "schema A { }\nquit\noops")]);
    let ran = omq_in(
        folder.path(),
        &["run", "-"],
        "load \"inner.omq\"\nexpect 1 list\nexit\noops",
    );
    assert_eq!((ran.status, &*ran.err), (0, ""));
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    assert!(
        !omq(&["run", "-"], "example first; list")
            .out
            .contains('\x1b')
    );
    assert!(
        omq(&["run", "--color", "always", "-"], "example first; list")
            .out
            .contains('\x1b')
    );
}

#[test]
fn echo_sets_narration_apart() {
    let ran = omq(
        &["run", "--echo", "-"],
        "# A story\n# begins.\nschema S {\n  P/1 }  # one\n",
    );
    assert_eq!(
        ran.out,
        "▌ A story begins.\n\nomq> schema S {\n       P/1 }  # one\nschema S: 1 predicate\n"
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = folder(&[("long.omq", &"help all\n".repeat(2000))]);
    let mut command = command(folder.path(), &["run", "long.omq"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &*output.stderr),
        (Some(141), &[][..])
    );
}

#[test]
fn the_command_describes_itself() {
    assert_eq!(
        omq(&["--version"], "").out,
        concat!("omq ", env!("CARGO_PKG_VERSION"), "\n")
    );
    assert!(omq(&["run", "--help"], "").out.contains("--keep-going"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(omq(&["completions", shell], "").out.contains("keep-going"));
    }
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let edges: String = (0..40_000)
        .map(|n| format!("R({n},{}). ", n * 7 % 1009))
        .collect();
    let text = format!(
        "database D {{ {edges} }}\nontology O {{ R(x,y), R(y,z) -> exists w. S(z,w). }}\neval (*, O, q(x) :- S(x,y)) D\n\
         search 1..200 {{ random ontology G guarded; expect sticky classify G }}\nshow G\nlesson guarded\nlist"
    );
    let folder = folder(&[("run.omq", &text)]);
    let [one, more] = ["1", "5"].map(|threads| {
        command(folder.path(), &["run", "run.omq"])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
    });
    assert!(one.status.success() && one.stdout.len() > 1000);
    assert_eq!(one, more);
}

#[test]
fn check_reports_every_syntax_error_and_runs_nothing() {
    let text = "save \"made.omq\"\nshow Unknown\nstep C many\nsearch 1..2 {\n  expect yes shwo O\n}\ndatabase D { A(a }\n";
    let folder = folder(&[("faulty.omq", text), ("sound.omq", "expect 7 show Unknown")]);
    let ran = omq_in(folder.path(), &["run", "--check", "faulty.omq"], "");
    let places = Vec::from_iter(
        ran.err
            .lines()
            .filter_map(|line| line.split_once("--> faulty.omq:"))
            .map(|it| it.1),
    );
    assert_eq!((ran.status, places), (2, vec!["3:8", "5:14", "7:18"]));
    assert!(!folder.path().join("made.omq").exists());
    assert_eq!(
        omq_in(folder.path(), &["run", "--check", "sound.omq"], "").status,
        0
    );
}

#[test]
fn an_encoding_is_named_by_the_user() {
    let (folder, cyrillic) = (folder(&[]), |text| encoding_rs::WINDOWS_1251.encode(text).0);
    std::fs::write(
        folder.path().join("t.csv"),
        cyrillic("Иван,Москва\nМария,Казань\n"),
    )
    .unwrap();
    let import = |option| {
        omq_in(
            folder.path(),
            &["run", "-"],
            format!("import csv \"t.csv\" as P into D {option}; show D"),
        )
    };
    let (refused, named) = (import(""), import("encoding \"windows-1251\""));
    assert!(refused.status == 2 && refused.err.contains("`encoding \"windows-1252\"`"));
    assert!(named.err.is_empty() && named.out.contains("P(Иван,Москва)"));
    let ran = omq_in(
        folder.path(),
        &["run", "--encoding", "cp1251", "-"],
        cyrillic("show { A(Иван). }"),
    );
    assert!(ran.err.is_empty() && ran.out.contains("A(Иван)"));
}
