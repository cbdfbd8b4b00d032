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

#[test]
fn every_kind_of_entry_in_a_catalog_leads_to_its_file() {
    for entries in [
        "<group xml:base='lib/'><uri name='http://e/a' uri='a.ofn'/></group>",
        "<c:system xmlns:c='urn:c' systemId='http://e/a' uri='./lib/a%2Eofn'></c:system>",
        "<rewriteURI uriStartString='http:' rewritePrefix='no'/><rewriteURI uriStartString='http://e/a' rewritePrefix='lib/a.ofn'/>",
        "<uriSuffix uriSuffix='/a' uri='file:lib/a.ofn'/>",
        "<nextCatalog catalog='catalog-v001.xml'/><nextCatalog catalog='lib/more.xml'/>",
    ] {
        let mut desk = Desk::with("50%25/src/o.ofn", functional("Import(:a)"));
        desk.write(
            "50%25/catalog-v001.xml",
            format!("<catalog>{entries}</catalog>"),
        );
        desk.write("50%25/lib/more.xml", catalog(&[("a", "a.ofn")]));
        desk.write("50%25/lib/a.ofn", functional("SubClassOf(:B :C)"));
        desk.run("import owl \"@/50%25/src/o.ofn\" as N with imports; expect 1 show N");
    }
}

#[test]
fn an_encoding_is_named_or_declared_and_never_guessed() {
    let latin = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let mut desk = Desk::with("d.dlgp", latin("p(a).\np(\"Zoë\").\n"));
    assert_has(
        &desk.error("import dlgp \"@/d.dlgp\" as N"),
        "line 2 is not in the encoding UTF-8",
    );
    let ask = "import dlgp \"@/d.dlgp\" as N encoding \"latin1\"; eval { q(x) :- p(x) } N_data";
    assert_eq!(desk.answers(ask), ["Zoë", "a"]);
    let xml = "<?xml version='1.0' encoding='ISO-8859-1'?><Ontology xmlns='http://www.w3.org/2002/07/owl#'>\
        <ClassAssertion><Class IRI='http://e/A'/><NamedIndividual IRI='http://e/Zoë'/></ClassAssertion></Ontology>";
    desk.write("o.owx", latin(xml));
    desk.run("import owl \"@/o.owx\" as O; expect 1 eval { q() :- A(<http://e/Zoë>) } O_data");
}
