//! The expressions that no tgd can say, yet which one axiom concludes and another, or the same, tests for.
//! Each becomes an opaque class: `A ⊑ ∃r.(B ⊔ C)` and `∃r.(B ⊔ C) ⊑ D` then give `A ⊑ D`.

use super::concept::{Concept, kind};
use super::lowering::Lowering;
use super::model::{Axiom, Class, RuleAtom, Text};
use crate::logic::{OrderedSet, Set};

/// Where a concept stands in an inclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

#[derive(Default)]
pub struct Recurrence {
    /// The expressions met on each side.
    met: [Set<Concept>; 2],
    /// The datatypes that stand on the left.
    pub tested_datatypes: OrderedSet<Text>,
}

fn classes_in(atoms: &[RuleAtom]) -> impl Iterator<Item = &Class> {
    atoms.iter().filter_map(|atom| {
        if let RuleAtom::Member(class, _) = atom {
            Some(class)
        } else {
            None
        }
    })
}

impl Recurrence {
    pub fn recurs(&self, concept: &Concept) -> bool {
        self.met.iter().all(|met| met.contains(concept))
    }

    pub fn scan(&mut self, axiom: &Axiom, lowering: &mut Lowering) {
        let mut scan = |class: &Class, sides: &[Side]| {
            if !matches!(class, Class::Named(_)) || lowering.is_range(class) {
                let concept = lowering.concept(class);
                sides.iter().for_each(|&side| self.visit(&concept, side));
            }
        };
        match axiom {
            Axiom::SubClass { sub, sup } => {
                scan(sub, &[Side::Left]);
                scan(sup, &[Side::Right]);
            }
            Axiom::EquivalentClasses(all) => all
                .iter()
                .for_each(|class| scan(class, &[Side::Left, Side::Right])),
            Axiom::DisjointClasses(all) => all.iter().for_each(|class| scan(class, &[Side::Left])),
            Axiom::DisjointUnion(_, parts) => {
                scan(&Class::Or(parts.clone()), &[Side::Left, Side::Right])
            }
            Axiom::Domain(_, class) | Axiom::Range(_, class) | Axiom::Member(class, _) => {
                scan(class, &[Side::Right])
            }
            Axiom::Rule { body, head } => {
                classes_in(body).for_each(|class| scan(class, &[Side::Left]));
                classes_in(head).for_each(|class| scan(class, &[Side::Right]));
            }
            _ => {}
        }
    }

    fn visit(&mut self, concept: &Concept, side: Side) {
        match (concept, side) {
            (Concept::And(parts), _) | (Concept::Or(parts), Side::Left) => {
                parts.iter().for_each(|part| self.visit(part, side));
            }
            (Concept::Some(_, inner), _) | (Concept::Only(_, inner), Side::Right) => {
                self.visit(inner, side)
            }
            (Concept::Not(inner), Side::Right) => self.visit(inner, Side::Left),
            (Concept::Datatype(iri), Side::Left) => drop(self.tested_datatypes.insert(iri.clone())),
            _ => {}
        }
        let is_opaque = match concept {
            // Two expressions that were not understood may read alike and differ.
            _ if concept.mentions(kind::UNREAD) => false,
            Concept::Or(_) | Concept::Only(..) | Concept::Not(_) | Concept::Beyond(..) => true,
            _ => false,
        };
        if is_opaque {
            self.met[side as usize].insert(concept.clone());
        }
    }
}
