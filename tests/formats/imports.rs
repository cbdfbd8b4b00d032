//! Ontologies of several files, gzipped or not.

use std::io::Write;

use super::owl::functional;
use super::{Desk, assert_has};

const IMPORT: &str = "import owl \"@/o.ofn\" as N with imports";

pub fn catalog(entries: &[(&str, &str)]) -> String {
    let entries: String = entries
        .iter()
        .map(|(name, uri)| format!("<uri name=\"http://e/{name}\" uri=\"{uri}\"/>"))
        .collect();
    format!(
        "<catalog xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\"><group>{entries}</group></catalog>"
    )
}

pub fn gzipped(contents: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(contents.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn imports_are_followed_through_the_catalog_and_around_a_cycle() {
    let mut desk = Desk::with(
        "o.ofn",
        functional("Import(:a) SubClassOf(:A :B) ClassAssertion(:A _:x)"),
    );
    desk.write(
        "catalog-v001.xml",
        catalog(&[
            ("a", "my%20parts/a.gz"),
            ("o", "my%20parts/../o.ofn"),
            ("lost", "lost"),
        ]),
    );
    desk.write(
        "my parts/a.gz",
        gzipped(functional(
            "Import(:o) Import(:lost) SubClassOf(:B :C) ClassAssertion(:D _:x)",
        )),
    );
    assert_has(
        &desk.warnings(IMPORT)[0],
        "found no file for the import of <http://e/lost>",
    );
    desk.run(
        "expect 2 show N; expect 1 show N omitted; expect 0 eval { q() :- A(x), D(x) } N_data",
    );
    assert_has(
        &desk.warnings("import owl \"@/o.ofn\" as N")[0],
        "is not followed: <http://e/a>",
    );
    desk.run("expect 1 show N");
}

#[test]
fn a_fault_in_an_import_or_a_catalog_names_its_file() {
    let mut desk = Desk::with("o.ofn", functional("Import(:a)"));
    desk.write("catalog-v001.xml", "<catalog><uri name=\"x\"/></catalog>");
    assert_has(&desk.error(IMPORT), "catalog-v001.xml is no XML catalog");
    desk.write("catalog-v001.xml", catalog(&[("a", "a.ofn")]));
    desk.write("a.ofn", functional("SubClassOf(:A)"));
    assert_has(&desk.error(IMPORT), "a.ofn:3:1");
}

#[test]
fn too_many_files_are_refused() {
    let names: Vec<String> = (0..1000).map(|number| format!("f{number}")).collect();
    let mut desk = Desk::with(
        "o.ofn",
        functional(&String::from_iter(
            names.iter().map(|name| format!("Import(:{name})")),
        )),
    );
    desk.write(
        "catalog-v001.xml",
        catalog(&Vec::from_iter(names.iter().map(|name| (&**name, &**name)))),
    );
    names.iter().for_each(|name| desk.write(name, "Ontology()"));
    assert_has(&desk.error(IMPORT), "more than 1000 files");
}

#[test]
fn a_damaged_or_exploding_gzip_file_is_refused() {
    let whole = gzipped(functional("SubClassOf(:A :B)"));
    assert_has(
        &Desk::with("o.ofn", &whole[..whole.len() - 9]).error(IMPORT),
        "damaged or cut short",
    );
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(&vec![b' '; 1 << 20]).unwrap();
    assert_has(
        &Desk::with("o.ofn", encoder.finish().unwrap().repeat(17)).error(IMPORT),
        "which is the limit",
    );
    // One layer is unpacked, so a file that unpacks to itself ends too.
    assert_has(&Desk::with("o.ofn", gzipped(&whole)).error(IMPORT), "o.ofn");
}
