//! Inclusions between concepts as guarded tgds and constraints. Nested conditions get helper predicates.

use super::concept::{Concept, Role, Value, kind};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Map, OrderedSet, Pred, Set, SymbolTable, Term, Tgd};

pub const X: Term = Term::var(0);
pub const Y: Term = Term::var(1);

pub struct Rules<'a> {
    pub table: &'a mut SymbolTable,
    pub budget: &'a Budget,
    pub tgds: OrderedSet<Tgd>,
    pub constraints: OrderedSet<Cq>,
    /// The kind of the first part of the present axiom that was left out.
    pub lost: Option<&'static str>,
    /// The helpers that have their rules, each with what those left out.
    helpers: Map<Pred, Option<&'static str>>,
}

/// A conjunction about one term. At most one atom links that term to a variable, and so guards the rest.
#[derive(Clone, Default)]
pub struct Body {
    atoms: Vec<Atom>,
    linked: bool,
}

impl<'a> Rules<'a> {
    pub fn new(table: &'a mut SymbolTable, budget: &'a Budget) -> Self {
        let (tgds, constraints, helpers) = Default::default();
        Rules { table, budget, tgds, constraints, lost: None, helpers }
    }

    pub fn lose(&mut self, kind: &'static str) {
        self.lost.get_or_insert(kind);
    }

    pub fn constant(&mut self, Value(kind, text): &Value) -> Term {
        self.table.constant(*kind, text)
    }

    pub fn edge(&mut self, role: &Role, from: Term, to: Term) -> Atom {
        Atom::new(self.table.pred(&role.iri, 2, false), if role.inverse { [to, from] } else { [from, to] })
    }

    /// Adds a tgd, or with an empty head a constraint. A tgd that says nothing is dropped.
    pub fn add(&mut self, body: Vec<Atom>, head: Vec<Atom>) -> Limited<()> {
        self.budget.spend(body.len() + head.len())?;
        if head.is_empty() {
            self.constraints.insert(Cq::new([], body));
        } else if !Set::from_iter(&head).is_subset(&Set::from_iter(&body)) {
            self.tgds.insert(Tgd::new(body, head));
        }
        Ok(())
    }

    /// `sub ⊑ sup`.
    pub fn include(&mut self, sub: &Concept, sup: &Concept) -> Limited<()> {
        match sub {
            _ if *sup == Concept::Top => Ok(()),
            Concept::Or(parts) => parts.iter().try_for_each(|part| self.include(part, sup)),
            Concept::Is(value) => {
                let constant = self.constant(value);
                self.imply(&Body::default(), constant, sup)
            }
            _ => self.extended(Body::default(), X, sub)?.map_or(Ok(()), |body| self.imply(&body, X, sup)),
        }
    }

    /// The atom of a helper at `term`. `define` gives the helper its rules, the first time.
    fn helper(
        &mut self,
        name: &str,
        term: Term,
        define: impl FnOnce(&mut Self, &Concept) -> Limited<()>,
    ) -> Limited<Atom> {
        // Its name took a pass over the whole concept.
        self.budget.poll()?;
        let pred = self.table.pred(name, 1, true);
        if !self.helpers.contains_key(&pred) {
            let outer = self.lost.take();
            define(self, &Concept::Helper(pred))?;
            self.helpers.insert(pred, std::mem::replace(&mut self.lost, outer));
        }
        self.lost = self.lost.or(self.helpers[&pred]);
        Ok(Atom::new(pred, [term]))
    }

    /// The one atom that says `concept` of `term`, if there is one.
    fn atom(&mut self, concept: &Concept, term: Term) -> Option<Atom> {
        Some(match concept {
            Concept::Named(iri) => Atom::new(self.table.pred(iri, 1, false), [term]),
            Concept::Helper(pred) => Atom::new(*pred, [term]),
            Concept::Loop(role) => self.edge(role, term, term),
            Concept::Some(role, filler) => {
                let Concept::Is(value) = &**filler else { return None };
                let constant = self.constant(value);
                self.edge(role, term, constant)
            }
            _ => return None,
        })
    }

