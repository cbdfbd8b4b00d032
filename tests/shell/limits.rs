//! Very large and very deep input: it works, or is refused in a few lines.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::{folder, omq, omq_in, report};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn refusal(text: &str) -> String {
    let ran = omq(&["run", "-"], text);
    assert_eq!(ran.status, 2);
    assert!(
        ran.err.len() < 1200,
        "the message has {} bytes",
        ran.err.len()
    );
    ran.err
}

#[test]
fn a_million_open_brackets_are_refused() {
    for (start, bracket) in [
        ("", "("),
        ("ontology O ", "{"),
        ("ontology O { ", "("),
        ("show ", "["),
        ("database D { ", "<"),
    ] {
        refusal(&(start.to_owned() + &bracket.repeat(1_000_000)));
    }
    refusal(&"expect yes ".repeat(200_000));
    refusal(&"assume yes expect yes ".repeat(100_000));
    refusal(&("search 1..2 { ".repeat(50_000) + &"}".repeat(50_000)));
}

#[test]
fn an_error_on_a_megabyte_line_shows_the_part_that_matters() {
    let facts = joined(100_000, " ", |n| format!("A(c{n})."));
    assert!(
        refusal(&format!("database D {{ {facts} B(?oops). {facts} }}"))
            .contains("A(c99999). B(?oops). A(c0).")
    );
    let word = "w".repeat(1_000_000);
    for start in [
        "",
        "show ",
        "help ",
        "set ",
        "set rows ",
        "example ",
        "format ",
        "expect ",
        "database D { A(\"",
    ] {
        refusal(&format!("{start}{word}"));
    }
    refusal(&format!("load \"{word}\""));
    refusal(&format!("save \"{word}\""));
}

#[test]
fn arity_joins_and_load_depth_have_stated_limits() {
    let atom = |arity| {
        format!(
            "database D {{ A({}). }}",
            joined(arity, ",", |n| n.to_string())
        )
    };
    assert_eq!(omq(&["run", "-"], atom(10_000)).status, 0);
    assert!(refusal(&atom(10_001)).contains("limit"));
    assert!(
        refusal(&format!(
            "ontology O {{ A -> B. }}{}",
            "\nontology O = O + O".repeat(40)
        ))
        .contains("limit")
    );
    let chain: Vec<_> = (0..70)
        .map(|n| (format!("{n}.omq"), format!("load \"{}.omq\"", n + 1)))
        .collect();
    let folder = folder(
        &chain
            .iter()
            .map(|(name, text)| (&**name, &**text))
            .collect::<Vec<_>>(),
    );
    assert!(
        omq_in(folder.path(), &["run", "0.omq"], "")
            .err
            .contains("more than 64 deep")
    );
}

#[test]
fn work_on_100_000_atoms_ends_within_a_budget_of_steps() {
    let body = joined(100_000, ", ", |n| format!("R(x{n},x{})", n + 1));
    let text = format!(
        "set timeout none\nset work 1000000\nontology O {{ {body} -> G(x0). G(x) -> exists y. R(x,y). }}\n\
        query long(x0) :- {body}\nexpect not sticky classify O\nsquid long\nexpect unknown rewrite (*, O, q(x) :- G(x))"
    );
    let ran = omq(&["run", "-"], text);
    assert_eq!((ran.status, &*ran.err), (0, ""));
}

#[test]
fn a_rule_of_50_000_atoms_and_50_000_rules_are_read_and_saved() {
    let body = joined(50_000, ", ", |n| format!("R(x{n},x{})", n + 1));
    let chain = joined(50_000, "\n", |n| format!("A{n}(x) -> A{}(x).", n + 1));
    let text = format!(
        "set timeout none\nontology Long {{ {body} -> G(x0). }}\nontology Chain {{ {chain} }}\nshow Long\nsave \"big.omq\"\n\
        drop Long, Chain\nload \"big.omq\"\nexpect 1 show Long\nexpect 50000 show Chain"
    );
    let ran = omq(&["run", "-"], text);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    assert!(ran.out.len() < 1_000_000);
}

/// A host that counts how often it is asked about an interrupt: once for every so many steps, of reading too.
struct Meter(Arc<AtomicUsize>);

impl omq::Host for Meter {
    fn interrupted(&self) -> bool {
        self.0.fetch_add(1, Ordering::Relaxed);
        false
    }

