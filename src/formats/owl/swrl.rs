//! SWRL rules over classes and properties as tgds. As in OWL's reasoners, their variables range over named individuals.

use super::axioms::Translator;
use super::concept::{Concept, kind};
use super::model::{Argument, RuleAtom, Text};
use super::rules::{Body, ranging};
use crate::budget::Limited;
use crate::logic::{Atom, OrderedSet, Pred, Term, variables};

/// One side of a rule.
#[derive(Default)]
struct Side {
    edges: Vec<Atom>,
    memberships: Vec<(Term, Concept)>,
    /// Whether an atom is missing: an equality, a built-in, or one with an anonymous individual.
    is_partial: bool,
}

type Names = OrderedSet<Text>;

impl Translator<'_> {
    pub fn swrl(&mut self, body: &[RuleAtom], head: &[RuleAtom]) -> Limited<()> {
        let (mut names, is_constraint) = (Names::default(), head.is_empty());
        let body = self.side(body, &mut names);
        let universals = names.len();
        let head = self.side(head, &mut names);
        let rules = &mut self.rules;
        if body.is_partial || head.is_partial {
            rules.lose(kind::SWRL);
        }
        let mut condition = Some(Body::closed(body.edges)).filter(|_| !body.is_partial);
        for (term, concept) in &body.memberships {
            condition =
                condition.map_or(Ok(None), |known| rules.extended(known, *term, concept))?;
        }
        let Some(condition) = condition else {
            return Ok(());
        };
        let (mut atoms, mut fresh) = (head.edges, (names.len()..).map(Term::var));
        for (term, concept) in &head.memberships {
            rules.head(concept, *term, &mut fresh, &mut atoms)?;
        }
        if variables(&atoms)
            .iter()
            .any(|var| (universals..names.len()).contains(var))
        {
            rules.lose(kind::SWRL);
        } else if !atoms.is_empty() || is_constraint {
            let members = body.memberships.iter().map(|(term, _)| *term);
            let mut premises = ranging(condition.into_atoms(), &atoms, members);
            let held = variables(&premises);
            let named = (0..universals)
                .filter(|var| held.contains(var))
                .map(Term::var);
            premises.extend(named.map(|var| Atom::new(Pred::NAMED, [var])));
            rules.add(premises, atoms)?;
        }
        Ok(())
    }

    fn side(&mut self, atoms: &[RuleAtom], names: &mut Names) -> Side {
        let mut side = Side::default();
        for atom in atoms {
            side.is_partial |= self.rule_atom(atom, names, &mut side).is_none();
        }
        side
    }

    fn rule_atom(&mut self, atom: &RuleAtom, names: &mut Names, side: &mut Side) -> Option<()> {
        let mut term = |argument: &Argument| match argument {
            Argument::Variable(name) => Some(Term::var(names.insert_full(name.clone()).0)),
            Argument::Node(node) => node.value().map(|value| self.rules.constant(&value)),
        };
        match atom {
            RuleAtom::Member(class, member) => side
                .memberships
                .push((term(member)?, self.lowering.concept(class))),
            RuleAtom::Edge(role, from, to) if role.is_universal() => {
                side.memberships
                    .extend([term(from)?, term(to)?].map(|end| (end, Concept::Top)));
            }
            RuleAtom::Edge(role, from, _) if role.is_empty() => {
                side.memberships.push((term(from)?, Concept::Bottom))
            }
            RuleAtom::Edge(role, from, to) if !role.is_beyond() => {
                let (from, to) = (term(from)?, term(to)?);
                side.edges.push(self.rules.edge(role, from, to));
            }
            _ => return None,
        }
        Some(())
    }
}
