//! Atoms that form trees, as concepts.

use crate::logic::xsd::XSD;
use crate::logic::{
    Atom, Concept, ConstKind, OrderedMap, Pred, Role, Set, SymbolTable, Symbols, Term,
};

/// Concepts nest no deeper.
const MAX_DEPTH: usize = 200;

/// How some atoms are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// As something to be tested for.
    Condition,
    /// As something to be made true.
    Consequence,
    /// As a condition that holds at least where they do. This never fails.
    Relaxed,
}

/// The roles that stand for several at once.
pub struct Joints {
    symbols: Symbols,
    pub data_properties: Set<Pred>,
    /// The properties that have chains, which no joint can test for.
    complex: Set<Pred>,
    /// A joint for a condition holds wherever all its roles do. One for a consequence is included in them.
    pub all: OrderedMap<(Vec<Role>, bool), Role>,
}

impl Joints {
    pub fn new(symbols: &Symbols, data_properties: Set<Pred>, complex: Set<Pred>) -> Joints {
        Joints {
            symbols: symbols.clone(),
            data_properties,
            complex,
            all: OrderedMap::default(),
        }
    }

    pub fn is_data(&self, pred: Pred) -> bool {
        self.data_properties.contains(&pred)
    }

    pub fn is_complex(&self, pred: Pred) -> bool {
        self.complex.contains(&pred)
    }

    /// A new role for some roles. It may serve for one alone, to be another than that.
    pub fn joint(&mut self, roles: Vec<Role>, is_condition: bool) -> Role {
        let pred = self.symbols.helper(&format!("joint_{}", self.all.len()), 2);
        let is_data = self.is_data(roles[0].pred);
        let joint = *self
            .all
            .entry((roles, is_condition))
            .or_insert(Role::of(pred));
        self.data_properties.extend(is_data.then_some(joint.pred));
        joint
    }

    /// A data property that no axiom speaks of.
    pub fn free_data_role(&mut self) -> Role {
        let pred = self.symbols.helper("value", 2);
        self.data_properties.insert(pred);
        Role::of(pred)
    }

    /// A literal whose value may be any, and one of each common datatype. A search tries the last disjunct first.
    pub fn samples(&self) -> Vec<Term> {
        let plain = ["true", "-1", "1", "a"].map(|text| self.symbols.constant(text));
        let typed = [
            ("0.5", "decimal"),
            ("0.5", "double"),
            ("0.5", "float"),
            ("a", "anyURI"),
            ("00", "hexBinary"),
            ("2000-01-01T00:00:00Z", "dateTime"),
        ];
        let typed = typed.map(|(text, name)| format!("{text}^^{XSD}{name}"));
        let mut table = self.symbols.write();
        let typed = ["any^^"]
            .into_iter()
            .chain(typed.iter().map(|text| &**text));
        let typed = typed.map(|text| table.constant(ConstKind::Typed, text));
        typed.chain(plain).collect()
    }

    fn all_of(&mut self, roles: Vec<Role>, reading: Reading) -> Option<Role> {
        let is_mixed = roles.iter().any(|role| {
            self.is_data(role.pred) != self.is_data(roles[0].pred)
                || self.is_data(role.pred) && role.inverse
        });
        let is_untestable =
            reading != Reading::Consequence && roles.iter().any(|role| self.is_complex(role.pred));
        match roles[..] {
            [only] => Some(only),
            _ if is_mixed || is_untestable => (reading == Reading::Relaxed).then_some(roles[0]),
            _ => Some(self.joint(roles, reading != Reading::Consequence)),
        }
    }

    /// What an atom with one place or none says of its term. Without a place it says it of everything.
    pub fn class(&self, pred: Pred, reading: Reading) -> Concept {
        match pred.arity() {
            _ if pred == Pred::THING => Concept::TOP,
            0 if reading == Reading::Consequence => {
                Concept::somewhere(Concept::Class(pred).negated()).negated()
            }
            _ if pred.is_helper()
                && let Some(iri) = datatype(pred, &self.symbols.read()) =>
            {
                Concept::Datatype(iri.into(), Vec::new())
            }
            _ => Concept::Class(pred),
        }
    }
}

/// The IRI of the datatype that a helper of an import stands for.
fn datatype(helper: Pred, table: &SymbolTable) -> Option<String> {
    let name = table.name(helper).strip_prefix("datatype_")?;
    Some(if name.contains(':') {
        name.to_owned()
    } else {
        format!("http://www.w3.org/2001/XMLSchema#{name}")
    })
}

/// Takes some atoms apart, from a root outwards.
pub struct Forest<'a> {
    atoms: Vec<&'a Atom>,
    reading: Reading,
    /// The variables that stand for given individuals, as constants do.
    fixed: &'a [Term],
    seen: Vec<Term>,
}

