//! Each kind of axiom as tgds, constraints and facts.

use std::fmt::Write;
use std::slice::from_ref;
use std::sync::Arc;

use super::concept::{Concept, kind};
use super::formulas::{Anonymous, Formulas, exact};
use super::lowering::Lowering;
use super::model::{Axiom, Characteristic, Class, Node, Role};
use super::rules::{Body, Rules, X, Y, ranging};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{self, Atom, Dependency, Entity, Map, Notes, OrderedSet, Pred, Term};

pub struct Translator<'a> {
    pub rules: Rules<'a>,
    pub lowering: Lowering,
    pub database: Instance,
    /// The named individuals that may be in no fact.
    pub individuals: OrderedSet<Term>,
    /// The facts whose value has a more exact constant, each with that constant.
    exact_values: OrderedSet<(Atom, Term)>,
    blanks: Map<Node, Term>,
    nulls: std::ops::RangeFrom<usize>,
    /// Working space for the text of an axiom.
    text: String,
}

/// Calls `f` on each two of `items`, the earlier first. A pair may be much work and no step, so each looks at the clock.
fn pairs<T>(budget: &Budget, items: &[T], mut f: impl FnMut(&T, &T) -> Limited<()>) -> Limited<()> {
    (0..items.len()).try_for_each(|at| {
        items[at + 1..]
            .iter()
            .try_for_each(|second| budget.poll().and_then(|()| f(&items[at], second)))
    })
}

impl<'a> Translator<'a> {
    pub fn new(rules: Rules<'a>, lowering: Lowering) -> Self {
        Translator {
            rules,
            lowering,
            database: Instance::default(),
            individuals: OrderedSet::default(),
            exact_values: OrderedSet::default(),
            blanks: Map::default(),
            nulls: 1..,
            text: String::new(),
        }
    }

    /// Translates an axiom, and notes its rules and what it says beyond them.
    pub fn add(
        &mut self,
        axiom: &Axiom,
        anonymous: &Anonymous<'_>,
        notes: &mut Notes,
    ) -> Limited<()> {
        self.lowering.has_met_fraction = false;
        self.axiom(axiom)?;
        let parts = Vec::from_iter(self.rules.parts.drain(..));
        let lost = self.rules.lost.take();
        let is_helper = |atom: &Atom| atom.pred.is_helper() && atom.pred != Pred::THING;
        let is_indirect = self.lowering.has_met_fraction
            || parts.iter().flat_map(Dependency::atoms).any(is_helper);
        let mut formulas = Formulas {
            table: self.rules.table,
            lowering: &self.lowering,
            anonymous,
        };
        let formulas = formulas.of(axiom, lost.is_some(), is_indirect);
        if parts.is_empty() && formulas.is_empty() {
            return Ok(());
        }
        self.text.clear();
        let _ = write!(self.text, "{axiom}");
        let text = Arc::<str>::from(&*self.text);
        notes
            .left_out
            .extend(lost.map(|kind| (kind.to_owned(), text.to_string())));
        if !formulas.is_empty() {
            self.rules.budget.spend(formulas.len())?;
            notes.formulas.insert(text.clone(), formulas.into());
        }
        if !parts.is_empty() {
            notes.axioms.push(logic::Axiom { text, parts });
        }
        Ok(())
    }

    /// The facts, with the exact constant of each value.
    pub fn assertions(&self) -> Vec<Atom> {
        let inexact: OrderedSet<&Atom> = self.exact_values.iter().map(|(fact, _)| fact).collect();
        let exact = self
            .exact_values
            .iter()
            .map(|(fact, value)| Atom::new(fact.pred, [fact.args[0], *value]));
        self.database
            .facts()
            .filter(|fact| !inexact.contains(fact))
            .chain(exact)
            .collect()
    }

