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

/// The example of each command, but for those that damage could turn on a file.
fn examples() -> Vec<String> {
    let mut session = Session::new();
    let summaries = report(&mut session, "help all");
    let names = summaries.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let pages: Vec<String> = names.map(|name| report(&mut session, &format!("help {name}"))).collect();
    let examples = pages.iter().map(|page| page.rsplit_once("`example first`\n").unwrap().1.to_owned());
    examples
        .filter(|example| !["save", "load", "port", "mark ", "lesson"].iter().any(|word| example.contains(word)))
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
        text.replace_range(place, [piece, "", SIGNS[rng.usize(..SIGNS.len())]][rng.usize(..4).min(2)]);
    }
    text
}

#[test]
fn damaged_statements_never_panic_and_a_failure_changes_nothing() {
    let rounds = std::env::var("OMQ_FUZZ").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut texts = examples();
    texts.extend([include_str!("../../prelude/first.omq"); 10].map(String::from));
    let mut start = Session::new();
    report(&mut start, "example first; set work 20000; set timeout 5");
    let listed = report(&mut start, "list");
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let (text, other) = (&texts[rng.usize(..texts.len())], &texts[rng.usize(..texts.len())]);
        let text = damaged(&mut rng, text, other);
        let mut session = start.clone();
        let result = catch_unwind(AssertUnwindSafe(|| {
            session.run(&text).map(|outcomes| outcomes.iter().for_each(|o| drop((o.to_string(), o.json()))))
        }));
        let result = result.unwrap_or_else(|_| panic!("seed {seed}: {text:?}"));
        if result.is_err() && !text.trim_end().contains(['\n', ';']) {
            assert_eq!(report(&mut session, "list"), listed, "seed {seed}: {text:?}");
        }
    }
}

#[test]
fn random_bytes_are_bad_input() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let bytes: Vec<u8> = (0..20_000).map(|_| rng.u8((seed % 2) as u8..=[255, 127][seed as usize / 10])).collect();
        let ran = omq(&["run", "--keep-going", "--echo", "-"], bytes);
        assert_eq!(ran.status, 2, "seed {seed}");
        assert!(!(ran.out + &ran.err).contains(|c: char| c.is_control() && c != '\n' && c != '\t'), "seed {seed}");
    }
}
