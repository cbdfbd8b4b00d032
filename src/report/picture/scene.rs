//! A picture as boxes, curves and text at fixed places, in pixels from the top left.

use petgraph::unionfind::UnionFind;
use unicode_width::UnicodeWidthStr;

use super::layout::{Layout, Size};
use super::{Edge, Figure, Look, Node, Picture, Stroke, shade, wrap};

/// The size of the monospaced font, the room for one of its columns, and for a line.
pub const FONT: f64 = 13.0;
pub const COLUMN: f64 = 7.9;
pub const LINE: f64 = 17.0;
const MARGIN: f64 = 12.0;
/// Components are set side by side up to this width.
const PAGE: f64 = 720.0;
const CELL: f64 = 30.0;
/// The length of an arrowhead, and how far a loop reaches out.
const TIP: f64 = 8.0;
const LOOP: f64 = 26.0;

pub type Point = (f64, f64);

pub enum Mark {
    /// `white` is the grey of its inside, in percent.
    Frame {
        corner: Point,
        size: Size,
        radius: f64,
        white: u8,
        dashed: bool,
    },
    /// Cubic Bézier segments: a start, then three points for each.
    Curve {
        points: Vec<Point>,
        dashed: bool,
    },
    Arrowhead([Point; 3]),
    /// `at` is halfway up the line, at its centre or its left end.
    Text {
        at: Point,
        centred: bool,
        text: String,
    },
}

#[derive(Default)]
pub struct Scene {
    pub size: Size,
    pub marks: Vec<Mark>,
}

fn extent(lines: &[String]) -> Size {
    let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    Size { width: columns as f64 * COLUMN, height: lines.len() as f64 * LINE }
}

impl Scene {
    pub fn of(picture: &Picture) -> Scene {
        let mut scene = Scene::default();
        match &picture.figure {
            Figure::Graph(nodes, edges) => scene.graph(nodes, edges),
            Figure::Grid(rows) => scene.grid(rows),
        }
        scene.size = Size { width: scene.size.width + MARGIN, height: scene.size.height + MARGIN };
        scene
    }

