//! Session files as people save them, and saves that fail.

use std::fs;

use super::{folder, omq, omq_in};

#[test]
fn line_ends_and_encodings_do_not_matter() {
    let text =
        "# Café\ndatabase D { A(é).\n A(b). }\nquery q(x) :- A(x)\n | B(x).\nshow D; show q\n";
    let plain = omq(&["run", "-"], text).out;
    let variants: [Vec<u8>; 5] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        text.replacen('\n', "\r", 1).into(),
    ];
    for variant in variants {
        assert_eq!(omq(&["run", "-"], variant).out, plain);
    }
}

#[test]
fn a_path_is_relative_to_its_file() {
    let folder = folder(&[
        ("sub/a.omq", "load \"b.omq\"\nsave \"c.omq\""),
        ("sub/b.omq", "schema S { }"),
    ]);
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
    let folder = folder(&[
        ("work.omq", "old"),
        (
            "big.omq",
            &format!("database D {{ {facts} }}\nsave \"work.omq\""),
        ),
    ]);
    let limited = |trap: &str| {
        let script = format!("{trap} ulimit -c 0; ulimit -f 8; exec \"$0\" run big.omq");
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_omq")])
            .current_dir(folder.path())
            .output()
            .unwrap();
        assert_eq!(
            fs::read_to_string(folder.path().join("work.omq")).unwrap(),
            "old"
        );
        output
    };
    let failed = limited("trap '' XFSZ;");
    assert_eq!(failed.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&failed.stderr).contains("cannot write work.omq"));
    assert_eq!(
        fs::read_dir(folder.path()).unwrap().count(),
        2,
        "the draft is removed"
    );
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

/// The file has the kinds of object that came with 0.2.0, as that release saved it. It must never be regenerated.
#[test]
fn a_session_with_egds_axioms_and_exercises_still_loads() {
    let folder = folder(&[("old.omq", include_str!("format-1-dependencies.omq"))]);
    let checks = "load \"old.omq\"; expect 30 list; expect 1 eval K W; expect 5 show Merged; expect 2 show Core
        expect no consistent Keys W + { Phone(ann,12). }; expect yes entails Keys { fd Staff: E -> P. }
        expect 1 eval (*, Zoo, h(x) :- Hunter(x)) Zoo_data by chase; expect unknown why Zoo Lion Tame
        expect 0 eval (*, Zoo, h(y) :- age(x,y), tag(x,y)) Zoo_data by chase
        expect yes entails Dl { Hand ⊑ ∃in.⊤. }; expect yes hom Frozen freeze q; expect 1 ?- Pet(x)
        expect yes answer E1 { (ann,lab,11) }; expect yes answer E4 { x -> x, y -> x, z -> x }; expect yes answer E7 no";
    let ran = omq_in(folder.path(), &["run", "-"], checks);
    assert_eq!((ran.status, &*ran.err), (0, ""));
}

/// Before 0.3.0, `save` wrote these names as it did any other.
#[test]
fn a_session_with_objects_that_are_named_like_keywords_still_loads() {
    for name in ["freeze", "on"] {
        let databases = format!(
            "database {name} {{ R(a,_:1). }}\ndatabase D {{ R(a,b). }}
            exercise E1 = hom {name} D \"Map.\"\nexercise E2 = hom {name} {{ R(a,c). }} \"Map.\""
        );
        let ontologies = format!(
            "ontology {name} {{ A(x) -> B(x). }}
            exercise E1 = classes {name} among linear \"Which?\"\nexercise E2 = ontology {name} linear \"Write.\""
        );
        for (saved, answers) in [
            (databases, ["{ _:1 -> b }", "{ _:1 -> c }"]),
            (ontologies, ["{ linear }", "{ A(x) -> B(x). }"]),
        ] {
            let folder = folder(&[("old.omq", &format!("format 1\n{saved}\nend\n"))]);
            let [first, second] = answers;
            let checks = format!(
                "load \"old.omq\"; expect yes answer E1 {first}; expect yes answer E2 {second}"
            );
            let ran = omq_in(folder.path(), &["run", "-"], checks);
            assert_eq!((ran.status, &*ran.err), (0, ""));
        }
    }
}

#[test]
fn versions_that_import_themselves_are_refused() {
    let folder = folder(&[("a.omq", "import versions \"a.omq\" \"a.omq\"")]);
    assert!(
        omq_in(folder.path(), &["run", "a.omq"], "")
            .err
            .contains("in a cycle")
    );
}

