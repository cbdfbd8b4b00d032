//! Emptiness of the product automaton, which is containment.

use super::{Acceptance, Automaton, Machine};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Omq, Ucq};
use crate::paper::structure::{Decomposition, LabelledTree, c_tree, cyclic_part};
use crate::reason::{Containment, Options, Reasoner, Witness};

pub enum Emptiness {
    Empty,
    /// A tree that the automaton was run on, and accepted.
    Accepts(LabelledTree),
    /// Containment fails, but the counterexample needs `core` names. It is `implied` that another fits
    /// if the automaton has as many as the paper asks for.
    CoreTooLarge {
        core: usize,
        implied: bool,
    },
    /// Containment gave no verdict, or a counterexample that the automaton rejects.
    Unsettled,
}

/// The counterexample as a C-tree: unshrunk and around the root of its proof, if it has one and that fits.
fn as_c_tree(
    witness: Witness,
    limit: usize,
    budget: &Budget,
) -> Limited<Option<(Instance, Decomposition)>> {
    let mut database = witness.database;
    if let Some(expansion) = witness.expansion {
        database = expansion.database();
        let domain = database.domain();
        let root: Vec<_> = expansion.bags[0]
            .terms
            .iter()
            .copied()
            .filter(|term| domain.contains(term))
            .collect();
        if root.len() <= limit
            && let Ok(tree) = c_tree(&database, &root, budget)?
        {
            return Ok(Some((database, tree)));
        }
    }
    Ok(c_tree(&database, &cyclic_part(&database, budget)?, budget)?
        .ok()
        .map(|tree| (database, tree)))
}

impl Automaton {
    /// The two OMQs, if this is `C ∩ A(left) ∩ ¬A(right)` in any order and grouping. Either may be missing.
    fn as_product(&self) -> Option<[Option<&Omq>; 2]> {
        let (mut todo, mut consistent, mut left, mut right) =
            (vec![(self, false)], false, None, None);
        while let Some((part, negated)) = todo.pop() {
            match (part, negated) {
                (Automaton::Complement(inner), _) => todo.push((inner, !negated)),
                (Automaton::Intersection(parts), false) => {
                    todo.extend(parts.iter().map(|part| (&**part, false)))
                }
                (Automaton::Consistency(_), false) => consistent = true,
                (Automaton::Query(omq, _), false) if left.is_none() => left = Some(omq),
                (Automaton::Query(omq, _), true) if right.is_none() => right = Some(omq),
                _ => return None,
            }
        }
        consistent.then_some([left, right])
    }

    /// The encoding of a C-tree, if this accepts it.
    fn accepted(
        &self,
        (database, decomposition): (Instance, Decomposition),
        reasoner: &Reasoner,
        budget: &Budget,
    ) -> Limited<Option<LabelledTree>> {
        let (tree, _) = LabelledTree::encode(&database, &decomposition, self.alphabet(), budget)?;
        budget.phase("solving the acceptance game");
        Ok(
            Acceptance::new(&mut Machine::new(self, reasoner), &tree, budget)?
                .accepted()
                .then_some(tree),
        )
    }

    /// Whether the automaton accepts no tree; `None` if it is not such a product.
    pub fn emptiness(&self, reasoner: &Reasoner, budget: &Budget) -> Limited<Option<Emptiness>> {
        let Some([left, right]) = self.as_product() else {
            return Ok(None);
        };
        // With nothing that has to hold, the empty database is the best try: what is true on it is true on all.
        let Some(left) = left else {
            let Ok(tree) = c_tree(&Instance::default(), &[], budget)? else {
                return Ok(Some(Emptiness::Unsettled));
            };
            let accepted = self.accepted((Instance::default(), tree), reasoner, budget)?;
            return Ok(Some(accepted.map_or(Emptiness::Empty, Emptiness::Accepts)));
        };
        let right = right
            .cloned()
            .unwrap_or_else(|| left.with_query(Ucq::new(0, Vec::new())));
        let sides = [left.into(), right.into()];
        let by_table = reasoner.contain_with(
            Options {
                by_table: true,
                ..Options::default()
            },
            sides.each_ref(),
            budget,
        );
        let result = match by_table {
            Containment::Unknown(unknown) if unknown.tried.is_empty() => {
                reasoner.contain(&sides[0], &sides[1], budget)
            }
            tried => tried,
        };
        let witness = match result {
            Containment::Yes(_) => return Ok(Some(Emptiness::Empty)),
            Containment::No(refutation) => refutation.witness,
            Containment::Unknown(unknown) => {
                return unknown.stop.map_or(Ok(Some(Emptiness::Unsettled)), Err);
            }
        };
        let alphabet = self.alphabet();
        let Some((database, decomposition)) = as_c_tree(witness, alphabet.core, budget)? else {
            return Ok(Some(Emptiness::Unsettled));
        };
        let core = decomposition.bags[0].len();
        if core > alphabet.core {
            return Ok(Some(Emptiness::CoreTooLarge {
                core,
                implied: alphabet.core >= Automaton::core_bound(left),
            }));
        }
        let accepted = self.accepted((database, decomposition), reasoner, budget)?;
        Ok(Some(
            accepted.map_or(Emptiness::Unsettled, Emptiness::Accepts),
        ))
    }
}