    /// Writes sentences under all that is there.
    pub fn caption<'a>(&mut self, sentences: impl Iterator<Item = &'a str>) {
        let columns = (((self.size.width - 2.0 * MARGIN) / COLUMN) as usize).clamp(48, 100);
        let lines: Vec<String> = sentences.flat_map(|sentence| wrap(sentence, columns)).collect();
        let Size { width, height } = extent(&lines);
        self.text((MARGIN, self.size.height + 4.0 + height / 2.0), false, &lines);
        self.size.width = self.size.width.max(width + 2.0 * MARGIN);
        self.size.height += height + MARGIN;
    }

    fn text(&mut self, (x, y): Point, centred: bool, lines: &[String]) {
        let first = y - (extent(lines).height - LINE) / 2.0;
        let mark = |(at, line): (usize, &String)| Mark::Text {
            at: (x, first + at as f64 * LINE),
            centred,
            text: line.clone(),
        };
        self.marks.extend(lines.iter().enumerate().map(mark));
    }

    fn grid(&mut self, rows: &[Vec<usize>]) {
        let digits = rows.iter().flatten().max().map_or(1, |tile| tile.to_string().len());
        let side = CELL.max((digits + 1) as f64 * COLUMN);
        for (row, tiles) in rows.iter().enumerate() {
            for (column, &tile) in tiles.iter().enumerate() {
                let (x, y) = (MARGIN + column as f64 * side, MARGIN + row as f64 * side);
                let size = Size { width: side, height: side };
                self.marks.push(Mark::Frame { corner: (x, y), size, radius: 0.0, white: shade(tile), dashed: false });
                self.text((x + side / 2.0, y + side / 2.0), true, &[tile.to_string()]);
                self.size = Size { width: x + side, height: y + side };
            }
        }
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
            let members: Vec<usize> = (first..nodes.len()).filter(|&node| sets.equiv(node, first)).collect();
            let local = |node| members.binary_search(&node).ok();
            let inside = |edge: &Edge| Some(Edge { from: local(edge.from)?, to: local(edge.to)?, ..edge.clone() });
            let part = Component::new(members.iter().map(|&at| &nodes[at]).collect(), edges.iter().filter_map(inside));
            let Size { width, height } = part.layout.size;
            if x > MARGIN && x + width > PAGE.max(self.size.width) {
                (x, y) = (MARGIN, self.size.height + 2.0 * MARGIN);
            }
            part.draw(self, (x, y));
            self.size = Size { width: self.size.width.max(x + width), height: self.size.height.max(y + height) };
            x += width + 2.0 * MARGIN;
        }
    }

    /// A curve that ends in `direction`, a unit vector along an axis. An arrowhead is added beyond its end.
    fn stroke(&mut self, points: Vec<Point>, stroke: Stroke, (dx, dy): Point) {
        if let Some(&(x, y)) = points.last().filter(|_| stroke != Stroke::Line) {
            let wing = |side: f64| (x + side * dy, y + side * dx);
            self.marks.push(Mark::Arrowhead([(x + TIP * dx, y + TIP * dy), wing(3.5), wing(-3.5)]));
        }
        self.marks.push(Mark::Curve { points, dashed: stroke == Stroke::DashedArrow });
    }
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
        let label = |edge: &Edge| Size { width: extent(&edge.label).width + 5.0, ..extent(&edge.label) };
        let room = |(at, node): (usize, &&Node)| {
            let own = || loops.iter().filter(|edge| edge.from == at).map(label);
            let ends = |end: fn(&Edge) -> usize| edges.iter().filter(|edge| end(edge) == at).count() as f64;
            let Size { width, height } = extent(&node.lines);
            let size = Size {
                width: (width + 22.0).max(10.0 * ends(|edge| edge.from).max(ends(|edge| edge.to)) + 16.0),
                height: (height + 12.0).max(own().map(|label| label.height.max(LINE) + 12.0).sum()),
            };
            (size, own().map(|label| LOOP + label.width).fold(0.0, f64::max))
        };
        let rooms: Vec<(Size, f64)> = nodes.iter().enumerate().map(room).collect();
        let layout = Layout::new(&rooms, &edges.iter().map(|e| (e.from, e.to, label(e))).collect::<Vec<_>>());
        Component { nodes, sizes: rooms.into_iter().map(|room| room.0).collect(), edges, loops, layout }
    }

    /// Where the edge from slot `next` meets `node`. Each edge has a share of the side, and is as straight as that allows.
    fn port(&self, node: usize, next: usize) -> f64 {
        let Layout { slots, routes, .. } = &self.layout;
        let below = self.layout.y(next) > self.layout.y(node);
        let ends = routes.iter().map(|route| match route.slots[..] {
            [upper, second, ..] if below => (upper, second),
            _ => (route.slots[route.slots.len() - 1], route.slots[route.slots.len() - 2]),
        });
        let others: Vec<f64> = ends.filter(|&(end, _)| end == node).map(|(_, other)| slots[other].x).collect();
        let before = others.iter().filter(|&&x| x < slots[next].x).count() as f64;
        let side = self.sizes[node].width - 16.0;
        let share = side / others.len() as f64;
        let start = slots[node].x - side / 2.0 + before * share;
        slots[next].x.max(start + 5.0).min(start + share - 5.0)
    }

    fn draw(&self, scene: &mut Scene, (left, top): Point) {
        let layout = &self.layout;
        let centre = |slot: usize| (left + layout.slots[slot].x, top + layout.y(slot));
        for (edge, route) in self.edges.iter().zip(&layout.routes) {
            let (mut slots, mut down) = (route.slots.clone(), 1.0);
            if route.reversed {
                slots.reverse();
                down = -1.0;
            }
            let (last, tip) = (slots.len() - 1, if edge.stroke == Stroke::Line { 0.0 } else { TIP });
            let mut corners = Vec::new();
            for (at, &slot) in slots.iter().enumerate() {
                let (y, (upper, lower)) = (layout.y(slot), layout.band(slot));
                let half = (lower - upper) / 2.0;
                let (x, before, after) = match at {
                    0 => (self.port(slot, slots[1]), self.sizes[slot].height / 2.0, half),
                    _ if at < last => (layout.slots[slot].x, -half, half),
                    _ => {
                        let end = self.sizes[slot].height / 2.0 + tip;
                        (self.port(slot, slots[at - 1]), -half.max(end), -end)
                    }
                };
                corners.extend([before, after].map(|offset| (left + x, top + y + down * offset)));
            }
            corners.dedup();
            let bend = |pair: &[Point]| {
                let middle = pair[0].1.midpoint(pair[1].1);
                [(pair[0].0, middle), (pair[1].0, middle), pair[1]]
            };
            let points = [corners[0]].into_iter().chain(corners.windows(2).flat_map(bend)).collect();
            scene.stroke(points, edge.stroke, (0.0, down));
            let (x, y) = centre(route.label);
            scene.text((x + 5.0, y), false, &edge.label);
        }
        for (at, (node, &size)) in self.nodes.iter().zip(&self.sizes).enumerate() {
            let (x, y) = centre(at);
            scene.marks.push(Mark::Frame {
                corner: (x - size.width / 2.0, y - size.height / 2.0),
                size,
                radius: if node.round { 12.0 } else { 0.0 },
                white: if node.look == Look::Shaded { 86 } else { 100 },
                dashed: node.look == Look::Dashed,
            });
            scene.text((x, y), true, &node.lines);
            let loops = || self.loops.iter().filter(|edge| edge.from == at);
            let room = |edge: &Edge| extent(&edge.label).height.max(LINE) + 12.0;
            let (side, mut above) = (x + size.width / 2.0, y - loops().map(room).sum::<f64>() / 2.0);
            for edge in loops() {
                let (y, far) = (above + room(edge) / 2.0, side + LOOP + 4.0);
                let points = vec![(side - 1.0, y - 6.0), (far, y - 14.0), (far, y + 8.0), (side + TIP - 1.0, y + 6.0)];
                scene.stroke(points, edge.stroke, (-1.0, 0.0));
                scene.text((side + LOOP + 3.0, y), false, &edge.label);
                above += room(edge);
            }
        }
    }
}
