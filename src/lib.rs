//! A workbench for ontology-mediated queries.

mod budget;
mod engine;
mod logic;
