//! What an axiom says where tgds cannot say it: inclusions between the concepts of a description logic.

mod saved;
mod text;

use std::sync::Arc;

pub(super) use saved::{Decoder, Encoder};

use super::{Atom, Pred, Term};

/// A predicate of two places, read forwards or backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Role {
    pub pred: Pred,
    pub inverse: bool,
}

impl Role {
    pub fn of(pred: Pred) -> Role {
        Role {
            pred,
            inverse: false,
        }
    }

    pub fn inverted(self) -> Role {
        Role {
            inverse: !self.inverse,
            ..self
        }
    }
}

/// A set of individuals or, as the filler of a data property, a set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Concept {
    Class(Pred),
    /// One individual or value. A variable or a null stands for some individual.
    One(Term),
    /// The IRI of a datatype, and the local name and the value of each facet.
    Datatype(Arc<str>, Vec<(Arc<str>, Term)>),
    Not(Box<Concept>),
    And(Vec<Concept>),
    Or(Vec<Concept>),
    AtLeast(u64, Role, Box<Concept>),
    /// What the role relates to itself.
    Loop(Role),
    /// Everything if the concept has a member, and else nothing.
    Somewhere(Box<Concept>),
}

impl Concept {
    pub const TOP: Concept = Concept::And(Vec::new());
    pub const BOTTOM: Concept = Concept::Or(Vec::new());

    pub fn is_top(&self) -> bool {
        matches!(self, Concept::And(parts) if parts.is_empty())
    }

    pub fn is_bottom(&self) -> bool {
        matches!(self, Concept::Or(parts) if parts.is_empty())
    }

    pub fn and(parts: impl IntoIterator<Item = Concept>) -> Concept {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Concept::And(inner) => flat.extend(inner),
                _ if part.is_bottom() => return Concept::BOTTOM,
                _ => flat.push(part),
            }
        }
        <[Concept; 1]>::try_from(flat).map_or_else(Concept::And, |[only]| only)
    }

    pub fn or(parts: impl IntoIterator<Item = Concept>) -> Concept {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Concept::Or(inner) => flat.extend(inner),
                _ if part.is_top() => return Concept::TOP,
                _ => flat.push(part),
            }
        }
        <[Concept; 1]>::try_from(flat).map_or_else(Concept::Or, |[only]| only)
    }

    pub fn negated(self) -> Concept {
        match self {
            Concept::Not(inner) => *inner,
            _ if self.is_top() => Concept::BOTTOM,
            _ if self.is_bottom() => Concept::TOP,
            _ => Concept::Not(self.into()),
        }
    }

    pub fn at_least(count: u64, role: Role, filler: Concept) -> Concept {
        match count {
            0 => Concept::TOP,
            _ if filler.is_bottom() => Concept::BOTTOM,
            _ => Concept::AtLeast(count, role, filler.into()),
        }
    }

    pub fn at_most(count: u64, role: Role, filler: Concept) -> Concept {
        Concept::at_least(count.saturating_add(1), role, filler).negated()
    }

    pub fn some(role: Role, filler: Concept) -> Concept {
        Concept::at_least(1, role, filler)
    }

    pub fn somewhere(concept: Concept) -> Concept {
        if concept.is_top() || concept.is_bottom() {
            concept
        } else {
            Concept::Somewhere(concept.into())
        }
    }

    pub fn conjuncts(&self) -> &[Concept] {
        if let Concept::And(parts) = self {
            parts
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The concepts directly inside.
    pub fn operands(&self) -> &[Concept] {
        match self {
            Concept::And(parts) | Concept::Or(parts) => parts,
            Concept::Not(inner) | Concept::AtLeast(_, _, inner) | Concept::Somewhere(inner) => {
                std::slice::from_ref(inner)
            }
            _ => &[],
        }
    }

    /// This concept and all that are inside it.
    pub fn walk(&self) -> impl Iterator<Item = &Concept> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack
                .pop()
                .inspect(|concept| stack.extend(concept.operands().iter().rev()))
        })
    }

    /// The class or the property at the top of this concept.
    pub fn pred(&self) -> Option<Pred> {
        match self {
            Concept::Class(pred) => Some(*pred),
            Concept::AtLeast(_, role, _) | Concept::Loop(role) => Some(role.pred),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// The first is included in the second.
    Sub(Concept, Concept),
    /// No two of these are one individual.
    Different(Vec<Term>),
    /// Named members of the concept are one if they agree on each of the roles.
    Key(Concept, Vec<Role>),
    /// An egd for named individuals: where the atoms match those, the two variables are one individual.
    Same(Vec<Atom>, [Term; 2]),
    /// The IRI of a datatype, and what it stands for.
    Datatype(Arc<str>, Concept),
    /// Something that is not understood. It holds wherever the concept has no member.
    Unread(Concept),
}

impl Formula {
    pub fn concepts(&self) -> impl Iterator<Item = &Concept> {
        let sides = match self {
            Formula::Sub(sub, sup) => [Some(sub), Some(sup)],
            Formula::Different(_) | Formula::Same(..) => [None, None],
            Formula::Key(concept, _) | Formula::Datatype(_, concept) | Formula::Unread(concept) => {
                [Some(concept), None]
            }
        };
        sides.into_iter().flatten().flat_map(Concept::walk)
    }

    /// With repeats.
    pub fn preds(&self) -> impl Iterator<Item = Pred> {
        let roles = if let Formula::Key(_, roles) = self {
            &roles[..]
        } else {
            &[]
        };
        let body = if let Formula::Same(body, _) = self {
            &body[..]
        } else {
            &[]
        };
        self.concepts()
            .filter_map(Concept::pred)
            .chain(body.iter().map(|atom| atom.pred))
            .chain(roles.iter().map(|role| role.pred))
    }

    /// The individuals and values, with repeats.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let listed = if let Formula::Different(terms) = self {
            &terms[..]
        } else {
            &[]
        };
        let single = |concept: &Concept| {
            if let Concept::One(term) = concept {
                Some(*term)
            } else {
                None
            }
        };
        self.concepts()
            .filter_map(single)
            .chain(listed.iter().copied())
    }
}