impl<'a> Forest<'a> {
    pub fn new(
        atoms: impl IntoIterator<Item = &'a Atom>,
        reading: Reading,
        fixed: &'a [Term],
    ) -> Self {
        Forest {
            atoms: atoms.into_iter().collect(),
            reading,
            fixed,
            seen: Vec::new(),
        }
    }

    fn is_fixed(&self, term: Term) -> bool {
        !term.is_var() || self.fixed.contains(&term)
    }

    /// What is left out of a relaxed condition, and fails any other.
    fn give_up(&self) -> Option<Concept> {
        (self.reading == Reading::Relaxed).then_some(Concept::TOP)
    }

    /// The atoms that `term` reaches through variables, as a concept for it.
    pub fn tree(&mut self, term: Term, joints: &mut Joints) -> Option<Concept> {
        self.below(term, false, 0, joints)
    }

    fn below(
        &mut self,
        term: Term,
        is_value: bool,
        depth: usize,
        joints: &mut Joints,
    ) -> Option<Concept> {
        if self.seen.contains(&term) || depth > MAX_DEPTH {
            return self.give_up();
        }
        self.seen.push(term);
        let mut parts = Vec::new();
        let mut branches = Vec::<(Term, Vec<Role>)>::new();
        for atom in Vec::from_iter(self.atoms.extract_if(.., |atom| atom.has(term))) {
            let (role, other) = match atom.args[..] {
                [_] if is_value && atom.pred == Pred::NAMED => continue,
                [_] => {
                    parts.push(joints.class(atom.pred, self.reading));
                    continue;
                }
                [from, to] if from == term => (Role::of(atom.pred), to),
                [from, _] => (Role::of(atom.pred).inverted(), from),
                _ => {
                    // A node has the name of a predicate with more places if it is in a fact of that.
                    parts.push(self.give_up().map(|_| Concept::Class(atom.pred))?);
                    continue;
                }
            };
            match branches.iter_mut().find(|(end, _)| *end == other) {
                _ if self.reading == Reading::Relaxed && is_value => {}
                _ if other == term
                    && self.reading != Reading::Consequence
                    && joints.is_complex(role.pred) =>
                {
                    parts.push(self.give_up().map(|any| Concept::some(role, any))?)
                }
                _ if other == term => parts.push(Concept::Loop(role)),
                _ if self.is_fixed(other) => parts.push(Concept::some(role, Concept::One(other))),
                Some((_, roles)) if roles.contains(&role) => {}
                Some((_, roles)) => roles.push(role),
                None => branches.push((other, vec![role])),
            }
        }
        for (other, roles) in branches {
            let role = joints.all_of(roles, self.reading)?;
            let filler = self.below(other, joints.is_data(role.pred), depth + 1, joints)?;
            parts.push(Concept::some(role, filler));
        }
        Some(Concept::and(parts))
    }

    /// The atoms that are left, as a concept that holds of everything or of nothing.
    pub fn rest(&mut self, joints: &mut Joints) -> Option<Concept> {
        let mut parts = Vec::new();
        while let Some(atom) = self.atoms.first() {
            let Some(&root) = atom.args.first() else {
                parts.push(joints.class(self.atoms.remove(0).pred, self.reading));
                continue;
            };
            self.seen.retain(|&term| term != root);
            let given = if self.is_fixed(root) {
                Concept::One(root)
            } else {
                Concept::TOP
            };
            parts.push(Concept::somewhere(Concept::and([
                given,
                self.tree(root, joints)?,
            ])));
        }
        Some(Concept::and(parts))
    }

    /// All the atoms as a concept for `root`, or without one for some term.
    pub fn concept(mut self, root: Option<Term>, joints: &mut Joints) -> Option<Concept> {
        let near = root.map_or(Some(Concept::TOP), |root| self.tree(root, joints))?;
        Some(Concept::and([near, self.rest(joints)?]))
    }
}

/// Whether values stand only at the ends of data properties, and individuals everywhere else.
pub fn is_well_sorted(concept: &Concept, joints: &Joints) -> bool {
    match concept {
        Concept::Datatype(..) => false,
        Concept::Loop(role) => !joints.is_data(role.pred),
        Concept::AtLeast(_, role, filler) if joints.is_data(role.pred) => {
            !role.inverse && is_range(filler)
        }
        _ => concept
            .operands()
            .iter()
            .all(|part| is_well_sorted(part, joints)),
    }
}

pub fn is_range(concept: &Concept) -> bool {
    concept.walk().all(|part| match part {
        Concept::One(term) => term.is_const(),
        _ => matches!(
            part,
            Concept::Datatype(..) | Concept::And(_) | Concept::Or(_) | Concept::Not(_)
        ),
    })
}
