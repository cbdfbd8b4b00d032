//! The namespaces of OWL and RDF.

use crate::formats::terms::XSD;

pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
pub const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
pub const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
/// The namespace that stands in for blank individuals while horned-owl reads them, since it keeps none apart.
pub const BLANK: &str = "urn:omq:blank:";

/// The local name of an IRI of the built-in vocabulary. Those that we look for are in one namespace each.
pub fn builtin(iri: &str) -> Option<&str> {
    [OWL, RDF, RDFS, XSD, SWRL].into_iter().find_map(|namespace| iri.strip_prefix(namespace))
}

/// Whether `word` is one of `words`, which blanks part.
pub fn among(word: &str, words: &str) -> bool {
    !word.is_empty() && words.split(' ').any(|other| other == word)
}