#[test]
fn a_saved_session_has_an_end() {
    let folder = folder(&[]);
    let (path, run) = (folder.path().join("s.omq"), || {
        omq_in(folder.path(), &["run", "s.omq"], "")
    });
    omq_in(
        folder.path(),
        &["run", "-"],
        "example first; save \"s.omq\"",
    );
    let saved = fs::read_to_string(&path).unwrap();
    fs::write(&path, format!("{saved}eval Q D\n")).unwrap();
    assert!(run().out.contains("2 answers") && run().err.is_empty());
    fs::write(&path, &saved[..saved.find("query").unwrap()]).unwrap();
    assert!(run().err.contains("cut short"));
}

#[test]
fn what_save_did_not_write_is_never_lost() {
    let folder = folder(&[("mine.omq", "# my notes"), ("mine.omq.bak", "older")]);
    let (run, read) = (
        |text| omq_in(folder.path(), &["run", "-"], text),
        |name| fs::read_to_string(folder.path().join(name)).ok(),
    );
    assert_eq!(run("example first; export sql Q to \"mine.omq\"").status, 2);
    assert!(
        run("save \"mine.omq\"; save \"mine.omq\"")
            .err
            .contains("mine.omq.bak2")
    );
    assert_eq!(
        ["mine.omq.bak", "mine.omq.bak2", "mine.omq.bak3"].map(read),
        [Some("older".into()), Some("# my notes".into()), None]
    );
}

#[test]
fn a_search_writes_no_file_even_through_load() {
    let folder = folder(&[("inner.omq", "save \"out.omq\"")]);
    let ran = omq_in(
        folder.path(),
        &["run", "-"],
        "search 1..2 { load \"inner.omq\"; expect 0 list }",
    );
    assert!(
        ran.err.contains("cannot write a file") && !folder.path().join("out.omq").exists(),
        "{}",
        ran.err
    );
}

#[cfg(unix)]
#[test]
fn a_file_that_never_ends_obeys_the_timeout() {
    let folder = folder(&[]);
    assert!(
        std::process::Command::new("mkfifo")
            .arg(folder.path().join("pipe"))
            .status()
            .unwrap()
            .success()
    );
    let ran = omq_in(
        folder.path(),
        &["run", "--timeout", "0.1", "-"],
        "load \"pipe\"",
    );
    assert!(
        ran.status == 2 && ran.err.contains("pipe was not read to its end"),
        "{}",
        ran.err
    );
}

/// Permissions do not bind the superuser, so the draft is also given a folder that is a file.
#[cfg(unix)]
#[test]
fn a_folder_that_takes_no_file_leaves_the_old_one_whole() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder(&[("locked/work.omq", "old")]);
    let locked = folder.path().join("locked");
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o555)).unwrap();
    let target = if fs::write(locked.join("probe"), "").is_err() {
        "locked/work.omq"
    } else {
        "locked/work.omq/new"
    };
    let ran = omq_in(folder.path(), &["run", "-"], format!("save \"{target}\""));
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o755)).unwrap();
    assert!(
        ran.status == 2 && ran.err.contains("cannot write"),
        "{}",
        ran.err
    );
    assert_eq!(fs::read_to_string(locked.join("work.omq")).unwrap(), "old");
}

#[test]
fn a_saved_session_is_kept_if_it_was_edited_or_is_anothers() {
    let folder = folder(&[]);
    let (path, kept) = (folder.path().join("s.omq"), |text| {
        omq_in(folder.path(), &["run", "-"], text)
            .err
            .contains("is kept as")
    });
    assert!(!kept(
        "example first; save \"s.omq\"; drop D; save \"s.omq\""
    ));
    assert!(!kept("load \"s.omq\"; drop u; save \"s.omq\""));
    fs::write(
        &path,
        fs::read_to_string(&path)
            .unwrap()
            .replace("omq Q", "# mine\nomq Q"),
    )
    .unwrap();
    assert!(kept("load \"s.omq\"; save \"s.omq\""));
    assert!(kept("save \"s.omq\""));
}

#[test]
fn only_an_unedited_saved_session_runs_without_a_budget() {
    let folder = folder(&[]);
    let (path, load) = (folder.path().join("s.omq"), || {
        omq_in(folder.path(), &["run", "-"], "set work 50; load \"s.omq\"")
    });
    omq_in(
        folder.path(),
        &["run", "-"],
        "example first; chase C = (O, D); step C 100; save \"s.omq\"",
    );
    let saved = fs::read_to_string(&path).unwrap();
    fs::write(&path, saved.replace('\n', "\r\n")).unwrap();
    assert_eq!(load().status, 0);
    fs::write(&path, saved.replace("step C 100", "step C all")).unwrap();
    assert!(load().err.contains("did not finish"));
}
