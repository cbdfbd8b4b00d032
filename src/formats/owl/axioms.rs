//! Translating each kind of axiom, and keeping account of what is left out.

use horned_owl::io::ofn::writer::AsFunctional;
use horned_owl::model::{
    self as owl, AnnotationSubject, AnnotationValue, Component, Individual, Literal, SubObjectPropertyExpression,
};

use super::Text;
use super::concept::{Concept, Role, Value, kind};
use super::document::Document;
use super::rules::{Body, Rules, X, Y};
use super::vocabulary::{BLANK, LABEL};
use crate::budget::{Budget, Limited};
use crate::error::{Error, Result, brief};
use crate::formats::Import;
use crate::logic::{Constraint, Map, Rule, SymbolTable, Term, local_name};
use crate::report::{counted, listed};

struct Translator<'a> {
    rules: Rules<'a>,
    import: Import,
    blanks: Map<Individual<Text>, Term>,
    nulls: std::ops::RangeFrom<usize>,
    /// Each IRI and label, with whether the label is in a language other than English.
    labels: Vec<(String, bool, String)>,
    annotations: usize,
}

pub fn translate(document: Document, table: &mut SymbolTable, budget: &Budget) -> Result<Import> {
    let Document { axioms, unread, annotations } = document;
    let (import, blanks, labels) = Default::default();
    let mut translator =
        Translator { rules: Rules::new(table, budget), import, blanks, nulls: 1.., labels, annotations };
    let mut imports = Vec::new();
    for axiom in axioms {
        budget.tick()?;
        if let Component::Import(owl::Import(iri)) = &axiom {
            imports.push(format!("<{iri}>"));
        }
        translator.axiom(&axiom)?;
        if let Some(kind) = translator.rules.lost.take() {
            translator.import.left_out.push((kind.to_owned(), shortened(&axiom.as_functional().to_string())));
        }
    }
    let Translator { rules, mut import, mut labels, annotations, .. } = translator;
    import.left_out.extend(unread.into_iter().map(|text| (kind::UNREAD.to_owned(), text)));
    if !imports.is_empty() {
        let warning = Error::new(format!("`owl:imports` is never fetched: {}", listed(imports.clone())));
        import.warnings.push(warning.hint("import a copy of each under another name, and join them with `+`"));
        import.left_out.extend(imports.into_iter().map(|iri| (kind::IMPORTS.to_owned(), iri)));
    }
    labels.sort_unstable();
    import.labels = labels.into_iter().map(|(iri, _, label)| (iri, label)).collect();
    import.labels.dedup();
    import.rules = rules.tgds.into_iter().map(Rule::new).collect();
    import.constraints = rules.constraints.into_iter().map(|body| Constraint { label: None, body }).collect();
    let unguarded: Vec<_> = (1usize..).zip(&import.rules).filter(|(_, rule)| !rule.is_guarded()).collect();
    if !unguarded.is_empty() {
        let numbers = listed(unguarded.iter().map(|(number, _)| number.to_string()));
        let count = counted(unguarded.len(), "rule");
        import.remarks.push(format!("Transitivity, property chains or SWRL make {count} unguarded: {numbers}."));
    }
    if annotations > 0 {
        import.remarks.push(format!(
            "Skipped {}, labels aside: they have no logical meaning.",
            counted(annotations, "annotation")
        ));
    }
    import.mark_overloads(rules.table);
    Ok(import)
}

/// An axiom in functional syntax, with local names for its IRIs.
fn shortened(axiom: &str) -> String {
    let pieces = axiom.split('<').map(|piece| match piece.split_once('>') {
        Some((iri, rest)) if iri.starts_with(BLANK) => format!("[]{rest}"),
        Some((iri, rest)) => format!("{}{rest}", local_name(iri)),
        None => piece.to_owned(),
    });
    brief(&pieces.collect::<String>())
}

/// Calls `f` on each two of `items`, the earlier first. A pair may be much work and no step, so each looks at the clock.
fn pairs<T>(budget: &Budget, items: &[T], mut f: impl FnMut(&T, &T) -> Limited<()>) -> Limited<()> {
    (0..items.len()).try_for_each(|at| {
        items[at + 1..].iter().try_for_each(|second| budget.poll().and_then(|()| f(&items[at], second)))
    })
}

fn all<'a, S: 'a, T: From<&'a S>>(items: &'a [S]) -> Vec<T> {
    items.iter().map(T::from).collect()
}

