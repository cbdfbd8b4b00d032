//! Inclusions between concepts as guarded tgds and constraints. Nested conditions get helper predicates.

use std::sync::Arc;

use super::concept::{Concept, kind};
use super::model::{Role, Text, Value};
use super::recurrence::Recurrence;
use crate::budget::{Budget, Limited};
use crate::logic::{
    Atom, Cq, Dependency, HelperKind, Map, OrderedSet, Pred, Set, SymbolTable, Term, Tgd,
};

pub const X: Term = Term::var(0);
pub const Y: Term = Term::var(1);

pub struct Rules<'a> {
    pub table: &'a mut SymbolTable,
    pub budget: &'a Budget,
    pub recurrence: Recurrence,
    /// Everything made so far, in order.
    pub all: OrderedSet<Dependency>,
    /// What the present axiom, or the present definition, has made.
    pub parts: Vec<Dependency>,
    pub definitions: OrderedSet<Dependency>,
    /// The kind of the first part of the present axiom that was left out.
    pub lost: Option<&'static str>,
    /// The datatypes that have a helper.
    pub datatypes: OrderedSet<Text>,
    /// The helpers that have their rules, each with what those left out.
    helpers: Map<Pred, Option<&'static str>>,
}

/// A conjunction about one term. At most one atom links that term to a variable, and so guards the rest.
#[derive(Clone, Default)]
pub struct Body {
    atoms: Vec<Atom>,
    linked: bool,
}

pub fn thing(term: Term) -> Atom {
    Atom::new(Pred::THING, [term])
}

/// `body`, with `$Thing` for each of `terms` that is a variable of `head` alone.
pub fn ranging(
    mut body: Vec<Atom>,
    head: &[Atom],
    terms: impl IntoIterator<Item = Term>,
) -> Vec<Atom> {
    for term in terms
        .into_iter()
        .filter(|&term| term.is_var() && head.iter().any(|atom| atom.has(term)))
    {
        if !body.iter().any(|atom| atom.has(term)) {
            body.push(thing(term));
        }
    }
    body
}

impl<'a> Rules<'a> {
    pub fn new(table: &'a mut SymbolTable, recurrence: Recurrence, budget: &'a Budget) -> Self {
        let (all, parts, definitions, datatypes, helpers) = Default::default();
        Rules {
            table,
            budget,
            recurrence,
            all,
            parts,
            definitions,
            lost: None,
            datatypes,
            helpers,
        }
    }

    pub fn lose(&mut self, kind: &'static str) {
        self.lost.get_or_insert(kind);
    }

    pub fn constant(&mut self, Value(kind, text): &Value) -> Term {
        self.table.constant(*kind, text)
    }

    pub fn edge(&mut self, role: &Role, from: Term, to: Term) -> Atom {
        Atom::new(
            self.table.pred(&role.iri, 2, false),
            if role.inverse { [to, from] } else { [from, to] },
        )
    }

    /// Adds a tgd, or with an empty head a constraint. A tgd that says nothing is dropped.
    pub fn add(&mut self, body: Vec<Atom>, head: Vec<Atom>) -> Limited<()> {
        self.budget.spend(body.len() + head.len())?;
        let dependency = match &head[..] {
            [] => Dependency::Constraint(Cq::new([], body)),
            [only] if body.contains(only) => return Ok(()),
            [_, _, ..] if Set::from_iter(&head).is_subset(&Set::from_iter(&body)) => return Ok(()),
            _ => Dependency::Tgd(Arc::new(Tgd::new(body, head))),
        };
        let at = self.all.insert_full(dependency).0;
        self.parts.push(self.all[at].clone());
        Ok(())
    }

    /// Runs `work`, whose rules give helpers their meaning and so belong to no axiom.
    pub fn defining(&mut self, work: impl FnOnce(&mut Self) -> Limited<()>) -> Limited<()> {
        let outer = std::mem::take(&mut self.parts);
        work(self)?;
        self.definitions
            .extend(std::mem::replace(&mut self.parts, outer));
        Ok(())
    }

    /// `sub ⊑ sup`.
    pub fn include(&mut self, sub: &Concept, sup: &Concept) -> Limited<()> {
        match sub {
            _ if *sup == Concept::Top => Ok(()),
            Concept::Or(parts) if !self.recurrence.recurs(sub) => {
                parts.iter().try_for_each(|part| self.include(part, sup))
            }
            Concept::Is(value) => {
                let constant = self.constant(value);
                self.imply(&Body::default(), constant, sup)
            }
            _ => self
                .extended(Body::default(), X, sub)?
                .map_or(Ok(()), |body| self.imply(&body, X, sup)),
        }
    }

