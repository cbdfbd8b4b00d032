use super::owl::{functional, turtle};
use super::{Desk, assert_has};

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// `count` copies of `pattern`, each with its number for `#`.
fn each(count: usize, pattern: &str) -> String {
    (0..count)
        .map(|number| pattern.replace('#', &number.to_string()))
        .collect()
}

fn rdf(doctype: &str, body: &str) -> String {
    format!(
        "{doctype}<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">{body}</rdf:RDF>"
    )
}

#[test]
fn input_past_a_limit_gets_a_short_refusal() {
    let doubling: String = (1..40)
        .map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1))
        .collect();
    let shared: String = (0..40)
        .map(|n| format!("_:c{n} owl:unionOf (_:c{0} _:c{0}) .", n + 1))
        .collect();
    let wide = format!("<!DOCTYPE r [<!ENTITY e \"{}\">]>", "x".repeat(4000));
    for (format, text, expected) in [
        (
            "owl",
            functional(&nested("ObjectComplementOf(", ":A", ")", 50_000)),
            "nest more than 256",
        ),
        (
            "owl",
            rdf("", &nested("<a>", "", "</a>", 50_000)),
            "nest more than 256",
        ),
        (
            "owl",
            turtle(&format!(
                ":A rdfs:subClassOf {} .",
                nested("[owl:complementOf ", ":B", "]", 5000)
            )),
            "256 deep",
        ),
        (
            "owl",
            turtle(":A rdfs:subClassOf _:c . _:c owl:complementOf _:c ."),
            "holds itself",
        ),
        (
            "owl",
            format!("Class: A SubClassOf: {}", "not (r some ".repeat(50_000)),
            "nest more than 256",
        ),
        ("owl", "[{\"a\":".repeat(50_000), "nest more than 256"),
        (
            "owl",
            turtle(&format!(":A rdfs:subClassOf _:c0 . {shared}")),
            "shares its parts",
        ),
        (
            "owl",
            rdf(
                &format!("<!DOCTYPE r [<!ENTITY e0 \"x\">{doubling}]>"),
                "&e39;",
            ),
            "entities expand",
        ),
        ("owl", rdf(&wide, &"&e;".repeat(1000)), "entities expand"),
        (
            "owl",
            "<!DOCTYPE r [<!ENTITY e SYSTEM 'more.xml'>]><Ontology xmlns='owl'>&e;</Ontology>"
                .into(),
            "is external",
        ),
        (
            "owl",
            rdf("<!DOCTYPE r [<!ENTITY e SYSTEM \"other.txt\">]>", "&e;"),
            "never read",
        ),
        (
            "owl",
            functional(&format!("#\r{}", "ObjectComplementOf(".repeat(300))),
            "nest more than 256",
        ),
        (
            "owl",
            functional(&format!(
                "DataOneOf(\"\"\"a\" {}",
                "DataComplementOf(".repeat(300)
            )),
            "nest more than 256",
        ),
        (
            "owl",
            rdf(
                &wide.replace(']', &(each(1000, "<!ENTITY e# '&e;'>") + "]")),
                "",
            ),
            "entities expand",
        ),
        (
            "owl",
            rdf(
                "",
                &format!("<rdf:Description {}/>", each(10_001, "a#='' ")),
            ),
            "10000 attributes",
        ),
        (
            "sparql",
            format!("ASK {{ FILTER({}?x) }}", "!".repeat(900_000)),
            "nest more than 64",
        ),
        (
            "sparql",
            format!("ASK {{ FILTER(1<{}>1) }}", "(".repeat(900_000)),
            "nest more than 64",
        ),
        (
            "sparql",
            format!("ASK {{ ?x :p {} }}", "<<".repeat(400_000)),
            "nest more than 64",
        ),
        (
            "sparql",
            format!("ASK {{ ?x :p{} ?y }}", "/:p".repeat(300_000)),
            "10000 steps",
        ),
        (
            "sparql",
            format!("ASK {{ ?x :p{} 1{} }}", "/:p".repeat(200), ",1".repeat(200)),
            "10000 steps",
        ),
        (
            "sparql",
            format!(
                "ASK {{ :{} :p 1{} }}",
                "x".repeat(100_000),
                ",1".repeat(100_000)
            ),
            "is longer than",
        ),
        (
            "sparql",
            format!("SELECT {} {{}}", each(10_001, "?x# ")),
            "10000 variables",
        ),
        (
            "sparql",
            format!(
                "ASK {{ {{ {0} }} UNION {{ {0} }} }}",
                "{} UNION {}".repeat(16)
            ),
            "100000 CQs",
        ),
        (
            "sparql",
            format!("ASK {}", "{".repeat(100_000)),
            "nest more than 64",
        ),
        (
            "sparql",
            format!("ASK {{ {} }}", "{ ?x a :A } UNION { ?x a :B }".repeat(20)),
            "100000 CQs",
        ),
        (
            "sparql",
            format!("ASK {{ FILTER {} }}", nested("STR(!", "?x", ")", 60)),
            "nest more than 64",
        ),
        ("dlgp", "(".repeat(1_000_000), "not supported"),
        (
            "dlgp",
            format!("p({}a).", "a,".repeat(70_000)),
            "10000 arguments",
        ),
    ] {
        let error = Desk::with("f", text).error(&format!("import {format} \"@/f\" as N"));
        assert_has(&error, expected);
        assert!(error.len() < 400, "{error}");
    }
    assert_has(
        &Desk::with("f", "a,".repeat(70_000)).error("import csv \"@/f\" as P into D"),
        "10000 columns",
    );
    assert_has(
        &Desk::with("f", ",".repeat(200_000)).error("import csv \"@/f\" as P into D"),
        "100000 cells",
    );
}

