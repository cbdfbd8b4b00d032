//! Rules, queries and axioms as books write them, and statements without a command word.

use omq::Session;

use super::{omq, report};

fn rules(text: &str) -> String {
    let mut session = Session::new();
    let outcomes = session
        .run(&format!("ontology O {{ {text} }}\nshow O"))
        .unwrap_or_else(|it| panic!("{text}: {it}"));
    let shown: serde_json::Value = serde_json::from_str(&outcomes[1].json().unwrap()).unwrap();
    let all = ["tgds", "constraints", "egds"]
        .into_iter()
        .flat_map(|kind| shown[kind].as_array().unwrap());
    all.map(|rule| format!("{}.", rule["text"].as_str().unwrap()))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_rule_of_a_book_is_the_plain_one() {
    let usual = "A(x) -> exists y. R(x,y), B(y).";
    for (written, plain) in [
        ("∀x (A(x) → ∃y (R(x,y) ∧ B(y))).", usual),
        ("∀x(A(x)→∃y(R(x,y)∧B(y)))", usual),
        ("∀x. [A(x) ⇒ ∃y. R(x,y) & B(y)].", usual),
        ("(∀x)(A(x) → (∃y)(R(x,y) ∧ B(y))).", usual),
        ("∀x ∃y (A(x) → R(x,y) ∧ B(y)).", usual),
        ("forall x: (A(x)) => exists y: R(x,y) /\\ B(y).", usual),
        ("A(x) -> R(x,!y), B(!y).", usual),
        ("R(x,!y), B(y) <- A(x).", usual),
        ("∀x (∃y (R(x,y) ∧ B(y)) ← A(x)).", usual),
        ("A ⊑ ∃R.B.", "A(x) -> exists y. R(x,y), B(y)."),
        ("∀x (∃y R(x,y) → A(x)).", "R(x,y) -> A(x)."),
        (
            "∀x y (R(x,y) → A(x) ∧ ∃z S(y,z)).",
            "R(x,y) -> exists z. A(x), S(y,z).",
        ),
        (
            "∀x,y,z (R(x,y) ∧ R(x,z) → (y = z)).",
            "R(x,y), R(x,z) -> y = z.",
        ),
        ("y = z <- R(x,y), R(x,z).", "R(x,y), R(x,z) -> y = z."),
        ("∀x (R(x,x) → ⊥).", "R(x,x) -> false."),
        (
            "forall(x), exists -> exists.",
            "forall(x), exists() -> exists().",
        ),
        (
            "<-a>(x) <- <b#c>(x). } + { Goal <- A(x).",
            "c(x) -> <-a>(x). A(x) -> Goal().",
        ),
        ("A ⊑ ∃R. B ⊑ C.", "A(x) -> exists y. R(x,y). B(x) -> C(x)."),
        (
            "A ⊑ ∃R. B. ∃R⁻ ⊑ C.",
            "A(x) -> exists y. R(x,y), B(y). R(x,y) -> C(y).",
        ),
        (
            "R ⊑ S. S ⊑ T. T ∘ T ⊑ T.",
            "R(x,y) -> S(x,y). S(x,y) -> T(x,y). T(x,y), T(y,z) -> T(x,z).",
        ),
        (
            "R ⊑ S. R(x,y) -> A(x).",
            "R(x,y) -> S(x,y). R(x,y) -> A(x).",
        ),
        ("R ≡ S^-.", "R(x,y) -> S(y,x). S(x,y) -> R(y,x)."),
        (
            "R/2 ⊑ ¬S. A ⊑ ¬B.",
            "R(x,y), S(x,y) -> false. A(x), B(x) -> false.",
        ),
        ("A ⊔ B ⊑ ∃R.{a}.", "A(x) -> R(x,\"a\"). B(x) -> R(x,\"a\")."),
        ("C ⊑ B. A ⊒ C.", "C(x) -> B(x). C(x) -> A(x)."),
    ] {
        assert_eq!(rules(written), plain, "{written}");
    }
}

#[test]
fn a_query_may_have_quantifiers_and_several_rules() {
    let text = "query u(x) :- A(x) | R(x,y), B(y).
        expect yes equiv u { q(x) :- A(x). q(z) ← ∃y (R(z,y) ∧ B(y)). }
        query v {
          v(x) <- R(x,y), B(y).
          v(x) <- A(x).
        }
        expect yes equiv u v
        expect no contain q(x) :- A(x). q(x) :- B(x)";
    report(&mut Session::new(), text);
}

#[test]
fn what_stays_refused_gets_its_translation() {
    let clauses = [
        "A(x) → ¬B(x).",
        "A(x) → ¬∃y R(x,y).",
        "¬∃x (A(x) ∧ B(x)).",
        "A(x), not B(x) -> false.",
        ":- A(x), B(x).",
        "A(x) ∨ B(x) → C(x).",
        "A(x) ↔ B(x).",
        "R(x,y), R(x,z), y != z -> false.",
        "∀x (A(x) → ∀y (R(x,y) → B(y))).",
        "A(x) -> (B(x) -> C(x)).",
        "(∀y R(x,y)) → A(x).",
        "A(x) ∧ (B(x) → C(x)).",
        "(A(x) → B(x)) ∧ C(x).",
        "∀x ∀y (A(x) → R(x,y)).",
        "∃y R(x,y) → A(y).",
        "R(x,!y) -> A(x).",
        "R(x,y) -> A(!y).",
        "A(x) \\to B(x).",
        "A(a).",
        "A ⊑ ≤ R.",
        "R ⊑ S ∘ T.",
        "∃R.(A ⊓ ) ⊑ B.",
        "A ⊑ ∃A.B.",
    ];
    let others = [
        "query u = { q(x) :- A(x). p(x) :- q(x). }",
        "query u = { q(x) :- A(x). q(y) :- q(x), R(x,y). }",
        "query u(x) :- A(x), (B(x) | C(x)).",
        "O = { A(x) -> B(x). }",
        "rewrit (S, O, q)",
        "?- A(x).",
        "nothing",
        "database rules { }; A(x) -> B(x).",
    ];
    let texts = clauses
        .map(|clause| format!("ontology O {{ {clause} }}"))
        .into_iter()
        .chain(others.map(String::from));
    let messages = texts.map(|text| {
        let error = Session::new().run(&text).expect_err(&text);
        format!("{text}\n  {error}\n  {}\n", error.hints().join("\n  "))
    });
    insta::assert_snapshot!(messages.collect::<String>());
}

#[test]
fn nesting_has_a_limit() {
    let deep = |open: &str| open.repeat(100_000);
    for clause in [
        deep("("),
        deep("∃R.") + "A ⊑ B",
        "A ⊑ ".to_owned() + &deep("¬"),
        "A ⊑ ".to_owned() + &deep("∃R.("),
    ] {
        let error = Session::new()
            .run(&format!("ontology O {{ {clause} }}"))
            .unwrap_err();
        assert!(
            error.message().contains("limit") || error.message().starts_with("expected"),
            "{error}"
        );
    }
    let within = format!("A ⊑ {0}B. {0}B ⊑ C.", "∃R.".repeat(99));
    report(
        &mut Session::new(),
        &format!("ontology O {{ {within} }}; expect {{a}} eval q(x) :- C(x). O {{ A(a). }}"),
    );
}

#[test]
fn the_first_minute_needs_no_names() {
    let text = "Professor(ada). Teaches(bo,logic)
        step(a,b).
        Knows(bo,_:1).
        Knows(_:1,ada).
        Professor(x) ->
          exists c. Teaches(x,c).
        ∃Teaches.⊤ ⊑ Teacher. Teaches ⊑ Gives.
        expect {ada, bo} ?- Teacher(x).
        expect {(bo, logic)} ?- Gives(x,c)
        expect {ada, bo} ?- ∃c Gives(x,c)
        expect {logic} ?(c) :- Gives(x,c).
        expect yes ?- Knows(\"bo\",_x), Knows(_x,\"ada\"), step(_,_).
        expect {ada, bo} eval q(x) :- Teacher(x). rules facts
        expect 3 rules
        undo
        expect 1 rules
        expect 5 facts";
    report(&mut Session::new(), text);
}

#[test]
fn a_long_list_of_facts_is_one_statement() {
    let facts: String = (0..20_000).map(|n| format!("R(a{n},b).\n")).collect();
    assert_eq!(
        Session::new()
            .run(&format!("{facts}expect 20000 facts"))
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn facts_typed_among_rules_make_one_database() {
    let line = |n| {
        format!(
            "R(a{},_:n). R(a0,b).\n# a comment\nR(x,y) -> P{n}(x).\n",
            n / 2
        )
    };
    let text: String = (0..300).map(line).collect();
    let checks = "expect 301 facts; expect 150 ?- P7(x)
        R(c,d).
        expect 302 facts; undo; expect 301 facts; expect yes hom { R(a0,b). } facts";
    let mut session = Session::new();
    report(&mut session, &(text + checks));
    assert!(
        session
            .run("R(a).")
            .unwrap_err()
            .message()
            .contains("arity")
    );
}

#[test]
fn likely_slips_get_a_warning() {
    for (text, warning) in [
        (
            "R(x,!y) :- A(x).\nA(x) -> R(x,y).\nexists y. R(x,y) :- A(x).",
            "",
        ),
        ("∀x (∃y R(x,y) → A(x)).", ""),
        (
            "example first; eval q D",
            "uses no rules, though O has some",
        ),
        (
            "example first; P(a).\n?- P(x).",
            "uses no rules, though O has some",
        ),
        (
            "example first; eval q none D; eval q O D; eval t(x) :- T(x). D",
            "",
        ),
    ] {
        let ran = omq(&["run", "-"], text);
        assert!(
            ran.status == 0
                && ran.err.contains(warning)
                && ran.err.is_empty() == warning.is_empty(),
            "{text}: {}",
            ran.err
        );
    }
}

/// The rules of `show O dl`, which cannot hold a `┆`.
fn as_axioms(session: &mut Session) -> String {
    let table = report(session, "show O dl");
    let cells = table
        .lines()
        .filter_map(|line| Some(line.split_once('┆')?.1.trim_end_matches('│').trim()));
    cells.skip(1).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_rule_that_is_printed_as_an_axiom_reads_back_with_its_meaning() {
    let mut axioms = 0;
    for seed in 0..150 {
        let (mut session, class) = (
            Session::new(),
            ["", "linear", "guarded", "regular"][seed % 4],
        );
        report(
            &mut session,
            &format!("set work 200000; random ontology O {class} rules 3 seed {seed}"),
        );
        let printed = as_axioms(&mut session);
        axioms += printed.matches('⊑').count();
        report(
            &mut session,
            &format!(
                "ontology Back {{ {printed} }}; expect yes entails O Back; expect yes entails Back O"
            ),
        );
    }
    assert!(axioms > 100, "{axioms}");
    let mut session = Session::new();
    let text =
        "A ⊓ ∃R⁻.B ⊑ ∃S.(B ⊓ ∃R.{a}).\n[loop] ∃R.Self ⊑ A.\nR ∘ S⁻ ⊑ R.\nU ⊑ V/2.\nA ⊓ B ⊑ ⊥.";
    report(&mut session, &format!("ontology O {{ {text} }}"));
    assert_eq!(as_axioms(&mut session), text);
}

#[test]
fn typed_axioms_mean_what_imported_ones_do() {
    let file = "Prefix(:=<http://e/>) Ontology(
        EquivalentClasses(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:R ObjectSomeValuesFrom(:S :C))))
        SubClassOf(:C ObjectAllValuesFrom(ObjectInverseOf(:S) ObjectAllValuesFrom(:R :D)))
        SubClassOf(owl:Thing :E) SubObjectPropertyOf(:S :R) DisjointClasses(:D :F))";
    let folder = super::folder(&[("o.ofn", file)]);
    let text = "import owl \"o.ofn\" as File
        ontology Typed { A ≡ B ⊓ ∃R.∃S.C. C ⊑ ∀S⁻.∀R.D. ⊤ ⊑ E. S ⊑ R. D ⊓ F ⊑ ⊥. }
        save \"saved.omq\"; drop Typed; load \"saved.omq\"
        expect yes entails File Typed; expect yes entails Typed File; expect {a} eval q(x) :- E(x). Typed { Other(a). }";
    let ran = super::omq_in(folder.path(), &["run", "-"], text);
    assert_eq!((ran.status, &*ran.err), (0, ""));
}

#[test]
fn chase_eval_and_why_take_their_operands_in_a_row() {
    let mut session = Session::new();
    report(&mut session, "example first");
    let ended = report(&mut session, "expect 5 chase O without back D");
    assert!(
        ended.contains("complete") && ended.contains("R(b,_:1)."),
        "{ended}"
    );
    assert!(report(&mut session, "expect unknown chase O D as C").contains("never ends"));
    report(
        &mut session,
        "step C; expect {a, b} eval q (O, D); expect yes why q O D (a); expect no why q none D (a)",
    );
}

#[test]
fn axioms_and_egds_go_together() {
    let text = "ontology O { A ⊑ ∃R.B. R ⊑ S. ∀x ∀y ∀z (S(x,y) ∧ S(x,z) → y = z). }
        expect {b} eval q(x) :- B(x). O { A(a). S(a,b). }
        expect yes entails O { A ⊑ ∀S.B. R(x,y), S(x,z) => y = z. }
        expect no entails O { ∃S.⊤ ⊑ A. }";
    report(&mut Session::new(), text);
}
