//! What `omq diff` reads: imports, and the files of git revisions.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::review::{fields, functional};
use super::{Ran, folder, omq_in};

fn git(folder: &Path, args: &[&str]) {
    let identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ];
    assert!(
        Command::new("git")
            .args(identity)
            .args(args)
            .current_dir(folder)
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn each_git_revision_has_its_own_imports() {
    let catalog = "<catalog><uri name='http://e/upper' uri='../parts/upper.ofn'/></catalog>";
    let (main, upper) = (
        functional("Import(:upper) SubClassOf(:A :B)"),
        functional("SubClassOf(:B :C)"),
    );
    let folder = folder(&[
        ("src/o.ofn", &main),
        ("src/catalog-v001.xml", catalog),
        ("parts/upper.ofn", &upper),
    ]);
    let root = folder.path();
    git(root, &["init"]);
    for upper in [&upper, &functional("Declaration(Class(:C))")] {
        std::fs::write(root.join("parts/upper.ofn"), upper).unwrap();
        git(root, &["add", "."]);
        git(root, &["commit", "-m", "edit"]);
    }
    std::fs::remove_dir_all(root.join("parts")).unwrap();
    let run = |at: &str, args: &[&str]| {
        omq_in(
            &root.join(at),
            &[&["diff", "--json", "--git"], args].concat(),
            "",
        )
    };
    for ran in [
        run(".", &["src/o.ofn", "HEAD~", "HEAD"]),
        run("src", &["o.ofn", "HEAD~", "HEAD"]),
    ] {
        assert_eq!(
            fields(&ran)["lost_subsumptions"],
            json!([["A", "C"], ["B", "C"]])
        );
    }
    assert_eq!(
        run(".", &["src/o.ofn", "HEAD~", "HEAD", "--no-imports"]).status,
        0
    );
    for (args, cause) in [
        (["src/o.ofn", "none", "HEAD"], "the revision none"),
        (["p.ofn", "HEAD", "HEAD"], "no such file"),
    ] {
        let ran = run(".", &args);
        assert!(ran.status == 2 && ran.err.contains(cause), "{}", ran.err);
    }
}

fn catalog(uri: &str) -> String {
    format!("<catalog><uri name='http://e/upper' uri='{uri}'/></catalog>")
}

/// Writes these files and commits all, in a repository that is made if it is new.
fn commit(root: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        std::fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        std::fs::write(root.join(name), text).unwrap();
    }
    git(root, &["init"]);
    git(root, &["add", "-A"]);
    git(root, &["commit", "-m", "edit"]);
}

fn last_commit(within: &Path, path: &str) -> Ran {
    omq_in(within, &["diff", "--git", path, "HEAD~", "HEAD"], "")
}

#[track_caller]
fn assert_says(ran: &Ran, status: i32, part: &str) {
    let text = format!("{}{}", ran.out, ran.err);
    assert!(
        ran.status == status && text.contains(part),
        "{}: {text}",
        ran.status
    );
}

#[test]
fn a_missing_import_leaves_the_verdict_open_unless_a_change_is_proven() {
    let main = functional("Import(:upper) SubClassOf(:A :B)");
    let folder = folder(&[
        ("a/o.ofn", &main),
        ("a/s.omq", "import owl \"o.ofn\" as O"),
        ("a/less.ofn", &functional("Import(:upper)")),
        ("b/src/deep/o.ofn", &main),
        ("b/catalog-v001.xml", &catalog("upper.ofn")),
        ("b/upper.ofn", &functional("SubClassOf(:B :C)")),
        ("other.xml", &catalog("other.ofn")),
        ("other.ofn", &functional("SubClassOf(:B :D)")),
    ]);
    let diff = |at: &str, args: &str| {
        let args = Vec::from_iter(["diff"].into_iter().chain(args.split(' ')));
        omq_in(&folder.path().join(at), &args, "")
    };
    for (args, status) in [
        ("o.ofn o.ofn --markdown", 3),
        ("s.omq s.omq", 3),
        ("o.ofn less.ofn", 1),
    ] {
        let ran = diff("a", args);
        assert!(
            ran.status == status && ran.out.contains("<http://e/upper>"),
            "{}",
            ran.out
        );
    }
    let found = fields(&diff("a", "o.ofn o.ofn --json"));
    assert_eq!(found["missing_imports"], json!(["http://e/upper"]));
    assert_says(&diff("a", "o.ofn o.ofn --no-imports"), 0, "same");
    assert_says(&diff("b/src/deep", "o.ofn o.ofn"), 0, "are equivalent");
    assert_says(&diff("a", "o.ofn o.ofn --catalog ../other.xml"), 0, "same");
    let both = "o.ofn o.ofn --catalog ../b/catalog-v001.xml --catalog ../other.xml";
    assert_says(&diff("a", both), 1, "- C(a) on");
    assert_says(&diff("a", "o.ofn o.ofn --catalog none.xml"), 2, "none.xml");
}

