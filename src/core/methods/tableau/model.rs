//! A model as a finite graph.

use super::program::{Link, Program};
use super::search::{Graph, Id, Status};
use crate::logic::{OrderedSet, Pred, Role, Term};

/// An individual, or with `is_value` some data value.
#[derive(Clone, Debug)]
pub struct Element {
    pub constants: Vec<Term>,
    pub classes: Vec<Pred>,
    pub is_value: bool,
    /// The model has this element once. It has a copy of each other one for each path that leads down to it.
    pub is_root: bool,
    /// The edges to roots, to itself and to what is below it. Those that follow by inclusions and chains are left out.
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub role: Role,
    pub to: usize,
    /// Which of its children the edge leads to. `None` for a root, and for the very same copy.
    pub child: Option<usize>,
}

/// The real model is its unfolding into trees. The first element is what the question was about.
#[derive(Clone, Debug)]
pub struct Folded {
    pub elements: Vec<Element>,
}

impl Element {
    /// Its edges of the ontology's own properties.
    pub fn named_edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| !edge.role.pred.is_helper())
    }
}

impl Folded {
    /// What `starts` lead to in a finished graph.
    pub(super) fn of(
        graph: &mut Graph,
        program: &Program,
        starts: impl IntoIterator<Item = Id>,
    ) -> Folded {
        let mut constants = vec![Vec::new(); graph.nodes.len()];
        for (number, &term) in program
            .individuals
            .iter()
            .enumerate()
            .filter(|(_, term)| term.is_const())
        {
            constants[graph.resolve(Id::new(number)).0.index()].push(term);
        }
        let roots = Vec::from_iter(starts.into_iter().map(|id| graph.resolve(id).0));
        let classes = |id: Id| {
            graph[id]
                .label
                .names()
                .filter_map(|name| program.meaning(name).class)
        };
        // A node that borrows is its lender, with its own classes too.
        let kind = |id: Id| {
            let source = graph[id].lender().unwrap_or(id);
            (
                source,
                Vec::from_iter(
                    classes(id).filter(|class| !graph[source].has(program.classes[class])),
                ),
            )
        };
        let role = |link: Link| Role {
            pred: program.properties[link.index() / 2],
            inverse: link.index() % 2 == 1,
        };
        let mut kinds: OrderedSet<_> = roots.into_iter().map(kind).collect();
        let mut elements = Vec::new();
        while let Some((id, further)) = kinds.get_index(elements.len()).cloned() {
            let mut edges = Vec::new();
            for edge in graph
                .edges(id)
                .filter(|edge| Some(edge.to) != graph[id].parent)
            {
                let is_child = graph[edge.to].parent == Some(id);
                let to = match graph[edge.to].parent {
                    _ if edge.to == id => elements.len(),
                    Some(_) if !is_child => continue,
                    _ => kinds.insert_full(kind(edge.to)).0,
                };
                // A role that stands for several is shown as those.
                let is_joint = role(edge.link).pred.is_helper();
                let links = program
                    .role(edge.link)
                    .above
                    .ones()
                    .map(Link::new)
                    .filter(|&link| is_joint || link == edge.link);
                edges.extend(links.map(|link| Edge {
                    role: role(link),
                    to,
                    child: is_child.then_some(edge.to.index()),
                }));
            }
            elements.push(Element {
                constants: std::mem::take(&mut constants[id.index()]),
                classes: classes(id).chain(further).collect(),
                is_value: graph[id].status == Status::Value,
                is_root: graph[id].parent.is_none(),
                edges,
            });
        }
        Folded { elements }
    }
}