#[test]
fn input_within_the_limits_is_read() {
    let deep = nested("ObjectSomeValuesFrom(:r ", ":A", ")", 250);
    let mut desk = Desk::with("o", functional(&format!("EquivalentClasses(:B {deep})")));
    desk.run("import owl \"@/o\" as N; expect 251 show N");
    desk.write(
        "o",
        turtle(&format!(
            ":B rdfs:subClassOf {} .",
            nested("[owl:onProperty :r; owl:allValuesFrom ", ":A", "]", 250)
        )),
    );
    desk.run("import owl \"@/o\" as N; expect 250 show N");
    desk.write(
        "o",
        nested("{\"@id\": \"http://e/a\", \"http://e/r\": ", "1", "}", 256),
    );
    desk.run("import owl \"@/o\" as N; expect 2 show N_data");
    desk.write(
        "k",
        format!(
            "p(X0) :- {}p(a).",
            (0..100_000)
                .map(|n| format!("r(X{n},X{}),", n + 1))
                .collect::<String>()
        ),
    );
    desk.run("import dlgp \"@/k\" as N; expect 1 show N");
    desk.write("q", format!("ASK {}", nested("{", "?x a :A", "}", 64)));
    desk.run("import sparql \"@/q\" as q; expect 1 show q");
}

#[test]
fn an_import_stops_at_the_budget_and_defines_nothing() {
    let classes: String = (0..300).map(|n| format!(":C{n} ")).collect();
    for (statement, text) in [
        ("dlgp \"@/f\" as N", "p(a).".repeat(5000)),
        ("csv \"@/f\" as P into D", "a,b\n".repeat(5000)),
        ("csv \"@/f\" as P into D", "\n".repeat(5000)),
        (
            "owl \"@/f\" as N",
            functional(&format!("DisjointClasses({classes})")),
        ),
    ] {
        let mut desk = Desk::with("f", text);
        assert_eq!(
            desk.json(&format!("set work 1000; import {statement}"))["complete"],
            false
        );
        desk.run("expect 0 list");
    }
}

#[test]
fn a_long_functional_document_keeps_its_axioms_blank_nodes_and_lines() {
    let middle = each(6000, "SubClassOf(:C# :D) # )\n").replace(":D) ", ":D) #");
    let axioms = format!("ClassAssertion(:A _:b)\n{middle}ClassAssertion(:B _:b)");
    let mut desk = Desk::with("o", functional(&axioms));
    desk.run("import owl \"@/o\" as N; expect 6000 show N");
    assert_eq!(desk.answers("eval { q() :- A(x), B(x) } N_data"), [""]);
    desk.write("o", functional(&format!("{axioms}\nSubClassOf(:A)")));
    assert_has(&desk.error("import owl \"@/o\" as N"), "o:6005:");
    desk.write("o", functional(&axioms).trim_end_matches(')'));
    assert_has(&desk.error("import owl \"@/o\" as N"), "not valid OWL");
}

#[test]
fn a_long_rdf_list_means_what_it_does_in_functional_syntax() {
    let (names, numbers) = (each(201, ":m# "), each(201, "\"#\" "));
    let saved = |text: String| {
        let mut desk = Desk::with("o", text);
        desk.run("import owl \"@/o\" as N");
        desk.report("export dlgp N, N_data")
    };
    let triples = format!(
        ":A owl:intersectionOf ({names}) . [owl:unionOf ({names})] rdfs:subClassOf :B . \
         [owl:oneOf ({names})] rdfs:subClassOf :C . [] a owl:AllDifferent ; owl:distinctMembers ({names}) . \
         :p a owl:DatatypeProperty . \
         [owl:onProperty :p ; owl:someValuesFrom [a rdfs:Datatype ; owl:oneOf ({numbers})]] rdfs:subClassOf :D ."
    );
    let axioms = format!(
        "EquivalentClasses(:A ObjectIntersectionOf({names})) SubClassOf(ObjectUnionOf({names}) :B) \
         SubClassOf(ObjectOneOf({names}) :C) SubClassOf(DataSomeValuesFrom(:p DataOneOf({numbers})) :D)"
    );
    assert_eq!(saved(turtle(&triples)), saved(functional(&axioms)));
}

#[test]
fn an_export_that_multiplies_its_input_counts_what_it_writes() {
    let long = "x".repeat(100_000);
    let mut desk = Desk::with(
        "k",
        format!(
            "@prefix e: <http://e/> {}",
            each(50, "p(#, e:LONG).").replace("LONG", &long)
        ),
    );
    desk.run("import dlgp \"@/k\" as N; query q(x) :- p(x,y); set work 20000");
    for export in [
        "dlgp N_data",
        "csv p from N_data",
        "datalog (*, N, q) N_data",
    ] {
        assert_eq!(
            desk.json(&format!("export {export} to \"@/out\""))["complete"],
            false,
            "{export}"
        );
    }
}
