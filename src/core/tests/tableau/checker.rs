//! A check of folded models that shares nothing with the search: it unfolds the first levels, and evaluates the axioms.

use omq_core::logic::{Atom, Concept, Dependency, Formula, Map, Pred, Role, Set, Term};
use omq_core::methods::tableau::{Axioms, Folded};

/// The unfolding stops at about this many elements.
const MOST: usize = 60;

pub struct Unfolding<'a> {
    model: &'a Folded,
    /// For each element, the one of the folded model that it is a copy of.
    sources: Vec<usize>,
    edges: Set<(Pred, usize, usize)>,
    /// The elements that may have more neighbours than are here, and the roles that may have more edges anywhere.
    open: Set<usize>,
    open_roles: Set<Pred>,
}

fn ends(role: Role, from: usize, to: usize) -> (Pred, usize, usize) {
    if role.inverse {
        (role.pred, to, from)
    } else {
        (role.pred, from, to)
    }
}

impl<'a> Unfolding<'a> {
    pub fn new(model: &'a Folded, axioms: &Axioms) -> Self {
        let sources =
            Vec::from_iter((0..model.elements.len()).filter(|&at| model.elements[at].is_root));
        let roots: Map<usize, usize> = sources.iter().copied().zip(0..).collect();
        let mut all = Unfolding {
            model,
            sources,
            edges: Set::default(),
            open: Set::default(),
            open_roles: Set::default(),
        };
        let mut at = 0;
        while at < all.sources.len() && all.sources.len() < MOST {
            let mut children = Map::default();
            for edge in &model.elements[all.sources[at]].edges {
                let to = match edge.child {
                    Some(child) => *children.entry(child).or_insert_with(|| {
                        all.sources.push(edge.to);
                        all.sources.len() - 1
                    }),
                    None => roots.get(&edge.to).copied().unwrap_or(at),
                };
                all.edges.insert(ends(edge.role, at, to));
            }
            at += 1;
        }
        let is_cut = at < all.sources.len();
        all.open.extend(at..all.sources.len());
        let from_trees = model
            .elements
            .iter()
            .filter(|element| is_cut && !element.is_root)
            .flat_map(|element| &element.edges);
        all.open
            .extend(from_trees.filter_map(|edge| roots.get(&edge.to)));
        all.close(axioms, is_cut);
        all
    }

    /// Adds the edges that the rules for roles give.
    fn close(&mut self, axioms: &Axioms, is_cut: bool) {
        loop {
            let known = self.edges.len() + self.open_roles.len();
            for rule in axioms
                .dependencies
                .iter()
                .filter(|it| !it.head().is_empty())
            {
                let head = &rule.head()[0];
                for binding in self.matches(rule.body()) {
                    self.edges
                        .insert((head.pred, binding[&head.args[0]], binding[&head.args[1]]));
                }
                let steps = rule
                    .body()
                    .iter()
                    .filter(|atom| atom.args.len() == 2)
                    .count();
                if is_cut && steps > 1
                    || rule
                        .body()
                        .iter()
                        .any(|atom| self.open_roles.contains(&atom.pred))
                {
                    self.open_roles.insert(head.pred);
                }
            }
            if known == self.edges.len() + self.open_roles.len() {
                return;
            }
        }
    }

    fn has(&self, element: usize, class: Pred) -> bool {
        let source = &self.model.elements[self.sources[element]];
        source.classes.contains(&class) || class == Pred::NAMED && !source.constants.is_empty()
    }

