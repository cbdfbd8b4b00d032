//! Class expressions and data ranges in one small language, simplified, with what no tgd can say marked.

use std::fmt::{self, Write};

use super::model::{Role, Text, Value};
use crate::logic::{Pred, local_name};

/// The kinds of what is left out.
pub mod kind {
    pub const BLANK: &str = "anonymous individual in a rule";
    pub const BUILTIN: &str = "built-in vocabulary";
    pub const CARDINALITY: &str = "cardinality";
    pub const DATATYPE: &str = "datatype reasoning";
    pub const EQUALITY: &str = "equality";
    pub const IMPORTS: &str = "owl:imports";
    pub const NOT_LEFT: &str = "complement on the left";
    pub const ONLY_LEFT: &str = "universal on the left";
    pub const SWRL: &str = "SWRL rule that is no tgd";
    pub const UNION_RIGHT: &str = "union on the right";
    pub const UNREAD: &str = "not understood as OWL";
}

/// The operands of `And` and `Or` are sorted, at least two, and neither `Top` nor `Bottom`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Concept {
    Top,
    Bottom,
    Named(Text),
    Datatype(Text),
    /// A helper predicate, with one place or none. It never stands inside another concept.
    Helper(Pred),
    Is(Value),
    Loop(Role),
    Some(Role, Box<Concept>),
    And(Vec<Concept>),
    Or(Vec<Concept>),
    Only(Role, Box<Concept>),
    Not(Box<Concept>),
    /// Something else that no tgd can say, with its kind and a text that tells it from all others.
    Beyond(&'static str, Text),
}

