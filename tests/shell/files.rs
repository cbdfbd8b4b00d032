//! Session files as people save them, and saves that fail.

use std::fs;

use super::{folder, omq, omq_in};

#[test]
fn line_ends_and_encodings_do_not_matter() {
    let text = "# Café\ndatabase D { A(é).\n A(b). }\nquery q(x) :- A(x)\n | B(x).\nshow D; show q\n";
    let plain = omq(&["run", "-"], text).out;
    let variants: [Vec<u8>; 5] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ];
    for variant in variants {
        assert_eq!(omq(&["run", "-"], variant).out, plain);
    }
}

#[test]
fn a_path_is_relative_to_its_file() {
    let folder = folder(&[("sub/a.omq", "load \"b.omq\"\nsave \"c.omq\""), ("sub/b.omq", "schema S { }")]);
    assert_eq!(omq_in(folder.path(), &["run", "sub/a.omq"], "").status, 0);
    assert!(folder.path().join("sub/c.omq").exists());
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = folder(&[("work.omq", "old")]);
    let path = folder.path().join("work.omq");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let ran = omq_in(folder.path(), &["run", "-"], "save \"work.omq\"");
    assert!(ran.status == 2 && ran.err.contains("read-only"));
    assert_eq!(fs::read_to_string(path).unwrap(), "old");
}

/// A limit on file size makes a write fail half way, as a full disk does, or kills the process there.
#[cfg(unix)]
#[test]
fn a_save_that_fails_or_is_killed_leaves_the_old_file_whole() {
    let facts: String = (0..5000).map(|n| format!("A(c{n}). ")).collect();
    let folder = folder(&[("work.omq", "old"), ("big.omq", &format!("database D {{ {facts} }}\nsave \"work.omq\""))]);
    let limited = |trap: &str| {
        let script = format!("{trap} ulimit -c 0; ulimit -f 8; exec \"$0\" run big.omq");
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_omq")]).current_dir(folder.path()).output().unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("work.omq")).unwrap(), "old");
        output
    };
    let failed = limited("trap '' XFSZ;");
    assert_eq!(failed.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&failed.stderr).contains("cannot write work.omq"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "the draft is removed");
    assert!(!limited("").status.success());
}

/// The file has every kind of object, as the first release saved it. It must never be regenerated.
#[test]
fn a_session_of_format_1_still_loads() {
    let folder = folder(&[("old.omq", include_str!("format-1.omq"))]);
    let checks =
        "load \"old.omq\"; expect 16 list; expect 6 show C; step X all; expect yes equiv Q X; expect yes answer E r
        expect yes conditions L; expect no empty M; expect yes tile Chess; expect 0 eval Weaker witness";
    let ran = omq_in(folder.path(), &["run", "-"], checks);
    assert_eq!((ran.status, &*ran.err), (0, ""));
}
