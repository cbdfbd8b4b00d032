//! Nemo's and Rulewerk's rule files.

use super::{Desk, assert_has, encodings};

pub const SAMPLE: &str = r#"% Who works with whom?
@prefix ex: <http://example.org/> .
@import boss :- csv{resource = "boss.csv", ignore_headers = true, format = (any, skip, any)} .
@source desk[2]: load-tsv("desk.tsv") .
/* Some
   facts. */
ex:Intern(Zoë) . ex:Intern(_:b) . age(_:b, 19), open() .
#[name("everyone")]
boss(?x, !y), ex:Staff(!y) :- ex:Intern(?x) .
team(?x, ?y) :- boss(?x, ?z), boss(?y, ?z), desk(_, _), open() .
label(?x, "a \"b\""@en) :- boss(?x, ex:cy) .
@export team :- csv{} .
"#;

pub const FILES: [(&str, &str); 3] = [
    ("f.rls", SAMPLE),
    (
        "boss.csv",
        "who,since,boss\nann,2020,<http://example.org/cy>\nbo,2021,http://example.org/cy\n",
    ),
    ("desk.tsv", "ann\t1\n"),
];

fn desk() -> Desk {
    let desk = Desk::new();
    FILES.iter().for_each(|(name, text)| desk.write(name, text));
    desk
}

#[test]
fn a_program_with_tables_has_its_answers_however_it_is_saved() {
    for (how, bytes) in encodings(SAMPLE) {
        let mut desk = desk();
        desk.write("f.rls", bytes);
        assert_has(
            &desk.report("import rls \"@/f.rls\" as N; show N everyone"),
            "[everyone] Intern(?x) -> exists y.",
        );
        let team = desk.answers("eval q(x,y) :- team(x,y). N N_data");
        assert_eq!(
            team,
            ["Zoë|Zoë", "ann|ann", "ann|bo", "bo|ann", "bo|bo"],
            "{how}"
        );
        assert_eq!(
            desk.answers("eval q(x) :- label(x,y). N N_data"),
            ["ann", "bo"],
            "{how}"
        );
        desk.run("expect yes eval q() :- Intern(x), age(x,19). none N_data");
    }
}

#[test]
fn what_is_no_tgd_is_refused_with_its_place() {
    for (text, cause) in [
        ("p(?x) :- q(?x), ~r(?x) .", "1:17: negation"),
        ("p(#count(?x)) :- q(?x) .", "aggregates"),
        ("p(?x) :- q(?x), ?x > 3 .", "comparisons"),
        ("p(?x) :- q(?x), ?x != a .", "comparisons"),
        ("p(?x) :- q(?y), ?x = ?y + 1 .", "arithmetic"),
        ("p(?x) :- q(?y), ?x = ?z .", "neither side"),
        ("a = b .", "only in a body"),
        (
            "@import p :- tsv{resource = \"desk.tsv\", format = (int, int)} .",
            "\"ann\" in a column of type `int`",
        ),
        ("p(?x + 1) :- q(?x) .", "arithmetic"),
        ("p(f(?x)) :- q(?x) .", "function terms"),
        ("p(?x, ?y) :- q(?x) .", "`?y` is not in the body"),
        ("p(_) :- q(_) .", "`_` is not in the body"),
        ("p(!x) :- q(?x) .", "name of a variable of the body"),
        ("p(?x) :- q(?x, !y) .", "only in the head"),
        ("p(?x) .", "a fact cannot hold a variable"),
        ("p(ex:a) .", "not declared"),
        ("@parameter $x = 1 .", "`@parameter` is not supported"),
        (
            "@import p :- rdf{resource = \"a.nt\"} .",
            "`rdf` is not supported",
        ),
        (
            "@import p :- csv{resource = \"https://example.org/a.csv\"} .",
            "nothing is ever fetched",
        ),
        ("@import p :- csv{resource = \"none.csv\"} .", "cannot read"),
        (
            "@import p :- tsv{resource = \"desk.tsv\"} . q(?x) :- p(?x) .",
            "has 2 columns",
        ),
        ("/* p(a) .", "never closed"),
    ] {
        let mut desk = desk();
        desk.write("f.rls", text);
        assert_has(&desk.error("import rls \"@/f.rls\" as N"), cause);
    }
}

#[test]
fn cells_and_literals_meet_as_in_nemo() {
    let mut desk = Desk::with(
        "t.csv",
        ",\na,01\nb,+1.0\nc,\"\"\"1\"\"\"\nd,\"\"\"x y\"\"\"\ne,x y\nf,x\ng,\"\"\"x\"\"\"\n\
         h,\"\"\"x\"\"@EN\"\ni,\"\"\"1\"\"^^<http://www.w3.org/2001/XMLSchema#int>\"\nj,\n# k,New%20York\n",
    );
    for (term, expected) in [
        ("1", &["a", "b", "i"][..]),
        ("\"1\"", &["c"]),
        ("\"x y\"", &["d", "e"]),
        ("x", &["f"]),
        ("\"x\"", &["g"]),
        ("\"x\"@en", &["h"]),
        ("\"\"", &["j"]),
        ("New%20York", &["# k"]),
    ] {
        let rules = format!(
            "@import p :- csv{{resource = \"t.csv\", ignore_headers = true}} .\n\
             hit(?z) :- p(?x, ?y), /* so */ ?y = {term}, ?z = ?x .\nhit(?x) :- p(?x, _), a = b ."
        );
        desk.write("f.rls", rules);
        let found = desk.answers("import rls \"@/f.rls\" as N; eval q(x) :- hit(x). N N_data");
        assert_eq!(found, expected, "{term}");
    }
}
