//! A picture as boxes, curves and text at fixed places, in pixels from the top left.

use unicode_width::UnicodeWidthStr;

use super::layout::Size;
use super::{Colour, Edge, Look, Node, Stroke, shade, wrap};

/// The size of the monospaced font, the room for one of its columns, and for a line.
pub const FONT: f64 = 13.0;
pub const COLUMN: f64 = 7.9;
pub const LINE: f64 = 17.0;
pub const MARGIN: f64 = 12.0;
const CELL: f64 = 30.0;
/// The length of an arrowhead.
pub const TIP: f64 = 8.0;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Pen {
    pub dashed: bool,
    pub marked: bool,
}

pub(super) enum Mark {
    Frame {
        corner: Point,
        size: Size,
        radius: f64,
        fill: Colour,
        pen: Pen,
    },
    /// Cubic Bézier segments: a start, then three points for each.
    Curve {
        points: Vec<Point>,
        pen: Pen,
    },
    Arrowhead([Point; 3], Pen),
    /// `at` is halfway up the line, at its centre or its left end.
    Text {
        at: Point,
        centred: bool,
        text: String,
    },
}

/// Left, top, right and bottom.
type Area = [f64; 4];

impl Mark {
    pub fn shift(&mut self, (dx, dy): Point) {
        let points = match self {
            Mark::Frame { corner: point, .. } | Mark::Text { at: point, .. } => {
                std::slice::from_mut(point)
            }
            Mark::Curve { points, .. } => points,
            Mark::Arrowhead(points, _) => points,
        };
        points
            .iter_mut()
            .for_each(|(x, y)| (*x, *y) = (*x + dx, *y + dy));
    }

    /// The room of a node, or of a line of an edge's label.
    fn area(&self) -> Option<Area> {
        match *self {
            Mark::Frame {
                corner: (x, y),
                size,
                ..
            } => Some([x, y, x + size.width, y + size.height]),
            Mark::Text {
                at: (x, y),
                centred: false,
                ref text,
            } => Some([
                x,
                y - LINE / 2.0,
                x + text.width() as f64 * COLUMN,
                y + LINE / 2.0,
            ]),
            _ => None,
        }
    }

