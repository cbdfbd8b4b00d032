//! A layout with a small cycle on a circle, and the other nodes further out, each behind its neighbour.
//!
//! It is tried at growing sizes, and taken only if no text meets other text or a curve.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::layout::Size;
use super::scene::{Point, Scene, TIP, extent, frame_size};
use super::{Edge, Node, Stroke};

/// The most nodes of a cycle, and of the whole component.
const CYCLE: usize = 8;
const COMPONENT: usize = 12;
const ATTEMPTS: i32 = 8;
/// How far a loop reaches out, and how far apart the edges between two nodes are.
const LOOP: f64 = 36.0;
const SPREAD: f64 = 30.0;

fn plus((x, y): Point, factor: f64, (dx, dy): Point) -> Point {
    (x + factor * dx, y + factor * dy)
}

fn towards(angle: f64) -> Point {
    (angle.cos(), angle.sin())
}

fn unit(from: Point, to: Point) -> Point {
    towards((to.1 - from.1).atan2(to.0 - from.0))
}

/// How far it is from the centre of a box to its border, in a direction.
fn reach(size: Size, (dx, dy): Point) -> f64 {
    (size.width / 2.0 / dx.abs()).min(size.height / 2.0 / dy.abs())
}

/// A directed cycle with the most marked edges, and then the most nodes.
fn best_cycle(count: usize, edges: &[Edge]) -> Option<Vec<usize>> {
    // A dashed arrow with no label only points back to a node that is repeated.
    let is_step = |edge: &Edge| {
        edge.stroke == Stroke::Arrow
            || (edge.stroke == Stroke::DashedArrow && !edge.label.is_empty())
    };
    let arrows = || {
        edges
            .iter()
            .filter(|edge| is_step(edge) && edge.from != edge.to)
    };
    let mut paths: Vec<(Vec<usize>, usize)> =
        (0..count).rev().map(|node| (vec![node], 0)).collect();
    let mut best = None;
    while let Some((path, marked)) = paths.pop() {
        for edge in arrows().filter(|edge| Some(&edge.from) == path.last()) {
            let marked = marked + usize::from(edge.is_marked);
            if edge.to == path[0]
                && best
                    .as_ref()
                    .is_none_or(|(score, _)| *score < (marked, path.len()))
            {
                best = Some(((marked, path.len()), path.clone()));
            } else if edge.to > path[0] && !path.contains(&edge.to) && path.len() < CYCLE {
                paths.push(([&path[..], &[edge.to]].concat(), marked));
            }
        }
    }
    best.map(|(_, cycle)| cycle)
}

/// Where a node is, seen from the centre.
#[derive(Clone, Copy)]
struct Seat {
    angle: f64,
    /// The angle that it and the nodes behind it may take.
    sector: f64,
    /// 0 on the cycle.
    depth: usize,
    has_children: bool,
}

fn seats(count: usize, edges: &[Edge], cycle: &[usize]) -> Vec<Seat> {
    let (mut seats, mut order, sector) =
        (vec![None; count], cycle.to_vec(), TAU / cycle.len() as f64);
    let top = if cycle.len() % 2 == 1 {
        -FRAC_PI_2
    } else {
        -FRAC_PI_2 - sector / 2.0
    };
    for (place, &node) in cycle.iter().enumerate() {
        seats[node] = Some(Seat {
            angle: top + place as f64 * sector,
            sector,
            depth: 0,
            has_children: false,
        });
    }
    for next in 0..count {
        let node = order[next];
        let is_joined = |other| {
            edges
                .iter()
                .any(|it| [it.from, it.to] == [node, other] || [it.to, it.from] == [node, other])
        };
        let children: Vec<usize> = (0..count)
            .filter(|&other| seats[other].is_none() && is_joined(other))
            .collect();
        let Some(parent) = &mut seats[node] else {
            continue;
        };
        parent.has_children = !children.is_empty();
        let (parent, whole) = (*parent, parent.sector.min(FRAC_PI_2));
        let sector = whole / children.len() as f64;
        for (place, &child) in children.iter().enumerate() {
            let angle = parent.angle - whole / 2.0 + (place as f64 + 0.5) * sector;
            seats[child] = Some(Seat {
                angle,
                sector,
                depth: parent.depth + 1,
                has_children: false,
            });
        }
        order.extend(children);
    }
    seats.into_iter().flatten().collect()
}

struct Ring<'a> {
    nodes: &'a [&'a Node],
    edges: &'a [Edge],
    cycle: &'a [usize],
    seats: &'a [Seat],
    radius: f64,
    /// From a node to those behind it.
    stride: f64,
}

