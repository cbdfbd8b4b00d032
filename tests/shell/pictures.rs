//! Pictures and handouts. `.ci/handouts` gives the same files to a browser and to LaTeX.

use std::fs;
use std::path::Path;

use omq::Session;

use super::{folder, omq_in, quoted, report};

const PICTURES: &str = include_str!("../handouts/pictures.omq");
const NAMES: &str = include_str!("../handouts/names.omq");

/// What `statement to "FILE"` writes.
fn written(session: &mut Session, statement: &str, extension: &str) -> String {
    let scratch = folder(&[]);
    let path = scratch.path().join("out").with_extension(extension);
    report(session, &format!("{statement} to {}", quoted(&path)));
    fs::read_to_string(path).unwrap()
}

fn handout(text: &str, output: &str) -> String {
    let scratch = folder(&[("talk.omq", text)]);
    let ran = omq_in(scratch.path(), &["handout", "talk.omq", "-o", output], "");
    assert_eq!(ran.status, 0, "{}", ran.err);
    fs::read_to_string(scratch.path().join(output)).unwrap()
}

#[test]
fn every_kind_of_picture() {
    let (mut session, mut drawn) = (Session::new(), String::new());
    for line in PICTURES.lines() {
        match line.starts_with("draw ") {
            true => drawn += &format!("// {line}\n{}", written(&mut session, line, "dot")),
            false => drop(report(&mut session, line)),
        }
    }
    insta::assert_snapshot!(drawn);
}

#[test]
fn the_picture_in_the_manual_is_current() {
    let mut session = Session::new();
    report(&mut session, include_str!("../../sessions/guarded.omq"));
    let (path, svg) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/forest.svg"),
        written(&mut session, "draw forest O D", "svg"),
    );
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &svg).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == svg,
        "UPDATE_DOCS=1 redraws docs/forest.svg"
    );
}

#[test]
fn a_large_graph_is_cut_and_says_so() {
    let mut session = Session::new();
    let path: String = (0..99).map(|at| format!("R({at},{}). ", at + 1)).collect();
    report(&mut session, &format!("database D {{ {path} }}"));
    let cut = "Cut to 40 of 100 nodes, with 60 edges left out.";
    assert!(
        report(&mut session, "draw D").contains(cut)
            && written(&mut session, "draw D", "svg").contains(cut)
    );
    assert!(!written(&mut session, "draw D limit 100", "svg").contains("Cut"));
}

#[test]
fn what_cannot_be_drawn_is_an_error() {
    let mut session = Session::new();
    report(
        &mut session,
        "example first; tiling Stuck { exponent 1. tiles 1. }",
    );
    for (statement, fault) in [
        ("draw", "expected `hom`"),
        ("draw S", "`S` is a schema"),
        ("draw Stuck", "has no solution"),
        ("draw hom { R(a,b). } D", "nothing to draw; no"),
        ("draw terminates O without 1", "nothing to draw; yes"),
        ("draw squid Q", "a list has no picture"),
        ("draw D limit 0", "from 1 to 200"),
        ("draw D to \"d.png\"", "ends in .svg"),
        ("latex O to \"o.omq\"", "ends in .tex"),
        ("latex latex O", "runs other commands"),
    ] {
        let error = session.run(statement).unwrap_err().to_string();
        assert!(error.contains(fault), "{statement}: {error}");
    }
}

#[test]
fn names_stay_text() {
    let page = handout(NAMES, "talk.html");
    assert!(
        page.contains("<title>Names with &lt;b&gt;, &amp;amp;, a_b and \\end{document}</title>")
    );
    assert!(
        page.contains(r#">"a_b &amp; \\c"</text>"#)
            && !page.contains("<script")
            && !page.contains("<!--")
    );
    let document = handout(NAMES, "talk.tex");
    assert!(document.matches("\\end{document}").count() == 1 && !document.contains("\\input{"));
    let mut session = Session::new();
    report(&mut session, NAMES);
    assert!(written(&mut session, "draw D_1", "dot").contains(r#"\"a_b &amp; \\\\c\""#));
    let files = ["latex O_1", "latex eval (*, O_1, q_1) D_1"]
        .map(|statement| written(&mut session, statement, "tex"));
    insta::assert_snapshot!(files.concat());
}

#[test]
fn a_lesson_makes_a_handout_and_a_failing_session_makes_none() {
    let scratch = folder(&[("wrong.omq", "example first\nexpect no contain Q Q")]);
    assert_eq!(
        omq_in(
            scratch.path(),
            &["handout", "guarded", "-o", "page.html"],
            ""
        )
        .status,
        0
    );
    let page = fs::read_to_string(scratch.path().join("page.html")).unwrap();
    assert!(page.contains("<h1>Guardedness, forests and squids</h1>") && page.contains("<table>"));
    assert_eq!(page.matches("<svg ").count(), 2);
    assert_eq!(
        omq_in(
            scratch.path(),
            &["handout", "wrong.omq", "-o", "wrong.html"],
            ""
        )
        .status,
        1
    );
    assert!(!scratch.path().join("wrong.html").exists());
}
