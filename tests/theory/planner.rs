//! Every command gets every method, and one meaning, whatever else the ontology holds.

use omq::Session;
use serde_json::json;

use super::{json, report};

/// Runs statements whose `expect`s must hold within a small budget of work.
fn holds(text: &str) -> Session {
    let mut session = Session::new();
    report(&mut session, &format!("set work 30000000\n{text}"));
    session
}

#[test]
fn what_only_rewriting_reaches_is_explained_entailed_and_contained() {
    let terms = |stem: &str, order: &[usize]| {
        Vec::from_iter(order.iter().map(|at| format!("{stem}{at}"))).join(",")
    };
    let order = Vec::from_iter(0..12);
    let (row, data) = (terms("x", &order), terms("c", &order));
    let rotated = terms("x", &[&order[1..], &[0]].concat());
    let swapped = terms("x", &[&[1, 0], &order[2..]].concat());
    let mut session = holds(&format!(
        "ontology O {{ R({row}) -> R({rotated}). R({row}) -> R({swapped}). R({row}) -> exists z. S(x0,z). S(x,z) -> A(x). }}
         omq Q = (*, O, q(x) :- A(x))
         expect 12 eval Q {{ R({data}). }}
         expect yes entails O {{ R({row}) -> A(x9). }}
         expect yes contain (*, none, p(x9) :- R({row})) Q"
    ));
    let why = json(&mut session, &format!("why Q {{ R({data}). }} (c9)"));
    let steps = why["derivation"].as_array().unwrap();
    assert_eq!(steps[0]["fact"], json!(["A", "c9"]));
    assert_eq!(
        steps
            .iter()
            .filter(|step| step.get("rule").is_none())
            .count(),
        1
    );
}

#[test]
fn a_key_that_only_compares_constants_costs_no_closure() {
    let parts = String::from_iter((0..2000).map(|n| format!("part(n{n},n{}). ", n + 1)));
    holds(&format!(
        "ontology O {{
           part(x,y), part(y,z) -> part(x,z). Arm(x) -> exists y. part(x,y), Body(y).
           part(x,y), Body(y) -> BodyPart(x). part(x,y), tag(y,u), tag(y,v) -> u = v.
         }}
         database D {{ Arm(n2000). tag(n9,t). {parts} }}
         expect 2001 eval (*, O, q(x) :- BodyPart(x)) D
         expect yes consistent O D
         expect no consistent O D + {{ tag(n9,other). }}"
    ));
}

#[test]
fn a_key_stops_no_command_that_it_cannot_matter_to() {
    holds(
        "ontology O { Cat(x) -> Pet(x). Pet(x) -> Animal(x). Pet(x) -> exists y. tag(x,y). ssn(x,y), ssn(x,z) -> y = z. }
         query q(x) :- Pet(x).
         expect 3 hierarchy O
         expect 2 rewrite (*, O, q)
         expect yes satisfiable (*, O, q)
         expect no satisfiable (*, O, p() :- ssn(x,\"one\"), ssn(x,\"two\"))
         expect no diff O O without 1
         expect yes diff O O + { Cat(x) -> Animal(x). }
         expect no diff O O without egds
         expect yes contain (*, O, q) (*, O without 2, q) table",
    );
}

#[test]
fn a_key_that_merges_nulls_gives_a_subsumption_and_a_change() {
    holds(
        "ontology O {
           A(x) -> exists y. r(x,y), B(y). A(x) -> exists y. r(x,y), C(y). r(x,y), B(y), C(y) -> D(x).
           r(x,y), r(x,z) -> y = z.
         }
         expect 1 hierarchy O
         expect 0 hierarchy O without egds
         expect yes why O A D
         expect no diff O O without egds about D",
    );
}

#[test]
fn a_difference_on_data_needs_no_end_of_the_chase() {
    holds(
        "ontology O { P(x) -> exists y. R(x,y), P(y). R(x,y), R(x,z) -> y = z. P(x) -> A(x). }
         expect no diff O O without 2 on { P(a). }",
    );
}

#[test]
fn entailment_always_counts_constraints() {
    holds(
        "expect no entails { A(x) -> B(x). } { A(x) -> false. }
         expect yes entails { A(x) -> B(x). A(x), B(x) -> false. } { A(x) -> C(x). }
         expect yes entails { A(x) -> B(x). B(x) -> false. } { A(x), R(x,y) -> x = y. }",
    );
}

#[test]
fn a_false_query_has_its_model_and_a_rule_its_derivation() {
    let mut session = holds("ontology O { A(x) -> exists y. R(x,y), B(y). R(x,y), B(y) -> C(x). }");
    let model = &json(&mut session, "eval (*, O, q() :- R(x,x)) { A(a). }")["model"];
    assert_eq!(model.as_array().unwrap().len(), 3, "{model}");
    let derivation = &json(&mut session, "entails O { A(x) -> C(x). }")["derivation"];
    assert_eq!(
        derivation[0],
        json!({"fact": ["C", "x"], "rule": 2, "premises": [1, 2]})
    );
}

#[test]
fn swrl_fires_on_named_individuals_only() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("o.ofn");
    let axioms = "Prefix(:=<http://e.example/t#>) Ontology(
        SubClassOf(:Parent ObjectSomeValuesFrom(:has :Child))
        DLSafeRule(Body(ObjectPropertyAtom(:has Variable(:x) Variable(:y)) ClassAtom(:Child Variable(:y)))
                   Head(ClassAtom(:Busy Variable(:x)))))";
    std::fs::write(&file, axioms).unwrap();
    holds(&format!(
        "import owl {file:?} as O
         query q(x) :- Busy(x).
         database D {{ Parent(ann). has(bo,cy). Child(cy). }}
         expect {{bo}} eval (*, O, q) D
         expect 0 hierarchy O
         expect no entails O {{ has(x,y), Child(y) -> Busy(x). }}
         expect yes entails O O
         expect 2 rewrite (*, O, q)
         expect yes equiv (*, O, q) (*, {{ has(x,y), Child(y) -> Busy(x). }}, q)
         expect yes equiv (*, O, q) (*, {{ has(x,y), Child(y) -> Busy(x). }}, q) table
         expect no contain (*, O + {{ Parent(x) -> Busy(x). }}, q) (*, O, q)
         chase C = (O, D)
         step C all
         expect yes why C Busy(bo)
         expect no why C Busy(ann)"
    ));
}