    /// The atom of the helper for `concept`, at `term` or with no place. `define` gives it its rules, the first time.
    fn helper(
        &mut self,
        kind: HelperKind,
        concept: &Concept,
        term: Option<Term>,
        define: impl FnOnce(&mut Self, &Concept) -> Limited<()>,
    ) -> Limited<Atom> {
        let name = concept.helper_name(kind.stem()) + if term.is_some() { "" } else { "_anywhere" };
        // The name took a pass over the whole concept.
        self.budget.poll()?;
        let pred = self.table.pred(&name, term.iter().len(), true);
        if !self.helpers.contains_key(&pred) {
            let outer = self.lost.take();
            self.defining(|rules| define(rules, &Concept::Helper(pred)))?;
            self.helpers
                .insert(pred, std::mem::replace(&mut self.lost, outer));
        }
        self.lost = self.lost.or(self.helpers[&pred]);
        Ok(Atom::new(pred, term))
    }

    /// The atom of the opaque class for `concept`, if that recurs. A union holds the members of its parts.
    fn opaque(&mut self, concept: &Concept, term: Term) -> Limited<Option<Atom>> {
        let define = |rules: &mut Self, helper: &Concept| match concept {
            Concept::Or(parts) => parts
                .iter()
                .try_for_each(|part| rules.include(part, helper)),
            _ => Ok(()),
        };
        self.recurrence
            .recurs(concept)
            .then(|| self.helper(HelperKind::Opaque, concept, Some(term), define))
            .transpose()
    }

    /// The one atom that says `concept` of `term`, if there is one.
    fn atom(&mut self, concept: &Concept, term: Term) -> Option<Atom> {
        Some(match concept {
            Concept::Named(iri) => Atom::new(self.table.pred(iri, 1, false), [term]),
            Concept::Helper(pred) => Atom::new(*pred, std::iter::repeat_n(term, pred.arity())),
            Concept::Datatype(iri) => self.datatype(iri, term),
            Concept::Loop(role) => self.edge(role, term, term),
            Concept::Some(role, filler) if !role.is_universal() => {
                let Concept::Is(value) = &**filler else {
                    return None;
                };
                let constant = self.constant(value);
                self.edge(role, term, constant)
            }
            _ => return None,
        })
    }

    /// `body` with the condition that `term` is in `concept`; `None` if that is never known to hold.
    pub fn extended(
        &mut self,
        mut body: Body,
        term: Term,
        concept: &Concept,
    ) -> Limited<Option<Body>> {
        self.budget.tick()?;
        let atom = match concept {
            Concept::Top => return Ok(Some(body)),
            Concept::Bottom => return Ok(None),
            _ if let Some(atom) = self.atom(concept, term) => Some(atom),
            _ if let Some(kind) = concept.lost_on_the_left() => {
                self.lose(kind);
                self.opaque(concept, term)?
            }
            _ if let Some(atom) = self.opaque(concept, term)? => Some(atom),
            Concept::And(parts) => {
                // A part that never holds is met before any helper is made.
                let never = |part: &&Concept| {
                    part.lost_on_the_left().is_some() && !self.recurrence.recurs(part)
                };
                let parts = parts
                    .iter()
                    .find(never)
                    .map_or(&parts[..], std::slice::from_ref);
                let extend = |body: Option<Body>, part| {
                    body.map_or(Ok(None), |body| self.extended(body, term, part))
                };
                return parts.iter().try_fold(Some(body), extend);
            }
            Concept::Some(role, filler) if role.is_universal() => Some(self.helper(
                HelperKind::Test,
                concept,
                None,
                |rules, helper| rules.include(filler, helper),
            )?),
            Concept::Some(role, filler) if !body.linked => {
                body.atoms.push(self.edge(role, term, Y));
                return self.extended(
                    Body {
                        linked: true,
                        ..body
                    },
                    Y,
                    filler,
                );
            }
            _ => Some(
                self.helper(HelperKind::Test, concept, Some(term), |rules, it| {
                    rules.include(concept, it)
                })?,
            ),
        };
        Ok(atom.map(|atom| {
            body.atoms.push(atom);
            body
        }))
    }

    /// Adds `body -> head`, unless `head` is empty. Where the body says nothing of `term`, that is any individual.
    fn conclude(&mut self, body: &Body, term: Term, head: Vec<Atom>) -> Limited<()> {
        if head.is_empty() {
            Ok(())
        } else {
            self.add(ranging(body.atoms.clone(), &head, [term]), head)
        }
    }

