//! SWRL rules over classes and properties as tgds, under SWRL's first-order semantics.

use horned_owl::model::{self as owl, DArgument, IArgument};

use super::Text;
use super::concept::{Concept, Role, Value, kind};
use super::rules::{Body, Rules};
use crate::budget::Limited;
use crate::logic::{Atom, OrderedSet, Term, variables};

/// One side of a rule.
#[derive(Default)]
struct Side {
    edges: Vec<Atom>,
    memberships: Vec<(Term, Concept)>,
}

type Names = OrderedSet<Text>;

impl Rules<'_> {
    pub fn swrl(&mut self, rule: &owl::Rule<Text>) -> Limited<()> {
        let mut names = Names::default();
        let [Some(body), Some(head)] = [&rule.body, &rule.head].map(|atoms| self.side(atoms, &mut names)) else {
            self.lose(kind::SWRL);
            return Ok(());
        };
        let mut condition = Body::closed(body.edges);
        for (term, concept) in &body.memberships {
            let Some(extended) = self.extended(condition, *term, concept)? else { return Ok(()) };
            condition = extended;
        }
        let (body, mut atoms, mut fresh) = (condition.into_atoms(), head.edges, (names.len()..).map(Term::var));
        for (term, concept) in &head.memberships {
            self.head(concept, *term, &mut fresh, &mut atoms)?;
        }
        let bound = variables(&body);
        if atoms.iter().flat_map(Atom::vars).any(|var| var < names.len() && !bound.contains(&var)) {
            self.lose(kind::SWRL);
        } else if !atoms.is_empty() || rule.head.is_empty() {
            self.add(body, atoms)?;
        }
        Ok(())
    }

    /// `None` if an atom is an equality, a built-in or a datatype test.
    fn side(&mut self, atoms: &[owl::Atom<Text>], names: &mut Names) -> Option<Side> {
        let mut side = Side::default();
        for atom in atoms {
            let (role, from, to): (Role, _, _) = match atom {
                owl::Atom::ClassAtom { pred, arg } => {
                    side.memberships.push((self.individual(arg, names)?, pred.into()));
                    continue;
                }
                owl::Atom::ObjectPropertyAtom { pred, args } => {
                    (pred.into(), self.individual(&args.0, names)?, self.individual(&args.1, names)?)
                }
                owl::Atom::DataPropertyAtom { pred, args } => {
                    (pred.into(), self.datum(&args.0, names), self.datum(&args.1, names))
                }
                _ => return None,
            };
            side.edges.push(self.edge(Some(&role).filter(|role| !role.is_builtin())?, from, to));
        }
        Some(side)
    }

    fn individual(&mut self, argument: &IArgument<Text>, names: &mut Names) -> Option<Term> {
        match argument {
            IArgument::Variable(variable) => Some(Term::var(names.insert_full(variable.0.underlying()).0)),
            IArgument::Individual(individual) => Value::of(individual).map(|value| self.constant(&value)),
        }
    }

    fn datum(&mut self, argument: &DArgument<Text>, names: &mut Names) -> Term {
        match argument {
            DArgument::Variable(variable) => Term::var(names.insert_full(variable.0.underlying()).0),
            DArgument::Literal(literal) => self.constant(&literal.into()),
        }
    }
}
