//! Drawing a connected graph in the layers of its layout.

use super::layout::{Layout, Size};
use super::scene::{LINE, Point, Scene, TIP, extent, frame_size};
use super::{Edge, Node, Stroke};

/// How far a loop reaches out.
const LOOP: f64 = 26.0;

pub fn in_layers(nodes: Vec<&Node>, edges: Vec<Edge>) -> Scene {
    let component = Component::new(nodes, edges.into_iter());
    let mut scene = Scene {
        size: component.layout.size,
        marks: Vec::new(),
    };
    component.draw(&mut scene);
    scene
}

/// A connected graph with its layout.
struct Component<'a> {
    nodes: Vec<&'a Node>,
    sizes: Vec<Size>,
    edges: Vec<Edge>,
    loops: Vec<Edge>,
    layout: Layout,
}

impl<'a> Component<'a> {
    fn new(nodes: Vec<&'a Node>, edges: impl Iterator<Item = Edge>) -> Self {
        let (loops, edges): (Vec<Edge>, Vec<Edge>) = edges.partition(|edge| edge.from == edge.to);
        let label = |edge: &Edge| Size {
            width: extent(&edge.label).width + 5.0,
            ..extent(&edge.label)
        };
        let room = |(at, node): (usize, &&Node)| {
            let own = || loops.iter().filter(|edge| edge.from == at).map(label);
            let ends = |end: fn(&Edge) -> usize| {
                edges.iter().filter(|edge| end(edge) == at).count() as f64
            };
            let Size { width, height } = frame_size(node);
            let size = Size {
                width: width.max(10.0 * ends(|edge| edge.from).max(ends(|edge| edge.to)) + 16.0),
                height: height.max(own().map(|label| label.height.max(LINE) + 12.0).sum()),
            };
            (
                size,
                own().map(|label| LOOP + label.width).fold(0.0, f64::max),
            )
        };
        let rooms: Vec<(Size, f64)> = nodes.iter().enumerate().map(room).collect();
        let layout = Layout::new(
            &rooms,
            &edges
                .iter()
                .map(|e| (e.from, e.to, label(e)))
                .collect::<Vec<_>>(),
        );
        Component {
            nodes,
            sizes: rooms.into_iter().map(|room| room.0).collect(),
            edges,
            loops,
            layout,
        }
    }

    /// Where the edge from slot `next` meets `node`. Each edge has a share of the side, and is as straight as that allows.
    fn port(&self, node: usize, next: usize) -> f64 {
        let Layout { slots, routes, .. } = &self.layout;
        let below = self.layout.y(next) > self.layout.y(node);
        let ends = routes.iter().map(|route| match route.slots[..] {
            [upper, second, ..] if below => (upper, second),
            _ => (
                route.slots[route.slots.len() - 1],
                route.slots[route.slots.len() - 2],
            ),
        });
        let others: Vec<f64> = ends
            .filter(|&(end, _)| end == node)
            .map(|(_, other)| slots[other].x)
            .collect();
        let before = others.iter().filter(|&&x| x < slots[next].x).count() as f64;
        let side = self.sizes[node].width - 16.0;
        let share = side / others.len() as f64;
        let start = slots[node].x - side / 2.0 + before * share;
        slots[next].x.max(start + 5.0).min(start + share - 5.0)
    }

    fn draw(&self, scene: &mut Scene) {
        let layout = &self.layout;
        let centre = |slot: usize| (layout.slots[slot].x, layout.y(slot));
        for (edge, route) in self.edges.iter().zip(&layout.routes) {
            let (mut slots, mut down) = (route.slots.clone(), 1.0);
            if route.reversed {
                slots.reverse();
                down = -1.0;
            }
            let (last, tip) = (
                slots.len() - 1,
                if edge.stroke == Stroke::Line {
                    0.0
                } else {
                    TIP
                },
            );
            let mut corners = Vec::new();
            for (at, &slot) in slots.iter().enumerate() {
                let (y, (upper, lower)) = (layout.y(slot), layout.band(slot));
                let half = (lower - upper) / 2.0;
                let (x, before, after) = match at {
                    0 => (
                        self.port(slot, slots[1]),
                        self.sizes[slot].height / 2.0,
                        half,
                    ),
                    _ if at < last => (layout.slots[slot].x, -half, half),
                    _ => {
                        let end = self.sizes[slot].height / 2.0 + tip;
                        (self.port(slot, slots[at - 1]), -half.max(end), -end)
                    }
                };
                corners.extend([before, after].map(|offset| (x, y + down * offset)));
            }
            corners.dedup();
            let bend = |pair: &[Point]| {
                let middle = pair[0].1.midpoint(pair[1].1);
                [(pair[0].0, middle), (pair[1].0, middle), pair[1]]
            };
            let points = [corners[0]]
                .into_iter()
                .chain(corners.windows(2).flat_map(bend))
                .collect();
            scene.stroke(points, edge, (0.0, down));
            let (x, y) = centre(route.label);
            scene.text((x + 5.0, y), false, &edge.label);
        }
        for (at, (node, &size)) in self.nodes.iter().zip(&self.sizes).enumerate() {
            let (x, y) = centre(at);
            scene.frame(node, (x, y), size);
            let loops = || self.loops.iter().filter(|edge| edge.from == at);
            let room = |edge: &Edge| extent(&edge.label).height.max(LINE) + 12.0;
            let (side, mut above) = (
                x + size.width / 2.0,
                y - loops().map(room).sum::<f64>() / 2.0,
            );
            for edge in loops() {
                let (y, far) = (above + room(edge) / 2.0, side + LOOP + 4.0);
                let points = vec![
                    (side - 1.0, y - 6.0),
                    (far, y - 14.0),
                    (far, y + 8.0),
                    (side + TIP - 1.0, y + 6.0),
                ];
                scene.stroke(points, edge, (-1.0, 0.0));
                scene.text((side + LOOP + 3.0, y), false, &edge.label);
                above += room(edge);
            }
        }
    }
}
