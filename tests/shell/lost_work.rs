//! Nothing that someone wrote is overwritten without a copy, and nothing private or hidden is shown.

use std::fs;
use std::path::Path;

use super::{folder, omq_in};

#[track_caller]
fn run(folder: &Path, text: &str) -> String {
    let ran = omq_in(folder, &["run", "-"], text);
    assert_eq!(ran.status, 0, "{text}: {}", ran.err);
    ran.out
}

fn read(folder: &Path, name: &str) -> Option<String> {
    fs::read_to_string(folder.join(name)).ok()
}

#[test]
fn an_export_keeps_a_copy_of_a_file_that_was_read() {
    let table = "name,town\nann,Bonn\n";
    let folder = folder(&[("v.csv", table), ("out.csv", "stale\n")]);
    let folder = folder.path();
    run(
        folder,
        "import csv \"v.csv\" as P into D header columns name
        export csv P from D to \"./v.csv\"
        export csv P from D to \"v.csv\" header
        export csv P from D to \"out.csv\"",
    );
    let copies = ["v.csv.bak", "v.csv.bak2", "out.csv.bak"].map(|name| read(folder, name));
    assert_eq!(copies, [Some(table.into()), None, None]);
}

#[test]
fn a_save_keeps_a_copy_of_a_session_that_it_does_not_go_on_from() {
    let folder = folder(&[]);
    let folder = folder.path();
    run(folder, "Cat(x) -> Pet(x).\nsave \"w.omq\"");
    run(folder, "Cat(x) -> Pet(x).\nsave \"w.omq\"");
    run(
        folder,
        "load \"w.omq\"\nDog(x) -> Pet(x).\nsave \"w.omq\"\nCat(a).\nsave \"w.omq\"",
    );
    assert_eq!(read(folder, "w.omq.bak"), None);
    run(folder, "Oak(x) -> Tree(x).\nCat(b).\nsave \"w.omq\"");
    assert!(read(folder, "w.omq.bak").unwrap().contains("Dog"));
    run(folder, "load \"w.omq\"; undo; save \"w.omq\"");
    assert!(read(folder, "w.omq.bak2").unwrap().contains("Oak"));
}

/// The system kills a process that writes past its limit on the size of a file, which leaves the draft behind.
#[cfg(unix)]
#[test]
fn the_draft_of_a_private_file_is_private() {
    use std::os::unix::fs::PermissionsExt;

    let facts: String = (0..2000).map(|n| format!("P(a{n}).\n")).collect();
    let folder = folder(&[("s.omq", &format!("{facts}save \"w.omq\"")), ("w.omq", "")]);
    fs::set_permissions(
        folder.path().join("w.omq"),
        fs::Permissions::from_mode(0o600),
    )
    .unwrap();
    let script = "umask 022; ulimit -c 0; ulimit -f 1; exec \"$0\" run s.omq";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_omq")]);
    assert!(
        !shell
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .success()
    );
    let mut files = fs::read_dir(&folder).unwrap().flatten();
    let draft = files.find(|file| file.file_name().to_string_lossy().starts_with(".omq-"));
    assert_eq!(
        draft.unwrap().metadata().unwrap().permissions().mode() & 0o077,
        0
    );
}

#[test]
fn a_hand_in_is_marked_on_the_answer_that_its_writer_ended_with() {
    let right = "answer E { r(x) :- P(x) | T(x) }";
    let wrong = "answer E { r(x) :- P(x) }";
    for (hand_in, marks) in [
        (format!("expect yes {right}"), 1),
        (format!("{right}\nassume no {wrong}"), 0),
        (format!("{right}\n{wrong}\nundo"), 1),
        (format!("{right}\n{wrong}\nshow O\nundo"), 1),
        (
            format!("{right}\nchase C = (O, D)\nrewrite Q as r\nundo\nundo"),
            1,
        ),
        (format!("{right}\nquit\n{wrong}"), 1),
        (format!("example first\n{right}"), 1),
        ("example first\nanswer E u".to_owned(), 0),
        ("undo\nanswer E u".to_owned(), 0),
    ] {
        let folder = folder(&[("h/a.omq", &hand_in)]);
        let sheet = "example first; exercise E = rewriting Q; drop u";
        run(
            folder.path(),
            &format!("{sheet}; expect {marks} mark \"h\" # {hand_in:?}"),
        );
    }
}

#[test]
fn hidden_answers_stay_hidden_in_a_loaded_file() {
    let part = "example first\nrewrite Q\nexercise E = answers Q D \"Who is it?\"\nanswer E { a }";
    let talk = "load \"part.omq\"\nexercise F = whether yes \"Is it so?\"";
    let folder = folder(&[("part.omq", part), ("talk.omq", talk)]);
    let shown = omq_in(folder.path(), &["demo", "talk.omq"], "").out;
    let hidden = omq_in(folder.path(), &["demo", "talk.omq", "--hide-answers"], "").out;
    for answer in ["Minimal rewriting", "you miss", "whether yes"] {
        assert!(
            shown.contains(answer) && !hidden.contains(answer),
            "{answer}: {hidden}"
        );
    }
    assert!(
        hidden.contains("Who is it?") && hidden.contains("Is it so?"),
        "{hidden}"
    );
}

#[test]
fn a_saved_sheet_does_not_show_a_verdict() {
    let folder = folder(&[]);
    let folder = folder.path();
    run(
        folder,
        "example first; exercise E = whether (contain Q u); exercise F = whether (terminates O); save \"s.omq\"",
    );
    let saved = read(folder, "s.omq").unwrap();
    assert!(
        !saved
            .split_whitespace()
            .any(|word| ["yes", "no"].contains(&word)),
        "{saved}"
    );
    run(
        folder,
        "load \"s.omq\"; expect yes answer E yes; expect no answer F yes",
    );
}
