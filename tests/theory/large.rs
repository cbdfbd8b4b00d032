//! Huge rules and ontologies under a small budget of steps. Quadratic work that counts no steps would take minutes.

use omq::Session;

const HUGE: usize = 70_000;

fn joined(separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..HUGE).map(item).collect::<Vec<_>>().join(separator)
}

fn run(rules: &str, commands: &str) {
    let text = format!("set timeout none\nontology O {{ {rules} }}\nset work 2000000\n{commands}");
    if let Err(error) = Session::new().run(&text) {
        panic!("{error}");
    }
}

#[test]
fn many_rules_for_one_predicate_are_compared() {
    run(
        &joined("\n", |n| format!("A{n}(x) -> G(x).")),
        "expect yes entails O O\nexpect no entails O without 9999 O",
    );
}

#[test]
fn a_rule_with_a_huge_body_and_head_is_evaluated_and_ends_saturation() {
    let [body, head, facts] = ["A#(x),", "B#(x),", "A#(a)."]
        .map(|text| joined(" ", |n| text.replace('#', &n.to_string())));
    run(
        &format!("{body} A0(x) -> {head} G(x)."),
        &format!(
            "database D {{ {facts} }}\nomq Q = (*, O, q(x) :- G(x))\nexpect 1 eval Q D by chase\nexpect 2 rewrite Q\n\
            expect 1 eval Q D by types\nexpect unknown saturate Q"
        ),
    );
}

#[test]
fn a_huge_guarded_body_is_one_bag_of_the_table() {
    let body = joined(", ", |n| format!("A{n}(x)"));
    run(
        &format!("{body} -> G(x)."),
        &format!(
            "query q(x) :- G(x)\nexpect yes contain (*, {{ {body}, A0(x) -> G(x). }}, q) (*, O, q) check"
        ),
    );
}

#[test]
fn a_huge_frontier_ends_rewriting_and_the_normal_form() {
    let (body, head) = (
        joined(", ", |n| format!("A(x{n})")),
        joined(", ", |n| format!("R(x{n},y)")),
    );
    run(
        &format!("{body} -> exists y. {head}."),
        "omq Q = (*, O, q(x) :- R(x,y))\nexpect unknown rewrite Q\nexpect unknown xrewrite T = Q",
    );
}

#[test]
fn a_cross_product_that_no_chase_could_hold_still_gets_its_witness() {
    let places = |name: &str| (0..12).map(|at| format!("{name}{at}")).collect::<Vec<_>>();
    let (terms, body) = (places("x").join(","), places("A(x").join("), ") + ")");
    let text = format!(
        "query q({terms}) :- P({terms}); expect no contain (*, {{ {body} -> P({terms}). }}, q) q"
    );
    Session::new().run(&text).unwrap();
}
