//! `hierarchy`, `why` and `omq diff` as the maintainer of an ontology uses them.

use serde_json::Value;

use super::{Ran, folder, omq_in};

const OLD: &str = include_str!("../../docs/clinic/organs-old.obo");
const NEW: &str = include_str!("../../docs/clinic/organs-new.obo");

pub fn functional(axioms: &str) -> String {
    format!("Prefix(:=<http://e/>) Ontology({axioms})")
}

fn diff(old: &str, new: &str, flags: &[&str]) -> Ran {
    let folder = folder(&[
        ("old", old),
        ("new", new),
        ("q.rq", "SELECT ?x { ?x :part_of [ a :O_3 ] }"),
    ]);
    omq_in(
        folder.path(),
        &[&["diff", "old", "new"], flags].concat(),
        "",
    )
}

pub fn fields(ran: &Ran) -> Value {
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}{}", ran.out, ran.err))
}

#[test]
fn a_hierarchy_and_its_reasons() {
    let text = "import owl \"o\" as O\nhierarchy O\nhierarchy O around \"finger\"\nwhy O O_8\nwhy O O_9 O_1\nwhy O O_1 O_9";
    insta::assert_snapshot!(omq_in(folder(&[("o", NEW)]).path(), &["run", "-"], text).out);
}

#[test]
fn a_report_for_the_terminal_and_for_a_pull_request() {
    let (text, markdown) = (
        diff(OLD, NEW, &["--queries", "q.rq"]),
        diff(OLD, NEW, &["--markdown"]),
    );
    assert_eq!((text.status, markdown.status, &*text.err), (1, 1, ""));
    insta::assert_snapshot!(text.out + &markdown.out);
}

#[test]
fn a_renamed_class_is_one_entry() {
    let version = |name: &str| {
        let below: String = (0..300)
            .map(|n| format!("SubClassOf(:C{n} :{name}) SubClassOf(:D{n} :C{n}) "))
            .collect();
        functional(&format!("{below} SubClassOf(:{name} :Top)"))
    };
    let (old, new) = (version("Before"), version("After"));
    assert_eq!(
        fields(&diff(&old, &new, &["--json"]))["lost_subsumptions"]
            .as_array()
            .unwrap()
            .len(),
        601
    );
    insta::assert_snapshot!(diff(&old, &new, &[]).out);
}

#[test]
fn the_status_follows_from_what_is_proven() {
    let some = |filler: &str| {
        format!("SubClassOf(:A ObjectSomeValuesFrom(:r :{filler})) SubClassOf(:B :C)")
    };
    for (old, new, flags, status) in [
        (some("B"), some("C"), &[][..], 1),
        (
            some("B"),
            some("B") + "SubClassOf(:New :A)",
            &["--strict"],
            1,
        ),
        (some("B"), some("B") + &some("C"), &["--strict"], 0),
        (some("B"), some("B") + "SubClassOf(:New :A)", &[], 0),
        (some("B"), some("B") + "SubClassOf(:r :A)", &[], 0),
        (
            some("B"),
            some("B") + "SubClassOf(:New owl:Nothing)",
            &[],
            1,
        ),
        (
            some("B"),
            some("B") + "FunctionalObjectProperty(:r)",
            &[],
            1,
        ),
        (
            some("B") + "ClassAssertion(:B :b)",
            some("B") + "ClassAssertion(:C :b)",
            &[],
            1,
        ),
        (
            some("B") + "ClassAssertion(:B :b)",
            some("B") + "ClassAssertion(:B :b) ClassAssertion(:C :b)",
            &[],
            0,
        ),
        (
            some("B") + "SubClassOf(:X1 :X2)",
            some("B"),
            &["--quick"],
            1,
        ),
        (
            some("B") + "SubClassOf(:X1 :X2)",
            some("B"),
            &["--namespace", "A", "--namespace", "http://e/B"],
            0,
        ),
        (some("B"), some("B"), &["--namespace", "Z"], 2),
    ] {
        let ran = diff(&functional(&old), &functional(&new), flags);
        assert_eq!(
            ran.status, status,
            "{old} / {new} {flags:?}\n{}{}",
            ran.out, ran.err
        );
    }
    let ran = diff(&functional(&some("B")), &functional(&some("C")), &[]);
    assert!(
        ran.out.contains("q(x) :- r(x,y), B(y)") && ran.out.contains("only Old has the answer"),
        "{}",
        ran.out
    );
}

