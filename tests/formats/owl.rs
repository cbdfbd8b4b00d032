use super::{Desk, assert_has, encodings};

/// One ontology in six syntaxes.
pub const SAMPLES: [&str; 6] = [
    include_str!("samples/clinic.ofn"),
    include_str!("samples/clinic.owx"),
    include_str!("samples/clinic.rdf"),
    include_str!("../../docs/clinic/clinic.ttl"),
    include_str!("samples/clinic.omn"),
    include_str!("samples/clinic.jsonld"),
];
pub const OBO_SAMPLE: &str = include_str!("samples/plants.obo");
const IMPORT: &str = "import owl \"@/o.owl\" as N";

pub fn functional(axioms: &str) -> String {
    let prefixes = "Prefix(:=<http://e/>) Prefix(owl:=<http://www.w3.org/2002/07/owl#>) \
        Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)";
    format!("{prefixes}\nOntology(\n{axioms}\n)")
}

pub fn turtle(triples: &str) -> String {
    let prefixes = "@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .";
    format!("{prefixes}\n{triples}")
}

/// The rules, constraints and facts of a file, with `$h` for each helper, and then the kinds of what is left out.
fn translation(text: &str) -> String {
    let mut desk = Desk::with("o.owl", text);
    let omitted = desk.json(&format!("{IMPORT}; show N omitted"))["omitted"].take();
    let saved = desk
        .saved()
        .replace("<http://e/", "")
        .replace(">(", "(")
        .replace(">,", ",")
        .replace(">)", ")");
    let lines = saved
        .lines()
        .filter(|line| line.starts_with("  ") && !line.ends_with("\"."));
    let helper = |word: &str| {
        word.split_once('(')
            .filter(|_| word.starts_with('$'))
            .map(|(_, rest)| format!("$h({rest}"))
    };
    let words = lines
        .flat_map(str::split_whitespace)
        .map(|word| helper(word).unwrap_or(word.to_owned()));
    let kinds = omitted
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| format!("[{}]", entry[0].as_str().unwrap()));
    words.chain(kinds).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_report_says_what_was_left_out() {
    let mut desk = Desk::with("o.owl", SAMPLES[0]);
    let warnings = desk.warnings(IMPORT).join("\n");
    let shown = desk.report(&format!(
        "{IMPORT}; show N; show N_data; show N omitted; show N labels \"FEV\""
    ));
    insta::assert_snapshot!(format!("{warnings}\n{shown}"));
    assert_eq!(
        desk.answers("eval (*, N, { q(x,y) :- Exposed(x), Patient(y) }) N_data"),
        ["zoë|al"]
    );
    assert_has(
        &desk.report("contain (*, N, { q(x) :- Patient(x) }) (*, N, { q(x) :- Person(x) })"),
        "for the tgds alone, without 3 other axioms",
    );
}

#[test]
fn every_syntax_and_encoding_gives_the_same_objects() {
    let mut desk = Desk::with("o.owl", SAMPLES[0]);
    desk.run(IMPORT);
    // Only some of the samples declare their object properties, and the last line has a digest.
    let saved = |desk: &mut Desk| {
        let is_declaration =
            |line: &&str| line.contains("declared \"object property\"") || line.starts_with("end");
        desk.saved()
            .lines()
            .filter(|line| !is_declaration(line))
            .collect::<String>()
    };
    let expected = saved(&mut desk);
    for (form, bytes) in SAMPLES.into_iter().flat_map(encodings) {
        desk.write("o.owl", bytes);
        desk.run(IMPORT);
        assert_eq!(saved(&mut desk), expected, "{form}");
    }
}

#[test]
fn what_a_paste_leaves_behind_is_read_or_named() {
    let spaced = functional("SubClassOf(:A\u{a0}:B)");
    assert_eq!(translation(&spaced), "A(x) -> B(x).");
    let spaced = "Prefix: : <http://e/>\nClass:\u{a0}A\u{a0}SubClassOf:\u{2003}B";
    assert_eq!(translation(spaced), "A(x) -> B(x).");
    assert_has(
        &Desk::with("o.owl", format!("```json\n{}```", SAMPLES[5])).error(IMPORT),
        "a Markdown fence",
    );
    assert_has(
        &Desk::with("o.owl", format!("// by Al\n{}", SAMPLES[5])).error(IMPORT),
        "a comment in `//`",
    );
}