impl Ring<'_> {
    fn centre(&self, node: usize) -> Point {
        let Seat { angle, depth, .. } = self.seats[node];
        plus(
            (0.0, 0.0),
            self.radius + depth as f64 * self.stride,
            towards(angle),
        )
    }

    fn is_on_cycle(&self, from: usize, to: usize) -> bool {
        self.cycle
            .iter()
            .zip(self.cycle.iter().cycle().skip(1))
            .any(|(&one, &next)| (one, next) == (from, to))
    }

    /// How far the middle of an edge lies to the left of the straight way. The edges between two nodes fan out.
    fn bow(&self, at: usize) -> f64 {
        let Edge { from, to, .. } = self.edges[at];
        let rivals = |ends: (usize, usize), end: usize| {
            self.edges[..end]
                .iter()
                .filter(|it| (it.from, it.to) == ends)
                .count()
        };
        let first = match self.is_on_cycle(from, to) {
            true => self.radius * (1.0 - (TAU / 2.0 / self.cycle.len() as f64).cos()).min(0.6),
            false if rivals((to, from), self.edges.len()) > 0 && !self.is_on_cycle(to, from) => {
                SPREAD / 3.0
            }
            false => 0.0,
        };
        first + SPREAD * rivals((from, to), at) as f64
    }

    /// Writes a label just beyond `point`, in `direction`.
    fn label(scene: &mut Scene, edge: &Edge, point: Point, direction: Point) {
        let size = extent(&edge.label);
        let clearance =
            5.0 + (size.width * direction.0.abs() + size.height * direction.1.abs()) / 2.0;
        let (x, y) = plus(point, clearance, direction);
        scene.text((x - size.width / 2.0, y), false, &edge.label);
    }

    /// A parabola from centre to centre, without its parts in the two nodes.
    fn join(&self, scene: &mut Scene, at: usize) -> Option<()> {
        let edge = &self.edges[at];
        let (start, end) = (self.centre(edge.from), self.centre(edge.to));
        let (left, middle) = (
            (unit(start, end).1, -unit(start, end).0),
            (start.0.midpoint(end.0), start.1.midpoint(end.1)),
        );
        let control = plus(middle, 2.0 * self.bow(at), left);
        let mix = |a: Point, b: Point, t: f64| plus(a, t, (b.0 - a.0, b.1 - a.1));
        let blossom = |s: f64, t: f64| mix(mix(start, control, s), mix(control, end, s), t);
        let is_outside = |node: usize, t: f64, gap: f64| {
            let (centre, point) = (self.centre(node), blossom(t, t));
            (point.0 - centre.0).hypot(point.1 - centre.1)
                >= reach(frame_size(self.nodes[node]), unit(centre, point)) + gap
        };
        let times = || (1..400).map(|step| f64::from(step) / 400.0);
        let tip = if edge.stroke == Stroke::Line {
            0.0
        } else {
            TIP
        };
        let first = times().find(|&t| is_outside(edge.from, t, 0.0))?;
        let last = times()
            .rfind(|&t| is_outside(edge.to, t, tip))
            .filter(|&last| last > first + 0.2)?;
        let (from, bend, to) = (
            blossom(first, first),
            blossom(first, last),
            blossom(last, last),
        );
        scene.stroke(
            vec![
                from,
                mix(from, bend, 2.0 / 3.0),
                mix(to, bend, 2.0 / 3.0),
                to,
            ],
            edge,
            unit(bend, to),
        );
        Self::label(
            scene,
            edge,
            blossom(first.midpoint(last), first.midpoint(last)),
            left,
        );
        Some(())
    }

    /// A loop points away from the centre, or aside if other edges do.
    fn circle(&self, scene: &mut Scene, at: usize) {
        let (edge, seat) = (&self.edges[at], self.seats[self.edges[at].from]);
        let earlier = self.edges[..at]
            .iter()
            .filter(|other| (other.from, other.to) == (edge.from, edge.to))
            .count();
        let angle = seat.angle + [0.0, 1.0, -1.0][(earlier + usize::from(seat.has_children)) % 3];
        let (out, across) = (towards(angle), towards(angle + FRAC_PI_2));
        let border = plus(
            self.centre(edge.from),
            reach(frame_size(self.nodes[edge.from]), out),
            out,
        );
        let point = |outwards: f64, aside: f64| plus(plus(border, outwards, out), aside, across);
        let points = vec![
            point(0.0, -6.0),
            point(LOOP, -16.0),
            point(LOOP, 12.0),
            point(TIP, 6.0),
        ];
        scene.stroke(points, edge, (-out.0, -out.1));
        Self::label(scene, edge, point(0.8 * LOOP, 0.0), out);
    }

    fn scene(&self) -> Option<Scene> {
        let mut scene = Scene::default();
        for (at, edge) in self.edges.iter().enumerate() {
            if edge.from == edge.to {
                self.circle(&mut scene, at)
            } else {
                self.join(&mut scene, at)?
            }
        }
        (0..self.nodes.len()).for_each(|at| {
            scene.frame(self.nodes[at], self.centre(at), frame_size(self.nodes[at]))
        });
        scene.is_clear().then(|| scene.trimmed())
    }
}

/// A connected graph around one of its cycles, if it is small and fits that way.
pub fn around_a_cycle(nodes: &[&Node], edges: &[Edge]) -> Option<Scene> {
    let cycle = (nodes.len() <= COMPONENT && edges.len() <= 2 * COMPONENT)
        .then(|| best_cycle(nodes.len(), edges))??;
    let seats = seats(nodes.len(), edges, &cycle);
    let widest = nodes
        .iter()
        .map(|node| frame_size(node))
        .map(|size| size.width.max(size.height))
        .fold(0.0, f64::max);
    (0..ATTEMPTS).find_map(|attempt| {
        let stride = (widest + 56.0) * 1.15f64.powi(attempt);
        let radius = stride / 2.0 / (TAU / 2.0 / cycle.len() as f64).sin();
        Ring {
            nodes,
            edges,
            cycle: &cycle,
            seats: &seats,
            radius,
            stride,
        }
        .scene()
    })
}