#[test]
fn hints_name_flags_and_labels_stay_text() {
    let label = "AnnotationAssertion(rdfs:label :B \"``@all | <img src=x> [a](b)\n# #1\")";
    let many: String = (0..100).map(|n| format!("SubClassOf(:A{n} :B) ")).collect();
    let (old, new) = (
        functional(&format!("{label} {many} SubClassOf(:B :C)")),
        functional("SubClassOf(:B :C)"),
    );
    let ran = diff(&old, &new, &["--markdown"]);
    assert!(
        ran.out.contains("--all") && !ran.out.contains("set rows"),
        "{}",
        ran.out
    );
    for line in ran.out.lines().filter(|line| line.contains("@all")) {
        assert!(
            line.split("```")
                .step_by(2)
                .all(|outside| !outside.contains(['@', '<', '#'])),
            "{line}"
        );
    }
    assert!(diff(&old, &new, &["--all"]).out.contains("A99"));
}

#[test]
fn a_swrl_rule_gives_no_subsumption_whatever_else_there_is() {
    let rule = "DLSafeRule(Body(ObjectPropertyAtom(:r Variable(:x) Variable(:y)) ObjectPropertyAtom(:r Variable(:x) Variable(:z)) \
        ObjectPropertyAtom(:s Variable(:y) Variable(:w)) ObjectPropertyAtom(:s Variable(:z) Variable(:w)) \
        ClassAtom(:B Variable(:y))) Head(ObjectPropertyAtom(:t Variable(:x) Variable(:w))))";
    let axioms = "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:B ObjectSomeValuesFrom(:s :C)) ObjectPropertyDomain(:t :D)";
    for padding in [0, 700] {
        let more: String = (0..padding)
            .map(|n| format!("SubClassOf(:P{n} :Q) "))
            .collect();
        let folder = folder(&[("o", &functional(&format!("{rule} {axioms} {more}")))]);
        let found = fields(&omq_in(
            folder.path(),
            &["run", "--json", "-"],
            "import owl \"o\" as O; hierarchy O",
        ));
        assert_eq!(found["subsumptions"].as_array().unwrap().len(), padding);
    }
}

#[test]
fn ten_thousand_assertions_are_each_judged() {
    let version = |assertion: &dyn Fn(usize) -> String| {
        let assertions: String = (0..10_000).map(assertion).collect();
        functional(&format!(
            "SubClassOf(:A :B) SubObjectPropertyOf(:r :s) {assertions}"
        ))
    };
    let class = |name: &str, n| format!("ClassAssertion(:{name} :i{n}) ");
    let edge = |name: &str, n| format!("ObjectPropertyAssertion(:{name} :i{n} :j{n}) ");
    let lean = version(&|n| class("A", n) + &edge("r", n));
    let full = version(&|n| class("A", n) + &class("B", n) + &edge("r", n) + &edge("s", n));
    let stray = full.replace(":s :i9999 :j9999", ":s :j9999 :i9999");
    for (old, status) in [(full, 0), (stray, 1)] {
        let ran = diff(&old, &lean, &["--timeout", "none"]);
        assert_eq!(ran.status, status, "{}", ran.out);
    }
}

#[test]
fn a_class_that_the_old_version_has_is_not_new() {
    for (old, is_new) in [
        ("", true),
        ("Declaration(Class(:A))", false),
        ("ClassAssertion(:A :a)", false),
    ] {
        let old = format!("{old} SubClassOf(:B :C)");
        let out = diff(
            &functional(&old),
            &functional(&format!("{old} SubClassOf(:A :B)")),
            &[],
        )
        .out;
        assert_eq!(out.contains("A is new"), is_new, "{out}");
        assert_eq!(out.contains("New classes"), is_new, "{out}");
    }
}
