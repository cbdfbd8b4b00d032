//! From class expressions as they are written to concepts, with a record of the names that occur.

use super::concept::{Concept, kind};
use super::document::{Document, Sort};
use super::model::{Bound, Class, Node, Role, Text};
use super::vocabulary::{XSD, builtin};
use crate::logic::{Entity, Map, OrderedSet, Set};

#[derive(Default)]
pub struct Lowering {
    datatypes: Set<Text>,
    /// The entities that are declared or used, by IRI and arity.
    entities: Map<(Text, usize), Entity>,
    /// The literals that class expressions mention.
    pub literals: OrderedSet<Node>,
    /// Set on each literal that may be a decimal with a point, whose constant does not tell its datatype.
    pub has_met_fraction: bool,
}

impl Lowering {
    pub fn new(document: &Document) -> Lowering {
        let mut lowering = Lowering::default();
        for (sort, iri) in &document.declared {
            match sort {
                Sort::Class => lowering.meet(iri, Entity::Class),
                Sort::ObjectProperty => lowering.meet(iri, Entity::ObjectProperty),
                Sort::DataProperty => lowering.meet(iri, Entity::DataProperty),
                Sort::Datatype => drop(lowering.datatypes.insert(iri.clone())),
                Sort::AnnotationProperty | Sort::Individual => {}
            }
        }
        lowering
    }

    /// Records a use of a name. A property that is once used for data is a data property.
    pub fn meet(&mut self, iri: &Text, entity: Entity) {
        if builtin(iri).is_none() {
            let known = self
                .entities
                .entry((iri.clone(), entity.arity()))
                .or_insert(entity);
            if entity == Entity::DataProperty {
                *known = entity;
            }
        }
    }

    pub fn meet_property(&mut self, role: &Role, is_data: bool) {
        self.meet(
            &role.iri,
            if is_data {
                Entity::DataProperty
            } else {
                Entity::ObjectProperty
            },
        );
    }

    /// The entities met so far, in no order.
    pub fn entities(&self) -> impl Iterator<Item = (&Text, Entity)> {
        self.entities
            .iter()
            .map(|((iri, _), &entity)| (iri, entity))
    }

    fn is_datatype(&self, iri: &Text) -> bool {
        iri.starts_with(XSD)
            || self.datatypes.contains(iri)
            || matches!(
                builtin(iri),
                Some(
                    "Literal" | "PlainLiteral" | "XMLLiteral" | "langString" | "real" | "rational"
                )
            )
    }

    /// Whether the members of `class` are values.
    pub fn is_range(&self, class: &Class) -> bool {
        match class {
            Class::Named(iri) => self.is_datatype(iri),
            Class::And(parts) | Class::Or(parts) => {
                parts.first().is_some_and(|part| self.is_range(part))
            }
            Class::Not(inner) => self.is_range(inner),
            Class::OneOf(members) => matches!(members.first(), Some(Node::Literal { .. })),
            class => matches!(class, Class::Restricted(..)),
        }
    }

    pub fn member(&mut self, node: &Node) -> Concept {
        if let Node::Literal { value, .. } = node {
            self.has_met_fraction |= value.1.contains('.') && value.1.parse::<f64>().is_ok();
            self.literals.insert(node.clone());
        }
        node.value().map_or_else(
            || Concept::Beyond(kind::BLANK, node.to_string().into()),
            Concept::Is,
        )
    }

    /// The property of a restriction, and its filler.
    fn restricted(&mut self, role: &Role, filler: Option<&Class>) -> (Role, Concept) {
        self.meet_property(role, filler.is_some_and(|filler| self.is_range(filler)));
        (
            role.clone(),
            filler.map_or(Concept::Top, |filler| self.concept(filler)),
        )
    }

    pub fn concepts(&mut self, classes: &[Class]) -> Vec<Concept> {
        classes.iter().map(|class| self.concept(class)).collect()
    }

    pub fn concept(&mut self, class: &Class) -> Concept {
        let beyond = |kind| Concept::Beyond(kind, class.to_string().into());
        match class {
            Class::Named(iri) => match builtin(iri) {
                Some("Thing" | "Literal" | "Resource") => Concept::Top,
                Some("Nothing") => Concept::Bottom,
                _ if self.is_datatype(iri) => Concept::Datatype(iri.clone()),
                Some(_) => beyond(kind::BUILTIN),
                None => {
                    self.meet(iri, Entity::Class);
                    Concept::Named(iri.clone())
                }
            },
            Class::And(parts) => Concept::and(self.concepts(parts)),
            Class::Or(parts) => Concept::or(self.concepts(parts)),
            Class::Not(inner) if self.is_range(inner) => beyond(kind::DATATYPE),
            Class::Not(inner) => self.concept(inner).negated(),
            Class::OneOf(members) => Concept::or(members.iter().map(|member| self.member(member))),
            Class::Some(role, filler) => {
                let (role, filler) = self.restricted(role, Some(filler));
                Concept::some(role, filler)
            }
            Class::Only(role, filler) => {
                let (role, filler) = self.restricted(role, Some(filler));
                Concept::only(role, filler)
            }
            Class::HasValue(role, value) => {
                self.meet_property(role, matches!(value, Node::Literal { .. }));
                Concept::some(role.clone(), self.member(value))
            }
            Class::HasSelf(role) => Concept::looping(self.restricted(role, None).0),
            Class::Count(bound, count, role, filler) => {
                let (role, filler) = self.restricted(role, filler.as_deref());
                let lower = (*bound != Bound::Max)
                    .then(|| Concept::at_least(*count, role.clone(), filler.clone()));
                let upper = (*bound != Bound::Min).then(|| Concept::at_most(*count, role, filler));
                Concept::and(lower.into_iter().chain(upper))
            }
            Class::Restricted(..) => beyond(kind::DATATYPE),
            Class::Unread(_) => beyond(kind::UNREAD),
        }
    }
}
