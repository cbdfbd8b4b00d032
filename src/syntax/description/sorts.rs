//! Sorting the names of axioms into classes and roles, and looking them up.
//!
//! In `R ⊑ S` the names could be either. They are classes, unless the block uses one of them as a role, or such axioms
//! link them to a name that it does.

use super::{Axiom, Concept, Meaning, Role, Written};
use crate::error::{Result, brief};
use crate::logic::{Map, Pred, Set, Term};
use crate::syntax::Checker;
use crate::syntax::ast::{self, Clause};

type WrittenRole<'a> = Role<ast::Pred<'a>>;

impl<'a> Written<'a> {
    fn as_name(&self) -> Option<&WrittenRole<'a>> {
        if let Concept::Name(name) = self {
            Some(name)
        } else {
            None
        }
    }

    /// Adds the names that can only be roles.
    fn find_roles<'s>(&'s self, roles: &mut Vec<&'s str>) {
        match self {
            Concept::Name(role) if role.inverse || role.name.arity == Some(2) => {
                roles.push(&role.name.name)
            }
            Concept::Loop(role) => roles.push(&role.name.name),
            Concept::Some(role, inner)
            | Concept::Only(role, inner)
            | Concept::AtLeast(_, role, inner)
            | Concept::AtMost(_, role, inner) => {
                roles.push(&role.name.name);
                inner.find_roles(roles);
            }
            Concept::Not(inner) => inner.find_roles(roles),
            Concept::And(parts) | Concept::Or(parts) => {
                parts.iter().for_each(|part| part.find_roles(roles))
            }
            _ => {}
        }
    }
}