    /// `body` with the condition that `term` is in `concept`; `None` if that is never known to hold.
    pub fn extended(&mut self, mut body: Body, term: Term, concept: &Concept) -> Limited<Option<Body>> {
        self.budget.tick()?;
        if let Some(atom) = self.atom(concept, term) {
            body.atoms.push(atom);
            return Ok(Some(body));
        }
        let lost = match concept {
            Concept::Top => return Ok(Some(body)),
            Concept::Bottom => return Ok(None),
            Concept::Beyond(kind) => kind,
            Concept::Not(_) => kind::NOT_LEFT,
            Concept::Only(..) => kind::ONLY_LEFT,
            // What is left out comes last among the parts, and so is met before any helper is made.
            Concept::And(parts) => match parts.last() {
                Some(last @ (Concept::Beyond(_) | Concept::Not(_) | Concept::Only(..))) => {
                    return self.extended(body, term, last);
                }
                _ => {
                    return parts.iter().try_fold(Some(body), |body, part| {
                        body.map_or(Ok(None), |body| self.extended(body, term, part))
                    });
                }
            },
            Concept::Some(role, filler) if !body.linked => {
                body.atoms.push(self.edge(role, term, Y));
                return self.extended(Body { linked: true, ..body }, Y, filler);
            }
            _ => {
                let name = concept.helper_name("is");
                body.atoms.push(self.helper(&name, term, |rules, helper| rules.include(concept, helper))?);
                return Ok(Some(body));
            }
        };
        self.lose(lost);
        Ok(None)
    }

    /// Makes `body` imply that `term`, which is `X`, `Y` or a constant, is in `concept`.
    pub fn imply(&mut self, body: &Body, term: Term, concept: &Concept) -> Limited<()> {
        match concept {
            Concept::Top => Ok(()),
            Concept::Bottom => self.add(body.atoms.clone(), Vec::new()),
            Concept::And(parts) => parts.iter().try_for_each(|part| self.imply(body, term, part)),
            Concept::Not(inner) => match &**inner {
                Concept::Or(parts) => parts.iter().try_for_each(|part| self.imply(body, term, &part.clone().negated())),
                _ => {
                    self.budget.spend(body.atoms.len())?;
                    self.extended(body.clone(), term, inner)?.map_or(Ok(()), |body| self.add(body.atoms, Vec::new()))
                }
            },
            Concept::Only(role, filler) if !body.linked => {
                self.budget.spend(body.atoms.len())?;
                let mut atoms = body.atoms.clone();
                atoms.push(self.edge(role, term, Y));
                self.imply(&Body { atoms, linked: true }, Y, filler)
            }
            _ => {
                let mut head = Vec::new();
                self.head(concept, term, &mut (2..).map(Term::var), &mut head)?;
                if head.is_empty() {
                    Ok(())
                } else if term.is_var() && body.atoms.is_empty() {
                    self.lose(kind::THING_LEFT);
                    Ok(())
                } else {
                    self.add(body.atoms.clone(), head)
                }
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
        if let Some(atom) = self.atom(concept, term) {
            head.push(atom);
            return Ok(());
        }
        match concept {
            Concept::Top => {}
            Concept::Beyond(kind) => self.lose(kind),
            Concept::Is(value) if self.constant(value) == term => {}
            Concept::Is(_) => self.lose(kind::EQUALITY),
            Concept::Or(parts) if parts.iter().all(|part| matches!(part, Concept::Is(_))) => self.lose(kind::EQUALITY),
            Concept::Or(_) => self.lose(kind::UNION_RIGHT),
            Concept::And(parts) => parts.iter().try_for_each(|part| self.head(part, term, fresh, head))?,
            Concept::Some(role, filler) => {
                // A successor that is a given individual needs no null.
                let given = filler
                    .conjuncts()
                    .iter()
                    .find_map(|part| if let Concept::Is(value) = part { Some(value) } else { None });
                let successor = given.map(|value| self.constant(value)).or_else(|| fresh.next());
                let successor = successor.expect("fresh terms never run out");
                head.push(self.edge(role, term, successor));
                self.head(filler, successor, fresh, head)?;
            }
            _ => {
                let name = concept.helper_name("must");
                head.push(self.helper(&name, term, |rules, helper| rules.include(helper, concept))?);
            }
        }
        Ok(())
    }
}

impl Body {
    /// A body that takes only conditions on one term each.
    pub fn closed(atoms: Vec<Atom>) -> Body {
        Body { atoms, linked: true }
    }

    pub fn into_atoms(self) -> Vec<Atom> {
        self.atoms
    }
}
