use super::{Desk, assert_has, encodings};

pub const SAMPLE: &str = "PREFIX e: <http://e/>\n# Who knows Zoë?\nSELECT DISTINCT ?x WHERE {\n  ?x a e:A .\n  \
    { ?x e:knows [ e:name \"Zoë\" ] } UNION { ?x e:age 42 }\n}\n";

fn desk() -> Desk {
    let mut desk = Desk::new();
    desk.run(
        "database D { <http://e/A>(<http://e/al>). <http://e/A>(bo). <http://e/A>(cy). <http://e/age>(bo, 42). \
         <http://e/knows>(<http://e/al>, _:1). <http://e/name>(_:1, \"Zoë\"). }",
    );
    desk
}

fn typed(query: &str) -> String {
    format!("sparql q = {}", serde_json::to_string(query).unwrap())
}

#[test]
fn a_file_is_read_in_every_encoding() {
    for (form, bytes) in encodings(SAMPLE) {
        let mut desk = desk();
        desk.write("q.rq", bytes);
        assert_eq!(
            desk.answers("import sparql \"@/q.rq\" as q; eval q D"),
            ["al", "bo"],
            "{form}"
        );
    }
}

#[test]
fn names_without_a_namespace_are_the_sessions() {
    for (query, expected) in [
        ("SELECT ?n { :al :knows/:name ?n }", &["Zoë"][..]),
        ("SELECT * { ?y ^<age> ?x }", &["bo|42"]),
        (
            "SELECT ?x { ?x :age \"042\"^^xsd:int } ORDER BY ?x",
            &["bo"],
        ),
        ("SELECT ?x { ?x :age \"42\" }", &[]),
        (
            "SELECT ?x { ?x a :A FILTER (?x = :al || sameTerm(:cy, ?x)) }",
            &["al", "cy"],
        ),
        (
            "SELECT * { ?x :age ?y FILTER (?y = 42 && ?x IN (:al, :bo)) }",
            &["bo|42"],
        ),
        (
            "SELECT ?x { ?x a :A FILTER (?x = :al) FILTER (?x = :bo) }",
            &[],
        ),
        ("SELECT ?x { ?x a :A { FILTER (?x = :al) } }", &[]),
        ("ASK { ?x a :A }", &[""]),
        ("ASK { :cy :age [] }", &[]),
    ] {
        assert_eq!(
            desk().answers(&format!("{}; eval q D", typed(query))),
            expected,
            "{query}"
        );
    }
    assert_has(
        &desk().warnings(&typed("ASK { ?x a <http://f/A> }"))[0],
        "nothing else uses <http://f/A>",
    );
}

#[test]
fn a_local_name_may_hold_dots() {
    let mut desk = desk();
    let query = typed("PREFIX e: <http://e/> SELECT ?x { ?x e:v1.2.3 e:a..b.c. ?x e:v1.2.3 ?y.}");
    assert_eq!(
        desk.answers(&format!(
            "{query}; eval q {{ <http://e/v1.2.3>(k, <http://e/a..b.c>). }}"
        )),
        ["k"]
    );
}

#[test]
fn an_order_of_rows_is_ignored_and_one_of_variables_must_agree() {
    let mut desk = desk();
    assert_has(
        &desk.warnings(&typed("SELECT ?x ?y { ?x :age ?y } ORDER BY ?y"))[0],
        "ORDER BY is ignored",
    );
    desk.run("sparql p = \"SELECT ?y ?x { ?x :age ?y }\"");
    assert_has(&desk.error("contain q p"), "another order: ?x ?y and ?y ?x");
}

#[test]
fn anything_else_is_refused_by_name() {
    for (query, expected) in [
        ("SELECT ?x { ?x a :A OPTIONAL { ?x :age ?y } }", "OPTIONAL"),
        ("SELECT ?x { ?x :age ?y FILTER (?y > 1) }", "FILTER"),
        ("SELECT ?x { ?x a :A MINUS { ?x a :B } }", "MINUS"),
        ("SELECT ?x { ?x a :A } LIMIT 1", "LIMIT"),
        ("SELECT (COUNT(?x) AS ?n) { ?x a :A }", "aggregation"),
        ("SELECT ?x { ?x :knows+ ?y }", "property path"),
        ("SELECT ?x { { SELECT ?x { ?x a :A } } }", "subquery"),
        ("SELECT ?x FROM :g { ?x a :A }", "FROM"),
        ("CONSTRUCT { ?x a :B } { ?x a :A }", "CONSTRUCT"),
        ("INSERT DATA { :a a :A }", "INSERT"),
        ("SELECT ?x { ?x ?p ?y }", "variable predicate"),
        ("SELECT ?x { ?x a ?c }", "variable class"),
        (
            "SELECT ?x { ?x <http://www.w3.org/2000/01/rdf-schema#subClassOf> :A }",
            "`subClassOf`",
        ),
        (
            "SELECT ?x ?y { { ?x a :A } UNION { ?x :age ?y } }",
            "`?y` must occur in every branch",
        ),
        ("ASK { ?x a :New ; :New ?y }", "`New` is used as a property"),
        ("ASK { ?x a :age }", "`age` is used as a class"),
        ("SELECT ?x { ?x a ex:A }", "prefix"),
        ("SELECT ?x {\n ?x a }", "<sparql>:2:"),
    ] {
        assert_has(&desk().error(&typed(query)), expected);
    }
}
