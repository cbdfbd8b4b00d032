//! Rules of any shape, and keys, as rules that fire on the roots of the graph.

use super::clauses::Clausifier;
use super::rules::{frontier, pieces};
use super::trees::{Forest, Reading, is_well_sorted};
use crate::budget::Doubt;
use crate::budget::Limited;
use crate::logic::{Atom, Concept, OrderedSet, Pred, Role, Set, Term, Tgd};
use crate::methods::tableau::program::{Effect, Pattern, RootRule};

/// What a rule concludes.
pub enum Head<'a> {
    Nothing,
    Of(&'a Tgd),
    Equal(&'a [[Term; 2]]),
}

/// The variables that stand for values.
fn values(body: &[Atom], into: &Clausifier<'_>) -> Set<Term> {
    body.iter()
        .filter(|atom| into.joints.is_data(atom.pred))
        .map(|atom| atom.args[1])
        .collect()
}

/// Whether each variable that is no value is kept to named individuals.
pub fn is_for_named(body: &[Atom], into: &Clausifier<'_>) -> bool {
    let values = values(body, into);
    let is_named = |term: Term| {
        body.iter()
            .any(|atom| atom.pred == Pred::NAMED && atom.has(term))
    };
    body.iter()
        .flat_map(Atom::vars)
        .map(Term::var)
        .all(|term| values.contains(&term) || is_named(term))
}

/// The patterns in an order in which each is linked to an earlier one, where it can be, and starts from there.
fn ordered(mut patterns: Vec<Pattern>) -> Vec<Pattern> {
    let (mut order, mut bound) = (Vec::new(), Set::default());
    while !patterns.is_empty() {
        let cost = |pattern: &Pattern| match *pattern {
            Pattern::Member(_, member) => {
                if bound.contains(&member) {
                    0
                } else {
                    4
                }
            }
            Pattern::Edge(_, from, to) | Pattern::Same(from, to) => {
                3 - [from, to].iter().filter(|&end| bound.contains(end)).count()
            }
        };
        let next = (0..patterns.len())
            .min_by_key(|&at| cost(&patterns[at]))
            .unwrap_or(0);
        let pattern = match patterns.remove(next) {
            Pattern::Edge(link, from, to) if !bound.contains(&from) && bound.contains(&to) => {
                Pattern::Edge(link.inverted(), to, from)
            }
            pattern => pattern,
        };
        match pattern {
            Pattern::Member(_, member) => bound.extend([member]),
            Pattern::Edge(_, from, to) | Pattern::Same(from, to) => bound.extend([from, to]),
        }
        order.push(pattern);
    }
    order
}

impl Clausifier<'_> {
    /// Adds a rule for the roots. False if its body is beyond that.
    pub fn root_rule(&mut self, body: &[Atom], head: Head<'_>) -> Limited<bool> {
        let values = values(body, self);
        let is_beyond = |atom: &Atom| match atom.args[..] {
            [_] if atom.pred == Pred::NAMED => false,
            [member] | [member, _] => {
                values.contains(&member)
                    || atom.args.len() == 2
                        && !self.joints.is_data(atom.pred)
                        && values.contains(&atom.args[1])
            }
            _ => true,
        };
        if body.is_empty() || body.iter().any(is_beyond) {
            return Ok(false);
        }
        self.budget.spend(body.len() * body.len())?;
        let mut terms = OrderedSet::default();
        let mut patterns = Vec::new();
        for atom in body.iter().filter(|atom| !values.contains(&atom.args[0])) {
            let from = terms.insert_full(atom.args[0]).0;
            patterns.push(match atom.args[..] {
                [_, to] if to.is_const() => Pattern::Member(
                    self.tested(&Concept::some(Role::of(atom.pred), Concept::One(to)))?,
                    from,
                ),
                [_, to] => Pattern::Edge(
                    self.link(Role::of(atom.pred)),
                    from,
                    terms.insert_full(to).0,
                ),
                _ => Pattern::Member(self.class(atom.pred), from),
            });
        }
        let doubt = Pattern::Member(self.with_effect(Effect::Doubt(Doubt::Shape)), 0);
        let mut conclusions = Vec::new();
        match head {
            Head::Nothing => {}
            Head::Equal(equalities) => {
                for sides in equalities {
                    let is_plain = !sides.iter().any(|side| values.contains(side));
                    conclusions.push(if is_plain {
                        Pattern::Same(terms.insert_full(sides[0]).0, terms.insert_full(sides[1]).0)
                    } else {
                        doubt
                    });
                }
            }
            Head::Of(tgd) => {
                for piece in pieces(tgd) {
                    let shared = frontier(tgd, &piece);
                    let place =
                        |term: &Term| terms.get_index_of(term).filter(|_| !values.contains(term));
                    let conclusion = match (&shared[..], &piece[..]) {
                        ([] | [_], _) => {
                            let concept = Forest::new(&piece, Reading::Consequence, &[])
                                .concept(shared.first().copied(), &mut self.joints);
                            match (
                                concept.filter(|it| is_well_sorted(it, &self.joints)),
                                shared.first().map_or(Some(0), place),
                            ) {
                                (Some(concept), Some(member)) => {
                                    Some(Pattern::Member(self.asserted((&concept, true))?, member))
                                }
                                _ => None,
                            }
                        }
                        (_, [edge]) if edge.args.len() == 2 && !self.joints.is_data(edge.pred) => {
                            let link = self.link(Role::of(edge.pred));
                            place(&edge.args[0])
                                .zip(place(&edge.args[1]))
                                .map(|(from, to)| Pattern::Edge(link, from, to))
                        }
                        _ => None,
                    };
                    conclusions.push(conclusion.unwrap_or(doubt));
                }
                if conclusions.is_empty() {
                    return Ok(true);
                }
            }
        }
        for (at, &term) in terms.iter().enumerate().filter(|(_, term)| term.is_const()) {
            patterns.push(Pattern::Member(self.nominal(term), at));
        }
        self.program.root_rules.push(RootRule {
            variables: terms.len(),
            body: ordered(patterns),
            head: conclusions,
        });
        Ok(true)
    }

    pub fn key(&mut self, concept: &Concept, roles: &[Role]) -> Limited<()> {
        let (keyed, named) = (self.tested(concept)?, self.class(Pred::NAMED));
        let mut body = Vec::from_iter([0, 1].into_iter().flat_map(|member| {
            [
                Pattern::Member(keyed, member),
                Pattern::Member(named, member),
            ]
        }));
        for (&role, shared) in roles.iter().zip(2..) {
            let link = self.link(role);
            body.extend([0, 1].map(|member| Pattern::Edge(link, member, shared)));
            body.extend(
                (!self.joints.is_data(role.pred)).then_some(Pattern::Member(named, shared)),
            );
        }
        self.program.root_rules.push(RootRule {
            variables: roles.len() + 2,
            body: ordered(body),
            head: vec![Pattern::Same(0, 1)],
        });
        Ok(())
    }

    /// A path may leave the roots, so each individual marks what it reaches along the chains that root rules read.
    pub fn mark_paths(&mut self) -> Limited<()> {
        let patterns = self.program.root_rules.iter().flat_map(|rule| &rule.body);
        let read = patterns.filter_map(|pattern| {
            if let Pattern::Edge(link, ..) = pattern {
                Some(self.program.properties[link.index() / 2])
            } else {
                None
            }
        });
        let complex: OrderedSet<Pred> = read.filter(|&pred| self.joints.is_complex(pred)).collect();
        for role in complex.into_iter().map(Role::of) {
            for (number, term) in self.program.individuals.clone().into_iter().enumerate() {
                let name = self.tested(&Concept::some(role.inverted(), Concept::One(term)))?;
                let link = self.link(role);
                self.program.reached.insert(name, (link, number));
            }
        }
        Ok(())
    }
}
