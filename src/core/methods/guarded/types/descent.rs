//! Whether the Skolem terms of a guarded chase nest without end.
//!
//! A node's nulls are one level deeper than the deepest term that it shares with its parent. So follow each term from
//! type to type: it stays itself in a child that shares it, and it becomes part of that child's nulls. The chase is
//! infinite just if some null of some type comes to be part of itself.

use super::node::{ChildId, Node, Origin, TypeId};
use super::unfold::{Place, Site, Unfolding};
use super::{Root, Types};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance};
use crate::logic::{Atom, OrderedMap, OrderedSet, Term};
use crate::methods::classify::Graph;

/// A node of the chase forest and a descendant of the same type, whose nulls are deeper.
pub struct Descent {
    /// From the database to the facts of `upper`.
    pub prefix: Vec<Firing>,
    /// The facts that the upper node starts with.
    pub upper: Vec<Atom>,
    /// From those facts alone to the facts of `lower`.
    pub segment: Vec<Firing>,
    /// The same facts in the lower node.
    pub lower: Vec<Atom>,
    /// A null of the lower node, which has its counterpart of the upper node inside it.
    pub null: Term,
}

pub enum Depth {
    /// The chase is finite, and has so many types.
    Bounded(usize),
    Unbounded(Descent),
}

/// The way to a child: the type of its parent, which the root lacks, and its place there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    parent: Option<TypeId>,
    child: ChildId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// A term, as a type spells it.
    Term(TypeId, Term),
    /// A term on its way to a child, at this place of the border; `None` on its way into the child's nulls.
    Passing(Link, Option<usize>),
}

impl Types {
    /// The types that occur below a root, nearest first, each with the first way to it.
    fn occurring(&self, root: &Root, budget: &Budget) -> Limited<OrderedMap<TypeId, Link>> {
        let (mut links, mut parent) = (OrderedMap::default(), None);
        for next in 0.. {
            let node: &Node = parent.map_or(&root.node, |kind: TypeId| &self.nodes[kind.index()]);
            budget.spend(1 + node.children.len())?;
            for (at, kind) in node
                .children
                .iter()
                .enumerate()
                .filter_map(|(at, child)| Some((at, child.kind?)))
            {
                links.entry(kind).or_insert(Link {
                    parent,
                    child: ChildId::new(at),
                });
            }
            let Some((&kind, _)) = links.get_index(next) else {
                break;
            };
            parent = Some(kind);
        }
        Ok(links)
    }

    fn nulls_of(&self, kind: TypeId) -> impl Iterator<Item = Term> {
        (0..self
            .ground
            .index
            .get(self.kinds[kind.index()].rule)
            .rule
            .existentials()
            .len())
            .map(Term::null)
    }

    /// A type, one of its nulls, and the children that lead from it back to the same type, with that null inside itself.
    fn deepening(
        &self,
        kinds: &[TypeId],
        budget: &Budget,
    ) -> Limited<Option<(TypeId, Term, Vec<ChildId>)>> {
        let (mut vertices, mut edges) = (OrderedSet::default(), Vec::new());
        let mut edge =
            |from, to| edges.push((vertices.insert_full(from).0, vertices.insert_full(to).0));
        for &parent in kinds {
            for (at, child) in self.nodes[parent.index()].children.iter().enumerate() {
                let Some(kind) = child.kind else { continue };
                let link = Link {
                    parent: Some(parent),
                    child: ChildId::new(at),
                };
                let shared = self.borders.terms(self.borders.known(child.trigger));
                budget.spend(1 + 3 * shared.len())?;
                for (place, &term) in shared.iter().enumerate() {
                    edge(Vertex::Term(parent, term), Vertex::Passing(link, None));
                    edge(
                        Vertex::Term(parent, term),
                        Vertex::Passing(link, Some(place)),
                    );
                    edge(
                        Vertex::Passing(link, Some(place)),
                        Vertex::Term(kind, Term::var(place)),
                    );
                }
                self.nulls_of(kind)
                    .for_each(|null| edge(Vertex::Passing(link, None), Vertex::Term(kind, null)));
            }
        }
        let graph = Graph::new(vertices.len(), edges);
        let cyclic = graph.on_cycle();
        let mut nulls = kinds
            .iter()
            .flat_map(|&kind| self.nulls_of(kind).map(move |null| (kind, null)));
        Ok(nulls.find_map(|(kind, null)| {
            let start = vertices
                .get_index_of(&Vertex::Term(kind, null))
                .filter(|&start| cyclic[start])?;
            let children = graph
                .cycle_through(start)?
                .into_iter()
                .filter_map(|at| match vertices[at] {
                    Vertex::Passing(link, _) => Some(link.child),
                    Vertex::Term(..) => None,
                });
            Some((kind, null, children.collect()))
        }))
    }

    /// Decides whether the Skolem chase of `database` is finite. The rules must be guarded.
    pub fn depth(&mut self, database: &Instance, budget: &Budget) -> Limited<Depth> {
        let root = self.chase(database, budget)?;
        let links = self.occurring(&root, budget)?;
        let kinds: Vec<TypeId> = links.keys().copied().collect();
        let Some((kind, null, cycle)) = self.deepening(&kinds, budget)? else {
            return Ok(Depth::Bounded(kinds.len()));
        };
        let above = std::iter::successors(Some(links[&kind]), |link| Some(links[&link.parent?]));
        let path: Vec<ChildId> = above.map(|link| link.child).collect();
        let descend = |unfolding: &mut Unfolding<'_>, parent: Place, &child: &ChildId| {
            let kind = unfolding.node(parent).children[child.index()]
                .kind
                .expect("a link leads to a type");
            unfolding.descend(Site {
                parent,
                child,
                kind,
            })
        };
        let mut unfolding = Unfolding::new(self, &root);
        let upper = path.iter().rev().fold(Place::new(0), |place, child| {
            descend(&mut unfolding, place, child)
        });
        unfolding.forget_triggers();
        let lower = cycle
            .iter()
            .fold(upper, |place, child| descend(&mut unfolding, place, child));
        let node = &self.nodes[kind.index()];
        let first = node
            .facts
            .iter()
            .zip(&node.origins)
            .filter(|(_, it)| matches!(it, Origin::Given | Origin::Head));
        let [upper_facts, lower_facts] = [upper, lower]
            .map(|place| Vec::from_iter(first.clone().map(|(&fact, _)| (place, fact))));
        let [upper, lower_real] = [&upper_facts, &lower_facts]
            .map(|facts| Vec::from_iter(facts.iter().map(|&fact| unfolding.real(fact))));
        Ok(Depth::Unbounded(Descent {
            segment: unfolding.firings(&lower_facts, &upper, budget)?,
            prefix: unfolding.firings(&upper_facts, &[], budget)?,
            null: unfolding.real_term(lower, null),
            lower: lower_real,
            upper,
        }))
    }
}
