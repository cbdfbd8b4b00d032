//! Axioms as formulas, which say all that they do.

use super::lowering::Lowering;
use super::model::{Argument, Axiom, Bound, Characteristic, Class, Node, Role, RuleAtom, Value};
use super::vocabulary::builtin;
use crate::logic::{
    self, Atom, Concept, ConstKind, Formula, Map, OrderedSet, Pred, Set, SymbolTable, Term,
    local_name,
};

/// How far the assertions about anonymous individuals are followed.
const MAX_DEPTH: usize = 256;

/// The constant that tells a literal's value from all others. Rules and facts have a plain one for the decimal `1.5`,
/// which in a table may as well be a double or a float.
pub fn exact(Value(kind, text): &Value, datatype: &str, table: &mut SymbolTable) -> Term {
    if *kind == ConstKind::Plain && builtin(datatype) == Some("decimal") && text.contains('.') {
        table.constant(ConstKind::Typed, &format!("{text}^^{datatype}"))
    } else {
        table.constant(*kind, text)
    }
}

/// The assertions that mention each anonymous individual.
pub struct Anonymous<'a>(Map<&'a Node, Vec<&'a Axiom>>);

impl<'a> Anonymous<'a> {
    pub fn of(axioms: &'a [Axiom]) -> Self {
        let mut mentions = Map::<_, Vec<_>>::default();
        for axiom in axioms {
            let nodes = match axiom {
                Axiom::Member(_, node) => [Some(node), None],
                Axiom::Edge(_, from, to) | Axiom::NoEdge(_, from, to) => {
                    [Some(from), Some(to).filter(|&to| to != from)]
                }
                _ => continue,
            };
            for node in nodes
                .into_iter()
                .flatten()
                .filter(|node| matches!(node, Node::Blank(_)))
            {
                mentions.entry(node).or_default().push(axiom);
            }
        }
        Anonymous(mentions)
    }
}

/// Each of its methods gives `None` for what no formula says.
pub struct Formulas<'a> {
    pub table: &'a mut SymbolTable,
    pub lowering: &'a Lowering,
    pub anonymous: &'a Anonymous<'a>,
}

impl<'a> Formulas<'a> {
    fn term(&mut self, node: &Node) -> Option<Term> {
        match node {
            Node::Literal { value, datatype } => Some(exact(value, datatype, self.table)),
            _ => node
                .value()
                .map(|Value(kind, text)| self.table.constant(kind, &text)),
        }
    }

    fn role(&mut self, role: &Role) -> Option<logic::Role> {
        builtin(&role.iri).is_none().then(|| logic::Role {
            pred: self.table.pred(&role.iri, 2, false),
            inverse: role.inverse,
        })
    }

    fn at_least(&mut self, count: u64, role: &Role, filler: Concept) -> Option<Concept> {
        match count {
            0 => Some(Concept::TOP),
            _ if role.is_empty() => Some(Concept::BOTTOM),
            1 if role.is_universal() => Some(Concept::somewhere(filler)),
            _ => Some(Concept::at_least(count, self.role(role)?, filler)),
        }
    }

    fn concepts(&mut self, classes: &[Class]) -> Option<Vec<Concept>> {
        classes.iter().map(|class| self.concept(class)).collect()
    }

    fn concept(&mut self, class: &Class) -> Option<Concept> {
        Some(match class {
            Class::Named(iri) => match builtin(iri) {
                Some("Thing" | "Literal" | "Resource") => Concept::TOP,
                Some("Nothing") => Concept::BOTTOM,
                _ if self.lowering.is_range(class) => Concept::Datatype((**iri).into(), Vec::new()),
                Some(_) => return None,
                None => Concept::Class(self.table.pred(iri, 1, false)),
            },
            Class::And(parts) => Concept::and(self.concepts(parts)?),
            Class::Or(parts) => Concept::or(self.concepts(parts)?),
            Class::Not(inner) => self.concept(inner)?.negated(),
            Class::OneOf(members) => {
                Concept::or(self.terms(members)?.into_iter().map(Concept::One))
            }
            Class::Some(role, filler) => {
                let filler = self.concept(filler)?;
                self.at_least(1, role, filler)?
            }
            Class::Only(role, filler) => {
                let outside = self.concept(filler)?.negated();
                self.at_least(1, role, outside)?.negated()
            }
            Class::HasValue(role, value) => {
                let filler = Concept::One(self.term(value)?);
                self.at_least(1, role, filler)?
            }
            Class::HasSelf(role) if role.is_empty() => Concept::BOTTOM,
            Class::HasSelf(role) if role.is_universal() => Concept::TOP,
            Class::HasSelf(role) => Concept::Loop(self.role(role)?),
            Class::Count(bound, count, role, filler) => {
                let filler = filler
                    .as_ref()
                    .map_or(Some(Concept::TOP), |filler| self.concept(filler))?;
                let mut at_least = |count| self.at_least(count, role, filler.clone());
                match bound {
                    Bound::Min => at_least(*count)?,
                    Bound::Max => at_least(count.checked_add(1)?)?.negated(),
                    Bound::Exactly => Concept::and([
                        at_least(*count)?,
                        at_least(count.checked_add(1)?)?.negated(),
                    ]),
                }
            }
            Class::Restricted(iri, facets) => {
                let facets = facets
                    .iter()
                    .map(|(facet, value)| Some((local_name(facet).into(), self.term(value)?)));
                Concept::Datatype((**iri).into(), facets.collect::<Option<_>>()?)
            }
            Class::Unread(_) => return None,
        })
    }

