//! A rule as an axiom, where it is one: its atoms have one or two places, and form trees or a path.

use crate::logic::{Atom, Pred, Set, Term, Tgd};
use crate::syntax::Names;
use crate::syntax::print::labelled;

/// A longer rule stays a rule.
const MAX_ATOMS: usize = 40;

/// Takes the atoms of one side apart, from a root outwards.
struct Walk<'w> {
    names: &'w Names,
    left: Vec<&'w Atom>,
    seen: Set<Term>,
}

impl<'w> Walk<'w> {
    fn new(names: &'w Names, atoms: &'w [Atom]) -> Self {
        Walk {
            names,
            left: atoms.iter().collect(),
            seen: Set::default(),
        }
    }

    /// Takes an atom that holds `term`, and gives its predicate as seen from there, and its other term.
    fn step(&mut self, term: Term) -> Option<(String, Option<Term>)> {
        let atom = self
            .left
            .remove(self.left.iter().position(|atom| atom.has(term))?);
        let name = self.names.pred(atom.pred);
        Some(match atom.args[..] {
            [from, to] if from == term => (name, Some(to)),
            [from, _] => (name + "⁻", Some(from)),
            _ => (name, None),
        })
    }

    /// The conjuncts that describe `term`; `None` on a cycle.
    fn conjuncts(&mut self, term: Term) -> Option<Vec<String>> {
        self.seen.insert(term).then_some(())?;
        let mut parts = Vec::new();
        while let Some((name, other)) = self.step(term) {
            parts.push(match other {
                None if name == "$Thing" => continue,
                None => name,
                Some(other) if other == term => format!("∃{name}.Self"),
                Some(other) if other.is_const() => {
                    format!("∃{name}.{{{}}}", self.names.term(other))
                }
                Some(other) => match &self.conjuncts(other)?[..] {
                    [] => format!("∃{name}.⊤"),
                    [only] => format!("∃{name}.{only}"),
                    several => format!("∃{name}.({})", several.join(" ⊓ ")),
                },
            });
        }
        Some(parts)
    }

    /// All the atoms as a class of `root`.
    fn class(mut self, root: Term) -> Option<String> {
        let parts = self.conjuncts(root).filter(|_| self.left.is_empty())?;
        Some(if parts.is_empty() {
            "⊤".to_owned()
        } else {
            parts.join(" ⊓ ")
        })
    }

    /// All the atoms as a chain of roles from one variable to another.
    fn chain(mut self, [mut at, end]: [Term; 2]) -> Option<String> {
        let mut roles = Vec::new();
        while at != end && at.is_var() && self.seen.insert(at) {
            let (role, next) = self.step(at)?;
            roles.push(role);
            at = next?;
        }
        (at == end && self.left.is_empty() && !roles.is_empty()).then(|| roles.join(" ∘ "))
    }
}

impl Names {
    /// The predicates that some of `rules` show to be roles, however they are printed.
    pub fn evident_roles<'t>(&self, rules: impl Iterator<Item = &'t Tgd>) -> Set<Pred> {
        let telling = rules.filter(|rule| rule.atoms().count() > 2 || rule.frontier().len() < 2);
        telling
            .flat_map(Tgd::atoms)
            .filter(|atom| atom.args.len() == 2)
            .map(|atom| atom.pred)
            .collect()
    }

    /// `body -> head` as an axiom, if it is one. An empty head is `false`.
    /// An inclusion states its arity unless one of its names is among `roles`, or it would be read back as one of classes.
    pub fn axiom(
        &self,
        label: Option<&str>,
        body: &[Atom],
        head: &[Atom],
        roles: &Set<Pred>,
    ) -> Option<String> {
        self.inclusion(body, head, roles)
            .map(|text| labelled(label, text))
    }

    fn inclusion(&self, body: &[Atom], head: &[Atom], roles: &Set<Pred>) -> Option<String> {
        let fits = |atom: &Atom| match atom.args.len() {
            1 => {
                atom.pred == Pred::THING
                    || (!atom.pred.is_helper() && self.pred(atom.pred) != "Self")
            }
            arity => arity == 2 && !atom.pred.is_helper(),
        };
        if body.len() + head.len() > MAX_ATOMS || !body.iter().chain(head).all(fits) {
            return None;
        }
        let universal = Vec::from_iter(body.iter().flat_map(Atom::vars).map(Term::var));
        let mut frontier = Vec::from_iter(head.iter().flat_map(Atom::vars).map(Term::var));
        frontier.retain(|var| universal.contains(var));
        let walk = |atoms| Walk::new(self, atoms);
        match (&frontier[..], head) {
            (_, []) => Some(format!("{} ⊑ ⊥", walk(body).class(*universal.first()?)?)),
            (&[from, to], [only]) if from != to => {
                let (chain, role) = (walk(body).chain([from, to])?, self.pred(only.pred));
                let is_clear =
                    chain.contains(['⁻', '∘']) || role.contains('/') || roles.contains(&only.pred);
                Some(format!(
                    "{chain} ⊑ {role}{}",
                    if is_clear || roles.contains(&body[0].pred) {
                        ""
                    } else {
                        "/2"
                    }
                ))
            }
            (&[root, ..], _) if frontier.iter().all(|&var| var == root) => {
                let right = walk(head).class(root).filter(|class| class != "⊤")?;
                Some(format!("{} ⊑ {right}", walk(body).class(root)?))
            }
            _ => None,
        }
    }
}
