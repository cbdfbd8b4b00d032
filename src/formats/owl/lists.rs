//! Keeping long RDF lists from horned-owl, which passes over all blank nodes once for each member of the longest.

use super::graph::{Graph, Node};

/// A longer list of classes or individuals is handed over in groups of this size.
pub const GROUP: usize = 100;

/// The built-in property that holds between each two members of a node, if it says that they are all disjoint.
pub fn disjointness(graph: &Graph, node: Node) -> Option<&'static str> {
    graph.types(node).find_map(|word| match word {
        "AllDisjointClasses" => Some("disjointWith"),
        "AllDisjointProperties" => Some("propertyDisjointWith"),
        _ => None,
    })
}

/// The members of `list`, if it is whole and holds the operands of `word`. Such a list is written anew for horned-owl.
pub fn operands(graph: &Graph, word: &str, list: Node) -> Option<Vec<Node>> {
    matches!(word, "intersectionOf" | "unionOf" | "oneOf").then(|| graph.list(list)).flatten()
}

/// For each node, whether it is a blank list cell that horned-owl does not need.
/// It needs no list of data, of disjoint members or of operands, nor one that only an idle node has.
pub fn spare_cells(graph: &Graph, is_idle: impl Fn(Node) -> bool) -> Vec<bool> {
    let mut spare: Vec<bool> = graph.nodes().map(|node| graph.is_blank(node) && graph.is_cell(node)).collect();
    let is_owner = |&node: &Node| !spare[node] && !is_idle(node) && disjointness(graph, node).is_none();
    let mut stack: Vec<Node> = graph.nodes().filter(is_owner).collect();
    while let Some(node) = stack.pop() {
        for &(predicate, object) in graph.edges(node) {
            let word = graph.word(predicate);
            if spare[object] && !word.is_empty() && operands(graph, word, object).is_none() {
                spare[object] = false;
                stack.push(object);
            }
        }
    }
    spare
}