    /// Makes `body` imply that `term`, which is `X`, `Y` or a constant, is in `concept`.
    pub fn imply(&mut self, body: &Body, term: Term, concept: &Concept) -> Limited<()> {
        self.budget.spend(body.atoms.len())?;
        if matches!(concept, Concept::Not(_) | Concept::Only(..)) {
            let head = Vec::from_iter(self.opaque(concept, term)?);
            self.conclude(body, term, head)?;
        }
        match concept {
            Concept::Top => Ok(()),
            Concept::Bottom => self.add(body.atoms.clone(), Vec::new()),
            Concept::And(parts) => parts
                .iter()
                .try_for_each(|part| self.imply(body, term, part)),
            Concept::Not(inner) => match &**inner {
                Concept::Or(parts) if !self.recurrence.recurs(inner) => parts
                    .iter()
                    .try_for_each(|part| self.imply(body, term, &part.clone().negated())),
                _ => self
                    .extended(body.clone(), term, inner)?
                    .map_or(Ok(()), |body| self.add(body.atoms, Vec::new())),
            },
            Concept::Only(role, filler) if role.is_universal() => {
                let everywhere = |rules: &mut Self, helper: &Concept| rules.include(helper, filler);
                let head = self.helper(HelperKind::Duty, concept, None, everywhere)?;
                self.conclude(body, term, vec![head])
            }
            Concept::Only(role, filler) if !body.linked => {
                let mut atoms = body.atoms.clone();
                atoms.push(self.edge(role, term, Y));
                self.imply(
                    &Body {
                        atoms,
                        linked: true,
                    },
                    Y,
                    filler,
                )
            }
            // A range: no rule sees that a given value lies outside it.
            Concept::Datatype(iri) => {
                self.lose(kind::DATATYPE);
                let head = Vec::from_iter(self.is_tested(iri).then(|| self.datatype(iri, term)));
                self.conclude(body, term, head)
            }
            _ => {
                let mut head = Vec::new();
                self.head(concept, term, &mut (2..).map(Term::var), &mut head)?;
                self.conclude(body, term, head)
            }
        }
    }

    /// Adds to `head` the atoms that put `term` in `concept`, over `fresh` terms for what must exist.
    pub fn head(
        &mut self,
        concept: &Concept,
        term: Term,
        fresh: &mut dyn Iterator<Item = Term>,
        head: &mut Vec<Atom>,
    ) -> Limited<()> {
        self.budget.tick()?;
        match concept {
            Concept::Top => {}
            _ if let Some(atom) = self.atom(concept, term) => head.push(atom),
            Concept::Is(value) if self.constant(value) == term => {}
            _ if let Some(kind) = concept.lost_on_the_right() => {
                self.lose(kind);
                head.extend(self.opaque(concept, term)?);
            }
            Concept::And(parts) => parts
                .iter()
                .try_for_each(|part| self.head(part, term, fresh, head))?,
            Concept::Some(role, filler) => {
                // A successor that is a given individual needs no null.
                let given = filler.conjuncts().iter().find_map(|part| match part {
                    Concept::Is(value) => Some(self.constant(value)),
                    _ => None,
                });
                let successor = given
                    .or_else(|| fresh.next())
                    .expect("fresh terms never run out");
                head.push(if role.is_universal() {
                    thing(successor)
                } else {
                    self.edge(role, term, successor)
                });
                self.head(filler, successor, fresh, head)?;
            }
            _ => head.push(
                self.helper(HelperKind::Duty, concept, Some(term), |rules, it| {
                    rules.include(it, concept)
                })?,
            ),
        }
        Ok(())
    }

    /// Whether it takes more than facts of the file's own predicates to put an individual in `concept`.
    pub fn needs_rules(&self, concept: &Concept) -> bool {
        match concept {
            Concept::Bottom | Concept::Not(_) | Concept::Only(..) | Concept::Datatype(_) => true,
            Concept::Some(role, filler) => role.is_universal() || self.needs_rules(filler),
            Concept::And(parts) => parts.iter().any(|part| self.needs_rules(part)),
            _ => self.recurrence.recurs(concept),
        }
    }
}

impl Body {
    /// A body that takes only conditions on one term each.
    pub fn closed(atoms: Vec<Atom>) -> Body {
        Body {
            atoms,
            linked: true,
        }
    }

    pub fn into_atoms(self) -> Vec<Atom> {
        self.atoms
    }
}