#[test]
fn a_revision_reads_nothing_outside_itself() {
    let folder = folder(&[
        ("private.ofn", &functional("SubClassOf(:B :Secret)")),
        ("private.csv", "Secret\n"),
    ]);
    let root = folder.path().join("repo");
    let outside = folder.path().display();
    commit(
        &root,
        &[
            ("o.ofn", &functional("SubClassOf(:A :B)")),
            ("r.rls", "A(?x) :- B(?x) ."),
        ],
    );
    for start in ["..".to_owned(), outside.to_string()] {
        let table = format!("@import B :- csv{{resource=\"{start}/private.csv\"}} .");
        commit(
            &root,
            &[
                ("o.ofn", &functional("Import(:upper) SubClassOf(:A :B)")),
                (
                    "catalog-v001.xml",
                    &catalog(&format!("{start}/private.ofn")),
                ),
                ("r.rls", &table),
            ],
        );
        let [owl, rls] = ["o.ofn", "r.rls"].map(|file| last_commit(&root, file));
        assert_says(&owl, 3, "1 import not found");
        assert_says(&rls, 2, "outside the repository");
        assert!(!(owl.out + &rls.out).contains("Secret"));
    }
}

#[cfg(unix)]
#[test]
fn links_and_submodules_are_followed_as_each_revision_has_them() {
    use std::os::unix::fs::symlink;
    let folder = folder(&[]);
    let root = folder.path().join("repo");
    let main = functional("Import(:upper) SubClassOf(:A :B)");
    commit(
        &root.join("sub"),
        &[("upper.ofn", &functional("SubClassOf(:B :C)"))],
    );
    symlink("sub", root.join("imports")).unwrap();
    symlink("real/o.ofn", root.join("o.ofn")).unwrap();
    symlink("repo", folder.path().join("link")).unwrap();
    commit(
        &root,
        &[
            ("real/o.ofn", &main),
            ("catalog-v001.xml", &catalog("imports/upper.ofn")),
        ],
    );
    commit(
        &root.join("sub"),
        &[("upper.ofn", &functional("SubClassOf(:B :D)"))],
    );
    commit(&root.join("sub"), &[("README", "")]);
    commit(&root, &[]);
    let linked = folder.path().join("link/o.ofn").display().to_string();
    for (within, path) in [
        (&*root, "o.ofn"),
        (&root, &linked),
        (&root, "sub/upper.ofn"),
        (folder.path(), "link/real/o.ofn"),
    ] {
        assert_says(&last_commit(within, path), 1, "- C(a) on");
    }
    git(folder.path(), &["clone", "--bare", "repo", "bare"]);
    assert_says(
        &last_commit(&folder.path().join("bare"), "o.ofn"),
        3,
        "<http://e/upper>",
    );
}

#[test]
fn a_file_may_be_new_renamed_deleted_or_in_another_work_tree() {
    let folder = folder(&[]);
    let root = folder.path().join("repo");
    let axioms: String = (0..20).map(|n| format!("SubClassOf(:A{n} :B)\n")).collect();
    commit(&root, &[("README", "")]);
    commit(&root, &[("a.ofn", &functional(&axioms))]);
    assert_says(
        &last_commit(&root, "a.ofn"),
        0,
        "Old is empty, as HEAD~ has no such file",
    );
    git(&root, &["rm", "a.ofn"]);
    commit(
        &root,
        &[(
            "src/o.ofn",
            &functional(&format!("{axioms}SubClassOf(:A1 :A2)")),
        )],
    );
    assert_says(&last_commit(&root, "src/o.ofn"), 1, "Old is a.ofn in HEAD~");
    assert_says(&last_commit(&root, "a.ofn"), 1, "New is src/o.ofn in HEAD");
    git(&root, &["worktree", "add", "../other"]);
    git(&root, &["rm", "src/o.ofn"]);
    commit(
        &root,
        &[(
            "big.owl",
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
        )],
    );
    assert_says(&last_commit(&root, "src/o.ofn"), 1, "New is empty");
    assert_says(
        &last_commit(&root, "../other/src/o.ofn"),
        1,
        "+ A1 SubClassOf A2",
    );
    assert_says(&last_commit(&root, "big.owl"), 2, "a pointer of Git LFS");
}

#[cfg(unix)]
#[test]
fn the_timeout_ends_a_git_that_does_not_answer() {
    use std::os::unix::fs::PermissionsExt;

    let folder = folder(&[("bin/git", "#!/bin/sh\nexec /bin/sleep 600\n")]);
    let bin = folder.path().join("bin");
    std::fs::set_permissions(bin.join("git"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let args = [
        "diff",
        "--timeout",
        "0.1",
        "--git",
        "o.ofn",
        "HEAD~",
        "HEAD",
    ];
    let mut omq = super::command(folder.path(), &args);
    let output = omq.env("PATH", bin).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("the time budget is spent"));
}
