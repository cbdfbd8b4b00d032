//! From a picture to its scene: each component gets the layout that suits it.

use petgraph::unionfind::UnionFind;

use super::layers::in_layers;
use super::layout::Size;
use super::ring::around_a_cycle;
use super::scene::{MARGIN, Scene};
use super::{Edge, Figure, Node, Picture};

/// Components are set side by side up to this width.
const PAGE: f64 = 720.0;

impl Scene {
    pub fn of(picture: &Picture) -> Scene {
        let mut scene = Scene::default();
        match &picture.figure {
            Figure::Graph(nodes, edges) => scene.graph(nodes, edges),
            Figure::Grid(rows) => scene.grid(rows),
        }
        scene.size = Size {
            width: scene.size.width + MARGIN,
            height: scene.size.height + MARGIN,
        };
        scene
    }

    /// Lays out each component by itself, and sets them in rows.
    fn graph(&mut self, nodes: &[Node], edges: &[Edge]) {
        let mut sets = UnionFind::<usize>::new(nodes.len());
        for edge in edges {
            sets.union(edge.from, edge.to);
        }
        let (mut done, mut x, mut y) = (vec![false; nodes.len()], MARGIN, MARGIN);
        for first in 0..nodes.len() {
            if std::mem::replace(&mut done[sets.find(first)], true) {
                continue;
            }
            let members: Vec<usize> = (first..nodes.len())
                .filter(|&node| sets.equiv(node, first))
                .collect();
            let local = |node| members.binary_search(&node).ok();
            let inside = |edge: &Edge| {
                Some(Edge {
                    from: local(edge.from)?,
                    to: local(edge.to)?,
                    ..edge.clone()
                })
            };
            let edges: Vec<Edge> = edges.iter().filter_map(inside).collect();
            let nodes: Vec<&Node> = members.iter().map(|&at| &nodes[at]).collect();
            let mut part =
                around_a_cycle(&nodes, &edges).unwrap_or_else(|| in_layers(nodes, edges));
            let Size { width, height } = part.size;
            if x > MARGIN && x + width > PAGE.max(self.size.width) {
                (x, y) = (MARGIN, self.size.height + 2.0 * MARGIN);
            }
            part.marks.iter_mut().for_each(|mark| mark.shift((x, y)));
            self.marks.append(&mut part.marks);
            self.size = Size {
                width: self.size.width.max(x + width),
                height: self.size.height.max(y + height),
            };
            x += width + 2.0 * MARGIN;
        }
    }
}