    /// Points along a curve, each as an area.
    fn trail(&self) -> Vec<Area> {
        let Mark::Curve { points, .. } = self else {
            return Vec::new();
        };
        let at = |segment: &[Point], t: f64| {
            let weights = [
                (1.0 - t).powi(3),
                3.0 * (1.0 - t).powi(2) * t,
                3.0 * (1.0 - t) * t * t,
                t.powi(3),
            ];
            let (x, y) = segment
                .iter()
                .zip(weights)
                .fold((0.0, 0.0), |(x, y), (p, w)| (x + w * p.0, y + w * p.1));
            [x, y, x, y]
        };
        points
            .windows(4)
            .step_by(3)
            .flat_map(|it| (2..39).map(move |step| at(it, f64::from(step) / 40.0)))
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Scene {
    pub size: Size,
    pub marks: Vec<Mark>,
}

pub fn extent(lines: &[String]) -> Size {
    let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    Size {
        width: columns as f64 * COLUMN,
        height: lines.len() as f64 * LINE,
    }
}

/// The least frame around a node's text.
pub fn frame_size(node: &Node) -> Size {
    let Size { width, height } = extent(&node.lines);
    Size {
        width: width + 22.0,
        height: height + 12.0,
    }
}

impl Scene {
    /// Writes sentences under all that is there.
    pub fn caption<'a>(&mut self, sentences: impl Iterator<Item = &'a str>) {
        let columns = (((self.size.width - 2.0 * MARGIN) / COLUMN) as usize).clamp(48, 100);
        let lines: Vec<String> = sentences
            .flat_map(|sentence| wrap(sentence, columns))
            .collect();
        let Size { width, height } = extent(&lines);
        self.text(
            (MARGIN, self.size.height + 4.0 + height / 2.0),
            false,
            &lines,
        );
        self.size.width = self.size.width.max(width + 2.0 * MARGIN);
        self.size.height += height + MARGIN;
    }

    /// Whether no node or label meets another, or a curve.
    pub fn is_clear(&self) -> bool {
        let overlap = |a: &Area, b: &Area| {
            a[0] + 0.1 < b[2] && b[0] + 0.1 < a[2] && a[1] + 0.1 < b[3] && b[1] + 0.1 < a[3]
        };
        let areas: Vec<Area> = self.marks.iter().filter_map(Mark::area).collect();
        let trails: Vec<Area> = self.marks.iter().flat_map(Mark::trail).collect();
        areas.iter().enumerate().all(|(at, area)| {
            !areas[..at]
                .iter()
                .chain(&trails)
                .any(|other| overlap(area, other))
        })
    }

    /// The same, moved into the top left corner, and with its size.
    pub fn trimmed(mut self) -> Scene {
        let areas = self
            .marks
            .iter()
            .flat_map(|mark| mark.trail().into_iter().chain(mark.area()));
        let hull = |a: Area, b: Area| {
            [
                a[0].min(b[0]),
                a[1].min(b[1]),
                a[2].max(b[2]),
                a[3].max(b[3]),
            ]
        };
        let [left, top, right, bottom] = areas.reduce(hull).unwrap_or_default();
        self.marks
            .iter_mut()
            .for_each(|mark| mark.shift((-left, -top)));
        Scene {
            size: Size {
                width: right - left,
                height: bottom - top,
            },
            ..self
        }
    }

    pub fn frame(&mut self, node: &Node, (x, y): Point, size: Size) {
        self.marks.push(Mark::Frame {
            corner: (x - size.width / 2.0, y - size.height / 2.0),
            size,
            radius: if node.round { 12.0 } else { 0.0 },
            fill: node.look.fill(),
            pen: Pen {
                dashed: node.look == Look::Dashed,
                marked: node.is_marked,
            },
        });
        self.text((x, y), true, &node.lines);
    }

    pub fn text(&mut self, (x, y): Point, centred: bool, lines: &[String]) {
        let first = y - (extent(lines).height - LINE) / 2.0;
        let mark = |(at, line): (usize, &String)| Mark::Text {
            at: (x, first + at as f64 * LINE),
            centred,
            text: line.clone(),
        };
        self.marks.extend(lines.iter().enumerate().map(mark));
    }

    pub fn grid(&mut self, rows: &[Vec<usize>]) {
        let digits = rows
            .iter()
            .flatten()
            .max()
            .map_or(1, |tile| tile.to_string().len());
        let side = CELL.max((digits + 1) as f64 * COLUMN);
        for (row, tiles) in rows.iter().enumerate() {
            for (column, &tile) in tiles.iter().enumerate() {
                let (x, y) = (MARGIN + column as f64 * side, MARGIN + row as f64 * side);
                let size = Size {
                    width: side,
                    height: side,
                };
                let fill = Colour::grey(shade(tile));
                self.marks.push(Mark::Frame {
                    corner: (x, y),
                    size,
                    radius: 0.0,
                    fill,
                    pen: Pen::default(),
                });
                self.text((x + side / 2.0, y + side / 2.0), true, &[tile.to_string()]);
                self.size = Size {
                    width: x + side,
                    height: y + side,
                };
            }
        }
    }

    /// A curve that ends in `direction`, a unit vector. An arrowhead is added beyond its end.
    pub fn stroke(&mut self, points: Vec<Point>, edge: &Edge, (dx, dy): Point) {
        let pen = Pen {
            dashed: edge.stroke == Stroke::DashedArrow,
            marked: edge.is_marked,
        };
        if let Some(&(x, y)) = points.last().filter(|_| edge.stroke != Stroke::Line) {
            let (wing, side) = (
                |side: f64| (x - side * dy, y + side * dx),
                if pen.marked { 5.0 } else { 3.5 },
            );
            self.marks.push(Mark::Arrowhead(
                [(x + TIP * dx, y + TIP * dy), wing(side), wing(-side)],
                pen,
            ));
        }
        self.marks.push(Mark::Curve { points, pen });
    }
}