    fn terms(&mut self, nodes: &[Node]) -> Option<Vec<Term>> {
        nodes.iter().map(|node| self.term(node)).collect()
    }

    /// All that is asserted of an anonymous individual, if the assertions form a tree. `met` has those that are used.
    fn described(
        &mut self,
        node: &'a Node,
        met: &mut Set<&'a Axiom>,
        path: &mut Vec<&'a Node>,
    ) -> Option<Concept> {
        if path.contains(&node) || path.len() == MAX_DEPTH {
            return None;
        }
        path.push(node);
        let mut parts = Vec::new();
        for &axiom in self.anonymous.0.get(node)? {
            if !met.insert(axiom) {
                continue;
            }
            parts.push(match axiom {
                Axiom::Member(class, _) => self.concept(class)?,
                Axiom::Edge(role, from, to) | Axiom::NoEdge(role, from, to) => {
                    let (role, other) = if from == node {
                        (role.clone(), to)
                    } else {
                        (role.clone().inverted(), from)
                    };
                    let is_edge = matches!(axiom, Axiom::Edge(..));
                    let filler = match self.term(other) {
                        Some(term) => Concept::One(term),
                        None if is_edge => self.described(other, met, path)?,
                        None => return None,
                    };
                    let linked = self.at_least(1, &role, filler)?;
                    if is_edge { linked } else { linked.negated() }
                }
                _ => return None,
            });
        }
        path.pop();
        Some(Concept::and(parts))
    }

    fn member(&mut self, class: &Class, node: &'a Node) -> Option<Formula> {
        Some(match self.term(node) {
            Some(term) => Formula::Sub(Concept::One(term), self.concept(class)?),
            None => {
                let described = self.described(node, &mut Set::default(), &mut Vec::new())?;
                Formula::Sub(Concept::TOP, Concept::somewhere(described))
            }
        })
    }

    /// A SWRL rule over plain classes and properties that equates two of its variables.
    fn equality(&mut self, body: &[RuleAtom], head: &[RuleAtom]) -> Option<Formula> {
        let [RuleAtom::Test(test, sides)] = head else {
            return None;
        };
        let mut names = OrderedSet::default();
        let mut variable = |argument: &Argument| match argument {
            Argument::Variable(name) => Some(Term::var(names.insert_full(name.clone()).0)),
            Argument::Node(_) => None,
        };
        let mut atom = |atom: &RuleAtom| match atom {
            RuleAtom::Member(class, member)
                if let Concept::Class(pred) = self.concept(class)? =>
            {
                Some(Atom::new(pred, [variable(member)?]))
            }
            RuleAtom::Edge(role, from, to) => {
                let role = self.role(role)?;
                let ends = if role.inverse { [to, from] } else { [from, to] };
                Some(Atom::new(
                    role.pred,
                    [variable(ends[0])?, variable(ends[1])?],
                ))
            }
            _ => None,
        };
        let body = body.iter().map(&mut atom).collect::<Option<Vec<_>>>()?;
        let sides = [variable(sides.first()?)?, variable(sides.get(1)?)?];
        let is_safe = sides
            .iter()
            .all(|&side| body.iter().any(|atom| atom.has(side)));
        (builtin(test) == Some("sameAs") && is_safe).then_some(Formula::Same(body, sides))
    }

    /// A concept that has a member wherever a SWRL rule with this body fires.
    fn trigger(&mut self, body: &[RuleAtom]) -> Concept {
        let is_variable = |argument: &Argument| matches!(argument, Argument::Variable(_));
        let needed = body.iter().filter_map(|atom| match atom {
            RuleAtom::Member(class, member)
                if is_variable(member) && !self.lowering.is_range(class) =>
            {
                self.concept(class)
            }
            RuleAtom::Edge(role, from, _) if is_variable(from) => {
                self.at_least(1, role, Concept::TOP)
            }
            _ => None,
        });
        let named =
            |concept| Concept::somewhere(Concept::and([Concept::Class(Pred::NAMED), concept]));
        Concept::and(needed.map(named))
    }

