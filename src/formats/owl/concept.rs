//! Class expressions and data ranges in one small language, simplified, with what no tgd can say marked.

use std::fmt::{self, Write};

use horned_owl::model::{ClassExpression, DataProperty, DataRange, Individual, Literal, ObjectPropertyExpression};

use super::Text;
use super::vocabulary::{BLANK, builtin};
use crate::formats::terms::{self, XSD};
use crate::logic::{ConstKind, Pred, local_name};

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
    pub const REFLEXIVITY: &str = "reflexivity";
    pub const SWRL: &str = "SWRL rule that is no tgd";
    pub const THING_LEFT: &str = "owl:Thing on the left";
    pub const UNION_RIGHT: &str = "union on the right";
    pub const UNREAD: &str = "not understood as OWL";
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Role {
    pub iri: Text,
    pub inverse: bool,
}

/// A named individual or a literal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value(pub ConstKind, pub String);

/// The operands of `And` and `Or` are sorted, at least two, and neither `Top` nor `Bottom`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concept {
    Top,
    Bottom,
    Named(Text),
    /// A unary helper predicate. It never stands inside another concept.
    Helper(Pred),
    Is(Value),
    Loop(Role),
    Some(Role, Box<Concept>),
    And(Vec<Concept>),
    Or(Vec<Concept>),
    Only(Role, Box<Concept>),
    Not(Box<Concept>),
    /// Something that is left out, with its kind. It counts as true on the right and as false on the left.
    Beyond(&'static str),
}

impl From<&ObjectPropertyExpression<Text>> for Role {
    fn from(expression: &ObjectPropertyExpression<Text>) -> Role {
        use ObjectPropertyExpression::{InverseObjectProperty, ObjectProperty};
        let (ObjectProperty(property) | InverseObjectProperty(property)) = expression;
        Role { iri: property.0.underlying(), inverse: matches!(expression, InverseObjectProperty(_)) }
    }
}

impl From<&DataProperty<Text>> for Role {
    fn from(property: &DataProperty<Text>) -> Role {
        Role { iri: property.0.underlying(), inverse: false }
    }
}

impl Role {
    pub fn inverted(self) -> Role {
        Role { inverse: !self.inverse, ..self }
    }

    /// Whether it is a built-in property, whose meaning no rule gives.
    pub fn is_builtin(&self) -> bool {
        builtin(&self.iri).is_some()
    }

    pub fn is_empty(&self) -> bool {
        matches!(builtin(&self.iri), Some("bottomObjectProperty" | "bottomDataProperty"))
    }

    pub fn is_universal(&self) -> bool {
        matches!(builtin(&self.iri), Some("topObjectProperty" | "topDataProperty"))
    }
}

impl From<&Literal<Text>> for Value {
    fn from(literal: &Literal<Text>) -> Value {
        let (kind, text) = match literal {
            Literal::Simple { literal } => (ConstKind::Plain, literal.into()),
            Literal::Language { literal, lang } => terms::literal(literal, Some(lang), ""),
            Literal::Datatype { literal, datatype_iri } => terms::literal(literal, None, datatype_iri),
        };
        Value(kind, text.into_owned())
    }
}

impl Value {
    /// `None` for an anonymous individual.
    pub fn of(individual: &Individual<Text>) -> Option<Value> {
        match individual {
            Individual::Named(named) if !named.0.starts_with(BLANK) => {
                Some(Value(terms::iri_kind(&named.0), named.0.to_string()))
            }
            _ => None,
        }
    }
}

