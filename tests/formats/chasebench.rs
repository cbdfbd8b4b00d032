use super::{Desk, assert_has, encodings};

pub const FILES: [(&str, &str); 6] = [
    (
        "b/schema/x.s-schema.txt",
        "src {\n  who : STRING,\n  unit : SYMBOL\n}\n",
    ),
    (
        "b/dependencies/x.st-tgds.txt",
        "src(?c,?C)->name (?c,?N),\n\tIn(?c,?C) .\n",
    ),
    (
        "b/dependencies/x.t-tgds.txt",
        "In(?x,Unit-0) -> Staff(?x) .\nIn(?x,\"Köln 1\") -> Staff(?x).\n",
    ),
    ("b/dependencies/x.t-egds.txt", ""),
    (
        "b/queries/first.txt",
        "q(?X1) <-\n  Staff(?X1), name(?X1,?n) .\n",
    ),
    (
        "b/data/src.csv",
        "\"X1\",Unit-0\nZoë,\"Köln 1\"\nAl,Unit-1\n",
    ),
];
const IMPORT: &str = "import chasebench \"@/b\" as B";

fn scenario() -> Desk {
    let desk = Desk::new();
    FILES.iter().for_each(|(name, text)| desk.write(name, text));
    desk
}

#[test]
fn a_scenario_is_read_in_every_encoding() {
    for form in 0..encodings("").len() {
        let mut desk = Desk::new();
        FILES
            .iter()
            .for_each(|(name, text)| desk.write(name, &encodings(text)[form].1));
        let eval = format!("{IMPORT}; eval (B_source, B, B_first) B_data");
        assert_eq!(desk.answers(&eval), ["X1", "Zoë"]);
        assert!(desk.warnings(&eval).is_empty());
    }
}

#[test]
fn errors_name_the_file() {
    for (name, text, expected) in [
        (
            "dependencies/x.t-egds.txt",
            "In(?x,?y),\n ?x = ?y -> Staff(?x) .",
            "x.t-egds.txt:2:2: an equality",
        ),
        (
            "data/src.csv",
            "a,b,c",
            "src.csv:1:1: `src` has arity 3 here, but arity 2 elsewhere",
        ),
        ("data/src.csv", "a,b\nc", "src.csv:2:1: this row has 1 cell"),
        (
            "queries/first.txt",
            "q(?y) <- Staff(?x) .",
            "first.txt:1:3: the answer variable",
        ),
        (
            "queries/first.txt",
            "q(?x) <- Staff(?x) . p(?x) <- Staff(?x) .",
            "holds one query",
        ),
    ] {
        let mut desk = scenario();
        desk.write(&format!("b/{name}"), text);
        assert_has(&desk.error(IMPORT), expected);
    }
    assert_has(
        &scenario().error("import chasebench \"@/b/data\" as B"),
        "has no folder `dependencies`",
    );
}

#[test]
fn what_is_not_read_is_named() {
    let mut desk = scenario();
    desk.write("b/data/10k/src.csv", "a,b");
    desk.write(
        "b/dependencies/x.t-egds.txt",
        "In(?x,?y), In(?x,?z) -> ?y = ?z .",
    );
    let warnings = desk.warnings(&format!("{IMPORT} without egds"));
    assert_has(&warnings[0], "10k");
    assert_has(&warnings[1], "equality (1)");
}

#[test]
fn a_size_picks_its_subfolders() {
    let mut desk = Desk::new();
    FILES[..4]
        .iter()
        .for_each(|(name, text)| desk.write(name, text));
    for (size, who) in [("10k", "Al"), ("1m", "Bo")] {
        desk.write(&format!("b/data/{size}/src.csv"), format!("{who},Unit-0"));
        desk.write(&format!("b/queries/{size}/first.txt"), FILES[4].1);
    }
    for (size, who) in [("10k", "Al"), ("\"1m\"", "Bo")] {
        assert_eq!(desk.warnings(&format!("{IMPORT} size {size}")), [""; 0]);
        assert_eq!(desk.answers("eval (B_source, B, B_first) B_data"), [who]);
    }
    assert_has(&desk.error(&format!("{IMPORT} size 5k")), "no size `5k`");
}

#[test]
fn data_that_comes_only_by_size_needs_a_size() {
    let mut desk = Desk::with("b/dependencies/d.txt", "P(?x) -> Q(?x) .");
    desk.write("b/data/10k/P.csv", "a\n");
    assert_has(
        &desk.error("import chasebench \"@/b\" as B"),
        "by size: 10k",
    );
    desk.run("import chasebench \"@/b\" as B size 10k; expect 1 show B_data");
}