impl<'a> Axiom<'a> {
    /// The two names of an axiom that could be about roles, and whether it says that they are disjoint.
    fn as_pair(&self) -> Option<([&WrittenRole<'a>; 2], bool)> {
        match (&self.left[..], &self.right) {
            ([Concept::Name(left)], Concept::Name(right)) => Some(([left, right], false)),
            _ if self.is_equivalence => None,
            ([Concept::Name(left)], Concept::Not(right)) => Some(([left, right.as_name()?], true)),
            ([Concept::And(both)], Concept::Bottom) if both.len() == 2 => {
                Some(([both[0].as_name()?, both[1].as_name()?], true))
            }
            _ => None,
        }
    }
}

/// The names that are roles in a block. `is_known` tells those that are roles outside it.
fn roles<'s>(clauses: &'s [Clause<'_>], is_known: impl Fn(&str) -> bool) -> Set<&'s str> {
    let (mut waiting, mut links) = (Vec::new(), Map::<&str, Vec<&str>>::default());
    for clause in clauses {
        match clause {
            Clause::Rule(rule) => {
                let atoms = rule.body.iter().chain(rule.head.iter().flatten());
                waiting.extend(
                    atoms
                        .filter(|atom| atom.args.len() == 2)
                        .map(|atom| &*atom.pred.name),
                );
            }
            Clause::Axiom(axiom) => {
                let sides = || axiom.left.iter().chain([&axiom.right]);
                sides().for_each(|side| side.find_roles(&mut waiting));
                if axiom.left.len() > 1 {
                    waiting.extend(sides().filter_map(|side| Some(&*side.as_name()?.name.name)));
                } else if let Some((pair, _)) = axiom.as_pair() {
                    let [one, other] = pair.map(|role| &*role.name.name);
                    links.entry(one).or_default().push(other);
                    links.entry(other).or_default().push(one);
                    waiting.extend([one, other].into_iter().filter(|name| is_known(name)));
                }
            }
            _ => {}
        }
    }
    let mut roles = Set::default();
    while let Some(name) = waiting.pop() {
        if roles.insert(name) {
            waiting.extend(links.get(name).into_iter().flatten());
        }
    }
    roles
}

impl<'a> Checker<'a> {
    /// What each axiom of a block says. The block is going to join the predicates that `is_used` accepts.
    pub fn axioms(
        &mut self,
        clauses: &[Clause<'a>],
        is_used: impl Fn(Pred) -> bool,
    ) -> Result<Vec<Meaning<Pred, Term>>> {
        let axioms = Vec::from_iter(clauses.iter().filter_map(Clause::as_axiom));
        if axioms.is_empty() {
            return Ok(Vec::new());
        }
        let is_role = |pred: Pred| pred.arity() == 2 && is_used(pred);
        let roles = roles(clauses, |name| {
            self.names.preds_called(name).into_iter().any(is_role)
        });
        axioms
            .into_iter()
            .map(|axiom| self.meaning(axiom, &roles))
            .collect()
    }

    fn meaning(&mut self, axiom: &Axiom<'a>, roles: &Set<&str>) -> Result<Meaning<Pred, Term>> {
        if let Some(([left, right], disjoint)) = axiom
            .as_pair()
            .filter(|([left, _], _)| roles.contains(&*left.name.name))
        {
            let (left, right) = (self.role(left)?, self.role(right)?);
            return Ok(match (disjoint, axiom.is_equivalence) {
                (true, _) => Meaning::DisjointRoles(left, right),
                (_, true) => Meaning::SameRole(left, right),
                _ => Meaning::Subrole(vec![left], right),
            });
        }
        if let [left] = &axiom.left[..] {
            let (left, right) = (self.concept(left)?, self.concept(&axiom.right)?);
            return Ok(if axiom.is_equivalence {
                Meaning::SameClass(left, right)
            } else {
                Meaning::Subclass(left, right)
            });
        }
        let mut link = |side: &Written<'a>| match side.as_name() {
            Some(role) => self.role(role),
            None => Err(self.source.error(
                axiom.span,
                "a chain and what it is included in are roles, as in `R ∘ S ⊑ R`",
            )),
        };
        Ok(Meaning::Subrole(
            axiom.left.iter().map(&mut link).collect::<Result<_>>()?,
            link(&axiom.right)?,
        ))
    }

    /// An arity in an axiom tells a role from a class, and does not let one name be both.
    fn named(&mut self, name: &ast::Pred<'a>, arity: usize) -> Result<Pred> {
        let fault = match name.arity {
            _ if name.helper => "is a helper, which cannot stand in an axiom",
            Some(stated) if stated != arity && arity == 1 => {
                "stands where a class does, which has arity 1"
            }
            Some(stated) if stated != arity => "stands where a role does, which has arity 2",
            _ => {
                return self.pred(
                    &ast::Pred {
                        arity: None,
                        ..name.clone()
                    },
                    arity,
                );
            }
        };
        Err(self
            .source
            .error(name.span, format!("`{}` {fault}", brief(name.span))))
    }

    fn role(&mut self, role: &WrittenRole<'a>) -> Result<Role<Pred>> {
        Ok(Role {
            name: self.named(&role.name, 2)?,
            inverse: role.inverse,
        })
    }

    fn concept(&mut self, concept: &Written<'a>) -> Result<Concept<Pred, Term>> {
        let mut all = |parts: &[Written<'a>]| {
            parts
                .iter()
                .map(|part| self.concept(part))
                .collect::<Result<_>>()
        };
        Ok(match concept {
            Concept::Top => Concept::Top,
            Concept::Bottom => Concept::Bottom,
            Concept::And(parts) => Concept::And(all(parts)?),
            Concept::Or(parts) => Concept::Or(all(parts)?),
            Concept::Name(Role {
                name,
                inverse: true,
            }) => {
                let error = self
                    .source
                    .error(name.span, "an inverse role stands where a class does");
                return Err(error.hint(format!("its range is the class `∃{}⁻`", brief(name.span))));
            }
            Concept::Name(Role { name, .. }) => Concept::Name(Role {
                name: self.named(name, 1)?,
                inverse: false,
            }),
            Concept::OneOf(members) => Concept::OneOf(
                members
                    .iter()
                    .map(|it| self.individual(it))
                    .collect::<Result<_>>()?,
            ),
            Concept::Not(inner) => Concept::Not(self.concept(inner)?.into()),
            Concept::Some(role, filler) => {
                Concept::Some(self.role(role)?, self.concept(filler)?.into())
            }
            Concept::Only(role, filler) => {
                Concept::Only(self.role(role)?, self.concept(filler)?.into())
            }
            Concept::AtLeast(count, role, filler) => {
                Concept::AtLeast(*count, self.role(role)?, self.concept(filler)?.into())
            }
            Concept::AtMost(count, role, filler) => {
                Concept::AtMost(*count, self.role(role)?, self.concept(filler)?.into())
            }
            Concept::Loop(role) => Concept::Loop(self.role(role)?),
        })
    }

    fn individual(&self, term: &ast::Term<'a>) -> Result<Term> {
        let constant = self.ground_term(term).and_then(|it| match it.is_const() {
            true => Ok(it),
            false => Err(self
                .source
                .error(term.span, "a null cannot stand in an axiom")),
        });
        self.pace(1).and(constant)
    }
}