    fn matches(&self, body: &[Atom]) -> Vec<Map<Term, usize>> {
        body.iter().fold(vec![Map::default()], |partial, atom| {
            let rows: Vec<Vec<usize>> = match atom.args.len() {
                1 => (0..self.sources.len())
                    .filter(|&at| self.has(at, atom.pred))
                    .map(|at| vec![at])
                    .collect(),
                _ => self
                    .edges
                    .iter()
                    .filter(|edge| edge.0 == atom.pred)
                    .map(|edge| vec![edge.1, edge.2])
                    .collect(),
            };
            let fits = |binding: &Map<Term, usize>, row: &[usize]| {
                atom.args
                    .iter()
                    .zip(row)
                    .all(|(term, value)| binding.get(term).is_none_or(|it| it == value))
            };
            let pairs = partial.iter().flat_map(|binding| {
                rows.iter()
                    .filter(move |row| fits(binding, row))
                    .map(move |row| (binding, row))
            });
            pairs
                .map(|(binding, row)| {
                    binding
                        .clone()
                        .into_iter()
                        .chain(atom.args.iter().copied().zip(row.clone()))
                        .collect()
                })
                .collect()
        })
    }

    /// For each element, whether it is surely in the concept, and whether it may be.
    pub fn members(&self, concept: &Concept) -> Vec<[bool; 2]> {
        let parts = Vec::from_iter(concept.operands().iter().map(|part| self.members(part)));
        let all = 0..self.sources.len();
        let bound = |at: usize, side: usize| match concept {
            Concept::Class(class) => self.has(at, *class),
            Concept::One(term) => self.model.elements[self.sources[at]]
                .constants
                .contains(term),
            Concept::Not(_) => !parts[0][at][1 - side],
            Concept::And(_) => parts.iter().all(|part| part[at][side]),
            Concept::Or(_) => parts.iter().any(|part| part[at][side]),
            Concept::AtLeast(count, role, _) => {
                let neighbours = all
                    .clone()
                    .filter(|&to| self.edges.contains(&ends(*role, at, to)) && parts[0][to][side]);
                neighbours.count() as u64 >= *count
                    || side == 1
                        && (self.open.contains(&at) || self.open_roles.contains(&role.pred))
            }
            Concept::Loop(role) => {
                self.edges.contains(&(role.pred, at, at))
                    || side == 1
                        && (self.open.contains(&at) || self.open_roles.contains(&role.pred))
            }
            Concept::Somewhere(_) => {
                parts[0].iter().any(|member| member[side]) || side == 1 && !self.open.is_empty()
            }
            Concept::Datatype(..) => unreachable!("these tests have no values"),
        };
        all.clone().map(|at| [bound(at, 0), bound(at, 1)]).collect()
    }

    fn element(&self, constant: Term) -> Option<usize> {
        self.members(&Concept::One(constant))
            .iter()
            .position(|member| member[0])
    }

    /// An axiom that surely fails.
    pub fn fault(&self, axioms: &Axioms) -> Option<String> {
        let fails = |formula: &&Formula| match formula {
            Formula::Sub(sub, sup) => self
                .members(sub)
                .into_iter()
                .zip(self.members(sup))
                .any(|(sub, sup)| sub[0] && !sup[1]),
            Formula::Different(terms) => self.element(terms[0]) == self.element(terms[1]),
            _ => unreachable!("these tests have no other formulas"),
        };
        let is_violated =
            |rule: &&Dependency| rule.head().is_empty() && !self.matches(rule.body()).is_empty();
        let is_missing = |fact: &&Atom| match Vec::from_iter(
            fact.args.iter().map(|&term| self.element(term)),
        )[..]
        {
            [Some(member)] => !self.has(member, fact.pred),
            [Some(from), Some(to)] => !self.edges.contains(&(fact.pred, from, to)),
            _ => true,
        };
        let formula = axioms
            .formulas
            .iter()
            .flat_map(|all| all.iter())
            .find(fails)
            .map(|it| format!("{it:?}"));
        let constraint = || {
            axioms
                .dependencies
                .iter()
                .find(is_violated)
                .map(|it| format!("{it:?}"))
        };
        formula.or_else(constraint).or_else(|| {
            axioms
                .facts
                .iter()
                .find(is_missing)
                .map(|it| format!("{it:?}"))
        })
    }
}
