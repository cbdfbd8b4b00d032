//! Manchester syntax, with the rules and general inclusions that the OWL API adds to it.

use super::lexer::Lexer;
use super::nesting::{MAX_DEPTH, too_deep};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::owl::document::{Document, Sort};
use crate::formats::owl::model::{
    Argument, Axiom, Bound, Characteristic, Class, Node, Role, RuleAtom, Text,
};
use crate::formats::owl::vocabulary::{OWL, SWRLB, XSD};
use crate::logic::Set;

/// The words that follow the property of a restriction.
const RESTRICTIONS: [&str; 7] = ["some", "only", "value", "Self", "min", "max", "exactly"];

/// The other words that mean something, in any case, unless the file declares an entity that is spelled so.
const WORDS: [&str; 7] = ["and", "or", "that", "not", "inverse", "Thing", "Nothing"];

/// The words that start a frame or a section, which may be in any case too.
const HEADINGS: &str = "Prefix: Ontology: Import: Annotations: Class: Datatype: ObjectProperty: DataProperty: \
    AnnotationProperty: Individual: EquivalentClasses: DisjointClasses: EquivalentProperties: DisjointProperties: \
    SameIndividual: DifferentIndividuals: Rule: SubClassOf: SuperClassOf: EquivalentTo: DisjointWith: DisjointUnionOf: \
    HasKey: Individuals: Domain: Range: SubPropertyOf: SuperPropertyOf: SubPropertyChain: InverseOf: Characteristics: \
    Types: Facts: SameAs: DifferentFrom:";

/// Whether a file whose first word is this one, with a colon, is in Manchester syntax.
pub fn may_start_with(word: &str) -> bool {
    matches!(word, "Prefix" | "Ontology") || Sort::called(word).is_some()
}

/// The keyword that a token spells in some case.
fn keyword(token: &str) -> Option<&'static str> {
    let is_same = |keyword: &&str| keyword.eq_ignore_ascii_case(token);
    if token.ends_with(':') {
        HEADINGS.split(' ').find(is_same)
    } else {
        RESTRICTIONS.into_iter().chain(WORDS).find(is_same)
    }
}

/// The names that a frame declares, and that would else be read as keywords.
fn keywords_declared(text: &str) -> Set<&str> {
    let frames = text.lines().filter_map(|line| line.split_once(':'));
    let declarations = frames.filter(|(word, _)| Sort::called(word.trim()).is_some());
    let names = declarations.filter_map(|(_, rest)| rest.split_whitespace().next());
    // An operator in its own case stays one.
    names
        .filter(|&name| {
            keyword(name).is_some_and(|it| it != name || matches!(name, "Thing" | "Nothing"))
        })
        .collect()
}

/// What a frame is about.
enum Subject {
    Class(Class),
    Property(Role),
    AnnotationProperty,
    Individual(Node),
}

struct Reader<'a, 'd> {
    lexer: Lexer<'a>,
    document: &'d mut Document,
    depth: usize,
    declared: Set<&'a str>,
}

pub fn read(source: &Source, document: &mut Document, budget: &Budget) -> Result<()> {
    let mut reader = Reader {
        lexer: Lexer::new(source, budget)?,
        document,
        depth: 0,
        declared: keywords_declared(&source.text),
    };
    while reader.accept("Prefix:")? {
        reader.lexer.declare_prefix("")?;
    }
    reader.lexer.default_prefix("");
    if reader.accept("Ontology:")? {
        while reader.at_name() {
            reader
                .document
                .names
                .insert(reader.lexer.iri()?.into_owned());
        }
    }
    while !reader.lexer.peek().is_empty() {
        reader.frame()?;
    }
    Ok(())
}

