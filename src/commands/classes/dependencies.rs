//! The dependency graphs, as tables of edges and as pictures.

use crate::commands::kit::*;
use crate::logic::Pred;
use crate::methods::classify::{
    Edge, Position, Positions, PredicateGraph, dependency_cycle, position_edges, predicate_edges,
    rule_edges,
};
use crate::report::{Look, Node, Sketch, Stroke};

commands! {
    /// list the edges of a dependency graph
    ///
    /// The rules are non-recursive if the graph of predicates, the default, has no cycle. They are weakly acyclic if no
    /// cycle of positions has an edge with a new null. In the graph of rules, each points to those that it can trigger.
    /// `draw` marks a cycle that breaks the criterion.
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
    /// A cycle that breaks the graph's criterion, if there is one.
    #[serde(skip)]
    cycle: Vec<Edge<Vertex>>,
}

impl View for Edges {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(&["from", "to", "by rule"], &*self.edges, |edge| {
            let rule = Line::from(edge.rule + 1).and(if edge.special {
                ", with a new null"
            } else {
                ""
            });
            row![
                Line::logic(edge.from.text(names)),
                Line::logic(edge.to.text(names)),
                rule
            ]
        });
        page.text(counted(self.edges.len(), "edge"));
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let ((graph, ontology, name), mut sketch) = (&self.of, Sketch::new(limit));
        let (rules, tag) = (ontology.rules(), |at: usize| {
            rule_tag(&ontology.rules()[at])
        });
        let node = |vertex| match vertex {
            Vertex::Rule(at) => Node::square(
                if rules[at].is_full() {
                    Look::Plain
                } else {
                    Look::Shaded
                },
                [format!("rule {}", tag(at)), names.tgd(&rules[at])],
            ),
            _ => Node::round(Look::Plain, [vertex.text(names)]),
        };
        // The cycle goes first, so that a picture that is cut keeps it.
        for (at, edge) in self.cycle.iter().chain(self.edges.iter()).enumerate() {
            let [from, to] = [edge.from, edge.to].map(|end| sketch.node(end, || node(end)));
            let label = || {
                if matches!(graph, Graph::Rules) {
                    String::new()
                } else {
                    tag(edge.rule)
                }
            };
            let stroke = if edge.special {
                Stroke::DashedArrow
            } else {
                Stroke::Arrow
            };
            sketch.edge(from, to, stroke, label);
            if at < self.cycle.len() {
                sketch.mark(from, to, stroke);
            }
        }
        let heads = rules
            .iter()
            .flat_map(|rule| rule.head())
            .map(|atom| Vertex::Predicate(atom.pred));
        let (title, legend, alone): (_, _, Vec<_>) = match graph {
            Graph::Predicates => (
                "Predicate graph",
                "An arrow leads from body to head, and names its rules.",
                heads.collect(),
            ),
            Graph::Positions => (
                "Position graph",
                "An arrow names its rules, and is dashed if it leads to a new null.",
                Vec::new(),
            ),
            Graph::Rules => (
                "Rule dependencies",
                "An arrow leads to a rule that may be triggered. Existential rules are shaded.",
                (0..rules.len()).map(Vertex::Rule).collect(),
            ),
        };
        alone
            .into_iter()
            .for_each(|vertex| _ = sketch.node(vertex, || node(vertex)));
        let finding = match (graph, self.cycle.is_empty()) {
            (Graph::Predicates, true) => "There is no cycle: the rules are non-recursive.",
            (Graph::Predicates, false) => "The thick cycle makes the rules recursive.",
            (Graph::Positions, true) => {
                "No cycle has a dashed arrow: the rules are weakly acyclic."
            }
            (Graph::Positions, false) => {
                "The thick cycle has a dashed arrow: the rules are not weakly acyclic."
            }
            (Graph::Rules, true) => "There is no cycle.",
            (Graph::Rules, false) => "On the thick cycle, a rule can trigger itself.",
        };
        Some(sketch.finish(format!("{title} of {name}"), &format!("{legend} {finding}")))
    }
}

/// The edges around a cycle, from each node with the rule that leads on from it.
fn around<N: Copy>(cycle: Option<Vec<(N, usize)>>) -> Vec<Edge<N>> {
    let cycle = cycle.unwrap_or_default();
    let edge = |(&(from, rule), &(to, _))| Edge {
        from,
        to,
        rule,
        special: false,
    };
    cycle
        .iter()
        .zip(cycle.iter().cycle().skip(1))
        .map(edge)
        .collect()
}

fn between<N>(
    edges: impl IntoIterator<Item = Edge<N>>,
    vertex: fn(N) -> Vertex,
) -> Vec<Edge<Vertex>> {
    edges
        .into_iter()
        .map(
            |Edge {
                 from,
                 to,
                 rule,
                 special,
             }| Edge {
                from: vertex(from),
                to: vertex(to),
                rule,
                special,
            },
        )
        .collect()
}

pub fn dependencies<'a>(
    cx: &mut Context<'a>,
    rules: &RulesExpr<'a>,
    graph: Option<Graph>,
) -> Result<Report> {
    let ((name, ontology), graph) = (cx.rules(rules)?, graph.unwrap_or(Graph::Predicates));
    let edges = match graph {
        Graph::Predicates => between(
            predicate_edges(ontology.rules(), &cx.budget)?,
            Vertex::Predicate,
        ),
        Graph::Positions => between(
            position_edges(ontology.rules(), &cx.budget)?,
            Vertex::Position,
        ),
        Graph::Rules => between(rule_edges(ontology.rules(), &cx.budget)?, Vertex::Rule),
    };
    let cycle = match graph {
        Graph::Predicates => between(
            around(PredicateGraph::new(ontology.rules()).cycle()),
            Vertex::Predicate,
        ),
        Graph::Positions => between(
            Positions::new(ontology.rules())
                .special_cycle()
                .unwrap_or_default(),
            Vertex::Position,
        ),
        Graph::Rules => {
            let cycle = dependency_cycle(ontology.rules(), &cx.budget)?;
            between(
                around(cycle.map(|rules| rules.into_iter().map(|at| (at, at)).collect())),
                Vertex::Rule,
            )
        }
    };
    let edges = cx.list(edges, |names, it| Arrow {
        from: it.from.text(names),
        to: it.to.text(names),
        rule: it.rule + 1,
        special: it.special,
    });
    Ok(Report::default().counting(edges.len(), true).and(Edges {
        edges,
        of: (graph, ontology, name),
        cycle,
    }))
}