impl Concept {
    fn joined(parts: impl IntoIterator<Item = Concept>, conjunction: bool) -> Concept {
        let (neutral, absorbing) = if conjunction {
            (Self::Top, Self::Bottom)
        } else {
            (Self::Bottom, Self::Top)
        };
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::And(inner) if conjunction => flat.extend(inner),
                Self::Or(inner) if !conjunction => flat.extend(inner),
                _ if part == absorbing => return absorbing,
                _ if part == neutral => {}
                _ => flat.push(part),
            }
        }
        flat.sort();
        flat.dedup();
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or(neutral),
            _ if conjunction => Self::And(flat),
            _ => Self::Or(flat),
        }
    }

    pub fn and(parts: impl IntoIterator<Item = Concept>) -> Concept {
        Self::joined(parts, true)
    }

    pub fn or(parts: impl IntoIterator<Item = Concept>) -> Concept {
        Self::joined(parts, false)
    }

    pub fn negated(self) -> Concept {
        match self {
            Self::Top => Self::Bottom,
            Self::Bottom => Self::Top,
            Self::Not(inner) => *inner,
            Self::Only(role, filler) => Self::some(role, filler.negated()),
            other => Self::Not(other.into()),
        }
    }

    pub fn some(role: Role, filler: Concept) -> Concept {
        match filler {
            _ if filler == Self::Bottom || role.is_empty() => Self::Bottom,
            Self::Top | Self::Is(_) if role.is_universal() => Self::Top,
            _ if role.is_beyond() => {
                Self::beyond(kind::BUILTIN, "", Self::Some(role, filler.into()))
            }
            _ => Self::Some(role, filler.into()),
        }
    }

    pub fn only(role: Role, filler: Concept) -> Concept {
        match filler {
            _ if filler == Self::Top || role.is_empty() => Self::Top,
            _ if role.is_beyond() => {
                Self::beyond(kind::BUILTIN, "", Self::Only(role, filler.into()))
            }
            _ => Self::Only(role, filler.into()),
        }
    }

    pub fn looping(role: Role) -> Concept {
        match Self::some(role, Self::Top) {
            Self::Some(role, _) => Self::Loop(role),
            other => other,
        }
    }

    /// What `word` makes of `inner`, which no tgd can say.
    fn beyond(kind: &'static str, word: &str, inner: Concept) -> Concept {
        Self::Beyond(
            if inner.mentions(kind::UNREAD) {
                kind::UNREAD
            } else {
                kind
            },
            format!("{word} {inner}").into(),
        )
    }

    pub fn at_least(count: u64, role: Role, filler: Concept) -> Concept {
        match (count, Self::some(role, filler)) {
            (0, _) => Self::Top,
            (1, some) | (_, some @ Self::Bottom) => some,
            (_, some) => Self::and([
                some.clone(),
                Self::beyond(kind::CARDINALITY, &format!("min{count}"), some),
            ]),
        }
    }

    pub fn at_most(count: u64, role: Role, filler: Concept) -> Concept {
        match count {
            0 => Self::only(role, filler.negated()),
            _ => Self::beyond(
                kind::CARDINALITY,
                &format!("max{count}"),
                Self::Some(role, filler.into()),
            ),
        }
    }

    /// The kind of this concept, if no body of a tgd can test for it.
    pub fn lost_on_the_left(&self) -> Option<&'static str> {
        match self {
            Self::Beyond(kind, _) => Some(kind),
            Self::Not(_) => Some(kind::NOT_LEFT),
            Self::Only(..) => Some(kind::ONLY_LEFT),
            _ => None,
        }
    }

    /// The kind of this concept, if no head of a tgd can conclude it.
    pub fn lost_on_the_right(&self) -> Option<&'static str> {
        match self {
            Self::Beyond(kind, _) => Some(kind),
            Self::Is(_) => Some(kind::EQUALITY),
            Self::Or(parts) if parts.iter().all(|part| matches!(part, Self::Is(_))) => {
                Some(kind::EQUALITY)
            }
            Self::Or(_) => Some(kind::UNION_RIGHT),
            _ => None,
        }
    }

    /// Whether something of this kind is left out anywhere inside.
    pub fn mentions(&self, wanted: &str) -> bool {
        match self {
            Self::Beyond(kind, _) => *kind == wanted,
            Self::Some(_, inner) | Self::Only(_, inner) | Self::Not(inner) => {
                inner.mentions(wanted)
            }
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.mentions(wanted)),
            _ => false,
        }
    }

    pub fn conjuncts(&self) -> &[Concept] {
        if let Self::And(parts) = self {
            parts
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The name of a helper predicate for this concept: a few of its words, and a hash of all of it.
    pub fn helper_name(&self, side: &str) -> String {
        let text = self.to_string();
        let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        let mut name = side.to_owned();
        for word in text
            .split(' ')
            .map(local_name)
            .filter(|word| word.starts_with(char::is_alphanumeric))
            .take(3)
        {
            name.push('_');
            name.extend(word.chars().filter(char::is_ascii_alphanumeric).take(16));
        }
        let _ = write!(name, "_{hash:016x}");
        name
    }
}

/// An unambiguous text, which helper names depend on.
impl fmt::Display for Concept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let role = |role: &Role| format!("{}{}", if role.inverse { "^ " } else { "" }, &*role.iri);
        match self {
            Self::Top => f.write_str("*"),
            Self::Bottom => f.write_str("!"),
            Self::Named(iri) | Self::Datatype(iri) => f.write_str(iri),
            Self::Helper(pred) => write!(f, "${pred:?}"),
            Self::Is(Value(kind, text)) => write!(f, "={}:{} {text}", *kind as u8, text.len()),
            Self::Loop(property) => write!(f, "self {}", role(property)),
            Self::Some(property, filler) => write!(f, "some {} {filler}", role(property)),
            Self::Only(property, filler) => write!(f, "only {} {filler}", role(property)),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Beyond(_, text) => write!(f, "?{} {text}", text.len()),
            Self::And(parts) | Self::Or(parts) => {
                write!(
                    f,
                    "{}{}",
                    if matches!(self, Self::And(_)) {
                        "&"
                    } else {
                        "|"
                    },
                    parts.len()
                )?;
                parts.iter().try_for_each(|part| write!(f, " {part}"))
            }
        }
    }
}
