//! The dependency graphs, as tables of edges and as pictures.

use crate::classify::{Edge, Position, position_edges, predicate_edges, rule_edges};
use crate::logic::{OrderedSet, Pred};
use crate::report::{Look, Node, Sketch, Stroke};
use crate::session::commands::kit::*;

commands! {
    /// list the edges of a dependency graph
    ///
    /// The rules are non-recursive if the graph of predicates, the default, has no cycle. They are weakly acyclic if no
    /// cycle of positions has an edge with a new null. In the graph of rules, each points to those that it can trigger.
    ///
    ///     dependencies O positions
    "dependencies" {
        Dependencies(rules: RULES) [graph: GRAPH] => |cx, it| dependencies(cx, &it.rules, it.graph);
    }
}

#[derive(Clone, Copy)]
pub enum Graph {
    Predicates,
    Positions,
    Rules,
}

choices! {
    GRAPH -> Graph { "predicates" => Graph::Predicates, "positions" => Graph::Positions, "rules" => Graph::Rules }
}

/// `R[2]`.
pub fn position_text(names: &Names, Position(pred, place): Position) -> String {
    format!("{}[{}]", names.pred(pred), place + 1)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Predicate(Pred),
    Position(Position),
    Rule(usize),
}

impl Vertex {
    fn text(self, names: &Names) -> String {
        match self {
            Vertex::Predicate(pred) => names.pred(pred),
            Vertex::Position(position) => position_text(names, position),
            Vertex::Rule(at) => (at + 1).to_string(),
        }
    }
}

#[derive(Serialize)]
struct Arrow {
    from: String,
    to: String,
    rule: usize,
    special: bool,
}

#[derive(Serialize)]
struct Edges {
    edges: List<Edge<Vertex>, Arrow>,
    /// Which graph it is, of which ontology under which name.
    #[serde(skip)]
    of: (Graph, Arc<Ontology>, String),
}

impl View for Edges {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(&["from", "to", "by rule"], &*self.edges, |edge| {
            let rule = Line::from(edge.rule + 1).and(if edge.special { ", with a new null" } else { "" });
            row![Line::logic(edge.from.text(names)), Line::logic(edge.to.text(names)), rule]
        });
        page.text(counted(self.edges.len(), "edge"));
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let ((graph, ontology, name), mut sketch) = (&self.of, Sketch::new(limit));
        let (rules, tag) = (ontology.rules(), |at: usize| rule_tag(&ontology.rules()[at]));
        let node = |vertex| match vertex {
            Vertex::Rule(at) => Node::square(
                if rules[at].is_full() { Look::Plain } else { Look::Shaded },
                [format!("rule {}", tag(at)), names.tgd(&rules[at])],
            ),
            _ => Node::round(Look::Plain, [vertex.text(names)]),
        };
        for edge in self.edges.iter() {
            let [from, to] = [edge.from, edge.to].map(|end| sketch.node(end, || node(end)));
            let label = || if matches!(graph, Graph::Rules) { String::new() } else { tag(edge.rule) };
            sketch.edge(from, to, if edge.special { Stroke::DashedArrow } else { Stroke::Arrow }, label);
        }
        let heads = rules.iter().flat_map(|rule| rule.head()).map(|atom| Vertex::Predicate(atom.pred));
        let (title, legend, alone): (_, _, Vec<_>) = match graph {
            Graph::Predicates => {
                ("Predicate graph", "An arrow leads from body to head, and names its rules.", heads.collect())
            }
            Graph::Positions => {
                ("Position graph", "An arrow names its rules, and is dashed if it leads to a new null.", Vec::new())
            }
            Graph::Rules => (
                "Rule dependencies",
                "An arrow leads to a rule that may be triggered. Existential rules are shaded.",
                (0..rules.len()).map(Vertex::Rule).collect(),
            ),
        };
        alone.into_iter().for_each(|vertex| _ = sketch.node(vertex, || node(vertex)));
        Some(sketch.finish(format!("{title} of {name}"), legend))
    }
}

fn between<N>(edges: OrderedSet<Edge<N>>, vertex: fn(N) -> Vertex) -> Vec<Edge<Vertex>> {
    edges
        .into_iter()
        .map(|Edge { from, to, rule, special }| Edge { from: vertex(from), to: vertex(to), rule, special })
        .collect()
}

pub fn dependencies<'a>(cx: &mut Context<'a>, rules: &RulesExpr<'a>, graph: Option<Graph>) -> Result<Report> {
    let ((name, ontology), graph) = (cx.rules(rules)?, graph.unwrap_or(Graph::Predicates));
    let edges = match graph {
        Graph::Predicates => between(predicate_edges(ontology.rules(), &cx.budget)?, Vertex::Predicate),
        Graph::Positions => between(position_edges(ontology.rules(), &cx.budget)?, Vertex::Position),
        Graph::Rules => between(rule_edges(ontology.rules(), &cx.budget)?, Vertex::Rule),
    };
    let edges = cx.list(edges, |names, it| Arrow {
        from: it.from.text(names),
        to: it.to.text(names),
        rule: it.rule + 1,
        special: it.special,
    });
    Ok(Report::default().counting(edges.len(), true).and(Edges { edges, of: (graph, ontology, name) }))
}
