//! The trees of OWL's structural specification, which functional syntax and OWL/XML both spell out, as axioms.

use std::borrow::Cow;

use super::lexer::Literal;
use crate::error::brief;
use crate::formats::owl::document::{Document, Sort};
use crate::formats::owl::model::{
    Argument, Axiom, Bound, Characteristic, Class, Node, Role, RuleAtom, Text,
};
use crate::formats::owl::vocabulary::OWL;

pub struct Tree<'a> {
    /// Where it starts.
    pub span: &'a str,
    pub item: Item<'a>,
}

pub enum Item<'a> {
    Iri(Cow<'a, str>),
    Blank(Cow<'a, str>),
    Number(Cow<'a, str>),
    Literal(Literal<'a>),
    /// A constructor with its operands. A list in bare parentheses has no name.
    Apply(&'a str, Vec<Tree<'a>>),
}

pub struct Fault<'a> {
    pub span: &'a str,
    pub cause: String,
}

type Read<'a, T> = Result<T, Fault<'a>>;

impl<'a> Tree<'a> {
    /// The constructor and its operands, without the annotations. A leaf has neither.
    fn parts(&self) -> (&'a str, &[Tree<'a>]) {
        let Item::Apply(name, operands) = &self.item else {
            return ("", &[]);
        };
        let is_annotation =
            |operand: &&Tree<'_>| matches!(operand.item, Item::Apply("Annotation", _));
        (
            name,
            &operands[operands.iter().take_while(is_annotation).count()..],
        )
    }

    /// The tree inside a wrapper such as `Class(...)`, which OWL/XML puts around every IRI.
    fn bare(&self) -> &Tree<'a> {
        match self.parts() {
            (name, [inner]) if Sort::called(name).is_some() => inner,
            _ => self,
        }
    }

    fn expected<T>(&self, what: &str) -> Read<'a, T> {
        let cause = match self.parts() {
            ("", _) => format!("expected {what}"),
            (name, operands) => format!(
                "expected {what}, and `{}` of {} is none",
                brief(name),
                operands.len()
            ),
        };
        Err(Fault {
            span: self.span,
            cause,
        })
    }

    fn iri(&self) -> Read<'a, &str> {
        if let Item::Iri(iri) = &self.bare().item {
            Ok(iri)
        } else {
            self.expected("an IRI")
        }
    }
}

/// Adds an axiom, a declaration, an import or an annotation to `document`.
pub fn add<'a>(tree: &Tree<'a>, document: &mut Document) -> Read<'a, ()> {
    match tree.parts() {
        ("Import", [iri]) => document.imports.push(iri.iri()?.to_owned()),
        ("Declaration", [entity]) => match Sort::called(entity.parts().0) {
            Some(sort) => {
                let iri = document.shared(entity.iri()?);
                document.declare(sort, iri);
            }
            None => return entity.expected("an entity"),
        },
        ("AnnotationAssertion", [property, subject, value]) => match (&subject.item, &value.item) {
            (Item::Iri(iri), Item::Literal(value)) => {
                document.annotate(iri, property.iri()?, &value.text, value.language.as_deref());
            }
            _ => document.annotations += 1,
        },
        (
            "Annotation"
            | "SubAnnotationPropertyOf"
            | "AnnotationPropertyDomain"
            | "AnnotationPropertyRange",
            [_, _],
        ) => {
            document.annotations += 1;
        }
        _ => {
            let axiom = Reader(document).axiom(tree)?;
            document.axioms.push(axiom);
        }
    }
    Ok(())
}

struct Reader<'d>(&'d mut Document);