#[test]
fn labels_and_omissions_survive_editing_and_saving() {
    let mut desk = Desk::with("o.owl", SAMPLES[3]);
    desk.run(&format!("{IMPORT}; ontology E = N without 1; drop N"));
    let saved = desk.saved();
    let mut later = Desk::with("s.omq", &saved);
    later.run("load \"@/s.omq\"; expect 4 show E omitted; expect 1 show E labels \"fièvre\"");
    assert_eq!(later.saved(), saved);
}

#[test]
fn axioms_become_guarded_rules() {
    for (axiom, expected) in [
        (
            "SubClassOf(ObjectUnionOf(:A :B) :C)",
            "A(x) -> C(x). B(x) -> C(x).",
        ),
        (
            "SubClassOf(:A ObjectAllValuesFrom(:r :B))",
            "A(x), r(x,y) -> B(y).",
        ),
        (
            "SubClassOf(owl:Thing ObjectAllValuesFrom(ObjectInverseOf(:r) :B))",
            "r(x,y) -> B(x).",
        ),
        (
            "SubClassOf(:A ObjectAllValuesFrom(:r ObjectAllValuesFrom(:s :B)))",
            "$h(x), s(x,y) -> B(y). A(x), r(x,y) -> $h(y).",
        ),
        (
            "SubClassOf(ObjectIntersectionOf(ObjectSomeValuesFrom(:r :A) ObjectSomeValuesFrom(:s :B)) :C)",
            "s(x,y), B(y) -> $h(x). r(x,y), A(y), $h(x) -> C(x).",
        ),
        (
            "SubClassOf(ObjectHasValue(:r :a) ObjectHasSelf(:s))",
            "r(x,a) -> s(x,x).",
        ),
        ("SubClassOf(ObjectOneOf(:a) :A)", "true -> A(a)."),
        (
            "SubClassOf(:A ObjectComplementOf(ObjectSomeValuesFrom(:r :B)))",
            "A(x), r(x,y), B(y) -> false.",
        ),
        (
            "SubClassOf(:A ObjectMaxCardinality(0 :r))",
            "A(x), r(x,y) -> false.",
        ),
        (
            "SubClassOf(:A ObjectSomeValuesFrom(:r owl:Nothing))",
            "A(x) -> false.",
        ),
        (
            "SubClassOf(:A owl:Thing) SubClassOf(owl:Nothing :A) DifferentIndividuals(:a :b)",
            "",
        ),
        (
            "SubObjectPropertyOf(:r owl:topObjectProperty) SubObjectPropertyOf(:s owl:bottomObjectProperty)",
            "s(x,y) -> false.",
        ),
        (
            "InverseObjectProperties(:r :s)",
            "r(x,y) -> s(y,x). s(x,y) -> r(y,x).",
        ),
        (
            "IrreflexiveObjectProperty(:r) AsymmetricObjectProperty(:s)",
            "r(x,x) -> false. s(x,y), s(y,x) -> false.",
        ),
        (
            "ClassAssertion(ObjectSomeValuesFrom(:r :A) :a)",
            "r(a,_:1). A(_:1).",
        ),
        (
            "ClassAssertion(ObjectAllValuesFrom(:r :A) :a)",
            "r(a,x) -> A(x).",
        ),
        (
            "SubClassOf(:A DataSomeValuesFrom(:d xsd:string))",
            "A(x) -> exists y. d(x,y), $h(y).",
        ),
        (
            "SubClassOf(ObjectSomeValuesFrom(owl:topObjectProperty :A) ObjectComplementOf(:B))",
            "A(x) -> $h(). $h(), B(x) -> false.",
        ),
        (
            "ObjectPropertyAssertion(owl:bottomObjectProperty :a :b)",
            "true -> false.",
        ),
        (
            "ReflexiveObjectProperty(:r)",
            "$h(x) -> r(x,x). true -> exists x. $h(x). r(x,y) -> $h(x). r(x,y) -> $h(y).",
        ),
        (
            "NegativeObjectPropertyAssertion(:r :a :b)",
            "r(a,b) -> false.",
        ),
        (
            "DLSafeRule(Body(ObjectPropertyAtom(:r Variable(:x) Variable(:y))) Head(ClassAtom(:A Variable(:y))))",
            "r(x,y), $h(x), $h(y) -> A(y).",
        ),
    ] {
        assert_eq!(translation(&functional(axiom)), expected, "{axiom}");
    }
}

