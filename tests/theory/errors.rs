use super::{first, report};

#[test]
fn bad_input_is_named() {
    let mut session = first();
    report(
        &mut session,
        "chase C = (O, D); xrewrite T = Q; automaton M = C(S, 1); automaton N = not M; tiling Big { exponent 900. tiles 2. }",
    );
    report(&mut session, "tree L = (S, 2) { (c1, c2) { (t1) } }");
    let statements = [
        "chase K = (O, D) lazy",
        "step O",
        "step C many",
        "fire C 3",
        "fire T 1",
        "why C R(x?)",
        "why T 9",
        "why T 1 rule 4",
        "hom D q",
        "hom q { p() :- P(x) }",
        "core O",
        "squid q 99",
        "squid q page 0",
        "squid Q D (a, b)",
        "ctree D core (z)",
        "unravel D",
        "unravel { R(a,b). R(a,c). R(a,d). R(b,c). R(b,d). R(c,d). } depth 30",
        "encode { R(a,b). R(b,c). R(c,a). } core (a)",
        "encode D over { P/1 }",
        "tree X = (S, 1) { (c2) }",
        "tree X = (S, 1) { (c1) R(c1,c1). }",
        "tree X = (S, 1) { (t1 | t1) }",
        "tree X = (S, 1) { P(c1). }",
        "decode L",
        "automaton X = A(Q, 1)",
        "automaton X = A((S, O, p() :- P(\"k\")), 1)",
        "automaton X = M and C(S, 2)",
        "accepts M L",
        "transition M { P(c1) } on { (c1) }",
        "empty N",
        "construct X = doubleing 3",
        "construct X = sticky 1",
        "construct X = sticky 100000",
        "construct X = lossless Q",
        "construct X = guarded Q u",
        "construct X = containment Q D",
        "construct X = exponential Big",
        "construct X = extended Big Big 0",
        "tile Big",
        "tiling X { exponent 1. tiles 2. vertical (1,3). }",
        "tiling X { tiles 2. }",
        "tiling X { exponent 1. tiles 2. start 1, 1, 1. }",
    ];
    let errors = statements
        .map(|statement| format!("{statement}\n    {}\n", session.run(statement).unwrap_err()));
    insta::assert_snapshot!(errors.concat());
}
