//! The paper's two-way alternating parity automata on finite labelled trees.
//!
//! States and transitions are made on demand: written out, the alphabet alone fits in no memory.

mod consistency;
mod emptiness;
mod formula;
pub mod game;
pub mod implication;
mod machine;
mod query;
mod run;

use std::sync::Arc;

pub use consistency::Check;
pub use emptiness::Emptiness;
pub use formula::{Direction, Formula};
pub use machine::{Machine, State};
pub use run::{Acceptance, RunStep};

use crate::logic::Omq;
use crate::paper::structure::{Alphabet, bag_size};

/// An automaton as it was put together. It has at most [`Automaton::MAX_PARTS`] parts, which bounds any recursion on it.
#[derive(Clone)]
pub enum Automaton {
    /// `C_{S,l}`, which accepts the consistent trees.
    Consistency(Alphabet),
    /// `A_{Q,l}`, which accepts a consistent tree if the OMQ holds on its database.
    /// The OMQ is guarded and Boolean, and has one CQ and no constants.
    Query(Omq, usize),
    Complement(Arc<Automaton>),
    /// Of at least two automata over one alphabet.
    Intersection(Vec<Arc<Automaton>>),
}

impl Automaton {
    pub const MAX_PARTS: usize = 100;

    /// The paper's `l` for containment of `left` in another OMQ: no witness needs a larger core.
    pub fn core_bound(left: &Omq) -> usize {
        (bag_size(left) * left.query.size()).max(1)
    }

    /// `C ∩ A(left) ∩ ¬A(right)`, which accepts the encodings of the witnesses to non-containment.
    pub fn product(left: Omq, right: Omq) -> Automaton {
        let core = Automaton::core_bound(&left);
        let consistency = Automaton::Consistency(Alphabet {
            schema: left.schema.clone(),
            core,
        });
        let outside = Automaton::Complement(Arc::new(Automaton::Query(right, core)));
        Automaton::Intersection(
            [consistency, Automaton::Query(left, core), outside]
                .map(Arc::new)
                .into(),
        )
    }

    pub fn alphabet(&self) -> Alphabet {
        match self {
            Automaton::Consistency(alphabet) => alphabet.clone(),
            Automaton::Query(omq, core) => Alphabet {
                schema: omq.schema.clone(),
                core: *core,
            },
            Automaton::Complement(inner) => inner.alphabet(),
            Automaton::Intersection(parts) => parts[0].alphabet(),
        }
    }

    /// This automaton and all those inside it, each before its own parts.
    pub fn parts(&self) -> Vec<&Automaton> {
        let inner = match self {
            Automaton::Complement(inner) => std::slice::from_ref(inner),
            Automaton::Intersection(parts) => parts,
            _ => &[],
        };
        [self]
            .into_iter()
            .chain(inner.iter().flat_map(|part| part.parts()))
            .collect()
    }

    /// The binary logarithm of the paper's bound on the number of states.
    pub fn log_states(&self) -> f64 {
        let names = self.alphabet().name_count() as f64;
        match self {
            // One for each tuple of names that may need a guard, and a few more.
            Automaton::Consistency(alphabet) => log_sum([
                alphabet.arity() as f64 * (names + 1.0).log2(),
                (2.0 + alphabet.core as f64).log2(),
            ]),
            // One for each query of at most 3|q| atoms, over its own variables and the names.
            Automaton::Query(omq, _) => {
                let (atoms, arity) = (3.0 * omq.query.size() as f64, bag_size(omq) as f64);
                let preds =
                    (omq.schema.len() + omq.ontology.preds().len() + omq.query.size()) as f64;
                log_sum([
                    atoms
                        * ((preds + 1.0).log2() + arity * (names + atoms * arity).max(1.0).log2()),
                    0.0,
                ])
            }
            Automaton::Complement(inner) => inner.log_states(),
            Automaton::Intersection(parts) => {
                log_sum(parts.iter().map(|part| part.log_states()).chain([0.0]))
            }
        }
    }
}

/// The logarithm of a sum, from those of its terms.
fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    logs.into_iter().fold(f64::NEG_INFINITY, |a, b| {
        a.max(b) + (1.0 + (a.min(b) - a.max(b)).exp2()).log2()
    })
}