    fn axiom(&mut self, axiom: &Axiom) -> Limited<()> {
        match axiom {
            Axiom::SubClass { sub, sup } => {
                let [sub, sup] = [sub, sup].map(|class| self.lowering.concept(class));
                self.rules.include(&sub, &sup)
            }
            Axiom::EquivalentClasses(classes) => self.equivalent(classes),
            Axiom::DisjointClasses(classes) => self.disjoint(classes),
            Axiom::DisjointUnion(whole, parts) => {
                self.disjoint(parts)?;
                self.equivalent(&[whole.clone(), Class::Or(parts.clone())])
            }
            Axiom::Domain(role, class) => self.domain(role.clone(), class),
            Axiom::Range(role, class) => self.domain(role.clone().inverted(), class),
            Axiom::SubProperty { chain, sup } => self.chain(chain, sup),
            Axiom::EquivalentProperties(roles) => self.equivalent_roles(roles),
            Axiom::Inverse(one, other) => {
                self.equivalent_roles(&[one.clone(), other.clone().inverted()])
            }
            Axiom::DisjointProperties(roles) => self.disjoint_roles(roles),
            Axiom::Has(characteristic, role) => self.characteristic(*characteristic, role),
            Axiom::Member(class, node) => {
                let concept = self.lowering.concept(class);
                self.member(node, &concept)
            }
            Axiom::Edge(role, from, to) => self.link(role, from, to),
            Axiom::NoEdge(role, from, to) => {
                let concept = self
                    .lowering
                    .concept(&Class::HasValue(role.clone(), to.clone()));
                self.member(from, &concept.negated())
            }
            Axiom::Rule { body, head } => self.swrl(body, head),
            Axiom::Key(class, roles) => {
                roles
                    .iter()
                    .for_each(|role| self.lowering.meet(&role.iri, Entity::ObjectProperty));
                self.lowering.concept(class);
                self.rules.lose(kind::EQUALITY);
                Ok(())
            }
            Axiom::Same(nodes) => {
                self.rules.lose(kind::EQUALITY);
                nodes
                    .iter()
                    .try_for_each(|node| self.member(node, &Concept::Top))
            }
            // Distinct constants always differ.
            Axiom::Different(nodes) => nodes
                .iter()
                .try_for_each(|node| self.member(node, &Concept::Top)),
        }
    }

    fn equivalent(&mut self, classes: &[Class]) -> Limited<()> {
        let (concepts, rules) = (self.lowering.concepts(classes), &mut self.rules);
        pairs(rules.budget, &concepts, |a, b| {
            rules.include(a, b).and_then(|()| rules.include(b, a))
        })
    }

    fn disjoint(&mut self, classes: &[Class]) -> Limited<()> {
        let (concepts, rules) = (self.lowering.concepts(classes), &mut self.rules);
        pairs(rules.budget, &concepts, |a, b| {
            rules.include(&Concept::and([a.clone(), b.clone()]), &Concept::Bottom)
        })
    }

    fn domain(&mut self, role: Role, class: &Class) -> Limited<()> {
        self.lowering
            .meet_property(&role, self.lowering.is_range(class));
        self.rules.include(
            &Concept::some(role, Concept::Top),
            &self.lowering.concept(class),
        )
    }

    fn characteristic(&mut self, characteristic: Characteristic, role: &Role) -> Limited<()> {
        self.lowering.meet_property(role, false);
        let (forth, back) = (role.clone(), role.clone().inverted());
        match characteristic {
            Characteristic::Symmetric => self.chain(&[forth], &back),
            Characteristic::Asymmetric => self.disjoint_roles(&[forth, back]),
            Characteristic::Transitive => self.chain(&[forth.clone(), forth], role),
            Characteristic::Reflexive => {
                self.rules.include(&Concept::Top, &Concept::looping(forth))
            }
            Characteristic::Irreflexive => self
                .rules
                .include(&Concept::looping(forth), &Concept::Bottom),
            Characteristic::Functional | Characteristic::InverseFunctional => {
                self.rules.lose(kind::EQUALITY);
                Ok(())
            }
        }
    }

    fn equivalent_roles(&mut self, roles: &[Role]) -> Limited<()> {
        pairs(self.rules.budget, roles, |a, b| {
            self.chain(from_ref(a), b)
                .and_then(|()| self.chain(from_ref(b), a))
        })
    }