impl<'a> Reader<'a, '_> {
    /// The next token; a keyword in its own case.
    fn word(&self) -> &'a str {
        let token = self.lexer.peek();
        keyword(token)
            .filter(|_| !self.declared.contains(token))
            .unwrap_or(token)
    }

    /// Moves past a keyword or a sign, if that comes next.
    fn accept(&mut self, word: &str) -> Result<bool> {
        let token = self.lexer.peek();
        let is_next = token.eq_ignore_ascii_case(word) && !self.declared.contains(token);
        if is_next {
            self.lexer.take()?;
        }
        Ok(is_next)
    }

    /// Whether a name comes next, and no keyword or sign.
    fn at_name(&self) -> bool {
        let token = self.lexer.peek();
        let is_word = token.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | ':'));
        self.lexer.at_full_iri()
            || (is_word && !token.ends_with(':') && !matches!(self.word(), "and" | "or" | "that"))
    }

    fn name(&mut self, what: &str) -> Result<Text> {
        if !self.at_name() {
            return Err(self.lexer.expected(what));
        }
        Ok(match self.lexer.peek() {
            "integer" | "decimal" | "float" | "string" => [XSD, self.lexer.take()?].concat().into(),
            token @ ("Thing" | "Nothing") if !self.declared.contains(token) => {
                [OWL, self.lexer.take()?].concat().into()
            }
            _ => self.lexer.iri()?.into(),
        })
    }

    /// One or more items, parted by `sign`.
    fn parted<T>(
        &mut self,
        sign: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(sign)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(self
                .lexer
                .error(self.lexer.peek(), &too_deep("expressions")));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    /// Skips the annotations of an axiom or of an annotation.
    fn skip_annotations(&mut self) -> Result<()> {
        while self.accept("Annotations:")? {
            self.nested(|reader| reader.annotations(None))?;
        }
        Ok(())
    }

    /// The list after `Annotations:`. It may give labels to the entity `about`.
    fn annotations(&mut self, about: Option<&str>) -> Result<()> {
        let annotation = |reader: &mut Self| {
            reader.skip_annotations()?;
            let property = reader.name("an annotation property")?;
            match (reader.lexer.literal()?, about) {
                (Some(value), Some(iri)) => {
                    reader.document.annotate(
                        iri,
                        &property,
                        &value.text,
                        value.language.as_deref(),
                    );
                }
                (Some(_), None) => {}
                (None, _) => reader
                    .node()
                    .map(|_| reader.document.annotations += usize::from(about.is_some()))?,
            }
            Ok(())
        };
        self.parted(",", annotation).map(drop)
    }

    fn frame(&mut self) -> Result<()> {
        let keyword = self.word();
        let span = self.lexer.take()?;
        if keyword == "Annotations:" {
            return self.annotations(Some(""));
        }
        self.skip_annotations()?;
        let axiom = match keyword {
            "Import:" => {
                return self
                    .name("an IRI")
                    .map(|iri| self.document.imports.push(iri.to_string()));
            }
            "EquivalentClasses:" => Axiom::EquivalentClasses(self.parted(",", Self::class)?),
            "DisjointClasses:" => Axiom::DisjointClasses(self.parted(",", Self::class)?),
            "EquivalentProperties:" => Axiom::EquivalentProperties(self.parted(",", Self::role)?),
            "DisjointProperties:" => Axiom::DisjointProperties(self.parted(",", Self::role)?),
            "SameIndividual:" => Axiom::Same(self.parted(",", Self::node)?),
            "DifferentIndividuals:" => Axiom::Different(self.parted(",", Self::node)?),
            "Rule:" => {
                let body = if self.lexer.peek() == "->" {
                    Vec::new()
                } else {
                    self.parted(",", Self::atom)?
                };
                self.lexer.require("->")?;
                let has_head = self.at_name() || self.lexer.peek() == "(";
                Axiom::Rule {
                    body,
                    head: if has_head {
                        self.parted(",", Self::atom)?
                    } else {
                        Vec::new()
                    },
                }
            }
            _ => match keyword.strip_suffix(':').and_then(Sort::called) {
                Some(sort) => return self.entity(sort),
                None => {
                    return Err(self
                        .lexer
                        .error(span, "expected a keyword that fits here, such as `Class:`"));
                }
            },
        };
        self.document.axioms.push(axiom);
        Ok(())
    }

    fn entity(&mut self, sort: Sort) -> Result<()> {
        let (subject, name) = match sort {
            Sort::Class | Sort::Datatype => match self.class()? {
                Class::Named(iri) => (Subject::Class(Class::Named(iri.clone())), Some(iri)),
                class => (Subject::Class(class), None),
            },
            Sort::ObjectProperty | Sort::DataProperty => self
                .role()
                .map(|role| (Subject::Property(role.clone()), Some(role.iri)))?,
            Sort::AnnotationProperty => {
                (Subject::AnnotationProperty, Some(self.name("a property")?))
            }
            Sort::Individual => match self.node()? {
                Node::Named(iri) => (Subject::Individual(Node::Named(iri.clone())), Some(iri)),
                node => (Subject::Individual(node), None),
            },
        };
        name.iter()
            .for_each(|iri| self.document.declare(sort, iri.clone()));
        loop {
            if self.accept("Annotations:")? {
                self.annotations(Some(name.as_deref().unwrap_or("")))?;
            } else if !self.section(&subject)? {
                return Ok(());
            }
        }
    }

    /// Reads the next keyword, and an axiom for each item of its list.
    fn axioms(&mut self, mut axiom: impl FnMut(&mut Self) -> Result<Axiom>) -> Result<bool> {
        self.lexer.take()?;
        let axioms = self.parted(",", |reader| {
            reader.skip_annotations().and_then(|()| axiom(reader))
        })?;
        self.document.axioms.extend(axioms);
        Ok(true)
    }

    /// Reads a section of a frame; false if none comes next.
    fn section(&mut self, subject: &Subject) -> Result<bool> {
        match (subject, self.word()) {
            (Subject::Class(class), keyword) => self.class_section(class, keyword),
            (Subject::Property(role), keyword) => self.property_section(role, keyword),
            (Subject::Individual(node), keyword) => self.individual_section(node, keyword),
            (Subject::AnnotationProperty, "Domain:" | "Range:" | "SubPropertyOf:") => {
                self.lexer.take()?;
                let names = self.parted(",", |reader| {
                    reader
                        .skip_annotations()
                        .and_then(|()| reader.name("an IRI"))
                })?;
                self.document.annotations += names.len();
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn class_section(&mut self, class: &Class, keyword: &str) -> Result<bool> {
        let this = || class.clone();
        match keyword {
            "SubClassOf:" => self.axioms(|r| {
                Ok(Axiom::SubClass {
                    sub: this(),
                    sup: r.class()?,
                })
            }),
            "SuperClassOf:" => self.axioms(|r| {
                Ok(Axiom::SubClass {
                    sub: r.class()?,
                    sup: this(),
                })
            }),
            "EquivalentTo:" => {
                self.axioms(|r| Ok(Axiom::EquivalentClasses(vec![this(), r.class()?])))
            }
            "DisjointWith:" => {
                self.axioms(|r| Ok(Axiom::DisjointClasses(vec![this(), r.class()?])))
            }
            "DisjointUnionOf:" => {
                self.axioms(|r| Ok(Axiom::DisjointUnion(this(), r.parted(",", Self::class)?)))
            }
            "Individuals:" => self.axioms(|r| Ok(Axiom::Member(this(), r.node()?))),
            "HasKey:" => self.axioms(|r| {
                let mut roles = Vec::new();
                while roles.is_empty() || r.accept(",")? || r.at_name() {
                    roles.push(r.role()?);
                }
                Ok(Axiom::Key(this(), roles))
            }),
            _ => Ok(false),
        }
    }

    fn property_section(&mut self, role: &Role, keyword: &str) -> Result<bool> {
        let this = || role.clone();
        match keyword {
            "Domain:" => self.axioms(|r| Ok(Axiom::Domain(this(), r.class()?))),
            "Range:" => self.axioms(|r| Ok(Axiom::Range(this(), r.class()?))),
            "SubPropertyOf:" => self.axioms(|r| {
                Ok(Axiom::SubProperty {
                    chain: vec![this()],
                    sup: r.role()?,
                })
            }),
            "SuperPropertyOf:" | "SubPropertyChain:" => self.axioms(|r| {
                Ok(Axiom::SubProperty {
                    chain: r.parted("o", Self::role)?,
                    sup: this(),
                })
            }),
            "EquivalentTo:" => {
                self.axioms(|r| Ok(Axiom::EquivalentProperties(vec![this(), r.role()?])))
            }
            "DisjointWith:" => {
                self.axioms(|r| Ok(Axiom::DisjointProperties(vec![this(), r.role()?])))
            }
            "InverseOf:" => self.axioms(|r| Ok(Axiom::Inverse(this(), r.role()?))),
            "Characteristics:" => self.axioms(|r| match Characteristic::called(r.lexer.peek()) {
                Some(characteristic) => r.lexer.take().map(|_| Axiom::Has(characteristic, this())),
                None => Err(r.lexer.expected("a characteristic, such as `Transitive`")),
            }),
            _ => Ok(false),
        }
    }

    fn individual_section(&mut self, node: &Node, keyword: &str) -> Result<bool> {
        let this = || node.clone();
        match keyword {
            "Types:" => self.axioms(|r| Ok(Axiom::Member(r.class()?, this()))),
            "Facts:" => self.axioms(|r| {
                let fact = if r.accept("not")? {
                    Axiom::NoEdge
                } else {
                    Axiom::Edge
                };
                Ok(fact(r.role()?, this(), r.node()?))
            }),
            "SameAs:" => self.axioms(|r| Ok(Axiom::Same(vec![this(), r.node()?]))),
            "DifferentFrom:" => self.axioms(|r| Ok(Axiom::Different(vec![this(), r.node()?]))),
            _ => Ok(false),
        }
    }

    fn role(&mut self) -> Result<Role> {
        if self.accept("inverse")? {
            self.nested(Self::role).map(Role::inverted)
        } else if self.accept("(")? {
            self.nested(Self::role)
                .and_then(|role| self.lexer.require(")").map(|()| role))
        } else {
            self.name("a property").map(Role::named)
        }
    }

    fn node(&mut self) -> Result<Node> {
        if let Some(literal) = self.lexer.literal()? {
            return Ok(literal.node());
        }
        let token = self.lexer.peek();
        let number = token.trim_end_matches(['f', 'F']);
        let is_number =
            number.contains(|c: char| c.is_ascii_digit()) && number.parse::<f64>().is_ok();
        let (text, datatype) = match token {
            _ if token.starts_with("_:") => {
                return self
                    .lexer
                    .take()
                    .map(|token| self.document.blank(&token[2..]));
            }
            "true" | "false" => (token, "boolean"),
            _ if !is_number => return self.name("an individual or a literal").map(Node::Named),
            _ if number != token => (number, "float"),
            _ if number.contains(['e', 'E']) => (number, "double"),
            _ => (
                number,
                if number.contains('.') {
                    "decimal"
                } else {
                    "integer"
                },
            ),
        };
        self.lexer.take()?;
        Ok(Node::literal(text, None, Some(&[XSD, datatype].concat())))
    }

    fn class(&mut self) -> Result<Class> {
        let joined = |mut parts: Vec<Class>, join: fn(Vec<Class>) -> Class| match parts.len() {
            1 => parts.remove(0),
            _ => join(parts),
        };
        let conjunction = |reader: &mut Self| {
            let mut parts = vec![reader.primary()?];
            while reader.accept("and")? || reader.accept("that")? {
                parts.push(reader.primary()?);
            }
            Ok(joined(parts, Class::And))
        };
        Ok(joined(self.parted("or", conjunction)?, Class::Or))
    }

    fn primary(&mut self) -> Result<Class> {
        if self.accept("not")? {
            return Ok(Class::Not(self.nested(Self::primary)?.into()));
        } else if self.accept("(")? {
            return self
                .nested(Self::class)
                .and_then(|class| self.lexer.require(")").map(|()| class));
        } else if self.accept("{")? {
            let members = self.parted(",", Self::node)?;
            return self.lexer.require("}").map(|()| Class::OneOf(members));
        } else if self.word() == "inverse" {
            return self.role().and_then(|role| self.restriction(role));
        }
        let name = self.name("a class expression")?;
        if RESTRICTIONS.contains(&self.word()) {
            self.restriction(Role::named(name))
        } else if self.accept("[")? {
            let facets = self.parted(",", Self::facet)?;
            self.lexer
                .require("]")
                .map(|()| Class::Restricted(name, facets))
        } else {
            Ok(Class::Named(name))
        }
    }

    fn facet(&mut self) -> Result<(Text, Node)> {
        let facet = match self.lexer.take()? {
            "<" => "maxExclusive",
            "<=" => "maxInclusive",
            ">" => "minExclusive",
            ">=" => "minInclusive",
            word => word,
        };
        Ok(([XSD, facet].concat().into(), self.node()?))
    }

    fn restriction(&mut self, role: Role) -> Result<Class> {
        let filler = |reader: &mut Self| reader.nested(Self::primary).map(Box::new);
        let word = self.word();
        let span = self.lexer.take()?;
        let bound = match word {
            "some" if self.accept("Self")? => return Ok(Class::HasSelf(role)),
            "some" => return Ok(Class::Some(role, filler(self)?)),
            "only" => return Ok(Class::Only(role, filler(self)?)),
            "value" => return Ok(Class::HasValue(role, self.node()?)),
            "Self" => return Ok(Class::HasSelf(role)),
            "min" => Bound::Min,
            "max" => Bound::Max,
            "exactly" => Bound::Exactly,
            _ => {
                return Err(self
                    .lexer
                    .error(span, "expected `some`, `only`, `value` or the like"));
            }
        };
        let count = self
            .lexer
            .peek()
            .parse()
            .map_err(|_| self.lexer.expected("a number below 2^64"))?;
        self.lexer.take()?;
        let is_qualified = self.at_name() || matches!(self.lexer.peek(), "(" | "{");
        Ok(Class::Count(
            bound,
            count,
            role,
            is_qualified.then(|| filler(self)).transpose()?,
        ))
    }

    fn argument(&mut self) -> Result<Argument> {
        match self.lexer.peek() {
            "?" => self
                .lexer
                .take()
                .and_then(|_| self.name("a variable"))
                .map(Argument::Variable),
            token if token.starts_with('?') => {
                Ok(Argument::Variable(self.lexer.take()?[1..].into()))
            }
            _ => self.node().map(Argument::Node),
        }
    }

    fn atom(&mut self) -> Result<RuleAtom> {
        let span = self.lexer.peek();
        let mut test = |word: &str| {
            self.lexer
                .take()
                .map(|_| Class::Named([OWL, word].concat().into()))
        };
        let (class, inverse) = match span {
            "SameAs" => (test("sameAs")?, false),
            "DifferentFrom" => (test("differentFrom")?, false),
            "inverse" => self
                .role()
                .map(|role| (Class::Named(role.iri), role.inverse))?,
            _ => (self.primary()?, false),
        };
        self.lexer.require("(")?;
        let arguments = self.parted(",", Self::argument)?;
        self.lexer.require(")")?;
        let is_test =
            |iri: &str| iri.starts_with(SWRLB) || matches!(span, "SameAs" | "DifferentFrom");
        Ok(match (class, &arguments[..]) {
            (Class::Named(iri), _) if is_test(&iri) || arguments.len() > 2 => {
                RuleAtom::Test(iri, arguments)
            }
            (Class::Named(iri), [from, to]) => {
                RuleAtom::Edge(Role { iri, inverse }, from.clone(), to.clone())
            }
            (class, [member]) => RuleAtom::Member(class, member.clone()),
            _ => return Err(self.lexer.error(span, "a class takes one argument")),
        })
    }
}