    fn write(&self, _: &std::path::Path, _: &[u8]) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_work_on_long_rules_grows_with_their_length_and_no_faster() {
    let work = |size: usize, command: &str| {
        let body = joined(size, ", ", |n| format!("A{n}(x)"));
        let path = joined(size, ", ", |n| format!("R(x{n},x{})", n + 1));
        let chain = joined(size, " ", |n| format!("A{n}(x) -> A{}(x).", n + 1));
        let text = command
            .replace("BODY", &body)
            .replace("PATH", &path)
            .replace("CHAIN", &chain);
        let (polls, last) = (Arc::new(AtomicUsize::new(0)), format!("A{size}(x)"));
        let outcomes = omq::Session::with_host(Meter(polls.clone()))
            .run(&text.replace("LAST", &last))
            .unwrap();
        assert!(
            outcomes
                .iter()
                .all(|outcome| outcome.verdict() != Some(omq::Verdict::Unknown)),
            "{command}"
        );
        polls.load(Ordering::Relaxed)
    };
    for command in [
        "ontology Long { PATH -> G(x0). }; save \"long.omq\"",
        "ontology Many { CHAIN }; save \"many.omq\"",
        "expect not sticky classify { PATH -> G(x0). }",
        "expect 1 eval (*, { CHAIN }, q(x) :- LAST) { A0(a). } by chase",
        "expect 2 rewrite (*, { BODY -> G(x). }, q(x) :- G(x))",
    ] {
        let (small, large) = (work(4000, command), work(16_000, command));
        assert!(
            2 * small < large && large < 6 * small,
            "{command}: {small}, and then {large}"
        );
    }
}

/// `Old` has every other link of a chain of classes, and `New` has them all.
fn chains(length: usize) -> String {
    let link = |n: usize| format!("C{}(x) -> C{n}(x).", n + 1);
    let old = joined(length / 2, " ", |n| link(2 * n));
    let new = joined(length - 1, " ", link);
    format!("ontology Old {{ {old} }}; ontology New {{ {new} }}")
}

#[test]
fn the_work_on_a_deep_hierarchy_grows_with_the_subsumptions_that_change() {
    let [small, large] = [100, 400].map(|length| {
        let polls = Arc::new(AtomicUsize::new(0));
        let mut session = omq::Session::with_host(Meter(polls.clone()));
        let text = chains(length) + "; diff Old New failing on equivalence";
        let shown = report(&mut session, &text);
        assert!(shown.contains("+ C2 SubClassOf C1"), "{shown}");
        polls.load(Ordering::Relaxed)
    });
    assert!(large <= 20 * small, "{small}, and then {large}");
}

/// A host whose clock goes on by ten milliseconds whenever it is read.
struct Hurried(Arc<AtomicUsize>);

impl omq::Host for Hurried {
    fn now(&self) -> Duration {
        Duration::from_millis(10) * self.0.fetch_add(1, Ordering::Relaxed) as u32
    }
}

#[test]
fn a_diff_that_runs_out_of_time_in_any_part_ends_within_a_second_and_says_so() {
    let (readings, length) = (Arc::new(AtomicUsize::new(0)), 120);
    let mut session = omq::Session::with_host(Hurried(readings.clone()));
    report(
        &mut session,
        &format!("set timeout none; {}", chains(length)),
    );
    let is_complete = |seconds: &usize| {
        report(&mut session, &format!("set timeout {seconds}"));
        let start = readings.load(Ordering::Relaxed);
        let outcome = session.run("diff Old New quick").unwrap().remove(0);
        assert!(readings.load(Ordering::Relaxed) - start <= 100 * (seconds + 1));
        assert_ne!(outcome.verdict(), Some(omq::Verdict::Yes));
        let line: serde_json::Value = serde_json::from_str(&outcome.json().unwrap()).unwrap();
        line["subsumptions_complete"] == true
            && line["reason"]
                .as_str()
                .unwrap()
                .contains("7,080 subsumptions gained")
    };
    assert!((1..30).find(is_complete).is_some_and(|seconds| seconds > 1));
}

#[test]
fn a_tree_of_classes_that_there_is_no_time_for_is_left_out() {
    let readings = Arc::new(AtomicUsize::new(0));
    let mut session = omq::Session::with_host(Hurried(readings.clone()));
    report(&mut session, &format!("set timeout none; {}", chains(500)));
    let is_left_out = |seconds: &usize| {
        let start = readings.load(Ordering::Relaxed);
        let shown = report(
            &mut session,
            &format!("set timeout {seconds}; hierarchy New"),
        );
        assert!(readings.load(Ordering::Relaxed) - start <= 100 * (seconds + 1));
        shown.contains("The tree is left out, since the time budget is spent")
    };
    assert!([2, 8, 32].into_iter().find(is_left_out).is_some());
}

#[test]
fn reading_obeys_the_memory_budget() {
    let facts = joined(1_000_000, " ", |n| format!("A({n})."));
    assert!(refusal(&format!("set memory 1\ndatabase D {{ {facts} }}")).contains("memory budget"));
}

fn cross_product() -> String {
    let (head, body) = (
        joined(12, ",", |n| format!("x{n}")),
        joined(12, ", ", |n| format!("A(x{n})")),
    );
    format!(
        "database D {{ {} }}\nquery q({head}) :- {body}\n",
        joined(40, " ", |n| format!("A({n})."))
    )
}

#[test]
fn a_twelve_way_cross_product_is_incomplete() {
    let ran = omq(
        &["run", "--json", "-"],
        cross_product() + "set work 10000; expect unknown eval q D",
    );
    let line: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert!(line["complete"] == false && line["answers"][0].as_array().unwrap().len() == 12);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_ends_a_command_and_not_the_process() {
    let folder = folder(&[(
        "cross.omq",
        &(cross_product() + "set timeout none; expect unknown eval q D count"),
    )]);
    let script = "ulimit -v 600000; RAYON_NUM_THREADS=2 exec \"$0\" run cross.omq";
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_omq")])
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stdout).contains("too little memory")
    );
}

#[test]
fn trees_and_constructions_take_100_000_facts() {
    let path = joined(100_000, " ", |n| format!("R(c{n},c{}).", n + 1));
    let text = format!(
        "set timeout none\ndatabase D {{ {path} }}\nexpect 1 decompose D\nencode D as L\nexpect yes conditions L\n\
         expect 100000 decode L\nconstruct K = containment p() :- R(x,y) D\nlatex show K_left_schema"
    );
    let ran = omq(&["run", "-"], text);
    assert_eq!((ran.status, &*ran.err), (0, ""));
}