    /// The atoms for some edges; `None` if one of them is never known to hold.
    fn edges<'r>(
        &mut self,
        edges: impl Iterator<Item = (&'r Role, Term, Term)> + Clone,
    ) -> Option<Vec<Atom>> {
        if edges.clone().any(|(role, ..)| role.is_empty()) {
            return None;
        } else if edges.clone().any(|(role, ..)| role.is_beyond()) {
            self.rules.lose(kind::BUILTIN);
            return None;
        }
        let ordinary = edges.filter(|(role, ..)| !role.is_universal());
        Some(
            ordinary
                .map(|(role, from, to)| self.rules.edge(role, from, to))
                .collect(),
        )
    }

    fn disjoint_roles(&mut self, roles: &[Role]) -> Limited<()> {
        pairs(self.rules.budget, roles, |a, b| {
            self.edges([(a, X, Y), (b, X, Y)].into_iter())
                .map_or(Ok(()), |body| self.rules.add(body, Vec::new()))
        })
    }

    fn chain(&mut self, chain: &[Role], sup: &Role) -> Limited<()> {
        chain
            .iter()
            .chain([sup])
            .for_each(|role| self.lowering.meet_property(role, false));
        if sup.is_universal() || sup.iri.ends_with("/owl#topDataProperty") {
            return Ok(());
        }
        let steps = chain
            .iter()
            .enumerate()
            .map(|(at, role)| (role, Term::var(at), Term::var(at + 1)));
        let (Some(body), end) = (self.edges(steps), Term::var(chain.len())) else {
            return Ok(());
        };
        match self.edges([(sup, X, end)].into_iter()) {
            Some(head) => self.rules.add(ranging(body, &head, [X, end]), head),
            None if sup.is_empty() => self.rules.add(body, Vec::new()),
            None => Ok(()),
        }
    }

    /// An anonymous individual is a null.
    fn term(&mut self, node: &Node) -> Term {
        match node.value() {
            Some(value) => self.rules.constant(&value),
            None => *self
                .blanks
                .entry(node.clone())
                .or_insert_with(|| Term::null(self.nulls.next().unwrap_or(0))),
        }
    }

    fn link(&mut self, role: &Role, from: &Node, to: &Node) -> Limited<()> {
        let is_data = matches!(to, Node::Literal { .. });
        self.lowering.meet_property(role, is_data);
        if is_data && !self.rules.recurrence.tested_datatypes.is_empty() {
            self.lowering.member(to);
        }
        let edge = (role, self.term(from), self.term(to));
        match self.edges([edge].into_iter()) {
            Some(facts) => {
                for fact in facts {
                    self.database.insert(&fact);
                    if let Node::Literal { value, datatype } = to
                        && let exact = exact(value, datatype, self.rules.table)
                        && exact != edge.2
                    {
                        self.exact_values.insert((fact, exact));
                    }
                }
            }
            None if role.is_empty() => self.rules.add(Vec::new(), Vec::new())?,
            None => {}
        }
        Ok(())
    }

    /// What an assertion says of the individual and its successors alone becomes facts; the rest becomes rules.
    pub fn member(&mut self, node: &Node, concept: &Concept) -> Limited<()> {
        let term = self.term(node);
        if term.is_const() && !matches!(concept, Concept::Named(_)) {
            self.individuals.insert(term);
        }
        for part in concept.conjuncts() {
            if !self.rules.needs_rules(part) {
                let mut facts = Vec::new();
                self.rules.head(
                    part,
                    term,
                    &mut self.nulls.by_ref().map(Term::null),
                    &mut facts,
                )?;
                facts.iter().for_each(|fact| _ = self.database.insert(fact));
            } else if term.is_const() || *part == Concept::Bottom {
                self.rules.imply(&Body::default(), term, part)?;
            } else {
                self.rules.lose(kind::BLANK);
            }
        }
        Ok(())
    }
}
