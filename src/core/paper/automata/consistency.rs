//! The automaton `C_{S,l}`.

use super::{Direction, Formula};
use crate::paper::structure::{Alphabet, Label, Name};

/// A state of `C_{S,l}`. Each has priority 1, so the search for a guard has to end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    Root,
    /// The five conditions at a node other than the root, and below it.
    Node,
    /// The node has `C_a`.
    Marked(Name),
    /// Some node that is connected to this one by all these names has a fact with all of them.
    Guarded(Vec<Name>),
}

impl Check {
    pub(super) fn transition(&self, alphabet: &Alphabet, label: &Label) -> Formula<Check> {
        let below = Formula::Every(Direction::Down, Check::Node);
        match self {
            Check::Root | Check::Node
                if !label.violations(alphabet, *self == Check::Root).is_empty() =>
            {
                Formula::FALSE
            }
            Check::Root => below,
            Check::Node => {
                let marked = label
                    .marks
                    .iter()
                    .map(|&name| Formula::Some(Direction::Up, Check::Marked(name)));
                Formula::And(
                    marked
                        .chain([Formula::stay(Check::Guarded(label.names.clone())), below])
                        .collect(),
                )
            }
            Check::Marked(name) => Formula::constant(label.marks(*name)),
            Check::Guarded(names) if !names.iter().all(|&name| label.has(name)) => Formula::FALSE,
            Check::Guarded(names) if label.guards(names) => Formula::TRUE,
            Check::Guarded(_) => Formula::Or(Formula::nearby(self.clone()).into()),
        }
    }
}