impl Translator<'_> {
    fn axiom(&mut self, axiom: &Component<Text>) -> Limited<()> {
        use Component::*;
        let some = |role: Role| Concept::some(role, Concept::Top);
        match axiom {
            SubClassOf(a) => self.rules.include(&(&a.sub).into(), &(&a.sup).into())?,
            EquivalentClasses(a) => self.equivalent(&all(&a.0))?,
            DisjointClasses(a) => self.disjoint(&all(&a.0))?,
            DisjointUnion(a) => {
                let (whole, parts) = (owl::ClassExpression::Class(a.0.clone()), all(&a.1));
                self.disjoint(&parts)?;
                self.equivalent(&[(&whole).into(), Concept::or(parts)])?;
            }
            ObjectPropertyDomain(a) => self.rules.include(&some((&a.ope).into()), &(&a.ce).into())?,
            ObjectPropertyRange(a) => self.rules.include(&some(Role::from(&a.ope).inverted()), &(&a.ce).into())?,
            DataPropertyDomain(a) => self.rules.include(&some((&a.dp).into()), &(&a.ce).into())?,
            DataPropertyRange(a) => self.rules.include(&some(Role::from(&a.dp).inverted()), &(&a.dr).into())?,
            SubObjectPropertyOf(a) => match &a.sub {
                SubObjectPropertyExpression::ObjectPropertyChain(chain) => self.chain(&all(chain), &(&a.sup).into())?,
                SubObjectPropertyExpression::ObjectPropertyExpression(sub) => {
                    self.chain(&[sub.into()], &(&a.sup).into())?
                }
            },
            SubDataPropertyOf(a) => self.chain(&[(&a.sub).into()], &(&a.sup).into())?,
            EquivalentObjectProperties(a) => self.equivalent_roles(&all(&a.0))?,
            EquivalentDataProperties(a) => self.equivalent_roles(&all(&a.0))?,
            InverseObjectProperties(a) => {
                let [first, second] =
                    [&a.0, &a.1].map(|property| Role { iri: property.0.underlying(), inverse: false });
                self.equivalent_roles(&[first, second.inverted()])?;
            }
            SymmetricObjectProperty(a) => self.chain(&[(&a.0).into()], &Role::from(&a.0).inverted())?,
            TransitiveObjectProperty(a) => self.chain(&[(&a.0).into(), (&a.0).into()], &(&a.0).into())?,
            DisjointObjectProperties(a) => self.disjoint_roles(&all(&a.0))?,
            DisjointDataProperties(a) => self.disjoint_roles(&all(&a.0))?,
            AsymmetricObjectProperty(a) => self.disjoint_roles(&[(&a.0).into(), Role::from(&a.0).inverted()])?,
            IrreflexiveObjectProperty(a) => self.rules.include(&Concept::looping((&a.0).into()), &Concept::Bottom)?,
            ClassAssertion(a) => self.member(&a.i, &(&a.ce).into())?,
            ObjectPropertyAssertion(a) => {
                let (from, to) = (self.term(&a.from), self.term(&a.to));
                self.link(&(&a.ope).into(), from, to);
            }
            DataPropertyAssertion(a) => {
                let (from, to) = (self.term(&a.from), self.rules.constant(&(&a.to).into()));
                self.link(&(&a.dp).into(), from, to);
            }
            NegativeObjectPropertyAssertion(a) => {
                self.member(&a.from, &Concept::some((&a.ope).into(), Concept::individual(&a.to)).negated())?;
            }
            NegativeDataPropertyAssertion(a) => {
                self.member(&a.from, &Concept::some((&a.dp).into(), Concept::Is((&a.to).into())).negated())?;
            }
            Rule(rule) => self.rules.swrl(rule)?,
            ReflexiveObjectProperty(_) => self.rules.lose(kind::REFLEXIVITY),
            DatatypeDefinition(_) => self.rules.lose(kind::DATATYPE),
            FunctionalObjectProperty(_)
            | InverseFunctionalObjectProperty(_)
            | FunctionalDataProperty(_)
            | HasKey(_)
            | SameIndividual(_) => self.rules.lose(kind::EQUALITY),
            AnnotationAssertion(a) => match (&a.subject, &a.ann.av) {
                (AnnotationSubject::IRI(iri), AnnotationValue::Literal(label)) if &*a.ann.ap.0 == LABEL => {
                    let foreign = matches!(label, Literal::Language { lang, .. } if !lang.starts_with("en"));
                    self.labels.push((iri.to_string(), foreign, label.literal().clone()));
                }
                _ => self.annotations += 1,
            },
            OntologyAnnotation(_)
            | SubAnnotationPropertyOf(_)
            | AnnotationPropertyDomain(_)
            | AnnotationPropertyRange(_) => {
                self.annotations += 1;
            }
            // Distinct constants always differ.
            DifferentIndividuals(_) => {}
            OntologyID(_) | DocIRI(_) | Import(_) | DeclareClass(_) | DeclareObjectProperty(_) => {}
            DeclareAnnotationProperty(_) | DeclareDataProperty(_) | DeclareNamedIndividual(_) | DeclareDatatype(_) => {}
        }
        Ok(())
    }

    fn equivalent(&mut self, concepts: &[Concept]) -> Limited<()> {
        pairs(self.rules.budget, concepts, |a, b| self.rules.include(a, b).and_then(|()| self.rules.include(b, a)))
    }

    fn disjoint(&mut self, concepts: &[Concept]) -> Limited<()> {
        pairs(self.rules.budget, concepts, |a, b| {
            self.rules.include(&Concept::and([a.clone(), b.clone()]), &Concept::Bottom)
        })
    }

    fn equivalent_roles(&mut self, roles: &[Role]) -> Limited<()> {
        use std::slice::from_ref;
        pairs(self.rules.budget, roles, |a, b| self.chain(from_ref(a), b).and_then(|()| self.chain(from_ref(b), a)))
    }

    /// Whether rules can speak of all these roles. The axiom is left out if not, unless an empty role makes it vacuous.
    fn ordinary<'r>(&mut self, mut roles: impl Iterator<Item = &'r Role> + Clone) -> bool {
        let builtin = roles.clone().any(Role::is_builtin);
        if builtin && !roles.any(Role::is_empty) {
            self.rules.lose(kind::BUILTIN);
        }
        !builtin
    }

    fn disjoint_roles(&mut self, roles: &[Role]) -> Limited<()> {
        pairs(self.rules.budget, roles, |a, b| match self.ordinary([a, b].into_iter()) {
            true => {
                let body = [a, b].map(|role| self.rules.edge(role, X, Y));
                self.rules.add(body.into(), Vec::new())
            }
            false => Ok(()),
        })
    }

    fn chain(&mut self, chain: &[Role], sup: &Role) -> Limited<()> {
        if chain.is_empty() {
            self.rules.lose(kind::REFLEXIVITY);
            return Ok(());
        }
        if sup.is_universal() || !self.ordinary(chain.iter().chain([sup].into_iter().filter(|sup| !sup.is_empty()))) {
            return Ok(());
        }
        let body = (0..).zip(chain).map(|(at, role)| self.rules.edge(role, Term::var(at), Term::var(at + 1))).collect();
        let head = (!sup.is_empty()).then(|| self.rules.edge(sup, X, Term::var(chain.len())));
        self.rules.add(body, head.into_iter().collect())
    }

    /// An anonymous individual is a null.
    fn term(&mut self, individual: &Individual<Text>) -> Term {
        match Value::of(individual) {
            Some(value) => self.rules.constant(&value),
            None => {
                *self.blanks.entry(individual.clone()).or_insert_with(|| Term::null(self.nulls.next().unwrap_or(0)))
            }
        }
    }

    fn link(&mut self, role: &Role, from: Term, to: Term) {
        if role.is_builtin() {
            return self.rules.lose(kind::BUILTIN);
        }
        self.import.database.insert(&self.rules.edge(role, from, to));
    }

    /// What an assertion says of the individual and its successors alone becomes facts; the rest becomes rules.
    fn member(&mut self, individual: &Individual<Text>, concept: &Concept) -> Limited<()> {
        let term = self.term(individual);
        for part in concept.conjuncts() {
            if !part.needs_rules() {
                let mut facts = Vec::new();
                self.rules.head(part, term, &mut self.nulls.by_ref().map(Term::null), &mut facts)?;
                facts.iter().for_each(|fact| _ = self.import.database.insert(fact));
            } else if term.is_const() {
                self.rules.imply(&Body::default(), term, part)?;
            } else {
                self.rules.lose(kind::BLANK);
            }
        }
        Ok(())
    }
}