    fn understood(&mut self, axiom: &'a Axiom) -> Option<Vec<Formula>> {
        let disjoint = |all: &[Concept]| {
            let pairs = (0..all.len()).flat_map(|at| {
                all[..at]
                    .iter()
                    .map(move |other| [other.clone(), all[at].clone()])
            });
            Vec::from_iter(pairs.map(|pair| Formula::Sub(Concept::and(pair), Concept::BOTTOM)))
        };
        let equivalent = |all: &[Concept]| {
            let others = all.iter().skip(1);
            Vec::from_iter(others.flat_map(|other| {
                [
                    Formula::Sub(all[0].clone(), other.clone()),
                    Formula::Sub(other.clone(), all[0].clone()),
                ]
            }))
        };
        Some(match axiom {
            Axiom::SubClass { sub, sup } => {
                vec![Formula::Sub(self.concept(sub)?, self.concept(sup)?)]
            }
            Axiom::EquivalentClasses(classes)
                if classes.iter().any(|class| self.lowering.is_range(class)) =>
            {
                match &classes[..] {
                    [Class::Named(iri), range] | [range, Class::Named(iri)]
                        if builtin(iri).is_none() =>
                    {
                        vec![Formula::Datatype((**iri).into(), self.concept(range)?)]
                    }
                    _ => return None,
                }
            }
            Axiom::EquivalentClasses(classes) => equivalent(&self.concepts(classes)?),
            Axiom::DisjointClasses(classes) => disjoint(&self.concepts(classes)?),
            Axiom::DisjointUnion(whole, parts) => {
                let parts = self.concepts(parts)?;
                [
                    disjoint(&parts),
                    equivalent(&[self.concept(whole)?, Concept::or(parts)]),
                ]
                .concat()
            }
            Axiom::Domain(role, class) => vec![Formula::Sub(
                self.at_least(1, role, Concept::TOP)?,
                self.concept(class)?,
            )],
            Axiom::Range(role, class) => {
                let only = Class::Only(role.clone(), class.clone().into());
                vec![Formula::Sub(Concept::TOP, self.concept(&only)?)]
            }
            Axiom::Has(Characteristic::Functional, role) => vec![Formula::Sub(
                Concept::TOP,
                self.at_least(2, role, Concept::TOP)?.negated(),
            )],
            Axiom::Has(Characteristic::InverseFunctional, role) => vec![Formula::Sub(
                Concept::TOP,
                self.at_least(2, &role.clone().inverted(), Concept::TOP)?
                    .negated(),
            )],
            Axiom::Key(class, roles) => {
                let roles = roles
                    .iter()
                    .map(|role| self.role(role))
                    .collect::<Option<_>>()?;
                vec![Formula::Key(self.concept(class)?, roles)]
            }
            Axiom::Same(nodes) => equivalent(&Vec::from_iter(
                self.terms(nodes)?.into_iter().map(Concept::One),
            )),
            Axiom::Different(nodes) => vec![Formula::Different(self.terms(nodes)?)],
            Axiom::Member(class, node) => vec![self.member(class, node)?],
            Axiom::NoEdge(role, from, to) => {
                let unlinked = Class::Not(Class::HasValue(role.clone(), to.clone()).into());
                vec![self.member(&unlinked, from)?]
            }
            Axiom::Rule { body, head } => vec![
                self.equality(body, head)
                    .unwrap_or_else(|| Formula::Unread(self.trigger(body))),
            ],
            _ => return None,
        })
    }

    /// All that an axiom says, if a part `is_lost` or its rules say it through helpers or inexact values.
    /// Empty if its rules and facts say it plainly.
    pub fn of(&mut self, axiom: &'a Axiom, is_lost: bool, is_indirect: bool) -> Vec<Formula> {
        let is_needed = match axiom {
            _ if is_lost => {
                return self
                    .understood(axiom)
                    .unwrap_or_else(|| vec![Formula::Unread(Concept::TOP)]);
            }
            Axiom::Rule { .. } => false,
            Axiom::Different(nodes) if nodes.iter().any(|node| node.value().is_none()) => {
                return vec![Formula::Unread(Concept::TOP)];
            }
            Axiom::Different(_) => true,
            _ => is_indirect,
        };
        if is_needed {
            self.understood(axiom).unwrap_or_default()
        } else {
            Vec::new()
        }
    }
}