#[test]
fn only_the_sound_part_of_other_axioms_is_kept() {
    for (axiom, expected) in [
        (
            "SubClassOf(:A ObjectMinCardinality(2 :r :B))",
            "A(x) -> exists y. r(x,y), B(y). [cardinality]",
        ),
        (
            "SubClassOf(ObjectMinCardinality(2 :r :B) :A)",
            "[cardinality]",
        ),
        (
            "SubClassOf(:A ObjectComplementOf(ObjectMinCardinality(2 :r :B)))",
            "[cardinality]",
        ),
        (
            "EquivalentClasses(:A ObjectAllValuesFrom(:r :B))",
            "A(x) -> $h(x). A(x), r(x,y) -> B(y). $h(x) -> A(x). [universal on the left]",
        ),
        (
            "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(ObjectUnionOf(:C :B) :D)",
            "B(x) -> $h(x). C(x) -> $h(x). $h(x) -> D(x). A(x) -> $h(x). [union on the right]",
        ),
        (
            "SubClassOf(ObjectComplementOf(:A) :B)",
            "[complement on the left]",
        ),
        ("SubClassOf(:A ObjectOneOf(:a))", "[equality]"),
        ("DataPropertyRange(:d xsd:integer)", "[datatype reasoning]"),
    ] {
        assert_eq!(translation(&functional(axiom)), expected, "{axiom}");
    }
}

