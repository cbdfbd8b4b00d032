//! The namespaces of OWL and RDF.

pub use crate::formats::terms::{RDF, XSD, XSD_STRING};

pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
/// The built-ins of SWRL.
pub const SWRLB: &str = "http://www.w3.org/2003/11/swrlb#";
pub const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
pub const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
pub const PREFERRED_LABEL: &str = "http://www.w3.org/2004/02/skos/core#prefLabel";
/// The base of a file that states none. It is the same for all, so that a moved or edited copy has the same names.
pub const BASE: &str = "file:///ontology";

/// The prefixes that need no declaration.
pub const STANDARD_PREFIXES: [(&str, &str); 4] =
    [("owl", OWL), ("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD)];

/// The local name of an IRI of the built-in vocabulary. Those that we look for are in one namespace each.
pub fn builtin(iri: &str) -> Option<&str> {
    let namespaces = [OWL, RDF, RDFS, XSD, SWRL];
    iri.starts_with("http://www.w3.org/").then(|| {
        namespaces
            .into_iter()
            .find_map(|start| iri.strip_prefix(start))
    })?
}
