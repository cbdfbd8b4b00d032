//! `undo`, `witness` and `help`.

use omq::Session;

use super::report;

#[test]
fn undo_takes_back_changes_and_keeps_the_latest_witness() {
    let mut session = Session::new();
    report(&mut session, "schema A { }; schema B { }; witness = { P(a). }; list");
    assert_eq!(report(&mut session, "undo"), "undid: schema B { }\n");
    report(&mut session, "expect 1 list; expect 1 witness; drop witness");
    assert!(session.run("witness").is_err());
    report(&mut session, "undo; witness as W; expect 1 show W");
}

#[test]
fn a_failed_statement_changes_nothing() {
    let mut session = Session::new();
    let before = report(&mut session, "example first") + &report(&mut session, "list");
    for statement in ["drop D, nothing", "schema S { } trailing", "expect 9 drop D", "set rows 5 6"] {
        assert!(session.run(statement).is_err(), "{statement}");
    }
    assert!(before.ends_with(&report(&mut session, "list")));
    assert_eq!(report(&mut session, "undo"), "undid: example first\n");
}

#[test]
fn help_finds_commands_by_what_they_do() {
    let mut session = Session::new();
    assert!(report(&mut session, "help all").contains("take back the last change"));
    assert!(report(&mut session, "help crash").contains("recover"));
}