#[test]
fn loose_rdf_is_read_or_reported() {
    for (triples, expected) in [
        (":A owl:equivalentClass :B .", "A(x) -> B(x). B(x) -> A(x)."),
        (
            ":r owl:propertyDisjointWith :s .",
            "r(x,y), s(x,y) -> false.",
        ),
        (
            ":r a rdf:Property ; rdfs:domain :A ; rdfs:range rdfs:Literal . :A a rdfs:Class .",
            "r(x,y) -> A(x).",
        ),
        (
            ":A rdfs:subClassOf [ owl:onProperty :d ; owl:hasValue 5 ; rdfs:comment \"c\" ] .",
            "A(x) -> d(x,5).",
        ),
        (
            ":A owl:onProperty :r ; owl:hasValue :a .",
            "A(x) -> r(x,a). r(x,a) -> A(x).",
        ),
        ("_:a :r _:b . _:b :r _:a .", "r(_:1,_:2). r(_:2,_:1)."),
        (
            "[] a [ owl:onProperty :r ; owl:hasValue :a ] .",
            "r(_:1,a).",
        ),
        (
            ":n a owl:AnnotationProperty ; rdfs:domain :A . :a :n :b . :A a owl:Class ; :title \"t\" .",
            "",
        ),
        (
            ":A rdfs:subClassOf :B . [] a owl:Axiom ; owl:annotatedSource :A ; :why \"w\" .",
            "A(x) -> B(x).",
        ),
        (
            ":r owl:propertyChainAxiom ( :s \"literal\" ) .",
            "[not understood as OWL]",
        ),
        (
            ":A rdfs:subClassOf [ owl:onProperty :r ] .",
            "[not understood as OWL]",
        ),
        (
            ":A rdfs:subClassOf [ owl:intersectionOf (:B [ owl:hasSelf false ]) ] .",
            "A(x) -> B(x). [not understood as OWL]",
        ),
        (
            ":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .",
            "[not understood as OWL]",
        ),
        (":A rdfs:subclassOf :B .", "[built-in vocabulary]"),
    ] {
        assert_eq!(translation(&turtle(triples)), expected, "{triples}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for sample in &SAMPLES[..3] {
        for end in sample
            .match_indices('\n')
            .map(|(at, _)| at)
            .filter(|at| at + 1 < sample.len())
        {
            assert_has(&Desk::with("o.owl", &sample[..end]).error(IMPORT), "o.owl:");
        }
    }
}

#[test]
fn errors_give_the_line() {
    for (text, expected) in [
        (
            turtle(":a :r :b .\n:a :r ."),
            "o.owl:3:7: this is not valid Turtle",
        ),
        (functional("SubClassOf(:A)"), "o.owl:3:"),
        (
            SAMPLES[1].replace("<Import>", "<Imprt/><Import>"),
            "o.owl:7:",
        ),
        (
            SAMPLES[2].replace("rdf:ID=\"Doctor\"", "rdf:about=\"a b\""),
            "o.owl:14:",
        ),
        (
            SAMPLES[2].replace("&owl;Thing", "&olw;Thing"),
            "o.owl:35:43: the entity `olw` is not declared",
        ),
        (
            "<!DOCTYPE html>\n<html></html>".to_owned(),
            "o.owl:2:1: expected `<rdf:RDF>`",
        ),
        (
            SAMPLES[4].replace("Range: Person", "Rage: Person"),
            "o.owl:19:5: this is not valid OWL: expected a keyword",
        ),
        (
            SAMPLES[5].replace("\"c:treats\", \"range", "\"c:treats\" \"range"),
            "o.owl:25:",
        ),
        (
            "{ \"graphs\": [] }".to_owned(),
            "as JSON-LD it says nothing",
        ),
        (
            OBO_SAMPLE.replace("id: P:6", ""),
            "o.owl:17:1: this is not valid OBO: this stanza has no `id`",
        ),
        (
            functional("SubClassOf(:A ObjectMinCardinality(99999999999999999999 :r))"),
            "o.owl:3:36:",
        ),
    ] {
        assert_has(&Desk::with("o.owl", text).error(IMPORT), expected);
    }
}

#[test]
fn malformed_rdf_structures_are_reported() {
    for triples in [
        ":A owl:someValuesFrom :B .",
        "[] a owl:AllDisjointClasses ; owl:members [ rdf:first :A, :B ; rdf:rest (:C) ] .",
        "[] a owl:AllDisjointClasses ; owl:members (:A :B) ; rdfs:subClassOf :C .",
    ] {
        assert_has(
            &Desk::with("o.owl", turtle(triples))
                .warnings(IMPORT)
                .concat(),
            "not understood as OWL",
        );
    }
    let mut desk = Desk::with(
        "o.owl",
        turtle("[] a owl:AllDisjointClasses ; owl:members (:A :B), (:C :D) ."),
    );
    assert_has(&desk.report(IMPORT), "2 constraints");
}

#[test]
fn the_obo_format_means_what_it_does_in_owl() {
    let mut desk = Desk::with("o.owl", OBO_SAMPLE);
    insta::assert_snapshot!(desk.report(&format!("{IMPORT}; show N; show N_data; show N omitted")));
}

#[test]
fn owl_xml_has_empty_literals_cdata_and_bases() {
    let assertion = |literal: &str| {
        format!(
            "<DataPropertyAssertion><DataProperty IRI='d'/><NamedIndividual IRI='../e/a'/>{literal}</DataPropertyAssertion>"
        )
    };
    let body = assertion("<Literal/>") + &assertion("<Literal>1&lt;<![CDATA[<2&]]></Literal>");
    let text = format!(
        "<Ontology xmlns='http://www.w3.org/2002/07/owl#' xml:base='http://e/e/o' ontologyIRI='http://f/'>{body}</Ontology>"
    );
    let query = "eval { q(y) :- <http://e/e/d>(<http://e/e/a>, y) } N_data";
    assert_eq!(
        Desk::with("o.owl", text).answers(&format!("{IMPORT}; {query}")),
        ["", "1<<2&"]
    );
}

#[test]
fn a_rule_reads_alike_in_each_syntax() {
    let triples = "@prefix s: <http://www.w3.org/2003/11/swrl#> . :x a s:Variable . :y a s:Variable . :rule a s:Imp ; \
        s:body ([ s:propertyPredicate :r ; s:argument1 :x ; s:argument2 :y ]) ; \
        s:head ([ s:classPredicate :A ; s:argument1 :y ] [ a s:SameIndividualAtom ; s:argument1 :x ; s:argument2 :y ]) .";
    for text in [
        turtle(triples),
        "Prefix: : <http://e/> Rule: r(?x, ?<y>) -> A(?y), SameAs(?x, ?y)".to_owned(),
    ] {
        assert_eq!(
            translation(&text),
            "r(x,y), $h(x), $h(y) -> A(y). [SWRL rule that is no tgd]"
        );
    }
}
