//! Seeded damage to good session texts. `OMQ_FUZZ=N` runs N rounds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use omq::Session;

use super::{omq, report};

const SIGNS: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "\"",
    "“",
    "\\",
    "\\u",
    "\\ud800",
    ",",
    ".",
    ";",
    "|",
    "->",
    ":-",
    "=",
    "+",
    "*",
    "/",
    "/0",
    "$",
    "?",
    "_",
    "_:",
    "_:1",
    "!",
    "#",
    "@",
    "^^",
    "∃",
    "∧",
    "⊥",
    "é",
    "\u{feff}",
    "\u{1b}",
    "\n",
    "\r",
    " ",
    "0",
    "1",
    "-1",
    "1e999",
    "99999999999999999999",
    "..",
    " true ",
    " false ",
    " none ",
    " exists ",
    " without ",
    " only ",
    " of ",
    " as ",
    " all ",
    " witness ",
    " O ",
    " D ",
    " Q ",
    " S ",
    " q ",
];

/// The signs of books, parted by spaces.
const BOOK_SIGNS: &str =
    "∀ ∀x ∃y forall ¬ not ∨ ↔ <- => ≠ !y ?- ⊑ ⊒ ≡ ⊓ ⊔ ∘ ⁻ ⊤ ∃R. ∀R. Self {a} ≤1 hint details";

const BOOK: [&str; 8] = [
    "ontology B { ∀x ∀y (R(x,y) ∧ P(y) → ∃z (R(y,z) ∧ T(z))). (∀x)[P(x) => (∃y) R(x,y)]. }",
    "ontology B { R(x,!y), P(!y) <- T(x). ∀x,y,z (R(x,y) & R(x,z) → y = z). ∀x (∃y R(x,y) → ⊥). }",
    "ontology B { P ≡ T ⊓ ∃R.(P ⊓ ∃R⁻.⊤). [l] R ∘ E ⊑ R. E ⊑ F. P ⊔ {a} ⊑ ∀R.¬T. ∃R.Self ⊑ ∃E. }; show B dl",
    "P(a). R(a,_:1). P(x) -> R(x,!y). ∃R ⊑ T.\nR(b,c).\n?- ∃y R(x,y), T(x) | P(x).\nrules",
    "query v { v(x) :- P(x). v(x) ← ∃y (R(x,y) ∧ P(y)). }; eval v O D",
    "exercise E = hom q { R(a,b). P(b). } \"Map.\" hint \"One.\"; answer E { x -> a, y -> b }; answer E hint 1",
    "exercise E = chase O without 2 D skolem; answer E D + { P(a). R(a,_:1). R(b,_:2). }; exercise F = core q",
    "exercise E = whether (contain Q u); answer E yes; exercise F = answers Q D; answer F { a, (b) }",
];

/// The example of each command, but for those that damage could turn on a file.
fn examples() -> Vec<String> {
    let mut session = Session::new();
    let summaries = report(&mut session, "help all");
    let names = summaries
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let pages: Vec<String> = names
        .map(|name| report(&mut session, &format!("help {name}")))
        .collect();
    let examples = pages
        .iter()
        .map(|page| page.rsplit_once("`example first`\n").unwrap().1.to_owned());
    examples
        .filter(|example| {
            !["save", "load", "port", "mark ", "lesson"]
                .iter()
                .any(|word| example.contains(word))
        })
        .collect()
}

fn damaged(rng: &mut Rng, text: &str, other: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..4) {
        let mut cut = |text: &str| {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            start..text.floor_char_boundary(start + rng.usize(..3) * rng.usize(..8))
        };
        let (place, piece) = (cut(&text), &other[cut(other)]);
        let sign = rng
            .choice(Vec::from_iter(
                SIGNS.iter().copied().chain(BOOK_SIGNS.split(' ')),
            ))
            .unwrap();
        text.replace_range(place, [piece, "", sign][rng.usize(..4).min(2)]);
    }
    text
}

#[test]
fn damaged_statements_never_panic_and_a_failure_changes_nothing() {
    let rounds = std::env::var("OMQ_FUZZ").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut texts = examples();
    texts.extend([include_str!("../../prelude/first.omq"); 10].map(String::from));
    texts.extend(BOOK.repeat(4).into_iter().map(String::from));
    let mut start = Session::new();
    report(&mut start, "example first; set work 20000; set timeout 5");
    let listed = report(&mut start, "list");
    BOOK.into_iter()
        .for_each(|text| drop(report(&mut start.clone(), text)));
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let (text, other) = (
            &texts[rng.usize(..texts.len())],
            &texts[rng.usize(..texts.len())],
        );
        let text = damaged(&mut rng, text, other);
        let mut session = start.clone();
        let result = catch_unwind(AssertUnwindSafe(|| {
            session.run(&text).map(|outcomes| {
                outcomes
                    .iter()
                    .for_each(|o| drop((o.to_string(), o.json())))
            })
        }));
        let result = result.unwrap_or_else(|_| panic!("seed {seed}: {text:?}"));
        if result.is_err() && !text.trim_end().contains(['\n', ';']) {
            assert_eq!(
                report(&mut session, "list"),
                listed,
                "seed {seed}: {text:?}"
            );
        }
    }
}

#[test]
fn random_bytes_are_bad_input() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let bytes: Vec<u8> = (0..20_000)
            .map(|_| rng.u8((seed % 2) as u8..=[255, 127][seed as usize / 10]))
            .collect();
        let ran = omq(&["run", "--keep-going", "--echo", "-"], bytes);
        assert_eq!(ran.status, 2, "seed {seed}");
        assert!(
            !(ran.out + &ran.err).contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
            "seed {seed}"
        );
    }
}