impl<'a> Reader<'_> {
    fn each<T>(
        &mut self,
        trees: &[Tree<'a>],
        read: impl Fn(&mut Self, &Tree<'a>) -> Read<'a, T>,
    ) -> Read<'a, Vec<T>> {
        trees.iter().map(|tree| read(self, tree)).collect()
    }

    fn axiom(&mut self, tree: &Tree<'a>) -> Read<'a, Axiom> {
        let (name, operands) = tree.parts();
        let is_data = name.contains("Data");
        let role = |reader: &mut Self, tree: &Tree<'a>| reader.property(tree, is_data);
        let class = |reader: &mut Self, tree: &Tree<'a>| reader.class(tree, false);
        Ok(match (name, operands) {
            ("SubClassOf", [sub, sup]) => Axiom::SubClass {
                sub: class(self, sub)?,
                sup: class(self, sup)?,
            },
            ("EquivalentClasses", [_, ..]) => Axiom::EquivalentClasses(self.each(operands, class)?),
            ("DisjointClasses", [_, ..]) => Axiom::DisjointClasses(self.each(operands, class)?),
            ("DisjointUnion", [whole, parts @ ..]) => {
                Axiom::DisjointUnion(class(self, whole)?, self.each(parts, class)?)
            }
            ("SubObjectPropertyOf" | "SubDataPropertyOf", [sub, sup]) => {
                let chain = match sub.parts() {
                    ("ObjectPropertyChain", chain @ [_, ..]) => chain,
                    _ => std::slice::from_ref(sub),
                };
                Axiom::SubProperty {
                    chain: self.each(chain, role)?,
                    sup: role(self, sup)?,
                }
            }
            ("EquivalentObjectProperties" | "EquivalentDataProperties", [_, ..]) => {
                Axiom::EquivalentProperties(self.each(operands, role)?)
            }
            ("DisjointObjectProperties" | "DisjointDataProperties", [_, ..]) => {
                Axiom::DisjointProperties(self.each(operands, role)?)
            }
            ("InverseObjectProperties", [one, other]) => {
                Axiom::Inverse(role(self, one)?, role(self, other)?)
            }
            ("ObjectPropertyDomain" | "DataPropertyDomain", [property, domain]) => {
                Axiom::Domain(role(self, property)?, class(self, domain)?)
            }
            ("ObjectPropertyRange" | "DataPropertyRange", [property, range]) => {
                Axiom::Range(role(self, property)?, self.class(range, is_data)?)
            }
            ("DatatypeDefinition", [_, _]) => Axiom::EquivalentClasses(
                self.each(operands, |reader, range| reader.class(range, true))?,
            ),
            ("HasKey", [keyed, lists @ ..]) => {
                let properties = lists.iter().flat_map(|list| match &list.item {
                    Item::Apply("", properties) => properties,
                    _ => std::slice::from_ref(list),
                });
                Axiom::Key(
                    class(self, keyed)?,
                    properties
                        .map(|tree| role(self, tree))
                        .collect::<Read<_>>()?,
                )
            }
            ("SameIndividual", [_, ..]) => Axiom::Same(self.each(operands, Self::node)?),
            ("DifferentIndividuals", [_, ..]) => Axiom::Different(self.each(operands, Self::node)?),
            ("ClassAssertion", [of, member]) => Axiom::Member(class(self, of)?, self.node(member)?),
            ("ObjectPropertyAssertion" | "DataPropertyAssertion", [property, from, to]) => {
                Axiom::Edge(role(self, property)?, self.node(from)?, self.node(to)?)
            }
            (
                "NegativeObjectPropertyAssertion" | "NegativeDataPropertyAssertion",
                [property, from, to],
            ) => Axiom::NoEdge(role(self, property)?, self.node(from)?, self.node(to)?),
            ("DLSafeRule", [body, head]) => match (body.parts(), head.parts()) {
                (("Body", body), ("Head", head)) => Axiom::Rule {
                    body: self.each(body, Self::atom)?,
                    head: self.each(head, Self::atom)?,
                },
                _ => return body.expected("`Body` and `Head`"),
            },
            _ => {
                let word = name
                    .strip_suffix("ObjectProperty")
                    .or(name.strip_suffix("DataProperty"));
                match (word.and_then(Characteristic::called), operands) {
                    (Some(characteristic), [property]) => {
                        Axiom::Has(characteristic, role(self, property)?)
                    }
                    _ => return tree.expected("an axiom"),
                }
            }
        })
    }

    fn property(&mut self, tree: &Tree<'a>, is_data: bool) -> Read<'a, Role> {
        if let ("ObjectInverseOf", [inner]) = tree.parts() {
            return self.property(inner, is_data).map(Role::inverted);
        }
        let iri = tree.iri().or_else(|_| tree.expected("a property"))?;
        let role = Role::named(self.0.shared(iri));
        if is_data {
            self.0.declare(Sort::DataProperty, role.iri.clone());
        }
        Ok(role)
    }

    fn node(&mut self, tree: &Tree<'a>) -> Read<'a, Node> {
        match &tree.bare().item {
            Item::Iri(iri) => Ok(Node::Named(Text::from(&**iri))),
            Item::Blank(label) => Ok(self.0.blank(label)),
            Item::Literal(literal) => Ok(literal.node()),
            _ => tree.expected("an individual or a literal"),
        }
    }

    /// A class expression, or if `is_range` a data range.
    fn class(&mut self, tree: &Tree<'a>, is_range: bool) -> Read<'a, Class> {
        if let Item::Iri(iri) = &tree.bare().item {
            if is_range {
                self.0.declare(Sort::Datatype, &**iri);
            }
            return Ok(Class::Named(self.0.shared(iri)));
        }
        let (name, operands) = tree.parts();
        let is_data = name.starts_with("Data");
        let inner = |reader: &mut Self, tree: &Tree<'a>| reader.class(tree, is_data);
        Ok(
            match (
                name.strip_prefix("Object")
                    .or(name.strip_prefix("Data"))
                    .unwrap_or(""),
                operands,
            ) {
                ("IntersectionOf", _) => Class::And(self.each(operands, inner)?),
                ("UnionOf", _) => Class::Or(self.each(operands, inner)?),
                ("ComplementOf", [class]) => Class::Not(inner(self, class)?.into()),
                ("OneOf", _) => Class::OneOf(self.each(operands, Self::node)?),
                ("SomeValuesFrom", [role, filler]) => {
                    Class::Some(self.property(role, is_data)?, inner(self, filler)?.into())
                }
                ("AllValuesFrom", [role, filler]) => {
                    Class::Only(self.property(role, is_data)?, inner(self, filler)?.into())
                }
                ("HasValue", [role, value]) => {
                    Class::HasValue(self.property(role, is_data)?, self.node(value)?)
                }
                ("HasSelf", [role]) => Class::HasSelf(self.property(role, false)?),
                (
                    word @ ("MinCardinality" | "MaxCardinality" | "ExactCardinality"),
                    [count, role, filler @ ..],
                ) if filler.len() < 2 => {
                    let bound = match word {
                        "MinCardinality" => Bound::Min,
                        "MaxCardinality" => Bound::Max,
                        _ => Bound::Exactly,
                    };
                    let number = if let Item::Number(digits) = &count.item {
                        digits.trim().parse().ok()
                    } else {
                        None
                    };
                    let number =
                        number.map_or_else(|| count.expected("a number below 2^64"), Ok)?;
                    Class::Count(
                        bound,
                        number,
                        self.property(role, is_data)?,
                        self.each(filler, inner)?.pop().map(Box::new),
                    )
                }
                (_, [datatype, facets @ ..]) if name == "DatatypeRestriction" => {
                    let facets: Vec<&Tree<'a>> = (facets.iter())
                        .flat_map(|facet| match facet.parts() {
                            ("FacetRestriction", pair) => pair,
                            _ => std::slice::from_ref(facet),
                        })
                        .collect();
                    let facet = |pair: &[&Tree<'a>]| {
                        Ok((pair[0].iri()?.into(), self.node(pair[pair.len() - 1])?))
                    };
                    Class::Restricted(
                        datatype.iri()?.into(),
                        facets.chunks(2).map(facet).collect::<Read<_>>()?,
                    )
                }
                _ => {
                    return tree.expected(if is_range {
                        "a data range"
                    } else {
                        "a class expression"
                    });
                }
            },
        )
    }

    fn argument(&mut self, tree: &Tree<'a>) -> Read<'a, Argument> {
        match tree.parts() {
            ("Variable", [name]) => Ok(Argument::Variable(name.iri()?.into())),
            _ => self.node(tree).map(Argument::Node),
        }
    }

    fn atom(&mut self, tree: &Tree<'a>) -> Read<'a, RuleAtom> {
        let (name, operands) = tree.parts();
        let is_data = name.starts_with("Data");
        let mut test = |iri: &str, arguments| {
            Ok(RuleAtom::Test(
                iri.into(),
                self.each(arguments, Self::argument)?,
            ))
        };
        match (name, operands) {
            ("BuiltInAtom", [builtin, arguments @ ..]) => test(builtin.iri()?, arguments),
            ("SameIndividualAtom", [_, _]) => test(&format!("{OWL}sameAs"), operands),
            ("DifferentIndividualsAtom", [_, _]) => test(&format!("{OWL}differentFrom"), operands),
            ("ClassAtom" | "DataRangeAtom", [class, member]) => Ok(RuleAtom::Member(
                self.class(class, is_data)?,
                self.argument(member)?,
            )),
            ("ObjectPropertyAtom" | "DataPropertyAtom", [role, from, to]) => Ok(RuleAtom::Edge(
                self.property(role, is_data)?,
                self.argument(from)?,
                self.argument(to)?,
            )),
            _ => tree.expected("an atom of a rule"),
        }
    }
}
