//! A picture's nodes and edges as JSON, for a medium that places them itself.

use serde_json::{Value, json};

use super::{Figure, Look, Picture, Stroke};

impl Picture {
    /// `None` for a picture that is no graph.
    pub fn graph(&self) -> Option<Value> {
        let Figure::Graph(nodes, edges) = &self.figure else {
            return None;
        };
        let nodes = nodes.iter().map(|node| {
            let (shaded, dashed) = (matches!(node.look, Look::Shaded | Look::Grouped(_)), node.look == Look::Dashed);
            json!({ "lines": node.lines, "round": node.round, "shaded": shaded, "dashed": dashed, "marked": node.is_marked })
        });
        let edges = edges.iter().map(|edge| {
            let (arrow, dashed) = (edge.stroke != Stroke::Line, edge.stroke == Stroke::DashedArrow);
            json!({ "from": edge.from, "to": edge.to, "label": edge.label, "arrow": arrow, "dashed": dashed, "marked": edge.is_marked })
        });
        let caption = Vec::from_iter(self.caption());
        Some(
            json!({ "nodes": Vec::from_iter(nodes), "edges": Vec::from_iter(edges), "caption": caption }),
        )
    }
}
