//! A workbench for ontology-mediated queries.
