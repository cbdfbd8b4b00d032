//! A picture as DOT, for Graphviz to lay out.

use super::{Colour, Edge, Figure, Look, Node, Picture, Stroke, shade};
use crate::report::escape::visible;

/// Lines as one string. Graphviz reads entities and backslash sequences in a label, so both are escaped.
fn label(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escaped = |line: &str| {
        visible(line)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!(
        "\"{}\"",
        lines
            .into_iter()
            .map(|line| escaped(line.as_ref()))
            .collect::<Vec<_>>()
            .join("\\n")
    )
}

fn marking(is_marked: bool) -> String {
    if is_marked {
        format!(", penwidth=2.5, color=\"{}\"", Colour::MARKED.hex())
    } else {
        String::new()
    }
}

fn node((at, node): (usize, &Node)) -> String {
    let look = match node.look {
        Look::Plain => "solid",
        Look::Shaded | Look::Grouped(_) => "filled",
        Look::Dashed => "dashed",
    };
    let (round, marked) = (
        if node.round { ",rounded" } else { "" },
        marking(node.is_marked),
    );
    let fill = match node.look {
        Look::Grouped(_) => format!(", fillcolor=\"{}\"", node.look.fill().hex()),
        _ => String::new(),
    };
    format!(
        "  n{at} [label={}, style=\"{look}{round}\"{fill}{marked}];\n",
        label(&node.lines)
    )
}

fn edge(edge: &Edge) -> String {
    let stroke = match edge.stroke {
        Stroke::Arrow => "",
        Stroke::DashedArrow => ", style=dashed",
        Stroke::Line => ", dir=none",
    };
    format!(
        "  n{} -> n{} [label={}{stroke}{}];\n",
        edge.from,
        edge.to,
        label(&edge.label),
        marking(edge.is_marked)
    )
}

fn grid(rows: &[Vec<usize>]) -> String {
    let cell = |&tile: &usize| {
        format!(
            "<td width=\"24\" height=\"24\" bgcolor=\"gray{}\">{tile}</td>",
            shade(tile)
        )
    };
    let row = |tiles: &Vec<usize>| {
        format!(
            "    <tr>{}</tr>\n",
            tiles.iter().map(cell).collect::<String>()
        )
    };
    let rows: String = rows.iter().map(row).collect();
    format!(
        "  grid [shape=plain, label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">\n{rows}  </table>>];\n"
    )
}

impl Picture {
    pub fn dot(&self) -> String {
        let body = match &self.figure {
            Figure::Graph(nodes, edges) => nodes
                .iter()
                .enumerate()
                .map(node)
                .chain(edges.iter().map(edge))
                .collect(),
            Figure::Grid(rows) => grid(rows),
        };
        format!(
            "digraph {{\n  graph [label={}, fontname=monospace];\n  \
             node [shape=box, fillcolor=\"{}\", fontname=monospace];\n  edge [fontname=monospace];\n{body}}}\n",
            label(self.caption()),
            Look::Shaded.fill().hex()
        )
    }
}
