//! Seeded damage to good files: an import fails cleanly, or gives objects that save and load. `OMQ_FUZZ=N` runs N rounds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::imports::{catalog, gzipped};
use super::{Desk, chasebench, dlgp, owl, rls, sparql};

const SIGNS: &str = "( ) [ ] { } < > \" ' \"\"\" “ \\ \\u \\ud800 , . ; | : :- -> <- = ? ! @ ^^ % # & &e; _: - 0 1e é 所 \
    \u{feff} \u{a0} \u{1b} \n \r \t X a true sep= <!-- <![CDATA[ <!ENTITY rdf:nil owl:Thing ~ /* */ #[ _";

fn damaged(sample: &str, rng: &mut Rng) -> Vec<u8> {
    let signs: Vec<&str> = SIGNS.split(' ').collect();
    let mut words: Vec<&str> = sample
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .collect();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..6) {
            0 => words[at] = "",
            1 => words.swap(at, other),
            2 => words[at] = words[other],
            3 if rng.bool() => words.truncate(at + 1),
            _ => words.insert(at, signs[rng.usize(..signs.len())]),
        }
    }
    let mut bytes = words.concat().into_bytes();
    if rng.u8(..20) == 0 {
        bytes.insert(rng.usize(..=bytes.len()), rng.u8(..));
    }
    bytes
}

/// A gzip file with damage inside, or to its own bytes.
fn damaged_gzip(sample: &str, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = gzipped(sample);
    let at = rng.usize(..bytes.len());
    match rng.u8(..5) {
        0 => bytes = gzipped(damaged(sample, rng)),
        1 => bytes.truncate(at),
        2 => bytes.extend_from_within(..at),
        3 => bytes[at % 10] = rng.u8(..),
        _ => bytes[at] ^= 1 << rng.u8(..8),
    }
    bytes
}

fn fuzz(files: &[(&str, &str)], statements: &[&str]) {
    fuzz_by(damaged, files, statements);
}

/// Damages one of `files` in each round, and imports them by one of `statements`.
fn fuzz_by(damaged: fn(&str, &mut Rng) -> Vec<u8>, files: &[(&str, &str)], statements: &[&str]) {
    let rounds = std::env::var("OMQ_FUZZ").map_or(150, |rounds| rounds.parse().unwrap());
    let (mut desk, mut imported) = (Desk::new(), 0);
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let (name, sample) = files[rng.usize(..files.len())];
        let bytes = damaged(sample, &mut rng);
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk.write(name, &bytes);
        desk.session = omq::Session::new();
        let round = catch_unwind(AssertUnwindSafe(|| {
            match desk.attempt(statements[rng.usize(..statements.len())]) {
                Ok(_) => {
                    let saved = desk.saved();
                    desk.session = omq::Session::new();
                    desk.run("load \"@/saved.omq\"");
                    assert_eq!(desk.saved(), saved);
                    imported += 1;
                }
                Err(error) => {
                    assert_ne!(error.message(), "the parser failed on this input");
                    desk.run("expect 0 list");
                }
            }
        }));
        assert!(
            round.is_ok(),
            "seed {seed}: {}",
            String::from_utf8_lossy(&bytes)
        );
    }
    assert!(imported > 0 && imported < rounds);
}

#[test]
fn dlgp() {
    fuzz(
        &[("f", dlgp::SAMPLE)],
        &["import dlgp \"@/f\" as N without egds"],
    );
}

#[test]
fn chasebench() {
    fuzz(
        &chasebench::FILES.map(|(name, text)| (name, if text.is_empty() { " " } else { text })),
        &["import chasebench \"@/b\" as B"],
    );
}

#[test]
fn csv() {
    let options = [
        "",
        "header",
        "header line 2",
        "header columns town, 1 prefix \"http://e/\" on 1",
    ];
    let statements = options.map(|options| format!("import csv \"@/f\" as P into D {options}"));
    let statements = statements.each_ref().map(String::as_str);
    fuzz(
        &[(
            "f",
            "Staff;\r\n\r\nname;town\r\nZoë;\"a \"\"b\"\"\nc\"\r\n'=1;\r\n",
        )],
        &statements,
    );
    fuzz(&[("f", "name,town\n")], &statements);
}

#[test]
fn owl() {
    owl::SAMPLES
        .iter()
        .chain([&owl::OBO_SAMPLE])
        .for_each(|sample| fuzz(&[("f", sample)], &["import owl \"@/f\" as N"]));
}

#[test]
fn rls() {
    fuzz(&rls::FILES, &["import rls \"@/f.rls\" as N"]);
}

#[test]
fn gzip() {
    fuzz_by(
        damaged_gzip,
        &[("f", owl::OBO_SAMPLE)],
        &["import owl \"@/f\" as N"],
    );
}

#[test]
fn catalogs() {
    let catalog = catalog(&[("a", "my%20parts/a.ofn"), ("o", "o.ofn"), ("b", "./b.obo")]);
    let [main, part] = [
        "Import(:a) SubClassOf(:A :B)",
        "Import(:o) Import(:b) SubClassOf(:B :C)",
    ]
    .map(owl::functional);
    let obo = "import: http://e/a\n\n[Term]\nid: X:1\nis_a: X:2\n";
    let files = [
        ("catalog-v001.xml", &*catalog),
        ("o.ofn", &main),
        ("my parts/a.ofn", &part),
        ("b.obo", obo),
    ];
    fuzz(&files, &["import owl \"@/o.ofn\" as N with imports"]);
}

#[test]
fn sparql() {
    fuzz(&[("f", sparql::SAMPLE)], &["import sparql \"@/f\" as q"]);
}