impl Concept {
    fn joined(parts: impl IntoIterator<Item = Concept>, conjunction: bool) -> Concept {
        let (neutral, absorbing) = if conjunction { (Self::Top, Self::Bottom) } else { (Self::Bottom, Self::Top) };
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
            _ if role.is_builtin() => Self::Beyond(kind::BUILTIN),
            _ => Self::Some(role, filler.into()),
        }
    }

    pub fn only(role: Role, filler: Concept) -> Concept {
        match filler {
            _ if filler == Self::Top || role.is_empty() => Self::Top,
            _ if role.is_builtin() => Self::Beyond(kind::BUILTIN),
            _ => Self::Only(role, filler.into()),
        }
    }

    pub fn looping(role: Role) -> Concept {
        match Self::some(role, Self::Top) {
            Self::Some(role, _) => Self::Loop(role),
            other => other,
        }
    }

    pub fn individual(individual: &Individual<Text>) -> Concept {
        Value::of(individual).map_or(Self::Beyond(kind::BLANK), Self::Is)
    }

    /// At least `least` and at most `most` successors in `filler`.
    fn counting(least: u32, most: Option<u32>, role: Role, filler: Concept) -> Concept {
        let upper = match most {
            None => Self::Top,
            Some(0) => Self::only(role.clone(), filler.clone().negated()),
            Some(_) => Self::Beyond(kind::CARDINALITY),
        };
        let some = if least > 0 { Self::some(role, filler) } else { Self::Top };
        Self::and([some, upper, if least > 1 { Self::Beyond(kind::CARDINALITY) } else { Self::Top }])
    }

    fn named(iri: Text) -> Concept {
        match builtin(&iri) {
            None => Self::Named(iri),
            Some("Thing" | "Literal" | "Resource") => Self::Top,
            Some("Nothing") => Self::Bottom,
            Some(_) => Self::Beyond(if iri.starts_with(XSD) { kind::DATATYPE } else { kind::BUILTIN }),
        }
    }

    pub fn conjuncts(&self) -> &[Concept] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Whether it takes more than facts to put an individual in this concept.
    pub fn needs_rules(&self) -> bool {
        match self {
            Self::Bottom | Self::Not(_) | Self::Only(..) => true,
            Self::Some(_, filler) => filler.needs_rules(),
            Self::And(parts) => parts.iter().any(Self::needs_rules),
            _ => false,
        }
    }

    /// The name of a helper predicate for this concept: a few of its words, and a hash of all of it.
    pub fn helper_name(&self, side: &str) -> String {
        let text = self.to_string();
        let hash = text
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        let mut name = side.to_owned();
        for word in text.split(' ').map(local_name).filter(|word| word.starts_with(char::is_alphanumeric)).take(3) {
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
            Self::Named(iri) => f.write_str(iri),
            Self::Helper(pred) => write!(f, "${pred:?}"),
            Self::Is(Value(kind, text)) => write!(f, "={}:{} {text}", *kind as u8, text.len()),
            Self::Loop(property) => write!(f, "self {}", role(property)),
            Self::Some(property, filler) => write!(f, "some {} {filler}", role(property)),
            Self::Only(property, filler) => write!(f, "only {} {filler}", role(property)),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Beyond(kind) => write!(f, "?{kind}?"),
            Self::And(parts) | Self::Or(parts) => {
                write!(f, "{}{}", if matches!(self, Self::And(_)) { "&" } else { "|" }, parts.len())?;
                parts.iter().try_for_each(|part| write!(f, " {part}"))
            }
        }
    }
}

impl From<&DataRange<Text>> for Concept {
    fn from(range: &DataRange<Text>) -> Concept {
        match range {
            DataRange::Datatype(datatype) if builtin(&datatype.0) == Some("Literal") => Self::Top,
            DataRange::DataOneOf(values) => Self::or(values.iter().map(|value| Self::Is(value.into()))),
            DataRange::DataIntersectionOf(parts) => Self::and(parts.iter().map(Self::from)),
            DataRange::DataUnionOf(parts) => Self::or(parts.iter().map(Self::from)),
            _ => Self::Beyond(kind::DATATYPE),
        }
    }
}

impl From<&ClassExpression<Text>> for Concept {
    fn from(expression: &ClassExpression<Text>) -> Concept {
        use ClassExpression::*;
        match expression {
            Class(class) => Self::named(class.0.underlying()),
            ObjectIntersectionOf(parts) => Self::and(parts.iter().map(Self::from)),
            ObjectUnionOf(parts) => Self::or(parts.iter().map(Self::from)),
            ObjectComplementOf(inner) => Self::from(&**inner).negated(),
            ObjectOneOf(individuals) => Self::or(individuals.iter().map(Self::individual)),
            ObjectSomeValuesFrom { ope, bce } => Self::some(ope.into(), (&**bce).into()),
            ObjectAllValuesFrom { ope, bce } => Self::only(ope.into(), (&**bce).into()),
            ObjectHasValue { ope, i } => Self::some(ope.into(), Self::individual(i)),
            ObjectHasSelf(ope) => Self::looping(ope.into()),
            ObjectMinCardinality { n, ope, bce } => Self::counting(*n, None, ope.into(), (&**bce).into()),
            ObjectMaxCardinality { n, ope, bce } => Self::counting(0, Some(*n), ope.into(), (&**bce).into()),
            ObjectExactCardinality { n, ope, bce } => Self::counting(*n, Some(*n), ope.into(), (&**bce).into()),
            DataSomeValuesFrom { dp, dr } => Self::some(dp.into(), dr.into()),
            DataAllValuesFrom { dp, dr } => Self::only(dp.into(), dr.into()),
            DataHasValue { dp, l } => Self::some(dp.into(), Self::Is(l.into())),
            DataMinCardinality { n, dp, dr } => Self::counting(*n, None, dp.into(), dr.into()),
            DataMaxCardinality { n, dp, dr } => Self::counting(0, Some(*n), dp.into(), dr.into()),
            DataExactCardinality { n, dp, dr } => Self::counting(*n, Some(*n), dp.into(), dr.into()),
        }
    }
}
